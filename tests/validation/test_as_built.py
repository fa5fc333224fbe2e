"""Each part of a panel against the same detail drawn in regions, by coordinates that were worked out apart."""

import math

import pytest
from builders import AIRS, case_of, panel

import coldbridge
from coldbridge.errors import CaseError

MATERIALS = {"rubber": {"conductivity": 0.25}, "tape": {"conductivity": 0.06}}
SEAL = {"material": "rubber", "depth": 4}
GAP = {"gap": 2, "material": "tape", "seal": SEAL}
TONGUE = {"length": 15, "thickness": 8}
RIBS = {"height": 30, "pitch": 200, "base_width": 60, "crest_width": 20}


def box(material, x, y, z=None):
    return {"material": material, "x": x, "y": y} | ({"z": z} if z else {})


def sheet(material, thickness, path):
    return {"material": material, "sheet": {"path": path, "thickness": thickness}}


def wall(x, z=None):
    airs = [("inside", [-300, 0]), ("outside", [0, 300])]
    return [
        *({"environment": name, "x": x, "y": y} | ({"z": z} if z else {}) for name, y in airs),
        box("steel", x, [0, 101], z),
        box("foam", x, [0.5, 100.5], z),
    ]


def solved(**keys):
    used = {name: own for name, own in MATERIALS.items() if repr(name) in repr(keys)}
    return coldbridge.run(case_of(materials=used, **keys))


def assert_alike(built, regions, flow=1e-3, kelvins=0.02):
    one, other = solved(panel=built), solved(regions=regions)
    assert [own for own in one.warnings if "square bars" not in own] == []
    for side in AIRS:
        own, drawn = one.steady.environments[side], other.steady.environments[side]
        assert own.area == pytest.approx(drawn.area, rel=1e-3)
        assert own.heat_flow == pytest.approx(drawn.heat_flow, rel=flow)
        assert own.min_surface_temperature == pytest.approx(drawn.min_surface_temperature, abs=kelvins)
    for name, share in other.steady.sensitivity.materials.items():
        assert one.steady.sensitivity.materials[name] == pytest.approx(share, rel=0.03, abs=2e-4)
    return one


def tongue(face, inward, x=0):
    """Its lining, as a wider sheet under the gap; the gap; and the seal."""
    near, far, end = (face + inward * depth for depth in (5, 13, 14.5))
    path = [[x, face], [x, near], [x + 15, near], [x + 15, far], [x, far]]
    return [
        sheet("steel", 3, [*path, [x, end]]),
        sheet("tape", 2, [*path, [x, 50]]),
        sheet("rubber", 2, [[x + 12, near], *path[2:4], [x + 12, far]]),
    ]


def test_tongue_and_groove():
    joint = GAP | {"kind": "tongue-and-groove", "tongue": TONGUE}
    assert_alike(panel(width=400, joint=joint), [*wall([-200, 200]), *tongue(0, 1), *tongue(101, -1)])


HIDDEN_FIX = GAP | {"kind": "hidden-fix", "tongue": TONGUE, "nose": {"length": 40, "thickness": 12, "clearance": 8}}
NOSE = [
    box("steel", [-1.5, 41.5], [80.5, 89.5]),
    box("steel", [38.5, 41.5], [85, 101]),
    box("tape", [-1, 1], [50, 81]),
    box("tape", [39, 41], [89, 101]),
    box("air", [-1, 41], [81, 89]),
    box("rubber", [-1, 1], [77, 81]),
]


def test_hidden_fix():
    assert_alike(panel(width=400, joint=HIDDEN_FIX), [*wall([-200, 200]), *tongue(0, 1), *NOSE])


def ribbed(centres, x):
    def outline(offset):
        """Of the core, moved outward by so much."""
        lean = offset * math.tan(math.atan2(30, 20) / 2)
        foot, crest = (30 + lean, 100.5 + offset), (10 + lean, 130.5 + offset)
        return [[-foot[0], foot[1]], [-crest[0], crest[1]], list(crest), list(foot)]

    def rib(material, centre, offset):
        corners = [[centre + across, y] for across, y in outline(offset)]
        return {"material": material, "polygon": [[corners[0][0], 100.5], *corners, [corners[-1][0], 100.5]]}

    cuts = [{"cut_out": True, "x": own, "y": [0, 300]} for own in ([x[0] - 99, x[0]], [x[1], x[1] + 99])]
    return outline, [
        *wall(x),
        *(rib(name, at, own) for name, own in (("steel", 0.5), ("foam", 0)) for at in centres),
        *cuts,
    ]


