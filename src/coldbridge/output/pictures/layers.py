"""Pictures of a layered wall. Depths are in mm from its inner face."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from coldbridge.arrays import Floats
from coldbridge.case.schema import Case
from coldbridge.case.shapes import SIDES
from coldbridge.i18n import translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FLAG_COLOURS, FREEZING, INK, MUTED, WARM
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fitted, number, width_of
from coldbridge.output.pictures.materials import colours_of, material_words
from coldbridge.output.pictures.notes import (
    environment_words,
    flag_keys,
    limit_in_words,
    moisture_limits,
    steady_remark,
)
from coldbridge.physics.layers import Slab, Wall

_AIR = 0.2
"""The room for the air on each side, as a share of the wall's depth."""
_MOST_NAMED = 30


def joints_of(slabs: Sequence[Slab]) -> Floats:
    return np.cumsum([0.0, *(1000 * slab.thickness for slab in slabs)])


def profile_sheet(outcome: Outcome) -> Canvas:
    """The temperature through the named layers, from air to air."""
    (wall, depths, temperatures), airs = outcome.profile, outcome.sides.airs
    sheet = Canvas()
    sheet.heading(outcome.case.title or translate("Layered wall"), steady_remark(outcome))
    box, joints = Box(LEFT, sheet.top + 0.25, WIDTH, 3.9), joints_of(wall.slabs)
    limits = {side: moisture_limits(outcome, side) for side in SIDES}
    shown = [*temperatures, *airs.values(), *(limit for own in limits.values() for limit in own.values())]
    spare = max(0.1 * float(np.ptp(shown)), 0.5)
    axes = _draw_layers(sheet, box, wall, translate("temperature, °C"))
    axes.set_ylim(min(shown) - spare, max(shown) + spare)
    axes.plot(depths, temperatures, color=INK, linewidth=2, zorder=5)
    labels, curve = Labels(axes, box), np.column_stack([depths, temperatures])
    labels.avoid(np.stack([curve[:-1], curve[1:]], axis=1))
    if min(shown) < 0 < max(shown):
        axes.axhline(0, color=FREEZING, linewidth=0.9, zorder=3)
    for side, face, outward, colour in zip(SIDES, curve[[0, -1]], (-1, 1), _side_colours(wall), strict=True):
        start = joints[-1] if outward > 0 else 0.0
        if side in airs:
            # The film has no thickness; it is drawn as a short bend.
            reach = outward * joints[-1] * np.append(np.linspace(0, 0.05, 12), _AIR)
            air = airs[side] + (face[1] - airs[side]) * np.append(np.linspace(1, 0, 12) ** 3, 0)
            line = np.column_stack([face[0] + reach, air])
            line[-1, 0] = start + reach[-1]
            axes.plot(*line.T, color=colour, linewidth=1.5, zorder=4)
            _write_along(labels, f"{side} {number(round(air[-1], 1))} °C", start + 0.6 * reach[-1], air[-1], colour)
        for kind, limit in limits[side].items():
            ends = [start, start + outward * _AIR * joints[-1]]
            axes.plot(ends, [limit] * 2, color=FLAG_COLOURS[kind], linewidth=1, linestyle=(0, (5, 2)))
            _write_along(labels, limit_in_words(kind, limit), np.mean(ends), limit, FLAG_COLOURS[kind])
    counted = joints[joints <= depths[-1] + 1e-6]
    points = np.column_stack([counted, np.interp(counted, depths, temperatures)])
    for point in points[[0, -1, *range(1, len(points) - 1)]][:_MOST_NAMED]:
        axes.plot(*point, marker="o", markersize=4.5, color="white", markeredgecolor=INK, zorder=7.5)
        labels.beside(f"{number(point[1], 1)} °C", point, leftward=point[0] == 0)
    _name_layers(labels, wall)
    sheet.legend(_layer_keys(wall))
    sheet.legend(Key(translate("flagged: {0}", key.words), key.colour, key.line) for key in flag_keys(outcome.flags))
    sheet.top += 0.1
    return sheet


