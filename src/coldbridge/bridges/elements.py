"""The flanking elements of a detail, and the terms that they subtract from its thermal coupling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from coldbridge.arrays import Floats
from coldbridge.case.settings import Bridge
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.i18n import translate
from coldbridge.physics.layers import Profile, describe_layers
from coldbridge.physics.sides import Sides
from coldbridge.solving.references import ReferenceModel

IN_LINE = 0.999
"""The cosine above which two elements are in line, which allows them 2.6° for rounded coordinates."""
FULL_LENGTH = 3
"""A multiple of its thickness: the length that ISO 10211 asks of a flanking element."""
_COLD_STORE = 0.0
"""°C. By convention, a room below freezing is a cold store that stands within the warmer room."""


@dataclass(frozen=True, eq=False)
class FlankingElement:
    """A wall, roof, floor or window beside a thermal bridge, as a cut plane shows it. Lengths are in mm."""

    profile: Profile
    """The steady state of its layers, from the warmer air to the colder."""
    ends: Floats
    """The two ends of the cut plane, the warmer first."""
    inward: Floats
    """The unit vector from the cut plane into the model."""
    uniform_length: float
    """The distance from the cut plane to the first change in the layers."""
    is_window: bool
    lengths: tuple[float, float] | None = None
    """Its lengths along the warmer and the colder face, if the model shows them."""
    width: float = 0.0
    """The pitch of its studs, or the width of a window. It is 0 for layers alone."""
    piece: ReferenceModel | None = None
    """That width of the element, cropped from the model to be solved alone."""
    piece_readings: Readings | None = None

    @property
    def between(self) -> tuple[str, str]:
        """The names of the warmer and the colder environment."""
        return self.profile.wall.inside.name, self.profile.wall.outside.name

    @property
    def u_value(self) -> float:
        """The thermal transmittance, W/(m²·K), with any studs or frame once the piece is solved."""
        warm, cold = self.between
        if self.piece_readings and (coupling := self.piece_readings.coupling.get(warm, {}).get(cold)):
            return 1000 * coupling / self.width
        return 1 / self.profile.resistance

    @property
    def name(self) -> str:
        element = describe_layers(self.profile.wall.slabs)
        if self.piece and self.is_window:
            element = translate("the window")
        elif self.piece:
            element = translate("{layers} and its studs, {pitch:.5g mm} apart", layers=element, pitch=self.width)
        return translate("{element}, cut at {point:.6g}", element=element, point=self.ends.mean(axis=0).round(1))

    def measured_face(self, dimensions: str) -> int:
        """Return the face along which "internal" or "external" dimensions run: 0 for the warmer, 1 for the colder."""
        warm, cold = self.profile.wall.inside, self.profile.wall.outside
        is_cold_inside = cold.kind == "room" and (warm.kind == "outdoor" or cold.air < _COLD_STORE)
        return int((dimensions == "external") != is_cold_inside)

    def length(self, dimensions: str) -> float:
        """Return the length by "internal" or "external" dimensions, mm, or 0 if the model does not show it."""
        return self.lengths[self.measured_face(dimensions)] if self.lengths else 0.0

    def lowest_temperature(self, environment: str) -> float:
        """Return the lowest temperature of the face that meets one of the two environments, °C."""
        if self.piece_readings and not self.is_window:
            return self.piece_readings.surfaces[environment].lowest
        return float(self.profile.temperatures[-self.between.index(environment)])

    def with_readings(self, solved: Mapping[str, Readings]) -> "FlankingElement":
        """Return the element with the result of its piece, which is looked up among the solved reference models."""
        return replace(self, piece_readings=solved[self.piece.name]) if self.piece else self


@dataclass(frozen=True)
class Term:
    """One term that is subtracted from the coupling: U·l in 2D, and U·A or ψ·l in 3D."""

    name: str
    warm: str
    """The environment on the element's warm face."""
    u_value: float | None = None
    """W/(m²·K)"""
    psi: float | None = None
    """W/(m·K)"""
    length: float | None = None
    """mm"""
    area: float | None = None
    """m²"""

    @property
    def conductance(self) -> float:
        """The product, in W/(m·K) in 2D and in W/K in 3D."""
        return (self.psi or self.u_value or 0.0) * (self.area or (self.length or 0) / 1000)


def total_conductance(terms: Sequence[Term]) -> float:
    return sum(term.conductance for term in terms)


def warm_and_cold(bridge: Bridge, sides: Sides) -> tuple[list[str], str]:
    """Return the warm environments and the cold one, between which the bridge is measured."""
    if bridge.between:
        if len(set(bridge.between) & set(sides.airs)) < 2:
            raise CaseError(Problem("must name two different environments that have a temperature", "bridge.between"))
        return [bridge.between[0]], bridge.between[1]
    if len(sides.airs) < 2:
        raise CaseError(Problem("needs two environments with a temperature", "bridge"))
    return sides.by_warmth[:-1], sides.by_warmth[-1]


def element_terms(elements: Sequence[FlankingElement], bridge: Bridge, sides: Sides) -> list[Term]:
    """Return U·l of each element between a warm environment and the cold one, or nothing if a length is unknown."""
    warm, cold = warm_and_cold(bridge, sides)
    terms = []
    for element in elements:
        if cold in element.between and set(element.between) & set(warm):
            if (length := round(element.length(bridge.dimensions), 3)) <= 0:
                return []
            (room,) = set(element.between) - {cold}
            terms.append(Term(element.name, room, element.u_value, length=length))
    return terms


def unknown_elements_error() -> CaseError:
    message = "needs its flanking elements, since the cut planes do not show one or two layered ones from air to air"
    return CaseError(Problem(f"{message}; list them under [[bridge.flanking]]", "bridge"))
