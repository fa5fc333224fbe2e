"""A model's geometry as a mesh, with the physics that goes on it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_of
from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.problem import Film, Physics
from coldbridge.geometry.form import MeshFile
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.region import Fill, Region
from coldbridge.meshing.mesh import ADIABATIC, Mesh, Place
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.symmetry import SymmetryReduction, reduce_by_symmetry
from coldbridge.physics.conditions import Condition
from coldbridge.physics.layers import Profile, Wall
from coldbridge.physics.media import Medium
from coldbridge.solving.layered import probe_depths
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.lattice import HomogenisedSheet, homogenise
from coldbridge.solving.on_mesh.shaping import build_mesh

_MOVING_AIR = "the moving air"
_WHOLE = SymmetryReduction()


@dataclass(frozen=True)
class Meshed:
    """Ready to solve."""

    mesh: Mesh
    physics: Physics
    probes: dict[str, Floats]
    """m"""
    regions: tuple[Region, ...] = ()
    sheets: dict[str, HomogenisedSheet] = field(default_factory=dict)
    """The homogenised expanded metal, by material name."""
    warnings: tuple[Problem, ...] = ()
    layer_lengths: dict[int, float] = field(default_factory=dict)
    """For each part that is a straight run of a bent air layer: the whole layer's length, m."""
    rods: tuple[Region, ...] = ()
    """The square bars that stand for round ones."""

    def places(self, mesh: Mesh, folding: SymmetryReduction = _WHOLE) -> list[Place]:
        """Of the probes, on this mesh or a finer one, or on a folded part of either."""
        return [mesh.locate(folding.folded(point))[0] for point in self.probes.values()]

    def folded(self) -> tuple[Mesh, SymmetryReduction]:
        """The part that must be solved. A cavity needs all its walls."""
        return (
            (self.mesh, _WHOLE)
            if any(medium.cavity for medium in self.physics.media)
            else reduce_by_symmetry(self.mesh)
        )

    @property
    def airs_met(self) -> set[Fill]:
        """The airs that some face of the mesh meets."""
        return {self.mesh.surfaces[tag] for tag in np.unique(self.mesh.tags) if tag != ADIABATIC}

    def with_conditions(self, conditions: Mapping[str, Condition], refilmed: Collection[str]) -> "Meshed":
        """With other conditions and no probes. Every surface of the `refilmed` takes its environment's own film.

        Windows keep theirs, and become an environment apart.
        """
        listed, films, surfaces = list(conditions.values()), [], self.mesh.surfaces
        met = self.airs_met
        for fill, film in zip(surfaces, self.physics.films, strict=True):
            own = listed[film.environment]
            if fill.is_window and fill in met and any(other.name == fill.name and not other.is_window for other in met):
                listed.append(
                    replace(
                        self.physics.conditions[film.environment], name=f"{own.name} window {len(listed)}", fluxes=()
                    )
                )
                films.append(replace(film, environment=len(listed) - 1))
            else:
                films.append(replace(film, coefficient=own.coefficient) if own.name in refilmed else film)
        return replace(self, physics=replace(self.physics, films=tuple(films), conditions=tuple(listed)), probes={})

    def touch(self, one: str, other: str) -> bool:
        """Whether two materials share a face. Expanded metal counts as its metal."""
        mesh = self.mesh
        names = np.array([self.sheets[name].face.metal if name in self.sheets else name for name in mesh.materials])
        beyond = mesh.neighbours[(names == one)[mesh.parts]]
        return bool((names == other)[mesh.parts[beyond[beyond >= 0]]].any())

    @property
    def materials(self) -> list[str]:
        """Those of the mesh, and those that its expanded metal is made of."""
        in_sheets = [name for sheet in self.sheets.values() for name in (sheet.face.metal, sheet.face.filler)]
        return list(dict.fromkeys([*self.mesh.materials, *in_sheets]))


def mesh_body(model: Model, body: Layout | MeshFile) -> Meshed:
    shape, layout = build_mesh(model, body), body if isinstance(body, Layout) else Layout(())
    mesh = shape.mesh
    lattices = {name: face for name, face in layout.lattices.items() if name in mesh.materials}
    plain = [name for name in mesh.materials if name not in lattices]
    used = plain + [name for face in lattices.values() for name in (face.metal, face.filler)]
    model.check_capacities(used)
    sheets = {name: homogenise(name, face, model.materials, mesh.dimension) for name, face in lattices.items()}
    media = {name: model.materials.medium(name) for name in plain} | {
        name: sheet.medium for name, sheet in sheets.items()
    }
    _check_axes(media, mesh.dimension)
    physics = _physics(mesh, tuple(media[name] for name in mesh.materials), tuple(model.conditions.values()))
    return Meshed(
        mesh,
        physics,
        _probes(model, mesh),
        layout.regions,
        sheets,
        tuple(shape.warnings),
        shape.layer_lengths,
        shape.rods,
    )


