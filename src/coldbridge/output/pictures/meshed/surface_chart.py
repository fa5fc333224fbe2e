"""The chart of the temperature along a warm surface of a 2D model, against its limits."""

from collections import defaultdict

import numpy as np
from matplotlib.colors import to_rgb

from coldbridge.arrays import Floats, Integers
from coldbridge.i18n import translate, unit_symbol
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, INK, MUTED
from coldbridge.output.pictures import notes
from coldbridge.output.pictures.canvas import Box, Canvas
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fit_text, number, true_minus
from coldbridge.output.pictures.meshed.arrangement import ABOVE, BELOW
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.view import band_margin

_CORNER_COSINE = 0.85
"""A surface that turns by more than this angle, about 32°, has a corner, and not just the facets of a curve."""


def draw_surface_chart(canvas: Canvas, outcome: Outcome, cut: Cut, side: str, section_box: Box) -> None:
    """Draw the chart of one side. If its surface runs along x, each point stands under its place in the section."""
    surface = outcome.solution.readings.surfaces[side]
    span = surface.highest - surface.lowest
    if span < 1e-9 and np.isinf(outcome.sides.conditions[side].coefficient):
        return  # a prescribed temperature needs no chart
    grid = outcome.on_mesh.field.grid
    chains = chain_segments(grid.nodes[grid.surface(side)], cut.points)
    lines = [cut.points[chain] for chain in chains]
    axis = _running_axis(lines, is_flat=outcome.solution.readings.flat is not None)
    if axis is None:
        positions = arc_lengths(lines)
        start, end = lines[0][0].round(1), lines[-1][-1].round(1)
        x_label = translate("along the surface from {start:.8g} to {end:.8g}, {unit:mm}", start=start, end=end)
    else:
        positions = [line[:, axis] for line in lines]
        x_label = f"{'xy'[axis]}, {unit_symbol('mm')}"
    # The curve is one line with gaps, since a surface may come in hundreds of pieces.
    x = np.concatenate([np.append(piece, np.nan) for piece in positions])
    y = np.concatenate([np.append(cut.values["temperature"][chain], np.nan) for chain in chains])
    # A node that two surfaces of prescribed temperature share has a value that is true of neither.
    y = np.clip(y, surface.lowest, surface.highest)

    box = canvas.next_box(ABOVE, 1.9)
    ends = np.array([np.nanmin(x), np.nanmax(x)])
    if axis == 0 and section_box.width > 5 and cut.turning[0, 0] > 0:
        box = box._replace(left=section_box.left, width=section_box.width)
        ends = cut.bounds[:, 0]
    axes = canvas.axes(box, true_minus(x_label), unit_symbol("°C"), grid=True)
    canvas.caption(box, translate("Surface temperature, {side}", side=fit_text(side)))
    canvas.top = box.bottom + BELOW
    limits = notes.moisture_limits(outcome, side)
    shown = [surface.lowest, surface.highest, *limits.values()]
    x_padding = band_margin(cut) * np.ptp(ends) / (box.width - 2 * band_margin(cut))
    y_padding = max(0.17 * float(np.ptp(shown)), 0.25)
    axes.set(xlim=(ends[0] - x_padding, ends[1] + x_padding), ylim=(min(shown) - y_padding, max(shown) + y_padding))

    thresholds = {flag.kind: flag.threshold for flag in outcome.flags if flag.environment == side}
    for kind in sorted(thresholds, key=thresholds.__getitem__, reverse=True):
        tint = 1 - 0.4 * (1 - np.array(to_rgb(FLAG_COLOURS[kind])))
        axes.fill_between(x, np.minimum(y, thresholds[kind]), thresholds[kind], color=tint, linewidth=0)
    axes.plot(x, y, color=INK, linewidth=1.4, zorder=4)
    if axis is None:
        for corner in np.concatenate(list(map(_corner_positions, lines, positions)))[:20]:
            axes.axvline(corner, color=MUTED, linewidth=0.6, linestyle=":")
    labels = Labels(axes, box)
    labels.avoid_curve(x, y)
    for kind, limit in limits.items():
        axes.axhline(limit, color=FLAG_COLOURS[kind], zorder=3, **notes.LIMIT_LINE)
        places = np.array([(ends[0] + fraction * np.ptp(ends), limit) for fraction in np.linspace(0.08, 0.95, 40)])
        labels.insist_on(notes.describe_limit(kind, limit), places, colour=FLAG_COLOURS[kind])
    if span < notes.UNIFORM_WITHIN:
        labels.put_beside(number(surface.lowest, 1, "°C"), np.array([ends.mean(), surface.lowest]))
    else:
        coldest = np.array([x[np.nanargmin(y)], surface.lowest])
        axes.plot(*coldest, color="white", zorder=7.5, **notes.COLDEST_MARKER)
        labels.put_beside(true_minus(translate("coldest {temperature:.1f °C}", temperature=surface.lowest)), coldest)


def chain_segments(segments: Integers, points: Floats) -> list[Integers]:
    """Join segments, [segment, end], into chains of nodes. Each chain starts at its leftmost end."""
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


def arc_lengths(lines: list[Floats]) -> list[Floats]:
    """Return the distance, mm, of each point along polylines that are laid end to end."""
    distances: list[Floats] = []
    for line in lines:
        start = distances[-1][-1] if distances else 0.0
        distances.append(np.cumsum([start, *np.linalg.norm(np.diff(line, axis=0), axis=1)]))
    return distances


def _running_axis(lines: list[Floats], is_flat: bool) -> int | None:
    """Return the axis along which a surface runs straight or, in a flat model, never turns back. Else return None."""
    spread = np.ptp(np.vstack(lines), axis=0)
    axis = int(spread.argmax())
    steps = [np.diff(line[:, axis]) for line in lines]
    is_monotonic = all((step > -1e-6).all() or (step < 1e-6).all() for step in steps)
    return axis if spread.min() < 1e-6 or (is_flat and is_monotonic) else None


def _corner_positions(line: Floats, distances: Floats) -> Floats:
    """Select, from the distances of a polyline's points along it, those of its corners."""
    directions = np.diff(line, axis=0) / np.diff(distances)[:, None]
    return np.asarray(distances[1:-1][(directions[1:] * directions[:-1]).sum(axis=1) < _CORNER_COSINE])
