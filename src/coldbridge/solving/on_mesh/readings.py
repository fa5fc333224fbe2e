"""The readings of a meshed steady state, by the names of the case: surfaces, probes, couplings and sensitivities."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.shapes import SIDES
from coldbridge.fem.estimation.adaptivity import Estimate
from coldbridge.fem.patches import patches_below
from coldbridge.fem.readings import FaceFlows, Parameter, Readings, Sensitivity, Surface, WallShape
from coldbridge.fem.sensitivity import adjoint_sensitivities, difference_sensitivities
from coldbridge.fem.steady import Steady
from coldbridge.geometry.regions.region import CUT_OUT
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.meshed import Meshed

_SAME_AREA = 1e-6
"""Two areas that differ by less than this share are equal, but for the round-off of a sum over many facets."""
_PLANE_WITHIN = 1e-9
"""m. A face whose depth varies by less is plane. The rest is round-off, far below the thickness of any foil."""
_LEAST_DIFFERENCE = 1e-3
"""K. Between airs that are closer than this, heat flow over difference would be mostly the error of the solve."""


def readings_of(model: Model, meshed: Meshed, steady: Steady, estimate: Estimate | None) -> Readings:
    """Read off the steady state of a whole mesh, with no symmetry reduction."""
    system, field = steady.system, steady.field
    physics, points = system.physics, 1000 * system.space.points
    names = [condition.name for condition in physics.conditions]
    airs = [names[index] for index in physics.airs]
    from_airs = field
    if not physics.is_passive or any(condition.radiant_temperature for condition in physics.conditions):
        # The unit solutions of the airs' load cases leave out sun, sky, fluxes and sources.
        from_airs = steady.unit_solutions[:, : len(airs)] @ physics.means[: len(airs)]
    faces, surfaces = dict(zip(names, system.boundary.readable_faces, strict=True)), {}
    for index, (name, face) in enumerate(faces.items()):
        coldest = face.lowest(field)
        surface = Surface(
            heat_flow=None if steady.unbounded_flows[index] else float(steady.heat_flows[index]),
            lowest=float(coldest.read(field)),
            highest=float(face.lowest(-field).read(field)),
            mean=float(face.weights @ field / face.area),
            area=system.boundary.faces[index].area,
            coldest_at=coldest.read(points),
            weights=dict(zip(airs, coldest.read(steady.unit_solutions).tolist(), strict=False))
            if physics.is_linear
            else None,
            lowest_from_airs=float(face.lowest(from_airs).read(from_airs)),
        )
        if system.boundary.is_in_conflict[index] and np.isin(face.nodes, system.boundary.fixed).all():
            # A coarse mesh may have no facet that is clear of the Dirichlet conflict.
            air = physics.conditions[index].air
            surface = replace(surface, lowest=air, highest=air, mean=air, weights=None, lowest_from_airs=air)
        surfaces[name] = surface
    sampler = system.space.sampler(meshed.locate_probes(meshed.mesh, SymmetryReduction()))
    probes = dict(zip(meshed.probes, (sampler @ field).tolist(), strict=True))
    patches = partial(patches_below, faces, points, field)
    error = estimate.heat_flow if estimate else None
    return Readings(
        surfaces,
        _couplings(steady, airs),
        probes,
        _flat(model, meshed),
        patches,
        error,
        face_flows=partial(_face_flows, steady),
    )


def _face_flows(steady: Steady, air: str, other: str) -> FaceFlows:
    """Read the flows off the other air's unit solution u. They are h·u through a film, and λ·∂u/∂n at a fixed face."""
    system, space = steady.system, steady.system.space
    names = [condition.name for condition in system.physics.conditions]
    shares = steady.unit_solutions[:, system.physics.airs.index(names.index(other))]
    groups = []
    for facets in system.boundary.faces[names.index(air)].groups:
        sides = np.full(len(facets.cells), space.cell.sides.index(facets.side))
        normals = np.repeat(space.mesh.facets(facets.cells, sides).normals[:, None], facets.nodes.shape[1], axis=1)
        films = system.boundary.films[facets.tags, None]
        fluxes = films * shares[facets.nodes]
        if not films.all():
            gradients = space.gradients(shares)[facets.cells][:, facets.side.nodes]
            conducted = -(system.matrices.conductivity[facets.cells, None] * gradients * normals).sum(axis=2)
            fluxes = np.where(films > 0, fluxes, conducted)
        columns = (
            1000 * space.points[facets.nodes],
            normals,
            facets.weights,
            fluxes * facets.weights,
            shares[facets.nodes],
        )
        groups.append([column.reshape(-1, *column.shape[2:]) for column in columns])
    return FaceFlows(*map(np.concatenate, zip(*groups, strict=True)))


