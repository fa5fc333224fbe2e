"""The conditions that a design must meet: a bound on a result, the code checks, or the absence of flags."""

import operator
import re
from dataclasses import dataclass

from coldbridge.case.schema import Case
from coldbridge.case.table import normalise_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.reading.units import Unit
from coldbridge.results.figures import flag_kinds
from coldbridge.results.verdicts import FLAG_KINDS, Check
from coldbridge.solved import Results
from coldbridge.studies.keys import is_number

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_BOUND = re.compile(r"([^<>=]+)(>=|<=|>|<)([^<>=]+)")
_FORBIDDEN_FLAGS = {"no-flags": FLAG_KINDS} | {f"no-{kind}": (kind,) for kind in FLAG_KINDS}
_LEFT_OUT = {
    "bridge-not-accounted": "psi|chi",
    "coupling-undefined": "psi|chi",
    "pair-not-accounted": "psi_by_pair",
    "panel-with-third-air": "psi|chi|u_value|resistance|declared",
    "u-value-undefined": "psi|chi|u_value|resistance|declared",
}
"""The warnings that explain a missing result, each with the names of the results that it explains."""


class LeftOutError(CaseError):
    """A run left out the result that a condition bounds, so the condition neither holds nor fails."""


@dataclass(frozen=True)
class Bound:
    """A result must lie on one side of a limit."""

    text: str
    result: str
    """The dotted key of the result."""
    comparison: str
    limit: float

    def holds(self, results: Results) -> bool:
        try:
            value = results[self.result]
        except KeyError as error:
            self._raise_if_left_out(results)
            raise CaseError(Problem(f"is not a result: {error.args[0]}", self.result)) from None
        if value is None:
            self._raise_if_left_out(results)
            return False
        if not is_number(value):
            raise CaseError(Problem("is not a number, so it cannot be compared", self.result))
        return bool(_COMPARISONS[self.comparison](value, self.limit))

    def _raise_if_left_out(self, results: Results) -> None:
        """Raise with the run's own warning, if one says why the result is missing."""
        key = normalise_name(self.result).replace("-", "_")
        for code, warning in zip(results.warning_codes, results.warnings, strict=False):
            if code in _LEFT_OUT and re.search(rf"\b({_LEFT_OUT[code]})(\b|_by_)", key):
                message = f"is left out, so the condition cannot be judged. The run warns: {warning}"
                raise LeftOutError(Problem(message, self.result)) from None


@dataclass(frozen=True)
class Checks:
    """All of the case's `[[checks]]` must pass, or only the one at `index`."""

    text: str
    index: int | None = None

    def entries(self, results: Results) -> list[Check]:
        """Return the verdicts that count. One check of the case can give several."""
        return [entry for entry in results.checks if self.index in (None, entry.check)]

    def holds(self, results: Results) -> bool:
        entries = self.entries(results)
        is_judged = not any(self.index in (None, index) for index in results.checks_not_judged or ())
        return is_judged and bool(entries) and all(entry.passed for entry in entries)


@dataclass(frozen=True)
class NoFlags:
    """No flag of these kinds may be raised."""

    text: str
    kinds: tuple[str, ...]

    def holds(self, results: Results) -> bool:
        return not set(self.kinds) & set(flag_kinds(results))


Condition = Bound | Checks | NoFlags


def read_condition(text: str, case: Case, key: str) -> Condition:
    """Read a condition, and refuse one that the case can never fail. `key` says where the user wrote it."""
    word = normalise_name(text).replace("_", "-").replace(" ", "-")
    try:
        if match := _BOUND.fullmatch(text.replace("≥", ">=").replace("≤", "<=")):
            result, comparison, limit = (part.strip() for part in match.groups())
            return Bound(f"{result} {comparison} {limit}", result, comparison, Unit("").read(limit))
        if match := re.fullmatch(r"checks(?:\.(\d{1,6}))?", word):
            index = int(match[1]) if match[1] else None
            if (index or 0) >= len(case.checks):
                raise ValueError(f"needs [[checks]] in the case, which has {len(case.checks)}; the first is 0")
            return Checks(word, index)
        if word not in _FORBIDDEN_FLAGS:
            advice = suggest_name(word, ["checks", *_FORBIDDEN_FLAGS])
            raise ValueError(f"is neither a known word nor a bound in quotes, like 'steady.resistance>=3.3'; {advice}")
        has_humidity = any(air.given("relative_humidity", "humidity_class") for air in case.environments.values())
        if word in ("no-condensation", "no-mould") and not has_humidity:
            raise ValueError("needs an environment with relative_humidity")
        return NoFlags(word, _FORBIDDEN_FLAGS[word])
    except ValueError as error:
        raise CaseError(Problem(f'"{text}" {error}', key)) from None
