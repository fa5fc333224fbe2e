"""Each cell gets its material, and each open side its environment: from the regions, and then from the lines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Floats, Integers
from coldbridge.geometry.regions import arcs
from coldbridge.geometry.regions.region import (
    CUT_OUT,
    NEAR_MISS,
    NO_OWNER,
    Line,
    Region,
    arcs_of,
    no_solid_error,
    owners,
)
from coldbridge.geometry.tolerances import COINCIDENT, NUDGE
from coldbridge.meshing.hull import Hull
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.simplices import Simplices

JUST_OFF = 2 * COINCIDENT
"""mm. A point this far from a face is clear of the rounding of coordinates, yet within any snapping tolerance."""
_PARALLEL_SINE, _FACING_COSINE = np.sin(np.radians(20)), 0.9
"""A side lies along a line if it is within 20° of the path, and within 26° of the extrusion. These are judgements,
which allow for the chords of a curve and yet leave out the faces round a corner."""
_PAST_AN_END = NEAR_MISS / 10
"""mm. A side may lie this far past an edge of a line, so that the wedge at the joint of two edges is covered."""
_BEHIND_A_LINE = 1.9
"""A point at this multiple of a line's depth is still in the solid, unless the line is nearer to the opposite face."""
_ROUNDING = 0.18
"""mm. Corners that are rounded to 0.1 mm move a face and the edge of its air by up to 0.07 mm each. The rest allows
for the end of a sheet, which turns a little with its path."""
_STEPS = 9
"""That distance is searched in so many steps of 0.02 mm, which is about the thinnest foil that is drawn."""
_THIN_ON_PURPOSE = 1.0
"""mm. A region that is thinner as a whole is judged to be drawn as a strip, so its thinness is no slip."""


def tag_regions(factors: tuple[Simplices, ...], regions: Sequence[Region]) -> Mesh:
    """Keep the solid cells of a product, and give each open side the environment that lies beyond it."""
    fills = [*(region.fill for region in regions), CUT_OUT]  # the last answers for points that no region covers
    materials = list(dict.fromkeys(fill.name for fill in fills if fill.solid))
    surfaces = tuple(dict.fromkeys(fill for fill in fills if not fill.solid and fill != CUT_OUT))
    part_of = np.array([materials.index(fill.name) if fill.solid else -1 for fill in fills])
    tag_of = np.array([surfaces.index(fill) if fill in surfaces else ADIABATIC for fill in fills])
    cells = np.indices([len(factor.cells) for factor in factors]).reshape(len(factors), -1).T
    product = Mesh(factors, cells, cells[:, 0], (), cells[:, :0], ())
    parts = part_of[owners(regions, 1000 * product.centres)]
    cells = cells[parts >= 0]
    if not len(cells):
        raise no_solid_error()
    used, parts = np.unique(parts[parts >= 0], return_inverse=True)
    tags = np.full((len(cells), len(product.sides)), ADIABATIC, np.int16)
    mesh = Mesh(factors, cells, parts, tuple(materials[part] for part in used), tags, surfaces)
    centres, normals, _ = mesh.facets(*np.nonzero(mesh.neighbours < 0))
    tags[mesh.neighbours < 0] = tag_of[owners(regions, 1000 * centres + JUST_OFF * normals)]
    return mesh


def look_past_slivers(mesh: Mesh, regions: Sequence[Region]) -> Mesh:
    """Give each open side what lies beyond a sliver of air, or a gap, that the rounding of corners explains.

    A sliver is the rim of a broad region, and has another environment or nothing beyond it. So a strip is none,
    and neither is a slit between solids, or an air that meets the solids nowhere else.
    """
    if not regions:
        return mesh
    cells, sides = np.nonzero(mesh.neighbours < 0)
    centres, normals, _ = mesh.facets(cells, sides)
    fills = [*(region.fill for region in regions), CUT_OUT]  # the last answers for points that no region covers
    names, is_solid = np.array([fill.name for fill in fills]), np.array([fill.solid for fill in fills])
    depths = np.linspace(JUST_OFF, _ROUNDING, _STEPS + 1)
    points = 1000 * centres + depths[:, None, None] * normals
    found = owners(regions, points.reshape(-1, mesh.dimension)).reshape(len(depths), -1)
    beside = found[0]
    first_found = found[(found != NO_OWNER).argmax(axis=0), np.arange(len(cells))]
    beyond = np.where(beside == NO_OWNER, first_found, found[-1])
    is_thin = (names[beside] != names[beyond]) & ~is_solid[found].any(axis=0)

    is_slip = is_thin & (beside == NO_OWNER)
    for fill in {fills[index] for index in np.unique(beside[is_thin & ~is_slip])}:
        meets_fill = np.isin(beside, [index for index, region in enumerate(regions) if region.fill == fill])
        if (meets_fill & (names[beyond] == fill.name)).any():
            broad = [region for region in regions if region.fill == fill and region.least_size > _THIN_ON_PURPOSE]
            is_slip |= is_thin & meets_fill & (owners(broad, points[0]) != NO_OWNER)
    tag_of = np.array([mesh.surfaces.index(fill) if fill in mesh.surfaces else ADIABATIC for fill in fills])
    tags = mesh.tags.copy()
    tags[cells[is_slip], sides[is_slip]] = tag_of[beyond[is_slip]]
    return _end_airs_at_edges(replace(mesh, tags=tags))


