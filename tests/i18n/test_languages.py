"""The catalogues are whole, and what is written in a language is in it throughout."""

import html
import json
import re
import runpy
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.pofile import read_po
from builders import ROOT
from matplotlib.figure import Figure
from matplotlib.text import Text

import coldbridge
from coldbridge.i18n.languages import FOLDER

LANGUAGES = ["de", "uk"]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def fields(text):
    return {(name, form.partition("%")[0]) for _, name, form, _ in Formatter().parse(text) if name is not None}


@pytest.fixture(scope="module")
def messages():
    return {
        own.id if isinstance(own.id, str) else own.id[0]
        for own in runpy.run_path(str(ROOT / "scripts/catalogue.py"))["messages"]()
        if own.id
    }


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_is_translated_with_its_figures(language, messages):
    with (FOLDER / f"{language}.po").open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.id and not entry.fuzzy and all(forms(entry.string))]
    assert {forms(entry.id)[0] for entry in entries} == messages, f"nox -s language -- {language}"
    for entry in entries:
        wanted = fields(forms(entry.id)[-1])
        assert fields(forms(entry.string)[-1]) == wanted, entry.id
        assert all(fields(form) <= wanted for form in forms(entry.string)), entry.id


@pytest.fixture
def lettering(monkeypatch):
    drawn, draw = [], Figure.draw

    def noting(figure, renderer):
        draw(figure, renderer)
        drawn.extend(own.get_text() for own in figure.findobj(Text) if own.get_visible())

    monkeypatch.setattr(Figure, "draw", noting)
    return drawn


def prose(page):
    """Without the listing of a study's keys, which stays as the case file has it."""
    page = re.sub(
        r"<(script|style).*?</\1>|<tr><th scope=\"row\">[a-z][\w.-]*</th>.*?</tr>", " ", page, flags=re.DOTALL
    )
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def assert_ukrainian(text, case):
    """Every Latin word is the case's own, a name in a library or a file, or a symbol."""
    own = json.dumps(coldbridge.load_case(case).model_dump(mode="json", exclude_defaults=True)).lower()
    text = re.sub(
        r"\S*\.(toml|csv|epw|dxf|json|png|html)\b|\b[0-9a-f]{64}\b|\w+_\w+|coldbridge \S+|В\.2\.6-31"
        r"|^Записано до.*|^Wrote.*",
        "",
        text,
        flags=re.MULTILINE,
    )
    english = {word for word in re.findall(r"\b[A-Z]?[a-z]{3,}\b", text) if word.lower() not in own}
    assert english - {"air", "min", "expanded", "web"} == set()
    assert re.findall(r"\S*\d\.\d(?!\d\b(?<=\d\d\.\d\d))\S*", text.replace(coldbridge.load_case(case).title, "")) == []


@pytest.mark.parametrize(
    "name",
    ["code-checks", "weather", "window-jamb", "timber-frame", "heat-paths", "roof-panel", "moving-air", "daily-swing"],
)
def test_a_run_in_ukrainian(command, lettering, name):
    case = ROOT / f"cases/{name}.toml"
    done = command("run", case, "--language", "UK", "--out", "out")
    assert "Висновок" in done.out
    assert_ukrainian("\n".join([done.out, prose(Path("out/report.html").read_text("utf-8")), *lettering]), case)


@pytest.mark.parametrize(
    "arguments",
    [
        ["sweep", "--vary", "panel.core.thickness=100,150.5", "--jobs", 1],
        ["size", "--vary", "panel.core.thickness=100:400", "--step", 50, "--until", "no-mould", "--until", "checks.1"],
        ["remedies"],
    ],
    ids=lambda own: own[0],
)
def test_a_study_in_ukrainian(command, lettering, arguments):
    case = ROOT / "cases/code-checks.toml"
    done = command(arguments[0], case, *arguments[1:], "--language", "uk", "--out", "out")
    page = prose(Path("out/report.html").read_text("utf-8")).replace("panel.core.thickness", "")
    assert_ukrainian("\n".join([done.out, page, *lettering]), case)


def test_json_and_csv_are_the_same_in_every_language(command):
    for language in ("en", *LANGUAGES):
        command("run", ROOT / "cases/weather.toml", "--language", language, "--out", language)
    for name in ("results.json", "history.csv"):
        assert len({Path(language, name).read_bytes() for language in ("en", *LANGUAGES)}) == 1


def test_a_german_report_with_its_heading(tmp_path):
    heading = {"project": "Halle 3.2 <Nord>", "author": "Büro"}
    case = coldbridge.load_case(ROOT / "cases/solid-strip.toml").with_values(
        {"heading": heading, "output.language": "de"}
    )
    coldbridge.run(case, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert '<html lang="de">' in page
    for expected in ("Halle 3.2 <Nord>", "Datum und Unterschrift", "1,81 m²·K/W mit Wärmebrücken", "Wärmebilanz"):
        assert expected in prose(page)


def test_every_place_has_a_name_and_no_text_spells_a_unit(messages):
    for message in messages:
        parts = list(Formatter().parse(message))
        assert all(name is None or name.isidentifier() for _, name, _, _ in parts), message
        text = "".join(literal + "…" * (name is not None) for literal, name, _, _ in parts)
        assert not re.search(r"\bmm\b|W/|m²|kg/|[\d…] (K|°C|%|h)\b", text), message
