"""Every example runs, on its first mesh to be quick."""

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
    assert [each for each in results["warnings"] if "let the mesh refine further" not in each] == []
    assert results["steady.environments"]
