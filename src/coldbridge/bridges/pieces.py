"""Pieces of a 2D mesh that are solved alone: one period of an element with studs, or a window. Lengths are in mm."""

from dataclasses import replace

import numpy as np

from coldbridge.arrays import Booleans
from coldbridge.bridges.limbs import Limb
from coldbridge.bridges.outline import Frame
from coldbridge.meshing.mesh import ADIABATIC, JOINED, Mesh
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed
from coldbridge.solving.references import ReferenceModel


def split_at(mesh: Mesh, frame: Frame, *distances: float) -> Mesh:
    """Divide the cells that cross the planes at these distances along a frame."""
    for distance in distances:
        mesh = mesh.split(frame.along, float(frame.point(distance, 0) @ frame.along) / 1000)
    return mesh


def between_planes(mesh: Mesh, frame: Frame, low: float, high: float) -> Booleans:
    along = frame.local(1000 * mesh.centres)[:, 0]
    return np.asarray((low < along) & (along < high))


def slice_of(mesh: Mesh, limb: Limb, low: float, high: float) -> Mesh:
    """Return a limb between two distances along it. It keeps its own cut plane if `low` is 0."""
    keeps_cut = limb.is_at_cut and not low
    mesh = split_at(mesh, limb.frame, *([high] if keeps_cut else [low, high]))
    is_between = between_planes(mesh, limb.frame, -limb.thickness if keeps_cut else low, high)
    bodies = mesh.pieces(1 * is_between)
    (cell, _), _ = mesh.locate(limb.frame.point((low + high) / 2, limb.thickness / 2) / 1000)
    return mesh.take(np.flatnonzero(bodies == bodies[cell]))


def piece_reference(name: str, model: Model, meshed: Meshed, mesh: Mesh, is_mirrored: bool) -> ReferenceModel:
    """Return the reference model of a piece of the meshed model, with the environments that the piece meets."""
    physics = meshed.physics
    surfaces = np.unique(mesh.tags[mesh.tags != ADIABATIC])
    environments = sorted({physics.films[surface].environment for surface in surfaces})
    films = [physics.films[surface] for surface in surfaces]
    has_contacts = mesh.contacts is not None and (mesh.contacts[mesh.neighbours >= 0] != JOINED).any()
    mesh = replace(
        mesh.compact(),
        tags=np.where(mesh.tags == ADIABATIC, ADIABATIC, np.searchsorted(surfaces, mesh.tags)),
        surfaces=tuple(mesh.surfaces[surface] for surface in surfaces),
        contacts=mesh.contacts if has_contacts else None,
    )
    physics = replace(
        physics,
        films=tuple(replace(film, environment=environments.index(film.environment)) for film in films),
        conditions=tuple(physics.conditions[environment] for environment in environments),
        contact_resistances=physics.contact_resistances if has_contacts else (),
    )
    conditions = {condition.name: condition for condition in physics.conditions}
    piece = Model(
        model.geometry, conditions, model.materials, model.accuracy.for_reference_model(), started=model.started
    )
    start = replace(meshed, mesh=mesh, physics=physics, probes={})
    return ReferenceModel(name, replace(piece, is_mirrored=is_mirrored), meshed=start)
