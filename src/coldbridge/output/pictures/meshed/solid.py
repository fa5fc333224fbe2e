"""`section.png` of a 3D model."""

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, INK, SURFACE_COLOUR_MAP
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas, Key
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.materials import material_keys
from coldbridge.output.pictures.meshed.arrangement import ABOVE, Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.assembly import draw_assembly, facing_of
from coldbridge.output.pictures.meshed.close_ups import (
    chosen_cuts,
    cut_in_words,
    detail_of,
    inset_round,
    insets_of_cuts,
)
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.oblique import Oblique, creases, eye_for, outward
from coldbridge.output.pictures.meshed.slices import PLANES, slice_through
from coldbridge.output.pictures.meshed.spots import is_slender, telling_cuts, window_round
from coldbridge.output.pictures.meshed.view import COLDEST, View, adiabatic_keys
from coldbridge.output.pictures.notes import (
    coldest_point,
    flag_keys,
    flag_shapes,
    limit_in_words,
    moisture_limits,
    steady_remark,
)
from coldbridge.output.pictures.scale import Scale

_MOST_SURFACES, _MOST_SPOTS, _ENLARGEMENT = 2, 11, 4


def solid_sheet(outcome: Outcome) -> Canvas:
    """The warm surfaces, and cuts through the coldest point."""
    sheet, sides = Canvas(), outcome.sides.shown[:_MOST_SURFACES]
    sheet.heading(outcome.case.title or translate("3D model"), steady_remark(outcome))
    _draw_surfaces(sheet, outcome, sides)
    sheet.top += 0.2
    _draw_cuts(sheet, outcome, facing_of(outcome.on_mesh.meshed, sides[0]))
    sheet.top += 0.1
    return sheet


def assembly_sheet(outcome: Outcome) -> Canvas:
    sheet = Canvas()
    sheet.heading(outcome.case.title or translate("3D model"), translate("The assembly, with its insulation removed"))
    sheet.top -= 0.2
    draw_assembly(sheet, outcome.on_mesh.meshed, list(outcome.sides.ends or outcome.sides.conditions))
    sheet.top += 0.1
    return sheet


def _in_degrees(temperature: float, scale: Scale) -> str:
    return f"{number(temperature, 2 if abs(scale.edges).max() < 3 else 1)} °C"


def _surface(outcome: Outcome, side: str) -> tuple[Floats, Integers, Floats]:
    """Its points, mm, its triangles, anticlockwise as seen from the air, and its temperatures, °C."""
    result = outcome.on_mesh
    system = result.steady.system
    face, points = (
        system.boundary.faces[[condition.name for condition in system.physics.conditions].index(side)],
        system.space.points,
    )
    cells = np.concatenate([facets.cells.repeat(len(facets.side.pieces)) for facets in face.groups])
    turned = outward(points[face.pieces], face.pieces, points[system.space.nodes[cells]].mean(axis=1))
    nodes, triangles = np.unique(turned, return_inverse=True)
    return 1000 * points[nodes], triangles.reshape(-1, 3), result.steady.field[nodes]


def _draw_surfaces(sheet: Canvas, outcome: Outcome, sides: list[str]) -> None:
    readings = [outcome.solution.readings.surfaces[side] for side in sides]
    low, high = min(reading.lowest for reading in readings), max(reading.highest for reading in readings)
    scale = Scale.between(low, high, colour_map=SURFACE_COLOUR_MAP)
    scale.draw_bar(sheet, translate("Surface temperature, °C"))
    limit_words = ", ".join(limit_in_words(*limit) for limit in moisture_limits(outcome, sides[0]).items())
    rims = [
        Key(translate("edge of {0}", key.words), key.colour, {"linewidth": 1.8}) for key in flag_keys(outcome.flags)
    ]
    sheet.legend([*scale.keys(), Key(translate("coldest point"), "white", COLDEST), *rims])
    top, height = sheet.top + ABOVE, 3.8
    captions = [translate("Surface temperature, {0}", fitted(side, 1.5)) for side in sides]
    captions[0] += f"; {limit_words}" * bool(limit_words)
    for index, (side, reading) in enumerate(zip(sides, readings, strict=True)):
        surface, facing = _surface(outcome, side), facing_of(outcome.on_mesh.meshed, side)
        contours = {flag.threshold: FLAG_COLOURS[flag.kind] for flag in outcome.flags if flag.environment == side}
        words = _in_degrees(reading.lowest, scale)
        if len(sides) == 1 and np.ptp(surface[0], axis=0).min() < 1e-6:
            _draw_plan(
                sheet,
                surface,
                scale,
                contours,
                reading.coldest_at,
                (captions[index], words),
                _other_cold_spots(outcome, side),
            )
            return
        points, triangles, temperatures = surface
        eye, edges = eye_for(facing, np.ptp(points, axis=0)), creases(points, triangles)
        reach = np.ptp(points, axis=0).max() / (2 * _ENLARGEMENT)
        near = reading.coldest_at + reach * np.vstack([eye[:2], -eye[:2]])
        views = {captions[index]: None} | ({translate("Round the coldest point"): near} if len(sides) == 1 else {})
        for column, (caption, frame) in enumerate(views.items(), start=index):
            box = Box(LEFT + column * (WIDTH + 0.2) / 2, top, (WIDTH - 0.2) / 2, height)
            sheet.caption(box, caption)
            view = Oblique(sheet, box, points, triangles, eye, frame)
            view.paint_temperatures(temperatures, scale)
            for level, colour in (dict.fromkeys(scale.isotherms.tolist(), INK) | contours).items():
                view.trace(temperatures, level, colour, 1.4 if level in contours else 0.3)
            view.draw(edges, linewidth=0.7)
            view.mark(reading.coldest_at, words, is_coldest=True)
            for at, temperature in _other_cold_spots(outcome, side):
                view.mark(at, _in_degrees(temperature, scale), is_coldest=False)
            if frame is None:
                view.draw_axes()
    sheet.top = top + height


