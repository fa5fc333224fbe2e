"""The order of convergence in space on every kind of cell, and the work that the iterative solvers need."""

import numpy as np
import pytest
import skfem
from builders import LATTICE, STANDARDS, STRIP, case_of, panel, slab

from coldbridge import SolveError, load_case, run
from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear import choice, solvers
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.strategies.boxing import Boxed


def unit_box(dimensions, count):
    factors, axis = [], 0
    for dimension in dimensions:
        ticks = np.linspace(0, 1, count + 1)
        own = {1: skfem.MeshLine1, 2: skfem.MeshTri1, 3: skfem.MeshTet1}[dimension].init_tensor(*[ticks] * dimension)
        factors.append(Simplices(own.p.T, np.sort(own.t.T), tuple(range(axis, axis := axis + dimension))))
    cells = np.indices([len(each.cells) for each in factors]).reshape(len(factors), -1).T
    tags = np.full((len(cells), sum(dimensions) + len(dimensions)), -1)
    return Mesh(tuple(factors), cells, np.zeros(len(cells), int), ("solid",), tags, ())


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("dimensions", [(1,), (2,), (3,), (2, 1), (1, 1, 1)], ids=str)
def test_energy_converges_at_twice_the_order(dimensions, order):
    """The product of cos πx is the slowest mode of an insulated box that varies along every axis."""
    conductivity = np.array([1.0, 2.0, 0.5])[: sum(dimensions)]
    rate = np.pi**2 * conductivity.sum()

    def error(count):
        space = Space(mesh := unit_box(dimensions, count), order)
        ones = np.ones(len(mesh.cells))
        stiffness, mass = conduction_matrix(space, np.outer(ones, conductivity)), capacity_matrix(space, ones)
        field = np.cos(np.pi * space.points).prod(axis=1)
        field = solvers.Direct(stiffness + rate * mass)(mass @ field)
        return abs(field @ (stiffness @ field) / (field @ (mass @ field)) / rate - 1)

    assert np.log(error(3) / error(6)) / np.log(2) == pytest.approx(2 * order, abs=0.5)


@pytest.mark.parametrize("dimensions", [(2,), (3,), (2, 1)], ids=str)
def test_bisection_conforms_and_keeps_the_surface(dimensions):
    mesh, random = unit_box(dimensions, 2), np.random.default_rng(1)
    mesh.tags[mesh.neighbours < 0] = 0
    for _ in range(4):
        mesh = mesh.refined([random.random(len(factor.cells)) < 0.3 for factor in mesh.factors])
    assert np.array_equal(mesh.tags == 0, mesh.neighbours < 0)
    assert mesh.measures.sum() == pytest.approx(1)
    assert mesh.facets(*np.nonzero(mesh.tags == 0))[2].sum() == pytest.approx(2 * mesh.dimension)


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
    monkeypatch.setattr("coldbridge.solving.on_mesh.shaping.boxed", lambda regions, lines, _: Boxed(regions, lines))
    results = run(case.with_values({"accuracy.estimate": False}))
    assert results["steady.mesh.cell_type"] == cell_type
    assert 0 < results._outcome.solution.on_mesh.part.solvers.for_shift().iterations <= most
    flows = [each["heat_flow"] for each in results["steady.environments"].values()]
    assert flows[0] == pytest.approx(-flows[1], rel=1e-6)


def test_non_convergence_is_an_error(monkeypatch):
    monkeypatch.setattr(solvers, "MOST_ITERATIONS", 2)
    with pytest.raises(SolveError, match="did not converge"):
        run(load_case(STANDARDS / "iso-10211-3.toml"))
