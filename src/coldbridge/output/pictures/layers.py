"""Pictures of a layered wall: its layers, its temperatures and its vapour. Depths are in mm from its inner face."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from coldbridge.arrays import Floats
from coldbridge.assessment.interstitial import glaser_years
from coldbridge.case.schema import Case
from coldbridge.case.shapes import SIDES
from coldbridge.i18n import environment_name, translate, unit_symbol
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FAINT, FLAG_COLOURS, FREEZING, INK, MONTH_NAMES, MUTED, WARM
from coldbridge.output.pictures import notes
from coldbridge.output.pictures.canvas import Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fit_text, number, text_width
from coldbridge.output.pictures.materials import describe_material, material_colours
from coldbridge.physics.layers import Slab, Wall

_AIR_WIDTH = 0.2
"""The room for the air on each side, as a fraction of the wall's thickness."""
_MOST_LABELS = 30


def _interface_depths(slabs: Sequence[Slab]) -> Floats:
    """Return the depths of the two faces and of each interface between them."""
    return np.cumsum([0.0, *(1000 * slab.thickness for slab in slabs)])


def draw_profile(outcome: Outcome) -> Canvas:
    """Draw the steady temperature through the layers, from air to air."""
    wall, depths, temperatures = outcome.profile
    airs = outcome.sides.airs
    interfaces = _interface_depths(wall.slabs)
    limits = {side: notes.moisture_limits(outcome, side) for side in SIDES}
    shown = [*temperatures, *airs.values(), *(limit for side in SIDES for limit in limits[side].values())]
    padding = max(0.1 * float(np.ptp(shown)), 0.5)

    canvas = Canvas.with_heading(outcome.case.title or translate("Layered wall"), notes.steady_remark(outcome))
    y_limits = np.array([min(shown) - padding, max(shown) + padding])
    axes, labels = _draw_layers(canvas, wall, 3.9, y_limits, translate("temperature, {unit:°C}"))
    axes.plot(depths, temperatures, color=INK, linewidth=2, zorder=5)
    labels.avoid_curve(depths, temperatures)
    if min(shown) < 0 < max(shown):
        axes.axhline(0, color=FREEZING, linewidth=0.9, zorder=3)

    for side, end, outward, colour in _faces(wall):
        face = interfaces[end]
        reach = outward * _AIR_WIDTH * interfaces[-1]
        if side in airs:
            # The surface resistance has no thickness, so its drop in temperature is drawn as a short bend.
            bend_depths = depths[end] + reach * np.linspace(0, 0.25, 12)
            bend = airs[side] + (temperatures[end] - airs[side]) * np.linspace(1, 0, 12) ** 3
            axes.plot([*bend_depths, face + reach], [*bend, airs[side]], color=colour, linewidth=1.5, zorder=4)
            _label_level(labels, notes.describe_air(side, airs[side]), face + 0.6 * reach, airs[side], colour)
        for kind, limit in limits[side].items():
            axes.plot([face, face + reach], [limit] * 2, color=FLAG_COLOURS[kind], **notes.LIMIT_LINE)
            _label_level(labels, notes.describe_limit(kind, limit), face + reach / 2, limit, FLAG_COLOURS[kind])

    # The profile stops short of the layers outside a well-ventilated gap. The two faces are labelled first.
    inner_face, *between, outer_face = interfaces[interfaces <= depths[-1] + 1e-6]
    for depth in [inner_face, outer_face, *between][:_MOST_LABELS]:
        point = np.array([depth, np.interp(depth, depths, temperatures)])
        axes.plot(*point, marker="o", markersize=4.5, color="white", markeredgecolor=INK, zorder=7.5)
        labels.put_beside(number(point[1], 1, "°C"), point, leftward=depth == 0)
    _name_layers(canvas, labels, wall)
    flag_keys = notes.flag_keys(outcome.flags)
    canvas.legend(key._replace(label=translate("flagged: {flag}", flag=key.label)) for key in flag_keys)
    return canvas


