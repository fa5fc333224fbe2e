"""Case files as people write them, and the mistakes that they make."""

import tomllib

import pytest
from builders import AIRS, ROOT, STRIP, case_of, layers, panel
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge import Case, CaseError, load_case, run
from coldbridge.analysis import preview

TEXT = (ROOT / "cases" / "solid-strip.toml").read_text("utf-8")


def loaded(tmp_path, *swaps, encoding="utf-8"):
    text = TEXT
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    (path := tmp_path / "панель ä.toml").write_bytes(text.encode(encoding, "replace"))
    return load_case(path)


@pytest.mark.parametrize(
    "swap",
    [
        ("thickness = 0.5", 'thickness = "0,5 mm"'),
        ("thickness = 0.5", 'thickness = "0,5мм"'),
        ("width = 1000", 'WIDTH = "1 m"'),
        ("[panel]", "[Panel]"),
        ('shape = "strip"', 'Shape = "Strip"'),
        ('material = "eps"', 'material = "EPS"'),
        ("inside =", "Inside ="),
        ("lamella_width", "lamella-width"),
        ("temperature = 22", 'temperature = "295.15 K"'),
        ("temperature = -23", 'temperature = "−23 °C"'),
        ("conductivity = 0.04", 'conductivity = "0,04 W/(m·K)"'),
        ("specific_heat = 1340", 'specific_heat = "1.34 kJ/kgK"'),
        ("relative_humidity = 55", 'relative_humidity = "55 %"'),
    ],
    ids=lambda swap: swap[1],
)
def test_other_spellings_give_the_same_case(tmp_path, swap):
    assert loaded(tmp_path, swap).model_dump() == loaded(tmp_path).model_dump()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_other_encodings_and_names_give_the_same_result(tmp_path, encoding):
    case = loaded(tmp_path, ("steel", "сталь"), ("\n", "\r\n"), encoding=encoding)
    assert run(case)["steady.psi"] == run(loaded(tmp_path))["steady.psi"]
    assert "сталь" in case.materials


def test_every_mistake_is_reported_at_once_with_its_line(tmp_path):
    swaps = [
        ("width = 1000", "widht = 1000"),
        ('"strip"', '"stripe"'),
        ('core = { material = "eps"', 'core = { material = "esp"'),
        ("= 8.7", "= -8.7"),
    ]
    with pytest.raises(CaseError) as caught:
        loaded(tmp_path, *swaps)
    lines = TEXT.splitlines()
    problems = [(lines[problem.line - 1].split()[0], problem.key, problem.message) for problem in caught.value.problems]
    assert problems == [
        ("width", "panel.widht", 'is not a known key; did you mean "width"?'),
        (
            "core",
            "panel.core.material",
            '"esp" is not a known material; did you mean "eps"? '
            'Or define it under [materials]: "esp" = { conductivity = … }',
        ),
        ("shape", "panel.reinforcement.0.shape", '"stripe" is not a valid choice; did you mean "strip"?'),
        ("inside", "environments.inside.heat_transfer_coefficient", "-8.7 must be at least 0"),
    ]
    assert str(caught.value).startswith(f"{tmp_path / 'панель ä.toml'}, line 5: panel.widht")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"panel.width": "1,000 mm"}, "ambiguous"),
        ({"panel.width": "3 kg"}, 'unknown unit "kg"'),
        ({"panel.width": float("nan")}, "finite"),
        ({"panel.width": True}, "must be a number in mm"),
        ({"format": 2}, "a newer coldbridge"),
        ({"environments.inside.surface_resistance": 0.1}, "give only one"),
        ({"environments.inside.temperature": {"times": [5, 1], "values": [1, 2]}}, "must rise"),
        ({"environments.inside.temperature": {"mean": 0, "amplitude": 300, "period": 9}}, "swings past"),
        ({"environments.outside": None}, 'needs "outside"'),
        ({"materials.eps.emissivity": 0.5}, "has no effect in a solid"),
        ({"materials.Steel.density": None, "periodic.period": 9}, "materials.steel: needs density"),
        ({"transient": {"initial_temperature": 0, "duration": 9, "time_step": 1}}, "no effect without scheme"),
        ({"transient": {"initial_temperature": 0, "duration": 9, "report_at": [10]}}, "past the duration"),
        ({"transient": {"initial_temperature": 0, "duration": "for ever"}}, 'must be a number or "until-steady"'),
        (
            {"environments.inside.temperature": {"file": "no.csv"}},
            r"line \d+: \S+temperature.file: no.csv: there is no",
        ),
        (
            {"transient": {"initial_temperature": 0, "duration": "99 d", "scheme": "backward-euler", "time_step": 1}},
            "limit",
        ),
        ({"layers": layers(("eps", 5))}, "does not go with panel"),
        ({"panel.reinforcement.3.at": [1]}, "not an index of a list of 1"),
        ({"panel.reinforcement.0.shape": "z"}, "needs flange_width"),
    ],
)
def test_bad_input(tmp_path, changes, words):
    with pytest.raises(CaseError, match=words):
        run(loaded(tmp_path).with_values(changes))


