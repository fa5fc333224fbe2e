"""The command as users run it, with all its outputs."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import coldbridge
from benchmarks.measuring import CASES, ROOT, duration, measure_in_turn, table, time_in_turn
from benchmarks.weather import synthetic_year
from coldbridge.solving.on_mesh.lattice import cell_conductances

LIBRARIES = (
    "import numpy, scipy.sparse.linalg, scipy.spatial, skfem, pygmsh, meshio, shapely, pydantic, typer, rich.console,"
    " jinja2, matplotlib.figure, matplotlib.backends.backend_agg, pyvista; pyvista.PolyData()"
)


def _run(case: Path, folder: str) -> Sequence[str]:
    return "-m", "coldbridge", "run", str(case), "--out", str(Path(folder, "results"))


def _year(case: Path, folder: str) -> Path:
    """The same case under a year of hourly outside air."""
    rows = "".join(f"{hour},{air:.2f}\n" for hour, air in enumerate(synthetic_year(), 1))
    Path(folder, "year.csv").write_text(f"time [h],air\n{rows}", "utf-8")
    before, _, after = case.read_text("utf-8").partition("outside = { temperature = ")
    text = f'{before}outside = {{ temperature = {{ file = "year.csv" }},{after.partition(",")[2]}'
    path = Path(folder, "year.toml")
    path.write_text(f'{text}\n[transient]\ninitial_temperature = "steady"\nduration = "365 d"\n', "utf-8")
    return path


def _rows(folder: str) -> Iterator[Sequence[str]]:
    imports, headline = measure_in_turn([("-c", LIBRARIES), _run(CASES / "expanded-strip.toml", folder)], 5)
    yield "Importing the libraries alone", *imports.cells, ""
    yield "Headline case", *headline.cells, f"{headline.seconds / imports.seconds:.2f} × the imports"
    for name in ("solid-strip", "screw"):
        steady, year = measure_in_turn(
            [_run(CASES / f"{name}.toml", folder), _run(_year(CASES / f"{name}.toml", folder), folder)]
        )
        yield f"`{name}.toml`, steady", *steady.cells, ""
        yield "the same for a year of hours", *year.cells, f"{year.seconds / steady.seconds:.2f} × steady"
    others = {
        "`--help`": ("-m", "coldbridge", "--help"),
        "`layered-wall.toml`": _run(CASES / "layered-wall.toml", folder),
    }
    for number in range(1, 5):
        others[f"ISO 10211 case {number}"] = _run(
            ROOT / f"src/coldbridge/validation/iso_10211/iso-10211-{number}.toml", folder
        )
    for name, usage in zip(others, measure_in_turn(list(others.values())), strict=True):
        yield name, *usage.cells, ""


def _solve(name: str) -> None:
    cell_conductances.cache_clear()
    coldbridge.run(coldbridge.load_case(CASES / f"{name}.toml"))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(("Whole process, all outputs", "Time", "Peak memory", "Ratio"), _rows(folder))
    names = ("solid-strip", "heavy-i-beam", "spar")
    times = time_in_turn([lambda name=name: _solve(name) for name in names], budget=4)
    rows = [(f"`{name}.toml`", duration(seconds)) for name, (seconds, _) in zip(names, times, strict=True)]
    table(("Steady panel after imports, no outputs", "Time"), rows)
