"""The schema of `[panel]`."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, Tag

from coldbridge.case.connections import Fastener, Joint, Support
from coldbridge.case.profiles import PROFILES, Profile
from coldbridge.case.table import MaterialName, Table, by_form, word_or_value
from coldbridge.reading.units import MILLIMETRES, Coordinate, Count, Length

if TYPE_CHECKING:
    Shape = str
else:
    Shape = Literal[tuple(PROFILES)]


class Skin(Table):
    """A facing sheet."""

    material: MaterialName = Field(description="Its material.")
    thickness: Length = Field(description="Its thickness.")


class Core(Table):
    """The insulation between the skins."""

    material: Annotated[
        Annotated[MaterialName, Tag("<value>")]
        | Annotated[tuple[MaterialName, ...], Field(min_length=1), Tag("<list>")],
        by_form("a name or a list of names"),
    ] = Field(description="One material, or a list that the lamellae take in turn from x = 0.")
    thickness: Length = Field(description="Without the skins.")
    lamella_width: Length | None = Field(None, description="The distance between the lamellae's joints.")

    @property
    def materials(self) -> tuple[str, ...]:
        return (self.material,) if isinstance(self.material, str) else self.material

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if len(self.materials) > 1 and self.lamella_width is None:
            yield "", "needs lamella_width, since it has several materials"


class ExpandedMetal(Table):
    """A flat lattice of rhombi, by its catalogue figures."""

    long_way: Length = Field(description="The long pitch, from bond centre to bond centre.")
    short_way: Length = Field(description="The short pitch.")
    strand_width: Length = Field(description="At right angles to the strand.")
    long_way_runs: Literal["along", "across"] = Field(
        "along", description="Along the panel's length, or across from skin to skin."
    )
    model: Literal["homogenised", "strands"] = Field(
        "homogenised", description="A uniform anisotropic sheet, or every strand meshed (3D)."
    )

    @property
    def opening_scale(self) -> float:
        """The opening's size relative to the cell's rhombus."""
        return 1 - self.strand_width * math.hypot(self.long_way, self.short_way) / (self.long_way * self.short_way)

    @property
    def pitches(self) -> tuple[float, float]:
        """Across the panel and along it, mm."""
        ways = (self.long_way, self.short_way)
        return ways if self.long_way_runs == "across" else (ways[1], ways[0])

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.short_way > self.long_way:
            yield "short_way", f"{self.short_way:g} exceeds long_way; turn the sheet with long_way_runs"
        if self.opening_scale < 0.01:
            widest = 0.99 * self.strand_width / (1 - self.opening_scale)
            yield "strand_width", f"{self.strand_width:g} leaves no opening; it must be below {widest:.3g} mm"


class Slots(Table):
    """Staggered rows of slots along the middle of a web. They are meshed, so the model is 3D."""

    length: Length = Field(description="Of one slot, along the panel.")
    width: Length = Field(description="Of one slot, from skin to skin.")
    pitch: Length = Field(description="From slot to slot in a row.")
    rows: Count = Field(description="How many rows there are.")
    row_pitch: Length = Field(description="From row to row.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.length >= self.pitch:
            yield "length", f"{self.length:g} severs the web; it must be below the pitch, {self.pitch:g} mm"
        if self.rows > 1 and self.width >= self.row_pitch:
            yield "width", f"{self.width:g} severs the web; it must be below row_pitch, {self.row_pitch:g} mm"


class Liner(Table):
    """A thermal break between a member and the skins."""

    material: MaterialName = Field(description="Its material.")
    thickness: Annotated[float, Field(ge=0), MILLIMETRES] = Field(
        description="The member is shorter by this at each lined end; 0 is no liner."
    )
    width: Length = Field(description="Centred on the member.")
    side: Literal["both", "inner", "outer"] = Field("both", description="The skins that have it.")


class Reinforcement(Table):
    """Members of one kind, each spanning the core."""

    shape: Shape = Field(description="Their cross-section.")
    at: Annotated[
        Annotated[tuple[Coordinate, ...], Field(min_length=1), Tag("<list>")]
        | Annotated[Coordinate, Tag("<value>")]
        | Annotated[Literal["every-joint"], Tag("<word>")],
        by_form('a list of x, or "every-joint"', word_or_value),
    ] = Field(description="The x of each member, or every joint between lamellae.")
    material: MaterialName = Field(description="Their material.")
    thickness: Length = Field(description="Of web and flanges.")
    flange_width: Length | None = Field(None, description="Needed by every shape but the strip.")
    lip: Length | None = Field(None, description="Of a channel or a Z: from the flange's outside.")
    expanded_metal: ExpandedMetal | None = Field(None, description="Makes the sheet a lattice.")
    slots: Slots | None = Field(None, description="Slots in each web, filled by the core.")
    liner: Liner | None = Field(None, description="A thermal break at the skins.")

    @property
    def profile(self) -> Profile:
        return PROFILES[self.shape]

    def conflicts(self) -> Iterable[tuple[str, str]]:
        webs = len(self.profile.webs(1, 1))
        if not self.profile.lips(1, 1):
            yield from self.without_effect("except on a channel or a Z", "lip")
        if self.expanded_metal:
            yield from self.without_effect("beside expanded_metal", "slots")
        if not self.profile.has_flanges:
            return
        if self.flange_width is None:
            yield "", f"needs flange_width, since its shape is {self.shape}"
        elif self.flange_width < webs * self.thickness:
            yield ("flange_width", f"{self.flange_width:g} must be at least {webs * self.thickness:g} mm, its webs")


class Ribs(Table):
    """Trapezoidal ribs of the outer skin. They stand on the core's thickness, and the core fills them."""

    height: Length = Field(description="Above the flat of the skin.")
    pitch: Length = Field(description="From rib to rib.")
    base_width: Length = Field(description="Of the core in a rib, at its foot.")
    crest_width: Length = Field(description="Of the core in a rib, at its top.")
    first: Coordinate | None = Field(
        None, description="The x of one rib's centre; by default half the pitch, and 0 under a side lap."
    )

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.crest_width > self.base_width:
            yield "crest_width", f"{self.crest_width:g} must not exceed base_width, {self.base_width:g} mm"
        if self.base_width >= self.pitch:
            yield "base_width", f"{self.base_width:g} must be below the pitch, {self.pitch:g} mm"


