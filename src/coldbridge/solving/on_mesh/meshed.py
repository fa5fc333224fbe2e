"""A model's geometry as a mesh, with the physics that goes on it."""

import logging
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.problem import Film, Physics
from coldbridge.geometry.form import MeshFile
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.region import Fill
from coldbridge.meshing.description import explain_large_mesh
from coldbridge.meshing.mesh import ADIABATIC, Mesh, Place
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.symmetry import SymmetryReduction, reduce_by_symmetry
from coldbridge.physics.conditions import Condition
from coldbridge.physics.layers import Profile, Wall
from coldbridge.physics.media import Medium
from coldbridge.solving.layered import probe_depths
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.building import BuiltMesh, build_mesh
from coldbridge.solving.on_mesh.lattice import HomogenisedSheet, homogenise


@dataclass(frozen=True, kw_only=True)
class Meshed(BuiltMesh):
    """A mesh that is ready to solve."""

    physics: Physics
    probes: dict[str, Floats]
    """m"""
    sheets: dict[str, HomogenisedSheet] = field(default_factory=dict)
    """The homogenised expanded metal, by material name."""

    @property
    def materials(self) -> list[str]:
        """Return the materials of the mesh, and those that its expanded metal is made of."""
        in_sheets = [name for sheet in self.sheets.values() for name in (sheet.face.metal, sheet.face.filler)]
        return list(dict.fromkeys([*self.mesh.materials, *in_sheets]))

    @property
    def airs_met(self) -> set[Fill]:
        """Return the airs that some face of the mesh meets."""
        return {self.mesh.surfaces[tag] for tag in np.unique(self.mesh.tags) if tag != ADIABATIC}

    def locate_probes(self, mesh: Mesh, symmetry: SymmetryReduction) -> list[Place]:
        """Find the probes in any refinement of this mesh, after its symmetry reduction."""
        return [mesh.locate(symmetry.reduce_point(point))[0] for point in self.probes.values()]

    def reduce_by_symmetry(self) -> tuple[Mesh, SymmetryReduction]:
        """Return the part of the mesh that must be solved. That is all of it if a cavity needs all its walls."""
        if any(medium.cavity for medium in self.physics.media):
            return self.mesh, SymmetryReduction()
        return reduce_by_symmetry(self.mesh)

    def with_conditions(self, conditions: Mapping[str, Condition], rooms: Collection[str]) -> "Meshed":
        """Return the mesh with other conditions and no probes. Every face in `rooms` takes its room's own film.

        A window beside a wall keeps its film, and becomes a separate environment so that it is read off separately.
        """
        environments, films, airs = list(conditions.values()), [], self.airs_met
        walled = {air.name for air in airs if not air.is_window}
        for air, film in zip(self.mesh.surfaces, self.physics.films, strict=True):
            if air.is_window and air in airs and air.name in walled:
                name = f"{air.name} window {len(environments)}"
                environments.append(replace(self.physics.conditions[film.environment], name=name, fluxes=()))
                film = replace(film, environment=len(environments) - 1)
            elif air.name in rooms:
                film = replace(film, coefficient=conditions[air.name].coefficient)
            films.append(replace(film, varies=False))
        physics = replace(self.physics, films=tuple(films), conditions=tuple(environments))
        return replace(self, physics=physics, probes={})

    def touch(self, first: str, second: str) -> bool:
        """Tell whether two materials share a face. Expanded metal counts as its metal."""
        mesh = self.mesh
        names = np.array([self.sheets[name].face.metal if name in self.sheets else name for name in mesh.materials])
        neighbours = mesh.neighbours[(names == first)[mesh.parts]]
        return bool((names == second)[mesh.parts[neighbours[neighbours >= 0]]].any())


def mesh_body(model: Model, body: Layout | MeshFile, keeps_rods_round: bool = False) -> Meshed:
    """Mesh a 2D or 3D body, homogenise its expanded metal, and check its materials and probes."""
    built = build_mesh(model, body, keeps_rods_round)
    mesh, lattices = built.mesh, body.lattices if isinstance(body, Layout) else {}
    lattices = {name: face for name, face in lattices.items() if name in mesh.materials}
    in_sheets = [name for face in lattices.values() for name in (face.metal, face.filler)]
    model.check_capacities([name for name in mesh.materials if name not in lattices] + in_sheets)
    sheets = {name: homogenise(name, face, model.materials, mesh.dimension) for name, face in lattices.items()}
    media = [sheets[name].medium if name in sheets else model.materials.medium(name) for name in mesh.materials]
    physics = _physics(mesh, media, list(model.conditions.values()))
    physics = replace(physics, contact_resistances=built.contact_resistances)
    if note := explain_large_mesh(mesh):
        logging.getLogger("coldbridge").info(note)
    return Meshed(**vars(built), physics=physics, probes=_checked_probes(model, mesh), sheets=sheets)


