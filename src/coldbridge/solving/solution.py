"""All that is solved for a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from coldbridge.arrays import Floats
from coldbridge.fem.readings import Readings
from coldbridge.physics.layers import Profile, Wall
from coldbridge.solving.layered import Chamber, air_layers, temperatures_at
from coldbridge.solving.model import Model

if TYPE_CHECKING:  # a layered wall needs none of the solvers
    from coldbridge.solving.on_mesh.dynamic import PeriodicResult
    from coldbridge.solving.on_mesh.meshed import Meshed
    from coldbridge.solving.on_mesh.steady import SteadyResult
    from coldbridge.solving.on_mesh.transient import TransientResult

Start: TypeAlias = "Wall | Meshed"
"""What the solvers start from: layers for the closed form, or a first mesh."""


@dataclass(frozen=True)
class Solution:
    """The results of every solve. Whatever the model does not ask for is None."""

    model: Model
    start: Start
    readings: Readings
    """The readings of the steady state."""
    profile: Profile | None = None
    """The steady state in closed form, of layers or of a panel's clear section."""
    on_mesh: "SteadyResult | None" = None
    """The steady state by finite elements."""
    transient: "TransientResult | None" = None
    periodic: "PeriodicResult | None" = None
    references: Mapping[str, Readings] = field(default_factory=dict)
    """The steady state of each reference model, by its name."""

    @property
    def dimension(self) -> int:
        return self.on_mesh.meshed.mesh.dimension if self.on_mesh else 1

    @property
    def chambers(self) -> Sequence[Chamber]:
        """Return the cavities of a mesh, or the still air layers of a wall."""
        if self.on_mesh:
            return self.on_mesh.cavities
        return air_layers(self.profile) if self.profile else []

    def temperature_at(self, points: Floats) -> Floats:
        """Return the steady temperatures, °C, at [point, axis] in mm. They are NaN outside the solid."""
        if self.on_mesh:
            return self.on_mesh.temperature_at(points, self.model.accuracy.snap)
        assert self.profile
        return temperatures_at(self.profile, points[:, 0] / 1000)