def draw_wall(case: Case, wall: Wall) -> Canvas:
    """Draw the layers of a wall that has not been solved, with its environments and probes."""
    interfaces = _interface_depths(wall.slabs)
    thickness = interfaces[-1]
    remark = translate("Layers from inside to outside, {thickness:.8g mm} in all", thickness=thickness)
    canvas = Canvas.with_heading(case.title or translate("Layered wall"), remark)
    axes, labels = _draw_layers(canvas, wall, 2.2, np.array([0.0, 1.0]), "")
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    for side, end, outward, colour in _faces(wall):
        face, reach = interfaces[end], outward * _AIR_WIDTH * thickness
        axes.axvspan(face, face + reach / 20, color=colour, linewidth=0)
        labels.put_on(fit_text(environment_name(side)), np.array([[face + reach / 2, 0.5]]), size=9, colour=colour)
    for name, position in list(case.probes.items())[:_MOST_LABELS]:
        depth = position[1] if len(position) > 1 else position[0]  # only y matters in a layered wall
        axes.plot(depth, 0.75, marker="o", markersize=4.5, color=INK, zorder=7.5)
        labels.put_beside(fit_text(name, 1.2), np.array([depth, 0.75]))
    _name_layers(canvas, labels, wall)
    canvas.legend(notes.environment_key(side, case.environments[side], colour) for side, _, _, colour in _faces(wall))
    return canvas


def _faces(wall: Wall) -> list[tuple[str, int, int, str]]:
    """Return for each face its environment, its index in an array of depths, its outward sign and its colour."""
    is_cold_store = wall.inside.temperature and wall.outside.temperature and wall.inside.air < wall.outside.air
    inner_colour, outer_colour = (COLD, WARM) if is_cold_store else (WARM, COLD)
    return [("inside", 0, -1, inner_colour), ("outside", -1, 1, outer_colour)]


def _draw_layers(canvas: Canvas, wall: Wall, height: float, y_limits: Floats, label: str) -> tuple[Axes, Labels]:
    """Add axes with a coloured strip for each layer, and the layer's number above it where there is room."""
    interfaces = _interface_depths(wall.slabs)
    thickness = interfaces[-1]
    box = canvas.next_box(0.25, height)
    axes = canvas.axes(box, translate("depth from the inner face, {unit:mm}"), label)
    axes.set(xlim=(-_AIR_WIDTH * thickness, (1 + _AIR_WIDTH) * thickness), ylim=y_limits)
    colours = material_colours(slab.medium for slab in wall.slabs)
    fills = [colours[slab.medium.name] for slab in wall.slabs]
    corners = [[(left, 0), (right, 0), (right, 1), (left, 1)] for left, right in pairwise(interfaces)]
    strips = PolyCollection(corners, facecolor=fills, edgecolor=MUTED, lw=0.6, transform=axes.get_xaxis_transform())
    axes.add_collection(strips, autolim=False)
    ticks = axes.get_xticks()
    axes.set_xticks(ticks[(ticks >= 0) & (ticks <= 1.001 * thickness)])
    free_from = 0.0
    for index, middle in enumerate((interfaces[1:] + interfaces[:-1]) / 2, start=1):
        centre = box.left + box.width * (middle / thickness + _AIR_WIDTH) / (1 + 2 * _AIR_WIDTH)
        half_width = text_width(str(index)) / 2
        if centre - half_width > free_from:
            canvas.text(centre, box.top - 0.06, str(index), ha="center")
            free_from = centre + half_width + 0.06
    canvas.top = box.bottom + 0.45
    return axes, Labels(axes, box)


def _name_layers(canvas: Canvas, labels: Labels, wall: Wall) -> None:
    """Write each material's name in its layer if it fits, and list the layers in a legend."""
    interfaces = _interface_depths(wall.slabs)
    bottom, top = labels.axes.get_ylim()
    labels.avoid(np.array([[(depth, bottom), (depth, top)] for depth in interfaces]))
    heights = bottom + (top - bottom) * np.array([0.05, 0.95, 0.15, 0.85, 0.5])
    colours = material_colours(slab.medium for slab in wall.slabs)
    keys = []
    for index, slab in enumerate(wall.slabs[:_MOST_LABELS]):
        middle = interfaces[index : index + 2].mean()
        labels.put_on(fit_text(slab.medium.name), np.array([(middle, height) for height in heights]), style="italic")
        label = f"{index + 1}: {number(1000 * slab.thickness, unit='mm')} {describe_material(slab.medium)}"
        if slab.air_flow:
            label = translate("{layer}, moving", layer=label)
        if slab.weight < 1:
            label = translate("{layer}, counted at {weight:.0f %}", layer=label, weight=100 * slab.weight)
        keys.append(Key(label, colours[slab.medium.name]))
    canvas.legend(keys)


