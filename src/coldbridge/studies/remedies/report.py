"""What is said of the remedies, and their files."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from coldbridge.case.listing import changes_in_words, listing
from coldbridge.case.schema import Case
from coldbridge.frozen import plain
from coldbridge.i18n import retranslate, translate, translate_plural, use_language
from coldbridge.output.folder import replace_outputs
from coldbridge.output.json_file import json_text
from coldbridge.output.page import render_page
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.pictures.meshed.gallery import thumbnail
from coldbridge.output.summary.numbers import fixed, listed, significant
from coldbridge.output.summary.parts import Section, Table, Verdict
from coldbridge.results.figures import flag_kinds, judged_sides
from coldbridge.solved import Results
from coldbridge.studies.conditions import Checks, NoFlags
from coldbridge.studies.remedies.chart import Bar, remedies_chart
from coldbridge.studies.remedies.run import Attempt, Cure
from coldbridge.version import VERSION

_FORMAT = 1


def _coldest(results: Results) -> float:
    """Of the first warm side, °C."""
    return results.steady.environments[[*judged_sides(results), "inside"][0]].min_surface_temperature


def _wanting(cure: Cure, results: Results) -> str:
    """What is still wrong."""
    found = []
    for own in cure.conditions:
        if isinstance(own, NoFlags):
            found += [
                translate(FLAG_WORDS[kind])
                for kind in (*flag_kinds(results), *(results.flags_at_strands or ()))
                if kind in own.kinds
            ]
        elif not own.holds(results):
            found.append(translate("a failed check") if isinstance(own, Checks) else translate("not {0}", own.text))
    return listed(list(dict.fromkeys(found))) if found else ""


def verdict_of(cure: Cure) -> Verdict:
    if not cure.is_needed:
        return Verdict("good", translate("The panel passes as it is"))
    findings = [translate("As it is: {0}.", _wanting(cure, cure.before))]
    if not (working := [own for own in cure.attempts if own.works]):
        return Verdict("bad", translate("None of the remedies is enough"), findings)
    best = f"{working[0].remedy.title}, {working[0].size.words}"
    return Verdict(
        "good",
        translate_plural("{0} remedy works: {1}", "{0} remedies work; the first: {1}", len(working), best),
        findings,
    )


def sections_of(cure: Cure) -> Iterator[Section]:
    def figures(results: Results | None) -> tuple[str, str]:
        return (significant(results.steady.u_value), fixed(_coldest(results), 1)) if results else ("–", "–")

    heads = "U, W/(m²·K)", translate("Coldest, °C")
    if working := [own for own in cure.attempts if own.works]:
        rows = [
            (f"{rank}. {own.remedy.title}", own.size.words, *figures(own.results), significant(own.size.mass, 2, 3))
            for rank, own in enumerate(working, 1)
        ]
        table = Table(
            (translate("Remedy"), translate("Least size"), *heads, translate("Added, kg/m²")),
            [(translate("As it is"), "", *figures(cure.before), ""), *rows],
            (2, 3, 4),
        )
        yield Section("headline", translate("Remedies that work"), tables=[table], notes=list(_notes(working)))
    if failing := [own for own in cure.attempts if not own.works]:
        rows = [
            (
                own.remedy.title,
                own.size.words,
                *figures(own.results),
                _wanting(cure, own.results) if own.results else own.reason,
            )
            for own in failing
        ]
        table = Table((translate("Remedy"), translate("Even with"), *heads, translate("What is left")), rows, (2, 3))
        yield Section("headline", translate("Remedies that cannot work"), tables=[table])


def _notes(working: list[Attempt]) -> Iterator[str]:
    yield translate("They are ranked by the material that they add or make dearer, which stands in for the price.")
    if any(own.remedy.weakens for own in working):
        yield translate("A liner, a lattice or a thinner sheet weakens the member. Strength is not checked here.")


def warnings_of(cure: Cure) -> list[str]:
    """Of the case, and what a remedy that works adds to them. That a material has gone out of use is none."""
    found = [*cure.before.warnings]
    for own in (own for own in cure.attempts if own.works and own.results):
        new = [text for text in own.results.warnings if text not in found] if own.results else []
        found += [
            translate("{0}: {1}", own.remedy.name + ".toml", text) for text in new if ": has no effect" not in text
        ]
    return found


def figures_of(cure: Cure) -> dict[str, Any]:
    """As `remedies.json` holds them."""

    def brief(results: Results) -> dict[str, Any]:
        return {
            "u_value": results.steady.u_value,
            "min_surface_temperature": _coldest(results),
            "flags": flag_kinds(results),
        }

    with use_language("en"):
        in_english = [retranslate(text) for text in warnings_of(cure)]
    remedies = [
        {"name": own.remedy.name, "works": own.works, "changes": own.size.changes, "added_mass": own.size.mass}
        | ({"results": brief(own.results)} if own.results else {"reason": own.reason})
        | ({"file": f"{own.remedy.name}.toml"} if own.works else {})
        for own in cure.attempts
    ]
    return {
        "format": _FORMAT,
        "version": VERSION,
        "input_hash": cure.case._digest(),
        "until": [condition.text for condition in cure.conditions],
        "as_it_is": brief(cure.before) | {"passes": not cure.is_needed},
        "remedies": remedies,
        "warnings": in_english,
    }


def write_remedies(cure: Cure, folder: Path) -> list[Path]:
    solved = [(own, own.results) for own in cure.attempts if own.results]
    bars = [Bar(translate("As it is"), _coldest(cure.before), None)]
    bars += [Bar(f"{own.remedy.title}, {own.size.words}", _coldest(results), own.works) for own, results in solved]
    chart = remedies_chart(cure.case.title or translate("Remedies"), bars, cure.before)
    working = [own for own in cure.attempts if own.works]
    page = render_page(
        "remedies.html",
        title=cure.case.title or translate("Remedies"),
        heading=cure.case.heading,
        verdict=verdict_of(cure),
        tables=list(sections_of(cure)),
        chart=chart,
        gallery=[
            (translate("As it is"), thumbnail(cure.before._solved("thumbnail"))),
            *((own.remedy.title, own.picture) for own in working),
        ],
        files=[(f"{own.remedy.name}.toml", changes_in_words(own.size.changes)) for own in working],
        warnings=[retranslate(text) for text in warnings_of(cure)],
        inputs=listing(cure.case),
        input_hash=cure.case._digest(),
    )
    files = {
        "remedies.json": json_text(figures_of(cure)).encode(),
        "remedies.png": chart,
        "report.html": page.encode(errors="replace"),
    }
    files |= {f"{own.remedy.name}.toml": _case_file(cure.case, own, folder).encode() for own in working}
    read = [*cure.case._files().values(), *([cure.case._document.path] if cure.case._document else [])]
    with replace_outputs(folder, read, "remedies") as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)
    return [folder / name for name in files]


def _case_file(case: Case, attempt: Attempt, folder: Path) -> str:
    """Its files are named from its own folder, and a material that it no longer uses is left out."""
    words = f"{attempt.remedy.title}, {attempt.size.words}"
    remedied = case.with_values(attempt.size.changes | {"title": f"{case.title}: {words}" if case.title else words})
    assert attempt.results
    unused = [
        name
        for name in case.materials
        if any(f"materials.{name}: has no effect" in text for text in attempt.results.warnings)
    ]
    tree = plain(remedied.with_values({f"materials.{name}": None for name in unused}))
    return f"# What was changed: {changes_in_words(attempt.size.changes)}\n" + tomli_w.dumps(_for_toml(tree, folder))


def _for_toml(node: Any, folder: Path) -> Any:
    if isinstance(node, dict):
        return {name: _for_toml(value, folder) for name, value in node.items() if value is not None}
    if isinstance(node, list):
        return [_for_toml(value, folder) for value in node]
    if isinstance(node, Path):
        is_reachable = node.resolve().drive == folder.resolve().drive
        return Path(os.path.relpath(node.resolve(), folder.resolve()) if is_reachable else node.resolve()).as_posix()
    return int(node) if isinstance(node, float) and node.is_integer() and abs(node) < 1e9 else node
