"""A new member shape, kind of geometry or language each takes the one file that the architecture says."""

import html
import re
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from babel.messages.pofile import read_po, write_po
from builders import ROOT, STRIP, case_of, panel, slab
from matplotlib.text import Text

import coldbridge
from coldbridge.bridges.comparison import solve_and_compare
from coldbridge.i18n import languages
from coldbridge.modelling import model_of
from coldbridge.output.pictures.canvas import Canvas
from coldbridge.solving.model import ignore_progress


def test_a_new_member_shape_is_one_entry(tmp_path):
    copy = shutil.copytree(ROOT / "src" / "coldbridge", tmp_path / "coldbridge")
    with (copy / "case" / "profiles.py").open("a") as file:
        file.write('PROFILES["tee"] = Profile("T", _one_web, lambda t, f: [(-f / 2, f / 2)])\n')
    keys = {"panel": panel(STRIP | {"shape": "tee", "flange_width": 40})}
    script = f"import coldbridge; print(coldbridge.run(coldbridge.Case(**{case_keys(keys)!a}), 'out').steady.psi)"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    flange = {"material": "steel", "x": [480, 520], "y": [0.5, 1]}
    drawn = coldbridge.run(case_of(panel=panel(STRIP), regions=[flange]))
    assert float(done.stdout) == pytest.approx(drawn.steady.psi, rel=1e-3)
    assert "Member: T" in (tmp_path / "out" / "report.html").read_text("utf-8")


def case_keys(keys):
    usual = case_of(panel=panel())
    return usual.model_dump(exclude_unset=True) | keys


def test_the_solvers_take_a_geometry_that_no_kind_makes():
    """Regions, with the layers of another case as their clear section."""
    model = model_of(case_of(regions=slab()))
    layers = model_of(case_of(layers=[{"material": "stone", "thickness": 100}])).geometry
    solution = solve_and_compare(replace(model, geometry=replace(model.geometry, clear=layers)), None, ignore_progress)
    assert [solution.readings.resistance, solution.clear.resistance] == pytest.approx([0.27, 0.27])


@pytest.fixture
def capitals(tmp_path, monkeypatch):
    """A language in which every message is written in capitals."""
    path = tmp_path / "de.po"
    runpy.run_path(str(ROOT / "scripts" / "catalogue.py"))["update"](path)
    with path.open("rb") as file:
        catalogue = read_po(file)

    def shout(text):
        return re.sub(r"(\{[^}]*\})|[a-z]+", lambda found: found[1] or found[0].upper(), text)

    for entry in catalogue:
        if entry.id:
            entry.string = tuple(map(shout, entry.id)) if entry.pluralizable else shout(entry.id)
    with path.open("wb") as file:
        write_po(file, catalogue)
    monkeypatch.setattr(languages, "FOLDER", tmp_path)
    drawn, figure = [], Canvas.figure
    monkeypatch.setattr(Canvas, "figure", lambda sheet: drawn.append(figure(sheet)) or drawn[-1])
    return drawn


def untranslated(text, case):
    """Words in small letters that are neither the case's own, nor a unit."""
    own = set(re.findall(r"[a-z]+", str(case.model_dump(exclude_defaults=True).values()).replace("_", "").lower()))
    found = re.findall(r"\b[A-Z]?[a-z]{3,}\b", re.sub(r"\S+\.\w{3,4}\b", "", text))
    return {word for word in found if word.lower() not in own} - {
        "min",
        "coldbridge",
        "air",
        "Jan",
        "January",  # from a format of dates, which this language has put in capitals
        "expanded",
        "web",
        *type(case).model_fields,
    }


@pytest.mark.parametrize(
    "name",
    ["expanded-strip", "code-checks", "weather", "screw", "wall-corner", "heat-paths", "panel-joint", "moving-air"],
)
def test_a_new_language_is_one_file(name, capitals, tmp_path):
    case = coldbridge.load_case(ROOT / "cases" / f"{name}.toml").with_values(
        {"accuracy.estimate": False, "title": None}
    )
    case = case.with_values({"materials.spare": {"conductivity": 1}})  # for a warning
    results = coldbridge.run(case.with_values({"output.language": "de"}), tmp_path)
    assert results.warnings == coldbridge.run(case).warnings
    page = (tmp_path / "report.html").read_text("utf-8")
    text = html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL))
    assert "NOTHING IS MADE OF IT" in text
    lettering = " ".join(label.get_text() for figure in capitals for label in figure.findobj(Text))
    assert "STEADY STATE" in lettering
    assert untranslated(f"{text} {lettering}", case) == set()


def test_a_language_without_a_catalogue_is_refused():
    with pytest.raises(coldbridge.CaseError, match="choose from: en"):
        case_of(regions=slab(), output={"language": "tlh"})
