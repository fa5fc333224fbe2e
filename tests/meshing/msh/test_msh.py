import math
import tracemalloc
from collections import Counter
from contextlib import contextmanager
from itertools import combinations

import gmsh
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge import limits
from coldbridge.errors import CaseError
from coldbridge.meshing.msh.file import read_msh, write_msh

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
HALVES = [(2, 1, 1, 2, 3), (2, 1, 1, 3, 4)]
FORMATS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]


@contextmanager
def gmsh_open():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh.model
    finally:
        gmsh.finalize()


def save(path, dimension, options):
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(dimension)
    gmsh.write(str(path))
    return path


def plate(path, version=4.1, binary=0, **options):
    """Two unit squares, one of quadrilaterals, in groups that overlap, share a name or have none."""
    with gmsh_open() as model:
        model.occ.addRectangle(0, 0, 0, 1, 1)
        model.occ.addRectangle(1, 0, 0, 1, 1)
        model.occ.removeAllDuplicates()
        model.occ.synchronize()
        model.mesh.setRecombine(2, 2)
        left = [tag for _, tag in model.getEntitiesInBoundingBox(-0.1, -0.1, -1, 0.1, 1.1, 1, 1)]
        model.addPhysicalGroup(2, [1], 1, "мінеральна вата")
        model.addPhysicalGroup(2, [1, 2], 7)
        model.addPhysicalGroup(1, left, 1, "inside")
        model.addPhysicalGroup(1, left, 2, "мінеральна вата")
        return save(path, 2, {"MshFileVersion": version, "Binary": binary, "MeshSizeMin": 0.5, **options})


def text_mesh(folder, points, elements):
    """Write MSH 2.2 from elements given as (type, group, nodes...)."""
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", len(points)]
    lines += [f"{number} {x} {y} {z}" for number, (x, y, z) in enumerate(points, 1)]
    lines += ["$EndNodes", "$Elements", len(elements)]
    lines += [f"1 {kind} 1 {' '.join(map(str, rest))}" for kind, *rest in elements]
    (folder / "mesh.msh").write_text("\n".join(map(str, [*lines, "$EndElements"])))
    return folder / "mesh.msh"


def measure(mesh, simplices):
    edges = mesh.points[simplices[:, 1:]] - mesh.points[simplices[:, :1]]
    return np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))).sum() / math.factorial(edges.shape[1])


def boundary(mesh):
    faces = Counter(face for cell in np.sort(mesh.cells) for face in combinations(cell, len(cell) - 1))
    assert max(faces.values()) <= 2
    return np.array(sorted(face for face, count in faces.items() if count == 1))


def check_plate(mesh):
    areas = {name: measure(mesh, mesh.cells[rows]) for name, rows in mesh.cell_groups.items()}
    lengths = {name: measure(mesh, mesh.facets[rows]) for name, rows in mesh.facet_groups.items()}
    assert areas == pytest.approx({"мінеральна вата": 1, "7": 2})
    assert lengths == pytest.approx({"inside": 1, "мінеральна вата": 1})
    assert (measure(mesh, mesh.cells), measure(mesh, boundary(mesh))) == pytest.approx((2, 6))
    assert mesh.warnings == ()


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("version", "binary"), FORMATS)
def test_every_format_gives_the_same_groups(tmp_path, capfd, version, binary, order):
    check_plate(read_msh(plate(tmp_path / "plate.msh", version, binary, ElementOrder=order)))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("binary", [0, 1])
def test_all_elements_and_parametric_nodes(tmp_path, binary):
    check_plate(read_msh(plate(tmp_path / "plate.msh", 4.1, binary, SaveAll=1, SaveParametric=1)))


def test_groups_lost_by_saving_all_in_the_old_format_are_explained(tmp_path):
    (warning,) = read_msh(plate(tmp_path / "plate.msh", 2.2, SaveAll=1)).warnings
    assert warning.code == "mesh-groups-empty"
    assert "Mesh.SaveAll" in warning


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf8", "\r")])
def test_files_saved_by_an_editor(tmp_path, version, encoding, newline):
    path = plate(tmp_path / "plate.msh", version)
    path.write_text(path.read_text("utf-8"), encoding, newline=newline)
    check_plate(read_msh(path))


