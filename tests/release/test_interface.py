"""The Python and the command line that the manual of each release describes."""

import json
import logging
import pickle
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from release.pinned import HERE, RELEASES, case_path, lost_keys, unpack

import coldbridge

CASES = HERE / "0.1.0" / "cases"
WALL, STRIP = CASES / "layered-wall.toml", CASES / "solid-strip.toml"
SCRIPTS = [
    pytest.param(release, script, id=f"{release}-{number}")
    for release in RELEASES
    for number, script in enumerate(
        re.findall(r"^```python\n(.*?)^```", (HERE / release / "python.md").read_text("utf-8"), re.DOTALL | re.M)
    )
]
# What each release added.
OPTIONS = {
    "0.1.0": {
        "run": "--out --json --strict --save-mesh",
        "check": "--out",
        "sweep": "--out --vary --jobs --scheduler",
        "size": "--vary --until --step --material-price --energy-price --degree-days --lifetime --discount-rate "
        "--json --out",
        "new": "panel layers detail detail-3d block",
        "materials": "--help",
        "validate": "--help",
    },
    "0.2.0": {
        "run": "--language",
        "check": "--language",
        "sweep": "--language",
        "size": "--language",
        "new": "ground-floor drawing --from --unit",
        "watch": "--out --language",
        "layers": "--unit",
        "remedies": "--until --liner --json --out --language",
    },
}


@pytest.mark.parametrize(("release", "script"), SCRIPTS)
def test_the_manuals_scripts_run(release, script, tmp_path, monkeypatch):
    unpack(release, tmp_path)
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


def test_a_case_is_built_in_code_and_cannot_be_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    case = coldbridge.Case(
        layers=[{"material": "eps", "thickness": "0.1 m"}],
        probes={"middle": np.array([50])},
        environments={
            "inside": {"temperature": 20, "surface_resistance": 0.13},
            "outside": {"temperature": {"file": "cold-week.csv", "column": "air"}, "surface_resistance": 0.04},
        },
    )
    assert case.layers[0].thickness == 100
    assert "eps" in repr(case)
    with pytest.raises((AttributeError, TypeError, ValueError, coldbridge.CaseError)):
        case.layers[0].thickness = 1
    with pytest.raises(TypeError):
        case.environments["inside"] = None
    results = coldbridge.run(case)
    assert results.temperature_at(points=[50]) == pytest.approx([results.steady.probes["middle"]])
    assert "temperature" in results.field().point_data


def test_the_methods_of_results(tmp_path):
    told = []
    results = coldbridge.run(str(STRIP), progress=lambda stage, done: told.append((stage, done)))
    assert all(isinstance(stage, str) and (done is None or 0 <= done <= 1) for stage, done in told)
    assert ("steady.psi" in results, "steady.chi" in results, results.steady.chi) == (True, False, None)
    assert list(results.warnings) == []
    with pytest.raises((AttributeError, TypeError, ValueError)):
        results.steady.psi = 0

    inside = results.steady.environments["inside"]
    found = results.temperature_at(points=np.array([inside.coldest_at, [500, -50]]))
    assert isinstance(found, np.ndarray)
    assert found == pytest.approx([inside.min_surface_temperature, np.nan], abs=0.02, nan_ok=True)
    grid = results.field()
    assert {"temperature", "heat_flux"} <= set(grid.point_data)
    assert "material" in grid.cell_data
    assert results.plot().axes

    written = {path.name for path in results.write(tmp_path)}
    assert {
        "results.json",
        "report.html",
        "section.png",
        "view.py",
        "steady.vtu",
        "isotherms.vtp",
        "flags.vtp",
    } <= written
    assert "mesh.msh" not in written
    opened = coldbridge.load_results(folder=str(tmp_path))
    assert isinstance(opened, coldbridge.Results)
    assert opened.figures == results.figures
    for needs_fields in (
        opened.field,
        opened.plot,
        lambda: opened.temperature_at([[0, 0]]),
        lambda: opened.write(tmp_path),
    ):
        with pytest.raises(coldbridge.ColdbridgeError):
            needs_fields()


def test_threads_and_pickles():
    case = pickle.loads(pickle.dumps(coldbridge.load_case(STRIP)))
    with ThreadPoolExecutor(1) as pool:
        results = pool.submit(coldbridge.run, case).result()
    copy = pickle.loads(pickle.dumps(results))
    assert copy.figures == results.figures
    assert copy.temperature_at([[500, 0]]) == results.temperature_at([[500, 0]])
    with pytest.raises(coldbridge.CaseError) as caught:
        case.with_values({"panel.width": -1})
    assert pickle.loads(pickle.dumps(caught.value)).problems[0].key == "panel.width"


def test_notes_go_to_the_logger_and_a_folder_may_be_refused(tmp_path, caplog):
    (tmp_path / "results.json").write_text("mine")
    with caplog.at_level(logging.INFO, "coldbridge"):
        results = coldbridge.run(WALL, tmp_path)
    assert (tmp_path / "results.backup.json").read_text() == "mine"
    assert "coldbridge" in {record.name.partition(".")[0] for record in caplog.records}
    with pytest.raises(coldbridge.OutputError):
        results.write(tmp_path / "results.json" / "below")


