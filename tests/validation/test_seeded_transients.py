"""Seeded transients against an independent solver, and that solver against exact solutions."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf, erfc, erfcx
from transient_loads import DAY, read_load, surface_limit
from transient_solver import Model, solve
from transient_verdict import judge
from transients import generate

STONE = {"conductivity": 2.0, "density": 2000, "specific_heat": 1000}
DIFFUSIVITY = 1e-6
"""That of the stone, m²/s."""


def slab(inside, initial, *, material=STONE, depth=1000, is_section=False):
    """Make a slab with a probe 20 mm deep, whose far face is at 0 °C."""
    keys = {
        "materials": {"stone": material},
        "environments": {"inside": inside, "outside": {"temperature": 0, "surface_resistance": 0}},
        "probes": {"deep": [30, 20] if is_section else [20]},
        "transient": {"initial_temperature": initial},
    }
    return Model(keys, (("stone", (0, 100) if is_section else None, (0, depth)),))


def assert_bounded(truth, name, exact, within):
    """Check a series after its first second, and that the solver's doubt covers its error."""
    rows = truth.fine.times >= 1
    error = np.abs(truth.fine.series[name][rows] - exact(truth.fine.times[rows])).max()
    assert error < within
    assert error < truth.doubt(name)[rows].max() + within / 100


@pytest.mark.parametrize("route", ["wall", "section", "steps"])
def test_the_solver_heats_a_half_space_through_a_film(route):
    """Carslaw and Jaeger, section 2.7. A table for the film sends the wall through the nonlinear solver."""
    film = {"times": [0, 1], "values": [25, 25]} if route == "steps" else 25
    truth = solve(slab({"temperature": 30, "heat_transfer_coefficient": film}, 0, is_section=route == "section"), 7200)
    area = 0.2 if route == "section" else 1

    def biot(times):
        return 25 / 2 * np.sqrt(DIFFUSIVITY * times)

    def deep(times):
        depth = 0.02 / (2 * np.sqrt(DIFFUSIVITY * times))
        return 30 * (erfc(depth) - np.exp(-(depth**2)) * erfcx(depth + biot(times)))

    def heat(times):
        return area * 30 * 2 * 2e6 / 25 * (erfcx(biot(times)) - 1 + 2 * biot(times) / np.sqrt(np.pi))

    assert_bounded(truth, "probes.deep", deep, 0.002)
    assert_bounded(truth, "environments.inside.heat_flow", lambda times: area * 750 * erfcx(biot(times)), 0.01)
    assert_bounded(truth, "environments.inside.heat", heat, 20)
    assert_bounded(truth, "stored_heat", heat, 20)


def test_the_solver_settles_into_the_wave_under_a_sine():
    """Carslaw and Jaeger, section 2.6."""
    inside = {"temperature": {"mean": 0, "amplitude": 10, "period": DAY}, "surface_resistance": 0}
    truth = solve(slab(inside, "cycle", depth=3000), DAY)
    frequency = 2 * np.pi / DAY
    number = np.sqrt(1j * frequency / DIFFUSIVITY)

    def wave(factor):
        return lambda times: (10 * factor * np.exp(1j * frequency * times)).imag

    assert_bounded(truth, "probes.deep", wave(np.exp(-0.02 * number)), 1e-4)
    assert_bounded(truth, "environments.inside.heat_flow", wave(2 * number), 0.01)


def test_the_solver_melts_a_half_space():
    """Neumann's solution for a solid at its melting point. The range of 0.2 K, of 40 K, limits the agreement."""
    melting = STONE | {"specific_heat": {"temperatures": [0, 0.1, 0.2], "values": [1000, 401_000, 1000]}}
    truth = solve(slab({"temperature": 40.1, "surface_resistance": 0}, 0, material=melting, depth=150), 900)
    front = brentq(lambda root: np.sqrt(np.pi) * root * np.exp(root**2) * erf(root) - 40 * 1000 / 40_100, 0.1, 2)
    exact = 40.1 - 40 * erf(0.02 / (2 * np.sqrt(DIFFUSIVITY * 900))) / erf(front)
    assert truth.fine.series["probes.deep"][-1] == pytest.approx(exact, abs=0.05)


def test_the_solver_knows_the_calendar_and_the_dew_point():
    months = read_load({"months": list(range(1, 13))}, {"start": "12-01"}, 800 * DAY)
    assert months.at(DAY * np.array([15.5, 31, 46.5, 365 + 46.5])) == pytest.approx([12, 6.5, 1, 1])
    schedule = read_load({"times": [10, 20], "values": [1, 3], "repeat": 30}, {}, 100)
    assert schedule.at(np.array([0, 45, 90])) == pytest.approx([2, 2, 2])
    assert surface_limit(np.array(20.0), 50, 100) == pytest.approx(9.3, abs=0.05)  # DIN 4108-2
    assert surface_limit(np.array(20.0), 50, 80) == pytest.approx(12.6, abs=0.05)


@pytest.mark.parametrize(
    ("seed", "kind"),
    [(1, "wall"), (3, "wall"), (8, "wall"), (14, "wall"), (26, "panel"), (46, "radiation"), (1, "fire")],
)
def test_the_stated_errors_cover_the_true_ones(seed, kind):
    verdict = judge(generate(seed, kind))
    assert verdict.outcome == "covered", "\n".join(map(str, (*verdict.warning_codes, *verdict.misses)))
