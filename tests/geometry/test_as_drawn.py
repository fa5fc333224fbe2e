"""The model that is solved is the one that was described: at any angle, however thin, and on its true curves."""

import numpy as np
import pytest
import shapely
from builders import AIRS, LATTICE, STRIP, case_of, fixed, layers, panel, slab
from shapes import box, disc, moved

from coldbridge import CaseError, run
from coldbridge.analysis import preview

CHAMBER = {"chamber": {"cavity": "iso-10077-2"}}
FLOW, COLDEST = "steady.environments.inside.heat_flow", "steady.environments.inside.min_surface_temperature"


def wall(*inserts, width=300, depth=100, material="foam"):
    sides = [box("inside", (0, width), (-30, 0)), box("outside", (0, width), (depth, depth + 30))]
    return [*sides, box(material, (0, width), (0, depth)), *inserts]


def random_detail(random):
    """Each part has a strip of the wall to itself, so that the areas are known without any geometry library."""
    left, foil, sheet = random.uniform(5, 20), random.choice([0.004, 0.007, 0.03]), random.uniform(0.3, 1.2)
    wide, low, high = random.uniform(15, 60), random.uniform(5, 30), random.uniform(55, 95)
    slit, diameter, bore = random.uniform(0.5, 1.9), random.uniform(20, 70), random.uniform(0.8, 0.97)
    path = [[200, 3], [200 + random.uniform(0, 30), 50], [200, 97]]
    regions = wall(
        box("chamber", (left, left + wide), (low, 40)),
        box("chamber", (left + 5, left + 5 + slit), (40, 43)),
        box("chamber", (left, left + wide), (43, high)),
        disc("steel", [140, 50], diameter),
        disc("chamber", [140, 50], bore * diameter),
        {"material": "stone", "sheet": {"path": path, "thickness": sheet}},
        box("aluminium", (250, 290), (5, 95)),
        box("foam", (250 + foil, 290 - foil), (5 + foil, 95 - foil)),
    )
    areas = {
        "chamber": wide * (high - low - 3) + 3 * slit + np.pi / 4 * (bore * diameter) ** 2,
        "steel": np.pi / 4 * diameter**2 * (1 - bore**2),
        "stone": sheet * shapely.LineString(path).length,
        "aluminium": 40 * 90 - (40 - 2 * foil) * (90 - 2 * foil),
    }
    return regions, areas | {"foam": 300 * 100 - sum(areas.values())}


def amounts(case):
    mesh = preview(case).geometry.mesh
    names = np.array(mesh.materials)[mesh.parts]
    return {name: mesh.measures[names == name].sum() * 1000**mesh.dimension for name in mesh.materials}


@pytest.mark.parametrize("seed", range(8))
def test_a_detail_gives_the_same_figures_turned_mirrored_and_shifted(seed):
    random = np.random.default_rng(seed)
    regions, areas = random_detail(random)
    elsewhere = moved(regions, random.uniform(0, 360), random.choice([-1, 1]), random.uniform(-5000, 5000, 2))
    cases = [case_of(regions=own, materials=CHAMBER) for own in (regions, elsewhere)]
    one, other = map(run, cases)
    assert one.warnings == other.warnings == ()
    assert one[FLOW] == pytest.approx(other[FLOW], rel=one.steady.error.heat_flow + other.steady.error.heat_flow)
    assert one[COLDEST] == pytest.approx(
        other[COLDEST], abs=one.steady.error.temperature + other.steady.error.temperature
    )
    assert len(one.steady.cavities) == len(other.steady.cavities) == 4
    for case in cases:
        assert amounts(case) == pytest.approx(areas, rel=1e-3)


@pytest.mark.parametrize(("degrees", "width"), [(0, 80), (90, 1000), (37, 600), (200, 150)])
def test_an_air_layer_is_that_of_the_standard_at_any_angle(degrees, width):
    regions = wall(box("stone", (0, width), (0, 15)), box("air", (0, width), (15, 55)), width=width)
    by_hand = 0.13 + 0.015 + 1 / (1.25 + 5.1486 / (2 / 0.9 - 1)) + 0.045 / 0.04 + 0.04
    results = run(case_of(regions=moved(regions, degrees)))
    assert results[FLOW] == pytest.approx(30 * width / 1000 / by_hand, rel=1e-4)
    across = np.exp(1j * np.radians(degrees + 90))
    assert abs(np.dot(results.steady.cavities[0].direction, (across.real, across.imag))) == pytest.approx(1)


