"""Sensitivities in bent and sheared cells, against central differences between whole runs."""

import math

import pytest
from builders import ROOT, case_of, slab

from coldbridge import load_case, run

STEP = 0.02
SLOPING_SHEET = {"material": "steel", "sheet": {"path": [[0.5, 40], [60, 95], [99.5, 140]], "thickness": 1}}
ROD = {"material": "foam", "circle": {"centre": [150, 50], "diameter": 60}, "z": [0, 200]}
"""It changes nothing physically, but fixes the axis of the prisms, so that the sheet must be sheared in."""
CASES = {
    "screw": load_case(ROOT / "cases" / "screw.toml"),
    "sheared": case_of(regions=slab(ROD, SLOPING_SHEET | {"x": [0, 200]}, material="foam", z=[0, 200])),
}


@pytest.mark.parametrize("name", CASES)
def test_the_sensitivity_to_steel_in_deformed_cells(name):
    """For the screw, differences give 0.114. Cells that are taken as straight give 0.111."""
    case = CASES[name].with_values({"accuracy.estimate": False})
    conductivity = case.material("steel").conductivity
    less, results, more = (
        run(case.with_values({"materials.steel.conductivity": conductivity * math.exp(step)}))
        for step in (-STEP, 0, STEP)
    )
    mesh = results._outcome.solution.on_mesh.meshed.mesh
    assert mesh.mapping.is_deformed.any()
    assert bool(mesh.shear) == (name == "sheared")
    sensitivity, coldest = results.steady.sensitivity, "steady.environments.inside.min_surface_temperature"
    of_coupling = math.log(more.steady.u_value / less.steady.u_value) / (2 * STEP)
    assert sensitivity.materials["steel"] == pytest.approx(of_coupling, rel=1e-3)
    of_coldest = (more[coldest] - less[coldest]) / (2 * STEP)
    assert sensitivity.coldest_point.materials["steel"] == pytest.approx(of_coldest, rel=0.02, abs=0.01)
