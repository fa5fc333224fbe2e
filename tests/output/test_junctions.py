"""What a user sees of a junction: its summary, its pictures, and the lines to paste where it has no ψ."""

import csv
import html
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest

import coldbridge
from coldbridge.cli.display import print_warnings
from coldbridge.output.pictures.meshed.flanking import draw_flanking
from coldbridge.output.summary import summarise

ROOT = Path(__file__).parents[2]
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "outside": {"temperature": 0, "surface_resistance": 0.04},
}
COMMON = {"materials": {"foam": {"conductivity": 0.04}}, "environments": AIRS, "accuracy": {"estimate": False}}
WALL_U = 1 / (0.13 + 0.1 / 0.04 + 0.04)
WALL = {"material": "foam", "x": [-100, 0], "y": [-1200, 1200]}
INSIDE = {"environment": "inside", "x": [0, 1200], "y": [-1200, 1200]}
OUTSIDE = {"environment": "outside", "x": [-200, -100], "y": [-1200, 1200]}
FLOOR = {"material": "foam", "x": [0, 1200], "y": [0, 200]}
LOFT = {"environment": "loft", "x": [0, 1200], "y": [200, 1200]}
PLUMB_CUT = [
    {"environment": "outside", "x": [-400, 1400], "y": [-1200, 600]},
    {"environment": "inside", "polygon": [[50, -1200], [1400, -1200], [1400, 200], [50, 65]]},
    {"material": "foam", "x": [0, 100], "y": [-1200, 40]},
    {"material": "foam", "polygon": [[-300, -30], [1400, 140], [1400, 260], [-300, 90]]},
]


def tee(**bridge):
    return coldbridge.Case(**COMMON, regions=[INSIDE, OUTSIDE, WALL, FLOOR], bridge={"dimensions": "internal"} | bridge)


@cache
def unaccounted():
    return coldbridge.run(coldbridge.Case(**COMMON, regions=PLUMB_CUT, bridge={"dimensions": "external"}))


def columns_of(section):
    (table,) = section.tables
    return dict(zip(table.headings, zip(*table.rows, strict=True), strict=True))


def texts_of(figure):
    return [text.get_text() for holder in (figure, *figure.axes) for text in holder.texts]


@pytest.mark.parametrize(
    ("dimensions", "air", "length"),
    [("internal", "inside", 2200), ("overall-internal", "inside", 2400), ("external", "outside", 2400)],
)
def test_a_junction_leads_with_psi_and_says_where_its_lengths_run(dimensions, air, length):
    summary = summarise(coldbridge.run(tee(dimensions=dimensions)))
    labels = [label for section in summary.sections for label, _ in section.rows]
    assert labels[:2] == ["Linear transmittance ψ", "Temperature factor f_Rsi"]
    assert summary.sections[0].rows[0][1].endswith(f"by {dimensions.replace('-', ' ')} dimensions")
    assert not {"U-value", "Resistance R"} & set(labels)
    assert labels.count("Coupling coefficient L") == 1
    columns = columns_of(*summary.report_sections("flanking"))
    assert set(columns["Along the faces of"]) == {air}
    assert sum(int(extent.split()[0]) for extent in columns["Extent"]) == length
    assert "Between" not in columns


def test_with_three_airs_each_element_names_its_two():
    airs = AIRS | {"loft": {"temperature": 5, "surface_resistance": 0.13, "kind": "other"}}
    case = coldbridge.Case(
        **COMMON | {"environments": airs},
        regions=[INSIDE, OUTSIDE, LOFT, WALL, FLOOR],
        bridge={"dimensions": "internal"},
    )
    main, by_pair = summarise(coldbridge.run(case)).report_sections("flanking")
    assert set(columns_of(main)["Between"]) == {"inside and outside", "loft and outside"}
    assert (columns_of(by_pair)["No."], columns_of(by_pair)["Between"]) == (("3",), ("inside and loft",))
    assert len(by_pair.rows) == 3


def test_a_junction_of_an_earlier_release_is_shown():
    page = coldbridge.load_results(ROOT / "tests/release/0.2.0/stored/balcony-results")._repr_html_()
    assert "Sum of the products" in page
    assert "Along the faces of" not in page


def test_a_missing_psi_is_in_the_verdict_but_fails_nothing():
    results = unaccounted().model_copy(update={"flags": ()})
    summary = summarise(results)
    assert (summary.verdict.tone, summary.verdict.headline) == ("caution", "No ψ")
    assert "NOT subtracted" in summary.report_sections("flanking")[0].title
    assert results.passed


def test_the_proposed_lines_can_be_pasted_from_the_terminal_and_the_report(capsys, tmp_path):
    results = unaccounted()
    print_warnings(results.warnings)
    printed = tomllib.loads(capsys.readouterr().err.split("\n", 1)[1])
    results.write(tmp_path)
    for page in ((tmp_path / "report.html").read_text("utf-8"), coldbridge.load_results(tmp_path)._repr_html_()):
        (block,) = re.findall("<pre>(.*?)</pre>", page, re.DOTALL)
        assert tomllib.loads(html.unescape(block)) == printed
    pasted = coldbridge.Case(**COMMON, regions=PLUMB_CUT, bridge={"dimensions": "external"} | printed)
    assert coldbridge.run(pasted).steady.psi is not None


def test_a_sweep_keeps_one_line_for_a_variant_without_psi(tmp_path):
    case = coldbridge.Case(**COMMON, regions=PLUMB_CUT, bridge={"dimensions": "external"})
    coldbridge.sweep(case, {"materials.foam.conductivity": [0.03, 0.04]}, out=tmp_path, jobs=1)
    lines = (tmp_path / "sweep.csv").read_text("utf-8").splitlines()
    assert [row["status"] for row in csv.DictReader(lines)] == ["solved"] * (len(lines) - 1) == ["solved"] * 2


def test_listed_stretches_are_drawn_and_get_no_curve_of_another_u_value(tmp_path):
    flanking = [
        {"name": "below", "stretch": [[0, 0], [0, -1200]], "u_value": WALL_U},
        {"name": "above", "stretch": [[0, 200], [0, 1200]], "u_value": 2 * WALL_U},
    ]
    results = coldbridge.run(tee(flanking=flanking))
    assert {"(1)", "(2)"} <= set(texts_of(results.plot()))
    texts = texts_of(draw_flanking(results._outcome).figure())
    assert (texts.count("(1)"), texts.count("(2)")) == (2, 1)
    assert sum(text.startswith("as the model shows it") for text in texts) == 1

    assert tmp_path / "flanking.png" in results.write(tmp_path)
    coldbridge.run(tee(flanking=[{"name": "wall", "length": 2200, "u_value": WALL_U}])).write(tmp_path)
    assert not (tmp_path / "flanking.png").exists()