def _end_airs_at_edges(mesh: Mesh) -> Mesh:
    """Let an air end at an edge of the solid, if it stops short of it or reaches round it by no more than rounding."""
    hull, tags = Hull(mesh), mesh.tags.copy()
    cells, sides = np.nonzero(mesh.neighbours < 0)
    faces = hull.flat_faces()
    meeting = [np.flatnonzero(hull.tags == tag) for tag in np.unique(hull.tags)]
    borders = [np.setdiff1d(hull.beside(alike), alike) for alike in meeting]
    for face in np.unique(faces[np.concatenate(borders)]):
        rim = np.flatnonzero(faces == face)
        length = np.linalg.norm(np.ptp(hull.bounds(rim), axis=0)) if mesh.dimension == 3 else 1
        if 1000 ** (mesh.dimension - 1) * hull.measures[rim].sum() > _ROUNDING * length:
            continue
        around = np.setdiff1d(hull.beside(rim), rim)
        is_in_plane = hull.normals[around] @ hull.normals[rim[0]] > _FACING_COSINE
        of_the_face = np.unique(hull.tags[around[is_in_plane]])
        if len(of_the_face) == 1 and hull.tags[rim[0]] in hull.tags[around[~is_in_plane]]:
            tags[cells[rim], sides[rim]] = of_the_face[0]
    return replace(mesh, tags=tags)


def tag_boundary_lines(mesh: Mesh, regions: Sequence[Region], lines: Sequence[Line]) -> tuple[Mesh, list[Line]]:
    """Give each open side the air of the nearest line along it, or of the last of equals. List the unused lines."""
    if not lines:
        return mesh, []
    cells, sides = np.nonzero(mesh.neighbours < 0)
    centres, normals, _ = mesh.facets(cells, sides)
    on_arcs = _move_to_arcs(1000 * centres, regions)
    solids = [index for index, region in enumerate(regions) if region.fill.solid]
    surfaces = tuple(dict.fromkeys([*mesh.surfaces, *(line.fill for line in lines)]))
    tags, distances, unused_lines = mesh.tags.copy(), np.full(len(cells), np.inf), []
    for line in lines:
        rows, heights = _find_sides_along(line, on_arcs, normals)
        # A line on one face of a thin sheet is near the other face too.
        behind = owners(regions, 1000 * centres[rows] + _BEHIND_A_LINE * heights[:, None] * normals[rows])
        is_this_face = (heights > -NUDGE) | np.isin(behind, solids)
        if not is_this_face.any():
            unused_lines.append(line)
        is_nearest = is_this_face & (np.abs(heights) <= distances[rows] + NUDGE)
        rows = rows[is_nearest]
        distances[rows] = np.abs(heights[is_nearest])
        tags[cells[rows], sides[rows]] = surfaces.index(line.fill)
    return replace(mesh, tags=tags, surfaces=surfaces), unused_lines


def _move_to_arcs(points: Floats, regions: Sequence[Region]) -> Floats:
    """Move each point that lies on a chord out to its arc, mm."""
    moved = points.copy()
    for axis, table in arcs_of(regions).items():
        plane = np.delete(range(3), axis)
        rows, chords = arcs.match_chords(np.tile(points[:, plane], 2), table, JUST_OFF)
        shares = arcs.shares_along(table[chords], points[rows][:, plane])
        moved[rows[:, None], plane] += arcs.arc_offsets(table[chords], shares)
    return moved


def _find_sides_along(line: Line, centres: Floats, normals: Floats) -> tuple[Integers, Floats]:
    """Return the sides that lie along a line, and how far outside each of them the line is, mm."""
    edges = arcs.edges_of([line.path])
    chords = shapely.STRtree(arcs.chord_lines(edges))
    rows, near = chords.query(shapely.points(centres[:, line.plane]), "dwithin", NEAR_MISS)
    edges, points, normals = edges[near], centres[rows][:, line.plane], normals[rows][:, line.plane]
    lengths, vectors, shares = arcs.chord_lengths(edges), arcs.chord_vectors(edges), arcs.shares_along(edges, points)
    is_along = np.abs(np.vecdot(vectors, normals)) < _PARALLEL_SINE * lengths
    is_along &= np.linalg.norm(normals, axis=1) > _FACING_COSINE
    is_along &= np.abs(shares - 0.5) * lengths <= lengths / 2 + _PAST_AN_END
    if line.span:
        is_along &= (line.span[0] < centres[rows, line.axis]) & (centres[rows, line.axis] < line.span[1])
    heights = np.vecdot(edges[:, :2] + shares[:, None] * vectors - points, normals)
    return rows[is_along], heights[is_along]
