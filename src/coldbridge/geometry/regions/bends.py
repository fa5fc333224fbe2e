"""A sheet whose folds are rounded."""

import math
from itertools import pairwise

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.case.shapes import Sheet
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions.arcs import NO_ARCS


def bent_sheet(sheet: Sheet, chords: int, key: str) -> tuple[shapely.Polygon, Floats]:
    """Its outline and its arcs. A full turn would get so many chords."""
    if len(set(sheet.path)) < 2:
        raise CaseError(Problem("has no length; give two or more different points", f"{key}.path"))
    points = shapely.get_coordinates(shapely.LineString(sheet.path).simplify(1e-9))
    is_closed, half = len(points) > 3 and sheet.path[0] == sheet.path[-1], sheet.thickness / 2
    radius = (sheet.bend_radius or 0) + half
    runs = np.diff(points[:, 0] + 1j * points[:, 1])
    headings = runs / np.abs(runs)
    turns = np.angle(headings / np.roll(headings, 1))  # at the start of each run
    turns[0] *= is_closed
    taken = radius * np.tan(np.abs(turns) / 2)
    if len(short := np.flatnonzero(taken + np.roll(taken, -1) > np.abs(runs) + 1e-9)):
        x, y = points[short[0]]
        raise CaseError(Problem(f"is too large for the run that starts at ({x:g}, {y:g}) mm", f"{key}.bend_radius"))
    sides, arcs = [], [NO_ARCS]
    for offset in (half, -half):
        side = []
        for (x, y), heading, turn, length in zip(points, headings, turns, taken, strict=False):
            if not turn:
                side.append(complex(x, y) + 1j * heading * offset)
                continue
            to_centre = 1j * heading * math.copysign(1, turn)
            centre, own = (
                complex(x, y) + heading * length + radius * to_centre,
                radius - offset * math.copysign(1, turn),
            )
            angles = np.linspace(-turn, 0, 1 + math.ceil(abs(turn) / math.tau * chords - 1e-9))
            side += (bend := (centre - own * to_centre * np.exp(1j * angles)).tolist())
            arcs.append(
                np.array([[a.real, a.imag, b.real, b.imag, -math.copysign(1, turn) / own] for a, b in pairwise(bend)])
            )
        side += [complex(*points[-1]) + 1j * headings[-1] * offset] * (not is_closed)
        sides.append([(corner.real, corner.imag) for corner in side])
    outline = shapely.Polygon(sides[0] + sides[1][::-1])
    if is_closed:
        hole, rim = sorted(sides, key=lambda side: shapely.Polygon(side).area)
        outline = shapely.Polygon(rim, [hole])
    outline = shapely.remove_repeated_points(outline, 1e-9)
    if not outline.is_valid:
        raise CaseError(Problem("doubles back on itself; keep its runs a thickness apart", f"{key}.path"))
    return outline, np.vstack(arcs)
