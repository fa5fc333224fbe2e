"""The warnings about values that change with time: where they do not cover the run, or disagree about the date."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

import numpy as np

from coldbridge.case.schema import Case
from coldbridge.climate.calendar import NEW_YEAR, time_of_year
from coldbridge.climate.record import usual_step
from coldbridge.climate.signals import Signal
from coldbridge.climate.written_date import DAY, YEAR
from coldbridge.i18n import Notice
from coldbridge.physics.conditions import signals_by_key
from coldbridge.reading.units import describe_duration
from coldbridge.solving.model import Model

_ROUND_OFF = 1e-9
"""Two times that differ by less than this fraction are the same."""
_USUAL_RADIATION = 4
"""W/(m²·K). It is 4·ε·σ·T³ for ε = 0.9 at 0 °C, rounded."""
_SEASONAL = 300 * DAY
"""s. A cycle may well be a short part of a period as long as this, such as one day of a year."""
_JUMP_SHARE = 0.02
"""A value that ends the run within this share of its range from where it began counts as joined. A judgement."""
_LONGEST_STEP_OF_SUN = 4 * 3600
"""s. Synoptic reports every three hours still show the course of a day."""
_AFTERNOON, _LEAST_DAYS, _LEAST_WAVE = (11, 19), 5, 1.5
"""Outdoor air is warmest between these hours, if over so many days it has a daily wave of so many K. A judgement."""


def series_warnings(case: Case, model: Model) -> Iterator[Notice]:
    """Yield the warnings of the files that were read, and those about how the signals lie in the run."""
    signals = {f"materials.{name}.heat_source": source for name, source in model.materials.sources.items()}
    for name, environment in case.environments.items():
        signals |= signals_by_key(environment, model.conditions[name])
    settings = model.transient
    for key, signal in signals.items():
        if signal.source:
            # One file often gives several keys of a table, and its warnings should appear once.
            table = key.removesuffix(".irradiance").rpartition(".")[0]
            yield from (warning.at(table) for warning in (*signal.warnings, *_coverage_warnings(signal, model)))
    yield from _film_warnings(model)
    if not settings:
        return
    if model.start and not settings.start:
        yield from _clock_warnings(signals, model.start)
        yield from _season_warnings(signals, model.start)
    yield from _undated_log_warnings(signals, model.start)
    yield from _zone_warnings(signals)
    yield from _daily_course_warnings(model)
    if settings.duration == "until-steady":
        for key in (key for key, signal in signals.items() if signal.months is not None and np.ptp(signal.months)):
            yield Notice(
                "months-held",
                "Monthly means never become steady, so they run for one year and their last value is then held. "
                "Give the run a fixed duration, and they repeat.",
            ).at(key)
    elif settings.initial_temperature == "cycle":
        yield from _cycle_warnings(signals, settings.duration)


def _coverage_warnings(signal: Signal, model: Model) -> Iterator[Notice]:
    """Warn of a file that lies beside the run, or that covers only a part of it."""
    settings, own_start = model.transient, (signal.given or signal).start
    is_log = not (signal.is_weather or signal.repeat)
    if is_log and own_start and own_start != model.start and not (settings and settings.start):
        yield Notice(
            "log-starts-apart",
            "{file} starts on {start}, but another file starts the run on {origin}. Check the dates of both.",
            file=signal.source,
            start=own_start,
            origin=model.start,
        )
    elif settings and _starts_late(signal):
        yield Notice(
            "series-starts-late",
            "{file} begins only after {time}, and its first value is held until then. "
            "Extend the series, or set transient.start to a date that it covers.",
            file=signal.source,
            time=describe_duration(signal.times[0]),
        )
    if not settings:
        return
    duration = math.nan if settings.duration == "until-steady" else settings.duration
    if signal.times[-1] <= 0:
        yield Notice(
            "series-ends-early",
            "{file} ends before the run starts, so only its last value is used. "
            "Set transient.start to a date that it covers.",
            file=signal.source,
        )
    elif duration > signal.times[-1] * (1 + _ROUND_OFF):
        warning = Notice(
            "series-ends-early",
            "{file} ends after {time}, and its last value is held. Extend the series or shorten the run.",
            file=signal.source,
            time=describe_duration(signal.times[-1]),
        )
        yield warning.within("{warning} To repeat its year, add repeat = true.") if _is_year(signal) else warning
    if not own_start and model.start and time_of_year(model.start) >= DAY and (signal.repeat or _is_year(signal)):
        yield Notice(
            "year-without-dates",
            "{file} has no dates, so its year begins with the run, on {start:%m-%d} (month-day). "
            "If it begins on another day, give it a column of dates.",
            file=signal.source,
            start=model.start,
        )


def _starts_late(signal: Signal) -> bool:
    """Tell whether a file's first row comes more than a step into the run, unless its reader has said so."""
    is_known = signal.given and signal.times[0] == signal.given.times[0] and signal.is_weather
    return not is_known and bool(signal.times[0] > usual_step(signal.times) * (1 + _ROUND_OFF))