def test_side_lap():
    outline, regions = ribbed([-200, 0, 200], [-200, 200])
    under, over = ([*own[:3], [20, own[2][1] - 1.5 * (20 - own[2][0])]] for own in map(outline, (0.5, 1)))
    regions += [
        {"material": "steel", "polygon": [[-31.5, 101], *under, *over[::-1], [-31.5, 101.5]]},
        box("steel", [-30.5, -30], [89, 100.5]),
        box("steel", [-33, -30], [0, 12]),
        box("tape", [-32.5, -30.5], [0, 100.5]),
        *(box("rubber", [-32.5, -30.5], y) for y in ([0, 4], [96.5, 100.5])),
    ]
    assert_alike(panel(width=400, ribs=RIBS, joint=GAP | {"kind": "side-lap", "fold": 12}), regions)


def test_a_butt_joint_in_a_rib():
    regions = ribbed([0, 200, 400], [0, 400])[1]
    for edge, inward in ((0, 1), (400, -1)):
        regions += [box("steel", [edge, edge + 1.5 * inward], y) for y in ([0, 20], [111, 131])]
        regions += [box("tape", [edge, edge + inward], [0, 131])]
        regions += [box("rubber", [edge, edge + inward], y) for y in ([0, 4], [127, 131])]
    assert_alike(panel(width=400, ribs=RIBS | {"first": 0}, joint=GAP | {"fold": 20}), regions)


def test_members_probes_and_regions_come_round_the_joint():
    member = {"shape": "z", "at": [300], "material": "steel", "thickness": 1, "flange_width": 30, "lip": 10}
    joint = GAP | {"kind": "tongue-and-groove", "tongue": TONGUE}
    path = [[-129, 10.5], [-129, 1], [-100, 1], [-100, 100], [-71, 100], [-71, 90.5]]
    regions = [*wall([-250, 150]), *tongue(0, 1), *tongue(101, -1), sheet("steel", 1, path)]
    assert_alike(panel(member, width=400, joint=joint), regions)
    one = solved(
        panel=panel(member, width=400, joint=joint),
        regions=[box("stone", [340, 380], [30, 60])],
        probes={"p": [360, 30]},
    )
    other = solved(regions=[*regions, box("stone", [-60, -20], [30, 60])], probes={"p": [-40, 30]})
    assert one.steady.probes == pytest.approx(other.steady.probes, abs=0.02)


def test_a_slotted_web():
    slots = {"length": 70, "width": 3, "pitch": 100, "rows": 3, "row_pitch": 10}
    member = {"shape": "strip", "at": [100], "material": "steel", "thickness": 1, "slots": slots}
    web = [box("steel", [99.5, 100.5], [0.5, 100.5], [0, 50])]
    web += [box("foam", [99.5, 100.5], [y, y + 3], z) for y, z in ((39, [0, 35]), (49, [15, 50]), (59, [0, 35]))]
    assert_alike(panel(member, width=200), [*wall([0, 200], [0, 50]), *web], 5e-3, 0.05)


def square(material, diameter, y, x=100):
    half = diameter * math.sqrt(math.pi) / 4
    return box(material, [x - half, x + half], y, [100 - half, 100 + half])


