"""The checks against codes."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.output.summary.numbers import beside_limit, fixed, given
from coldbridge.output.summary.parts import FAIL, PASS, Section, Table
from coldbridge.output.summary.view import View

_QUANTITIES = {
    "resistance": "R with bridges",
    "temperature_difference": "Air less mean surface",
    "temperature_factor": "f_Rsi",
    "surface_humidity": "Surface humidity",
}


def check_sections(view: View) -> Iterator[Section]:
    if not (checks := view.figures["checks"]):
        return
    rows = [
        (
            _QUANTITIES[check["quantity"]] + _side(view, check),
            _value(check),
            _limit(check, "≥" if check["bound"] == "min" else "≤"),
            PASS if check["passed"] else FAIL,
            _source(check) + ("" if check["confirmed"] else " *"),
        )
        for check in checks
    ]
    notes = [note for check in checks for note in _notes(view, check)]
    if not all(check["confirmed"] for check in checks):
        notes.append("* This limit is not confirmed against the text of the code.")
    table = Table(("Check", "Value", "Limit", "Verdict", "Source"), rows, judged=3)
    yield Section("checks", "Checks", tables=[table], notes=list(dict.fromkeys(notes)))


def failure_in_words(check: Figures) -> str:
    limit = _limit(check, "at least" if check["bound"] == "min" else "at most")
    return f"{_QUANTITIES[check['quantity']]} is {_value(check)}, and must be {limit} ({_source(check)})."


def _value(check: Figures) -> str:
    return f"{beside_limit(check['value'], check['limit'])} {check['unit']}".rstrip()


def _limit(check: Figures, relation: str) -> str:
    return f"{relation} {given(check['limit'])} {check['unit']}".rstrip()


def _source(check: Figures) -> str:
    code = check["code"].upper().replace("-", " ", 1)
    return str(check["source"]) if check["source"].startswith(code) else f"{code}, {check['source']}"


def _side(view: View, check: Figures) -> str:
    return f", {check['environment']}" if len(view.warm_sides) > 1 else ""


def _notes(view: View, check: Figures) -> Iterator[str]:
    side = check["environment"]
    if "surface_resistance" in check:
        film, coldest = given(check["surface_resistance"]), view.temperature(check["surface_temperature"])
        yield f"The moisture checks take R_si = {film} m²·K/W; the coldest {side} point is then {coldest}."
    if "max_room_humidity" in check:
        yield f"It stays free of mould up to {fixed(check['max_room_humidity'] // 1, 0)} % humidity in the air."
