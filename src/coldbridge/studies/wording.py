"""What a study says, in a form that both the terminal and the report can show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

_RESULTS = {
    "steady.resistance": ("R with bridges", "m²·K/W", 2),
    "steady.u_value": ("U with bridges", "W/(m²·K)", 3),
    "steady.psi": ("Linear transmittance ψ", "W/(m·K)", 3),
    "steady.chi": ("Point transmittance χ", "W/K", 4),
    "layered.resistance": ("R of the clear section", "m²·K/W", 2),
    "layered.thermal_inertia": ("Thermal inertia D", "", 2),
    "heat_loss.heat_flow": ("Heat loss", "W", 0),
    "periodic.decrement_factor": ("Decrement factor", "", 3),
    "transient.time_to_steady": ("Time to steady", "s", 0),
}
_OF_AN_ENVIRONMENT = {
    "min_surface_temperature": ("Coldest surface", "°C", 1),
    "temperature_factor": ("f_Rsi", "", 3),
}


@dataclass(frozen=True)
class Result:
    """A result's name for a reader."""

    key: str
    name: str
    unit: str = ""
    decimals: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name

    def figure(self, value: float | None) -> str:
        if value is None or value != value:
            return "–"
        return (f"{value:z.4g}" if self.decimals is None else f"{value:z.{self.decimals}f}").replace("-", "−")

    def quantity(self, value: float | None) -> str:
        return f"{self.figure(value)} {self.unit}".strip()


def result_of(key: str) -> Result:
    path, _, last = key.rpartition(".")
    if key in _RESULTS:
        return Result(key, *_RESULTS[key])
    if path.startswith("steady.environments.") and last in _OF_AN_ENVIRONMENT:
        name, unit, decimals = _OF_AN_ENVIRONMENT[last]
        return Result(key, f"{name} {_side(path.removeprefix('steady.environments.'))}", unit, decimals)
    if path.startswith("transient.totals.") and last == "min_surface_temperature":
        return Result(key, f"Coldest moment {_side(path.removeprefix('transient.totals.'))}", "°C", 1)
    if key.startswith("steady.probes."):
        return Result(key, f"Probe {key.removeprefix('steady.probes.')}", "°C", 1)
    return Result(key, key)


def name_of(key: str) -> str:
    """A case's key for a reader, who counts from 1: `layers.1.thickness` is "layer 2 thickness"."""
    parts = key.split(".")
    if len(parts) > 2 and parts[0] in ("panel", "materials", "environments"):
        del parts[0]
    if parts[0] in ("layers", "regions", "checks"):
        parts[0] = parts[0][:-1]
    return " ".join(str(int(part) + 1) if part.isdecimal() else part.replace("_", " ") for part in parts)


def _side(environment: str) -> str:
    return environment if environment in ("inside", "outside") else f"facing {environment}"


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "caution", "bad"]
    headline: str
    points: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    """A table of text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    """How many columns name the row; the rest are figures."""
    notes: Sequence[str] = ()
    sources: Sequence[str] = ()
    """The small print, for the report."""


@dataclass(frozen=True)
class Summary:
    """Of a sweep."""

    verdict: Verdict
    sheets: Sequence[Sheet]
    least: Sheet | None
    failed: int
    warnings: Sequence[str]
    """Of the variants, the most frequent first."""