def test_heat_runs_along_a_slot_unless_depth_axis_says_otherwise():
    regions = wall(box("chamber", (148, 152), (5, 95)))
    found, given = (
        run(case_of(regions=regions, materials={"chamber": CHAMBER["chamber"] | keys})).steady.cavities[0]
        for keys in ({}, {"depth_axis": "x"})
    )
    assert (found.depth, found.breadth, given.depth, given.breadth) == pytest.approx((90, 4, 4, 90))


@pytest.mark.parametrize("z", [None, [0, 500]])
def test_a_bent_layer_is_a_layer_in_each_leg(z):
    path = [[0, 40], [400, 40], [700, 240]]
    sheets = [
        {"material": name, "sheet": {"path": path, "thickness": size}} for name, size in (("foam", 60), ("air", 20))
    ]
    faces = [shapely.LineString(path).offset_curve(side, join_style="mitre").coords[:] for side in (30, -30)]
    lines = [{"environment": name, "line": face} for name, face in zip(AIRS, faces, strict=True)]
    results = run(case_of(regions=[region | {"z": z} for region in sheets + lines]))
    assert [cavity.depth for cavity in results.steady.cavities] == pytest.approx([20, 20], rel=1e-3)


def test_an_air_layer_round_a_pipe_has_its_own_thickness():
    rings = [disc("outside", [0, 0], 700), disc("foam", [0, 0], 600), disc("air", [0, 0], 500)]
    rings += [disc("foam", [0, 0], 460), disc("inside", [0, 0], 400)]
    air = 0.02 * (1.25 + 5.1486 / (2 / 0.9 - 1))
    logs = np.log(600 / 500) / 0.04 + np.log(500 / 460) / air + np.log(460 / 400) / 0.04
    results = run(case_of(regions=rings, environments=fixed(20, 0)))
    assert results[FLOW] == pytest.approx(2 * np.pi * 20 / logs, rel=1e-3)


@pytest.mark.parametrize(("slit", "count"), [(2, 3), (2.5, 1)])
def test_a_throat_of_two_millimetres_divides_a_cavity(slit, count):
    chambers = [box("chamber", (20, 80), y) for y in ((10, 40), (50, 90))]
    regions = moved(wall(*chambers, box("chamber", (50, 50 + slit), (40, 50))), 25)
    assert len(run(case_of(regions=regions, materials=CHAMBER)).steady.cavities) == count


def test_a_cavity_that_cannot_be_divided_is_reported():
    legs = [([10, 190], [10, 20], [10, 190]), ([10, 20], [10, 90], [10, 190]), ([10, 190], [10, 90], [10, 20])]
    regions = slab(*({"material": "air", "x": x, "y": y, "z": z} for x, y, z in legs), z=[0, 200])
    assert preview(case_of(regions=regions)).warnings[0].code == "undivided-cavity"


@pytest.mark.parametrize(
    ("thickness", "airs", "words"), [(50, (400, 20), "10 °C"), (400, (20, -10), "300 mm"), (300, (20, -25), None)]
)
@pytest.mark.parametrize("meshed", [False, True])
def test_air_outside_its_range_is_reported(thickness, airs, words, meshed):
    geometry = {"layers": layers(("stone", 10), ("air", thickness), ("foam", 20))}
    if meshed:
        geometry = {
            "regions": wall(
                box("stone", (0, 300), (0, 10)), box("air", (0, 300), (10, 10 + thickness)), depth=thickness + 30
            )
        }
    warnings = run(case_of(**geometry, environments=fixed(*airs))).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize("thickness", [0.002, 0.007, 0.012])
@pytest.mark.parametrize("z", [None, [0, 40]])
def test_a_foil_conducts_side_by_side_with_the_foam(thickness, z):
    foil = {"material": "aluminium", "x": [100, 100 + thickness], "y": [0, 100], "z": z}
    results = run(case_of(regions=slab(foil, material="foam", z=z), environments=fixed(1, 0)))
    by_hand = (160 * thickness + 0.04 * (200 - thickness)) / 100 * (0.04 if z else 1)
    assert (results[FLOW], results.warnings) == (pytest.approx(by_hand, rel=1e-5), ())


