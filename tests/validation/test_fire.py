"""A thin sheet has one temperature, so SciPy's integrator gives the answers."""

import numpy as np
import pytest
from builders import ROOT
from scipy.integrate import solve_ivp

import coldbridge
from coldbridge.errors import CaseError

SIGMA, CAPACITY = 5.670374419e-8, 8000 * 500 * 0.004
TIMES = [120, 600, 1200]
SHEET, GAP = {"material": "sheet", "thickness": 4}, {"material": "gap", "thickness": 2}
CASE = {
    "materials": {
        "sheet": {"conductivity": 400, "density": 8000, "specific_heat": 500},
        "gap": {"cavity": "iso-10077-2", "emissivity": 0.8},
    },
    "environments": {
        "inside": {"temperature": "iso-834", "heat_transfer_coefficient": 25, "emissivity": 0.8},
        "outside": {"temperature": 20, "heat_transfer_coefficient": 9},
    },
    "transient": {
        "initial_temperature": 20,
        "duration": 1200,
        "report_at": TIMES,
        "reach": {"outside": 160, "inside": 2000},
    },
}


def radiation(hot, cold):
    return SIGMA * ((hot + 273.15) ** 4 - (cold + 273.15) ** 4)


def warming(time, sheets):
    fire, (near, far) = 20 + 345 * np.log10(8 * time / 60 + 1), sheets
    across = 0.025 / 0.002 * (near - far) + radiation(near, far) / (2 / 0.8 - 1)
    return np.array([25 * (fire - near) + 0.8 * radiation(fire, near) - across, across - 9 * (far - 20)]) / CAPACITY


def in_regions():
    bands = [
        ("environment", "inside", -5, 0),
        ("material", "sheet", 0, 4),
        ("material", "gap", 4, 6),
        ("material", "sheet", 6, 10),
        ("environment", "outside", 10, 15),
    ]
    return {"regions": [{kind: name, "x": [0, 10], "y": [low, high]} for kind, name, low, high in bands]}


@pytest.mark.parametrize("geometry", [{"layers": [SHEET, GAP, SHEET]}, in_regions()], ids=["layers", "regions"])
def test_two_sheets_with_a_gap_in_the_standard_fire(geometry, tmp_path):
    exact = solve_ivp(warming, (0, 1200), [20, 20], t_eval=TIMES, rtol=1e-9, events=lambda _, sheets: sheets[1] - 160)
    results = coldbridge.run(coldbridge.Case(**CASE, **geometry))
    transient = results.transient
    for side, expected in zip(("inside", "outside"), exact.y, strict=True):
        assert transient.environments[side].mean_surface_temperature == pytest.approx(expected, abs=0.5)
    assert transient.reach == {"outside": pytest.approx(exact.t_events[0][0], abs=1), "inside": None}
    assert results.environments["inside"].kind == "other"
    assert results["warnings"] == []
    results.write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "no fire rating" in page
    assert "U-value" not in page


@pytest.mark.parametrize(
    ("transient", "message"),
    [(None, "never becomes steady"), (CASE["transient"] | {"reach": {"outsid": 1}}, "no probe or environment")],
)
def test_refusals(transient, message):
    with pytest.raises(CaseError, match=message):
        coldbridge.run(coldbridge.Case(**CASE | {"transient": transient}, layers=[SHEET]))


def test_steps_that_pass_over_rows_agree_with_plain_stepping():
    case = coldbridge.load_case(ROOT / "cases/panel-in-fire.toml").with_values(
        {"panel.width": 60, "accuracy": {"estimate": False}, "transient.report_at": None, "transient.duration": 600}
    )
    free = coldbridge.run(case).transient
    plain = coldbridge.run(
        case.with_values({"transient.scheme": "crank-nicolson", "transient.time_step": 0.5})
    ).transient
    late = np.array(free.times) >= 30
    for name in ("min_surface_temperature", "max_surface_temperature"):
        expected = np.interp(free.times, plain.times, getattr(plain.environments["inside"], name))
        assert np.array(getattr(free.environments["inside"], name))[late] == pytest.approx(expected[late], abs=0.1)


def test_a_wide_gypsum_board_is_right_after_one_minute_on_few_unknowns():
    """Its face ripples as the front passes. Lines along the face resolve that, where small triangles would be many."""
    stud = coldbridge.load_case(ROOT / "benchmarks" / "cases" / "gypsum-stud.toml")
    short = {
        "transient.duration": 120,
        "transient.report_at": [60, 120],
        "transient.reach": {},
        "accuracy.temperature": 3,
    }
    results = coldbridge.run(stud.with_values(short | {"probes": {"face": [5, 0], "within": [5, 2]}}))
    wall = coldbridge.Case(
        layers=[{"material": "gypsum", "thickness": 12.5}, {"material": "wool", "thickness": 75}],
        materials={name: stud.materials[name] for name in ("gypsum", "wool")},
        environments={"inside": stud.environments["fire"], "outside": stud.environments["room"]},
        transient={"initial_temperature": 20, "duration": 120, "report_at": [60, 120]},
        probes={"face": [0], "within": [2]},
        accuracy={"temperature": 0.05},
    )
    for name, expected in coldbridge.run(wall)["transient.probes"].items():
        assert results[f"transient.probes.{name}"] == pytest.approx(
            expected, abs=results["transient.error.temperature"]
        )
    assert results["warnings"] == []
    assert results["transient.unknowns"] < 20_000
