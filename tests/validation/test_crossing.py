"""3D details whose parts cross: what stands in for them, symmetry, and the limits of a long run."""

import logging

import numpy as np
import pytest
from builders import AIRS, STRIP, case_of, panel, slab
from details import crossing_detail, errors_over_stated

from coldbridge import run
from coldbridge.analysis import preview
from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix, facet_matrix
from coldbridge.fem.discretisation.kronecker import PrismStiffness
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.estimation import adaptivity
from coldbridge.meshing.symmetry import SymmetryReduction
from coldbridge.solving.on_mesh import steady, true_rods

FLOW, COLDEST = "steady.environments.inside.heat_flow", "steady.environments.inside.min_surface_temperature"
Z = [0, 200]


@pytest.mark.parametrize("seed", [0, 1])
def test_the_stated_error_covers_the_true_one(seed):
    results = run(crossing_detail(seed, accuracy={"heat_flow": 0.015, "temperature": 0.3}))
    finer = run(crossing_detail(seed))
    assert (finer.steady.mesh.cell_type, finer.warnings) == ("prism", ())
    assert max(errors_over_stated(results, finer)) < 1


def test_a_sloping_sheet_that_is_sheared_in_gives_what_its_section_gives():
    path = [[0.5, 40], [0.5, 70], [60, 95], [99.5, 100], [99.5, 140]]
    sheet = {"material": "steel", "sheet": {"path": path, "thickness": 1}}
    flat = sheet | {"sheet": {"path": [point[::-1] for point in path], "thickness": 1}}
    section = run(case_of(regions=slab(flat, material="foam"), probes={"p": [85, 30]}))
    rod = {"material": "foam", "circle": {"centre": [150, 50], "diameter": 60}, "z": Z}  # cannot be sheared itself
    results = run(case_of(regions=slab(rod, sheet | {"x": [0, 200]}, material="foam", z=Z), probes={"p": [33, 30, 85]}))
    assert results._outcome.on_mesh.meshed.mesh.shear
    assert results[FLOW] == pytest.approx(0.2 * section[FLOW], rel=results.steady.error.heat_flow)
    for key in (COLDEST, "steady.probes.p"):
        assert results[key] == pytest.approx(section[key], abs=results.steady.error.temperature + 0.02)
    assert results.temperature_at([[33, 30, 85]])[0] == pytest.approx(results["steady.probes.p"])


def test_sheared_prisms_hold_a_linear_field_and_their_true_volume():
    mesh = preview(crossing_detail(1)).geometry.mesh
    mesh = mesh.refined([np.arange(len(factor.cells)) % 7 == 0 for factor in mesh.factors])
    space, conductivity = Space(mesh, 2), np.tile([1.0, 2, 3], (len(mesh.cells), 1))
    field, films, volume = space.points @ (3, -1, 2), np.zeros(len(mesh.surfaces)), mesh.measures.sum()
    for stiffness in (
        conduction_matrix(space, conductivity),
        PrismStiffness(space, conductivity, facet_matrix(space, films)),
    ):
        assert field @ (stiffness @ field) == pytest.approx((9 + 2 + 12) * volume, rel=1e-7)
    assert np.abs(space.gradients(field) - (3, -1, 2)).max() < 1e-6
    assert capacity_matrix(space, np.ones(len(mesh.cells))).sum() == pytest.approx(volume)


@pytest.mark.parametrize(("diameter", "ends"), [(5.5, [-15, 100]), (12, [0, 100]), (25, [-60, 130])])
def test_a_square_bar_stands_for_a_rod_within_the_stated_error(diameter, ends, monkeypatch):
    monkeypatch.setattr(true_rods, "_are_squares_to_blame", lambda *_: False)
    skins = [{"material": "steel", "x": [0, 200], "y": y, "z": Z} for y in ([0, 0.5], [99.5, 100])]
    rod = {"material": "steel", "circle": {"centre": [100, 100], "diameter": diameter}, "y": ends}
    thick = {"material": "foam", "circle": {"centre": [40, 50], "diameter": 50}, "z": Z}
    true = run(
        case_of(regions=slab(*skins, rod, material="foam", z=Z), accuracy={"heat_flow": 3e-4, "temperature": 0.01})
    )
    square = run(case_of(regions=slab(thick, *skins, rod, material="foam", z=Z)))
    assert square._outcome.on_mesh.meshed.rods
    assert square["steady.environments.inside.area"] == pytest.approx(true["steady.environments.inside.area"], rel=1e-5)
    assert max(errors_over_stated(square, true)) < 1


