"""The library as a notebook uses it: typed figures, the field, pickles, arrays, sweeps and sizing."""

import copy
import csv
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import pyvista
from builders import ROOT, STRIP, case_of, layers, panel, slab
from pydantic import ValidationError

import coldbridge
from coldbridge import CaseError, ColdbridgeError, load_results, run

WALL = case_of(layers=layers(("stone", 200), ("foam", 100)), title="A <wall>")
COARSE = {"estimate": False}
SCREW = {"material": "stone", "circle": {"centre": [100, 50], "diameter": 40}, "y": [0, 100]}
ROD = {"material": "stone", "circle": {"centre": [40, 50], "diameter": 40}, "z": [0, 100]}
SLABS = {
    "layers": case_of(layers=layers(("stone", 100))),
    "triangle": case_of(regions=slab()),
    "brick": case_of(regions=slab(z=[0, 100]), accuracy=COARSE),
    "prism": case_of(regions=slab(SCREW, z=[0, 100]), accuracy=COARSE),
    "tetrahedron": case_of(regions=slab(SCREW, ROD, z=[0, 100]), accuracy=COARSE),
}


@pytest.fixture(scope="module")
def strip():
    return run(case_of(panel=panel(STRIP), probes={"here": [497, 13]}))


def test_figures_are_typed_attributes_that_cannot_be_changed(strip):
    assert strip.steady.u_value == strip["steady.u_value"]
    assert type(strip.steady.environments["inside"].min_surface_temperature) is float
    assert (strip.transient, strip.steady.chi, strip.flags[0].kind) == (None, None, "cold-bridge")
    assert ["steady.psi" in strip, "steady.chi" in strip, "flags.9" in strip, "" in strip] == [True] + [False] * 3
    with pytest.raises(ValidationError):
        strip.steady.psi = 0
    with pytest.raises(TypeError):
        del strip.steady.environments["inside"]


@pytest.mark.parametrize("cells", SLABS)
def test_temperature_at_any_point_of_a_slab_is_the_exact_one(cells):
    results = run(SLABS[cells])
    assert cells == "layers" or results.steady.mesh.cell_type == cells
    points = np.random.default_rng(1).uniform(0, (200, 100, 100), (6000, 3))
    points[:3] = [(0, 0, 0), (200, 100, 100), (50, 100.5, 50)]
    exact = np.where(points[:, 1] <= 100, 20 - 30 * (0.13 + points[:, 1] / 1000) / 0.27, np.nan)
    temperatures = results.temperature_at(points[:, 1] if cells == "layers" else points[:, : results.dimension])
    assert temperatures == pytest.approx(exact, abs=1e-5, nan_ok=True)


def test_temperature_at_agrees_with_a_probe_and_keeps_the_shape_of_a_grid(strip):
    assert strip.temperature_at([[497, 13]]) == pytest.approx([strip.steady.probes["here"]], abs=1e-10)
    assert strip.temperature_at(np.ones((4, 3, 2))).shape == (4, 3)
    assert (strip.temperature_at([497, 13]).shape, strip.temperature_at([]).shape) == ((1,), (0,))
    for wrong in ([[1, 2, 3]], [[1, 2], [3]], "here"):
        with pytest.raises(CaseError, match="2 "):
            strip.temperature_at(wrong)


def test_the_field_is_that_of_the_file(strip, tmp_path):
    strip.write(tmp_path)
    grid, saved = strip.field(), pyvista.read(tmp_path / "steady.vtu")
    assert sorted(grid.array_names) == sorted(saved.array_names)
    assert np.array_equal(grid.points, saved.points)
    grid["temperature"][:] = 0
    assert np.array_equal(strip.field()["temperature"], saved["temperature"])
    assert run(WALL).field().bounds[:2] == (0, 300)


def test_a_notebook_gets_a_picture_a_summary_and_the_keys(strip, tmp_path):
    strip.write(tmp_path)
    assert strip.plot()._repr_png_() == (tmp_path / "section.png").read_bytes()
    assert "a cold bridge" in strip._repr_html_().lower()
    assert "U-value" in repr(strip)
    assert "A &lt;wall&gt;" in WALL._repr_html_()
    assert "A &lt;wall&gt;" in run(WALL)._repr_html_()
    assert "thickness = 200" in WALL._repr_html_()


@pytest.mark.parametrize("name", ["expanded-strip", "daily-swing", "screw", "wall-corner", "from-mesh", "moving-air"])
def test_pickled_results_write_the_same_files(name, tmp_path):
    results = run(coldbridge.load_case(ROOT / "cases" / f"{name}.toml").with_values({"accuracy.estimate": False}))
    again = pickle.loads(pickle.dumps(results))
    for one, other in zip(results.write(tmp_path / "a"), again.write(tmp_path / "b"), strict=True):
        assert one.read_bytes() == other.read_bytes(), one.name