def wall_sheet(case: Case, wall: Wall) -> Canvas:
    """The layers, with the environments on their faces and the probes."""
    sheet, joints = Canvas(), joints_of(wall.slabs)
    sheet.heading(
        case.title or translate("Layered wall"),
        translate("Layers from inside to outside, {0} mm in all", number(joints[-1])),
    )
    box = Box(LEFT, sheet.top + 0.25, WIDTH, 2.2)
    axes = _draw_layers(sheet, box, wall, "")
    axes.set(ylim=(0, 1), yticks=[])
    axes.spines["left"].set_visible(False)
    labels, keys = Labels(axes, box), []
    for side, face, outward, colour in zip(SIDES, joints[[0, -1]], (-1, 1), _side_colours(wall), strict=True):
        axes.axvspan(face, face + outward * 0.01 * joints[-1], color=colour, linewidth=0)
        labels.on(side, np.array([[face + outward * _AIR / 2 * joints[-1], 0.5]]), size=9, colour=colour)
        keys.append(Key(environment_words(side, case.environments[side]), colour, {"linewidth": 4}))
    for name, written in list(case.probes.items())[:_MOST_NAMED]:
        point = np.array([written[min(1, len(written) - 1)], 0.75])
        axes.plot(*point, marker="o", markersize=4.5, color=INK, zorder=7.5)
        labels.beside(fitted(name, 1.2), point)
    _name_layers(labels, wall)
    sheet.legend(_layer_keys(wall))
    sheet.legend(keys)
    sheet.top += 0.1
    return sheet


def _side_colours(wall: Wall) -> tuple[str, str]:
    is_cold_store = wall.inside.temperature and wall.outside.temperature and wall.inside.air < wall.outside.air
    return (COLD, WARM) if is_cold_store else (WARM, COLD)


def _draw_layers(sheet: Canvas, box: Box, wall: Wall, up: str) -> Axes:
    """Each with its number above it."""
    axes, joints = sheet.axes(box, translate("depth from the inner face, mm"), up), joints_of(wall.slabs)
    axes.set_xlim(-_AIR * joints[-1], (1 + _AIR) * joints[-1])
    colours = colours_of(slab.medium for slab in wall.slabs)
    strips = [[(left, 0), (right, 0), (right, 1), (left, 1)] for left, right in pairwise(joints)]
    fills = [colours[slab.medium.name] for slab in wall.slabs]
    shapes = PolyCollection(strips, facecolors=fills, edgecolors=MUTED, linewidths=0.6)
    shapes.set_transform(axes.get_xaxis_transform())
    axes.add_collection(shapes, autolim=False)
    ticks = axes.get_xticks()
    axes.set_xticks(ticks[(ticks >= 0) & (ticks <= 1.001 * joints[-1])])
    free_from = 0.0
    for index, middle in enumerate((joints[1:] + joints[:-1]) / 2, start=1):
        left, half = box.left + box.width * (middle / joints[-1] + _AIR) / (1 + 2 * _AIR), width_of(str(index)) / 2
        if left - half > free_from:
            sheet.text(left, box.top - 0.06, str(index), ha="center")
            free_from = left + half + 0.06
    sheet.top = box.bottom + 0.45
    return axes


def _name_layers(labels: Labels, wall: Wall) -> None:
    """Where the name fits; the legend has them all."""
    joints, (low, high) = joints_of(wall.slabs), labels.axes.get_ylim()
    labels.avoid(np.array([[(joint, low), (joint, high)] for joint in joints]))
    heights = low + (high - low) * np.array([0.05, 0.95, 0.15, 0.85, 0.5])
    for slab, middle in zip(wall.slabs[:_MOST_NAMED], (joints[1:] + joints[:-1]) / 2, strict=False):
        labels.on(fitted(slab.medium.name), np.column_stack([np.full(5, middle), heights]), style="italic")


def _layer_keys(wall: Wall) -> list[Key]:
    colours, keys = colours_of(slab.medium for slab in wall.slabs), []
    for index, slab in enumerate(wall.slabs[:_MOST_NAMED], start=1):
        words = f"{index}: {number(1000 * slab.thickness)} mm {material_words(slab.medium)}"
        words = translate("{0}, moving", words) if slab.air_flow else words
        words = translate("{0}, counted at {1:.0f} %", words, 100 * slab.weight) if slab.weight < 1 else words
        keys.append(Key(words, colours[slab.medium.name]))
    return keys


def _write_along(labels: Labels, words: str, depth: float, temperature: float, colour: str) -> None:
    """Just above a level line, or else as near as there is room."""
    offsets = np.array([1, -1, 0, 2, -2, 3, -3]) * 0.024 * np.ptp(labels.axes.get_ylim())
    labels.on(words, np.column_stack([np.full(len(offsets), depth), temperature + offsets]), size=7.5, colour=colour)
