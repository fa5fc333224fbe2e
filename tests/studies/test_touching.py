"""A study must not take a part that stayed behind for a cure, and must stay silent where parts follow."""

import json
from pathlib import Path

import pytest
from builders import ROOT

from coldbridge import Case, load_case, size, sweep
from coldbridge.studies.touching import TouchCheck

TOP_HAT = ROOT / "tests/references/parts/top-hat-as-a-region.toml"
CORNER = ROOT / "tests/references/parts/parameters-corner.toml"
CODE = "parts-touch-differently"
AIRS = {
    "inside": {"temperature": 20, "surface_resistance": 0.13},
    "outside": {"temperature": -10, "surface_resistance": 0.04},
}


def box(material, x, y, **keys):
    return {"material": material, "x": x, "y": y} | keys


def wall(*solids):
    airs = [{"environment": name, "x": [0, 600], "y": y} for name, y in (("inside", [-9, 0]), ("outside", [0, 900]))]
    return Case(regions=[*airs, *solids], environments=AIRS)


def panel(*regions, **keys):
    layers = {"skin": {"material": "steel", "thickness": 0.5}, "core": {"material": "pir", "thickness": 100}}
    return Case(panel={"width": 600} | layers | keys, regions=regions, environments=AIRS)


def warning(case, changes):
    return TouchCheck(case).warning(case.with_values(changes)) or ""


@pytest.fixture
def by_parameter(tmp_path):
    text = TOP_HAT.read_text("utf-8").replace(", 100]", ', "= core"]').replace("= 100 }", '= "= core" }')
    (tmp_path / "hat.toml").write_text(f"{text}\n[parameters]\ncore = 100  # as sold\n", encoding="utf-8")
    return tmp_path / "hat.toml"


@pytest.mark.parametrize(
    ("part", "keys"),
    [
        (box("steel", [299, 301], [0.5, 100.5]), {}),
        (box("steel", [290, 310], [0.5, 100.5], z=[90, 110]), {"length": 200}),
        ({"material": "steel", "circle": {"centre": [300, 100], "diameter": 6}, "y": [0.5, 100.5]}, {"length": 200}),
        ({"material": "steel", "rod": {"from": [250, 0, 80], "to": [350, 101, 120], "diameter": 6}}, {"length": 200}),
    ],
)
def test_a_member_no_longer_reaches_the_skin(part, keys):
    case = panel(part, **keys)
    assert "regions.0 (steel) no longer touches the outer skin" in warning(case, {"panel.core.thickness": 110})
    assert not warning(case, {"panel.width": 700, "panel.core.material": "eps", "regions.0.material": "aluminium"})


def test_a_member_no_longer_reaches_the_skin_of_an_element():
    layers = [{"material": name, "thickness": depth} for name, depth in (("steel", 1), ("pir", 100), ("steel", 1))]
    element = {"start": [0, 0], "end": [600, 0], "inside": "below", "layers": layers}
    case = Case(elements=[element], regions=[box("steel", [299, 301], [1, 101])], environments=AIRS)
    assert "outer layer of elements.0 no longer touches regions.0" in warning(
        case, {"elements.0.layers.1.thickness": 110}
    )
    assert not warning(case, {"elements.0.layers.2.material": "aluminium", "elements.0.layers.2.thickness": 2})


def test_a_gap_opens():
    case = wall(box("concrete", [0, 600], [0, 100]), box("eps", [0, 600], [100, 200]))
    assert "regions.2 (concrete) no longer touches regions.3 (eps)" in warning(case, {"regions.2.y.1": 90})
    assert not warning(case, {"regions.3.y.1": 300})


def test_a_face_leaves_the_line_of_its_air():
    lines = [{"environment": name, "line": [[0, y], [600, y]]} for name, y in (("inside", 0), ("outside", 100))]
    case = Case(regions=[box("eps", [0, 600], [0, 100]), *lines], environments=AIRS)
    assert "no longer touches the environment outside" in warning(case, {"regions.0.y.1": 120})


def test_insulation_grows_past_a_rib_that_is_painted_over_it():
    layers = box("concrete", [0, 600], [0, 300]), box("eps", [0, 600], [0, 200])
    case = wall(*layers, box("steel", [299, 301], [0, 200]))
    assert "regions.2 (concrete) no longer touches regions.4 (steel)" in warning(case, {"regions.3.y.1": 220})


def test_a_thermal_break_is_meant_to_part_its_neighbours():
    solids = [
        box("concrete", [0, 600], [0, 100]),
        box("eps", [0, 600], [100, 200]),
        box("steel", [280, 320], [100, 200]),
    ]
    pad = box("xps", [270, 330], [100, 110])
    bare, padded = wall(*solids), wall(*solids, pad)
    assert not TouchCheck(bare).warning(padded)
    assert not TouchCheck(padded).warning(bare)
    assert not warning(padded, {"regions.5.y.1": 130})
    assert not warning(wall(*solids, box("xps", [290, 310], [100, 110])), {"regions.5.x": [270, 330]})


