"""The steady state of a model, refined to its tolerances, and what is read off it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.shapes import SIDES
from coldbridge.fem.adaptivity import Estimate, Tolerances, Trial, adapt
from coldbridge.fem.grid import Field, field_of
from coldbridge.fem.margins import BRIDGE_TOLERANCE, COARSE_ORDER, LEAST_SHARE, ORDER
from coldbridge.fem.patches import patches_below
from coldbridge.fem.readings import Flat, Readings, Surface
from coldbridge.fem.space import Space
from coldbridge.fem.steady import Steady, steady_trial
from coldbridge.geometry.regions import CUT_OUT
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.physics.media import Materials
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.on_mesh.cavities import FoundCavity, settle, shapes_of
from coldbridge.solving.on_mesh.lattice import ripple
from coldbridge.solving.on_mesh.meshed import Meshed, slack_of


@dataclass(frozen=True)
class SteadyResult:
    """`meshed` holds the final mesh, and the cavities' final conductivities."""

    meshed: Meshed
    steady: Steady
    estimate: Estimate | None
    cavities: list[FoundCavity]
    readings: Readings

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


def tolerances_of(model: Model, mesh: Mesh) -> Tolerances:
    return Tolerances(*model.accuracy.tolerances(mesh.dimension), model.accuracy.max_unknowns)


def solve_steady_state(model: Model, meshed: Meshed, progress: Progress, baseline: float) -> SteadyResult:
    """`baseline` is the conductance that will be subtracted to give ψ or χ, or 0."""
    tolerances, physics = tolerances_of(model, meshed.mesh), meshed.physics
    shapes = shapes_of(meshed.mesh, physics.media, meshed.layer_lengths, model.geometry.module is not None)
    cavities: list[FoundCavity] = []

    def attempt(mesh: Mesh) -> Trial[Steady]:
        nonlocal physics, cavities
        progress(f"Solving the steady state on {len(mesh.cells):,} cells", None)
        coarse, cavities = settle(Space(mesh, COARSE_ORDER), physics, shapes)
        physics, tolerance = coarse.system.physics, tolerances.heat_flow
        if baseline and len(physics.airs) == 2:
            share = BRIDGE_TOLERANCE * abs(1 - baseline / coarse.coupling[0, 1])
            tolerance = float(np.clip(share, tolerance / 10, tolerance))
        return steady_trial(coarse, Space(mesh, ORDER), meshed.places(mesh), tolerance)

    estimate: Estimate | None = None
    if model.accuracy.estimate:
        steady, estimate = adapt(meshed.mesh, attempt, tolerances)
        # Two orders can agree on a temperature by symmetry, so claim no less than the heat flow's error suggests.
        span = float(np.ptp(steady.field))
        suggested = min((2 * estimate.heat_flow + LEAST_SHARE) * span, tolerances.temperature / 2)
        of_flow, of_temperature = _shape_errors(steady)
        temperature = max(estimate.temperature, suggested) + of_temperature
        estimate = replace(estimate, heat_flow=estimate.heat_flow + of_flow, temperature=temperature)
    else:
        steady, cavities = settle(Space(meshed.mesh, ORDER), physics, shapes)
    meshed = replace(meshed, mesh=steady.system.space.mesh, physics=steady.system.physics)
    return SteadyResult(meshed, steady, estimate, cavities, _readings(model, meshed, steady, estimate))


def _shape_errors(steady: Steady) -> tuple[float, float]:
    """What it may cost that curved cells are still off their curves: relative in a heat flow, and in K.

    Stretching a cell by a share of its height changes its energy, and the drop across it, by about that share.
    """
    space, factor = steady.system.space, steady.system.space.mesh.factors[0]
    if factor.misfits is None or factor.bulges is None:
        return 0.0, 0.0
    local, misfits = steady.field[space.nodes], factor.misfits[space.mesh.cells[:, 0]]
    energies = space.energies(local[:, None] - local[:, None, :1], steady.system.conductivity)
    share = float(energies @ misfits / max(energies.sum(), 1e-300))
    heights = factor.heights[space.mesh.cells[:, 0]]
    gradients = np.sqrt(energies / steady.system.conductivity.max(axis=1) / space.mesh.measures)
    cells, sides = np.nonzero(space.mesh.tags != ADIABATIC)
    bulges = factor.bulges[space.mesh.cells[cells, 0]] * (factor.pairs != sides[:, None, None]).all(axis=2)[..., None]
    normals = space.mesh.facets(cells, sides)[1][:, None, factor.axes]
    is_round = (np.abs((bulges * normals).sum(axis=2)) > 1e-12).any(axis=1)
    at_a_face = (misfits * heights * gradients)[cells[is_round]]
    return share, max(share * float(np.ptp(steady.field)), float(at_a_face.max(initial=0)))


