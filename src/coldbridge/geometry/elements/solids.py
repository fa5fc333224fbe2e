"""The solids of one element: its layers or its row of panels, and the filling of its gaps. Lengths are in mm."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

import shapely
from shapely.affinity import translate

from coldbridge import limits
from coldbridge.case.elements import ElementPanel
from coldbridge.case.shapes import Layer
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.elements.ends import Joined
from coldbridge.geometry.panel.assembly import panel_regions
from coldbridge.geometry.regions.region import Fill, Range, Region, polygons_in, rectangle
from coldbridge.geometry.tolerances import COINCIDENT, DIGITS, GRID, MARGIN
from coldbridge.i18n import Notice

_Part = tuple[Fill, shapely.Geometry]
"""A material and its shape, in the element's own axes."""


def solid_regions(element: Joined) -> Iterator[Region]:
    """Yield the regions of an element in painting order, as they lie in 2D."""
    table, strip, (first, last) = element.table, element.strip, element.ends
    reach = (min(first.plane) - MARGIN, max(last.plane) + MARGIN)
    parts = list(
        _panel_parts(table.panel, reach, strip.key) if table.panel else _layer_parts(table.layers or (), reach)
    )
    _, low, _, high = shapely.total_bounds([shape for _, shape in parts])
    # Ribs stand beyond the outer face, and are cut square there.
    kept = element.between(first.plane, last.plane, (low - MARGIN, high + MARGIN))
    parts = [(fill, shape & kept) for fill, shape in parts]
    for end in element.ends:
        if end.fill and end.filled_to:
            parts.append((Fill(end.fill), element.between(end.plane, end.filled_to)))
    for fill, shape in parts:
        for piece in polygons_in(shape):
            if piece.area > COINCIDENT * piece.length:
                outline = shapely.transform(strip.place(piece.simplify(GRID)), lambda points: points.round(DIGITS))
                yield Region(fill, outline, strip.key)


def panel_warnings(element: Joined) -> list[Notice]:
    """Return the warnings about an element's panel. Its solids must have been built, so that it has no mistake."""
    panel = element.table.panel
    return [warning.at(element.strip.key) for warning in panel_regions(panel).warnings] if panel else []


def _layer_parts(layers: tuple[Layer, ...], reach: Range) -> Iterator[_Part]:
    depths = pairwise(accumulate((layer.thickness for layer in layers), initial=0.0))
    for layer, across in zip(layers, depths, strict=True):
        yield Fill(layer.material), rectangle(reach, across)


def _panel_parts(panel: ElementPanel, reach: Range, key: str) -> Iterator[_Part]:
    """Lay panels side by side over a range. A part that runs on from one panel to the next becomes one shape."""
    if panel.ribs and not panel.given("width"):
        panel = panel.model_copy(update={"width": panel.ribs.pitch})
    try:
        regions = panel_regions(panel).regions
    except CaseError as error:
        raise CaseError(
            *(replace(problem, key=f"{key}.{problem.key or 'panel'}") for problem in error.problems)
        ) from None
    # By default, a line that is a whole number of widths long is cut midway between two joints.
    edge = panel.width / 2 * bool(panel.joint) if panel.first_joint is None else panel.first_joint
    numbers = range(math.floor((reach[0] - edge) / panel.width), math.ceil((reach[1] - edge) / panel.width))
    if (numbers.stop - numbers.start) * len(regions) > limits.REGIONS:
        raise CaseError(Problem(f"makes more than {limits.REGIONS:,} parts; shorten it", key))
    for fill, alike in groupby(regions, lambda region: region.fill):
        copies = [translate(region.outline, edge + number * panel.width) for region in alike for number in numbers]
        yield fill, shapely.union_all(copies, grid_size=GRID)
