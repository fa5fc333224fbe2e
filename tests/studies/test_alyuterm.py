"""The published figures of the Alyuterm study, and the figures that docs/validation.md sets beside them."""

from pathlib import Path

import pytest

from coldbridge import run
from coldbridge.studies.running.processes import local_solver
from coldbridge.studies.sweep.run import open_sweep, write_outputs
from coldbridge.studies.sweep.study import load_plan

STUDY = Path(__file__).parents[2] / "cases/alyuterm.toml"
PUBLISHED_R = [2.66, 3.16, 3.91, 5.16, 2.16, 2.56, 3.16, 4.16]
PUBLISHED_D = [0.90, 1.07, 1.33, 1.75, 1.03, 1.23, 1.52, 1.99]
FILMS = 1 / 8.7 + 1 / 23


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The whole study, without the pictures that take most of its time."""
    folder = tmp_path_factory.mktemp("alyuterm")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("coldbridge.studies.sweep.plan.Plan.has_gallery", False)
        patch.setattr("coldbridge.studies.sweep.report.comparison_chart", lambda comparison: b"")
        with open_sweep(load_plan(STUDY, []), folder, local_solver(2), lambda stage, done: None, True) as sweep:
            write_outputs(sweep, folder)
    return folder, {(name, core): values for name, core, *values in sweep.least.rows}


def test_the_study_against_the_published_one(study, table):
    folder, least = study
    rows = table(folder)
    assert [row["status"] for row in rows] == ["solved"] * 56
    assert not any(row["warnings"] for row in rows)  # Each core is unused in half of the variants.
    resistances, inertias = (
        [float(row[key]) for row in rows[:8]] for key in ("steady.resistance", "layered.thermal_inertia")
    )
    assert resistances == pytest.approx(PUBLISHED_R, abs=0.005)
    # The published D counts the films as if they were insulation.
    with_films = [inertia * total / (total - FILMS) for inertia, total in zip(inertias, resistances, strict=True)]
    assert with_films == pytest.approx(PUBLISHED_D, abs=0.02)
    assert least["plain", "eps"][:3] == ["150", "120", "100"]
    assert least["plain", "mineral-wool"][:3] == ["200", "150", "120"]

    coldest = [float(row["steady.environments.inside.min_surface_temperature"]) for row in rows]
    assert min(coldest) == pytest.approx(16.6, abs=0.06)
    page = (STUDY.parents[1] / "docs/validation.md").read_text("utf-8")
    for name in dict.fromkeys(row["variant"] for row in rows):
        cells = map(" / ".join, zip(least[name, "eps"], least[name, "mineral-wool"], strict=True))
        assert f"| {name} | {' | '.join(cells)} |" in page
    for first in (0, 4):
        for figures in (resistances, inertias):
            assert " | ".join(f"{each:.2f}" for each in figures[first : first + 4]) in page


def test_a_solid_strip_sweats_but_does_not_freeze():
    strip = {"shape": "strip", "at": [500], "material": "steel", "thickness": 0.5}
    results = run(load_plan(STUDY, []).case.with_values({"panel.reinforcement": [strip]}))
    assert results["steady.environments.inside.min_surface_temperature"] == pytest.approx(12.0, abs=0.06)
    assert {flag["kind"] for flag in results["flags"]} == {"cold-bridge", "mould", "condensation"}


def test_a_panel_sweep_has_a_gallery(command, tmp_path, no_charts):
    done = command(
        "sweep", STUDY.with_name("alyuterm-panel.toml"), "--vary=panel.core.thickness=100", "--out", tmp_path
    )
    assert done.status == 0
    assert (tmp_path / "report.html").read_text("utf-8").count('<img src="data:image/png;base64,iVBOR') == 1
