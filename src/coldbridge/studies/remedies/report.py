"""The verdict, the tables and the chart of a study of remedies, and its files."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from coldbridge.case.listing import describe_changes
from coldbridge.case.schema import Case
from coldbridge.frozen import to_plain_data
from coldbridge.i18n import Notice, format_number, retranslate, translate, translate_plural
from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.palette import FLAG_COLOURS, FLAG_NAMES, INK, MUTED
from coldbridge.output.pictures.canvas import LEFT, RIGHT, Box, Canvas, Key
from coldbridge.output.pictures.lettering import fit_text, style
from coldbridge.output.pictures.meshed.gallery import render_thumbnail
from coldbridge.output.summary.parts import Section, Table, Verdict, add_unit
from coldbridge.output.summary.phrases import join_with_and
from coldbridge.results.figures import flag_kinds
from coldbridge.solved import Results
from coldbridge.studies.conditions import Bound, NoFlags
from coldbridge.studies.keys import int_if_whole
from coldbridge.studies.remedies.run import Attempt, RemedyStudy, coldest_point
from coldbridge.studies.wording import UNUSED_MATERIAL, Result, fresh_warnings, json_document, render_report

_FORMAT = 1
"""The version of the layout of `remedies.json`."""
_COLOURS = {None: INK, True: "#1d6b3a", False: "#a0a5ad"}
"""The colour of a bar, by whether its remedy works. None stands for the panel as it is."""
_DASHED: dict[str, Any] = {"linewidth": 1.2, "linestyle": (0, (4, 2))}
_LABEL_WIDTH, _ROW_HEIGHT = 4.0, 0.3
"""The layout, in inches."""


def _describe_faults(study: RemedyStudy, results: Results) -> str:
    """List the ways in which results fail the study's conditions."""
    raised = (*flag_kinds(results), *(results.flags_at_strands or ()))
    faults = []
    for condition in study.conditions:
        if isinstance(condition, NoFlags):
            faults += [translate(FLAG_NAMES[kind]) for kind in raised if kind in condition.kinds]
        elif not condition.holds(results):
            is_bound = isinstance(condition, Bound)
            faults.append(translate("not {bound}", bound=condition.text) if is_bound else translate("a failed check"))
    return join_with_and(list(dict.fromkeys(faults))) if faults else ""


def remedies_verdict(study: RemedyStudy) -> Verdict:
    if not study.attempts:
        return Verdict("good", translate("The panel passes as it is"))
    findings = [translate("As it is: {faults}.", faults=_describe_faults(study, study.before))]
    if not study.working:
        return Verdict("bad", translate("None of the remedies is enough"), findings)
    count = len(study.working)
    headline = translate_plural(
        "{count} remedy works: {best}", "{count} remedies work; the first: {best}", count, best=study.working[0].label
    )
    return Verdict("good", headline, findings)


def remedies_sections(study: RemedyStudy) -> Iterator[Section]:
    """Yield a table of the remedies that work, and a table of those that do not."""
    result_heads = add_unit("U", "W/(m²·K)"), add_unit(translate("Coldest"), "°C")
    notes = [translate("They are ranked by the mass that they add or replace, as a guide to their price.")]
    if any(attempt.remedy.weakens for attempt in study.working):
        notes += [translate("A liner, a lattice or a thinner sheet weakens the member. Strength is not checked here.")]
    if study.working:
        heads = translate("Remedy"), translate("Least size"), *result_heads, add_unit(translate("Added"), "kg/m²")
        rows = [(translate("As it is"), "", *_result_cells(study.before), "")]
        for rank, attempt in enumerate(study.working, 1):
            mass = format_number(attempt.size.mass, ".2r kg/m²")
            rows.append((f"{rank}. {attempt.remedy.title}", attempt.size.label, *_result_cells(attempt.results), mass))
        yield Section("headline", translate("Remedies that work"), tables=[Table(heads, rows, (2, 3, 4))], notes=notes)
    rows = []
    for attempt in study.attempts:
        if not attempt.works:
            faults = _describe_faults(study, attempt.results) if attempt.results else attempt.reason
            rows.append((attempt.remedy.title, attempt.size.label, *_result_cells(attempt.results), faults))
    if rows:
        heads = translate("Remedy"), translate("Even with"), *result_heads, translate("What is left")
        yield Section("headline", translate("Remedies that cannot work"), tables=[Table(heads, rows, (2, 3))])


def _result_cells(results: Results | None) -> tuple[str, str]:
    if results is None:
        return "–", "–"
    return format_number(results.steady.u_value, ".3r W/(m²·K)"), format_number(coldest_point(results), ".1f °C")


def remedies_warnings(study: RemedyStudy) -> list[Notice]:
    """Return the warnings of the panel as it is, and the new ones that the case file of each working remedy gives.

    A material that a remedy replaces is left out of its file, so the warning that it is unused does not apply.
    Only an exact repeat is dropped, whatever its wording: the same code and key with other figures is news.
    """
    warnings = fresh_warnings(study.before)
    for attempt in study.working:
        for warning in fresh_warnings(attempt.results) if attempt.results else ():
            if warning not in study.before.warnings and warning.code != UNUSED_MATERIAL:
                warnings.append(warning.within("{file}: {warning}", file=attempt.file_name))
    return warnings


def remedies_figures(study: RemedyStudy) -> dict[str, Any]:
    """Return the content of `remedies.json`."""
    remedies = []
    for attempt in study.attempts:
        size = attempt.size
        entry = {"name": attempt.remedy.name, "works": attempt.works, "changes": size.changes, "added_mass": size.mass}
        entry |= {"results": _key_figures(attempt.results)} if attempt.results else {"reason": attempt.reason}
        remedies.append(entry | {"file": attempt.file_name} if attempt.works else entry)
    as_it_is = _key_figures(study.before) | {"passes": not study.attempts}
    entries = {"until": [condition.text for condition in study.conditions], "as_it_is": as_it_is, "remedies": remedies}
    return json_document(_FORMAT, study.case, entries, remedies_warnings(study))