def test_parts_are_recognised_after_another_is_listed_before_them():
    rib, cleat = box("steel", [299, 301], [0.5, 100.5]), box("steel", [50, 60], [0.5, 10])
    assert not warning(panel(rib), {"regions": [cleat, rib]})
    assert "no longer touches" in warning(panel(rib), {"regions": [cleat, rib], "panel.core.thickness": 110})


def test_a_liner_beside_a_drawn_part_is_no_news():
    case = panel(
        box("steel", [50, 60], [0.5, 10]),
        reinforcement=[{"shape": "strip", "at": [300], "thickness": 1, "material": "steel"}],
    )
    assert not warning(case, {"panel.reinforcement.0.liner": {"material": "eps", "thickness": 5, "width": 50}})


def test_size_certifies_no_cut_bridge(by_parameter):
    fixed = size(TOP_HAT, "panel.core.thickness", 100, 110, "checks", step=10)
    assert (fixed.value, [warning.code for warning in fixed.warnings]) == (None, [CODE])
    following = size(by_parameter, "parameters.core", "0.1 m", 110, "checks", step=10)
    assert (following.value, following.warnings) == (None, [])
    # NGSolve gives this with a core of 110 mm and the top hat still joining the skins.
    assert following.results.checks[0].value == pytest.approx(0.58, abs=0.005)


@pytest.mark.usefixtures("no_charts")
def test_a_sweep_marks_the_variant_and_takes_no_least_value_from_it(command, table):
    least = 'key = "panel.core.thickness"\nbeyond = [120]\nuntil = { DIN = "checks" }'
    study = f"case = '{TOP_HAT}'\n[vary]\npanel.core.thickness = [100, 110]\n[least]\n{least}"
    Path("study.toml").write_text(study, encoding="utf-8")
    done = command("sweep", "study.toml", "--jobs", "1", "--out", "out")
    assert "no longer touches the outer skin" in done.err
    assert "none*" in done.out
    rows = table(Path("out"))
    assert [(row["checks"], "touches" in row["warnings"]) for row in rows] == [("failed", False), ("not judged", True)]


def test_a_part_that_only_a_variant_has_is_checked_too():
    rib = box("steel", [299, 301], [0.5, 100.5])
    rows = sweep(panel(), {"regions": [[rib]], "panel.core.thickness": [100, 110]}, jobs=1)
    assert ["no longer touches" in row["warnings"] for row in rows] == [False, True]


def test_remedies_thicken_a_core_only_where_the_parts_follow(command, by_parameter):
    options = "--until", "steady.resistance>=1.5", "--out", "cure", "--json"
    fixed = json.loads(command("remedies", TOP_HAT, *options).out)
    assert ([remedy["works"] for remedy in fixed["remedies"]], fixed["warning_codes"]) == ([False], [CODE])
    following = json.loads(command("remedies", by_parameter, *options).out)
    assert (following["remedies"][0]["changes"], following["warnings"]) == ({"parameters.core": 110}, [])
    assert "core = 110  # as sold" in Path("cure/thicker-core.toml").read_text("utf-8")
    assert load_case("cure/thicker-core.toml").regions[0].sheet.path[2] == (480, 110)


@pytest.mark.usefixtures("no_charts")
def test_one_sweep_gives_a_makers_table(command):
    done = command("sweep", CORNER, "--vary", "parameters.insulation=8 cm,120", "--jobs", "1", "--out", "out")
    assert (done.status, done.err) == (0, "")
    # The reference case has ψ = −0.0632 W/(m·K), and 15.66 °C between airs of −10 and 20 °C.
    assert ["80", "mm", "−0.063", "0.855", "15.7"] in [line.split() for line in done.out.splitlines()]
    mistyped = command("sweep", CORNER, "--vary", "parameters.insulaton=80,120")
    assert (mistyped.status, 'did you mean "insulation"?' in mistyped.err) == (2, True)


@pytest.mark.parametrize(("end", "is_cut"), [(240, True), ("= core + 140", False)])
def test_two_leaves_of_one_material_are_two_parts(end, is_cut):
    stack = [("plaster", 10), ("concrete", 100), ("eps", "= core"), ("concrete", 70), ("cement-mortar", 10)]
    layers = [{"material": material, "thickness": thickness} for material, thickness in stack]
    case = Case(
        elements=[{"start": [-600, 0], "end": [600, 0], "inside": "below", "layers": layers}],
        regions=[box("steel", [-1, 1], [60, end])],
        parameters={"core": 100},
        environments=AIRS,
    )
    assert ("no longer touches" in warning(case, {"parameters.core": 140})) == is_cut
