"""The survey of a meshed detail: which flanking elements it has, what must be solved for them, and what they subtract.

This is the only way into the modules that find flanking elements. They need a mesh, so they are loaded late.
"""

from collections.abc import Mapping
from functools import cached_property

from coldbridge.bridges.cut_planes import cut_planes
from coldbridge.bridges.elements import Term, element_terms, unknown_elements_error
from coldbridge.bridges.finding import find_elements
from coldbridge.bridges.given import given_terms
from coldbridge.bridges.sections import Section, find_sections, section_terms
from coldbridge.case.settings import Bridge
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed
from coldbridge.solving.references import ReferenceModel


class Survey:
    """A detail's flanking elements before any solve. Flags and checks need them even where no bridge is asked for."""

    def __init__(self, name: str, model: Model, bridge: Bridge | None, meshed: Meshed) -> None:
        """Find the elements, and raise for the faults of `[bridge]`. `name` starts the names of reference models."""
        self._name, self._model, self._bridge, self._meshed = name, model, bridge, meshed
        cuts = cut_planes(meshed.mesh)
        is_2d = meshed.mesh.dimension == 2
        if bridge and bridge.length and is_2d:
            raise CaseError(Problem("has no effect in 2D, where all is per metre; remove it", "bridge.length"))
        self._given = list(given_terms(model, bridge, meshed, cuts)) if bridge else []
        self.elements = list(find_elements(name, model, meshed, cuts, with_pieces=bool(bridge) and not self._given))
        if bridge and is_2d and not (self._given or element_terms(self.elements, bridge, model.sides)):
            raise unknown_elements_error()

    @cached_property
    def _sections(self) -> list[Section]:
        is_needed = self._bridge and not self._given and self._meshed.mesh.dimension == 3
        return list(find_sections(self._name, self._model, self._meshed)) if is_needed else []

    def references(self) -> list[ReferenceModel]:
        """Return the reference models whose results `terms` needs."""
        elements = [*self.elements, *(element for section in self._sections for element in section.elements)]
        pieces = [element.piece for element in elements if element.piece]
        return [section.reference for section in self._sections] + pieces

    def terms(self, solved: Mapping[str, Readings]) -> list[Term]:
        """Return the terms that the case lists, or else those that the model shows."""
        if self._given or not self._bridge:
            return self._given
        if self._meshed.mesh.dimension == 3:
            warm, cold = self._model.sides.by_warmth
            return list(section_terms(self._sections, self._bridge, warm, cold, solved))
        elements = [element.with_readings(solved) for element in self.elements]
        return element_terms(elements, self._bridge, self._model.sides)
