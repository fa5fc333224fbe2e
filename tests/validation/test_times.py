"""When a run is steady and when its flags first hold, against a sheet that cools as one lump."""

import math

import numpy as np
import pytest
from builders import AIRS, case_of, fixed, layers, panel, slab

from coldbridge import run
from coldbridge.meshing.symmetry import SymmetryReduction

FILM = {"heat_transfer_coefficient": 10}
TIME_CONSTANT = 7800 * 450 * 0.002 / 20
DAY = 86400


def sheet(outside, duration, inside=None, **transient):
    """From 20 °C it tends to the mean of the two airs."""
    case = case_of(
        layers=layers(("lump", 2)),
        materials={"lump": {"conductivity": 1e4, "density": 7800, "specific_heat": 450}},
        environments={
            "inside": FILM | {"temperature": 20} | (inside or {}),
            "outside": FILM | {"temperature": outside},
        },
        transient={"initial_temperature": 20, "duration": duration, **transient},
    )
    return run(case)["transient"]


@pytest.mark.parametrize("duration", ["until-steady", 100 * DAY])
@pytest.mark.parametrize("moment", [0, 10 * DAY])
def test_times_follow_a_sudden_change_whenever_it_comes(moment, duration):
    """The table goes on long after its last change."""
    figures = sheet({"times": [moment, moment + 0.01, 50 * DAY], "values": [20, -40, -40]}, duration)
    assert figures["time_to_steady"] - moment == pytest.approx(TIME_CONSTANT * math.log(30 / 0.1), rel=1e-3)
    [frost] = figures["flags"]
    assert frost["first_time"] - moment == pytest.approx(TIME_CONSTANT * math.log(30 / 10), rel=3e-3)


def test_time_to_steady_after_a_slow_ramp():
    lag = 30 / DAY * TIME_CONSTANT
    figures = sheet({"times": [0, DAY], "values": [20, -40]}, 1000 * DAY, steady_within=0.01)
    assert figures["time_to_steady"] - DAY == pytest.approx(TIME_CONSTANT * math.log(lag / 0.01), rel=1e-3)


def test_a_close_time_to_steady_in_a_long_run():
    figures = sheet(-40, 1000 * DAY, steady_within=1e-3)
    assert figures["time_to_steady"] == pytest.approx(TIME_CONSTANT * math.log(30 / 1e-3), rel=1e-3)


@pytest.mark.parametrize(
    "humidity", [{"times": [0, 20 * DAY], "values": [40, 60]}, {"mean": 50, "amplitude": 10, "period": DAY}]
)
def test_humidity_does_not_delay_the_steady_state(humidity):
    figures = sheet(-40, "until-steady", {"relative_humidity": humidity})
    assert figures["time_to_steady"] == pytest.approx(TIME_CONSTANT * math.log(30 / 0.1), rel=1e-3)


def test_a_room_is_flagged_though_it_is_not_the_warmer_side_on_average():
    """The sheet follows 25 + 50·sin(ωt − φ), which is below zero for a third of the cycle."""
    [frost] = sheet({"mean": 30, "amplitude": 100, "period": DAY}, DAY)["flags"]
    assert (frost["kind"], frost["environment"]) == ("sub-zero-surface", "inside")
    assert frost["first_time"] == pytest.approx(7 / 12 * DAY + TIME_CONSTANT, rel=1e-3)
    assert frost["hours"] == pytest.approx(8, rel=3e-3)


def test_the_round_off_of_a_mean_makes_no_warm_side():
    level = {"times": [0, 0.1, 0.7, 3.3], "values": [20.1] * 4}
    for one, other in (AIRS, reversed(AIRS)):
        environments = {one: FILM | {"temperature": level}, other: FILM | {"temperature": 20.1}}
        surfaces = run(case_of(layers=layers(("stone", 100)), environments=environments))["steady.environments"]
        assert not any("temperature_factor" in surface for surface in surfaces.values())


