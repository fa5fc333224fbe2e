"""The `regions` that a case lists, with their outlines and repeats."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import shapely
from shapely import affinity

from coldbridge import limits
from coldbridge.case import shapes
from coldbridge.errors import CaseError, Problem, map_all
from coldbridge.geometry.regions.bends import bent_sheet
from coldbridge.geometry.regions.region import Fill, Line, Region, disc, polygons_in, rectangle


def written_regions(written: Sequence[shapes.Region], chords: int) -> list[list[Region | Line]]:
    """The copies of each, with every repeat laid out. A circle gets so many chords."""
    count = sum(math.prod(repeat.count for repeat in region.repeats) for region in written)
    if count > limits.REGIONS:
        message = f"{count:,} with their repeats are past the limit of {limits.REGIONS:,}; model one repeating cell"
        raise CaseError(Problem(message, "regions"))
    firsts = map_all(lambda index: _region(written[index], f"regions.{index}", chords), range(len(written)))
    return [list(_copies(first, own.repeats)) for first, own in zip(firsts, written, strict=True)]


def _region(written: shapes.Region, key: str, chords: int) -> Region | Line:
    name = written.material or written.environment or ""
    fill = Fill(name, written.material is not None, written.surface_resistance, written.window)
    ranges = [written.x, written.y, written.z]
    region: Region | Line
    if written.line:
        region = Line(fill, shapely.remove_repeated_points(shapely.LineString(written.line)), key)
    elif written.circle:
        region = disc(fill, written.circle.centre, written.circle.diameter, chords, key)
    elif written.sheet and written.sheet.bend_radius:
        outline, arcs = bent_sheet(written.sheet, chords, f"{key}.sheet")
        region = Region(fill, outline, key, arcs=arcs)
    elif written.sheet:
        region = Region(fill, _sheet(written.sheet, f"{key}.sheet.path"), key)
    elif written.polygon:
        region = Region(fill, _polygon(written.polygon, f"{key}.polygon"), key)
    else:
        assert written.x and written.y
        region, ranges = Region(fill, rectangle(written.x, written.y), key), [None, None, written.z]
    for axis, span in enumerate(ranges):
        if span:
            region = replace(region, span=(min(span), max(span)), axis=axis)
    return region


def _polygon(corners: Sequence[tuple[float, float]], key: str) -> shapely.Polygon:
    polygon = shapely.Polygon(corners) if len(set(corners)) > 2 else shapely.Polygon()
    # Mending drops spikes, and turns a ring that touches itself into a hole; neither changes the area.
    pieces = polygons_in(shapely.make_valid(polygon))
    if not pieces:
        raise CaseError(Problem("encloses no area; give three or more corners that are not in line", key))
    if len(pieces) > 1 or not math.isclose(pieces[0].area, polygon.area, rel_tol=1e-6):
        where = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise CaseError(Problem(f"crosses itself at ({where}) mm; list its corners in order round the rim", key))
    return pieces[0]


def _sheet(sheet: shapes.Sheet, key: str) -> shapely.Polygon:
    if len(set(sheet.path)) < 2:
        raise CaseError(Problem("has no length; give two or more different points", key))
    closed = sheet.path[0] == sheet.path[-1] and len(set(sheet.path)) > 2
    line = shapely.LinearRing(sheet.path) if closed else shapely.LineString(sheet.path)
    pieces = polygons_in(line.buffer(sheet.thickness / 2, cap_style="flat", join_style="mitre", mitre_limit=4))
    if len(pieces) != 1:
        raise CaseError(Problem("doubles back on itself; keep its runs a thickness apart", key))
    return pieces[0]


def _copies(region: Region | Line, repeats: Sequence[shapes.Repeat]) -> Iterator[Region | Line]:
    for counts in product(*(range(repeat.count) for repeat in repeats)):
        shift = np.zeros(3)
        for count, repeat in zip(counts, repeats, strict=True):
            shift[: len(repeat.step)] += count * np.array(repeat.step)
        span = region.span and (region.span[0] + shift[region.axis], region.span[1] + shift[region.axis])
        x, y = shift[region.plane]
        if isinstance(region, Line):
            yield replace(region, path=affinity.translate(region.path, x, y), span=span)
        else:
            yield replace(
                region,
                outline=affinity.translate(region.outline, x, y),
                span=span,
                arcs=np.add(region.arcs, (x, y, x, y, 0)),
            )
