"""Size one value of a case: the least that meets the conditions, or the cheapest over its life."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from coldbridge.analysis import run
from coldbridge.errors import CaseError, ColdbridgeError, SolveError
from coldbridge.studies.conditions import Bound, Figures
from coldbridge.studies.keys import found_at, whole
from coldbridge.studies.question import Question
from coldbridge.studies.search import cheapest_value, least_value
from coldbridge.studies.task import reason_of
from coldbridge.version import VERSION

_FORMAT = 1


@dataclass(frozen=True)
class Trial:
    """One value, solved or not."""

    value: float
    figures: Figures | None = None
    met: bool = False
    costs: dict[str, float] | None = None
    error: ColdbridgeError | None = None


@dataclass(frozen=True)
class Sizing:
    question: Question
    trials: list[Trial]
    """By rising value."""
    answer: Trial | None

    @property
    def solved(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.figures]

    @property
    def paybacks(self) -> tuple[float | None, float | None]:
        """Of the answer against the thinnest wall that was solved: simple and discounted, years."""
        answer, thinnest, prices = self.answer, self.solved[0], self.question.prices
        if not (answer and prices):
            return None, None
        before, after = (found_at(each.figures, "steady.u_value") for each in (thinnest, answer))
        return prices.paybacks(answer.value - thinnest.value, before - after)

    @property
    def warnings(self) -> list[str]:
        question, answer = self.question, self.answer
        found = list(question.case._document.warnings) if question.case._document else []
        found += found_at((answer or self.solved[-1]).figures, "warnings")
        if unsolved := [trial for trial in self.trials if trial.error]:
            more = f" and {len(unsolved) - 1} more" if len(unsolved) > 1 else ""
            reason = reason_of(unsolved[0].error or SolveError())
            found.append(f"{question.quantity(unsolved[0].value)}{more} could not be solved: {reason}")
        if answer and (again := [each for each in self.solved if each.value > answer.value and not each.met]):
            found.append(f"more is not always better: {question.quantity(again[0].value)} fails again")
        if question.prices and 0 < question.prices.discount_rate < 0.2:
            rate = question.prices.discount_rate
            found.append(f"--discount-rate is in %; if {100 * rate:g} % is meant, write {100 * rate:g}")
        return found

    def figures(self) -> dict[str, Any]:
        """As `--json` prints them."""
        question, answer = self.question, self.answer
        figures = {
            "format": _FORMAT,
            "version": VERSION,
            "input_hash": question.case._digest(),
            "key": question.key,
            "unit": question.unit,
            "until": [condition.text for condition in question.conditions],
            "value": answer and whole(answer.value),
            "results": answer and self._results(answer),
        }
        if prices := question.prices:
            simple, discounted = self.paybacks
            figures["cost"] = {
                **asdict(prices),
                **(answer.costs if answer and answer.costs else dict.fromkeys(("material", "energy", "total"))),
                "payback": {"against": whole(self.solved[0].value), "simple": simple, "discounted": discounted},
            }
        trials = [
            {"value": whole(each.value), "met": each.met}
            | ({"reason": reason_of(each.error)} if each.error else {"results": self._results(each)})
            | ({"cost": each.costs} if each.costs else {})
            for each in self.trials
        ]
        return figures | {"trials": trials, "warnings": self.warnings}

    def _results(self, trial: Trial) -> dict[str, float]:
        bounded = [each.result for each in self.question.conditions if isinstance(each, Bound)]
        found = {key: found_at(trial.figures, key) for key in (*bounded, "steady.resistance", "steady.u_value")}
        return {key: value for key, value in found.items() if value is not None}


def run_sizing(question: Question, progress: Callable[[str, float | None], None], whole_range: bool) -> Sizing:
    """`whole_range` goes on scanning past the answer, for a chart."""
    trials: dict[float, Trial] = {}

    def trial(value: float) -> Trial:
        if value not in trials:
            progress(f"Trying {question.quantity(value)}", None)
            trials[value] = _try(question, value)
        return trials[value]

    def cost(value: float) -> float:
        tried = trial(value)
        return tried.costs["total"] if tried.met and tried.costs else math.inf

    if question.prices:
        best = cheapest_value(question.values, cost)
    else:
        best = least_value(question.values, lambda value: trial(value).met)
    for value in question.values.scan() if whole_range else ():
        trial(value)
    ordered = [trials[value] for value in sorted(trials)]
    if all(each.error for each in ordered):
        raise ordered[-1].error or SolveError()
    return Sizing(question, ordered, None if best is None else trials[best])


def _try(question: Question, value: float) -> Trial:
    """A value that cannot be solved does not meet the conditions."""
    try:
        figures = run(question.variant(value)).figures
    except (CaseError, SolveError) as error:
        return Trial(value, error=error)
    verdicts = [condition.holds(figures) for condition in question.conditions]
    costs = None
    if question.prices:
        if (u_value := found_at(figures, "steady.u_value")) is None:
            raise CaseError("the cost optimum needs a U-value, which only a flat model between two environments has")
        costs = question.prices.costs(value, u_value)
    return Trial(value, figures, all(verdicts), costs)
