"""The summary of a run."""

import re
from pathlib import Path

import pytest

import coldbridge
from coldbridge.i18n import use_language
from coldbridge.output.summary import phrases as numbers
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Column, mark, tabulate

CASES = Path(__file__).parents[2] / "cases"
QUICK = {"accuracy.estimate": False}


def summary_of(name, changes=()):
    case = coldbridge.load_case(CASES / f"{name}.toml").with_values(dict(changes))
    return summarise(coldbridge.run(case))


def text_of(summary):
    lines = [summary.verdict.headline, *summary.verdict.findings]
    for section in summary.sections:
        tables = [row for table in section.tables for row in (table.headings, *table.rows)]
        lines += [section.title, *(" | ".join(row) for row in (*tables, *section.rows)), *section.notes]
    text = "\n".join(lines)
    assert not re.search(r"\b(None|nan|inf)\b|-0\.0+\b|\de[-+]\d", text)
    return text


def square(resistance, **airs):
    """A square of 1 W/(m·K) with one environment on each side in turn."""
    sides = [((0, 100), (-10, 0)), ((100, 110), (0, 100)), ((0, 100), (100, 110))]
    return coldbridge.Case(
        materials={"stone": {"conductivity": 1}},
        environments={name: {"temperature": air, "surface_resistance": resistance} for name, air in airs.items()},
        regions=[
            *({"environment": name, "x": x, "y": y} for name, (x, y) in zip(airs, sides, strict=False)),
            {"material": "stone", "x": (0, 100), "y": (0, 100)},
        ],
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (numbers.format_near_limit(3.2996, 3.3, ""), "3.2996"),
        (numbers.format_near_limit(3.3, 3.3, "K"), "3.3 K"),
        (numbers.format_error(0.0004, "K"), "below 0.001 K"),
        (numbers.format_duration(6780), "113 min"),
        (numbers.format_point([-0.01, 12.34]), "x = 0, y = 12.3 mm"),
    ],
)
def test_digits(text, expected):
    assert text == expected


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("layered-wall", {}, ["R | 4.30 m²·K/W", "inside | 10.2 W/m²", "Heat loss | 494 W", "closed form",
                              "xps | 140 | 0.0370 | 3.784 | 88.0 | 1.48 | 15.2 to -23.6"]),
        ("moving-air", {}, ["Carried by the air | 11.7 W/m²", "leaves at -3.0 °C"]),
        ("ventilated-wall", {}, ["from air outward, 60 % of R counts"]),
        ("spar", QUICK, ["29.7 % metal", "not estimated"]),
        ("solid-strip", {}, ["0.553 W/(m²·K) with bridges, 0.376 without", "ψ | 0.177 ± 0.001 W/(m·K)", "24.9 W/m\n",
                             "Dew point | 12.5 °C at 55 %", "ISO 10211 1 % check | pass", "eps 94 %"]),
        ("panel-joint", QUICK, ["+ joint | ψ_j = 0.018", "air | x = 1, y = 50.5 mm | 81 × 4"]),
        ("screw", QUICK, ["χ | 0.007", "W/K for each fastener", "inside | 1.89 W\n", "z = 250 mm", "cm²"]),
        ("wall-corner", {}, ["ψ | -0.07", "both walls | 0.2728 | 2800 mm | 0.7638", "external"]),
        ("daily-swing", {}, ["Decrement factor | 0.926", "Time shift | 1.8"]),
        ("heat-paths", QUICK | {"block.voids.rows": 2}, ["ceramic | λ = 0.130", "side shell | 440 | 3.54 | yes"]),
        ("hollow-block", QUICK | {"block.voids.rows": 4}, ["slot | 18 | ", "Solid fraction | 80.1 %"]),
        ("weather", {}, ["Condensation at times", "Heat lost from inside | 2.67 kWh/m", "on 2025-01-17 03:08",
                         "Condensation | 21.5 h in all, first after 3.02 d", "at the mean conditions"]),
        ("expanded-strip", QUICK, ["Time to steady state | 110 min", "bridge | 17.4 | 17.4", "Probe core | lowest"]),
        ("code-checks", {}, ["R with bridges | 2.86 m²·K/W | ≥ 3.3 m²·K/W | FAIL | DBN V.2.6-31:2016\n",
                             "≤ 4 K | pass | DBN V.2.6-31:2016 *", "* This limit is not confirmed"]),
    ],
)  # fmt: skip
def test_each_kind_of_case_shows_its_figures(name, changes, expected):
    text = text_of(summary_of(name, changes))
    assert [part for part in expected if part not in text] == [], text


