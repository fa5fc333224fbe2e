"""The comparison of every figure of a seeded transient with the independent solution.

A figure's true error is its distance from the range in which the independent solver is sure that the truth lies.
An error that the run does not state counts as 0.
"""

import csv
import io
import time
from dataclasses import dataclass

import numpy as np
from transient_loads import HOUR, month_ends, surface_limit
from transient_solver import SIDES, is_temperature, solve

from coldbridge import Case, run
from coldbridge.output.files import _history_text

ACCURACY_WORDS = ("converged", "overshoot", "step", "scheme", "never-steady", "settle")
"""A warning concerns the accuracy of a transient if its code has one of these words."""

NO_EXCUSES = ("time-between-steps", "step-in-junction")

ROUND_OFF = 1e-6
"""A difference that is smaller than this, in the unit of its error, is not counted."""

SMALL_FLOW = 0.1
"""A heat flow is measured against at least this share of the greatest one."""

STEADY_WITHIN, MOULD_HUMIDITY = 0.1, 80
"""The defaults of the case file, in K and %."""

WELL_WITHIN = 0.5
"""A warning is needless if the true errors are below this share of the tolerances."""


@dataclass(frozen=True)
class Comparison:
    figure: str
    unit: str
    error: float
    stated: float
    remark: str = ""

    @property
    def ratio(self):
        return 0.0 if self.error <= ROUND_OFF else self.error / self.stated if self.stated else np.inf

    def __str__(self):
        return f"{self.figure} is off by {self.error:.3g} {self.unit}, stated {self.stated:.3g} ({self.remark})"


@dataclass(frozen=True)
class Verdict:
    comparisons: tuple
    warning_codes: tuple
    """The codes of the warnings that concern the accuracy."""
    is_accurate: bool
    """Whether temperatures and heat flows are well within their tolerances."""
    doubt: float
    """The independent solver's own error in the reported temperatures, K, as the median over the rows."""
    run_time: float
    solver_time: float
    """The CPU times of the product and of the independent solver, s."""

    @property
    def misses(self):
        return sorted((each for each in self.comparisons if each.ratio > 1), key=lambda each: -each.ratio)

    @property
    def outcome(self):
        return "warned" if self.warning_codes else "not covered" if self.misses else "covered"


def judge(transient):
    """Run a seeded transient, and compare its figures with the independent solution."""
    started = time.process_time()
    results = run(Case(**transient.model.keys))
    figures = results.figures["transient"]
    # Writing all outputs would draw the pictures too, which takes longer than the run.
    heads, *rows = csv.reader(io.StringIO(_history_text(results._outcome).lstrip("\ufeff")))
    columns = zip(heads, zip(*rows, strict=True), strict=True)
    history = {head: np.array([cell or "nan" for cell in cells], float) for head, cells in columns if head != "date"}
    ran = time.process_time()
    check = _Check(transient.model, figures, history)
    comparisons = tuple(check.all())
    codes = [code for code in results.warning_codes if any(word in code for word in ACCURACY_WORDS)]
    tolerances = figures["error"]["tolerances"]
    limits = {"K": tolerances["temperature"], "of the scale": tolerances["heat_flow"]}
    is_accurate = all(each.error <= WELL_WITHIN * limits.get(each.unit, np.inf) for each in comparisons)
    doubt = max(np.median(check.at(history["time"], name)[1]) for name in history if is_temperature(name))
    codes = tuple(sorted(set(codes) - set(NO_EXCUSES)))
    return Verdict(comparisons, codes, is_accurate, doubt, ran - started, time.process_time() - ran)


def _outside(value, low, high):
    return max(low - value, value - high, 0.0)


def spell(times, margin):
    """Return when a broken line first is below 0, s, and for how long in all, h. Never is infinity."""
    if not (margin < 0).any():
        return np.inf, 0.0
    before, after = margin[:-1], margin[1:]
    shares = (np.maximum(-before, 0) + np.maximum(-after, 0)) / np.maximum(np.abs(before) + np.abs(after), 1e-300)
    lengths, row = shares * np.diff(times), (margin < 0).argmax()
    return times[row] - lengths[row - 1] if row else 0.0, lengths.sum() / HOUR


