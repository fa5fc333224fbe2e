"""The transient and the periodic response of a model, each on a mesh refined for it."""

from dataclasses import dataclass, replace

from coldbridge import limits
from coldbridge.case.settings import Transient
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.adaptivity import COARSE_ORDER, ORDER, Estimate, Trial, adapt
from coldbridge.fem.history import History
from coldbridge.fem.periodic import Swing, periodic_trial, solve_periodic
from coldbridge.fem.reduced import slowest_time_constant
from coldbridge.fem.space import Space
from coldbridge.fem.system import System
from coldbridge.fem.timeline import timeline_of
from coldbridge.fem.transient import Run, march, transient_trial
from coldbridge.meshing.mesh import Mesh
from coldbridge.solving.model import Model
from coldbridge.solving.setting import Setting
from coldbridge.solving.steady import tolerances_of

_FLOW_ALLOWANCE = 3
"""Heat flows in the first moments change too fast to be worth the steady tolerance."""


@dataclass(frozen=True)
class TransientResult:
    """`method` is the scheme's name, "projection" or "tr-bdf2"."""

    history: History
    method: str
    estimate: Estimate | None


@dataclass(frozen=True)
class PeriodicResult:
    """The swing on its final mesh."""

    swing: Swing
    estimate: Estimate | None


def solve_transient(setting: Setting, model: Model, settings: Transient, solved: System | None) -> TransientResult:
    """The mesh is refined on the projected linear model, which is cheap, before any stepping.

    `solved` is the steady state's system, whose matrices and solver serve again on the first mesh.
    """
    physics, mesh = model.physics, model.mesh
    tolerances = tolerances_of(setting, mesh)
    tolerances = replace(tolerances, heat_flow=_FLOW_ALLOWANCE * tolerances.heat_flow)
    first = solved or System(Space(mesh, ORDER), physics)
    slowest = slowest_time_constant(first)

    def run_of(projected: bool) -> Run:
        timeline = timeline_of(settings, physics, slowest, None if projected else settings.time_step)
        return Run(
            settings,
            timeline,
            slowest,
            tolerances,
            projected,
            lambda done: setting.progress("Stepping through time", done),
        )

    def on(mesh: Mesh, order: int, run: Run, with_frames: bool = True) -> History:
        system = first if mesh is model.mesh and order == ORDER else System(Space(mesh, order), physics)
        if not with_frames:
            run = replace(run, timeline=replace(run.timeline, frames=run.timeline.frames[[0, -1]]))
        if len(run.timeline.frames) * system.space.size > limits.FRAME_VALUES:
            message = f"{len(run.timeline.frames):,} fields of {system.space.size:,} unknowns are too many to write"
            raise CaseError(Problem(f"{message}; ask for fewer with field_every and report_at", "transient"))
        return march(system, run, model.places(mesh))

    def refined(mesh: Mesh, run: Run) -> tuple[History, Estimate]:
        def attempt(mesh: Mesh) -> Trial[History]:
            setting.progress(f"Solving the transient on {len(mesh.cells):,} cells", None)
            histories = (
                on(mesh, COARSE_ORDER, run, with_frames=False),
                on(mesh, ORDER, run, with_frames=run is final),
            )
            return transient_trial(*histories, run, model.places(mesh))

        return adapt(mesh, attempt, tolerances)

    final = run_of(projected=settings.scheme is None and physics.is_linear_in_time)
    method = settings.scheme or ("projection" if final.projected else "tr-bdf2")
    if not setting.case.accuracy.estimate:
        return TransientResult(on(mesh, ORDER, final), method, None)
    history, estimate = refined(mesh, final if final.projected else run_of(projected=True))
    if not physics.is_linear_in_time:
        history, estimate = refined(history.system.space.mesh, final)
    elif not final.projected:
        history = on(history.system.space.mesh, ORDER, final)
    return TransientResult(history, method, estimate)


def solve_swing(setting: Setting, model: Model, period: float) -> PeriodicResult:
    tolerances = tolerances_of(setting, model.mesh)

    def on(mesh: Mesh, order: int) -> Swing:
        setting.progress(f"Solving the periodic response on {len(mesh.cells):,} cells", None)
        system = System(Space(mesh, order), model.physics)
        if len(system.clashes):
            raise CaseError(Problem("has no finite answer where two fixed surfaces meet; give one a film", "periodic"))
        return solve_periodic(system, period)

    if not setting.case.accuracy.estimate:
        return PeriodicResult(on(model.mesh, ORDER), None)
    return PeriodicResult(
        *adapt(
            model.mesh,
            lambda mesh: periodic_trial(on(mesh, COARSE_ORDER), on(mesh, ORDER), tolerances.heat_flow),
            tolerances,
        )
    )
