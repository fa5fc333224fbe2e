"""From the blocks of elements of a Gmsh file to one conforming mesh of simplices."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np
from scipy.spatial import KDTree

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.errors import CaseError
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import components
from coldbridge.meshing.msh.parsing import SHAPES, Block, Names
from coldbridge.meshing.msh.splitting import quadrilaterals_of, split_cells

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
    curved_edges: Integers
    """[edge, end]"""
    bulges: Floats
    """[edge, axis]: from the middle of each chord to that of its curve."""


def assemble(points: Floats, blocks: list[Block], names: Names, warnings: list[str]) -> MeshFile:
    dimension = max((block.dimension for block in blocks), default=0)
    if dimension < 2:
        raise CaseError(
            "the mesh has no surface or volume cells; Gmsh saves only the elements of physical groups, "
            "so put each material's surfaces or volumes in one"
        )
    curves = [curve for block in blocks if block.dimension == dimension for curve in _curves(points, block)]
    blocks = [replace(block, nodes=block.nodes[:, : SHAPES[block.shape][1]]) for block in blocks]
    used = np.unique(np.concatenate([block.nodes.ravel() for block in blocks if block.dimension == dimension]))
    axes = _axes(points[used], dimension)
    same = _merge_points(points, used, warnings)
    blocks = [replace(block, nodes=same[block.nodes]) for block in blocks]

    points, cells, cell_groups = _simplices(points, blocks, dimension, names)
    points, facets, facet_groups = _simplices(points, blocks, dimension - 1, names)
    if names and not cell_groups and not facet_groups:
        warnings.append(
            translate("The mesh's groups are all empty, as MSH 2.2 with Mesh.SaveAll leaves them; use 4.1.")
        )
    attached = _are_faces(facets, cells)
    for name, rows in facet_groups.items():
        if len(loose := rows[~attached[rows]]):
            place = _place(points[facets[loose[0]]])
            warnings.append(translate('The part of group "{0}" at {1} lies on no cell and is ignored.', name, place))
        facet_groups[name] = np.searchsorted(np.flatnonzero(attached), rows[attached[rows]])
    used = np.unique(cells)
    return MeshFile(
        points=np.ascontiguousarray(points[used][:, axes]),
        cells=np.searchsorted(used, cells),
        cell_groups=cell_groups,
        facets=np.searchsorted(used, facets[attached]),
        facet_groups={name: rows for name, rows in facet_groups.items() if len(rows)},
        warnings=tuple(warnings),
        curved_edges=np.searchsorted(used, same[np.vstack([np.empty((0, 2), int), *(ends for ends, _ in curves)])]),
        bulges=np.vstack([np.empty((0, 3)), *(bulges for _, bulges in curves)])[:, axes],
    )


def _curves(points: Floats, block: Block) -> Iterator[tuple[Integers, Floats]]:
    """The [edge, end] of second-order cells that are curved, and from each chord's middle to the curve's."""
    _, corners, edges = SHAPES[block.shape]
    bulges = {}
    for middle, edge in zip(block.nodes.T[corners:], edges.split(), strict=False):
        start, end = points[block.nodes.T[[int(edge[0]), int(edge[1])]]]
        offset = np.linalg.norm(np.cross(points[middle] - start, end - start), axis=1)
        is_curved = offset > 1e-6 * ((end - start) ** 2).sum(axis=1)
        bulges[frozenset(map(int, edge))] = (points[middle] - (start + end) / 2) * is_curved[:, None]
    for face in quadrilaterals_of(block.shape) if bulges else ():
        # Either diagonal may become an edge, and it passes through the middle of the curved face.
        middle = sum(bulges[frozenset(pair)] for pair in pairwise([*face, face[0]])) / 2
        bulges[frozenset(face[::2])] = bulges[frozenset(face[1::2])] = middle
    for pair, own in bulges.items():
        yield block.nodes[own.any(axis=1)][:, list(pair)], own[own.any(axis=1)]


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
    cluster = components(len(bins), *pairs.T)[bin_of.ravel()]
    first = np.empty(len(bins), dtype=np.int64)
    first[cluster] = np.arange(len(points))
    taken, rows = np.unique(cluster[used], return_index=True)
    first[taken] = used[rows]
    same: Integers = first[cluster]
    if len(merged := used[same[used] != used]):
        warnings.append(
            translate(
                "Coincident points of the mesh were merged ({0}, the first at {1}); parts are joined only where "
                "their points coincide.",
                len(merged),
                _place(points[merged[:1]]),
            )
        )
    return same


def _simplices(
    points: Floats, blocks: list[Block], dimension: int, names: Names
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
