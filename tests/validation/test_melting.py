"""A slab that melts over a range of 0.2 K. Its field depends on x/√t alone, and SciPy integrates that profile."""

import numpy as np
import pytest
from builders import ROOT
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import coldbridge

CASE = coldbridge.load_case(ROOT / "tests/references/loads/melting-slab.toml")
FAR = 0.004


def profile(slope):
    def bending(similar, state):
        capacity = 800 * np.interp(state[0], [22.9, 23, 23.1], [2000, 1802000, 2000])
        return [state[1], -similar / 2 * capacity / 0.2 * state[1]]

    def melted(_, state):
        return state[0] - 23.1

    melted.terminal = True
    liquid = solve_ivp(bending, (0, FAR), [35, slope], rtol=1e-9, events=melted, dense_output=True)
    rest = solve_ivp(bending, (liquid.t[-1], FAR), liquid.y[:, -1], rtol=1e-9, first_step=1e-9, dense_output=True)
    return lambda at: np.where(at < liquid.t[-1], liquid.sol(at)[0], rest.sol(np.minimum(at, FAR))[0])


@pytest.mark.parametrize("report_at", [["6 h"], ["30 min", "6 h"]])
def test_the_stated_errors_hold_at_every_time(report_at, tmp_path):
    slope = brentq(lambda slope: profile(slope)(np.array([FAR]))[0] - 15, -1e5, -5e4)
    results = coldbridge.run(CASE.with_values({"transient.report_at": report_at}))
    results.write(tmp_path)
    history, error = np.genfromtxt(tmp_path / "history.csv", delimiter=",", names=True)[1:], results.transient.error
    times, flow = history["time"], history["environmentsinsideheat_flow"]
    is_early = times < error.start_up.until
    for name, depth in {"a": 0.005, "b": 0.01, "c": 0.045}.items():
        wrong = np.abs(history[f"probes{name}"] - profile(slope)(depth / np.sqrt(times)))
        assert wrong[~is_early].max() <= error.temperature <= 0.1
        assert wrong.max() <= error.start_up.temperature
    exact = -0.2 * slope / np.sqrt(times)
    assert flow[~is_early] == pytest.approx(
        exact[~is_early], abs=error.heat_flow * exact.max() / 10, rel=error.heat_flow
    )
    assert error.start_up.until <= results.transient.times[0]
