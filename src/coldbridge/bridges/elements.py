"""The flanking elements of a detail, and the account of what they subtract from its thermal coupling."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from coldbridge.arrays import Floats
from coldbridge.case.settings import Bridge, Dimensions
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.i18n import Notice, translate
from coldbridge.physics.layers import Profile, describe_layers
from coldbridge.physics.sides import Sides
from coldbridge.solving.references import ReferenceModel

if TYPE_CHECKING:  # A layered wall loads no mesh.
    from coldbridge.bridges.limbs import Limb

NEGLIGIBLE = 1e-5
"""W/(m·K). A smaller term is judged to be the error of the solve, and is not listed."""
_SAME_AIR = 1e-6
"""K. Airs that differ by less are equally cold, but for round-off."""
Pair = tuple[str, str]
"""The names of a warmer and a colder environment."""


@dataclass(frozen=True, eq=False)
class Term:
    """One term that is subtracted from a coupling: U·l in 2D, and U·A or ψ·l in 3D."""

    name: str
    between: Pair
    conductance: float
    """The product, in W/(m·K) in 2D and in W/K in 3D."""
    u_value: float | None = None
    """W/(m²·K)"""
    psi: float | None = None
    """W/(m·K)"""
    length: float | None = None
    """mm"""
    area: float | None = None
    """m²"""
    stretch: Floats | None = None
    """The two ends of the length, as [end, axis] in mm."""
    along: str | None = None
    """The environment along whose faces the length or the area is measured."""
    error: float = 0.0
    """The estimated error of the conductance."""


class Extent(NamedTuple):
    """The two ends of an element as distances along it, mm, and the side of it on which they are measured."""

    start: float
    end: float
    side: int


@dataclass(frozen=True, eq=False)
class FlankingElement:
    """A wall, roof, floor or window beside a thermal bridge. Lengths are in mm."""

    limb: "Limb"
    profile: Profile
    """The steady state of its layers, from the warmer air to the colder. For a floor these are without the soil."""
    extents: Mapping[Dimensions, Extent] = field(default_factory=dict)
    """It is empty if an end cannot be placed."""
    ground: tuple[float, float] | None = None
    """The characteristic dimension B′ of a floor on the ground, and its U-value by ISO 13370."""
    piece: ReferenceModel | None = None
    """One period of it, or the window, to be solved alone."""
    end_piece: ReferenceModel | None = None
    """The part between its cut plane and the first plane that is midway between two studs."""
    solved: Mapping[str, Readings] = field(default_factory=dict)

    @property
    def between(self) -> Pair:
        return self.limb.between

    @property
    def is_window(self) -> bool:
        return self.limb.kind == "window"

    @property
    def is_on_ground(self) -> bool:
        return self.limb.kind == "ground"

    @property
    def width(self) -> float:
        """Return the pitch of its studs, or the length of a window. It is 0 for plain layers."""
        return self.limb.run.length if self.is_window else (self.limb.twin or self.limb).run.pitch

    @property
    def u_value(self) -> float:
        """Return the thermal transmittance, W/(m²·K). It includes any studs or frame once the piece is solved."""
        if self.piece and self.solved:
            return 1000 * self._coupling(self.piece) / self.width
        return self.ground[1] if self.ground else 1 / self.profile.resistance

    @property
    def relative_error(self) -> float:
        """Return the estimated error of the U-value."""
        return (self.solved[self.piece.name].heat_flow_error or 0.0) if self.piece and self.solved else 0.0

    def _coupling(self, piece: ReferenceModel) -> float:
        coupling = self.solved[piece.name].coupling.get(self.between[0], {}).get(self.between[1])
        return math.nan if coupling is None else coupling

    @property
    def construction(self) -> str:
        """Describe what the element is made of."""
        is_bare_soil = self.is_on_ground and len(self.limb.layers) == 1
        layers = self.limb.layers[0][0] if is_bare_soil else describe_layers(self.profile.wall.slabs)
        if self.is_window:
            return translate("the window")
        if self.ground:
            return translate("{layers} on the ground, B′ = {breadth:.5g mm}", layers=layers, breadth=self.ground[0])
        if self.width:
            return translate("{layers}, with studs or ribs {pitch:.5g mm} apart", layers=layers, pitch=self.width)
        return layers

    @property
    def name(self) -> str:
        if self.limb.declared and self.limb.declared.name:
            return translate("{name}: {element}", name=self.limb.declared.name, element=self._description)
        return self._description

    @property
    def _description(self) -> str:
        if self.limb.is_at_cut:
            return translate("{element}, cut at {point:.6g}", element=self.construction, point=self.limb.middle)
        return translate("{element}, at {point:.6g}", element=self.construction, point=self.limb.middle)

    def stretch(self, dimensions: Dimensions) -> Floats:
        """Return the two ends of its length, as [end, axis]. Where those are unknown, return its regular part."""
        return self.limb.stretch(*self.extents.get(dimensions, Extent(0, self.limb.run.length, 0)))

    def terms(self, dimensions: Dimensions) -> list[Term]:
        """Return U·l, and what the uneven bay at a cut plane adds to that. Return nothing if l is unknown."""
        if dimensions not in self.extents:
            return []
        start, end, side = self.extents[dimensions]
        length, u_value = round(end - start, 3), self.u_value
        term = Term(self.name, self.between, u_value * length / 1000, u_value, length=length)
        error = term.conductance * self.relative_error
        terms = [replace(term, stretch=self.stretch(dimensions), along=self.between[side], error=error)]
        if self.end_piece and self.solved:
            # With this term, ψ is that of a cut midway between two studs, wherever the cut really is.
            coupling = self._coupling(self.end_piece)
            name = translate("the uneven bay at the cut at {point:.6g}", point=self.limb.middle)
            error = coupling * (self.solved[self.end_piece.name].heat_flow_error or 0.0)
            if abs(excess := coupling - u_value * self.limb.run.midway / 1000) > NEGLIGIBLE:
                terms.append(Term(name, self.between, excess, error=error))
        return terms

    def lowest_temperature(self, environment: str) -> float:
        """Return the lowest temperature of the face that meets one of the two environments, °C."""
        if self.piece and self.solved and not self.is_window:
            return self.solved[self.piece.name].surfaces[environment].lowest
        if self.is_on_ground and environment == self.between[0]:
            # The layers alone have a far greater U-value than the floor has on its soil.
            warm, drop = self.profile.wall.inside.air, self.profile.wall.inside.air - self.profile.temperatures[0]
            return float(warm - drop * self.u_value * self.profile.resistance * bool(self.ground))
        return float(self.profile.temperatures[-self.between.index(environment)])


class Doubt(NamedTuple):
    """A reason to give no ψ or χ between any two environments that include these."""

    airs: Iterable[str]
    reason: str


class Excess(NamedTuple):
    """The heat that passes through an element's warm face beyond its U-value, summed from the junction outward."""

    element: FlankingElement
    distances: Floats
    """From the junction's end of the element, mm."""
    sums: Floats
    """Σ(q − U·ΔT)·Δl for a difference of 1 K, W/(m·K)."""


