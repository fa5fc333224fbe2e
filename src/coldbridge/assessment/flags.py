"""Where a face bridges, sweats, freezes or grows mould, and when."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.fem.readings import Patch
from coldbridge.physics.moisture import critical_temperature
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts
from coldbridge.results.dynamic import Spell
from coldbridge.results.verdicts import FLAG_KINDS, FlagKind

_COLDER = 1e-6
"""K. A face is judged where it is colder than its own air, by more than round-off."""
_SPECK, _SHALLOW = 1.0, 0.01
"""mm or mm², and K."""


@dataclass(frozen=True)
class Flag:
    """One connected patch that lies below a threshold, °C."""

    kind: FlagKind
    environment: str
    threshold: float
    patch: Patch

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
        )


def thresholds(
    limits: Thresholds, sides: Sides, name: str, times: Floats | None, clear: Floats | float
) -> dict[FlagKind, Floats]:
    """The surface temperature below which each kind of flag holds, at some times or in the steady state.

    `clear` is the temperature of the surface away from any bridge. Where a flag cannot hold it is −∞.
    """
    condition, lead = sides.conditions[name], sides.lead(name, times)
    assert condition.temperature
    air = condition.temperature.at(times)
    # Under sun or over a pipe the warmest point is no stand-in for the clear section.
    clear = np.minimum(clear, air)
    found: dict[FlagKind, Floats] = {
        "sub-zero-surface": np.where(air > limits.sub_zero_surface, limits.sub_zero_surface, -np.inf),
        "cold-bridge": np.where(lead > 0, clear - np.maximum(limits.cold_bridge / 100 * lead, 1e-3), -np.inf),
    }
    if condition.humidity:
        # Both hold at the threshold itself.
        found["condensation"] = critical_temperature(air, condition.humidity.at(times), 100.0) + 1e-9
        found["mould"] = critical_temperature(air, condition.humidity.at(times), limits.mould) + 1e-9
    is_judged = sides.is_judged(name, times)
    return {
        kind: np.where(is_judged, np.minimum(found[kind], air - _COLDER), -np.inf)
        for kind in FLAG_KINDS
        if kind in found
    }


def steady_flags(limits: Thresholds, solution: ComparedSolution) -> Iterator[Flag]:
    """The gravest kinds first."""
    for name in solution.model.sides.flagged:
        for kind, threshold in _steady_thresholds(limits, solution, name).items():
            patches = solution.readings.patches_below(name, threshold)
            yield from (Flag(kind, name, threshold, patch) for patch in patches if _matters(kind, patch, threshold))


def _steady_thresholds(limits: Thresholds, solution: ComparedSolution, name: str) -> dict[FlagKind, float]:
    clear = solution.readings.surfaces[name].highest
    if solution.clear and name in solution.clear.surfaces:
        clear = solution.clear.surfaces[name].lowest
    elif plains := [own.lowest_temperature(name) for own in solution.plains if name in own.between]:
        clear = min(clear, *plains)
    return {kind: float(own) for kind, own in thresholds(limits, solution.model.sides, name, None, clear).items()}


def flags_at_strands(
    limits: Thresholds, solution: ComparedSolution, raised: Collection[FlagKind]
) -> Iterator[FlagKind]:
    """Those that a homogenised sheet does not raise, and its real strands probably would."""
    for name in solution.model.sides.judged:
        if colder := solution.on_mesh and solution.on_mesh.colder_at_strands(name, solution.model.materials):
            lowest = solution.readings.surfaces[name].lowest - colder + _SHALLOW
            found = _steady_thresholds(limits, solution, name)
            yield from (kind for kind, threshold in found.items() if lowest < threshold and kind not in raised)


def _matters(kind: FlagKind, patch: Patch, threshold: float) -> bool:
    """Dew and frost count however slight. A bridge must be more than a speck, and deeper than the error."""
    is_speck = patch.extent is not None and patch.extent < _SPECK
    return kind != "cold-bridge" or not (is_speck or threshold - patch.temperature < _SHALLOW)


def spells(name: str, times: Floats, lowest: Floats, below: dict[FlagKind, Floats]) -> Iterator[Spell]:
    """When the `lowest` first lies below each threshold, and for how long in all; linear between the times."""
    for kind, threshold in below.items():
        margin = lowest - threshold
        if not (holds := margin < 0).any():
            continue
        # Where a flag cannot hold at one end of an interval, it changes half way.
        before = np.where(np.isfinite(margin[:-1]), margin[:-1], np.minimum(np.abs(margin[1:]), 1e6))
        after = np.where(np.isfinite(margin[1:]), margin[1:], np.abs(before))
        share = (np.maximum(-before, 0) + np.maximum(-after, 0)) / np.maximum(np.abs(before) + np.abs(after), 1e-300)
        first = int(holds.argmax())
        start = times[first] - share[first - 1] * (times[first] - times[first - 1]) if first else 0.0
        yield Spell(kind=kind, environment=name, first_time=start, hours=share @ np.diff(times) / 3600)
