"""The totals of a whole transient."""

import pytest
from builders import ROOT

from coldbridge import load_case, load_results, run


def test_a_floor_that_the_model_shows_has_the_frost_depth_of_a_listed_one():
    listed = load_results(ROOT / "tests/release/0.2.0/figures/ground-floor.json")
    case = load_case(ROOT / "cases/ground-floor.toml")
    assert not case.bridge.flanking
    assert run(case).transient.frost_depth == pytest.approx(listed.transient.frost_depth, rel=0.01)
