"""Flags that follow the physics, and checks that say what they leave out."""

import numpy as np
import pytest
from builders import AIRS, ROOT, case_of, layers, panel
from shapes import box

from coldbridge import load_case, run
from coldbridge.physics.ground import floor_u_value
from coldbridge.physics.moisture import saturation_pressure

EXTERNAL = {"dimensions": "external"}


@pytest.mark.parametrize(
    ("breadth", "wall", "soil", "floor", "film", "published"),
    [(11, 0.3, 1.5, 0, 0.14, 0.35), (4.8, 0.3, 1.5, 0.7, 0.14, 0.42), (5.457, 0.35, 2, 5, 0.17, 0.15)],
)
def test_ground_floors_of_cibse_guide_a_and_the_irish_guidance(breadth, wall, soil, floor, film, published):
    assert floor_u_value(soil, breadth, wall, film + floor + 0.04) == pytest.approx(published, abs=0.005)


def test_frost_goes_as_deep_as_the_error_function_says():
    soil = [
        box("inside", (0, 100), (-6010, -6000)),
        box("outside", (0, 100), (0, 10)),
        box("stone", (0, 100), (-6000, 0)),
    ]
    airs = {
        name: {"temperature": value, "surface_resistance": 1e-3} for name, value in (("inside", 10), ("outside", -10))
    }
    floor = {
        "name": "floor",
        "length": 100,
        "layers": layers(("stone", 1)),
        "ground": {"material": "stone", "breadth": 8000, "wall_thickness": 300},
    }
    transient = {"initial_temperature": 10, "duration": "20 d"}
    results = run(
        case_of(
            regions=soil,
            environments=airs,
            bridge=EXTERNAL | {"flanking": [floor]},
            transient=transient,
            accuracy={"temperature": 0.2, "heat_flow": 0.05},
        )
    )
    assert results.transient.frost_depth == pytest.approx(1000 * 0.9539 * np.sqrt(5e-7 * 20 * 86400), rel=0.02)


def test_dew_outside_a_heated_room_is_stated_and_not_flagged():
    night = {
        "temperature": 3,
        "heat_transfer_coefficient": 5,
        "emissivity": 0.9,
        "radiant_temperature": -15,
        "relative_humidity": 90,
    }
    results = run(case_of(panel=panel(), environments=AIRS | {"outside": night}))
    assert results.flags == ()
    assert "frost forms" in results._repr_html_()


def test_a_cold_store_is_judged_outside_on_request_with_its_own_film():
    check = {"code": "iso-13788", "rooms": ["outside"]}
    case = load_case(ROOT / "cases" / "cold-store.toml").with_values({"checks": [check]})
    results = run(case)
    assert (results.checks[0].environment, results.checks[0].surface_resistance) == ("outside", pytest.approx(0.13))
    assert "Heat gain to inside" in results._repr_html_()


def test_the_worst_month_governs_and_a_class_gives_the_humidity():
    months = [2, -6, 3, 9, 15, 18, 20, 19, 14, 8, 3, 1]
    airs = {
        "inside": AIRS["inside"] | {"humidity_class": 3},
        "outside": AIRS["outside"] | {"temperature": {"months": months}, "relative_humidity": 80},
    }
    results = run(case_of(layers=layers(("stone", 500)), environments=airs, checks=[{"code": "iso-13788"}]))
    outdoor = np.array(months, float)
    vapour = 0.8 * saturation_pressure(outdoor) + np.interp(outdoor, [0, 20], [810, 100])
    by_hand = 100 * vapour / saturation_pressure(20 - (20 - outdoor) * 0.25 / 0.79)
    row = results.checks[1]
    assert (row.quantity, row.month, row.value) == (
        "monthly_surface_humidity",
        by_hand.argmax() + 1,
        pytest.approx(by_hand.max()),
    )
    assert "materials.stone.vapour_resistance_factor" in results.unjudged[0].needs


def test_a_panel_between_metal_skins_stays_dry():
    case = load_case(ROOT / "cases" / "timber-frame.toml")
    pir = {
        "width": 1000,
        "skin": {"material": "steel", "thickness": 0.5},
        "core": {"material": "pir", "thickness": 100},
    }
    results = run(case.with_values({"layers": None, "panel": pir}))
    assert results.interstitial.peak < 1e-4
    assert all(check.passed for check in results.checks)


def test_dbn_says_when_it_rests_on_typical_values_and_what_it_leaves_out():
    check = {"code": "dbn-v.2.6-31", "zone": "I", "use": "dwelling"}
    results = run(case_of(layers=layers(("eps", 200)), checks=[check]))
    assert results.warning_codes == ("typical-conductivity-in-check",)
    assert "eps" in results.warnings[0]
    assert results.unjudged[0].part == "dew-point"
