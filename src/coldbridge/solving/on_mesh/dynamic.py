"""The transient and the periodic response of a model, each on a mesh refined for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from coldbridge import limits
from coldbridge.case.settings import Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Tolerances, Trial, adapt
from coldbridge.fem.estimation.transient import transient_trial
from coldbridge.fem.grid import Grid
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, FLOW_ALLOWANCE, FRONT_ALLOWANCE, ORDER
from coldbridge.fem.time.history import History
from coldbridge.fem.time.model_reduction import slowest_time_constant
from coldbridge.fem.time.periodic import Swing, periodic_trial, solve_periodic
from coldbridge.fem.time.timeline import Schedule, timeline_of
from coldbridge.fem.time.transient import Run, march
from coldbridge.fem.unfolding import whole_history
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.physics.layers import Profile
from coldbridge.solving.layered import Chamber
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.hot_cavities import with_following_cavities
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_wall
from coldbridge.solving.on_mesh.steady import SteadyResult, tolerances_of


@dataclass(frozen=True)
class TransientResult:
    """`method` is the scheme's name, "projection" or "tr-bdf2"."""

    history: History
    method: str
    estimate: Estimate | None
    tolerances: Tolerances

    @cached_property
    def grid(self) -> Grid:
        """Of the transient's own mesh."""
        return Grid(self.history.system.space)


@dataclass(frozen=True)
class PeriodicResult:
    """The swing on its final mesh."""

    swing: Swing
    estimate: Estimate | None


def solve_in_time(
    model: Model, solved: SteadyResult | Profile | None, chambers: Sequence[Chamber], progress: Progress
) -> tuple[TransientResult | None, PeriodicResult | None]:
    """Add the transient and the periodic response, as far as the model asks for them."""
    if isinstance(solved, SteadyResult):
        meshed, first, folding = solved.meshed, solved.part, solved.folding
        if any(medium.cavity for medium in meshed.physics.media) and first.physics is not meshed.physics:
            first = System(first.space, meshed.physics)
    else:
        assert solved
        meshed = mesh_wall(model, solved.wall, solved)
        first, folding = System(Space(meshed.mesh, ORDER), meshed.physics), SymmetryReduction()
    transient = None
    if model.transient:
        if (physics := with_following_cavities(meshed.physics, model, chambers)) is not meshed.physics:
            first = System(first.space, physics)
        in_time = replace(meshed, physics=physics)
        transient = _transient(model, in_time, _schedule(model.transient), first, folding, progress)
    periodic = _swing(model, meshed, model.period, progress) if model.period else None
    return transient, periodic


def _schedule(written: Transient) -> Schedule:
    return Schedule(
        None if written.initial_temperature == "steady" else written.initial_temperature,
        None if written.duration == "until-steady" else written.duration,
        written.report_at or (),
        written.scheme,
        written.time_step,
        written.steady_within,
        written.field_every,
    )


def _tolerances(model: Model, system: System, folding: SymmetryReduction) -> Tolerances:
    mesh, asked = system.space.mesh, model.accuracy
    steady = tolerances_of(model, mesh, folding.copies)
    wider = FRONT_ALLOWANCE[mesh.dimension] if system.physics.has_latent_heat else 1
    return replace(
        steady,
        heat_flow=FLOW_ALLOWANCE * (asked.heat_flow or wider * steady.heat_flow),
        temperature=asked.temperature or wider * steady.temperature,
    )


def _limits(model: Model) -> dict[tuple[str, int], float]:
    """Those of `transient.reach`, by the series of a history and its row."""
    found = {}
    for name, limit in ((model.transient and model.transient.reach) or {}).items():
        if name in model.probes:
            found["probes", list(model.probes).index(name)] = limit
        else:
            found |= {(series, list(model.conditions).index(name)): limit for series in ("lowest", "highest")}
    return found