def test_a_process_pool_returns_results_and_errors():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = pool.submit(run, ROOT / "cases" / "solid-strip.toml").result()
        with pytest.raises(CaseError, match="no such file"):
            pool.submit(run, "absent.toml").result()
    assert results.temperature_at([[500, 0]])[0] == pytest.approx(results.flags[0].temperature, abs=0.01)


def test_no_part_of_a_case_can_be_changed():
    case = coldbridge.load_case(ROOT / "cases" / "heat-paths.toml")
    for holder in (case, copy.deepcopy(case), pickle.loads(pickle.dumps(case))):
        for table in (holder.environments, holder.materials, holder.probes, holder.heat_paths.paths[0]):
            for change in (table.clear, table.popitem, lambda table=table: table.update(x=1)):
                with pytest.raises(TypeError, match="with_values"):
                    change()
        assert hash(holder) == hash(case)
    assert case.model_copy(update={"title": "Another"})._digest() != case._digest()


def test_arrays_serve_as_lists():
    def keys(listed, number):
        wedge = {"material": "steel", "polygon": listed([[0, 0], [10, 0], [0, 10]])}
        wedge["repeat"] = {"count": number(2), "step": listed([50, 0])}
        series = {"times": listed([0, 60]), "values": listed([0.0, 5.0])}
        return {
            "regions": slab(wedge),
            "probes": {"here": listed([1, 2])},
            "environments": {"inside": {"temperature": series, "surface_resistance": 0.1}, "outside": {"heat_flux": 1}},
            "output": {"isotherms": listed([0, 5])},
        }

    assert case_of(**keys(np.array, np.int64)) == case_of(**keys(list, int))
    assert WALL.with_values({"probes.middle": np.array([150.0])}).probes == {"middle": (150,)}


def test_loaded_results_have_the_figures_and_say_that_they_lack_the_field(strip, tmp_path):
    strip.write(tmp_path)
    loaded = load_results(tmp_path)
    assert (loaded.steady, loaded.figures) == (strip.steady, strip.figures)
    with pytest.raises(ColdbridgeError, match="run the case again"):
        loaded.temperature_at([[0, 0]])
    for text, message in (
        (json.dumps(strip.figures | {"format": 99}), "newer"),
        (json.dumps(strip.figures | {"steady": {}}), "steady.environments is missing"),
        ('{"format": 1, "ver', "damaged"),
        ("[]", "not the results.json"),
    ):
        (tmp_path / "results.json").write_text(text)
        with pytest.raises(CaseError, match=message):
            load_results(tmp_path)
    (tmp_path / "results.json").write_text(json.dumps(strip.figures | {"later": [1]}))
    assert load_results(tmp_path)["later"] == [1]


def test_sweep_gives_the_rows_of_its_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    vary = {"layers.1.thickness": np.array([40, -1, 120])}
    first, refused, last = rows = coldbridge.sweep(WALL, vary, jobs=1)
    assert not list(tmp_path.iterdir())
    assert [first["steady.resistance"], last["steady.resistance"]] == pytest.approx([1.37, 3.37])
    assert (refused["status"], refused["steady.resistance"], last["layers.1.thickness"]) == ("failed", None, 120)
    assert coldbridge.sweep(WALL, vary, out="sweep", jobs=1) == rows
    with (tmp_path / "sweep" / "sweep.csv").open(newline="") as file:
        assert next(csv.reader(file)) == list(first)
    with pytest.raises(CaseError, match='did you mean "thickness"'):
        coldbridge.sweep(WALL, {"layers.1.thicknes": [1]})
    with pytest.raises(CaseError, match="must be a list"):
        coldbridge.sweep(WALL, {"layers.1.thickness": 100})


def test_size_finds_the_least_value():
    sizing = coldbridge.size(WALL, "layers.1.thickness", np.float64(10), "0.4 m", "steady.resistance>=4.001")
    assert sizing.value == 145.3  # (4.001 − 0.37) × 40 = 145.24, to the next fourth digit
    assert sizing.results.steady.resistance == pytest.approx(4.0025)
    assert (
        coldbridge.size(WALL, "layers.1.thickness", 10, 400, ["steady.resistance>=4", "no-flags"], step=20).value == 160
    )
    assert coldbridge.size(WALL, "layers.1.thickness", 10, 50, "steady.resistance>=4").value is None
    with pytest.raises(CaseError, match="condition"):
        coldbridge.size(WALL, "layers.1.thickness", 10, 50, lambda results: True)
