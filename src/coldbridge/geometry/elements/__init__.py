"""A detail of walls, roofs and floors along lines. `ends` joins them, `solids` builds them, `airs` surrounds them."""

from dataclasses import replace

import numpy as np

from coldbridge.case.elements import Element
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError, Problem
from coldbridge.geometry.elements.airs import air_regions
from coldbridge.geometry.elements.ends import join_ends
from coldbridge.geometry.elements.solids import panel_warnings, solid_regions
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout, build_layout, chords_per_circle
from coldbridge.geometry.regions.listed import listed_regions
from coldbridge.geometry.regions.region import Fill, Range
from coldbridge.geometry.regions.strip import Strip
from coldbridge.physics.media import Materials

_DIRECTION_DIGITS = 14
"""A direction is rounded to so many decimals, so that a right angle lies exactly along an axis."""


def geometry_of(case: Case, materials: Materials) -> Geometry:
    """Lay out the case's elements with their airs, and paint its regions over them."""
    assert case.elements
    axis, span = _extrusion(case.elements)
    strips = [_strip(table, f"elements.{index}", axis) for index, table in enumerate(case.elements)]
    joined = join_ends(strips, case.elements)
    solids = [region for element in joined for region in solid_regions(element)]
    solids = [replace(region, span=span, axis=axis) for region in solids]
    dimension = 3 if span else 2
    fits = all(table.dimension == dimension for table in case.regions)  # `build_layout` refuses those that do not
    listed = listed_regions(case.regions, chords_per_circle(case.accuracy, dimension))[0] if fits else []
    airs = air_regions(joined, solids, listed, case.accuracy.snap)
    warnings = tuple(warning for element in joined for warning in panel_warnings(element))
    base = Layout((*airs, *solids), warnings=warnings, elements=tuple(strips))
    return Geometry(build_layout(base, case.regions, case.accuracy, materials))


def _extrusion(tables: tuple[Element, ...]) -> tuple[int, Range | None]:
    """Return the axis and the range over which all elements are extruded. In 2D there is no range."""
    extrusions: list[tuple[int, Range | None]] = []
    for index, table in enumerate(tables):
        spans = enumerate((table.x, table.y, table.z))
        extrusions.append(next(((axis, (min(span), max(span))) for axis, span in spans if span), (2, None)))
        if extrusions[-1] != extrusions[0]:
            message = "is not extruded as elements.0 is; give all elements the same range of one axis, or none"
            raise CaseError(Problem(message, f"elements.{index}"))
    return extrusions[0]


def _strip(table: Element, key: str, axis: int) -> Strip:
    length = float(np.hypot(*table.run))
    along = np.round(np.divide(table.run, length), _DIRECTION_DIGITS)
    across = np.sign(table.inside_sine) * np.array([along[1], -along[0]])
    origin = np.array(table.start) - (table.face == "outer") * table.thickness * across
    inner = Fill(table.environments[0], solid=False, resistance=table.inner_surface_resistance)
    outer = Fill(table.environments[1], solid=False, resistance=table.outer_surface_resistance)
    return Strip(
        key, table.name, origin, along, across, (-table.overhang, length), table.thickness, (inner, outer), axis
    )
