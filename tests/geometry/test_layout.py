"""Untidy geometry gives the tidy answer, or a report with position and size."""

import numpy as np
import pytest
from builders import AIRS, LATTICE, STRIP, case_of, panel, slab

from coldbridge import CaseError, run
from coldbridge.analysis import preview

BAR = [[80, 0], [120, 0], [120, 100], [80, 100]]


def resistance(*inserts, **keys):
    results = run(case_of(regions=slab(*inserts, material="foam", **keys)))
    assert results["warnings"] == []
    return results["steady.resistance"]


def amounts(case):
    """mm² or mm³ of each material in the mesh."""
    mesh = preview(case).geometry.mesh
    names = np.array(mesh.materials)[mesh.parts]
    return {name: mesh.measures[names == name].sum() * 1000**mesh.dimension for name in mesh.materials}


@pytest.mark.parametrize(
    "inserts",
    [
        [{"polygon": BAR[::-1]}],
        [{"polygon": [*BAR[:2], BAR[1], [120, 30], *BAR[2:], BAR[0]]}],
        [{"x": [120, 80], "y": [100, 0]}],
        [{"x": [80, 120], "y": [0.008, 99.995]}],
        [{"polygon": [[80, 0.004], [120, -0.003], [120, 100], [80, 100.006]]}],
        [{"polygon": BAR[:3]}, {"polygon": [[80, 0.005], [100, 50.004], [119.996, 100], [80, 100]]}],
        [{"x": [80, 100], "y": [0, 100], "repeat": {"count": 2, "step": [20, 0]}}],
        [{"sheet": {"path": [[100, 0], [100, 40], [100, 40], [100, 100]], "thickness": 40}}],
    ],
)
def test_spellings_of_one_bar(inserts):
    clean = resistance({"material": "steel", "polygon": BAR})
    assert resistance(*({"material": "steel", **each} for each in inserts)) == pytest.approx(clean, rel=5e-4)


def test_later_regions_win():
    bar, patch = {"material": "steel", "polygon": BAR}, {"material": "stone", "x": [0, 100], "y": [0, 50]}
    assert amounts(case_of(regions=slab(bar, patch, material="foam"))) == pytest.approx(
        {"foam": 12000, "steel": 3000, "stone": 5000}
    )


@pytest.mark.parametrize("axis", "xyz")
def test_a_cylinder_lies_along_its_range_and_keeps_its_volume(axis):
    rod = {"material": "steel", "circle": {"centre": [30, 60], "diameter": 10}, axis: [10, 90]}
    case = case_of(regions=slab(rod, z=[0, 100]))
    assert amounts(case)["steel"] == pytest.approx(np.pi * 25 * 80, rel=1e-5)
    mesh = preview(case).geometry.mesh
    centre = 1000 * mesh.bounds(np.flatnonzero(mesh.parts == mesh.materials.index("steel"))).mean(axis=0)
    assert centre == pytest.approx(np.insert([30, 60], "xyz".index(axis), 50))


def test_tetrahedra_agree_with_prisms():
    """A crossing rod of the wall's own material changes nothing but the kind of mesh."""
    rod = {"material": "stone", "circle": {"centre": [50, 50], "diameter": 30}, "y": [0, 100]}
    crossing = {"material": "foam", "circle": {"centre": [15, 30], "diameter": 20}, "z": [0, 100]}
    coarse = {"temperature": 0.3}
    prisms, tetrahedra = (
        run(case_of(regions=slab(*each, material="foam", width=100, z=[0, 100]), accuracy=coarse))
        for each in ([rod], [rod, crossing])
    )
    assert [each["steady.mesh.cell_type"] for each in (prisms, tetrahedra)] == ["prism", "tetrahedron"]
    assert tetrahedra["steady.u_value"] == pytest.approx(
        prisms["steady.u_value"], rel=tetrahedra["steady.error.heat_flow"]
    )


def hollow(**third):
    walls = [([0, 200], [0, 30]), ([0, 200], [70, 100]), ([0, 50], [0, 100]), ([110, 200], [0, 100])]
    return slab(z=third.get("z"))[:2] + [{"material": "stone", "x": x, "y": y, **third} for x, y in walls]


@pytest.mark.parametrize(
    ("regions", "code", "facts"),
    [
        (hollow(), "enclosed-void", ["(80, 50) mm", "60 × 40 mm"]),
        (
            hollow(z=[0, 50])
            + [{"material": "stone", "x": [0, 200], "y": [0, 100], "z": z} for z in ([0, 5], [45, 50])],
            "enclosed-void",
            ["(80, 50, 25) mm", "60 × 40 × 40 mm"],
        ),
        (
            slab({"material": "steel", "x": [10, 30], "y": [-50, -40]}),
            "loose-part",
            ["steel", "(20, -45) mm", "20 × 10 mm"],
        ),
        (
            [*hollow()[:2], *({"material": "stone", "x": [0, 200], "y": y} for y in ([0, 50], [50.1, 100]))],
            "narrow-gap",
            [],
        ),
        (
            slab({"environment": "inside", "x": [0, 9], "y": [-90, -80], "surface_resistance": 1}),
            "unused-air-region",
            ["regions.3"],
        ),
    ],
)
def test_warnings(regions, code, facts):
    warnings = preview(case_of(regions=regions)).warnings
    assert any(warning.code == code and all(fact in warning for fact in facts) for warning in warnings)