def _other_cold_spots(outcome: Outcome, side: str) -> list[tuple[Floats, float]]:
    """The coldest point of each other flagged patch. A small one's colour cannot be read, so it gets its number."""
    coldest = outcome.solution.readings.surfaces[side].coldest_at
    apart, found = np.ptp(outcome.on_mesh.meshed.mesh.bounds(), axis=0).max() * 1000 / 50, [(coldest, 0.0)]
    for patch in sorted(
        (flag.patch for flag in outcome.flags if flag.environment == side), key=lambda own: own.temperature
    ):
        if all(np.linalg.norm(patch.at - at) > apart for at, _ in found):
            found.append((patch.at, patch.temperature))
    return found[1 : 1 + _MOST_SPOTS]


def _draw_plan(
    sheet: Canvas,
    surface: tuple[Floats, Integers, Floats],
    scale: Scale,
    contours: dict[float, str],
    coldest: Floats,
    words: tuple[str, str],
    others: list[tuple[Floats, float]],
) -> None:
    """A plane surface, whole and round its coldest point. `words` are the caption and that point's label."""
    points, triangles, temperatures = surface
    plane = PLANES[int(np.ptp(points, axis=0).argmin())]
    cut = Cut(points[:, plane], triangles, np.zeros(len(triangles), int), [], {"temperature": temperatures}, plane)

    def paint(view: View) -> None:
        view.paint_temperatures(scale)
        view.draw_isotherms(scale.isotherms)
        for level, colour in contours.items():
            view.trace(level, color=colour, linewidth=1.8, zorder=4)
        view.mark_coldest(coldest, words[1])
        for at, temperature in others:
            if len(place := view.labels.visible(at[None, list(plane)])):
                view.labels.beside(_in_degrees(temperature, scale), place[0])
        view.label_isotherms()

    size = np.ptp(cut.bounds, axis=0)
    cold = np.ptp(cut.points[temperatures <= temperatures.min() + 0.7 * np.ptp(temperatures)], axis=0).max()
    near = window_round(coldest[list(plane)], 1.3 * cold, cut.bounds)
    close_ups = [Inset(translate("Round the coldest point"), cut, near, paint)] * bool(0 < cold < size.min() / 3)
    whole = Inset(words[0], cut, cut.bounds, paint)
    if is_slender(cut.bounds):
        draw_rows(sheet, draw_main(sheet, whole, close_ups)[1])
    else:
        draw_rows(sheet, [whole, *close_ups])


def _draw_cuts(sheet: Canvas, outcome: Outcome, facing: Floats) -> None:
    result, field = outcome.on_mesh, outcome.on_mesh.field
    scale = Scale.between(field.temperature.min(), field.temperature.max(), outcome.case.output)
    scale.draw_bar(sheet, translate("Temperature in the cuts, °C"))
    sheet.legend([*scale.keys(), *flag_keys(outcome.flags), *adiabatic_keys(field.grid)])
    coldest, lowest = coldest_point(outcome)

    def paint(view: View) -> None:
        view.paint_temperatures(scale)
        view.draw_isotherms(scale.isotherms)
        view.mark_coldest(coldest, _in_degrees(lowest, scale))
        view.label_isotherms()
        view.name_materials()

    # A cut that lies in a wall's face shows nothing new.
    is_wall = np.sort(np.abs(facing))[1] < 0.05
    normals = [axis for axis in (2, 0, 1) if not (is_wall and axis == np.abs(facing).argmax())]
    values, patches = {"temperature": result.steady.field}, flag_shapes(outcome.flags)

    def cut_at(point: Floats, normal: int) -> Cut:
        return slice_through(result.meshed, field.grid, point, normal, values, patches)

    insets = insets_of_cuts(sheet, (cut_at(coldest, normal) for normal in normals), coldest, paint)
    for point, normal in telling_cuts(result.meshed, coldest, normals[0]):
        insets.append(inset_round(cut_at(point, normal), point, paint))
    first = insets[0]
    words, foot = translate("{0}: materials", cut_in_words(first.cut, coldest)), coldest[list(first.cut.axes)]
    details = list(detail_of(result.meshed, first.cut, first.window, foot, words)) if is_wall else []
    draw_rows(sheet, insets + details)
    draw_rows(sheet, list(chosen_cuts(outcome.case.output.views, result.meshed, cut_at, paint)))
    if details:
        sheet.legend(material_keys(result.meshed.physics.media))
