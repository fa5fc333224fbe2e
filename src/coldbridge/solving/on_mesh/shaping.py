"""The mesh of a body, true to what was drawn: its cavities are divided, its lines tagged and its curves bent."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.contact_resistances import Contacts, find_contacts
from coldbridge.geometry.form import MeshFile
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.boundary_layers import fronts
from coldbridge.geometry.regions.lattice import LatticeFace
from coldbridge.geometry.regions.region import Line, Region, arcs_of
from coldbridge.i18n import Notice, format_quantity, join_messages
from coldbridge.meshing.bending import bent
from coldbridge.meshing.boundary_lines import tag_boundary_lines
from coldbridge.meshing.cavities import divisions, separated
from coldbridge.meshing.diagnosis import diagnose
from coldbridge.meshing.imported import imported_mesh
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.rods import with_true_perimeters
from coldbridge.meshing.strategies.boxing import Boxed, boxed
from coldbridge.meshing.strategies.choice import mesh_regions
from coldbridge.solving.model import Model

_SAME_AMOUNT = 0.025
"""Relative, on a material's area or volume. Snapping moves a face by 0.01 mm, which is 2 % of a thin skin."""


@dataclass(frozen=True)
class BuiltMesh:
    """A mesh, and what is known of the body that it was built from."""

    mesh: Mesh
    regions: tuple[Region, ...] = ()
    rods: tuple[Region, ...] = ()
    """The square bars that stand for round ones."""
    layer_lengths: dict[int, float] = field(default_factory=dict)
    """For each part that is a straight run of a bent air layer, the length of the whole layer, m."""
    contact_resistances: tuple[float, ...] = ()
    """Of each of the mesh's contacts, m²·K/W."""
    warnings: tuple[Notice, ...] = ()


def build_mesh(model: Model, body: Layout | MeshFile) -> BuiltMesh:
    """Generate or read the first mesh of a body, and apply each correction to it."""
    layout = body if isinstance(body, Layout) else Layout(())
    boxes = boxed(layout.regions, layout.lines, layout.snap)
    if isinstance(body, MeshFile):
        mesh, warnings = imported_mesh(body.source, body.names)
    else:
        mesh, warnings = _mesh_boxes(model, boxes), list(body.warnings)
    cavities = [name for name in mesh.materials if name not in layout.lattices and model.materials[name].cavity]
    divided, cavity_warnings = divisions(mesh, cavities)
    if divided and layout.regions:
        borders = [line for cavity in divided for line in cavity.lines]
        if not all(map(boxes.can_follow, borders)):
            boxes = Boxed(layout.regions, layout.lines)
        mesh = _mesh_boxes(model, boxes, borders)
    regions = boxes.as_meshed
    mesh, unused_lines = tag_boundary_lines(mesh, regions, layout.lines)
    warnings += diagnose(mesh, regions, unused_lines, model.conditions, model.sides.airs) + cavity_warnings
    mesh, layer_lengths = separated(mesh, cavities, divided)
    mesh = bent(with_true_perimeters(mesh, regions), arcs_of(regions))
    contacts = _find_contacts(model, mesh, layout.lattices)
    warnings += [*_point_contact_warnings(contacts.points), *_amount_warnings(mesh, layout.amounts)]
    rods = tuple(region for region in regions if region.rod_axis is not None)
    return BuiltMesh(contacts.mesh, layout.regions, rods, layer_lengths, contacts.resistances, tuple(warnings))


def _mesh_boxes(model: Model, boxes: Boxed, borders: Sequence[Line] = ()) -> Mesh:
    lines = [*boxes.lines, *borders]
    if model.transient and model.transient.initial_temperature != "steady":
        lines = [*fronts(boxes.regions, model.materials), *lines]  # a sudden start makes thin boundary layers
    return mesh_regions(boxes.regions, lines, boxes.shear)


def _find_contacts(model: Model, mesh: Mesh, lattices: Mapping[str, LatticeFace]) -> Contacts:
    """Part the mesh at contact resistances and at point contacts. A homogenised sheet touches with its metal alone."""
    names, of_parts = np.unique(mesh.materials, return_inverse=True)
    materials = [lattices[name].metal if name in lattices else name for name in names]
    fractions = np.array([lattices[name].solid_fraction if name in lattices else 1 for name in names])
    resistances = np.array([[model.materials.contact(first, second) for second in materials] for first in materials])
    resistances = resistances / np.minimum.outer(fractions, fractions)
    conductivities = np.array([model.materials.typical(name) for name in materials]) * fractions
    return find_contacts(mesh, conductivities[of_parts], resistances[np.ix_(of_parts, of_parts)])


def _point_contact_warnings(points: Floats) -> Iterator[Notice]:
    if places := [format_quantity(point, ".6g mm") for point in (1000 * points[:3]).round(4)]:
        yield Notice(
            "point-contact",
            "Parts touch only in a point or along an edge, at {places}. No heat passes there, "
            "so make them overlap if they are joined.",
            places=join_messages([*places, "…"] if len(points) > 3 else places, "; "),
        )


def _amount_warnings(mesh: Mesh, drawn: Mapping[str, float]) -> Iterator[Notice]:
    """Compare each material's area or volume with what was drawn, as a last check on the way to the mesh."""
    part_amounts = np.bincount(mesh.parts, mesh.measures) * 1000**mesh.dimension
    specification = ".4g mm²" if mesh.dimension == 2 else ".4g mm³"
    for name, amount in drawn.items():
        meshed = part_amounts[np.equal(mesh.materials, name)].sum()
        if abs(meshed - amount) > _SAME_AMOUNT * amount + 1e-6 * sum(drawn.values()):
            yield Notice(
                "meshed-amount-differs",
                "The mesh holds {meshed} of {material}, but the case draws {drawn}. Use a smaller snap distance.",
                material=name,
                meshed=format_quantity(meshed, specification),
                drawn=format_quantity(amount, specification),
            ).at("accuracy.snap")
