"""The meshers' guards, and meshes from a file."""

import gmsh
import numpy as np
import pytest
from builders import AIRS, LATTICE, ROOT, STRIP, case_of, fixed, panel, slab

from coldbridge import CaseError, SolveError, load_case, run
from coldbridge.analysis import preview
from coldbridge.meshing.msh.file import write_msh


def test_thin_sheets_have_no_angle_near_180_degrees():
    ribbed = panel(STRIP, ribs={"height": 35, "pitch": 250, "base_width": 70, "crest_width": 25})
    [triangles] = preview(case_of(panel=ribbed)).geometry.mesh.factors
    corners = triangles.points[triangles.cells]
    short, middle, long = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)).T
    assert np.degrees(np.arccos((short**2 + middle**2 - long**2) / (2 * short * middle))).max() < 151


def test_a_mesh_that_misses_part_of_a_region_is_an_error(monkeypatch):
    whole = gmsh.model.mesh.getElementsByType
    monkeypatch.setattr(gmsh.model.mesh, "getElementsByType", lambda *where: (None, whole(*where)[1][3:]))
    with pytest.raises(SolveError, match=r"covers .* of its 20000 mm²"):
        run(case_of(regions=slab()))


def test_a_callers_own_gmsh_model_survives():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.option.setNumber("Mesh.MeshSizeMax", 7)
        assert run(case_of(regions=slab()))["steady.resistance"] == pytest.approx(0.27)
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.MeshSizeMax")) == ("theirs", 7)
    finally:
        gmsh.finalize()


def test_many_scattered_boxes_are_meshed_with_tetrahedra():
    corners = np.random.default_rng(0).integers(0, 180, (30, 3)).tolist()
    boxes = [
        {"material": "twin", **{axis: [at, at + 20] for axis, at in zip("xyz", each, strict=True)}} for each in corners
    ]
    case = case_of(regions=slab(*boxes, depth=200, z=[0, 200]), materials={"twin": {"conductivity": 1}})
    results = run(case.with_values({"accuracy.estimate": False}))
    assert results["steady.mesh.cell_type"] == "tetrahedron"
    assert results["steady.resistance"] == pytest.approx(0.37)


def test_strands_on_web_and_flanges_come_near_the_homogenised_member():
    member = STRIP | {"shape": "i-beam", "flange_width": 50, "expanded_metal": LATTICE}
    strands = member | {"expanded_metal": LATTICE | {"model": "strands"}}
    meshed = run(case_of(panel=panel(strands, length=5)))
    assert meshed["steady.psi"] == pytest.approx(run(case_of(panel=panel(member)))["steady.psi"], rel=0.02)


@pytest.mark.parametrize("name", ["plain-panel", "solid-strip", "heavy-i-beam"])
def test_saved_meshes_give_their_cases_answer(name):
    case = load_case(ROOT / "cases" / f"{name}.toml")
    saved = run(case.with_values({"panel": None, "mesh.file": ROOT / "meshes" / f"{name}.msh"}))
    assert saved["steady.resistance"] == pytest.approx(run(case)["steady.resistance"], rel=1e-3)
    assert saved["warnings"] == []


@pytest.fixture
def square(tmp_path):
    """0.1 m wide, in metres, with a group on its bottom, its top and its left side."""
    points = 0.1 * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    edges = [("line", np.array([[0, 1], [2, 3], [3, 0]]), np.arange(3))]
    cells = ("triangle", np.array([[0, 1, 2], [0, 2, 3]]), np.zeros(2, int))
    write_msh(path := tmp_path / "square.msh", points, cells, edges, (["Body"], ["INSIDE", "top", "left"]))
    return {"file": path, "unit": "m", "groups": {"body": "stone", "top": "outside"}}


def test_groups_match_by_name_or_by_map_and_the_rest_is_adiabatic(square):
    results = run(case_of(mesh=square))
    assert results["steady.resistance"] == pytest.approx(0.27)
    assert list(results.warning_codes) == ["mesh-group-adiabatic"]
    assert '"left"' in results.warnings[0]


def test_an_imported_mesh_is_refined(square):
    """Held at 1 below and at 0 above and on the left, the square has a Fourier series."""
    square["groups"] |= {"left": "outside"}
    results = run(
        case_of(mesh=square, environments=fixed(1, 0), probes={"p": [100, 50]}, accuracy={"temperature": 1e-3})
    )
    # The adiabatic right side is the middle of a plate twice as wide.
    odd = 2 * np.arange(40) + 1
    exact = (4 / (np.pi * odd) * np.sin(odd * np.pi / 2) / (2 * np.cosh(odd * np.pi / 4))).sum()
    assert results["steady.probes.p"] == pytest.approx(exact, abs=results["steady.error.temperature"])
    assert results["steady.mesh.refinements"] > 0


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"top": "outside"}, r'2 cells at \(50, 50\) mm.* map the groups "Body"'),
        ({"bodi": "stone"}, 'did you mean "Body"'),
    ],
)
def test_cells_without_a_material_are_an_error(square, groups, words):
    with pytest.raises(CaseError, match=words):
        run(case_of(mesh=square | {"groups": groups}, environments=AIRS))


def test_an_environment_within_the_solid_is_an_error(square):
    points, cells = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]), np.array([[0, 1, 2], [0, 2, 3]])
    edges = [("line", np.array([[0, 1], [0, 2]]), np.arange(2))]
    write_msh(square["file"], points, ("triangle", cells, np.zeros(2, int)), edges, (["body"], ["inside", "top"]))
    with pytest.raises(CaseError, match='"top" lies within the solid'):
        run(case_of(mesh=square))


def test_bricks_do_not_overlap_where_the_faces_are_symmetric_and_the_grading_is_not():
    """The faces at 10 and 365 mm mirror each other, but only the second has a thin layer to grade towards."""
    across = {"x": [0, 1365], "z": [0, 1000]}
    regions = [
        {"environment": "inside", "y": [-100, 10], **across},
        {"environment": "outside", "y": [365, 475], **across},
        {"material": "foam", "y": [0, 365], **across},
        {"material": "stone", "y": [365, 375], **across},
        {"material": "stone", "x": [915, 1115], "y": [0, 375], "z": [0, 100]},
    ]
    results = run(case_of(regions=regions, accuracy={"estimate": False}))
    assert results._outcome.on_mesh.meshed.mesh.measures.sum() == pytest.approx(1.365 * 0.375)
    assert results.warnings == ()


@pytest.mark.parametrize(
    "outline", [{"circle": {"centre": [100, 100], "diameter": 120}}, {"polygon": [[40, 40], [160, 40], [40, 160]]}]
)
def test_a_gap_between_parallel_walls_keeps_its_depth_whatever_its_outline(outline):
    regions = slab({"material": "gap", "y": [40, 60], **outline}, z=[0, 200])
    case = case_of(regions=regions, accuracy={"estimate": False}, materials={"gap": {"cavity": "iso-6946"}})
    assert [cavity.depth for cavity in run(case).steady.cavities] == pytest.approx([20])
