"""The input of the writers and the pictures: a solved case, or a preview of one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag
from coldbridge.assessment.plain import PlainSurface
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.schema import Case
from coldbridge.i18n import Notice
from coldbridge.physics.layers import Wall
from coldbridge.physics.sides import Sides
from coldbridge.results.figures import Figures
from coldbridge.solving.model import Model

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh import Meshed
    from coldbridge.solving.on_mesh.steady import SteadyResult


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solved case."""

    case: Case
    solution: ComparedSolution
    flags: list[Flag]
    warnings: Sequence[Notice]
    """The warnings are kept as messages, so that they can be translated again."""
    figures: Figures
    plain_surfaces: Mapping[str, PlainSurface]
    """What the surface of each air is compared with, through the transient."""

    @property
    def sides(self) -> Sides:
        return self.solution.model.sides

    @property
    def on_mesh(self) -> "SteadyResult":
        """Return the steady state on the mesh. Layers that were solved in closed form have none."""
        assert self.solution.on_mesh
        return self.solution.on_mesh

    @property
    def profile(self) -> tuple[Wall, Floats, Floats]:
        """Return a layered wall, depths in it, mm, and their temperatures, °C.

        The profile leaves out layers that do not count, such as those outside a well ventilated air layer.
        """
        if profile := self.solution.profile:
            interfaces = np.cumsum([0.0, *(1000 * slab.thickness for slab in profile.wall.slabs if slab.weight)])
            # About 100 samples in all, and an even number in each layer.
            steps = 2 * max(1, 50 // len(interfaces))
            layer_numbers = np.arange(steps * (len(interfaces) - 1) + 1) / steps
            depths = np.interp(layer_numbers, np.arange(len(interfaces)), interfaces)
            return profile.wall, depths, self.solution.temperature_at(depths[:, None])
        field, layers = self.on_mesh.field, self.solution.model.geometry.layers
        assert layers
        order = np.argsort(field.grid.points[:, 0])
        return layers.with_conditions(self.sides.conditions), field.grid.points[order, 0], field.temperature[order]


@dataclass(frozen=True)
class Preview:
    """A case that was checked but not solved."""

    case: Case
    model: Model
    geometry: "Wall | Meshed"
    warnings: Sequence[Notice]
