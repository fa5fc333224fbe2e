"""`section.png` of a fire shows the temperature field at the reported times."""

import numpy as np

from coldbridge.arrays import Floats, evenly_spaced_indices
from coldbridge.i18n import translate, unit_symbol
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import LINE_COLOURS
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_rows
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.pictures.scale import Scale
from coldbridge.reading.units import describe_duration

_MOST_MOMENTS = 6


def draw_moments(outcome: Outcome) -> Canvas:
    """Draw the field at each reported time. A wall is shown around the hottest point of its unexposed face."""
    result = outcome.solution.transient
    assert result and outcome.case.transient
    frames = result.history.frames
    reported = np.array([time for time in outcome.case.transient.report_at or () if time] or [max(frames)])
    fields = {}
    for time in reported[evenly_spaced_indices(len(reported), _MOST_MOMENTS)].tolist():
        fields[time] = frames[min(frames, key=lambda frame_time: abs(frame_time - time))].astype(float)
    captions = [translate("After {time}", time=describe_duration(time)) for time in fields]
    canvas = Canvas.with_heading(outcome.case.title or translate("Section"), translate("The field through time"))
    if outcome.solution.dimension == 1:
        _draw_profiles(canvas, 1000 * result.grid.space.points[:, 0], captions, list(fields.values()))
        return canvas

    system = result.history.system
    unexposed_face = system.boundary.faces[int(result.history.series["mean"][:, -1].argmin())]
    hottest = unexposed_face.lowest(-fields[max(fields)]).read(1000 * system.space.points)
    scale = Scale.covering(np.array(list(fields.values())), outcome.case.output)
    scale.draw(canvas, translate("Temperature, {unit:°C}"), [])

    def paint(view: View) -> None:
        view.paint_temperatures(scale)
        view.label_isotherms()
        view.label_materials()

    insets = []
    for caption, field in zip(captions, fields.values(), strict=True):
        slicer = Slicer(outcome.on_mesh.meshed, result.grid, {"temperature": field}, up=outcome.case.output.up)
        cut = slicer.cut_through(hottest, normal=2)
        insets.append(Inset(caption, cut, cut.window_around(hottest[:2]) if cut.is_slender else cut.bounds, paint))
    draw_rows(canvas, insets)
    return canvas


def _draw_profiles(canvas: Canvas, depths: Floats, captions: list[str], fields: list[Floats]) -> None:
    """Draw each field of a layered wall, °C, as a curve against the depths of its nodes, mm."""
    canvas.legend(Key(caption, colour, {}) for caption, colour in zip(captions, LINE_COLOURS, strict=False))
    axes = canvas.axes(canvas.next_box(0.1, 3.5), f"y, {unit_symbol('mm')}", unit_symbol("°C"), grid=True)
    order = depths.argsort()
    for field, colour in zip(fields, LINE_COLOURS, strict=False):
        axes.plot(depths[order], field[order], color=colour)
    axes.margins(x=0)
    canvas.top += 4.0
