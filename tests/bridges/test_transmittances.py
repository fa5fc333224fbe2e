"""ψ and χ of details, with no arithmetic by the user."""

import numpy as np
import pytest
from builders import AIRS, ROOT, case_of, layers, slab
from shapes import box, moved

from coldbridge import load_case, run

EXTERNAL, INTERNAL = {"dimensions": "external"}, {"dimensions": "internal"}
U_FOAM = 1 / (0.17 + 2.5)


def corner(*inserts):
    return [
        box("outside", (-50, 1300), (-50, 1300)),
        box("foam", (0, 1300), (0, 1300)),
        box("inside", (100, 1300), (100, 1300)),
        *inserts,
    ]


@pytest.mark.parametrize("seed", range(12))
def test_a_model_with_no_bridge_has_no_psi_and_no_cold_bridge(seed):
    random = np.random.default_rng(seed)
    airs = {
        name: {"temperature": random.uniform(-30, 40), "surface_resistance": random.uniform(0.03, 0.3)} for name in AIRS
    }
    if seed % 2:
        airs["outside"]["sun"] = {"absorptance": 0.8, "irradiance": random.uniform(50, 900)}
    film = {"surface_resistance": random.uniform(0.05, 0.25)} if seed % 3 else {}
    joint, depth = random.uniform(10, 150), random.uniform(160, 300)
    regions = [box("inside", (0, 900), (-20, 0), **film), box("outside", (0, 900), (depth, depth + 20))]
    regions += [box("stone", (0, 900), (0, joint)), box("foam", (0, 900), (joint, depth))]
    results = run(
        case_of(
            regions=moved(regions, random.uniform(0, 360)), environments=airs, bridge=(EXTERNAL, INTERNAL)[seed % 2]
        )
    )
    assert results.steady.psi == pytest.approx(0, abs=1e-6)
    assert "cold-bridge" not in [flag.kind for flag in results.flags]
    assert all(
        0 <= face.temperature_factor <= 1 for face in results.steady.environments.values() if face.temperature_factor
    )


def test_a_turned_corner_has_both_conventions():
    results = run(case_of(regions=moved(corner(), 33, -1), bridge=EXTERNAL))
    bridge = results.steady.bridge
    assert [(element.u_value, element.length) for element in bridge.flanking] == [pytest.approx((U_FOAM, 1300))] * 2
    assert bridge.psi_by_other_dimensions - results.steady.psi == pytest.approx(0.2 * U_FOAM)
    assert results.warnings == ()


@pytest.mark.parametrize(("dimensions", "length"), [("internal", 2.4), ("overall-internal", 2.6), ("external", 2.6)])
def test_overall_internal_dimensions_run_through_a_partition(dimensions, length):
    regions = [box("inside", (0, 2600), (-1200, 0)), box("outside", (0, 2600), (100, 150))]
    regions += [box("foam", (0, 2600), (0, 100)), box("stone", (1200, 1400), (-1200, 0))]
    results = run(case_of(regions=regions, bridge={"dimensions": dimensions}))
    assert results.steady.psi == pytest.approx(results.steady.bridge.coupling - length * U_FOAM)
    assert results.warnings == ()


def test_overall_internal_dimensions_end_at_the_inner_corner():
    steady = run(case_of(regions=corner(), bridge={"dimensions": "overall-internal"})).steady
    assert steady.psi == pytest.approx(steady.bridge.coupling - 2.4 * U_FOAM)


def test_the_elements_are_found_in_a_mesh_file(tmp_path):
    case = case_of(regions=corner(), bridge=EXTERNAL)
    run(case).write(tmp_path, save_mesh=True)
    results = run(case.with_values({"regions": None, "mesh": {"file": str(tmp_path / "mesh.msh")}}))
    assert results.steady.psi == pytest.approx(results.steady.bridge.coupling - 2.6 * U_FOAM)
    assert results.warnings == ()


def test_half_a_column_at_a_cut_plane_is_the_bridge_and_no_element():
    whole = run(
        case_of(regions=slab(box("stone", (1100, 1300), (0, 100)), material="foam", width=2400), bridge=EXTERNAL)
    )
    half = run(
        case_of(regions=slab(box("stone", (1100, 1200), (0, 100)), material="foam", width=1200), bridge=EXTERNAL)
    )
    assert half.steady.psi == pytest.approx(whole.steady.psi / 2, abs=1e-3)
    assert len(whole.flags) == len(half.flags) == 1


def test_the_studs_of_a_wall_belong_to_its_flanking_element():
    studs = [box("stone", (x - 20, x + 20), (0, 100)) for x in (700, 1100)]
    results = run(case_of(regions=corner(*studs, *moved(studs, -90, -1)), bridge=EXTERNAL))
    one = run(case_of(regions=slab(box("stone", (180, 220), (0, 100)), material="foam", width=400)))
    assert [element.u_value for element in results.steady.bridge.flanking] == pytest.approx(
        [one.steady.u_value] * 2, rel=1e-3
    )


def test_a_window_is_solved_alone():
    case = load_case(ROOT / "cases" / "window-jamb.toml")
    results = run(case)
    regions = [box("inside", (0, 350), (200, 275)), box("outside", (0, 350), (275, 400))]
    regions += [box("softwood", (0, 115), (240, 320)), box("glazing", (100, 350), (258, 294))]
    alone = run(case.with_values({"regions": regions, "bridge": None, "checks": None}))
    window = next(element for element in results.steady.bridge.flanking if "window" in element.name)
    assert window.conductance == pytest.approx(alone.steady.coupling["inside"]["outside"], rel=1e-3)
    assert sorted(element.length for element in results.steady.bridge.flanking) == [350, 1200]


