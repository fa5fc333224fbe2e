"""Extremes, limits, hours and frost between the rows of a run, against exact solutions."""

import math

import numpy as np
import pytest
from builders import AIRS, ROOT, case_of, layers, slab
from scipy.optimize import brentq
from scipy.special import erfcx

from coldbridge import load_case, run
from coldbridge.output.summary import summarise

DAY = 86400
EFFUSIVITY, DIFFUSIVITY = math.sqrt(1 * 2e6), 1 / 2e6
"""Of the stone."""
THICK_STONE = {"layers": {"layers": layers(("stone", 3000))}, "regions": {"regions": slab(width=20, depth=300)}}


def airs(inside=None, outside=None):
    still = {"temperature": 20, "heat_transfer_coefficient": 10}
    return {"inside": still | (inside or {}), "outside": still | (outside or {})}


def surface_after_a_step(time):
    """The share of a step in the air that the face of a half space has followed (Carslaw and Jaeger, 2.7)."""
    return 1 - erfcx(10 * np.sqrt(np.maximum(time, 0)) / EFFUSIVITY)


@pytest.mark.parametrize("duration", [3600, 400 * DAY])
@pytest.mark.parametrize("geometry", THICK_STONE)
def test_a_limit_is_met_at_the_same_time_in_a_run_of_any_length(geometry, duration):
    transient = {"initial_temperature": 20, "duration": duration, "reach": {"outside": 18}}
    results = run(
        case_of(**THICK_STONE[geometry], environments=airs(outside={"temperature": -20}), transient=transient)
    )
    exact = brentq(lambda time: surface_after_a_step(time) - 2 / 40, 1, 3600)
    assert abs(results["transient.reach.outside"] - exact) <= results["transient.error.reach.outside"] <= 0.03 * exact


@pytest.mark.parametrize("duration", [DAY, 400 * DAY])
def test_a_probe_peaks_after_a_pulse_between_two_rows(duration):
    """A pulse Q on a half space peaks at the depth x after x²/2a, at Q·√(2/πe)/(ρc·x)."""
    pulse = {"heat_flux": {"times": [999, 1000, 1001], "values": [0, 1e6, 0]}}
    case = case_of(
        layers=layers(("stone", 3000)),
        environments={"inside": pulse, "outside": airs()["outside"]},
        probes={"deep": [50]},
        transient={"initial_temperature": "steady", "duration": duration},
    )
    results = run(case)
    peak = results["transient.probe_extremes.deep"]
    exact = 20 + 1e6 * math.sqrt(2 / (math.pi * math.e)) / (2e6 * 0.05)
    assert peak["max_temperature"] == pytest.approx(exact, abs=results["transient.error.temperature"])
    assert peak["hottest_time"] == pytest.approx(1000 + 0.05**2 / (2 * DIFFUSIVITY), rel=0.02)
    assert (peak["min_temperature"], peak["coldest_time"]) == (pytest.approx(20), 0)


def test_hours_of_dew_follow_a_ramp_of_the_humidity_alone():
    """The face stays at 20 − 30·0.13/0.27 °C. The dew point is not linear in the humidity."""
    humidity = {"times": [0, 1000 * DAY], "values": [1, 99]}
    environments = AIRS | {"inside": AIRS["inside"] | {"relative_humidity": humidity}}
    transient = {"initial_temperature": "steady", "duration": 1000 * DAY}
    results = run(case_of(layers=layers(("stone", 100)), environments=environments, transient=transient))
    saturation = [610.5 * math.exp(17.269 * face / (237.3 + face)) for face in (20 - 30 * 0.13 / 0.27, 20)]
    exact = 24_000 * (99 - 100 * saturation[0] / saturation[1]) / 98
    assert results["transient.totals.inside.dew_hours"] == pytest.approx(exact, abs=1)


@pytest.mark.parametrize(
    "specific_heat", [1000, {"temperatures": [-50, 50], "values": [1000, 1000.001]}], ids=["linear", "stepped"]
)
def test_frost_goes_as_deep_as_the_yearly_wave_of_a_settled_cycle(specific_heat):
    """The amplitude falls as exp(−x·√(ω/2a)), and frost ends where it equals the mean."""
    wave = {"temperature": {"mean": 5, "amplitude": 15, "period": 365 * DAY}, "surface_resistance": 0}
    case = case_of(
        layers=layers(("soil", 20_000)),
        materials={"soil": {"conductivity": 1, "density": 2000, "specific_heat": specific_heat}},
        environments={"inside": {"temperature": 5, "surface_resistance": 0, "kind": "other"}, "outside": wave},
        transient={"initial_temperature": "cycle", "duration": 365 * DAY},
    )
    results = run(case)
    exact = 1000 * math.log(15 / 5) / math.sqrt(math.pi / (365 * DAY * DIFFUSIVITY))
    assert abs(results["transient.frost_depth"] - exact) <= results["transient.error.frost_depth"] <= 0.02 * exact
    assert results["transient.stored_heat"][-1] == pytest.approx(0, abs=0.005 * max(results["transient.stored_heat"]))


