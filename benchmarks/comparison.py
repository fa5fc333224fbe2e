"""Both sides on the same jobs, with every answer checked against the converged one."""

from collections.abc import Iterator, Sequence

from benchmarks import accuracy, ours, peer
from benchmarks.grids import Floats
from benchmarks.measuring import duration, table, time_in_turn


def _checked(job: str, seconds: float, answer: float | Floats) -> str:
    error, allowed = accuracy.error(job, answer), accuracy.allowed(job)
    words = f"{error:.3f} K" if ours.JOBS[job].times else f"{100 * error:.3f} %"
    return f"{duration(seconds)} ({words}{'' if error <= allowed else ', NOT ACCURATE ENOUGH'})"


def _after_imports() -> Iterator[Sequence[str]]:
    for name, job in ours.JOBS.items():
        # Not in turn: each side's threads go on spinning for a while, and would slow the other.
        [theirs], [own] = (time_in_turn([side], budget=2) for side in (peer.JOBS[name], job.solve))
        yield name, _checked(name, *theirs), _checked(name, *own), f"{own[0] / theirs[0]:.2g}"


def main() -> None:
    table(("Job (error)", "NGSolve, tuned", "`coldbridge.run`", "Ratio"), _after_imports())
