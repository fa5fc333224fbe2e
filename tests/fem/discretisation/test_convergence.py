"""The order of convergence in space on every kind of cell, and the refinement of each."""

import numpy as np
import pytest
import skfem

from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear import solvers
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.simplices import Simplices


def unit_box(dimensions, count):
    factors, axis = [], 0
    for dimension in dimensions:
        ticks = np.linspace(0, 1, count + 1)
        box = {1: skfem.MeshLine1, 2: skfem.MeshTri1, 3: skfem.MeshTet1}[dimension].init_tensor(*[ticks] * dimension)
        factors.append(Simplices(box.p.T, np.sort(box.t.T), tuple(range(axis, axis + dimension))))
        axis += dimension
    cells = np.indices([len(factor.cells) for factor in factors]).reshape(len(factors), -1).T
    tags = np.full((len(cells), sum(dimensions) + len(dimensions)), -1)
    return Mesh(tuple(factors), cells, np.zeros(len(cells), int), ("solid",), tags, ())


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("dimensions", [(1,), (2,), (3,), (2, 1), (1, 1, 1)], ids=str)
def test_energy_converges_at_twice_the_order(dimensions, order):
    """The product of cos πx is the slowest mode of an insulated box that varies along every axis."""
    conductivity = np.array([1.0, 2.0, 0.5])[: sum(dimensions)]
    rate = np.pi**2 * conductivity.sum()

    def error(count):
        mesh = unit_box(dimensions, count)
        space = Space(mesh, order)
        ones = np.ones(len(mesh.cells))
        stiffness, mass = conduction_matrix(space, np.outer(ones, conductivity)), capacity_matrix(space, ones)
        field = np.cos(np.pi * space.points).prod(axis=1)
        field = solvers.SparseLU(stiffness + rate * mass)(mass @ field)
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
