"""A small picture of one variant of a study."""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.output.outcome import Outcome
from coldbridge.output.pictures.cut import Cut, whole
from coldbridge.output.pictures.layers import joints_of, profile_of
from coldbridge.output.pictures.notes import coldest_point
from coldbridge.output.pictures.scale import Scale
from coldbridge.output.pictures.sheet import Box, Sheet
from coldbridge.output.pictures.spots import close_up_size, is_slender, spots_of, window_round
from coldbridge.output.pictures.view import View

_SIZE = np.array([3.2, 2.4])
"""Inches."""
_MARGIN = 0.04


def small_picture(outcome: Outcome, low: float, high: float) -> bytes:
    """True to scale, round the coldest point; the colours run from `low` to `high`, °C."""
    cut, window = _strip_of_wall(outcome) if outcome.solution.dimension == 1 else _main_bridge(outcome)
    extent = np.ptp(window, axis=0)
    extent = (extent / (_SIZE - 2 * _MARGIN)).max() * _SIZE
    sheet, scale = Sheet(_SIZE[0], top=_SIZE[1]), Scale.between(low, high, outcome.case.output)
    view = View(sheet, Box(0, 0, *_SIZE), cut, window.mean(axis=0) + np.outer([-0.5, 0.5], extent), ruled=False)
    view.paint_temperatures(scale)
    view.draw_isotherms(scale.isotherms)
    view.label_isotherms()
    return sheet.png()


def _main_bridge(outcome: Outcome) -> tuple[Cut, Floats]:
    result, field = outcome.solution.on_mesh, outcome.steady_field
    assert result and field
    coldest, values = coldest_point(outcome)[0], {"temperature": result.steady.field}
    if outcome.solution.dimension == 3:
        from coldbridge.output.pictures.slices import slice_through
        from coldbridge.output.pictures.solid import facing_of

        side = next(iter(outcome.solution.setting.warm_sides or outcome.solution.readings.surfaces))
        cut = slice_through(
            result.model, field.grid, coldest, 0 if abs(facing_of(outcome, side)[2]) > 0.9 else 2, values, {}
        )
        return cut, window_round(coldest[list(cut.axes)], close_up_size(cut.bounds), cut.bounds)
    cut = whole(result.model, field.grid, values, {})
    if spots := spots_of(outcome.case, result.model, cut, outcome.flags, coldest):
        spot = next((each for each in spots if each.holds(coldest)), spots[-1] if spots[-1].at_edge else spots[0])
        return spot.of(cut), spot.window
    middle = window_round(cut.bounds.mean(axis=0), np.ptp(cut.bounds, axis=0).min(), cut.bounds)
    return cut, middle if is_slender(cut.bounds) else cut.bounds


def _strip_of_wall(outcome: Outcome) -> tuple[Cut, Floats]:
    """Layers as a section, with the inner face at the bottom like a panel's."""
    wall, depths, temperatures = profile_of(outcome)
    depths, first = np.unique(depths.round(9), return_index=True)
    points = np.column_stack([np.tile([-depths[-1], depths[-1]], len(depths)), depths.repeat(2)])
    triangles = (2 * np.arange(len(depths) - 1)[:, None, None] + [[0, 1, 3], [0, 3, 2]]).reshape(-1, 3).astype(int)
    layers = np.searchsorted(joints_of(wall.slabs), (depths[1:] + depths[:-1]) / 2).repeat(2) - 1
    names = [slab.medium.name for slab in wall.slabs]
    cut = Cut(points, triangles, layers, names, {"temperature": temperatures[first].repeat(2)})
    return cut, cut.bounds * (0.5, 1)
