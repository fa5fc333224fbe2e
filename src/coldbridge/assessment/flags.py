"""Where a warm side bridges, sweats, freezes or grows mould, and when."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.readings import Patch
from coldbridge.physics.moisture import critical_temperature
from coldbridge.solving.setting import Setting
from coldbridge.solving.solution import Solution


@dataclass(frozen=True)
class Flag:
    """One connected patch that lies below a threshold, °C."""

    kind: str
    environment: str
    threshold: float
    patch: Patch

    def figures(self) -> dict[str, Any]:
        corners = self.patch.shapes.reshape(-1, self.patch.shapes.shape[2])
        return {
            "kind": self.kind,
            "environment": self.environment,
            "at": self.patch.at.round(4),
            "extent": self.patch.extent,
            "temperature": self.patch.temperature,
            "threshold": self.threshold,
            "bounds": np.round([corners.min(axis=0), corners.max(axis=0)], 4),
        }


def thresholds(setting: Setting, name: str, times: Floats | None, clear: Floats | float) -> dict[str, Floats]:
    """The surface temperature below which each kind of flag holds, at some times or in the steady state.

    `clear` is the temperature of the surface away from any bridge.
    """
    limits, condition = setting.case.flags, setting.conditions[name]

    def value(signal: Any) -> Floats:
        return np.asarray(signal.mean if times is None else signal.at(times))

    air = value(condition.temperature)
    difference = air - np.min([value(setting.conditions[other].temperature) for other in setting.airs], axis=0)
    if times is not None:
        # Under sun the warmest point is the bridge itself, and no stand-in for the clear section.
        clear = np.minimum(clear, air)
    found = {
        "sub-zero-surface": np.where(air > limits.sub_zero_surface, limits.sub_zero_surface, -np.inf),
        "cold-bridge": np.where(
            difference > 0, clear - np.maximum(limits.cold_bridge / 100 * difference, 1e-3), -np.inf
        ),
    }
    if condition.humidity:
        # Both hold at the threshold itself.
        for kind, surface_humidity in (("condensation", 100.0), ("mould", limits.mould)):
            found[kind] = critical_temperature(air, value(condition.humidity), surface_humidity) + 1e-9
    if name not in setting.warm_sides:
        # A room may be the warm side for only part of a run. The weather's side is not flagged each warm afternoon.
        is_warm = (difference > 0) & (name != "outside")
        found = {kind: np.where(is_warm, threshold, -np.inf) for kind, threshold in found.items()}
    return {kind: found[kind] for kind in ("sub-zero-surface", "condensation", "mould", "cold-bridge") if kind in found}


def steady_flags(solution: Solution) -> list[Flag]:
    """The gravest kinds first."""
    flags = []
    for name in solution.setting.warm_sides:
        clear = solution.readings.surfaces[name].highest
        if solution.clear and name in solution.clear.surfaces:
            clear = solution.clear.surfaces[name].lowest
        for kind, threshold in thresholds(solution.setting, name, None, clear).items():
            patches = solution.readings.patches_below(name, float(threshold))
            flags += [Flag(kind, name, float(threshold), patch) for patch in patches]
    return flags


def flags_in_time(setting: Setting, name: str, times: Floats, lowest: Floats, highest: Floats) -> list[dict[str, Any]]:
    """When each kind of flag first holds, s, and for how many hours in all; linear between the times."""
    found = []
    for kind, threshold in thresholds(setting, name, times, highest).items():
        margin = lowest - threshold
        if not (holds := margin < 0).any():
            continue
        # Where a flag cannot hold at one end of an interval, it changes half way.
        before = np.where(np.isfinite(margin[:-1]), margin[:-1], np.minimum(np.abs(margin[1:]), 1e6))
        after = np.where(np.isfinite(margin[1:]), margin[1:], np.abs(before))
        share = (np.maximum(-before, 0) + np.maximum(-after, 0)) / np.maximum(np.abs(before) + np.abs(after), 1e-300)
        first = int(holds.argmax())
        start = times[first] - share[first - 1] * (times[first] - times[first - 1]) if first else 0.0
        found.append({"kind": kind, "environment": name, "first_time": start, "hours": share @ np.diff(times) / 3600})
    return found
