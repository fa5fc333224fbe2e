"""Interstitial condensation, month by month, by the Glaser method of ISO 13788.

The wall is divided by planes. Vapour diffuses between them in the steady state of each month:

    g = −δ₀·Δp/Δs_d

g is the vapour flux, kg/(m²·s), δ₀ the permeability of still air, p the vapour pressure, Pa, and s_d the
diffusion-equivalent air layer thickness, m. So p is linear in s_d, except at the planes where it reaches the saturation
pressure. There, the difference between the fluxes on the two sides condenses or evaporates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import MONTH_SECONDS
from coldbridge.physics.layers import Profile
from coldbridge.physics.moisture import saturation_pressure

AIR_LAYER_SD = 0.01
"""The s_d that the standard gives to an air layer of any thickness, m."""
_AIR_PERMEABILITY = 2e-10
"""The vapour permeability δ₀ of still air, kg/(m·s·Pa)."""
_SUBLAYER_RESISTANCE = 0.25
"""The greatest thermal resistance between two planes, m²·K/W. This rule of the standard is quoted from memory."""
_DRY_SHARE = 1e-12
"""A plane is dry when less than this share of its water remains after a step. The remainder is round-off."""


@dataclass(frozen=True)
class MoistureBalance:
    """The moisture balance of a year. Rows are the months from January, and columns the planes from the first face."""

    depths: Floats
    """The depth of each plane, m."""
    saturation: Floats
    """The saturation pressure, Pa."""
    pressures: Floats
    """The vapour pressure, Pa."""
    condensate: Floats
    """The condensate at the end of the month, kg/m²."""
    first_month: int
    """The month in which the balance starts with a dry wall. January is 0."""

    @property
    def accumulated(self) -> Floats:
        """Return the condensate in all planes at the end of each month, kg/m²."""
        return np.asarray(self.condensate.sum(axis=1))

    @property
    def remaining(self) -> float:
        """Return the condensate that remains twelve months after the start, kg/m²."""
        return float(self.accumulated[self.first_month - 1])


def moisture_balance(profile: Profile, air_thicknesses: Sequence[float]) -> MoistureBalance:
    """Calculate the moisture balance of a wall, given the s_d of each layer in m.

    Both environments need a humidity. Sun and radiation to the sky are left out.
    """
    depths, air_depths, resistances = _divide_layers(profile, air_thicknesses)
    airs, vapour_pressures = [], []
    for side in (profile.wall.inside, profile.wall.outside):
        assert side.temperature and side.humidity
        airs.append(side.temperature.monthly_means_or_mean)
        vapour_pressures.append(side.humidity.monthly_means_or_mean / 100 * saturation_pressure(airs[-1]))
    inside, outside = airs
    shares = (profile.surface_resistances[0] + resistances) / profile.resistance
    saturation = saturation_pressure(inside[:, None] + np.outer(outside - inside, shares))
    limits = saturation.copy()
    # Vapour above saturation at a face is surface condensation, and does not enter the wall.
    limits[:, [0, -1]] = np.minimum(np.transpose(vapour_pressures), saturation[:, [0, -1]])

    water: Floats = np.zeros(len(depths))
    condenses = np.array([len(_corner_planes(air_depths, limit, water)) > 2 for limit in limits])
    onsets = np.flatnonzero(condenses & ~np.roll(condenses, 1))
    # Of several periods of condensation, start with the one that begins last before the coldest month.
    first_month = int(min(onsets, key=lambda month: (outside.argmin() - month) % 12, default=0))
    held, pressures = np.zeros_like(saturation), np.zeros_like(saturation)
    for month in np.roll(np.arange(12), -first_month):
        planes = _corner_planes(air_depths, limits[month], water)
        pressures[month] = np.interp(air_depths, air_depths[planes], limits[month, planes])
        held[month] = water = _advance_water(MONTH_SECONDS[month], air_depths, limits[month], water)
    return MoistureBalance(depths, saturation, pressures, held, first_month)


def _divide_layers(profile: Profile, air_thicknesses: Sequence[float]) -> Floats:
    """Return three rows, each summed from the first face to every plane: thickness, m, s_d, m, and R, m²·K/W."""
    sublayers = [np.zeros(3)]
    for slab, air_thickness in zip(profile.wall.slabs, air_thicknesses, strict=True):
        if slab.weight:
            count = 1 if slab.medium.cavity else max(1, math.ceil(slab.resistance / _SUBLAYER_RESISTANCE - 1e-9))
            sublayers += [np.array([slab.thickness, slab.weight * air_thickness, slab.resistance]) / count] * count
    return np.cumsum(sublayers, axis=0).T


def _corner_planes(air_depths: Floats, limits: Floats, water: Floats) -> Integers:
    """Find the planes at which the vapour pressure equals its limit, the two faces included.

    Against s_d, the pressure is the lower convex hull of the limits, like a taut string below them.
    A plane that holds water is saturated, so the string is tied to it.
    """
    planes = [0]
    for start, end in pairwise([0, *np.flatnonzero(water > 0), len(air_depths) - 1]):
        while start < end:
            ahead = slice(start + 1, end + 1)
            slopes = (limits[ahead] - limits[start]) / (air_depths[ahead] - air_depths[start])
            start = end - int(slopes[::-1].argmin())
            planes.append(start)
    return np.array(planes)


def _advance_water(seconds: float, air_depths: Floats, limits: Floats, water: Floats) -> Floats:
    """Return the condensate in each plane after some time, kg/m². A new step begins whenever a plane dries out."""
    while seconds > 0:
        planes = _corner_planes(air_depths, limits, water)
        rates = np.zeros(len(water))
        rates[planes[1:-1]] = _AIR_PERMEABILITY * np.diff(np.diff(limits[planes]) / np.diff(air_depths[planes]))
        is_drying = (rates < 0) & (water > 0)
        step = min(seconds, (water[is_drying] / -rates[is_drying]).min(initial=np.inf))
        remaining = water + step * rates
        water = np.where(remaining > _DRY_SHARE * water, remaining, 0)
        seconds -= step
    return water
