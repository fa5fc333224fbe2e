"""Long nonlinear transients, as whole processes at default settings.

The weather is the synthetic year, or with `python -m benchmarks.nonlinear FILE` that of an EPW file.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.loads import write_weather
from benchmarks.measuring import ROOT, duration, measure, table

TARGETS = {"phase-change-year": 15, "freezing-soil": 10, "black-roof-in-still-air": 15, "gypsum-stud": 15}
"""The cases in `benchmarks/cases`, and the time that each should take at most, s."""


def _rows(folder: Path) -> Iterator[Sequence[str]]:
    for name, target in TARGETS.items():
        path = shutil.copy(ROOT / "benchmarks" / "cases" / f"{name}.toml", folder)
        usage = measure("-m", "coldbridge", "run", str(path), "--out", str(folder / name))
        yield f"`{name}.toml`", *usage.cells, duration(target)


def main(weather: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if weather:
            shutil.copy(weather, Path(folder, "year.epw"))
        else:
            write_weather(Path(folder, "year.epw"))
        table(("Whole process, all outputs", "Time", "Peak memory", "Target"), _rows(Path(folder)))


if __name__ == "__main__":
    main(*sys.argv[1:])
