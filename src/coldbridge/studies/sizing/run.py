"""Size one value of a case: find the least that meets the conditions, or the cheapest over its life."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any

from coldbridge.analysis import run
from coldbridge.errors import CaseError, ColdbridgeError, SolveError
from coldbridge.i18n import Notice, translate
from coldbridge.solved import Results
from coldbridge.solving.model import Progress
from coldbridge.studies.conditions import Bound, LeftOutError
from coldbridge.studies.keys import int_if_whole, look_up
from coldbridge.studies.running.task import describe_error
from coldbridge.studies.sizing.question import Question
from coldbridge.studies.sizing.search import cheapest_value, least_value
from coldbridge.studies.touching import TouchCheck
from coldbridge.studies.wording import UNUSED_PARAMETER, fresh_warnings, json_document

_FORMAT = 1
"""The version of the layout of `sizing.json`."""
_LEAST_LIKELY_RATE = 0.2
"""A positive discount rate below this, % a year, is probably a fraction: 0.04 was written for 4 %."""


@dataclass(frozen=True)
class Trial:
    """One value that was tried. It has either results or an error."""

    value: float
    results: Results | None = None
    met: bool = False
    costs: dict[str, float] | None = None
    error: ColdbridgeError | None = None
    rearranged: Notice | None = None
    """The warning that other parts touch than in the case. Such a value is never the answer."""


@dataclass(frozen=True)
class Sizing:
    """The answer to a question, and all the trials that led to it, by rising value."""

    question: Question
    trials: list[Trial]
    answer: Trial | None

    @property
    def value(self) -> float | None:
        """Return the answer in the key's default unit, or None if no value meets the conditions."""
        return int_if_whole(self.answer.value) if self.answer else None

    @property
    def results(self) -> Results:
        """Return the figures at the answer, or else at the greatest value that was solved."""
        results = self.shown.results
        assert results
        return results

    @property
    def shown(self) -> Trial:
        """Return the answer, or else the greatest value that was solved, if possible with the case's parts in touch."""
        return self.answer or (self.comparable or self.solved)[-1]

    @property
    def comparable(self) -> list[Trial]:
        """List the solved values at which the same parts touch as in the case."""
        return [trial for trial in self.solved if not trial.rearranged]

    def __repr__(self) -> str:
        return f"Sizing(key={self.question.key!r}, value={self.value}, unit={self.question.unit!r})"

    @property
    def solved(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.results]

    @property
    def paybacks(self) -> tuple[float | None, float | None]:
        """Return the simple and the discounted payback time, years, of the answer against the thinnest wall solved."""
        if not (self.answer and self.question.prices):
            return None, None
        thinnest = self.comparable[0]
        saved_u_value = look_up(thinnest.results, "steady.u_value") - self.results["steady.u_value"]
        return self.question.prices.paybacks(self.answer.value - thinnest.value, saved_u_value)

    @property
    def warnings(self) -> list[Notice]:
        """Return the warnings about the case file, about the results at the answer, and about the search."""
        case = self.question.case
        of_file = [
            *(case._document.warnings if case._document else ()),
            *case._formulas.unused_warnings(case.parameters),
        ]
        of_results = [warning for warning in fresh_warnings(self.results) if warning.code != UNUSED_PARAMETER]
        return [*of_file, *of_results, *self._touch_warnings(), *self._search_warnings()]

    def _touch_warnings(self) -> Iterator[Notice]:
        """Yield one warning for each way in which the parts touch otherwise, with the values at which they do."""
        for warning, trials in groupby(self.solved, lambda trial: trial.rearranged):
            values = [self.question.quantity(trial.value) for trial in trials]
            if warning and len(values) == 1:
                yield warning.within("At {value}: {warning}", value=values[0])
            elif warning:
                yield warning.within("From {low} to {high}: {warning}", low=values[0], high=values[-1])

    def _search_warnings(self) -> Iterator[Notice]:
        quantity = self.question.quantity
        if errors := [(trial.value, describe_error(trial.error)) for trial in self.trials if trial.error]:
            value, reason = errors[0]
            values = quantity(value)
            if len(errors) > 1:
                values = translate("{value} and {count} more", value=values, count=len(errors) - 1)
            yield Notice(
                "value-not-solved",
                "{values} could not be solved: {reason}. Correct the case, or narrow the range.",
                values=values,
                reason=reason.removesuffix("."),
            )
        failing = [trial.value for trial in self.comparable if not trial.met]
        if larger := [value for value in failing if self.answer and value > self.answer.value]:
            yield Notice(
                "larger-value-fails",
                "A larger value is not always better here: {value} fails again. "
                "Before you use a value above the answer, run the case with it.",
                value=quantity(larger[0]),
            )
        if self.question.prices and 0 < self.question.prices.discount_rate < _LEAST_LIKELY_RATE:
            yield Notice(
                "discount-rate-as-fraction",
                "The discount rate is very low. It is given in {unit:%}, so if you meant {rate:g %}, write {rate:g}.",
                rate=100 * self.question.prices.discount_rate,
            )

    def figures(self) -> dict[str, Any]:
        """Return the content of `sizing.json`."""
        question = self.question
        until = [condition.text for condition in question.conditions]
        figures: dict[str, Any] = {"key": question.key, "unit": question.unit, "until": until, "value": self.value}
        figures["results"] = self._key_results(self.answer) if self.answer else None
        if question.prices:
            simple, discounted = self.paybacks
            payback = {
                "against": int_if_whole((self.comparable or self.solved)[0].value),
                "simple": simple,
                "discounted": discounted,
            }
            costs = self.answer.costs if self.answer else None
            figures["cost"] = asdict(question.prices) | (costs or dict.fromkeys(("material", "energy", "total")))
            figures["cost"]["payback"] = payback
        figures["trials"] = [self._trial_figures(trial) for trial in self.trials]
        return json_document(_FORMAT, question.case, figures, self.warnings)

    def _trial_figures(self, trial: Trial) -> dict[str, Any]:
        figures = {"value": int_if_whole(trial.value), "met": trial.met}
        if trial.rearranged:
            figures["same_parts_touch"] = False
        if trial.error:
            return figures | {"reason": describe_error(trial.error)}
        return figures | {"results": self._key_results(trial)} | ({"cost": trial.costs} if trial.costs else {})

    def _key_results(self, trial: Trial) -> dict[str, float]:
        """Return R, U and each result that a condition bounds, as far as the trial has them."""
        bounded = [condition.result for condition in self.question.conditions if isinstance(condition, Bound)]
        values = {key: look_up(trial.results, key) for key in (*bounded, "steady.resistance", "steady.u_value")}
        return {key: value for key, value in values.items() if value is not None}


