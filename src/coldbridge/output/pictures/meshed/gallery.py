"""The small picture of one variant of a study."""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.output.outcome import Outcome
from coldbridge.output.pictures.canvas import Box, Canvas
from coldbridge.output.pictures.meshed.assembly import mean_normal
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.spots import find_spots
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.notes import coldest_point
from coldbridge.output.pictures.scale import Scale

_BOX, _MARGIN = Box(0, 0, 3.2, 2.4), 0.04
"""Inches."""


def render_thumbnail(outcome: Outcome) -> bytes:
    """Draw the main thermal bridge to scale, as PNG data. The colours run from air to air, so all variants agree."""
    cut, window = _main_bridge(outcome)
    temperatures = np.append(outcome.on_mesh.field.temperature, list(outcome.sides.airs.values()))
    size = _BOX.size[cut.order]
    extent = (np.ptp(window, axis=0) / (size - 2 * _MARGIN)).max() * size
    canvas = Canvas(_BOX.width, top=_BOX.height)
    view = View(canvas, _BOX, cut, window.mean(axis=0) + np.outer([-0.5, 0.5], extent), show_axes=False)
    view.paint_temperatures(Scale.covering(temperatures, outcome.case.output))
    view.label_isotherms()
    return canvas.png()


def _main_bridge(outcome: Outcome) -> tuple[Cut, Floats]:
    """Return the cut and the window that best show the coldest point."""
    slicer = Slicer.of_steady_state(outcome, show_flags=False)
    coldest, _ = coldest_point(outcome)
    if outcome.solution.dimension == 3:
        faces_along_z = abs(mean_normal(slicer.meshed, outcome.sides.shown[0])[2]) > 0.9
        cut = slicer.cut_through(coldest, normal=0 if faces_along_z else 2)
        return cut, cut.window_around(coldest[cut.axes])
    cut = slicer.section
    if spots := find_spots(outcome.solution.model.geometry, slicer, outcome.flags, coldest):
        fallback = spots[-1] if spots[-1].is_joint else spots[0]
        spot = next((spot for spot in spots if spot.contains(coldest)), fallback)
        return spot.cut, spot.window
    return cut, cut.window_around(cut.bounds.mean(axis=0), cut.size.min()) if cut.is_slender else cut.bounds
