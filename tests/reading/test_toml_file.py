import pickle
import subprocess
import sys
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge.errors import CaseError
from coldbridge.reading.toml_file import read_toml

CASE = '''\
title = """two
[lines] = 0,5 # no comment"""
regions = [  # [ 0,5
  { material = "a]", x = [0,5] },

  { material = 'b\\', polygon = [
    [0, 0],
    [1, 1],
  ] },
]
[materials."EPS 0.5"]
conductivity = 4e-2
[[panel.reinforcement]]
shape = "z"
[[panel.reinforcement]]
at = [1]
[panel.reinforcement.liner]
thickness = 3
[[panel.reinforcement.holes]]
size.x = 1979-05-27 07:32:00Z
'''


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "case.toml").write_bytes(text.encode(encoding))
        return read_toml(tmp_path / "case.toml")

    return read


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("title", 1),
        ("regions.0.x.1", 4),
        ("REGIONS.1.Material", 6),
        ("regions.1.polygon.1.0", 8),
        ("regions.2", 3),
        ("materials.EPS 0.5.conductivity", 12),
        ("panel.reinforcement.0.liner.thickness", 13),
        ("panel.reinforcement.1.liner.thickness", 18),
        ("panel.reinforcement.1.holes.0.size.x", 20),
        ("lines", None),
        ("", None),
    ],
)
def test_line_of_a_key_or_its_nearest_parent(read, key, line):
    assert pickle.loads(pickle.dumps(read(CASE))).line_of(key) == line


def test_data_and_hash_do_not_depend_on_how_the_file_was_saved(read):
    plain, windows = read(CASE), read(CASE.replace("\n", "\r\n"), "utf-16")
    assert plain.data == windows.data == tomllib.loads(CASE)
    assert plain.sha256 == windows.sha256 != read(CASE + "#").sha256
    assert plain.warnings == ()


def test_harmless_departures_work(read):
    document = read(
        '[materials.dämmung]\n\u00a0сталь\u00a0=\u00a0{ λ = −5\u00a0}\u00a0\nкам\'яна = "a\u00a0b"\nb = True'
    )
    assert document.data["materials"]["dämmung"] == {"сталь": {"λ": -5}, "кам'яна": "a\u00a0b", "b": True}
    assert document.line_of("materials.Dämmung.СТАЛЬ.λ") == 2


def test_every_mistake_is_reported_at_once(read):
    with pytest.raises(CaseError) as caught:
        read('a = 0,5\nb = "0,5 mm"\nc = [\n{ d = -1,25, e = 2 },\n]\nf = 0,5 mm\ng = 1\ng = 2\n')
    problems = caught.value.problems
    assert [problem.line for problem in problems] == [1, 4, 6, 8]
    assert all("decimal comma" in problem.message for problem in problems[:3])
    assert "write -1.25" in problems[1].message


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a = „steel“", 'typographic quotes; write straight ones: "steel"'),
        ('a = "steel”', "typographic"),
        ("a = 0.5 mm", 'write "0.5 mm"'),
        ("a = steel # grade", 'write "steel"'),
        ("a = 1,200", "write 1.200 or 1200"),
        ("a = [0,05]", "decimal comma"),
        (r'file = "C:\Users\a.csv"', "backslash"),
        (r'file = "data\new.csv"', "backslash"),
        ("a b = 1", r"name with spaces in quotes \(in: a b = 1\)"),
        ("a = { b = 1 c = 2 }", "comma between"),
        ("a =", "give a value"),
        pytest.param("a = " + "[" * 5000, "nested", id="deep list"),
        pytest.param("a = " + "{b=" * 5000, "nested", id="deep table"),
        pytest.param("a." * 50000 + "a = 1", "nested", id="deep key"),
        pytest.param("a = " + "9" * 5000, "too long", id="huge integer"),
    ],
)
def test_mistakes_give_their_line_and_advice(read, line, message):
    with pytest.raises(CaseError, match=message) as caught:
        read(f"z = 1\n{line}\n")
    assert [problem.line for problem in caught.value.problems] == [2]


def test_decimal_commas_in_a_list_draw_a_warning(read):
    (warning,) = read("a = [-1,-2,3]\nb = [20,5, 21,5]\n").warnings
    assert (warning.code, "line 2" in warning) == ("decimal-comma-in-list", True)


def test_reading_a_case_does_not_load_numpy():
    code = "import sys, coldbridge.reading.toml_file, coldbridge.case.library; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


PIECES = [*"[]{}=,.\"'#\\\n \u00a0“ä0a-", '"""', "'''", "[[a]]\n", "b = ", "1", "true", "0,5"]


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.integers(0, len(CASE)), st.integers(0, 4), st.lists(st.sampled_from(PIECES), max_size=6))
def test_any_edit_agrees_with_tomllib_or_gives_a_case_error(tmp_path_factory, at, cut, pieces):
    text = CASE[:at] + "".join(pieces) + CASE[at + cut :]
    path = tmp_path_factory.getbasetemp() / "fuzz.toml"
    path.write_text(text, encoding="utf-8")
    try:
        expected = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        expected = None
    try:
        data = read_toml(path).data
    except CaseError as error:
        assert expected is None
        assert all(problem.line for problem in error.problems)
    else:
        assert expected in (None, data)
