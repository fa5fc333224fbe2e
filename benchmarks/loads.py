"""Sun, sky and fire, as whole processes with all outputs."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.measuring import CASES, measure, table
from benchmarks.product import LIBRARIES
from benchmarks.weather import HOURS, synthetic_year
from coldbridge.climate.sun import Site, sun_path


def write_weather(path: Path) -> None:
    """Write a synthetic year, in which every third day is overcast, as an EPW file."""
    hours, start = np.arange(HOURS), datetime(2005, 1, 1)
    height = np.cos(np.radians(sun_path(Site(50, 30, 2), start, 3600 * (hours + 0.5)).zenith)).clip(1e-9)
    is_clear, air = hours // 24 % 3 > 0, synthetic_year()
    direct, diffuse = is_clear * 950 * np.exp(-0.16 / height), np.where(is_clear, 110, 280) * height**0.7
    infrared = np.where(is_clear, 0.78, 0.96) * 5.67e-8 * (air + 273.15) ** 4
    rows = [
        f"{start + timedelta(hours=hour):%Y,%m,%d},{hour % 24 + 1},0,,{air[hour]:.1f},,70,,,,{infrared[hour]:.0f},"
        f"{direct[hour] * height[hour] + diffuse[hour]:.0f},{direct[hour]:.0f},{diffuse[hour]:.0f}"
        for hour in range(HOURS)
    ]
    path.write_text("\n".join(["LOCATION,,,,,,50,30,2,0", *rows]), "utf-8")


def _year(folder: str) -> Path:
    """The dark panel under the synthetic year."""
    write_weather(Path(folder, "summer.epw"))
    path = Path(folder, "year.toml")
    path.write_text((CASES / "dark-panel.toml").read_text("utf-8").replace("92 d", "365 d"), "utf-8")
    return path


def _rows(folder: str) -> Iterator[Sequence[str]]:
    imports = measure("-c", LIBRARIES)
    for name, path in (
        ("`dark-panel.toml`, for a year", _year(folder)),
        ("`panel-in-fire.toml`", CASES / "panel-in-fire.toml"),
        *(
            (f"`{name}.toml`", CASES.parent / f"tests/references/loads/{name}.toml")
            for name in ("fire-column", "melting-slab")
        ),
    ):
        usage = measure("-m", "coldbridge", "run", str(path), "--out", str(Path(folder, "results")))
        yield name, *usage.cells, f"{usage.seconds / imports.seconds:.1f} × the imports"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(("Whole process, all outputs", "Time", "Peak memory", "Ratio"), _rows(folder))
