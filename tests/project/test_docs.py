"""The manual's examples run, its links lead somewhere, and its generated parts are current."""

import json
import re
import runpy
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path

import pytest
from builders import ROOT

from coldbridge import Case, limits, run
from coldbridge.cli.main import main

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page):
    """Return the language and the text of each fenced block."""
    matches = re.findall(r"^ *```(\w+)\n(.*?)^ *```", PAGES[page].read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [(language, textwrap.dedent(text)) for language, text in matches]


def examples(wanted_language, containing=""):
    return [
        pytest.param(text, id=page)
        for page in PAGES
        for language, text in blocks(page)
        if language == wanted_language and containing in text
    ]


@pytest.mark.parametrize("text", examples("toml", "title = "))
def test_whole_cases_run_without_a_warning(text):
    results = run(Case(**tomllib.loads(text)))
    assert results["steady.error.converged"]
    assert results["warnings"] == []


@pytest.mark.parametrize("text", examples("python"))
def test_python_examples_run(text, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    exec(text, names := {})
    assert names["results"]["steady.resistance"] > 1


@pytest.mark.parametrize("page", ["tutorial.md", "drawing.md", "year.md"])
def test_a_walk_through_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path / "cases")
    for language, text in blocks(page):
        if language == "toml":
            named = re.match(r"# (\S+\.toml)", text)
            Path(named[1] if named else "panel.toml").write_text(text, "utf-8")
            continue
        command, *shown = text.splitlines()
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(command)[2:])
        assert set(shown) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("page", ["README.md", "index.md"])
def test_the_front_pages_list_every_page(page):
    linked = re.findall(r"\((?:docs/)?([a-z-]+\.md)\)", PAGES[page].read_text("utf-8"))
    assert {*linked, page, "README.md"} == set(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_files_that_are_named_exist(page):
    """The site cannot link to files outside docs/, so the pages name them in code type."""
    for path in re.findall(r"`((?:cases|src|tests)/[\w./-]+)`", PAGES[page].read_text("utf-8")):
        assert (ROOT / path).exists(), path


def test_the_reference_pages_and_the_json_schemas_are_current(monkeypatch):
    """Compared as tables, since pydantic's releases spell one schema in different ways."""
    monkeypatch.syspath_prepend(ROOT / "scripts")
    generator = runpy.run_path(str(ROOT / "scripts" / "reference_pages.py"))
    for page, file, schema, tables_of in (
        ("case-file.md", "case/case", "json_schema", lambda schema: generator["Reference"](schema).page()),
        ("results.md", "results/results", "results_schema", generator["results_page"]),
    ):
        shipped = json.loads((ROOT / "src" / "coldbridge" / f"{file}.schema.json").read_text("utf-8"))
        tables = PAGES[page].read_text("utf-8").partition(generator["MARK"])[2]
        for source in (generator[schema](), shipped):
            assert tables.strip() == "\n".join(tables_of(source)).strip(), "run nox -s reference"


def test_the_list_of_warnings_is_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    generated = runpy.run_path(str(ROOT / "scripts" / "reference_pages.py"))["generated"]()
    assert PAGES["warnings.md"].read_text("utf-8") == generated[PAGES["warnings.md"]], "run nox -s reference"


def test_every_limit_is_stated():
    page = PAGES["limits.md"].read_text("utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            assert (f"{value // 10**6} MB" if name.endswith("BYTES") else f"{value:,}") in page, name
