"""The sun's place in the sky and its light on a plane, by pvlib."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.deferred import Deferred

pandas, pvlib = Deferred("pandas"), Deferred("pvlib")

GROUND_REFLECTANCE = 0.2


@dataclass(frozen=True)
class Site:
    """Degrees north and east, and the hours by which its standard time is ahead of UTC."""

    latitude: float
    longitude: float
    zone: float


@dataclass(frozen=True, eq=False)
class SunPath:
    """At some moments. Degrees, with the azimuth from north over east."""

    zenith: Floats
    azimuth: Floats
    days: Floats
    """Of the year, from 1."""


def sun_path(site: Site, start: datetime, times: Floats) -> SunPath:
    """At these times, s, after a start in the site's standard time."""
    # Any year of the same place in the leap cycle will do, and pandas cannot hold them all.
    start = start.replace(year=2000 + start.year % 4)
    moments: Any = pandas.Timestamp(start, tz="UTC") + pandas.to_timedelta(times - 3600 * site.zone, unit="s")
    found = pvlib.solarposition.get_solarposition(moments, site.latitude, site.longitude)
    return SunPath(found["apparent_zenith"].to_numpy(), found["azimuth"].to_numpy(), moments.day_of_year.to_numpy())


def on_plane(sun: SunPath, direct: Floats, diffuse: Floats, total: Floats, azimuth: float, tilt: float) -> Floats:
    """W/m², from the direct normal and the two horizontal irradiances, with Perez's sky."""
    angles = tilt, azimuth, sun.zenith, sun.azimuth
    models = pvlib.irradiance
    beyond_the_air, air_mass = models.get_extra_radiation(sun.days), pvlib.atmosphere.get_relative_airmass(sun.zenith)
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = models.perez(tilt, azimuth, diffuse, direct, beyond_the_air, sun.zenith, sun.azimuth, air_mass)
    # Perez's model has no twilight, in which the sky is taken as even.
    sky = np.where((sun.zenith < 90) & np.isfinite(sky), sky, models.isotropic(tilt, diffuse))
    ground = models.get_ground_diffuse(tilt, total, GROUND_REFLECTANCE)
    return np.asarray(models.beam_component(*angles, direct) + sky + ground)