def test_chi_of_a_rod_beside_a_stud_leaves_the_stud_out():
    z = [0, 600]
    stud = {"material": "stone", "x": [280, 320], "y": [0, 100], "z": z}
    rod = {"material": "stone", "x": [100, 130], "y": [0, 100], "z": [280, 320]}
    cases = [
        case_of(regions=slab(*parts, material="foam", width=600, z=z), bridge=EXTERNAL)
        for parts in ([stud, rod], [stud])
    ]
    with_it, without = map(run, cases)
    difference = with_it.steady.bridge.coupling - without.steady.bridge.coupling
    assert with_it.steady.chi == pytest.approx(difference, abs=with_it.steady.error.chi + without.steady.error.chi)
    assert without.steady.chi == pytest.approx(0, abs=without.steady.error.chi)
    slice_of_it = run(cases[0].with_values({"bridge.length": 600}))
    assert slice_of_it.steady.psi == pytest.approx(with_it.steady.bridge.coupling / 0.6 - 0.6 * U_FOAM, abs=1e-3)


def test_a_corner_that_is_only_extruded_has_no_chi():
    results = run(case_of(regions=[region | {"z": [0, 500]} for region in corner()], bridge=INTERNAL))
    assert results.steady.chi == pytest.approx(0, abs=results.steady.error.chi)


def test_each_pair_of_three_airs_has_its_psi():
    regions = [box("inside", (-1200, 0), (100, 1300)), {"environment": "cellar", "x": [-1200, 0], "y": [-1200, 0]}]
    regions += [
        box("outside", (100, 150), (-1200, 1300)),
        box("foam", (0, 100), (-1200, 1300)),
        box("foam", (-1200, 0), (0, 100)),
    ]
    results = run(
        case_of(regions=regions, environments=AIRS | {"cellar": AIRS["inside"] | {"temperature": 5}}, bridge=INTERNAL)
    )
    coupling, psi = results.steady.coupling, results.steady.bridge.psi_by_pair
    for warmer, colder, u_value in (
        ("inside", "outside", U_FOAM),
        ("cellar", "outside", U_FOAM),
        ("inside", "cellar", 1 / 2.76),
    ):
        assert psi[warmer][colder] == pytest.approx(coupling[warmer][colder] - 1.2 * u_value)


def test_a_model_that_shows_no_flanking_element_asks_for_them():
    rings = [{"environment": "outside", "x": [-99, 99], "y": [-99, 99]}]
    rings += [
        {"material": "foam", "circle": {"centre": [0, 0], "diameter": 100}},
        {"environment": "inside", "circle": {"centre": [0, 0], "diameter": 50}},
    ]
    results = run(case_of(regions=rings, bridge=EXTERNAL))
    assert (results.steady.psi, results.steady.bridge.accounted) == (None, False)
    assert results.warning_codes == ("bridge-not-accounted",)
    assert "flanking = [" in results.warnings[0]


def test_a_listed_element_that_the_model_does_not_show():
    def results(thickness):
        element = {"name": "wall", "layers": layers(("stone", thickness)), "length": 200}
        return run(case_of(regions=slab(), bridge=INTERNAL | {"flanking": [element]}))

    assert results(100).warnings == ()
    too_thick = results(330)
    assert too_thick.warning_codes == ("flanking-u-value-differs",)
    assert all(fact in too_thick.warnings[0] for fact in ("U = 2 W/(m²·K)", "U = 3.7"))


def test_the_range_of_psi_follows_the_tolerance_of_the_studs_too():
    studs = [box("stone", (x - 20, x + 20), (0, 100)) for x in (600, 1100)]
    case = case_of(regions=corner(*studs, *moved(studs, -90, -1)), bridge=EXTERNAL, accuracy={"heat_flow": 1e-4})
    conductivity = case.materials["foam"].conductivity
    steady = run(case.with_values({"materials.foam.conductivity_tolerance": 5})).steady
    changed = run(case.with_values({"materials.foam.conductivity": 1.05 * conductivity})).steady
    assert steady.ranges.psi[1] - steady.psi == pytest.approx(abs(changed.psi - steady.psi), rel=0.1)


@pytest.mark.parametrize(("lining", "codes"), [("stone", ("cut-too-near",) * 2), ("foam", ())])
def test_a_near_cut_plane_is_reported_if_a_lining_carries_the_bridge_to_it(lining, codes):
    parts = box(lining, (0, 240), (0, 40)), box("stone", (100, 140), (0, 100))
    assert run(case_of(regions=slab(*parts, material="foam", width=240), bridge=EXTERNAL)).warning_codes == codes


def test_lengths_that_do_not_fit_are_reported():
    regions = slab(box("stone", (100, 140), (0, 100)), material="foam", width=240)
    element = {"name": "wall", "layers": layers(("foam", 100)), "length": 400}
    results = run(case_of(regions=regions, bridge=EXTERNAL | {"flanking": [element]}))
    assert results.warning_codes == ("flanking-lengths-differ",)
    assert all(fact in results.warnings[-1] for fact in ("400 mm", "240 mm"))
