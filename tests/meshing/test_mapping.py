"""The cell mapping against geometry that is known from outside the code."""

import ast
import math
from dataclasses import replace

import numpy as np
import pytest
from builders import ROOT

from coldbridge.geometry.regions.region import Fill, Region, arcs_of, disc, rectangle
from coldbridge.meshing.bending import bend_to_arcs
from coldbridge.meshing.mapping import Shear, product_points, simplex_quadrature
from coldbridge.meshing.simplices import Simplices
from coldbridge.meshing.strategies.choice import mesh_regions
from coldbridge.meshing.tagging import tag_regions

RADIUS, LENGTH = 0.05, 0.2
"""m. Every body lies about the z axis, from z = 0 to the length."""
SLOPES = 0.2, 0.7
"""The shear gives the two ends these slopes dz/dy, so it turns a box into a wedge of the same volume."""
SHEAR = Shear(2, 1, np.array([-100.0, 100]), np.array([0.0, 200]), np.outer([-100, 100], SLOPES))
DISC = disc(Fill("stone"), (0, 0), 100, 24, "")
SQUARE = Region(Fill("stone"), rectangle((-50, 50), (-50, 50)), "")


def extrude(region, shear=None):
    [section] = bend_to_arcs(mesh_regions([region]), arcs_of([region])).factors
    factors = section, Simplices.line(np.array([0.0, 70, 200]), 2)
    return replace(tag_regions(factors, [replace(SQUARE, span=(0, 200))]), shear=shear)


@pytest.fixture(scope="module")
def bent_and_sheared():
    mesh = extrude(DISC, SHEAR)
    assert mesh.is_curved
    assert mesh.mapping.is_deformed.all()
    return mesh


def open_facets(mesh):
    """Return the geometry of the mantle, of the end at z = 0, and of the far end."""
    cells, sides = np.nonzero(mesh.neighbours < 0)
    is_far = mesh.facets(cells, sides).centres[:, 2] > LENGTH / 2
    choices = sides < 3, (sides >= 3) & ~is_far, (sides >= 3) & is_far
    return [mesh.facets(cells[chosen], sides[chosen]) for chosen in choices]


def random_points(count):
    random = np.random.default_rng(0)
    return [random.dirichlet(np.ones(vertices), count) for vertices in (3, 2)]


def test_a_bent_cylinder_has_its_volume_areas_and_normals():
    """The 24 chords alone would miss 1.1 % of the volume, and 0.3 % of the mantle."""
    mesh = extrude(DISC)
    mantle, *ends = open_facets(mesh)
    assert mesh.measures.sum() == pytest.approx(math.pi * RADIUS**2 * LENGTH, rel=1e-6)
    assert mantle.areas.sum() == pytest.approx(2 * math.pi * RADIUS * LENGTH, rel=1e-6)
    assert np.hypot(*mantle.centres.T[:2]) == pytest.approx(RADIUS, rel=1e-4)
    assert mantle.normals == pytest.approx(mantle.centres * (1, 1, 0) / RADIUS, abs=1e-4)
    for end, direction in zip(ends, (-1, 1), strict=True):
        assert end.areas.sum() == pytest.approx(math.pi * RADIUS**2, rel=1e-6)
        assert np.allclose(end.normals, (0, 0, direction))


def test_a_sheared_box_has_the_volume_areas_and_normals_of_a_wedge():
    mesh, width = extrude(SQUARE, SHEAR), 2 * RADIUS
    mantle, *ends = open_facets(mesh)
    assert mesh.measures.sum() == pytest.approx(width**2 * LENGTH, rel=1e-12)
    taper = SLOPES[1] - SLOPES[0]
    for normal, length in [
        ((1, 0, 0), LENGTH),
        ((0, 1, 0), LENGTH + taper * RADIUS),
        ((0, -1, 0), LENGTH - taper * RADIUS),
    ]:
        assert mantle.areas[mantle.normals @ normal > 1 - 1e-12].sum() == pytest.approx(width * length, rel=1e-12)
    for end, slope, start, direction in zip(ends, SLOPES, (0, LENGTH), (-1, 1), strict=True):
        assert end.areas.sum() == pytest.approx(width**2 * math.hypot(1, slope), rel=1e-12)
        assert np.allclose(end.normals, direction * np.array([0, -slope, 1]) / math.hypot(1, slope))
        assert end.centres[:, 2] == pytest.approx(start + slope * end.centres[:, 1])


