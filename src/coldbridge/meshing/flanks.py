"""The steps that take a mesh from the flat facets of inclined rods to their round flanks. Lengths are in mm.

A point that also lies on another face, such as that of a skin, moves within that face. So the skin stays flat.
"""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.geometry.regions.cylinder import Cylinder
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.tagging import JUST_OFF

_SAME_PLANE = 1e-2
"""Two faces that meet at under about 8° hold a point as one does. This bounds an eigenvalue of Σ n·nᵀ, 1 − cos 8°."""
_LONGEST_STEP = 5
"""In distances from the flank. A face that allows only a longer step grazes the rod, and the point stays put."""


def steps_to_flanks(mesh: Mesh, rods: Sequence[Cylinder]) -> tuple[Floats, Floats, Floats, Booleans]:
    """Return the moves of the vertices, the midside offset of each edge, and how far each edge stays off its flank.

    Also tell for each edge whether it is a secant, which leaves a flank and comes back to it.
    """
    straight = mesh.factors[0]
    points, (ends, edges) = 1000 * straight.points, straight.number_edges()
    middles = points[ends].mean(axis=1)
    moves, offsets = np.zeros_like(points), np.zeros_like(middles)
    errors, is_secant = np.zeros(len(ends)), np.zeros(len(ends), bool)
    # The faces that must keep their shape are the open sides, and those between two parts.
    cells, sides = np.nonzero((mesh.neighbours < 0) | (mesh.parts[mesh.neighbours] != mesh.parts[:, None]))
    cells = mesh.cells[cells, 0]
    vertices = straight.cells[cells][np.arange(4) != sides[:, None]].reshape(-1, 3)
    borders = edges[cells][(straight.pairs != sides[:, None, None]).all(axis=2)].reshape(-1, 3)
    normals = straight.gradients[cells, sides]
    normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    for rod in rods:
        is_on_facets = (np.abs(rod.heights(points)) < JUST_OFF) & rod.is_between_ends(points, JUST_OFF)
        is_flank = is_on_facets[vertices].all(axis=1)
        centres = points[vertices[is_flank]].mean(axis=1)
        is_flank[is_flank] = np.abs(rod.heights(centres)) < JUST_OFF
        moved, bent = np.unique(vertices[is_flank]), np.unique(borders[is_flank])
        is_secant |= np.isin(ends, moved).all(axis=1) & ~np.isin(np.arange(len(ends)), bent)
        holding = normals[~is_flank]
        moves[moved] += _steps(rod, points[moved] + moves[moved], _freedoms(moved, vertices[~is_flank], holding))[0]
        chord_middles = (points + moves)[ends[bent]].mean(axis=1) + offsets[bent]
        steps, undone = _steps(rod, chord_middles, _freedoms(bent, borders[~is_flank], holding))
        offsets[bent] += steps
        # A parabola of height s on a chord L is off its arc by about s³/L², and s = L²/(4·d).
        errors[bent] += undone + (steps**2).sum(axis=1) / (4 * rod.diameter)
    return moves, offsets, errors, is_secant


def _freedoms(chosen: Integers, of_faces: Integers, normals: Floats) -> Floats:
    """Return for each chosen vertex or edge the projection on to the directions in which it stays within its faces.

    `chosen` rises, and `of_faces` lists the three vertices or edges of each face.
    """
    faces, columns = np.nonzero(np.isin(of_faces, chosen))
    sums = np.zeros((len(chosen), 3, 3))
    np.add.at(sums, np.searchsorted(chosen, of_faces[faces, columns]), normals[faces, :, None] * normals[faces, None])
    values, vectors = np.linalg.eigh(sums)
    return np.asarray((vectors * (values < _SAME_PLANE)[:, None]) @ vectors.transpose(0, 2, 1))


def _steps(rod: Cylinder, points: Floats, freedoms: Floats) -> tuple[Floats, Floats]:
    """Return the step from each point to the flank, within its freedom, and the distance left where there is none."""
    across = rod.frame[:2]
    spokes = rod.local(points)[:, :2]
    radii = np.linalg.norm(spokes, axis=1)
    gaps = np.abs(rod.diameter / 2 - radii)
    directions = (freedoms @ (spokes @ across)[..., None])[..., 0]
    slopes = directions @ across.T
    # The nearer root t of |spoke + t·slope| = R, in the form that has no cancellation.
    half_linear, lacking = np.vecdot(spokes, slopes), rod.diameter**2 / 4 - radii**2
    divisors = half_linear + np.sqrt(np.maximum(half_linear**2 + np.vecdot(slopes, slopes) * lacking, 0))
    is_free = divisors > JUST_OFF * rod.diameter
    steps = directions * (lacking / np.where(is_free, divisors, 1))[:, None]
    is_free &= np.linalg.norm(steps, axis=1) <= _LONGEST_STEP * gaps
    return steps * is_free[:, None], gaps * ~is_free
