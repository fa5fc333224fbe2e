"""Transient and periodic fields against exact solutions, and the order of each scheme."""

import numpy as np
import pytest
from builders import AIRS, ROOT, STRIP, case_of, fixed, layers, panel, slab
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import erf

from coldbridge import load_case, run

DIFFUSIVITY, DEPTH = 5e-7, 0.1
WALL = {"layers": layers(("stone", 100))}
GEOMETRIES = [WALL, {"regions": slab(width=50)}, {"regions": slab(width=50, z=[0, 50])}]


def middle(geometry):
    return {"middle": [25, 50, 25][: 3 if "z" in geometry.get("regions", [{}])[0] else 2]}


def quenched(time):
    """The middle of a slab at 20 °C whose faces drop to 0, and the flux through each."""
    odd = 2 * np.arange(400) + 1
    decay = np.exp(-DIFFUSIVITY * (odd * np.pi / DEPTH) ** 2 * time)
    return 80 / np.pi * (decay / odd * (-1) ** (odd // 2)).sum(), -80 / DEPTH * decay.sum()


@pytest.mark.parametrize("geometry", GEOMETRIES, ids=["layers", "2D", "3D"])
def test_quenched_slab_by_the_default_method(geometry):
    times = [300, 1000, 3000]
    transient = {"initial_temperature": 20, "duration": "until-steady", "report_at": times}
    results = run(case_of(**geometry, environments=fixed(0, 0), transient=transient, probes=middle(geometry)))
    temperatures, fluxes = np.transpose([quenched(time) for time in times])
    assert results["transient.times"] == times
    assert results["transient.probes.middle"] == pytest.approx(temperatures, abs=0.02)
    area = results["steady.environments.inside.area"]
    assert results["transient.environments.inside.heat_flow"] == pytest.approx(area * fluxes, rel=3e-3)
    assert results["transient.time_to_steady"] == pytest.approx(
        brentq(lambda t: quenched(t)[0] - 0.1, 1e3, 1e5), rel=5e-3
    )
    assert results["warnings"] == []


@pytest.mark.parametrize(("scheme", "order"), [("backward-euler", 1), ("crank-nicolson", 2)])
def test_order_in_time(scheme, order):
    def error(step):
        transient = {"initial_temperature": 20, "duration": 4000, "scheme": scheme, "time_step": step}
        case = case_of(
            **WALL, environments=fixed(0, 0), transient=transient, probes=middle(WALL), accuracy={"temperature": 1e-4}
        )
        return abs(run(case)["transient.probes.middle"][-1] - quenched(4000)[0])

    errors = np.array([error(step) for step in (200, 100, 50)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(order, abs=0.1)


def test_tr_bdf2_holds_its_tolerance_on_a_nonlinear_slab():
    """With λ and ρc both proportional to 1 + T/20, T + T²/40 diffuses linearly."""
    table = {"temperatures": [0, 20]}
    materials = {
        "stone": {
            "conductivity": table | {"values": [1, 2]},
            "density": 2000,
            "specific_heat": table | {"values": [1000, 2000]},
        }
    }
    times = [300, 1000, 3000]
    transient = {"initial_temperature": 20, "duration": 3000, "report_at": times}
    results = run(
        case_of(**WALL, materials=materials, environments=fixed(0, 0), transient=transient, probes=middle(WALL))
    )
    potential = 1.5 * np.array([quenched(time)[0] for time in times])
    assert results["transient.method"] == "tr-bdf2"
    assert results["transient.probes.middle"] == pytest.approx(20 * (np.sqrt(1 + potential / 10) - 1), abs=0.02)


def test_radiating_sheet_cools_as_one_lump():
    radiating = {"temperature": 20, "heat_transfer_coefficient": 5, "emissivity": 0.8}
    times = [10, 60, 300]
    case = case_of(
        layers=layers(("lump", 2)),
        materials={"lump": {"conductivity": 1e5, "density": 7800, "specific_heat": 450}},
        environments={"inside": radiating, "outside": radiating},
        transient={"initial_temperature": 500, "duration": 300, "report_at": times},
    )

    def rate(_, t):
        return -2 * (5 * (t - 20) + 0.8 * 5.670374e-8 * ((t + 273.15) ** 4 - 293.15**4)) / (7800 * 450 * 0.002)

    exact = solve_ivp(rate, (0, 300), [500], t_eval=times, rtol=1e-10).y[0]
    assert run(case)["transient.environments.inside.mean_surface_temperature"] == pytest.approx(exact, abs=0.02)


def test_melting_front_follows_stefan():
    """Latent heat as a narrow peak of specific heat, in a solid that starts at its melting point."""
    peak = {"temperatures": [0, 0.1, 0.2], "values": [1000, 201_000, 1000]}
    case = case_of(
        layers=layers(("wax", 100)),
        materials={"wax": {"conductivity": 1, "density": 1000, "specific_heat": peak}},
        environments=fixed(20.1, 0),
        transient={"initial_temperature": 0, "duration": 1000, "scheme": "backward-euler", "time_step": 10},
        accuracy={"temperature": 0.5, "heat_flow": 0.02},
    )
    root = brentq(lambda x: x * np.exp(x**2) * erf(x) - 1 / np.sqrt(np.pi), 0.1, 2)
    exact = 2 * 20 * np.sqrt(1000 / (np.pi * 1e-6)) / erf(root)
    assert run(case)["transient.totals.inside.heat"] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("scheme", [None, "backward-euler", "crank-nicolson"])
@pytest.mark.parametrize("outer_film", [0, 0.04])
def test_energy_balances_at_every_step(scheme, outer_film):
    swing = {"times": [0, 600, 1800], "values": [0, -20, 10]}
    environments = AIRS | {"outside": {"temperature": swing, "surface_resistance": outer_film}}
    transient = {"initial_temperature": 0, "duration": 3600} | ({"scheme": scheme, "time_step": 60} if scheme else {})
    series = run(
        case_of(panel=panel(STRIP), environments=environments, transient=transient, accuracy={"estimate": False})
    )
    series = series["transient"]
    sides, times, stored = series["environments"].values(), np.array(series["times"]), np.array(series["stored_heat"])
    assert sum(np.array(side["heat"]) for side in sides) == pytest.approx(stored, abs=1e-6 * np.abs(stored).max())
    # The film's own law, from the surface temperatures, must give the same heat.
    inside = series["environments"]["inside"]
    flows = (20 - np.array(inside["mean_surface_temperature"])) / 0.13
    assert inside["heat_flow"] == pytest.approx(flows, rel=1e-8)
    each_step = flows[1:] if scheme == "backward-euler" else (flows[1:] + flows[:-1]) / 2
    undamped = slice(3, 9) if scheme == "crank-nicolson" else slice(None)
    assert np.diff(inside["heat"])[undamped] == pytest.approx(
        (each_step * np.diff(times))[undamped], rel=1e-8 if scheme else 1e-3
    )


@pytest.mark.parametrize("outside", [-23, {"times": [3600, 3601], "values": [20, -23]}], ids=["start", "later"])
def test_crank_nicolson_does_not_ring_on_thin_steel(outside):
    transient = {"initial_temperature": 20, "duration": "3 h", "scheme": "crank-nicolson", "time_step": 600}
    environments = AIRS | {"outside": {"temperature": outside, "heat_transfer_coefficient": 23}}
    results = run(case_of(panel=panel(), environments=environments, transient=transient))
    assert np.diff(results["transient.environments.outside.mean_surface_temperature"]).max() < 0.01
    assert results["warning_codes"] == ["step-too-long"]  # ten minutes cannot follow the skin, but nothing overshoots


def test_a_field_outside_the_range_of_its_data_draws_a_warning():
    transient = {"initial_temperature": 20, "duration": 2, "scheme": "backward-euler", "time_step": 1}
    results = run(case_of(regions=slab(), environments=fixed(0, 0), transient=transient, accuracy={"estimate": False}))
    assert "leaves the range" in results["warnings"][-1]


@pytest.mark.parametrize("z", [None, [0, 40]], ids=["2D", "3D"])
def test_projection_agrees_with_full_stepping(z):
    """From a field that is no steady state, under a table, a sine and the sun at once."""
    third = {"z": [0, 20]} if z else {}
    regions = slab({"material": "steel", "x": [0, 10], "y": [0, 100], **third}, material="foam", width=60, z=z)
    environments = {
        "inside": AIRS["inside"] | {"temperature": {"mean": 20, "amplitude": 5, "period": 1500}},
        "outside": {
            "temperature": {"times": [0, 400, 1200], "values": [10, -20, 0]},
            "surface_resistance": 0.04,
            "sun": {"absorptance": 0.5, "irradiance": {"times": [800, 1000], "values": [0, 400]}},
        },
    }
    transient = {"initial_temperature": 12, "duration": 1600, "report_at": [200, 400, 1000, 1600]}
    case = case_of(regions=regions, environments=environments, transient=transient, accuracy={"estimate": False})
    projected = run(case)["transient"]
    stepped = run(case.with_values({"transient.scheme": "crank-nicolson", "transient.time_step": 4}))["transient"]
    for side in AIRS:
        for key in ("min_surface_temperature", "max_surface_temperature", "mean_surface_temperature"):
            assert projected["environments"][side][key] == pytest.approx(stepped["environments"][side][key], abs=0.01)
        assert projected["totals"][side]["heat"] == pytest.approx(stepped["totals"][side]["heat"], rel=1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES, ids=["layers", "2D", "3D"])
def test_periodic_response_matches_the_transfer_matrix(geometry):
    wave = (1 + 1j) * np.sqrt(np.pi / (DIFFUSIVITY * 21600))
    cosh, sinh = np.cosh(wave * DEPTH), np.sinh(wave * DEPTH)
    wall = np.array([[1, -0.04], [0, 1]]) @ [[cosh, -sinh / wave], [-wave * sinh, cosh]] @ [[1, -0.13], [0, 1]]
    periodic = run(case_of(**geometry, periodic={"period": "6 h"}))["periodic"]
    assert periodic["transmittance"] == pytest.approx(1 / abs(wall[0, 1]), rel=1e-3)
    assert periodic["decrement_factor"] == pytest.approx(0.27 / abs(wall[0, 1]), rel=1e-3)
    assert periodic["time_shift"] == pytest.approx(np.angle(-wall[0, 1]) % (2 * np.pi) / (2 * np.pi) * 21600, rel=1e-3)
    assert periodic["admittance"]["inside"] == pytest.approx(abs(wall[0, 0] / wall[0, 1]), rel=1e-3)
    assert periodic["admittance"]["outside"] == pytest.approx(abs(wall[1, 1] / wall[0, 1]), rel=1e-3)


def test_a_named_scheme_gets_a_mesh_within_the_default_tolerance():
    scheme = {"transient.scheme": "backward-euler", "transient.time_step": 60}
    error = run(load_case(ROOT / "cases" / "expanded-strip.toml").with_values(scheme))["transient.error"]
    assert 0 < error["temperature"] - error["time_step"] <= 0.02
