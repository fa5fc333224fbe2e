"""The sun's position in the sky and its irradiance on a plane, from pvlib."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.deferred import Deferred

pandas, pvlib = Deferred("pandas"), Deferred("pvlib")

GROUND_REFLECTANCE = 0.2
"""The conventional albedo of ground without snow."""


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
