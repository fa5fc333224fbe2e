"""One window of a cut, drawn on a canvas."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from coldbridge.arrays import Floats
from coldbridge.fem.grid import Grid
from coldbridge.i18n import translate, unit_symbol
from coldbridge.output.palette import ADIABATIC_COLOUR, FREEZING, INK
from coldbridge.output.pictures.canvas import Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fit_text, number
from coldbridge.output.pictures.materials import material_colours
from coldbridge.output.pictures.meshed.cut import Cut, contour_segments
from coldbridge.output.pictures.notes import COLDEST_MARKER
from coldbridge.output.pictures.scale import ISOTHERM_WIDTH, ZERO_ISOTHERM_WIDTH, Scale
from coldbridge.physics.media import Medium

_BAND_WIDTH = 2.6
"""The width of each band along a surface, pt."""
_CANDIDATES = 150
"""The places that are tried for a label number a small multiple of this."""
_ON_THE_CUT = 1.0
"""mm. A slice marks the coldest point only if it passes this near. A judgement."""


def adiabatic_keys(grid: Grid) -> list[Key]:
    """Return the legend entry for adiabatic faces, if the model has any."""
    return [Key(translate("adiabatic"), ADIABATIC_COLOUR, {"linewidth": 4})] if len(grid.adiabatic) else []


def band_margin(cut: Cut) -> float:
    """Return the margin, in inches, that the bands need around the solid."""
    return 0.07 + (len(cut.bands) if cut.bands_overlap else 1.5) * _BAND_WIDTH / 72


def draw_segments(axes: Axes, segments: Floats, colour: str, linewidth: float, **keywords: Any) -> None:
    """Draw segments, [segment, end, axis], as one path. That is far quicker than a line for each."""
    if len(segments):
        path = Path(segments.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(segments)))
        keywords.setdefault("capstyle", "round")
        axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, linewidth=linewidth, snap=False, **keywords))


class View:
    """A new view shows the outlines and the bands within a window. Its methods add the rest.

    The view is turned so that the cut's `up` points up. Its axes keep the model's numbers, so they may run backward.
    """

    def __init__(self, canvas: Canvas, box: Box, cut: Cut, window: Floats, show_axes: bool = True) -> None:
        margin = band_margin(cut) if show_axes else 0.0
        padding = margin * np.ptp(window, axis=0) / (box.size[cut.order] - 2 * margin)
        self._padded = np.array([window[0] - padding, window[1] + padding])
        # A little more is kept than is shown, so that the edge of what is kept never shows as an outline.
        kept = cut.within(self._padded + np.outer([-0.01, 0.01], np.ptp(self._padded, axis=0)))
        self.cut = cut = kept.as_shown()
        self.window = self.place(self._padded)
        self.box = box
        self._outlines = self.place(kept.outlines)
        # Numbers of five digits would run into the name of the axis.
        unit, divisor = ("m", 1000) if np.abs(self.place(window)[:, 1]).max() > 9000 else ("mm", 1)
        names = [f"{'xyz'[cut.axes[axis]]}, {unit_symbol(unit)}" if show_axes else "" for axis in cut.order]
        self.axes = canvas.axes(box, names[0], names[1], divisor=divisor)
        limits = np.where(cut.turning.sum(axis=1) > 0, self.window, self.window[::-1])
        self.axes.set(xlim=limits[:, 0], ylim=limits[:, 1])
        self.axes.axis(show_axes)
        self.labels = Labels(self.axes, box)
        self._isotherms: dict[float, Floats] = {}
        draw_segments(self.axes, self._outlines, INK, 0.7, zorder=5)
        self.labels.avoid(self._outlines)
        # Bands lie under the solid, each wider than the last, so they show side by side outside it.
        for index, (colour, segments) in enumerate(cut.bands.items()):
            width = 2 * _BAND_WIDTH * (index + 1 if cut.bands_overlap else 1.5) + 0.7
            draw_segments(self.axes, segments, colour, width, capstyle="butt", zorder=0.9 - index / 1000)
        draw_segments(self.axes, cut.adiabatic, ADIABATIC_COLOUR, 2 * _BAND_WIDTH, capstyle="butt", zorder=0.8)

    def place(self, points: Floats) -> Floats:
        """Convert points of the cut, […, axis], to places on the view's axes."""
        return points[..., self.cut.order]

    def paint_materials(self, media: Iterable[Medium]) -> None:
        """Fill each material with its colour. `media` are those of the whole model, so that all views agree."""
        cut, colours = self.cut, material_colours(media)
        for material in np.unique(cut.materials):
            path = Path.make_compound_path_from_polys(cut.points[cut.triangles[cut.materials == material]])
            fill = colours[cut.material_names[material]]
            self.axes.add_artist(PathPatch(path, facecolor=fill, linewidth=0, antialiased=False, snap=False, zorder=1))

    def paint_temperatures(self, scale: Scale) -> None:
        """Fill the cut with the colours of a scale, and draw the scale's isotherms."""
        low, high = scale.edges[[0, -1]]
        values = np.clip(self.cut.values["temperature"], low + 1e-9 * (high - low), high - 1e-9 * (high - low))
        triangles = Triangulation(self.cut.points[:, 0], self.cut.points[:, 1], self.cut.triangles)
        self.axes.tricontourf(triangles, values, scale.edges, colors=scale.band_colours, antialiased=False, zorder=1)
        self.draw_isotherms(scale.isotherms)

    def draw_contour(self, level: float, colour: str, linewidth: float, zorder: float) -> Floats:
        """Draw the contour of one temperature, °C, and return its segments."""
        segments = contour_segments(self.cut.points, self.cut.triangles, self.cut.values["temperature"], level)
        draw_segments(self.axes, segments, colour, linewidth, zorder=zorder)
        return segments

    def draw_isotherms(self, levels: Floats) -> None:
        """Draw isotherms, °C, and remember them for `label_isotherms`."""
        for level in levels.tolist():
            colour, width = (INK, ISOTHERM_WIDTH) if level else (FREEZING, ZERO_ISOTHERM_WIDTH)
            self._isotherms[level] = self.draw_contour(level, colour, width, zorder=3)

    def draw_flow_lines(self, step: float, skipped_materials: Collection[str] = ()) -> None:
        """Draw heat-flow lines `step` W/m apart. They start half a step in, so none runs along an adiabatic face."""
        cut, stream = self.cut, self.cut.values["stream"]
        triangles = cut.triangles[~np.isin(cut.material_names, list(skipped_materials))[cut.materials]]
        for level in step * (np.arange(np.floor(stream.min() / step), stream.max() / step - 0.51) + 0.5):
            segments = contour_segments(cut.points, triangles, stream, level)
            draw_segments(self.axes, segments, "#3d4654", 0.5, alpha=0.45, capstyle="butt", zorder=2)

    def label_isotherms(self) -> None:
        """Label each isotherm once, 0 °C first, in a row near one end of the view as far as there is room."""
        labels = self.labels
        lines = {level: labels.sample(segments, 0.04) for level, segments in self._isotherms.items()}
        spread = sum((np.ptp(labels.to_inches(line), axis=0) for line in lines.values() if len(line)), np.zeros(2))
        axis = int(spread.argmax())
        # Lines that turn a corner crowd together near the ends of both axes, so their row lies in the middle.
        row_position = self.box.size[axis] * (0.14 if spread.min() < 0.6 * spread.max() else 0.55)
        for level in sorted(lines, key=lambda level: (level != 0, level)):
            places = lines[level][:: 1 + len(lines[level]) // (3 * _CANDIDATES)]
            places = places[np.argsort(np.abs(labels.to_inches(places)[:, axis] - row_position), kind="stable")]
            if level == 0:
                labels.insist_on(number(0, unit="°C"), places, colour=FREEZING)
            elif len(lines[level]) > 40 and self.box.height > 2:  # only a long line is worth hiding an outline for
                labels.insist_on(number(level), places, size=7)
            else:
                labels.put_on(number(level), places, size=7)

    def label_materials(self) -> None:
        """Write each material's name in the material if it fits, and else beside it."""
        cut, labels = self.cut, self.labels
        self._label_liners()
        random = np.random.default_rng(0)
        outline = KDTree(labels.to_inches(np.vstack([labels.sample(self._outlines, 0.005), self.window])))
        preferred = self.box.size * (0.72, 0.55)
        for material in np.unique(cut.materials)[:30]:
            name = fit_text(cut.material_names[material], 1.5)
            # The places to try are spread at random over the material, evenly by area.
            triangles = np.flatnonzero(cut.materials == material)
            chosen = random.choice(triangles, 2 * _CANDIDATES, p=cut.areas[triangles] / cut.areas[triangles].sum())
            weights = random.dirichlet(np.ones(3), len(chosen))
            places = labels.visible(np.einsum("pc,pca->pa", weights, cut.points[cut.triangles[chosen]]))
            places = places[np.argsort(np.linalg.norm(labels.to_inches(places) - preferred, axis=1))]
            if labels.put_on(name, places, style="italic"):
                continue
            # The dot of the leader must lie well within the material, or the name would seem to be its neighbour's.
            clearances = outline.query(labels.to_inches(places))[0]
            places = places[clearances >= 0.7 * clearances.max(initial=0)]
            for place in places[:: 1 + len(places) // 8]:
                if labels.put_beside(name, place, gap=0.2, style="italic"):
                    break

    def _label_liners(self) -> None:
        """Label the liners that are drawn thick enough to hold the word."""
        fractions = np.linspace((0.85, 0.5), (0.1, 0.5), 16)
        for low, high in np.clip(self.cut.liners, *self.window):
            if abs(self.labels.to_inches(high) - self.labels.to_inches(low)).min() > 0.14:
                self.labels.put_on(translate("liner"), low + fractions * (high - low), over_lines=True, style="italic")

    def mark(self, point: Floats, colour: str, marker: Mapping[str, Any]) -> Floats | None:
        """Mark the projection of a point of the model. Return its place in the view, or None if it lies outside."""
        place = point[self.cut.axes]
        if place[0] > self._padded[1, 0]:
            place[0] -= self.cut.period
        place = self.place(place)
        if not len(self.labels.visible(place[None])):
            return None
        self.axes.plot(*place, color=colour, zorder=7.5, **marker)
        self.labels.reserve(place)
        return place

    def mark_coldest(self, point: Floats, label: str) -> None:
        """Mark the coldest point if it lies on the cut. The label may be empty."""
        if self.cut.offset is not None and abs(point[self.cut.normal] - self.cut.offset) > _ON_THE_CUT:
            return
        place = self.mark(point, "white", COLDEST_MARKER)
        if place is not None and label:
            self.labels.put_beside(label, place)

    def frame_close_up(self, window: Floats, letter: str) -> None:
        """Show where a close-up lies, with a dashed frame and its letter."""
        low, high = np.clip(self.place(window), *self.window)
        frame = Rectangle(tuple(low), *(high - low), fill=False, edgecolor=INK, linewidth=0.8, linestyle=(0, (4, 2)))
        frame.set(zorder=6, clip_on=False)
        self.axes.add_artist(frame)
        fractions = np.array([(x, y) for y in np.linspace(0.95, 0.3, 14) for x in np.linspace(0.05, 0.9, 14)])
        self.labels.insist_on(letter, low + fractions * (high - low), size=9, weight="bold")
