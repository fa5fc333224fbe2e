"""Time and memory for each unknown, from 100 thousand to a million, on ISO 10211's case 3."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import psutil

from benchmarks import ours
from benchmarks.grids import Grid
from benchmarks.measuring import ROOT, duration, measure, table

GRIDS = [Grid((40, 40, 40), 2.2), Grid((12, 12, 12), 2.2), Grid((8, 8, 8), 1.75)]


def solve(level: int) -> None:
    """Print the unknowns, the time in s, the iterations, and the memory in MB that was in use beforehand."""
    job = replace(ours.JOBS["iso-3"], order=3)
    job.on_fixed_mesh()
    before, start = psutil.Process().memory_info().rss / 1e6, time.perf_counter()
    system = replace(job, grid=GRIDS[level]).system()
    system.unit_fields()
    print(json.dumps([system.space.size, time.perf_counter() - start, system.solver().iterations, before]))


def _rows() -> Iterator[Sequence[str]]:
    for level in range(len(GRIDS)):
        command = "-m", "benchmarks.scaling", str(level)
        unknowns, seconds, iterations, before = json.loads(
            subprocess.check_output([sys.executable, *command], cwd=ROOT)
        )
        peak = measure(*command).megabytes
        each = f"{1e6 * seconds / unknowns:.1f} µs, {1e3 * (peak - before) / unknowns:.2f} kB"
        yield f"{unknowns:,}", str(iterations), duration(seconds), f"{peak:,.0f} MB", each


def main() -> None:
    table(("Unknowns", "Iterations", "Time", "Peak memory", "For each unknown"), _rows())


if __name__ == "__main__":
    solve(int(sys.argv[1]))