def test_sweep_as_a_function(tmp_path):
    key, told = "layers.1.thickness", []
    solved, failed = coldbridge.sweep(
        case=WALL, vary={key: [100, -1]}, out=tmp_path, jobs=1, progress=lambda stage, done: told.append(stage)
    )
    assert told
    assert {key, "flags", "checks", "status", "reason", "warnings"} <= set(solved)
    assert (solved[key], solved["status"], failed["status"], failed["steady.u_value"]) == (
        100,
        "solved",
        "failed",
        None,
    )
    assert solved["steady.resistance"] == pytest.approx(1 / 8.7 + 0.25 / 0.7 + 0.1 / 0.037 + 1 / 23)
    assert list(solved) == (tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()[0].split(",")


def test_size_as_a_function():
    key, until, told = "layers.1.thickness", ["steady.resistance>=3.3", "no-flags"], []
    sizing = coldbridge.size(
        case=WALL, key=key, low=50, high=300, until=until, step=10, progress=lambda stage, done: told.append(stage)
    )
    assert told
    assert (sizing.value, list(sizing.warnings)) == (110, [])
    assert sizing.results["steady.resistance"] == sizing.results.steady.resistance > 3.3
    assert coldbridge.size(WALL, key, 10, 20, until[0]).value is None


def test_the_errors(tmp_path):
    for name in ("CaseError", "SolveError", "OutputError"):
        assert issubclass(getattr(coldbridge, name), coldbridge.ColdbridgeError)
    (tmp_path / "case.toml").write_text('title = "A slip"\ntitel = 1\n')
    with pytest.raises(coldbridge.CaseError) as caught:
        coldbridge.load_case(tmp_path / "case.toml")
    problem = caught.value.problems[-1]
    assert (problem.key, problem.file, problem.line) == ("titel", str(tmp_path / "case.toml"), 2)
    assert "title" in problem.message


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in RELEASES for name in OPTIONS[release]])
def test_every_command_has_its_options(command, release, name):
    run = command(name, "--help")
    assert run.status == 0
    assert set(OPTIONS[release][name].split()) <= set(re.findall(r"[\w-]+", run.out.replace("-\n", "-")))


def test_the_exit_statuses_and_default_folders(command, tmp_path):
    assert command("new", "layers", "wall.toml").status == 0
    assert command("check", "wall.toml").status == 0
    assert (tmp_path / "wall-results" / "geometry.png").exists()
    assert json.loads(command("run", "wall.toml", "--json").out)["dimension"] == 1
    assert command("run", CASES / "solid-strip.toml", "--strict").status == 3
    assert command("run", "absent.toml").status == 2
    assert command("run", "wall.toml", "--out", "wall.toml/below").status == 1
    assert command("--version").out == f"coldbridge {coldbridge.__version__}\n"


@pytest.mark.parametrize("release", RELEASES)
def test_size_prints_the_same_json(command, release):
    then = json.loads((HERE / release / "stored" / "sizing.json").read_bytes())
    options = "--vary", "panel.core.thickness=150,160", "--until", "steady.resistance>=3.3", "--json"
    now = json.loads(command("size", case_path(release, "plain-panel.toml"), *options).out)
    assert not lost_keys(then, now)
    assert (now["value"], now["until"]) == (then["value"], then["until"])
    assert now["results"] == pytest.approx(then["results"])
    assert [set(trial) for trial in now["trials"]] == [set(trial) for trial in then["trials"]]


@pytest.mark.parametrize("kind", ["panel", "layers", "detail", "ground-floor", "detail-3d", "block"])
def test_every_starter_is_a_case_and_overwrites_nothing(command, kind):
    assert command("new", kind, "case.toml").status == 0
    assert coldbridge.load_case("case.toml").environments
    assert command("new", kind, "case.toml").status != 0


def test_the_commands_for_drawings(command):
    drawing = CASES / "wall-corner.dxf"
    listed = command("layers", drawing, "--unit", "mm")
    assert (listed.status, "MASONRY" in listed.out) == (0, True)
    assert command("new", "drawing", "case.toml", "--from", drawing, "--unit", "mm").status == 0
    assert coldbridge.load_case("case.toml").drawing.unit == "mm"


def test_materials_and_validate(command):
    listed = command("materials")
    assert (listed.status, "stainless-steel" in listed.out) == (0, True)
    assert command("validate").status == 0


@pytest.mark.parametrize("language", ["en", "de", "uk"])
def test_every_language(command, language, tmp_path):
    assert command("run", WALL, "--language", language).status == 0
    assert f'lang="{language}"' in (tmp_path / "layered-wall-results" / "report.html").read_text("utf-8")


def test_remedies_take_their_options_and_have_a_default_folder(command, tmp_path):
    run = command("remedies", STRIP, "--until", "no-condensation", "--liner", "xps", "--json")
    found = json.loads(run.out)
    assert (run.status, found["until"]) == (0, ["no-condensation"])
    liner = next(own for own in found["remedies"] if own["name"] == "liner-both")
    assert liner["changes"]["panel.reinforcement.0.liner"]["material"] == "xps"
    assert (tmp_path / "solid-strip-remedies" / liner["file"]).exists()


LONG_SWEEP = "sweep", STRIP, "--jobs", "1", "--vary", f"panel.core.thickness={','.join(map(str, range(50, 550)))}"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("arguments", "started", "stop", "status"),
    [
        (("watch", WALL), "layered-wall-results/report.html", signal.SIGINT, 0),
        (LONG_SWEEP, "solid-strip-sweep/.coldbridge-sweep.jsonl", signal.SIGINT, 130),
        (LONG_SWEEP, "solid-strip-sweep/.coldbridge-sweep.jsonl", signal.SIGTERM, 143),
    ],
    ids=["watch", "ctrl-c", "sigterm"],
)
def test_the_status_of_a_command_that_is_stopped(arguments, started, stop, status, tmp_path):
    with subprocess.Popen([sys.executable, "-m", "coldbridge", *arguments], cwd=tmp_path) as process:
        try:
            deadline = time.monotonic() + 120
            while not (tmp_path / started).exists():
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            process.send_signal(stop)
            assert process.wait(120) == status
        finally:
            process.kill()
