"""`flanking.png` of a 2D junction: the stretch of each flanking element, and the excess heat along its face."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from coldbridge.arrays import Floats
from coldbridge.bridges.elements import Excess
from coldbridge.case.settings import Dimensions
from coldbridge.i18n import retranslate, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import INK, LINE_COLOURS, MUTED
from coldbridge.output.pictures.canvas import WIDTH, Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fit_text, true_minus
from coldbridge.output.pictures.meshed.arrangement import ABOVE, BELOW, Inset
from coldbridge.output.pictures.meshed.cut import Cut
from coldbridge.output.pictures.meshed.slices import Slicer
from coldbridge.output.pictures.meshed.view import View
from coldbridge.output.summary.junctions import drawn_elements
from coldbridge.output.summary.phrases import capitalise
from coldbridge.results.steady import Flanking

_STRETCH_LINE: dict[str, Any] = {"linewidth": 1.8, "marker": "o", "markersize": 4.5}
_SURROUNDINGS = 2000.0
"""mm. The view shows so much around the stretches: a wall and its footing, but not 20 m of soil."""
_SAME_END, _SAME_U_VALUE = 1.0, 0.001
"""In mm, and relative. A listed element that is this close to one of the model's has the same curve."""
_VIEW_HEIGHT, _CHART_HEIGHT = 3.6, 2.4
"""Inches."""
_LEAST_EXCESS = 0.01
"""W/(m·K). The chart spans at least the last digit of a quoted ψ, so that round-off looks as level as it is."""


def draw_flanking(outcome: Outcome) -> Canvas | None:
    """Draw the numbered stretches on the materials, and the chart of the excess. Return None if none has a stretch."""
    bridge, elements = outcome.case.bridge, drawn_elements(outcome.figures)
    if not (bridge and elements):
        return None
    canvas = Canvas.with_heading(outcome.case.title or translate("Section"), capitalise(_describe_stretches(outcome)))
    _draw_view(canvas, outcome, elements)
    keys = {number: _element_key(number, element) for number, element in elements.items()}
    spare_numbers, lines = count(len(elements) + 1), []
    for curve in (curve for curve in outcome.solution.account.excess if len(curve.sums)):
        matches = (number for number, element in elements.items() if _is_curve_of(curve, element, bridge.dimensions))
        number = next(matches, None) or next(spare_numbers)
        keys.setdefault(number, _unlisted_key(number, curve))
        lines.append((curve, keys[number], str(number) if number in elements else ""))
    if lines:
        _draw_chart(canvas, lines)
    canvas.top += 0.05
    canvas.legend(keys.values())
    return canvas


def _is_curve_of(curve: Excess, element: Flanking, dimensions: Dimensions) -> bool:
    """Tell whether a curve has an element's stretch and U. Curves are of the model's elements, not of listed ones."""
    ends, stretch = curve.element.stretch(dimensions), np.array(element.stretch, float)
    offset = min(np.abs(ends - stretch).max(), np.abs(ends[::-1] - stretch).max())
    return bool(offset < _SAME_END and abs((element.u_value or 0) / curve.element.u_value - 1) < _SAME_U_VALUE)


def _describe_stretches(outcome: Outcome) -> str:
    """Say whether the flanking elements that are drawn were subtracted."""
    bridge = outcome.figures.steady.bridge
    if bridge and bridge.accounted:
        return translate("flanking elements, numbered as in the summary")
    return translate("proposed flanking elements, NOT subtracted")


def stretch_key(outcome: Outcome) -> Key:
    """Return the one legend entry for all stretches on a picture of temperatures."""
    return Key(_describe_stretches(outcome), INK, _STRETCH_LINE)


def draw_stretches(view: View, elements: Mapping[int, Flanking], in_colour: bool = False) -> None:
    """Draw each element's stretch with a dot at both ends, and its number as near its middle as there is room."""
    fractions = np.array(sorted(np.linspace(0.02, 0.98, 49), key=lambda fraction: abs(fraction - 0.5)))
    # Among temperatures a casing would hide the bands of the flags, which run along the same faces.
    casing = [withStroke(linewidth=3.4, foreground="white")] if in_colour else []
    for number, element in elements.items():
        ends, colour = view.place(np.array(element.stretch, float)), _colour(number) if in_colour else INK
        view.axes.plot(*ends.T, color=colour, zorder=6, path_effects=casing, **_STRETCH_LINE)
        places = view.labels.visible(ends[0] + np.outer(fractions, ends[1] - ends[0]))
        # A leader tells the number from that of an isotherm, and leaves a short stretch uncovered.
        for place in places:
            if view.labels.put_beside(f"({number})", place, gap=0.2, colour=colour, weight="bold"):
                break


