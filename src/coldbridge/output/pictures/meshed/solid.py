"""`section.png` of a 3D model."""

import numpy as np

from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, INK, SURFACE_COLOUR_MAP
from coldbridge.output.pictures import notes
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.lettering import fit_text, number
from coldbridge.output.pictures.materials import material_keys
from coldbridge.output.pictures.meshed import close_ups
from coldbridge.output.pictures.meshed.arrangement import ABOVE, Inset, draw_main, draw_rows
from coldbridge.output.pictures.meshed.assembly import mean_normal
from coldbridge.output.pictures.meshed.cut import PLANE_AXES, Cut
from coldbridge.output.pictures.meshed.oblique import ObliqueView, camera_for, feature_edges, outward_triangles
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.spots import find_extra_cuts
from coldbridge.output.pictures.meshed.view import View, adiabatic_keys
from coldbridge.output.pictures.scale import Scale

_MOST_COLD_SPOTS, _ENLARGEMENT = 12, 4
_HEIGHT = 3.8
"""Inches."""
_SAME_SPOT = 1 / 50
"""Cold spots that lie closer together than this fraction of the model's size share one label. A judgement."""
_FACES_ONE_WAY = 0.05
"""A surface is a wall's face if two components of its mean normal are smaller than this. A judgement."""


def draw_solid(outcome: Outcome) -> Canvas:
    """Draw up to two warm surfaces, and under them cuts through the coldest point."""
    canvas = Canvas.with_heading(outcome.case.title or translate("3D model"), notes.steady_remark(outcome))
    _draw_surfaces(canvas, outcome, outcome.sides.shown[:2])
    canvas.top += 0.2
    _draw_slices(canvas, outcome)
    return canvas


def _format_temperature(temperature: float, scale: Scale) -> str:
    """Write a temperature with one decimal, or with two if the whole scale lies near 0 °C."""
    return number(temperature, 2 if abs(scale.edges).max() < 3 else 1, "°C")


def _draw_surfaces(canvas: Canvas, outcome: Outcome, sides: list[str]) -> None:
    """Draw two surfaces side by side, or one surface and a close-up of it."""
    readings = [outcome.solution.readings.surfaces[side] for side in sides]
    extremes = np.array([(reading.lowest, reading.highest) for reading in readings])
    scale = Scale.covering(extremes, colour_map=SURFACE_COLOUR_MAP)
    flag_keys = notes.flag_keys(outcome.flags)
    edges = [Key(translate("edge of {flag}", flag=key.label), key.colour, {"linewidth": 1.8}) for key in flag_keys]
    scale.draw(canvas, translate("Surface temperature, {unit:°C}"), [notes.coldest_key(), *edges])
    captions = [translate("Surface temperature, {side}", side=fit_text(side, 1.5)) for side in sides]
    if limits := notes.moisture_limits(outcome, sides[0]):
        captions[0] += "; " + ", ".join(notes.describe_limit(kind, limit) for kind, limit in limits.items())
    surfaces = [_Surface(outcome, side, scale) for side in sides]
    if len(surfaces) == 1 and np.ptp(surfaces[0].points, axis=0).min() < 1e-6:
        surfaces[0].draw_plan(canvas, captions[0])
        return
    for column, surface in enumerate(surfaces):
        surface.draw_oblique(canvas, column, captions[column])
    if len(surfaces) == 1:
        surfaces[0].draw_oblique(canvas, 1, translate("Around the coldest point"), is_close_up=True)
    canvas.top += ABOVE + _HEIGHT