@pytest.mark.parametrize("z", [None, Z])
def test_a_folded_model_gives_what_the_whole_gives(z, monkeypatch):
    bar = {"material": "stone", "x": [80, 120], "y": [-20, 100], "z": z and [70, 130]}
    keys = {"probes": {"p": [150, 20, 160][: 2 + bool(z)]}, "accuracy": {"estimate": False}}
    case = case_of(
        regions=slab(bar, material="foam", z=z), transient={"initial_temperature": 20, "duration": "2 h"}, **keys
    )
    folded = run(case)
    assert folded._outcome.on_mesh.symmetry.copies == (4 if z else 2)
    monkeypatch.setattr(
        "coldbridge.solving.on_mesh.meshed.reduce_by_symmetry", lambda mesh: (mesh, SymmetryReduction())
    )
    whole = run(case)
    for key in (FLOW, COLDEST, "steady.probes.p", "steady.coupling.inside.outside", "steady.mesh.unknowns"):
        assert folded[key] == pytest.approx(whole[key], rel=1e-6)
    for key in ("probes.p", "environments.inside.heat_flow"):
        assert folded[f"transient.{key}"][-1] == pytest.approx(whole[f"transient.{key}"][-1], rel=1e-3)
    assert [flag.kind for flag in folded.flags] == [flag.kind for flag in whole.flags]


def test_a_symmetric_shape_with_another_air_on_one_half_is_not_folded():
    other = {"environment": "other", "x": [100, 200], "y": [-9, 0]}
    results = run(case_of(regions=slab(other), environments=AIRS | {"other": AIRS["inside"] | {"temperature": 5}}))
    assert results._outcome.on_mesh.symmetry.copies == 1


def test_the_screws_of_a_panel_on_a_rail_have_the_chi_of_two_separate_solves():
    screws = [{"at": [[100, 100]], "material": "steel", "diameter": 6}]
    rail = [{"material": "steel", "x": [0, 200], "y": [-2, 0], "z": [70, 130]}]
    close = {"heat_flow": 5e-4}
    results = run(case_of(panel=panel(width=200, length=200, fastener=screws), regions=rail))
    flows = [
        run(case_of(panel=panel(width=200, length=200, fastener=own), regions=rail, accuracy=close))[FLOW]
        for own in (screws, [])
    ]
    assert results.steady.chi == pytest.approx((flows[0] - flows[1]) / 30, abs=results.steady.error.chi)


def hard_case(**accuracy):
    return case_of(panel=panel(STRIP), accuracy={"heat_flow": 1e-6, **accuracy})


def test_a_time_budget_keeps_the_last_mesh():
    results = run(hard_case(max_time=1e-3))
    assert (results.steady.mesh.refinements, results.steady.error.converged) == (0, False)
    assert "accuracy.max_time" in results.warnings[0]


def test_running_out_of_memory_keeps_the_last_mesh(monkeypatch, tmp_path):
    trial, meshes = steady.steady_trial, []

    def until_the_third(coarse, system, *rest):
        meshes.append(system.space.mesh)
        if len(meshes) == 3:
            raise MemoryError
        return trial(coarse, system, *rest)

    monkeypatch.setattr(steady, "steady_trial", until_the_third)
    results = run(hard_case(), tmp_path)
    assert results.steady.mesh.refinements == 1
    assert "memory ran out" in results.warnings[0]


def test_a_mesh_that_would_not_fit_is_not_tried(monkeypatch):
    monkeypatch.setitem(adaptivity._BYTES_PER_UNKNOWN, "triangle", 1e12)
    assert "more memory than is free" in run(hard_case()).warnings[0]


def test_a_large_model_says_so_before_it_is_solved(caplog):
    bars = {"material": "steel", "x": [5, 6], "y": [10, 90], "z": [5, 6], "repeat": {"count": 38, "step": [5, 0.2, 5]}}
    with caplog.at_level(logging.INFO, "coldbridge"):
        preview(case_of(regions=slab(z=Z)))
        assert not caplog.messages
        preview(case_of(regions=slab(bars, z=Z)))
    assert "starts at about" in caplog.messages[0]


@pytest.mark.parametrize(("height", "is_square"), [(6.2, False), (30, True)])
def test_a_rod_that_lies_on_a_skin_stays_round(height, is_square):
    skin = {"material": "steel", "x": [0, 200], "y": [0, 0.5], "z": Z}
    rod = {"material": "steel", "circle": {"centre": [height, 100], "diameter": 12}, "x": [0, 200]}
    thick = {"material": "stone", "circle": {"centre": [40, 70], "diameter": 50}, "z": Z}
    assert bool(preview(case_of(regions=slab(skin, thick, rod, material="foam", z=Z))).geometry.rods) == is_square


def test_a_gusset_that_ends_in_a_point_on_a_skin_passes_no_heat_there():
    skins = [{"material": "steel", "x": [0, 200], "y": y, "z": Z} for y in ([0, 0.5], [99.5, 100])]
    gusset = {"material": "steel", "polygon": [[0.5, 50], [99.5, 50], [99.5, 160]], "x": [99, 101]}
    thick = {"material": "foam", "circle": {"centre": [40, 50], "diameter": 50}, "z": Z}
    flat = run(
        case_of(regions=slab(*skins, gusset, material="foam", z=Z), accuracy={"heat_flow": 0.01, "temperature": 2})
    )
    sheared = run(
        case_of(
            regions=slab(thick, *skins, gusset, material="foam", z=Z), accuracy={"heat_flow": 0.01, "temperature": 2}
        )
    )
    assert sheared._outcome.on_mesh.meshed.mesh.shear
    assert sheared.warning_codes[0] == "point-contact"
    assert sheared[FLOW] == pytest.approx(flat[FLOW], rel=sheared.steady.error.heat_flow + flat.steady.error.heat_flow)
