"""One rectangle of a cut, drawn on a sheet."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from coldbridge.arrays import Floats
from coldbridge.fem.grid import Grid
from coldbridge.i18n import translate
from coldbridge.output.palette import ADIABATIC_COLOUR, FREEZING, INK
from coldbridge.output.pictures.canvas import Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.meshed.cut import Cut, level_line
from coldbridge.output.pictures.scale import ISOTHERM, ZERO_ISOTHERM, Scale

COLDEST: dict[str, Any] = {"marker": "v", "markersize": 6, "markeredgecolor": INK, "linestyle": "none"}
PROBE: dict[str, Any] = {"marker": "o", "markersize": 4.5, "markeredgecolor": "white", "linestyle": "none"}
_FLOW_LINE: dict[str, Any] = {"color": "#3d4654", "linewidth": 0.5, "alpha": 0.45}
_BAND = 2.6
"""pt; the width of each band along a surface."""
_TRIED = 150
"""How many places are tried for a label."""


def adiabatic_keys(grid: Grid) -> list[Key]:
    return [Key(translate("adiabatic"), ADIABATIC_COLOUR, {"linewidth": 4})] if len(grid.adiabatic) else []


def margin_for(cut: Cut) -> float:
    """The inches round a solid that its bands need."""
    return 0.07 + (len(cut.bands) if cut.stacked else 1.5) * _BAND / 72


def draw_segments(axes: Axes, segments: Floats, color: str, **keywords: Any) -> None:
    """[segment, end, axis] as one path, which is far quicker than a line each."""
    if len(segments):
        codes = np.tile([Path.MOVETO, Path.LINETO], len(segments))
        path = Path(segments.reshape(-1, 2), codes)
        axes.add_artist(PathPatch(path, fill=False, edgecolor=color, snap=False, **{"capstyle": "round"} | keywords))


class View:
    """Shows `window`, the least and the greatest corner in mm, with room for bands where the solid ends."""

    def __init__(self, sheet: Canvas, box: Box, cut: Cut, window: Floats, ruled: bool = True) -> None:
        margin = margin_for(cut) if ruled else 0.0
        padding = margin * np.ptp(window, axis=0) / (np.array([box.width, box.height]) - 2 * margin)
        self.window = np.array([window[0] - padding, window[1] + padding])
        # A little more than is shown, so that the rim of what is kept never shows as an outline.
        self.box, self.cut = box, cut.within(self.window + np.outer([-0.01, 0.01], np.ptp(self.window, axis=0)))
        in_metres = np.abs(window[:, 1]).max() > 9000  # such numbers would run into the axis's name
        across, up = (f"{'xyz'[axis]}, {'m' if in_metres else 'mm'}" if ruled else "" for axis in cut.axes)
        self.axes = sheet.axes(box, across, up, per=1000 if in_metres else 1)
        self.axes.set(xlim=self.window[:, 0], ylim=self.window[:, 1])
        if not ruled:
            self.axes.set_axis_off()
        self.labels = Labels(self.axes, box)
        self._isotherms: dict[float, Floats] = {}
        draw_segments(self.axes, self.cut.outlines, INK, linewidth=0.7, zorder=5)
        self.labels.avoid(self.cut.outlines)
        # Bands lie under the solid, each wider than the last, so they show side by side outside it.
        for index, (colour, segments) in enumerate(cut.bands.items()):
            width = 2 * _BAND * (index + 1 if cut.stacked else 1.5) + 0.7
            draw_segments(self.axes, segments, colour, linewidth=width, capstyle="butt", zorder=0.9 - index / 1000)
        draw_segments(self.axes, cut.adiabatic, ADIABATIC_COLOUR, linewidth=2 * _BAND, capstyle="butt", zorder=0.8)

    def paint_materials(self, colours: Mapping[str, str]) -> None:
        for index in np.unique(self.cut.materials):
            corners = self.cut.points[self.cut.triangles[self.cut.materials == index]]
            path = Path.make_compound_path_from_polys(corners)
            colour = colours[self.cut.names[index]]
            self.axes.add_artist(
                PathPatch(path, facecolor=colour, linewidth=0, antialiased=False, snap=False, zorder=1)
            )

    def paint_temperatures(self, scale: Scale) -> None:
        low, high = scale.edges[[0, -1]]
        values = np.clip(self.cut.values["temperature"], low + 1e-9 * (high - low), high - 1e-9 * (high - low))
        triangulation = Triangulation(self.cut.points[:, 0], self.cut.points[:, 1], self.cut.triangles)
        self.axes.tricontourf(
            triangulation, values, scale.edges, colors=scale.band_colours, antialiased=False, zorder=1
        )

    def trace(self, level: float, **keywords: Any) -> Floats:
        """Draw one isotherm, °C, and give its segments."""
        segments = level_line(self.cut.points, self.cut.triangles, self.cut.values["temperature"], level)[0]
        draw_segments(self.axes, segments, **keywords)
        return segments

    def draw_isotherms(self, levels: Floats) -> None:
        for level in levels.tolist():
            self._isotherms[level] = self.trace(level, zorder=3, **(ISOTHERM if level else ZERO_ISOTHERM))

    def draw_flow_lines(self, step: float, not_in: Collection[str] = ()) -> None:
        """With `step` W/m between each two. They start half a step in, so that none runs along an adiabatic edge."""
        stream = self.cut.values["stream"]
        triangles = self.cut.triangles[~np.isin(self.cut.names, list(not_in))[self.cut.materials]]
        for level in step * (np.arange(np.floor(stream.min() / step), stream.max() / step - 0.51) + 0.5):
            segments = level_line(self.cut.points, triangles, stream, level)[0]
            draw_segments(self.axes, segments, capstyle="butt", zorder=2, **_FLOW_LINE)

    def label_isotherms(self) -> None:
        """Each once, 0 °C first, in a row near one end of the view as far as there is room."""
        lines = {level: self.labels.along(segments, 0.04) for level, segments in self._isotherms.items()}
        spread = sum((np.ptp(self.labels.inches(line), axis=0) for line in lines.values() if len(line)), np.zeros(2))
        axis = int(spread.argmax())
        # Lines that turn a corner crowd together near the ends of both axes.
        share = 0.14 if spread.min() < 0.6 * spread.max() else 0.55
        wanted = share * (self.box.width, self.box.height)[axis]
        for level in sorted(lines, key=lambda level: (level != 0, level)):
            places = lines[level][:: 1 + len(lines[level]) // (3 * _TRIED)]
            places = places[np.argsort(np.abs(self.labels.inches(places)[:, axis] - wanted), kind="stable")]
            words, size, colour = (number(level), 7, INK) if level else ("0 °C", 8, FREEZING)
            # Only a line that matters is worth hiding a piece of outline for.
            matters = not level or (len(lines[level]) > 40 and self.box.height > 2)
            if not self.labels.on(words, places, size=size, colour=colour) and matters:
                self.labels.on(words, places, over_lines=True, size=size, colour=colour)

    def name_materials(self) -> None:
        """In the material where the name fits, and else beside it."""
        cut, random = self.cut, np.random.default_rng(0)
        self._name_liners()
        outline = KDTree(self.labels.inches(np.vstack([self.labels.along(cut.outlines, 0.005), self.window])))
        centre = self.window[0] + (0.72, 0.55) * np.ptp(self.window, axis=0)
        for index in np.unique(cut.materials)[:30]:
            own = np.flatnonzero(cut.materials == index)
            chosen = random.choice(own, 2 * _TRIED, p=cut.areas[own] / cut.areas[own].sum())
            weights = random.dirichlet(np.ones(3), len(chosen))
            places = self.labels.visible(np.einsum("pc,pca->pa", weights, cut.points[cut.triangles[chosen]]))
            distances = np.linalg.norm(self.labels.inches(places) - self.labels.inches(centre), axis=1)
            places, name = places[np.argsort(distances)], fitted(cut.names[index], 1.5)
            if not self.labels.on(name, places, style="italic"):
                # The dot of the leader lies well within the material, or the name would seem its neighbour's.
                depths = outline.query(self.labels.inches(places))[0]
                places = places[depths >= 0.7 * depths.max(initial=0)]
                spread = places[:: 1 + len(places) // 8]
                any(self.labels.beside(name, place, least=0.2, style="italic") for place in spread)

    def _name_liners(self) -> None:
        """Those that show thick enough to hold the word."""
        shares = np.column_stack([np.linspace(0.85, 0.1, 16), np.full(16, 0.5)])
        for low, high in np.clip(self.cut.liners, *self.window):
            if (self.labels.inches(high) - self.labels.inches(low)).min() > 0.14:
                self.labels.on(translate("liner"), low + shares * (high - low), over_lines=True, style="italic")

    def mark(self, point: Floats, colour: str, marker: Mapping[str, Any]) -> Floats | None:
        """Mark a point of the model and give its place in the view, if it has one."""
        place = point[list(self.cut.axes)]
        if self.cut.at is not None and abs(point[3 - sum(self.cut.axes)] - self.cut.at) > 1 and marker is COLDEST:
            return None
        if place[0] > self.window[1, 0]:
            place[0] -= self.cut.period
        if not len(self.labels.visible(place[None])):
            return None
        self.axes.plot(*place, color=colour, zorder=7.5, **marker)
        self.labels.reserve(place)
        return place

    def mark_coldest(self, point: Floats, words: str) -> None:
        if (place := self.mark(point, "white", COLDEST)) is not None and words:
            self.labels.beside(words, place)

    def frame(self, window: Floats, letter: str) -> None:
        """Show where a close-up lies."""
        low, high = np.maximum(window[0], self.window[0]), np.minimum(window[1], self.window[1])
        outline = Rectangle(tuple(low), *(high - low), fill=False, edgecolor=INK, linewidth=0.8, linestyle=(0, (4, 2)))
        outline.set(zorder=6, clip_on=False)
        self.axes.add_artist(outline)
        shares = np.array([(across, up) for up in np.linspace(0.95, 0.3, 14) for across in np.linspace(0.05, 0.9, 14)])
        places = low + shares * (high - low)
        if not self.labels.on(letter, places, size=9, weight="bold"):
            self.labels.on(letter, places, over_lines=True, size=9, weight="bold")
