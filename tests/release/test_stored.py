"""What each release wrote opens whole: a results folder, a sweep folder and a saved mesh."""

import csv
import json
import tomllib

import pytest
from release.pinned import HERE, RELEASES, case_path, unpack

import coldbridge


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path):
    return unpack(request.param, tmp_path / request.param) / "stored"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_results_folder_opens_whole(stored):
    results = coldbridge.load_results(stored / "bar-results")
    assert results.figures == json.loads((stored / "bar-results" / "results.json").read_bytes())
    assert (results.version, results.transient.times, results.passed) == (stored.parent.name, (3600,), False)
    assert "Verdict" in results._repr_html_()


def test_a_results_folder_is_known_as_ours_and_gets_every_file_again(stored, command):
    folder = stored / "bar-results"
    before = {path.relative_to(folder) for path in folder.rglob("*")}
    columns = set(rows_of(folder / "history.csv")[0])
    run = command("run", stored / "bar.toml", "--out", folder, "--save-mesh")
    assert run.status == 0
    assert before <= {path.relative_to(folder) for path in folder.rglob("*")}
    assert not list(folder.rglob("*.backup*"))
    assert columns <= set(rows_of(folder / "history.csv")[0])


def test_a_saved_mesh_runs_again(stored):
    keys = tomllib.loads((stored / "bar.toml").read_text("utf-8"))
    del keys["regions"], keys["transient"]
    results = coldbridge.run(coldbridge.Case(mesh={"file": stored / "bar-results" / "mesh.msh"}, **keys))
    then = json.loads((stored / "bar-results" / "results.json").read_bytes())["steady"]
    assert results["steady.u_value"] == pytest.approx(then["u_value"], rel=1e-8)
    assert results["steady.probes.middle"] == pytest.approx(then["probes"]["middle"], abs=1e-7)


def test_a_sweep_folder_keeps_its_answers_but_is_solved_anew(stored, command):
    folder = stored / "wall-study-sweep"
    journal, then = (folder / ".coldbridge-sweep.jsonl").read_bytes(), rows_of(folder / "sweep.csv")
    first, second = (command("sweep", stored / "wall-study.toml", "--out", folder) for _ in range(2))
    assert (first.status, second.status) == (0, 0)
    assert "kept" not in first.out
    assert "2 of the rows were kept" in second.out
    assert (folder / ".coldbridge-sweep.jsonl").read_bytes().startswith(journal)
    assert not list(folder.rglob("*.backup*"))
    for old, new in zip(then, rows_of(folder / "sweep.csv"), strict=True):
        assert set(old) <= set(new)
        assert float(new["steady.resistance"]) == pytest.approx(float(old["steady.resistance"]), rel=1e-12)


def test_the_example_study_gives_every_column(command, tmp_path):
    answers = {}
    for release in RELEASES:
        if (study := case_path(release, "alyuterm.toml")) not in answers:
            assert command("sweep", study, "--out", tmp_path / release).status == 0
            answers[study] = rows_of(tmp_path / release / "sweep.csv")
        for old, new in zip(rows_of(HERE / release / "stored" / "alyuterm-sweep.csv"), answers[study], strict=True):
            assert set(old) <= set(new)
            assert new["variant"] == old["variant"]
            assert float(new["steady.resistance"]) == pytest.approx(float(old["steady.resistance"]), rel=0.002)
