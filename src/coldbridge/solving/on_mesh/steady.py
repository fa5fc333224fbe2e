"""The steady state of a model, refined to its tolerances, and what is read off it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Estimate, Tolerances, Trial, adapt
from coldbridge.fem.estimation.shapes import shape_errors
from coldbridge.fem.grid import Field, field_of
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import BRIDGE_TOLERANCE, CLOSEST, COARSE_ORDER, LEAST_SHARE, ORDER, SAFETY
from coldbridge.fem.problem import Physics
from coldbridge.fem.readings import Readings
from coldbridge.fem.steady import Steady, solve_steady, steady_trial
from coldbridge.fem.unfolding import whole_steady
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.region import owners
from coldbridge.i18n import translate
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.physics.media import Materials
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.cavities import FoundCavity, settle, shapes_of
from coldbridge.solving.on_mesh.lattice import ripple
from coldbridge.solving.on_mesh.meshed import Meshed, slack_of
from coldbridge.solving.on_mesh.reading_off import readings_of
from coldbridge.solving.on_mesh.sensitivity import sensitivity_of


@dataclass(frozen=True)
class SteadyResult:
    """`meshed` holds the final mesh, and the cavities' final conductivities."""

    meshed: Meshed
    steady: Steady
    estimate: Estimate | None
    cavities: list[FoundCavity]
    readings: Readings
    folding: SymmetryReduction
    part: System
    """On the folded mesh that first met the tolerances themselves, before any closer one for ψ or χ."""

    @cached_property
    def field(self) -> Field:
        return field_of(self.steady)

    def colder_at_strands(self, side: str, materials: Materials) -> float | None:
        """K"""
        return ripple(self.meshed.sheets, self.steady, side, materials)

    def temperature_at(self, points: Floats, snap: float) -> Floats:
        """°C at points in mm; NaN outside the solid."""
        slack = slack_of(self.meshed.mesh, snap)
        return self.steady.system.space.values_at(self.steady.field, points / 1000, slack / 1000)


def tolerances_of(model: Model, mesh: Mesh, copies: int = 1) -> Tolerances:
    """By default a 3D mesh is not refined for extremes that decide nothing, such as a screw's head on the cold side."""
    accuracy, decisive = model.accuracy, None
    if mesh.dimension == 3 and accuracy.temperature is None:
        decisive = tuple(index for index, name in enumerate(model.conditions) if name in model.sides.shown)
    deadline = model.started + (accuracy.max_time or np.inf)
    return Tolerances(*model.tolerances(mesh.dimension), accuracy.max_unknowns, decisive, deadline, copies)


