"""Size one value of a case: the least that meets the conditions, or the cheapest over its life."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from coldbridge.analysis import run
from coldbridge.errors import CaseError, ColdbridgeError, SolveError
from coldbridge.i18n import translate
from coldbridge.solved import Results
from coldbridge.solving.model import Progress
from coldbridge.studies.conditions import Bound
from coldbridge.studies.keys import found_at, whole
from coldbridge.studies.running.task import reason_of
from coldbridge.studies.sizing.question import Question
from coldbridge.studies.sizing.search import cheapest_value, least_value
from coldbridge.version import VERSION

_FORMAT = 1


@dataclass(frozen=True)
class Trial:
    """One value, solved or not."""

    value: float
    results: Results | None = None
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
    def value(self) -> float | None:
        """The answer, in the key's default unit; None if no value will do."""
        return whole(self.answer.value) if self.answer else None

    @property
    def results(self) -> Results:
        """The figures at the answer, or else at the greatest value that was solved."""
        results = (self.answer or self.solved[-1]).results
        assert results
        return results

    def __repr__(self) -> str:
        return f"Sizing(key={self.question.key!r}, value={self.value}, unit={self.question.unit!r})"

    @property
    def solved(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.results]

    @property
    def paybacks(self) -> tuple[float | None, float | None]:
        """Of the answer against the thinnest wall that was solved: simple and discounted, years."""
        answer, thinnest, prices = self.answer, self.solved[0], self.question.prices
        if not (answer and prices):
            return None, None
        before, after = (found_at(trial.results, "steady.u_value") for trial in (thinnest, answer))
        return prices.paybacks(answer.value - thinnest.value, before - after)

    @property
    def warnings(self) -> list[str]:
        question, answer = self.question, self.answer
        found = list(question.case._document.warnings) if question.case._document else []
        found += self.results.warnings
        if unsolved := [trial for trial in self.trials if trial.error]:
            values = question.quantity(unsolved[0].value)
            values = translate("{0} and {1} more", values, len(unsolved) - 1) if len(unsolved) > 1 else values
            reason = reason_of(unsolved[0].error or SolveError())
            found.append(translate("{0} could not be solved: {1}", values, reason))
        if answer and (again := [trial for trial in self.solved if trial.value > answer.value and not trial.met]):
            found.append(translate("more is not always better: {0} fails again", question.quantity(again[0].value)))
        if question.prices and 0 < question.prices.discount_rate < 0.2:
            rate = question.prices.discount_rate
            found.append(translate("--discount-rate is in %; if {0:g} % is meant, write {0:g}", 100 * rate))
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
            "value": self.value,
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
            {"value": whole(trial.value), "met": trial.met}
            | ({"reason": reason_of(trial.error)} if trial.error else {"results": self._results(trial)})
            | ({"cost": trial.costs} if trial.costs else {})
            for trial in self.trials
        ]
        return figures | {"trials": trials, "warnings": self.warnings}

    def _results(self, trial: Trial) -> dict[str, float]:
        bounded = [condition.result for condition in self.question.conditions if isinstance(condition, Bound)]
        found = {key: found_at(trial.results, key) for key in (*bounded, "steady.resistance", "steady.u_value")}
        return {key: value for key, value in found.items() if value is not None}


def run_sizing(question: Question, progress: Progress, whole_range: bool) -> Sizing:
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
    if all(tried.error for tried in ordered):
        raise ordered[-1].error or SolveError()
    return Sizing(question, ordered, None if best is None else trials[best])


def _try(question: Question, value: float) -> Trial:
    """A value that cannot be solved does not meet the conditions."""
    try:
        results = Results._of(run(question.variant(value)))  # without the fields, which would fill the memory
    except (CaseError, SolveError) as error:
        return Trial(value, error=error)
    verdicts = [condition.holds(results) for condition in question.conditions]
    costs = None
    if question.prices:
        if (u_value := results.steady.u_value) is None:
            raise CaseError("the cost optimum needs a U-value, which only a flat model between two environments has")
        costs = question.prices.costs(value, u_value)
    return Trial(value, results, all(verdicts), costs)
