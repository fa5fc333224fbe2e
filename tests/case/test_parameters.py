import pickle

import pytest

from coldbridge import Case, CaseError, load_case, run
from coldbridge.case.writing import case_text

WALL = """\
title = "= core"  # only text
layers = [{ material = "=eps", thickness = "= core" }, { material = "steel", thickness = "= depth - core" }]

# The dimensions
[Parameters]
depth = "= Core + 2 * skin"
core = 100  # as sold
skin = "0,5"

[materials]
"=eps" = { conductivity = 0.04 }

[environments]
Inside = { temperature = 20, Surface-Resistance = "= 1 / 8" }
outside = { temperature = -10, surface_resistance = 0.04 }
"""


@pytest.fixture
def load(tmp_path):
    def read(old="", new=""):
        (tmp_path / "wall.toml").write_text(WALL.replace(old, new), encoding="utf-8")
        return load_case(tmp_path / "wall.toml")

    return read


def thicknesses(case):
    return [layer.thickness for layer in case.layers]


def test_numbers_are_computed_and_texts_are_not(load):
    case = load()
    assert (case.title, case.layers[0].material, thicknesses(case)) == ("= core", "=eps", [100, 1])
    assert case.parameters == {"depth": 101, "core": 100, "skin": 0.5}
    assert case.environments["inside"].surface_resistance == 0.125


def test_expressions_outlive_other_changes(load):
    case = pickle.loads(pickle.dumps(load())).with_values({"environments.inside.temperature": 18})
    assert thicknesses(case.with_values({"parameters.core": 150, "parameters.skin": 1})) == [150, 2]
    assert thicknesses(case.with_values({"layers.0.thickness": 80}).with_values({"parameters.skin": 2})) == [80, 4]
    assert thicknesses(case.with_values({"layers.0": None}).with_values({"parameters.skin": 2})) == [4]
    assert thicknesses(case.with_values({"layers.1.thickness": "= core / 4"})) == [100, 25]
    assert case._digest() != case.with_values({"parameters.core": 150})._digest()


def test_a_parameter_has_the_unit_of_the_keys_that_it_is_added_into(load):
    assert thicknesses(load("core = 100", 'core = "4 in"')) == [101.6, 1]


def test_a_count_must_be_whole():
    region = {"material": "steel", "x": [0, 5], "y": [0, 5], "repeat": {"count": "= span / 0.1", "step": [5, 0]}}
    case = Case(
        parameters={"span": 0.3}, regions=[region], environments={"inside": {"temperature": 0, "surface_resistance": 0}}
    )
    assert case.regions[0].repeat.count == 3
    with pytest.raises(CaseError, match=r"is 3\.5, but must be a whole number"):
        case.with_values({"parameters.span": 0.35})


def test_expressions_stand_in_every_form_of_a_value(load):
    sine = {"mean": "= -skin", "amplitude": "= core / 20", "period": "= 24 * 3600"}
    changes = {
        "environments.outside.temperature": sine,
        "transient": {"duration": "= core", "initial_temperature": "= skin"},
        "probes.middle": ["= core / 2"],
    }
    case = load().with_values(changes | {"environments.inside.humidity_class": "= 6 * skin"})
    assert case.environments["inside"].humidity_class == 3
    signal = case.environments["outside"].temperature
    assert (signal.mean, signal.amplitude, signal.period) == (-0.5, 5, 86400)
    assert (case.transient.duration, case.probes["middle"]) == (100, (50,))


@pytest.mark.parametrize(
    ("old", "new", "line", "reason"),
    [
        ("depth - core", "depth - cor", 2, 'unknown parameter "cor"; did you mean "core"?'),
        ("core = 100", 'core = "= depth"', 6, "depth → core → depth"),
        ("2 * skin", "2 / (skin - 0.5)", 6, "divides by zero (with core = 100, skin = 0.5)"),
        ("depth - core", "core - depth", 2, 'must be above 0 (from "= core - depth")'),
        ('"0,5"', '"0.5 mm"', 8, "must be a bare number"),
        ("core = 100", 'core = "100 s"', 7, 'unknown unit "s"'),
        ("core = 100", "core = true", 7, "must be a number"),
        ("skin =", "sheet-gauge = 1\nskin =", 8, "use letters, digits and _"),
        ("skin =", "CORE = 1\nskin =", 7, 'the same name as "core"'),
        ("skin =", "min = 1\nskin =", 8, "a function"),
        ("skin =", "regions = []\nskin =", 8, "move it above the first [table]"),
    ],
)
def test_a_mistake_is_named_once_at_its_line(load, old, new, line, reason):
    with pytest.raises(CaseError) as raised:
        load(old, new)
    (problem,) = raised.value.problems
    assert reason in problem.message
    assert problem.line == line


def test_a_parameter_that_nothing_depends_on_is_named(load, tmp_path):
    results = run(load("skin =", 'spare = 1\ntwice = "= 2 * spare"\nskin ='), tmp_path / "out")
    assert results.warning_codes == ("unused-parameter", "unused-parameter")
    assert "line 8: parameters.spare" in results.warnings[0]
    assert "= Core + 2 * skin" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_changed_case_is_written_into_its_own_text(load, tmp_path):
    changed = load().with_values({"parameters.core": 120, "environments.inside.surface_resistance": 0.25})
    assert case_text(changed, tmp_path) == WALL.replace("100", "120").replace('"= 1 / 8"', "0.25")
