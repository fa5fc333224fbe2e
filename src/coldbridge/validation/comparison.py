"""Solve the four validation cases of ISO 10211 at default settings, and compare with the standard."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from coldbridge.analysis import run
from coldbridge.solved import Results
from coldbridge.solving.model import Progress

CASES = Path(__file__).with_name("iso_10211")


@dataclass(frozen=True)
class Comparison:
    """A computed figure beside the standard's value. The tolerance is absolute, in the figure's own unit."""

    key: str
    expected: float
    tolerance: float
    computed: float

    @property
    def passed(self) -> bool:
        return abs(self.computed - self.expected) <= self.tolerance


def compare(progress: Progress | None = None) -> Iterator[tuple[Results, list[Comparison]]]:
    """Yield the results of each case, with a comparison for each figure that the standard prescribes."""
    for number in range(1, 5):
        results = run(CASES / f"iso-10211-{number}.toml", progress=progress)
        values = tomllib.loads((CASES / f"iso-10211-{number}.expected.toml").read_text("utf-8"))["values"]
        yield results, [Comparison(key, value, tolerance, results[key]) for key, (value, tolerance) in values.items()]
