"""Goal-oriented refinement of prisms and bricks."""

import numpy as np
import pytest
from builders import REFERENCES

from coldbridge import run
from coldbridge.meshing.mesh import ADIABATIC, Mesh
from coldbridge.meshing.simplices import Simplices

COLDEST = "steady.environments.inside.min_surface_temperature"


def mesh_of(factor):
    count = len(factor.cells)
    tags = np.where(factor.neighbours < 0, 0, ADIABATIC)
    return Mesh((factor,), np.arange(count)[:, None], np.zeros(count, int), ("steel",), tags, ())


def test_an_interval_is_graded_towards_the_first_end_that_is_given():
    mesh = mesh_of(Simplices.line(np.array([0.0, 8, 16, 24]), 0))
    graded = mesh.graded(0, np.array([[0, 1], [1, 2], [3, 2]]), np.array([3, 0, 2]))
    assert np.sort(1000 * graded.corner_points[:, 0]) == pytest.approx([0, 1, 2, 4, 8, 16, 20, 22, 24])


@pytest.mark.parametrize("height", [100, 0.5])
def test_graded_triangles_conform_and_are_no_caps(height):
    points = np.array([[0, 0], [100, 0], [100, height], [0, height]])
    mesh = mesh_of(Simplices.from_millimetres(points, np.array([[0, 1, 2], [0, 2, 3]]), (0, 1)))
    random = np.random.default_rng(0)
    for _ in range(3):
        ends = mesh.factors[0].number_edges()[0]
        mesh = mesh.graded(0, ends, random.integers(0, 4, len(ends)) * (random.random(len(ends)) < 0.4))
    assert len(mesh.cells) > 30
    assert mesh.measures.sum() == pytest.approx(100 * height / 1e6)
    assert np.array_equal(mesh.neighbours < 0, mesh.tags == 0)  # A hanging node would leave a side with no neighbour.
    assert mesh.facets(*np.nonzero(mesh.tags == 0)).areas.sum() == pytest.approx(2 * (100 + height) / 1000)
    normals = mesh.factors[0].gradients / np.linalg.norm(mesh.factors[0].gradients, axis=2, keepdims=True)
    assert np.degrees(np.arccos(-(normals * np.roll(normals, 1, axis=1)).sum(axis=2))).max() < 170


def test_a_screw_beside_a_joint_is_refined_without_the_joint():
    """The coldest point is from a solution of the screw as a body of revolution. The joint is 500 mm away."""
    results = run(REFERENCES / "parts" / "screw-beside-a-joint.toml")
    error = results.steady.error
    assert error.converged
    assert results.steady.mesh.refinements <= 2
    assert results[COLDEST] == pytest.approx(12.309, abs=error.decisive_temperature)
