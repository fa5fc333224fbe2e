"""A wall of like panels is periodic in x, so what leaves the model at one end comes back in at the other.

That lets a joint that is not symmetric be modelled between two half panels. Lengths are in mm.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.chords import clip_region
from coldbridge.geometry.regions.region import Line, Range, Region, polygons_in, rectangle
from coldbridge.geometry.tolerances import ENDLESS, ROUND_OFF

_SEAM = 1e-7
"""Closes the round-off between a region and its copy, mm. It is finer than the grid, and so moves no corner on it."""


def wrap_regions(regions: Iterable[Region], period: Range) -> Iterator[Region]:
    """Yield what lies within a period of x, of each region and its periodic copies."""
    window = rectangle(period, ENDLESS)
    for region in regions:
        copies = [region.shift(step) for step in _steps_into(period, region.bounds)]
        if region.axis == 0 and np.ptp(region.bounds[:, 0]) >= np.ptp(period):
            yield replace(region, span=period)
        elif region.axis == 0:
            yield from (replace(region, span=tuple(copy.bounds[:, 0].clip(*period))) for copy in copies)
        elif region.cylinder:
            yield from (piece for copy in copies for piece in copy.with_outlines(copy.outline & window))
        elif len(region.arcs):
            yield from (piece for copy in copies for piece in clip_region(copy, window))
        else:
            joined = shapely.union_all([copy.outline for copy in copies], grid_size=_SEAM) & window
            yield from (replace(region, outline=piece.simplify(_SEAM)) for piece in polygons_in(joined))


def wrap_lines(lines: Iterable[Line], period: Range) -> list[Line]:
    """Return the periodic copies of lines. What lies beyond the model meets no face, so they need no cutting."""
    return [line.shift(step) for line in lines for step in _steps_into(period, line.bounds)]


def _steps_into(period: Range, bounds: Floats) -> list[Floats]:
    """Return those steps of one period back, none and one forward that bring a part of the bounds into the period."""
    (low, high), (start, end) = bounds[:, 0], period
    shifts = (start - end, 0, end - start)
    return [np.array([x, 0.0, 0.0]) for x in shifts if low + x < end - ROUND_OFF and high + x > start + ROUND_OFF]
