"""The checks against codes."""

from collections.abc import Iterator

from coldbridge.output.summary.numbers import beside_limit, fixed, given
from coldbridge.output.summary.parts import Section, Table, mark
from coldbridge.output.summary.view import View
from coldbridge.results.verdicts import Check, Quantity
from coldbridge.words import say, template

QUANTITIES: dict[Quantity, str] = {
    "resistance": template("R with bridges"),
    "temperature_difference": template("Air less mean surface"),
    "temperature_factor": template("f_Rsi"),
    "surface_humidity": template("Surface humidity"),
}


def check_sections(view: View) -> Iterator[Section]:
    if not (checks := view.figures.checks):
        return
    rows = [
        (
            view.of_side(say(QUANTITIES[check.quantity]), check.environment),
            _value(check),
            f"{'≥' if check.bound == 'min' else '≤'} {_limit(check)}",
            mark(check.passed),
            _source(check) + ("" if check.confirmed else " *"),
        )
        for check in checks
    ]
    notes = [note for check in checks for note in _notes(view, check)]
    if not all(check.confirmed for check in checks):
        notes.append(say("* This limit is not confirmed against the text of the code."))
    table = Table((say("Check"), say("Value"), say("Limit"), say("Verdict"), say("Source")), rows, judged=3)
    yield Section("checks", say("Checks"), tables=[table], notes=list(dict.fromkeys(notes)))


def standing_of(check: Check) -> str:
    """The value against its limit, as a sentence."""
    parts = say(QUANTITIES[check.quantity]), _value(check), _limit(check), _source(check)
    if check.bound == "min":
        return say("{0} is {1}, and must be at least {2} ({3}).", *parts)
    return say("{0} is {1}, and must be at most {2} ({3}).", *parts)


def _value(check: Check) -> str:
    return f"{beside_limit(check.value, check.limit)} {check.unit}".rstrip()


def _limit(check: Check) -> str:
    return f"{given(check.limit)} {check.unit}".rstrip()


def _source(check: Check) -> str:
    code = check.code.upper().replace("-", " ", 1)
    return check.source if check.source.startswith(code) else f"{code}, {check.source}"


def _notes(view: View, check: Check) -> Iterator[str]:
    if check.surface_temperature is not None:
        parts = given(check.surface_resistance), check.environment, view.temperature(check.surface_temperature)
        yield say("The moisture checks take R_si = {0} m²·K/W; the coldest {1} point is then {2}.", *parts)
    if check.max_room_humidity is not None:
        yield say("It stays free of mould up to {0} % humidity in the air.", fixed(check.max_room_humidity // 1, 0))
