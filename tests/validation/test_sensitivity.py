"""Sensitivities and ranges, against differences between whole runs; declared values and the bow, by hand."""

import math

import pytest
from builders import AIRS, LATTICE, ROOT, STRIP, case_of, layers, panel

import coldbridge

TABLE = {"conductivity": {"temperatures": [-10, 20], "values": [0.03, 0.05]}}
RIBS = {"height": 30, "pitch": 200, "base_width": 60, "crest_width": 20}
SCREW = {"at": [[100, 0]], "material": "steel", "diameter": 6}
RADIATING = AIRS | {"inside": {"temperature": 20, "surface_resistance": 0.4, "emissivity": 0.9}}
CASES = {
    "layers": case_of(layers=layers(("steel", 1), ("foam", 50), ("stone", 200))),
    "layers with a table": case_of(
        layers=layers(("steel", 1), ("foam", 50)), materials={"foam": TABLE}, environments=RADIATING
    ),
    "strip": case_of(panel=panel(STRIP)),
    "lattice": case_of(panel=panel(STRIP | {"expanded_metal": LATTICE})),
    "contacts": case_of(panel=panel(STRIP), contacts=[{"between": ["steel", "foam"], "resistance": 0.1}]),
    "nonlinear": case_of(panel=panel(STRIP), materials={"foam": TABLE}, environments=RADIATING),
    "screw": case_of(panel=panel(width=200, length=100, fastener=[SCREW], ribs=RIBS)),
}


def scaled(case, kind, name, factor):
    if kind == "films":
        resistance = case.environments[name].surface_resistance
        return case.with_values({f"environments.{name}.surface_resistance": resistance / factor})
    if kind == "contacts":
        return case.with_values({"contacts.0.resistance": case.contacts[0].resistance / factor})
    own = case.material(name).conductivity
    if isinstance(own, float):
        return case.with_values({f"materials.{name}.conductivity": factor * own})
    return case.with_values({f"materials.{name}.conductivity.values": [factor * value for value in own.values]})


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_against_central_differences(case):
    case = case if case.layers else case.with_values({"accuracy.estimate": False})
    found = coldbridge.run(case).steady.sensitivity
    factors = [
        ("materials", "steel"),
        ("materials", "foam"),
        ("films", "inside"),
        *[("contacts", "")] * len(case.contacts),
    ]
    for kind, name in factors:
        more, less = (coldbridge.run(scaled(case, kind, name, math.exp(step))).steady for step in (0.02, -0.02))
        shares, kelvins = (getattr(own, kind) for own in (found, found.coldest_point))
        warmer = (
            more.environments["inside"].min_surface_temperature - less.environments["inside"].min_surface_temperature
        )
        assert (shares[name] if name else shares) == pytest.approx(
            math.log(more.u_value / less.u_value) / 0.04, abs=2e-3
        )
        assert (kelvins[name] if name else kelvins) == pytest.approx(warmer / 0.04, rel=0.02, abs=0.01)


@pytest.mark.parametrize(("name", "materials"), [("solid-strip", ("steel", "eps")), ("wall-corner", ("brick", "eps"))])
def test_ranges_reach_the_corners_of_the_tolerances(name, materials):
    case = coldbridge.load_case(ROOT / f"cases/{name}.toml").with_values({"accuracy.heat_flow": 1e-4})
    one, other = materials
    case = case.with_values({f"materials.{own}.conductivity": case.material(own).conductivity for own in materials})
    ranges = coldbridge.run(
        case.with_values({f"materials.{own}.conductivity_tolerance": 4 for own in (one, other)})
    ).steady.ranges
    corners = [
        coldbridge.run(scaled(scaled(case, "materials", one, first), "materials", other, second)).steady
        for first in (0.96, 1.04)
        for second in (0.96, 1.04)
    ]
    for ends, values in (
        (ranges.psi, [own.psi for own in corners]),
        (ranges.min_surface_temperature, [own.environments["inside"].min_surface_temperature for own in corners]),
    ):
        assert ends == pytest.approx((min(values), max(values)), abs=0.05 * (max(values) - min(values)))


def test_declared_values_of_a_panel_whose_gap_is_a_known_bridge():
    """Between fixed faces, with skins that do not fold, a filled gap conducts beside the core."""
    skin = {"material": "foam", "thickness": 1}
    airs = {name: own | {"surface_resistance": 0} for name, own in AIRS.items()}
    built = panel(skin=skin, width=1200, joint={"gap": 10, "fold": 1, "material": "stone"})
    declared = coldbridge.run(case_of(panel=built, environments=airs)).declared
    nominal, psi = 0.04 / 0.102, 0.01 * 0.96 / 0.102
    figures = declared.nominal_u_value, declared.joint_psi, declared.design_u_value, declared.joint_factor
    assert figures == pytest.approx((nominal, psi, nominal + psi / 1.2, psi / nominal))


def test_the_worst_bow_of_a_transient_with_unlike_skins():
    skins = {
        "inner_skin": {"material": "steel", "thickness": 1},
        "outer_skin": {"material": "aluminium", "thickness": 1},
    }
    airs = {
        "inside": {"temperature": 25, "surface_resistance": 0},
        "outside": {"temperature": {"times": [0, 3600, 7200], "values": [25, 80, 0]}, "surface_resistance": 0},
    }
    built = {"width": 100, "core": {"material": "pir", "thickness": 99}, "span": 4000, **skins}
    case = coldbridge.Case(panel=built, environments=airs, transient={"initial_temperature": 25, "duration": 7200})
    bow = coldbridge.run(case).transient.bow
    assert (bow.greatest, bow.time) == pytest.approx(((2.3e-5 * 60 - 1.2e-5 * 5) * 4000**2 / 800, 3600))


def test_a_tolerance_may_be_added_to_a_material_of_the_library():
    wall = {"layers": layers(("pir", 100)), "environments": AIRS}
    results = coldbridge.run(coldbridge.Case(**wall, materials={"pir": {"conductivity_tolerance": 10}}))
    u_value = 1 / (0.17 + 0.1 / 0.023)
    assert results.steady.ranges.u_value == pytest.approx(
        [u_value * (1 + own * (1 - 0.17 * u_value)) for own in (-0.1, 0.1)], rel=1e-4
    )
    assert (results.materials["pir"].origin, results.materials["pir"].density > 0) == ("library, typical value", True)
    with pytest.raises(coldbridge.CaseError, match="needs one of conductivity"):
        coldbridge.Case(**wall, materials={"pyr": {"conductivity_tolerance": 10}})