def solve_steady_state(model: Model, meshed: Meshed, progress: Progress, baseline: float) -> SteadyResult:
    """`baseline` is the conductance that will be subtracted to give ψ or χ, or 0."""
    first, folding = meshed.folded()
    tolerances, physics = tolerances_of(model, first, folding.copies), meshed.physics
    shapes = shapes_of(meshed.mesh, physics.media, meshed.layer_lengths, model.geometry.module is not None)
    cavities: list[FoundCavity] = []
    good_enough: list[System] = []

    def attempt(mesh: Mesh) -> Trial[Steady]:
        nonlocal physics, cavities
        progress(f"Solving the steady state on {folding.copies * len(mesh.cells):,} cells", None)
        with ThreadPoolExecutor(1) as helper:
            # The cubic solver is set up on the other core meanwhile, unless cavities have yet to settle.
            early = helper.submit(_ready, mesh, physics) if mesh.dimension == 3 and not shapes else None
            coarse, cavities = settle(Space(mesh, COARSE_ORDER), physics, shapes, is_trial=True)
        coarse.system.forget()
        fine = early.result() if early else System(Space(mesh, ORDER), coarse.system.physics)
        physics, tolerance = coarse.system.physics, tolerances.heat_flow
        if baseline and len(physics.airs) == 2:
            share = BRIDGE_TOLERANCE * abs(1 - baseline / folding.copies / coarse.coupling[0, 1])
            tolerance = float(np.clip(share, tolerance / CLOSEST[mesh.dimension], tolerance))
        trial = steady_trial(coarse, fine, meshed.places(mesh, folding), replace(tolerances, heat_flow=tolerance))
        if trial.heat_flow_error <= tolerances.heat_flow and trial.temperature_errors.max() <= tolerances.temperature:
            good_enough.append(trial.solution.system)
        return trial

    estimate: Estimate | None = None
    if model.accuracy.estimate:
        part, estimate = adapt(first, attempt, tolerances)
        steady = whole_steady(part, folding)
        # Two orders can agree on a temperature by symmetry, so claim no less than the heat flow's error suggests.
        span = float(np.ptp(steady.field))
        suggested = min((2 * estimate.heat_flow + LEAST_SHARE) * span, tolerances.temperature / 2)
        of_flow, of_temperature = shape_errors(steady, meshed.rods)
        if not estimate.shortfall and (of_flow > tolerances.heat_flow or of_temperature > tolerances.temperature):
            cause = translate("round rods that cross other parts are solved as square bars of the same area")
            estimate = replace(
                estimate, shortfall=cause if meshed.rods else translate("some cells cannot follow their curves")
            )
        estimate = replace(
            estimate,
            heat_flow=estimate.heat_flow + of_flow,
            temperature=max(estimate.temperature, suggested) + of_temperature,
            any_temperature=max(estimate.any_temperature, suggested) + of_temperature,
        )
    else:
        part, cavities = settle(Space(first, ORDER), physics, shapes)
        steady = whole_steady(part, folding)
    sensitivity = sensitivity_of(model, meshed, part)
    if not model.transient or good_enough[:1] != [part.system]:
        part.system.forget()
    meshed = replace(meshed, mesh=steady.system.space.mesh, physics=steady.system.physics)
    return SteadyResult(
        meshed,
        steady,
        estimate,
        cavities,
        replace(readings_of(model, meshed, steady, estimate), sensitivity=sensitivity),
        folding,
        [*good_enough, part.system][0],
    )


def _ready(mesh: Mesh, physics: Physics) -> System:
    system = System(Space(mesh, ORDER), physics)
    system.solver()
    return system


def solve_with_fewer_regions(model: Model, result: SteadyResult, geometry: Geometry, progress: Progress) -> Readings:
    """With only these regions, but on the same mesh, so that most of the error cancels in the difference."""
    assert isinstance(geometry.body, Layout)
    regions = geometry.body.regions
    meshed, mesh, kept = result.meshed, result.meshed.mesh, {region.key for region in regions}
    parts, centres = mesh.parts.copy(), 1000 * mesh.centres
    for gone in (region for region in meshed.regions if region.key not in kept):
        is_within = ((gone.bounds[0] < centres) & (centres < gone.bounds[1])).all(axis=1)
        cells = np.flatnonzero(is_within & np.equal(mesh.materials, gone.fill.name)[mesh.parts])
        part_of = [mesh.materials.index(own.fill.name) if own.fill.name in mesh.materials else -1 for own in regions]
        beneath = np.array([*part_of, -1])[owners(regions, centres[cells])]
        parts[cells] = np.where(beneath < 0, parts[cells], beneath)
    progress(f"Solving the steady state without fasteners on {len(mesh.cells):,} cells", None)
    meshed = replace(meshed, mesh=replace(mesh, parts=parts), probes={})
    part, folding = meshed.folded()
    coarse = solve_steady(System(Space(part, COARSE_ORDER), meshed.physics), is_trial=True)
    fine = whole_steady(solve_steady(System(Space(part, ORDER), meshed.physics), coarse, is_trial=True), folding)
    meshed = replace(meshed, mesh=fine.system.space.mesh)
    readings = readings_of(model, meshed, fine, result.estimate)
    if not (result.steady.coarser_total and fine.coarser_total):
        return readings
    with_them, without = (np.abs(own.heat_flows).sum() for own in (result.steady, fine))
    change = abs(result.steady.coarser_total - with_them - fine.coarser_total + without)
    error = max(SAFETY[1] * change, BRIDGE_TOLERANCE * abs(with_them - without)) / max(without, 1e-300)
    return replace(readings, error_of_difference=error + shape_errors(result.steady, meshed.rods)[0])
