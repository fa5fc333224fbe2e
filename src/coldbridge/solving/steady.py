"""The steady state of a model, refined to its tolerances, and what is read off it."""

from dataclasses import dataclass, replace

import numpy as np

from coldbridge.case.schema import SIDES
from coldbridge.fem.adaptivity import COARSE_ORDER, ORDER, Estimate, Tolerances, Trial, adapt
from coldbridge.fem.patches import patches
from coldbridge.fem.readings import Flat, Patch, Readings, Surface
from coldbridge.fem.space import Space
from coldbridge.fem.steady import Steady, steady_trial
from coldbridge.meshing.mesh import Mesh
from coldbridge.solving.cavities import FoundCavity, settle
from coldbridge.solving.model import Model
from coldbridge.solving.setting import Setting

_BRIDGE_TOLERANCE = 0.02
"""ψ and χ are small differences of large numbers, and are refined to about this share of themselves."""
_LEAST_SHARE = 3e-5
"""Of the field's range: no temperature is claimed to be closer than this."""


@dataclass(frozen=True)
class SteadyResult:
    """`model` holds the final mesh, and the cavities' final conductivities."""

    model: Model
    steady: Steady
    estimate: Estimate | None
    cavities: list[FoundCavity]
    readings: Readings


def tolerances_of(setting: Setting, mesh: Mesh) -> Tolerances:
    return Tolerances(*setting.case.accuracy.tolerances(mesh.dimension), setting.case.accuracy.max_unknowns)


def solve_model(setting: Setting, model: Model, baseline: float | None = None) -> SteadyResult:
    """`baseline` is the conductance that will be subtracted to give ψ or χ."""
    tolerances, mirrored = tolerances_of(setting, model.mesh), setting.case.panel is not None
    physics, (rim_error, rim_share) = model.physics, model.rim_errors
    cavities: list[FoundCavity] = []

    def attempt(mesh: Mesh) -> Trial[Steady]:
        nonlocal physics, cavities
        setting.progress(f"Solving the steady state on {len(mesh.cells):,} cells", None)
        coarse, cavities = settle(Space(mesh, COARSE_ORDER), physics, mirrored)
        physics, tolerance = coarse.system.physics, tolerances.heat_flow
        if baseline and len(physics.airs) == 2:
            share = _BRIDGE_TOLERANCE * abs(1 - baseline / coarse.coupling[0, 1])
            tolerance = float(np.clip(share, tolerance / 10, tolerance))
        tolerance = max(tolerance - rim_error, tolerance / 2)
        return steady_trial(coarse, Space(mesh, ORDER), model.places(mesh), tolerance)

    estimate: Estimate | None = None
    if setting.case.accuracy.estimate:
        steady, estimate = adapt(model.mesh, attempt, tolerances)
        # Two orders can agree on a temperature by symmetry, so claim no less than the heat flow's error suggests.
        span = float(np.ptp(steady.field))
        least = max(min((2 * estimate.heat_flow + _LEAST_SHARE) * span, tolerances.temperature / 2), rim_share * span)
        temperature = max(estimate.temperature, least)
        estimate = replace(estimate, heat_flow=estimate.heat_flow + rim_error, temperature=temperature)
    else:
        steady, cavities = settle(Space(model.mesh, ORDER), physics, mirrored)
    model = replace(model, mesh=steady.system.space.mesh, physics=steady.system.physics)
    return SteadyResult(model, steady, estimate, cavities, _readings(setting, model, steady, estimate))


def _readings(setting: Setting, model: Model, steady: Steady, estimate: Estimate | None) -> Readings:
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

    def patches_below(name: str, threshold: float) -> list[Patch]:
        return patches(faces[name], points, field, threshold) if surfaces[name].lowest < threshold else []

    probes = dict(zip(model.probes, (system.space.sampler(model.places(model.mesh)) @ field).tolist(), strict=True))
    error = estimate.heat_flow if estimate else None
    return Readings(surfaces, _coupling(steady, airs), probes, _flat(setting, model.mesh), patches_below, error)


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


def _flat(setting: Setting, mesh: Mesh) -> Flat | None:
    """Seen along one axis, each of the two sides covers the model's whole cross-section."""
    sides, panel = setting.ends, setting.case.panel
    if sides is None or (len(setting.airs) > 2 and not panel):
        return None
    size, outlines = np.ptp(mesh.bounds(), axis=0), []
    for side in sides:
        tags = [tag for tag, fill in enumerate(mesh.surfaces) if fill.name == side]
        centres, normals, measures = mesh.facets(*np.nonzero(np.isin(mesh.tags, tags)))
        outlines.append((measures @ normals, measures.sum(), np.ptp(centres, axis=0)))
    axis = 1 if panel else int(np.abs(outlines[0][0]).argmax())
    area = panel.area if panel else float(np.delete(size, axis).prod())
    covers = np.allclose([outlines[0][0][axis], -outlines[1][0][axis]], np.sign(outlines[0][0][axis]) * area, rtol=1e-6)
    if not covers and not (panel and sides == SIDES):
        return None
    is_plane = all(np.isclose(total, area, rtol=1e-6) and spread[axis] < 1e-9 for _, total, spread in outlines)
    return Flat(sides, area, float(size[axis]) if is_plane else None)