@dataclass(frozen=True)
class Account:
    """All that is subtracted from a detail, and all that speaks against giving the remainder."""

    elements: Sequence[FlankingElement] = ()
    """The elements that the model shows. In 3D they are those of its sections, in the axes of each section."""
    terms: Sequence[Term] = ()
    doubts: Sequence[Doubt] = ()
    warnings: Sequence[Notice] = ()
    excess: Sequence[Excess] = ()
    proposal: Sequence[str] = ()
    """Entries for `bridge.flanking` that a user can start from."""
    shown: "Account | None" = None
    """The model's own account, where the case lists its elements."""

    def terms_between(self, pairs: Sequence[Pair]) -> list[Term]:
        return [term for term in self.terms if term.between in pairs or term.between[::-1] in pairs]

    def doubts_between(self, pairs: Sequence[Pair]) -> list[Doubt]:
        return [doubt for doubt in self.doubts if any(set(doubt.airs) <= set(pair) for pair in pairs)]

    def conductance(self, pairs: Sequence[Pair]) -> float:
        """Return the sum of the terms between some pairs of environments."""
        return sum(term.conductance for term in self.terms_between(pairs))


def bridged_pairs(bridge: Bridge, sides: Sides) -> list[Pair]:
    """Return each warm environment with the cold one, between which the bridge is measured."""
    if bridge.between:
        if len(set(bridge.between) & set(sides.airs)) < 2:
            raise CaseError(Problem("must name two different environments that have a temperature", "bridge.between"))
        return [bridge.between]
    if len(sides.airs) < 2:
        raise CaseError(Problem("needs two environments with a temperature", "bridge"))
    # Outdoor air may be given twice, as with another surface resistance on a roof.
    coldest = min(sides.airs.values()) + _SAME_AIR
    warm = [name for name in sides.by_warmth if sides.airs[name] > coldest] or sides.by_warmth[:-1]
    return [(name, cold) for name in warm for cold in sides.by_warmth[len(warm) :]]
