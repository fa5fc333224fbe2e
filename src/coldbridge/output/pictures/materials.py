"""The colours of a model's materials, and their legend."""

from collections.abc import Iterable
from itertools import cycle

from coldbridge.case.materials import METAL_FROM
from coldbridge.i18n import format_quantity
from coldbridge.output import palette
from coldbridge.output.pictures.canvas import Key
from coldbridge.output.pictures.lettering import fitted
from coldbridge.physics.media import Medium

_MOST_KEYS = 24


def colours_of(media: Iterable[Medium]) -> dict[str, str]:
    """By name: dark for metals, nearly white for air, yellow for the first insulation."""
    by_name = {medium.name: medium for medium in media}
    cycles = {colours: cycle(colours) for colours in map(_family, by_name.values())}
    return {name: next(cycles[_family(medium)]) for name, medium in by_name.items()}


def _family(medium: Medium) -> tuple[str, ...]:
    if medium.cavity:
        return palette.CAVITY_COLOURS
    if (conductivity := max(medium.conductivity[:2])) >= METAL_FROM:
        return palette.METAL_COLOURS
    return palette.INSULATION_COLOURS if conductivity < palette.INSULATION_BELOW else palette.SOLID_COLOURS


def material_keys(media: Iterable[Medium]) -> list[Key]:
    by_name = {medium.name: medium for medium in media}
    colours = colours_of(by_name.values())
    return [Key(material_words(medium), colours[name]) for name, medium in list(by_name.items())[:_MOST_KEYS]]


def material_words(medium: Medium) -> str:
    """Its name, with λ where that is one number."""
    across, through, _ = medium.conductivity
    if medium.cavity or medium.conductivity_curve or across != through:
        return fitted(medium.name)
    return f"{fitted(medium.name)}, λ = {format_quantity(through, '.4g')} W/(m·K)"
