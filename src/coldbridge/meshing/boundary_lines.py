"""Environments along lines: the open sides that lie on a line meet its air."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions.arcs import edges_of, lengths_of, offsets, on_chords, shares_along
from coldbridge.geometry.regions.region import NEAR, Line, Region, arcs_of, owners
from coldbridge.meshing.mesh import Mesh

_PARALLEL = np.sin(np.radians(20))


def tag_boundary_lines(mesh: Mesh, regions: Sequence[Region], lines: Sequence[Line]) -> tuple[Mesh, list[Line]]:
    """Also gives the lines that lie on no open side. A side takes the nearest line, and of equals the last."""
    if not lines:
        return mesh, []
    cells, sides = np.nonzero(mesh.neighbours < 0)
    centres, normals, _ = mesh.facets(cells, sides)
    centres = 1000 * centres
    on_curves, is_solid = _on_curves(centres, regions), np.array([*(own.fill.solid for own in regions), False])
    surfaces, tags = list(dict.fromkeys([*mesh.surfaces, *(line.fill for line in lines)])), mesh.tags.copy()
    nearest, idle = np.full(len(cells), np.inf), []
    for line in lines:
        rows, heights = _along(line, on_curves, normals)
        # A line on one face of a thin sheet is near the other face too.
        behind = owners(regions, centres[rows] + 1.9 * heights[:, None] * normals[rows])
        is_own = (heights > -1e-3) | is_solid[behind]
        if not is_own.any():
            idle.append(line)
        is_nearest = is_own & (np.abs(heights) <= nearest[rows] + 1e-3)
        rows = rows[is_nearest]
        nearest[rows], tags[cells[rows], sides[rows]] = np.abs(heights[is_nearest]), surfaces.index(line.fill)
    return replace(mesh, tags=tags, surfaces=tuple(surfaces)), idle


def _on_curves(points: Floats, regions: Sequence[Region]) -> Floats:
    """Those points that lie on a chord are moved out to its arc."""
    moved = points.copy()
    for axis, arcs in arcs_of(regions).items():
        plane = [other for other in range(3) if other != axis]
        rows, chords = on_chords(np.tile(points[:, plane], 2), arcs, 2e-5)
        moved[rows[:, None], plane] += offsets(arcs[chords], shares_along(arcs[chords], points[rows][:, plane]))
    return moved


def _along(line: Line, centres: Floats, normals: Floats) -> tuple[Integers, Floats]:
    """The sides that lie along a line, and how far outside each the line is, mm."""
    edges, flat = edges_of([line.path]), centres[:, line.plane]
    tree = shapely.STRtree(shapely.linestrings(edges.reshape(-1, 2, 2)))
    rows, found = tree.query(shapely.points(flat), "dwithin", NEAR)
    edges, flat, across = edges[found], flat[rows], normals[rows][:, line.plane]
    lengths, shares, steps = lengths_of(edges), shares_along(edges, flat), edges[:, 2:] - edges[:, :2]
    is_on = (np.abs((steps * across).sum(axis=1)) < _PARALLEL * lengths) & (np.linalg.norm(across, axis=1) > 0.9)
    # Past the end of a line there is nothing; past a joint there is the wedge between two of its edges.
    is_on &= np.abs(shares - 0.5) * lengths <= lengths / 2 + NEAR / 10
    if line.span:
        is_on &= (line.span[0] < centres[rows, line.axis]) & (centres[rows, line.axis] < line.span[1])
    heights = ((edges[:, :2] + shares[:, None] * steps - flat) * across).sum(axis=1)
    return rows[is_on], heights[is_on]
