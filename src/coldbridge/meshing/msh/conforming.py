"""The blocks of elements of a Gmsh file become one conforming mesh of simplices."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import CaseError
from coldbridge.i18n import Notice, format_quantity
from coldbridge.meshing.mesh import components
from coldbridge.meshing.msh.parsing import CORNERS, DIMENSIONS, Block, GroupNames
from coldbridge.meshing.msh.splitting import FACES, split_cells
from coldbridge.meshing.simplices import row_numbers

_COINCIDENT = 1e-9
"""A share of the mesh's size. Points that are closer differ by round-off alone, and are merged."""
_PLANAR = 1e-7
"""A share of the mesh's size. A mesh that is thinner lies in one plane, to about single precision."""
_STRAIGHT = 1e-6
"""A share of an edge's length. A midside node that is nearer to the chord is judged to lie on it."""
_EDGES = {
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "01 12 20 30 32 31",
    "hexahedron": "01 03 04 12 15 23 26 37 45 47 56 67",
    "wedge": "01 02 03 12 14 25 34 35 45",
    "pyramid": "01 03 04 12 14 23 24 34",
}
"""The two corners of each edge, in the order of Gmsh's midside nodes."""


class GmshMesh(NamedTuple):
    """Triangles or tetrahedra, in the file's unit of length. Each physical group lists rows of cells or of facets."""

    points: Floats
    cells: Integers
    cell_groups: dict[str, Integers]
    facets: Integers
    facet_groups: dict[str, Integers]
    cell_faces: Integers
    """[cell, side]: the number of the face that lies opposite each of the cell's vertices, in ascending order."""
    facet_faces: Integers
    """The number of the face that each facet lies on."""
    curved_edges: Integers
    """[edge, end]: the edges of second-order cells that are not straight."""
    midside_offsets: Floats
    """[edge, axis]: the vector from the middle of each such edge's chord to its midside node."""
    warnings: tuple[Notice, ...]


def assemble(points: Floats, blocks: list[Block], names: GroupNames, warnings: list[Notice]) -> GmshMesh:
    """Split the elements into simplices, and drop the points and facets that belong to no cell."""
    dimension = max((DIMENSIONS[block.shape] for block in blocks), default=0)
    if dimension < 2:
        raise CaseError(
            "the mesh has no surface or volume cells; Gmsh saves only the elements of physical groups, "
            "so put each material's surfaces or volumes in one"
        )
    cell_blocks = [block for block in blocks if DIMENSIONS[block.shape] == dimension]
    curves = [curve for block in cell_blocks for curve in _curved_edges(points, block)]
    used = np.unique(np.concatenate([block.nodes[:, : CORNERS[block.shape]].ravel() for block in cell_blocks]))
    axes = [0, 1, 2] if dimension == 3 else _plane_axes(points[used])
    merged = _merge_points(points, used, warnings)
    blocks = [block._replace(nodes=merged[block.nodes[:, : CORNERS[block.shape]]]) for block in blocks]

    points, cells, cell_groups = _split_blocks(points, blocks, dimension, names)
    points, facets, facet_groups = _split_blocks(points, blocks, dimension - 1, names)
    if names and not cell_groups and not facet_groups:
        warning = Notice(
            "mesh-groups-empty",
            "The mesh names physical groups, but all of them are empty. "
            "Gmsh loses them when Mesh.SaveAll is set in an older format, so save the mesh as MSH 4.1.",
        )
        warnings.append(warning)
    sides = np.stack([np.delete(np.sort(cells), side, axis=1) for side in range(dimension + 1)], axis=1)
    faces = row_numbers(np.vstack([np.sort(facets), sides.reshape(-1, dimension)]))
    facet_faces, cell_faces = np.split(faces, [len(facets)])
    attached = np.isin(facet_faces, cell_faces)
    for name, rows in facet_groups.items():
        if len(loose := rows[~attached[rows]]):
            warning = Notice(
                "mesh-group-detached",
                'The part of the group "{group}" at {point:g} lies on no cell, and is ignored. Join it to the solid.',
                group=name,
                point=points[facets[loose[0]]].mean(axis=0),
            )
            warnings.append(warning)
        facet_groups[name] = np.searchsorted(np.flatnonzero(attached), rows[attached[rows]])
    used = np.unique(cells)
    return GmshMesh(
        points=np.ascontiguousarray(points[used][:, axes]),
        cells=np.searchsorted(used, cells),
        cell_groups=cell_groups,
        facets=np.searchsorted(used, facets[attached]),
        facet_groups={name: rows for name, rows in facet_groups.items() if len(rows)},
        cell_faces=cell_faces.reshape(cells.shape),
        facet_faces=facet_faces[attached],
        curved_edges=np.searchsorted(used, merged[np.vstack([np.empty((0, 2), int), *(ends for ends, _ in curves)])]),
        midside_offsets=np.vstack([np.empty((0, 3)), *(offsets for _, offsets in curves)])[:, axes],
        warnings=tuple(warnings),
    )


