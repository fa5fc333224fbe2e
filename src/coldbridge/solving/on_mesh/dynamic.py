"""The transient and the periodic response of a model, each on a mesh that is refined for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from coldbridge import limits
from coldbridge.case.settings import Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Trial, adapt
from coldbridge.fem.estimation.periodic import periodic_trial
from coldbridge.fem.estimation.transient import transient_trial
from coldbridge.fem.grid import Grid
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, FLOW_ALLOWANCE, FRONT_ALLOWANCE, ORDER
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.time.history import History
from coldbridge.fem.time.krylov import slowest_time_constant
from coldbridge.fem.time.periodic import PeriodicResponse, solve_periodic
from coldbridge.fem.time.timeline import Schedule, plan_timeline
from coldbridge.fem.time.transient import Run, solve_transient
from coldbridge.fem.unfolding import unfold_history
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.physics.layers import Profile
from coldbridge.solving.layered import Chamber
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.cavities import with_radiation_tables
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_wall
from coldbridge.solving.on_mesh.steady import SteadyResult, tolerances_of


@dataclass(frozen=True)
class TransientResult:
    """The transient on its final mesh."""

    history: History
    method: str
    """The scheme that the case names, or else "projection" or "tr-bdf2"."""
    estimate: Estimate | None
    tolerances: Tolerances

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.history.system.space)


@dataclass(frozen=True)
class PeriodicResult:
    """The periodic response on its final mesh."""

    response: PeriodicResponse
    estimate: Estimate | None


def solve_in_time(
    model: Model, steady: SteadyResult | Profile, chambers: Sequence[Chamber], progress: Progress
) -> tuple[TransientResult | None, PeriodicResult | None]:
    """Solve the transient and the periodic response, as far as the model asks for them."""
    if isinstance(steady, SteadyResult):
        meshed, first, symmetry = steady.meshed, steady.first_system, steady.symmetry
    else:
        meshed = mesh_wall(model, steady.wall, steady)
        first, symmetry = System(Space(meshed.mesh, ORDER), meshed.physics), SymmetryReduction()
    transient = None
    if model.transient:
        physics = with_radiation_tables(meshed.physics, model, chambers)
        if chambers and first.physics is not physics:  # the cavities have changed since `first` was assembled
            first = System(first.space, physics)
        transient = _transient(model, replace(meshed, physics=physics), first, symmetry, progress)
    return transient, _periodic(model, meshed, model.period, progress) if model.period else None


def schedule_of(settings: Transient) -> Schedule:
    initial = None if settings.initial_temperature == "steady" else settings.initial_temperature
    duration = None if settings.duration == "until-steady" else settings.duration
    times = settings.report_at or ()
    scheme, step = settings.scheme, settings.time_step
    return Schedule(initial, duration, times, scheme, step, settings.steady_within, settings.field_every)


def _reach_limits(model: Model, settings: Transient) -> dict[tuple[str, int], float]:
    """Return the temperatures of `transient.reach`, °C, by the series of a history and its row."""
    temperatures = {}
    for name, limit in settings.reach.items():
        if name in model.probes:
            temperatures["probes", list(model.probes).index(name)] = limit
        else:
            temperatures |= {(series, list(model.conditions).index(name)): limit for series in ("lowest", "highest")}
    return temperatures


def _transient(
    model: Model, meshed: Meshed, first: System, symmetry: SymmetryReduction, progress: Progress
) -> TransientResult:
    """Refine the mesh on the reduced-order linear model, which is cheap, before any stepping.

    `first` is the system on the first mesh. The steady state may have left its matrices and its solver.
    """
    assert model.transient
    physics, first_mesh = meshed.physics, first.space.mesh
    schedule, reach = schedule_of(model.transient), _reach_limits(model, model.transient)
    tolerances = tolerances_of(model, first_mesh, symmetry.copies)
    allowance = FRONT_ALLOWANCE[first_mesh.dimension] if physics.has_latent_heat else 1
    heat_flow = FLOW_ALLOWANCE * (model.accuracy.heat_flow or allowance * tolerances.heat_flow)
    temperature = model.accuracy.temperature or allowance * tolerances.temperature
    tolerances = replace(tolerances, heat_flow=heat_flow, temperature=temperature)
    slowest, start_up = slowest_time_constant(first), 0.0
    if physics.has_latent_heat or (model.is_hot and not physics.is_linear_in_time):
        # A front is at its steepest in the first seconds, which would take most of the work and decide nothing.
        start_up = min(time for time in (*schedule.report_at, schedule.duration, slowest) if time)

    def plan(projected: bool) -> Run:
        timeline = plan_timeline(schedule, physics, slowest, None if projected else schedule.time_step)
        # Small heat flows need a step for each row, though the temperatures do not. In 1D that costs little.
        if not model.is_hot or first_mesh.dimension == 1:
            timeline = replace(timeline, stops=timeline.times[1:])
        report = partial(progress, "Stepping through time")
        radiation_as_load = not (schedule.scheme or physics.has_tables or model.is_hot)
        return Run(schedule, timeline, slowest, tolerances, projected, report, radiation_as_load, start_up, reach)

    def solve_on(mesh: Mesh, order: int, run: Run) -> History:
        system = first if mesh is first_mesh and order == ORDER else System(Space(mesh, order), physics)
        if order != ORDER or run is not final:  # its fields are never written
            run = replace(run, timeline=replace(run.timeline, frames=run.timeline.frames[[0, -1]]))
        frames, size = len(run.timeline.frames), symmetry.copies * system.space.size
        if frames * size > limits.FRAME_VALUES:
            message = f"{frames:,} fields of {size:,} unknowns are too many to write"
            raise CaseError(Problem(f"{message}; ask for fewer with field_every and report_at", "transient"))
        return solve_transient(system, run, meshed.locate_probes(mesh, symmetry))

    def trial_on(run: Run, mesh: Mesh) -> Trial[History]:
        progress(f"Solving the transient on {symmetry.copies * len(mesh.cells):,} cells", None)
        coarse, fine = solve_on(mesh, COARSE_ORDER, run), solve_on(mesh, ORDER, run)
        return transient_trial(coarse, fine, run, meshed.locate_probes(mesh, symmetry))

    final = plan(projected=schedule.scheme is None and physics.is_linear_in_time)
    if model.accuracy.estimate:
        projection = final if final.projected else plan(projected=True)
        history, estimate = adapt(first_mesh, partial(trial_on, projection), tolerances)
        if not physics.is_linear_in_time:
            history, estimate = adapt(history.system.space.mesh, partial(trial_on, final), tolerances)
        elif not final.projected:
            history = solve_on(history.system.space.mesh, ORDER, final)
        history.system.free_memory()
        history.stepped.clear()
    else:
        history, estimate = solve_on(first_mesh, ORDER, final), None
    method = schedule.scheme or ("projection" if history.projection else "tr-bdf2")
    return TransientResult(unfold_history(history, symmetry), method, estimate, tolerances)


def _periodic(model: Model, meshed: Meshed, period: float, progress: Progress) -> PeriodicResult:
    """Solve for the complex amplitudes under air temperatures that swing with a period in s (ISO 13786)."""
    tolerances = tolerances_of(model, meshed.mesh)

    def solve_on(mesh: Mesh, order: int) -> PeriodicResponse:
        progress(f"Solving the periodic response on {len(mesh.cells):,} cells", None)
        system = System(Space(mesh, order), meshed.physics)
        if len(system.boundary.dirichlet_conflicts):  # Dirichlet conflicts
            raise CaseError(Problem("has no finite answer where two fixed surfaces meet; give one a film", "periodic"))
        return solve_periodic(system, period)

    def trial_on(mesh: Mesh) -> Trial[PeriodicResponse]:
        return periodic_trial(solve_on(mesh, COARSE_ORDER), solve_on(mesh, ORDER), tolerances.heat_flow)

    if model.accuracy.estimate:
        return PeriodicResult(*adapt(meshed.mesh, trial_on, tolerances))
    return PeriodicResult(solve_on(meshed.mesh, ORDER), None)