def _transient(
    model: Model, meshed: Meshed, schedule: Schedule, first: System, folding: SymmetryReduction, progress: Progress
) -> TransientResult:
    """The mesh is refined on the projected linear model, which is cheap, before any stepping.

    `first` is the system on the first mesh, whose matrices and solver the steady state may have left.
    """
    physics, mesh = meshed.physics, first.space.mesh
    tolerances = _tolerances(model, first, folding)
    slowest, start_up = slowest_time_constant(first), 0.0
    if physics.has_latent_heat or (model.is_hot and not physics.is_linear_in_time):
        # A front is at its steepest in the first seconds, which would take most of the work and decide nothing.
        start_up = min(time for time in (*schedule.report_at, schedule.duration, slowest) if time)

    def run_of(projected: bool) -> Run:
        timeline = timeline_of(schedule, physics, slowest, None if projected else schedule.time_step)
        # Small heat flows need a step for each row, though the temperatures do not. In 1D that costs little.
        if not model.is_hot or mesh.dimension == 1:
            timeline = replace(timeline, stops=timeline.times[1:])
        stepping = partial(progress, "Stepping through time")
        may_carry = not (schedule.scheme or physics.has_tables or model.is_hot)
        return Run(schedule, timeline, slowest, tolerances, projected, stepping, may_carry, start_up, _limits(model))

    def on(mesh: Mesh, order: int, run: Run, with_frames: bool = True) -> History:
        system = first if mesh is first.space.mesh and order == ORDER else System(Space(mesh, order), physics)
        if not with_frames:
            run = replace(run, timeline=replace(run.timeline, frames=run.timeline.frames[[0, -1]]))
        if len(run.timeline.frames) * (size := folding.copies * system.space.size) > limits.FRAME_VALUES:
            message = f"{len(run.timeline.frames):,} fields of {size:,} unknowns are too many to write"
            raise CaseError(Problem(f"{message}; ask for fewer with field_every and report_at", "transient"))
        return march(system, run, meshed.places(mesh, folding))

    def refined(mesh: Mesh, run: Run) -> tuple[History, Estimate]:
        def attempt(mesh: Mesh) -> Trial[History]:
            progress(f"Solving the transient on {folding.copies * len(mesh.cells):,} cells", None)
            histories = (on(mesh, COARSE_ORDER, run, with_frames=False), on(mesh, ORDER, run, with_frames=run is final))
            return transient_trial(*histories, run, meshed.places(mesh, folding))

        return adapt(mesh, attempt, tolerances)

    final = run_of(projected=schedule.scheme is None and physics.is_linear_in_time)

    def result(history: History, estimate: Estimate | None) -> TransientResult:
        method = schedule.scheme or ("projection" if history.projection else "tr-bdf2")
        return TransientResult(whole_history(history, folding), method, estimate, tolerances)

    if not model.accuracy.estimate:
        return result(on(mesh, ORDER, final), None)
    history, estimate = refined(mesh, final if final.projected else run_of(projected=True))
    if not physics.is_linear_in_time:
        history, estimate = refined(history.system.space.mesh, final)
    elif not final.projected:
        history = on(history.system.space.mesh, ORDER, final)
    history.system.forget()
    history.stepped.clear()
    return result(history, estimate)


def _swing(model: Model, meshed: Meshed, period: float, progress: Progress) -> PeriodicResult:
    tolerances = tolerances_of(model, meshed.mesh)

    def on(mesh: Mesh, order: int) -> Swing:
        progress(f"Solving the periodic response on {len(mesh.cells):,} cells", None)
        system = System(Space(mesh, order), meshed.physics)
        if len(system.clashes):
            raise CaseError(Problem("has no finite answer where two fixed surfaces meet; give one a film", "periodic"))
        return solve_periodic(system, period)

    if not model.accuracy.estimate:
        return PeriodicResult(on(meshed.mesh, ORDER), None)

    def attempt(mesh: Mesh) -> Trial[Swing]:
        return periodic_trial(on(mesh, COARSE_ORDER), on(mesh, ORDER), tolerances.heat_flow)

    return PeriodicResult(*adapt(meshed.mesh, attempt, tolerances))
