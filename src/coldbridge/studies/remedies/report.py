"""The verdict, the tables and the chart of a study of remedies, and its files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coldbridge.case.listing import describe_changes
from coldbridge.case.schema import Case
from coldbridge.case.writing import case_text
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
from coldbridge.studies.remedies.run import Attempt, RemedyStudy, coldest_point, raised_flags
from coldbridge.studies.wording import UNUSED_MATERIAL, Result, fresh_warnings, json_document, render_report

_FORMAT = 1
"""The version of the layout of `remedies.json`."""
_WORKS, _HELPS, _FAILS = "#1d6b3a", "#4f86b8", "#a0a5ad"
"""The colours of the bars."""
_DASHED: dict[str, Any] = {"linewidth": 1.2, "linestyle": (0, (4, 2))}
_LABEL_WIDTH, _ROW_HEIGHT = 4.0, 0.3
"""The layout, in inches."""


def _describe_faults(study: RemedyStudy, results: Results) -> str:
    """List the ways in which results fail the study's conditions."""
    faults = []
    for condition in study.conditions:
        if isinstance(condition, NoFlags):
            faults += [translate(FLAG_NAMES[kind]) for kind in raised_flags([condition], results)]
        elif not condition.holds(results):
            is_bound = isinstance(condition, Bound)
            faults.append(translate("not {bound}", bound=condition.text) if is_bound else translate("a failed check"))
    return join_with_and(list(dict.fromkeys(faults))) if faults else ""


def _describe_cleared(attempt: Attempt) -> str:
    return join_with_and([translate(FLAG_NAMES[kind]) for kind in attempt.clears])


def remedies_verdict(study: RemedyStudy) -> Verdict:
    if not study.attempts:
        return Verdict("good", translate("The panel passes as it is"))
    findings = [translate("As it is: {faults}.", faults=_describe_faults(study, study.before))]
    if not study.working:
        if helpful := [attempt for attempt in study.attempts if attempt.clears]:
            best = max(helpful, key=lambda attempt: len(attempt.clears))
            assert best.results
            places = {"cleared": _describe_cleared(best), "left": _describe_faults(study, best.results)}
            findings.append(translate("{remedy}: clears {cleared}, and leaves {left}.", remedy=best.label, **places))
        return Verdict("bad", translate("None of the remedies is enough"), findings)
    count = len(study.working)
    headline = translate_plural(
        "{count} remedy works: {best}", "{count} remedies work; the first: {best}", count, best=study.working[0].label
    )
    return Verdict("good", headline, findings)


def remedies_sections(study: RemedyStudy) -> Iterator[Section]:
    """Yield tables of the remedies that work, that only help, that cannot work, and that cannot be judged."""
    result_heads = add_unit("U", "W/(m²·K)"), add_unit(translate("Coldest"), "°C")
    heads: tuple[str, ...]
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
    helpful: list[tuple[str, ...]] = []
    useless: list[tuple[str, ...]] = []
    unjudged: list[tuple[str, ...]] = []
    for attempt in (attempt for attempt in study.attempts if not attempt.works):
        cells = attempt.remedy.title, attempt.size.label, *_result_cells(attempt.results)
        faults = _describe_faults(study, attempt.results) if attempt.results else attempt.reason
        if attempt.clears:
            helpful.append((*cells, _describe_cleared(attempt), faults))
        elif attempt.rearranged:
            unjudged.append((attempt.remedy.title, translate("It changes which parts touch. See the warnings.")))
        else:
            useless.append((*cells, faults))
    if helpful:
        heads = translate("Remedy"), translate("With"), *result_heads, translate("Clears"), translate("What is left")
        title = translate("Remedies that help, but are not enough")
        yield Section("headline", title, tables=[Table(heads, helpful, (2, 3))])
    if useless:
        heads = translate("Remedy"), translate("Even with"), *result_heads, translate("What is left")
        yield Section("headline", translate("Remedies that cannot work"), tables=[Table(heads, useless, (2, 3))])
    if unjudged:
        table = Table((translate("Remedy"), translate("Reason")), unjudged)
        yield Section("headline", translate("Remedies that cannot be judged"), tables=[table])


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
    for attempt in study.attempts:
        if attempt.rearranged:
            warnings.append(attempt.rearranged.within("{remedy}: {warning}", remedy=attempt.remedy.title))
    return warnings


def remedies_figures(study: RemedyStudy) -> dict[str, Any]:
    """Return the content of `remedies.json`."""
    remedies = []
    for attempt in study.attempts:
        size = attempt.size
        entry = {"name": attempt.remedy.name, "works": attempt.works, "changes": size.changes, "added_mass": size.mass}
        entry |= {"results": _key_figures(attempt.results)} if attempt.results else {"reason": attempt.reason}
        entry |= {"clears": list(attempt.clears)} if attempt.clears else {}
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
    cured = case.with_values(attempt.size.changes | {"title": title} | dict.fromkeys(unused))
    return f"# What was changed: {describe_changes(attempt.size.changes)}\n" + case_text(cured, folder)


def _draw_chart(title: str, study: RemedyStudy) -> bytes:
    """Draw a bar from the coldest point of the panel as it is to that under each remedy, as a PNG file."""
    bars = [(translate("As it is"), study.before, INK)]
    for attempt in study.attempts:
        colour = _WORKS if attempt.works else _HELPS if attempt.clears else _FAILS
        bars += [(attempt.label, attempt.results, colour)] if attempt.results else []
    thresholds = {flag.kind: flag.threshold for flag in reversed(study.before.flags)}
    temperature = Result("", translate("Coldest point"), "°C", 1)
    remark = translate("Each remedy at the least size that works, or else at its greatest")
    canvas = Canvas.with_heading(title, remark, bottom_margin=0)
    meanings = {_WORKS: translate("works"), _HELPS: translate("helps"), _FAILS: translate("cannot work")}
    legend = [Key(meaning, colour) for colour, meaning in meanings.items() if any(bar[2] == colour for bar in bars)]
    for kind in thresholds:
        label = translate("{flag} below, as it is", flag=translate(FLAG_NAMES[kind]))
        legend.append(Key(label, FLAG_COLOURS[kind], _DASHED))
    canvas.legend(legend)
    box = Box(LEFT + _LABEL_WIDTH, canvas.top + 0.1, RIGHT - LEFT - _LABEL_WIDTH, _ROW_HEIGHT * len(bars))
    axes = canvas.axes(box, temperature.heading, grid=True)
    lettering: dict[str, Any] = {"textcoords": "offset points", "bbox": {"color": "white", "pad": 0.5}, **style()}
    for row, (label, results, colour) in enumerate(bars):
        coldest = coldest_point(results)
        axes.plot([coldest_point(study.before), coldest], [row, row], color=colour, linewidth=3)
        axes.plot(coldest, row, marker="o", color=colour, markersize=7, zorder=4)
        axes.annotate(temperature.figure(coldest), (coldest, row), (7, -3), **lettering)
        baseline = box.top + _ROW_HEIGHT * (row + 0.5) + 0.04
        ink = MUTED if colour == _FAILS else INK
        canvas.text(LEFT, baseline, fit_text(label, _LABEL_WIDTH - 0.1, 9), size=9, colour=ink)
    for kind, threshold in thresholds.items():
        axes.axvline(threshold, color=FLAG_COLOURS[kind], **_DASHED)
    axes.margins(x=0.1)
    axes.set(ylim=(len(bars) - 0.5, -0.5), yticks=[])
    canvas.top = box.bottom + 0.5
    return canvas.png()
