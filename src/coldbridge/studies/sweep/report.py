"""The outputs of a sweep: its table, its charts, and a report that leads with the verdict."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from coldbridge.case.listing import changes_in_words, listing, values_in_words
from coldbridge.i18n import translate, translate_plural
from coldbridge.output.page import render_page
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.parts import Verdict
from coldbridge.results.figures import flag_kinds
from coldbridge.results.verdicts import FLAG_KINDS
from coldbridge.studies.keys import found_at
from coldbridge.studies.sweep.chart import comparison_chart
from coldbridge.studies.sweep.comparison import Comparison, comparisons_of, headline_results
from coldbridge.studies.sweep.plan import label_of
from coldbridge.studies.sweep.rows import Rows, checks_word, write_table
from coldbridge.studies.wording import Result, StudyTable, Summary, flags_in_words, result_of

_MOST_ROWS, _MOST_REMARKS = 200, 30
_DECLARED = (
    *(f"declared.{name}" for name in ("nominal_u_value", "joint_psi", "design_u_value", "joint_factor")),
    "steady.u_value",
    "steady.bow",
)


def write_sweep(rows: Rows, least: StudyTable | None, folder: Path) -> Summary:
    write_table(rows, folder / "sweep.csv")
    plan, results = rows.plan, headline_results(rows)
    comparisons = comparisons_of(rows, results)
    sections = []
    for comparison in comparisons:
        chart = comparison_chart(comparison)
        name = re.sub(r"[^\w.-]", "_", comparison.result.key)[:100]
        path = folder / "charts" / f"{name}.png"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(chart)
        sections.append({"name": comparison.result.name, "chart": chart, "sheet": comparison.sheet()})
    tally = _tally(rows)
    verdict = _verdict(len(plan), tally, comparisons)
    failures = (f"{plan.label(point)}: {record.reason}" for point, record in rows if record.figures is None)
    warnings = Counter(
        islice((record.said(text) for _, record in rows for text in rows.warnings(record.results)), 10_000)
    )
    page = render_page(
        "study.html",
        plan=plan,
        heading=plan.case.heading,
        verdict=verdict,
        least=least,
        catalogue=(catalogue := _catalogue(rows)),
        sections=sections,
        gallery=list(_gallery(rows)),
        table=_table(rows, results),
        failures=list(islice(failures, _MOST_REMARKS)),
        failed=tally["failed"],
        warnings=warnings.most_common(_MOST_REMARKS),
        variants=[
            (name, changes_in_words(changes))
            for axis in plan.axes
            if axis.families
            for name, changes in islice(zip(axis.values, axis.changes, strict=True), _MOST_ROWS)
        ],
        grid=[(axis.key, values_in_words(axis.values)) for axis in plan.axes if not axis.families],
        inputs=listing(plan.case),
        error=max(record.results.steady.error.heat_flow or 0 if record.results else 0 for _, record in rows),
        input_hash=hashlib.sha256("".join(rows.keys).encode()).hexdigest(),
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
    sheets = [sheet for sheet in (*(comparison.sheet() for comparison in comparisons), catalogue, least) if sheet]
    return Summary(verdict, sheets, least, tally["failed"], [text for text, _ in warnings.most_common(_MOST_REMARKS)])


def _tally(rows: Rows) -> Counter[str]:
    tally: Counter[str] = Counter()
    for _, record in rows:
        if results := record.results:
            tally.update([*flag_kinds(results), f"checks {checks_word(results)}", "clean" if results.passed else ""])
        else:
            tally["failed"] += 1
    return tally


def _verdict(count: int, tally: Counter[str], comparisons: list[Comparison]) -> Verdict:
    if tally["failed"] == count:
        return Verdict("bad", translate("No variant could be solved"))
    clean, checked = tally["clean"], tally["checks passed"] + tally["checks failed"]
    share = translate_plural("{1:,} of {0:,} variant", "{1:,} of {0:,} variants", count, clean)
    headline = translate_plural("{1} raises no flag", "{1} raise no flag", clean, share)
    points: list[str] = [translate("Not solved: {0:,}.", tally["failed"])] if tally["failed"] else []
    if checked:
        headline = translate_plural(
            "{1} raises no flag and passes every check", "{1} raise no flag and pass every check", clean, share
        )
        points.append(translate("Every code check is passed by {0:,} of {1:,}.", tally["checks passed"], checked))
    if flags := [
        translate("{0} in {1:,}", translate(FLAG_WORDS[kind]), tally[kind]) for kind in FLAG_KINDS if tally[kind]
    ]:
        points.append(translate("Flags: {0}.", ", ".join(flags)))
    points += [_spread(own) for own in comparisons if own.result.key.endswith(("resistance", "temperature"))]
    return Verdict("good" if clean == count else "caution" if clean else "bad", headline, points)


def _spread(comparison: Comparison) -> str:
    ends = []
    for place in (np.nanargmin(comparison.values), np.nanargmax(comparison.values)):
        point = np.unravel_index(place, comparison.values.shape)
        label = label_of(comparison.axes, tuple(map(int, point)))
        ends.append(f"{comparison.result.quantity(float(comparison.values[point]))} ({label})")
    return translate("{0}: from {1} to {2}.", comparison.result.name, *ends)


def _gallery(rows: Rows) -> Iterator[dict[str, Any]]:
    for point, record in islice(rows, _MOST_ROWS):
        if record.picture and rows.plan.has_gallery:
            yield {"label": rows.plan.label(point).replace(" mm", "\N{NO-BREAK SPACE}mm"), "picture": record.picture}


def _catalogue(rows: Rows) -> StudyTable | None:
    """The declared values of panels with a joint, by thickness or by whatever else was varied."""
    if "steady.joint.psi" not in rows.columns:
        return None
    axes, results = rows.plan.axes, [result_of(key) for key in _DECLARED if key in rows.columns]
    table = [
        [
            *(axis.label(index) for axis, index in zip(axes, point, strict=True)),
            *(result.figure(found_at(record.figures, result.key)) for result in results),
        ]
        for point, record in islice(rows, _MOST_ROWS)
    ]
    header = [*(axis.name for axis in axes), *(result.heading for result in results)]
    return StudyTable(translate("Declared values, in EN 14509's terms"), header, table, len(axes))


def _table(rows: Rows, results: list[Result]) -> StudyTable:
    axes, table = rows.plan.axes, []
    for point, record in islice(rows, _MOST_ROWS):
        cells = [axis.label(index) for axis, index in zip(axes, point, strict=True)]
        cells += [result.figure(found_at(record.figures, result.key)) for result in results]
        if solved := record.results:
            cells += [flags_in_words(solved) or translate("none"), translate(checks_word(solved) or "–")]
        else:
            cells += [translate("not solved"), "–"]
        table.append(cells)
    header = [
        *(axis.name for axis in axes),
        *(result.heading for result in results),
        translate("Flags"),
        translate("Checks"),
    ]
    notes = [translate("The first {0} of {1:,}.", _MOST_ROWS, len(rows.plan))] if len(rows.plan) > _MOST_ROWS else []
    notes.append(translate("sweep.csv has every figure of every variant."))
    return StudyTable(translate("Every variant"), header, table, len(axes), notes)
