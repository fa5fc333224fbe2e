"""Rewrite converged.toml with `python -m benchmarks.peer_converge`. It takes about ten minutes."""

import json
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import ngsolve
import numpy as np

from benchmarks.grids import Floats, Grid
from benchmarks.models import (
    COOLING_TIMES_2D,
    COOLING_TIMES_3D,
    I_BEAM,
    IRON_BAR,
    ISO_2,
    ISO_3,
    ISO_4,
    NAFEMS_T4,
    STRIP,
    Model,
)
from benchmarks.peer_solvers import SDIRK_3, Problem, Space, cooling, hourly
from benchmarks.weather import synthetic_year

Values = dict[str, float | Floats]

HEADER = """\
# Written by `python -m benchmarks.peer_converge` with NGSolve {version}.
#
# Each job is solved at two levels of high order on geometrically graded grids; transients use the
# third-order SDIRK scheme. The values are the finer level's. `uncertainty` is the greatest change from
# the coarser level: relative for heat flows, in K for temperatures.
#
# Heat flow is into the solid, in W/m in 2D and W in 3D. Temperatures are in °C and times in s.
#
# The models are linear, so any year follows from a probe's steady value at 0 °C outside and its hourly
# response to a pulse of 1 K at one hour:
#   at_zero + air[0] * sum(pulse) + convolve(air - air[0], pulse)[:len(air)]
"""
PULSE_HOURS = 36  # Seventeen times the slowest time constant.

# No span stays whole here: both levels would share that error, and agree on a wrong value.
FLAT = [Space(Grid((0.03, 0.03), 4), 6), Space(Grid((0.003, 0.003), 4), 8)]
FLAT_TRANSIENT = [Space(Grid((0.5, 0.5), 3), 5), Space(Grid((0.2, 0.2), 3), 6)]
BAR = [Space(Grid((2, 3, 2), 4), 4, 2), Space(Grid((1, 2, 1), 4), 4, 3)]
CORNER = [Space(Grid((10, 10, 10), 5), 3, 2), Space(Grid((4, 4, 4), 5), 4, 3)]


def steady_values(model: Model, space: Space, tolerance: float | None = None) -> Values:
    problem = Problem(model, space)
    mesh = problem.mesh
    field = problem.steady(tolerance)
    lattice = list(product(np.linspace(0, 1, 9).tolist(), repeat=mesh.dim - 1))
    samples = ngsolve.IntegrationRule(lattice, [0] * len(lattice))
    values: Values = {}
    for name in model.environments:
        surface = field(mesh.MapToAllElements(samples, mesh.Boundaries(name)))
        values[f"environments.{name}.heat_flow"] = problem.heat_flow(field, name)
        values[f"environments.{name}.min_surface_temperature"] = surface.min()
        values[f"environments.{name}.max_surface_temperature"] = surface.max()
    return values | {f"probes.{name}": field(mesh(*point)) for name, point in model.probes.items()}


def cooling_values(model: Model, times: tuple[int, ...], space: Space, steps: tuple[int, int]) -> Values:
    """Take the two early times with the first step and the later ones with the second."""
    early = cooling(model, space, SDIRK_3, steps[0], times[:2])
    history = np.vstack([early, cooling(model, space, SDIRK_3, steps[1], times[2:])])
    return {"times": np.array(times)} | {
        f"probes.{name}": column for name, column in zip(model.probes, history.T, strict=True)
    }


def year_values(model: Model, space: Space, steps_per_hour: int) -> Values:
    air = np.zeros(PULSE_HOURS + 1)
    air[1] = 1
    history = hourly(model, space, SDIRK_3, steps_per_hour, air)
    values: Values = {}
    for name, column in zip(model.probes, history.T, strict=True):
        values[f"probes.{name}.at_zero"] = column[0]
        values[f"probes.{name}.pulse"] = column[1:] - column[0]
    return values


def uncertainty(coarse: Values, fine: Values) -> Values:
    changes = {key: np.subtract(fine[key], coarse[key]) for key in fine}
    flows = [abs(changes.pop(key) / fine[key]) for key in fine if key.endswith("heat_flow")]
    air = synthetic_year()
    for key in [key for key in changes if key.endswith("pulse")]:
        # What matters is the change over the whole year.
        swing = np.convolve(air, changes[key], mode="valid")
        changes[key] = changes.pop(key.replace("pulse", "at_zero")) + swing
    found: Values = {"uncertainty.heat_flow": max(flows)} if flows else {}
    return found | {"uncertainty.temperature": max(np.abs(change).max() for change in changes.values())}


def table(name: str, solve: Callable[..., Values], spaces: list[Space], **stepping: list[Any]) -> str:
    """Solve at both levels and return the job's TOML table."""
    levels = [{"space": spaces[level]} | {key: pair[level] for key, pair in stepping.items()} for level in (0, 1)]
    with ngsolve.TaskManager():
        coarse, fine = (solve(**level) for level in levels)
    lines = [f"[{name}]"]
    for label, level in zip(("coarser", "finer"), levels, strict=True):
        lines.append(f'method.{label} = "{", ".join(f"{key}={value}" for key, value in level.items())}"')
    lines += [f"{key} = {value:.1e}" for key, value in uncertainty(coarse, fine).items()]
    lines += [f"{key} = {json.dumps(np.round(value, 8).tolist())}" for key, value in fine.items()]
    print(*lines, sep="\n", flush=True)
    return "\n".join(lines) + "\n"


def main() -> None:
    tables = [
        HEADER.format(version=ngsolve.__version__),
        table("strip", partial(steady_values, STRIP), FLAT),
        table("iso-2", partial(steady_values, ISO_2), FLAT),
        table("nafems-t4", partial(steady_values, NAFEMS_T4), FLAT),
        table("iso-3", partial(steady_values, ISO_3, tolerance=1e-7), CORNER),
        table("iso-4", partial(steady_values, ISO_4), BAR),
        table(
            "cooling-2d", partial(cooling_values, I_BEAM, COOLING_TIMES_2D), FLAT_TRANSIENT, steps=[(20, 60), (10, 30)]
        ),
        table("cooling-3d", partial(cooling_values, IRON_BAR, COOLING_TIMES_3D), BAR, steps=[(600, 7200), (360, 3600)]),
        table("year-2d", partial(year_values, I_BEAM), FLAT_TRANSIENT, steps_per_hour=[4, 8]),
        table("year-3d", partial(year_values, IRON_BAR), BAR, steps_per_hour=[2, 3]),
    ]
    Path(__file__).with_name("converged.toml").write_text("\n".join(tables), encoding="utf-8")


if __name__ == "__main__":
    main()
