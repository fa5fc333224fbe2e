"""The reduced model for radiation and for a film that varies, against a stiff solver on finite volumes."""

from itertools import pairwise

import numpy as np
import pytest
from builders import case_of, layers, slab
from scipy.integrate import solve_ivp
from scipy.sparse import diags_array, eye_array, kron

from coldbridge import run
from coldbridge.fem.time import surface_model

HOUR, SIGMA = 3600.0, 5.670374e-8
KNOTS = HOUR * np.array([0, 0.5, 1, 1.002, 1.004, 2, 3])
WIND, SUN = [25, 4, 60, 60, 60, 6, 25], [0, 500, 300, 900, 300, 100, 0]
TIMES = HOUR * np.array([0.3, 1.003, 1.05, 1.7, 3])
MATERIALS = {
    "board": {"conductivity": 0.2, "density": 500, "specific_heat": 1000},
    "dense": {"conductivity": 1.0, "density": 1500, "specific_heat": 1000},
}
OUTSIDE = {
    "temperature": 5,
    "heat_transfer_coefficient": {"times": KNOTS.tolist(), "values": WIND},
    "heat_flux": {"times": KNOTS.tolist(), "values": SUN},
    "emissivity": 0.9,
    "radiant_temperature": -15,
}


def inflow(time, surface):
    radiation = 0.9 * SIGMA * (258.15**4 - (surface + 273.15) ** 4)
    return np.interp(time, KNOTS, WIND) * (5 - surface) + np.interp(time, KNOTS, SUN) + radiation


def chain(conductances):
    differences = diags_array([-1.0, 1.0], offsets=[0, 1], shape=(len(conductances), len(conductances) + 1))
    return differences.T @ diags_array(conductances) @ differences


def to_nodes(values):
    return np.convolve(values, [0.5, 0.5])


def finite_volumes(strips, cells, laps=1):
    """Return the outer face as [time, node], and the flux in through the inner one, which is held at 20 °C.

    The strips, of 20 mm by 20 mm, lie side by side. The last of some laps from 20 °C is read.
    """
    across = cells if len(strips) > 1 else 1
    conductivity, capacity = (
        np.repeat([value(MATERIALS[name]) for name in strips], across)
        for value in (lambda m: m["conductivity"], lambda m: m["density"] * m["specific_heat"])
    )
    dx, dy = np.full(len(capacity), 0.02 / across), np.diff(0.02 * np.sin(np.linspace(0, np.pi / 2, cells + 1)))
    stiffness = kron(chain(1 / dy), diags_array(to_nodes(conductivity * dx)))
    stiffness = (stiffness + kron(diags_array(to_nodes(dy)), chain(conductivity / dx))).tocsr()
    widths, count = to_nodes(dx), len(dx) + 1
    capacities, free = np.kron(to_nodes(dy), to_nodes(capacity * dx))[count:], stiffness[count:, count:]

    def rate(time, rise):
        flows = -(free @ rise)
        flows[-count:] += widths * inflow(time, 20 + rise[-count:])
        return flows / capacities

    rise, pattern, stops = np.zeros(len(capacities)), abs(free) + eye_array(len(capacities)), np.union1d(KNOTS, TIMES)
    for _ in range(laps):
        rises = []
        for span in pairwise(stops):
            rise = solve_ivp(rate, span, rise, "BDF", rtol=1e-6, atol=1e-5, jac_sparsity=pattern).y[:, -1]
            rises += [rise] if span[1] in TIMES else []
    rises = np.array(rises)
    return 20 + rises[:, -count:], (stiffness[:count, count:] @ rises.T).sum(axis=0) / widths.sum()


def solve(initial, **geometry):
    environments = {"inside": {"temperature": 20, "surface_resistance": 0}, "outside": OUTSIDE}
    transient = {"initial_temperature": initial, "duration": KNOTS[-1], "report_at": TIMES.tolist()}
    results = run(case_of(materials=MATERIALS, environments=environments, transient=transient, **geometry))
    assert results["transient.method"] == "projection"
    return results


@pytest.mark.parametrize(("initial", "laps", "is_compiled"), [(20, 1, False), (20, 1, True), ("cycle", 3, False)])
def test_board_in_sun_and_wind(initial, laps, is_compiled, monkeypatch):
    if is_compiled:
        monkeypatch.setattr(surface_model, "_COMPILED_FROM", 0)
    surface, flux = finite_volumes(["dense"], 100, laps)
    results = solve(initial, layers=layers(("dense", 20)))
    assert results["transient.environments.outside.mean_surface_temperature"] == pytest.approx(surface[:, 0], abs=0.005)
    assert results["transient.environments.inside.heat_flow"] == pytest.approx(flux, rel=1e-3, abs=0.1)
    assert results["transient.environments.outside.heat_flow"] == pytest.approx(inflow(TIMES, surface[:, 0]), abs=0.2)


def test_face_that_is_not_uniform():
    """The flux then needs shapes. Two grids of finite volumes are extrapolated, as Richardson did."""
    coarse, fine = (finite_volumes(["board", "dense"], cells)[0][:, [0, -1]] for cells in (12, 24))
    regions = slab({"material": "board", "x": [0, 20], "y": [0, 20]}, material="dense", width=40, depth=20)
    results = solve(20, regions=regions, probes={"board": [0, 20], "dense": [40, 20]})
    probes = np.transpose([results[f"transient.probes.{name}"] for name in ("board", "dense")])
    assert probes == pytest.approx(fine + (fine - coarse) / 3, abs=0.02)
