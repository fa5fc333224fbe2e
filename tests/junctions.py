"""Seeded junctions, built from known elements, so that what ψ and χ must subtract is known by construction.

`generate` draws the junction of a seed, and `judge` runs it and compares the result with the known answer.
Lengths are in mm. An element is drawn in its own coordinates: s along its inner face, away from the junction,
and d through it, from the inner face outward.

Where the rules for lengths leave a choice, it is made as follows:
- The outer face of a ribbed element is the flat between the ribs.
- By external dimensions, a party wall or the element to a third air runs to the outer face of the outer wall.
- The outer wall of a loft, a cellar or a garage starts at that space's own face of the element, by all dimensions.
- By overall internal dimensions, the wall under an overhang runs through the floor to its top.
"""

import math
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate, combinations, pairwise

import shapely
from shapely import Point, Polygon, affinity, box

from coldbridge import Case, ColdbridgeError, run

ROUNDING = 0.001
"""What ψ (W/(m·K)) or χ (W/K) may differ by beyond the stated errors: coordinates rounded to 0.1 mm move U·l so far."""

AIR_DEPTH = 100
"""The depth of the air on each face, which covers every rib and bracket."""

AIR_OVERLAP = 10
"""How far the air is drawn under the solid, so that rounding opens no gap. It is under half the thinnest glazing."""

FAR = 100_000
"""A distance beyond every model."""

DIMENSIONS = ("internal", "overall-internal", "external")
CONDUCTIVITIES = {
    "aerated": 0.14, "board": 0.25, "brick": 0.77, "concrete": 2.3, "eps": 0.035, "frame": 0.11, "glazing": 0.03,
    "masonry": 0.5, "osb": 0.13, "pir": 0.023, "plaster": 0.7, "screed": 1.4, "soil": 2.0, "steel": 50,
    "timber": 0.13, "wool": 0.04,
}  # fmt: skip
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "neighbour": {"temperature": 15, "surface_resistance": 0.13, "kind": "room"},
    "cellar": {"temperature": 8, "surface_resistance": 0.17, "kind": "other"},
    "garage": {"temperature": 5, "surface_resistance": 0.13, "kind": "other"},
    "loft": {"temperature": 1, "surface_resistance": 0.1, "kind": "other"},
    "outside": {"temperature": -5, "surface_resistance": 0.04},
}
"""The airs, from the warmest to the coldest."""

OWN_ACCURACY = {"heat_flow": 0.0003, "temperature": 1}
ACCURACY_3D = {"heat_flow": 0.005, "temperature": 2}


# Constructions


@dataclass(frozen=True)
class Construction:
    """Layers from the inner face outward, and perhaps a stud or a rib at every pitch."""

    layers: tuple
    member: str = ""
    pitch: int = 0
    shapes: tuple = ()
    """The material and the outline of each part of one member, whose centre or web lies at s = 0."""

    def __str__(self):
        layers = " + ".join(f"{thickness:g} {material}" for material, thickness in self.layers)
        return f"{layers} with {self.member} at {self.pitch}" if self.member else layers

    @property
    def depths(self):
        return [0, *accumulate(thickness for _, thickness in self.layers)]

    @property
    def thickness(self):
        return self.depths[-1]

    @property
    def resistance(self):
        return sum(thickness / 1000 / CONDUCTIVITIES[material] for material, thickness in self.layers)

    @property
    def member_reach(self):
        """The greatest distance along s from a member's centre to its edge."""
        return max(max(-shape.bounds[0], shape.bounds[2]) for _, shape in self.shapes)


def sometimes(rng, chance, *items):
    return items if rng.random() < chance else ()


def heavy(rng):
    """Choose a masonry or concrete element. No heavy layer lies between two insulations, so 1 m of it is enough."""
    leaf = (rng.choice(["concrete", "masonry", "brick"]), rng.randrange(100, 241, 20))
    insulation = (rng.choice(["eps", "wool", "pir"]), rng.randrange(80, 221, 20))
    core = rng.choice([
        [("aerated", rng.choice([300, 365, 425]))],
        [leaf, insulation],
        [leaf, insulation],
        [leaf, insulation, ("brick", 100)],
        [insulation, leaf],
    ])  # fmt: skip
    return Construction((*sometimes(rng, 0.5, ("plaster", 15)), *core, *sometimes(rng, 0.5, ("plaster", 10))))


def light(rng):
    """Choose a board, a core of wool, and up to three layers outside them."""
    sheathing = sometimes(rng, 0.6, ("osb", 15))
    insulation = sometimes(rng, 0.6, ("eps", rng.randrange(40, 101, 20)), *sometimes(rng, 0.4, ("plaster", 10)))
    return Construction((("board", 12.5), ("wool", rng.randrange(100, 241, 20)), *sheathing, *insulation))


def panel(rng):
    skin = ("steel", rng.choice([0.5, 0.6, 0.7]))
    return Construction((skin, (rng.choice(["pir", "wool"]), rng.randrange(80, 201, 20)), skin))


def timber_studs(rng):
    wall = light(rng)
    half = rng.choice([38, 45, 60]) / 2
    stud = box(-half, wall.depths[1], half, wall.depths[2])
    return replace(wall, member="timber studs", pitch=rng.choice([400, 450, 600, 625]), shapes=(("timber", stud),))


