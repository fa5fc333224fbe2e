"""Round rods in any direction, parts that end on a cut plane, and screws and members at a side lap."""

import math

import numpy as np
import pytest
from builders import REFERENCES, STRIP, case_of, fixed, panel, slab

from coldbridge import CaseError, load_case, run
from coldbridge.analysis import preview
from coldbridge.errors import SolveError
from coldbridge.solving.on_mesh import building, true_rods

FLOW, COLDEST = "steady.environments.inside.heat_flow", "steady.environments.inside.min_surface_temperature"
Z = [0, 200]
RIBS = {"height": 30, "pitch": 100, "base_width": 40, "crest_width": 20}
LAP = {"kind": "side-lap", "gap": 2, "fold": 15, "material": "foam"}
LOOSE = {"heat_flow": 0.02, "temperature": 1}


def rod(start, end, diameter, **keys):
    fill = {} if "environment" in keys else {"material": "steel"}
    return {"rod": {"from": start, "to": end, "diameter": diameter}, **fill, **keys}


def wall(*inserts, **keys):
    return case_of(regions=slab(*inserts, material="foam", z=Z), **keys)


def mesh_of(case):
    return preview(case).geometry.mesh


def amount_of(case, material="steel"):
    """The area or volume in the mesh, in mm."""
    mesh = mesh_of(case)
    return mesh.measures[np.equal(mesh.materials, material)[mesh.parts]].sum() * 1000**mesh.dimension


def lapped(*members, width=200, **keys):
    return panel(*members, width=width, ribs=RIBS, joint=LAP, **keys)


def screws(*places):
    return [{"at": list(places), "material": "steel", "diameter": 6}]


@pytest.mark.parametrize("axis", range(3))
def test_a_rod_along_an_axis_is_the_extruded_circle(axis):
    start, end = (np.insert([40, 60], axis, along).tolist() for along in (90, 10))
    circle = {"material": "steel", "circle": {"centre": [40, 60], "diameter": 8}, "xyz"[axis]: [10, 90]}
    assert np.array_equal(mesh_of(wall(rod(start, end, 8))).centres, mesh_of(wall(circle)).centres)


def test_a_wall_that_is_turned_with_its_rod_gives_what_the_circle_gives():
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])

    def turned(region):
        (left, right), (low, high) = region.pop("x"), region.pop("y")
        corners = [[left, low], [right, low], [right, high], [left, high]]
        return region | {"polygon": (corners @ turn.T).tolist()}

    circle = {"material": "steel", "circle": {"centre": [80, 100], "diameter": 10}, "y": [10, 90]}
    upright = run(case_of(regions=slab(circle, z=Z), accuracy={"heat_flow": 1e-3}))
    inclined = rod(*([*(turn @ (80, y)).tolist(), 100] for y in (10, 90)), 10)
    results = run(case_of(regions=[*map(turned, slab(z=Z)), inclined], accuracy={"temperature": 0.2}))
    error = results.steady.error
    assert error.converged
    assert results[FLOW] == pytest.approx(upright[FLOW], rel=error.heat_flow)
    assert results[COLDEST] == pytest.approx(upright[COLDEST], abs=error.temperature)


@pytest.mark.parametrize(
    ("inserts", "length"),
    [
        ([rod([30, 20, 40], [150, 80, 80], 8)], 140),
        ([rod([30, 20, 20], [150, 80, 60], 8, repeat={"count": 2, "step": [0, 0, 70]})], 280),
        ([rod([0, 20, 40], [120, 80, 80], 8)], 140),  # cut off at a slant, through the middle of its end
        ([rod([30, 20, 0], [110, 80, 0], 8)], 50),
        ([rod([0, 10, 0], [0, 90, 0], 8)], 20),
        ([rod([20, 20, 100], [80, 65, 100], 8), rod([180, 20, 100], [120, 65, 100], 8)], 150),
    ],
    ids=["skew", "repeated", "trimmed", "halved", "quartered", "mirrored"],
)
def test_the_mesh_holds_the_volume_of_the_round_rod(inserts, length):
    case = wall(*inserts)
    assert amount_of(case) == pytest.approx(math.pi * 16 * length, rel=1e-3)
    assert mesh_of(case).bounds() == pytest.approx(np.array([[0, 0, 0], [0.2, 0.1, 0.2]]))


def test_thin_skins_stay_flat_where_a_rod_passes_through_them():
    skins = [{"material": "stone", "x": [0, 200], "y": y, "z": Z} for y in ([0, 0.5], [99.5, 100])]
    case = wall(*skins, rod([30, -15, 100], [160, 115, 100], 10))
    holes = 200 * 200 - amount_of(case, "stone")  # the two skins are 1 mm thick together
    assert holes == pytest.approx(math.pi * 25 * math.sqrt(2), rel=2e-3)


def test_an_inclined_pipe_loses_what_a_thick_tube_does():
    ends = [0, 0, 0], [60, 30, 20]
    regions = [rod(*ends, 60, environment="outside"), rod(*ends, 40, material="stone")]
    regions.append(rod(*ends, 20, environment="inside"))
    results = run(case_of(regions=regions, environments=fixed(20, 0)))
    assert results[FLOW] == pytest.approx(2 * math.pi * 0.07 * 20 / math.log(2), rel=results.steady.error.heat_flow)


