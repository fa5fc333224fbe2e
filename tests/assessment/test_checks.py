"""Each code's own conditions and rows, against hand calculation."""

import numpy as np
import pytest
from builders import AIRS, REFERENCES, ROOT, STRIP, case_of, fixed, layers, panel, slab

from coldbridge import CaseError, load_case, run
from coldbridge.output.summary import summarise
from coldbridge.studies.conditions import read_condition
from coldbridge.studies.sweep.rows import checks_status

DBN, DIN, ISO = {"code": "dbn-v.2.6-31", "zone": "I", "use": "dwelling"}, {"code": "din-4108-2"}, {"code": "iso-13788"}
MONTHS = [-5, -4, 1, 9, 15, 18, 20, 19, 14, 8, 2, -3]
STONE = {"layers": layers(("stone", 500))}


def airs(outdoor, **outside):
    return {
        "inside": {"temperature": 20, "surface_resistance": 0.13, "relative_humidity": 50},
        "outside": {"temperature": outdoor, "surface_resistance": 0.04, **outside},
    }


def row(results, quantity):
    (only,) = (check for check in results.checks if check.quantity == quantity)
    return only


def reference(name, **changes):
    return load_case(REFERENCES / "checks" / f"{name}.toml").with_values(changes)


def saturation(temperature):
    return 610.5 * np.exp(17.269 * temperature / (237.3 + temperature))


@pytest.mark.parametrize("geometry", [STONE, {"regions": slab(depth=500)}])
@pytest.mark.parametrize(
    ("zone", "outdoor", "design"),
    [
        ("I", {"months": MONTHS}, -22),
        ("II", 30, -19),
        ("I", -30, -30),
        ("I", {"times": [0, 9], "values": [0, -28]}, -28),
    ],
)
def test_dbn_takes_the_colder_of_the_zone_and_the_case(geometry, zone, outdoor, design):
    results = run(case_of(**geometry, environments=airs(outdoor), checks=[DBN | {"zone": zone}]))
    drop, surface = (20 - design) * 0.13 / 0.67, row(results, "surface_temperature")
    assert (surface.value, row(results, "temperature_difference").value) == pytest.approx((20 - drop, drop))
    assert surface.temperatures == {"inside": 20, "outside": design}
    assert ("†" in surface.conditions) == bool(surface.temperatures_from_memory) == (zone == "II")


def test_dbn_solves_a_conductivity_that_varies_at_the_design_temperature():
    """With λ = 1 + θ/100, the flux is the difference of θ + θ²/200 over the thickness."""
    stone = {"conductivity": {"temperatures": [-50, 50], "values": [0.5, 1.5]}}
    environments = airs(10, surface_resistance=0)
    results = run(case_of(regions=slab(depth=500), materials={"stone": stone}, environments=environments, checks=[DBN]))
    surface = max(np.roots([1 / 200, 1 + 0.5 / 0.13, 22 - 22**2 / 200 - 20 * 0.5 / 0.13]))
    assert row(results, "surface_temperature").value == pytest.approx(surface, abs=0.02)


def test_dbn_judges_the_surface_of_a_junction_and_says_that_it_has_no_r():
    results = run(reference("check-din-cellar", checks=[DBN], **{"environments.inside.relative_humidity": 55}))
    assert [check.quantity for check in results.checks] == ["surface_temperature"]
    assert "resistance" in [omission.part for omission in results.unjudged]


def panel_with_a_pipe(environments, *checks):
    pipe = {"environment": "pipe", "x": [480, 520], "y": [60, 80], "cut_out": True}
    environments = environments | {"pipe": {"temperature": 5, "surface_resistance": 0.1}}
    return case_of(panel=panel(), regions=[pipe], environments=environments, checks=checks)


def test_dbn_leaves_out_the_r_of_a_panel_with_a_third_air():
    results = run(panel_with_a_pipe(airs(-22), DBN))
    assert [check.quantity for check in results.checks] == ["surface_temperature"]
    assert "resistance" in [omission.part for omission in results.unjudged]
    assert results.checks_not_judged is None


