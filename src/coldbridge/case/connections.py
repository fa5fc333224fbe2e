"""The schema of what joins a panel to the next, and to the building: joints, fasteners and supports."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field

from coldbridge.case.profiles import PROFILES
from coldbridge.case.table import MaterialName, Table
from coldbridge.reading.units import MILLIMETRES, Coordinate, Length

_Size = Annotated[float, Field(ge=0), MILLIMETRES]


class Seal(Table):
    """The seal in a joint's gap, near each face."""

    material: MaterialName = Field(description="Its material.")
    depth: Length = Field(description="From the face inward; from the bottom of a groove; from under a nose or a lap.")


class Tongue(Table):
    """A tongue near a face, and the next panel's groove. The skins line both. It is measured to the gap's middle."""

    length: Length = Field(description="How far it reaches into the next panel.")
    thickness: Length = Field(description="Through the panel.")
    inset: Length = Field(5.0, description="From the face to the tongue.")


class Nose(Table):
    """The edge that laps over the next panel's screws at the outer face."""

    length: Length = Field(description="How far it laps.")
    thickness: Length = Field(description="With its skins.")
    clearance: Length = Field(description="The height of the air chamber under it, for the heads.")


class Joint(Table):
    """The longitudinal joint to the next panel, at x = 0. [Panels](panels.md#joints) draws each kind."""

    kind: Literal["butt", "tongue-and-groove", "hidden-fix", "side-lap"] = Field("butt", description="Its shape.")
    gap: _Size = Field(description="Between the two panels.")
    fold: Length | None = Field(
        None, description="How far each skin turns in, from its face. Round a tongue or a nose it goes all the way."
    )
    material: MaterialName = Field("air", description="What fills the gap.")
    seal: Seal | None = Field(None, description="Closes the gap.")
    tongue: Tongue | None = Field(None, description="Near both faces; in a hidden fix or a side lap, near the inner.")
    nose: Nose | None = Field(None, description="Of a hidden fix.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.gap == 0:
            yield from self.without_effect("with no gap", "material", "seal")
        needed = {"tongue-and-groove": ["tongue"], "hidden-fix": ["nose", *["fold"] * (not self.tongue)]}
        for key in needed.get(self.kind, ["fold"]):
            if getattr(self, key) is None:
                yield "", f"needs {key}, since its kind is {self.kind}"
        if self.kind == "butt":
            yield from self.without_effect('in a butt joint; set kind = "tongue-and-groove"', "tongue")
        if self.kind != "hidden-fix":
            yield from self.without_effect('unless kind = "hidden-fix"', "nose")


class Disc(Table):
    """A screw's head or washer."""

    diameter: Length = Field(description="Of a hexagon, across its flats.")
    thickness: Length = Field(description="Along the screw.")
    material: MaterialName | None = Field(None, description="By default the screw's.")


class Plate(Table):
    """A plate that spreads a screw's load."""

    width: Length = Field(description="Along x, centred on the screw.")
    length: Length = Field(description="Along z, likewise.")
    thickness: Length = Field(description="Its thickness.")
    material: MaterialName | None = Field(None, description="By default the screw's.")


class Fastener(Table):
    """Screws of one kind, driven from outside. Plate, washer and head lie on each other in that order."""

    at: tuple[tuple[Coordinate, Coordinate], ...] = Field(min_length=1, description="The [x, z] of each.")
    material: MaterialName = Field(description="Their material.")
    diameter: Length = Field(description="Of the shank.")
    head: Disc | None = Field(None, description="Without one the shank ends flush.")
    washer: Disc | None = Field(None, description="Under the head.")
    plate: Plate | None = Field(None, description="Under the washer.")
    hidden: bool = Field(False, description="They start under the nose of a hidden fix, and not at the outer face.")
    tip: _Size | None = Field(
        None, description="How far they go on beyond the inner face; by default 20 where there is a support, else 0."
    )

    def conflicts(self) -> Iterable[tuple[str, str]]:
        for key, disc in (("head", self.head), ("washer", self.washer)):
            if disc and disc.diameter < self.diameter:
                yield f"{key}.diameter", f"{disc.diameter:g} must be at least the shank's, {self.diameter:g} mm"


class Support(Table):
    """Purlins or rails of one kind, which run across the panel against its inner face."""

    shape: Literal["z", "channel", "i-beam", "box", "solid"] = Field(description="Their cross-section.")
    at: tuple[Coordinate, ...] = Field(min_length=1, description="The z of the middle of each one's bearing flange.")
    material: MaterialName = Field(description="Their material.")
    depth: Length = Field(description="From the inner face into the room.")
    flange_width: Length = Field(description="Along z.")
    thickness: Length | None = Field(None, description="Of web and flanges; needed unless it is solid.")
    lip: Length | None = Field(None, description="Of a channel or a Z: from the flange's outside.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.shape == "solid":
            yield from self.without_effect("on a solid section", "thickness", "lip")
        elif self.thickness is None:
            yield "", f"needs thickness, since its shape is {self.shape}"
        elif 2 * self.thickness >= min(self.depth, self.flange_width):
            yield "thickness", f"{self.thickness:g} must be under half the depth and half the flange's width"
        elif not PROFILES[self.shape].lips(1, 1):
            yield from self.without_effect("except on a channel or a Z", "lip")
        elif self.lip and not self.thickness < self.lip < self.depth / 2:
            yield "lip", f"{self.lip:g} must lie between the thickness and half the depth"