def _label_level(labels: Labels, text: str, depth: float, temperature: float, colour: str) -> None:
    """Label a horizontal line just above it, or else as near to it as there is room."""
    offsets = np.array([1, -1, 0, 2, -2, 3, -3]) * 0.024 * np.ptp(labels.axes.get_ylim())
    labels.put_on(text, np.array([(depth, temperature + offset) for offset in offsets]), size=7.5, colour=colour)


def draw_glaser(outcome: Outcome) -> Canvas:
    """Draw the Glaser diagram of ISO 13788 for the month in which most water condenses, or that comes nearest to it.

    The axis is the true depth, because one vapour barrier would fill an axis of equivalent air thickness s_d.
    """
    worst = glaser_years(outcome.solution)[0][0]
    year = worst.year
    gains = year.accumulated - np.roll(year.accumulated, 1)
    month = int(gains.argmax() if gains.any() else (year.pressures / year.saturation).max(axis=1).argmax())
    is_wet = year.condensate[month] > 0

    remark = translate("Vapour pressure in {month}, by ISO 13788", month=translate(MONTH_NAMES[month]))
    if year.is_sealed.any():
        remark = translate("{remark}. The core is sealed, so no vapour enters it.", remark=remark)
    canvas = Canvas.with_heading(outcome.case.title or translate("Layered wall"), remark, bottom_margin=0.4)
    keys = [Key(translate("saturation pressure"), WARM, {"linewidth": 2})]
    keys.append(Key(translate("vapour pressure"), COLD, {"linewidth": 2}))
    if is_wet.any():
        keys.append(Key(translate("condensate"), INK, {"marker": "o", "linestyle": "none"}))
    canvas.legend(keys)

    slabs = [slab for slab in worst.profile.wall.slabs if slab.weight]
    interfaces, depths = _interface_depths(slabs), 1000 * year.depths
    top_pressure = 1.15 * year.saturation[month].max()
    box = canvas.next_box(0.15, 3.0)
    axes = canvas.axes(box, translate("depth from the inner face, {unit:mm}"), unit_symbol("Pa"))
    axes.set(xlim=(0, interfaces[-1]), ylim=(0, top_pressure))
    for depth in interfaces:
        axes.axvline(depth, color=FAINT, linewidth=1, zorder=0)
    axes.plot(depths, year.saturation[month], color=WARM, linewidth=2)
    # A sealed core has no defined vapour pressure.
    axes.plot(depths, np.where(year.is_sealed, np.nan, year.pressures[month]), color=COLD, linewidth=2)
    axes.plot(depths[is_wet], year.pressures[month, is_wet], "o", color=INK, zorder=5, clip_on=False)
    labels = Labels(axes, box)
    for slab, middle in zip(slabs, (interfaces[1:] + interfaces[:-1]) / 2, strict=True):
        places = np.array([(middle, fraction * top_pressure) for fraction in (0.06, 0.14, 0.22)])
        labels.put_on(fit_text(slab.medium.name, 1.2), places, style="italic")
    canvas.top = box.bottom

    box = canvas.next_box(0.8, 1.5)
    canvas.caption(box, translate("Accumulated condensate at the end of each month, {unit:kg/m²}"))
    axes = canvas.axes(box)
    axes.bar(range(12), year.accumulated, color=COLD)
    axes.set_xticks(range(12), [translate(name)[:3] for name in MONTH_NAMES])
    axes.set_ylim(0, 1.1 * max(year.accumulated.max(), 1e-3))
    canvas.top = box.bottom
    return canvas
