"""The remedies that fit a panel, each in the sizes that can be built, from the least change to the greatest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from coldbridge.case.materials import METAL_FROM
from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.case.schema import Case
from coldbridge.geometry.panel.members import plates, positions
from coldbridge.i18n import format_quantity, translatable, translate
from coldbridge.physics.media import Materials

CORE = "thicker-core"
_STAINLESS = "stainless-steel"
_LINERS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40)
_GAUGES = (10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.7, 0.6, 0.5, 0.4)
_STRANDS = (15, 12, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.6, 0.5)
_THICKEST_CORE = 300
"""All in mm."""
_LINED = {
    "both": translatable("Liner at both skins"),
    "inner": translatable("Liner at the inner skin"),
    "outer": translatable("Liner at the outer skin"),
}


@dataclass(frozen=True)
class Size:
    """One size of a remedy."""

    words: str
    changes: dict[str, Any]
    mass: float = 0.0
    """Of what it adds, or puts in the place of a cheaper material, kg/m²."""


@dataclass(frozen=True)
class Remedy:
    name: str
    """That of its case file."""
    title: str
    sizes: Sequence[Size]
    weakens: bool = False


def remedies_for(case: Case, liner: str | None) -> list[Remedy]:
    """Each changes all the kinds of member that it fits. `liner` is a material; by default the core's."""
    assert case.panel
    panel, materials = case.panel, Materials(case.materials, (10, 10), {}, {})
    members = {f"panel.reinforcement.{index}": member for index, member in enumerate(panel.reinforcement)}
    metal = {key: own for key, own in members.items() if materials.typical(own.material) >= METAL_FROM}
    found = [
        *(_liner(panel, members, side, liner, materials) for side in _LINED if members),
        *_lattices(metal),
        *_sheets(panel, metal, materials),
        _screws(panel, materials),
        _core(panel, materials),
    ]
    return [remedy for remedy in found if remedy.sizes]


def _density(materials: Materials, name: str) -> float:
    """kg/m³; where the case gives none, that of steel or of a foam."""
    return materials[name].density or (7850 if materials.typical(name) >= METAL_FROM else 40)


def _stainless(materials: Materials) -> str:
    return f"λ = {format_quantity(materials.typical(_STAINLESS))} W/(m·K)"


def _mass(panel: Panel, member: Reinforcement, area: float, density: float) -> float:
    """kg/m², for a cross-section in mm² at each member."""
    return len(positions(panel, member)) * area * density / panel.width / 1000


def _liner(
    panel: Panel, members: dict[str, Reinforcement], side: str, chosen: str | None, materials: Materials
) -> Remedy:
    lined = [own.liner for own in members.values() if own.liner and own.liner.thickness]
    material = chosen or (lined[0].material if lined else panel.core.materials[0])
    # A liner that is there already is made thicker or given to the other skin too, and never taken away.
    fits = all(own.side == side or side == "both" for own in lined)
    least, sizes = max((own.thickness for own in lined), default=0), []
    for thickness in (own for own in _LINERS if fits and least <= own <= panel.core.thickness / 4):
        changes, mass = {}, 0.0
        for key, member in members.items():
            reach = max(abs(end) for plate in plates(member, 0, (0, 1)) for end in plate.x)
            width = member.liner.width if member.liner else max(50, 10 * round(reach / 5 + 2.5))
            changes[f"{key}.liner"] = {"material": material, "thickness": thickness, "width": width, "side": side}
            mass += _mass(panel, member, (1 + (side == "both")) * thickness * width, _density(materials, material))
        sizes.append(Size(translate("{0:.7g} mm {1}", thickness, material), changes, mass))
    return Remedy(f"liner-{side}", translate(_LINED[side]), sizes, weakens=True)


def _lattices(members: dict[str, Reinforcement]) -> Iterator[Remedy]:
    lattices = {f"{key}.expanded_metal": own.expanded_metal for key, own in members.items() if own.expanded_metal}
    if turned := {f"{key}.long_way_runs": "along" for key, own in lattices.items() if own.long_way_runs == "across"}:
        yield Remedy(
            "lattice-turned", translate("Lattice turned"), [Size(translate("long way along the panel"), turned)], True
        )
    # A strand is no narrower than its sheet is thick.
    thickest = max((member.thickness for member in members.values()), default=0)
    strands, pitch = [own for own in _STRANDS if own >= thickest], 20 if thickest <= 2 else 50
    mesh = {"long_way": 2 * pitch, "short_way": pitch}
    opened = [
        Size(translate("strands of {0:g} mm", strand), changes)
        for strand in strands
        if (changes := {f"{key}.strand_width": strand for key, own in lattices.items() if own.strand_width > strand})
    ]
    yield Remedy("lattice-opened", translate("Lattice opened"), opened, weakens=True)
    solid = [key for key, own in members.items() if not (own.expanded_metal or own.slots)]
    expanded = [
        Size(
            translate("{0:.7g} × {1:.7g} mm, strands {2:.7g} mm", *mesh.values(), strand),
            {f"{key}.expanded_metal": mesh | {"strand_width": strand} for key in solid},
        )
        for strand in strands
        if solid and strand <= 0.3 * pitch
    ]
    yield Remedy("expanded-metal", translate("Expanded for solid sheet"), expanded, weakens=True)


def _sheets(panel: Panel, members: dict[str, Reinforcement], materials: Materials) -> Iterator[Remedy]:
    changes, mass = {}, 0.0
    for key, member in members.items():
        if materials.typical(member.material) > 1.2 * materials.typical(_STAINLESS):
            pieces, lattice = plates(member, 0, (0, panel.core.thickness)), member.expanded_metal
            area = sum((own.x[1] - own.x[0]) * (own.y[1] - own.y[0]) for own in pieces)
            area *= 1 - lattice.opening_scale**2 if lattice else 1
            changes[f"{key}.material"] = _STAINLESS
            mass += _mass(panel, member, area, _density(materials, _STAINLESS))
    yield Remedy(
        "stainless-members",
        translate("Stainless members"),
        [Size(_stainless(materials), changes, mass)] * bool(changes),
    )
    thinner = [
        Size(format_quantity(gauge, "g mm"), thinned)
        for gauge in _GAUGES
        if (thinned := {f"{key}.thickness": gauge for key, own in members.items() if own.thickness > gauge})
        and 2 * gauge >= max(own.thickness for own in members.values())
    ]
    yield Remedy("thinner-members", translate("Thinner members"), thinner, weakens=True)


def _screws(panel: Panel, materials: Materials) -> Remedy:
    changes, volume = {}, 0.0
    for index, own in enumerate(panel.fastener):
        if materials.typical(own.material) > 1.2 * materials.typical(_STAINLESS):
            changes[f"panel.fastener.{index}.material"] = _STAINLESS
            volume += len(own.at) * 0.785 * own.diameter**2 * panel.depth / 1e9
    sizes = [Size(_stainless(materials), changes, volume * _density(materials, _STAINLESS) / panel.area)] * bool(
        changes
    )
    return Remedy("stainless-fasteners", translate("Stainless fasteners"), sizes)


def _core(panel: Panel, materials: Materials) -> Remedy:
    now, density = panel.core.thickness, _density(materials, panel.core.materials[0])
    sizes = [
        Size(f"{thickness} mm", {"panel.core.thickness": thickness}, (thickness - now) * density / 1000)
        for thickness in range(10 * (int(now // 10) + 1), max(_THICKEST_CORE, int(1.5 * now)) + 1, 10)
    ]
    return Remedy(CORE, translate("Thicker core"), sizes)
