"""The flanking elements of a 3D detail: the 2D junctions that its cut planes show, and their walls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coldbridge.case.settings import Flanking
from coldbridge.geometry.layout import Layout
from coldbridge.geometry.regions.amounts import section
from coldbridge.i18n import translate
from coldbridge.meshing.hull import Hull
from coldbridge.solving.flanking import FlankingElement, Section, unreadable
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.meshed import Meshed

_NO_BRIDGE = 1e-4
"""W/(m·K)"""


@dataclass(frozen=True)
class Flank:
    """A cut plane's section, solved in 2D."""

    axis: int
    position: float
    """mm"""
    coupling: float
    plains: Sequence[FlankingElement]

    def along(self, plain: FlankingElement) -> int:
        """The model's axis along which one of its walls runs."""
        if np.abs(plain.inward).max() < 0.9999:
            raise unreadable()
        return [axis for axis in range(3) if axis != self.axis][int(np.abs(plain.inward).argmax())]


def cut_sections(model: Model, meshed: Meshed) -> Iterator[tuple[int, float, Layout]]:
    """At each end of the model that is adiabatic, and that both airs reach."""
    body, hull, airs = model.geometry.body, Hull(meshed.mesh), set(model.sides.airs)
    is_directed = any(
        len(set(own.conductivity)) > 1 or (own.cavity and own.cavity.depth_axis) for own in meshed.physics.media
    )
    if not isinstance(body, Layout) or body.lines or len(model.conditions) != 2 or len(airs) != 2 or is_directed:
        raise unreadable()
    for axis, ends in enumerate(1000 * meshed.mesh.bounds().T):
        for end, inward in zip(ends.tolist(), (1, -1), strict=True):
            there = np.flatnonzero(np.abs(1000 * hull.centres[:, axis] - end) < 1e-6)
            met = {meshed.mesh.surfaces[tag].name for tag in hull.tags[hull.beside(there)] if tag >= 0}
            if len(there) and hull.is_bare[there].all() and met == airs:
                yield axis, end, Layout(tuple(section(body.regions, axis, end + 1e-3 * inward)), snap=body.snap)


def elements(model: Model, flanks: Sequence[Flank]) -> list[Section]:
    """U × area of each wall, and ψ × length of each junction. Of two opposite cuts, one may halve the point bridge."""
    assert model.bridge
    chosen = {flank.axis: flank for flank in sorted(flanks, key=lambda flank: -flank.coupling)}
    if not chosen or any(
        not flank.plains or None in [own.lengths for own in flank.plains] for flank in chosen.values()
    ):
        raise unreadable()

    def length(plain: FlankingElement) -> float:
        assert model.bridge and plain.lengths
        return plain.lengths[plain.face(model.bridge.dimensions)]

    found, walls, warm = [], set(), model.sides.by_warmth[0]
    for axis, flank in sorted(chosen.items()):
        seen = [sum(length(own) for own in other.plains if other.along(own) == axis) for other in chosen.values()]
        if not (extent := max(seen)):
            raise unreadable()
        psi = flank.coupling - sum(own.u_value * length(own) for own in flank.plains) / 1000
        if abs(psi) > _NO_BRIDGE and not model.bridge.length:
            name = translate("the junction at {0} = {1:z.6g}", "xyz"[axis], flank.position)
            found.append(Section(Flanking(name=name, psi=psi, length=extent), None, psi * extent / 1000, warm))
        own = [plain for plain in flank.plains if 3 - axis - flank.along(plain) not in walls]
        walls |= {3 - axis - flank.along(plain) for plain in own}
        for plain in own:
            area = length(plain) * extent / 1e6
            found.append(
                Section(
                    Flanking(name=plain.name, u_value=plain.u_value, area=area),
                    plain.u_value,
                    plain.u_value * area,
                    warm,
                )
            )
    return found