def _curved_edges(points: Floats, block: Block) -> Iterator[tuple[Integers, Floats]]:
    """Yield the ends and the midside offsets of the curved edges. A block of first order has none."""
    offsets = {}
    for midside, edge in zip(block.nodes.T[CORNERS[block.shape] :], _EDGES[block.shape].split(), strict=False):
        start, end = points[block.nodes.T[[int(corner) for corner in edge]]]
        twice_area = np.linalg.norm(np.cross(points[midside] - start, end - start), axis=1)
        is_curved = twice_area > _STRAIGHT * ((end - start) ** 2).sum(axis=1)
        offsets[frozenset(map(int, edge))] = (points[midside] - (start + end) / 2) * is_curved[:, None]
    for face in FACES.get(block.shape, ()):
        if offsets and len(face) == 4:
            # Either diagonal may become an edge, and it passes through the middle of the curved face.
            middle = sum(offsets[frozenset(pair)] for pair in pairwise([*face, face[0]])) / 2
            offsets[frozenset(face[::2])] = offsets[frozenset(face[1::2])] = middle
    for corners, offset in offsets.items():
        yield block.nodes[offset.any(axis=1)][:, list(corners)], offset[offset.any(axis=1)]


def _plane_axes(points: Floats) -> list[int]:
    """Return the two axes of the coordinate plane in which a 2D mesh lies."""
    extent = np.ptp(points, axis=0)
    if len(normals := np.flatnonzero(extent <= _PLANAR * extent.max())):
        return [axis for axis in range(3) if axis != normals[-1]]
    raise CaseError(
        "the mesh has only surface cells, and they do not lie in one coordinate plane; draw a 2D model "
        "in the xy plane, or mesh a 3D model's volumes and put them in physical groups"
    )


def _merge_points(points: Floats, used: Integers, warnings: list[Notice]) -> Integers:
    """Map each point to one that stands for all at its position: the first of them that a cell uses, if any."""
    tolerance = _COINCIDENT * (np.ptp(points[used], axis=0).max() or 1)
    # Binning first bounds the number of pairs, however many points coincide. Bins that touch are at most √3 apart.
    bins, bin_of = np.unique(np.round((points - points[used[0]]) / tolerance), axis=0, return_inverse=True)
    pairs = KDTree(bins).query_pairs(1.8, output_type="ndarray")
    clusters = components(len(bins), *pairs.T)[bin_of.ravel()]
    candidates = np.concatenate([used, np.arange(len(points))])
    merged: Integers = candidates[np.unique(clusters[candidates], return_index=True)[1]][clusters]
    if len(duplicates := used[merged[used] != used]):
        warning = Notice(
            "mesh-points-merged",
            "Coincident points were merged ({count}, the first at {point:g}). "
            "Parts are joined only where their points coincide, so join them before meshing.",
            count=len(duplicates),
            point=points[duplicates[0]],
        )
        warnings.append(warning)
    return merged


def _split_blocks(
    points: Floats, blocks: list[Block], dimension: int, names: GroupNames
) -> tuple[Floats, Integers, dict[str, Integers]]:
    """Split the elements of one dimension, each once however often the file repeats it.

    Return the points, the simplices, and the rows of the simplices in each group.
    """
    simplices: Integers = np.empty((0, dimension + 1), dtype=np.int64)
    groups: dict[str, Integers] = {}
    for shape in dict.fromkeys(block.shape for block in blocks if DIMENSIONS[block.shape] == dimension):
        alike = [block for block in blocks if block.shape == shape]
        nodes = np.concatenate([block.nodes for block in alike])
        elements = row_numbers(np.sort(nodes))  # the repeats of an element share its number
        kept = np.sort(np.unique(elements, return_index=True)[1])
        points, pieces, parents = split_cells(points, shape, nodes[kept])
        if len(broken := np.delete(kept, parents)):
            raise CaseError(
                f"the {shape} element at {format_quantity(points[nodes[broken[0]]].mean(axis=0))} is flat or twisted "
                f"({len(broken)} in all); mesh the model again"
            )
        block_names = [[names.get((dimension, number)) or str(number) for number in block.groups] for block in alike]
        for name in dict.fromkeys(name for listed in block_names for name in listed):
            is_member = np.repeat([name in listed for listed in block_names], [len(block.nodes) for block in alike])
            rows = len(simplices) + np.flatnonzero(np.isin(elements[kept[parents]], elements[is_member]))
            groups[name] = np.concatenate([groups.get(name, rows[:0]), rows])
        simplices = np.concatenate([simplices, pieces])
    return points, simplices, groups
