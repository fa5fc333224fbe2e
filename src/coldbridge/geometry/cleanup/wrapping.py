"""A wall of like panels repeats with their width. A joint that is not symmetric is modelled between two halves."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely import affinity

from coldbridge.arrays import Floats
from coldbridge.geometry.regions.region import Line, Range, Region, polygons_in, rectangle
from coldbridge.geometry.regions.rounding import clipped


def wrapped(regions: Iterable[Region], x: Range) -> Iterator[Region]:
    """What lies within one period of each region and its copies."""
    window = rectangle(x, (-1e7, 1e7))
    for region in regions:
        copies = [_shifted(region, shift) for shift in _shifts(region.bounds, x)]
        if region.axis == 0:
            spans = [(max(own.bounds[0, 0], x[0]), min(own.bounds[1, 0], x[1])) for own in copies]
            is_whole = np.ptp(region.bounds[:, 0]) >= x[1] - x[0]
            yield from (replace(region, span=span) for span in ([x] if is_whole else spans))
        elif len(region.arcs):
            yield from (piece for own in copies for piece in clipped(own, window))
        else:
            whole = shapely.union_all([own.outline for own in copies], grid_size=1e-7).intersection(window)
            yield from (replace(region, outline=piece.simplify(1e-7)) for piece in polygons_in(whole))


def wrapped_lines(lines: Iterable[Line], x: Range) -> Iterator[Line]:
    """Likewise. What lies beyond the model meets no face, so they need no cutting."""
    for line in lines:
        for shift in _shifts(line.bounds, x):
            if line.axis == 0 and line.span:
                yield replace(line, span=(line.span[0] + shift, line.span[1] + shift))
            else:
                yield replace(line, path=affinity.translate(line.path, shift))


def _shifts(bounds: Floats, x: Range) -> list[float]:
    (low, high), period = bounds[:, 0].tolist(), x[1] - x[0]
    return [shift for shift in (-period, 0, period) if low + shift < x[1] - 1e-9 and high + shift > x[0] + 1e-9]


def _shifted(region: Region, shift: float) -> Region:
    if region.axis == 0 and region.span:
        return replace(region, span=(region.span[0] + shift, region.span[1] + shift))
    return replace(
        region, outline=affinity.translate(region.outline, shift), arcs=np.add(region.arcs, (shift, 0, shift, 0, 0))
    )
