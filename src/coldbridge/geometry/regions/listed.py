"""The entries of a case's `regions` become regions and lines. Lengths are in mm."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.case import shapes
from coldbridge.errors import CaseError, Problem, map_collecting_errors
from coldbridge.geometry.regions.region import Fill, Line, Region, disc, polygons_in, rectangle, rod
from coldbridge.geometry.regions.sections import section_outline
from coldbridge.geometry.tolerances import ROUND_OFF

_SAME_AREA = 1e-6
"""A repair that changes a polygon's area by more than this share has undone a crossing, and is not round-off."""
_MITRE_LIMIT = 4
"""A sharp fold's tip is cut off at this many half thicknesses. That spares every fold that is wider than 29°."""


def listed_regions(tables: Sequence[shapes.Region], chords: int) -> tuple[list[Region], list[Line]]:
    """Build the regions and the lines, with all their repeats. A full circle gets so many chords."""
    count = sum(math.prod(repeat.count for repeat in table.repeats) for table in tables)
    if count > limits.REGIONS:
        message = f"{count:,} with their repeats are past the limit of {limits.REGIONS:,}; model one repeating cell"
        raise CaseError(Problem(message, "regions"))
    by_key = {f"regions.{index}": table for index, table in enumerate(tables)}
    originals = map_collecting_errors(lambda key: _build(by_key[key], key, chords), by_key)
    copies = [shape.shift(step) for shape, table in zip(originals, tables, strict=True) for step in _steps(table)]
    return [copy for copy in copies if isinstance(copy, Region)], [copy for copy in copies if isinstance(copy, Line)]


def _steps(table: shapes.Region) -> list[Floats]:
    """Return the step (x, y, z) from a region to each of its copies, starting with the region itself."""
    steps = np.reshape([(*repeat.step, 0)[:3] for repeat in table.repeats], (-1, 3))
    return [np.dot(numbers, steps) for numbers in np.ndindex(*(repeat.count for repeat in table.repeats))]


def _build(table: shapes.Region, key: str, chords: int) -> Region | Line:
    """Build one region or line. A range that its outline does not use extrudes it along that axis."""
    name = table.material or table.environment or ""
    fill = Fill(name, table.material is not None, table.surface_resistance, table.window)
    spans = {0: table.x, 1: table.y, 2: table.z}
    shape: Region | Line
    if table.line:
        shape = Line(fill, shapely.remove_repeated_points(shapely.LineString(table.line)), key)
    elif table.rod:
        shape = rod(fill, *table.rod.ends, table.rod.diameter, chords, key)
    elif table.circle:
        shape = disc(fill, table.circle.centre, table.circle.diameter, chords, key)
    elif table.sheet:
        shape = _sheet(fill, table.sheet, chords, key)
    elif table.section:
        shape = Region(fill, section_outline(table.section), key)
    elif table.polygon:
        shape = Region(fill, _polygon(table.polygon, f"{key}.polygon"), key)
    else:
        assert table.x and table.y
        shape = Region(fill, rectangle(table.x, table.y), key)
        spans = {2: table.z}
    for axis, span in spans.items():
        if span:
            shape = replace(shape, span=(min(span), max(span)), axis=axis)
    return shape


def _polygon(corners: Sequence[tuple[float, float]], key: str) -> shapely.Polygon:
    """Return the polygon with these corners, and refuse one that has no area or crosses itself."""
    polygon = shapely.Polygon(corners) if len(set(corners)) > 2 else shapely.Polygon()
    # The repair drops spikes, and turns a ring that touches itself into a hole. Neither changes the area.
    pieces = polygons_in(shapely.make_valid(polygon))
    if not pieces:
        raise CaseError(Problem("encloses no area; give three or more corners that are not in line", key))
    if len(pieces) > 1 or not math.isclose(pieces[0].area, polygon.area, rel_tol=_SAME_AREA):
        point = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise CaseError(Problem(f"crosses itself at ({point}) mm; list its corners in order round the outline", key))
    return pieces[0]


def _sheet(fill: Fill, sheet: shapes.Sheet, chords: int, key: str) -> Region:
    """Build a sheet of even thickness about its path, with sharp or with rounded folds."""
    if len(set(sheet.path)) < 2:
        raise CaseError(Problem("has no length; give two or more different points", f"{key}.sheet.path"))
    if sheet.bend_radius:
        region = _bent_sheet(fill, sheet, chords, key)
        if region.outline.is_valid:
            return region
    else:
        is_closed = sheet.path[0] == sheet.path[-1] and len(set(sheet.path)) > 2
        path = shapely.LinearRing(sheet.path) if is_closed else shapely.LineString(sheet.path)
        band = path.buffer(sheet.thickness / 2, cap_style="flat", join_style="mitre", mitre_limit=_MITRE_LIMIT)
        if len(pieces := polygons_in(band)) == 1:
            return Region(fill, pieces[0], key)
    raise CaseError(Problem("doubles back on itself; keep its runs a thickness apart", f"{key}.sheet.path"))


def _bent_sheet(fill: Fill, sheet: shapes.Sheet, chords: int, key: str) -> Region:
    """Build a sheet with rounded folds. Points and directions are complex numbers, x + iy.

    A bend of radius R that turns by θ replaces a length R·tan(θ/2) of each of the two straight runs that it joins.
    """
    points = shapely.get_coordinates(shapely.LineString(sheet.path).simplify(ROUND_OFF)) @ (1, 1j)
    is_closed = len(points) > 3 and sheet.path[0] == sheet.path[-1]
    radius = (sheet.bend_radius or 0) + sheet.thickness / 2
    runs = np.diff(points)
    headings = runs / np.abs(runs)
    turns = np.angle(headings / np.roll(headings, 1))  # at the start of each run, positive to the left
    turns[0] *= is_closed
    setbacks = radius * np.tan(np.abs(turns) / 2)
    for start in points[:-1][setbacks + np.roll(setbacks, -1) > np.abs(runs) + ROUND_OFF]:
        message = f"is too large for the run that starts at ({start.real:g}, {start.imag:g}) mm"
        raise CaseError(Problem(message, f"{key}.sheet.bend_radius"))
    faces, arcs = [], []
    for offset in (sheet.thickness / 2, -sheet.thickness / 2):
        face = []
        for start, heading, turn, setback in zip(points, headings, turns, setbacks, strict=False):
            if not turn:
                face.append(start + 1j * heading * offset)
                continue
            side = math.copysign(1, turn)
            to_centre, face_radius = 1j * heading * side, radius - offset * side
            angles = np.linspace(-turn, 0, 1 + math.ceil(abs(turn) / math.tau * chords - ROUND_OFF))
            bend = start + heading * setback + radius * to_centre - face_radius * to_centre * np.exp(1j * angles)
            face += bend.tolist()
            arcs += [(a.real, a.imag, b.real, b.imag, -side / face_radius) for a, b in pairwise(bend)]
        if not is_closed:
            face.append(points[-1] + 1j * headings[-1] * offset)
        faces.append([(corner.real, corner.imag) for corner in face])
    outline = shapely.Polygon(faces[0] + faces[1][::-1])
    if is_closed:
        hole, shell = sorted(faces, key=lambda face: shapely.Polygon(face).area)
        outline = shapely.Polygon(shell, [hole])
    return Region(fill, shapely.remove_repeated_points(outline, ROUND_OFF), key, arcs=np.reshape(arcs, (-1, 5)))