def test_the_worst_comes_first():
    verdict = summary_of("heavy-i-beam", {"checks": [{"code": "din-4108-2"}]}).verdict
    assert verdict.tone == "bad"
    assert verdict.headline == "Sub-zero surface, condensation, 2 failed checks, mould risk and a cold bridge"
    assert [finding.split()[0] for finding in verdict.findings] == [
        "Sub-zero",
        "Condensation",
        "f_Rsi",
        "Mean",
        "Mould",
        "Cold",
    ]
    assert verdict.findings[1].endswith("x = 500, y = 0 mm: 211 mm wide, -1.2 °C (dew point 12.5 °C).")


def test_a_verdict_cell_carries_its_tone_in_any_language():
    with use_language("de"):
        table = tabulate(Column("name", [str(mark(False)), "b"]), Column("verdict", [mark(True), mark(False)]))
    tones = [[getattr(cell, "tone", None) for cell in row] for row in table.rows]
    assert tones == [[None, "good"], [None, "bad"]]


def test_a_column_gives_its_unit_to_the_heading_and_its_format_to_the_cells():
    table = tabulate(Column("Place", "abcd"), Column("Face", [1.26, None, (1, 2), ""], ".1f °C"))
    assert (table.headings, table.numeric) == (["Place", "Face, °C"], [1])
    assert [row[1] for row in table.rows] == ["1.3", "–", "1.0 to 2.0", ""]


def test_an_all_clear_claims_only_what_was_assessed():
    summary = summary_of("plain-panel")
    assert (summary.verdict.tone, summary.verdict.findings) == ("good", [])
    assert "condensation" in summary.verdict.headline
    assert "ψ" not in text_of(summary)
    verdict = summary_of("plain-panel", {"environments.inside.relative_humidity": None}).verdict
    assert "condensation" not in verdict.headline
    assert "not assessed" in verdict.findings[0]


def test_many_like_flags_share_a_line():
    changes = {"panel.reinforcement.0.at": [100, 300, 500, 700, 900], "panel.reinforcement.0.thickness": 0.1}
    summary = summary_of("solid-strip", QUICK | changes)
    assert summary.verdict.tone == "caution"
    (finding,) = summary.verdict.findings
    assert finding.startswith("Cold bridge (inside) in 5 places")
    assert text_of(summary).count("cold bridge | inside | x = ") == 5


def test_the_warm_side_of_a_cold_store_is_outside():
    changes = {"inside.temperature": -25, "outside.temperature": 30, "outside.relative_humidity": 99}
    text = text_of(summary_of("layered-wall", {f"environments.{key}": value for key, value in changes.items()}))
    assert "Condensation (outside): the whole face" in text
    assert "Heat flow from outside | 12.8 W/m²" in text
    assert "Heat gain | " in text


def test_three_environments_get_their_matrices():
    figures = coldbridge.run(square(0.1, kitchen=20, hall=15, garden=0))
    text = text_of(summarise(figures))
    assert "Coupling coefficients, W/(m·K)\nBetween | kitchen | hall | garden" in text
    assert f"kitchen | – | {figures['steady']['coupling']['kitchen']['hall']:.4f} | " in text
    assert "Coldest point on | kitchen | hall | garden" in text
    assert "f_Rsi, hall" in text


def test_an_unbounded_heat_flow_is_named():
    summary = summarise(coldbridge.run(square(0, warm=20, cold=0)))
    assert (summary.verdict.tone, summary.verdict.headline) == ("caution", "Not converged")
    assert "Heat flow from warm | no finite value" in text_of(summary)
    assert "Not converged | heat flow: two fixed surface temperatures meet" in text_of(summary)
