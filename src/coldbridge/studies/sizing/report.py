"""The verdict of a sizing, and its files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from coldbridge.i18n import format_number, format_quantity, retranslate, translate
from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.checks import QUANTITY_NAMES
from coldbridge.output.summary.parts import Verdict, mark
from coldbridge.output.summary.phrases import join_with_and
from coldbridge.results.figures import judged_sides
from coldbridge.solved import Results
from coldbridge.studies.conditions import Bound, Checks, Condition
from coldbridge.studies.keys import look_up
from coldbridge.studies.sizing.question import Question
from coldbridge.studies.sizing.run import Sizing, Trial
from coldbridge.studies.sizing.search import Catalogue
from coldbridge.studies.wording import Result, StudyTable, describe_flags, describe_limit, render_report

_MOST_ROWS = 200
"""The most values of a catalogue that the report lists. `sizing.json` has them all."""


def sizing_verdict(sizing: Sizing) -> Verdict:
    """State the answer, how each condition stands there, and which values were searched."""
    question = sizing.question
    value = question.quantity(sizing.shown.value)
    findings = [line for condition in question.conditions for line in _describe_state(condition, sizing.results, value)]
    if sizing.shown.rearranged:
        findings = []
    if rearranged := len(sizing.solved) - len(sizing.comparable):
        text = translate(
            "Not counted, since other parts touch than in the case: {count:,} of the values tried.", count=rearranged
        )
        findings.append(text)
    places = {"key": question.name, "value": value}
    if question.conditions:
        places["conditions"] = join_with_and([_describe_condition(condition) for condition in question.conditions])
    if sizing.answer is None:
        headline = translate("No {key} in the range meets {conditions}", **places)
        if rearranged:
            headline = translate("No {key} in the range meets {conditions} with the same parts in touch", **places)
        return Verdict("bad", headline, [*findings, _describe_search(question)])
    if not question.prices:
        headline = translate("The least {key} that meets {conditions} is {value}", **places)
    elif question.conditions:
        headline = translate("The cost-optimal {key} that meets {conditions} is {value}", **places)
    else:
        headline = translate("The cost-optimal {key} is {value}", **places)
    findings += [*_describe_costs(sizing), _describe_search(question)]
    scanned = question.values.scan()
    if sizing.answer.value == scanned[0] or (question.prices and sizing.answer.value == scanned[-1]):
        findings.append(translate("The answer is at the end of that range, so a better one may lie beyond it."))
    return Verdict("good", headline, findings)


def _describe_condition(condition: Condition) -> str:
    if isinstance(condition, Bound):
        result = Result.at(condition.result)
        sign = condition.comparison.replace(">=", "≥").replace("<=", "≤")
        return f"{result.name} {sign} {format_quantity(condition.limit, f'g {result.unit}')}"
    if isinstance(condition, Checks):
        if condition.index is None:
            return translate("the code checks")
        return translate("check {number}", number=condition.index + 1)
    if len(condition.kinds) > 1:
        return translate('"no flags"')
    return translate('"no {flag}"', flag=translate(FLAG_NAMES[condition.kinds[0]]))


def _describe_search(question: Question) -> str:
    values = question.values.scan()
    ends = {"low": question.quantity(values[0]), "high": question.quantity(values[-1])}
    if isinstance(question.values, Catalogue):
        return translate("Searched among {count} values from {low} to {high}.", count=len(values), **ends)
    if step := question.values.step:
        return translate("Searched from {low} to {high} in steps of {step}.", step=question.quantity(step), **ends)
    return translate("Searched from {low} to {high}.", **ends)


def _describe_state(condition: Condition, results: Results, value: str) -> Iterator[str]:
    """Say how a condition stands in the results, which are those at `value`."""
    if isinstance(condition, Bound):
        result = _precise_result(condition.result)
        figure = result.quantity(look_up(results, condition.result))
        yield translate("At {value}: {result} is {figure}.", value=value, result=result.name, figure=figure)
    elif isinstance(condition, Checks):
        for check in condition.entries(results):
            figure = format_quantity(check.value, f".4g {check.unit}")
            places = {"value": value, "limit": describe_limit(check, check.source), "figure": figure}
            if check.passed:
                yield translate("At {value}: {limit} holds, with {figure}.", **places)
            else:
                yield translate("At {value}: {limit} fails, with {figure}.", **places)
    elif flags := describe_flags(results):
        yield translate("At {value}: flagged for {flags}.", value=value, flags=flags)
    else:
        yield translate("At {value}: no flag is raised.", value=value)


def _precise_result(key: str) -> Result:
    """Describe a result with one more decimal than usual, since the values near the answer differ little."""
    result = Result.at(key)
    return result if result.decimals is None else replace(result, decimals=result.decimals + 1)


def _describe_costs(sizing: Sizing) -> Iterator[str]:
    thinnest = (sizing.comparable or sizing.solved)[0]
    if not (sizing.question.prices and sizing.answer and sizing.answer.costs and thinnest.costs):
        return
    yield translate(
        "Over {years:g} years, one {unit:m²} costs {total:,.2f} at present value: "
        "{material:,.2f} for the material and {energy:,.2f} for heat.",
        years=sizing.question.prices.lifetime,
        **sizing.answer.costs,
    )
    simple, discounted = sizing.paybacks
    if simple is not None:
        yield translate(
            "Against {value}, which costs {cost:,.2f}, it pays back in {years:.1f} years ({later} with discounting).",
            value=sizing.question.quantity(thinnest.value),
            cost=thinnest.costs["total"],
            years=simple,
            later=translate("never") if discounted is None else format_number(discounted, ".1f"),
        )


def _deciding_results(sizing: Sizing) -> Iterator[tuple[Result, float | None]]:
    """Yield each result that a condition depends on, with its limit if that is known."""
    for condition in sizing.question.conditions:
        if isinstance(condition, Bound):
            yield _precise_result(condition.result), condition.limit
        elif isinstance(condition, Checks):
            for check in condition.entries(sizing.results):
                key = f"checks.{sizing.results.checks.index(check)}.value"
                yield Result(key, translate(QUANTITY_NAMES[check.quantity]), check.unit, 3), check.limit
        else:
            for side in judged_sides(sizing.results):
                key = f"steady.environments.{side}.min_surface_temperature"
                yield _precise_result(key), _flag_threshold(sizing, condition.kinds, side)


def _flag_threshold(sizing: Sizing, kinds: tuple[str, ...], side: str) -> float | None:
    """Return the highest threshold, °C, that a surface fell below, at the greatest value where it fell below any."""
    for trial in reversed(sizing.comparable):
        flags = trial.results.flags if trial.results else ()
        if thresholds := [flag.threshold for flag in flags if flag.environment == side and flag.kind in kinds]:
            return max(thresholds)
    return None


def _trials_table(sizing: Sizing, results: list[Result]) -> StudyTable:
    """Tabulate the scan and the answer. The steps of the bisection would only crowd the table."""
    question = sizing.question
    cost_headings = []
    if question.prices:
        results = [*results, _precise_result("steady.u_value")]
        cost_headings = [translate("Material cost"), translate("Energy cost"), translate("Total cost")]
    scanned = set(question.values.scan()[:_MOST_ROWS])
    rows = []
    for trial in sizing.trials:
        if trial.value in scanned or trial is sizing.answer:
            cells = [result.figure(look_up(trial.results, result.key)) for result in results]
            costs = trial.costs.values() if trial.costs else [None] * len(cost_headings)
            cells += [format_number(cost, ",.2f") for cost in costs]
            rows.append([question.quantity(trial.value), *cells, _describe_trial(sizing, trial)])
    header = [question.name, *(result.heading for result in results), *cost_headings, ""]
    return StudyTable(translate("Across the range"), header, rows, 1)


def _describe_trial(sizing: Sizing, trial: Trial) -> str:
    if trial is sizing.answer:
        return mark(True, translate("the answer"))
    if trial.error:
        return mark(False, translate("not solved"))
    if trial.rearranged:
        return mark(False, translate("other parts touch"))
    if not sizing.question.conditions:
        return ""
    return translate("met") if trial.met else translate("not met")


def write_sizing(sizing: Sizing, folder: Path) -> None:
    """Write `sizing.json`, `sizing.png` and `report.html`, all of them or none."""
    from coldbridge.studies.sizing.chart import sizing_chart  # noqa: PLC0415 (matplotlib)

    deciding = list(_deciding_results(sizing))
    picture = sizing_chart(sizing, deciding)
    case = sizing.question.variant(sizing.answer.value) if sizing.answer else sizing.question.case
    page = render_report(
        "sizing.html",
        case,
        question=sizing.question,
        verdict=sizing_verdict(sizing),
        answer=sizing.answer,
        chart=picture,
        table=_trials_table(sizing, list(dict.fromkeys(result for result, _ in deciding))),
        warnings=[retranslate(warning) for warning in sizing.warnings],
        input_hash=sizing.question.case._digest(),
    )
    with replace_outputs(folder, case._files().values(), "size") as staging:
        (staging / "sizing.json").write_text(json_text(sizing.figures()), encoding="utf-8")
        (staging / "sizing.png").write_bytes(picture)
        (staging / "report.html").write_text(page, encoding="utf-8", errors="replace")
