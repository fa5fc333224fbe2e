"""`geometry.png` of a meshed model."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle
from string import ascii_uppercase

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.grid import Grid
from coldbridge.geometry.form import Geometry
from coldbridge.i18n import translate
from coldbridge.output.palette import COLD, INK, LINE_COLOURS, WARM
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.materials import colours_of, material_keys
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.assembly import draw_assembly
from coldbridge.output.pictures.meshed.close_ups import (
    MOST_CLOSE_UPS,
    chosen_cuts,
    cut_in_words,
    detail_of,
    insets_of_cuts,
)
from coldbridge.output.pictures.meshed.cut import Cut, whole
from coldbridge.output.pictures.meshed.slices import slice_through
from coldbridge.output.pictures.meshed.spots import Spot, spots_of
from coldbridge.output.pictures.meshed.view import PROBE, View, adiabatic_keys
from coldbridge.output.pictures.notes import environment_words
from coldbridge.solving.on_mesh import Meshed

_MOST_NAMED_PROBES = 40


def model_sheet(case: Case, geometry: Geometry, meshed: Meshed) -> Canvas:
    """A 2D model whole and close up, or three cuts through the smallest part of a 3D one."""
    grid, sheet = Grid(Space(meshed.mesh, 2 if meshed.mesh.is_curved else 1)), Canvas()
    size = " × ".join(number(round(extent, 2)) for extent in np.ptp(grid.points, axis=0))
    remark = translate("{0}D model, {1} mm", grid.dimension, size)
    sheet.heading(case.title or translate("Geometry"), remark)
    colours = _environment_colours(meshed)
    faces: dict[str, Floats] = {}
    for name, colour in colours.items():
        own = grid.points[grid.surface(name)]
        faces[colour] = np.vstack([faces[colour], own]) if colour in faces else own
    sheet.legend(material_keys(meshed.physics.media))
    keys = [
        Key(environment_words(name, case.environments[name]), colour, {"linewidth": 4})
        for name, colour in colours.items()
    ]
    keys += adiabatic_keys(grid)
    probe = translate("probe") if grid.dimension == 2 else translate("probe, seen along the cut's normal")
    sheet.legend([*keys, Key(probe, INK, PROBE)] if meshed.probes else keys)
    if grid.dimension == 3:
        draw_assembly(sheet, meshed, list(colours))
    (_draw_section if grid.dimension == 2 else _draw_cuts)(sheet, geometry, meshed, grid, faces)

    def cut_at(point: Floats, normal: int) -> Cut:
        cut = (
            whole(meshed, grid, {}, faces)
            if grid.dimension == 2
            else slice_through(meshed, grid, point, normal, {}, faces)
        )
        return replace(cut, stacked=False)

    draw_rows(sheet, list(chosen_cuts(case.output.views, meshed, cut_at, lambda view: _paint(view, meshed))))
    sheet.top += 0.1
    return sheet


def _environment_colours(meshed: Meshed) -> dict[str, str]:
    """Red for the warmest and blue for the coldest."""
    airs = {condition.name: condition.air for condition in meshed.physics.conditions if condition.temperature}
    ends = {min(airs, key=airs.__getitem__): COLD, max(airs, key=airs.__getitem__): WARM}
    others = cycle(LINE_COLOURS)
    return {condition.name: ends.get(condition.name) or next(others) for condition in meshed.physics.conditions}


def _paint(view: View, meshed: Meshed, spots: Iterable[Spot] = ()) -> None:
    """Probes that the close-up of one of `spots` names are only marked."""
    view.paint_materials(colours_of(meshed.physics.media))
    points = {name: 1000 * point for name, point in meshed.probes.items()}
    places = {name: view.mark(point, INK, PROBE) for name, point in points.items()}
    for name, place in list(places.items())[:_MOST_NAMED_PROBES]:
        if place is not None and not any(spot.holds(points[name]) for spot in spots):
            view.labels.beside(fitted(name, 1.2), place)
    view.name_materials()


def _draw_section(sheet: Canvas, geometry: Geometry, meshed: Meshed, grid: Grid, faces: dict[str, Floats]) -> None:
    cut = replace(whole(meshed, grid, {}, faces), stacked=False)
    lettered: dict[str, Spot] = dict(
        zip(ascii_uppercase[:MOST_CLOSE_UPS], spots_of(geometry, meshed, cut, [], None), strict=False)
    )

    def paint_whole(view: View) -> None:
        for letter, spot in lettered.items():
            view.frame(spot.window, letter)
        _paint(view, meshed, lettered.values())

    insets = []
    for letter, spot in lettered.items():
        insets.append(Inset(f"{letter}: {spot.words}", spot.of(cut), spot.window, lambda view: _paint(view, meshed)))
        insets += detail_of(
            meshed, spot.of(cut), spot.window, spot.foot, translate("{0}, enlarged", letter), spot.liner
        )
    if not insets and geometry.module:
        for y, words in ((0, translate("Inner skin")), (geometry.module.depth, translate("Outer skin"))):
            insets += detail_of(meshed, cut, cut.bounds, np.array([0, y]), words)
    draw_rows(sheet, draw_main(sheet, Inset(translate("Section"), cut, cut.bounds, paint_whole), insets)[1])


def _draw_cuts(sheet: Canvas, geometry: Geometry, meshed: Meshed, grid: Grid, faces: dict[str, Floats]) -> None:
    point = _point_of_interest(meshed)
    cuts = (replace(slice_through(meshed, grid, point, normal, {}, faces), stacked=False) for normal in (2, 0, 1))
    insets = insets_of_cuts(sheet, cuts, point, lambda view: _paint(view, meshed))
    first, foot = insets[0], np.array([point[0], 0 if geometry.module else point[1]])
    words = translate("{0}, enlarged", cut_in_words(first.cut, point))
    draw_rows(sheet, [*insets, *detail_of(meshed, first.cut, first.window, foot, words)])


def _point_of_interest(meshed: Meshed) -> Floats:
    """In the solid, near the middle of the most compact region or material, mm."""
    mesh = meshed.mesh
    boxes = [region.bounds for region in meshed.regions if region.fill.solid]
    boxes = boxes or [1000 * mesh.bounds(np.flatnonzero(mesh.parts == part)) for part in np.unique(mesh.parts)]
    middle = min(boxes, key=lambda box: np.sort(np.ptp(box, axis=0))[1:].prod()).mean(axis=0)
    (cell, _), distance = mesh.locate(middle / 1000)
    return np.asarray(middle if distance < 1e-9 else 1000 * mesh.centres[cell])
