"""Interstitial condensation, month by month, by the Glaser method of ISO 13788.

The wall is divided by planes. Vapour diffuses between them in the steady state of each month:

    g = −δ₀·Δp/Δs_d

g is the vapour flux, kg/(m²·s), δ₀ the permeability of still air, p the vapour pressure, Pa, and s_d the
diffusion-equivalent air layer thickness, m. So p is linear in s_d, except at the planes where it reaches the saturation
pressure. There, the difference between the fluxes on the two sides condenses or evaporates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.climate.calendar import MONTH_SECONDS
from coldbridge.climate.signals import Signal
from coldbridge.physics.layers import Wall, steady_profile
from coldbridge.physics.moisture import saturation_pressure
from coldbridge.physics.prescriptions import in_month

AIR_LAYER_SD = 0.01
"""The s_d that the standard gives to an air layer of any thickness, m."""
_AIR_PERMEABILITY = 2e-10
"""The vapour permeability δ₀ of still air, kg/(m·s·Pa)."""
_SUBLAYER_RESISTANCE = 0.25
"""The greatest thermal resistance between two planes, m²·K/W. This rule of the standard is quoted from memory."""
_TIGHT_SD = 1500.0
"""The s_d from which a layer is vapour-tight, m. What two such layers enclose is sealed."""
_SAME_AMOUNT = 1e-9
"""Two amounts are equal if they differ by less than this share, which is round-off."""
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
    remaining: float
    """The condensate twelve months after the start, kg/m², if it goes on to gather. It is 0 if the wall dries out."""
    is_sealed: Booleans
    """Whether each plane lies within vapour-tight layers. Such a plane holds no condensate."""
    neighbours: Integers
    """[plane, 2]: the numbers of the layers before and behind each plane."""

    @property
    def accumulated(self) -> Floats:
        """Return the condensate in all planes at the end of each month, kg/m²."""
        return np.asarray(self.condensate.sum(axis=1))


def moisture_balance(wall: Wall, air_thicknesses: Sequence[float], coolings: Sequence[float]) -> MoistureBalance:
    """Calculate the moisture balance of a wall, given the s_d of each layer in m.

    Both environments need a humidity. Each month has its own steady state, with radiation and without sun.
    `coolings` says by how much each air is taken colder, K, at the same vapour pressure.
    """
    places = _divide_layers(wall)
    interfaces = np.arange(len(wall.slabs) + 1)
    counted = np.multiply(air_thicknesses, [slab.weight for slab in wall.slabs])
    depths = np.interp(places, interfaces, np.cumsum([0, *(slab.thickness for slab in wall.slabs)]))
    air_depths = np.interp(places, interfaces, np.cumsum([0, *counted]))
    months = [_month(wall, month, coolings, places) for month in range(12)]
    saturation = saturation_pressure(np.array([temperatures for temperatures, _ in months]))
    limits = saturation.copy()
    # Vapour above saturation at a face is surface condensation, and does not enter the wall.
    limits[:, [0, -1]] = np.minimum([at_faces for _, at_faces in months], saturation[:, [0, -1]])
    tight = np.flatnonzero(counted >= (1 - _SAME_AMOUNT) * _TIGHT_SD)
    is_sealed = (places > tight.min(initial=len(wall.slabs))) & (places < tight.max(initial=-1) + 1)

    water: Floats = np.zeros(len(depths))
    condenses = np.array([not is_sealed[_corner_planes(air_depths, limit, water)[1:-1]].all() for limit in limits])
    onsets = np.flatnonzero(condenses & ~np.roll(condenses, 1))
    # Of several periods of condensation, start with the one that begins last before the coldest month.
    coldest_month = saturation.min(axis=1).argmin()
    first_month = int(min(onsets, key=lambda month: (coldest_month - month) % 12, default=0))
    held, pressures = np.zeros((2, *saturation.shape)), np.zeros((2, *saturation.shape))
    for year, month in product(range(2), np.roll(np.arange(12), -first_month)):
        planes = _corner_planes(air_depths, limits[month], water)
        pressures[year, month] = np.interp(air_depths, air_depths[planes], limits[month, planes])
        water = np.where(is_sealed, 0, _advance_water(MONTH_SECONDS[month], air_depths, limits[month], water))
        held[year, month] = water
    # One plane may be wet in summer and another in winter. The second year shows whether water gathers.
    first, second = held[:, first_month - 1].sum(axis=1)
    remaining = float(first) if second > (1 + _SAME_AMOUNT) * first else 0.0
    neighbours = _neighbours(wall, places)
    return MoistureBalance(depths, saturation, pressures[0], held[0], first_month, remaining, is_sealed, neighbours)


def _divide_layers(wall: Wall) -> Floats:
    """Return the place of each plane, counted in layers: 1.5 is the middle of the second layer."""
    places = [0.0]
    for index, slab in enumerate(wall.slabs):
        if slab.weight:
            count = 1 if slab.medium.cavity else max(1, math.ceil(slab.resistance / _SUBLAYER_RESISTANCE - 1e-9))
            places += [index + (part + 1) / count for part in range(count)]
    return np.array(places)


def _neighbours(wall: Wall, places: Floats) -> Integers:
    """Return the layers before and behind each plane, passing over contacts. A face has its one layer twice."""
    layers = np.flatnonzero([not slab.is_contact for slab in wall.slabs])
    before, behind = np.searchsorted(layers, places) - 1, np.searchsorted(layers + 1, places, side="right")
    return np.asarray(layers[np.clip([before, behind], 0, len(layers) - 1).T])


def _month(wall: Wall, month: int, coolings: Sequence[float], places: Floats) -> tuple[Floats, list[float]]:
    """Return a month's temperature at each plane, °C, and the vapour pressures of its two airs, Pa."""
    airs, vapour_pressures = [], []
    for side, cooling in zip((wall.inside, wall.outside), coolings, strict=True):
        air = in_month(side, month)
        assert air.humidity
        vapour_pressures.append(air.humidity.mean / 100 * float(saturation_pressure(air.air)))
        airs.append(replace(air, temperature=Signal.constant(air.air - cooling)))
    interfaces = steady_profile(Wall(wall.slabs, *airs)).temperatures
    return np.interp(places, np.arange(len(interfaces)), interfaces), vapour_pressures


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
