"""Layers, cavities, blocks, moisture and codes, against published figures and hand calculation."""

import numpy as np
import pytest
from builders import AIRS, ROOT, STRIP, case_of, fixed, layers, panel, slab
from scipy.integrate import solve_ivp

from coldbridge import CaseError, load_case, run
from coldbridge.analysis import preview
from coldbridge.case.materials import Material
from coldbridge.physics import heat_paths
from coldbridge.physics.cavities import Cavity, conductivity
from coldbridge.physics.moisture import critical_temperature, saturation_pressure

HUMID = AIRS | {"inside": AIRS["inside"] | {"relative_humidity": 50}}


def test_saturation_pressure_and_dew_point():
    assert saturation_pressure(np.array([-10, 0, 20])) == pytest.approx([259, 611, 2337], abs=1)
    assert critical_temperature(22, 55, 100) == pytest.approx(12.5, abs=0.05)
    assert critical_temperature(20, 50, 80) == pytest.approx(12.6, abs=0.05)
    assert saturation_pressure(critical_temperature(5, 30, 100)) == pytest.approx(0.3 * saturation_pressure(5))


@pytest.mark.parametrize(
    ("thickness", "heat_flow", "resistance"),
    [
        (5, "horizontal", 0.11),
        (10, "horizontal", 0.15),
        (50, "horizontal", 0.18),
        (50, "up", 0.16),
        (100, "down", 0.22),
    ],
)
def test_unventilated_air_layers_match_the_table_of_iso_6946(thickness, heat_flow, resistance):
    gap = {"cavity": "iso-6946", "heat_flow": heat_flow}
    results = run(case_of(layers=layers(("gap", thickness)), materials={"gap": gap}, environments=fixed(11, 9)))
    assert results["layered.resistance"] == pytest.approx(resistance, abs=0.005)


def test_cavity_models_by_hand():
    square = Cavity(0.02, 0.02, (9.85, 9.85))
    # The standard's rounded factor, 2.11, is 0.3 % above its own formula.
    factor = 2 / (2 / 0.9 - 1) * 5.67e-8 * 283**3
    by_formula = 0.02 * (1.57 + factor * 2**0.5)
    assert conductivity(Material(cavity="iso-10077-2"), square) == pytest.approx(by_formula, rel=2e-3)
    void = 1.25 + 5.14 / (2 / 0.9 - 2 + 2 / 2**0.5)
    assert conductivity(Material(cavity="iso-6946"), square) == pytest.approx(0.02 * void, rel=2e-3)
    rayleigh = 9.81 / 283.15 * 10 * 0.06**3 / 14.2e-6**2 * 0.705
    radiation = 5.67e-8 * (288.15**4 - 278.15**4) / 10 / (2 / 0.9 - 1)
    by_hand = 0.18 * rayleigh**0.25 * 0.025 + radiation * 0.06
    assert conductivity(Material(cavity="grashof"), Cavity(0.06, 1, (15, 5))) == pytest.approx(by_hand, rel=1e-3)


@pytest.mark.parametrize("z", [None, [0, 2000]])
def test_each_cavity_has_its_own_size_and_walls(z):
    third = {"z": z} if z else {}
    gaps = [{"material": "gap", "x": [0, 2000], "y": y, **third} for y in ([10, 20], [50, 90])]
    materials = {"gap": {"cavity": "grashof"}}
    meshed = run(case_of(regions=slab(*gaps, width=2000, z=z), materials=materials))
    wall = layers(("stone", 10), ("gap", 10), ("stone", 30), ("gap", 40), ("stone", 10))
    layered = run(case_of(layers=wall, materials=materials))["layered"]
    for cavity, index in zip(meshed["steady.cavities"], (1, 3), strict=True):
        assert cavity["conductivity"] == pytest.approx(layered["layers"][index]["conductivity"], rel=1e-4)
        assert cavity["wall_temperatures"] == pytest.approx(
            layered["interface_temperatures"][index : index + 2], abs=1e-3
        )


def test_ventilated_layers_follow_iso_6946():
    def resistance(ventilation):
        wall = layers(("foam", 100), ("air", 50), ("stone", 100))
        wall[1]["ventilation"] = ventilation
        return run(case_of(layers=wall))["steady.resistance"]

    closed, opened = resistance("unventilated"), resistance("well")
    assert closed == pytest.approx(0.13 + 2.5 + 0.183 + 0.1 + 0.04, abs=1e-3)
    assert opened == pytest.approx(0.13 + 2.5 + 0.13)
    assert resistance(700) == pytest.approx(0.8 * closed + 0.2 * opened)
    assert resistance("slightly") == pytest.approx((closed + opened) / 2)


