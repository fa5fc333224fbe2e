"""The survey of a meshed detail: which flanking elements it has, what must be solved for them, and what they subtract.

This is the only way into the modules that find flanking elements. They need a mesh, so they are loaded late.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from coldbridge.bridges.elements import Account, Doubt, bridged_pairs
from coldbridge.bridges.given import read_given
from coldbridge.bridges.section import Section
from coldbridge.bridges.slices import Slice, Slicer
from coldbridge.bridges.soil import ground_warnings
from coldbridge.bridges.solid import account_of_solid
from coldbridge.case.settings import Bridge
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.geometry.layout import Layout
from coldbridge.i18n import Notice, translate
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed
from coldbridge.solving.references import ReferenceModel


class Survey:
    """A detail's flanking elements before any solve. Flags and checks need them even where no bridge is asked for."""

    def __init__(self, name: str, model: Model, bridge: Bridge | None, meshed: Meshed) -> None:
        """Find the elements, and raise for the faults of `[bridge]`. `name` starts the names of reference models."""
        self._bridge, self._dimension = bridge, meshed.mesh.dimension
        if bridge and bridge.length and self._dimension == 2:
            raise CaseError(Problem("has no effect in 2D, where all is per metre; remove it", "bridge.length"))
        self.pairs = bridged_pairs(bridge, model.sides) if bridge else []
        self._is_inferred = bool(bridge and not bridge.flanking)
        # The model may be a variant of the meshed one, with a material at its tolerance.
        media = zip(meshed.mesh.materials, meshed.physics.media, strict=True)
        varied = tuple(medium if name in meshed.sheets else model.materials.medium(name) for name, medium in media)
        meshed = replace(meshed, physics=replace(meshed.physics, media=varied))
        self._view: Section | Slicer | None = None
        self._slices: list[Slice] = []
        self._obstacle = translate("The sections of a 3D mesh file cannot be solved.")
        if self._dimension == 2:
            self._view = Section(name, model, meshed, with_pieces=bool(bridge or model.checks))
        elif isinstance(model.geometry.body, Layout):
            self._view = Slicer(name, model, meshed, model.geometry.body, with_pieces=bool(bridge))
            self._slices, self._obstacle = _try_slices(self._view, meshed)
        self._given = [
            read_given(listed, f"bridge.flanking.{index}", self.pairs[0], model, meshed, self._view)
            for index, listed in enumerate(bridge.flanking if bridge else ())
        ]

    def references(self) -> list[ReferenceModel]:
        """Return the reference models whose results `account` needs."""
        references = [given.element.piece for given in self._given if given.element and given.element.piece]
        if isinstance(self._view, Section):
            references += self._view.references()
        for cut in self._slices if self._is_inferred else ():
            references += [cut.reference, *cut.section.references()]
        return list(dict.fromkeys(references))

    def account(self, solved: Mapping[str, Readings], field: Readings | None = None) -> Account:
        """Return what the case lists, or else what the model shows. The detail's own solved `field` tests that."""
        bridge = self._bridge
        if isinstance(self._view, Section):
            shown = self._view.account(bridge.dimensions if bridge else "internal", solved, field if bridge else None)
            shown = replace(shown, warnings=[*shown.warnings, *self._ground_warnings(shown)])
        elif bridge and self._is_inferred and self._view and not self._obstacle:
            shown = account_of_solid(self._view, self._slices, bridge, self.pairs, solved)
        else:
            elements = [element for cut in self._slices for element in cut.section.elements]
            shown = Account(elements, doubts=[Doubt([], self._obstacle)] if self._obstacle else [])
        if not self._given:
            return shown
        # Between the pairs that it covers, the case's own list replaces the model's elements and all doubt of them.
        terms = [given.term(solved, self._dimension) for given in self._given]
        listed = [*self.pairs, *(term.between for term in terms)]
        others = [term for term in shown.terms if term not in shown.terms_between(listed)]
        pairs = {element.between for element in shown.elements} - set(listed)
        doubts = [Doubt(pair, doubt.reason) for pair in pairs for doubt in shown.doubts_between([pair])]
        warnings = [warning for warning in shown.warnings if warning.code in _HOLD_FOR_ANY_LIST]
        return replace(shown, terms=[*terms, *others], doubts=doubts, warnings=warnings, shown=shown)

    def _ground_warnings(self, shown: Account) -> Iterator[Notice]:
        breadth = next((given.listed.ground.breadth for given in self._given if given.listed.ground), None)
        for element in shown.elements if self._bridge else ():
            yield from ground_warnings(element, breadth)


_HOLD_FOR_ANY_LIST = ("cut-too-near", "soil-too-small", "floor-too-short")
"""The warnings that are about the model itself, and not about what was taken for an element."""


def _try_slices(slicer: Slicer, meshed: Meshed) -> tuple[list[Slice], str]:
    """Return the sections of a 3D model, or else the reason why it has none that can be solved."""
    if any(medium.cavity and medium.cavity.depth_axis for medium in meshed.physics.media):
        return [], translate("A cavity with a depth_axis cannot be carried over to a section.")
    try:
        return list(slicer.slices()), ""
    except CaseError:
        return [], translate("A section of the model holds a part that is joined to no air within that section.")
