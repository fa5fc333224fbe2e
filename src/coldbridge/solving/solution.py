"""All that is solved for a model."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.readings import Readings
from coldbridge.physics.cavities import Cavity
from coldbridge.physics.layers import Profile, Wall
from coldbridge.solving.flanking import FlankingElement, Section
from coldbridge.solving.layered import counted_depth
from coldbridge.solving.model import Model

if TYPE_CHECKING:  # a layered wall needs none of the solvers
    from coldbridge.solving.on_mesh.dynamic import PeriodicResult, TransientResult
    from coldbridge.solving.on_mesh.meshed import Meshed
    from coldbridge.solving.on_mesh.steady import SteadyResult


@dataclass(frozen=True)
class Chamber:
    """A cavity in the steady state, with the number of its part of the mesh."""

    part: int
    material: str
    cavity: Cavity
    is_vented: bool = False


@dataclass(frozen=True)
class Solution:
    """Whatever a model does not ask for is None."""

    model: Model
    start: "Wall | Meshed"
    """What the solvers started from."""
    readings: Readings
    """Of the steady state."""
    profile: Profile | None = None
    """Of layers, or of a panel's clear section."""
    on_mesh: "SteadyResult | None" = None
    transient: "TransientResult | None" = None
    periodic: "PeriodicResult | None" = None
    clear: Readings | None = None
    """Of a panel without its bridges."""
    joint_alone: Readings | None = None
    without_fasteners: Readings | None = None
    with_mould_film: Readings | None = None
    """With the surface resistance that the checks on moisture prescribe."""
    flanking: list[Section] = field(default_factory=list)
    plains: list[FlankingElement] = field(default_factory=list)
    """The layered sections that a 2D detail's cut planes show."""
    baseline_slopes: dict[str, float] = field(default_factory=dict)
    """For each material with a tolerance: ∂/∂ ln λ of the flanking sections' sum."""

    @property
    def dimension(self) -> int:
        return self.on_mesh.meshed.mesh.dimension if self.on_mesh else 1

    def temperature_at(self, points: Floats) -> Floats:
        """Of the steady state, °C, at [point, axis] in mm; NaN outside the solid."""
        if self.on_mesh:
            return self.on_mesh.temperature_at(points, self.model.accuracy.snap)
        assert self.profile
        deepest = counted_depth(self.profile.wall) + 1e-9
        return np.array([self.profile.at(y) if -1e-9 <= y <= deepest else np.nan for y in points[:, 0] / 1000])

    @property
    def chambers(self) -> list[Chamber]:
        """The cavities of a mesh, or the still air layers of a wall."""
        if self.on_mesh:
            names = self.on_mesh.meshed.mesh.materials
            return [Chamber(found.part, names[found.part], found.cavity) for found in self.on_mesh.cavities]
        if not self.profile:
            return []
        slabs = zip(self.profile.wall.slabs, pairwise(self.profile.temperatures.tolist()), strict=True)
        return [
            Chamber(part, slab.medium.name, Cavity(slab.thickness, math.inf, walls), is_vented=slab.weight < 1)
            for part, (slab, walls) in enumerate(each for each in slabs if each[0].weight)
            if slab.medium.cavity and not slab.air_flow
        ]
