"""A body's mesh, true to what was drawn: with its cavities divided, its lines tagged and its curves bent."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.errors import Problem
from coldbridge.geometry.form import MeshFile
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.boundary_layers import fronts
from coldbridge.geometry.regions.lattice import LatticeFace
from coldbridge.geometry.regions.region import Region, arcs_of
from coldbridge.i18n import translate
from coldbridge.meshing.bending import bent
from coldbridge.meshing.boundary_lines import tag_boundary_lines
from coldbridge.meshing.cavities import divisions, separated
from coldbridge.meshing.diagnosis import diagnose
from coldbridge.meshing.imported import imported_mesh
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.rods import with_true_perimeters
from coldbridge.meshing.seams import with_seams
from coldbridge.meshing.strategies.boxing import boxed
from coldbridge.meshing.strategies.choice import mesh_regions
from coldbridge.solving.model import Model

_AMOUNT = 0.025
"""Snapping moves a face by a hundredth of a mm, which is two per cent of a thin skin."""


@dataclass(frozen=True)
class BuiltMesh:
    mesh: Mesh
    rods: tuple[Region, ...]
    layer_lengths: dict[int, float]
    """For each part that is a straight run of a bent air layer: the whole layer's length, m."""
    warnings: list[Problem]


def build_mesh(model: Model, body: Layout | MeshFile) -> BuiltMesh:
    layout = body if isinstance(body, Layout) else Layout(())
    boxes = boxed(layout.regions, layout.lines, layout.snap)
    regions, lines, along = boxes.regions, boxes.lines, boxes.shear.axis if boxes.shear else None
    if regions and model.transient and model.transient.initial_temperature != "steady":
        lines = [*fronts(regions, model.materials), *lines]
    if isinstance(body, MeshFile):
        mesh, warnings = imported_mesh(body.source, body.names)
    else:
        mesh, warnings = mesh_regions(regions, lines, along), list(body.warnings)
    cavities = [name for name in mesh.materials if name not in layout.lattices and model.materials[name].cavity]
    divided, of_cavities = divisions(mesh, cavities)
    if divided and layout.regions:
        mesh = mesh_regions(regions, [*lines, *(line for own in divided for line in own.lines)], along)
    mesh, idle_lines = tag_boundary_lines(mesh, regions, layout.lines)
    warnings += diagnose(mesh, regions, idle_lines, model.conditions, model.sides.airs) + of_cavities
    mesh, layer_lengths = separated(mesh, cavities, divided)
    mesh = replace(bent(with_true_perimeters(mesh, regions), arcs_of(regions)), shear=boxes.shear)
    mesh, of_contacts = _with_contacts(model, mesh, layout.lattices)
    rods = tuple(region for region in regions if region.rod_axis is not None)
    return BuiltMesh(mesh, rods, layer_lengths, [*warnings, *of_contacts, *_lost_or_gained(mesh, layout.amounts)])


def _with_contacts(model: Model, mesh: Mesh, lattices: Mapping[str, LatticeFace]) -> tuple[Mesh, list[Problem]]:
    """A homogenised sheet meets its neighbours with its metal alone."""
    names, kinds = np.unique(mesh.materials, return_inverse=True)
    metals = [lattices[name].metal if name in lattices else name for name in names]
    solid = np.array([lattices[name].solid_fraction if name in lattices else 1 for name in names])
    resistances = np.array([[model.materials.contact(one, other) for other in metals] for one in metals])
    resistances = resistances / np.minimum.outer(solid, solid)
    conductivities = np.array([model.materials.typical(name) for name in metals]) * solid
    mesh, pinches = with_seams(mesh, conductivities[kinds], resistances[np.ix_(kinds, kinds)])
    if not len(pinches):
        return mesh, []
    where = "; ".join(
        "(" + ", ".join(f"{along:z.6g}" for along in point) + ")" for point in (1000 * pinches[:3]).round(4)
    )
    message = translate(
        "parts touch in a point or along an edge only, at {0} mm; "
        "no heat passes there, so overlap them if they are joined",
        where + (" …" if len(pinches) > 3 else ""),
    )
    return mesh, [Problem(message)]


def _lost_or_gained(mesh: Mesh, written: Mapping[str, float]) -> Iterator[Problem]:
    """The last check on the way from the case to the mesh: each material's area or volume."""
    of_parts = np.bincount(mesh.parts, mesh.true_measures) * 1000**mesh.dimension
    for name, amount in written.items():
        meshed = of_parts[np.equal(mesh.materials, name)].sum()
        if abs(meshed - amount) > _AMOUNT * amount + 1e-6 * sum(written.values()):
            unit = "mm²" if mesh.dimension == 2 else "mm³"
            message = translate(
                "the mesh holds {0:.4g} {1} of {2}, where the case draws {3:.4g}; lower it", meshed, unit, name, amount
            )
            yield Problem(message, "accuracy.snap")
