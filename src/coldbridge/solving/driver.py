"""The order of the solves: the steady states of a model and its reference models, and then the runs through time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.physics.layers import Stack, Wall
from coldbridge.physics.prescriptions import State
from coldbridge.solving.layered import checked_wall, closed_form, profile_readings
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.references import ReferenceModel, check_reference
from coldbridge.solving.solution import Solution, Start

if TYPE_CHECKING:
    from coldbridge.solving import on_mesh
else:
    on_mesh = Deferred("coldbridge.solving.on_mesh")

Baseline = Callable[[Mapping[str, Readings]], float]
"""A function of the solved reference models. It gives the conductance that will be subtracted from the coupling, or 0.

The smaller the remainder, the more closely the main model is solved.
"""


def prepare(model: Model, progress: Progress) -> Start:
    """Return the wall or the mesh that the solvers start from. Raise for every fault that shows without a solve."""
    if model.period and model.sides.main_pair is None:
        raise CaseError(Problem("needs two environments with a temperature", "periodic"))
    if isinstance(body := model.geometry.body, Stack):
        return checked_wall(model, body)
    progress("Meshing", None)
    return on_mesh.mesh_body(model, body)


def solve(
    model: Model, start: Start, references: Sequence[ReferenceModel], baseline: Baseline, progress: Progress
) -> Solution:
    """Solve the steady state of a model, and that of each reference model."""
    solved: dict[str, Readings] = {}

    @cache
    def main() -> Solution:
        if isinstance(start, Wall) or not start.rods:
            return _solve_steady_state(model, start, progress, baseline(solved))
        meshed, result = on_mesh.solve_with_true_rods(model, start, progress, baseline(solved))
        return Solution(model, meshed, result.readings, on_mesh=result)

    # Those with their own mesh come before the main model, since they give its baseline. The rest need its mesh.
    for reference in sorted(references, key=lambda reference: reference.shares_mesh):
        solved[reference.name] = solve_reference(reference, main() if reference.shares_mesh else None, progress)
    profile = closed_form(model.geometry.layers.with_conditions(model.conditions)) if model.geometry.layers else None
    return replace(main(), profile=profile, references=solved | _solve_for_checks(main(), progress))


def add_runs_in_time(solution: Solution, soils: Sequence[str], progress: Progress) -> Solution:
    """Solve the transient and the periodic response, if the model asks for them. Frost is followed in the `soils`."""
    model = solution.model
    if (model.transient or model.period) and (steady := solution.on_mesh or solution.profile):
        transient, periodic = on_mesh.solve_in_time(model, steady, solution.chambers, soils, progress)
        return replace(solution, transient=transient, periodic=periodic)
    return solution


def _solve_for_checks(main: Solution, progress: Progress) -> dict[str, Readings]:
    """Solve the states that the checks prescribe, each once."""
    solved: dict[str, Readings] = {}

    def readings_in(state: State) -> Readings:
        if state.name not in solved and _is_own_state(main, state):
            solved[state.name] = main.readings
        elif state.name not in solved:
            reference = check_reference(main.model, state)
            solved[state.name] = solve_reference(reference, main if reference.shares_mesh else None, progress)
        return solved[state.name]

    for prescription in main.model.checks:
        if not prescription.rooms:
            continue
        state = prescription.surface
        surface = readings_in(state).surfaces[prescription.rooms[0]]
        # In a linear model between two airs, the coldest point and its weights hold for every month.
        is_enough = main.on_mesh and surface.weights and len(state.airs) == 2
        if prescription.coldest_month and not is_enough:
            readings_in(prescription.coldest_month)
    return solved


def _is_own_state(main: Solution, state: State) -> bool:
    """Tell whether the main solve already is that of a state, with no window to be read off separately."""
    sides = main.model.sides
    has_loads = any(sides.conditions[name].fluxes or sides.conditions[name].radiant_temperature for name in sides.airs)
    has_windows = main.on_mesh and any(air.is_window for air in main.on_mesh.meshed.airs_met)
    return state.airs == sides.airs and not (state.film_rooms or has_loads or has_windows)


def solve_reference(reference: ReferenceModel, main: Solution | None, progress: Progress) -> Readings:
    """Solve any reference model. `main` is the solution whose mesh it shares, if it does."""
    model, start = reference.model, reference.meshed
    if main and main.on_mesh:
        if model.geometry is not main.model.geometry:
            return on_mesh.solve_with_fewer_regions(main.model, main.on_mesh, model.geometry.body, progress)
        meshed = main.on_mesh.meshed
        # Windows keep the film of the main model, but they meet the new airs.
        airs = tuple(
            replace(air, temperature=model.conditions[air.name].temperature, radiant_temperature=None)
            for air in meshed.physics.conditions
        )
        meshed = replace(meshed, physics=replace(meshed.physics, conditions=airs))
        start = meshed.with_conditions(model.conditions, reference.film_rooms)
    return _solve_steady_state(model, start or prepare(model, progress), progress, baseline=0).readings


def _solve_steady_state(model: Model, start: Start, progress: Progress, baseline: float) -> Solution:
    if isinstance(start, Wall):
        if profile := closed_form(start):
            return Solution(model, start, profile_readings(model, profile), profile)
        start = on_mesh.mesh_wall(model, start, None)
    result = on_mesh.solve_steady_state(model, start, progress, baseline)
    return Solution(model, start, result.readings, on_mesh=result)
