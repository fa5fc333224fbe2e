"""The sections on a transient run and on a periodic response."""

from collections.abc import Iterator

import numpy as np

from coldbridge.i18n import environment_name, format_quantity, retranslate, translatable, translate
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.parts import Column, Row, Section, Table, tabulate
from coldbridge.output.summary.phrases import add_moment, capitalise, format_date, format_duration
from coldbridge.output.summary.surfaces import add_comparison
from coldbridge.output.summary.view import ResultView
from coldbridge.reading.units import describe_duration
from coldbridge.results.dynamic import Periodic, Spell, Transient
from coldbridge.results.figures import has_varying_inputs
from coldbridge.results.inputs import SeriesRead

_JOULES_PER_KILOWATT_HOUR = 3.6e6
_MOST_RECORDED_TIMES = 24
"""A whole record with more times than this gets no table. It is in `history.csv`."""
_MOST_REQUESTED_TIMES = 120
"""The same limit for times that the case lists in `report_at`. It is higher, since the user asked for them."""
_MOST_MONTHS = 61
"""A run of over five years gets no table of its months. They are in `results.json`."""


def dynamic_sections(view: ResultView) -> Iterator[Section]:
    """Yield the figures of the transient, the series that were read from files, and the periodic response."""
    if transient := view.figures.transient:
        text = translatable("Transient, {time} from {date}") if transient.start else translatable("Transient, {time}")
        title = translate(text, time=describe_duration(transient.duration), date=format_date(transient.start))
        tables = [*_time_tables(view, transient), *_month_tables(view, transient)]
        note = translate("This is heat conduction only, and gives no fire rating: nothing burns, cracks or falls off.")
        yield Section("history", title, list(_transient_rows(view, transient)), tables, [note] if view.is_fire else [])
    if rows := list(_file_rows(view)):
        yield Section("details", translate("Read from files"), rows)
    if periodic := view.figures.periodic:
        period = describe_duration(periodic.period)
        title = translate("Periodic response to a cycle of {period} (ISO 13786)", period=period)
        yield Section("history", title, list(_periodic_rows(periodic)))


def describe_spell(spell: Spell) -> str:
    """Say for how long a flag holds, and from when. Long spells stay in hours, as they are counted over a year."""
    total = format_quantity(spell.hours, ".3r h") if spell.hours >= 2 else format_duration(3600 * spell.hours)
    finding = translate("{total} in all, from the start", total=total)
    if spell.first_time:
        finding = translate("{total} in all, first after {time}", total=total, time=format_duration(spell.first_time))
    return add_comparison(finding, spell.compared_with)


def _transient_rows(view: ResultView, transient: Transient) -> Iterator[Row]:
    never = translate("not reached in this run")
    if transient.time_to_steady is not None:
        yield translate("Time to steady state"), format_duration(transient.time_to_steady)
    elif not (view.is_fire or has_varying_inputs(view.figures)):
        yield translate("Time to steady state"), never
    for name, time in (transient.reach or {}).items():
        reached = never if time is None else format_duration(time, 3)
        if error := (transient.error.reach or {}).get(name):
            reached += f" ± {format_duration(error)}"
        yield translate("Time to its limit, {name}", name=name), reached
    if view.is_fire:
        for side, totals in transient.totals.items():
            highest = view.temperature(totals.max_surface_temperature or 0)
            yield translate("Hottest moment, {side}", side=side), add_moment(highest, totals.hottest_time or 0)
    for side in () if view.is_fire else view.shown:
        totals = transient.totals[side]
        if totals.heat is not None:
            heat = format_quantity(abs(totals.heat) / _JOULES_PER_KILOWATT_HOUR, f".3r kWh{view.per_size}")
            yield _heat_label(side, totals.heat), heat
        coldest = add_moment(view.temperature(totals.min_surface_temperature), totals.coldest_time, totals.coldest_date)
        yield translate("Coldest moment, {side}", side=side), coldest
    if transient.start:
        yield from _weather_rows(view, transient)
    elif not view.is_fire:
        yield from _other_extremes(view, transient)
    for name, probe in (transient.probe_extremes or {}).items():
        coldest = add_moment(view.temperature(probe.min_temperature), probe.coldest_time, probe.coldest_date)
        hottest = add_moment(view.temperature(probe.max_temperature), probe.hottest_time, probe.hottest_date)
        extremes = translate("lowest {coldest}; highest {hottest}", coldest=coldest, hottest=hottest)
        yield translate("Probe {name}", name=name), extremes
    if transient.frost_depth is not None:
        depth = format_quantity(transient.frost_depth, ".3r mm")
        if view.dimension == 1:
            side = min(transient.totals, key=lambda side: transient.totals[side].min_surface_temperature)
            depth = translate("{depth} from the {side} face", depth=depth, side=side)
        yield translate("Depth of frost"), depth
    for spell in transient.flags:
        yield view.label_side(capitalise(translate(FLAG_NAMES[spell.kind])), spell.environment), describe_spell(spell)


def _heat_label(side: str, heat: float) -> str:
    """Label the heat that passed from a side into the solid. Heat from the outside is no loss."""
    if heat < 0:
        return translate("Heat given to {side}", side=side)
    text = translatable("Heat taken from {side}") if side == "outside" else translatable("Heat lost from {side}")
    return translate(text, side=side)


