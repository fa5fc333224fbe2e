"""The schema of `[panel]`."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, Tag

from coldbridge.case.profiles import PROFILES, Profile
from coldbridge.case.table import MaterialName, Table, by_form, word_or_value
from coldbridge.reading.units import MILLIMETRES, Coordinate, Length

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
        by_form('a list of x, or "every-joint"', word_or_value()),
    ] = Field(description="The x of each member, or every joint between lamellae.")
    material: MaterialName = Field(description="Their material.")
    thickness: Length = Field(description="Of web and flanges.")
    flange_width: Length | None = Field(None, description="Needed by every shape but the strip.")
    expanded_metal: ExpandedMetal | None = Field(None, description="Makes the sheet a lattice.")
    liner: Liner | None = Field(None, description="A thermal break at the skins.")

    @property
    def profile(self) -> Profile:
        return PROFILES[self.shape]

    def conflicts(self) -> Iterable[tuple[str, str]]:
        webs = len(self.profile.webs(1, 1))
        if not self.profile.has_flanges:
            return
        if self.flange_width is None:
            yield "", f"needs flange_width, since its shape is {self.shape}"
        elif self.flange_width < webs * self.thickness:
            yield ("flange_width", f"{self.flange_width:g} must be at least {webs * self.thickness:g} mm, its webs")


class Seal(Table):
    """The seal that closes a joint's gap at both faces."""

    material: MaterialName = Field(description="Its material.")
    depth: Length = Field(description="From the face inward.")


class Joint(Table):
    """The longitudinal joint to the next panel. Half of it lies at each edge, within the width."""

    gap: Annotated[float, Field(ge=0), MILLIMETRES] = Field(description="Between the two panels.")
    fold: Length = Field(description="How far each skin turns in along the core's edge, from its face.")
    material: MaterialName = Field("air", description="What fills the gap.")
    seal: Seal | None = Field(None, description="Closes the gap at both faces.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.gap == 0:
            yield from self.without_effect("with no gap", "material", "seal")


class Ribs(Table):
    """Trapezoidal ribs of the outer skin. They stand on the core's thickness, and the core fills them."""

    height: Length = Field(description="Above the flat of the skin.")
    pitch: Length = Field(description="From rib to rib.")
    base_width: Length = Field(description="Of the core in a rib, at its foot.")
    crest_width: Length = Field(description="Of the core in a rib, at its top.")
    first: Coordinate | None = Field(None, description="The x of one rib's centre; by default half the pitch.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.crest_width > self.base_width:
            yield "crest_width", f"{self.crest_width:g} must not exceed base_width, {self.base_width:g} mm"
        if self.base_width >= self.pitch:
            yield "base_width", f"{self.base_width:g} must be below the pitch, {self.pitch:g} mm"


class Fastener(Table):
    """Screws of one kind, each through the whole panel from face to face."""

    at: tuple[tuple[Coordinate, Coordinate], ...] = Field(min_length=1, description="The [x, z] of each.")
    material: MaterialName = Field(description="Their material.")
    diameter: Length = Field(description="Of the shank.")


class Panel(Table):
    """A sandwich panel: x across the width, y from the inner face outward, z along the length."""

    width: Length = Field(description="The cut edges are adiabatic.")
    length: Length | None = Field(
        None, description="Makes the model 3D. Meshed strands take the shortest exact slice by default."
    )
    skin: Skin | None = Field(None, description="Both skins.")
    inner_skin: Skin | None = Field(None, description="The skin at y = 0, in place of `skin`.")
    outer_skin: Skin | None = Field(None, description="The other skin, in place of `skin`.")
    core: Core = Field(description="The insulation.")
    reinforcement: tuple[Reinforcement, ...] = Field((), description="The members.")
    joint: Joint | None = Field(None, description="The joint to the next panel.")
    ribs: Ribs | None = Field(None, description="Makes the outer skin trapezoidal.")
    fastener: tuple[Fastener, ...] = Field((), description="Through-fasteners; they need `length`.")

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
    def span(self) -> tuple[float, float] | None:
        """Its range of z, mm; None in 2D."""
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
        for index, member in enumerate(self.reinforcement):
            if member.at == "every-joint" and self.core.lamella_width is None:
                yield f"reinforcement.{index}.at", '"every-joint" needs core.lamella_width'
