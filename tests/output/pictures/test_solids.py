"""Pictures of 3D models, views of the user's own choice, and the script for ParaView."""

import ast
import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from builders import ROOT, case_of, panel, slab
from matplotlib.text import Text

import coldbridge
from coldbridge.output.pictures.meshed.depth import DepthBuffer

QUICK = {"accuracy": {"estimate": False}}


def texts_of(results):
    return [text.get_text() for text in results.plot().findobj(Text)]


def square(low, high, depth):
    corners = np.array([[low, low], [high, low], [high, high], [low, high]], float)
    return np.column_stack([corners, depth + 0.5 * corners[:, 0]])[[[0, 1, 2], [0, 2, 3]]]


@pytest.mark.parametrize("order", [1, -1])
def test_a_thin_sheet_hides_a_line_just_behind_it(order):
    buffer = DepthBuffer(np.vstack([square(0, 99, 0), square(30, 70, 0.3)][::order]), (100, 100))
    assert (buffer.front >= 0).all()
    assert ((buffer.front >= 2) == (order == 1)).sum() == 41 * 41
    behind, upon = (np.array([[[0, 50, depth], [99, 50, depth + 49.5]]]) for depth in (0, 0.3))
    assert buffer.visible_parts(behind)[:, :, 0] == pytest.approx(np.array([[0, 30], [70, 99]]), abs=2)
    assert buffer.visible_parts(upon)[:, :, 0].tolist() == [[0, 99]]


def test_like_screws_read_alike():
    screws = {"at": [[x, z] for x in (150, 450, 750) for z in (150, 450)], "material": "steel", "diameter": 6}
    results = coldbridge.run(case_of(panel=panel(width=900, length=600, fastener=[screws])))
    lowest = results.steady.environments["inside"].min_surface_temperature
    readings = [text for text in texts_of(results) if text.endswith(" °C") and text[0] in "123456789"]
    assert len(readings) >= 6
    assert set(readings) == {f"{lowest:.1f} °C"}


def test_a_cut_shows_the_slots_of_a_stud(tmp_path):
    results = coldbridge.run(
        coldbridge.load_case(ROOT / "tests/references/real-3d/slotted-stud.toml").with_values(QUICK)
    )
    assert "Cut at x = 300 mm" in texts_of(results)
    assert tmp_path / "assembly.png" in results.write(tmp_path)


def test_a_junction_with_the_ground_gets_a_close_up_of_its_own_size():
    case = coldbridge.load_case(ROOT / "cases/ground-floor.toml").with_values(QUICK | {"transient": None})
    widths = [np.ptp(axes.get_xlim()) for axes in coldbridge.run(case).plot().axes if axes.get_ylim()[0] < -100]
    assert max(widths) > 20_000
    assert 1000 < min(widths) < 2500


@pytest.mark.parametrize(
    ("z", "good", "bad"), [(None, {"x": [20, 60]}, {"x": 20}), ([0, 50], {"z": 10, "x": [20, 60]}, {"z": 80})]
)
def test_views_of_ones_own(z, good, bad):
    results = coldbridge.run(case_of(regions=slab(z=z), output={"views": [good | {"title": "Mine"}, bad]}))
    assert "Mine" in texts_of(results)
    assert np.mean(results.plot().axes[-1].get_xlim()) == pytest.approx(40)
    assert [warning.partition(":")[0] for warning in results.warnings] == ["output.views.1"]


@pytest.fixture(params=["expanded-strip", "screw", "daily-swing"])
def script(request, tmp_path):
    case = coldbridge.load_case(ROOT / f"cases/{request.param}.toml").with_values(QUICK)
    coldbridge.run(case, tmp_path)
    return tmp_path / "view.py"


def test_no_name_becomes_code_in_the_script(tmp_path):
    name = "a\"'''\\ ї"
    coldbridge.run(case_of(regions=slab(material=name), materials={name: {"conductivity": 1}}), tmp_path)
    tree = ast.parse((tmp_path / "view.py").read_text("utf-8"))
    assignments = [node for node in tree.body if isinstance(node, ast.Assign)]
    (call,) = (node.value for node in assignments if ast.unparse(node.targets[0]) == "SETTINGS")
    assert json.loads(call.args[0].value)["materials"] == [name]


@pytest.mark.skipif(not (shutil.which("pvpython") and shutil.which("xvfb-run")), reason="needs ParaView and Xvfb")
def test_paraview_runs_the_script(script):
    # Two workers would race for the first free display, and a server that resets refuses ParaView's next connection.
    display = "-n", str(100 + os.getpid() % 5000), "-a", "-s", "-noreset -screen 0 1280x1024x24"
    done = subprocess.run(["xvfb-run", *display, "pvpython", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
