"""The steady state of a meshed model, refined to its tolerances."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem import margins
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Trial, adapt
from coldbridge.fem.estimation.geometric_error import shape_errors
from coldbridge.fem.estimation.steady import steady_trial
from coldbridge.fem.grid import Field, build_field
from coldbridge.fem.linear.system import System
from coldbridge.fem.problem import Physics, Tolerances
from coldbridge.fem.readings import Readings
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.fem.unfolding import unfold_steady
from coldbridge.geometry.form import Body
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.region import owners
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.physics.media import Materials
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.cavities import SolvedCavity, cavity_boxes, solve_with_cavities
from coldbridge.solving.on_mesh.meshed import Meshed, boundary_slack
from coldbridge.solving.on_mesh.readings import readings_of, sensitivity_of


@dataclass(frozen=True)
class SteadyResult:
    """The steady state by finite elements."""

    meshed: Meshed
    """The final mesh, with the final conductivities of its cavities."""
    steady: Steady
    estimate: Estimate | None
    cavities: list[SolvedCavity]
    readings: Readings
    symmetry: SymmetryReduction
    """The symmetry reduction under which it was solved."""
    first_system: System
    """The reduced system on the first mesh that met the case's tolerances. A transient starts from it."""

    @cached_property
    def field(self) -> Field:
        return build_field(self.steady)

    def colder_at_strands(self, side: str, materials: Materials) -> float | None:
        """Estimate how much colder real strands would make a side than homogenised sheets do, K."""
        return max((sheet.ripple(self.steady, side, materials) for sheet in self.meshed.sheets.values()), default=None)

    def temperature_at(self, points: Floats, snap: float) -> Floats:
        """Return the temperatures, °C, at points in mm. They are NaN outside the solid."""
        slack = boundary_slack(self.meshed.mesh, snap)
        return self.steady.system.space.values_at(self.steady.field, points / 1000, slack / 1000)


def tolerances_of(model: Model, mesh: Mesh, copies: int = 1) -> Tolerances:
    """Return when to stop refining. By default 3D ignores extremes that decide nothing, as at a screw's cold head."""
    accuracy, decisive = model.accuracy, None
    if mesh.dimension == 3 and accuracy.temperature is None:
        decisive = tuple(index for index, name in enumerate(model.conditions) if name in model.sides.shown)
    deadline = model.started + (accuracy.max_time or np.inf)
    return Tolerances(*model.tolerances(mesh.dimension), accuracy.max_unknowns, decisive, deadline, copies)


def solve_steady_state(model: Model, meshed: Meshed, progress: Progress, baseline: float) -> SteadyResult:
    """Solve and refine. `baseline` is the conductance that will be subtracted from the coupling, or 0."""
    first_mesh, symmetry = meshed.reduce_by_symmetry()
    tolerances, physics = tolerances_of(model, first_mesh, symmetry.copies), meshed.physics
    boxes = cavity_boxes(
        meshed.mesh, physics.media, meshed.layer_lengths, mirrored=model.is_mirrored or bool(model.geometry.module)
    )
    cavities: list[SolvedCavity] = []
    good_enough: list[System] = []

    def trial_on(mesh: Mesh) -> Trial[Steady]:
        nonlocal physics, cavities
        progress(f"Solving the steady state on {symmetry.copies * len(mesh.cells):,} cells", None)
        with ThreadPoolExecutor(1) as helper:
            # The cubic solver is set up on another core meanwhile, unless cavities have yet to settle.
            early = helper.submit(_system_with_solver, mesh, physics) if mesh.dimension == 3 and not boxes else None
            coarse, cavities = solve_with_cavities(Space(mesh, margins.COARSE_ORDER), physics, boxes, is_trial=True)
        coarse.system.free_memory()
        physics = coarse.system.physics
        fine = early.result() if early else System(Space(mesh, margins.ORDER), physics)
        tolerance = tolerances.heat_flow
        if baseline and len(physics.airs) == 2:
            remainder = abs(1 - baseline / symmetry.copies / coarse.coupling[0, 1])
            tightest = tolerance / margins.MOST_TIGHTENING[mesh.dimension]
            tolerance = float(np.clip(margins.BRIDGE_TOLERANCE * remainder, tightest, tolerance))
        probes = meshed.locate_probes(mesh, symmetry)
        trial = steady_trial(coarse, fine, probes, replace(tolerances, heat_flow=tolerance))
        if trial.heat_flow_error <= tolerances.heat_flow and trial.temperature_errors.max() <= tolerances.temperature:
            good_enough.append(trial.solution.system)
        return trial

    estimate: Estimate | None = None
    if model.accuracy.estimate:
        reduced, estimate = adapt(first_mesh, trial_on, tolerances)
    else:
        reduced, cavities = solve_with_cavities(Space(first_mesh, margins.ORDER), physics, boxes)
    steady = unfold_steady(reduced, symmetry)
    estimate = _complete_estimate(estimate, steady, meshed, tolerances) if estimate else None
    sensitivity = sensitivity_of(model, meshed, reduced)
    if not model.transient or good_enough[:1] != [reduced.system]:
        reduced.system.free_memory()  # frees the matrices, which no transient will use
    meshed = replace(meshed, mesh=steady.system.space.mesh, physics=steady.system.physics)
    readings = replace(readings_of(model, meshed, steady, estimate), sensitivity=sensitivity)
    return SteadyResult(meshed, steady, estimate, cavities, readings, symmetry, [*good_enough, reduced.system][0])


