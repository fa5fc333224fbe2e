"""Series that cannot be weather, and logs that need not be."""

import numpy as np
import pytest

import coldbridge

HOURS = np.arange(72)
WAVE = np.sin(2 * np.pi * HOURS / 24)


@pytest.fixture
def run(tmp_path):
    def run(values, side="outside", key="temperature", column="x", unit=None, **more):
        rows = [f"{hour},{value:g}" for hour, value in enumerate(values)]
        (tmp_path / "log.csv").write_text("\n".join([f"time [h],{column}", *rows]), "utf-8")
        series = {"file": tmp_path / "log.csv"} | ({"unit": unit} if unit else {})
        airs = {"inside": {"temperature": 20}, "outside": {"temperature": 0}}
        airs = {name: {"heat_transfer_coefficient": 10, **air} for name, air in airs.items()}
        airs[side] |= {key: {"absorptance": 0.5, "irradiance": series} if key == "sun" else series, **more}
        layers, materials = [{"material": "board", "thickness": 50}], {"board": {"conductivity": 0.04}}
        return coldbridge.run(coldbridge.Case(layers=layers, materials=materials, environments=airs))

    return run


@pytest.mark.parametrize(
    ("values", "options", "advice"),
    [
        ((58 + 8 * WAVE).round(), {}, 'unit = "°F"'),
        ((48 + 5 * WAVE).round(1), {}, 'unit = "°F"'),
        ((275 + 5 * WAVE).round(2), {}, 'unit = "K"'),
        ((-30 + 40 * WAVE).round(), {}, 'unit = "0.1 °C"'),
        ((10 + 30 * WAVE).round(), {}, '"0.1 °C"'),
        ((150 + 60 * WAVE).round(), {}, 'unit = "0.1 °C"'),
        (np.where(HOURS == 30, 99, 5 * WAVE), {}, "codes for missing data"),
        (20 + 12.5 * HOURS, {"kind": "outdoor"}, 'kind = "other"'),
        ((69 + 2 * WAVE).round(), {"side": "inside"}, 'unit = "°F"'),
        (WAVE.clip(0) * 0.8, {"key": "sun"}, 'unit = "kW/m²"'),
        (WAVE.clip(0) * 2800, {"key": "sun"}, 'unit = "kJ/m²"'),
        (20 + 5 * WAVE, {"key": "heat_transfer_coefficient", "column": "wind"}, 'unit = "km/h"'),
    ],
)
def test_the_likely_unit_is_named(run, values, options, advice):
    assert any(advice in warning for warning in run(values, **options).warnings)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (38 + 10 * WAVE, {}),
        (-55 + 5 * WAVE, {}),
        (20 + 12.5 * HOURS, {}),
        (80 + WAVE, {"kind": "other"}),
        (250 + WAVE, {"side": "inside", "column": "Oven"}),
        (180 + WAVE, {"side": "inside"}),
        (70 + WAVE, {"side": "inside", "column": "T [°C]"}),
        (-80 + WAVE, {"side": "inside"}),
        ([20, 100, 120, 120], {}),
        (WAVE.clip(0) * 900, {"key": "sun"}),
    ],
)
def test_extremes_and_appliances_draw_no_warning(run, values, options):
    assert not [warning for warning in run(values, **options).warnings if "log.csv" in warning]


def test_results_say_which_unit_was_taken(run):
    (series,) = run([50] * 3, unit="°F").figures["environments"]["outside"]["series"]
    assert [series[key] for key in ("mean", "unit", "file_unit", "unit_origin")] == [10, "°C", "°F", "case"]
