"""Interstitial condensation month by month, by ISO 13788 (Glaser's method)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import MONTHS
from coldbridge.physics.layers import Profile
from coldbridge.physics.moisture import saturation_pressure

AIR_LAYER = 0.01
"""s_d, m."""
_PERMEABILITY = 2e-10
"""Of still air, kg/(m·s·Pa)."""
_PART = 0.25
"""The greatest resistance between two planes, m²·K/W. From memory."""


@dataclass(frozen=True)
class Year:
    """Rows are the months from January, and columns the planes from the first face."""

    depths: Floats
    """m"""
    saturation: Floats
    pressures: Floats
    """Pa, like the last."""
    held: Floats
    """At each month's end, kg/m²."""
    first_month: int

    @property
    def accumulated(self) -> Floats:
        return np.asarray(self.held.sum(axis=1))

    @property
    def left(self) -> float:
        """After the twelve months, kg/m²."""
        return float(self.accumulated[self.first_month - 1])


def year_of(profile: Profile, air_thicknesses: Sequence[float]) -> Year:
    """`air_thicknesses` holds each layer's s_d, m. Both airs need a humidity. Sun and sky are left out."""
    steps = []
    for slab, thickness in zip(profile.wall.slabs, air_thicknesses, strict=True):
        count = 1 if slab.medium.cavity else math.ceil(slab.resistance / _PART - 1e-9)
        if slab.weight:
            steps += [np.array([slab.thickness, slab.weight * thickness, slab.resistance]) / max(count, 1)] * max(
                count, 1
            )
    depths, equivalent, resistances = np.cumsum([np.zeros(3), *steps], axis=0).T
    airs, vapours = [], []
    for side in (profile.wall.inside, profile.wall.outside):
        assert side.temperature and side.humidity
        airs.append(side.temperature.each_month)
        vapours.append(side.humidity.each_month / 100 * saturation_pressure(airs[-1]))
    shares = (profile.films[0] + resistances) / profile.resistance
    saturation = saturation_pressure(airs[0][:, None] + np.outer(airs[1] - airs[0], shares))
    ceilings = saturation.copy()
    ceilings[:, [0, -1]] = np.minimum(np.transpose(vapours), saturation[:, [0, -1]])  # any more is dew on the face

    dry: Floats = np.zeros(len(depths))
    condenses = np.array([len(_string(equivalent, ceiling, dry)) > 2 for ceiling in ceilings])
    starts = np.flatnonzero(condenses & ~np.roll(condenses, 1))
    # Of several spells, the one that begins last before the coldest month.
    first = int(min(starts, key=lambda month: (airs[1].argmin() - month) % 12, default=0))
    held, pressures, water = np.zeros_like(saturation), np.zeros_like(saturation), dry
    for month in np.roll(np.arange(12), -first):
        planes = _string(equivalent, ceilings[month], water)
        pressures[month] = np.interp(equivalent, equivalent[planes], ceilings[month, planes])
        held[month] = water = _after(MONTHS[month], equivalent, ceilings[month], water)
    return Year(depths, saturation, pressures, held, first)


def _string(depths: Floats, ceiling: Floats, water: Floats) -> Integers:
    """The planes that the vapour pressure touches: a taut string under the ceiling, tied to it at any water."""
    touched = [0]
    for start, end in pairwise([0, *np.flatnonzero(water > 0), len(depths) - 1]):
        while start < end:
            slopes = (ceiling[start + 1 : end + 1] - ceiling[start]) / (depths[start + 1 : end + 1] - depths[start])
            start = end - int(slopes[::-1].argmin())
            touched.append(start)
    return np.array(touched)


def _after(seconds: float, depths: Floats, ceiling: Floats, water: Floats) -> Floats:
    """The time is split whenever a plane dries out."""
    while seconds > 0:
        planes, rates = _string(depths, ceiling, water), np.zeros(len(water))
        rates[planes[1:-1]] = _PERMEABILITY * np.diff(np.diff(ceiling[planes]) / np.diff(depths[planes]))
        is_drying = (rates < 0) & (water > 0)
        step = min(seconds, (water[is_drying] / -rates[is_drying]).min(initial=np.inf))
        water, seconds = np.where((after := water + step * rates) > 1e-12 * water, after, 0), seconds - step
    return water
