"""What a surface sees of an EPW file's sun and sky."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from coldbridge.climate.epw import read_epw, read_site
from coldbridge.climate.record import Record
from coldbridge.climate.sun import on_plane, sun_path
from coldbridge.i18n import translate
from coldbridge.reading.text import file_error
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS


def sun_on_plane(path: Path, azimuth: float, tilt: float) -> Record:
    """W/m². Degrees: south is 180, and a wall's tilt is 90."""
    total, *parts = (read_epw(path, name) for name in ("global-horizontal", "direct-normal", "diffuse-horizontal"))
    if not (site := read_site(path)):
        message = "the sun's position needs a first line LOCATION,… that ends in latitude, longitude, zone, elevation"
        raise file_error(path, message, 1)
    assert total.start
    sun, warnings = sun_path(site, total.start, total.times), [*total.warnings]
    direct, diffuse = (np.interp(total.times, part.times, part.values) for part in parts)
    if total.values[sun.zenith > 100].sum() > 0.01 * total.values.sum():
        warnings.append(
            translate(
                "{0}: the sun shines by night; check the longitude and the time zone in its first line.", path.name
            )
        )
    warnings += [warning for part in parts for warning in part.warnings if warning not in warnings]
    values = on_plane(sun, direct, diffuse, total.values, azimuth, tilt)
    return replace(total, values=values, warnings=tuple(warnings), column=translate("sun on the plane"))


def sky_temperature(path: Path, tilt: float) -> Record:
    """°C, of all that a plane of this tilt sees: the sky, and the ground at the air's temperature."""
    infrared, air = read_epw(path, "infrared"), read_epw(path, "dry-bulb")
    share = (1 + np.cos(np.radians(tilt))) / 2
    ground = (np.interp(infrared.times, air.times, air.values) + ZERO_CELSIUS) ** 4
    kelvins = (share * infrared.values / STEFAN_BOLTZMANN + (1 - share) * ground) ** 0.25
    return replace(infrared, values=kelvins - ZERO_CELSIUS, column=translate("sky"))
