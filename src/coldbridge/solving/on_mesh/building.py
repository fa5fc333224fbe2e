"""The mesh of a body, true to what was drawn: its cavities are divided, its lines tagged and its curves bent."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import CaseError, SolveError
from coldbridge.fem.contact_resistances import Contacts, find_contacts
from coldbridge.geometry.form import MeshFile
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.boundary_layers import boundary_layer_lines, front_lines
from coldbridge.geometry.regions.lattice import LatticeFace
from coldbridge.geometry.regions.region import Line, Region, arcs_of
from coldbridge.i18n import Notice, format_quantity, join_messages
from coldbridge.meshing.bending import bend_to_arcs
from coldbridge.meshing.cavities import divide_cavities, separate_chambers
from coldbridge.meshing.diagnosis import diagnose
from coldbridge.meshing.imported import import_mesh
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.rods import correct_perimeters, is_near_rod
from coldbridge.meshing.strategies.choice import generate_mesh
from coldbridge.meshing.tagging import look_past_slivers, tag_boundary_lines
from coldbridge.solving.model import Model

_SAME_AMOUNT, _TRACE = 0.025, 1e-6
"""The slack on a material's area or volume, as fractions of it and of the whole model. Snapping moves a face by
0.01 mm, which is 2 % of a thin skin, and may remove a mere trace."""
_LINES_APART = 2
"""mm. A line for a boundary layer that is nearer to one for a front would add cells and no accuracy."""
_PROBE_REACH = 2
"""In radii. The field of a square differs from that of a circle by a term that fades as r⁻⁴."""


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
    """The resistance of each of the mesh's contacts, m²·K/W."""
    warnings: tuple[Notice, ...] = ()


def build_mesh(model: Model, body: Layout | MeshFile, keeps_rods_round: bool = False) -> BuiltMesh:
    """Generate or read the first mesh of a body. Square bars may stand for rods, unless `keeps_rods_round`."""
    if not (isinstance(body, Layout) and body.with_round_screws):
        return _build(model, body, keeps_rods_round)
    if keeps_rods_round:
        return _build(model, body.with_round_screws(), keeps_rods_round)
    screws = [region for region in body.regions if region.rod_axis is not None and _must_stay_round(model, region)]
    if not screws:
        return _build(model, body, keeps_rods_round)
    try:
        return _build(model, body.with_round_screws(), keeps_rods_round)
    except (CaseError, SolveError):
        built = _build(model, body, keeps_rods_round)
    warning = Notice(
        "square-screw",
        "The true shape of these screws could not be meshed, so they are solved as square bars. Temperatures within "
        "a diameter of them are less exact than stated. Model a smaller piece of the panel, or move the probe away.",
    )
    return replace(built, warnings=(*built.warnings, warning.at(screws[0].key)))


def _build(model: Model, body: Layout | MeshFile, keeps_rods_round: bool) -> BuiltMesh:
    """Generate or read a mesh, and apply each correction to it."""
    layout = body if isinstance(body, Layout) else Layout(())
    if isinstance(body, MeshFile):
        mesh, warnings = import_mesh(body.source, body.names)
        regions: Sequence[Region] = ()
    else:
        mesh, regions = _generate(model, body, keeps_rods_round)
        warnings = list(body.warnings)
    cavities = [name for name in mesh.materials if name not in layout.lattices and model.materials[name].cavity]
    divisions, cavity_warnings = divide_cavities(mesh, cavities)
    if divisions and regions:
        borders = [line for division in divisions for line in division.lines]
        mesh, regions = _generate(model, layout, keeps_rods_round, borders)
    mesh, unused_lines = tag_boundary_lines(look_past_slivers(mesh, regions), regions, layout.lines)
    warnings += [*diagnose(mesh, regions, unused_lines, model.conditions, model.sides.airs), *cavity_warnings]
    mesh, layer_lengths = separate_chambers(mesh, cavities, divisions)
    inclined = list(dict.fromkeys(region.cylinder for region in regions if region.cylinder))
    mesh = bend_to_arcs(correct_perimeters(mesh, regions), arcs_of(regions), inclined)
    contacts = _find_contacts(model, mesh, layout.lattices)
    warnings += [*_point_contact_warnings(contacts.points), *_amount_warnings(mesh, layout.amounts)]
    rods = tuple(region for region in regions if region.rod_axis is not None)
    return BuiltMesh(contacts.mesh, layout.regions, rods, layer_lengths, contacts.resistances, tuple(warnings))


def _generate(
    model: Model, layout: Layout, keeps_rods_round: bool, borders: Sequence[Line] = ()
) -> tuple[Mesh, Sequence[Region]]:
    """Return a mesh that follows the borders, and the regions as meshed. A sudden start makes thin boundary layers."""
    starts_suddenly = model.transient and isinstance(model.transient.initial_temperature, float)
    guides = partial(_guides, model) if starts_suddenly else None

    def must_stay_round(rod: Region) -> bool:
        return keeps_rods_round or _must_stay_round(model, rod)

    return generate_mesh(layout.regions, layout.lines, layout.snap, must_stay_round, borders, guides)


def _guides(model: Model, regions: Sequence[Region]) -> list[Line]:
    """Return the lines for boundary layers. Where a front passes, its closer lines take their place."""
    fires = [name for name, air in model.conditions.items() if air.temperature and air.temperature.is_smooth]
    at_fronts, lines = front_lines(regions, model.materials, fires), boundary_layer_lines(regions, model.materials)
    return at_fronts + [line for line in lines if all(line.path.distance(at.path) > _LINES_APART for at in at_fronts)]


def _must_stay_round(model: Model, rod: Region) -> bool:
    """Tell whether the field across a rod matters: it is a pipe or a heater, or a probe is near it.

    A square bar conducts along its axis exactly as the rod does, but across it only within some percent.
    """
    probes = np.reshape([point for point in model.probes.values() if len(point) == 3], (-1, 3))
    is_pipe = not rod.fill.solid and rod.fill.name in model.conditions
    is_heater = rod.fill.name in model.materials.defined and bool(model.materials[rod.fill.name].heat_source)
    axis = rod.axis if rod.rod_axis is None else rod.rod_axis
    return is_pipe or is_heater or bool(is_near_rod(probes, rod, axis, _PROBE_REACH).any())


def _find_contacts(model: Model, mesh: Mesh, lattices: Mapping[str, LatticeFace]) -> Contacts:
    """Part the mesh at contact resistances and at point contacts. A homogenised sheet touches with its metal alone."""
    names, of_parts = np.unique(mesh.materials, return_inverse=True)
    materials = [lattices[name].metal if name in lattices else name for name in names]
    fractions = np.array([lattices[name].solid_fraction if name in lattices else 1 for name in names])
    resistances = np.array([[model.materials.contact(first, second) for second in materials] for first in materials])
    resistances = resistances / np.minimum.outer(fractions, fractions)
    conductivities = np.array([model.materials.typical_conductivity(name) for name in materials]) * fractions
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
        if abs(meshed - amount) > _SAME_AMOUNT * amount + _TRACE * sum(drawn.values()):
            yield Notice(
                "meshed-amount-differs",
                "The mesh holds {meshed} of {material}, but the case draws {drawn}. Use a smaller snap distance.",
                material=name,
                meshed=format_quantity(meshed, specification),
                drawn=format_quantity(amount, specification),
            ).at("accuracy.snap")
