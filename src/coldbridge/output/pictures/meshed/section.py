"""`section.png` of a 2D model."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.materials import METAL_CONDUCTIVITY
from coldbridge.i18n import translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.pictures import notes
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.lettering import number
from coldbridge.output.pictures.materials import material_keys
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.close_ups import LETTERS, draw_requested_views, material_detail
from coldbridge.output.pictures.meshed.flanking import draw_stretches, stretch_key
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.spots import Spot, find_spots
from coldbridge.output.pictures.meshed.stream import stream_function
from coldbridge.output.pictures.meshed.surface_chart import draw_surface_chart
from coldbridge.output.pictures.meshed.view import View, adiabatic_keys
from coldbridge.output.pictures.scale import Scale, round_levels
from coldbridge.output.summary.junctions import drawn_elements

_MOST_CHARTS, _MOST_FLOW_LINES = 3, 36
_SMALL_STRETCH = 0.08
"""A stretch that is shorter than this share of the section cannot be read in the main view."""
_ROUTE_LABELS = {
    "shell": translatable("route through the shell: {length:.0f mm}, R = {resistance:.2f m²·K/W}"),
    "webs": translatable("route through the webs: {length:.0f mm}, R = {resistance:.2f m²·K/W}"),
}


def draw_section(outcome: Outcome) -> Canvas:
    """Draw the whole section, the temperatures of the warm surfaces, and a close-up of each distinct thermal bridge."""
    meshed, field = outcome.on_mesh.meshed, outcome.on_mesh.field
    slicer = Slicer.of_steady_state(outcome)
    flow_step = 0.0
    if (stream := stream_function(outcome.on_mesh.steady, field.grid)) is not None:
        slicer.values["stream"] = stream - stream.min()
        flow_step = round_levels(0, float(np.ptp(stream)), _MOST_FLOW_LINES)[0]
    cut = slicer.section
    scale = Scale.covering(field.temperature, outcome.case.output)
    sides = outcome.sides.judged
    coldest, lowest = notes.coldest_point(outcome)
    is_uneven = sides and outcome.solution.readings.surfaces[sides[0]].highest - lowest > notes.UNIFORM_WITHIN
    spots = find_spots(outcome.solution.model.geometry, slicer, outcome.flags, coldest)
    lettered = dict(zip(LETTERS, spots, strict=False))
    routes, elements = list(_routes(outcome)), drawn_elements(outcome.figures)
    # Beside 20 m of soil a wall is too small to show where its stretch ends, so the close-ups show that.
    has_small_element = any((element.length or 0) < _SMALL_STRETCH * cut.size.max() for element in elements.values())
    # A close-up of a wall holds few of its heat-flow lines, so it gets more. In a metal those would merge.
    close_step = flow_step / 5 if cut.is_slender and not all(spot.is_joint for spot in spots) else flow_step
    metals = [medium.name for medium in meshed.physics.media if medium.conductivity[1] >= METAL_CONDUCTIVITY]

    def paint(view: View, is_main: bool = False) -> None:
        view.paint_temperatures(scale)
        if "stream" in view.cut.values:
            step = flow_step if is_main else close_step
            view.draw_flow_lines(step, skipped_materials=metals if step < flow_step else ())
        if is_uneven:
            view.mark_coldest(coldest, "" if is_main and spots else number(lowest, 1, "°C"))
        if is_main:
            for letter, spot in lettered.items():
                view.frame_close_up(spot.window, letter)
            for points, key in routes:
                view.axes.plot(*view.place(points).T, color=key.colour, zorder=6, **key.line or {})
        if is_main or has_small_element:
            draw_stretches(view, elements)
        view.label_isotherms()
        view.label_materials()

    keys = [_flow_line_key(flow_step, close_step)] if flow_step else []
    if is_uneven:
        keys.append(notes.coldest_key())
    keys += notes.flag_keys(outcome.flags) + adiabatic_keys(field.grid) + [key for _, key in routes]
    if elements:
        keys.append(stretch_key(outcome))
    canvas = Canvas.with_heading(outcome.case.title or translate("Section"), notes.steady_remark(outcome))
    scale.draw(canvas, translate("Temperature, {unit:°C}"), keys)

    caption = translate("Section")
    if left_out := len(spots) - len(lettered):
        caption = translate("Section ({number} more bridges have no close-up)", number=left_out)
    main = Inset(caption, cut, cut.bounds, partial(paint, is_main=True))
    close_ups = [Inset(f"{letter}: {spot.title}", spot.cut, spot.window, paint) for letter, spot in lettered.items()]
    material_views = _material_views(slicer, main, close_ups, spots)
    box, left_over = draw_main(canvas, main, close_ups + material_views)
    for side in sides[:_MOST_CHARTS]:
        draw_surface_chart(canvas, outcome, cut, side, box)
    draw_rows(canvas, left_over)
    draw_requested_views(canvas, outcome.case.output, slicer, paint)
    if material_views:
        canvas.legend(material_keys(meshed.physics.media))
    return canvas


def _flow_line_key(step: float, close_step: float) -> Key:
    """Return the legend entry for heat-flow lines, from their spacing in the section and in close-ups, W/m."""
    text = translatable("heat-flow lines, {step:.8g W/m} apart")
    if close_step != step:
        text = translatable("heat-flow lines, {step:.8g W/m} apart ({close_step:.8g W/m} in close-ups)")
    return Key(translate(text, step=step, close_step=close_step), "#a0a5ad", {"linewidth": 0.7})


def _material_views(slicer: Slicer, main: Inset, close_ups: list[Inset], spots: list[Spot]) -> list[Inset]:
    """Return the views that show materials: details of thin sheets, or else one plain view if a row has room."""
    cut = slicer.section
    details: list[Inset] = []
    for letter, close_up, spot in zip(LETTERS, close_ups, spots, strict=False):
        caption = translate("{letter}, enlarged: materials", letter=letter)
        details += material_detail(slicer, close_up, spot.foot, caption, spot.liner_thickness)
    if len(close_ups) > 3:
        details = details[: -len(close_ups) % 3]  # only as many as fill the last row
    has_room = len(close_ups) == 1 or not (close_ups or cut.is_slender)
    if details or len(cut.material_names) == 1 or not has_room:
        return details

    def paint(view: View) -> None:
        view.paint_materials(slicer.meshed.physics.media)
        view.label_materials()

    is_small_spot = close_ups and np.ptp(cut.bounds) > 5 * np.ptp(close_ups[0].window, axis=0).max()
    shown = close_ups[0] if cut.is_slender or is_small_spot else main
    return [shown._replace(caption=translate("Materials"), paint=paint)]


def _routes(outcome: Outcome) -> Iterator[tuple[Floats, Key]]:
    """Yield the points, mm, and the legend entry of each of a block's routes."""
    routes = outcome.figures.block.routes if outcome.figures.block else {}
    lines = [("#111111", "-"), ("#b5179e", (0, (2.5, 1)))]
    for (name, route), (colour, linestyle) in zip(routes.items(), lines, strict=False):
        label = translate(_ROUTE_LABELS[name], length=route.length, resistance=route.resistance)
        yield np.array(route.points), Key(label, colour, {"linewidth": 2.0, "linestyle": linestyle})