def test_moving_air_against_its_differential_equation():
    wall = layers(("foam", 40), ("air", 50), ("foam", 20))
    wall[1]["air_flow"] = {"mass_flow": 0.004, "height": "3 m", "inlet_temperature": 15}
    results = run(case_of(layers=wall, transient={"initial_temperature": 0, "duration": "12 h"}))
    half = results["layered.layers.1.resistance"] / 2
    inner, outer = 1 / (1.13 + half), 1 / (0.54 + half)

    def along(_, state):
        return [(inner * (20 - state[0]) + outer * (-10 - state[0])) / (0.004 * 1008), inner * (20 - state[0]) / 3]

    outlet, conducted = solve_ivp(along, (0, 3), [15, 0], rtol=1e-10, atol=1e-10).y[:, -1]
    air = results["layered.moving_air"]
    assert (air["outlet_temperature"], air["conducted_in"]) == pytest.approx((outlet, conducted))
    assert air["conducted_in"] == pytest.approx(air["conducted_out"] + air["carried"])
    assert results["transient.environments.inside.heat_flow.-1"] == pytest.approx(conducted, rel=1e-4)
    assert "u_value" not in results["steady"]


@pytest.mark.parametrize(("thickness", "surface"), [(140, 18.8), (160, 19.0)])
def test_published_concrete_and_xps_wall(thickness, surface):
    check = {"code": "dbn-v.2.6-31", "zone": "I", "use": "dwelling"}
    results = run(
        load_case(ROOT / "cases" / "layered-wall.toml").with_values(
            {"layers.1.thickness": thickness, "checks": [check]}
        )
    )
    assert results["layered.interface_temperatures.0"] == pytest.approx(surface, abs=0.05)
    assert results.passed
    resistance = 1 / 8.7 + 0.25 / 0.7 + thickness / 37 + 1 / 23
    assert sum(layer["full_resistance"] for layer in results["layered.layers"]) == pytest.approx(resistance)
    assert results["heat_loss.heat_flow"] == pytest.approx(42 * 44 * 1.15 / resistance)


def test_published_heat_paths():
    """The published 3.545 comes from λ and the films rounded, which moves it by 0.005."""
    results = run(load_case(ROOT / "cases" / "heat-paths.toml").with_values({"accuracy.estimate": False}))
    assert results["heat_paths.conductivities"] == pytest.approx({"ceramic": 0.130, "air": 0.145}, abs=5e-4)
    assert results["block.routes.shell.resistance"] == pytest.approx(3.545, abs=0.44 * 0.0005 / 0.13**2)
    assert results["block.routes.shell.passed"]


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ([{"a": 100, "b": 200}, {"a": 50, "b": 100}], "singular"),
        ([{"a": 100, "b": 200}, {"a": 110, "b": 300}], "not physical"),
        ([{"a": 100, "b": 200}], "as many paths"),
    ],
)
def test_heat_paths_that_have_no_answer(paths, message):
    with pytest.raises(CaseError, match=message):
        heat_paths.conductivities(paths, 3.0, {})


def test_block_routes_and_solid_fraction():
    voids = {"size": [40, 20], "rows": 2, "per_row": 2, "staggered": True, "material": "foam"}
    block = run(case_of(block={"width": 110, "depth": 70, "material": "stone", "voids": voids}))["block"]
    assert block["solid_fraction"] == pytest.approx(1 - 20 * (80 + 70) / (110 * 70))
    # Through the middle web of the first row, then 15 mm sideways to a web of the second.
    assert block["routes"]["webs"]["length"] == pytest.approx(60 + np.hypot(15, 10))
    assert block["routes"]["shell"]["resistance"] == pytest.approx(0.17 + 0.07)
    assert not block["routes"]["shell"]["passed"]


