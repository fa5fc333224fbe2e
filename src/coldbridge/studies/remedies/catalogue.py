"""The remedies that fit a panel. Each comes in the sizes that can be built, from the least change to the greatest.

The sizes and their limits are judgements of what is commonly made, and come from no standard. Lengths are in mm.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coldbridge.case.panel import Panel, Reinforcement
from coldbridge.case.schema import Case
from coldbridge.errors import CaseError
from coldbridge.geometry.panel.members import member_positions, plates
from coldbridge.i18n import format_quantity, translatable, translate
from coldbridge.physics.media import Materials
from coldbridge.studies.keys import drop_round_off, int_if_whole

_LINER_THICKNESSES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40)
_SHEET_GAUGES = (10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.7, 0.6, 0.5, 0.4)
_STRAND_WIDTHS = (15, 12, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.6, 0.5)
_THICKEST_LINER = 0.25
"""The greatest share of the core that a liner may take, so that two liners leave half of the member."""
_LINER_OVERHANG, _NARROWEST_LINER = 12.5, 50
"""A new liner reaches this far past each side of its member, and has at least this width."""
_THINNEST_MEMBER = 0.5
"""A member keeps at least this share of its thickness, since its strength is not checked."""
_THIN_SHEET, _FINE_PITCH, _COARSE_PITCH = 2, 20, 50
"""Sheet up to this thickness is expanded to the fine pitch (the short way of a mesh), and other sheet to the coarse."""
_WIDEST_STRAND = 0.3
"""The greatest share of the pitch that a strand may take. Wider strands leave the sheet nearly solid."""
_CORE_STEP, _THICKEST_CORE, _CORE_GROWTH = 10, 300, 1.5
"""The core grows in these steps up to this thickness, or by this factor if that is more."""
_CORE = "panel.core.thickness"
_STAINLESS = "stainless-steel"
_WORTH_REPLACING = 1.2
"""A metal is replaced only if it conducts this many times as well as stainless steel. Otherwise it is such a steel."""
_STEEL_DENSITY, _FOAM_DENSITY = 7850, 40
"""Typical densities, kg/m³, for a material that has none in the case."""
_LINER_TITLES = {
    "both": translatable("Liner at both skins"),
    "inner": translatable("Liner at the inner skin"),
    "outer": translatable("Liner at the outer skin"),
}


@dataclass(frozen=True)
class Size:
    """One size of a remedy, and its changes to the case."""

    label: str
    changes: dict[str, Any]
    mass: float = 0.0
    """The mass, kg/m², of the material that it adds, or that it puts in place of a cheaper one."""


@dataclass(frozen=True)
class Remedy:
    """One kind of change to a panel."""

    name: str
    """The name of its case file, without the suffix."""
    title: str
    sizes: Sequence[Size]
    weakens: bool = False


def list_remedies(case: Case, liner_material: str | None) -> list[Remedy]:
    """List the remedies for a panel. Each changes all the members that it fits. The last is always a thicker core."""
    assert case.panel
    # A conductivity that depends on temperature is taken at 10 °C.
    catalogue = _Catalogue(case.panel, Materials(case.materials, (10, 10), {}, {}))
    remedies = [*catalogue.liners(liner_material), *catalogue.lattices(), *catalogue.stainless_members()]
    remedies += [
        catalogue.thinner_members(),
        *catalogue.stainless_fasteners(),
        _by_parameter(case, catalogue.thicker_core()),
    ]
    return [remedy for remedy in remedies if remedy.sizes]


def _by_parameter(case: Case, thicker: Remedy) -> Remedy:
    """Thicken the core through the parameter that sets it, if there is just one, so that other parts follow."""
    assert case.panel
    present, texts = case.panel.core.thickness, case._formulas.texts
    if tuple(_CORE.split(".")) not in texts:
        return thicker

    def change(name: str, size: Size) -> dict[str, Any]:
        return {
            f"parameters.{name}": int_if_whole(drop_round_off(case.parameters[name] + size.changes[_CORE] - present))
        }

    def reaches(name: str, size: Size) -> bool:
        try:
            panel = case.with_values(change(name, size)).panel
        except CaseError:
            return False
        return panel is not None and math.isclose(panel.core.thickness, size.changes[_CORE])

    free = [name for name in case.parameters if ("parameters", name) not in texts]
    names = [name for name in free if all(reaches(name, size) for size in thicker.sizes)]
    if len(names) != 1:
        return thicker
    return replace(thicker, sizes=[replace(size, changes=change(names[0], size)) for size in thicker.sizes])


class _Catalogue:
    """The builder of one panel's remedies. A remedy that does not fit the panel is left out, or has no sizes."""

    def __init__(self, panel: Panel, materials: Materials) -> None:
        self.panel = panel
        self.materials = materials
        self._conductivity = materials.typical_conductivity
        self.members = {f"panel.reinforcement.{index}": member for index, member in enumerate(panel.reinforcement)}
        self.metal_members = {key: part for key, part in self.members.items() if materials.is_metal(part.material)}
        self.thickest_sheet = max((member.thickness for member in self.metal_members.values()), default=0)

    def liners(self, material: str | None) -> Iterator[Remedy]:
        """Yield liners between the members and the skins. By default they are like an existing one, or the core."""
        existing = [member.liner for member in self.members.values() if member.liner and member.liner.thickness]
        material = material or (existing[0].material if existing else self.panel.core.materials[0])
        # An existing liner is made thicker, or is given to the other skin too. It is never taken away.
        thinnest = max((liner.thickness for liner in existing), default=0)
        thickest = _THICKEST_LINER * self.panel.core.thickness
        thicknesses = [thickness for thickness in _LINER_THICKNESSES if thinnest <= thickness <= thickest]
        for side, title in _LINER_TITLES.items():
            if self.members and all(side in (liner.side, "both") for liner in existing):
                sizes = [self._liner_size(material, thickness, side) for thickness in thicknesses]
                yield Remedy(f"liner-{side}", translate(title), sizes, weakens=True)

    def _liner_size(self, material: str, thickness: float, side: str) -> Size:
        changes, mass = {}, 0.0
        for key, member in self.members.items():
            reach = max(abs(end) for plate in plates(member, 0, (0, 1)) for end in plate.x)
            new_width = max(_NARROWEST_LINER, int(round(2 * (reach + _LINER_OVERHANG), -1)))
            width = member.liner.width if member.liner else new_width
            changes[f"{key}.liner"] = {"material": material, "thickness": thickness, "width": width, "side": side}
            mass += self._mass(member, (2 if side == "both" else 1) * thickness * width, material)
        return Size(translate("{thickness:.7g mm} {material}", thickness=thickness, material=material), changes, mass)

    def lattices(self) -> Iterator[Remedy]:
        """Yield the remedies of expanded metal: to turn it, to narrow its strands, and to use it for solid sheet."""
        members = self.metal_members.items()
        lattices = {f"{key}.expanded_metal": member.expanded_metal for key, member in members if member.expanded_metal}
        if crosswise := [key for key, lattice in lattices.items() if lattice.long_way_runs == "across"]:
            size = Size(translate("long way along the panel"), {f"{key}.long_way_runs": "along" for key in crosswise})
            yield Remedy("lattice-turned", translate("Lattice turned"), [size], weakens=True)

        solid = [f"{key}.expanded_metal" for key, member in members if not (member.expanded_metal or member.slots)]
        pitch = _FINE_PITCH if self.thickest_sheet <= _THIN_SHEET else _COARSE_PITCH
        opened, expanded = [], []
        # A strand is no narrower than its sheet is thick.
        for width in (width for width in _STRAND_WIDTHS if width >= self.thickest_sheet):
            if wider := [f"{key}.strand_width" for key, lattice in lattices.items() if lattice.strand_width > width]:
                opened.append(Size(translate("strands of {width:g mm}", width=width), dict.fromkeys(wider, width)))
            if solid and width <= _WIDEST_STRAND * pitch:
                mesh = {"long_way": 2 * pitch, "short_way": pitch, "strand_width": width}
                label = translate("{long_way:g mm} × {short_way:g mm}, strands {strand_width:g mm}", **mesh)
                expanded.append(Size(label, dict.fromkeys(solid, mesh)))
        yield Remedy("lattice-opened", translate("Lattice opened"), opened, weakens=True)
        yield Remedy("expanded-metal", translate("Expanded for solid sheet"), expanded, weakens=True)

    def thinner_members(self) -> Remedy:
        sizes = []
        for gauge in _SHEET_GAUGES:
            thicker = [f"{key}.thickness" for key, member in self.metal_members.items() if member.thickness > gauge]
            if thicker and gauge >= _THINNEST_MEMBER * self.thickest_sheet:
                sizes.append(Size(format_quantity(gauge, "g mm"), dict.fromkeys(thicker, gauge)))
        return Remedy("thinner-members", translate("Thinner members"), sizes, weakens=True)

    def stainless_members(self) -> Iterator[Remedy]:
        masses = {}
        for key, member in self.metal_members.items():
            if self._is_worth_replacing(member.material):
                section = plates(member, 0, (0, self.panel.core.thickness))
                area = sum((plate.x[1] - plate.x[0]) * (plate.y[1] - plate.y[0]) for plate in section)
                solid_share = 1 - member.expanded_metal.opening_scale**2 if member.expanded_metal else 1
                masses[key] = self._mass(member, area * solid_share, _STAINLESS)
        return self._stainless("stainless-members", translate("Stainless members"), masses)

    def stainless_fasteners(self) -> Iterator[Remedy]:
        masses = {}
        for index, fastener in enumerate(self.panel.fastener):
            if self._is_worth_replacing(fastener.material):
                volume = len(fastener.at) * 0.785 * fastener.diameter**2 * self.panel.depth / 1e9  # m³, with π/4
                masses[f"panel.fastener.{index}"] = volume * self._density(_STAINLESS) / self.panel.area
        return self._stainless("stainless-fasteners", translate("Stainless fasteners"), masses)

    def _stainless(self, name: str, title: str, masses: dict[str, float]) -> Iterator[Remedy]:
        """Yield the remedy that makes some parts stainless. `masses` holds their new masses, kg/m², by key."""
        if masses:
            label = f"λ = {format_quantity(self._conductivity(_STAINLESS), 'g W/(m·K)')}"
            changes = {f"{key}.material": _STAINLESS for key in masses}
            yield Remedy(name, title, [Size(label, changes, sum(masses.values()))])

    def thicker_core(self) -> Remedy:
        core = self.panel.core
        first = _CORE_STEP * (int(core.thickness // _CORE_STEP) + 1)
        sizes = []
        for thickness in range(first, max(_THICKEST_CORE, int(_CORE_GROWTH * core.thickness)) + 1, _CORE_STEP):
            mass = (thickness - core.thickness) * self._density(core.materials[0]) / 1000
            sizes.append(Size(format_quantity(thickness, "d mm"), {_CORE: thickness}, mass))
        return Remedy("thicker-core", translate("Thicker core"), sizes)

    def _is_worth_replacing(self, material: str) -> bool:
        return self._conductivity(material) > _WORTH_REPLACING * self._conductivity(_STAINLESS)

    def _density(self, material: str) -> float:
        typical = _STEEL_DENSITY if self.materials.is_metal(material) else _FOAM_DENSITY
        return self.materials[material].density or typical

    def _mass(self, member: Reinforcement, area: float, material: str) -> float:
        """Return the mass, kg/m², of a cross-section `area`, mm², at each position of a member."""
        return len(member_positions(self.panel, member)) * area * self._density(material) / self.panel.width / 1000
