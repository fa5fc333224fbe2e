"""A floor on the ground as a flanking element: its U-value by ISO 13370, and the soil that ISO 10211 asks for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coldbridge.bridges.elements import Doubt, FlankingElement
from coldbridge.bridges.lengths import End
from coldbridge.bridges.limbs import PARALLEL, Limb, sine
from coldbridge.i18n import Notice, translate
from coldbridge.physics.ground import floor_u_value
from coldbridge.solving.model import Model

_SOIL_SIZE = 2.5
"""ISO 10211 asks for so many times B′ of soil, outward and down."""
_NEARLY = 0.95
"""A size within 5 % of the standard's moves ψ by less than 0.001 W/(m·K), and may be measured from another face."""
_LEAST_BREADTH = 4000.0
"""mm. A smaller B′ is that of a building under 8 m square, so the floor is more likely to have been cut short."""
_THICKEST_LAYER, _DEEPEST_FLOOR = 500.0, 500.0
"""mm. A thicker layer is judged to be a second soil, and a floor that lies deeper to be that of a basement."""


def on_ground(floor: FlankingElement, ends: Sequence[End | None], model: Model) -> FlankingElement:
    """Give a floor its U-value. Its inner length is B′/2 for each wall that ends it."""
    limbs = [end.neighbour for end in ends if end and isinstance(end.neighbour, Limb)]
    walls = [limb for limb in limbs if abs(sine(limb.frame.along, floor.limb.frame.along)) > PARALLEL]
    if not walls:
        return floor
    start, end, _ = floor.extents["overall-internal"]
    breadth, wall_thickness = 2 * (end - start) / len(walls), sum(wall.thickness for wall in walls) / len(walls)
    soil = model.materials.typical_conductivity(floor.limb.layers[-1][0])
    u_value = floor_u_value(soil, breadth / 1000, wall_thickness / 1000, floor.profile.resistance)
    return replace(floor, ground=(round(breadth, 3), u_value))


def ground_doubts(floor: FlankingElement) -> Iterator[Doubt]:
    """Doubt a floor that is not the plain slab on one soil for which the formula holds."""
    limb = floor.limb
    has_two_soils = any(thickness > _THICKEST_LAYER for _, thickness in limb.layers[:-1])
    if floor.ground is None or floor.width or has_two_soils or limb.thickness < -_DEEPEST_FLOOR:
        reason = translate(
            "The floor at {point:.6g mm} is not a slab of plain layers on one soil, at ground level and within its "
            "walls, so ISO 13370's formula for its U-value does not apply.",
            point=limb.middle,
        )
        yield Doubt(floor.between, reason)
    elif limb.soil_size < floor.ground[0]:
        reason = translate("The soil is far too small to stand for the ground under “{element}”.", element=floor.name)
        yield Doubt(floor.between, reason)


def ground_warnings(floor: FlankingElement, given_breadth: float | None) -> Iterator[Notice]:
    """Compare the floor and the soil with ISO 10211's sizes, for the B′ that the case gives or else the model's."""
    if not floor.ground:
        return
    breadth = given_breadth or floor.ground[0]
    if floor.limb.soil_size < _NEARLY * _SOIL_SIZE * breadth:
        yield Notice(
            "soil-too-small",
            "The soil reaches only {size:.5g mm} outward or down, which makes ψ too low. For B′ = {breadth:.5g mm}, "
            "ISO 10211 asks for {wanted:.5g mm} both ways.",
            size=floor.limb.soil_size,
            breadth=breadth,
            wanted=_SOIL_SIZE * breadth,
        )
    if floor.ground[0] < (_NEARLY * given_breadth if given_breadth else _LEAST_BREADTH):
        yield Notice(
            "floor-too-short",
            "The floor on the ground is drawn for B′ = {drawn:.5g mm} only. ISO 10211 asks for half of the "
            "building's B′ from the wall to the cut. Lengthen the floor to {wanted:.5g mm}.",
            drawn=floor.ground[0],
            wanted=(given_breadth or 2 * _LEAST_BREADTH) / 2,
        )
