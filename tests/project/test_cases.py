"""Every example is in the index, and runs. To be quick, it runs on its first mesh."""

import re
import tomllib

import pytest
from builders import ROOT

import coldbridge

FILES = sorted(ROOT.glob("cases/*.toml"))
# A study's base case goes with it: it defines materials that only the variants use.
STUDIES = {path.name: base for path in FILES if (base := tomllib.loads(path.read_text("utf-8")).get("case"))}
EXAMPLES = [path for path in FILES if path.name not in {*STUDIES, *STUDIES.values()}]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs_without_warnings(path):
    case = coldbridge.load_case(path)
    results = coldbridge.run(case if case.layers else case.with_values({"accuracy": {"estimate": False}}))
    # A transient may overshoot on a mesh that is not refined.
    assert set(results.warning_codes) <= {"transient-overshoots"}, results.warnings
    assert results["steady.environments"]


def test_the_index_lists_every_file_once():
    index = ROOT / "cases" / "README.md"
    listed = re.findall(r"^\| \[(.+)\]\(\1\) \|", index.read_text("utf-8"), re.MULTILINE)
    files = [path.name for path in index.parent.glob("[!.]*") if path.is_file() and path != index]
    assert sorted(listed) == sorted(files)