def _physics(mesh: Mesh, media: tuple[Medium, ...], conditions: tuple[Condition, ...]) -> Physics:
    names, films = [condition.name for condition in conditions], []
    for fill in mesh.surfaces:
        condition = conditions[names.index(fill.name)]
        coefficient = condition.coefficient if fill.resistance is None else coefficient_of(fill.resistance)
        if fill.resistance is not None and condition.temperature is None:
            raise CaseError(
                Problem(
                    "needs a temperature, since a region gives it a surface_resistance", f"environments.{fill.name}"
                )
            )
        films.append(Film(names.index(fill.name), coefficient))
    return Physics(media, tuple(films), conditions)


def _check_axes(media: dict[str, Medium], dimension: int) -> None:
    for name, medium in media.items():
        if dimension == 3 and math.isnan(medium.conductivity[2]):
            raise CaseError(
                Problem("has two values; a 3D model needs three, for x, y and z", f"materials.{name}.conductivity")
            )
        if dimension == 2 and medium.cavity and medium.cavity.depth_axis == "z":
            raise CaseError(Problem('"z" is no axis of a 2D model; use "x" or "y"', f"materials.{name}.depth_axis"))


def slack_of(mesh: Mesh, snap: float) -> float:
    """How far outside the mesh a point of the solid may lie, mm: it is snapped, and a parabola is not quite an arc."""
    factor = mesh.factors[0]
    if factor.misfits is None:
        return 1.001 * snap
    rim = mesh.cells[(mesh.neighbours < 0).any(axis=1) & np.isin(mesh.cells[:, 0], factor.curved), 0]
    return 1.001 * snap + 1000 * float((factor.misfits * factor.heights)[rim].max(initial=0))


def _probes(model: Model, mesh: Mesh) -> dict[str, Floats]:
    slack = slack_of(mesh, model.accuracy.snap)
    problems = []
    for name, point in model.probes.items():
        written = f"[{', '.join(f'{along:g}' for along in point)}]"
        if len(point) != mesh.dimension:
            problems.append(
                Problem(f"{written} must have {mesh.dimension} coordinates, like the model", f"probes.{name}")
            )
        elif (distance := 1000 * mesh.locate(np.array(point) / 1000)[1]) > slack:
            problems.append(
                Problem(f"{written} lies {distance:.4g} mm outside the solid; move it in", f"probes.{name}")
            )
    if problems:
        raise CaseError(*problems)
    return {name: np.array(point) / 1000 for name, point in model.probes.items()}


def mesh_wall(model: Model, wall: Wall, profile: Profile | None) -> Meshed:
    """Two intervals a layer. Air layers keep the conductivity that the closed form found for them."""
    slabs = [slab for slab in (profile.wall if profile else wall).slabs if slab.weight]
    media = []
    for slab in slabs:
        medium = replace(slab.medium, cavity=None) if profile else slab.medium
        if slab.weight < 1:
            medium = replace(medium, conductivity_curve=None)
        media.append(medium.with_conductivity(medium.conductivity[1] / slab.weight))
    line = Simplices.line(np.cumsum([0, *np.repeat([500 * slab.thickness for slab in slabs], 2)]), 0)
    cells = np.arange(2 * len(slabs))
    tags = np.full((len(cells), 2), ADIABATIC, np.int16)
    tags[0, 1], tags[-1, 0] = 0, 1
    conditions = [wall.inside, wall.outside]
    for index, slab in enumerate(slabs):
        if slab.air_flow and profile and profile.moving_air:
            if model.period:
                raise CaseError(Problem("ISO 13786 has no rule for a moving-air layer; use [transient]", "periodic"))
            # The air that is carried off acts as a film between the layer's middle and the inlet.
            inlet = slab.air_flow.inlet_temperature
            signal = wall.outside.temperature if inlet is None else Signal.constant(inlet)
            conditions.append(Condition(_MOVING_AIR, signal, profile.moving_air.coefficient))
            tags[2 * index, 0] = 2
    surfaces = tuple(Fill(condition.name, solid=False) for condition in conditions)
    mesh = Mesh((line,), cells[:, None], cells // 2, tuple(medium.name for medium in media), tags, surfaces)
    probes = {name: np.array([depth]) for name, depth in probe_depths(model, wall).items()}
    return Meshed(mesh, _physics(mesh, tuple(media), tuple(conditions)), probes)
