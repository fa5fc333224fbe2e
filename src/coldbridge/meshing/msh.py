"""Read and write Gmsh mesh files.

meshio writes them, but its reader will not do: it fails on MSH 4.1 saved with all elements, loses groups
that are unnamed or share a name, prints, and allocates whatever a corrupt count or node number asks for.
"""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from coldbridge import limits
from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.errors import CaseError, Problem
from coldbridge.meshing.splitting import split_cells

# Dimension, corners, and the edges in the order of Gmsh's second-order nodes.
_SHAPES = {
    "vertex": (0, 1, ""),
    "line": (1, 2, "01"),
    "triangle": (2, 3, "01 12 20"),
    "quad": (2, 4, "01 12 23 30"),
    "tetra": (3, 4, "01 12 20 30 32 31"),
    "hexahedron": (3, 8, "01 03 04 12 15 23 26 37 45 47 56 67"),
    "wedge": (3, 6, "01 02 03 12 14 25 34 35 45"),
    "pyramid": (3, 5, "01 03 04 12 14 23 24 34"),
}
_COINCIDENT = 1e-9
"""Points closer than this share of the mesh's size are one point."""


@dataclass(frozen=True)
class MeshFile:
    """Triangles or tetrahedra in the file's units. A group maps a physical name to rows."""

    points: Floats
    cells: Integers
    cell_groups: dict[str, Integers]
    facets: Integers
    facet_groups: dict[str, Integers]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Block:
    """Elements of one shape that belong to the same physical groups."""

    shape: str
    nodes: Integers
    groups: tuple[int, ...]

    @property
    def dimension(self) -> int:
        return _SHAPES[self.shape][0]


_Names = dict[tuple[int, int], str]
"""Physical names by dimension and number."""


def read_msh(path: Path) -> MeshFile:
    """Read a Gmsh file, version 2.2 or 4.1, text or binary, as a conforming mesh of linear simplices."""
    warnings: list[str] = []
    try:
        if path.stat().st_size > limits.MESH_FILE_BYTES:
            raise CaseError(f"the file is over {limits.MESH_FILE_BYTES / 1e6:g} MB; save a coarser mesh")
        with np.errstate(all="ignore"):
            return _assemble(*_parse(path.read_bytes(), warnings), warnings)
    except CaseError as error:
        message = str(error)
    except OSError as error:
        message = f"cannot read the mesh: {error.strerror}; check the file's path"
    except (ValueError, LookupError, OverflowError) as error:
        message = f"the mesh file is damaged ({error}); save it from Gmsh again"
    raise CaseError(Problem(message, file=str(path)))


def write_msh(
    path: Path,
    points: Floats,
    cell_type: str,
    cells: Integers,
    cell_names: Sequence[str],
    cell_tags: Integers,
    facets: list[tuple[str, Integers, Integers]],
    facet_names: Sequence[str],
) -> None:
    """Write a binary MSH 2.2 file with named physical groups. Each tag is an index into its names."""
    dimension = _SHAPES[cell_type][0]
    groups: dict[str, tuple[int, int]] = {}
    for index, name in enumerate([*cell_names, *facet_names]):
        # Gmsh has no escapes in names and reads only so many bytes of one.
        name = re.sub(r"[\r\n]", " ", name).replace('"', "'").encode()[:240].decode(errors="ignore")
        while name in groups:  # meshio keeps one group a name; reading strips the space again.
            name += " "
        groups[name] = (index + 1, dimension if index < len(cell_names) else dimension - 1)
    blocks = [(shape, nodes, tags + 1 + len(cell_names)) for shape, nodes, tags in facets if len(nodes)]
    blocks.append((cell_type, cells, cell_tags + 1))
    numbers = [tags for _, _, tags in blocks]
    mesh = meshio.Mesh(
        np.pad(points, [(0, 0), (0, 3 - points.shape[1])]),
        [(shape, nodes) for shape, nodes, _ in blocks],
        cell_data={"gmsh:physical": numbers, "gmsh:geometrical": numbers},
        field_data=groups,
    )
    meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)


# From bytes to blocks of elements


