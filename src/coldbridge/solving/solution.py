"""All that is solved for a case."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from coldbridge.fem.readings import Readings
from coldbridge.physics.layers import Profile
from coldbridge.solving.flanking import Section
from coldbridge.solving.setting import Setting

if TYPE_CHECKING:  # a layered wall needs none of the solvers
    from coldbridge.solving.dynamic import PeriodicResult, TransientResult
    from coldbridge.solving.steady import SteadyResult


@dataclass(frozen=True)
class Solution:
    """Whatever a case does not ask for is None."""

    setting: Setting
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

    @property
    def dimension(self) -> int:
        return self.on_mesh.model.mesh.dimension if self.on_mesh else 1