def test_the_divergence_theorem_holds_on_each_bent_and_sheared_cell(bent_and_sheared):
    """∮ n dA = 0, and ∮ x ⊗ n dA = V·I."""
    mapping, cells = bent_and_sheared.mapping, np.arange(len(bent_and_sheared.cells))
    closure, moments = np.zeros((len(cells), 3)), np.zeros((len(cells), 3, 3))
    for side, (factor, opposite) in enumerate(mapping.sides):
        if factor == 0:
            rules = simplex_quadrature(2, 6, opposite), simplex_quadrature(1, 6)
        else:
            rules = simplex_quadrature(2, 6), (np.eye(2)[[1 - opposite]], np.ones(1))
        barycentric, weights = product_points([rule[0] for rule in rules]), np.outer(rules[0][1], rules[1][1]).ravel()
        inverse_heights = np.linalg.norm(mapping.straight_gradients(cells, factor)[:, opposite], axis=1)
        straight_areas = (2 - factor) * mapping.straight_measures * inverse_heights
        vector_areas = mapping.vector_areas(cells, side, barycentric) * np.outer(straight_areas, weights)
        closure += vector_areas.sum(axis=2).T
        moments += np.einsum("cpa,bcp->cab", mapping.points(cells, barycentric), vector_areas)
    assert np.abs(closure).max() < 1e-15
    assert np.allclose(moments / mapping.measures[:, None, None], np.eye(3), rtol=0, atol=1e-10)


def test_the_deformation_gradient_is_the_derivative_of_the_points(bent_and_sheared):
    mapping, cells = bent_and_sheared.mapping, np.arange(len(bent_and_sheared.cells))
    barycentric, step = random_points(4), 1e-6
    columns = []
    for axis in range(3):
        steps = [step * mapping.straight_gradients(cells, factor)[:, None, :, axis] for factor in (0, 1)]
        ahead, behind = (
            mapping.points(cells, [at + sign * by for at, by in zip(barycentric, steps, strict=True)])
            for sign in (1, -1)
        )
        columns.append((ahead - behind) / (2 * step))
    gradients = np.stack(columns, axis=-1)
    cofactors, determinants = mapping.deformation(cells, barycentric)
    assert np.allclose(determinants, np.linalg.det(gradients), rtol=0, atol=1e-8)
    assert np.allclose((cofactors / determinants).transpose(2, 3, 1, 0), np.linalg.inv(gradients), rtol=0, atol=1e-8)


def test_nearest_inverts_points(bent_and_sheared):
    mapping, cells = bent_and_sheared.mapping, np.arange(len(bent_and_sheared.cells))
    barycentric = random_points(len(cells))
    points = mapping.points(cells, [coordinates[:, None] for coordinates in barycentric])[:, 0]
    inverted, distances = mapping.nearest(cells, points)
    assert np.allclose(np.hstack(inverted), np.hstack(barycentric), rtol=0, atol=1e-9)
    assert distances.max() < 1e-11


@pytest.mark.parametrize(("region", "shear"), [(DISC, None), (SQUARE, SHEAR)], ids=["bent", "sheared"])
def test_refinement_keeps_the_shape(region, shear):
    mesh = extrude(region, shear)
    finer = mesh.refined([np.arange(len(factor.cells)) % 3 != 1 for factor in mesh.factors])
    assert len(finer.cells) > 2 * len(mesh.cells)
    assert finer.measures.sum() == pytest.approx(mesh.measures.sum(), rel=1e-12)
    for before, after in zip(open_facets(mesh), open_facets(finer), strict=True):
        assert after.areas.sum() == pytest.approx(before.areas.sum(), rel=1e-7)  # the quadrature of a root is not exact
        assert max(mesh.locate(centre)[1] for centre in after.centres) < 1e-11


def test_refinement_keeps_the_volume_of_a_bent_and_sheared_mesh(bent_and_sheared):
    """The shear is linear between the corners of a cell. So new corners on an arc bring the ends nearer to planes."""
    mesh = bent_and_sheared
    finer = mesh.refined([np.ones(len(factor.cells), bool) for factor in mesh.factors])
    for candidate in (mesh, finer):
        assert candidate.measures.sum() == pytest.approx(math.pi * RADIUS**2 * LENGTH, rel=1e-4)
    before, after = (np.abs(open_facets(each)[2].centres @ (0, -SLOPES[1], 1) - LENGTH).max() for each in (mesh, finer))
    assert after < before < SLOPES[1] * RADIUS * (1 - math.cos(math.pi / 24))


def reads_straight_geometry(node):
    if node.attr == "factors":  # a function space, a table of units and the materials have factors of their own
        return ast.unparse(node.value).rpartition(".")[2] not in ("self", "space")
    return node.attr in ("shear", "midside_offsets", "perimeter_ratios") or node.attr.startswith("straight_")


def test_only_meshing_and_fem_know_the_straight_geometry():
    source = ROOT / "src" / "coldbridge"
    readers = {
        f"{path.relative_to(source).as_posix()}: {ast.unparse(node)}"
        for path in source.rglob("*.py")
        if path.relative_to(source).parts[0] not in ("meshing", "fem")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and reads_straight_geometry(node)
    }
    # The pitch of studs is read off a 2D mesh, where the only factor's points are the true corners.
    assert not readers
