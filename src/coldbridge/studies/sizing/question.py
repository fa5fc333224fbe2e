"""What `size` is asked, read and checked before anything is solved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from coldbridge import limits
from coldbridge.case.loading import load_case
from coldbridge.case.schema import Case
from coldbridge.case.table import folded
from coldbridge.errors import CaseError, Problem
from coldbridge.frozen import plain
from coldbridge.i18n import format_quantity
from coldbridge.reading.toml_file import read_toml
from coldbridge.reading.units import Unit
from coldbridge.studies.conditions import Condition, read_condition
from coldbridge.studies.keys import found_at, mistyped_keys, read_values, split_option, unit_of, variant_of, whole
from coldbridge.studies.sizing.cost import Prices
from coldbridge.studies.sizing.search import Catalogue, Span
from coldbridge.studies.sweep.study import is_study
from coldbridge.studies.wording import name_of


@dataclass(frozen=True)
class Question:
    title: str
    case: Case
    key: str
    unit: str
    values: Span | Catalogue
    conditions: tuple[Condition, ...]
    prices: Prices | None

    def variant(self, value: float) -> Case:
        """A layer of no thickness is left out, so that a range can start from the bare wall."""
        if value == 0 and (layer := re.fullmatch(r"(layers\.-?\d+)\.thickness", folded(self.key))):
            return variant_of(self.case, {layer[1]: None})
        return variant_of(self.case, {self.key: whole(value)})

    @property
    def name(self) -> str:
        return name_of(self.key)

    def quantity(self, value: float) -> str:
        return format_quantity(value, f".10g {self.unit}")


def read_question(
    path: Path, vary: Sequence[str], until: Sequence[str], step: str | None, prices: Prices | None
) -> Question:
    if is_study(read_toml(path)):
        raise CaseError(Problem("is a study file, which is for sweep; give size its case file", file=str(path)))
    case = load_case(path)
    if len(vary) != 1:
        raise CaseError(Problem("size varies one key; to vary several, use sweep", "--vary"))
    if not (until or prices):
        raise CaseError("give a condition, as --until 'steady.resistance>=3.3', or the options of the cost optimum")
    key, written = split_option(vary[0], "KEY=LOW:HIGH or KEY=A,B,C")
    values = written.split(":", 1) if ":" in written else Catalogue(tuple(read_values(written)))
    return replace(question_of(case, key, values, until, step, prices), title=case.title or path.stem)


def question_of(
    case: Case,
    key: str,
    values: Sequence[object] | Catalogue,
    until: Sequence[str],
    step: object,
    prices: Prices | None,
) -> Question:
    """`values` are the two ends of a range, or a catalogue. Like `step`, each is a number or a text with a unit."""
    if problems := mistyped_keys(case, {key: 1}):
        raise CaseError(*problems)
    unit = unit_of(case, key) or Unit("")
    if prices and not (unit.name == "mm" and folded(key).endswith("thickness")):
        raise CaseError(Problem("must be a thickness, for the cost optimum", key))
    if isinstance(values, Catalogue):
        tried: Span | Catalogue = _catalogue(key, values.values, step, unit)
    else:
        is_count = isinstance(found_at(plain(case), key), int)
        tried = _span(key, values, 1 if step is None and is_count else step, unit)
    conditions = tuple(read_condition(condition, case, "--until") for condition in until)
    return Question(case.title, case, key, unit.name, tried, conditions, prices)


def _catalogue(key: str, written: Sequence[object], step: object, unit: Unit) -> Catalogue:
    if step is not None:
        raise CaseError(Problem("has no effect on a list of values; remove it", "--step"))
    catalogue = sorted({_read(unit, value, key) for value in written})
    if not 2 <= len(catalogue) <= limits.VARIANTS:
        raise CaseError(Problem(f"needs LOW:HIGH, or a list of 2 to {limits.VARIANTS:,} values", key))
    return Catalogue(tuple(catalogue))


def _span(key: str, ends: Sequence[object], step: object, unit: Unit) -> Span:
    low, high = (_read(unit, end, key) for end in ends)
    if low > high:
        raise CaseError(Problem(f"LOW, {low:g}, must not be above HIGH, {high:g}", key))
    if step is None:
        return Span(low, high, finest=_buildable(key, high) if unit.name == "mm" else 0)
    # A step is a difference, to which a unit's zero does not apply.
    if (size := _read(replace(unit, offsets={}), step, "--step")) <= 1e-11 * max(abs(low), abs(high)):
        raise CaseError(Problem(f"{size:g} must be above 0", "--step"))
    if not Span(low, high, size).scan():
        raise CaseError(Problem(f"no multiple of {size:g} lies between {low:g} and {high:g}", "--step"))
    return Span(low, high, size)


def _buildable(key: str, high: float) -> float:
    """The finest step, mm, in which such a length can be made: liners come in millimetres, and sheet in gauges."""
    if folded(key).endswith("liner.thickness") and high >= 2:
        return 1
    return 0.1 if high > 5 else 0.05 if high > 0.2 else 0


def _read(unit: Unit, written: object, key: str) -> float:
    try:
        return float(f"{unit.read(written):.12g}")
    except ValueError as error:
        raise CaseError(Problem(f'"{written}" {error}', key)) from None
