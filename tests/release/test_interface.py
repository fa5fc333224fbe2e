"""The Python and the command line that the manual of release 0.1.0 describes."""

import json
import re
import shutil
from pathlib import Path

import pytest

import coldbridge

RELEASE = Path(__file__).with_name("0.1.0")
CASES = RELEASE / "cases"
SCRIPTS = re.findall(r"^```python\n(.*?)^```", (RELEASE / "python.md").read_text("utf-8"), re.DOTALL | re.MULTILINE)
OPTIONS = {
    "run": "--out --json --strict --save-mesh",
    "check": "--out",
    "sweep": "--out --vary --jobs --scheduler",
    "size": "--vary --until --step --material-price --energy-price --degree-days --lifetime --discount-rate "
    "--json --out",
    "new": "panel layers detail detail-3d block",
    "materials": "--help",
    "validate": "--help",
}


@pytest.mark.parametrize("script", SCRIPTS, ids=range(len(SCRIPTS)))
def test_the_manuals_scripts_run(script, tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    exec(script, names := {})
    assert names["results"]["steady.resistance"] > 1


def test_every_documented_name_and_argument(tmp_path):
    case, stages = coldbridge.load_case(path=str(CASES / "solid-strip.toml")), []
    assert case.panel.core.thickness == 100
    assert isinstance(case.environments, dict)
    assert case.with_values(changes={"panel.reinforcement": None}).panel.reinforcement == ()

    results = coldbridge.run(case=case, out=tmp_path / "a", progress=lambda stage, done: stages.append(stage))
    assert isinstance(results, coldbridge.Results)
    assert stages
    assert results.passed is False
    assert results.figures == json.loads((tmp_path / "a" / "results.json").read_bytes())
    assert results["steady"]["environments"]["inside"]["coldest_at"] == results["steady.environments.inside.coldest_at"]
    assert (type(results["flags"]), type(results["steady"]), results["warnings"]) == (list, dict, [])
    assert results in {results}
    with pytest.raises(KeyError, match="psi"):
        results["steady.psy"]
    assert tmp_path / "b" / "mesh.msh" in results.write(folder=tmp_path / "b", save_mesh=True)
    assert coldbridge.__version__ == results["version"]


def test_the_errors(tmp_path):
    for name in ("CaseError", "SolveError", "OutputError"):
        assert issubclass(getattr(coldbridge, name), coldbridge.ColdbridgeError)
    (tmp_path / "case.toml").write_text('title = "A slip"\ntitel = 1\n')
    with pytest.raises(coldbridge.CaseError) as caught:
        coldbridge.load_case(tmp_path / "case.toml")
    problem = caught.value.problems[-1]
    assert (problem.key, problem.file, problem.line) == ("titel", str(tmp_path / "case.toml"), 2)
    assert "title" in problem.message


@pytest.mark.parametrize("name", OPTIONS)
def test_every_command_has_its_options(command, name):
    run = command(name, "--help")
    assert run.status == 0
    assert set(OPTIONS[name].split()) <= set(re.findall(r"[\w-]+", run.out.replace("-\n", "-")))


def test_the_exit_statuses_and_default_folders(command, tmp_path):
    assert command("new", "layers", "wall.toml").status == 0
    assert command("check", "wall.toml").status == 0
    assert (tmp_path / "wall-results" / "geometry.png").exists()
    assert json.loads(command("run", "wall.toml", "--json").out)["dimension"] == 1
    assert command("run", CASES / "solid-strip.toml", "--strict").status == 3
    assert command("run", "absent.toml").status == 2
    assert command("--version").out == f"coldbridge {coldbridge.__version__}\n"


def test_size_prints_the_same_json(command):
    then = json.loads((RELEASE / "stored" / "sizing.json").read_bytes())
    options = "--vary", "panel.core.thickness=150,160", "--until", "steady.resistance>=3.3", "--json"
    now = json.loads(command("size", CASES / "plain-panel.toml", *options).out)
    assert set(then) <= set(now)
    assert (now["value"], now["until"]) == (then["value"], then["until"])
    assert now["results"] == pytest.approx(then["results"])
    assert [set(trial) for trial in now["trials"]] == [set(trial) for trial in then["trials"]]