def test_round_voids_follow_maxwell():
    voids = {"diameter": 10, "rows": 3, "per_row": 3, "material": "foam"}
    case = case_of(block={"width": 150, "depth": 150, "material": "stone", "voids": voids}, environments=fixed(1, 0))
    share = 9 * np.pi * 25 / 150**2 * 0.96 / 1.04
    assert run(case)["block.effective_conductivity"] == pytest.approx((1 - share) / (1 + share), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({"edition": 2016, "zone": "I", "use": "dwelling"}, [3.3, 4]),
        ({"edition": 2016, "zone": "ii", "use": "public"}, [2.8, 5]),
        ({"zone": "II", "use": "dwelling"}, [3.5, 4]),
        ({"edition": 2016, "zone": "I", "use": "industrial"}, [2.2, 7]),
        ({"zone": "I", "use": "industrial", "min_resistance": 1.5}, [1.5, 7]),
    ],
)
def test_dbn_judges_the_bridged_panel(keys, limits):
    results = run(case_of(panel=panel(STRIP), checks=[{"code": "DBN V.2.6-31", **keys}]))
    resistance, difference = results["checks"]
    assert [resistance["limit"], difference["limit"]] == limits
    assert resistance["value"] == results["steady.resistance"] < results["layered.resistance"]
    assert resistance["passed"] == (limits[0] == 1.5)
    design = -22 if keys["zone"] == "I" else -19
    assert difference["value"] == pytest.approx((20 - design) * 0.13 / results["steady.resistance"])


def test_dbn_is_milder_on_a_massive_industrial_wall_and_silent_where_it_has_no_limit():
    case = case_of(
        layers=layers(("stone", 400)),
        checks=[{"code": "dbn-v.2.6-31", "zone": "I", "use": "industrial", "edition": 2016}],
    )
    assert run(case)["checks.0.limit"] == 1.7
    with pytest.raises(CaseError, match="needs min_resistance"):
        preview(case.with_values({"checks.0.edition": 2021}))


@pytest.mark.parametrize("geometry", [{"layers": layers(("stone", 500))}, {"regions": slab(depth=500)}])
def test_moisture_checks_use_their_own_film(geometry):
    din, mould, *_ = run(
        case_of(**geometry, environments=HUMID, checks=[{"code": "din-4108-2"}, {"code": "iso-13788"}])
    )["checks"]
    factor = 1 - 0.25 / 0.79
    assert (din["value"], din["limit"], din["passed"]) == (pytest.approx(factor), 0.7, False)
    ratio = float(saturation_pressure(-10 + 30 * factor)) / 2337
    assert (mould["value"], mould["max_room_humidity"]) == pytest.approx((50 / ratio, 80 * ratio), rel=1e-3)
    assert not mould["passed"]


def test_a_cold_store_is_flagged_on_its_outside():
    store = {
        "inside": {"temperature": -25, "surface_resistance": 0.13},
        "outside": {"temperature": 25, "surface_resistance": 0.13, "relative_humidity": 70},
    }
    flags = run(case_of(panel=panel(STRIP | {"at": [250, 750]}), environments=store))["flags"]
    assert {flag["environment"] for flag in flags} == {"outside"}
    assert [flag["at"] for flag in flags if flag["kind"] == "condensation"] == [
        pytest.approx([x, 101], abs=0.1) for x in (250, 750)
    ]


def test_hours_under_a_flag_and_the_coldest_moment(tmp_path):
    """A wall that stores nothing follows the air at once, so all is known from the triangle wave."""
    log = tmp_path / "log.csv"
    log.write_text(
        "time;air\n" + "".join(f"13.01.2025 {hour}:00;{air}\n" for hour, air in [(0, 20), (10, -30), (20, 20)])
    )
    environments = HUMID | {"outside": AIRS["outside"] | {"temperature": {"file": log}}}
    case = case_of(
        layers=layers(("light", 9)),
        materials={"light": {"conductivity": 0.1, "density": 1, "specific_heat": 100}},
        environments=environments,
        transient={"initial_temperature": "steady", "duration": "20 h"},
    )
    transient = run(case)["transient"]
    flags = {flag["kind"]: flag for flag in transient["flags"]}
    assert (flags["sub-zero-surface"]["first_time"], flags["sub-zero-surface"]["hours"]) == pytest.approx(
        (8 * 3600, 4), rel=1e-4
    )
    assert flags["condensation"]["hours"] == pytest.approx(2 * (10 - (20 - 9.27) / 2.5), abs=0.01)
    assert transient["totals"]["inside"]["coldest_date"] == "2025-01-13 10:00"
    assert transient["totals"]["inside"]["heat"] == pytest.approx(25 / 0.26 * 72000, rel=1e-4)