class _Numbers:
    """The numbers of one section, text or binary. It never hands out more than the file holds."""

    def __init__(self, data: bytes, section: str, binary: bool, size_type: str) -> None:
        self.section, self.binary, self.size_type = section, binary, size_type
        self.body, self.position = _section(data, section), 0
        self.damaged = ValueError(f"the numbers in ${section} do not match their counts")
        try:
            self.text = np.empty(0) if binary else np.fromstring(self.body, sep=" ")
        except ValueError:
            raise ValueError(f"${section} holds something other than numbers such as 0.5") from None

    def take(self, count: int, kind: Any = "<f8") -> NDArray[Any]:
        start = self.position
        self.position += count * (np.dtype(kind).itemsize if self.binary else 1)
        if count < 0 or self.position > len(self.body if self.binary else self.text):
            raise self.damaged
        if self.binary:
            return np.frombuffer(self.body, kind, count, start)
        return self.text[start : self.position]

    def integers(self, count: int, kind: str = "<i4") -> Integers:
        return self.take(count, kind).astype(np.int64)

    def sizes(self, count: int) -> Integers:
        return self.integers(count, self.size_type)

    def count(self) -> int:
        return int(self.sizes(1)[0])

    def leading_count(self) -> int:
        """Read the count that opens a section of MSH 2.2, which is text even in a binary file."""
        if not self.binary:
            return self.count()
        self.position = self.body.index(b"\n") + 1
        return int(self.body[: min(self.position, 20)])

    def left(self) -> int:
        """Count the integers that are not yet taken."""
        return (len(self.body) - self.position) // 4 if self.binary else len(self.text) - self.position

    def finish(self) -> None:
        if self.left():
            raise self.damaged


def _section(data: bytes, name: str) -> bytes:
    start = re.search(rb"\$%b[ \t]*\r?\n" % name.encode(), data)
    end = data.find(b"$End" + name.encode(), start.end()) if start else -1
    if start is None or end < 0:
        raise CaseError(f"section ${name} is missing or cut short; mesh the model in Gmsh and save it again")
    return data[start.end() : end]


def _parse(data: bytes, warnings: list[str]) -> tuple[Floats, list[_Block], _Names]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    header = re.search(rb"\$MeshFormat\s+([\d.]+)\s+([01])\s+([48])\s+(\x01\0\0\0)?", data)
    if header is None:
        raise CaseError("this is not a Gmsh mesh: it has no $MeshFormat; export it from Gmsh as .msh")
    version, binary, size_type = header[1].decode(), header[2] == b"1", f"<u{header[3].decode()}"
    if version not in ("2", "2.0", "2.1", "2.2", "4.1") or (binary and not header[4]):
        raise CaseError(f"this kind of MSH {version} is not read; save it from Gmsh as version 4.1 or 2.2")
    if b"$PartitionedEntities" in data:
        raise CaseError("the mesh is partitioned; save it from Gmsh in one piece")
    if not binary and b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    nodes, elements = (_Numbers(data, name, binary, size_type) for name in ("Nodes", "Elements"))
    if version == "4.1":
        groups = _entity_groups(_Numbers(data, "Entities", binary, size_type)) if b"$Entities" in data else {}
        (numbers, points), blocks = _nodes_4(nodes), list(_elements_4(elements, groups))
    else:
        (numbers, points), blocks = _nodes_2(nodes), list(_elements_2(elements))
    nodes.finish()
    elements.finish()
    if not (abs(points) < 1e30).all():
        raise ValueError("a coordinate in $Nodes is not a finite number")
    order = np.argsort(numbers)
    numbers, points = numbers[order], points[order]
    if not len(numbers) or (np.diff(numbers) == 0).any():
        raise ValueError("$Nodes is empty or uses a node number twice")
    for index, block in enumerate(blocks):
        rows = np.searchsorted(numbers, block.nodes).clip(max=len(numbers) - 1)
        if len(unknown := block.nodes[numbers[rows] != block.nodes]):
            raise ValueError(f"an element uses node {unknown[0]}, which is not in $Nodes")
        blocks[index] = replace(block, nodes=rows)
    return points, [block for block in blocks if len(block.nodes)], _physical_names(data, warnings)


def _physical_names(data: bytes, warnings: list[str]) -> _Names:
    body = _section(data, "PhysicalNames") if b"$PhysicalNames" in data else b""
    try:
        text = body.decode()
    except UnicodeDecodeError:
        text = body.decode("cp1252", errors="replace")
        warnings.append("The mesh's group names are not UTF-8 and were read as Windows-1252.")
    found = re.findall(r'^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?([^"\r\n]*)', text, flags=re.MULTILINE)
    return {(int(dimension), int(number)): name.strip() for dimension, number, name in found}


def _element_type(code: int) -> tuple[str, int]:
    """Give the shape and the number of nodes of one of Gmsh's element types."""
    if not 1 <= code <= 19:
        raise CaseError(f"element type {code} is not read; save the mesh with elements of order 1 or 2")
    name = meshio.gmsh.gmsh_to_meshio_type[code]
    shape = name.rstrip("0123456789")
    return shape, int(name.removeprefix(shape) or _SHAPES[shape][1])


