"""NGSolve's side of the benchmark: `python -m benchmarks.peer JOB` runs one job.

Each job runs from geometry to answer on the whole model, using no symmetry. Its settings were the fastest
found in a search over grid, order, solver, threads, scheme and step. The errors of space, time and
iteration were added by their sizes, so none of the settings relies on one cancelling another.
"""

import sys
from collections.abc import Callable

import ngsolve

from benchmarks.grids import Floats, Grid
from benchmarks.models import COOLING_TIMES_2D, COOLING_TIMES_3D, I_BEAM, IRON_BAR, ISO_2, ISO_3, ISO_4, STRIP
from benchmarks.peer_solvers import SDIRK_3, Problem, Space, cooling, hourly, theta_method
from benchmarks.weather import synthetic_year

# Only the 3D jobs start threads: the 2D ones are too small to gain from them.
ngsolve.SetNumThreads(2)


def strip() -> float:
    """Return the heat flow from inside in W/m, to 0.1 %."""
    problem = Problem(STRIP, Space(Grid((20, 1000), growth=3), order=2))
    return problem.heat_flow(problem.steady(), "inside")


def iso_2() -> float:
    """Return the heat flow from inside in W/m, to 0.1 %."""
    problem = Problem(ISO_2, Space(Grid((15, 1000), growth=10), order=4))
    return problem.heat_flow(problem.steady(), "inside")


def iso_3() -> float:
    """Return the heat flow from the lower room in W, to 0.2 %."""
    with ngsolve.TaskManager():
        problem = Problem(ISO_3, Space(Grid((300, 150, 75), growth=5), order=2))
        return problem.heat_flow(problem.steady(tolerance=1e-3), "lower")


def iso_4() -> float:
    """Return the heat flow from inside in W, to 0.2 %."""
    with ngsolve.TaskManager():
        problem = Problem(ISO_4, Space(Grid((5, 20, 5), growth=5, whole=100), order=2, face_order=1))
        return problem.heat_flow(problem.steady(tolerance=3e-4), "inside")


def cooling_2d() -> Floats:
    """Return °C to 0.02 K: a row for each report time, and columns for the probes bridge and core."""
    space = Space(Grid((10, 25), growth=10), order=3)
    return cooling(I_BEAM, space, theta_method(0.5), 60, COOLING_TIMES_2D)


def cooling_3d() -> Floats:
    """Return °C to 0.02 K: a row for each report time, and columns for the probes root, end and core."""
    space = Space(Grid((5, 20, 5), growth=7, whole=100), order=3, face_order=2)
    with ngsolve.TaskManager():
        return cooling(IRON_BAR, space, SDIRK_3, 1200, COOLING_TIMES_3D)


def year_2d(air: Floats) -> Floats:
    """Return the probes of `cooling_2d` in °C to 0.02 K; row i, like air[i], stands at t = (i + 1) h."""
    space = Space(Grid((25, 100), growth=30, whole=50), order=3)
    # A theta just over a half damps the skins' ringing, which permits one solve an hour.
    return hourly(I_BEAM, space, theta_method(0.6), 1, air)


def year_3d(air: Floats) -> Floats:
    """Return the probes of `cooling_3d` in °C to 0.02 K; row i, like air[i], stands at t = (i + 1) h."""
    space = Space(Grid((3, 10, 3), growth=7, whole=100), order=3, face_order=2)
    with ngsolve.TaskManager():
        return hourly(IRON_BAR, space, theta_method(0.55), 1, air)


JOBS: dict[str, Callable[[], float | Floats]] = {
    "strip": strip,
    "iso-2": iso_2,
    "iso-3": iso_3,
    "iso-4": iso_4,
    "cooling-2d": cooling_2d,
    "cooling-3d": cooling_3d,
    "year-2d": lambda: year_2d(synthetic_year()),
    "year-3d": lambda: year_3d(synthetic_year()),
}


def main(arguments: list[str]) -> None:
    if len(arguments) != 1 or arguments[0] not in JOBS:
        sys.exit(f"Name one job: {', '.join(JOBS)}")
    print(JOBS[arguments[0]]())


if __name__ == "__main__":
    main(sys.argv[1:])
