"""Each remedy that is said to work is run from its remedy file, and so is the size below it."""

import json
import shutil

import pytest
from builders import ROOT

import coldbridge

STRIP = ROOT / "cases/solid-strip.toml"


def remedies(command, *arguments):
    done = command("remedies", *arguments, "--out", "cure", "--json")
    assert (done.status, done.err) == (0, "")
    return {remedy["name"]: remedy for remedy in json.loads(done.out)["remedies"]}


def test_the_files_pass_and_the_sizes_are_the_least(command):
    by_name = remedies(command, STRIP)
    assert [name for name, remedy in by_name.items() if remedy["works"]] == ["expanded-metal", "liner-both"]
    assert by_name["thicker-core"]["results"]["flags"] == ["cold-bridge"]
    for name in ("expanded-metal", "liner-both"):
        results = coldbridge.run(f"cure/{name}.toml")
        assert (results.passed, results.flags_at_strands, results.warnings) == (True, None, ())
    lined = coldbridge.load_case("cure/liner-both.toml")
    assert lined.panel.reinforcement[0].liner.thickness == 10
    assert not coldbridge.run(lined.with_values({"panel.reinforcement.0.liner.thickness": 8})).passed


def test_a_bridge_and_too_little_core_need_two_remedies(command):
    by_name = remedies(command, STRIP, "--until", "no-flags", "--until", "steady.resistance>=4", "--liner", "XPS")
    assert all(name.endswith("-and-core") for name, remedy in by_name.items() if remedy["works"])
    results = coldbridge.run("cure/liner-both-and-core.toml")
    assert results.passed
    assert 4 <= results.steady.resistance < 4.25
    assert "xps" in results.materials


def test_a_remedy_still_finds_its_weather(command, tmp_path):
    shutil.copy(ROOT / "cases/cold-week.csv", tmp_path)
    text = STRIP.read_text("utf-8").replace(
        "temperature = -23", 'temperature = { file = "cold-week.csv", column = "air" }'
    )
    (tmp_path / "case.toml").write_text(text, "utf-8")
    name = next(iter(remedies(command, "case.toml")))
    assert coldbridge.run(f"cure/{name}.toml").passed


def test_a_panel_that_passes_needs_none(command):
    assert "passes as it is" in command("remedies", ROOT / "cases/plain-panel.toml").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([ROOT / "cases/layered-wall.toml"], "for a [panel]"), ([STRIP, "--liner", "corc"], "cork")],
)
def test_refusals(command, arguments, message):
    done = command("remedies", *arguments)
    assert done.status == 2
    assert message in done.err


def test_size_offers_a_liner_that_can_be_cut():
    case = coldbridge.load_case(ROOT / "cases/liner-remedy.toml").with_values({"transient": None})
    assert coldbridge.size(case, "panel.reinforcement.0.liner.thickness", 0, 20, "no-condensation").value == 1


def test_a_sweep_over_the_core_gives_the_catalogue(command):
    out = command("sweep", ROOT / "cases/panel-joint.toml", "--vary", "panel.core.thickness=60,100", "--jobs", 1).out
    rows = out.partition("Declared values")[2].splitlines()[2:4]
    for row, thickness in zip(rows, (60, 100), strict=True):
        size, _, nominal, psi, design, *_ = row.split()
        assert (int(size), float(design)) == (thickness, pytest.approx(float(nominal) + float(psi), abs=1.1e-3))


def test_a_remedy_leaves_out_the_material_that_it_replaces(command, tmp_path):
    text = STRIP.read_text("utf-8")
    head, _, tail = text.rpartition('material = "steel"')
    (tmp_path / "own.toml").write_text(f'{head}material = "web"{tail}\n[materials.web]\nconductivity = 58\n', "utf-8")
    assert remedies(command, "own.toml", "--until", "no-condensation")["stainless-members"]["works"]
    assert coldbridge.run(tmp_path / "cure/stainless-members.toml").warnings == ()


def test_the_warnings_have_codes_and_leave_out_a_replaced_material(command, tmp_path):
    head, _, tail = STRIP.read_text("utf-8").rpartition('material = "steel"')
    materials = "[materials.web]\nconductivity = 58\n[materials.spare]\nconductivity = 1\n"
    (tmp_path / "case.toml").write_text(f'{head}material = "web"{tail}\n{materials}', "utf-8")
    figures = json.loads(command("remedies", "case.toml", "--until", "no-condensation", "--json").out)
    assert figures == json.loads((tmp_path / "case-remedies/remedies.json").read_text("utf-8"))
    assert figures["warning_codes"] == ["unused-material"]
    (warning,) = figures["warnings"]
    assert "materials.spare" in warning


def test_a_replaced_material_stays_while_a_contact_names_it(command, tmp_path):
    head, _, tail = STRIP.read_text("utf-8").rpartition('material = "steel"')
    contact = '[materials.web]\nconductivity = 58\n[[contacts]]\nbetween = ["web", "steel"]\nresistance = 1e-5\n'
    (tmp_path / "case.toml").write_text(f'{head}material = "web"{tail}\n{contact}', "utf-8")
    figures = json.loads(command("remedies", "case.toml", "--until", "no-condensation", "--json").out)
    warnings = zip(figures["warning_codes"], figures["warnings"], strict=True)
    assert [code for code, text in warnings if text.startswith("stainless-members.toml: ")] == ["unused-contact"]
    assert "web" in coldbridge.load_case("case-remedies/stainless-members.toml").materials


def test_a_remedy_that_leaves_only_a_cold_bridge_is_listed_as_a_help(command, tmp_path):
    text = STRIP.read_text("utf-8")
    done = command("remedies", STRIP, "--out", "cure")
    helping = done.out.partition("Remedies that help")[2].partition("Remedies that cannot")[0]
    assert "Thicker core" in helping
    assert "condensation" in helping
    cured = (tmp_path / "cure/liner-both.toml").read_text("utf-8")
    assert all(line in cured for line in text.splitlines() if not line.startswith("title"))