def _nodes_2(numbers: _Numbers) -> tuple[Integers, Floats]:
    count = numbers.leading_count()
    if numbers.binary:
        records = numbers.take(count, [("number", "<i4"), ("point", "<f8", 3)])
        return records["number"].astype(np.int64), records["point"]
    table = numbers.take(4 * count).reshape(-1, 4)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _elements_2(numbers: _Numbers) -> Iterator[_Block]:
    left = numbers.leading_count()
    values = numbers.integers(numbers.left())
    widths: dict[int, int] = {}
    starts: dict[tuple[int, int], list[int]] = defaultdict(list)
    view, position = values.data, 0
    while left > 0 and position + 3 < len(view):
        # Text rows are: number, type, tag count, tags, nodes. Binary rows share a header.
        first, second, tags = view[position : position + 3]
        code, repeats, skip = (first, second, 1) if numbers.binary else (second, 1, 0)
        if code not in widths:
            widths[code] = _element_type(code)[1]
        position += 3
        if tags < 0 or repeats < 0 or position + repeats * (skip + tags + widths[code]) > len(view):
            raise numbers.damaged
        for _ in range(repeats):
            starts[code, view[position + skip] if tags else 0].append(position + skip + tags)
            position += skip + tags + widths[code]
        left -= repeats
    if left or position != len(view):
        raise numbers.damaged
    for (code, group), rows in starts.items():
        shape, width = _element_type(code)
        yield _Block(shape, values[np.add.outer(rows, np.arange(width))], (abs(group),) if group else ())


def _entity_groups(numbers: _Numbers) -> dict[tuple[int, int], tuple[int, ...]]:
    groups = {}
    for dimension, count in enumerate(numbers.sizes(4)):
        for _ in range(count):
            entity = int(numbers.integers(1)[0])
            numbers.take(6 if dimension else 3)  # Its bounding box.
            groups[dimension, entity] = tuple(abs(numbers.integers(numbers.count())).tolist())
            numbers.integers(numbers.count() if dimension else 0)  # Its boundary.
    return groups


def _nodes_4(numbers: _Numbers) -> tuple[Integers, Floats]:
    tags: list[Integers] = [np.empty(0, dtype=np.int64)]
    points = [np.empty((0, 3))]
    for _ in range(numbers.sizes(4)[0]):
        dimension, _, parametric = numbers.integers(3).tolist()
        count, width = numbers.count(), 3 + (dimension if parametric else 0)
        tags.append(numbers.sizes(count))
        points.append(numbers.take(count * width).reshape(count, width)[:, :3])
    return np.concatenate(tags), np.concatenate(points)


def _elements_4(numbers: _Numbers, groups: dict[tuple[int, int], tuple[int, ...]]) -> Iterator[_Block]:
    for _ in range(numbers.sizes(4)[0]):
        dimension, entity, code = numbers.integers(3).tolist()
        shape, width = _element_type(code)
        table = numbers.sizes(numbers.count() * (1 + width)).reshape(-1, 1 + width)
        yield _Block(shape, table[:, 1:], groups.get((dimension, entity), ()))


# From blocks of elements to one mesh of simplices


def _assemble(points: Floats, blocks: list[_Block], names: _Names, warnings: list[str]) -> MeshFile:
    dimension = max((block.dimension for block in blocks), default=0)
    if dimension < 2:
        raise CaseError(
            "the mesh has no surface or volume cells; Gmsh saves only the elements of physical groups, "
            "so put each material's surfaces or volumes in one"
        )
    if any(_is_curved(points, block) for block in blocks if block.dimension == dimension):
        warnings.append(
            "The mesh's curved second-order cells were straightened to their corners; use small cells along curves."
        )
    blocks = [replace(block, nodes=block.nodes[:, : _SHAPES[block.shape][1]]) for block in blocks]
    used = np.unique(np.concatenate([each.nodes.ravel() for each in blocks if each.dimension == dimension]))
    axes = _axes(points[used], dimension)
    same = _merge_points(points, used, warnings)
    blocks = [replace(block, nodes=same[block.nodes]) for block in blocks]

    points, cells, cell_groups = _simplices(points, blocks, dimension, names)
    points, facets, facet_groups = _simplices(points, blocks, dimension - 1, names)
    if names and not cell_groups and not facet_groups:
        warnings.append("The mesh's groups are all empty, as MSH 2.2 with Mesh.SaveAll leaves them; use 4.1.")
    attached = _are_faces(facets, cells)
    for name, rows in facet_groups.items():
        if len(loose := rows[~attached[rows]]):
            place = _place(points[facets[loose[0]]])
            warnings.append(f'The part of group "{name}" at {place} lies on no cell and is ignored.')
        facet_groups[name] = np.searchsorted(np.flatnonzero(attached), rows[attached[rows]])
    used = np.unique(cells)
    return MeshFile(
        points=np.ascontiguousarray(points[used][:, axes]),
        cells=np.searchsorted(used, cells),
        cell_groups=cell_groups,
        facets=np.searchsorted(used, facets[attached]),
        facet_groups={name: rows for name, rows in facet_groups.items() if len(rows)},
        warnings=tuple(warnings),
    )


