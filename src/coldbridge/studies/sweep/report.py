"""The outputs of a sweep: its table, its charts, and a report that leads with the verdict."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from coldbridge.case.listing import describe_changes, describe_values
from coldbridge.i18n import retranslate, translate, translate_plural
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.parts import Verdict, mark
from coldbridge.results.figures import flag_kinds
from coldbridge.results.verdicts import FLAG_KINDS
from coldbridge.studies.keys import look_up
from coldbridge.studies.running.task import Record
from coldbridge.studies.sweep.chart import comparison_chart
from coldbridge.studies.sweep.comparison import (
    REARRANGED,
    Comparison,
    compare_results,
    describe_rearranged,
    headline_results,
)
from coldbridge.studies.sweep.plan import Point, describe_point, point_labels
from coldbridge.studies.sweep.rows import Rows
from coldbridge.studies.wording import Result, StudyTable, describe_flags, render_report

_MOST_ROWS, _MOST_REMARKS = 200, 30
"""The most variants, and the most failures or warnings, that the report lists. `sweep.csv` has them all."""
_MOST_COUNTED_WARNINGS = 10_000
"""Only so many warnings are counted, which bounds the memory when every variant has a different one."""
_DECLARED = ("nominal_u_value", "joint_psi", "design_u_value", "joint_factor")


class Summary(NamedTuple):
    """The part of a sweep's report that the terminal shows too."""

    verdict: Verdict
    tables: list[StudyTable]
    """All tables but that of the least values."""
    failed: int
    warnings: list[str]
    """The variants' warnings in the case's language, with the most frequent first."""


