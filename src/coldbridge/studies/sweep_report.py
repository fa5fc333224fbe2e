"""The outputs of a sweep: its table, its charts, and a report that leads with the verdict."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from coldbridge.output.page import render_page
from coldbridge.studies.charts import comparison_chart
from coldbridge.studies.comparison import Comparison, comparisons_of, headline_results
from coldbridge.studies.conditions import FLAG_KINDS, flag_kinds
from coldbridge.studies.inputs import changes_in_words, inputs_of, values_in_words
from coldbridge.studies.keys import found_at
from coldbridge.studies.plan import label_of
from coldbridge.studies.rows import Rows, checks_word, write_table
from coldbridge.studies.wording import Result, Sheet, Summary, Verdict

_MOST_ROWS, _MOST_REMARKS = 200, 30


def write_sweep(rows: Rows, least: Sheet | None, folder: Path) -> Summary:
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
    warnings = Counter(islice((text for _, each in rows for text in rows.warnings(each)), 10_000))
    page = render_page(
        "study.html",
        plan=plan,
        verdict=verdict,
        least=least,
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
        inputs=inputs_of(plan.case),
        error=max((found_at(record.figures, "steady.error.heat_flow") or 0 for _, record in rows)),
        input_hash=hashlib.sha256("".join(rows.keys).encode()).hexdigest(),
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
    sheets = [sheet for sheet in (*(each.sheet() for each in comparisons), least) if sheet]
    return Summary(verdict, sheets, least, tally["failed"], [text for text, _ in warnings.most_common(_MOST_REMARKS)])


def _tally(rows: Rows) -> Counter[str]:
    tally: Counter[str] = Counter()
    for _, record in rows:
        if record.figures is None:
            tally["failed"] += 1
            continue
        kinds, checks = flag_kinds(record.figures), checks_word(record.figures)
        tally.update([*kinds, f"checks {checks}", *(["clean"] if not kinds and checks != "failed" else [])])
    return tally


def _verdict(count: int, tally: Counter[str], comparisons: list[Comparison]) -> Verdict:
    if tally["failed"] == count:
        return Verdict("bad", "No variant could be solved")
    checked = tally["checks passed"] + tally["checks failed"]
    clean, one = tally["clean"], tally["clean"] == 1
    headline = f"{clean:,} of {count:,} variant{'s' * (count > 1)} {'raises' if one else 'raise'} no flag"
    headline += f" and {'passes' if one else 'pass'} every check" if checked else ""
    points = [f"Not solved: {tally['failed']:,}."] if tally["failed"] else []
    if checked:
        points.append(f"Every code check is passed by {tally['checks passed']:,} of {checked:,}.")
    flags = [f"{kind.replace('-', ' ')} in {tally[kind]:,}" for kind in FLAG_KINDS if tally[kind]]
    points += [f"Flags: {', '.join(flags)}."] if flags else []
    points += [_spread(each) for each in comparisons if each.result.key.endswith(("resistance", "temperature"))]
    return Verdict("good" if clean == count else "caution" if clean else "bad", headline, points)


def _spread(comparison: Comparison) -> str:
    ends = []
    for place in (np.nanargmin(comparison.values), np.nanargmax(comparison.values)):
        point = np.unravel_index(place, comparison.values.shape)
        label = label_of(comparison.axes, tuple(map(int, point)))
        ends.append(f"{comparison.result.quantity(float(comparison.values[point]))} ({label})")
    return f"{comparison.result.name}: from {ends[0]} to {ends[1]}."


def _gallery(rows: Rows) -> Iterator[dict[str, Any]]:
    for point, record in islice(rows, _MOST_ROWS):
        if record.picture and rows.plan.has_gallery:
            yield {"label": rows.plan.label(point).replace(" mm", "\N{NO-BREAK SPACE}mm"), "picture": record.picture}


def _table(rows: Rows, results: list[Result]) -> Sheet:
    axes, table = rows.plan.axes, []
    for point, record in islice(rows, _MOST_ROWS):
        cells = [axis.label(index) for axis, index in zip(axes, point, strict=True)]
        cells += [result.figure(found_at(record.figures, result.key)) for result in results]
        if figures := record.figures:
            cells += [", ".join(flag_kinds(figures)).replace("-", " ") or "none", checks_word(figures) or "–"]
        else:
            cells += ["not solved", "–"]
        table.append(cells)
    header = [*(axis.name for axis in axes), *(result.heading for result in results), "Flags", "Checks"]
    notes = [f"The first {_MOST_ROWS} of {len(rows.plan):,}."] if len(rows.plan) > _MOST_ROWS else []
    return Sheet("Every variant", header, table, len(axes), [*notes, "sweep.csv has every figure of every variant."])
