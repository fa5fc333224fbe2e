"""The sun's position in the sky and its irradiance on a plane, from pvlib."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.deferred import Deferred

pandas, pvlib = Deferred("pandas"), Deferred("pvlib")

GROUND_REFLECTANCE = 0.2
"""The conventional albedo of ground without snow."""
_CLOCK_SHIFTS = 60.0 * np.arange(-240, 241, 2)
"""The errors of a clock that are tried, in s. A larger one puts sunshine into the night."""
_LEAST_CLOCK_ERROR = 15 * 60
"""s. This much changes the sun on an east or a west wall by about 5 %, as does the choice of a model of the sky."""
_BETTER_FIT = 0.8
"""A shifted clock must leave less than this share of the misfit, or the misfit has another cause. A judgement."""
_LEAST_MISFIT = 0.01
"""A misfit below this share of the direct irradiance may come from rounding alone."""


class Site(NamedTuple):
    """A place in degrees north and east, and the hours by which its standard time is ahead of UTC."""

    latitude: float
    longitude: float
    zone: float


class SunPath(NamedTuple):
    """The sun's apparent position at some moments, in degrees. The azimuth runs from north through east."""

    zenith: Floats
    azimuth: Floats
    day_of_year: Floats


def sun_path(site: Site, start: datetime, times: Floats) -> SunPath:
    """Return the sun's position at times in s after `start`, which is in the site's standard time."""
    # Any year at the same place in the leap cycle will do, and pandas cannot hold them all.
    start = start.replace(year=2000 + start.year % 4)
    moments = pandas.Timestamp(start, tz="UTC") + pandas.to_timedelta(times - 3600 * site.zone, unit="s")
    sun = pvlib.solarposition.get_solarposition(moments, site.latitude, site.longitude)
    return SunPath(sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy(), moments.day_of_year.to_numpy())


def stated_sun_offset(text: str) -> float | None:
    """Return the time from each row to the moment of its irradiance, in s, if a header states it as PVGIS does."""
    match = re.search(r"irradiance time offset \(h\)[:,;\s\"]*([-+−]?[01](?:[.,]\d+)?)(?!\d)", text, re.IGNORECASE)
    return 3600 * float(match[1].replace(",", ".").replace("−", "-")) if match else None


def clock_error(site: Site, sun: SunPath, direct: Floats, beam_on_ground: Floats) -> float:
    """Return the time in s that must be added to a file's clock for its sun to fit, or 0 if it fits as it is.

    On the right clock, global − diffuse = direct·cos(zenith). A shift turns the sun about the Earth's axis.
    """
    is_sunny = direct > 0
    if is_sunny.sum() < 3 or not (beam_on_ground > 0).any():
        return 0.0
    latitude, zenith, azimuth = np.radians(site.latitude), *np.radians([sun.zenith[is_sunny], sun.azimuth[is_sunny]])
    north, east, up = np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)
    to_pole = north * np.cos(latitude) + up * np.sin(latitude)
    to_noon = up * np.cos(latitude) - north * np.sin(latitude)

    def misfit(shift: float) -> float:
        angle = 2 * np.pi * shift / 86400
        height = to_pole * np.sin(latitude) + (to_noon * np.cos(angle) + east * np.sin(angle)) * np.cos(latitude)
        return float(np.linalg.norm(beam_on_ground[is_sunny] - direct[is_sunny] * height.clip(0)))

    best = float(min(_CLOCK_SHIFTS, key=misfit))
    is_clear = max(misfit(best) / _BETTER_FIT, _LEAST_MISFIT * float(np.linalg.norm(direct))) < misfit(0)
    return best if is_clear and abs(best) >= _LEAST_CLOCK_ERROR else 0.0


def irradiance(sun: SunPath, direct: Floats, diffuse: Floats, total: Floats, azimuth: float, tilt: float) -> Floats:
    """Return the irradiance on a plane in W/m², from the direct normal, diffuse horizontal and global horizontal ones.

    E = direct·cos θ + sky + total·ρ·(1 − cos tilt)/2, where θ is the angle of incidence and ρ the ground's reflectance.
    The sky's part follows the anisotropic model of Perez et al. (1990). Angles are in degrees.
    """
    models = pvlib.irradiance
    extraterrestrial = models.get_extra_radiation(sun.day_of_year)
    air_mass = pvlib.atmosphere.get_relative_airmass(sun.zenith)
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = models.perez(tilt, azimuth, diffuse, direct, extraterrestrial, sun.zenith, sun.azimuth, air_mass)
    # Perez's model has no twilight, in which the sky is taken as isotropic.
    sky = np.where((sun.zenith < 90) & np.isfinite(sky), sky, models.isotropic(tilt, diffuse))
    ground = models.get_ground_diffuse(tilt, total, GROUND_REFLECTANCE)
    return np.asarray(models.beam_component(tilt, azimuth, sun.zenith, sun.azimuth, direct) + sky + ground)
