"""The warnings that follow from a transient run."""

from collections.abc import Iterator

import numpy as np

from coldbridge.assessment.totals import times_to_limits
from coldbridge.climate.signals import Signal
from coldbridge.i18n import Notice
from coldbridge.reading.units import describe_duration
from coldbridge.solving.solution import Solution

_OVERSHOOT = 2.5
"""A multiple of the tolerance on temperature. A field that leaves its bounds by less is judged to be within error."""
_PASSED_OVER = 0.2
"""The steps pass over a load if it leaves the range of its values at both ends of a step by more than this share of
its whole range. It is a judgement: the hourly noise of weather stays below it."""


def transient_warnings(solution: Solution) -> Iterator[Notice]:
    if not (solution.transient and (settings := solution.model.transient)):
        return
    history = solution.transient.history
    overshoot = history.overshoot.max()
    _, tolerance = solution.model.tolerances(solution.dimension)
    if overshoot > _OVERSHOOT * tolerance and not len(history.system.boundary.dirichlet_conflicts):
        warning = Notice(
            "transient-overshoots",
            "The field leaves the range of the initial and air temperatures by {overshoot:.2g K}.",
            overshoot=overshoot,
        ).at("transient")
        if settings.scheme:
            yield warning.within("{warning} Change time_step, or leave out scheme.")
        else:
            yield warning.within("{warning} Let the mesh refine further.")
    if settings.duration == "until-steady" and history.time_to_steady is None:
        yield Notice(
            "never-steady",
            "The temperatures are still not steady after {time}. Set duration to a fixed time, or raise steady_within.",
            time=describe_duration(history.times[-1]),
        ).at("transient.duration")
    if solution.profile and any(0 < slab.weight < 1 for slab in solution.profile.wall.slabs):
        yield Notice(
            "ventilation-in-time",
            "ISO 6946 gives a slightly ventilated layer a resistance, but no course in time. The mean heat flow is "
            "right, but swings, frost and the temperatures from that layer outward are not. "
            "Run the wall unventilated and well ventilated, and take the worse result.",
        ).at("transient")
    yield from _doubtful_limits(solution)
    yield from _step_warnings(solution)
    step, times = settings.time_step, settings.report_at or history.times[-1:]
    if step and any(abs(round(time / step) * step - time) > 1e-9 * time for time in times):
        yield Notice(
            "time-between-steps",
            "Times between two steps are interpolated linearly. To avoid that, use multiples of time_step.",
        ).at("transient.report_at" if settings.report_at else "transient.duration")


def _doubtful_limits(solution: Solution) -> Iterator[Notice]:
    for name, time in times_to_limits(solution).items():
        if not time.is_certain:
            yield Notice(
                "limit-within-error",
                "The temperature comes within its own error of this limit, so it may or may not reach it. "
                "Lower accuracy.temperature or lengthen the run to decide that.",
            ).at(f"transient.reach.{name}")


def _step_warnings(solution: Solution) -> Iterator[Notice]:
    """Warn if the steps of a named scheme spoil the figures. Without an estimate, only a missed load shows that."""
    result, settings = solution.transient, solution.model.transient
    if not (result and settings and settings.time_step) or (result.step_error and not result.has_long_steps):
        return
    history, step = result.history, settings.time_step
    missed = [_first_time_missed(signal, step, history.times[-1]) for signal in history.system.physics.signals]
    if times := [time for time in missed if time is not None]:
        yield Notice(
            "step-passes-over-load",
            "The steps of {step} pass over a change of the inputs at {time}, which the run therefore misses. "
            "Shorten time_step, or leave out scheme.",
            step=describe_duration(step),
            time=describe_duration(min(times)),
        ).at("transient.time_step")
    if result.step_error:
        yield Notice(
            "step-too-long",
            "The steps of {step} add errors of {temperature:.2g K} and {heat_flow:.2g %}, which exceed the tolerance. "
            "Shorten time_step, or leave out scheme.",
            step=describe_duration(step),
            temperature=result.step_error.temperature,
            heat_flow=100 * result.step_error.heat_flow,
        ).at("transient.time_step")


def _first_time_missed(signal: Signal, step: float, end: float) -> float | None:
    """Return the first time, s, at which a signal lies far beyond its values at both ends of the step."""
    times = signal.times[(signal.times > 0) & (signal.times < end)]
    if signal.amplitude:  # Its first few peaks will show it.
        times = np.union1d(times, (np.pi * np.arange(0.5, 6) - signal.phase % np.pi) / signal.frequency)
        times = times[(times > 0) & (times < end)]
    at_ends, values = signal.at(step * (times // step + np.array([[0], [1]]))), signal.at(times)
    beyond = np.maximum(values - at_ends.max(axis=0), at_ends.min(axis=0) - values)
    missed = times[beyond > _PASSED_OVER * (np.ptp(signal.values) + 2 * abs(signal.amplitude))]
    return float(missed[0]) if len(missed) else None
