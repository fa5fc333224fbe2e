"""A case's geometry as a mesh, with the physics that goes on it."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_of
from coldbridge.case.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.problem import Film, Physics
from coldbridge.geometry.layout import fill_matcher, layout_of
from coldbridge.geometry.regions import Fill, Region, rim_excess
from coldbridge.meshing.building import mesh_regions
from coldbridge.meshing.diagnosis import diagnose
from coldbridge.meshing.imported import imported_mesh
from coldbridge.meshing.mesh import ADIABATIC, Mesh, Place
from coldbridge.meshing.simplices import Simplices
from coldbridge.physics.conditions import Condition
from coldbridge.physics.layers import Profile, Wall
from coldbridge.physics.media import Medium
from coldbridge.solving.cavities import separated
from coldbridge.solving.lattice import Sheet, homogenise
from coldbridge.solving.layered import probe_depths
from coldbridge.solving.setting import Setting

_MOVING_AIR = "the moving air"


@dataclass(frozen=True)
class Model:
    """Ready to solve."""

    mesh: Mesh
    physics: Physics
    probes: dict[str, Floats]
    """m"""
    regions: tuple[Region, ...] = ()
    sheets: dict[str, Sheet] = field(default_factory=dict)
    """The homogenised expanded metal, by material name."""
    warnings: tuple[Problem, ...] = ()

    def places(self, mesh: Mesh) -> list[Place]:
        """Of the probes, on this mesh or a finer one."""
        return [mesh.locate(point)[0] for point in self.probes.values()]

    @property
    def materials(self) -> list[str]:
        """Those of the mesh, and those that its expanded metal is made of."""
        in_sheets = [name for sheet in self.sheets.values() for name in (sheet.face.metal, sheet.face.filler)]
        return list(dict.fromkeys([*self.mesh.materials, *in_sheets]))

    @property
    def rim_errors(self) -> tuple[float, float]:
        """What taking circles as polygons may cost: relative in a heat flow, and as a share of a field's range."""
        if not (chords := [region.chords for region in self.regions if region.chords]):
            return 0.0, 0.0
        normals = self.mesh.facets(*np.nonzero(self.mesh.tags != ADIABATIC))[1]
        in_the_air = (np.abs(normals).max(axis=1) < 1 - 1e-9).any()
        return rim_excess(min(chords)) * (1 if in_the_air else 0.25), rim_excess(min(chords)) / 2


def build_model(setting: Setting) -> Model:
    """For any geometry but layers."""
    case = setting.case
    setting.progress("Meshing", None)
    regions: tuple[Region, ...] = ()
    lattices = {}
    if case.mesh:
        mesh, warnings = imported_mesh(case.mesh, fill_matcher(case))
    else:
        layout = layout_of(case)
        regions, lattices, warnings = layout.regions, layout.lattices, list(layout.warnings)
        mesh = mesh_regions(regions)
    warnings += diagnose(mesh, regions, setting.conditions, setting.airs)
    lattices = {name: face for name, face in lattices.items() if name in mesh.materials}
    plain = [name for name in mesh.materials if name not in lattices]
    used = plain + [name for face in lattices.values() for name in (face.metal, face.filler)]
    setting.check_capacities(used)
    sheets = {name: homogenise(name, face, setting, mesh.dimension) for name, face in lattices.items()}
    media = {name: setting.medium(name) for name in plain} | {name: sheet.medium for name, sheet in sheets.items()}
    _check_axes(media, mesh.dimension)
    mesh = separated(mesh, [name for name in plain if media[name].cavity])
    physics = _physics(mesh, tuple(media[name] for name in mesh.materials), tuple(setting.conditions.values()))
    return Model(mesh, physics, _probes(setting, mesh, regions), regions, sheets, tuple(warnings))


def _physics(mesh: Mesh, media: tuple[Medium, ...], conditions: tuple[Condition, ...]) -> Physics:
    names, films = [condition.name for condition in conditions], []
    for fill in mesh.surfaces:
        condition = conditions[names.index(fill.name)]
        coefficient = condition.coefficient if fill.resistance is None else coefficient_of(fill.resistance)
        if fill.resistance is not None and condition.temperature is None:
            raise CaseError(
                Problem(
                    "needs a temperature, since a region gives it a surface_resistance",
                    f"environments.{fill.name}",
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


def _probes(setting: Setting, mesh: Mesh, regions: tuple[Region, ...]) -> dict[str, Floats]:
    # A point on a circle may lie just outside the polygon that stands for it.
    sagittas = [region.thinness * 3 * rim_excess(region.chords) for region in regions if region.chords]
    slack = 1.001 * setting.case.accuracy.snap + max(sagittas, default=0)
    problems = []
    for name, point in setting.case.probes.items():
        written = f"[{', '.join(f'{each:g}' for each in point)}]"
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
    return {name: np.array(point) / 1000 for name, point in setting.case.probes.items()}


def layered_model(setting: Setting, wall: Wall, profile: Profile | None) -> Model:
    """Two intervals a layer. Air layers keep the conductivity that the closed form found for them."""
    slabs = [slab for slab in (profile.wall if profile else wall).slabs if slab.weight]
    setting.check_capacities(slab.medium.name for slab in slabs)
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
            if setting.case.periodic:
                raise CaseError(Problem("ISO 13786 has no rule for a moving-air layer; use [transient]", "periodic"))
            # The air that is carried off acts as a film between the layer's middle and the inlet.
            inlet = slab.air_flow.inlet_temperature
            signal = wall.outside.temperature if inlet is None else Signal.constant(inlet)
            conditions.append(Condition(_MOVING_AIR, signal, profile.moving_air.coefficient))
            tags[2 * index, 0] = 2
    surfaces = tuple(Fill(condition.name, solid=False) for condition in conditions)
    mesh = Mesh((line,), cells[:, None], cells // 2, tuple(each.name for each in media), tags, surfaces)
    probes = {name: np.array([depth]) for name, depth in probe_depths(setting, wall).items()}
    return Model(mesh, _physics(mesh, tuple(media), tuple(conditions)), probes)
