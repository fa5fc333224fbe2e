"""Time the Alyuterm study, and measure the memory of a small and a large sweep.

Run alone with `python benchmarks/studies.py`. Each figure is of the whole command, workers included.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil  # type: ignore[import-untyped]

CASES = Path(__file__).parents[1] / "cases"
_MEGABYTE = 1e6


def study_time() -> dict[str, float]:
    """The Alyuterm study on two workers: into an empty folder, and again with nothing left to solve, s."""
    with tempfile.TemporaryDirectory() as folder:
        first, again = (_sweep(CASES / "alyuterm.toml", folder)["seconds"] for _ in range(2))
    return {"seconds": first, "resumed_seconds": again}


def sweep_memory(variants: int) -> dict[str, float]:
    """A reinforced panel at `variants` ÷ 10 thicknesses and ten outside temperatures."""
    thicknesses = ",".join(f"{80 + 1200 * index / variants:g}" for index in range(variants // 10))
    temperatures = ",".join(str(-3 * index) for index in range(10))
    options = (f"--vary=panel.core.thickness={thicknesses}", f"--vary=environments.outside.temperature={temperatures}")
    with tempfile.TemporaryDirectory() as folder:
        return _sweep(CASES / "solid-strip.toml", folder, *options)


def _sweep(case: Path, folder: str, *options: str) -> dict[str, float]:
    """Wall time, and the peaks of resident memory in MB, sampled ten times a second."""
    command = [sys.executable, "-m", "coldbridge", "sweep", str(case), "--out", folder, "--jobs=2", *options]
    start, parent_peak, worker_peak, total_peak = time.perf_counter(), 0, 0, 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        parent = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                own, *workers = (each.memory_info().rss for each in (parent, *parent.children(recursive=True)))
                parent_peak, worker_peak = max(parent_peak, own), max([worker_peak, *workers])
                total_peak = max(total_peak, own + sum(workers))
            time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return {
        "seconds": time.perf_counter() - start,
        "parent_megabytes": parent_peak / _MEGABYTE,
        "worker_megabytes": worker_peak / _MEGABYTE,
        "total_megabytes": total_peak / _MEGABYTE,
    }


def main() -> None:
    print(
        "Alyuterm study: {seconds:.1f} s (target: under 60 s); resumed, {resumed_seconds:.1f} s".format(**study_time())
    )
    # Up to 100 variants a sweep also draws a gallery, so 110 is the like-for-like size.
    for variants in (100, 110, 1000):
        figures = sweep_memory(variants)
        print(
            f"{variants:,} variants: {figures['seconds']:.0f} s; peak {figures['total_megabytes']:.0f} MB in all, "
            f"{figures['parent_megabytes']:.0f} MB in the parent, {figures['worker_megabytes']:.0f} MB in a worker"
        )


if __name__ == "__main__":
    main()
