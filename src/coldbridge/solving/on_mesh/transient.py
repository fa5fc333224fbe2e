"""The transient of a model, on a mesh that is refined for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from coldbridge import limits
from coldbridge.arrays import Floats
from coldbridge.case.settings import Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Trial, adapt
from coldbridge.fem.estimation.named_scheme import StepError, add_step_error
from coldbridge.fem.estimation.transient import transient_trial
from coldbridge.fem.grid import Grid
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, FLOW_ALLOWANCE, FRONT_ALLOWANCE, ORDER
from coldbridge.fem.problem import Physics, Tolerances
from coldbridge.fem.time.history import History
from coldbridge.fem.time.krylov import slowest_time_constant
from coldbridge.fem.time.run import Run
from coldbridge.fem.time.timeline import Schedule, plan_timeline
from coldbridge.fem.time.transient import solve_transient
from coldbridge.fem.unfolding import unfold_history
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.solving.model import Model, Progress, ignore_progress
from coldbridge.solving.on_mesh.meshed import Meshed
from coldbridge.solving.on_mesh.steady import tolerances_of


@dataclass(frozen=True)
class TransientResult:
    """The transient on its final mesh."""

    history: History
    method: str
    """The scheme that the case names, or else "projection" or "tr-bdf2"."""
    estimate: Estimate | None
    tolerances: Tolerances
    step_error: StepError | None = None
    """The part of the estimate that comes from the steps of a named scheme."""

    @property
    def has_long_steps(self) -> bool:
        """Tell whether those steps alone pass a tolerance."""
        error, allowed = self.step_error, self.tolerances
        return bool(error and (error.temperature > allowed.temperature or error.heat_flow > allowed.heat_flow))

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.history.system.space)


def solve_to_tolerance(
    model: Model, meshed: Meshed, first: System, symmetry: SymmetryReduction, soils: Sequence[str], progress: Progress
) -> TransientResult:
    """Refine the mesh on the reduced-order linear model, which is cheap, before any stepping.

    `first` is the system on the first mesh. The steady state may have left its matrices and its solver.
    A named scheme comes last, and is compared with the run that found the mesh.
    """
    physics, first_mesh = meshed.physics, first.space.mesh
    asked = replace(plan_run(model, first, _tolerances(model, first, symmetry), progress), soils=tuple(soils))
    schedule = replace(asked.schedule, scheme=None, time_step=None)
    controlled = _with_method(replace(asked, schedule=schedule), model, physics)

    def solve_on(mesh: Mesh, order: int, run: Run, times: Floats | None = None) -> History:
        system = first if mesh is first_mesh and order == ORDER else System(Space(mesh, order), physics)
        is_written = order == ORDER and run.schedule == asked.schedule and run.projected == asked.projected
        if not is_written:
            run = replace(run, timeline=replace(run.timeline, frames=run.timeline.frames[[0, -1]]))
        frames, size = len(run.timeline.frames), symmetry.copies * system.space.size
        if frames * size > limits.FRAME_VALUES:
            message = f"{frames:,} fields of {size:,} unknowns are too many to write"
            raise CaseError(Problem(f"{message}; ask for fewer with field_every and report_at", "transient"))
        return solve_transient(system, run, meshed.locate_probes(mesh, symmetry), times)

    def trial_on(run: Run, mesh: Mesh) -> Trial[History]:
        progress(f"Solving the transient on {symmetry.copies * len(mesh.cells):,} cells", None)
        # A linear model that only prepares the mesh gives no figure, so its rows are enough.
        fine = solve_on(mesh, ORDER, run, None if run is controlled else run.timeline.times)
        coarse = solve_on(mesh, COARSE_ORDER, run, fine.times)
        return transient_trial(coarse, fine, run, meshed.locate_probes(mesh, symmetry))

    estimate = step_error = None
    if model.accuracy.estimate:
        linear = controlled if controlled.projected else replace(controlled, projected=True, soils=())
        history, estimate = adapt(first_mesh, partial(trial_on, linear), asked.tolerances)
        if not controlled.projected:
            mesh, of_linear = history.system.space.mesh, estimate
            history, estimate = adapt(mesh, partial(trial_on, controlled), asked.tolerances)
            if physics.has_latent_heat and not (estimate.refinements or of_linear.shortfall):
                # That estimate has no factor of safety, which the smooth errors of this mesh need all the same.
                heat_flow = max(estimate.heat_flow, of_linear.heat_flow)
                temperature = max(estimate.any_temperature, of_linear.any_temperature)
                estimate = replace(estimate, heat_flow=heat_flow, any_temperature=temperature)
        if asked.schedule.scheme:
            stepped = solve_on(history.system.space.mesh, ORDER, asked, history.times)
            history, estimate, step_error = add_step_error(stepped, history, estimate, asked)
        history.system.free_memory()
    else:
        history = solve_on(first_mesh, ORDER, asked)
    history.fields.clear()
    method = asked.schedule.scheme or ("projection" if history.projection else "tr-bdf2")
    whole = unfold_history(history, symmetry)
    return TransientResult(whole, method, estimate, asked.tolerances, step_error)


def plan_run(model: Model, system: System, tolerances: Tolerances, progress: Progress = ignore_progress) -> Run:
    """Plan the run that the model asks for, with the time constants of this system."""
    assert model.transient
    physics, schedule = system.physics, _schedule_of(model.transient)
    slowest, start_up = slowest_time_constant(system), 0.0
    if physics.has_latent_heat or (model.is_hot and not physics.is_linear_in_time):
        # A front is at its steepest in the first seconds, which would take most of the work and decide nothing.
        start_up = min(time for time in (*schedule.report_at, schedule.duration, slowest) if time)
    # Small heat flows need a step for each row, though the temperatures do not. In 1D that costs little.
    stops_at_rows = not model.is_hot or system.space.mesh.dimension == 1
    timeline = plan_timeline(schedule, physics, slowest, stops_at_rows)
    report, limits_asked = partial(progress, "Stepping through time"), _reach_limits(model, model.transient)
    run = Run(
        schedule, timeline, slowest, tolerances, False, report, False, start_up * (not schedule.is_cycle), limits_asked
    )
    return _with_method(run, model, physics)


def _with_method(run: Run, model: Model, physics: Physics) -> Run:
    """Choose a reduced model where the run allows one."""
    is_free = run.schedule.scheme is None
    is_linear_within = is_free and not (physics.has_tables or model.is_hot)
    return replace(run, projected=is_free and physics.is_linear_in_time, is_linear_within=is_linear_within)


def _tolerances(model: Model, system: System, symmetry: SymmetryReduction) -> Tolerances:
    mesh = system.space.mesh
    tolerances = tolerances_of(model, mesh, symmetry.copies)
    allowance = FRONT_ALLOWANCE[mesh.dimension] if system.physics.has_latent_heat else 1
    heat_flow = FLOW_ALLOWANCE * (model.accuracy.heat_flow or allowance * tolerances.heat_flow)
    temperature = model.accuracy.temperature or round(allowance * tolerances.temperature, 9)
    return replace(tolerances, heat_flow=heat_flow, temperature=temperature)


def _schedule_of(settings: Transient) -> Schedule:
    start = settings.initial_temperature
    return Schedule(
        initial_temperature=None if isinstance(start, str) else start,
        duration=None if settings.duration == "until-steady" else settings.duration,
        report_at=settings.report_at or (),
        scheme=settings.scheme,
        time_step=settings.time_step,
        steady_within=settings.steady_within,
        field_every=settings.field_every,
        is_cycle=start == "cycle",
    )


def _reach_limits(model: Model, settings: Transient) -> dict[tuple[str, int], float]:
    """Return the temperatures of `transient.reach`, °C, by the series of a history and its row."""
    temperatures = {}
    for name, limit in settings.reach.items():
        if name in model.probes:
            temperatures["probes", list(model.probes).index(name)] = limit
        else:
            temperatures |= {(series, list(model.conditions).index(name)): limit for series in ("lowest", "highest")}
    return temperatures
