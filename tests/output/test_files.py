import csv
import json
import re
import subprocess
import sys
import tomllib
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import pyvista
from output.sample_cases import AIRS, LAYERS, MATERIALS, PANEL, PLAIN_FLUX, STRIP, case_of, slab, solved

import coldbridge
from coldbridge.analysis import preview
from coldbridge.output.files import write_preview

KINDS = ["sub-zero-surface", "condensation", "mould", "cold-bridge"]
ALWAYS = {"results.json", "section.png", "report.html"}
STEADY = ALWAYS | {"steady.vtu", "isotherms.vtp", "flags.vtp", "view.py"}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Return the folder of a sample case, written once."""
    root = tmp_path_factory.mktemp("результати")

    def folder_of(name):
        if not (root / name).exists():
            solved(name).write(root / name, save_mesh=True)
        return root / name

    return folder_of


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def rerun(folder, **keys):
    return coldbridge.run(case_of(mesh={"file": str(folder / "mesh.msh"), "unit": "mm"}, **keys))


def heat_flow(results):
    return results["steady.environments.outside.heat_flow"]


def test_results_json_holds_the_figures(written):
    assert json.loads((written("strip") / "results.json").read_bytes()) == solved("strip").figures


def test_the_field_obeys_fourier_and_names_its_materials(written):
    mesh = meshio.read(written("plain") / "steady.vtu")
    assert mesh.points.max(axis=0) == pytest.approx([400, 101, 0])
    assert np.abs(mesh.point_data["heat_flux"] - [0, PLAIN_FLUX, 0]).max() < 1e-3
    assert mesh.point_data["temperature"][mesh.points[:, 1] == 0] == pytest.approx(20 - 0.13 * PLAIN_FLUX)
    assert {name: value.item() for name, value in mesh.field_data.items()} == {
        "material 0: steel": 0,
        "material 1: foam": 1,
    }
    heights = mesh.points[mesh.cells[0].data, 1].mean(axis=1)
    assert (mesh.cell_data["material"][0] == (np.abs(heights - 50.5) < 50)).all()


@pytest.mark.parametrize(("name", "kind", "volume"), [("bricks", "brick", 201_600), ("prisms", "prism", 200_000)])
def test_cells_have_positive_volumes_that_fill_the_model(written, name, kind, volume):
    assert solved(name)["steady.mesh.cell_type"] == kind
    volumes = pyvista.read(written(name) / "steady.vtu").compute_cell_sizes()["Volume"]
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(volume)


def test_split_prisms_meet_face_to_face(written):
    foam = pyvista.read(written("prisms") / "steady.vtu").threshold((0, 0), scalars="material")
    faces = np.sort(foam.cells.reshape(-1, 5)[:, 1:])[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]]
    faces, counts = np.unique(faces.reshape(-1, 3), axis=0, return_counts=True)
    first, second, third = foam.points[faces[counts == 1].T]
    area = np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2
    assert area == pytest.approx(2 * (5000 - 450) + 40 * (280 + 2 * np.hypot(10, 45)))


def test_isotherms_of_a_plain_panel_lie_where_the_closed_form_says(written):
    lines = pyvista.read(written("plain") / "isotherms.vtp")
    assert np.unique(lines["temperature"].round(6)).tolist() == [-15, -10, -5, 0, 5, 10, 15]
    expected = 0.5 + 1000 * 0.04 * ((20 - lines["temperature"]) / PLAIN_FLUX - 0.13 - 0.0005 / 50)
    assert np.abs(lines.points[:, 1] - expected).max() < 1e-3
    assert lines.compute_cell_sizes()["Length"].sum() == pytest.approx(7 * 400)


@pytest.mark.parametrize(("name", "size"), [("strip", "Length"), ("bricks", "Area")])
def test_flags_carry_their_kind_and_extent(written, name, size):
    patches, flags = pyvista.read(written(name) / "flags.vtp").compute_cell_sizes(), solved(name)["flags"]
    assert len(flags) >= 3
    for index, flag in enumerate(flags):
        cells = patches["flag"] == index
        assert set(patches["kind"][cells]) == {flag["kind"]}
        assert set(patches["kind_number"][cells]) == {KINDS.index(flag["kind"])}
        assert patches[size][cells].sum() == pytest.approx(flag["extent"])


def test_with_nothing_to_show_the_files_are_valid_and_empty(tmp_path):
    coldbridge.run(case_of("plain", output={"isotherms": [100]}), tmp_path)
    assert [pyvista.read(tmp_path / name).n_cells for name in ("isotherms.vtp", "flags.vtp")] == [0, 0]
    for name in ("isotherms.vtp", "flags.vtp"):
        assert ElementTree.parse(tmp_path / name).find(".//Points/DataArray") is not None


@pytest.mark.parametrize(("name", "cell_type"), [("cooling", "TRIANGLE"), ("cooling-layers", "LINE")])
def test_frames_agree_with_the_history(written, name, cell_type):
    folder = written(name)
    entries = list(ElementTree.parse(folder / "transient.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == [0, 1200, 2400, 3600]
    rows = list(csv.DictReader((folder / "history.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["time"]) for row in rows] == solved(name)["transient.times"]
    first, last = (pyvista.read(folder / entries[index].get("file")) for index in (0, -1))
    assert last.celltypes[0] == pyvista.CellType[cell_type]
    assert np.abs(first["temperature"] - 20).max() < 1e-3
    coldest = float(rows[-1]["environments.outside.min_surface_temperature"])
    assert last["temperature"].min() == pytest.approx(coldest, abs=1e-3)


def test_the_same_results_give_the_same_bytes_and_a_rerun_leaves_no_frames(written, tmp_path):
    files = coldbridge.run(case_of("cooling")).write(tmp_path, save_mesh=True)
    assert contents(tmp_path) == contents(written("cooling"))
    assert {path.relative_to(tmp_path).as_posix() for path in files} == set(contents(tmp_path))
    (tmp_path / "notes.txt").write_text("mine")
    solved("plain").write(tmp_path)
    assert set(contents(tmp_path)) == STEADY | {"notes.txt"}


def test_a_preview_leaves_the_results_alone(written):
    before = contents(written("strip"))
    assert write_preview(preview(case_of("plain")), written("strip")) == [written("strip") / "geometry.png"]
    after = contents(written("strip"))
    assert after.pop("geometry.png").startswith(b"\x89PNG")
    assert after == before


@pytest.mark.parametrize(("name", "tolerance"), [("strip", 1e-7), ("bricks", 0.01), ("prisms", 0.01)])
def test_a_saved_mesh_gives_the_same_heat_flow(written, name, tolerance):
    assert heat_flow(rerun(written(name))) == pytest.approx(heat_flow(solved(name)), rel=tolerance)


def test_a_saved_mesh_says_how_to_restore_a_surface_resistance(tmp_path, caplog):
    results = coldbridge.run(case_of(regions=slab(surface_resistance=0.25)))
    results.write(tmp_path, save_mesh=True)
    assert 'environment "inside R=0.25" like "inside", but with surface_resistance = 0.25' in caplog.text
    airs = {"inside R=0.25": {"temperature": 20, "surface_resistance": 0.25}, "outside": AIRS["outside"]}
    assert heat_flow(rerun(tmp_path, environments=airs)) == pytest.approx(heat_flow(results))


def test_a_saved_mesh_says_how_to_restore_a_homogenised_sheet(tmp_path, caplog):
    lattice = {"long_way": 25, "short_way": 10, "strand_width": 1.5}
    results = coldbridge.run(case_of(panel=PANEL | {"reinforcement": [STRIP | {"expanded_metal": lattice}]}))
    results.write(tmp_path, save_mesh=True)
    sheet = tomllib.loads(re.search(r'"expanded steel web" = \{.*\}', caplog.text)[0])
    assert heat_flow(rerun(tmp_path, materials=MATERIALS | sheet)) == pytest.approx(heat_flow(results), rel=1e-5)


def test_a_layered_wall_writes_three_files_and_loads_no_solver(tmp_path):
    script = f"""
import sys, coldbridge
case = coldbridge.Case(**{ {"materials": MATERIALS, "environments": AIRS, "layers": LAYERS}!a})
coldbridge.run(case).write(sys.argv[1], save_mesh=True)
print(sorted({{"gmsh", "vtk", "vtkmodules", "pyvista", "scipy", "skfem", "pyamg", "shapely"}} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
    assert "no mesh" in done.stderr
    assert set(contents(tmp_path)) == ALWAYS
