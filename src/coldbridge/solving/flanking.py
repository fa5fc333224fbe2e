"""The plain sections that are subtracted from a detail's coupling to give ψ or χ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from coldbridge.arrays import Floats
from coldbridge.case.environments import coefficient_of
from coldbridge.case.settings import Bridge, Flanking
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.i18n import translate
from coldbridge.physics.ground import floor_u_value
from coldbridge.physics.layers import Profile, layers_in_words, stack_of
from coldbridge.physics.sides import Sides
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model

if TYPE_CHECKING:
    from coldbridge.geometry.layout import Layout

_CHILLED = 0.0
"""°C: a room below it is a store within the warmer one."""


@dataclass(frozen=True, eq=False)
class FlankingElement:
    """A layered section that a cut plane shows. Lengths are in mm."""

    profile: Profile
    ends: Floats
    """Of the cut, the warmer first."""
    inward: Floats
    reach: float
    """From the cut to the first change."""
    is_window: bool
    lengths: tuple[float, float] | None = None
    """Along the warmer and along the colder face, if they can be told."""
    piece: "Layout | None" = None
    """Where the section has studs or a frame: one period of it, or the window, to be solved alone."""
    width: float = 0.0
    """Of that piece."""
    solved: Readings | None = None

    @property
    def u_value(self) -> float:
        """W/(m²·K)"""
        coupling = self.solved and self.solved.coupling.get(self.between[0], {}).get(self.between[1])
        return 1000 * coupling / self.width if coupling else 1 / self.profile.resistance

    def face(self, dimensions: str) -> int:
        """Along which "internal" or "external" dimensions are measured. The inside of a cold store is its cold face."""
        warm, cold = self.profile.wall.inside, self.profile.wall.outside
        is_store = cold.kind == "room" and (warm.kind == "outdoor" or cold.air < _CHILLED)
        return int((dimensions == "external") != is_store)

    def lowest(self, side: str) -> float:
        """On the face that meets one of its two environments, °C."""
        if self.solved and not self.is_window:
            return self.solved.surfaces[side].lowest
        return float(self.profile.temperatures[-self.between.index(side)])

    @property
    def between(self) -> tuple[str, str]:
        return self.profile.wall.inside.name, self.profile.wall.outside.name

    @property
    def name(self) -> str:
        layers = layers_in_words(self.profile.wall.slabs)
        if self.piece:
            layers = (
                translate("the window")
                if self.is_window
                else translate("{0} and its studs, {1:.5g} mm apart", layers, self.width)
            )
        return translate("{0}, cut at ({1:z.6g}, {2:z.6g})", layers, *self.ends.mean(axis=0).round(1))


@dataclass(frozen=True)
class Opening:
    """What a cut plane shows from one air inward."""

    environment: str
    resistance: float | None
    """Of the film there, if it is not the environment's own, m²·K/W."""
    layers: tuple[tuple[str, float], ...]
    """Empty for a film that lies anywhere on the model."""


@dataclass(frozen=True)
class Section:
    """One flanking section."""

    written: Flanking
    u_value: float | None
    """W/(m²·K); None for a linear bridge."""
    conductance: float
    """W/(m·K) in 2D, W/K in 3D."""
    warm: str
    """The environment on its first face."""


def sides_of(bridge: Bridge, sides: Sides) -> tuple[list[str], str]:
    """The warm environments, and the cold one."""
    if bridge.between:
        if len(set(bridge.between) & set(sides.airs)) < 2:
            raise CaseError(Problem("must name two different environments that have a temperature", "bridge.between"))
        return [bridge.between[0]], bridge.between[1]
    if len(sides.airs) < 2:
        raise CaseError(Problem("needs two environments with a temperature", "bridge"))
    return sides.by_warmth[:-1], sides.by_warmth[-1]


def sections(
    model: Model, dimension: int, plains: Sequence[FlankingElement], openings: Sequence[Opening]
) -> list[Section]:
    """Those that the case gives, or else those that the model shows."""
    if model.bridge is None:
        return []
    if model.bridge.length and dimension == 2:
        raise CaseError(Problem("has no effect in 2D, where all is per metre; remove it", "bridge.length"))
    if model.bridge.flanking:
        return list(_written(model, model.bridge, dimension, openings))
    if found := read_off(model, plains, model.bridge.dimensions):
        return found
    if dimension == 3:
        return []  # they take solves of their own
    raise unreadable()


def unreadable() -> CaseError:
    message = "needs its flanking sections, since the cut planes do not show one or two layered ones from air to air"
    return CaseError(Problem(message, "bridge"))


def read_off(model: Model, plains: Sequence[FlankingElement], dimensions: str) -> list[Section]:
    """Empty unless the length of every one can be told."""
    assert model.bridge
    warm, cold = sides_of(model.bridge, model.sides)
    found = []
    for plain in (plain for plain in plains if cold in plain.between and set(plain.between) & set(warm)):
        if plain.lengths is None:
            return []
        length, u_value = round(plain.lengths[plain.face(dimensions)], 3), plain.u_value
        written = Flanking(name="", u_value=u_value, length=length).model_copy(update={"name": plain.name})
        found.append(
            Section(written, u_value, u_value * length / 1000, next(name for name in plain.between if name != cold))
        )
    return found


def _written(model: Model, bridge: Bridge, dimension: int, openings: Sequence[Opening]) -> Iterator[Section]:
    warm, cold = sides_of(bridge, model.sides)
    for index, written in enumerate(bridge.flanking):
        key, room = f"bridge.flanking.{index}", written.environment or warm[0]
        if dimension == 2 and (written.area or written.psi is not None):
            raise CaseError(Problem("in 2D a section takes a length, and layers or a u_value", key))
        if dimension == 3 and (written.psi is None) != (written.length is None):
            raise CaseError(Problem("in 3D a section takes an area, and a linear bridge psi and a length", key))
        u_value = written.u_value
        if written.layers:
            layers, conditions = [(layer.material, layer.thickness) for layer in written.layers], dict(model.conditions)
            for name, order in ((room, layers), (cold, layers[::-1])):
                if (resistance := _film(name, order, openings)) is not None:
                    conditions[name] = replace(conditions[name], coefficient=coefficient_of(resistance))
            stack = stack_of(written.layers, model.materials, (room, cold), f"{key}.layers")
            if (profile := closed_form(stack.between(conditions))) is None:
                raise CaseError(Problem("has no U with a heat source or a bare flux; give its u_value", key))
            u_value = 1 / profile.resistance
            if ground := written.ground:
                sizes = ground.breadth / 1000, ground.wall_thickness / 1000
                u_value = floor_u_value(model.materials.typical(ground.material), *sizes, profile.resistance)
        size = written.area or (written.length or 0) / 1000
        yield Section(written, u_value, size * (written.psi or u_value or 0.0), room)


def _film(environment: str, layers: Sequence[tuple[str, float]], openings: Sequence[Opening]) -> float | None:
    """That on the cut which shows these layers, or else the one that all of the environment's faces have."""
    own = [opening for opening in openings if opening.environment == environment]
    for opening in own:
        pairs = zip(layers, opening.layers, strict=False)
        if opening.layers and all(one == other and abs(size - shown) < 0.1 for (one, size), (other, shown) in pairs):
            return opening.resistance
    films = {opening.resistance for opening in own if not opening.layers}
    return films.pop() if len(films) == 1 else None
