"""`geometry.png` of a meshed model."""

from collections.abc import Collection
from functools import partial
from itertools import cycle

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.grid import Grid
from coldbridge.geometry.form import Geometry
from coldbridge.i18n import translate
from coldbridge.output.palette import COLD, INK, LINE_COLOURS, WARM
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.lettering import fit_text, number
from coldbridge.output.pictures.materials import material_keys
from coldbridge.output.pictures.meshed import close_ups
from coldbridge.output.pictures.meshed.arrangement import Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.assembly import draw_assembly_views
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.spots import Spot, find_spots
from coldbridge.output.pictures.meshed.view import View, adiabatic_keys
from coldbridge.output.pictures.notes import environment_key
from coldbridge.solving.on_mesh import Meshed

_MOST_NAMED_PROBES = 40
_PROBE_MARKER = {"marker": "o", "markersize": 4.5, "markeredgecolor": "white", "linestyle": "none"}


def draw_model(case: Case, geometry: Geometry, meshed: Meshed) -> Canvas:
    """Draw a 2D model whole and close up, or a 3D model with three cuts through its most compact part."""
    grid = Grid(Space(meshed.mesh, 2 if meshed.mesh.is_curved else 1))
    size = " × ".join(number(round(extent, 2)) for extent in np.ptp(grid.points, axis=0))
    remark = translate("{dimension}D model, {size} {unit:mm}", dimension=grid.dimension, size=size)
    canvas = Canvas.with_heading(case.title or translate("Geometry"), remark)
    canvas.legend(material_keys(meshed.physics.media))
    colours = _environment_colours(meshed)
    keys = [environment_key(name, case.environments[name], colour) for name, colour in colours.items()]
    keys += adiabatic_keys(grid)
    if meshed.probes:
        label = translate("probe") if grid.dimension == 2 else translate("probe, projected onto the cut")
        keys.append(Key(label, INK, _PROBE_MARKER))
    canvas.legend(keys)

    bands = {}
    for colour in colours.values():  # the colours repeat if there are many environments
        bands[colour] = np.vstack([grid.points[grid.surface(name)] for name in colours if colours[name] == colour])
    slicer = Slicer(meshed, grid, bands=bands, bands_overlap=False, up=case.output.up)
    if grid.dimension == 2:
        _draw_section(canvas, geometry, slicer)
    else:
        draw_assembly_views(canvas, meshed, list(colours), case.output.up)
        _draw_slices(canvas, geometry, slicer)
    close_ups.draw_requested_views(canvas, case.output, slicer, partial(_paint, meshed))
    return canvas


def _environment_colours(meshed: Meshed) -> dict[str, str]:
    """Return a colour for each environment: red for the warmest, and blue for the coldest."""
    conditions = meshed.physics.conditions
    airs = {condition.name: condition.air for condition in conditions if condition.temperature}
    extremes = {min(airs, key=airs.__getitem__): COLD, max(airs, key=airs.__getitem__): WARM}
    spare_colours = cycle(LINE_COLOURS)
    return {condition.name: extremes.get(condition.name) or next(spare_colours) for condition in conditions}


def _paint(meshed: Meshed, view: View, spots: Collection[Spot] = ()) -> None:
    """Paint the materials and the probes. A probe in one of `spots` is only marked, since the close-up names it."""
    view.paint_materials(meshed.physics.media)
    places = {name: view.mark(1000 * point, INK, _PROBE_MARKER) for name, point in meshed.probes.items()}
    for name, place in list(places.items())[:_MOST_NAMED_PROBES]:
        if place is not None and not any(spot.contains(1000 * meshed.probes[name]) for spot in spots):
            view.labels.put_beside(fit_text(name, 1.2), place)
    view.label_materials()


def _draw_section(canvas: Canvas, geometry: Geometry, slicer: Slicer) -> None:
    cut, meshed = slicer.section, slicer.meshed
    lettered = dict(zip(close_ups.LETTERS, find_spots(geometry, slicer, [], None), strict=False))

    def paint_main(view: View) -> None:
        for letter, spot in lettered.items():
            view.frame_close_up(spot.window, letter)
        _paint(meshed, view, lettered.values())

    main = Inset(translate("Section"), cut, cut.bounds, paint_main)
    insets: list[Inset] = []
    for letter, spot in lettered.items():
        close_up = Inset(f"{letter}: {spot.title}", spot.cut, spot.window, partial(_paint, meshed))
        caption = translate("{view}, enlarged", view=letter)
        insets += [close_up, *close_ups.material_detail(slicer, close_up, spot.foot, caption, spot.liner_thickness)]
    if not insets and geometry.module:
        for y, caption in ((0, translate("Inner skin")), (geometry.module.depth, translate("Outer skin"))):
            insets += close_ups.material_detail(slicer, main, np.array([0, y]), caption)
    _, left_over = draw_main(canvas, main, insets)
    draw_rows(canvas, left_over)


def _draw_slices(canvas: Canvas, geometry: Geometry, slicer: Slicer) -> None:
    point = _point_of_interest(slicer.meshed)
    insets = close_ups.start_slices(canvas, slicer, point, (2, 0, 1), partial(_paint, slicer.meshed))
    foot = np.array([point[0], 0 if geometry.module else point[1]])
    caption = translate("{view}, enlarged", view=close_ups.describe_cut(insets[0].cut))
    draw_rows(canvas, [*insets, *close_ups.material_detail(slicer, insets[0], foot, caption)])


def _point_of_interest(meshed: Meshed) -> Floats:
    """Return a point in the solid, mm, near the middle of the region or material whose broadest face is smallest."""
    mesh = meshed.mesh
    boxes = [region.bounds for region in meshed.regions if region.fill.solid]
    if not boxes:
        boxes = [1000 * mesh.bounds(np.flatnonzero(mesh.parts == part)) for part in np.unique(mesh.parts)]
    middle = min(boxes, key=lambda box: np.sort(np.ptp(box, axis=0))[1:].prod()).mean(axis=0)
    (cell, _), distance = mesh.locate(middle / 1000)
    return np.asarray(middle if distance < 1e-9 else 1000 * mesh.centres[cell])