def test_a_limit_within_the_error_of_the_last_temperature_draws_a_warning():
    transient = {"initial_temperature": 20, "duration": 30 * DAY, "reach": {"inside": 20 - 30 * 0.13 / 0.27}}
    assert run(case_of(layers=layers(("stone", 100)), transient=transient))["warning_codes"] == ["limit-within-error"]


@pytest.mark.parametrize("estimate", [True, False])
def test_a_named_scheme_warns_of_a_load_between_its_steps(estimate):
    heater = {"heat_flux": {"times": [600, 660, 2400, 2460], "values": [0, 1000, 1000, 0]}}
    transient = {"initial_temperature": "steady", "duration": DAY, "scheme": "crank-nicolson", "time_step": 3600}
    case = case_of(
        layers=layers(("stone", 100)), environments=airs(heater), transient=transient, accuracy={"estimate": estimate}
    )
    assert "step-passes-over-load" in run(case)["warning_codes"]


@pytest.mark.parametrize(("time_step", "codes"), [(1800, ["step-too-long"]), (5, [])])
def test_the_stated_error_holds_that_of_a_named_scheme(time_step, codes):
    scheme = {"scheme": "backward-euler", "time_step": time_step, "report_at": [3600, 7200]}
    transient = {"initial_temperature": 20, "duration": 7200} | scheme
    case = case_of(layers=layers(("stone", 600)), environments=airs(outside={"temperature": -20}), transient=transient)
    results = run(case)
    exact = 20 - 40 * surface_after_a_step(np.array([3600, 7200]))
    faces = results["transient.environments.outside.min_surface_temperature"]
    assert faces == pytest.approx(exact, abs=results["transient.error.temperature"])
    assert results["warning_codes"] == codes


@pytest.mark.parametrize("source", [{}, {"heat_source": 1000}])
def test_a_contact_between_layers_stores_nothing(source):
    """The steel is one lump, which loses heat through the contact alone to a face that stays at 0 °C."""
    case = case_of(
        layers=layers(("lump", 10), ("sink", 1)),
        materials={
            "lump": {"conductivity": 1e4, "density": 8000, "specific_heat": 500} | source,
            "sink": {"conductivity": 1e4, "density": 1, "specific_heat": 1},
        },
        contacts=[{"between": ["lump", "sink"], "resistance": 0.05}],
        environments={"inside": {"heat_flux": 0}, "outside": {"temperature": 0, "surface_resistance": 0}},
        transient={"initial_temperature": 15, "duration": 7 * DAY, "report_at": [2000]},
    )
    last = 0.05 * 0.01 * source.get("heat_source", 0)
    face = run(case)["transient.environments.inside.mean_surface_temperature"][0]
    assert face == pytest.approx(last + (15 - last) / math.e, abs=0.005)


def test_mould_counts_while_the_air_is_set_back_below_the_wall():
    """Saturated air at 19 °C is over 80 % at any surface below 22.6 °C."""
    setback = {"temperature": {"times": [0, 1], "values": [20, 19]}, "relative_humidity": 100}
    case = case_of(
        layers=layers(("stone", 1000)),
        environments=airs(setback, {"temperature": 10}),
        transient={"initial_temperature": 20, "duration": 3600},
    )
    assert [flag["hours"] for flag in run(case)["transient.flags"] if flag["kind"] == "mould"] == [pytest.approx(1)]


@pytest.mark.parametrize(("name", "codes"), [("moving-air", []), ("ventilated-wall", ["ventilation-in-time"])])
def test_a_wall_with_flowing_air_runs_through_time(name, codes):
    case = load_case(ROOT / "cases" / f"{name}.toml")
    results = run(case.with_values({"transient": {"initial_temperature": 20, "duration": DAY}}))
    assert results["warning_codes"] == codes
    assert any(section.title.startswith("Transient") for section in summarise(results).sections)


@pytest.mark.parametrize("geometry", THICK_STONE)
def test_a_slight_pulse_on_a_thick_wall_is_not_missed_by_both_orders(geometry):
    """A ramp of flux of the slope s warms a face by 4·s·t^1.5/(3·b·√π), and a triangular pulse is a sum of ramps."""
    pulse = {"heat_flux": {"times": [999, 1000, 1001], "values": [0, 150, 0]}}
    environments = {"inside": pulse, "outside": airs()["outside"]}
    transient = {"initial_temperature": "steady", "duration": DAY}
    results = run(case_of(**THICK_STONE[geometry], environments=environments, transient=transient))
    times = np.linspace(1, 2, 1001)
    rises = 4 / 3 * 150 / (EFFUSIVITY * math.sqrt(math.pi)) * (times**1.5 - 2 * (times - 1) ** 1.5)
    peak = results["transient.totals.inside.max_surface_temperature"]
    assert peak == pytest.approx(20 + rises.max(), abs=results["transient.error.temperature"])
    assert results["transient.error.temperature"] <= 0.02
