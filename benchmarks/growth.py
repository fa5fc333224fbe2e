"""Time and memory at the usual size of a job, and at ten times that."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import coldbridge
from benchmarks.measuring import CASES, measure, table

Changes = dict[str, Any]


def _regions(count: int) -> Changes:
    insert = {"material": "steel", "x": [5, 12], "y": [40, 60], "repeat": {"count": count, "step": [20, 0]}}
    return {"panel.width": 20 * count, "panel.reinforcement": None, "regions": [insert]}


def _members(count: int) -> Changes:
    return {"panel.width": 100 * (count + 1), "panel.reinforcement.0.at": "every-joint"}


def _steps(count: int) -> Changes:
    return {
        "transient": {"initial_temperature": 20, "duration": 600 * count, "scheme": "backward-euler", "time_step": 600}
    }


def _rows(count: int) -> Changes:
    times = 600.0 * np.arange(count)
    air = {"times": times.tolist(), "values": (10 * np.sin(times / 14_000)).tolist()}
    return {
        "environments.outside.temperature": air,
        "transient": {"initial_temperature": "steady", "duration": times[-1]},
    }


JOBS: dict[str, tuple[int, Callable[[int], Changes]]] = {
    "regions": (50, _regions),
    "members": (10, _members),
    "steps": (1000, _steps),
    "rows of a series": (50_000, _rows),
}


def _cells() -> Iterator[Sequence[str]]:
    for name, (usual, _) in JOBS.items():
        usages = [measure("-m", "benchmarks.growth", name, str(count)) for count in (usual, 10 * usual)]
        yield f"{usual:,} {name}", *(", ".join(usage.cells) for usage in usages)


def main() -> None:
    table(("Whole process, no outputs", "At that size", "At ten times"), _cells())


if __name__ == "__main__":
    changes = JOBS[sys.argv[1]][1](int(sys.argv[2]))
    coldbridge.run(coldbridge.load_case(CASES / "solid-strip.toml").with_values(changes))