class _Surface:
    """The triangles of one side, with points in mm and temperatures in °C, and what is to be marked on them."""

    def __init__(self, outcome: Outcome, side: str, scale: Scale) -> None:
        steady, meshed = outcome.on_mesh.steady, outcome.on_mesh.meshed
        system, space = steady.system, steady.system.space
        face = system.boundary.faces[[condition.name for condition in system.physics.conditions].index(side)]
        nodes, corners = np.unique(outward_triangles(space, face.groups)[0], return_inverse=True)
        self.points = 1000 * space.points[nodes]
        self.triangles = corners.reshape(-1, 3)
        self.temperatures = steady.field[nodes]
        self.normal = mean_normal(meshed, side)
        self.scale = scale
        self.up = outcome.case.output.up
        flags = [flag for flag in outcome.flags if flag.environment == side]
        self.flag_colours = {flag.threshold: FLAG_COLOURS[flag.kind] for flag in flags}
        reading = outcome.solution.readings.surfaces[side]
        self.cold_spots = [(reading.coldest_at, _format_temperature(reading.lowest, scale))]
        """The coldest point and its label, and then those of the other patches, whose colour may be hard to read."""
        least_distance = _SAME_SPOT * 1000 * np.ptp(meshed.mesh.bounds(), axis=0).max()
        for patch in sorted((flag.patch for flag in flags), key=lambda patch: patch.temperature):
            is_apart = all(np.linalg.norm(patch.at - point) > least_distance for point, _ in self.cold_spots)
            if is_apart and len(self.cold_spots) < _MOST_COLD_SPOTS:
                self.cold_spots.append((patch.at, _format_temperature(patch.temperature, scale)))

    def draw_oblique(self, canvas: Canvas, column: int, caption: str, is_close_up: bool = False) -> None:
        """Draw the surface at a slant, in one of two columns."""
        camera = camera_for(self.normal, self.points, self.up)
        frame = self.points
        if is_close_up:
            reach = np.ptp(self.points, axis=0).max() / (2 * _ENLARGEMENT)
            frame = self.cold_spots[0][0] + reach * np.vstack([camera[:2], -camera[:2]])
        box = canvas.next_box(ABOVE, _HEIGHT, column)
        canvas.caption(box, caption)
        view = ObliqueView(canvas, box, self.points, self.triangles, camera, frame)
        view.paint_temperatures(self.temperatures, self.scale)
        for level, colour in (dict.fromkeys(self.scale.isotherms.tolist(), INK) | self.flag_colours).items():
            view.draw_contour(self.temperatures, level, colour, 1.4 if level in self.flag_colours else 0.3)
        view.draw_lines(feature_edges(self.points, self.triangles), INK, 0.7)
        for index, (point, label) in enumerate(self.cold_spots):
            view.label_point(point, label, is_coldest=index == 0)
        if not is_close_up:
            view.draw_triad()

    def draw_plan(self, canvas: Canvas, caption: str) -> None:
        """Draw a plane surface from the front, with a close-up if its cold area is small."""
        normal = int(np.ptp(self.points, axis=0).argmin())
        points = self.points[:, PLANE_AXES[normal]]
        materials = np.zeros(len(self.triangles), int)
        cut = Cut(points, self.triangles, materials, [], {"temperature": self.temperatures}, normal, up=self.up)
        (coldest, coldest_label), *other_spots = self.cold_spots

        def paint(view: View) -> None:
            view.paint_temperatures(self.scale)
            for level, colour in self.flag_colours.items():
                view.draw_contour(level, colour, 1.8, zorder=4)
            view.mark_coldest(coldest, coldest_label)
            for point, label in other_spots:
                for place in view.labels.visible(view.place(point[None, cut.axes])):
                    view.labels.put_beside(label, place)
            view.label_isotherms()

        is_cold = self.temperatures <= self.temperatures.min() + 0.7 * np.ptp(self.temperatures)
        cold_size = np.ptp(points[is_cold], axis=0).max()
        insets = [Inset(caption, cut, cut.bounds, paint)]
        if 0 < cold_size < cut.size.min() / 3:
            window = cut.window_around(coldest[cut.axes], 1.3 * cold_size)
            insets.append(Inset(translate("Around the coldest point"), cut, window, paint))
        draw_rows(canvas, draw_main(canvas, insets[0], insets[1:])[1] if cut.is_slender else insets)


def _draw_slices(canvas: Canvas, outcome: Outcome) -> None:
    meshed, slicer = outcome.on_mesh.meshed, Slicer.of_steady_state(outcome)
    scale = Scale.covering(outcome.on_mesh.steady.field, outcome.case.output)
    keys = notes.flag_keys(outcome.flags) + adiabatic_keys(slicer.grid)
    scale.draw(canvas, translate("Temperature in the cuts, {unit:°C}"), keys)
    coldest, lowest = notes.coldest_point(outcome)

    def paint(view: View) -> None:
        view.paint_temperatures(scale)
        view.mark_coldest(coldest, _format_temperature(lowest, scale))
        view.label_isotherms()
        view.label_materials()

    # A cut that lies in the face of a wall would show nothing new.
    facing = np.abs(mean_normal(meshed, outcome.sides.shown[0]))
    is_wall = np.sort(facing)[1] < _FACES_ONE_WAY
    normals = [axis for axis in (2, 0, 1) if not (is_wall and axis == facing.argmax())]
    insets = close_ups.start_slices(canvas, slicer, coldest, normals, paint)
    for point, normal in find_extra_cuts(slicer, coldest, normals):
        insets.append(close_ups.slice_inset(slicer.cut_through(point, normal), point, paint))
    first = insets[0]
    caption = translate("{cut}: materials", cut=close_ups.describe_cut(first.cut))
    details = list(close_ups.material_detail(slicer, first, coldest[first.cut.axes], caption)) if is_wall else []
    draw_rows(canvas, insets + details)
    close_ups.draw_requested_views(canvas, outcome.case.output, slicer, paint)
    if details:
        canvas.legend(material_keys(meshed.physics.media))
