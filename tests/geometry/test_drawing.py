"""From a drawing to an answer, without opening CAD."""

import ezdxf
import numpy as np
import pytest
from builders import case_of, fixed

from coldbridge import CaseError, load_case, run
from coldbridge.analysis import preview
from coldbridge.cli import drawings

FLOW = "steady.environments.inside.heat_flow"
AROUND = [
    {"environment": "inside", "x": [0, 200], "y": [-20, 50]},
    {"environment": "outside", "x": [0, 200], "y": [50, 120]},
]


@pytest.fixture
def space():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def case(space, tmp_path):
    def build(drawing=(), **keys):
        space.doc.saveas(tmp_path / "detail.dxf")
        return case_of(drawing={"file": tmp_path / "detail.dxf", **dict(drawing)}, **keys)

    return build


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def add_box(space, layer, x, y):
    return space.add_lwpolyline([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])], close=True, **on(layer))


def amounts(case):
    mesh = preview(case).geometry.mesh
    names = np.array(mesh.materials)[mesh.parts]
    return {name: mesh.measures[names == name].sum() * 1e6 for name in mesh.materials}


@pytest.mark.parametrize("airs", ["arcs", "circles"])
def test_a_drawn_pipe_with_its_airs_on_lines_is_exact(space, case, airs):
    for radius, air in ((100, "outside"), (60, "inside")):
        space.add_circle((7, 3), radius, **on("concrete"))
        if airs == "circles":
            space.add_circle((7, 3), radius, **on(air))
    if airs == "arcs":  # each stops a little short, so that it stays a line
        space.add_arc((7, 3), 100, 10, 9.99, **on("outside"))
        space.add_arc((7, 3), 60, 200, 199.98, **on("inside"))
    results = run(case(environments=fixed(1, 0), materials={"concrete": {"conductivity": 2}}))
    assert abs(results[FLOW] * np.log(100 / 60) / (4 * np.pi) - 1) <= results.steady.error.heat_flow <= 1e-3
    assert results.warnings == ()


def test_ellipses_bulges_and_closed_splines_keep_their_areas(space, case):
    add_box(space, "eps", (0, 200), (0, 100))
    space.add_ellipse((40, 50), (0, 30), 0.5, **on("steel"))
    space.add_lwpolyline([(80, 30, 0), (100, 30, 1), (100, 60, 0), (80, 60, 0)], "xyb", close=True, **on("brick"))
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    space.add_spline(np.column_stack([160 + 25 * np.cos(angles), 50 + 25 * np.sin(angles)]), **on("pvc")).closed = True
    found = amounts(case(regions=AROUND))
    expected = {"steel": np.pi * 450, "brick": 600 + np.pi * 15**2 / 2, "pvc": np.pi * 625}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=5e-5)


def test_the_draw_order_holds_within_a_block_too(space, case):
    block = space.doc.blocks.new("part")
    bar, core = add_box(block, "steel", (99, 101), (-10, 100)), add_box(block, "eps", (0, 200), (0, 100))
    space.add_blockref("part", (0, 0))
    assert amounts(case(regions=AROUND))["steel"] == pytest.approx(20)
    block.set_redraw_order({bar.dxf.handle: "FFF", core.dxf.handle: "A"})
    assert amounts(case(regions=AROUND))["steel"] == pytest.approx(220)


def test_a_void_is_never_filled_by_the_air_round_the_drawing(space, case):
    add_box(space, "eps", (0, 200), (0, 100))
    space.add_circle((100, 50), 30, **on("eps"))
    assert ["enclosed void" in warning for warning in preview(case(regions=AROUND)).warnings] == [True]
    filled = case({"voids": "air"}, regions=AROUND)
    assert amounts(filled)["air"] == pytest.approx(np.pi * 900, rel=1e-5)
    assert run(filled).warnings == ()


def test_a_window_on_half_a_drawing_gives_half_the_heat_flow(space, case):
    add_box(space, "eps", (0, 200), (0, 100))
    space.add_circle((100, 50), 45, **on("steel"))
    space.add_circle((100, 50), 43, **on("steel"))
    whole, half = (run(case(keys, regions=AROUND)) for keys in ({}, {"crop": {"x": [0, 100]}}))
    assert (half[FLOW], half.warnings) == (pytest.approx(whole[FLOW] / 2, rel=1e-3), ())
    with pytest.raises(CaseError, match=r"drawing.crop: holds no solid; the drawing spans x = \[0, 200\]"):
        run(case({"crop": {"x": [300, 400]}}, regions=AROUND))


def test_a_material_needs_closed_outlines(space, case):
    space.add_lwpolyline([(3, 4), (10, 0), (10, 10), (3.02, 4.02)], **on("eps"))
    with pytest.raises(CaseError, match=r'detail\.dxf: layer "eps" encloses no area.*\(3, 4\) mm'):
        run(case(regions=AROUND))
    add_box(space, "eps", (0, 200), (0, 100))
    warning = preview(case(regions=AROUND)).warnings[0]
    assert warning.code == "open-outline" and "(3, 4) mm" in warning


def test_a_tilted_outline_is_reported(space, case):
    space.add_polyline3d([(0, 0, 0), (200, 0, 0), (200, 100, 40), (0, 100, 40)], close=True, **on("eps"))
    assert preview(case(regions=AROUND)).warnings[0].code == "tilted-outline"


@pytest.mark.parametrize(
    ("code", "size", "words"),
    [(1, 200, "inches"), (1, 8, ""), (6, 200, "metres"), (6, 0.4, ""), (4, 0.4, "millimetres"), (4, 9000, "")],
)
def test_a_doubtful_unit_is_reported(space, case, code, size, words):
    space.doc.units = code
    add_box(space, "eps", (0, size), (0, size / 2))
    for air, y in (("inside", 0), ("outside", size / 2)):
        space.add_line((0, y), (size, y), **on(air))
    warnings = preview(case()).warnings
    assert [warning.code for warning in warnings] == ["unlikely-drawing-unit"] * bool(words)
    assert all(f"in {words}," in warning for warning in warnings)


def test_the_layers_are_listed_and_a_starter_from_them_runs(space, case, tmp_path, capsys):
    add_box(space, "EPS", (0, 100), (0, 400))
    space.add_circle((50, 200), 10, **on("Профіль"))
    space.add_line((-30, 0), (-30, 400), **on("dims"))
    source = case().drawing.file
    drawings.layers(source, None)
    listed = capsys.readouterr().out
    assert all(words in listed for words in ("40,000.0", "314.2", "Профіль", "190 to 210", "400.0"))
    (file := tmp_path / "case.toml").write_text(drawings.starter(source, file, None), "utf-8")
    results = run(load_case(file))
    assert results[FLOW] == pytest.approx(30 * 0.4 / (0.17 + 0.1 / results.materials["eps"].conductivity))
    assert [(warning.code, "Профіль, dims" in warning) for warning in results.warnings] == [("unmatched-layers", True)]