class Panel(Table):
    """A sandwich panel: x across the width, y from the inner face outward, z along the length."""

    width: Length = Field(description="The cover width, from joint to joint. The cut edges are adiabatic.")
    length: Length | None = Field(
        None, description="Makes the model 3D. Meshed strands and slots take the shortest exact slice by default."
    )
    skin: Skin | None = Field(None, description="Both skins.")
    inner_skin: Skin | None = Field(None, description="The skin at y = 0, in place of `skin`.")
    outer_skin: Skin | None = Field(None, description="The other skin, in place of `skin`.")
    core: Core = Field(description="The insulation.")
    reinforcement: tuple[Reinforcement, ...] = Field((), description="The members.")
    joint: Joint | None = Field(None, description="The joint to the next panel.")
    ribs: Ribs | None = Field(None, description="Makes the outer skin trapezoidal.")
    fastener: tuple[Fastener, ...] = Field((), description="Screws; they need `length`.")
    support: tuple[Support, ...] = Field((), description="Purlins or rails; they need `length`.")
    span: Length | None = Field(None, description="Between two supports, for the thermal bow.")

    @property
    def skins(self) -> tuple[Skin, Skin]:
        """The inner and the outer."""
        inner, outer = self.inner_skin or self.skin, self.outer_skin or self.skin
        assert inner and outer
        return inner, outer

    @property
    def depth(self) -> float:
        """From face to face, without ribs, mm."""
        return self.core.thickness + sum(skin.thickness for skin in self.skins)

    @property
    def z_range(self) -> tuple[float, float] | None:
        """In mm; None in 2D."""
        return (0.0, self.length) if self.length else None

    @property
    def area(self) -> float:
        """Of a face, m²; in 2D for a metre of length."""
        return self.width * (self.length or 1000) / 1e6

    @property
    def fastener_count(self) -> float:
        """One on an edge counts as a half, and one in a corner as a quarter."""
        places = [place for fastener in self.fastener for place in fastener.at]
        return sum((0.5 if x in (0, self.width) else 1) * (0.5 if z in (0, self.length) else 1) for x, z in places)

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.inner_skin and self.outer_skin:
            yield from self.without_effect("beside inner_skin and outer_skin", "skin")
        elif not self.skin:
            yield "", "needs skin, or both inner_skin and outer_skin"
        if self.fastener and self.length is None:
            yield "fastener", "needs panel.length, since a screw is a 3D detail"
        if self.support and self.length is None:
            yield "support", "needs panel.length, since a purlin crosses the section"
        kind = self.joint.kind if self.joint else None
        for index in (index for index, own in enumerate(self.fastener) if own.hidden and kind != "hidden-fix"):
            yield f"fastener.{index}.hidden", 'needs a joint of kind = "hidden-fix"'
        if kind == "side-lap" and not self.ribs:
            yield "joint.kind", "a side lap lies on a rib, and needs panel.ribs"
        for index, member in enumerate(self.reinforcement):
            if member.at == "every-joint" and self.core.lamella_width is None:
                yield f"reinforcement.{index}.at", '"every-joint" needs core.lamella_width'
