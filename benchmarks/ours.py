"""Our side of the benchmark: each job as a user runs it, through `coldbridge.run`."""

from dataclasses import dataclass

import numpy as np

import coldbridge
from benchmarks.grids import Floats
from benchmarks.models import (
    COOLING_TIMES_2D,
    COOLING_TIMES_3D,
    HOUR,
    I_BEAM,
    IRON_BAR,
    ISO_2,
    ISO_3,
    ISO_4,
    STRIP,
    Model,
)
from benchmarks.weather import synthetic_year

YEAR = synthetic_year()


@dataclass(frozen=True)
class Job:
    """A steady heat flow from the first environment or, with times in s, the probes' temperatures."""

    model: Model
    times: tuple[float, ...] = ()

    @property
    def is_year(self) -> bool:
        return len(self.times) == len(YEAR)

    def case(self) -> coldbridge.Case:
        model = self.model
        regions = [
            {"material" if name in model.materials else "environment": name, **dict(zip("xyz", box, strict=False))}
            for name, box in model.regions
        ]
        materials = {
            name: {"conductivity": each.conductivity}
            | ({"density": each.capacity / 1000, "specific_heat": 1000} if self.times else {})
            for name, each in model.materials.items()
        }
        airs = {
            name: {"temperature": each.temperature, "surface_resistance": each.resistance}
            for name, each in model.environments.items()
        }
        keys = {"regions": regions, "materials": materials, "environments": airs}
        if self.is_year:
            airs["outside"]["temperature"] = {"times": self.times, "values": YEAR.tolist()}
            keys |= {"probes": model.probes, "transient": {"initial_temperature": "steady", "duration": self.times[-1]}}
        elif self.times:
            transient = {"initial_temperature": 20, "duration": self.times[-1], "report_at": self.times}
            keys |= {"probes": model.probes, "transient": transient}
        return coldbridge.Case(**keys)

    def solve(self) -> float | Floats:
        """From the case's keys to all its figures, with automatic meshing and the error estimate."""
        results = coldbridge.run(self.case())
        if not self.times:
            return results[f"steady.environments.{next(iter(self.model.environments))}.heat_flow"]
        rows = np.searchsorted(results["transient.times"], self.times)
        return np.transpose(list(results["transient.probes"].values()))[rows]


_HOURS = tuple(HOUR * np.arange(1.0, len(YEAR) + 1))
JOBS = {
    "strip": Job(STRIP),
    "iso-2": Job(ISO_2),
    "iso-3": Job(ISO_3),
    "iso-4": Job(ISO_4),
    "cooling-2d": Job(I_BEAM, COOLING_TIMES_2D),
    "cooling-3d": Job(IRON_BAR, COOLING_TIMES_3D),
    "year-2d": Job(I_BEAM, _HOURS),
    "year-3d": Job(IRON_BAR, _HOURS),
}