def _readings(model: Model, meshed: Meshed, steady: Steady, estimate: Estimate | None) -> Readings:
    system, field = steady.system, steady.field
    physics, points = system.physics, 1000 * system.space.points
    names = [condition.name for condition in physics.conditions]
    airs = [names[index] for index in physics.airs]
    faces, surfaces = dict(zip(names, system.readable_faces, strict=True)), {}
    unheated = field
    if physics.is_linear and not physics.is_passive:
        unheated = steady.units[:, : len(airs)] @ physics.means[: len(airs)]
    for index, (name, face) in enumerate(faces.items()):
        coldest = face.lowest(field)
        surfaces[name] = Surface(
            heat_flow=None if steady.unbounded_flows[index] else float(steady.heat_flows[index]),
            lowest=float(coldest.read(field)),
            highest=float(face.lowest(-field).read(field)),
            mean=float(face.weights @ field / face.area),
            area=system.faces[index].area,
            coldest_at=coldest.read(points),
            weights=dict(zip(airs, coldest.read(steady.units).tolist(), strict=False)) if physics.is_linear else None,
            lowest_from_airs=float(face.lowest(unheated).read(unheated)),
        )
        if system.clashing[index] and np.isin(face.nodes, system.fixed).all():
            # A coarse mesh may have no facet that is clear of the clash.
            air = physics.conditions[index].air
            surfaces[name] = replace(
                surfaces[name], lowest=air, highest=air, mean=air, weights=None, lowest_from_airs=air
            )
    sampler = system.space.sampler(meshed.places(meshed.mesh))
    probes = dict(zip(meshed.probes, (sampler @ field).tolist(), strict=True))
    below, error = partial(patches_below, faces, points, field), estimate.heat_flow if estimate else None
    return Readings(surfaces, _coupling(steady, airs), probes, _flat(model, meshed), below, error)


def _coupling(steady: Steady, airs: list[str]) -> dict[str, dict[str, float | None]]:
    physics, matrix = steady.system.physics, steady.coupling
    if not physics.is_linear:
        # Superposition fails, but between just two temperatures heat flow over difference is still a conductance.
        difference = np.ptp(physics.means)
        if len(airs) != 2 or len(physics.signals) != 2 or not physics.is_passive or difference < 1e-3:
            return {}
        matrix = np.full((2, 2), abs(steady.heat_flows[physics.airs[0]]) / difference)
    return {
        one: {
            other: None if steady.unbounded_coupling[row, column] else float(matrix[row, column])
            for column, other in enumerate(airs)
            if column != row
        }
        for row, one in enumerate(airs)
    }


def _flat(model: Model, meshed: Meshed) -> Flat | None:
    """Seen along one axis, each of the two sides covers the model's whole cross-section."""
    sides, module, mesh = model.sides.ends, model.geometry.module, meshed.mesh
    if sides is None or (len(model.sides.airs) > 2 and not module):
        return None
    size, outlines = np.ptp(mesh.bounds(), axis=0), []
    for side in sides:
        tags = [tag for tag, fill in enumerate(mesh.surfaces) if fill.name == side]
        centres, normals, measures = mesh.facets(*np.nonzero(np.isin(mesh.tags, tags)))
        outlines.append((measures @ normals, measures.sum(), np.ptp(centres, axis=0)))
    axis = 1 if module else int(np.abs(outlines[0][0]).argmax())
    area = module.area if module else float(np.delete(size, axis).prod())
    covers = np.allclose([outlines[0][0][axis], -outlines[1][0][axis]], np.sign(outlines[0][0][axis]) * area, rtol=1e-6)
    is_whole_module = module and sides == SIDES and all(region.fill != CUT_OUT for region in meshed.regions)
    if not covers and not is_whole_module:
        return None
    is_plane = all(np.isclose(total, area, rtol=1e-6) and spread[axis] < 1e-9 for _, total, spread in outlines)
    return Flat(sides, area, float(size[axis]) if is_plane else None)
