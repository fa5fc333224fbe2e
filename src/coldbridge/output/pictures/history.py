"""`history.png`: a transient's temperatures, heat flows and flags through time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from numpy.typing import ArrayLike

from coldbridge.arrays import Floats
from coldbridge.assessment.dynamic import series
from coldbridge.assessment.flags import thresholds
from coldbridge.i18n import format_quantity, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FLAG_COLOURS, FLAG_WORDS, INK, LINE_COLOURS, MUTED, WARM
from coldbridge.output.pictures.canvas import LEFT, WIDTH, Box, Canvas, Key, joined
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.notes import LIMIT_WORDS, limits_worth_showing
from coldbridge.reading.units import time_in_words
from coldbridge.results.dynamic import Series, SurfaceSeries, Transient
from coldbridge.results.figures import is_fire

_MOST_SIDES, _MOST_LINES = 2, 8
_SEASON = 45 * 86400
"""s: over a longer run the daily swings would fill the chart."""
_DASHED = (0, (5, 2))
_FLOW_UNITS = {1: "W/m²", 2: "W/m", 3: "W"}

_Line = tuple[Key, ArrayLike]


@dataclass(frozen=True)
class _Clock:
    """The time axis: dates where a file gives them, and else the unit that suits the duration."""

    times: Floats
    """s"""
    start: datetime | None
    steady_at: float | None

    @property
    def unit(self) -> tuple[float, str]:
        units = ((300, 1, "s"), (7200, 60, "min"), (4 * 86400, 3600, "h"), (np.inf, 86400, "d"))
        return next((seconds, name) for limit, seconds, name in units if self.times[-1] < limit)

    def at(self, times: Floats | float) -> Floats:
        if self.start:
            return np.asarray(date2num(self.start) + times / 86400)  # type: ignore[no-untyped-call]
        return np.asarray(times / self.unit[0])

    def words(self, time: float) -> str:
        if self.start:
            return translate("on {0:%d %b} at {0:%H:%M}", self.start + timedelta(seconds=time))
        return translate("at {0}", time_in_words(time))

    def axes(self, sheet: Canvas, box: Box, up: str) -> Axes:
        axes = sheet.axes(box, "" if self.start else translate("time, {0}", self.unit[1]), up, grid=True)
        axes.set_xlim(*self.at(self.times[[0, -1]]))
        if self.start:
            locator = AutoDateLocator("UTC", minticks=4, maxticks=13)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            month, day = (
                translate("%b"),
                translate("%d %b"),
            )  # a language whose months Python does not name takes numbers
            formats, firsts = ["%Y", month, day, "%H:%M", "%H:%M", "%M:%S"], ["", month, day, day, "%H:%M", "%H:%M"]
            axes.xaxis.set_major_formatter(
                ConciseDateFormatter(  # type: ignore[no-untyped-call]
                    locator, "UTC", formats, zero_formats=firsts, show_offset=False, usetex=False
                )
            )
        if self.steady_at:
            axes.axvline(float(self.at(self.steady_at)), color=MUTED, linewidth=1, linestyle=":", clip_on=False)
        sheet.top = box.bottom + (0.25 if self.start else 0.38)
        return axes


def history_sheet(outcome: Outcome) -> Canvas:
    """The warm surfaces against their limits, the air and the probes, and the heat flows."""
    lists, figures = series(outcome.solution), outcome.figures.transient
    assert figures and outcome.case.transient
    start = datetime.fromisoformat(figures.start).replace(tzinfo=None) if figures.start else None
    clock, sheet, duration = (
        _Clock(np.array(lists.times), start, figures.time_to_steady),
        Canvas(),
        time_in_words(figures.duration),
    )
    remarks = [
        translate("Transient of {0} from {1:%d %b, %H:%M}", duration, start)
        if start
        else translate("Transient of {0}", duration)
    ]
    if clock.steady_at:
        within = number(outcome.case.transient.steady_within)
        remarks.append(translate("steady within {0} K after {1} (dotted line)", within, time_in_words(clock.steady_at)))
    sheet.heading(outcome.case.title or translate("History"), joined(remarks))
    sheet.top -= 0.1
    sides = outcome.sides.shown[:_MOST_SIDES]
    if is_fire(outcome.figures):  # the question is about the cold face
        sides = sorted(figures.totals, key=lambda side: figures.totals[side].max_surface_temperature or 0)[:_MOST_SIDES]
    for side in sides:
        _draw_surface(sheet, clock, outcome, figures, side, lists.environments[side])
    temperatures, flows = _other_lines(lists, sides, outcome.sides.ends)
    caption = translate("Air, other surfaces and probes") if lists.probes else translate("Air and other surfaces")
    _chart(sheet, clock, caption, "°C", temperatures)
    if flows:
        _draw_flows(sheet, clock, flows, _FLOW_UNITS[outcome.solution.dimension])
    sheet.top += 0.05
    return sheet


def _other_lines(lists: Series, shown: list[str], ends: tuple[str, str] | None) -> tuple[list[_Line], list[_Line]]:
    """The temperatures that have no chart of their own, and the heat flows."""
    others, of_ends = cycle(LINE_COLOURS), dict(zip(ends or (), (WARM, COLD), strict=False))
    colours = {name: of_ends.get(name) or next(others) for name in list(lists.environments)[:_MOST_LINES]}
    temperatures, flows = list[_Line](), list[_Line]()
    for name, colour in colours.items():
        own = lists.environments[name]
        if own.temperature:
            key = Key(translate("{0}, air", fitted(name)), colour, {"linewidth": 0.9, "linestyle": _DASHED})
            temperatures.append((key, own.temperature))
        if name not in shown:
            key = Key(translate("{0}, mean surface", fitted(name)), next(others), {})
            temperatures.append((key, own.mean_surface_temperature))
        if np.isfinite(flow := np.array(own.heat_flow, float)).any():
            flows.append((Key(fitted(name), colour, {}), flow))
    for name, values in list(lists.probes.items())[:_MOST_LINES]:
        temperatures.append((Key(translate("probe {0}", fitted(name)), next(others), {}), values))
    return temperatures, flows


def _chart(sheet: Canvas, clock: _Clock, caption: str, unit: str, lines: list[_Line]) -> tuple[Axes, Box]:
    is_dense = len(clock.times) > 3000 and clock.times[-1] > _SEASON
    caption = translate("{0}: each day's range and mean", caption) if is_dense else caption
    sheet.text(LEFT, sheet.top + 0.2, caption, size=9, weight="bold")
    sheet.top += 0.27
    sheet.legend(key for key, _ in lines)
    box = Box(LEFT, sheet.top + 0.05, WIDTH, 1.9)
    axes = clock.axes(sheet, box, unit)
    for index, (key, values) in enumerate(lines):
        line: dict[str, Any] = {"linewidth": 1.4} | (key.line or {})
        times = clock.times
        if is_dense and np.ptp(values):
            times, lowest, values, highest = _by_day(times, np.asarray(values))
            axes.fill_between(clock.at(times), lowest, highest, color=key.colour, alpha=0.2, linewidth=0)
            line |= {"linewidth": 0.8}
        axes.plot(clock.at(times), values, color=key.colour, zorder=4 - index / 100, **line)
    axes.margins(y=0.12)
    return axes, box


def _by_day(times: Floats, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The middle of each day, s, and the least, the mean and the greatest of its values."""
    days, firsts = np.unique(times[:-1] // 86400, return_index=True)
    steps = np.diff(times)
    means = np.add.reduceat((values[1:] + values[:-1]) / 2 * steps, firsts) / np.add.reduceat(steps, firsts)
    return 86400 * (days + 0.5), np.minimum.reduceat(values, firsts), means, np.maximum.reduceat(values, firsts)


def _draw_surface(
    sheet: Canvas, clock: _Clock, outcome: Outcome, figures: Transient, side: str, own: SurfaceSeries
) -> None:
    lowest, highest = np.array([own.min_surface_temperature, own.max_surface_temperature])
    lines: list[_Line] = [(Key(translate("surface"), INK, {}), lowest)]
    if (highest - lowest).max() > 0.01:
        lines = [
            (Key(translate("coldest point"), INK, {}), lowest),
            (Key(translate("warmest point"), WARM, {}), highest),
        ]
    limits = (
        thresholds(outcome.case.flags, outcome.sides, side, clock.times, highest) if side in outcome.sides.airs else {}
    )
    for kind, limit in limits_worth_showing(limits, lowest).items():
        key = Key(translate(LIMIT_WORDS[kind]), FLAG_COLOURS[kind], {"linewidth": 1, "linestyle": _DASHED})
        lines.append((key, np.where(np.isfinite(limit), limit, np.nan)))
    axes, box = _chart(sheet, clock, translate("Surface temperature, {0}", fitted(side)), "°C", lines)
    axes.set_ylim(axes.get_ylim())
    total, labels = figures.totals[side], Labels(axes, box)
    curve = np.column_stack([clock.at(clock.times), lowest])
    labels.avoid(np.stack([curve[:-1], curve[1:]], axis=1))
    point = np.array([clock.at(total.coldest_time), total.min_surface_temperature])
    if not is_fire(outcome.figures):
        axes.plot(*point, marker="v", markersize=6, color="white", markeredgecolor=INK, zorder=7.5, clip_on=False)
        labels.beside(translate("coldest: {0} °C {1}", number(point[1], 1), clock.words(total.coldest_time)), point)

    if flags := [flag for flag in figures.flags if flag.environment == side]:
        strip = sheet.axes(Box(LEFT, sheet.top + 0.03, WIDTH, 0.11 * len(flags)))
        strip.set(xlim=axes.get_xlim(), ylim=(len(flags), 0))
        strip.set_axis_off()
        keys = []
        for row, flag in enumerate(flags):
            colour, spans = FLAG_COLOURS[flag.kind], _spans(curve[:, 0], lowest < limits[flag.kind])
            strip.axhspan(row + 0.12, row + 0.88, color="#f1f3f5", linewidth=0, zorder=0)
            strip.broken_barh(spans, (row + 0.12, 0.76), color=colour, linewidth=0.3)
            hours = format_quantity(flag.hours, f"{',.0f' if flag.hours >= 100 else '.3g'} h")
            words = translate(
                "{0}: {1}, first {2}", translate(FLAG_WORDS[flag.kind]), hours, clock.words(flag.first_time)
            )
            keys.append(Key(words, colour))
        sheet.top += 0.08 + 0.11 * len(flags)
        sheet.legend(keys)
        sheet.top += 0.05


def _spans(times: Floats, holds: np.ndarray) -> list[tuple[float, float]]:
    """The start and length of each stretch in which something holds, to half way between the times."""
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    changes = edges[np.flatnonzero(np.diff(holds, prepend=False, append=False))]
    return list(zip(changes[::2], changes[1::2] - changes[::2], strict=True))


def _draw_flows(sheet: Canvas, clock: _Clock, flows: list[_Line], unit: str) -> None:
    """A sudden start gives a peak that would flatten all the rest, so it may run off the chart."""
    values = np.array([flow for _, flow in flows])
    later = values[:, clock.times >= 0.08 * clock.times[-1]]
    is_cut = np.ptp(values) > 4 * np.ptp(later) > 0
    caption = (
        translate("Heat flow into the solid (the first peak runs off the scale)")
        if is_cut
        else translate("Heat flow into the solid")
    )
    axes, _ = _chart(sheet, clock, caption, unit, flows)
    if is_cut:
        axes.set_ylim(later.min() - 0.2 * np.ptp(later), later.max() + 0.2 * np.ptp(later))
