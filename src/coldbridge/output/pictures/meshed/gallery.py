"""A small picture of one variant of a study."""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.output.outcome import Outcome
from coldbridge.output.pictures.canvas import Box, Canvas
from coldbridge.output.pictures.meshed.assembly import facing_of
from coldbridge.output.pictures.meshed.cut import Cut, whole
from coldbridge.output.pictures.meshed.slices import slice_through
from coldbridge.output.pictures.meshed.spots import close_up_size, is_slender, spots_of, window_round
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.notes import coldest_point
from coldbridge.output.pictures.scale import Scale

_SIZE = np.array([3.2, 2.4])
"""Inches."""
_MARGIN = 0.04


def thumbnail(outcome: Outcome) -> bytes:
    """True to scale, round the coldest point. Coloured from air to air, so that all variants share one scale."""
    cut, window = _main_bridge(outcome)
    ends = np.append(outcome.on_mesh.field.temperature, list(outcome.sides.airs.values()))
    extent = np.ptp(window, axis=0)
    extent = (extent / (_SIZE - 2 * _MARGIN)).max() * _SIZE
    sheet, scale = Canvas(_SIZE[0], top=_SIZE[1]), Scale.between(ends.min(), ends.max(), outcome.case.output)
    view = View(sheet, Box(0, 0, *_SIZE), cut, window.mean(axis=0) + np.outer([-0.5, 0.5], extent), ruled=False)
    view.paint_temperatures(scale)
    view.draw_isotherms(scale.isotherms)
    view.label_isotherms()
    return sheet.png()


def _main_bridge(outcome: Outcome) -> tuple[Cut, Floats]:
    result, field = outcome.on_mesh, outcome.on_mesh.field
    coldest, values = coldest_point(outcome)[0], {"temperature": result.steady.field}
    if outcome.solution.dimension == 3:
        normal = 0 if abs(facing_of(result.meshed, outcome.sides.shown[0])[2]) > 0.9 else 2
        cut = slice_through(result.meshed, field.grid, coldest, normal, values, {})
        return cut, window_round(coldest[list(cut.axes)], close_up_size(cut.bounds), cut.bounds)
    cut = whole(result.meshed, field.grid, values, {})
    if spots := spots_of(outcome.solution.model.geometry, result.meshed, cut, outcome.flags, coldest):
        spot = next(
            (candidate for candidate in spots if candidate.holds(coldest)), spots[-1] if spots[-1].at_edge else spots[0]
        )
        return spot.of(cut), spot.window
    middle = window_round(cut.bounds.mean(axis=0), np.ptp(cut.bounds, axis=0).min(), cut.bounds)
    return cut, middle if is_slender(cut.bounds) else cut.bounds
