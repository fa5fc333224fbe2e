"""Expanded metal: its strands, and the unit cell from which its conductance is solved."""

from dataclasses import dataclass

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.case.panel import ExpandedMetal
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.regions import Range, polygons_in, rectangle

__all__ = ["ExpandedMetal", "LatticeFace", "strands"]


@dataclass(frozen=True)
class LatticeFace:
    """One face of a member, as a uniform sheet whose properties are still to be solved."""

    lattice: ExpandedMetal
    metal: str
    filler: str
    normal: int
    """The axis through the sheet: 0 for a web, 1 for a flange."""
    key: str


def strands(lattice: ExpandedMetal, across: Range, along: Range, bond: float, key: str = "") -> list[shapely.Polygon]:
    """The metal of a sheet, in mm across and along the panel. A bond's centre lies at (`bond`, 0)."""
    half = np.array(lattice.pitches) / 2
    low, high = np.array([across, along]).T - (bond, 0)
    first, last = np.floor(low / half), np.ceil(high / half)
    if (count := np.prod(last - first + 1) / 2) > limits.CORNERS / 4:
        message = f"{count:,.0f} openings are too many to mesh; a length of {half[1]:g} mm, half a pitch, is exact"
        raise CaseError(Problem(message, key))
    steps = np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1].reshape(2, -1).T
    centres = steps[steps.sum(axis=1) % 2 == 1] * half + (bond, 0)
    rhombus = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * half * lattice.opening_scale
    openings = shapely.multipolygons(shapely.polygons(centres[:, None] + rhombus))
    return polygons_in(rectangle(across, along).difference(openings))
