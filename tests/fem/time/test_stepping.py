"""The general and the compiled stepper of TR-BDF2, against SciPy and against each other."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import coldbridge
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import banded, compiled, stepping, time_stepping, tr_bdf2
from coldbridge.fem.time.step_control import control_of

STEPPERS = [
    tr_bdf2.stepper,
    pytest.param(banded.stepper, marks=pytest.mark.skipif(not compiled.can_compile(), reason="needs numba")),
]
SHEET = {
    "layers": [{"material": "steel", "thickness": 1}],
    "materials": {
        "steel": {
            "conductivity": 1e4,
            "density": 7800,
            "specific_heat": {"temperatures": [0, 60], "values": [400, 700]},
        }
    },
    "environments": {
        "inside": {"temperature": {"mean": 20, "amplitude": 15, "period": 7200}, "heat_transfer_coefficient": 8},
        "outside": {
            "temperature": 20,
            "heat_transfer_coefficient": {"times": [0, 9000, 9010], "values": [2, 2, 40]},
            "emissivity": 0.9,
        },
    },
    "transient": {"initial_temperature": 20, "duration": 14400},
}
WAX = {
    "conductivity": {"temperatures": [20, 25], "values": [0.3, 0.2]},
    "density": 900,
    "specific_heat": {"temperatures": [21, 23, 25], "values": [1200, 16200, 1200]},
}
WALL = {
    "layers": [{"material": "wax", "thickness": 15}, {"material": "board", "thickness": 20}],
    "materials": {
        "wax": WAX,
        "board": {"conductivity": 0.1, "density": 400, "specific_heat": 1500, "heat_source": 500},
    },
    "environments": {
        "inside": {"temperature": {"mean": 24, "amplitude": 6, "period": 7200}, "surface_resistance": 0},
        "outside": {
            "temperature": {"times": [0, 3000, 3060], "values": [15, 15, 40]},
            "heat_transfer_coefficient": 10,
            "emissivity": 0.9,
        },
    },
    "transient": {"initial_temperature": 18, "duration": 7200},
}


class PlannedError(Exception):
    pass


def planned(case, monkeypatch):
    """Return the system, the initial field and the run that the case would be stepped with."""

    def stop(balance, first, run):
        raise PlannedError(balance.system, first.field, run)

    monkeypatch.setattr(time_stepping, "step", stop)
    case = coldbridge.Case(**case, accuracy={"estimate": False})
    scheme = {"transient.scheme": "backward-euler", "transient.time_step": 3600}  # so that no reduced model is taken
    with pytest.raises(PlannedError) as caught:
        coldbridge.run(case.with_values(scheme))
    return caught.value.args


def stepped(system, field, run, stepper, stops, times):
    """Return the fields and the heat flows at the times, and the last block."""
    balance = Balance(system, run.tolerances.temperature)
    first, fields, flows = stepping.initial_state(balance, field), [], []
    for block in tr_bdf2.solve(balance, first, np.array(stops, float), control_of(system, run), stepper):
        within = times[(times > block.times[0]) & (times <= block.times[-1])]
        fields.append(block.read(block.basis, within))
        flows.append(block.heat_balance(within).heat_flows)
    return np.hstack(fields), np.hstack(flows), block


@pytest.mark.parametrize("stepper", STEPPERS)
def test_a_thin_sheet_is_followed_between_the_stages_with_no_stop_but_the_corners(stepper, monkeypatch):
    def warming(time, sheet):
        inside = 8 * (20 + 15 * np.sin(2 * np.pi * time / 7200) - sheet)
        outside = np.interp(time, [9000, 9010], [2, 40]) * (20 - sheet) + 0.9 * 5.670374e-8 * (
            293.15**4 - (sheet + 273.15) ** 4
        )
        return (inside + outside) / (7.8 * np.interp(sheet, [0, 60], [400, 700]))

    times = np.arange(1, 14400, 7.0)
    exact = solve_ivp(warming, (0, 14400), [20], "Radau", times, rtol=1e-9, atol=1e-9, max_step=60).y[0]
    system, field, run = planned(SHEET, monkeypatch)
    fields, _, _ = stepped(system, field, run, stepper, [9000, 9010, 14400], times)
    assert fields[0] == pytest.approx(exact, abs=run.tolerances.temperature / 4)


@pytest.mark.skipif(not compiled.can_compile(), reason="needs numba")
def test_the_kernel_agrees_with_the_general_stepper_and_both_conserve_heat(monkeypatch):
    system, field, run = planned(WALL, monkeypatch)
    assert banded.is_banded(system)
    run = replace(run, tolerances=replace(run.tolerances, temperature=0.002), start_up=0)
    times, stops = np.arange(60, 7200, 11.0), [3000, 3060, 7200]
    general, kernel = (
        stepped(system, field, run, stepper, stops, times) for stepper in (tr_bdf2.stepper, banded.stepper)
    )
    assert kernel[0] == pytest.approx(general[0], abs=0.002)
    # The flow into the fixed surface jumps where that melts, so it is compared by its integral.
    assert kernel[1][1] == pytest.approx(general[1][1], abs=0.02)
    assert kernel[2].balance.heat[:, -1] == pytest.approx(general[2].balance.heat[:, -1], rel=1e-4)
    for _, _, last in general, kernel:
        released = 500 * 0.02 * 7200
        assert last.balance.heat[:, -1].sum() + released == pytest.approx(last.balance.stored[0, -1], rel=1e-6)


def test_a_front_conserves_heat_though_newtons_method_ends_early(monkeypatch):
    system, field, run = planned(WALL, monkeypatch)
    run = replace(run, tolerances=replace(run.tolerances, temperature=1))
    *_, last = stepped(system, field, run, tr_bdf2.stepper, [3000, 3060, 7200], np.empty(0))
    released = 500 * 0.02 * 7200
    assert last.balance.heat[:, -1].sum() + released == pytest.approx(last.balance.stored[0, -1], rel=1e-4)
    in_the_field = Balance(system).stored(last.basis[:, -1]).sum() - Balance(system).stored(field).sum()
    assert in_the_field == pytest.approx(last.balance.stored[0, -1], rel=1e-3)


def test_a_function_without_a_place_for_its_cache_is_compiled_all_the_same():
    pytest.importorskip("numba")
    names = {}
    exec("def double(value): return 2 * value", names)
    assert compiled.compiled(names["double"])(2.0) == 4