def test_two_logs_are_brought_to_one_clock(tmp_path):
    (tmp_path / "in.csv").write_text("time,air\n2025-01-13 02:00,10\n2025-01-13 04:00,30\n")
    (tmp_path / "out.csv").write_text("time,air\n2025-01-13 00:00,0\n2025-01-13 04:00,0\n")
    files = {"inside": "in.csv", "outside": "out.csv"}
    environments = {side: AIRS[side] | {"temperature": {"file": tmp_path / name}} for side, name in files.items()}
    transient = {"initial_temperature": 0, "duration": "5 h", "report_at": ["3 h"]}
    results = run(case_of(layers=layers(("stone", 50)), environments=environments, transient=transient))
    assert results["transient.environments.inside.temperature"] == [20]
    assert results.warning_codes == ("log-starts-apart", "series-ends-early", "series-ends-early")
    starts_late, _, ends_early = results.warnings
    assert all(fact in starts_late for fact in ("in.csv", "2025-01-13 02:00", "2025-01-13 00:00"))
    assert all(fact in ends_early for fact in ("out.csv", "4 h"))


def test_what_a_model_leaves_out_draws_a_warning():
    transient = {"initial_temperature": 0, "duration": "1 h"}
    hollow = case_of(
        layers=layers(("stone", 50), ("gap", 50)), materials={"gap": {"cavity": "grashof"}}, transient=transient
    )
    results = run(hollow)
    assert results.warning_codes == ("cavity-fixed-in-time",)
    assert results.warnings[0].startswith("materials.gap: ")
    night = AIRS | {"outside": AIRS["outside"] | {"emissivity": 0.9, "radiant_temperature": -30}}
    results = run(case_of(panel=panel(STRIP), environments=night))
    assert "u_value" not in results["steady"]
    assert "left out" in results["warnings"][0]


@pytest.mark.parametrize(
    "geometry", [{"layers": layers(("foam", 100))}, {"panel": panel(STRIP)}], ids=["layers", "panel"]
)
def test_sun_neither_flatters_the_temperature_factor_nor_makes_a_cold_bridge(geometry):
    sunny = AIRS | {"outside": AIRS["outside"] | {"sun": {"absorptance": 1, "irradiance": 1200}}}
    results = run(
        case_of(**geometry, environments=sunny, transient={"initial_temperature": "steady", "duration": "1 h"})
    )
    factor = "steady.environments.inside.temperature_factor"
    assert results["steady.environments.inside.min_surface_temperature"] > 20
    assert results[factor] == pytest.approx(run(case_of(**geometry))[factor], abs=1e-3)
    assert results["transient.flags"] == []


def test_a_log_keeps_its_dates_beside_weather_that_starts_late_in_a_month(tmp_path):
    rows = (f"2005,1,{day},{hour},0,x,0,0,80" + ",0" * 26 for day in (30, 31) for hour in range(1, 25))
    (tmp_path / "site.epw").write_text("\n".join(rows))
    (tmp_path / "in.csv").write_text("time,air\n2025-01-30 00:00,10\n2025-01-30 04:00,30\n")
    files = {"inside": "in.csv", "outside": "site.epw"}
    environments = {side: AIRS[side] | {"temperature": {"file": tmp_path / name}} for side, name in files.items()}
    transient = {"initial_temperature": 0, "duration": "4 h", "report_at": ["2 h"]}
    results = run(case_of(layers=layers(("stone", 50)), environments=environments, transient=transient))
    assert (results["transient.environments.inside.temperature"], results["warnings"]) == ([20], [])


def test_the_mean_of_the_sun_is_that_of_the_file_and_each_asked_time_is_shown(tmp_path):
    (tmp_path / "sun.csv").write_text("time [h],sun [W/m2]\n0,100\n5,300\n")
    sun = {"absorptance": 0.5, "irradiance": {"file": tmp_path / "sun.csv"}}
    transient = {"initial_temperature": 0, "duration": "4 h", "report_at": [300 * step for step in range(1, 49)]}
    airs = AIRS | {"outside": AIRS["outside"] | {"sun": sun}}
    results = run(case_of(layers=layers(("stone", 50)), environments=airs, transient=transient))
    outside = results.environments["outside"]
    assert (outside.series[0].mean, outside.heat_flux) == pytest.approx((200, 100))
    assert results._repr_html_().count("inside face") == 48
