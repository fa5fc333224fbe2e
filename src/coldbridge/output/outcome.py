"""What the writers and pictures are given."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.case.schema import Case
from coldbridge.physics.layers import Wall
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.fem.grid import Grid
    from coldbridge.solving.model import Model


@dataclass(frozen=True)
class Field:
    """A temperature field on linear cells."""

    grid: "Grid"
    temperature: Floats
    """At each point, °C."""
    heat_flux: Floats
    """[point, axis], W/m²."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solved case."""

    solution: Solution
    flags: list[Flag]
    figures: dict[str, Any]

    @property
    def case(self) -> Case:
        return self.solution.setting.case

    @cached_property
    def steady_field(self) -> Field | None:
        """None for layers solved in closed form."""
        if (result := self.solution.on_mesh) is None:
            return None
        from coldbridge.fem.grid import Grid

        system, field = result.steady.system, result.steady.field
        grid, nodes = Grid(system.space), system.space.nodes
        conductivity = np.repeat(system.conductivity[:, None], nodes.shape[1], axis=1)
        for part, medium in enumerate(system.physics.media):
            if curve := medium.conductivity_curve:
                cells = system.space.mesh.parts == part
                conductivity[cells] = curve.at(field[nodes[cells]])[:, :, None]
        return Field(grid, field[grid.nodes], grid.heat_flux(field, conductivity))

    @cached_property
    def frames(self) -> "tuple[Grid, dict[float, Floats]] | None":
        """The transient's own grid, and its fields by time, s. Take `field[grid.nodes]` for the points."""
        if self.solution.transient is None:
            return None
        from coldbridge.fem.grid import Grid

        history = self.solution.transient.history
        return Grid(history.system.space), history.frames


@dataclass(frozen=True)
class Preview:
    """A checked case that is not solved: a layered wall, or a meshed model."""

    case: Case
    geometry: "Wall | Model"
    warnings: list[str]
