"""Clocks, memory and tables."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).parents[1]
CASES = ROOT / "cases"


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


class Usage(NamedTuple):
    """Of a process and its children."""

    seconds: float
    megabytes: float

    @property
    def cells(self) -> tuple[str, str]:
        return duration(self.seconds), f"{self.megabytes:,.0f} MB"


def _memory(process: psutil.Process) -> int:
    """Bytes in use. A forked child shares pages with its parent, which Linux's proportional set size counts once."""
    children = process.children()
    if children and psutil.LINUX:
        return sum(each.memory_full_info().pss for each in (process, *children))
    return sum(each.memory_info().rss for each in (process, *children))


def measure(*arguments: str) -> Usage:
    """Run Python with these arguments. Resident memory is sampled fifty times a second."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, cwd=ROOT) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, _memory(process))
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return Usage(time.perf_counter() - start, peak / 1e6)


def measure_in_turn(commands: Sequence[Sequence[str]], rounds: int = 3) -> list[Usage]:
    """The median of each command, run in turn."""
    runs = [[measure(*command) for command in commands] for _ in range(rounds)]
    return [Usage(*map(statistics.median, zip(*own, strict=True))) for own in zip(*runs, strict=True)]


def time_in_turn(jobs: Sequence[Callable[[], Any]], budget: float = 8) -> list[tuple[float, Any]]:
    """Each job's median time, s, and its answer. They run in turn, at least three times and for `budget` s."""
    times: list[list[float]] = [[] for _ in jobs]
    answers: list[Any] = [None] * len(jobs)
    while len(times[0]) < 3 or sum(map(sum, times)) < budget:
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            answers[index] = job()
            times[index].append(time.perf_counter() - start)
    return [(statistics.median(own), answer) for own, answer in zip(times, answers, strict=True)]


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """In Markdown, a row as soon as it is known."""
    print(f"\n| {' | '.join(heads)} |\n{'|---' * len(heads)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