@pytest.mark.parametrize(
    ("geometry", "area"),
    [
        ({"layers": layers(("steel", 40), ("stone", 60))}, 1),
        ({"regions": moved(wall(box("steel", (0, 300), (0, 40)), material="stone"), 20)}, 0.3),
        ({"regions": slab({"material": "steel", "x": [0, 200], "y": [0, 40], "z": [0, 50]}, z=[0, 50])}, 0.01),
    ],
)
def test_a_contact_resistance_lies_in_series(geometry, area, tmp_path):
    contacts = [{"between": ["stone", "steel"], "resistance": 0.05}]
    results = run(case_of(**geometry, contacts=contacts))
    assert results[FLOW] == pytest.approx(30 * area / (0.13 + 0.04 / 50 + 0.05 + 0.06 + 0.04), rel=1e-5)
    assert results.warnings == ()
    assert "report.html" in [path.name for path in results.write(tmp_path)]


def test_a_contact_in_a_transient_is_a_thin_layer_that_stores_nothing():
    keys = {"transient": {"initial_temperature": 20, "duration": "2 h"}}
    contacts = [{"between": ["stone", "steel"], "resistance": 0.05}]
    film = {"film": {"conductivity": 0.02, "density": 1, "specific_heat": 1000}}
    expected = run(case_of(layers=layers(("steel", 40), ("film", 1), ("stone", 60)), materials=film, **keys))
    key = "transient.environments.inside.mean_surface_temperature"
    for geometry in (
        {"layers": layers(("steel", 40), ("stone", 60))},
        {"regions": wall(box("steel", (0, 300), (0, 40)), material="stone")},
    ):
        assert run(case_of(**geometry, contacts=contacts, **keys))[key][-1] == pytest.approx(
            expected[key][-1], abs=0.02
        )


def test_a_contact_between_materials_that_never_touch_is_reported():
    case = case_of(panel=panel(), contacts=[{"between": ["steel", "brick"], "resistance": 0.01}])
    assert (warning := preview(case).warnings[0]).code == "unused-contact" and warning.key == "contacts.0"


@pytest.mark.parametrize("z", [None, [0, 100]])
@pytest.mark.parametrize("offset", [0, 30, 44.9])
def test_a_pipe_has_the_exact_shape_factor_and_an_honest_error(offset, z):
    rings = [disc("outside", [0, 0], 300, z=z), disc("stone", [0, 0], 200, z=z), disc("inside", [offset, 0], 110, z=z)]
    results = run(case_of(regions=rings, environments=fixed(1, 0)))
    exact = 2 * np.pi / np.arccosh((200**2 + 110**2 - 4 * offset**2) / (2 * 200 * 110)) * (0.1 if z else 1)
    assert abs(results[FLOW] / exact - 1) <= results.steady.error.heat_flow <= (5e-3 if z else 1e-3)


@pytest.mark.parametrize("rods", ["", "z", "xz"])
def test_a_saved_mesh_keeps_its_curves(rods, tmp_path):
    centres = {"x": [50, 75], "z": [100, 50]}
    inserts = [disc("steel", centres[axis], 40, **{axis: [0, 40]}) for axis in rods] or [disc("steel", [100, 50], 90)]
    case = case_of(regions=slab(*inserts, z=[0, 100] if rods else None), accuracy={"estimate": False})
    run(case).write(tmp_path, save_mesh=True)
    again = case.with_values({"regions": None, "mesh": {"file": tmp_path / "mesh.msh"}})
    exact = len(rods) * np.pi * 400 * 40 or np.pi * 45**2
    assert amounts(again)["steel"] == pytest.approx(exact, rel=2e-4)
    assert preview(again).warnings == preview(case).warnings


