"""Time and memory as the tolerance is tightened, on ISO 10211's case 3."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence

import coldbridge
from benchmarks import ours
from benchmarks.measuring import ROOT, duration, measure, table

TOLERANCES = ("1e-3", "3e-4", "1e-4")


def solve(tolerance: float) -> None:
    """Print the unknowns, and the time in s."""
    case = ours.JOBS["iso-3"].case()
    coldbridge.run(case)
    start = time.perf_counter()
    results = coldbridge.run(case.with_values({"accuracy": {"heat_flow": tolerance, "max_unknowns": 2_000_000}}))
    print(json.dumps([results.steady.mesh.unknowns, time.perf_counter() - start]))


def _rows() -> Iterator[Sequence[str]]:
    for tolerance in TOLERANCES:
        command = "-m", "benchmarks.scaling", tolerance
        unknowns, seconds = json.loads(subprocess.check_output([sys.executable, *command], cwd=ROOT))
        yield f"{100 * float(tolerance):g} %", f"{unknowns:,}", duration(seconds), measure(*command).cells[1]


def main() -> None:
    table(("Tolerance", "Unknowns", "Time, all rounds", "Peak memory"), _rows())


if __name__ == "__main__":
    solve(float(sys.argv[1]))
