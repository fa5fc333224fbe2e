"""The time of the Alyuterm study, and the memory of a small and a large sweep, workers included."""

import tempfile
from pathlib import Path

from benchmarks.measuring import CASES, Usage, measure, table


def grid_sweep(variants: int) -> Usage:
    """A reinforced panel at `variants` ÷ 10 thicknesses and ten outside temperatures."""
    thicknesses = ",".join(f"{80 + 1200 * index / variants:g}" for index in range(variants // 10))
    temperatures = ",".join(str(-3 * index) for index in range(10))
    options = (f"--vary=panel.core.thickness={thicknesses}", f"--vary=environments.outside.temperature={temperatures}")
    with tempfile.TemporaryDirectory() as folder:
        return _sweep(CASES / "solid-strip.toml", folder, *options)


def _sweep(case: Path, folder: str, *options: str) -> Usage:
    return measure("-m", "coldbridge", "sweep", str(case), "--out", folder, "--jobs=2", *options)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [(name, _sweep(CASES / "alyuterm.toml", folder)) for name in ("Alyuterm study", "the same, resumed")]
    # Up to 100 variants a sweep also draws a gallery, so 110 is the size to compare with.
    rows += [(f"Sweep of {variants:,} panels", grid_sweep(variants)) for variants in (110, 1000)]
    table(("Whole process, two workers", "Time", "Peak memory"), [(name, *usage.cells) for name, usage in rows])
