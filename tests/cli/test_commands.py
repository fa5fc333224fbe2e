"""Each command as a user calls it."""

import json
import re
import shlex
import time
from pathlib import Path
from unittest.mock import Mock

import pytest

import coldbridge
from coldbridge import analysis
from coldbridge.case.library import library
from coldbridge.cli.commands import Starter

ROOT = Path(__file__).parents[2]
WALL = (ROOT / "cases/layered-wall.toml").read_text("utf-8")


def wall(old="", new=""):
    assert old in WALL
    Path("wall.toml").write_text(WALL.replace(old, new, 1), "utf-8")
    return "wall.toml"


def test_version(command):
    assert command("--version").out == f"coldbridge {coldbridge.__version__}\n"


def test_run_leads_with_the_verdict_and_writes_beside_the_user(command):
    done = command("run", ROOT / "cases/solid-strip.toml", "--save-mesh")
    lines = done.out.splitlines()
    assert (done.status, done.err) == (0, "")
    assert lines[:2] == ["Solid steel strip in 100 mm EPS", "Verdict: Condensation, mould risk and a cold bridge"]
    assert re.search(r"Resistance R +1\.81 m²·K/W with bridges, 2\.66 without", done.out)
    assert len(lines) <= 36
    assert all(line == line.rstrip() for line in lines)
    assert lines[-1].startswith("Wrote to solid-strip-results: ")
    for name in ("results.json", "report.html", "mesh.msh"):
        assert name in lines[-1]
        assert Path("solid-strip-results", name).is_file()


def test_json_stands_alone_and_strict_judges_it(command):
    done = command("run", wall("humidity = 55", "humidity = 0.55"), "--json", "--strict", "--out", "a/b")
    figures = json.loads(done.out)
    assert done.status == 0
    assert figures == json.loads(Path("a/b/results.json").read_bytes())
    assert done.err == f"warning: {figures['warnings'][0]}\n"

    done = command("run", wall("humidity = 55", "humidity = 95"), "--json", "--strict", "--out", "a/b")
    assert done.status == 3
    assert json.loads(Path("a/b/results.json").read_bytes())["flags"][0]["kind"] == "condensation"


@pytest.mark.parametrize("name", ["run", "check"])
def test_each_mistake_has_its_own_unwrapped_line(command, name):
    done = command(name, wall('"concrete", thickness = 250', '"konkrete", thickness = -250'))
    lines = done.err.splitlines()
    assert (done.status, done.out, len(lines)) == (2, "", 2)
    assert all(line.startswith("error: wall.toml, line 5: layers.0.") for line in lines)
    assert 'did you mean "concrete"?' in done.err
    assert not Path("wall-results").exists()


@pytest.mark.parametrize("arguments", [["run", "missing.toml"], ["run"], ["new", "igloo", "a.toml"], ["walk"]])
def test_bad_arguments_give_status_2(command, arguments):
    done = command(*arguments)
    assert (done.status, done.out) == (2, "")
    assert "error" in done.err.lower()


@pytest.mark.parametrize("out", ["wall.toml", "wall.toml/results", "x" * 300])
def test_an_unusable_folder_fails_before_the_solve(command, monkeypatch, out):
    monkeypatch.delattr(analysis, "run")
    done = command("run", wall(), "--out", out)
    assert done.status == 1
    assert done.err.startswith("error: cannot write")


def test_text_from_the_case_is_neither_markup_nor_escapes(command):
    done = command("run", wall("Concrete wall", r"[/red] :smile: \u001b[2J\nVerdict: fine"))
    assert done.out.splitlines()[0] == r"[/red] :smile: \x1b[2J Verdict: fine with 140 mm of XPS"
    done = command("run", wall('"concrete"', r'"[/b]\u001b[2J"'))
    assert "[/b]" in done.err
    assert "\x1b" not in done.err


def test_the_log_goes_to_standard_error_once(command):
    for _ in range(2):
        assert command("run", wall(), "--save-mesh").err == "warning: A layered wall has no mesh to save.\n"


