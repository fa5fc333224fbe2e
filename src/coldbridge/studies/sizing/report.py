"""The answer of a sizing in words, and its files."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from coldbridge.case.listing import listing
from coldbridge.deferred import Deferred
from coldbridge.i18n import format_quantity, retranslate, translate, use_language
from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.page import render_page
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.checks import QUANTITIES
from coldbridge.output.summary.numbers import listed
from coldbridge.output.summary.parts import Verdict
from coldbridge.results.figures import judged_sides
from coldbridge.solved import Results
from coldbridge.studies.conditions import Bound, Checks, Condition
from coldbridge.studies.keys import found_at
from coldbridge.studies.sizing.run import Sizing
from coldbridge.studies.sizing.search import Catalogue
from coldbridge.studies.wording import Result, StudyTable, flags_in_words, limit_in_words, result_of

if TYPE_CHECKING:
    from coldbridge.studies.sizing import chart
else:
    chart = Deferred("coldbridge.studies.sizing.chart")

_MOST_ROWS = 200


def verdict_of(sizing: Sizing) -> Verdict:
    question, answer, values = sizing.question, sizing.answer, sizing.question.values.scan()
    wanted = listed([_wanted(condition) for condition in question.conditions] or [""])
    at = question.quantity((answer or sizing.solved[-1]).value)
    points = [point for condition in question.conditions for point in _standing(condition, sizing.results, at)]
    if answer is None:
        return Verdict(
            "bad", translate("No {0} in the range meets {1}", question.name, wanted), [*points, _searched(sizing)]
        )
    headline = translate("The least {0} that meets {1} is {2}", question.name, wanted, at)
    if question.prices:
        optimal = translate("The cost-optimal {0} that meets {1} is {2}", question.name, wanted, at)
        headline = optimal if wanted else translate("The cost-optimal {0} is {1}", question.name, at)
        points += _costs(sizing)
    points.append(_searched(sizing))
    if answer.value == values[0] or (question.prices and answer.value == values[-1]):
        points.append(translate("The answer is at the end of that range, so a better one may lie beyond it."))
    return Verdict("good", headline, points)


def _wanted(condition: Condition) -> str:
    if isinstance(condition, Bound):
        result, sign = result_of(condition.result), condition.comparison.replace(">=", "≥").replace("<=", "≤")
        return f"{result.name} {sign} {format_quantity(condition.limit)} {result.unit}".strip()
    if isinstance(condition, Checks):
        return translate("the code checks") if condition.index is None else translate("check {0}", condition.index + 1)
    return (
        translate('"no flags"')
        if len(condition.kinds) > 1
        else translate('"no {0}"', translate(FLAG_WORDS[condition.kinds[0]]))
    )


def _searched(sizing: Sizing) -> str:
    quantity, values = sizing.question.quantity, sizing.question.values
    if isinstance(values, Catalogue):
        ends = values.values[0], quantity(values.values[-1])
        return translate("Searched among {0} values from {1:g} to {2}.", len(values.values), *ends)
    if values.step:
        return translate(
            "Searched from {0:g} to {1} in steps of {2:g}.", values.low, quantity(values.high), values.step
        )
    return translate("Searched from {0:g} to {1}.", values.low, quantity(values.high))


def _standing(condition: Condition, results: Results, at: str) -> Iterator[str]:
    if isinstance(condition, Bound):
        result = _precise(condition.result)
        yield translate("At {0}: {1} is {2}.", at, result.name, result.quantity(found_at(results, condition.result)))
    elif isinstance(condition, Checks):
        for check in condition.entries(results):
            parts = at, check.value, limit_in_words(check)
            yield (
                translate("At {0}: {2} holds, with {1:.4g}.", *parts)
                if check.passed
                else translate("At {0}: {2} fails, with {1:.4g}.", *parts)
            )
    else:
        kinds = flags_in_words(results)
        yield translate("At {0}: flagged for {1}.", at, kinds) if kinds else translate("At {0}: no flag is raised.", at)


def _precise(key: str) -> Result:
    """With a digit more, since the values near the answer differ little."""
    result = result_of(key)
    return Result(key, result.name, result.unit, None if result.decimals is None else result.decimals + 1)


def _costs(sizing: Sizing) -> Iterator[str]:
    answer, prices, thinnest = sizing.answer, sizing.question.prices, sizing.solved[0]
    assert answer and answer.costs and prices and thinnest.costs
    costs = answer.costs["total"], answer.costs["material"], answer.costs["energy"]
    yield translate(
        "Over {0:g} years a m² costs {1:,.2f} at present value: {2:,.2f} for the material and {3:,.2f} for heat.",
        prices.lifetime,
        *costs,
    )
    simple, discounted = sizing.paybacks
    if simple is not None:
        against = sizing.question.quantity(thinnest.value), thinnest.costs["total"]
        years = simple, translate("never") if discounted is None else format_quantity(discounted, ".1f")
        yield translate(
            "Against {0}, which costs {1:,.2f}, it pays back in {2:.1f} years ({3} with discounting).", *against, *years
        )


def _watched(sizing: Sizing) -> Iterator[tuple[Result, float | None]]:
    """The results that decide, each with its limit if it has one."""
    results = sizing.results
    for condition in sizing.question.conditions:
        if isinstance(condition, Bound):
            yield _precise(condition.result), condition.limit
        elif isinstance(condition, Checks):
            for check in condition.entries(results):
                key = f"checks.{results.checks.index(check)}.value"
                yield Result(key, translate(QUANTITIES[check.quantity]), check.unit, 3), check.limit
        else:
            for name in judged_sides(results):
                key = f"steady.environments.{name}.min_surface_temperature"
                yield _precise(key), _threshold(sizing, condition.kinds, name)


def _threshold(sizing: Sizing, kinds: tuple[str, ...], environment: str) -> float | None:
    """The highest that was crossed, at the last value where one was, °C."""
    for trial in reversed(sizing.solved):
        flags = trial.results.flags if trial.results else ()
        if crossed := [flag.threshold for flag in flags if flag.environment == environment and flag.kind in kinds]:
            return max(crossed)
    return None


def _table(sizing: Sizing, results: list[Result]) -> StudyTable:
    question = sizing.question
    costs = {
        "material": translate("Material cost"),
        "energy": translate("Energy cost"),
        "total": translate("Total cost"),
    }
    costs = costs if question.prices else {}
    results = [*results, _precise("steady.u_value")] if costs else results
    scanned = set(question.values.scan()[:_MOST_ROWS])
    rows = []
    for trial in (tried for tried in sizing.trials if tried.value in scanned or tried is sizing.answer):
        word = (
            translate("not solved")
            if trial.error
            else ""
            if not question.conditions
            else translate("met")
            if trial.met
            else translate("not met")
        )
        rows.append(
            [question.quantity(trial.value)]
            + [result.figure(found_at(trial.results, result.key)) for result in results]
            + [format_quantity(trial.costs[name], ",.2f") if trial.costs else "–" for name in costs]
            + [translate("the answer") if trial is sizing.answer else word]
        )
    header = [question.name, *(result.heading for result in results), *costs.values(), ""]
    return StudyTable(translate("Across the range"), header, rows, 1)


def write_sizing(sizing: Sizing, folder: Path) -> None:
    watched = list(_watched(sizing))
    picture = chart.sizing_chart(sizing, watched)
    case = sizing.question.variant(sizing.answer.value) if sizing.answer else sizing.question.case
    page = render_page(
        "sizing.html",
        question=sizing.question,
        heading=case.heading,
        verdict=verdict_of(sizing),
        answer=sizing.answer,
        chart=picture,
        table=_table(sizing, list(dict.fromkeys(result for result, _ in watched))),
        warnings=[retranslate(warning) for warning in sizing.warnings],
        inputs=listing(case),
        input_hash=sizing.question.case._digest(),
    )
    with replace_outputs(folder, case._files().values(), "size") as staging, use_language("en"):
        (staging / "sizing.json").write_text(json_text(sizing.figures()), encoding="utf-8")
        (staging / "sizing.png").write_bytes(picture)
        (staging / "report.html").write_text(page, encoding="utf-8", errors="replace")
