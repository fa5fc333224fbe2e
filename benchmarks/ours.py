"""Our side of the benchmark: each job as a user runs it, and on a tuned fixed mesh like the peer's.

The fixed meshes are graded grids, searched as the peer's were for the least time at the same accuracy.
They go through the product's own painting, assembly and solvers, but not through its public interface.
"""

import sys
from dataclasses import dataclass

import numpy as np

import coldbridge
from benchmarks.grids import Floats, Grid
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
from coldbridge.climate.signals import Signal
from coldbridge.fem.adaptivity import Tolerances
from coldbridge.fem.problem import Film, Physics
from coldbridge.fem.reduced import reduce
from coldbridge.fem.solvers import Iterative
from coldbridge.fem.space import Space
from coldbridge.fem.system import System
from coldbridge.fem.timeline import Timeline
from coldbridge.geometry.regions import Fill, Region, rectangle
from coldbridge.meshing.building import tagged
from coldbridge.meshing.simplices import Simplices
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Medium

YEAR = synthetic_year()


@dataclass(frozen=True)
class Job:
    """A steady heat flow from the first environment or, with times in s, the probes' temperatures."""

    model: Model
    grid: Grid
    order: int
    times: tuple[float, ...] = ()
    tolerance: float | None = None
    """Of a steady job by conjugate gradients with diagonal scaling, which on so small a mesh beats multigrid."""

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
        elif len(model.focus) == 3:
            keys["accuracy"] = {"heat_flow": 0.002}
        return coldbridge.Case(**keys)

    def with_estimate(self) -> float | Floats:
        """From the case's keys to all its figures, with automatic meshing and the error estimate."""
        results = coldbridge.run(self.case())
        if not self.times:
            return results[f"steady.environments.{next(iter(self.model.environments))}.heat_flow"]
        rows = np.searchsorted(results["transient.times"], self.times)
        return np.transpose(list(results["transient.probes"].values()))[rows]

    def system(self) -> System:
        model = self.model
        regions = [
            Region(Fill(name, name in model.materials), rectangle(*box[:2]), "", *box[2:])
            for name, box in model.regions
        ]
        lines = tuple(Simplices.line(line, axis) for axis, line in enumerate(self.grid.axes(model, solids_only=True)))
        mesh = tagged(lines, regions)
        airs = {name: Signal.constant(each.temperature) for name, each in model.environments.items()}
        if self.is_year:
            airs["outside"] = Signal(np.array(self.times), YEAR)
        conditions = tuple(
            Condition(name, airs[name], 1 / each.resistance) for name, each in model.environments.items()
        )
        media = tuple(
            Medium(name, (model.materials[name].conductivity,) * 3, model.materials[name].capacity)
            for name in mesh.materials
        )
        films = tuple(
            Film(index := list(airs).index(each.name), conditions[index].coefficient) for each in mesh.surfaces
        )
        return System(Space(mesh, self.order), Physics(media, films, conditions))

    def on_fixed_mesh(self) -> float | Floats:
        """From the boxes to the one answer that the peer gives."""
        system = self.system()
        if not self.times:
            means = system.physics.means
            load, diagonal = system.loads @ means, system.stiffness.diagonal()
            if self.tolerance:
                field = Iterative(system.stiffness, lambda residual: residual / diagonal)(load, None, self.tolerance)
            else:
                field = system.solver()(load)
            return float(system.heat_flows(field, means)[0])
        times, units = np.array([0, *self.times], float), system.unit_fields()
        initial = units @ system.physics.inputs(0.0) if self.is_year else np.full(system.space.size, 20.0)
        timeline = Timeline(times, times[:1], times > 0, times[:0], np.inf, np.inf)
        stretch, _ = reduce(system, units, initial, timeline, 7200, Tolerances(1, 0.02, 0))
        places = [system.space.mesh.locate(np.array(point) / 1000)[0] for point in self.model.probes.values()]
        return ((system.space.sampler(places) @ stretch.basis) @ stretch.coefficients).T


_HOURS = tuple(HOUR * np.arange(1.0, len(YEAR) + 1))
JOBS = {
    "strip": Job(STRIP, Grid((40, 10), 3, 100), 2),
    "iso-2": Job(ISO_2, Grid((10, 10), 7), 3),
    "iso-3": Job(ISO_3, Grid((200, 75, 75), 3, 100), 2, tolerance=3e-4),
    "iso-4": Job(ISO_4, Grid((10, 20, 3), 5, 50), 2, tolerance=3e-4),
    "cooling-2d": Job(I_BEAM, Grid((25, 50), 30), 4, COOLING_TIMES_2D),
    "cooling-3d": Job(IRON_BAR, Grid((5, 20, 5), 7, 100), 3, COOLING_TIMES_3D),
    "year-2d": Job(I_BEAM, Grid((25, 50), 5, 50), 2, _HOURS),
    "year-3d": Job(IRON_BAR, Grid((3, 10, 3), 7, 100), 3, _HOURS),
}


if __name__ == "__main__":
    print(JOBS[sys.argv[1]].on_fixed_mesh())