def write_sweep(rows: Rows, least: StudyTable | None, folder: Path) -> Summary:
    """Write `sweep.csv`, the charts and `report.html`."""
    rows.write_csv(folder / "sweep.csv")
    plan = rows.plan
    results = headline_results(rows)
    comparisons = compare_results(rows, results)
    sections = [_write_chart(comparison, folder / "charts") for comparison in comparisons]
    junction = _junction_table(rows)
    catalogue = junction or _declared_values_table(rows)
    tally = _count_outcomes(rows)
    verdict = _verdict(len(plan), tally, comparisons)
    failures = (f"{describe_point(plan.axes, point)}: {record.reason}" for point, record in rows if not record.figures)
    all_warnings = (record.localise(warning) for _, record in rows for warning in rows.warnings(record))
    warnings = Counter(map(retranslate, rows.rearranged.values())).most_common(_MOST_REMARKS)
    warnings += Counter(islice(all_warnings, _MOST_COUNTED_WARNINGS)).most_common(_MOST_REMARKS)
    first_axis = plan.axes[0]
    variants = zip(first_axis.values, map(describe_changes, first_axis.changes), strict=True)
    page = render_report(
        "study.html",
        plan.case,
        plan=plan,
        verdict=verdict,
        least=least,
        catalogue=catalogue,
        sections=sections,
        gallery=list(_gallery(rows)) if plan.has_gallery else [],
        table=_variants_table(rows, results),
        failures=list(islice(failures, _MOST_REMARKS)),
        failed=tally["failed"],
        warnings=warnings,
        variants=list(islice(variants, _MOST_ROWS)) if first_axis.families else [],
        grid=[(axis.key, describe_values(axis.values)) for axis in plan.axes if not axis.families],
        error=max((record.results.steady.error.heat_flow or 0 for _, record in rows if record.results), default=0),
        input_hash=hashlib.sha256("".join(rows.keys).encode()).hexdigest(),
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
    tables = [table for table in (*(section["sheet"] for section in sections), catalogue) if table]
    if junction and len(plan.axes) == 1:  # The terminal need not show a column of that table a second time.
        tables = [junction, *(table for table in tables if table.header[-1] not in junction.header)]
    return Summary(verdict, tables, tally["failed"], [warning for warning, _ in warnings])


def _write_chart(comparison: Comparison, folder: Path) -> dict[str, Any]:
    """Write the chart of a comparison, and return its section of the report."""
    chart = comparison_chart(comparison)
    safe_name = re.sub(r"[^\w.-]", "_", comparison.result.key)[:100]
    folder.mkdir(exist_ok=True)
    (folder / f"{safe_name}.png").write_bytes(chart)
    return {"name": comparison.result.name, "chart": chart, "sheet": comparison.table()}


def _count_outcomes(rows: Rows) -> Counter[str]:
    """Count the variants with each kind of flag, and those that are clean, checked, compliant and failed."""
    tally: Counter[str] = Counter()
    for point, record in rows:
        if results := record.results:
            status, is_rearranged = rows.checks(point, record), point in rows.rearranged
            tally.update(flag_kinds(results), clean=results.passed and not is_rearranged, rearranged=is_rearranged)
            tally.update(checked=bool(status), passed=status == "passed")
        else:
            tally["failed"] += 1
    return tally


def _verdict(count: int, tally: Counter[str], comparisons: list[Comparison]) -> Verdict:
    failed, clean, checked, passed = (tally[outcome] for outcome in ("failed", "clean", "checked", "passed"))
    if failed == count:
        return Verdict("bad", translate("No variant could be solved"))
    share = translate_plural("{clean:,} of {count:,} variant", "{clean:,} of {count:,} variants", count, clean=clean)
    headline = translate_plural("{share} raises no flag", "{share} raise no flag", clean, share=share)
    findings = [translate("Not solved: {count:,}.", count=failed)] if failed else []
    if tally["rearranged"]:
        text = translate("Not counted, since other parts touch than in the case: {count:,}.", count=tally["rearranged"])
        findings.append(text)
    if checked:
        headline = translate_plural(
            "{share} raises no flag and passes every check",
            "{share} raise no flag and pass every check",
            clean,
            share=share,
        )
        findings += [translate("Every code check is passed by {count:,} of {total:,}.", count=passed, total=checked)]
    if raised := [kind for kind in FLAG_KINDS if tally[kind]]:
        flags = [translate("{flag} in {count:,}", flag=translate(FLAG_NAMES[k]), count=tally[k]) for k in raised]
        findings.append(translate("Flags: {flags}.", flags=", ".join(flags)))
    for comparison in comparisons:
        if comparison.result.key.endswith(("resistance", "temperature")):
            findings.append(_describe_range(comparison))
    if clean == count:
        return Verdict("good", headline, findings)
    return Verdict("caution" if clean else "bad", headline, findings)


def _describe_range(comparison: Comparison) -> str:
    """Give the lowest and the highest value of a result, each with its variant."""
    ends = []
    for index in (np.nanargmin(comparison.values), np.nanargmax(comparison.values)):
        point = tuple(map(int, np.unravel_index(index, comparison.values.shape)))
        value = comparison.result.quantity(float(comparison.values[point]))
        if comparison.rearranged[point]:
            value += REARRANGED
        ends.append(f"{value} ({describe_point(comparison.axes, point)})")
    return translate("{result}: from {low} to {high}.", result=comparison.result.name, low=ends[0], high=ends[1])


def _gallery(rows: Rows) -> Iterator[dict[str, str]]:
    for point, record in rows:
        if record.picture:
            # Captions are narrow, and a number should stay on one line with its unit.
            label = re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", describe_point(rows.plan.axes, point))
            yield {"label": label, "picture": record.picture}


def _header(rows: Rows, results: list[Result]) -> list[str]:
    return [*(axis.name for axis in rows.plan.axes), *(result.heading for result in results)]


def _cells(rows: Rows, results: list[Result], point: Point, record: Record) -> list[str]:
    figures = [result.figure(look_up(record.figures, result.key)) for result in results]
    *labels, last = point_labels(rows.plan.axes, point)
    return [*labels, last + REARRANGED * (point in rows.rearranged), *figures]


def _notes(rows: Rows) -> list[str]:
    return [describe_rearranged()] if rows.rearranged else []


def _junction_table(rows: Rows) -> StudyTable | None:
    """Tabulate ψ or χ of a junction beside its f_Rsi, as a maker's catalogue does."""
    keys: list[str] = [key for key in ("steady.psi", "steady.chi") if key in rows.columns]
    if not keys or rows.plan.case.panel:
        return None
    for side in (
        key.removesuffix(".temperature_factor") for key in rows.columns if key.endswith(".temperature_factor")
    ):
        keys += [f"{side}.temperature_factor", f"{side}.min_surface_temperature"]
    results = [Result.at(key) for key in keys]
    body = [_cells(rows, results, point, record) for point, record in islice(rows, _MOST_ROWS)]
    title = translate("Values of the thermal bridge")
    return StudyTable(title, _header(rows, results), body, len(rows.plan.axes), _notes(rows))


def _declared_values_table(rows: Rows) -> StudyTable | None:
    """Tabulate the declared values of a panel with a joint, as a maker's catalogue does."""
    if "steady.joint.psi" not in rows.columns:
        return None
    keys = [*(f"declared.{name}" for name in _DECLARED), "steady.u_value", "steady.bow"]
    results = [Result.at(key) for key in keys if key in rows.columns]
    body = [_cells(rows, results, point, record) for point, record in islice(rows, _MOST_ROWS)]
    title = translate("Declared values, in EN 14509's terms")
    return StudyTable(title, _header(rows, results), body, len(rows.plan.axes), _notes(rows))


def _variants_table(rows: Rows, results: list[Result]) -> StudyTable:
    body = []
    for point, record in islice(rows, _MOST_ROWS):
        flags = describe_flags(record.results) if record.results else mark(False, translate("not solved"))
        status = rows.checks(point, record)
        checks = mark(status == "passed", translate(status)) if status else "–"
        body.append([*_cells(rows, results, point, record), flags or translate("none"), checks])
    notes = [*_notes(rows), translate("sweep.csv has every figure of every variant.")]
    if len(rows.plan) > _MOST_ROWS:
        notes.insert(0, translate("The first {shown} of {total:,}.", shown=_MOST_ROWS, total=len(rows.plan)))
    header = [*_header(rows, results), translate("Flags"), translate("Checks")]
    return StudyTable(translate("Every variant"), header, body, len(rows.plan.axes), notes)
