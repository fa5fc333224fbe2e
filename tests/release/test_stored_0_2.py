"""What release 0.2.0 read and wrote opens whole: cases, results, remedies, a sizing and a shared folder."""

import json
import shutil
from pathlib import Path

import pytest
from release.pinned import lost_keys

import coldbridge

STORED = Path(__file__).with_name("0.2.0") / "stored"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_case_opens(path):
    assert coldbridge.load_case(path).title


@pytest.mark.parametrize("path", sorted(STORED.glob("*/results.json")), ids=lambda path: path.parent.name)
def test_results_open_whole(path):
    results = coldbridge.load_results(path.parent)
    assert results.figures == json.loads(path.read_bytes())
    assert "Verdict" in results._repr_html_()


def test_a_run_leaves_the_sweep_that_shares_its_folder(command, tmp_path):
    folder = shutil.copytree(STORED / "shared", tmp_path / "shared")
    assert command("run", STORED / "layered-wall.toml", "--out", folder).status == 0
    assert not list(folder.rglob("*.backup*"))
    assert (folder / "sweep.csv").read_bytes() == (STORED / "shared/sweep.csv").read_bytes()
    assert (folder / "sweep-report.html").read_bytes() == (STORED / "shared/report.html").read_bytes()


REMEDIES = json.loads((STORED / "solid-strip-remedies" / "remedies.json").read_bytes())


@pytest.mark.parametrize("remedy", [own for own in REMEDIES["remedies"] if own["works"]], ids=lambda own: own["name"])
def test_a_remedys_file_still_cures(remedy):
    results = coldbridge.run(STORED / "solid-strip-remedies" / remedy["file"])
    assert results.passed
    assert results.steady.u_value == pytest.approx(remedy["results"]["u_value"], rel=0.002)


def run_again(command, folder, written, *arguments):
    """Run a command into a copy of its stored folder, and give the JSON that was there and that which it prints."""
    folder = shutil.copytree(STORED / folder, Path(folder))
    before, then = set(folder.iterdir()), json.loads((folder / written).read_bytes())
    run = command(*arguments, "--json", "--out", folder)
    assert run.status == 0
    assert before <= set(folder.iterdir())
    assert not list(folder.rglob("*.backup*"))
    now = json.loads(run.out)
    assert now == json.loads((folder / written).read_bytes())
    assert not lost_keys(then, now)
    assert [now[key] for key in ("input_hash", "until")] == [then[key] for key in ("input_hash", "until")]
    return then, now


def test_remedies_know_their_folder_and_give_the_same_json(command):
    then, now = run_again(command, "solid-strip-remedies", "remedies.json", "remedies", STORED / "solid-strip.toml")
    assert now["as_it_is"]["flags"] == then["as_it_is"]["flags"]
    found = {own["name"]: own for own in now["remedies"]}
    for old in then["remedies"]:
        new = found[old["name"]]
        assert not lost_keys(old, new)
        assert (new["works"], new["changes"], new.get("file")) == (old["works"], old["changes"], old.get("file"))
        assert new["added_mass"] == pytest.approx(old["added_mass"])
        assert new["results"]["u_value"] == pytest.approx(old["results"]["u_value"], rel=0.002)


def test_a_cost_optimum_knows_its_folder_and_gives_the_same_json(command):
    options = "--vary layers.1.thickness=0:400 --until steady.resistance>=3.3 --material-price 120 --energy-price 0.1"
    options += " --degree-days 3500 --lifetime 30 --discount-rate 4"
    then, now = run_again(command, "optimum", "sizing.json", "size", STORED / "layered-wall.toml", *options.split())
    assert [now[key] for key in ("key", "unit", "value")] == [then[key] for key in ("key", "unit", "value")]
    for key, old in then["cost"].items():
        assert now["cost"][key] == pytest.approx(old)
