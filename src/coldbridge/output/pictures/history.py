"""`history.png` shows the temperatures, heat flows and flags of a transient through time."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from numpy.typing import ArrayLike

from coldbridge.arrays import Booleans, Floats
from coldbridge.assessment.dynamic import time_series
from coldbridge.assessment.flags import flag_thresholds
from coldbridge.climate.calendar import dates_at, has_real_years
from coldbridge.i18n import environment_name, format_quantity, translate, unit_symbol
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import COLD, FLAG_COLOURS, FLAG_NAMES, INK, LINE_COLOURS, MUTED, WARM
from coldbridge.output.pictures import notes
from coldbridge.output.pictures.canvas import LEFT, REMARK_SEPARATOR, Box, Canvas, Key
from coldbridge.output.pictures.labels import Labels
from coldbridge.output.pictures.lettering import fit_text, true_minus
from coldbridge.reading.units import describe_duration
from coldbridge.results.figures import is_fire

_MOST_SIDES, _MOST_CURVES = 2, 8
_DAY = 86400
"""s"""
_TIME_UNITS = ((300, 1, "s"), (7200, 60, "min"), (4 * _DAY, 3600, "h"), (np.inf, _DAY, "d"))
"""Each row holds the duration, s, below which a unit is used, the seconds in that unit, and its symbol."""
_DENSE_DURATION, _DENSE_ROWS = 45 * _DAY, 3000
"""A run with more seconds and more rows than these is drawn day by day, since its daily swings would fill the chart."""
_OPENING, _PEAK_RATIO = 0.08, 4
"""A peak in this first fraction of a run is cut off if it widens the range of the rest so many times. A judgement."""
_FLOW_UNITS = {1: "W/m²", 2: "W/m", 3: "W"}
"""The unit of a heat flow, by the dimension of the model."""

_Curve = tuple[Key, ArrayLike]


def draw_history(outcome: Outcome) -> Canvas:
    """Draw the warm surfaces against their limits, then the air and the probes, and last the heat flows."""
    history = _History(outcome)
    sides = list(dict.fromkeys([*(spell.environment for spell in history.figures.flags), *outcome.sides.shown]))
    if is_fire(outcome.figures):  # a fire test is about the unexposed face, which is the coldest
        totals = history.figures.totals
        sides = sorted(totals, key=lambda side: totals[side].max_surface_temperature or 0)
    for side in sides[:_MOST_SIDES]:
        history.draw_surface(side)
    history.draw_other_curves(sides[:_MOST_SIDES])
    return history.canvas


class _History:
    """Charts that share one time axis. It shows dates if the case has them, and else the unit that suits the run."""

    def __init__(self, outcome: Outcome) -> None:
        assert outcome.figures.transient and outcome.case.transient
        self.outcome = outcome
        self.figures = figures = outcome.figures.transient
        self.series = time_series(outcome.solution, slice(None))
        self.times = np.array(self.series.times)
        self.start = outcome.solution.model.start
        _, self.seconds_per_unit, self.time_unit = next(row for row in _TIME_UNITS if self.times[-1] < row[0])
        duration = describe_duration(figures.duration)
        if self.start:
            remark = translate("Transient of {duration} from {start:%d %b, %H:%M}", duration=duration, start=self.start)
        else:
            remark = translate("Transient of {duration}", duration=duration)
        if figures.time_to_steady:
            band, time = outcome.case.transient.steady_within, describe_duration(figures.time_to_steady)
            steady = translate("steady within {band:.8g K} after {time} (dotted line)", band=band, time=time)
            remark += REMARK_SEPARATOR + steady
        self.canvas = Canvas.with_heading(outcome.case.title or translate("History"), remark, bottom_margin=0.05)
        self.canvas.top -= 0.1

    def draw_surface(self, side: str) -> None:
        """Draw the extreme temperatures of one surface against its limits, and under them its flags."""
        outcome, surface = self.outcome, self.series.environments[side]
        lowest, highest = np.array([surface.min_surface_temperature, surface.max_surface_temperature])
        curves: list[_Curve] = [(Key(translate("surface"), INK, {}), lowest)]
        if (highest - lowest).max() > notes.UNIFORM_WITHIN:
            curves = [(Key(translate("coldest point"), INK, {}), lowest)]
            curves.append((Key(translate("warmest point"), WARM, {}), highest))
        limits = {}
        if plain := outcome.plain_surfaces.get(side):
            limits = flag_thresholds(
                outcome.case.flags, outcome.sides, side, self.times, plain.temperature, plain.error
            )
        for kind, limit in notes.limits_worth_showing(limits, lowest).items():
            key = Key(translate(notes.LIMIT_NAMES[kind]), FLAG_COLOURS[kind], notes.LIMIT_LINE)
            curves.append((key, np.where(np.isfinite(limit), limit, np.nan)))
        axes, box = self._draw_chart(translate("Surface temperature, {side}", side=fit_text(side)), "°C", curves)
        axes.set_ylim(axes.get_ylim())  # labels need limits that are final
        if not is_fire(outcome.figures):
            total = self.figures.totals[side]
            point = np.array([self._to_axis(total.coldest_time), total.min_surface_temperature])
            axes.plot(*point, color="white", zorder=7.5, clip_on=False, **notes.COLDEST_MARKER)
            when = self._describe_time(total.coldest_time)
            label = translate("coldest: {temperature:.1f °C} {when}", temperature=point[1], when=when)
            labels = Labels(axes, box)
            labels.avoid_curve(self._to_axis(self.times), lowest)
            labels.put_beside(true_minus(label), point)
        self._draw_flags(side, {kind: lowest < limit for kind, limit in limits.items()})

    def _draw_flags(self, side: str, is_flagged: dict[str, Booleans]) -> None:
        """Draw a bar for each flag of a side. `is_flagged` tells, for each kind of flag, at which times it holds."""
        if not (flags := [flag for flag in self.figures.flags if flag.environment == side]):
            return
        times = self._to_axis(self.times)
        axes = self.canvas.axes(self.canvas.next_box(0.03, 0.11 * len(flags)))
        axes.set(xlim=times[[0, -1]], ylim=(len(flags), 0))
        axes.set_axis_off()
        keys = []
        for row, flag in enumerate(flags):
            colour = FLAG_COLOURS[flag.kind]
            axes.axhspan(row + 0.12, row + 0.88, color="#f1f3f5", linewidth=0, zorder=0)
            axes.broken_barh(_intervals(times, is_flagged[flag.kind]), (row + 0.12, 0.76), color=colour, linewidth=0.3)
            name = translate(FLAG_NAMES[flag.kind])
            hours = format_quantity(flag.hours, ",.0f h" if flag.hours >= 100 else ".3g h")
            when = self._describe_time(flag.first_time)
            keys.append(Key(translate("{flag}: {hours}, first {when}", flag=name, hours=hours, when=when), colour))
        self.canvas.top += 0.08 + 0.11 * len(flags)
        self.canvas.legend(keys)
        self.canvas.top += 0.05

    def draw_other_curves(self, charted_sides: list[str]) -> None:
        """Draw the temperatures that have no chart of their own, and then the heat flows."""
        environments = dict(list(self.series.environments.items())[:_MOST_CURVES])
        probes = list(self.series.probes.items())[:_MOST_CURVES]
        spare_colours = cycle(LINE_COLOURS)
        end_colours = dict(zip(self.outcome.sides.main_pair or (), (WARM, COLD), strict=False))
        colours = {name: end_colours.get(name) or next(spare_colours) for name in environments}
        temperatures, flows = list[_Curve](), list[_Curve]()
        for name, environment in environments.items():
            if environment.temperature:
                dashed = {"linewidth": 0.9, "linestyle": (0, (5, 2))}
                key = Key(translate("{side}, air", side=fit_text(name)), colours[name], dashed)
                temperatures.append((key, environment.temperature))
            if name not in charted_sides:
                key = Key(translate("{side}, mean surface", side=fit_text(name)), next(spare_colours), {})
                temperatures.append((key, environment.mean_surface_temperature))
            flow = np.array(environment.heat_flow, float)
            if np.isfinite(flow).any():
                flows.append((Key(fit_text(environment_name(name)), colours[name], {}), flow))
        for name, values in probes:
            temperatures.append((Key(translate("probe {name}", name=fit_text(name)), next(spare_colours), {}), values))
        caption = translate("Air, other surfaces and probes") if probes else translate("Air and other surfaces")
        self._draw_chart(caption, "°C", temperatures)
        if flows:
            self._draw_flows(flows)

    def _draw_flows(self, curves: list[_Curve]) -> None:
        """Draw heat flows. A sudden start gives a peak that would flatten all the rest, so it may leave the chart."""
        unit = _FLOW_UNITS[self.outcome.solution.dimension]
        flows = np.array([flow for _, flow in curves])
        later = flows[:, self.times >= _OPENING * self.times[-1]]
        if np.ptp(flows) > _PEAK_RATIO * np.ptp(later) > 0:
            caption = translate("Heat flow into the solid (the first peak runs off the scale)")
            axes, _ = self._draw_chart(caption, unit, curves)
            axes.set_ylim(later.min() - 0.2 * np.ptp(later), later.max() + 0.2 * np.ptp(later))
        else:
            self._draw_chart(translate("Heat flow into the solid"), unit, curves)

    def _draw_chart(self, caption: str, unit: str, curves: list[_Curve]) -> tuple[Axes, Box]:
        is_dense = len(self.times) > _DENSE_ROWS and self.times[-1] > _DENSE_DURATION
        if is_dense:
            caption = translate("{caption}: each day's range and mean", caption=caption)
        self.canvas.text(LEFT, self.canvas.top + 0.2, caption, size=9, weight="bold")
        self.canvas.top += 0.27
        self.canvas.legend(key for key, _ in curves)
        box = self.canvas.next_box(0.05, 1.9)
        axes = self._add_time_axes(box, unit)
        for index, (key, values) in enumerate(curves):
            line: dict[str, Any] = {"linewidth": 1.4} | (key.line or {})
            times = self.times
            if is_dense and np.ptp(values):
                times, lowest, values, highest = _daily_statistics(times, np.asarray(values))
                axes.fill_between(self._to_axis(times), lowest, highest, color=key.colour, alpha=0.2, linewidth=0)
                line["linewidth"] = 0.8
            axes.plot(self._to_axis(times), values, color=key.colour, zorder=4 - index / 100, **line)
        axes.margins(y=0.12)
        return axes, box

    def _add_time_axes(self, box: Box, unit: str) -> Axes:
        time_label = "" if self.start else translate("time, {symbol}", symbol=unit_symbol(self.time_unit))
        axes = self.canvas.axes(box, time_label, unit_symbol(unit), grid=True)
        axes.set_xlim(*self._to_axis(self.times[[0, -1]]))
        if self.start:
            # Python names months only in English, so other languages translate these formats to numbers.
            month, day = translate("%b"), translate("%d %b")
            year = "%Y" if has_real_years(self.start) else translate("year %Y")
            formats = [year, month, day, "%H:%M", "%H:%M", "%M:%S"]
            zero_formats = ["", month, day, day, "%H:%M", "%H:%M"]
            locator = AutoDateLocator("UTC", minticks=4, maxticks=13)  # type: ignore[no-untyped-call]
            dates = ConciseDateFormatter(locator, "UTC", formats, None, zero_formats, show_offset=False, usetex=False)  # type: ignore[no-untyped-call]
            axes.xaxis.set(major_locator=locator, major_formatter=dates)
        if steady_at := self.figures.time_to_steady:
            axes.axvline(float(self._to_axis(steady_at)), color=MUTED, linewidth=1, linestyle=":", clip_on=False)
        self.canvas.top = box.bottom + (0.25 if self.start else 0.38)
        return axes

    def _to_axis(self, times: Floats | float) -> Floats:
        """Convert times, s, to positions on the time axis."""
        if self.start:
            return np.asarray(date2num(dates_at(self.start, times)))  # type: ignore[no-untyped-call]
        return np.asarray(times / self.seconds_per_unit)

    def _describe_time(self, time: float) -> str:
        if self.start:
            return translate("on {date:%d %b} at {date:%H:%M}", date=dates_at(self.start, time).item())
        return translate("at {time}", time=describe_duration(time))


def _daily_statistics(times: Floats, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the middle of each day, s, and the minimum, the mean by the trapezoidal rule, and the maximum in it."""
    days, first_rows = np.unique(times[:-1] // _DAY, return_index=True)
    steps = np.diff(times)
    means = np.add.reduceat((values[1:] + values[:-1]) / 2 * steps, first_rows) / np.add.reduceat(steps, first_rows)
    return _DAY * (days + 0.5), np.minimum.reduceat(values, first_rows), means, np.maximum.reduceat(values, first_rows)


def _intervals(times: Floats, holds: Booleans) -> list[tuple[float, float]]:
    """Return the start and length of each interval in which a condition holds. It changes midway between two times."""
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    changes = edges[np.flatnonzero(np.diff(holds, prepend=False, append=False))]
    return list(zip(changes[::2], changes[1::2] - changes[::2], strict=True))