def test_a_long_inclined_rod_belongs_to_chi_alone():
    results = run(wall(rod([10, 5, 100], [190, 95, 100], 6), bridge={"dimensions": "internal"}, accuracy=LOOSE))
    assert results.steady.chi == pytest.approx(results[FLOW] / 30 - 0.04 / (0.17 + 0.1 / 0.04), rel=1e-4)


def test_a_rod_that_is_listed_before_the_wall_is_reported():
    results = run(case_of(regions=[rod([30, 20, 40], [150, 80, 80], 8), *slab(z=Z)]))
    assert "hidden-region" in results.warning_codes


@pytest.mark.parametrize(
    ("region", "message"),
    [(rod([1, 2, 3], [1, 2, 3], 5), "same point"), (rod([1, 2, 3], [4, 5, 6], 5, z=Z), "together with rod")],
)
def test_a_rod_that_makes_no_sense_is_refused(region, message):
    with pytest.raises(CaseError, match=message):
        wall(region)


def test_a_sheet_that_ends_on_cut_planes_is_the_trimmed_polygon():
    sheet = {"material": "steel", "sheet": {"path": [[0, 12.5], [100, 87.5]], "thickness": 4}}
    polygon = {"material": "steel", "polygon": [[0, 10], [100, 85], [100, 90], [0, 15]]}
    trimmed, drawn = (run(case_of(regions=slab(part, width=100))) for part in (sheet, polygon))
    assert trimmed.warnings == ()
    assert trimmed[FLOW] == pytest.approx(drawn[FLOW], rel=1e-6)


def test_an_end_on_a_face_with_air_beyond_it_stays_square():
    sheet = {"material": "steel", "sheet": {"path": [[50, 0], [90, 30]], "thickness": 10}}
    assert 1000 * mesh_of(case_of(regions=slab(sheet))).bounds()[0, 1] == pytest.approx(-4)


@pytest.mark.parametrize("places", [[[0, 100]], [[200, 100]], [[0, 100], [200, 100]]])
def test_a_screw_in_a_side_lap_is_whole(places):
    case = case_of(panel=lapped(length=200, fastener=[screws(*places)[0] | {"material": "stone"}]))
    assert case.panel.fastener_count == 1
    assert amount_of(case, "stone") == pytest.approx(math.pi * 9 * 131.5, rel=1e-3)


@pytest.mark.parametrize("x", [0, 100])
def test_a_member_under_a_rib_is_the_same_strip_drawn_as_a_region(x):
    member = run(case_of(panel=lapped(STRIP | {"at": [x]}, width=1000)))
    drawn = run(
        case_of(panel=lapped(width=1000), regions=[{"material": "steel", "x": [x - 0.25, x + 0.25], "y": [0.5, 100.5]}])
    )
    assert "member-under-rib" in member.warning_codes
    assert member[FLOW] == pytest.approx(drawn[FLOW], rel=member.steady.error.heat_flow)


def test_a_screw_beside_a_probe_is_round():
    ribbed = panel(width=200, length=200, ribs=RIBS, fastener=screws([100, 100]))
    assert preview(case_of(panel=ribbed, probes={"far": [130, 50, 100]})).geometry.rods
    assert not preview(case_of(panel=ribbed, probes={"near": [104, 50, 100]})).geometry.rods


def test_a_screw_that_cannot_be_round_beside_a_probe_is_reported(monkeypatch):
    generate = building.generate_mesh

    def only_squares(regions, *others):
        if any(len(region.arcs) for region in regions):
            raise SolveError("meshing failed")
        return generate(regions, *others)

    monkeypatch.setattr(building, "generate_mesh", only_squares)
    ribbed = panel(width=200, length=200, ribs=RIBS, fastener=screws([100, 100]))
    meshed = preview(case_of(panel=ribbed, probes={"near": [104, 50, 100]})).geometry
    assert [warning.code for warning in meshed.warnings] == ["square-screw"]


def test_square_bars_that_must_stay_name_a_cure(monkeypatch):
    def fail(*_, **__):
        raise SolveError("meshing failed")

    monkeypatch.setattr(true_rods, "mesh_body", fail)
    results = run(load_case(REFERENCES / "parts" / "rods-crossed.toml").with_values({"accuracy.temperature": 0.1}))
    assert "model a smaller piece" in results.steady.error.not_converged[0].reason


@pytest.mark.parametrize(
    "parts",
    [
        {"fastener": screws(*([1, z] for z in range(6000)))},
        {"support": [{"shape": "solid", "at": list(range(6000)), "material": "stone", "depth": 9, "flange_width": 1}]},
    ],
)
def test_thousands_of_screws_or_supports_are_refused(parts):
    with pytest.raises(CaseError, match=r"6,000 \w+ are past the limit"):
        case_of(panel=panel(length=6000, **parts))