@pytest.mark.parametrize("others", [[], [DIN]], ids=["alone", "beside one that passes"])
def test_a_check_that_judges_nothing_has_not_passed(others):
    case = panel_with_a_pipe(AIRS, DBN, *others)  # without a humidity, the dew point is not judged either
    case = case.with_values({"regions.0.y": [90, 95], "environments.pipe.temperature": -10})
    results = run(case)
    assert not results.flags
    assert all(check.passed for check in results.checks)
    assert results.checks_not_judged == (0,)
    assert not results.passed
    assert checks_status(results) == "not judged"
    verdict = summarise(results).verdict
    assert (verdict.tone, verdict.headline) == ("caution", "1 check not judged")
    assert not any(read_condition(text, case, "--until").holds(results) for text in ("checks", "checks.0"))
    assert not others or read_condition("checks.1", case, "--until").holds(results)


@pytest.mark.parametrize(("inside", "outside", "cellar"), [(24, 30, 15), (18, -25, 3)])
def test_din_ignores_the_temperatures_of_the_case_and_spares_the_cellar(inside, outside, cellar):
    names = {"inside": inside, "outside": outside, "cellar": cellar}
    changes = {f"environments.{name}.temperature": value for name, value in names.items()}
    results = run(reference("check-din-cellar", **changes, **{"environments.cellar.kind": "room"}))
    factor = row(results, "temperature_factor")
    assert factor.value == pytest.approx(0.7625, abs=0.005)
    assert (factor.temperatures["cellar"], factor.temperatures_from_memory) == (10, ("cellar",))
    assert (results.unjudged[0].part, results.unjudged[0].environments) == ("not-heated", ("cellar",))


def test_a_window_meets_the_prescribed_airs_too():
    case = load_case(ROOT / "cases" / "window-jamb.toml")
    colder = case.with_values({"environments.inside.temperature": 26, "environments.outside.temperature": -25})
    assert run(colder).checks[0].value == pytest.approx(run(case).checks[0].value, abs=1e-3)


@pytest.mark.parametrize(
    ("element", "kind", "limit"), [("wall", "outdoor", 1.2), ("floor", "outdoor", 1.75), ("floor", "other", 0.9)]
)
def test_din_sets_the_least_r_by_what_lies_beyond(element, kind, limit):
    results = run(case_of(**STONE, environments=airs(8, kind=kind), checks=[DIN | {"element": element}]))
    assert row(results, "element_resistance").limit == limit
    beyond = 10 if kind == "other" else -5
    assert results.checks[0].value == pytest.approx(1 - (20 - beyond) / 25 * 0.25 / 0.79)


def test_din_judges_a_framed_element_between_its_frames_and_on_average():
    results = run(reference("check-din-mean-r"))
    assert (row(results, "element_resistance").limit, row(results, "element_resistance").passed) == (1.75, True)
    assert (row(results, "mean_resistance").value, results.checks[-1].limit) == (pytest.approx(0.74, abs=0.005), 1)


def test_din_counts_the_studs_of_a_wall_that_asks_for_no_psi():
    """Between fixed surface temperatures all heat runs straight, so the conductances add by their widths."""
    studs = [{"material": "stone", "x": [x - 30, x + 30], "y": [0, 100]} for x in (300, 900)]
    case = case_of(regions=slab(*studs, material="foam", width=1200), environments=fixed(20, -5), checks=[DIN])
    assert row(run(case), "mean_resistance").value == pytest.approx(0.1 / (0.9 * 0.04 + 0.1 * 1))


@pytest.mark.parametrize("check", [DBN, DIN, ISO])
def test_a_freezer_fails_no_check_for_heated_rooms(check):
    environments = airs(28, relative_humidity=85) | {"inside": {"temperature": -25, "surface_resistance": 0.13}}
    results = run(case_of(panel=panel(STRIP), environments=environments, checks=[check]))
    assert results.checks == ()
    assert "Only heated rooms are judged" in results._repr_html_()