class _Check:
    """The comparisons of one run. Each method yields those of one kind of figure."""

    def __init__(self, model, figures, history):
        self.model, self.figures, self.history = model, figures, history
        self.settings, self.errors, self.duration = model.keys["transient"], figures["error"], figures["duration"]
        self.temperature_error = self.errors.get("temperature") or 0.0
        self.flow_error = self.errors.get("heat_flow") or 0.0
        moments = [totals[key] for totals in figures["totals"].values() for key in ("coldest_time", "hottest_time")]
        moments += [figures[key]["time"] for key in ("skin_difference", "bow") if key in figures]
        moments += [figures.get("time_to_steady") or 0, *figures["times"], *history["time"]]
        self.truth = solve(model, self.duration, np.array(moments))
        self.times, self.series, self.loads = self.truth.fine.times, self.truth.fine.series, self.truth.loads
        self.doubts = {name: self.truth.doubt(name) for name in self.series}
        self.greatest_heat = max(np.abs(self.series[f"environments.{side}.heat"]).max() for side in SIDES)
        initial = self.settings["initial_temperature"]
        self.has_jump = not isinstance(initial, str) and any(
            self.loads.is_fixed(side) and self.loads.all[side, "temperature"].at(0) != initial for side in SIDES
        )

    def all(self):
        listed = {"time": self.figures["times"], "stored_heat": self.figures["stored_heat"]}
        listed |= {f"probes.{name}": values for name, values in self.figures["probes"].items()}
        for side, series in self.figures["environments"].items():
            listed |= {f"environments.{side}.{key}": values for key, values in series.items()}
        yield from self.rows({name: np.array(values, float) for name, values in listed.items()}, "row")
        if "report_at" in self.settings:
            yield from self.rows(self.history, "history.csv")
        for side in SIDES:
            yield from self.totals(side)
            yield from self.months(side)
            yield from self.moisture(side)
        for part in (self.probe_extremes, self.reach, self.faces, self.time_to_steady, self.frost_depth):
            yield from part()

    def at(self, times, name):
        """Return the true values of a series at some times, and the doubt about them."""
        return np.interp(times, self.times, self.series[name]), np.interp(times, self.times, self.doubts[name])

    def rows(self, columns, source):
        # At the instant of a jump, a fixed surface has no finite heat flow.
        rows = columns["time"] > (0 if self.has_jump else -1)
        times = columns["time"][rows]
        start_up = self.errors.get("start_up", {})
        is_early = times < start_up.get("until", 0)
        flows = [f"environments.{side}.heat_flow" for side in SIDES]
        searched = self.history["time"][1:] if self.has_jump else self.times
        greatest_flow = max(np.abs(self.at(searched, name)[0]).max() for name in flows)
        for name in self.series:
            true, doubt = self.at(times, name)
            unit, key, scale = "of the scale", "heat_flow", self.greatest_heat
            if is_temperature(name):
                unit, key, scale = "K", "temperature", 1
            elif name in flows:
                scale = np.maximum(np.abs(true), SMALL_FLOW * greatest_flow)
            usual = self.errors.get(key) or 0.0
            stated = np.where(is_early, max(usual, start_up.get(key) or 0.0), usual)
            values = columns[name][rows]
            errors = np.nan_to_num((np.abs(values - true) - doubt).clip(0) / scale, nan=np.inf)
            row = (errors / (stated + ROUND_OFF)).argmax()
            remark = f"{name} at {times[row]:.8g} s: {values[row]:.6g} for {true[row]:.6g}"
            kind = key if is_temperature(name) or name in flows else "heat"
            yield Comparison(f"{source} {kind}", unit, errors[row], stated[row], remark)

    def peak(self, figure, name, reported, moment, true, doubt, stated, unit="K", sampling=1.0):
        """Compare the greatest value of a series, and its time by the true value at that time.

        Both the value at that time and the true peak may be off by the stated error, so the time gets twice that.
        """
        low, high = (true - doubt).max(), (true + doubt).max() + sampling * self.truth.sampling
        remark = f"{name}: {abs(reported):.6g} for {abs(true.max()):.6g} in size, at {self.times[true.argmax()]:.8g} s"
        yield Comparison(figure, unit, _outside(reported, low, high), stated, remark)
        if moment is not None:  # A time of 0 may be just after a jump.
            shortfall = max(0.0, low - np.interp(moment or self.times[:2], self.times, true + doubt).max())
            yield Comparison(f"time of {figure}", unit, shortfall / 2, stated, f"{remark}, not {moment:.8g} s")

    def extreme(self, figure, name, sign, reported, moment=None):
        true, doubt = sign * self.series[name], self.doubts[name]
        yield from self.peak(figure, name, sign * reported, moment, true, doubt, self.temperature_error)

    def totals(self, side):
        totals, prefix = self.figures["totals"][side], f"environments.{side}"
        for key, sign, moment in (("min", -1, "coldest_time"), ("max", 1, "hottest_time")):
            key += "_surface_temperature"
            yield from self.extreme("surface extreme", f"{prefix}.{key}", sign, totals[key], totals[moment])
        true, doubt = self.at(self.duration, f"{prefix}.heat")
        error = _outside(totals["heat"], true - doubt, true + doubt) / self.greatest_heat
        yield Comparison("total heat", "of the scale", error, self.flow_error, f"{side}: {totals['heat']} for {true}")

    def probe_extremes(self):
        for name in self.model.keys["probes"]:
            if extremes := self.figures.get("probe_extremes", {}).get(name):
                for key, sign in (("min_temperature", -1), ("max_temperature", 1)):
                    yield from self.extreme("probe extreme", f"probes.{name}", sign, extremes[key])
            else:
                yield Comparison("probe extreme", "", np.inf, 0.0, f"{name} has none")

    def months(self, side):
        ends, totals = month_ends(self.settings, self.duration), self.figures["totals"][side]

        def by_month(record, side, sign):
            gains = (sign * np.diff(record.series[f"environments.{side}.heat"])).clip(0)
            return np.diff(np.interp(ends, record.times, np.r_[0, gains.cumsum()]))

        scale = max(by_month(self.truth.fine, each, sign).max() for each in SIDES for sign in (1, -1))
        for key, sign in (("loss_by_month", 1), ("gain_by_month", -1)):
            values = np.array(list(totals.get(key, {}).values()))
            true, rough = (by_month(record, side, sign) for record in (self.truth.fine, self.truth.coarse))
            if len(values) == len(true):
                errors = (np.abs(values - true) - np.abs(true - rough)).clip(0) / scale
                remark = f"{side} {key}, month {errors.argmax() + 1}"
                yield Comparison("heat by month", "of the scale", errors.max(), self.flow_error, remark)
            elif len(values) or ("start" in self.settings and self.duration >= 28 * 24 * HOUR):
                yield Comparison("heat by month", "", np.inf, 0.0, f"{side}: {len(values)} months for {len(true)}")

    def spells(self, margin, name):
        """Return the ranges of the first time, s, and of the hours for which a margin of a series is below 0."""
        doubt = self.doubts[name] + self.truth.sampling
        (earliest, most), (latest, fewest) = spell(self.times, margin - doubt), spell(self.times, margin + doubt)
        return (earliest, latest), (fewest, most)

    def hours(self, figure, side, reported, span):
        remark = f"{side}: {reported:.6g} for {span[0]:.6g} to {span[1]:.6g}"
        return Comparison(figure, "h", _outside(reported, *span), self.errors.get("hours") or 0.0, remark)

    def moisture(self, side):
        """Compare the hours of dew and frost, and the flags."""
        name = f"environments.{side}.min_surface_temperature"
        surface, air = self.series[name], self.series[f"environments.{side}.temperature"]
        warmth = self.loads.all["inside", "temperature"].mean - self.loads.all["outside", "temperature"].mean
        is_warm_side = warmth > 0 if side == "inside" else warmth < 0
        margins = {"sub-zero-surface": np.maximum(surface, -air)}
        if humidity := self.loads.all.get((side, "relative_humidity")):
            dew, mould = (surface_limit(air, humidity.at(self.times), limit) for limit in (100, MOULD_HUMIDITY))
            margins |= {
                "condensation": surface - dew,
                "mould": surface - (mould if is_warm_side else np.minimum(mould, air)),
            }
            for key, sign in (("dew_hours", -1), ("frost_hours", 1)):
                span = self.spells(np.maximum(surface - dew, sign * surface), name)[1]
                yield self.hours(key, side, self.figures["totals"][side].get(key) or 0.0, span)
        flags = {flag["kind"]: flag for flag in self.figures.get("flags", ()) if flag["environment"] == side}
        # The outdoor face of a heated building is never flagged.
        is_exempt = self.loads.airs[side].get("kind") == "other" or (side == "outside" and warmth > 0)
        for kind, margin in margins.items():
            firsts, span = ((np.inf, np.inf), (0, 0)) if is_exempt else self.spells(margin, name)
            yield self.hours("flag hours", f"{side} {kind}", flags.get(kind, {}).get("hours", 0.0), span)
            if kind in flags and np.isfinite(firsts[0]):
                first = flags[kind]["first_time"]
                remark = f"{side} {kind}: {first:.8g} for {firsts[0]:.8g} to {firsts[1]:.8g}"
                stated = self.errors.get("first_time") or 0.0
                yield Comparison("flag first_time", "s", _outside(first, *firsts), stated, remark)

    def reach(self):
        for place, limit in self.settings.get("reach", {}).items():
            lowest = highest = f"probes.{place}"
            if place in SIDES:
                lowest, highest = (f"environments.{place}.{end}_surface_temperature" for end in ("min", "max"))
            name, sign = (highest, -1) if self.series[highest][0] < limit else (lowest, 1)
            margin = sign * (self.series[name] - limit)
            firsts, reported = self.spells(margin, name)[0], self.figures["reach"].get(place)
            remark = f"{place}: {reported} for {firsts[0]:.8g} to {firsts[1]:.8g}"
            stated = (self.errors.get("reach") or {}).get(place) or 0.0
            if reported is None:
                # "Never" has no time to be off by. It is right if the limit is passed by less than the error.
                passed_by = max(0.0, -(margin + self.doubts[name]).min())
                yield Comparison("reach, never", "K", passed_by, self.temperature_error, remark)
            elif np.isinf(firsts[0]):
                short_by = max(0.0, (margin - self.doubts[name]).min() - self.truth.sampling)
                yield Comparison("reach, not reached", "K", short_by, self.temperature_error, remark)
            else:
                yield Comparison("reach", "s", _outside(reported, *firsts), stated, remark)

    def faces(self):
        """Compare the greatest difference between the faces, and the bow α·Δθ·L²/(8e) that follows from it."""
        inner, outer = (f"environments.{side}.mean_surface_temperature" for side in SIDES)
        difference, doubt = self.series[outer] - self.series[inner], self.doubts[outer] + self.doubts[inner]
        factors = {("skin_difference", "temperature"): 1.0}
        if span := (panel := self.model.keys.get("panel", {})).get("span"):
            expansion = self.model.keys["materials"]["steel"]["thermal_expansion"]
            lever_arm = panel["core"]["thickness"] + panel["skin"]["thickness"]
            factors["bow", "greatest"] = expansion * span**2 / (8 * lever_arm)
        for (figure, key), factor in factors.items():
            reported, moment = self.figures[figure][key] / factor, self.figures[figure]["time"]
            # All is halved, since two faces each have the stated error.
            halves = np.abs(difference) / 2, doubt / 2
            yield from self.peak(figure, "half of it in K", abs(reported) / 2, moment, *halves, self.temperature_error)
            if reported * (true := np.interp(moment, self.times, difference)) < 0:
                yield Comparison(f"sign of {figure}", "K", abs(reported - true) / 2, self.temperature_error)

    def time_to_steady(self):
        """Judge the time by the true distance from the steady field at that time."""
        reported, fine, coarse = self.figures.get("time_to_steady"), self.truth.fine, self.truth.coarse
        moment = self.duration if reported is None else reported
        if moment < self.loads.last_change * (1 - 1e-9):
            if reported is not None:
                yield Comparison("time_to_steady", "", np.inf, 0.0, f"{reported:.8g} s, before the last change")
            return
        true, rough = (
            record.unsteadiness[np.searchsorted(record.times, max(moment, self.loads.last_change))]
            for record in (fine, coarse)
        )
        if reported is None:
            error = STEADY_WITHIN - true
        elif reported <= self.loads.last_change * (1 + 1e-9):
            error = true - STEADY_WITHIN
        else:
            error = abs(true - STEADY_WITHIN)
        error = max(0.0, error - abs(true - rough) - self.truth.sampling)
        yield Comparison("time_to_steady", "K", error, self.temperature_error, f"{true:.4g} K away at {reported} s")

    def frost_depth(self):
        if not self.model.is_wall:
            return
        depths = [
            depth
            for record in (self.truth.fine, self.truth.coarse)
            for shift in (-self.truth.sampling, self.truth.sampling)
            for depth in _frost_depths(record.depths, record.coldest + shift)
        ]
        reported = self.figures.get("frost_depth") or 0.0
        # The fine solution may be as far from the truth as it is from the coarse one.
        low, high = min(depths[:4]), max(depths[:4])
        doubt = max(abs(fine - coarse) for fine, coarse in zip(depths[:4], depths[4:], strict=True))
        error, stated = _outside(reported, low - doubt, high + doubt), self.errors.get("frost_depth") or 0.0
        yield Comparison("frost_depth", "mm", error, stated, f"{reported:.6g} for {low:.6g} to {high:.6g}")


def _frost_depths(depths, coldest):
    """Return the depth of 0 °C from the colder face, mm: to the first and to the last crossing, if there are two."""
    if coldest[-1] < coldest[0]:
        depths, coldest = depths[-1] - depths[::-1], coldest[::-1]
    if coldest[0] >= 0:
        return 0.0, 0.0
    thawing = np.flatnonzero((coldest[:-1] < 0) & (coldest[1:] >= 0))
    ends = [np.interp(0, coldest[row : row + 2], depths[row : row + 2]) for row in thawing]
    ends += [depths[-1]] * int(coldest[-1] < 0)
    return 1000 * ends[0], 1000 * ends[-1]