def _is_curved(points: Floats, block: _Block) -> bool:
    _, corners, edges = _SHAPES[block.shape]
    for middle, edge in zip(block.nodes.T[corners:], edges.split(), strict=False):
        origin = points[block.nodes[:, int(edge[0])]]
        chord = points[block.nodes[:, int(edge[1])]] - origin
        offset = np.linalg.norm(np.cross(points[middle] - origin, chord), axis=1)
        if (offset > 1e-6 * (chord**2).sum(axis=1)).any():
            return True
    return False


def _axes(points: Floats, dimension: int) -> list[int]:
    """Choose the coordinates to keep: a flat mesh loses the one that is constant."""
    if dimension == 3:
        return [0, 1, 2]
    extent = np.ptp(points, axis=0)
    for flat in (2, 1, 0):
        if extent[flat] <= 1e-7 * extent.max():
            return [axis for axis in range(3) if axis != flat]
    raise CaseError(
        "the mesh has only surface cells, and they do not lie in one coordinate plane; draw a 2D model "
        "in the xy plane, or mesh a 3D model's volumes and put them in physical groups"
    )


def _merge_points(points: Floats, used: Integers, warnings: list[str]) -> Integers:
    """Map every point to the first one of the cells that coincides with it."""
    tolerance = _COINCIDENT * (np.ptp(points[used], axis=0).max() or 1)
    # Binning first bounds the number of pairs, however many points coincide.
    bins, bin_of = np.unique(np.round((points - points[used[0]]) / tolerance), axis=0, return_inverse=True)
    pairs = KDTree(bins).query_pairs(1.8, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(bins), len(bins)))
    cluster = connected_components(links, directed=False)[1][bin_of.ravel()]
    first = np.empty(len(bins), dtype=np.int64)
    first[cluster] = np.arange(len(points))
    taken, rows = np.unique(cluster[used], return_index=True)
    first[taken] = used[rows]
    same: Integers = first[cluster]
    if len(merged := used[same[used] != used]):
        warnings.append(
            f"Coincident points of the mesh were merged ({len(merged)}, the first at "
            f"{_place(points[merged[:1]])}); parts are joined only where their points coincide."
        )
    return same


def _simplices(
    points: Floats, blocks: list[_Block], dimension: int, names: _Names
) -> tuple[Floats, Integers, dict[str, Integers]]:
    """Split the elements of one dimension, each once however often the file repeats it."""
    simplices: Integers = np.empty((0, dimension + 1), dtype=np.int64)
    groups: dict[str, Integers] = {}
    for shape in dict.fromkeys(block.shape for block in blocks if block.dimension == dimension):
        alike = [block for block in blocks if block.shape == shape]
        nodes = np.concatenate([block.nodes for block in alike])
        _, first, inverse = np.unique(np.sort(nodes), axis=0, return_index=True, return_inverse=True)
        kept, original = np.sort(first), first[inverse.ravel()]
        points, pieces, parents = split_cells(points, shape, nodes[kept])
        if len(broken := np.delete(kept, parents)):
            raise CaseError(
                f"the {shape} element at {_place(points[nodes[broken[0]]])} is flat or twisted "
                f"({len(broken)} in all); mesh the model again"
            )
        members = defaultdict(list)
        ends = np.cumsum([len(block.nodes) for block in alike])
        for block, rows in zip(alike, np.split(original, ends[:-1]), strict=True):
            for number in block.groups:
                members[names.get((dimension, number)) or str(number)].append(rows)
        piece_rows = kept[parents]
        for name, parts in members.items():
            found = len(simplices) + np.flatnonzero(np.isin(piece_rows, np.concatenate(parts)))
            groups[name] = np.concatenate([groups.get(name, found[:0]), found])
        simplices = np.concatenate([simplices, pieces])
    return points, simplices, groups


def _are_faces(facets: Integers, cells: Integers) -> Booleans:
    width = facets.shape[1]
    near = np.sort(cells[np.isin(cells, facets).sum(axis=1) >= width])
    faces = [near[:, corners] for corners in combinations(range(width + 1), width)]
    labels = np.unique(np.concatenate([np.sort(facets), *faces]), axis=0, return_inverse=True)[1].ravel()
    return np.isin(labels[: len(facets)], labels[len(facets) :])


def _place(points: Floats) -> str:
    return "({:g}, {:g}, {:g})".format(*points.mean(axis=0))
