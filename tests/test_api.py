"""The library as a script, a thread or a notebook calls it."""

import asyncio
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from builders import ROOT, STRIP, case_of, panel, slab

import coldbridge

BAR = {"material": "steel", "x": [90, 110], "y": [0, 100], "z": [0, 20]}
COARSE = {"estimate": False}
CASES = {
    "refined": case_of(panel=panel(STRIP)),
    "transient": case_of(regions=slab(), transient={"initial_temperature": 20, "duration": "9 h"}, accuracy=COARSE),
    "3D": case_of(regions=slab(BAR, z=[0, 100]), accuracy=COARSE),
}


def test_the_public_names():
    names = ["Case", "CaseError", "ColdbridgeError", "OutputError", "Results", "SolveError"]
    assert (
        coldbridge.__all__
        == dir(coldbridge)
        == [*names, "__version__", "load_case", "load_results", "run", "size", "sweep"]
    )
    assert all(getattr(coldbridge, name) for name in coldbridge.__all__)
    assert not hasattr(coldbridge, "solve")


def test_the_three_line_job(tmp_path, capfd):
    case = coldbridge.load_case(ROOT / "cases" / "solid-strip.toml")
    results = coldbridge.run(case, tmp_path)
    assert results["steady.resistance"] == pytest.approx(1.8075, rel=1e-3)

    assert not results.passed
    assert json.loads((tmp_path / "results.json").read_bytes()) == results.figures
    assert capfd.readouterr() == ("", "")
    with pytest.raises(KeyError, match='did you mean "resistance"'):
        results["steady.resistence"]


@pytest.mark.parametrize("name", CASES)
def test_the_figures_are_the_same_again_in_threads_and_under_an_event_loop(name):
    def figures(_=None):
        return coldbridge.run(CASES[name]).figures

    async def as_in_a_notebook():
        return figures()

    first = figures()
    with ThreadPoolExecutor(2) as pool:
        again = [*pool.map(figures, range(2)), asyncio.run(as_in_a_notebook())]
    assert again == [first] * 3


def test_a_run_leaves_no_trace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    coldbridge.run(case_of(panel=panel(STRIP)))
    assert {number: signal.getsignal(number) for number in handlers} == handlers
    assert not list(tmp_path.iterdir())
