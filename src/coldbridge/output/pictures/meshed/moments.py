"""`section.png` of a fire: the field at the reported times."""

import numpy as np

from coldbridge.arrays import Floats, evenly
from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import LINE_COLOURS
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas, Key
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_rows
from coldbridge.output.pictures.meshed.cut import Cut, whole
from coldbridge.output.pictures.meshed.slices import slice_through
from coldbridge.output.pictures.meshed.spots import close_up_size, is_slender, window_round
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.scale import Scale
from coldbridge.reading.units import time_in_words

_MOST = 6


def moments_sheet(outcome: Outcome) -> Canvas:
    """A wall is shown round the hottest point of its cold face."""
    result, sheet = outcome.solution.transient, Canvas()
    assert result and outcome.case.transient
    frames = result.history.frames
    asked = np.array([time for time in outcome.case.transient.report_at or () if time] or [max(frames)])
    asked = asked[evenly(len(asked), _MOST)]
    fields = {time: frames[min(frames, key=lambda own: abs(own - time))].astype(float) for time in asked.tolist()}
    sheet.heading(outcome.case.title or translate("Section"), translate("The field through time"))
    if outcome.solution.dimension == 1:
        _draw_profiles(sheet, 1000 * result.grid.space.points[:, 0], fields)
        return sheet
    system, last = result.history.system, fields[max(fields)]
    spot = system.boundary.faces[int(result.history.series["mean"][:, -1].argmin())].lowest(-last)
    point, meshed = spot.read(1000 * system.space.points), outcome.on_mesh.meshed
    scale = Scale.between(min(map(np.min, fields.values())), max(map(np.max, fields.values())), outcome.case.output)
    scale.draw_bar(sheet, translate("Temperature, °C"))
    sheet.legend(scale.keys())

    def cut_of(field: Floats) -> Cut:
        if outcome.solution.dimension == 2:
            return whole(meshed, result.grid, {"temperature": field}, {})
        return slice_through(meshed, result.grid, point, 2, {"temperature": field}, {})

    def paint(view: View) -> None:
        view.paint_temperatures(scale)
        view.draw_isotherms(scale.isotherms)
        view.label_isotherms()
        view.name_materials()

    insets = []
    for time, field in fields.items():
        window = (cut := cut_of(field)).bounds
        if is_slender(window):
            window = window_round(point[:2], close_up_size(window), window)
        insets.append(Inset(translate("After {0}", time_in_words(time)), cut, window, paint))
    draw_rows(sheet, insets)
    sheet.top += 0.1
    return sheet


def _draw_profiles(sheet: Canvas, depths: Floats, fields: dict[float, Floats]) -> None:
    keys = [
        Key(translate("After {0}", time_in_words(time)), colour, {})
        for time, colour in zip(fields, LINE_COLOURS, strict=False)
    ]
    sheet.legend(keys)
    axes, order = sheet.axes(Box(LEFT, sheet.top + 0.1, WIDTH, 3.5), "y, mm", "°C", grid=True), depths.argsort()
    for key, field in zip(keys, fields.values(), strict=False):
        axes.plot(depths[order], field[order], color=key.colour)
    axes.margins(x=0)
    sheet.top += 4.1