def _couplings(steady: Steady, airs: list[str]) -> dict[str, dict[str, float | None]]:
    """Return the thermal coupling coefficient between each two airs, W/K in 3D. None stands for an unbounded one."""
    physics, matrix = steady.system.physics, steady.coupling
    if not physics.is_linear:
        # Superposition fails, but between just two temperatures, heat flow over difference is still a conductance.
        difference = np.ptp(physics.means)
        others = len(physics.signals) - sum(bool(air.varying_coefficient) for air in physics.conditions) - 2
        if len(airs) != 2 or others or not physics.is_passive or difference < _LEAST_DIFFERENCE:
            return {}
        matrix = np.full((2, 2), abs(steady.heat_flows[physics.airs[0]]) / difference)
    rows = np.where(steady.unbounded_coupling, np.array(None), matrix).tolist()
    return {
        first: {second: coupling for second, coupling in zip(airs, row, strict=True) if second != first}
        for first, row in zip(airs, rows, strict=True)
    }


def _flat(model: Model, meshed: Meshed) -> WallShape | None:
    """Describe the model as a wall if, seen along one axis, each of its two sides covers the whole cross-section."""
    sides, module, mesh = model.sides.main_pair, model.geometry.module, meshed.mesh
    if sides is None or len(model.sides.airs) > 2:  # a third air takes heat that U would miss; a flux alone takes none
        return None
    tags = ([tag for tag, air in enumerate(mesh.surfaces) if air.name == side] for side in sides)
    faces = [mesh.facets(*np.nonzero(np.isin(mesh.tags, side_tags))) for side_tags in tags]
    first, second = (measures @ normals for _, normals, measures in faces)  # the areas, projected along each axis
    axis = 1 if module else int(np.abs(first).argmax())
    size = np.ptp(mesh.bounds(), axis=0)
    area = module.area if module else float(np.delete(size, axis).prod())
    is_covered = np.allclose([first[axis], -second[axis]], np.sign(first[axis]) * area, rtol=_SAME_AREA)
    is_whole_module = module and sides == SIDES and all(region.fill != CUT_OUT for region in meshed.regions)
    if not (is_covered or is_whole_module):
        return None
    is_filled = all(np.isclose(measures.sum(), area, rtol=_SAME_AREA) for _, _, measures in faces)
    is_plane = is_filled and all(np.ptp(centres[:, axis]) < _PLANE_WITHIN for centres, _, _ in faces)
    return WallShape(sides, area, float(size[axis]) if is_plane else None)


def sensitivity_of(model: Model, meshed: Meshed, steady: Steady) -> Sensitivity | None:
    """Differentiate the coupling and the coldest point. Return None if no heat passes, or an unbounded amount."""
    if not model.needs_sensitivity or model.sides.main_pair is None or steady.unbounded_coupling.any():
        return None
    system, physics = steady.system, steady.system.physics
    names = [condition.name for condition in physics.conditions]
    sides = model.sides.main_pair if model.geometry.module or model.geometry.layers else model.sides.by_warmth
    *warm, cold = map(names.index, model.between or sides)
    face = names.index(model.sides.judged[0]) if model.sides.judged else None
    coupling = sum(steady.coupling[physics.airs.index(air), physics.airs.index(cold)] for air in warm)
    if coupling <= system.negligible_flow:
        return None
    if physics.is_linear:
        of_coupling, of_coldest = adjoint_sensitivities(steady, warm, cold, face)
    elif abs(steady.heat_flows[warm].sum()) > system.noise_floor:
        of_coupling, of_coldest = difference_sensitivities(steady, warm, face)
    else:
        return None

    def by_name(values: Floats) -> dict[Parameter, float]:
        """Name the slopes, which come for each part, then for each environment, and last for the contacts."""
        named: dict[Parameter, float] = defaultdict(float)
        for medium, value in zip(physics.media, values, strict=False):
            sheet = meshed.sheets.get(medium.name)
            for name, share in sheet.shares(model.materials) if sheet else [(medium.name, 1.0)]:
                named["materials", name] += share * value
        for index, (name, value) in enumerate(zip(names, values[len(physics.media) :], strict=False)):
            if any(film.environment == index and 0 < film.coefficient < np.inf for film in physics.films):
                named["films", name] = value
        return named if system.space.mesh.contacts is None else named | {("contacts", ""): values[-1]}

    return Sensitivity(by_name(of_coupling), {} if face is None else by_name(of_coldest))
