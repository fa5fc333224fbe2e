"""A transient, and a periodic response."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.case.units import time_in_words
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.numbers import significant
from coldbridge.output.summary.parts import Row, Section
from coldbridge.output.summary.view import View, since_start, spell, time_span

_JOULES_PER_KILOWATT_HOUR = 3.6e6


def dynamic_sections(view: View) -> Iterator[Section]:
    if transient := view.figures.get("transient"):
        start = f" from {transient['start']}" if transient["start"] else ""
        title = f"Transient, {time_in_words(transient['duration'])}{start}"
        yield Section("history", title, list(_transient(view, transient)))
    if periodic := view.figures.get("periodic"):
        title = f"Periodic response to a cycle of {time_in_words(periodic['period'])} (ISO 13786)"
        yield Section("history", title, list(_periodic(periodic)))


def _transient(view: View, transient: Figures) -> Iterator[Row]:
    settled = transient["time_to_steady"]
    yield "Time to steady", "not reached in this run" if settled is None else time_span(settled)
    for side in view.warm_sides or transient["totals"]:
        totals = transient["totals"][side]
        if (heat := totals["heat"]) is not None:
            lost = "Heat taken from" if side == "outside" else "Heat lost from"
            amount = significant(abs(heat) / _JOULES_PER_KILOWATT_HOUR)
            yield f"{lost if heat >= 0 else 'Heat given to'} {side}", f"{amount} {view.per_size('kWh')}"
        when = since_start(totals["coldest_time"])
        if date := totals.get("coldest_date"):
            when += f", on {date}"
        yield f"Coldest moment, {side}", f"{view.temperature(totals['min_surface_temperature'])} {when}"
    for flag in transient["flags"]:
        which = f", {flag['environment']}" if len(view.warm_sides) > 1 else ""
        yield FLAG_WORDS[flag["kind"]].capitalize() + which, spell(flag)


def _periodic(periodic: Figures) -> Iterator[Row]:
    yield "Periodic transmittance", f"{significant(periodic['transmittance'])} W/(m²·K)"
    yield "Decrement factor", significant(periodic["decrement_factor"])
    shift = periodic["time_shift"]
    yield "Time shift", f"{significant(shift / 3600)} h" if shift >= 1800 else time_span(shift)
    for side, admittance in periodic["admittance"].items():
        capacity = significant(periodic["heat_capacity"][side] / 1000)
        yield f"Admittance, {side}", f"{significant(admittance)} W/(m²·K); heat capacity {capacity} kJ/(m²·K)"
