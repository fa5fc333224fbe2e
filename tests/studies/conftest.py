import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

WALL = """
title = "Wall"
layers = [{ material = "concrete", thickness = 250 }, { material = "xps", thickness = 140 }]
[materials]
concrete = { conductivity = 0.7, density = 1800, specific_heat = 840 }
xps = { conductivity = 0.037, density = 39, specific_heat = 1450 }
[environments]
inside = { temperature = 20, heat_transfer_coefficient = 8.7, relative_humidity = 55 }
outside = { temperature = -24, heat_transfer_coefficient = 23 }
"""

# Python runs this as each process starts. It logs every solve of a worker, and has it crash or hang on request.
WATCHER = """
import os, sys, time
if "coldbridge.studies.running.worker" in sys.orig_argv:
    import coldbridge.analysis
    folder, run = os.path.dirname(__file__), coldbridge.analysis.run

    def watched(case):
        thickness = f"{case.layers[1].thickness:g}"
        with open(f"{folder}/solved", "a") as log:
            print(thickness, os.getpid(), file=log)
        if os.path.exists(f"{folder}/crash-{thickness}"):
            os._exit(7)
        while os.path.exists(f"{folder}/hang-{thickness}"):
            time.sleep(0.02)
        return run(case)

    coldbridge.analysis.run = watched
"""


@pytest.fixture
def wall(tmp_path):
    path = tmp_path / "wall.toml"
    path.write_text(WALL)
    return path


@pytest.fixture
def cases():
    return Path(__file__).parents[2] / "cases"


@pytest.fixture
def start():
    """Start the command as a process of its own."""
    processes = []

    def run(*arguments):
        program = [sys.executable, "-m", "coldbridge", *map(str, arguments)]
        processes.append(subprocess.Popen(program, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
        return processes[-1]

    yield run
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def table():
    def read(folder):
        with (folder / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture
def no_charts(monkeypatch):
    """Drawing takes most of a small sweep's time."""
    monkeypatch.setattr("coldbridge.studies.sweep.report.comparison_chart", lambda comparison: b"")


@pytest.fixture
def watcher(tmp_path, monkeypatch):
    folder = tmp_path / "watcher"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(WATCHER)
    (folder / "solved").touch()
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def seen():
        """The process that took each thickness."""
        return [tuple(map(int, line.split())) for line in (folder / "solved").read_text().splitlines()]

    def take():
        """The thicknesses solved since the last call."""
        solved = sorted(thickness for thickness, _ in seen())
        (folder / "solved").write_text("")
        return solved

    return SimpleNamespace(folder=folder, seen=seen, take=take)


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.02)
        return condition()

    return wait