def _is_year(signal: Signal) -> bool:
    """Tell whether a file holds one year, to within a row and a leap day."""
    return bool(abs(np.ptp(signal.times) - YEAR) <= DAY + usual_step(signal.times))


def _clock_warnings(signals: Mapping[str, Signal], start: datetime) -> Iterator[Notice]:
    """Warn of a daily or weekly schedule in a run that a log starts at another time than midnight."""
    for key, signal in signals.items() if time_of_year(start) % DAY else ():
        if _is_schedule(signal):
            yield Notice(
                "schedule-off-the-clock",
                "These times count from the start of the run, which a file puts at {start:%H:%M} and not at midnight. "
                'If they are times of day, set transient.start to a day. If not, write start = "{start:%m-%d %H:%M}".',
                start=start,
            ).at(key)


def _is_schedule(signal: Signal) -> bool:
    """Tell whether a table or a sine repeats by days, so that its times are likely to be times of day."""
    period = signal.period if signal.amplitude and signal.phase else signal.repeat
    return bool(period and period % DAY == 0 and not (signal.source or signal.is_yearly))


def _undated_log_warnings(signals: Mapping[str, Signal], start: datetime | None) -> Iterator[Notice]:
    """Warn of a log with times of day alone, whose first row is t = 0, where other inputs put t = 0 at another hour."""
    clocks = {key: signal.first_clock for key, signal in signals.items() if signal.first_clock is not None}
    of_run = [time_of_year(start) % DAY] if start else [0.0] * any(map(_is_schedule, signals.values()))
    for key, clock in clocks.items():
        if others := [other for other in (*of_run, *clocks.values()) if other != clock]:
            yield Notice(
                "log-off-the-clock",
                "{file} has times of day but no dates, so its first row, at {first:%H:%M}, is the start of the run. "
                "Other inputs start the run at {start:%H:%M}. Add dates to the file.",
                file=signals[key].source,
                first=NEW_YEAR + timedelta(seconds=clock),
                start=NEW_YEAR + timedelta(seconds=others[0]),
            ).at(key)


def _zone_warnings(signals: Mapping[str, Signal]) -> Iterator[Notice]:
    """Warn of a schedule or a log with no time zone, beside a file whose clock may not be the local one."""
    if file := next((signal for signal in signals.values() if signal.is_off_local_time), None):
        for key, signal in signals.items():
            if _is_schedule(signal) or (signal.source and signal.zone is None and (signal.given or signal).start):
                yield Notice(
                    "clock-not-local",
                    "These times have no time zone, so they are taken on the clock of {file}. That is {hours:g h} "
                    "ahead of UTC throughout the run. If they are in local or summer time, shift them to that clock.",
                    file=file.source,
                    hours=(file.zone or 0) / 3600,
                ).at(key)


def _daily_course_warnings(model: Model) -> Iterator[Notice]:
    """Warn of sun that has no daily course, and of an outdoor log whose days do not fit those of a weather file."""
    for name, condition in model.conditions.items():
        key, suns = f"environments.{name}", [flux for flux in condition.fluxes if flux.quantity == "irradiance"]
        for sun in (sun for sun in suns if usual_step((sun.given or sun).times) > _LONGEST_STEP_OF_SUN):
            yield Notice(
                "sun-without-days",
                "{file} gives the sun in steps of {step}, so it has no noon and no night. The heat is right, but the "
                "extremes and the hours are not. Use hourly values for those.",
                file=sun.source,
                step=describe_duration(usual_step((sun.given or sun).times)),
            ).at(key)
        air, has_local_sun = condition.temperature, any(sun.zone and not sun.is_off_local_time for sun in suns)
        if air and air.source and air.zone is None and model.start and has_local_sun and condition.kind == "outdoor":
            hour = _warmest_hour(air, time_of_year(model.start))
            if hour is not None and not _AFTERNOON[0] <= hour <= _AFTERNOON[1]:
                yield Notice(
                    "air-off-the-sun",
                    "On the clock of the sun's file, the air of {file} is warmest at about {hour:.0f h}. Its times may "
                    'be in another zone. Add that to the name of their column, as in "Time (UTC)".',
                    file=air.source,
                    hour=hour,
                ).at(key)


