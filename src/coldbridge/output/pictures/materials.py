"""The colours of a model's materials, and their legend."""

from collections.abc import Iterable
from itertools import cycle

from coldbridge.case.materials import METAL_CONDUCTIVITY
from coldbridge.i18n import format_quantity
from coldbridge.output import palette
from coldbridge.output.pictures.canvas import Key
from coldbridge.output.pictures.lettering import fit_text
from coldbridge.physics.media import Medium

_MOST_KEYS = 24


def material_colours(media: Iterable[Medium]) -> dict[str, str]:
    """Return a colour for each material's name: dark for metals, nearly white for air, pale for insulation."""
    families = {medium.name: _colour_family(medium) for medium in media}
    unused = {family: cycle(family) for family in families.values()}
    return {name: next(unused[family]) for name, family in families.items()}


def _colour_family(medium: Medium) -> tuple[str, ...]:
    if medium.cavity:
        return palette.CAVITY_COLOURS
    if (conductivity := max(medium.conductivity[:2])) >= METAL_CONDUCTIVITY:
        return palette.METAL_COLOURS
    return palette.INSULATION_COLOURS if conductivity < palette.INSULATION_BELOW else palette.SOLID_COLOURS


def material_keys(media: Iterable[Medium], colours: dict[str, str] | None = None) -> list[Key]:
    """Return one legend entry for each material. For only some of a model's materials, give the model's `colours`."""
    by_name = {medium.name: medium for medium in media}
    colours = colours or material_colours(by_name.values())
    return [Key(describe_material(medium), colours[name]) for name, medium in by_name.items()][:_MOST_KEYS]


def describe_material(medium: Medium) -> str:
    """Return a material's name, with its conductivity λ where that is a single number."""
    along_x, along_y, _ = medium.conductivity
    if medium.cavity or medium.conductivity_curve or along_x != along_y:
        return fit_text(medium.name)
    return f"{fit_text(medium.name)}, λ = {format_quantity(along_y, '.4g W/(m·K)')}"
