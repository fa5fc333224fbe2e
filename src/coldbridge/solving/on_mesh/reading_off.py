"""What is read off a meshed steady state: its surfaces, probes and couplings, and whether it is flat."""

from dataclasses import replace
from functools import partial

import numpy as np

from coldbridge.case.shapes import SIDES
from coldbridge.fem.estimation.adaptivity import Estimate
from coldbridge.fem.patches import patches_below
from coldbridge.fem.readings import Flat, Readings, Surface
from coldbridge.fem.steady import Steady
from coldbridge.geometry.regions.region import CUT_OUT
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.meshed import Meshed


def readings_of(model: Model, meshed: Meshed, steady: Steady, estimate: Estimate | None) -> Readings:
    system, field = steady.system, steady.field
    physics, points = system.physics, 1000 * system.space.points
    names = [condition.name for condition in physics.conditions]
    airs = [names[index] for index in physics.airs]
    faces, surfaces = dict(zip(names, system.readable_faces, strict=True)), {}
    unheated = field
    if not physics.is_passive or any(condition.radiant_temperature for condition in physics.conditions):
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