def _warmest_hour(air: Signal, start: float) -> float | None:
    """Return the hour at which the mean daily wave of a temperature peaks, or None if it shows none."""
    days = int(np.ptp(air.times) // DAY)
    if days < _LEAST_DAYS or usual_step(air.times) > _LONGEST_STEP_OF_SUN:
        return None
    times = air.times[0] + 3600 * np.arange(24 * days)
    wave = 2 * np.mean(air.at(times) * np.exp(2j * np.pi * (times + start) / DAY))
    return float(np.angle(wave) / (2 * np.pi) * 24 % 24) if abs(wave) > _LEAST_WAVE else None


def _season_warnings(signals: Mapping[str, Signal], start: datetime) -> Iterator[Notice]:
    """Warn of a yearly sine or table in a run that a file starts on another day than 1 January."""
    for key, signal in signals.items() if time_of_year(start) >= DAY else ():
        has_peak_date = signal.amplitude and signal.given and signal.given.start
        if signal.is_yearly and not (signal.source or has_peak_date):
            yield Notice(
                "year-off-the-calendar",
                "This year counts from the start of the run, which a file puts on {start:%m-%d} (month-day) and not on "
                "1 January. Use monthly means, or a date for peak_at. If it is right, set transient.start to that day.",
                start=start,
            ).at(key)


def _film_warnings(model: Model) -> Iterator[Notice]:
    """Warn of a film in wind that lacks its radiation, and say where a film that changes is taken at its mean."""
    for name, condition in model.conditions.items():
        if not (film := condition.varying_coefficient):
            continue
        key = f"environments.{name}.heat_transfer_coefficient"
        if film.is_from_wind and not condition.emissivity:
            yield Notice(
                "wind-without-radiation",
                "The coefficient 4 + 4v of the wind is convection alone, so this surface lacks its radiation of about "
                "{radiation:g W/(m²·K)}. Give it an emissivity, which is 0.9 for most surfaces.",
                radiation=_USUAL_RADIATION,
            ).at(key)
        if model.period or model.checks:
            yield Notice(
                "film-at-its-mean",
                "Only a transient follows this coefficient. The steady state, checks and the periodic response take "
                "its mean, {mean:.3g W/(m²·K)}. If they need a design value, run them with a constant one.",
                mean=condition.coefficient,
            ).at(key)


def _cycle_warnings(signals: Mapping[str, Signal], duration: float) -> Iterator[Notice]:
    """Warn of inputs that do not join up when the run is repeated."""
    for key, signal in signals.items():
        swing = np.ptp(signal.values) + 2 * abs(signal.amplitude)
        period = YEAR if signal.months is not None else signal.period if signal.amplitude else signal.repeat
        if not swing or key.endswith(("relative_humidity", "humidity_class")):  # Humidity moves no temperature.
            continue
        if period:
            cycles = round(duration / period)
            slack = cycles * DAY if period == YEAR else _ROUND_OFF * duration  # A real year may have a leap day.
            if cycles and abs(duration - cycles * period) <= slack:
                continue
        first, last = signal.at(np.array([0, duration]))
        # A measured series joins if its ends differ no more than its own rows do.
        allowed = np.abs(np.diff(signal.values)).max() if signal.source else _JUMP_SHARE * swing
        if period and (duration > period or period < _SEASONAL):
            yield Notice(
                "cycle-cuts-period",
                'This repeats every {period}, but "cycle" repeats the run of {duration}, which cuts the last period '
                "short. Make the duration a whole number of periods.",
                period=describe_duration(period),
                duration=describe_duration(duration),
            ).at(key)
        elif abs(last - first) > allowed:
            yield Notice(
                "cycle-not-closed",
                'This is {first:.4g} at the start of the run and {last:.4g} at its end, so "cycle" repeats it with a '
                "jump. Unless that is meant, choose a duration after which all inputs are as they began.",
                first=first / signal.factor,
                last=last / signal.factor,
            ).at(key)
