"""How far an answer lies from the converged values of `converged.toml`."""

import tomllib
from pathlib import Path

import numpy as np

from benchmarks.grids import Floats
from benchmarks.weather import synthetic_year

CONVERGED = tomllib.loads(Path(__file__).with_name("converged.toml").read_text("utf-8"))


def allowed(job: str) -> float:
    """Relative for a steady heat flow, and in K for a transient."""
    return {"strip": 1e-3, "iso-2": 1e-3, "iso-3": 2e-3, "iso-4": 2e-3}.get(job, 0.02)


def error(job: str, answer: float | Floats) -> float:
    values = CONVERGED[job]
    if "environments" in values:
        return abs(float(answer) / next(iter(values["environments"].values()))["heat_flow"] - 1)
    columns = list(values["probes"].values())
    if job.startswith("year"):
        air = synthetic_year()
        swings = [np.convolve(air - air[0], each["pulse"])[: len(air)] for each in columns]
        columns = [
            each["at_zero"] + air[0] * sum(each["pulse"]) + swing for each, swing in zip(columns, swings, strict=True)
        ]
    return float(np.abs(answer - np.transpose(columns)).max())