def test_check_draws_without_solving_and_keeps_results(command, monkeypatch):
    monkeypatch.delattr(analysis, "solve_and_compare")
    Path("drawn").mkdir()
    Path("drawn/results.json").write_text("{}")
    done = command("check", ROOT / "cases/solid-strip.toml", "--out", "drawn")
    (picture,) = Path("drawn").glob("*.png")
    assert (done.status, done.err) == (0, "")
    assert done.out.endswith(f"solid-strip.toml is valid.\nWrote to drawn: {picture.name}\n")
    assert Path("drawn/results.json").read_text() == "{}"


@pytest.mark.parametrize("kind", [kind for kind in Starter if kind != Starter.drawing])
def test_each_starter_runs_without_warnings(command, kind):
    assert command("new", kind, "new/case.toml").status == 0
    results = coldbridge.run(coldbridge.load_case("new/case.toml"))
    assert results["warnings"] == []
    assert results["steady.error.converged"]


@pytest.mark.parametrize("kind", ["panel", "layers"])
def test_the_options_that_a_starter_offers_are_valid(command, kind):
    command("new", kind, "case.toml")
    text = Path("case.toml").read_text("utf-8")
    Path("case.toml").write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text), "utf-8")
    case = coldbridge.load_case("case.toml")
    assert case.checks
    assert analysis.preview(case).warnings == []


def test_new_never_overwrites(command):
    done = command("new", "panel", wall())
    assert done.status == 2
    assert "wall.toml: exists already" in done.err
    assert Path("wall.toml").read_text("utf-8") == WALL


def test_materials_lists_the_library_and_air(command):
    lines = {line.split()[0]: line for line in command("materials").out.splitlines() if line}
    assert all(entry.origin in lines[name] for name, entry in library().items())
    assert lines["steel"].split()[1:4] == ["50", "7800", "450"]
    assert "ISO 6946" in lines["air"]


def test_the_examples_of_the_manual_run(command, monkeypatch):
    # Ctrl-C, as soon as `watch` waits for a save.
    monkeypatch.setattr("coldbridge.cli.watching.time", Mock(wraps=time, sleep=Mock(side_effect=KeyboardInterrupt)))
    examples = re.findall(r"(?m)^coldbridge (.*panel\.toml.*)", (ROOT / "docs/command-line.md").read_text("utf-8"))
    assert [command(*shlex.split(example)).status for example in examples] == [0] * 5


def test_a_run_keeps_the_mesh_that_it_reads_from_its_own_folder(command):
    command("run", ROOT / "cases/plain-panel.toml", "--out", ".", "--save-mesh")
    mesh = Path("mesh.msh").read_bytes()
    text = (ROOT / "cases/plain-panel.toml").read_text("utf-8")
    Path("again.toml").write_text(
        f'[mesh]\nfile = "mesh.msh"\nunit = "mm"\n{text[text.index("[materials]") :]}', "utf-8"
    )
    refused = command("run", "again.toml", "--out", ".", "--save-mesh")
    assert refused.status == 1
    assert "mesh.msh: the case reads it" in refused.err
    assert command("run", "again.toml", "--out", ".").status == 0
    assert Path("mesh.msh").read_bytes() == mesh


@pytest.mark.parametrize(("asked", "words"), [("[0, 100]", "100 °C is not in the steady field"), ("0.01", "widened")])
def test_isotherms_that_are_not_drawn_are_named(command, monkeypatch, asked, words):
    monkeypatch.setattr("coldbridge.output.pictures.render_pictures", lambda *arguments: {})
    text = (ROOT / "cases/plain-panel.toml").read_text("utf-8")
    Path("case.toml").write_text(f"{text}\n[output]\nisotherms = {asked}\n", "utf-8")
    assert words in command("run", "case.toml").err


@pytest.mark.parametrize("as_json", [False, True])
def test_the_summary_comes_before_the_pictures_and_the_json_after_them(command, monkeypatch, as_json):
    assert command("run", wall()).status == 0
    earlier = Path("wall-results/results.json").read_bytes()
    monkeypatch.setattr("coldbridge.output.pictures.render_pictures", Mock(side_effect=OSError(28, "No space left")))
    done = command("run", wall("140", "150"), *["--json"] * as_json)
    assert (done.status, "No space left" in done.err, "Wrote" in done.out) == (1, True, False)
    assert done.out == "" if as_json else "Verdict" in done.out
    assert Path("wall-results/results.json").read_bytes() == earlier
