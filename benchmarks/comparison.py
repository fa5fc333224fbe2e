"""Both sides on the same jobs, with every answer checked against the converged one."""

from collections.abc import Iterator, Sequence

from benchmarks import accuracy, ours, peer
from benchmarks.grids import Floats
from benchmarks.measuring import duration, measure_in_turn, table, time_in_turn


def _checked(job: str, seconds: float, answer: float | Floats) -> str:
    error, allowed = accuracy.error(job, answer), accuracy.allowed(job)
    words = f"{error:.3f} K" if ours.JOBS[job].times else f"{100 * error:.3f} %"
    return f"{duration(seconds)} ({words}{'' if error <= allowed else ', NOT ACCURATE ENOUGH'})"


def _after_imports() -> Iterator[Sequence[str]]:
    for name, job in ours.JOBS.items():
        theirs, fixed = time_in_turn([peer.JOBS[name], job.on_fixed_mesh], budget=3)
        [default] = time_in_turn([job.with_estimate], budget=1)
        ratio = f"{fixed[0] / theirs[0]:.2g}"
        yield name, _checked(name, *theirs), _checked(name, *fixed), ratio, _checked(name, *default)


def _as_processes() -> Iterator[Sequence[str]]:
    for name in ours.JOBS:
        commands = [("-m", f"benchmarks.{side}", name) for side in ("peer", "ours")]
        yield name, *(", ".join(usage.cells) for usage in measure_in_turn(commands))


def main() -> None:
    table(("Job (error)", "NGSolve", "Ours, fixed mesh", "Ours ÷ NGSolve", "Ours, by default"), _after_imports())
    table(("Whole process", "NGSolve", "Ours, fixed mesh"), _as_processes())
