"""Elements and sections, against the same shapes written out as polygons, and against lengths worked out by hand."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely

import coldbridge
from coldbridge import Case, CaseError
from coldbridge.geometry.regions.region import owners
from coldbridge.modelling import model_of

ROOT = Path(__file__).parents[2]
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "outside": {"temperature": -10, "surface_resistance": 0.04},
}
LAYERS = [{"material": "brick", "thickness": 100}, {"material": "eps", "thickness": 50}]
SKIN, CORE = {"material": "steel", "thickness": 0.5}, {"material": "pir", "thickness": 80}
EAST = {"start": [0, 0], "end": [1200, 0], "inside": "above", "layers": LAYERS}
NORTH = {"start": [0, 0], "end": [0, 1200], "inside": "right", "layers": LAYERS}
SINE, COSINE, TANGENT = 0.5, math.sqrt(3) / 2, 1 / math.sqrt(3)
ROOF = {"start": [0, 0], "angle": 30, "length": 1200, "inside": "below", "layers": LAYERS}
WALL = {"start": [0, 0], "end": [0, -1200], "inside": "right", "layers": LAYERS}


def case_of(*elements, dimensions="internal", **keys):
    geometry = {"elements": list(elements)} if elements else {}
    return Case(**{"environments": AIRS, "bridge": {"dimensions": dimensions}, **geometry, **keys})


def regions_of(case):
    return model_of(case).geometry.body.regions


def shape_of(case, material):
    return shapely.union_all([region.outline for region in regions_of(case) if region.fill.name == material])


def assert_drawn_as(case, material, *polygons):
    expected = shapely.union_all([shapely.Polygon(corners) for corners in polygons])
    assert (shape_of(case, material) ^ expected).area < 1e-5 * expected.length


def fill_at(case, *point):
    regions = regions_of(case)
    owner = owners(regions, np.array([point], float))[0]
    return regions[owner].fill if owner >= 0 else None


def on_roof(along, across):
    return along * COSINE - across * SINE, along * SINE + across * COSINE


def box(left, right, bottom, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def test_a_mitre_turns_each_layer_round_the_corner():
    case = case_of(EAST, NORTH)
    assert_drawn_as(case, "brick", box(-100, 1200, -100, 0), box(-100, 0, 0, 1200))
    assert_drawn_as(case, "eps", box(-150, 1200, -150, -100), box(-150, -100, -100, 1200))


@pytest.mark.parametrize(
    "same",
    [
        {"start": [0, 1200], "end": [0, 0]},
        {"end": None, "angle": 90, "length": 1200},
        {"start": [-150, 0], "end": [-150, 1200], "face": "outer"},
    ],
)
def test_one_element_runs_through_a_butt_joint_however_the_lines_are_given(same):
    joint = {} if "face" in same else {"joint": "butt"}
    through = EAST | ({"start": [-150, -150], "end": [1200, -150], "face": "outer"} if "face" in same else {})
    for elements in ([through, NORTH | same | joint], [NORTH | same | joint, through]):
        case = case_of(*elements)
        assert_drawn_as(case, "brick", box(-150, 1200, -100, 0), box(-100, 0, 0, 1200))
        assert_drawn_as(case, "eps", box(-150, 1200, -150, -100), box(-150, -100, 0, 1200))
        assert fill_at(case, -151, -50).name == "outside"


def test_a_square_joint_leaves_a_wedge_to_fill():
    case = case_of(EAST, NORTH | {"joint": "square", "fill": "cork"})
    assert_drawn_as(case, "cork", box(-150, 0, -150, 0))
    assert_drawn_as(case, "brick", box(0, 1200, -100, 0), box(-100, 0, 0, 1200))


def eaves_by_hand():
    def under(x):
        return x, x * TANGENT

    polygons = [
        ("inside", [(0, -1200), (1200 * COSINE + 10, -1200), on_roof(1200, -20), on_roof(1200, 0), (0, 0)]),
        ("outside", [(-150, -1200), (-150, 0), on_roof(1200, 100), on_roof(1200, 200), (-700, 200), (-700, -1200)]),
        ("cork", [(0, -20), (0, 0), under(-150), (-150, -150)]),
        ("brick", [(0, -1200), (0, -10 / COSINE), (-100, -100 * TANGENT - 10 / COSINE), (-100, -1200)]),
        ("eps", [(-150, -1200), (-100, -1200)] + [(x, x * TANGENT - 10 / COSINE) for x in (-100, -150)]),
        ("brick", [on_roof(*corner) for corner in box(-400, 1200, 0, 100)]),
        ("eps", [on_roof(*corner) for corner in box(-400, 1200, 100, 150)]),
    ]
    return [{"environment" if name in AIRS else "material": name, "polygon": corners} for name, corners in polygons]


def test_an_eaves_solves_as_its_polygons_do():
    declared = coldbridge.run(case_of(ROOF | {"overhang": 400}, WALL | {"gap": 10, "fill": "cork"}))
    drawn = coldbridge.run(case_of(regions=eaves_by_hand()))
    assert declared["warnings"] == drawn["warnings"] == []
    assert declared["steady.psi"] == pytest.approx(drawn["steady.psi"], abs=5e-4)
    lowest = "steady.environments.inside.min_surface_temperature"
    assert declared[lowest] == pytest.approx(drawn[lowest], abs=0.02)


@pytest.mark.parametrize(
    ("dimensions", "length"),
    [("internal", 2400), ("overall-internal", 2400), ("external", 2400 + 2 * 150 * math.tan(math.radians(30)))],
)
def test_the_lengths_and_u_values_are_those_of_the_drawing(dimensions, length):
    materials = {"brick": {"conductivity": 0.8}, "eps": {"conductivity": 0.04}}
    results = coldbridge.run(case_of(ROOF, WALL, dimensions=dimensions, materials=materials))
    u_value = 1 / (0.13 + 0.1 / 0.8 + 0.05 / 0.04 + 0.04)
    coupling = results["steady.environments.inside.heat_flow"] / 30
    assert results["steady.psi"] == pytest.approx(coupling - u_value * length / 1000, abs=1e-5)
    assert results["warnings"] == []


@pytest.mark.parametrize("dimensions", ["internal", "overall-internal", "external"])
@pytest.mark.parametrize("length", [20, 200])
def test_a_leg_that_is_too_short_gives_no_psi(dimensions, length):
    results = coldbridge.run(case_of(EAST, NORTH | {"name": "return", "end": [0, length]}, dimensions=dimensions))
    assert not results["steady.bridge.accounted"]
    assert "“return" in results["warnings"][0]
    assert "too short" in results["warnings"][0]


def test_a_short_element_between_two_others_is_subtracted():
    thin = [{"material": "pir", "thickness": 30}]
    middle = {"name": "infill", "start": [0, 0], "end": [-250, 0], "inside": "above", "layers": thin}
    results = coldbridge.run(case_of(EAST, middle, EAST | {"start": [-250, 0], "end": [-1450, 0]}))
    lengths = sorted(element["length"] for element in results["steady.bridge.flanking"])
    assert lengths == pytest.approx([250, 1200, 1200], abs=0.1)


def test_two_like_elements_in_line_are_no_bridge():
    results = coldbridge.run(case_of(EAST, EAST | {"end": [-1500, 0]}))
    assert results["steady.psi"] == pytest.approx(0, abs=1e-6)


def test_each_face_has_its_own_air_up_to_the_corner():
    airs = AIRS | {"sky": {"temperature": -10, "surface_resistance": 0.02}}
    roof = ROOF | {"environments": ["inside", "sky"], "inner_surface_resistance": 0.1, "overhang": 400}
    case = case_of(roof, WALL, environments=airs)
    assert (fill_at(case, *on_roof(1, -0.1)).resistance, fill_at(case, 0.1, -1).resistance) == (0.1, None)
    assert [fill_at(case, *point).name for point in (on_roof(0, 151), (-151, -600))] == ["sky", "outside"]
    assert fill_at(case, *on_roof(-300, -1)).name != "inside"
    assert fill_at(case, *on_roof(1201, 75)) is fill_at(case, -75, -1201) is None


def test_a_parapet_stands_in_the_outer_air_and_a_partition_in_the_inner():
    wall = WALL | {"start": [0, 600]}
    parapet = case_of(wall, EAST | {"inside": "below"})
    assert {fill_at(parapet, *point).name for point in [(1, 400), (-75, 601), (-151, 400)]} == {"outside"}
    partition = case_of(wall, EAST | {"environments": ["inside", "inside"]})
    assert (fill_at(partition, 1, 400).name, fill_at(partition, -75, 601)) == ("inside", None)


def test_no_air_gets_behind_a_flashing():
    flashing = {"material": "steel", "sheet": {"path": [[-1, 101], [101, -1]], "thickness": 1}}
    assert coldbridge.run(case_of(EAST, NORTH, regions=[flashing]))["warning_codes"] == ["enclosed-void"]


def test_a_region_may_close_a_gap_but_none_may_stay_open():
    apart = [EAST | {"start": [-150, 0]}, NORTH | {"start": [0, 20]}]
    with pytest.raises(CaseError, match="its two airs meet"):
        regions_of(case_of(*apart))
    closed = case_of(*apart, regions=[{"material": "cork", "x": [-150, 0], "y": [0, 20]}])
    assert [fill_at(closed, x, 10).name for x in (-151, 1)] == ["outside", "inside"]


def test_a_row_of_panels_passes_the_heat_of_as_many_single_ones():
    ribs = {"height": 30, "pitch": 250, "base_width": 60, "crest_width": 25}
    panel = {
        "width": 500,
        "skin": SKIN,
        "core": CORE,
        "ribs": ribs,
        "joint": {"gap": 4, "material": "epdm", "fold": 10},
    }
    one = coldbridge.run(Case(panel=panel, environments=AIRS))
    row = coldbridge.run(Case(elements=[ROOF | {"layers": None, "panel": panel, "length": 1000}], environments=AIRS))
    flow = "steady.environments.inside.heat_flow"
    assert row[flow] == pytest.approx(2 * one[flow], rel=1e-3)
    assert row["warnings"] == []


def test_panels_with_air_in_their_joints_are_subtracted_with_the_u_of_one_panel():
    panel = {"width": 600, "skin": SKIN, "core": CORE, "joint": {"gap": 4, "fold": 10, "material": "air"}}
    one = coldbridge.run(Case(panel=panel, environments=AIRS))
    row = {"layers": None, "panel": panel}
    corner = coldbridge.run(case_of(EAST | row | {"end": [1800, 0]}, NORTH | row | {"end": [0, 1800]}))
    u_values = [term["u_value"] for term in corner["steady.bridge.flanking"] if term["u_value"]]
    assert u_values == pytest.approx(2 * [one["steady.u_value"]], rel=1e-3)
    assert corner["warnings"] == []


@pytest.mark.parametrize("axis", ["x", "z"])
def test_an_extruded_corner_has_the_psi_of_its_section(axis):
    flat = coldbridge.run(case_of(EAST, NORTH))
    bridge = {"dimensions": "internal", "length": 400}
    solid = coldbridge.run(case_of(EAST | {axis: [0, 400]}, NORTH | {axis: [0, 400]}, bridge=bridge))
    assert solid["warnings"] == []
    assert solid["steady.psi"] == pytest.approx(flat["steady.psi"], abs=2e-3)


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ([EAST, NORTH | {"inside": "left"}], "elements.1.inside: has"),
        ([EAST | {"inside": "left"}], "lies along the line"),
        ([EAST | {"angle": 3}], "no effect together with end"),
        ([EAST | {"joint": "butt"}], "ends on no other"),
        ([EAST, NORTH | {"gap": 5}], "needs fill"),
        ([EAST | {"joint": "butt"}, NORTH | {"joint": "butt"}], "keep joint, gap and fill on one"),
        ([EAST, NORTH, WALL], "third element"),
        ([EAST, NORTH | {"start": [600, -900], "end": [600, 900]}], "overlaps elements.0"),
        ([EAST | {"face": "outer"}, NORTH | {"face": "outer", "end": [0, 100]}], "too short for its joints"),
        ([EAST, NORTH | {"z": [0, 100]}], "the same range"),
    ],
)
def test_a_mistake_is_named(elements, message):
    with pytest.raises(CaseError, match=message):
        regions_of(case_of(*elements))


SECTIONS = {
    "i-beam": ({"flange_thickness": 6}, [box(-20, 20, -50, -44), box(-2, 2, -50, 50), box(-20, 20, 44, 50)]),
    "channel": (
        {"lip": 15},
        [[(-20, -50), (20, -50), (20, -35), (16, -35), (16, -46), (-16, -46), (-16, 46), (16, 46), (16, 35), (20, 35),
          (20, 50), (-20, 50)]],
    ),
    "z": ({}, [[(-38, -50), (2, -50), (2, 46), (38, 46), (38, 50), (-2, 50), (-2, -46), (-38, -46)]]),
    "angle": ({}, [[(-20, -50), (20, -50), (20, -46), (-16, -46), (-16, 50), (-20, 50)]]),
    "top-hat": (
        {"brim": 24},
        [[(-40, -50), (-16, -50), (-16, 46), (16, 46), (16, -50), (40, -50), (40, -46), (20, -46), (20, 50), (-20, 50),
          (-20, -46), (-40, -46)]],
    ),
    "box": ({}, [box(-20, 20, -50, -46), box(-20, 20, 46, 50), box(-20, -16, -50, 50), box(16, 20, -50, 50)]),
}  # fmt: skip


@pytest.mark.parametrize("shape", SECTIONS)
def test_a_section_is_its_polygon(shape):
    keys, polygons = SECTIONS[shape]
    section = {"shape": shape, "depth": 100, "width": 40, "thickness": 4, "at": [0, 0], **keys}
    assert_drawn_as(case_of(regions=[{"material": "steel", "section": section}]), "steel", *polygons)
    placed = section | {"at": [300, 200], "anchor": "top", "angle": 30, "mirrored": True}
    moved = [[np.add(on_roof(-x, y - 50), (300, 200)) for x, y in corners] for corners in polygons]
    assert_drawn_as(case_of(regions=[{"material": "steel", "section": placed}]), "steel", *moved)


def test_a_section_is_extruded_along_any_axis():
    section = {"shape": "angle", "depth": 100, "width": 40, "thickness": 4, "at": [10, 20], "anchor": "bottom-left"}
    case = case_of(regions=[{"material": "steel", "section": section, "y": [0, 300]}])
    assert [bool(fill_at(case, *point)) for point in [(12, 299, 119), (49, 1, 22), (30, 100, 60)]] == [
        True,
        True,
        False,
    ]


def test_a_sloping_skin_may_be_painted_over_in_3d():
    case = coldbridge.load_case(ROOT / "src/coldbridge/case/starters/eaves.toml")
    keys = [f"{key}.{index}.z" for key in ("regions", "elements") for index in range(len(getattr(case, key)))]
    assert model_of(case.with_values(dict.fromkeys(keys, (0, 300)))).geometry.body.warnings == ()


@pytest.mark.parametrize("core", [60, 200])
@pytest.mark.parametrize(
    ("kind", "slope"),
    [("corner", 0), ("base", 0), ("window", 0), ("eaves", 3), ("eaves", 45), ("ridge", 3), ("ridge", 45)],
)
def test_a_starter_gives_psi_over_its_range(kind, slope, core):
    case = coldbridge.load_case(ROOT / f"src/coldbridge/case/starters/{kind}.toml")
    results = coldbridge.run(
        case.with_values({"parameters.core": core} | ({"parameters.slope": slope} if slope else {}))
    )
    assert results["warnings"] == []
    assert results["steady.bridge.accounted"]
