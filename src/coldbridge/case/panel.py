"""The schema of `[panel]`."""

import math
from typing import Annotated, Literal

from pydantic import Field

from coldbridge import limits
from coldbridge.case.connections import Fastener, Joint, LengthOrZero, Support
from coldbridge.case.forms import AsList, AsValue, AsWord, by_form, by_word
from coldbridge.case.profiles import PROFILES, Profile
from coldbridge.case.table import Conflicts, MaterialName, Table, optional, required
from coldbridge.reading.units import Coordinate, Count, Length

_LEAST_OPENING = 0.01
"""The least size of an opening in expanded metal, relative to its cell. By judgement, less is solid sheet."""


_Names = Annotated[tuple[MaterialName, ...], Field(min_length=1)]
_CoreMaterial = Annotated[AsValue[MaterialName] | AsList[_Names], by_form("a name or a list of names")]
_Coordinates = Annotated[tuple[Coordinate, ...], Field(min_length=1)]
_Positions = Annotated[
    AsList[_Coordinates] | AsValue[Coordinate] | AsWord[Literal["every-joint"]],
    by_word('a list of x, or "every-joint"'),
]


class Skin(Table):
    """A facing sheet of the panel."""

    material: MaterialName = required("The material of the skin.")
    thickness: Length = required("The thickness of the skin.")


class Core(Table):
    """The insulation between the skins."""

    material: _CoreMaterial = required("One material, or a list that repeats from lamella to lamella, from x = 0.")
    thickness: Length = required("The thickness of the core, without the skins.")
    lamella_width: Length | None = optional("The width of one lamella: the distance between two joints in the core.")

    @property
    def materials(self) -> tuple[str, ...]:
        return (self.material,) if isinstance(self.material, str) else self.material

    def conflicts(self) -> Conflicts:
        if len(self.materials) > 1 and self.lamella_width is None:
            yield "", "needs lamella_width, since it has several materials"


class ExpandedMetal(Table):
    """Expanded metal: a flat lattice with rhombic openings, given by the dimensions in its catalogue."""

    long_way: Length = required("The long pitch of the lattice, from the centre of one bond to the next.")
    short_way: Length = required("The short pitch of the lattice, from the centre of one bond to the next.")
    strand_width: Length = required("The width of a strand, measured at right angles to it.")
    long_way_runs: Literal["along", "across"] = optional(
        "The direction of the long pitch: `along` the length of the panel, or `across` from skin to skin.", "along"
    )
    model: Literal["homogenised", "strands"] = optional(
        "`homogenised` solves an equivalent anisotropic sheet. `strands` meshes every strand, in 3D.", "homogenised"
    )

    @property
    def opening_scale(self) -> float:
        """Return the size of an opening relative to its cell: 1 − w·√(L² + S²)/(L·S), for the pitches L and S."""
        return 1 - self.strand_width * math.hypot(self.long_way, self.short_way) / (self.long_way * self.short_way)

    @property
    def pitches(self) -> tuple[float, float]:
        """Return the pitch from skin to skin, and the pitch along the panel, mm."""
        return (self.long_way, self.short_way) if self.long_way_runs == "across" else (self.short_way, self.long_way)

    def conflicts(self) -> Conflicts:
        if self.short_way > self.long_way:
            yield "short_way", f"{self.short_way:g} exceeds long_way; turn the sheet with long_way_runs"
        if self.opening_scale < _LEAST_OPENING:
            widest = (1 - _LEAST_OPENING) * self.strand_width / (1 - self.opening_scale)
            yield "strand_width", f"{self.strand_width:g} leaves no opening; it must be below {widest:.3g} mm"


class Slots(Table):
    """Staggered rows of slots along the middle of a web. They are meshed, so the model is 3D."""

    length: Length = required("The size of one slot along the panel.")
    width: Length = required("The size of one slot in the direction from skin to skin.")
    pitch: Length = required("The distance between the centres of two slots in a row.")
    rows: Count = required("The number of rows.")
    row_pitch: Length = required("The distance between the centre lines of two rows.")

    def conflicts(self) -> Conflicts:
        if self.length >= self.pitch:
            yield "length", f"{self.length:g} severs the web; it must be below the pitch, {self.pitch:g} mm"
        if self.rows > 1 and self.width >= self.row_pitch:
            yield "width", f"{self.width:g} severs the web; it must be below row_pitch, {self.row_pitch:g} mm"


class Liner(Table):
    """A thermal break between a member and the skins."""

    material: MaterialName = required("The material of the liner.")
    thickness: LengthOrZero = required("The thickness. It shortens the member at each lined end. Zero is no liner.")
    width: Length = required("The width of the liner, which is centred on the member.")
    side: Literal["both", "inner", "outer"] = optional("The skins that have a liner.", "both")


class Reinforcement(Table):
    """Reinforcing members of one kind. Each crosses the core from skin to skin."""

    shape: Literal[tuple(PROFILES)] = required("The cross-section.")  # type: ignore[valid-type]
    at: _Positions = required("The x of each member, or `every-joint` for a member at each joint between lamellae.")
    material: MaterialName = required("The material of the members.")
    thickness: Length = required("The thickness of web and flanges.")
    flange_width: Length | None = optional("The width of the flanges. Every shape but `strip` needs it.")
    lip: Length | None = optional("The length of the lips of a channel or a Z, from the outside of the flange.")
    expanded_metal: ExpandedMetal | None = optional("Makes the members of expanded metal instead of solid sheet.")
    slots: Slots | None = optional("Slots in each web. The core fills them.")
    liner: Liner | None = optional("A thermal break between the members and the skins.")

    @property
    def profile(self) -> Profile:
        return PROFILES[self.shape]

    def conflicts(self) -> Conflicts:
        if not self.profile.lips(1, 1):
            yield from self.without_effect("except on a channel or a Z", "lip")
        if self.expanded_metal:
            yield from self.without_effect("together with expanded_metal", "slots")
        if not self.profile.has_flanges:
            return
        least_width = len(self.profile.webs(1, 1)) * self.thickness
        if self.flange_width is None:
            yield "", f"needs flange_width, since its shape is {self.shape}"
        elif self.flange_width < least_width:
            yield "flange_width", f"{self.flange_width:g} must be at least {least_width:g} mm, to cover the webs"


