import csv
import io
import json

import numpy as np
import pytest

from coldbridge.output.csv_file import csv_row, csv_text
from coldbridge.output.json_file import json_text
from coldbridge.output.levels import isotherm_levels


def test_numbers_stay_numbers():
    cells = [-1.5, np.float64(-0.1), np.float32(0.5), -3, np.int64(4), True, None, float("nan"), float("-inf")]
    assert csv_row(cells) == "-1.5,-0.1,0.5,-3,4,true,,,\r\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "  =1", "\t=1", "a;=1", 'a;"=1', "a\n=1", "＝1"])
@pytest.mark.parametrize("separator", ",;\t")
def test_text_is_never_a_formula(text, separator):
    rows = csv.reader(io.StringIO(csv_text(["name", text], [["x", text]]), newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@＝"))]


def test_plain_text_reads_back_as_excel_would_read_it():
    row = ['мінеральна вата, "а"', "mineral-wool", "a=b"]
    data = csv_text(row, [row]).encode()
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) == [row, row]


def test_json_keeps_lists_of_numbers_on_one_line():
    figures = {"назва": "стіна", "times": [0, 1.5, None], "bounds": [[0, 1], [2, 3]], "flags": [], "probes": {}}
    text = json_text(figures)
    assert json.loads(text) == figures
    assert '  "назва": "стіна",\n  "times": [0, 1.5, null],\n  "bounds": [\n    [0, 1],\n' in text


def test_json_is_strict():
    with pytest.raises(ValueError, match="not JSON compliant"):
        json_text({"times": [float("nan")]})


@pytest.mark.parametrize(
    ("asked", "low", "high", "expected"),
    [
        (5.0, -7, 12, [-5, 0, 5, 10]),
        (5.0, -1e-9, 10, [5]),
        (0.1, 0, 0.35, [0.1, 0.2, 0.3]),
        (5.0, 3, 3, []),
        ((12.6, -40, 0, 12.6), -20, 20, [0, 12.6]),
        (0.001, -20, 20, np.arange(-19.5, 20, 0.5).tolist()),
    ],
)
def test_isotherm_levels(asked, low, high, expected):
    assert isotherm_levels(asked, low, high).tolist() == expected
