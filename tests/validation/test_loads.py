"""Radiation that the projection carries, against plain stepping; sources in time and a run's totals, by hand."""

import numpy as np
import pytest
from builders import AIRS, ROOT, case_of, slab

import coldbridge

SHEET = {"conductivity": 400, "density": 8000, "specific_heat": 500}
FILM = {"temperature": 20, "heat_transfer_coefficient": 10}


def test_carried_radiation_agrees_with_stepping():
    case = coldbridge.load_case(ROOT / "cases/dark-panel.toml").with_values(
        {
            "accuracy": {"estimate": False},
            "transient.duration": "1 d",
            "transient.report_at": [f"{hour} h" for hour in range(3, 25, 3)],
        }
    )
    carried = coldbridge.run(case).transient
    stepped = coldbridge.run(
        case.with_values({"transient.scheme": "crank-nicolson", "transient.time_step": 60})
    ).transient
    assert carried.method == "projection"
    for side, own in carried.environments.items():
        other = stepped.environments[side]
        assert own.min_surface_temperature == pytest.approx(other.min_surface_temperature, abs=0.02)
        assert own.max_surface_temperature == pytest.approx(other.max_surface_temperature, abs=0.02)
        assert own.heat == pytest.approx(other.heat, abs=0.003 * np.abs(other.heat).max())


@pytest.mark.parametrize("scheme", [{}, {"scheme": "crank-nicolson", "time_step": 5}])
def test_a_heater_that_ramps_up_beside_a_constant_one(scheme):
    case = coldbridge.Case(
        layers=[{"material": "ramp", "thickness": 2}, {"material": "even", "thickness": 2}],
        materials={
            "ramp": SHEET | {"heat_source": {"times": [0, 2000], "values": [0, 2e5]}},
            "even": SHEET | {"heat_source": 5e4},
        },
        environments={"inside": FILM, "outside": FILM},
        transient={"initial_temperature": 20, "duration": 2000, "report_at": [500, 2000], **scheme},
    )
    results, times, lag = coldbridge.run(case), np.array([500, 2000]), 16000 / 20
    exact = 20 + 100 / 20 * -np.expm1(-times / lag) + 0.2 / 20 * (times + lag * np.expm1(-times / lag))
    assert results.transient.environments["inside"].mean_surface_temperature == pytest.approx(exact, abs=0.01)
    assert results.materials["ramp"].heat_source == 1e5
    assert results.steady.environments["inside"].mean_surface_temperature == pytest.approx(35, abs=0.01)


def test_the_totals_of_two_months(tmp_path):
    """A light wall with R = 1 in all follows the air: 0 °C through January, 30 °C through February."""
    (tmp_path / "air.csv").write_text(
        "time,T\n2023-01-01 00:00,0\n2023-01-31 23:59,0\n2023-02-01 00:00,30\n2023-03-01 00:00,30"
    )
    case = coldbridge.Case(
        layers=[{"material": "foam", "thickness": 20}],
        materials={"foam": {"conductivity": 0.04, "density": 10, "specific_heat": 1000}},
        environments={
            "inside": {"temperature": 20, "surface_resistance": 0.4, "relative_humidity": 70},
            "outside": {"temperature": {"file": tmp_path / "air.csv"}, "surface_resistance": 0.1},
        },
        transient={"initial_temperature": "steady", "duration": "59 d"},
    )
    transient = coldbridge.run(case).transient
    inside = transient.totals["inside"]
    assert inside.loss_by_month == pytest.approx({"2023-01": 20 * 31 * 86400, "2023-02": 0}, abs=5e3)
    assert inside.gain_by_month == pytest.approx({"2023-01": 0, "2023-02": 10 * 28 * 86400}, abs=5e3)
    assert (inside.dew_hours, inside.frost_hours) == pytest.approx((31 * 24, 0), abs=0.1)  # 12 °C against 14.4
    assert inside.max_surface_temperature == pytest.approx(24, abs=0.01)
    assert abs(transient.skin_difference.temperature) >= 10 - 0.01


@pytest.mark.parametrize("below", ["foam", "stone"])
def test_a_floor_that_warms_up_over_its_pipes_has_no_cold_bridge(below):
    floor = {"material": below, "x": [0, 200], "y": [60, 100]}
    pipe = {"environment": "water", "circle": {"centre": [100, 30], "diameter": 12}}
    water = {"temperature": 35, "surface_resistance": 0, "kind": "other"}
    start = {"initial_temperature": 18, "duration": "1 h"}
    case = case_of(
        regions=slab(floor, pipe), environments=AIRS | {"water": water}, transient=start, accuracy={"estimate": False}
    )
    transient = coldbridge.run(case).transient
    face = transient.environments["inside"]
    assert any(
        low < min(high, 20) - 0.6
        for low, high in zip(face.min_surface_temperature, face.max_surface_temperature, strict=True)
    )
    assert not transient.flags  # a pipe can only warm the plain floor