def steel_studs(rng):
    wall = light(rng)
    near, far = wall.depths[1:3]
    sheet = rng.choice([0.6, 1, 1.2, 2])
    tip = rng.choice([40, 50])
    stud = box(-sheet / 2, near, tip, far) - box(sheet / 2, near + sheet, tip, far - sheet)
    stud = affinity.scale(stud, rng.choice([1, -1]), 1, origin=(0, 0))
    return replace(wall, member="steel studs", pitch=rng.choice([300, 400, 600]), shapes=(("steel", stud),))


def square_ribs(rng):
    wall = Construction((("osb", 18), ("pir", rng.randrange(80, 161, 20))))
    half = rng.choice([20, 25, 40])
    rib = box(-half, wall.thickness, half, wall.thickness + rng.choice([30, 40]))
    return replace(wall, member="square ribs", pitch=rng.choice([250, 300, 400]), shapes=(("pir", rib),))


def ribbed_panel(rng):
    wall = panel(rng)
    (_, skin), (core, _), _ = wall.layers
    foot, crest, height = rng.choice([(35, 15, 35), (40, 12, 42), (30, 18, 28)])

    def trapezium(inset):
        low = wall.thickness - inset
        high = low + height
        return Polygon([(inset - foot, low), (foot - inset, low), (crest - inset, high), (inset - crest, high)])

    shapes = (("steel", trapezium(0)), (core, trapezium(skin)))
    return replace(wall, member="ribs", pitch=rng.choice([250, 320, 333]), shapes=shapes)


def deck(rng):
    """Choose a floor between storeys, from its top downward."""
    screed = sometimes(rng, 0.4, ("screed", 50), ("eps", 30))
    return Construction((*screed, ("concrete", rng.randrange(160, 251, 10))))


def partition(rng):
    leaf = (rng.choice(["concrete", "masonry", "brick"]), rng.randrange(100, 241, 20))
    plastered = (("plaster", 15), leaf, ("plaster", 15))
    boarded = (("board", 25), ("wool", 100), ("board", 25))
    return Construction(rng.choice([(leaf,), plastered, boarded]))


# Drawing


@dataclass
class Leg:
    """An element that runs from the junction to a cut."""

    construction: Construction
    airs: tuple
    """The airs on the inner and on the outer face."""
    origin: tuple
    angle: float
    """The direction of s, in degrees."""
    side: int
    """1 if d points to the left of s, and -1 if to the right."""
    clear: float = 0
    """The s at which the junction ends."""
    end: float = 0
    """The s of the cut."""

    def place(self, shape):
        """Move a shape from the element's coordinates to those of the sketch."""
        shape = affinity.scale(shape, 1, self.side, origin=(0, 0))
        return affinity.translate(affinity.rotate(shape, self.angle, origin=(0, 0)), *self.origin)


@dataclass
class Element:
    """One term U·l of the subtraction."""

    name: str
    airs: tuple
    lengths: tuple
    """The length by each of `DIMENSIONS`."""
    u_value: object
    """A function that gives U and its error. It may need a run, and so is called only when the answer is wanted."""


