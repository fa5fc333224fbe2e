"""What a design must meet: a bound on a result, the code checks, or the absence of flags."""

import operator
import re
from dataclasses import dataclass

from coldbridge.case.schema import Case
from coldbridge.case.table import folded
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.reading.units import Unit
from coldbridge.results.figures import flag_kinds
from coldbridge.results.verdicts import FLAG_KINDS, Check
from coldbridge.solved import Results
from coldbridge.studies.keys import is_number

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_BOUND = re.compile(r"([^<>=]+)(>=|<=|>|<)([^<>=]+)")


@dataclass(frozen=True)
class Bound:
    """A result on one side of a limit."""

    text: str
    result: str
    comparison: str
    limit: float

    def holds(self, results: Results) -> bool:
        try:
            value = results[self.result]
        except KeyError as error:
            raise CaseError(Problem(f"is not a result: {error.args[0]}", self.result)) from None
        if value is not None and not is_number(value):
            raise CaseError(Problem("is not a number, so it cannot be compared", self.result))
        return value is not None and bool(_COMPARISONS[self.comparison](value, self.limit))


@dataclass(frozen=True)
class Checks:
    """All of the case's `[[checks]]` pass, or the one at `index`."""

    text: str
    index: int | None = None

    def entries(self, results: Results) -> list[Check]:
        """The verdicts that count."""
        return [entry for entry in results.checks if self.index in (None, entry.check)]

    def holds(self, results: Results) -> bool:
        entries = self.entries(results)
        return bool(entries) and all(entry.passed for entry in entries)


@dataclass(frozen=True)
class NoFlags:
    """No flag of these kinds is raised."""

    text: str
    kinds: tuple[str, ...]

    def holds(self, results: Results) -> bool:
        return not set(self.kinds) & set(flag_kinds(results))


Condition = Bound | Checks | NoFlags


def read_condition(written: str, case: Case, key: str) -> Condition:
    """A condition that the case cannot fail is refused. `key` says where it was written."""
    word = folded(written).replace("_", "-").replace(" ", "-")
    try:
        if match := _BOUND.fullmatch(written.replace("≥", ">=").replace("≤", "<=")):
            result, comparison, limit = (part.strip() for part in match.groups())
            return Bound(f"{result} {comparison} {limit}", result, comparison, Unit("").read(limit))
        if match := re.fullmatch(r"checks(?:\.(\d{1,6}))?", word):
            index = int(match[1]) if match[1] else None
            if (index or 0) >= len(case.checks):
                raise ValueError(f"needs [[checks]] in the case, which has {len(case.checks)}; the first is 0")
            return Checks(word, index)
        if word == "no-flags":
            return NoFlags(word, FLAG_KINDS)
        if word.startswith("no-") and word[3:] in FLAG_KINDS:
            humid = any(own.given("relative_humidity", "humidity_class") for own in case.environments.values())
            if word[3:] in ("condensation", "mould") and not humid:
                raise ValueError("needs an environment with relative_humidity")
            return NoFlags(word, (word[3:],))
        words = ["checks", "no-flags", *(f"no-{kind}" for kind in FLAG_KINDS)]
        raise ValueError(
            f"is neither a bound in quotes, as 'steady.resistance>=3.3', nor a known word; {suggestion(word, words)}"
        )
    except ValueError as error:
        raise CaseError(Problem(f'"{written}" {error}', key)) from None