@pytest.mark.parametrize(
    ("key", "value", "code", "fact"),
    [
        ("panel.core.thickness", 0.1, "length-in-metres", "0.1 mm"),
        ("environments.inside.temperature", 295, "temperature-in-kelvin", "kelvin"),
        ("environments.inside.relative_humidity", 0.55, "humidity-as-fraction", "0.55 %"),
        ("environments.inside.heat_transfer_coefficient", 0.13, "surface-keys-swapped", "surface_resistance"),
        ("materials.eps.specific_heat", 0.84, "value-in-wrong-unit", "0.84 kJ/(kg·K)"),
        ("materials.eps.conductivity", 600, "value-in-wrong-unit", "600 mW/(m·K)"),
        ("materials.cork", {"conductivity": 0.04}, "unused-material", ""),
        ("panel.reinforcement.0.flange_width", 40, "flange-on-strip", "no effect"),
    ],
)
def test_plausible_slips_draw_a_warning(tmp_path, key, value, code, fact):
    [warning] = preview(loaded(tmp_path).with_values({key: value})).warnings
    assert (warning.code, warning.key) == (code, key)
    assert f"{key}: " in warning
    assert fact in warning


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"layers": layers(("foam", 99)), "accuracy": {"heat_flow": 0.01}}, "accuracy.heat_flow"),
        ({"layers": layers(("foam", 99)), "flags": {"cold_bridge": 5}}, "flags.cold_bridge"),
        ({"layers": layers(("foam", 99)), "flags": {"mould": 70}}, "flags.mould"),
        ({"panel": panel(), "accuracy": {"estimate": False, "temperature": 0.1}}, "accuracy.temperature"),
        ({"panel": panel(), "accuracy": {"estimate": False, "max_unknowns": 999}}, "accuracy.max_unknowns"),
    ],
)
def test_a_setting_that_changes_nothing_is_named(keys, idle):
    [warning] = preview(case_of(**keys)).warnings
    assert warning.code.startswith("unused-")
    assert warning.startswith(f"{idle}: ")


@pytest.mark.parametrize(("name", "place"), [("a.msh", "mesh"), ("a.DXF", "drawing"), ("a.epw", "temperature")])
def test_a_data_file_is_not_taken_for_a_case(name, place):
    with pytest.raises(CaseError, match=f"not a case file.*{place}"):
        load_case(name)


def test_a_faulty_entry_does_not_make_its_list_too_short():
    with pytest.raises(CaseError) as caught:
        case_of(layers=layers(("foam", -1)))
    assert [problem.key for problem in caught.value.problems] == ["layers.0.thickness"]


def test_a_case_built_in_code_is_the_one_from_the_file(tmp_path):
    built = Case(**tomllib.loads(TEXT))
    assert built.model_dump() == loaded(tmp_path).model_dump()
    assert Case(**dict(built) | {"flags": {}}).panel == built.panel
    hashes = [run(case)["input_hash"] for case in (built, built, built.with_values({"panel.width": 900}))]
    assert hashes[0] == hashes[1] != hashes[2]


def leaves(node, key=""):
    if isinstance(node, dict | list):
        for name, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield f"{key}{name}"
            yield from leaves(child, f"{key}{name}.")


JUNK = st.recursive(
    st.sampled_from([0, -1, 1e-9, 0.02, 3, 99.5, 1e4, 1e11, 10**30, True, "", "steel", "air", "5 h", "inside"])
    | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["file", "mean", "x", "material"]), inner, max_size=2)
    ),
    max_leaves=4,
)
BASES = [
    case_of(
        panel=panel(STRIP | {"liner": {"material": "stone", "thickness": 5, "width": 50}}, joint={"gap": 2, "fold": 9}),
        probes={"p": [9, 9]},
    ),
    case_of(
        layers=layers(("stone", 99), ("air", 9)),
        transient={"initial_temperature": 0, "duration": 999},
        periodic={"period": 9999},
    ),
    case_of(
        block={"width": 99, "depth": 99, "material": "stone", "voids": {"size": [9, 9], "rows": 2, "per_row": 2}},
        environments=AIRS,
    ),
    load_case(ROOT / "cases" / "air-cavities.toml"),
]


@settings(max_examples=400)
@given(st.data())
def test_any_value_gives_a_result_or_a_clear_error(data):
    case = data.draw(st.sampled_from(BASES))
    key = data.draw(st.sampled_from(list(leaves(case._as_written()))))
    try:
        results = run(case.with_values({"accuracy.estimate": False, key: data.draw(JUNK)}))
    except CaseError as error:
        assert all(len(problem.message) > 5 for problem in error.problems)
    else:
        assert all(
            side["heat_flow"] is not None or results["warnings"] for side in results["steady.environments"].values()
        )