@pytest.mark.parametrize("order", [1, 2])
def test_mixed_solids_split_conformingly(tmp_path, order):
    with gmsh_open() as model:
        model.occ.addRectangle(0, 0, 0, 1, 1)
        model.occ.addRectangle(1, 0, 0, 1, 1)
        model.occ.removeAllDuplicates()
        made = model.occ.extrude([(2, 1), (2, 2)], 0, 0, 1, [2], recombine=True)
        model.occ.extrude(made[:1], 0, 0, 1)
        model.occ.synchronize()
        model.mesh.setRecombine(2, 1)
        model.addPhysicalGroup(3, [tag for _, tag in model.getEntities(3)], name="solid")
        skin = model.getBoundary(model.getEntities(3), oriented=False)
        model.addPhysicalGroup(2, [tag for _, tag in skin], name="air")
        path = save(tmp_path / "mixed.msh", 3, {"ElementOrder": order, "MeshSizeMin": 0.4})
        assert len(model.mesh.getElementTypes(3)) == 4
    mesh = read_msh(path)
    assert (measure(mesh, mesh.cells), measure(mesh, mesh.facets)) == pytest.approx((3, 14))
    assert sorted(np.sort(mesh.facets).tolist()) == boundary(mesh).tolist()
    assert mesh.warnings == ()


@pytest.mark.parametrize("seed", range(20))
def test_concave_cells_split_conformingly_however_they_are_numbered(tmp_path, seed):
    plan = [(0, 0), (4, 0), (1, 1), (0, 4), (4, 4)]
    order = np.random.default_rng(seed).permutation(15)
    points = np.array([(x, y, z) for z in range(3) for x, y in plan])[order]
    number = np.argsort(order).reshape(3, 5) + 1
    quadrilaterals = [np.roll([0, 1, 2, 3], seed), [1, 4, 3, 2]]
    flat = read_msh(text_mesh(tmp_path, points, [(3, 1, *number[0, corners]) for corners in quadrilaterals]))
    assert measure(flat, flat.cells) == pytest.approx(16)
    solids = [(5, 1, *number[z, corners], *number[z + 1, corners]) for corners in quadrilaterals for z in (0, 1)]
    mesh = read_msh(text_mesh(tmp_path, points, solids))
    assert (measure(mesh, mesh.cells), measure(mesh, boundary(mesh))) == pytest.approx((32, 64))


def test_a_curved_edge_keeps_its_midside_offset(tmp_path):
    points = [*SQUARE[:3], (0.5, -0.1, 0), (1, 0.5, 0), (0.5, 0.5, 0)]
    mesh = read_msh(text_mesh(tmp_path, points, [(9, 1, 1, 2, 3, 4, 5, 6)]))
    assert mesh.points.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert (mesh.curved_edges.tolist(), mesh.midside_offsets.tolist(), mesh.warnings) == ([[0, 1]], [[0, -0.1]], ())


def test_a_mesh_in_another_plane_is_flat_and_loses_unused_points(tmp_path):
    points = [(x, 5, 2 * y) for x, y, _ in SQUARE] + [(9, 9, 9)]
    mesh = read_msh(text_mesh(tmp_path, points, [*HALVES, (1, 2, 4, 5), (1, 3, 1, 2), (1, 3, 2, 4)]))
    assert mesh.points.tolist() == [[0, 0], [1, 0], [1, 2], [0, 2]]
    assert mesh.facets.tolist() == [[0, 1]]
    assert {name: rows.tolist() for name, rows in mesh.facet_groups.items()} == {"3": [0]}
    assert [warning.code for warning in mesh.warnings] == ["mesh-group-detached"] * 2


def test_coincident_points_are_merged(tmp_path):
    mesh = read_msh(text_mesh(tmp_path, [*SQUARE, (1, 1 + 1e-12, 0)], [HALVES[0], (2, 0, 1, 5, 4)]))
    assert mesh.cells.tolist() == [[0, 1, 2], [0, 2, 3]]
    assert mesh.cell_groups["1"].tolist() == [0]
    assert mesh.warnings[0].code == "mesh-points-merged"
    assert "(1, 1, 0)" in mesh.warnings[0]