def _system_with_solver(mesh: Mesh, physics: Physics) -> System:
    system = System(Space(mesh, margins.ORDER), physics)
    system.solvers.for_shift()
    return system


def _complete_estimate(estimate: Estimate, steady: Steady, meshed: Meshed, tolerances: Tolerances) -> Estimate:
    """Add the errors that a comparison of two orders cannot see."""
    # Two orders can agree on a temperature by symmetry, so claim no less than the heat flow's error suggests.
    suggested = (2 * estimate.heat_flow + margins.LEAST_TEMPERATURE_ERROR) * float(np.ptp(steady.field))
    least = min(suggested, tolerances.temperature / 2)
    flow_error, temperature_error = shape_errors(steady, meshed.rods)
    shortfall = estimate.shortfall
    if not shortfall and (flow_error > tolerances.heat_flow or temperature_error > tolerances.temperature):
        squared_rods = translate(
            "square bars stand for round rods, whose true shape gave no closer result within the limits; "
            "model a smaller piece round the rods, or raise accuracy.max_unknowns"
        )
        shortfall = squared_rods if meshed.rods else translate("some cells cannot follow their curves")
    return replace(
        estimate,
        heat_flow=estimate.heat_flow + flow_error,
        temperature=max(estimate.temperature, least) + temperature_error,
        any_temperature=max(estimate.any_temperature, least) + temperature_error,
        shortfall=shortfall,
    )


def solve_with_fewer_regions(model: Model, result: SteadyResult, layout: Body, progress: Progress) -> Readings:
    """Solve on the same mesh with only the regions of `layout`, so that most of the error cancels in the difference."""
    assert isinstance(layout, Layout)
    meshed, mesh = result.meshed, result.meshed.mesh
    parts, centres = mesh.parts.copy(), 1000 * mesh.centres
    kept = {region.key for region in layout.regions}
    names = [region.fill.name for region in layout.regions]
    part_of = np.array([*(mesh.materials.index(name) if name in mesh.materials else -1 for name in names), -1])
    for removed in (region for region in meshed.regions if region.key not in kept):
        is_within = ((removed.bounds[0] < centres) & (centres < removed.bounds[1])).all(axis=1)
        cells = np.flatnonzero(is_within & np.equal(mesh.materials, removed.fill.name)[mesh.parts])
        beneath = part_of[owners(layout.regions, centres[cells])]
        parts[cells] = np.where(beneath < 0, parts[cells], beneath)
    progress(f"Solving the steady state without fasteners on {len(mesh.cells):,} cells", None)
    meshed = replace(meshed, mesh=replace(mesh, parts=parts), probes={})
    mesh, symmetry = meshed.reduce_by_symmetry()
    coarse = solve_steady(System(Space(mesh, margins.COARSE_ORDER), meshed.physics), is_trial=True)
    part = solve_steady(System(Space(mesh, margins.ORDER), meshed.physics), coarse, is_trial=True)
    fine = unfold_steady(part, symmetry)
    readings = readings_of(model, replace(meshed, mesh=fine.system.space.mesh), fine, result.estimate)
    if not (result.steady.coarser_total and fine.coarser_total):
        return readings
    # The error of the difference in heat flow follows from how that difference changes between the two orders.
    main_flow, flow = (np.abs(steady.heat_flows).sum() for steady in (result.steady, fine))
    change = abs(result.steady.coarser_total - main_flow - fine.coarser_total + flow)
    error = max(margins.SAFETY[1] * change, margins.BRIDGE_TOLERANCE * abs(main_flow - flow)) / max(flow, 1e-300)
    return replace(readings, error_of_difference=error + shape_errors(result.steady, meshed.rods)[0])