def test_a_duration_between_two_steps_draws_a_warning():
    transient = {"initial_temperature": 20, "duration": 1000, "scheme": "backward-euler", "time_step": 300}
    assert "time-between-steps" in run(case_of(layers=layers(("stone", 100)), transient=transient))["warning_codes"]


def test_a_radiating_wall_at_rest_is_not_refined():
    environments = AIRS | {"outside": AIRS["outside"] | {"temperature": 20, "emissivity": 0.9}}
    transient = {"initial_temperature": 20, "duration": "until-steady"}
    results = run(case_of(panel=panel(), environments=environments, transient=transient))
    assert results["transient.time_to_steady"] == 0
    assert results["transient.unknowns"] == results["steady.mesh.unknowns"]
    assert results["warning_codes"] == ["u-value-undefined"]


def test_a_small_jump_beside_a_large_one_converges():
    """Each face of a thick slab draws ΔT·√(λρc/πt)."""
    transient = {"initial_temperature": 20, "duration": 3600}
    case = case_of(
        regions=slab(width=50, depth=400),
        environments=fixed(22, -23),
        transient=transient,
        accuracy={"max_unknowns": 10_000},
    )
    results = run(case)
    times = np.array(results["transient.times"][1:])
    for side, jump in (("inside", 2), ("outside", -43)):
        exact = 0.05 * jump * np.sqrt(2e6 / (np.pi * times))
        assert results[f"transient.environments.{side}.heat_flow"][1:] == pytest.approx(exact, rel=3e-3)
    assert results["warnings"] == []


def test_projection_needs_few_vectors_for_a_short_run_with_the_iterative_solver(monkeypatch):
    monkeypatch.setattr("coldbridge.fem.linear.choice._DIRECT_BELOW", dict.fromkeys(["brick", "prism"], (0, 0)))
    monkeypatch.setattr("coldbridge.fem.linear.system.System.free_memory", lambda self: None)
    monkeypatch.setattr(
        "coldbridge.solving.on_mesh.meshed.reduce_by_symmetry", lambda mesh: (mesh, SymmetryReduction())
    )
    column = {"material": "stone", "x": [0, 50], "y": [0, 100], "z": [0, 50]}
    case = case_of(
        regions=slab(column, material="foam", z=[0, 200]),
        transient={"initial_temperature": 20, "duration": 10},
        accuracy={"max_unknowns": 8000},
    )
    history = run(case)._outcome.solution.transient.history
    assert history.system.solvers.for_shift().iterations > 0
    assert history.projection.basis.shape[1] < 30


def test_refinement_reaches_the_face_whose_flow_is_in_doubt():
    """The outer air jumps twenty times as far as the inner one, and holds nearly all the error's energy."""
    column = {"material": "stone", "x": [0, 50], "y": [0, 100], "z": [0, 50]}
    outside = {"temperature": {"times": [0, 1], "values": [18, -23]}}
    case = case_of(
        regions=slab(column, material="foam", z=[0, 200]),
        environments=AIRS | {"outside": AIRS["outside"] | outside},
        transient={"initial_temperature": 18, "duration": "until-steady"},
        accuracy={"max_unknowns": 40_000},
    )
    assert run(case)["warnings"] == []


def test_two_fixed_surfaces_that_meet_spoil_no_other_figure():
    case = case_of(
        regions=slab({"environment": "end", "x": [200, 210], "y": [0, 100]}),
        environments=AIRS | {"inside": fixed(20, 0)["inside"], "end": fixed(20, 0)["outside"]},
        transient={"initial_temperature": 20, "duration": "6 h"},
        accuracy={"max_unknowns": 30_000},
    )
    results = run(case)
    for name, temperature in (("inside", 20), ("end", 0)):
        for key in ("min", "mean", "max"):
            series = results[f"transient.environments.{name}.{key}_surface_temperature"]
            assert series[1:] == pytest.approx([temperature] * (len(series) - 1), abs=1e-9)
    assert results["transient.flags"] == []
    assert results["steady.error.heat_flow"] <= 1e-3
    [warning] = results["warnings"]
    assert "unbounded" in warning
