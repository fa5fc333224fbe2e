"""The question that `size` answers. It is read and checked before anything is solved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from coldbridge import limits
from coldbridge.case.loading import load_case
from coldbridge.case.parameters import parameter_at
from coldbridge.case.schema import Case
from coldbridge.case.table import normalise_name
from coldbridge.errors import CaseError, Problem
from coldbridge.reading.expressions import parse
from coldbridge.reading.toml_file import read_toml
from coldbridge.reading.units import Unit
from coldbridge.studies import keys
from coldbridge.studies.conditions import Condition, read_condition
from coldbridge.studies.sizing.cost import Prices
from coldbridge.studies.sizing.search import Catalogue, Span
from coldbridge.studies.sweep.study import is_study
from coldbridge.studies.wording import VariedKey

_SMALLEST_STEP = 1e-11
"""The least step, relative to the ends of the range. Values are rounded to 12 digits, so a smaller one is lost."""
_LENGTH_STEPS = {5: 0.1, 0.2: 0.05}
"""The finest step of a length, mm, in a range that reaches above each length, mm. Sheet comes in such gauges."""
_LINER_STEP = 1
"""The finest step of a liner's thickness, mm, since liners are cut in whole millimetres."""


@dataclass(frozen=True)
class Question(VariedKey):
    """A key of a case, the values that it may take in its default unit, and what the answer must meet."""

    title: str
    case: Case
    values: Span | Catalogue
    conditions: tuple[Condition, ...]
    prices: Prices | None
    """With prices the answer is the cheapest value, and without them it is the least."""

    def variant(self, value: float) -> Case:
        """Return the case at a value. A layer of no thickness is left out, so a range can start from the bare wall."""
        layer = re.fullmatch(r"(layers\.-?\d+)\.thickness", normalise_name(self.key))
        changes = {layer[1]: None} if layer and value == 0 else {self.key: keys.int_if_whole(value)}
        return keys.build_variant(self.case, changes)


def read_question(path: Path, vary: list[str], until: list[str], step: str | None, prices: Prices | None) -> Question:
    """Read the question from a case file and the options of the command."""
    if is_study(read_toml(path)):
        raise CaseError(Problem("is a study file, which only sweep reads; give size the case file", file=str(path)))
    case = load_case(path)
    if len(vary) != 1:
        raise CaseError(Problem("size varies one key; to vary several, use sweep", "--vary"))
    if not (until or prices):
        raise CaseError("give a condition, such as --until 'steady.resistance>=3.3', or the five cost options")
    key, text = keys.split_option(vary[0], "KEY=LOW:HIGH or KEY=A,B,C")
    values = text.split(":", 1) if ":" in text else Catalogue(tuple(keys.read_values(text)))
    return replace(build_question(case, key, values, until, step, prices), title=case.title or path.stem)


def build_question(
    case: Case, key: str, values: Sequence[Any] | Catalogue, until: Sequence[str], step: Any, prices: Prices | None
) -> Question:
    """Check a question. `values` are a catalogue or the ends of a range; each, like `step`, may be text with a unit."""
    if problems := keys.find_mistyped_keys(case, {key: 1}):
        raise CaseError(*problems)
    unit = keys.default_unit(case, key) or Unit("")
    if prices and not (unit.name == "mm" and _is_one_thickness(case, key)):
        raise CaseError(Problem("must be a thickness to find the cost optimum", key))
    if isinstance(values, Catalogue):
        candidates: Span | Catalogue = _read_catalogue(key, values.values, step, unit)
    else:
        candidates = _read_span(key, values, 1 if step is None and keys.is_count(case, key) else step, unit)
    conditions = tuple(read_condition(condition, case, "--until") for condition in until)
    return Question(key, unit.name, case.title, case, candidates, conditions, prices)


def _is_one_thickness(case: Case, key: str) -> bool:
    """Tell whether a key is a thickness, or a parameter that is the thickness of just one layer."""
    if (name := parameter_at(key)) is None:
        return normalise_name(key).endswith("thickness")
    thicknesses = [parse(text) for place, text in case._formulas.texts.items() if place[-1] == "thickness"]
    return [expression.steps for expression in thicknesses if name in expression.names] == [(name,)]


def _read_catalogue(key: str, entries: Sequence[object], step: object, unit: Unit) -> Catalogue:
    if step is not None:
        raise CaseError(Problem("has no effect on a list of values; remove it", "--step"))
    values = sorted({_read_quantity(unit, entry, key) for entry in entries})
    if not 2 <= len(values) <= limits.VARIANTS:
        raise CaseError(Problem(f"needs LOW:HIGH, or a list of 2 to {limits.VARIANTS:,} values", key))
    return Catalogue(tuple(values))


def _read_span(key: str, ends: Sequence[object], given_step: object, unit: Unit) -> Span:
    low, high = (_read_quantity(unit, end, key) for end in ends)
    if low > high:
        raise CaseError(Problem(f"LOW, {low:g}, must not be above HIGH, {high:g}", key))
    if given_step is None:
        return Span(low, high, finest=_finest_length(key, high) if unit.name == "mm" else 0)
    # A step is a difference, so the offset of a unit such as °F does not apply to it.
    step = _read_quantity(replace(unit, offsets={}), given_step, "--step")
    if step <= _SMALLEST_STEP * max(abs(low), abs(high)):
        raise CaseError(Problem(f"{step:g} must be above 0", "--step"))
    if not Span(low, high, step).scan():
        raise CaseError(Problem(f"no multiple of {step:g} lies between {low:g} and {high:g}", "--step"))
    return Span(low, high, step)


def _finest_length(key: str, high: float) -> float:
    """Return the finest step, mm, in which a length up to `high` can be made, or 0 if there is no such limit."""
    if normalise_name(key).endswith("liner.thickness") and high >= 2 * _LINER_STEP:
        return _LINER_STEP
    return next((step for length, step in _LENGTH_STEPS.items() if high > length), 0)


def _read_quantity(unit: Unit, quantity: object, key: str) -> float:
    try:
        return keys.drop_round_off(unit.read(quantity))
    except ValueError as error:
        raise CaseError(Problem(f'"{quantity}" {error}', key)) from None
