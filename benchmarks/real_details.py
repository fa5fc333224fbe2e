"""Real cladding details in 3D, as whole processes with all outputs, beside NGSolve with its own mesher."""

import json
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

import coldbridge
from benchmarks.measuring import ROOT, duration, measure, table

FOLDER = ROOT / "tests" / "references"
WITHOUT_PEER = "real-3d/strands-cooling", "parts/halter-clip", "parts/beam-with-pad", "parts/screw-beside-a-joint"
FLOW = "steady.environments.inside.heat_flow"
PEER = {
    "twin-skin": (3, 30),
    "hidden-fix": (3, 60),
    "slotted-stud": (3, 60),
    "roof-on-purlins": (3, 200),
    "top-hat": (6, 60),
}
"""Order and greatest cell size, mm: the quickest that were found to come within the case's tolerance on heat flow."""
PATIENCE = 120


def _off(flow: float, expected: dict[str, list[float]]) -> str:
    return f"{100 * (flow / expected[FLOW][0] - 1):+.2f} %"


def _peer(path: Path, expected: dict[str, list[float]]) -> tuple[float | None, str]:
    command = [sys.executable, "-m", "benchmarks.peer_details", str(path), *map(str, PEER[path.stem])]
    try:
        answer = json.loads(subprocess.check_output(command, cwd=ROOT, timeout=PATIENCE, stderr=subprocess.DEVNULL))
    except subprocess.TimeoutExpired:
        return None, f"stopped at {PATIENCE} s"
    except subprocess.CalledProcessError:
        return None, "its mesher failed"
    return answer["seconds"], f"{duration(answer['seconds'])} ({_off(answer['heat_flow'], expected)})"


def _row(path: Path, folder: str) -> Sequence[str]:
    expected = tomllib.loads(path.with_suffix(".expected.toml").read_text("utf-8"))["values"]
    usage = measure("-m", "coldbridge", "run", str(path), "--out", folder)
    results = coldbridge.load_results(Path(folder, "results.json"))
    holds = results.steady.error.converged and all(
        abs(results[key] - value) <= off for key, (value, off) in expected.items()
    )
    whole = f"`{path.stem}`", ", ".join(usage.cells), "yes" if holds else "NO"
    if path.stem not in PEER:
        return *whole, "", "", ""
    start = time.perf_counter()
    flow = coldbridge.run(path)[FLOW]
    ours, (theirs, words) = time.perf_counter() - start, _peer(path, expected)
    return *whole, f"{duration(ours)} ({_off(flow, expected)})", words, f"{ours / theirs:.2g}" if theirs else ""


def _rows() -> Iterator[Sequence[str]]:
    coldbridge.run(ROOT / "cases" / "screw.toml")  # for the imports
    for name in (*(f"real-3d/{name}" for name in PEER), *WITHOUT_PEER):
        with tempfile.TemporaryDirectory() as folder:
            yield _row(FOLDER / f"{name}.toml", folder)


def main() -> None:
    table(("Detail", "Whole process", "Holds", "`coldbridge.run`", "NGSolve", "Ratio"), _rows())
