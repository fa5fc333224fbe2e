"""Expanded metal as a uniform sheet, from a solve of its unit cell."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Tolerances, Trial, adapt
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, ORDER
from coldbridge.fem.problem import Film, Physics
from coldbridge.fem.steady import Steady, solve_steady, steady_trial
from coldbridge.geometry.regions.lattice import ExpandedMetal, LatticeFace, strands
from coldbridge.geometry.regions.region import Fill, Region, rectangle
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.strategies.choice import mesh_regions
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials, Medium

_TOLERANCES = Tolerances(heat_flow=1e-3, temperature=np.inf, unknowns=200_000)


@dataclass(frozen=True)
class HomogenisedSheet:
    """One face of a member of expanded metal."""

    face: LatticeFace
    medium: Medium
    solid_fraction: float
    across: float
    """The conductance from skin to skin, relative to the solid sheet; the filled openings count."""
    along: float


def homogenise(name: str, face: LatticeFace, materials: Materials, dimension: int) -> HomogenisedSheet:
    """The sheet conducts in its plane as the unit cell does, and through it as metal and filler side by side."""
    metal, filler = materials.medium(face.metal), materials.medium(face.filler)
    if len(set(metal.conductivity[:dimension])) > 1 or metal.conductivity_curve or metal.cavity:
        raise CaseError(
            Problem(
                f'expanded metal needs one constant conductivity, which "{face.metal}" lacks', f"{face.key}.material"
            )
        )
    if metal.varying_source or filler.varying_source:
        raise CaseError(Problem("a homogenised sheet cannot hold a heat_source that varies in time", face.key))
    in_plane, solid = 1 - face.normal, face.solid_fraction
    filling = np.nan_to_num(filler.conductivity, nan=filler.conductivity[0]) / metal.conductivity[0]
    across, along = cell_conductances(face.lattice, (filling[in_plane], filling[2]))
    relative = np.empty(3)
    relative[[face.normal, in_plane, 2]] = solid + (1 - solid) * filling[face.normal], across, along
    capacity = metal.capacity and filler.capacity and solid * metal.capacity + (1 - solid) * filler.capacity
    x, y, z = (metal.conductivity[0] * relative).tolist()
    medium = Medium(name, (x, y, z), capacity, solid * metal.source + (1 - solid) * filler.source)
    return HomogenisedSheet(face, medium, solid, across, along)


@lru_cache(maxsize=64)
def cell_conductances(lattice: ExpandedMetal, filling: tuple[float, float]) -> tuple[float, float]:
    """Across and along the panel, relative to the solid sheet, with a filler of these relative conductivities.

    A quarter of the cell holds one strand, and each of its edges is a line of symmetry: isothermal
    at the two ends that the heat crosses, adiabatic at the others.
    """
    half = np.array(lattice.pitches) / 2
    x, y = (0.0, half[0]), (0.0, half[1])
    solids = [Region(Fill("filler"), rectangle(x, y), "")] + [
        Region(Fill("metal"), strand, "") for strand in strands(lattice, x, y, 0)
    ]
    airs = [((-1, 0), y), ((x[1], x[1] + 1), y), (x, (-1, 0)), (x, (y[1], y[1] + 1))]
    mesh = mesh_regions(
        [Region(Fill(str(index), solid=False), rectangle(*air), "") for index, air in enumerate(airs)] + solids
    )
    conductivities = {"filler": (*filling, 1.0), "metal": (1.0, 1.0, 1.0)}
    media = tuple(Medium(name, conductivities[name]) for name in mesh.materials)
    conditions = tuple(Condition(str(air), Signal.constant(air), np.inf) for air in (1, 0))

    found = []
    for axis in (0, 1):
        physics = Physics(
            media, tuple(Film(tag % 2, np.inf if tag // 2 == axis else 0) for tag in range(4)), conditions
        )
        steady, _ = adapt(mesh, partial(_attempt, physics), _TOLERANCES)
        mesh = steady.system.space.mesh
        found.append(float(steady.heat_flows[0] * half[axis] / half[1 - axis]))
    return found[0], found[1]


def _attempt(physics: Physics, mesh: Mesh) -> Trial[Steady]:
    coarse = solve_steady(System(Space(mesh, COARSE_ORDER), physics))
    return steady_trial(coarse, System(Space(mesh, ORDER), physics), [], _TOLERANCES)


def ripple(sheets: Mapping[str, HomogenisedSheet], steady: Steady, side: str, materials: Materials) -> float | None:
    """About how much colder a skin is under a strand than under the uniform sheet, K. None without such a sheet.

    A web draws q′ from the skin, of conductance λt, through bonds of width w at a pitch p. The cosine series of that
    load leaves q′p/(2πλt) · Σ sinc(nw/p)/n under a bond. Each wave fades a little on its way through the skin, by
    (2 ln 2)/π of its thickness, and across the web. A liner smooths it all away.
    """
    space, found = steady.system.space, []
    for name, sheet in sheets.items():
        if (skin := sheet.face.skins.get(side)) and not sheet.face.normal:
            cells = np.equal(space.mesh.materials, name)[space.mesh.parts]
            slopes = space.gradients(steady.field)[cells, :, 1].mean(axis=1)
            slope = abs(np.average(slopes, weights=space.mesh.measures[cells]))
            drawn = sheet.medium.conductivity[1] * slope * sheet.face.thickness
            lattice, orders = sheet.face.lattice, np.arange(1, 1000)
            fading = np.exp(
                -2 * np.pi * orders / lattice.pitches[1] * (0.44 * skin.thickness + sheet.face.thickness / 4)
            )
            series = (np.sinc(orders * (1 - lattice.opening_scale)) * fading / orders).sum()
            conductance = materials.typical(skin.material) * skin.thickness
            found.append(drawn * lattice.pitches[1] / 1000 / (2 * np.pi * conductance) * series)
    return float(max(found, default=0)) if sheets else None
