"""Flags: where and when a surface has a cold bridge, condensation, frost or a risk of mould."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.plain import steady_plain_surface
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.fem.readings import Patch
from coldbridge.physics.moisture import critical_temperature
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts
from coldbridge.results.verdicts import FLAG_KINDS, ComparedWith, FlagKind

_COLDER_THAN_AIR, _COLDER_THAN_CLEAR = 1e-6, 1e-3
"""K. A surface is flagged only where it is colder than its own air by more than round-off. Where two airs are almost
equal, a cold bridge must still be colder than the clear section by more than the noise of the solve."""
_SPECK, _SHALLOW = 1.0, 0.01
"""A cold bridge is judged not to matter if it is smaller than 1 mm (or mm² in 3D), or if it passes its threshold by
less than 0.01 K, which is half the default tolerance in 2D."""


@dataclass(frozen=True)
class Flag:
    """One connected patch of a surface that lies below a threshold, in °C."""

    kind: FlagKind
    environment: str
    threshold: float
    patch: Patch
    compared_with: ComparedWith | None = None

    def figures(self) -> verdicts.Flag:
        corners = self.patch.shapes.reshape(-1, self.patch.shapes.shape[2])
        return verdicts.Flag(
            kind=self.kind,
            environment=self.environment,
            at=self.patch.at.round(4),
            extent=self.patch.extent,
            temperature=self.patch.temperature,
            threshold=self.threshold,
            bounds=np.round([corners.min(axis=0), corners.max(axis=0)], 4),
            compared_with=self.compared_with,
        )


def flag_thresholds(
    limits: Thresholds, sides: Sides, name: str, times: Floats | None, clear: Floats | float, error: float = 0.0
) -> dict[FlagKind, Floats]:
    """Return the surface temperature, °C, below which each kind of flag holds, at some times or in the steady state.

    `clear` is the temperature of the surface away from any bridge, and `error` is how far off it may be, K.
    Where a flag cannot hold, its threshold is −∞.
    """
    condition, difference = sides.conditions[name], sides.excess_temperature(name, times)
    assert condition.temperature
    air = condition.temperature.at(times)
    # Under sun or over a pipe, the warmest point does not stand for the clear section.
    bridged = np.minimum(clear, air) - np.maximum(limits.cold_bridge / 100 * difference, _COLDER_THAN_CLEAR + error)
    below: dict[FlagKind, Floats] = {
        "sub-zero-surface": np.where(air > limits.sub_zero_surface, limits.sub_zero_surface, -np.inf),
        "cold-bridge": np.where(difference > 0, bridged, -np.inf),
    }
    if condition.humidity:
        # Both hold at the threshold itself.
        below["condensation"] = critical_temperature(air, condition.humidity.at(times), 100.0) + 1e-9
        below["mould"] = critical_temperature(air, condition.humidity.at(times), limits.mould) + 1e-9
    highest = np.where(sides.can_be_flagged(name, times), air - _COLDER_THAN_AIR, -np.inf)
    thresholds = {kind: np.minimum(below[kind], highest) for kind in FLAG_KINDS if kind in below}
    if times is not None and "mould" in below and name in sides.judged:
        # In a night setback a wall is warmer than its air, and may be damp all the same.
        thresholds["mould"] = np.where(np.isfinite(highest), below["mould"], -np.inf)
    return thresholds


def steady_flags(limits: Thresholds, solution: ComparedSolution) -> Iterator[Flag]:
    """Yield the flags of each environment, the gravest kinds first. Dew and frost count however slight they are."""
    for name in solution.model.sides.flagged:
        compared_with = steady_plain_surface(solution, name).compared_with
        for kind, threshold in _steady_thresholds(limits, solution, name).items():
            for patch in solution.readings.patches_below(name, threshold):
                is_speck = patch.extent is not None and patch.extent < _SPECK
                if kind != "cold-bridge" or not (is_speck or threshold - patch.temperature < _SHALLOW):
                    yield Flag(kind, name, threshold, patch, compared_with if kind == "cold-bridge" else None)


def _steady_thresholds(limits: Thresholds, solution: ComparedSolution, name: str) -> dict[FlagKind, float]:
    clear = steady_plain_surface(solution, name).temperature
    return {
        kind: float(value) for kind, value in flag_thresholds(limits, solution.model.sides, name, None, clear).items()
    }


def flags_at_strands(limits: Thresholds, solution: ComparedSolution, raised: Collection[str]) -> Iterator[FlagKind]:
    """Yield the kinds of flag that a homogenised sheet does not raise, but its real strands probably would."""
    for name in solution.model.sides.judged:
        if solution.on_mesh and (colder := solution.on_mesh.colder_at_strands(name, solution.model.materials)):
            lowest = solution.readings.surfaces[name].lowest - colder + _SHALLOW
            below = _steady_thresholds(limits, solution, name)
            yield from (kind for kind, threshold in below.items() if lowest < threshold and kind not in raised)
