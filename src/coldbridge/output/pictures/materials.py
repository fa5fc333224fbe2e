"""The colours of a model's materials, and their legend."""

from collections.abc import Iterable

from coldbridge.output.palette import material_colours
from coldbridge.output.pictures.lettering import fitted
from coldbridge.output.pictures.sheet import Key
from coldbridge.physics.media import Medium

_MOST_KEYS = 24


def colours_of(media: Iterable[Medium]) -> dict[str, str]:
    """By name."""
    return material_colours({each.name: max(each.conductivity[:2]) for each in media})


def material_keys(media: Iterable[Medium]) -> list[Key]:
    by_name = {each.name: each for each in media}
    colours = colours_of(by_name.values())
    return [Key(material_words(each), colours[name]) for name, each in list(by_name.items())[:_MOST_KEYS]]


def material_words(medium: Medium) -> str:
    """Its name, with λ where that is one number."""
    across, through, _ = medium.conductivity
    if medium.cavity or medium.conductivity_curve or across != through:
        return fitted(medium.name)
    return f"{fitted(medium.name)}, λ = {through:.4g} W/(m·K)"
