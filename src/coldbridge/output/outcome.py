"""What the writers and pictures are given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.case.schema import Case
from coldbridge.physics.layers import Wall
from coldbridge.physics.sides import Sides
from coldbridge.results.figures import Figures
from coldbridge.solving.model import Model
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh import Meshed
    from coldbridge.solving.on_mesh.steady import SteadyResult


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solved case."""

    case: Case
    solution: Solution
    flags: list[Flag]
    warnings: Sequence[str]
    """As messages, which can be said again in another language."""
    figures: Figures

    @property
    def sides(self) -> Sides:
        return self.solution.model.sides

    @property
    def on_mesh(self) -> "SteadyResult":
        """The steady state of any model but layers in closed form."""
        assert self.solution.on_mesh
        return self.solution.on_mesh

    @property
    def profile(self) -> tuple[Wall, Floats, Floats]:
        """Of layers: the wall, and depths, mm, with their temperatures, °C, as far as the layers count."""
        if profile := self.solution.profile:
            joints = np.cumsum([0.0, *(1000 * slab.thickness for slab in profile.wall.slabs if slab.weight)])
            steps = 2 * max(1, 50 // len(joints))
            depths = np.interp(np.arange(steps * (len(joints) - 1) + 1) / steps, np.arange(len(joints)), joints)
            return profile.wall, depths, self.solution.temperature_at(depths[:, None])
        field, layers = self.on_mesh.field, self.solution.model.geometry.layers
        assert layers
        order = np.argsort(field.grid.points[:, 0])
        return layers.between(self.sides.conditions), field.grid.points[order, 0], field.temperature[order]


@dataclass(frozen=True)
class Preview:
    """A checked case that is not solved."""

    case: Case
    model: Model
    geometry: "Wall | Meshed"
    warnings: Sequence[str]