def test_a_hidden_region_is_reported():
    warnings = preview(case_of(regions=[{"material": "stone", "x": [5, 9], "y": [5, 9]}, *slab()])).warnings
    assert ("hidden-region", "regions.0") in [(warning.code, warning.key) for warning in warnings]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"regions": slab({"material": "steel", "x": [300, 310], "y": [0, 20]})},
            r"steel at \(305, 10\) mm, 10 × 20 mm in size, touches nothing",
        ),
        (
            {"regions": [slab()[0], slab()[1] | {"y": [101, 111]}, slab()[2]]},
            r'"outside" at \(100, 106\) mm, 200 × 10 mm in size, touches no solid',
        ),
        ({"regions": slab(), "environments": AIRS | {"attic": AIRS["inside"]}}, "environments.attic: touches no solid"),
        (
            {"regions": slab({"material": "steel", "polygon": [[0, 0], [9, 9], [9, 0], [0, 9]]})},
            r"crosses itself at \(4.5, 4.5\)",
        ),
        ({"regions": slab({"material": "steel", "polygon": [[0, 0], [5, 5], [9, 9]]})}, "encloses no area"),
        ({"regions": slab({"material": "steel", "x": [5, 5.00002], "y": [0, 100]})}, "too thin to mesh"),
        ({"regions": slab({"material": "steel", "x": [5, 9], "y": [0, 9], "z": [0, 9]})}, "is 3D in a 2D model"),
        ({"regions": [slab()[2], slab()[0] | {"y": [-9, 200]}]}, "cover every material"),
        ({"regions": slab(), "probes": {"p": [50, 103]}}, "probes.p: .* 3 mm outside"),
        ({"panel": panel(STRIP | {"at": [1200]})}, "within the width"),
        ({"panel": panel(STRIP | {"liner": {"material": "foam", "thickness": 50, "width": 9}})}, "leaves no height"),
        ({"panel": panel(STRIP | {"expanded_metal": LATTICE | {"model": "strands"}}, length=2000)}, "past the limit"),
        (
            {
                "regions": slab(
                    {"material": "steel", "x": [0, 1], "y": [0, 1], "repeat": [{"count": 999, "step": [2, 0]}] * 2}
                )
            },
            "past the limit",
        ),
    ],
)
def test_errors(keys, words):
    with pytest.raises(CaseError, match=words):
        run(case_of(**keys))


@pytest.mark.parametrize(
    ("shape", "area"), [("strip", 200), ("i-beam", 352), ("channel", 352), ("z", 352), ("box", 544)]
)
def test_member_areas(shape, area):
    member = STRIP | {"shape": shape, "thickness": 2, "flange_width": 40}
    assert amounts(case_of(panel=panel(member)))["steel"] == pytest.approx(1000 + area)


def test_liners_joints_skins_and_ribs_have_their_areas():
    liner = {"material": "stone", "thickness": 10, "width": 50, "side": "outer"}
    core = {"material": "foam", "thickness": 100, "lamella_width": 250}
    lined = panel(
        STRIP | {"at": "every-joint", "liner": liner}, core=core, outer_skin={"material": "steel", "thickness": 0.3}
    )
    assert amounts(case_of(panel=lined)) == pytest.approx(
        {"steel": 800 + 3 * 45, "stone": 1500, "foam": 100_000 - 1635}
    )
    joint = {"gap": 4, "fold": 20, "seal": {"material": "stone", "depth": 10}}
    found = amounts(case_of(panel=panel(joint=joint)))
    assert [found[name] for name in ("steel", "stone", "air")] == pytest.approx([996 + 4 * 19.5 * 0.5, 80, 4 * 81])
    found = amounts(case_of(panel=panel(ribs={"height": 40, "pitch": 250, "base_width": 80, "crest_width": 20})))
    assert (found["foam"], found["steel"]) == pytest.approx((100_000 + 4 * 2000, 1000 + 0.5 * 4 * (100 - 60)))


def test_a_joint_has_its_own_psi_and_its_gap_counts_whole():
    joint = {"gap": 6, "fold": 45}
    both, alone = (run(case_of(panel=panel(*members, joint=joint)))["steady"] for members in ([STRIP], []))
    assert both["joint"]["psi"] == pytest.approx(alone["psi"], abs=alone["error"]["psi"])
    assert both["psi"] == pytest.approx(alone["psi"] + run(case_of(panel=panel(STRIP)))["steady.psi"], rel=2e-3)
    assert [(each["depth"], each["breadth"]) for each in alone["cavities"]] == [pytest.approx((101, 6))] * 2


@pytest.mark.parametrize("shape", ["strip", "i-beam"])
def test_a_long_panel_is_its_section(shape):
    member = STRIP | {"shape": shape, "flange_width": 60, "expanded_metal": LATTICE}
    flat, long = (run(case_of(panel=panel(member, **length))) for length in ({}, {"length": 300}))
    assert long["steady.psi"] == pytest.approx(
        flat["steady.psi"], abs=long["steady.error.psi"] + flat["steady.error.psi"]
    )
    across, along = flat["materials.expanded steel web.relative_conductance"].values()
    assert long["materials.expanded steel web.conductivity"][1:] == pytest.approx([50 * across, 50 * along])


def test_regions_are_painted_over_a_panel():
    painted = case_of(panel=panel(), regions=[{"material": "steel", "x": [499.75, 500.25], "y": [0, 101]}])
    assert run(painted)["steady.psi"] == pytest.approx(run(case_of(panel=panel(STRIP)))["steady.psi"], rel=1e-3)


def test_the_mistakes_in_a_panel_come_together():
    members = STRIP | {"at": [1500]}, STRIP | {"shape": "z", "thickness": 60, "flange_width": 70}
    with pytest.raises(CaseError) as caught:
        run(case_of(panel=panel(*members, joint={"gap": 2, "fold": 80})))
    keys = ["panel.reinforcement.0.at", "panel.reinforcement.1.thickness", "panel.joint.fold"]
    assert [problem.key for problem in caught.value.problems] == keys