def _physics(mesh: Mesh, media: Sequence[Medium], conditions: Sequence[Condition]) -> Physics:
    """Check the media against the mesh's axes, and give each surface its Robin condition."""
    for medium in media:
        key = f"materials.{medium.name}"
        if mesh.dimension == 3 and math.isnan(medium.conductivity[2]):
            raise CaseError(Problem("has two values; a 3D model needs three, for x, y and z", f"{key}.conductivity"))
        if mesh.dimension == 2 and medium.cavity and medium.cavity.depth_axis == "z":
            raise CaseError(Problem('"z" is no axis of a 2D model; use "x" or "y"', f"{key}.depth_axis"))
    names, films = [condition.name for condition in conditions], []
    for air in mesh.surfaces:
        condition = conditions[names.index(air.name)]
        if air.resistance is not None and condition.temperature is None:
            message = "needs a temperature, since a region gives it a surface_resistance"
            raise CaseError(Problem(message, f"environments.{air.name}"))
        coefficient = condition.coefficient if air.resistance is None else coefficient_from_resistance(air.resistance)
        varies = air.resistance is None and condition.varying_coefficient is not None
        films.append(Film(names.index(air.name), coefficient, varies))
    return Physics(tuple(media), tuple(films), tuple(conditions))


def boundary_slack(mesh: Mesh, snap: float) -> float:
    """Return how far outside the mesh a point of the solid may lie, mm, by snapping and by parabolas for arcs."""
    misfits = mesh.mapping.misfits[1][(mesh.neighbours < 0).any(axis=1)]
    return 1.001 * snap + 1000 * float(misfits.max())


def _checked_probes(model: Model, mesh: Mesh) -> dict[str, Floats]:
    """Return the probes in m, and raise for those that are not in the solid."""
    slack, problems = boundary_slack(mesh, model.accuracy.snap), []
    for name, point in model.probes.items():
        key, written = f"probes.{name}", f"[{', '.join(f'{coordinate:g}' for coordinate in point)}]"
        if len(point) != mesh.dimension:
            problems.append(Problem(f"{written} must have {mesh.dimension} coordinates, like the model", key))
        elif (distance := 1000 * mesh.locate(np.array(point) / 1000)[1]) > slack:
            problems.append(Problem(f"{written} lies {distance:.4g} mm outside the solid; move it in", key))
    if problems:
        raise CaseError(*problems)
    return {name: np.array(point) / 1000 for name, point in model.probes.items()}


def mesh_wall(model: Model, wall: Wall, profile: Profile | None) -> Meshed:
    """Mesh layers with two intervals each. Air layers keep the conductivity that any closed form found for them."""
    slabs = [slab for slab in (profile.wall if profile else wall).slabs if slab.weight]
    cells = np.arange(2 * len(slabs))
    tags = np.full((len(cells), 2), ADIABATIC, np.int16)
    tags[0, 1], tags[-1, 0] = 0, 1
    media, conditions = [], [wall.inside, wall.outside]
    for index, slab in enumerate(slabs):
        medium = replace(slab.medium, cavity=None) if profile else slab.medium
        if slab.weight < 1:
            medium = replace(medium, conductivity_curve=None)
        media.append(medium.with_conductivity(medium.conductivity[1] / slab.weight))
        if slab.air_flow and profile and profile.moving_air:
            if model.period:
                raise CaseError(Problem("ISO 13786 has no rule for a moving-air layer; use [transient]", "periodic"))
            # The air that flows away acts as a film between the layer's middle and the inlet.
            inlet = slab.air_flow.inlet_temperature
            signal = wall.outside.temperature if inlet is None else Signal.constant(inlet)
            conditions.append(Condition("the moving air", signal, profile.moving_air.coefficient))
            tags[2 * index, 0] = 2
    line = Simplices.line(np.cumsum([0, *np.repeat([500 * slab.thickness for slab in slabs], 2)]), 0)
    surfaces = tuple(Fill(condition.name, solid=False) for condition in conditions)
    mesh = Mesh((line,), cells[:, None], cells // 2, tuple(medium.name for medium in media), tags, surfaces)
    probes = {name: np.array([depth]) for name, depth in probe_depths(model, wall).items()}
    return Meshed(mesh, physics=_physics(mesh, media, conditions), probes=probes)