def _colour(number: int) -> str:
    return LINE_COLOURS[(number - 1) % len(LINE_COLOURS)]


def _element_key(number: int, element: Flanking) -> Key:
    label = translate(
        "({number}) U = {u_value:.3g W/(m²·K)} over {length:.5g mm}: {element}",
        number=number,
        u_value=element.u_value,
        length=element.length,
        element=retranslate(element.name),
    )
    return Key(true_minus(label), _colour(number), {"linewidth": 2.0})


def _unlisted_key(number: int, curve: Excess) -> Key:
    label = translate(
        "as the model shows it, with U = {u_value:.3g W/(m²·K)}: {element}",
        u_value=curve.element.u_value,
        element=curve.element.name,
    )
    return Key(true_minus(label), _colour(number), {"linewidth": 1.5, "linestyle": (0, (4, 1.5))})


def _draw_view(canvas: Canvas, outcome: Outcome, elements: Mapping[int, Flanking]) -> None:
    def paint(view: View) -> None:
        view.paint_materials(outcome.on_mesh.meshed.physics.media)
        draw_stretches(view, elements, in_colour=True)
        view.label_materials()

    cut = Slicer.of_steady_state(outcome, show_flags=False).section
    inset = Inset(translate("Stretches over which U applies"), cut, _window(cut, elements.values()), paint)
    width, height = inset.fit(WIDTH, _VIEW_HEIGHT)
    room = canvas.next_box(ABOVE, height)
    box = Box(room.left + (WIDTH - width) / 2, room.top, width, height)
    inset.draw(canvas, box, (WIDTH + width) / 2)
    canvas.top = box.bottom + BELOW


def _window(cut: Cut, elements: Iterable[Flanking]) -> Floats:
    """Return the part of the section around the stretches, with a margin for their numbers."""
    ends = np.concatenate([np.array(element.stretch, float) for element in elements])
    low, high = ends.min(axis=0), ends.max(axis=0)
    around = np.clip([low - _SURROUNDINGS, high + _SURROUNDINGS], *cut.bounds)
    window = np.array([np.minimum(around[0], low), np.maximum(around[1], high)])
    return np.asarray(window + 0.04 * np.ptp(window, axis=0).max() * np.array([[-1], [1]]))


def _draw_chart(canvas: Canvas, lines: list[tuple[Excess, Key, str]]) -> None:
    """Draw each curve in the style of its legend entry, and with its element's number if it has one."""
    box = canvas.next_box(ABOVE, _CHART_HEIGHT)
    x_label = translate("distance from the junction along the warm face, {unit:mm}")
    axes = canvas.axes(box, x_label, grid=True)
    caption = translate(
        "Heat beyond U, summed from the junction, {unit:W/(m·K)}: a curve levels off where its U is right"
    )
    canvas.caption(box, caption)
    sums = np.concatenate([[0], *(curve.sums for curve, _, _ in lines)])
    padding = max(0.12 * float(np.ptp(sums)), (_LEAST_EXCESS - float(np.ptp(sums))) / 2)
    farthest = max(float(curve.distances.max()) for curve, _, _ in lines)
    axes.set(xlim=(0, 1.02 * farthest), ylim=(sums.min() - padding, sums.max() + padding))
    axes.axhline(0, color=MUTED, linewidth=0.6)
    labels = Labels(axes, box)
    for curve, key, number in lines:
        # Each point stands in the middle of its share of the face, so only half of that share lies behind it.
        centred = curve.sums - np.diff(curve.sums, prepend=0) / 2
        points = np.vstack([(0, 0), np.column_stack([curve.distances, centred])])
        axes.plot(*points.T, color=key.colour, zorder=4, **key.line or {})
        if number:
            distances = points[-1, 0] * np.linspace(0.95, 0.1, 30)
            places = np.column_stack([distances, np.interp(distances, *points.T)])
            labels.put_on(f"({number})", places, colour=key.colour, weight="bold")
    canvas.top = box.bottom + BELOW
    if any(curve.element.is_on_ground or curve.element.width for curve, _, _ in lines):
        note = translate("Studs, a window and a floor on the ground have a mean U, so their curves rise and fall.")
        canvas.text(box.left, canvas.top + 0.1, fit_text(note, WIDTH), colour=MUTED)
        canvas.top += 0.15
