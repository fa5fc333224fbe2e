"""The true error over the stated one, on random 3D details. `python -m benchmarks.estimates 7 9` takes other seeds."""

import sys
from collections.abc import Iterator, Sequence

import coldbridge
from benchmarks.measuring import ROOT, table

sys.path.append(str(ROOT / "tests"))
from details import crossing_detail, errors_over_stated

FINER = {"heat_flow": 4e-4, "temperature": 0.01, "max_unknowns": 2_000_000}


def _rows(seeds: range) -> Iterator[Sequence[str]]:
    for seed in seeds:
        results, finer = (coldbridge.run(crossing_detail(seed, **keys)) for keys in ({}, {"accuracy": FINER}))
        sizes = (f"{own.steady.mesh.unknowns:,}" for own in (results, finer))
        ratios = (f"{ratio:.2f}" for ratio in errors_over_stated(results, finer))
        yield str(seed), *sizes, *ratios, "yes" if results.steady.error.converged else "no"


def main(seeds: range = range(200, 206)) -> None:
    table(("Seed", "Unknowns", "Finer", "Heat flow", "Coldest point", "Any temperature", "Converged"), _rows(seeds))


if __name__ == "__main__":
    main(range(int(sys.argv[1]), int(sys.argv[2]) + 1))