def _key_figures(results: Results) -> dict[str, Any]:
    flags = flag_kinds(results)
    return {"u_value": results.steady.u_value, "min_surface_temperature": coldest_point(results), "flags": flags}


def write_remedies(study: RemedyStudy, folder: Path) -> list[Path]:
    """Write the figures, the chart, the report and a case file for each working remedy. Return their paths."""
    case = study.case
    title = case.title or translate("Remedies")
    chart = _draw_chart(title, study)
    gallery = [(translate("As it is"), render_thumbnail(study.before._require_outcome("thumbnail")))]
    page = render_report(
        "remedies.html",
        case,
        title=title,
        verdict=remedies_verdict(study),
        tables=list(remedies_sections(study)),
        chart=chart,
        gallery=gallery + [(attempt.remedy.title, attempt.picture) for attempt in study.working],
        files=[(attempt.file_name, describe_changes(attempt.size.changes)) for attempt in study.working],
        warnings=[retranslate(warning) for warning in remedies_warnings(study)],
        input_hash=case._digest(),
    )
    inputs = [*case._files().values(), *([case._document.path] if case._document else [])]
    with replace_outputs(folder, inputs, "remedies") as staging:
        (staging / "remedies.json").write_bytes(json_text(remedies_figures(study)).encode())
        (staging / "remedies.png").write_bytes(chart)
        (staging / "report.html").write_bytes(page.encode(errors="replace"))
        for attempt in study.working:
            (staging / attempt.file_name).write_bytes(_case_file(case, attempt, folder).encode())
        return [folder / path.name for path in staging.iterdir()]


def _case_file(case: Case, attempt: Attempt, folder: Path) -> str:
    """Write the case with a remedy as TOML, for a file in `folder`. Materials that it does not use are left out."""
    assert attempt.results
    unused = {warning.key for warning in fresh_warnings(attempt.results) if warning.code == UNUSED_MATERIAL}
    # A contact may name only a material that is defined.
    unused -= {f"materials.{name}" for contact in case.contacts for name in contact.between}
    title = f"{case.title}: {attempt.label}" if case.title else attempt.label
    tree = to_plain_data(case.with_values(attempt.size.changes | {"title": title} | dict.fromkeys(unused)))
    return f"# What was changed: {describe_changes(attempt.size.changes)}\n" + tomli_w.dumps(_for_toml(tree, folder))


def _for_toml(node: Any, folder: Path) -> Any:
    """Drop None, which TOML lacks, write whole numbers without a point, and make paths relative to `folder`."""
    if isinstance(node, dict):
        return {name: _for_toml(value, folder) for name, value in node.items() if value is not None}
    if isinstance(node, list):
        return [_for_toml(value, folder) for value in node]
    if isinstance(node, Path):
        is_same_drive = node.resolve().drive == folder.resolve().drive
        return Path(os.path.relpath(node.resolve(), folder.resolve()) if is_same_drive else node.resolve()).as_posix()
    return int_if_whole(node) if isinstance(node, float) else node


def _draw_chart(title: str, study: RemedyStudy) -> bytes:
    """Draw a bar from the coldest point of the panel as it is to that under each remedy, as a PNG file."""
    bars: list[tuple[str, Results, bool | None]] = [(translate("As it is"), study.before, None)]
    bars += [(attempt.label, attempt.results, attempt.works) for attempt in study.attempts if attempt.results]
    thresholds = {flag.kind: flag.threshold for flag in reversed(study.before.flags)}
    temperature = Result("", translate("Coldest point"), "°C", 1)
    remark = translate("Each remedy at the least size that works, or else at its greatest")
    canvas = Canvas.with_heading(title, remark, bottom_margin=0)
    legend = [Key(translate("works"), _COLOURS[True]), Key(translate("cannot work"), _COLOURS[False])]
    for kind in thresholds:
        label = translate("{flag} below, as it is", flag=translate(FLAG_NAMES[kind]))
        legend.append(Key(label, FLAG_COLOURS[kind], _DASHED))
    canvas.legend(legend)
    box = Box(LEFT + _LABEL_WIDTH, canvas.top + 0.1, RIGHT - LEFT - _LABEL_WIDTH, _ROW_HEIGHT * len(bars))
    axes = canvas.axes(box, temperature.heading, grid=True)
    lettering: dict[str, Any] = {"textcoords": "offset points", "bbox": {"color": "white", "pad": 0.5}, **style()}
    for row, (label, results, works) in enumerate(bars):
        coldest = coldest_point(results)
        axes.plot([coldest_point(study.before), coldest], [row, row], color=_COLOURS[works], linewidth=3)
        axes.plot(coldest, row, marker="o", color=_COLOURS[works], markersize=7, zorder=4)
        axes.annotate(temperature.figure(coldest), (coldest, row), (7, -3), **lettering)
        baseline = box.top + _ROW_HEIGHT * (row + 0.5) + 0.04
        colour = MUTED if works is False else INK
        canvas.text(LEFT, baseline, fit_text(label, _LABEL_WIDTH - 0.1, 9), size=9, colour=colour)
    for kind, threshold in thresholds.items():
        axes.axvline(threshold, color=FLAG_COLOURS[kind], **_DASHED)
    axes.margins(x=0.1)
    axes.set(ylim=(len(bars) - 0.5, -0.5), yticks=[])
    canvas.top = box.bottom + 0.5
    return canvas.png()
