"""The work that the iterative solvers need, and their failure."""

import pytest
from builders import LATTICE, STANDARDS, STRIP, case_of, panel, slab

from coldbridge import SolveError, load_case, run
from coldbridge.fem.linear import choice, solvers

CROSSING = [
    {"material": "steel", "circle": {"centre": [100, 100], "diameter": 20}, "y": [0, 100]},
    {"material": "steel", "sheet": {"path": [[0, 20], [100, 60], [200, 20]], "thickness": 0.5}, "z": [0, 200]},
]


@pytest.mark.parametrize(
    ("case", "cell_type", "most"),
    [
        (load_case(STANDARDS / "iso-10211-4.toml"), "brick", 30),
        (case_of(panel=panel(STRIP | {"expanded_metal": LATTICE}, length=500)), "brick", 30),
        (
            case_of(panel=panel(length=300, fastener=[{"at": [[90, 90]], "material": "steel", "diameter": 5}])),
            "prism",
            60,
        ),
        (case_of(regions=slab(*CROSSING, material="foam", z=[0, 200])), "tetrahedron", 60),
    ],
    ids=["iron-bar", "thin-skins", "screw", "sheet-and-rod"],
)
def test_iterations_are_few(case, cell_type, most, monkeypatch):
    monkeypatch.setattr(choice, "_DIRECT_BELOW", dict.fromkeys(["brick", "prism", "tetrahedron"], (0, 0)))
    monkeypatch.setattr(choice, "_DIRECT_WITH_FLAT_CELLS", 0)
    monkeypatch.setattr("coldbridge.fem.linear.system.System.free_memory", lambda self: None)
    monkeypatch.setattr("coldbridge.meshing.strategies.choice.fit_to_prisms", lambda task, *_: task)
    results = run(case.with_values({"accuracy.estimate": False}))
    assert results["steady.mesh.cell_type"] == cell_type
    assert 0 < results._outcome.solution.on_mesh.first_system.solvers.for_shift().iterations <= most
    flows = [air["heat_flow"] for air in results["steady.environments"].values()]
    assert flows[0] == pytest.approx(-flows[1], rel=1e-6)


def test_non_convergence_is_an_error(monkeypatch):
    monkeypatch.setattr(solvers, "MOST_ITERATIONS", 2)
    with pytest.raises(SolveError, match="did not converge"):
        run(load_case(STANDARDS / "iso-10211-3.toml"))