def test_a_check_refuses_a_room_that_is_not_there():
    with pytest.raises(CaseError, match=r"checks\.0\.rooms"):
        run(case_of(**STONE, checks=[DIN | {"rooms": ["hall"]}]))


@pytest.mark.parametrize(
    ("outdoor", "lasting"),
    [
        ({"times": [0, 600], "values": [20, -20]}, -20),
        ({"times": [0, 600], "values": [-20, 10]}, 10),
        ({"times": [0, 43200, 86400], "values": [-10, 0, -10]}, -5),
        ({"mean": -3, "amplitude": 8, "period": "1 d"}, -3),
    ],
)
def test_iso_13788_judges_what_lasts(outdoor, lasting):
    results = run(case_of(**STONE, environments=airs(outdoor), checks=[ISO]))
    assert results.checks[0].surface_temperature == pytest.approx(20 - (20 - lasting) * 0.25 / 0.79)


def test_a_sine_of_a_year_has_a_worst_month():
    results = run(case_of(**STONE, environments=airs({"mean": 8, "amplitude": 12, "period": "365 d"}), checks=[ISO]))
    assert row(results, "monthly_surface_humidity").temperatures["outside"] == pytest.approx(-3.5, abs=0.3)


def test_the_worst_month_follows_a_coldest_point_that_moves():
    """Two walls that do not touch: that to the store is the colder on average, and that to outdoors in January."""
    regions = slab(depth=500) + [
        {"environment": name, "x": [400, 600], "y": y} for name, y in (("inside", [-500, 0]), ("store", [500, 900]))
    ]
    regions.append({"material": "stone", "x": [400, 600], "y": [0, 500]})
    environments = airs({"months": MONTHS}) | {"store": {"temperature": 3, "surface_resistance": 0.04}}
    results = run(case_of(regions=regions, environments=environments, checks=[ISO]))
    by_hand = 50 * saturation(20) / saturation(20 - 25 * 0.25 / 0.79)
    assert row(results, "monthly_surface_humidity").value == pytest.approx(by_hand, rel=1e-4)


def test_a_roof_is_two_kelvins_colder_at_the_same_vapour_pressure():
    warm = np.array(MONTHS) + 8.0
    humidity = 70 * saturation(warm) / saturation(warm - 2)
    roof = {"layers": layers(("mineral-wool", 150), ("plywood", 18))}
    as_roof = airs({"months": warm.tolist()}, relative_humidity=70)
    as_wall = airs({"months": (warm - 2).tolist()}, relative_humidity={"months": humidity.tolist()})
    first = run(case_of(**roof, environments=as_roof, checks=[ISO | {"element": "roof"}])).interstitial
    second = run(case_of(**roof, environments=as_wall, checks=[ISO])).interstitial
    assert first.peak > 0.1
    assert first.accumulated == pytest.approx(second.accumulated)


def test_a_sky_replaces_the_two_kelvins():
    results = run(reference("glaser-roof-sky", checks=[ISO | {"element": "roof"}]))
    assert results.interstitial.peak == pytest.approx(0.098, abs=0.008)


@pytest.mark.parametrize(("changes", "limit"), [({}, 0.5), ({"materials.mineral-wool.absorbs_water": True}, 1)])
def test_less_water_is_allowed_where_it_can_run_off(changes, limit):
    assert row(run(reference("glaser-run-off", **changes)), "interstitial_peak").limit == limit


@pytest.mark.parametrize(("factor", "is_sealed"), [(1.4e6, False), (1.5e6, True)])
def test_only_a_sealed_core_may_keep_a_trace(factor, is_sealed):
    results = run(reference("glaser-never-dries", **{"materials.check.vapour_resistance_factor": factor}))
    assert results.interstitial.sealed == row(results, "interstitial_left").passed == is_sealed
