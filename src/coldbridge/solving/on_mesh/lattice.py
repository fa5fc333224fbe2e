"""Expanded metal as a uniform sheet, homogenised by a solve of its unit cell."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from coldbridge.climate.signals import Signal
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation.adaptivity import Trial, adapt
from coldbridge.fem.estimation.steady import steady_trial
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import COARSE_ORDER, ORDER
from coldbridge.fem.problem import Film, Physics, Tolerances
from coldbridge.fem.steady import Steady, solve_steady
from coldbridge.geometry.regions.lattice import ExpandedMetal, LatticeFace, strands
from coldbridge.geometry.regions.region import Fill, Region, rectangle
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.strategies.choice import mesh_regions
from coldbridge.physics.conditions import Condition
from coldbridge.physics.media import Materials, Medium

_TOLERANCES = Tolerances(heat_flow=1e-3, temperature=np.inf, unknowns=200_000)
"""The unit cell is solved to the default tolerance of a 2D model. Its temperatures are never read."""


@dataclass(frozen=True)
class HomogenisedSheet:
    """One face of a member of expanded metal."""

    face: LatticeFace
    medium: Medium
    across: float
    """The conductance from skin to skin with the openings filled, relative to that of the solid sheet."""
    along: float
    """The same along the panel."""

    def shares(self, materials: Materials) -> list[tuple[str, float]]:
        """Return the filler and the metal, each with about its share of the conductance from skin to skin."""
        filler, metal = self.face.filler, self.face.metal
        through_filler = (1 - self.face.solid_fraction) * materials.typical_conductivity(filler)
        share = through_filler / (self.across * materials.typical_conductivity(metal))
        return [(filler, min(1.0, share)), (metal, max(0.0, 1 - share))]

    def ripple(self, steady: Steady, side: str, materials: Materials) -> float:
        """Estimate how much colder a skin is under a strand than under the uniform sheet, K.

        A web draws q′ from the skin, of conductance λt, through bonds of width w at a pitch p. The cosine series of
        that load leaves q′p/(2πλt) · Σ sinc(nw/p)/n under a bond. Each wave fades a little on its way through the
        skin, by (2 ln 2)/π of its thickness, and across the web. A liner smooths it all away.
        """
        face, space = self.face, steady.system.space
        if not (skin := face.skins.get(side)) or face.normal:
            return 0.0
        cells = np.equal(space.mesh.materials, self.medium.name)[space.mesh.parts]
        gradients = space.gradients(steady.field)[cells, :, 1].mean(axis=1)
        gradient = np.average(gradients, weights=space.mesh.measures[cells])
        line_flux = self.medium.conductivity[1] * abs(gradient) * face.thickness
        pitch, orders = face.lattice.pitches[1], np.arange(1, 1000)
        fading = np.exp(-2 * np.pi * orders / pitch * (0.44 * skin.thickness + face.thickness / 4))
        series = (np.sinc(orders * (1 - face.lattice.opening_scale)) * fading / orders).sum()
        conductance = materials.typical_conductivity(skin.material) * skin.thickness
        return float(line_flux * pitch / 1000 / (2 * np.pi * conductance) * series)


def homogenise(name: str, face: LatticeFace, materials: Materials, dimension: int) -> HomogenisedSheet:
    """Return a sheet that conducts in its plane like the unit cell, and across it as metal and filler in parallel."""
    metal, filler = materials.medium(face.metal), materials.medium(face.filler)
    if len(set(metal.conductivity[:dimension])) > 1 or metal.conductivity_curve or metal.cavity:
        message = f'expanded metal needs one constant conductivity, which "{face.metal}" lacks'
        raise CaseError(Problem(message, f"{face.key}.material"))
    if metal.varying_source or filler.varying_source:
        raise CaseError(Problem("a homogenised sheet cannot hold a heat_source that varies in time", face.key))
    in_plane, solid = 1 - face.normal, face.solid_fraction
    filling = np.nan_to_num(filler.conductivity, nan=filler.conductivity[0]) / metal.conductivity[0]
    across, along = cell_conductances(face.lattice, (filling[in_plane], filling[2]))
    relative = np.empty(3)
    relative[[face.normal, in_plane, 2]] = solid + (1 - solid) * filling[face.normal], across, along
    capacity = solid * metal.capacity + (1 - solid) * filler.capacity if metal.capacity and filler.capacity else None
    source = solid * metal.source + (1 - solid) * filler.source
    medium = Medium(name, tuple((metal.conductivity[0] * relative).tolist()), capacity, source)
    return HomogenisedSheet(face, medium, across, along)


@lru_cache(maxsize=64)
def cell_conductances(lattice: ExpandedMetal, filling: tuple[float, float]) -> tuple[float, float]:
    """Return the conductances across and along the panel. They and the filler's are relative to the solid sheet's.

    A quarter of the cell holds one strand, and each of its edges is a line of symmetry: isothermal
    at the two ends that the heat crosses, and adiabatic at the others.
    """
    half = np.array(lattice.pitches) / 2
    x, y = (0.0, half[0]), (0.0, half[1])
    edges = [((-1, 0), y), ((x[1], x[1] + 1), y), (x, (-1, 0)), (x, (y[1], y[1] + 1))]
    airs = [Region(Fill(str(tag), solid=False), rectangle(*ranges), "") for tag, ranges in enumerate(edges)]
    metal = [Region(Fill("metal"), strand, "") for strand in strands(lattice, x, y, 0)]
    mesh = mesh_regions([*airs, Region(Fill("filler"), rectangle(x, y), ""), *metal])
    conductivities = {"filler": (*filling, 1.0), "metal": (1.0, 1.0, 1.0)}
    media = tuple(Medium(name, conductivities[name]) for name in mesh.materials)
    conditions = tuple(Condition(str(air), Signal.constant(air), np.inf) for air in (1, 0))

    conductances = []
    for axis in (0, 1):
        films = tuple(Film(tag % 2, np.inf if tag // 2 == axis else 0) for tag in range(4))
        steady, _ = adapt(mesh, partial(_trial, Physics(media, films, conditions)), _TOLERANCES)
        mesh = steady.system.space.mesh
        conductances.append(float(steady.heat_flows[0] * half[axis] / half[1 - axis]))
    return conductances[0], conductances[1]


def _trial(physics: Physics, mesh: Mesh) -> Trial[Steady]:
    coarse = solve_steady(System(Space(mesh, COARSE_ORDER), physics))
    return steady_trial(coarse, System(Space(mesh, ORDER), physics), [], _TOLERANCES)