class Ribs(Table):
    """Trapezoidal ribs of the outer skin. The core fills them, and they add to its thickness."""

    height: Length = required("The height of a rib above the flat part of the skin.")
    pitch: Length = required("The distance between the centres of two ribs.")
    base_width: Length = required("The width of the core at the foot of a rib.")
    crest_width: Length = required("The width of the core at the top of a rib.")
    first: Coordinate | None = optional("The x of one rib's centre. By default half the pitch, or 0 with a side lap.")

    def conflicts(self) -> Conflicts:
        if self.crest_width > self.base_width:
            yield "crest_width", f"{self.crest_width:g} must not exceed base_width, {self.base_width:g} mm"
        if self.base_width >= self.pitch:
            yield "base_width", f"{self.base_width:g} must be below the pitch, {self.pitch:g} mm"


class Panel(Table):
    """A sandwich panel: x runs across the width, y from the inner face outward, and z along the length."""

    width: Length = required("The cover width, from joint to joint. The cut edges are adiabatic.")
    length: Length | None = optional(
        "The length along z, which makes the model 3D. With meshed strands or slots it defaults to the shortest slice."
    )
    skin: Skin | None = optional("The facing sheet on both sides.")
    inner_skin: Skin | None = optional("The inner facing sheet, at y = 0. It replaces `skin` on that side.")
    outer_skin: Skin | None = optional("The outer facing sheet. It replaces `skin` on that side.")
    core: Core = required("The insulating core.")
    reinforcement: tuple[Reinforcement, ...] = optional("The members that cross the core.", ())
    joint: Joint | None = optional("The joint to the next panel.")
    ribs: Ribs | None = optional("Trapezoidal ribs of the outer skin.")
    fastener: tuple[Fastener, ...] = optional("Screws through the panel. They need `length`.", ())
    support: tuple[Support, ...] = optional("Purlins or rails behind the panel. They need `length`.", ())
    span: Length | None = optional("The distance between two supports. With it, the thermal bow is calculated.")

    @property
    def skins(self) -> tuple[Skin, Skin]:
        """Return the inner and the outer skin."""
        inner, outer = self.inner_skin or self.skin, self.outer_skin or self.skin
        assert inner and outer
        return inner, outer

    @property
    def depth(self) -> float:
        """Return the thickness from face to face, without ribs, mm."""
        return self.core.thickness + sum(skin.thickness for skin in self.skins)

    @property
    def z_range(self) -> tuple[float, float] | None:
        """Return the range of z, mm, or None in 2D."""
        return (0.0, self.length) if self.length else None

    @property
    def area(self) -> float:
        """Return the area of a face, m². In 2D it is that of one metre of length."""
        return self.width * (self.length or 1000) / 1e6

    @property
    def has_whole_joint(self) -> bool:
        """Tell whether the joint lies whole within the model. Then x = 0 and x = width are one place, and no edge."""
        return self.joint is not None and self.joint.kind != "butt"

    @property
    def fastener_count(self) -> float:
        """Count the screws. One on an edge of the model counts as a half, and one in a corner as a quarter."""
        places = {place for fastener in self.fastener for place in fastener.at}
        edges: tuple[float, ...] = (0, self.width)
        if self.has_whole_joint:
            places, edges = {(x % self.width, z) for x, z in places}, ()
        return sum((0.5 if x in edges else 1) * (0.5 if z in (0, self.length) else 1) for x, z in places)

    def conflicts(self) -> Conflicts:
        for key, noun, limit in (("fastener", "screws", limits.SCREWS), ("support", "supports", limits.SUPPORTS)):
            if (count := sum(len(kind.at) for kind in getattr(self, key))) > limit:
                yield key, f"{count:,} {noun} are past the limit of {limit:,}; model one repeating piece of the panel"
        if self.inner_skin and self.outer_skin:
            yield from self.without_effect("together with inner_skin and outer_skin", "skin")
        elif not self.skin:
            yield "", "needs skin, or both inner_skin and outer_skin"
        if self.fastener and self.length is None:
            yield "fastener", "needs panel.length, since a screw is a 3D detail"
        if self.support and self.length is None:
            yield "support", "needs panel.length, since a purlin crosses the section"
        joint_kind = self.joint.kind if self.joint else None
        for index, fastener in enumerate(self.fastener):
            if fastener.hidden and joint_kind != "hidden-fix":
                yield f"fastener.{index}.hidden", 'needs a joint of kind = "hidden-fix"'
        if joint_kind == "side-lap" and not self.ribs:
            yield "joint.kind", "a side lap lies on a rib, and needs panel.ribs"
        for index, member in enumerate(self.reinforcement):
            if member.at == "every-joint" and self.core.lamella_width is None:
                yield f"reinforcement.{index}.at", '"every-joint" needs core.lamella_width'