@pytest.mark.parametrize(
    ("points", "elements", "message"),
    [
        ([*SQUARE, (2, 0, 0)], [*HALVES, (2, 1, 1, 2, 5)], r"triangle element at \(1, 0, 0\) is flat"),
        (SQUARE, [(3, 1, 1, 3, 2, 4)], "twisted"),
        (SQUARE, [(4, 1, 1, 2, 3, 4)], "flat"),
        (SQUARE, [(5, 1, 1, 2, 3, 4, 1, 2, 3, 4)], "flat"),
        (SQUARE, [(1, 1, 1, 2)], "no surface or volume cells"),
        (SQUARE, [(2, 1, 1, 2, 9)], "node 9"),
        (SQUARE, [(21, 1, 1, 2, 3)], "order 1 or 2"),
        ([*SQUARE[:3], (0, 1, 1)], HALVES, "coordinate plane"),
        ([*SQUARE[:3], (0, "nan", 0)], HALVES, "finite"),
        ([*SQUARE[:3], (0, "0,5", 0)], HALVES, r"\$Nodes"),
    ],
)
def test_bad_meshes_are_explained(tmp_path, points, elements, message):
    with pytest.raises(CaseError, match=message) as caught:
        read_msh(text_mesh(tmp_path, points, elements))
    assert caught.value.problems[0].file == str(tmp_path / "mesh.msh")


def test_missing_and_oversized_files(tmp_path, monkeypatch):
    with pytest.raises(CaseError, match="cannot read"):
        read_msh(tmp_path / "none.msh")
    monkeypatch.setattr(limits, "MESH_FILE_BYTES", 10)
    with pytest.raises(CaseError, match="coarser"):
        read_msh(text_mesh(tmp_path, SQUARE, HALVES))


@pytest.mark.parametrize(
    ("shape", "cell", "facet_shape", "facet", "size"),
    [
        ("line", [0, 1], "vertex", [0], None),
        ("triangle", [0, 1, 2], "line", [0, 1], 1 / 2),
        ("tetra", [0, 1, 3, 4], "triangle", [0, 1, 3], 1 / 6),
        ("wedge", [0, 1, 3, 4, 5, 7], "quad", [0, 1, 5, 4], 1 / 2),
        ("hexahedron", range(8), "quad", [0, 1, 2, 3], 1),
    ],
)
def test_written_files_open_in_gmsh_and_here(tmp_path, capfd, shape, cell, facet_shape, facet, size):
    points = np.array([(x, y, z) for z in (0.0, 1.0) for x, y, _ in SQUARE])
    points = points[:4, :2] if len(cell) < 4 else points
    facets = [(facet_shape, np.array([facet]), np.array([1]))]
    paths = [tmp_path / "first.msh", tmp_path / "second.msh"]
    for path in paths:
        write_msh(path, points, (shape, np.array([cell]), np.array([1])), facets, (["air", "сталь 3"], ["", "air"]))
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert capfd.readouterr() == ("", "")
    with gmsh_open() as model:
        gmsh.open(str(paths[0]))
        names = [model.getPhysicalName(*group).strip() for group in model.getPhysicalGroups()]
    assert names == ["air", "сталь 3"]
    if size:
        mesh = read_msh(paths[0])
        assert [*mesh.facet_groups, *mesh.cell_groups] == names
        assert measure(mesh, mesh.cells) == pytest.approx(size)


@pytest.fixture(scope="module")
def valid_files(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "plate.msh"
    return path, [plate(path, *form, MeshSizeMin=2).read_bytes() for form in FORMATS]


DAMAGE = st.sampled_from([b"2000000000", b"-1", b" ", b"\n", b"1e300", b"7", b"\xff\xff\xff\x7f"])


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.integers(0, 3), st.randoms(), DAMAGE | st.binary(max_size=4), st.booleans())
def test_any_damage_gives_a_mesh_or_a_clear_error_in_little_memory(valid_files, which, random, junk, insert):
    path, files = valid_files
    at = random.randrange(len(files[which]))
    path.write_bytes(files[which][:at] + junk + files[which][at + (0 if insert else len(junk)) :])
    tracemalloc.start()
    try:
        mesh = read_msh(path)
        assert np.unique(mesh.cells).tolist() == list(range(len(mesh.points)))
    except CaseError as error:
        assert error.problems[0].file == str(path)
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 20e6