def test_a_screw_with_head_and_washer_in_a_purlin():
    screw = {"at": [[100, 100]], "material": "steel", "diameter": 6, "head": {"diameter": 10, "thickness": 5}}
    screw["washer"] = {"diameter": 19, "thickness": 2, "material": "rubber"}
    purlin = {
        "shape": "z",
        "at": [100],
        "material": "steel",
        "depth": 100,
        "flange_width": 50,
        "thickness": 2,
        "lip": 15,
    }
    path = [[-85, 28], [-99, 28], [-99, 76], [-1, 76], [-1, 124], [-15, 124]]
    regions = [
        *wall([0, 200], [0, 200]),
        sheet("steel", 2, path) | {"x": [0, 200]},
        square("rubber", 19, [101, 103]),
        square("steel", 6, [-20, 103]),
        square("steel", 10, [103, 108]),
    ]
    declared = assert_alike(
        panel(width=200, length=200, fastener=[screw], support=[purlin]), regions, 5e-3, 0.05
    ).declared
    assert declared.fasteners_per_area == 25
    assert sum(dict(declared.shares).values()) == pytest.approx(1)


def test_a_hidden_screw_with_its_plate_in_a_timber():
    screw = {"at": [[20, 100]], "material": "steel", "diameter": 5, "hidden": True, "tip": 40}
    screw["plate"] = {"width": 24, "length": 60, "thickness": 2}
    timber = {"shape": "solid", "at": [100], "material": "softwood", "depth": 80, "flange_width": 60}
    regions = [
        *wall([-190, 210], [0, 200]),
        *(own | {"z": [0, 200]} for own in (*tongue(0, 1), *NOSE)),
        box("softwood", [-190, 210], [-80, 0], [70, 130]),
        box("steel", [8, 32], [81, 83], [70, 130]),
        square("steel", 5, [-40, 83], x=20),
    ]
    assert_alike(
        panel(width=400, length=200, joint=HIDDEN_FIX, fastener=[screw], support=[timber]), regions, 5e-3, 0.05
    )


@pytest.mark.parametrize("turn", [1, -1])
def test_a_bend_conducts_as_the_sector_of_a_ring(turn):
    """Between two radial faces a sector of angle θ conducts λ·ln(r₂/r₁)/θ."""
    bend = {"path": [[0, 0], [15, 0], [15, 15 * turn]], "thickness": 10, "bend_radius": 10}
    ends = [("inside", [[0, -5], [0, 5]]), ("outside", [[10, 15 * turn], [20, 15 * turn]])]
    regions = [{"material": "stone", "sheet": bend}, *({"environment": name, "line": line} for name, line in ends)]
    airs = {name: own | {"surface_resistance": 0} for name, own in AIRS.items()}
    coupling = solved(regions=regions, environments=airs).steady.coupling["inside"]["outside"]
    assert coupling == pytest.approx(math.log(2) / (math.pi / 2), rel=1e-4)


def test_a_closed_sheet_with_bends_is_a_tube():
    tube = {"path": [[-15, -15], [15, -15], [15, 15], [-15, 15], [-15, -15]], "thickness": 10, "bend_radius": 10}
    airs = [
        {"environment": name, "x": [-own, own], "y": [-own, own]} for name, own in (("outside", 30), ("inside", 11))
    ]
    fixed = {name: own | {"surface_resistance": 0} for name, own in AIRS.items()}
    results = solved(regions=[*airs, {"material": "stone", "sheet": tube}], environments=fixed)
    assert results.steady.coupling["inside"]["outside"] == pytest.approx(2 * math.pi / math.log(2), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"joint": {"gap": 2}}, "needs fold"),
        ({"joint": {"gap": 2, "kind": "tongue-and-groove"}}, "needs tongue"),
        ({"joint": {"gap": 2, "kind": "side-lap", "fold": 9}}, "needs panel.ribs"),
        ({"joint": {"gap": 2, "kind": "side-lap", "fold": 9}, "ribs": RIBS | {"pitch": 300}}, "must divide the width"),
        ({"joint": HIDDEN_FIX, "ribs": RIBS | {"first": 0}}, "a rib lies over"),
        ({"joint": HIDDEN_FIX | {"tongue": TONGUE | {"thickness": 80}}}, "two sides meet"),
        (
            {
                "joint": HIDDEN_FIX,
                "length": 99,
                "fastener": [{"at": [[60, 9]], "material": "steel", "diameter": 5, "hidden": True}],
            },
            "not under the nose",
        ),
        ({"span": 3000}, "needs thermal_expansion"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(CaseError, match=message):
        solved(panel=panel(**keys))