@dataclass
class Sketch:
    """A section: its solids in the order of painting, its cuts and its airs, and the elements to subtract."""

    rng: random.Random = None
    chunky: bool = False
    """Whether to keep to thick rectangles along the axes, which are cheap in 3D."""
    extra: float = 0
    """The length to add to every leg."""
    midway: bool = False
    """Whether to lengthen each leg on to the next plane midway between its members."""
    solids: list = field(default_factory=list)
    bodies: list = field(default_factory=list)
    """The solids without their members. The air follows their outline."""
    cuts: list = field(default_factory=list)
    """Areas beyond the cuts, which stay free of air."""
    air_points: list = field(default_factory=list)
    patches: list = field(default_factory=list)
    """The keys and the outline of air that is painted over the rest: on a window, or with a film of its own."""
    legs: list = field(default_factory=list)
    elements: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    off_midway: bool = False
    delicate_angles: list = field(default_factory=list)
    """The directions of elements with parts so thin that rounding on a slope would change their U."""

    def paint(self, material, shape):
        self.solids.append((material, shape))
        self.bodies.append(shape)

    def choose(self, *, ribs=True):
        """Choose the construction of an outer wall or a roof."""
        makers = [heavy, heavy, heavy, light, timber_studs, timber_studs, steel_studs]
        if ribs:
            makers += [square_ribs] if self.chunky else [square_ribs, ribbed_panel]
        if not self.chunky:
            makers += [panel, panel]
        return self.rng.choice(makers)(self.rng)

    def paint_layers(self, leg, start, outer_start=None):
        """Paint a leg's layers up to its end, from `start` on the inner face and `outer_start` on the outer."""
        wall = leg.construction
        skew = 0 if outer_start is None else (outer_start - start) / wall.thickness
        for (material, _), (near, far) in zip(wall.layers, pairwise(wall.depths), strict=True):
            corners = [(start + skew * near, near), (leg.end, near), (leg.end, far), (start + skew * far, far)]
            self.paint(material, leg.place(Polygon(corners)))

    def paint_member(self, leg, position):
        for material, shape in leg.construction.shapes:
            self.solids.append((material, leg.place(affinity.translate(shape, position))))

    def cut(self, leg):
        """Keep the air off a leg's end, and note the air on each of its faces."""
        thickness = leg.construction.thickness
        margin = AIR_DEPTH + 5
        self.cuts.append(leg.place(box(leg.end, -margin, leg.end + margin, thickness + margin)))
        for air, depth in zip(leg.airs, (-AIR_DEPTH / 2, thickness + AIR_DEPTH / 2), strict=True):
            if air:
                self.air_points.append((air, leg.place(Point(leg.end - 20, depth))))
        self.legs.append(leg)

    def add_leg(self, leg, start=0, outer_start=None, *, counts_from=None, end_stud=True):
        """Draw a leg with its members. If it is to be subtracted, `counts_from` is its first s by each dimension."""
        wall = leg.construction
        leg.clear = math.ceil(max(leg.clear, start, outer_start or 0, *(counts_from or ())))
        leg.end = leg.clear + math.ceil(max(1000, 3 * wall.thickness)) + self.rng.randrange(0, 400, 10)
        if wall.member:
            positions = self.lay_out_members(leg, end_stud)
        else:
            positions = []
            leg.end += self.extra
        self.paint_layers(leg, start, outer_start)
        for position in positions:
            self.paint_member(leg, position)
        self.cut(leg)
        if counts_from:
            lengths = tuple(leg.end - first for first in counts_from)
            self.elements.append(Element(str(wall), leg.airs, lengths, lambda: u_value_of(wall, leg.airs)))
        return leg

    def lay_out_members(self, leg, end_stud):
        """Give the s of a leg's members, and move its cut on until it lies beyond two of them and through none."""
        wall, rng = leg.construction, self.rng
        first = leg.clear + rng.randrange(wall.pitch // 2, wall.pitch + 1)
        leg.end = max(leg.end, first + wall.pitch + rng.randrange(wall.pitch)) + self.extra
        if rng.random() < 0.35 or self.midway:
            leg.end += (first + wall.pitch / 2 - leg.end) % wall.pitch
        gap = math.ceil(wall.member_reach) + 10
        phase = (leg.end - first + gap) % wall.pitch
        leg.end += max(0, 2 * gap - phase)
        self.off_midway |= (leg.end - first) % wall.pitch != wall.pitch / 2
        if wall.member == "steel studs":
            self.delicate_angles.append(leg.angle)
        positions = list(range(first, math.ceil(leg.end), wall.pitch))
        if rng.random() < 0.3 and end_stud and wall.member == "timber studs":
            self.notes.append("an extra stud at the junction")
            positions.append(leg.clear + wall.member_reach)
        return positions

    def air_areas(self, *, off_the_cuts=False):
        """Give the name and the outline of the air on each face.

        As in a user's drawing, the air reaches under the solid all the way to the cut, where rounding may let it
        peep out. With `off_the_cuts` it draws back from the cut, so that it cannot.
        """
        solid = grow(shapely.union_all([grow(body, 0.01) for body in self.bodies]), -0.01)
        world = grow(solid, AIR_DEPTH) - shapely.union_all(self.cuts)
        spaces = [space for space in shapely.get_parts(world - grow(solid, 0.01)) if space.area > 1]
        if off_the_cuts:
            for leg in self.legs:
                depth = leg.construction.thickness
                notch = [(leg.end, 0), (leg.end - depth, depth / 2), (leg.end, depth), (leg.end + 1, depth / 2)]
                world -= leg.place(Polygon(notch))
        areas = []
        for space in spaces:
            (air,) = {air for air, point in self.air_points if space.contains(point)}
            area = max(shapely.get_parts(grow(space, AIR_OVERLAP + 0.01) & world), key=shapely.area)
            areas.append((air, area.simplify(0.001)))
        return areas

    def shapes(self, *, off_the_cuts=False):
        """Give the keys and the outline of every region, in the order of painting."""
        airs = [({"environment": air}, area) for air, area in self.air_areas(off_the_cuts=off_the_cuts)]
        return [*airs, *self.patches, *(({"material": material}, shape) for material, shape in self.solids)]


def grow(shape, distance):
    return shape.simplify(0.0001).buffer(distance, join_style="mitre")


def outline_keys(shape, decimals=4, axes="xy"):
    """Give a rectangle along the axes as ranges, and any other shape as a polygon."""
    if axes[0] > axes[1]:
        return outline_keys(affinity.affine_transform(shape, [0, 1, 1, 0, 0, 0]), decimals, axes[::-1])
    corners = [[round(round(value, 4), decimals) + 0.0 for value in corner] for corner in shape.exterior.coords[:-1]]
    rounded = Polygon(corners)
    if math.isclose(rounded.area, rounded.envelope.area, rel_tol=1e-9):
        left, low, right, high = rounded.bounds
        return {axes[0]: [left, right], axes[1]: [low, high]}
    return {"polygon": corners}


def case_keys(regions, **keys):
    """Complete a case with the materials and the airs that its regions use."""
    materials = sorted({region["material"] for region in regions if "material" in region})
    airs = {region.get("environment") for region in regions}
    return keys | {
        "regions": regions,
        "materials": {name: {"conductivity": CONDUCTIVITIES[name]} for name in materials},
        "environments": {name: air for name, air in AIRS.items() if name in airs},
    }


# The U-values of the elements


def coupling_of(results, warm, cold):
    """Give the coupling L of two airs, and its error."""
    coupling = results.steady.coupling[warm][cold]
    return coupling, abs(coupling) * results["steady.error.heat_flow"]


def solve_alone(sketch, airs, length):
    """Give the U of a piece of an element, and its error, from a run without `[bridge]`."""
    regions = [keys | outline_keys(shape) for keys, shape in sketch.shapes()]
    coupling, error = coupling_of(run(Case(**case_keys(regions, accuracy=OWN_ACCURACY))), *airs)
    return coupling * 1000 / length, error * 1000 / length


@cache
def u_value_of(wall, airs):
    """Give U and its error: in closed form for layers, and else from one period with its member in the middle."""
    if not wall.member:
        return 1 / (wall.resistance + sum(AIRS[air]["surface_resistance"] for air in airs)), 0
    period = Sketch(cuts=[box(-FAR, -FAR, 0, FAR)])
    leg = Leg(wall, airs, (0, 0), 0, 1, end=wall.pitch)
    period.paint_layers(leg, 0)
    period.paint_member(leg, wall.pitch / 2)
    period.cut(leg)
    return solve_alone(period, airs, wall.pitch)


def ground_u_value(floor, films, breadth, wall_thickness):
    """Give ISO 13370's U of a slab on the ground, whose characteristic dimension B′ is `breadth`."""
    soil = CONDUCTIVITIES["soil"]
    breadth /= 1000
    equivalent = wall_thickness / 1000 + soil * (films + floor.resistance)
    if equivalent < breadth:
        return 2 * soil / (math.pi * breadth + equivalent) * math.log(math.pi * breadth / equivalent + 1)
    return soil / (0.457 * breadth + equivalent)


# The junctions. Unless one says otherwise, its wall runs along x, with the inner face at y = 0 and the outside above.

ENVELOPE = ("inside", "outside")
ROOM = ("inside", "inside")
FROM_ZERO = (0, 0, 0)


def two_walls(sketch, chance):
    """Choose a wall, and a second that differs from it by the given chance."""
    first = second = sketch.choose()
    if sketch.rng.random() < chance:
        while second.layers == first.layers:
            second = sketch.choose()
    return first, second


def bearing_depth(rng, *walls):
    """Choose how far a floor or a partition reaches into the walls: not at all, to a layer's face, or through."""
    thickness = min(wall.thickness for wall in walls)
    return rng.choice([0, thickness, *(depth for depth in walls[0].depths * 2 if 50 < depth < thickness - 30)])


def plain_wall(sketch):
    """Draw a wall with no linear bridge, to carry a point bridge."""
    sketch.add_leg(Leg(sketch.choose(), ENVELOPE, (0, 0), 0, 1), counts_from=FROM_ZERO, end_stud=False)
    sketch.cuts.append(box(-FAR, -FAR, 0, FAR))


def wall_in_line(sketch, half):
    """Draw one wall on both sides of a bridge that is 2·half wide."""
    wall = sketch.choose()
    for angle, side in ((0, 1), (180, -1)):
        sketch.add_leg(Leg(wall, ENVELOPE, (0, 0), angle, side, clear=half), counts_from=FROM_ZERO, end_stud=False)
    return wall


def post(sketch):
    rng = sketch.rng
    material, half = rng.choice([("concrete", rng.randrange(100, 201, 25)), ("timber", 70), ("steel", 45)])
    wall = wall_in_line(sketch, half)
    near = wall.depths[1] if wall.depths[1] < 20 else 0
    far = rng.choice([depth for depth in wall.depths if depth > near + 50])
    sketch.paint(material, box(-half, near, half, far))
    if material == "steel":
        sketch.paint("wool", box(5 - half, near + 5, half - 5, far - 5))
    sketch.notes.append(f"of {material}")


def web(sketch):
    half = sketch.rng.choice([0.5, 1, 3])
    wall = wall_in_line(sketch, half)
    sketch.paint("steel", box(-half, 0, half, wall.thickness))


def change(sketch):
    """Draw two different walls that butt, flush inside or outside, with or without a post between them."""
    rng = sketch.rng
    first, second = two_walls(sketch, 1)
    shift = rng.choice([0, first.thickness - second.thickness])
    half = rng.choice([0, 0, 100])
    sketch.add_leg(Leg(first, ENVELOPE, (0, 0), 0, 1), half, counts_from=FROM_ZERO, end_stud=False)
    sketch.add_leg(Leg(second, ENVELOPE, (0, shift), 180, -1), half, counts_from=FROM_ZERO, end_stud=False)
    if half:
        sketch.paint("concrete", box(-half, min(0, shift), half, max(first.thickness, second.thickness + shift)))
        sketch.notes.append("with a post")


def walls_and_stem(sketch, walls, stem, beyond="inside", *, bears=True):
    """Draw two walls in line, and a stem that parts the inside (x > 0) from the air beyond it."""
    half = stem.thickness / 2
    if AIRS[beyond].get("kind") == "other":
        near_from, far_from = (half, half, -half), (half, half, half)
    else:
        near_from = far_from = (half, 0, 0)
    sketch.add_leg(Leg(walls[0], ENVELOPE, (0, 0), 0, 1), counts_from=near_from)
    sketch.add_leg(Leg(walls[1], (beyond, "outside"), (0, 0), 180, -1), counts_from=far_from)
    stem_from = None if beyond == "inside" else (0, 0, -walls[0].thickness)
    sketch.add_leg(Leg(stem, ("inside", beyond), (half, 0), 270, -1), counts_from=stem_from)
    sketch.notes.append(f"{stem.thickness:g} thick")
    if bears and (depth := bearing_depth(sketch.rng, *walls)):
        sketch.paint("concrete", box(-half, 0, half, depth))
        sketch.notes.append(f"{depth:g} into the wall")


def floor(sketch):
    walls_and_stem(sketch, two_walls(sketch, 0.4), deck(sketch.rng))


def balcony(sketch):
    rng = sketch.rng
    walls = two_walls(sketch, 0.3)
    slab = Construction((("concrete", rng.randrange(160, 251, 10)),))
    walls_and_stem(sketch, walls, slab, bears=False)
    half = slab.thickness / 2
    face = max(wall.thickness for wall in walls)
    if rng.random() < 0.3:
        sketch.add_leg(Leg(slab, ("outside", "outside"), (half, 0), 90, 1, clear=face))
        sketch.notes.append("cut off")
    else:
        sketch.paint("concrete", box(-half, 0, half, face + rng.randrange(600, 1501, 100)))
    if rng.random() < 0.5:
        sketch.paint("aerated", box(-half, face - 60, half, face))
        sketch.notes.append("with a thermal break")


def inner_wall(sketch):
    walls_and_stem(sketch, two_walls(sketch, 0.3), partition(sketch.rng))


def party_wall(sketch):
    walls_and_stem(sketch, two_walls(sketch, 0), partition(sketch.rng), "neighbour")


def third_air(sketch):
    air = sketch.rng.choice(["loft", "cellar", "garage"])
    sketch.notes.append(air)
    walls_and_stem(sketch, two_walls(sketch, 0), sketch.choose(ribs=False), air)


def half_party_wall(sketch):
    """Draw half of a tee, which is cut at x = 0 on its plane of symmetry."""
    rng = sketch.rng
    wall = sketch.choose()
    leaf = (rng.choice(["concrete", "masonry"]), rng.randrange(70, 151, 10))
    stem = Construction((*sometimes(rng, 0.4, ("plaster", 15)), leaf, *sometimes(rng, 0.3, ("wool", 20))))
    half = stem.thickness
    sketch.add_leg(Leg(wall, ENVELOPE, (0, 0), 0, 1), counts_from=(half, 0, 0))
    sketch.add_leg(Leg(stem, ("inside", None), (half, 0), 270, -1))
    sketch.cuts.append(box(-FAR, -FAR, 0, FAR))
    if depth := bearing_depth(rng, wall):
        sketch.paint(leaf[0], box(0, 0, half, depth))
    sketch.notes.append(f"{half:g} thick, {depth:g} into the wall")


def crossing(depth, other_depth, angle):
    """Give the s at which a plane in one leg of a corner meets a plane in the other. The room's angle is in degrees."""
    angle = math.radians(angle)
    return round(-(other_depth + depth * math.cos(angle)) / math.sin(angle), 9)


def corner(sketch, angles):
    """Draw two elements whose inner faces meet at the origin. They are mitred, or at a right angle may butt."""
    rng = sketch.rng
    angle = angles[0] if sketch.chunky or rng.random() < 0.4 else rng.randint(*angles[1:])
    first, second = two_walls(sketch, 0.5)
    first_outer = crossing(first.thickness, second.thickness, angle)
    second_outer = crossing(second.thickness, first.thickness, angle)
    butts = angle % 90 == 0 and (sketch.chunky or rng.random() < 0.5)
    if butts:
        starts = [(min(0, first_outer), None), (max(0, second_outer), None)]
    else:
        starts = [(0, first_outer), (0, second_outer)]
    sketch.add_leg(Leg(first, ENVELOPE, (0, 0), 0, -1), *starts[0], counts_from=(0, 0, first_outer))
    sketch.add_leg(Leg(second, ENVELOPE, (0, 0), angle, 1), *starts[1], counts_from=(0, 0, second_outer))
    sketch.notes.append(f"{angle}°, {'butted' if butts else 'mitred'}")


def outer_corner(sketch):
    corner(sketch, (90, 60, 155))


def re_entrant_corner(sketch):
    corner(sketch, (270, 205, 300))


def eaves(sketch):
    """Draw a wall below the origin, and a roof that rests on it and overhangs it."""
    rng = sketch.rng
    slope = 0 if sketch.chunky else rng.choice([0, rng.randint(3, 20), rng.randint(20, 50), rng.randint(20, 50)])
    angle = 90 + slope
    wall, roof = two_walls(sketch, 0.9)
    wall_outer = crossing(wall.thickness, roof.thickness, angle)
    roof_outer = crossing(roof.thickness, wall.thickness, angle)
    overhang = rng.randrange(150, 701, 50)
    wall_top = crossing(wall.thickness, 0, angle)
    tip = crossing(0, wall.thickness, angle) - overhang
    sketch.add_leg(Leg(wall, ENVELOPE, (0, 0), 270, -1), 0, wall_top, counts_from=(0, 0, wall_outer))
    sketch.add_leg(Leg(roof, ENVELOPE, (0, 0), slope, 1), tip, counts_from=(0, 0, roof_outer))
    sketch.notes.append(f"slope {slope}°, overhang {overhang}")


def overhang(sketch):
    """Draw a storey that juts out along x. The floor's top is at y = 0, and the lower wall's inner face at x = 0."""
    rng = sketch.rng
    lower, upper = two_walls(sketch, 0.5)
    slab = deck(rng)
    insulation = (rng.choice(["eps", "wool"]), rng.randrange(100, 221, 20))
    soffit = Construction((*slab.layers, insulation, *sometimes(rng, 0.5, ("plaster", 10))))
    jut = math.ceil(lower.thickness) + rng.randrange(800, 1801, 100)
    outer_jut = jut + upper.thickness
    has_floor = rng.random() < 0.75
    is_wrapped = rng.random() < 0.6

    ceiling = slab.thickness if has_floor else 0
    sketch.add_leg(Leg(lower, ENVELOPE, (0, 0), 270, 1), ceiling, counts_from=(ceiling, 0, soffit.thickness))
    foot = -soffit.thickness if is_wrapped else 0
    sketch.add_leg(Leg(upper, ENVELOPE, (jut, 0), 90, -1), foot, counts_from=(0, 0, -soffit.thickness))
    sketch.paint_layers(Leg(soffit, ENVELOPE, (0, 0), 0, -1, end=jut if is_wrapped else outer_jut), lower.thickness)
    if has_floor:
        sketch.add_leg(Leg(slab, ROOM, (0, 0), 180, 1), -lower.thickness)
    lengths = (jut, jut, outer_jut - lower.thickness)
    sketch.elements.append(Element(f"soffit of {soffit}", ENVELOPE, lengths, lambda: u_value_of(soffit, ENVELOPE)))
    sketch.notes.append("the floor runs on inside" if has_floor else "no floor inside")


def window(sketch, *, whole):
    """Draw a window from x = 0 onward: up to a cut through its glazing, or whole and up to a second wall."""
    rng = sketch.rng
    wall = sketch.choose()
    frame_width, frame_depth = rng.randrange(70, 121, 10), rng.choice([60, 70, 80])
    pane = rng.choice([24, 28, 36])
    near = rng.randrange(0, int(wall.thickness) - frame_depth + 1, 5)
    far = near + frame_depth
    middle = near + frame_depth / 2
    width = rng.randrange(800, 1501, 50) if whole else frame_width + rng.randrange(1000, 1201, 50) + sketch.extra
    jambs = [Leg(wall, ENVELOPE, (0, 0), 180, -1)]
    if whole:
        jambs.append(Leg(wall, ENVELOPE, (width, 0), 0, 1))

    alone = Sketch(cuts=[box(-FAR, -FAR, 0, FAR), box(width, -FAR, FAR, FAR)])
    alone.air_points = [("inside", Point(width / 2, middle - 50)), ("outside", Point(width / 2, middle + 50))]
    for jamb in jambs:
        sketch.add_leg(jamb, counts_from=FROM_ZERO)
        alone.paint("frame", jamb.place(box(-frame_width, near, 0, far)))
    edge = frame_width - 15
    alone.paint("glazing", box(edge, middle - pane / 2, width - edge if whole else width, middle + pane / 2))
    for material, shape in alone.solids:
        sketch.paint(material, shape)
    if not whole:
        sketch.cut(Leg(Construction((("glazing", pane),)), ENVELOPE, (0, middle - pane / 2), 0, 1, end=width))
    if rng.random() < 0.25 and wall.thickness - far >= 20:
        for jamb in jambs:
            sketch.paint("eps", jamb.place(box(-30, far, 0, wall.thickness)))
        sketch.notes.append("insulation laps 30 over the frame")

    sketch.patches.append(({"environment": "inside", "window": True}, box(0, near - 1, width, middle)))
    sketch.delicate_angles.append(0)
    sketch.elements.append(Element("window", ENVELOPE, (width,) * 3, lambda: solve_alone(alone, ENVELOPE, width)))


def jamb(sketch):
    window(sketch, whole=False)


def whole_window(sketch):
    window(sketch, whole=True)


def slab_on_ground(sketch):
    """Draw a wall on a foundation, with its inner face at x = 0, and a floor to its left with its top at y = 0."""
    rng = sketch.rng
    wall = sketch.choose()
    width = wall.thickness
    concrete = ("concrete", rng.randrange(100, 201, 20))
    insulation = ("eps", rng.randrange(60, 241, 20))
    insulated = (concrete, insulation)
    slab = Construction(rng.choice([(concrete,), insulated, insulated, (("screed", 60), insulation, concrete)]))
    length = rng.randrange(2000, 4001, 250)
    breadth = 2 * length
    # A steel skin that ended at ground level would touch the soil in a point.
    level = -rng.choice([50 if wall.layers[-1][0] == "steel" else 0, 150, 200, 300])
    footing = -rng.randrange(600, 1201, 100)
    right, bottom = width + 2.5 * breadth, level - 2.5 * breadth

    underside = -slab.thickness
    surface = [(right, level), (width, level), (width, footing), (0, footing), (0, underside), (-length, underside)]
    sketch.paint("soil", Polygon([(-length, bottom), (right, bottom), *surface]))
    sketch.paint_layers(Leg(slab, ENVELOPE, (0, 0), 180, 1, end=length), 0)
    runs_down = not wall.member and wall.layers[0][0] not in ("steel", "board") and rng.random() < 0.5
    sketch.add_leg(Leg(wall, ENVELOPE, (0, 0), 90, -1), footing if runs_down else 0, counts_from=(0, 0, level))
    if not runs_down:
        sketch.paint("concrete", box(0, footing, width, 0))
        if rng.random() < 0.6 and width > 150:
            sketch.paint("eps", box(width - 60, footing, width, 0))
    sketch.cuts.append(box(-FAR, -FAR, FAR, FAR) - box(-length, bottom, right, FAR))

    film = rng.choice([AIRS["inside"]["surface_resistance"], 0.17])
    if film == 0.17:
        sketch.patches.append(({"environment": "inside", "surface_resistance": film}, box(-length, -5, 0, 0.5)))
    u_value = ground_u_value(slab, film + AIRS["outside"]["surface_resistance"], breadth, width)
    lengths = (length, length, length + width)
    sketch.elements.append(Element(f"floor of {slab}", ENVELOPE, lengths, lambda: (u_value, 0)))
    sketch.notes.append(f"ground level {level}, the floor's film {film}")


KINDS = {
    "straight": [post, web, floor, balcony, change],
    "corner": [outer_corner, re_entrant_corner, eaves],
    "tee": [inner_wall, party_wall, half_party_wall, third_air, third_air],
    "step": [overhang],
    "window": [jamb, whole_window],
    "ground": [slab_on_ground],
    "3d": [
        *[plain_wall] * 6, post, floor, balcony, change, outer_corner, re_entrant_corner, eaves, inner_wall,
        party_wall, half_party_wall, third_air, overhang, jamb,
    ],
}  # fmt: skip
KIND_WEIGHTS = {"straight": 4, "corner": 5, "tee": 5, "step": 1.5, "window": 2.5, "ground": 2, "3d": 4}


def point_bridge(sketch, length):
    """Choose a bar or a bracket in the first leg. Give its parts as material, outline and range along the length."""
    rng = sketch.rng
    leg = sketch.legs[0]
    wall = leg.construction
    places = ["in the middle", "in the middle", "halved on an end", "halved on both ends"]
    place = rng.choice(places if wall.member else [*places, "halved on the element's cut"])
    position = leg.clear + rng.randrange(350, 551, 10)
    if place == "halved on the element's cut":
        position = leg.end
    name = rng.choice(["steel bar", "concrete bar", "steel bracket"])
    if name == "steel bracket":
        half = rng.choice([40, 60])
        insulation = max(range(len(wall.layers)), key=lambda index: Construction((wall.layers[index],)).resistance)
        seat = wall.depths[insulation]
        outlines = [box(-40, seat, 40, seat + 10), box(-5, seat, 5, wall.thickness + 50)]
    else:
        half = rng.choice([10, 15, 25] if name == "steel bar" else [75, 100])
        outlines = [box(-half, 0, half, wall.thickness + rng.choice([0, 50]))]
    centres = {"halved on an end": [0], "halved on both ends": [0, length]}.get(place, [length / 2])
    sketch.notes.append(f"{name} {place}")
    within = box(-FAR, -FAR, leg.end, FAR)
    outlines = [leg.place(affinity.translate(outline, position) & within) for outline in outlines]
    ranges = [[max(0, centre - half), min(length, centre + half)] for centre in centres]
    return [(name.split()[0], outline, extent) for outline in outlines for extent in ranges]


# A junction in its place


@dataclass
class Junction:
    """A sketch that is mirrored, turned and moved, and in 3D extruded, with all that its case needs."""

    seed: int
    kind: str
    extra: float
    name: str
    sketch: Sketch
    dimensions: str
    mirror: int
    turn: float
    offset: tuple
    rounded: bool = False
    length: float = 0
    """The length of the extrusion, or 0 in 2D."""
    axes: str = "xyz"
    """The two axes of the section, and then that of the extrusion."""
    bridge_parts: list = field(default_factory=list)

    def __str__(self):
        facts = [f"seed {self.seed}: {self.kind}, {self.name}", *dict.fromkeys(self.sketch.notes), self.dimensions]
        facts.append(f"turned {self.turn:g}°")
        if self.length:
            facts.append(f"{self.length} along {self.axes[2]}")
        if self.rounded:
            facts.append("rounded")
        if self.sketch.off_midway:
            facts.append("not cut midway")
        if self.extra:
            facts.append(f"lengthened by {self.extra:g}")
        return "; ".join(facts)

    def place(self, shape):
        shape = affinity.scale(shape, self.mirror, 1, origin=(0, 0))
        return affinity.translate(affinity.rotate(shape, self.turn, origin=(0, 0)), *self.offset)

    def section(self, *, axes="xy", off_the_cuts=False):
        """Give the regions of the section."""
        shapes = self.sketch.shapes(off_the_cuts=off_the_cuts)
        if self.rounded:
            # Solids that touch share their corners, so that rounding opens no crack between them.
            corners = shapely.multipoints(shapely.get_coordinates([shape for _, shape in self.sketch.solids]))
            shapes = [
                (keys, shapely.snap(shape, corners, 1e-6) if "material" in keys else shape) for keys, shape in shapes
            ]
        return [keys | outline_keys(self.place(shape), 1 if self.rounded else 4, axes) for keys, shape in shapes]

    def keys(self):
        """Give the keys of the case that is put to the test."""
        keys = {"title": f"Seed {self.seed}: {self.name}", "bridge": {"dimensions": self.dimensions}}
        if not self.length:
            return case_keys(self.section(), **keys)
        plane, along = self.axes[:2], self.axes[2]
        regions = [region | {along: [0, self.length]} for region in self.section(axes=plane)]
        for material, outline, extent in self.bridge_parts:
            regions.append({"material": material, **outline_keys(self.place(outline), axes=plane), along: extent})
        return case_keys(regions, accuracy=ACCURACY_3D, **keys)

    def solve_section(self):
        """Run the section without `[bridge]`, and with no air at the cuts whatever the rounding."""
        return run(Case(**case_keys(self.section(off_the_cuts=self.rounded), accuracy=OWN_ACCURACY)))


def bears_rounding(sketch, turn):
    """Tell whether rounding leaves the known answer within `ROUNDING`.

    A layer that is thicker by δ lowers U by U²·δ/λ. This is summed over 1.5 m of each leg, for δ = 0.1 mm.
    """
    if any(turn % 90 or angle % 90 for angle in sketch.delicate_angles):
        return False
    shift = 0
    for leg in sketch.legs:
        if None not in leg.airs and leg.airs[0] != leg.airs[1]:
            layers = leg.construction.layers
            u_value, _ = u_value_of(Construction(layers), leg.airs)
            shift += 1.5 * u_value**2 * 0.0001 / min(CONDUCTIVITIES[material] for material, _ in layers)
    return shift < ROUNDING


def generate(seed, kind=None, *, extra=0, midway=False):
    """Draw the junction of a seed. `extra` and `midway` lengthen its legs, and change nothing else."""
    rng = random.Random(seed)
    (seeds_kind,) = rng.choices(list(KIND_WEIGHTS), list(KIND_WEIGHTS.values()))
    kind = kind or seeds_kind
    draw = rng.choice(KINDS[kind])
    sketch = Sketch(rng, chunky=kind == "3d", extra=extra, midway=midway)
    draw(sketch)

    turn = rng.choice([0, 90, 180, 270])
    if kind == "ground":
        turn = 0
    elif kind != "3d" and rng.random() < 0.4:
        turn = rng.randrange(3600) / 10
    offset = rng.choice([(0, 0), (rng.randint(-5000, 5000), rng.randint(-5000, 5000))])
    name = draw.__name__.replace("re_", "re-").replace("_", " ")
    junction = Junction(seed, kind, extra, name, sketch, rng.choice(DIMENSIONS), rng.choice([1, -1]), turn, offset)
    if kind == "3d":
        junction.length = rng.randrange(1000, 1601, 200)
        junction.axes = rng.choice(["xyz", "xyz", "xzy", "yzx"])
        junction.bridge_parts = point_bridge(sketch, junction.length)
    else:
        slopes = any(turn % 90 or leg.angle % 90 for leg in sketch.legs)
        junction.rounded = rng.random() < 0.6 and slopes and bears_rounding(sketch, turn)
    return junction


# The known answer, and the verdict


@dataclass
class Figure:
    """A ψ or χ that the run gave, beside the known answer."""

    name: str
    value: float | None
    expected: float
    tolerance: float
    working: str
    """How the known answer comes about."""

    @property
    def is_right(self):
        return self.value is not None and abs(self.value - self.expected) <= self.tolerance

    def __str__(self):
        value = "missing" if self.value is None else f"{self.value:.4f}"
        return f"{self.name} is {value}, expected {self.expected:.4f} ± {self.tolerance:.4f} = {self.working}"


@dataclass
class Verdict:
    outcome: str
    """One of "right", "refused" and "wrong"."""
    figures: list = field(default_factory=list)
    warning_codes: tuple = ()
    remarks: tuple = ()
    """The run's warnings or its error, and what it subtracted."""

    def __str__(self):
        return "\n".join(str(line) for line in (*self.figures, *self.remarks))


def psi_figures(junction, results):
    """Compare ψ, or with three airs that of each pair, with L − Σ U·l."""
    reference, solved = junction, results
    if junction.sketch.off_midway or junction.rounded:
        # A rounded drawing is run again as well, because its own L would hide air that wets a cut.
        reference = generate(junction.seed, junction.kind, extra=junction.extra, midway=True)
        solved = reference.solve_section()
    airs = [air for air in AIRS if air in results.steady.coupling]
    by_pair = results.figures["steady"]["bridge"].get("psi_by_pair") or {}
    figures = []
    for warm, cold in combinations(airs, 2):
        expected, coupling_error = coupling_of(solved, warm, cold)
        tolerance = results["steady.error.psi"] + ROUNDING + (0 if solved is results else coupling_error)
        working = f"L {expected:.4f}"
        for element in reference.sketch.elements:
            if element.airs == (warm, cold):
                u_value, error = element.u_value()
                metres = element.lengths[DIMENSIONS.index(junction.dimensions)] / 1000
                expected -= u_value * metres
                tolerance += error * metres
                working += f"\n  − {u_value:.4f} × {metres:.4f} m of {element.name}"
        value = results.steady.psi if len(airs) == 2 else by_pair.get(warm, {}).get(cold)
        figures.append(Figure(f"ψ from {warm} to {cold}", value, expected, tolerance, working))
    return figures


def chi_figures(junction, results):
    """Compare χ with L less that of the section times its length. L is from all the other airs to the outside."""
    section = junction.solve_section()
    warm_airs = [air for air in results.steady.coupling if air != "outside"]
    whole = sum(coupling_of(results, air, "outside")[0] for air in warm_airs)
    plain = sum(coupling_of(section, air, "outside")[0] for air in warm_airs)
    metres = junction.length / 1000
    tolerance = results["steady.error.chi"] + plain * metres * section["steady.error.heat_flow"] + ROUNDING
    working = f"L {whole:.4f} − {plain:.4f} × {metres:g} m"
    return [Figure("χ", results.steady.chi, whole - plain * metres, tolerance, working)]


def judge(junction):
    """Run a junction. It is right within the errors, refused if a warning stands for the figure, and else wrong."""
    try:
        results = run(Case(**junction.keys()))
    except ColdbridgeError as error:
        return Verdict("wrong", remarks=(f"error: {error}",))
    codes = tuple(results.warning_codes)
    remarks = [f"warning {code}: {text}" for code, text in zip(codes, results.warnings, strict=True)]
    if (results.steady.chi if junction.length else results.steady.psi) is None:
        return Verdict("refused" if codes else "wrong", [], codes, ("the run gives no figure", *remarks))
    for element in results.steady.bridge.flanking:
        size = f"{element.length:.1f} mm" if element.length else f"{element.area or 0:.4f} m²"
        remarks.append(f"the run subtracts {element.conductance:.4f} for {size} of {element.name}")
    figures = (chi_figures if junction.length else psi_figures)(junction, results)
    # The known answer rests on the run's own L, which means nothing if the mesh is not what was drawn.
    is_right = all(figure.is_right for figure in figures) and "meshed-amount-differs" not in codes
    return Verdict("right" if is_right else "wrong", figures, codes, tuple(remarks))
