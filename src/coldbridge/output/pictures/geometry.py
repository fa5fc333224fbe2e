"""`geometry.png` of a meshed model."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle
from string import ascii_uppercase

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.fem.grid import Grid
from coldbridge.fem.space import Space
from coldbridge.output.palette import COLD, INK, LINE_COLOURS, WARM
from coldbridge.output.pictures.arrangement import Inset, draw_main, draw_rows
from coldbridge.output.pictures.close_ups import MOST_CLOSE_UPS, detail_of, insets_of_cuts
from coldbridge.output.pictures.cut import whole
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.materials import colours_of, material_keys
from coldbridge.output.pictures.notes import environment_words
from coldbridge.output.pictures.sheet import Key, Sheet, joined
from coldbridge.output.pictures.spots import Spot, spots_of
from coldbridge.output.pictures.view import PROBE, View
from coldbridge.solving.model import Model

_MOST_NAMED_PROBES = 40


def model_picture(case: Case, model: Model) -> bytes:
    """A 2D model whole and close up, or three cuts through the smallest part of a 3D one."""
    grid, sheet = Grid(Space(model.mesh, 1)), Sheet()
    size = " × ".join(number(round(each, 2)) for each in np.ptp(grid.points, axis=0))
    remark = joined([f"{grid.dimension}D model, {size} mm", "faces with no colour are adiabatic"])
    sheet.heading(case.title or "Geometry", remark)
    colours = _environment_colours(model)
    faces: dict[str, Floats] = {}
    for name, colour in colours.items():
        own = grid.points[grid.surface(name)]
        faces[colour] = np.vstack([faces[colour], own]) if colour in faces else own
    sheet.legend(material_keys(model.physics.media))
    keys = [
        Key(environment_words(name, case.environments[name]), each, {"linewidth": 4}) for name, each in colours.items()
    ]
    sheet.legend(
        keys + [Key("probe" + ", seen along the cut's normal" * (grid.dimension == 3), INK, PROBE)] * bool(model.probes)
    )
    (_draw_section if grid.dimension == 2 else _draw_cuts)(sheet, case, model, grid, faces)
    sheet.top += 0.1
    return sheet.png()


def _environment_colours(model: Model) -> dict[str, str]:
    """Red for the warmest and blue for the coldest."""
    airs = {each.name: each.air for each in model.physics.conditions if each.temperature}
    ends = {min(airs, key=airs.__getitem__): COLD, max(airs, key=airs.__getitem__): WARM}
    others = cycle(LINE_COLOURS)
    return {each.name: ends.get(each.name) or next(others) for each in model.physics.conditions}


def _paint(view: View, model: Model, spots: Iterable[Spot] = ()) -> None:
    """Probes that the close-up of one of `spots` names are only marked."""
    view.paint_materials(colours_of(model.physics.media))
    points = {name: 1000 * point for name, point in model.probes.items()}
    places = {name: view.mark(point, INK, PROBE) for name, point in points.items()}
    for name, place in list(places.items())[:_MOST_NAMED_PROBES]:
        if place is not None and not any(spot.holds(points[name]) for spot in spots):
            view.labels.beside(fitted(name, 1.2), place)
    view.name_materials()


def _draw_section(sheet: Sheet, case: Case, model: Model, grid: Grid, faces: dict[str, Floats]) -> None:
    cut = replace(whole(model, grid, {}, faces), stacked=False)
    lettered: dict[str, Spot] = dict(
        zip(ascii_uppercase[:MOST_CLOSE_UPS], spots_of(case, model, cut, [], None), strict=False)
    )

    def paint_whole(view: View) -> None:
        for letter, spot in lettered.items():
            view.frame(spot.window, letter)
        _paint(view, model, lettered.values())

    insets = []
    for letter, spot in lettered.items():
        insets.append(Inset(f"{letter}: {spot.words}", spot.of(cut), spot.window, lambda view: _paint(view, model)))
        insets += detail_of(model, spot.of(cut), spot.window, spot.foot, f"{letter}, enlarged", spot.liner)
    if not insets and case.panel:
        for y, words in ((0, "Inner skin"), (case.panel.depth, "Outer skin")):
            insets += detail_of(model, cut, cut.bounds, np.array([0, y]), words)
    draw_rows(sheet, draw_main(sheet, Inset("Section", cut, cut.bounds, paint_whole), insets)[1])


def _draw_cuts(sheet: Sheet, case: Case, model: Model, grid: Grid, faces: dict[str, Floats]) -> None:
    from coldbridge.output.pictures.slices import slice_through

    point = _point_of_interest(model)
    cuts = (replace(slice_through(model, grid, point, normal, {}, faces), stacked=False) for normal in (2, 0, 1))
    insets = insets_of_cuts(sheet, cuts, point, lambda view: _paint(view, model))
    first, foot = insets[0], np.array([point[0], 0 if case.panel else point[1]])
    words = f"{first.words.partition(',')[0]}, enlarged"
    draw_rows(sheet, [*insets, *detail_of(model, first.cut, first.window, foot, words)])


def _point_of_interest(model: Model) -> Floats:
    """In the solid, near the middle of the most compact region or material, mm."""
    mesh = model.mesh
    boxes = [region.bounds for region in model.regions if region.fill.solid]
    boxes = boxes or [1000 * mesh.bounds(np.flatnonzero(mesh.parts == part)) for part in np.unique(mesh.parts)]
    middle = min(boxes, key=lambda box: np.sort(np.ptp(box, axis=0))[1:].prod()).mean(axis=0)
    (cell, _), distance = mesh.locate(middle / 1000)
    return np.asarray(middle if distance < 1e-9 else 1000 * mesh.centres[cell])
