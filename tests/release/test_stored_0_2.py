"""What release 0.2.0 read and wrote opens whole: cases with its new keys, results, and a folder of two commands."""

import json
import shutil
from pathlib import Path

import pytest

import coldbridge

STORED = Path(__file__).with_name("0.2.0") / "stored"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_case_opens(path):
    assert coldbridge.load_case(path).title


@pytest.mark.parametrize("path", sorted(STORED.glob("*/results.json")), ids=lambda path: path.parent.name)
def test_results_open_whole(path):
    results = coldbridge.load_results(path.parent)
    assert results.figures == json.loads(path.read_bytes())
    assert "Verdict" in results._repr_html_()


def test_a_run_leaves_the_sweep_that_shares_its_folder(command, tmp_path):
    folder = shutil.copytree(STORED / "shared", tmp_path / "shared")
    assert command("run", STORED / "layered-wall.toml", "--out", folder).status == 0
    assert not list(folder.rglob("*.backup*"))
    assert (folder / "sweep.csv").read_bytes() == (STORED / "shared/sweep.csv").read_bytes()
    assert (folder / "sweep-report.html").read_bytes() == (STORED / "shared/report.html").read_bytes()
