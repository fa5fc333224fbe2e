"""`section.png` of a 2D model."""

from collections.abc import Iterator
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.materials import METAL_FROM
from coldbridge.i18n import translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.lettering import number
from coldbridge.output.pictures.materials import colours_of, material_keys
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.close_ups import MOST_CLOSE_UPS, chosen_cuts, detail_of
from coldbridge.output.pictures.meshed.cut import Cut, whole
from coldbridge.output.pictures.meshed.spots import Spot, is_slender, spots_of
from coldbridge.output.pictures.meshed.stream import stream_function
from coldbridge.output.pictures.meshed.surface_chart import draw_surface_chart
from coldbridge.output.pictures.meshed.view import COLDEST, View, adiabatic_keys
from coldbridge.output.pictures.notes import coldest_point, flag_keys, flag_shapes, steady_remark
from coldbridge.output.pictures.scale import Scale, round_levels
from coldbridge.solving.on_mesh import Meshed

_MOST_CHARTS = 3
_FLOW_LINES = 36
_ROUTES = {
    "shell": translatable("route through the shell: {0:.0f} mm, R = {1:.2f} m²·K/W"),
    "webs": translatable("route through the webs: {0:.0f} mm, R = {1:.2f} m²·K/W"),
}
_SUBTRACTED = ("#111111", "#12a150", "#7b2fbe")
_ROUTE_COLOURS = ("#111111", "#b5179e", "#0f8b8d")


def section_sheet(outcome: Outcome) -> Canvas:
    """The whole section, the warm surfaces' temperatures, and a close-up of each distinct bridge."""
    result, field = outcome.on_mesh, outcome.on_mesh.field
    values, sides = {"temperature": result.steady.field}, outcome.sides.judged
    step = 0.0
    if (stream := stream_function(result.steady, field.grid)) is not None:
        values["stream"] = stream - stream.min()
        step = round_levels(0, float(np.ptp(stream)), _FLOW_LINES)[0]
    cut = whole(result.meshed, field.grid, values, flag_shapes(outcome.flags))
    scale = Scale.between(field.temperature.min(), field.temperature.max(), outcome.case.output)
    coldest, lowest = coldest_point(outcome)
    is_uneven = bool(sides) and outcome.solution.readings.surfaces[sides[0]].highest - lowest > 0.01
    spots = spots_of(outcome.solution.model.geometry, result.meshed, cut, outcome.flags, coldest)
    lettered = dict(zip(ascii_uppercase[:MOST_CLOSE_UPS], spots, strict=False))

    is_wall = is_slender(cut.bounds)
    close_step = step / 5 if is_wall and any(not spot.at_edge for spot in spots) else step

    metals = [medium.name for medium in result.meshed.physics.media if medium.conductivity[1] >= METAL_FROM]

    def paint(view: View, is_whole: bool = False) -> None:
        view.paint_temperatures(scale)
        view.draw_isotherms(scale.isotherms)
        if "stream" in view.cut.values:
            # Closer lines would merge in a metal, and hide its colour.
            view.draw_flow_lines(*((step, []) if is_whole or close_step == step else (close_step, metals)))
        if is_uneven:
            view.mark_coldest(coldest, "" if is_whole and spots else f"{number(lowest, 1)} °C")
        if is_whole:
            for letter, spot in lettered.items():
                view.frame(spot.window, letter)
            for points, key in _routes(outcome):
                view.axes.plot(*points.T, color=key.colour, zorder=6, **key.line or {})
        view.label_isotherms()
        view.name_materials()

    sheet = Canvas()
    sheet.heading(outcome.case.title or translate("Section"), steady_remark(outcome))
    scale.draw_bar(sheet, translate("Temperature, °C"))
    keys = scale.keys()
    if step:
        words = translate("heat-flow lines, {0} W/m apart", number(step))
        if close_step != step:
            words = translate("heat-flow lines, {0} W/m apart ({1} in close-ups)", number(step), number(close_step))
        keys.append(Key(words, "#a0a5ad", {"linewidth": 0.7}))
    keys += [Key(translate("coldest point"), "white", COLDEST)] * is_uneven
    sheet.legend([*keys, *flag_keys(outcome.flags), *adiabatic_keys(field.grid), *(key for _, key in _routes(outcome))])
    insets = [Inset(f"{letter}: {spot.words}", spot.of(cut), spot.window, paint) for letter, spot in lettered.items()]
    details = [
        detail for letter, spot in lettered.items() for detail in _sheet_detail(result.meshed, cut, letter, spot)
    ]
    details = details[: len(insets) if len(insets) <= 3 else -len(insets) % 3]
    if not details and len(cut.names) > 1 and (len(insets) == 1 or not (insets or is_wall)):
        alone = (
            insets[0]
            if is_wall or (insets and np.ptp(cut.bounds) > 5 * np.ptp(insets[0].window, axis=0).max())
            else Inset("", cut, cut.bounds, paint)
        )
        details = [
            replace(alone, words=translate("Materials"), paint=lambda view: _paint_materials(view, result.meshed))
        ]
    left_out = len(spots) - len(lettered)
    caption = translate("Section ({0} more bridges have no close-up)", left_out) if left_out else translate("Section")
    main = Inset(caption, cut, cut.bounds, lambda view: paint(view, is_whole=True))
    box, rest = draw_main(sheet, main, insets + details)
    for side in sides[:_MOST_CHARTS]:
        draw_surface_chart(sheet, outcome, field.grid, cut, side, box)
    draw_rows(sheet, rest)
    draw_rows(sheet, list(chosen_cuts(outcome.case.output.views, result.meshed, lambda *_: cut, paint)))
    if details:
        sheet.legend(material_keys(result.meshed.physics.media))
    sheet.top += 0.1
    return sheet


def _paint_materials(view: View, meshed: Meshed) -> None:
    view.paint_materials(colours_of(meshed.physics.media))
    view.name_materials()


def _sheet_detail(meshed: Meshed, cut: Cut, letter: str, spot: Spot) -> Iterator[Inset]:
    return detail_of(
        meshed, spot.of(cut), spot.window, spot.foot, translate("{0}, enlarged: materials", letter), spot.liner
    )


def _routes(outcome: Outcome) -> Iterator[tuple[Floats, Key]]:
    bridge = outcome.case.bridge
    for index, plain in enumerate(outcome.solution.plains if bridge and not bridge.flanking else ()):
        if bridge and plain.lengths:
            face = plain.face(bridge.dimensions)
            words = translate("subtracted: U = {0:.3g} W/(m²·K) over {1:.5g} mm", plain.u_value, plain.lengths[face])
            points = plain.ends[face] + np.outer([0, plain.lengths[face]], plain.inward)
            yield (
                points,
                Key(words, _SUBTRACTED[index % len(_SUBTRACTED)], {"linewidth": 2.5, "linestyle": (0, (3, 1))}),
            )
    routes = outcome.figures.block.routes if outcome.figures.block else {}
    for index, (name, route) in enumerate(routes.items()):
        words = translate(_ROUTES[name], route.length, route.resistance)
        line = {"linewidth": 2.0, "linestyle": (0, (2.5, 1)) if index else "-"}
        yield np.array(route.points), Key(words, _ROUTE_COLOURS[index % len(_ROUTE_COLOURS)], line)
