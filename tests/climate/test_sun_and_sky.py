"""On a day at the equator at the equinox, when the sun rises due east and passes through the zenith."""

import numpy as np
import pytest

import coldbridge
from coldbridge.climate.files import read_signal
from coldbridge.errors import CaseError

# At 1.85° east of its zone's meridian the equation of time cancels on 21 March.
EQUATOR = "LOCATION,Nowhere,,,made up,0,0.0,31.85,2.0,0"
ANGLES = np.radians(15 * (np.arange(24) + 0.5 - 12))
UP = np.cos(ANGLES) > 0


@pytest.fixture
def file(tmp_path):
    def file(location=EQUATOR, night=0):
        cells = [
            f"{800 * np.cos(angle):.1f},800,0" if up else f"{night},{night},{night}"
            for angle, up in zip(ANGLES, UP, strict=True)
        ]
        rows = [f"2005,3,21,{hour},0,?,20,1,50,1e5,0,0,300,{sun}" + ",9" * 19 for hour, sun in enumerate(cells, 1)]
        (tmp_path / "day.epw").write_text("\n".join([location, *rows]))
        return tmp_path / "day.epw"

    return file


@pytest.mark.parametrize(("azimuth", "tilt"), [(90, 90), (270, None), (270, 30), (None, 0)])
@pytest.mark.parametrize("night", [0, 9999])
def test_sun_on_a_plane_follows_the_cosine_law(file, azimuth, tilt, night):
    signal = read_signal(file(night=night), None, "irradiance", "sun", azimuth=azimuth, tilt=tilt)
    slope = np.radians(90 if tilt is None else tilt)
    direct = np.cos(ANGLES + (slope if azimuth == 90 else -slope)).clip(0)
    ground = 0.2 * np.cos(ANGLES) * (1 - np.cos(slope)) / 2
    assert signal.at(1800 + 3600.0 * np.arange(24)) == pytest.approx(800 * UP * (direct + ground), abs=3)
    assert signal.warnings == ()


def test_a_wrong_time_zone_is_noticed(file):
    signal = read_signal(file(EQUATOR.replace(",2.0,", ",-2.0,")), None, "irradiance", "sun", azimuth=180)
    assert signal.warnings[0].code == "sun-at-night"


@pytest.mark.parametrize(("tilt", "share"), [(None, 1), (90, 0.5), (180, 0)])
def test_a_plane_sees_its_share_of_sky(file, tilt, share):
    signal = read_signal(file(), "sky", "radiant-temperature", "key", tilt=tilt)
    assert 5.670374e-8 * (signal.mean + 273.15) ** 4 == pytest.approx(share * 300 + (1 - share) * 418.766, rel=1e-5)


def test_only_a_radiant_temperature_may_take_the_sky(file):
    with pytest.raises(CaseError, match=r"choose from: dry-bulb$"):
        read_signal(file(), "sky", "temperature", "key")


@pytest.mark.parametrize(
    ("location", "keys", "message"),
    [
        ("LOCATION,Nowhere", {"azimuth": 180}, "latitude, longitude"),
        (EQUATOR, {"tilt": 90}, "needs the azimuth"),
        (EQUATOR, {"azimuth": 180, "column": "direct-normal"}, "without a column"),
    ],
)
def test_refusals(file, location, keys, message):
    sun = {"absorptance": 1, "irradiance": {"file": file(location), **keys}}
    airs = {"inside": {}, "outside": {"sun": sun}}
    case = coldbridge.Case(
        layers=[{"material": "board", "thickness": 50}],
        materials={"board": {"conductivity": 1}},
        environments={name: {"temperature": 20, "surface_resistance": 0.1, **more} for name, more in airs.items()},
    )
    with pytest.raises(CaseError, match=message):
        coldbridge.run(case)


@pytest.mark.parametrize(("zone", "minutes"), [("2.5", "+30 min"), ("1.5", "-30 min")])
def test_a_clock_that_is_a_little_off_is_noticed(file, zone, minutes):
    (warning,) = read_signal(file(EQUATOR.replace("2.0", zone)), None, "irradiance", "sun", azimuth=90).warnings
    assert (warning.code, minutes in warning, "zone of 2.0" in warning) == ("sun-off-clock", True, True)


@pytest.mark.parametrize("offset", [-0.83, -0.2])
def test_pvgis_states_the_moment_of_its_sun_in_utc(file, offset):
    # This far east, the sun at n + offset h UTC stands where the file has it: at n − 0.5 h of solar time.
    header = (
        f"LOCATION,unknown,-,,,,0.0,{1.85 - 15 * (offset + 0.5)},1,0\nCOMMENTS 2,Irradiance Time Offset (h):{offset}"
    )
    signal = read_signal(file(header), None, "irradiance", "sun", azimuth=90)
    expected = 800 * UP * ((-np.sin(ANGLES)).clip(0) + 0.1 * np.cos(ANGLES))
    assert (signal.at(3600 * (np.arange(1, 25) + offset)), signal.warnings) == (pytest.approx(expected, abs=3), ())