def run_sizing(question: Question, progress: Progress, whole_range: bool) -> Sizing:
    """Search for the answer. With `whole_range` the scan goes on past it, so that a chart can show the whole range."""
    trials: dict[float, Trial] = {}
    touch_check = TouchCheck(question.case)

    def trial_at(value: float) -> Trial:
        if value not in trials:
            progress(f"Trying {question.quantity(value)}", None)
            trials[value] = _try_value(question, value, touch_check)
        return trials[value]

    def cost_at(value: float) -> float:
        trial = trial_at(value)
        return trial.costs["total"] if trial.met and trial.costs else math.inf

    if question.prices:
        best = cheapest_value(question.values, cost_at)
    else:
        best = least_value(question.values, lambda value: trial_at(value).met)
    for value in question.values.scan() if whole_range else ():
        trial_at(value)
    if all(trial.error for trial in trials.values()):
        raise trials[max(trials)].error or SolveError()
    return Sizing(question, [trials[value] for value in sorted(trials)], None if best is None else trials[best])


def _try_value(question: Question, value: float, touch_check: TouchCheck) -> Trial:
    """Solve the case at one value. A value that cannot be solved does not meet the conditions."""
    try:
        # This drops the fields, which would fill the memory.
        results = Results._from_figures(run(question.variant(value)))
    except (CaseError, SolveError) as error:
        return Trial(value, error=error)
    if warning := touch_check.warning(question.variant(value)):
        return Trial(value, results, rearranged=warning)
    try:
        # The list makes every condition run, so that a mistyped one is refused even if an earlier one fails.
        verdicts = [condition.holds(results) for condition in question.conditions]
    except LeftOutError as error:
        # To count this value as failing would lead the search past values that may well be enough.
        raise CaseError(f"at {question.key} = {question.quantity(value)}: {error}") from None
    if not question.prices:
        return Trial(value, results, all(verdicts))
    if results.steady.u_value is None:
        raise CaseError("the cost optimum needs a U-value, which only a flat model between two environments has")
    return Trial(value, results, all(verdicts), question.prices.costs(value, results.steady.u_value))
