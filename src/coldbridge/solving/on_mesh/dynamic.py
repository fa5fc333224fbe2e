"""The transient and the periodic response of a model, each on a mesh that is refined for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Trial, adapt
from coldbridge.fem.estimation.periodic import periodic_trial
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, ORDER
from coldbridge.fem.time.periodic import PeriodicResponse, solve_periodic
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.physics.layers import Profile
from coldbridge.solving.layered import Chamber
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.cavities import with_radiation_tables
from coldbridge.solving.on_mesh.meshed import Meshed, mesh_wall
from coldbridge.solving.on_mesh.steady import SteadyResult, tolerances_of
from coldbridge.solving.on_mesh.transient import TransientResult, solve_to_tolerance


@dataclass(frozen=True)
class PeriodicResult:
    """The periodic response on its final mesh."""

    response: PeriodicResponse
    estimate: Estimate | None


def solve_in_time(
    model: Model, steady: SteadyResult | Profile, chambers: Sequence[Chamber], soils: Sequence[str], progress: Progress
) -> tuple[TransientResult | None, PeriodicResult | None]:
    """Solve the transient and the periodic response, as far as the model asks for them.

    The depth of frost is followed in the materials `soils`, and in all of a layered wall.
    """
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
        soils = meshed.mesh.materials if meshed.mesh.dimension == 1 else soils
        transient = solve_to_tolerance(model, replace(meshed, physics=physics), first, symmetry, soils, progress)
    return transient, _periodic(model, meshed, model.period, progress) if model.period else None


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