@pytest.mark.parametrize("kind", ["2D", "bricks", "prisms", "across the prisms", "tetrahedra"])
def test_a_line_gives_its_air_to_just_the_faces_along_it(kind):
    z = None if kind == "2D" else [0, 80]
    rods = {"prisms": "z", "across the prisms": "y", "tetrahedra": "xz"}.get(kind, "")
    inserts = [disc("steel", [50, 40], 20, **{axis: [10, 30]}) for axis in rods]
    regions = [
        *slab(*inserts, z=z)[1:],
        {"environment": "inside", "line": [[0, 0], [200, 0]], "z": z},
        {"environment": "other", "line": [[73, 0.1], [131, 0.1]], "z": z and [20, 50]},
        {"environment": "other", "line": [[73, 0], [131, 0]], "z": z and [20, 50]},
    ]
    results = run(case_of(regions=regions, environments=AIRS | {"other": AIRS["inside"]}, accuracy={"estimate": False}))
    assert results["steady.environments.other.area"] == pytest.approx(0.058 * (0.03 if z else 1))
    assert results.warnings == ()


def test_a_line_on_one_face_of_a_foil_leaves_the_other_alone():
    lines = [{"environment": name, "line": [[0, y], [100, y]]} for name, y in (("inside", 0), ("outside", 0.1))]
    results = run(case_of(regions=moved([box("steel", (0, 100), (0, 0.1)), *lines], 30)))
    assert results[FLOW] == pytest.approx(30 * 0.1 / (0.17 + 0.0001 / 50))


def test_a_line_that_misses_is_an_error():
    with pytest.raises(CaseError, match=r"regions.2: the line .* lies along no open face"):
        run(case_of(regions=[*slab()[1:], {"environment": "inside", "line": [[0, -1], [200, -1]]}]))


@pytest.mark.parametrize(
    ("insert", "warns"),
    [
        (box("steel", (140, 142), (-200, 0)), True),
        (box("steel", (140, 142), (-20, 0)), False),
        (disc("steel", [150, -30], 70), True),
        (box("foam", (250, 340), (20, 100)), True),
        ({"cut_out": True, "x": [250, 400], "y": [30, 60]}, False),
        ({"cut_out": True, "circle": {"centre": [150, 50], "diameter": 30}}, False),
    ],
)
def test_faces_that_meet_no_air_are_reported_unless_they_were_cut(insert, warns):
    warnings = preview(case_of(regions=wall(insert))).warnings
    assert [warning.code for warning in warnings] == ["adiabatic-face"] * warns


def test_half_a_panel_cut_out_gives_half_the_heat_flow():
    whole = run(case_of(panel=panel(STRIP)))
    half = run(case_of(panel=panel(STRIP), regions=[{"cut_out": True, "x": [500, 1000], "y": [-50, 200]}]))
    assert half[FLOW] == pytest.approx(whole[FLOW] / 2, rel=1e-3)
    assert half.steady.psi is None


def test_under_fills_only_what_is_empty():
    regions = [*wall()[:2], box("steel", (100, 102), (0, 100)), box("foam", (0, 300), (0, 100), under=True)]
    assert amounts(case_of(regions=regions)) == pytest.approx({"steel": 200, "foam": 29800})


@pytest.mark.parametrize("way", ["across", "along"])
def test_a_homogenised_sheet_says_about_how_much_colder_a_strand_is(way):
    lattice = LATTICE | {"long_way_runs": way}
    core = {"material": "foam", "thickness": 50}
    uniform, strands = (
        run(
            case_of(
                panel=panel(STRIP | {"at": [100], "expanded_metal": lattice | {"model": model}}, width=200, core=core)
            )
        )
        for model in ("homogenised", "strands")
    )
    assert strands.warnings == ()
    assert strands.steady.psi == pytest.approx(uniform.steady.psi, rel=0.05)
    colder = uniform.steady.environments["inside"].colder_at_strands
    assert colder == pytest.approx(uniform[COLDEST] - strands[COLDEST], rel=0.5)


def test_a_foil_round_a_pipe_is_kept_and_is_no_tangent_contact():
    rings = [disc("outside", [0, 0], 300), disc("aluminium", [0, 0], 60.014), disc("stone", [0, 0], 60)]
    case = case_of(regions=[*rings, disc("inside", [0, 0], 30)])
    assert not preview(case).warnings
    assert amounts(case)["aluminium"] == pytest.approx(np.pi * 60.007 * 0.007, rel=1e-3)
