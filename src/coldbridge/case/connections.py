"""The schema of the parts that connect a panel to the next panel and to the building: joints, screws and supports."""

from typing import Annotated, Literal

from pydantic import Field

from coldbridge.case.profiles import PROFILES
from coldbridge.case.shapes import Pair
from coldbridge.case.table import Conflicts, MaterialName, Table, optional, required
from coldbridge.reading.units import MILLIMETRES, Coordinate, Length

LengthOrZero = Annotated[float, Field(ge=0), MILLIMETRES]


class Seal(Table):
    """The seal in the gap of a joint, near each face.

    It starts at the face, at the bottom of a groove, or under a nose or a lap, depending on the kind of joint.
    """

    material: MaterialName = required("The material of the seal.")
    depth: Length = required("How far the seal reaches into the gap.")


class Tongue(Table):
    """A tongue, and the groove for it in the next panel. The skins line both. Sizes run to the middle of the gap."""

    length: Length = required("How far the tongue reaches into the next panel.")
    thickness: Length = required("The size of the tongue through the panel, along y.")
    inset: Length = optional("The distance from the face of the panel to the tongue.", 5.0)


class Nose(Table):
    """The edge of a hidden-fix joint that covers the screws of the next panel, at the outer face."""

    length: Length = required("How far the nose overlaps the next panel.")
    thickness: Length = required("The thickness of the nose, its skins included.")
    clearance: Length = required("The height of the air chamber for the screw heads, under the nose.")


class Joint(Table):
    """The longitudinal joint to the next panel, at x = 0. [Panels](panels.md#joints) draws each kind."""

    kind: Literal["butt", "tongue-and-groove", "hidden-fix", "side-lap"] = optional("The shape of the joint.", "butt")
    gap: LengthOrZero = required("The width of the gap between the two panels.")
    fold: Length | None = optional("How far each skin is folded into the joint. A tongue or a nose is always covered.")
    material: MaterialName = optional("The material that fills the gap.", "air")
    seal: Seal | None = optional("A seal that closes the gap.")
    tongue: Tongue | None = optional("A tongue near each face. A hidden fix or a side lap has only the inner one.")
    nose: Nose | None = optional("The nose of a hidden-fix joint.")

    def conflicts(self) -> Conflicts:
        if self.gap == 0:
            yield from self.without_effect("with no gap", "material", "seal")
        needed = {"tongue-and-groove": ["tongue"], "hidden-fix": ["nose"] if self.tongue else ["nose", "fold"]}
        for key in needed.get(self.kind, ["fold"]):
            if getattr(self, key) is None:
                yield "", f"needs {key}, since its kind is {self.kind}"
        if self.kind == "butt":
            yield from self.without_effect('in a butt joint; set kind = "tongue-and-groove"', "tongue")
        if self.kind != "hidden-fix":
            yield from self.without_effect('unless kind = "hidden-fix"', "nose")


class Disc(Table):
    """The head or the washer of a screw."""

    diameter: Length = required("The diameter. For a hexagon, give the width across the flats.")
    thickness: Length = required("The size along the screw.")
    material: MaterialName | None = optional("The material. By default it is that of the screw.")


class Plate(Table):
    """A plate that spreads the load of a screw. It is centred on the screw."""

    width: Length = required("The size along x.")
    length: Length = required("The size along z.")
    thickness: Length = required("The thickness of the plate.")
    material: MaterialName | None = optional("The material. By default it is that of the screw.")


class Fastener(Table):
    """Screws of one kind, driven from outside. Plate, washer and head lie on each other in that order."""

    at: tuple[Pair, ...] = required("The position [x, z] of each screw.", min_length=1)
    material: MaterialName = required("The material of the screws.")
    diameter: Length = required("The diameter of the shank.")
    head: Disc | None = optional("The head. Without one, the shank ends flush with the surface.")
    washer: Disc | None = optional("A washer under the head.")
    plate: Plate | None = optional("A load-spreading plate under the washer.")
    hidden: bool = optional("Starts the screws under the nose of a hidden-fix joint, not at the outer face.", False)
    tip: LengthOrZero | None = optional("The length beyond the inner face. The default is 20 with a support, else 0.")

    def conflicts(self) -> Conflicts:
        for key, disc in (("head", self.head), ("washer", self.washer)):
            if disc and disc.diameter < self.diameter:
                yield f"{key}.diameter", f"{disc.diameter:g} must be at least the shank's, {self.diameter:g} mm"


class Support(Table):
    """Purlins or rails of one kind, which run across the panel against its inner face."""

    shape: Literal["z", "channel", "i-beam", "box", "solid"] = required("The cross-section.")
    at: tuple[Coordinate, ...] = required("The z of each support, at the middle of its bearing flange.", min_length=1)
    material: MaterialName = required("The material of the supports.")
    depth: Length = required("The size from the inner face of the panel into the room.")
    flange_width: Length = required("The width of the flanges, along z.")
    thickness: Length | None = optional("The thickness of web and flanges. Every shape but `solid` needs it.")
    lip: Length | None = optional("The length of the lips of a channel or a Z, from the outside of the flange.")

    def conflicts(self) -> Conflicts:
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
