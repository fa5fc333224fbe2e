"""A transient, and a periodic response."""

from collections.abc import Iterator

from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.numbers import capital, significant
from coldbridge.output.summary.parts import Row, Section
from coldbridge.output.summary.view import View, hours_of, time_span
from coldbridge.reading.units import time_in_words
from coldbridge.results.dynamic import Periodic, Transient
from coldbridge.words import say

_JOULES_PER_KILOWATT_HOUR = 3.6e6


def dynamic_sections(view: View) -> Iterator[Section]:
    if transient := view.figures.transient:
        duration, start = time_in_words(transient.duration), transient.start
        title = say("Transient, {0} from {1}", duration, start) if start else say("Transient, {0}", duration)
        yield Section("history", title, list(_transient(view, transient)))
    if periodic := view.figures.periodic:
        title = say("Periodic response to a cycle of {0} (ISO 13786)", time_in_words(periodic.period))
        yield Section("history", title, list(_periodic(periodic)))


def _transient(view: View, transient: Transient) -> Iterator[Row]:
    settled = transient.time_to_steady
    yield say("Time to steady"), say("not reached in this run") if settled is None else time_span(settled)
    for side in view.shown:
        totals = transient.totals[side]
        if (heat := totals.heat) is not None:
            lost = say("Heat taken from {0}", side) if side == "outside" else say("Heat lost from {0}", side)
            amount = f"{significant(abs(heat) / _JOULES_PER_KILOWATT_HOUR)} {view.per_size('kWh')}"
            yield lost if heat >= 0 else say("Heat given to {0}", side), amount
        lowest, time = view.temperature(totals.min_surface_temperature), totals.coldest_time
        moment = say("{0} after {1}", lowest, time_span(time)) if time else say("{0} at the start", lowest)
        dated = say("{0}, on {1}", moment, totals.coldest_date)
        yield say("Coldest moment, {0}", side), dated if totals.coldest_date else moment
    if transient.frost_depth is not None:
        yield say("Depth of frost"), f"{significant(transient.frost_depth, 2)} mm"
    for spell in transient.flags:
        label = view.of_side(capital(say(FLAG_WORDS[spell.kind])), spell.environment)
        later = say("{0} in all, first after {1}", hours_of(spell), time_span(spell.first_time))
        yield label, later if spell.first_time else say("{0} in all, from the start", hours_of(spell))


def _periodic(periodic: Periodic) -> Iterator[Row]:
    yield say("Periodic transmittance"), f"{significant(periodic.transmittance)} W/(m²·K)"
    yield say("Decrement factor"), significant(periodic.decrement_factor)
    shift = periodic.time_shift
    yield say("Time shift"), f"{significant(shift / 3600)} h" if shift >= 1800 else time_span(shift)
    for side, admittance in periodic.admittance.items():
        figures = significant(admittance), significant(periodic.heat_capacity[side] / 1000)
        yield say("Admittance, {0}", side), say("{0} W/(m²·K); heat capacity {1} kJ/(m²·K)", *figures)
