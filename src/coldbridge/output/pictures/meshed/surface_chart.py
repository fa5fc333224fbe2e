"""The temperature along a warm side of a 2D model, against its limits."""

import math
from collections import defaultdict

import numpy as np
from matplotlib.colors import to_rgb

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.grid import Grid
from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, INK, MUTED
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.meshed.arrangement import ABOVE, BELOW
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.view import COLDEST, margin_for
from coldbridge.output.pictures.notes import limit_in_words, moisture_limits

_HEIGHT = 1.9


def draw_surface_chart(sheet: Canvas, outcome: Outcome, grid: Grid, cut: Cut, side: str, above: Box) -> None:
    """Where the surface runs along x, each point stands under its place in the section `above`."""
    surface, limits = outcome.solution.readings.surfaces[side], moisture_limits(outcome, side)
    if surface.highest - surface.lowest < 1e-9 and math.isinf(outcome.sides.conditions[side].coefficient):
        return
    chains = chains_of(grid.nodes[grid.surface(side)], cut.points)
    axis = _straight_axis(chains, cut.points, outcome.solution.readings.flat is not None)
    lines = [cut.points[chain] for chain in chains]
    positions = unrolled(lines) if axis is None else [line[:, axis] for line in lines]
    # The node that two fixed surfaces share has a temperature that is true of neither.
    temperatures = [np.clip(cut.values["temperature"][chain], surface.lowest, surface.highest) for chain in chains]
    is_aligned = axis == 0 and above.width > 5
    box = Box(above.left if is_aligned else LEFT, sheet.top + ABOVE, above.width if is_aligned else WIDTH, _HEIGHT)
    start, end = (", ".join(number(round(along, 1)) for along in point) for point in (lines[0][0], lines[-1][-1]))
    across = translate("along the surface from ({0}) to ({1}), mm", start, end) if axis is None else f"{'xy'[axis]}, mm"
    axes = sheet.axes(box, across, "°C", grid=True)
    sheet.caption(box, translate("Surface temperature, {0}", fitted(side)))
    sheet.top = box.bottom + BELOW

    ends = cut.bounds[:, 0] if is_aligned else np.array([min(map(min, positions)), max(map(max, positions))])
    padding = margin_for(cut) * np.ptp(ends) / (box.width - 2 * margin_for(cut))
    low, high = min([surface.lowest, *limits.values()]), max([surface.highest, *limits.values()])
    spare = max(0.17 * (high - low), 0.25)
    axes.set(xlim=(ends[0] - padding, ends[1] + padding), ylim=(low - spare, high + spare))
    labels = Labels(axes, box)
    own = {flag.kind: flag.threshold for flag in outcome.flags if flag.environment == side}
    # One line with gaps, since a surface may come in hundreds of pieces.
    x, y = (np.concatenate([np.append(part, np.nan) for part in parts]) for parts in (positions, temperatures))
    for kind, threshold in sorted(own.items(), key=lambda item: -item[1]):
        axes.fill_between(x, np.minimum(y, threshold), threshold, color=_tint(FLAG_COLOURS[kind]), linewidth=0)
    axes.plot(x, y, color=INK, linewidth=1.4, zorder=4)
    curve = np.stack([np.column_stack([x, y])[:-1], np.column_stack([x, y])[1:]], axis=1)
    labels.avoid(curve[np.isfinite(curve).all(axis=(1, 2))])
    for corner in _corners(lines, positions)[:20] if axis is None else ():
        axes.axvline(corner, color=MUTED, linewidth=0.6, linestyle=":")
    for kind, limit in limits.items():
        axes.axhline(limit, color=FLAG_COLOURS[kind], linewidth=1, linestyle=(0, (5, 2)), zorder=3)
        places = np.column_stack([ends[0] + np.linspace(0.08, 0.95, 40) * np.ptp(ends), np.full(40, limit)])
        words = limit_in_words(kind, limit)
        if not labels.on(words, places, colour=FLAG_COLOURS[kind]):
            labels.on(words, places, over_lines=True, colour=FLAG_COLOURS[kind])
    coldest = np.array([x[np.nanargmin(y)], surface.lowest])
    if surface.highest - surface.lowest < 0.01:
        labels.beside(f"{number(surface.lowest, 1)} °C", np.array([ends.mean(), surface.lowest]))
        return
    axes.plot(*coldest, color="white", zorder=7.5, **COLDEST)
    labels.beside(translate("coldest {0} °C", number(surface.lowest, 1)), coldest)


def chains_of(segments: Integers, points: Floats) -> list[Integers]:
    """The points of each connected run of segments, in order from its leftmost end."""
    neighbours = defaultdict(list)
    for first, second in segments.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    chains = []
    for start in sorted(neighbours, key=lambda node: (len(neighbours[node]) != 1, *points[node].round(6))):
        while neighbours[start]:
            chain = [start]
            while neighbours[chain[-1]]:
                chain.append(neighbours[chain[-1]].pop())
                neighbours[chain[-1]].remove(chain[-2])
            chains.append(np.array(chain))
    return chains


def unrolled(lines: list[Floats]) -> list[Floats]:
    """The distance of each point along lines that are laid end to end, mm."""
    found: list[Floats] = []
    for line in lines:
        steps = np.linalg.norm(np.diff(line, axis=0), axis=1)
        found.append(np.cumsum([found[-1][-1] if found else 0.0, *steps]))
    return found


def _straight_axis(chains: list[Integers], points: Floats, is_flat: bool) -> int | None:
    """The axis that a straight surface runs along, or that of a flat model never turns back on."""
    spread = np.ptp(points[np.concatenate(chains)], axis=0)
    axis = int(spread.argmax())
    steps = [np.diff(points[chain, axis]) for chain in chains]
    onward = all((step > -1e-6).all() or (step < 1e-6).all() for step in steps)
    return axis if spread.min() < 1e-6 or (is_flat and onward) else None


def _corners(lines: list[Floats], positions: list[Floats]) -> Floats:
    found = []
    for line, along in zip(lines, positions, strict=True):
        directions = np.diff(line, axis=0) / np.diff(along)[:, None]
        found.append(along[1:-1][(directions[1:] * directions[:-1]).sum(axis=1) < 0.85])
    return np.concatenate(found)


def _tint(colour: str) -> tuple[float, float, float]:
    red, green, blue = (1 - 0.4 * (1 - channel) for channel in to_rgb(colour))
    return red, green, blue