def _other_extremes(view: ResultView, transient: Transient) -> Iterator[Row]:
    """Yield the coldest moment of each other face that raises a flag, and the hottest of each under a load."""
    has_source = any(material.heat_source for material in view.figures.materials.values())
    for side, totals in transient.totals.items():
        if side not in view.shown and any(spell.environment == side for spell in transient.flags):
            coldest = add_moment(view.temperature(totals.min_surface_temperature), totals.coldest_time)
            yield translate("Coldest moment, {side}", side=side), coldest
        if side not in view.figures.environments:  # the inlet of moving air
            continue
        is_heated = has_source or view.figures.environments[side].heat_flux is not None
        if totals.max_surface_temperature is not None and (is_heated or view.figures.environments[side].varies):
            hottest = add_moment(view.temperature(totals.max_surface_temperature), totals.hottest_time)
            yield translate("Hottest moment, {side}", side=side), hottest


def _weather_rows(view: ResultView, transient: Transient) -> Iterator[Row]:
    """Yield the extremes of every face in a run with dates."""
    for side, totals in transient.totals.items():
        if side not in view.shown:
            coldest = add_moment(view.temperature(totals.min_surface_temperature), None, totals.coldest_date)
            yield translate("Coldest moment, {side}", side=side), coldest
        if totals.max_surface_temperature is not None:
            hottest = add_moment(view.temperature(totals.max_surface_temperature), None, totals.hottest_date)
            yield translate("Hottest moment, {side}", side=side), hottest
        if totals.dew_hours is not None:
            wet = translate("dew for {dew_hours:,.0f h}, frost for {frost_hours:,.0f h}", **dict(totals))
            yield translate("Wet face, {side}", side=side), wet
    if greatest := transient.skin_difference:
        difference = format_quantity(greatest.temperature, f".{view.decimals}f K")
        yield translate("Greatest difference, outer minus inner face"), add_moment(difference, None, greatest.date)


def _month_tables(view: ResultView, transient: Transient) -> Iterator[Table]:
    """Yield the heat lost and gained in each month. All cells get the decimals that give the largest three digits."""
    for side in view.shown:
        losses, gains = transient.totals[side].loss_by_month, transient.totals[side].gain_by_month
        if losses and gains and len(losses) <= _MOST_MONTHS:
            heat = np.array([[*losses.values()], [*gains.values()]]) / _JOULES_PER_KILOWATT_HOUR
            form = f".{max(0, 2 - int(np.floor(np.log10(heat.max() or 1))))}f kWh{view.per_size}"
            lost = Column(translate("Lost from {side}", side=side), heat[0], form)
            yield tabulate(
                Column(translate("Month"), map(format_date, losses)), lost, Column(translate("Gained"), heat[1], form)
            )


def _time_tables(view: ResultView, transient: Transient) -> Iterator[Table]:
    """Yield the temperatures of the faces and the probes at each reported time, unless the times are too many."""
    is_whole_record = (transient.times[0], transient.times[-1]) == (0, transient.duration)
    if len(transient.times) > (_MOST_RECORDED_TIMES if is_whole_record else _MOST_REQUESTED_TIMES):
        return
    places = [*(translate("{side} face", side=side) for side in transient.environments), *transient.probes]
    times: list[str] = []
    temperatures: list[float | tuple[float, float]] = []
    for index, time in enumerate(transient.times):
        times += [describe_duration(time), *[""] * (len(places) - 1)]
        for face in transient.environments.values():
            low, high = face.min_surface_temperature[index], face.max_surface_temperature[index]
            temperatures.append(low if round(low, view.decimals) == round(high, view.decimals) else (low, high))
        temperatures += [series[index] for series in transient.probes.values()]
    labels = Column(translate("After"), times), Column(translate("Place"), places * len(transient.times))
    yield tabulate(*labels, Column(translate("Temperature"), temperatures, view.temperature_format))


def _file_rows(view: ResultView) -> Iterator[Row]:
    read = [(name, environment.series) for name, environment in view.figures.environments.items()]
    read += [(name, material.series) for name, material in view.figures.materials.items()]
    for name, all_series in read:
        yield from ((environment_name(name), _describe_series(series)) for series in all_series or ())


def _describe_series(series: SeriesRead) -> str:
    column = retranslate(series.column)
    if series.file_unit and series.file_unit != series.unit:
        column = translate("{column}, read in {taken}", column=column, taken=series.file_unit)
    mean = format_quantity(series.mean, f".3r {series.unit}")
    if series.from_wind:
        mean = translate("film {mean}", mean=mean)
    extent = translate("{duration}, mean {mean}", duration=format_duration(series.duration), mean=mean)
    return f"{series.file}, {column}: {extent}"


def _periodic_rows(periodic: Periodic) -> Iterator[Row]:
    yield translate("Periodic transmittance"), format_quantity(periodic.transmittance, ".3r W/(m²·K)")
    yield translate("Decrement factor"), format_quantity(periodic.decrement_factor, ".3r")
    hours = periodic.time_shift / 3600
    yield translate("Time shift"), format_quantity(hours, ".3r h") if hours >= 0.5 else format_duration(3600 * hours)
    text = translatable("{admittance:.3r W/(m²·K)}; heat capacity {capacity:.3r kJ/(m²·K)}")
    for side, admittance in periodic.admittance.items():
        figures = translate(text, admittance=admittance, capacity=periodic.heat_capacity[side] / 1000)
        yield translate("Admittance, {side}", side=side), figures
