"""The flanking elements of a 3D detail. Each cut plane shows a 2D section, with walls and a linear bridge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coldbridge.bridges.cut_planes import cut_planes
from coldbridge.bridges.elements import FlankingElement, Term, unknown_elements_error
from coldbridge.bridges.finding import find_elements
from coldbridge.case.settings import Bridge
from coldbridge.fem.readings import Readings
from coldbridge.geometry.form import Geometry
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.visibility import slice_regions as slice_regions
from coldbridge.i18n import translate
from coldbridge.meshing.hull import Hull
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed, mesh_body
from coldbridge.solving.references import ReferenceModel, simpler_model

_NO_BRIDGE = 1e-4
"""W/(m·K). A smaller ψ is judged to be the error of the solve, and is not listed as a junction."""
_ALONG_AN_AXIS = 0.9999
"""The cosine of 0.8°. Areas are measured along the axes, so a wall that slopes more has none."""
_INSET = 1e-3
"""mm. A section is taken this far inside its cut plane, since on the plane itself the regions end."""


@dataclass(frozen=True)
class Section:
    """The 2D section at a cut plane of a 3D detail."""

    axis: int
    """The axis at right angles to the cut plane."""
    position: float
    """mm"""
    reference: ReferenceModel
    elements: Sequence[FlankingElement]

    def axis_of(self, element: FlankingElement) -> int:
        """Return the axis of the 3D model along which an element of this section runs."""
        if np.abs(element.inward).max() < _ALONG_AN_AXIS:
            raise unknown_elements_error()
        return [axis for axis in range(3) if axis != self.axis][int(np.abs(element.inward).argmax())]


def find_sections(name: str, model: Model, meshed: Meshed) -> Iterator[Section]:
    """Yield the section at each end of the model that is adiabatic, and that both airs reach."""
    body, hull, airs = model.geometry.body, Hull(meshed.mesh), set(model.sides.airs)
    is_anisotropic = any(
        len(set(medium.conductivity)) > 1 or (medium.cavity and medium.cavity.depth_axis)
        for medium in meshed.physics.media
    )
    if not isinstance(body, Layout) or body.lines or len(model.conditions) != 2 or len(airs) != 2 or is_anisotropic:
        raise unknown_elements_error()
    for axis, (low, high) in enumerate((1000 * meshed.mesh.bounds().T).tolist()):
        for position, inset in ((low, _INSET), (high, -_INSET)):
            facets = np.flatnonzero(np.abs(1000 * hull.centres[:, axis] - position) < 1e-6)
            airs_met = {meshed.mesh.surfaces[tag].name for tag in hull.tags[hull.beside(facets)] if tag >= 0}
            if len(facets) and hull.is_bare[facets].all() and airs_met == airs:
                label = f"{name}, section at {'xyz'[axis]} = {position}"
                layout = Layout(tuple(slice_regions(body.regions, axis, position + inset)), snap=body.snap)
                flat_model = simpler_model(model, Geometry(layout))
                flat = mesh_body(flat_model, layout)
                parent = replace(model, geometry=flat_model.geometry)  # whose accuracy the pieces start from
                elements = list(find_elements(label, parent, flat, cut_planes(flat.mesh), with_pieces=True))
                yield Section(axis, position, ReferenceModel(label, flat_model, meshed=flat), elements)


def section_terms(
    sections: Sequence[Section], bridge: Bridge, warm: str, cold: str, solved: Mapping[str, Readings]
) -> Iterator[Term]:
    """Yield ψ·l of each junction and U·A of each wall, for χ = L₃D − Σ U·A − Σ ψ·l (ISO 10211)."""

    def coupling_of(section: Section) -> float:
        if (coupling := solved[section.reference.name].coupling.get(warm, {}).get(cold)) is None:
            raise unknown_elements_error()
        return coupling

    def length_along(axis: int, section: Section) -> float:
        return sum(wall.length(bridge.dimensions) for wall in section.elements if section.axis_of(wall) == axis)

    # Of two opposite cuts, one may halve the point bridge. The one with the smaller coupling is clear of it.
    by_axis = {section.axis: section for section in sorted(sections, key=coupling_of, reverse=True)}
    if not by_axis:
        raise unknown_elements_error()
    counted_normals: set[int] = set()
    for axis, section in sorted(by_axis.items()):
        extent = max(length_along(axis, other) for other in by_axis.values())
        walls = [element.with_readings(solved) for element in section.elements]
        if not (extent and walls and all(wall.lengths for wall in walls)):
            raise unknown_elements_error()
        psi = coupling_of(section) - sum(wall.u_value * wall.length(bridge.dimensions) for wall in walls) / 1000
        if abs(psi) > _NO_BRIDGE and not bridge.length:
            name = translate("the junction at {axis} = {position:.6g}", axis="xyz"[axis], position=section.position)
            yield Term(name, warm, psi=psi, length=extent)
        # Two sections show the same wall, which is known by the axis at right angles to it.
        normals = {wall: 3 - axis - section.axis_of(wall) for wall in walls}
        for wall in walls:
            if normals[wall] not in counted_normals:
                yield Term(wall.name, warm, wall.u_value, area=wall.length(bridge.dimensions) * extent / 1e6)
        counted_normals.update(normals.values())
