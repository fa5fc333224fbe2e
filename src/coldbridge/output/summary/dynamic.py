"""A transient, and a periodic response."""

from collections.abc import Iterator

import numpy as np

from coldbridge.i18n import environment_name, translate
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.numbers import capital, fixed, significant
from coldbridge.output.summary.parts import Row, Section, Table
from coldbridge.output.summary.view import View, hours_of, time_span
from coldbridge.reading.units import time_in_words
from coldbridge.results.dynamic import Periodic, Transient

_JOULES_PER_KILOWATT_HOUR = 3.6e6
_MOST_MOMENTS, _MOST_ASKED = 24, 120


def dynamic_sections(view: View) -> Iterator[Section]:
    if transient := view.figures.transient:
        duration, start = time_in_words(transient.duration), transient.start
        title = (
            translate("Transient, {0} from {1}", duration, start) if start else translate("Transient, {0}", duration)
        )
        notes = (
            [translate("This is conduction alone, and no fire rating: nothing burns, cracks or falls off.")]
            if view.is_fire
            else []
        )
        yield Section(
            "history",
            title,
            list(_transient(view, transient)),
            [*_moments(view, transient), *_months(view, transient)],
            notes,
        )
    if rows := list(_series(view)):
        yield Section("details", translate("Read from files"), rows)
    if periodic := view.figures.periodic:
        title = translate("Periodic response to a cycle of {0} (ISO 13786)", time_in_words(periodic.period))
        yield Section("history", title, list(_periodic(periodic)))


def _transient(view: View, transient: Transient) -> Iterator[Row]:
    settled = transient.time_to_steady
    if settled is not None or not (view.is_fire or transient.start):
        yield (
            translate("Time to steady"),
            translate("not reached in this run") if settled is None else time_span(settled),
        )
    for name, reached in (transient.reach or {}).items():
        yield (
            translate("Time to its limit, {0}", name),
            translate("not reached in this run") if reached is None else time_span(reached, 3),
        )
    if view.is_fire:
        for side, own in transient.totals.items():
            highest, when = view.temperature(own.max_surface_temperature or 0), time_span(own.hottest_time or 0)
            yield translate("Hottest moment, {0}", side), translate("{0} after {1}", highest, when)
    for side in () if view.is_fire else view.shown:
        totals = transient.totals[side]
        if (heat := totals.heat) is not None:
            lost = (
                translate("Heat taken from {0}", side) if side == "outside" else translate("Heat lost from {0}", side)
            )
            amount = f"{significant(abs(heat) / _JOULES_PER_KILOWATT_HOUR)} {view.per_size('kWh')}"
            yield lost if heat >= 0 else translate("Heat given to {0}", side), amount
        lowest, time = view.temperature(totals.min_surface_temperature), totals.coldest_time
        moment = translate("{0} after {1}", lowest, time_span(time)) if time else translate("{0} at the start", lowest)
        dated = translate("{0}, on {1}", moment, totals.coldest_date)
        yield translate("Coldest moment, {0}", side), dated if totals.coldest_date else moment
    if transient.start:
        yield from _weathering(view, transient)
    if transient.frost_depth is not None:
        yield translate("Depth of frost"), f"{significant(transient.frost_depth, 2)} mm"
    for spell in transient.flags:
        label = view.of_side(capital(translate(FLAG_WORDS[spell.kind])), spell.environment)
        later = translate("{0} in all, first after {1}", hours_of(spell), time_span(spell.first_time))
        yield label, later if spell.first_time else translate("{0} in all, from the start", hours_of(spell))


def _weathering(view: View, transient: Transient) -> Iterator[Row]:
    """Of both faces, under dated weather."""
    for side, own in transient.totals.items():
        if side not in view.shown:
            lowest = view.temperature(own.min_surface_temperature)
            yield translate("Coldest moment, {0}", side), translate("{0}, on {1}", lowest, own.coldest_date)
        if own.max_surface_temperature is not None:
            highest = view.temperature(own.max_surface_temperature)
            yield translate("Hottest moment, {0}", side), translate("{0}, on {1}", highest, own.hottest_date)
        if own.dew_hours is not None:
            yield (
                translate("Wet face, {0}", side),
                translate("dew for {0:,.0f} h, frost for {1:,.0f} h", own.dew_hours, own.frost_hours),
            )
    if most := transient.skin_difference:
        yield (
            translate("Outer less inner face"),
            translate("{0} K at most, on {1}", view.degrees(most.temperature), most.date),
        )


def _months(view: View, transient: Transient) -> Iterator[Table]:
    for side in view.shown:
        totals, unit = transient.totals[side], view.per_size("kWh")
        if totals.loss_by_month and totals.gain_by_month:
            heats = (
                np.array([[*totals.loss_by_month.values()], [*totals.gain_by_month.values()]])
                / _JOULES_PER_KILOWATT_HOUR
            )
            decimals = max(0, 2 - int(np.floor(np.log10(heats.max() or 1))))
            rows = [
                (month, *(fixed(heat, decimals) for heat in own))
                for month, own in zip(totals.loss_by_month, heats.T, strict=True)
            ]
            yield Table(
                (translate("Month"), translate("Lost from {0}, {1}", side, unit), translate("Gained, {0}", unit)),
                rows,
                numeric=(1, 2),
            )


def _moments(view: View, transient: Transient) -> Iterator[Table]:
    """The faces and probes at each reported time, unless every recorded time is reported."""
    is_whole_record = (transient.times[0], transient.times[-1]) == (0, transient.duration)
    if len(transient.times) > (_MOST_MOMENTS if is_whole_record else _MOST_ASKED):
        return
    rows = []
    for index, time in enumerate(transient.times):
        for side, own in transient.environments.items():
            ends = own.min_surface_temperature[index], own.max_surface_temperature[index]
            lowest, highest = map(view.degrees, ends)
            rows.append(
                (
                    time,
                    translate("{0} face", side),
                    lowest if lowest == highest else translate("{0} to {1}", lowest, highest),
                )
            )
        rows += [(time, name, view.degrees(values[index])) for name, values in transient.probes.items()]
    firsts = {time: number for number, (time, *_) in reversed(list(enumerate(rows)))}
    cells = [(time_in_words(row[0]) * (firsts[row[0]] == number), *row[1:]) for number, row in enumerate(rows)]
    yield Table((translate("After"), translate("Place"), "°C"), cells, numeric=(2,))


def _series(view: View) -> Iterator[Row]:
    for name, environment in view.figures.environments.items():
        for read in environment.series or ():
            mean = f"{significant(read.mean)} {read.unit}"
            yield (
                environment_name(name),
                translate("{0}, {1}: {2}, mean {3}", read.file, read.column, time_span(read.duration), mean),
            )


def _periodic(periodic: Periodic) -> Iterator[Row]:
    yield translate("Periodic transmittance"), f"{significant(periodic.transmittance)} W/(m²·K)"
    yield translate("Decrement factor"), significant(periodic.decrement_factor)
    shift = periodic.time_shift
    yield translate("Time shift"), f"{significant(shift / 3600)} h" if shift >= 1800 else time_span(shift)
    for side, admittance in periodic.admittance.items():
        figures = significant(admittance), significant(periodic.heat_capacity[side] / 1000)
        yield translate("Admittance, {0}", side), translate("{0} W/(m²·K); heat capacity {1} kJ/(m²·K)", *figures)
