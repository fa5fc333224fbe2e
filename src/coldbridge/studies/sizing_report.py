"""The answer of a sizing in words, and its files."""

from pathlib import Path

from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.page import render_page
from coldbridge.studies.conditions import Bound, Checks, Condition, Figures, flag_kinds
from coldbridge.studies.inputs import inputs_of
from coldbridge.studies.keys import found_at
from coldbridge.studies.search import Catalogue
from coldbridge.studies.sizing import Sizing
from coldbridge.studies.wording import Result, Sheet, Verdict, name_of, result_of

_MOST_ROWS = 200


def verdict_of(sizing: Sizing) -> Verdict:
    question, answer = sizing.question, sizing.answer
    wanted = " and ".join(map(_wanted, question.conditions))
    trial = answer or sizing.solved[-1]
    assert trial.figures
    at = question.quantity(trial.value)
    points = [f"At {at}: {words}." for each in question.conditions for words in _standing(each, trial.figures)]
    if answer is None:
        return Verdict("bad", f"No {question.name} {_range(sizing)} meets {wanted}", points)
    values = question.values.scan()
    if question.prices:
        headline = f"The cost-optimal {question.name}{f' that meets {wanted}' if wanted else ''} is {at}"
        points += _costs(sizing)
        at_an_end = answer.value in (values[0], values[-1])
    else:
        headline = f"The least {question.name} that meets {wanted} is {at}"
        at_an_end = answer.value == values[0]
    points.append(f"Searched {_range(sizing)}.")
    if at_an_end:
        points.append("The answer is at the end of that range, so a better one may lie beyond it.")
    return Verdict("good", headline, points)


def _wanted(condition: Condition) -> str:
    if isinstance(condition, Bound):
        result, sign = result_of(condition.result), condition.comparison.replace(">=", "≥").replace("<=", "≤")
        return f"{result.name} {sign} {condition.limit:g} {result.unit}".strip()
    if isinstance(condition, Checks):
        return "the code checks" if condition.index is None else name_of(condition.text)
    return f'"{condition.text.replace("-", " ")}"'


def _range(sizing: Sizing) -> str:
    question, values = sizing.question, sizing.question.values
    if isinstance(values, Catalogue):
        return f"among {len(values.values)} values from {values.values[0]:g} to {question.quantity(values.values[-1])}"
    steps = f" in steps of {values.step:g}" if values.step else ""
    return f"from {values.low:g} to {question.quantity(values.high)}{steps}"


def _standing(condition: Condition, figures: Figures) -> list[str]:
    if isinstance(condition, Bound):
        result = _precise(condition.result)
        return [f"{result.name} is {result.quantity(found_at(figures, condition.result))}"]
    if isinstance(condition, Checks):
        return [
            f"{each['quantity'].replace('_', ' ')} {each['value']:.4g} {'passes' if each['passed'] else 'fails'} "
            f"the limit of {each['limit']:g} {each['unit']}".strip()
            + f" ({each['source']}{'' if each['confirmed'] else '; not confirmed against its text'})"
            for each in condition.entries(figures)
        ]
    kinds = ", ".join(flag_kinds(figures)).replace("-", " ")
    return [f"flagged for {kinds}" if kinds else "no flag is raised"]


def _precise(key: str) -> Result:
    """With a digit more, since the values near the answer differ little."""
    result = result_of(key)
    return Result(key, result.name, result.unit, None if result.decimals is None else result.decimals + 1)


def _costs(sizing: Sizing) -> list[str]:
    answer, prices, thinnest = sizing.answer, sizing.question.prices, sizing.solved[0]
    assert answer and answer.costs and prices and thinnest.costs
    costs = answer.costs
    points = [
        f"Over {prices.lifetime:g} years a m² costs {costs['total']:,.2f} at present value: "
        f"{costs['material']:,.2f} for the material and {costs['energy']:,.2f} for heat."
    ]
    simple, discounted = sizing.paybacks
    if simple is not None:
        later = "never" if discounted is None else f"{discounted:.1f}"
        points.append(
            f"Against {sizing.question.quantity(thinnest.value)}, which costs {thinnest.costs['total']:,.2f}, "
            f"it pays back in {simple:.1f} years ({later} with discounting)."
        )
    return points


def _watched(sizing: Sizing) -> list[tuple[Result, float | None]]:
    """The results that decide, each with its limit if it has one."""
    figures = (sizing.answer or sizing.solved[-1]).figures
    assert figures
    watched: list[tuple[Result, float | None]] = []
    for condition in sizing.question.conditions:
        if isinstance(condition, Bound):
            watched.append((_precise(condition.result), condition.limit))
        elif isinstance(condition, Checks):
            for entry in condition.entries(figures):
                key, name = f"checks.{figures['checks'].index(entry)}.value", entry["quantity"].replace("_", " ")
                watched.append((Result(key, name.capitalize(), entry["unit"], 3), entry["limit"]))
        else:
            for name, side in figures["steady"]["environments"].items():
                if "temperature_factor" in side:
                    key = f"steady.environments.{name}.min_surface_temperature"
                    watched.append((_precise(key), _threshold(sizing, condition.kinds, name)))
    return watched


def _threshold(sizing: Sizing, kinds: tuple[str, ...], environment: str) -> float | None:
    """The highest that was crossed, at the last value where one was, °C."""
    for trial in reversed(sizing.solved):
        flags = [each for each in found_at(trial.figures, "flags") if each["environment"] == environment]
        if flags := [each for each in flags if each["kind"] in kinds]:
            return float(max(each["threshold"] for each in flags))
    return None


def _table(sizing: Sizing, results: list[Result]) -> Sheet:
    question = sizing.question
    costs = ("material", "energy", "total") if question.prices else ()
    results = [*results, _precise("steady.u_value")] if costs else results
    scanned = set(question.values.scan()[:_MOST_ROWS])
    rows = []
    for trial in (each for each in sizing.trials if each.value in scanned or each is sizing.answer):
        word = "not solved" if trial.error else "" if not question.conditions else "met" if trial.met else "not met"
        rows.append(
            [question.quantity(trial.value)]
            + [result.figure(found_at(trial.figures, result.key)) for result in results]
            + [f"{trial.costs[name]:,.2f}" if trial.costs else "–" for name in costs]
            + ["the answer" if trial is sizing.answer else word]
        )
    header = [question.name, *(each.heading for each in results), *(f"{each.capitalize()} cost" for each in costs), ""]
    return Sheet("Across the range", header, rows, 1)


def write_sizing(sizing: Sizing, folder: Path) -> None:
    from coldbridge.studies.sizing_chart import sizing_chart

    watched = _watched(sizing)
    chart = sizing_chart(sizing, watched)
    case = sizing.question.variant(sizing.answer.value) if sizing.answer else sizing.question.case
    page = render_page(
        "sizing.html",
        question=sizing.question,
        verdict=verdict_of(sizing),
        answer=sizing.answer,
        chart=chart,
        table=_table(sizing, list(dict.fromkeys(result for result, _ in watched))),
        warnings=sizing.warnings,
        inputs=inputs_of(case),
        input_hash=sizing.question.case._digest(),
    )
    with replace_outputs(folder, case._files().values()) as staging:
        (staging / "sizing.json").write_text(json_text(sizing.figures()), encoding="utf-8")
        (staging / "sizing.png").write_bytes(chart)
        (staging / "report.html").write_text(page, encoding="utf-8", errors="replace")
