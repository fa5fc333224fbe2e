"""The fast path of assembly equals scikit-fem's own, and in 2D scikit-fem does the assembly."""

from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np
import pytest
import skfem
from builders import case_of, slab
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from skfem.quadrature import get_quadrature
from skfem.refdom import RefHex, RefTet, RefTri, RefWedge

from coldbridge import run
from coldbridge.fem.contact_resistances import find_contacts
from coldbridge.fem.discretisation import assembly, forms, kronecker
from coldbridge.fem.discretisation.space import Space
from coldbridge.meshing.mapping import Shear
from coldbridge.meshing.mesh import Mesh
from coldbridge.meshing.simplices import Simplices

TICKS = np.array([[0, 0.1, 0.45, 1], [0, 0.6, 0.85, 1], [0, 0.25, 0.4, 1]])
"""The graded planes along each axis of a unit box, m."""
FILMS = np.array([7.7, 25.0])
"""h on the faces x = 0 and y = 1, and on all the others."""
NO_CONTACTS = np.empty(0)
LOBATTO = {
    2: (np.array([0, 0.5, 1]), np.array([1, 4, 1]) / 6),
    3: (np.array([0, 1 - 0.2**0.5, 1 + 0.2**0.5, 2]) / 2, np.array([1, 5, 5, 1]) / 12),
}
OWN_ELEMENTS = {
    (RefTri, 2): skfem.ElementTriP2,
    (RefTri, 3): skfem.ElementTriP3,
    (RefTet, 2): skfem.ElementTetP2,
    (RefHex, 2): skfem.ElementHex2,
}
DISPLACEMENTS = np.array([[0, 0, 0, 0], [0, 0, 0, 0], [10, -30, 20, 40], [25, 20, 60, -15]])
SHEAR = Shear(2, 1, 1000 * TICKS[1], 1000 * TICKS[2], DISPLACEMENTS)
"""It leaves the lowest row of prisms straight, so that both kinds of cell meet."""


def bend(points):
    """Return how far the middle of an edge moves. Edges with x < 0.3 stay straight."""
    return 0.02 * np.sin(3 * points[..., ::-1] + 1) * (points[..., :1] > 0.3)


def surface_at(centres):
    return np.where(np.isclose(centres[..., 0], 0) | np.isclose(centres[..., 1], 1), 0, 1)


def graded_box(*factor_axes):
    factors = []
    for axes in factor_axes:
        simplices = (skfem.MeshLine1, skfem.MeshTri1, skfem.MeshTet1)[len(axes) - 1].init_tensor(*TICKS[list(axes)])
        factors.append(Simplices(simplices.p.T, np.sort(simplices.t.T), axes))
    cells = np.indices([len(factor.cells) for factor in factors]).reshape(len(factors), -1).T
    tags = np.full((len(cells), sum(len(axes) + 1 for axes in factor_axes)), -1)
    mesh = Mesh(tuple(factors), cells, np.zeros(len(cells), int), ("solid",), tags, ())
    outer = np.nonzero(mesh.neighbours < 0)
    tags[outer] = surface_at(mesh.facets(*outer).centres)
    return mesh


def both_meshes(kind):
    """Return a unit box as our mesh and as scikit-fem's, with the cells in the same order."""
    if kind == "bricks":
        mesh = graded_box((0,), (1,), (2,))
        corners = mesh.corners[:, (RefHex.p.T @ [4, 2, 1]).astype(int)]
        return mesh, skfem.MeshHex1(mesh.corner_points.T, corners.T)
    if kind.endswith("prisms"):
        mesh = graded_box((0, 1), (2,))
        points = mesh.corner_points.copy()
        if kind.startswith("sheared"):
            rows, columns = (np.abs(points[:, axis, None] - TICKS[axis]).argmin(axis=1) for axis in (1, 2))
            points[:, 2] += DISPLACEMENTS[rows, columns] / 1000
            mesh = replace(mesh, shear=SHEAR)
        return mesh, skfem.MeshWedge1(points.T, mesh.corners[:, [0, 2, 4, 1, 3, 5]].T)
    is_flat = kind.endswith("triangles")
    mesh = graded_box((0, 1) if is_flat else (0, 1, 2))
    (simplices,) = mesh.factors
    theirs = (skfem.MeshTri1 if is_flat else skfem.MeshTet1)(simplices.points.T, simplices.cells.T)
    if kind.startswith("curved"):
        middles = simplices.points[simplices.cells[:, simplices.pairs]].mean(axis=2)
        mesh = replace(mesh, factors=(replace(simplices, midside_offsets=bend(middles)),))
        theirs = (skfem.MeshTri2 if is_flat else skfem.MeshTet2).from_mesh(theirs)
        nodes = theirs.doflocs.T.copy()
        nodes[len(simplices.points) :] += bend(nodes[len(simplices.points) :])
        theirs = replace(theirs, doflocs=nodes.T)
    return mesh, theirs


class ProductElement(skfem.ElementH1):
    """A Lagrange element that scikit-fem lacks. Each cell has its own nodes, which are joined by their coordinates."""

    def __init__(self, refdom, order):
        in_simplex = {RefTet: 3, RefWedge: 2, RefHex: 0}[refdom]
        self.powers = np.array([row for row in product(range(order + 1), repeat=3) if sum(row[:in_simplex]) <= order])
        self.doflocs = np.where(np.arange(3) < in_simplex, self.powers / order, LOBATTO[order][0][self.powers])
        self.refdom, self.maxdeg, self.interior_dofs = refdom, order, len(self.powers)
        self.dofnames = ["u"] * len(self.powers)
        self.coefficients = np.linalg.inv(np.prod(self.doflocs[:, None] ** self.powers, axis=2))

    def lbasis(self, points, node):
        def monomials(powers):
            return np.prod(np.moveaxis(points, 0, -1)[..., None, :] ** np.maximum(powers, 0), axis=-1)

        weights = self.coefficients[:, node]
        slopes = [monomials(self.powers - step) @ (weights * (self.powers @ step)) for step in np.eye(3, dtype=int)]
        return monomials(self.powers) @ weights, np.array(slopes)


def product_rule(*rules):
    points = [np.hstack(combination) for combination in product(*(np.transpose(points) for points, _ in rules))]
    return np.transpose(points), reduce(np.kron, [weights for _, weights in rules])


class Reference:
    """scikit-fem's matrices on its own mesh, in the order of our nodes."""

    def __init__(self, kind, order):
        mesh, self.mesh = both_meshes(kind)
        self.space, self.order, refdom = Space(mesh, order), order, self.mesh.refdom
        own = OWN_ELEMENTS.get((refdom, order))
        self.element = own() if own else ProductElement(refdom, order)
        factors = {RefHex: [LOBATTO[order]] * 3, RefWedge: [get_quadrature(RefTri, 2 * order + 2), LOBATTO[order]]}
        quadrature = product_rule(*factors[refdom]) if refdom in factors else get_quadrature(refdom, 2 * order + 2)
        self.basis = skfem.CellBasis(self.mesh, self.element, quadrature=quadrature)
        distances, nodes = KDTree(self.space.points).query(self.basis.doflocs.T)
        assert distances.max() < 1e-12
        assert len(set(nodes)) == self.space.size
        self.gather = csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
        random = np.random.default_rng(1)
        self.conductivity = random.uniform(0.5, 5, (len(mesh.cells), mesh.dimension))
        self.capacity = random.uniform(0.5, 5, len(mesh.cells))

    def assemble(self, form, basis, **coefficients):
        return self.gather.T @ csr_array(form.assemble(basis, **coefficients)) @ self.gather

    def conduction(self, conductivity):
        return self.assemble(forms.conduction, self.basis, conductivity=conductivity.T[:, :, None])

    def storage(self):
        return self.assemble(forms.storage, self.basis, capacity=self.capacity[:, None])

    def film(self):
        quadrature = product_rule(*[LOBATTO[self.order]] * 2) if self.mesh.refdom is RefHex else None
        basis = skfem.FacetBasis(self.mesh, self.element, intorder=2 * self.order + 2, quadrature=quadrature)
        centres = self.mesh.p.T[self.mesh.facets[:, basis.find]].mean(axis=0)
        return self.assemble(forms.film, basis, coefficient=FILMS[surface_at(centres), None])


def assert_equal(ours, theirs, tolerance=1e-11):
    assert abs(ours - theirs).max() < tolerance * abs(theirs).max()


def film_tolerance(kind):
    """The area of a curved facet is no polynomial, and the cell mapping measures it with a rule of its own."""
    return 1e-5 if kind.startswith("curved") else 1e-11


orders = pytest.mark.parametrize("order", [2, 3])


@orders
@pytest.mark.parametrize("kind", ["bricks", "prisms", "sheared prisms", "tetrahedra", "curved tetrahedra"])
def test_the_fast_path_gives_the_conduction_and_capacity_of_scikit_fem(kind, order):
    reference = Reference(kind, order)
    space, anisotropic = reference.space, reference.conductivity
    assert space.mesh.mapping.is_deformed.any() == (" " in kind)
    assert not space.mesh.mapping.is_deformed.all()
    for conductivity in (anisotropic, anisotropic[:, [0, 0, 0]]):  # An isotropic one takes a shorter way.
        assert_equal(kronecker.conduction_matrix(space, conductivity), reference.conduction(conductivity))
    assert_equal(kronecker.capacity_matrix(space, reference.capacity), reference.storage())


@orders
@pytest.mark.parametrize("kind", ["bricks", "tetrahedra", "curved tetrahedra"])
def test_the_fast_path_gives_the_films_of_scikit_fem(kind, order):
    reference = Reference(kind, order)
    assert_equal(kronecker.facet_matrix(reference.space, FILMS, NO_CONTACTS), reference.film(), film_tolerance(kind))


@orders
@pytest.mark.parametrize("kind", ["prisms", "sheared prisms"])
def test_films_on_prisms_give_the_exact_integrals(kind, order):
    """scikit-fem has no facet basis on wedges. The sides are plane, and the mid-edge rule is exact for quadratics."""
    mesh, wedges = both_meshes(kind)
    space, exact = Space(mesh, order), np.zeros((4, 4))
    sides = [[1, 2, 5, 4], [0, 2, 5, 3], [0, 1, 4, 3], [3, 4, 5], [0, 1, 2]]  # in the order of our sides
    for cell, side in np.argwhere(mesh.tags >= 0):
        polygon = wedges.p.T[wedges.t[sides[side], cell]]
        for last in range(2, len(polygon)):
            triangle = polygon[[0, last - 1, last]]
            area = np.linalg.norm(np.cross(*(triangle[1:] - triangle[0]))) / 2
            linear = np.insert((triangle + np.roll(triangle, 1, axis=0)) / 2, 0, 1, axis=1)
            exact += FILMS[mesh.tags[cell, side]] * area / 3 * linear.T @ linear
    fields = np.insert(space.points, 0, 1, axis=1)
    assert_equal(fields.T @ kronecker.facet_matrix(space, FILMS, NO_CONTACTS) @ fields, exact)


@orders
@pytest.mark.parametrize("kind", ["prisms", "sheared prisms"])
def test_the_matrix_free_prisms_multiply_as_the_matrix_of_scikit_fem_does(kind, order):
    reference = Reference(kind, order)
    films = kronecker.facet_matrix(reference.space, FILMS, NO_CONTACTS)
    ours = kronecker.PrismStiffness(reference.space, reference.conductivity, films)
    theirs = reference.conduction(reference.conductivity) + films
    fields = np.random.default_rng(2).normal(size=(reference.space.size, 3))
    for field in (fields, fields[:, 0] + 1j * fields[:, 1]):
        assert_equal(ours @ field, theirs @ field)


@orders
@pytest.mark.parametrize("kind", ["triangles", "curved triangles"])
def test_triangles_give_the_matrices_of_the_meshes_of_scikit_fem(kind, order):
    reference = Reference(kind, order)
    space, conductivity = reference.space, reference.conductivity
    assert_equal(assembly.conduction_matrix(space, conductivity), reference.conduction(conductivity))
    assert_equal(assembly.capacity_matrix(space, reference.capacity), reference.storage())
    assert_equal(assembly.facet_matrix(space, FILMS), reference.film())


@orders
@pytest.mark.parametrize("has_contacts", [False, True], ids=["joined", "contacts"])
@pytest.mark.parametrize("kind", ["triangles", "curved triangles"])
def test_the_fast_path_equals_the_forms_in_2d(kind, has_contacts, order):
    mesh, resistances = both_meshes(kind)[0], NO_CONTACTS
    if has_contacts:
        mesh = replace(mesh, parts=np.digitize(mesh.centres[:, 1], TICKS[1, 1:3]), materials=("a", "b", "c"))
        contacts = find_contacts(mesh, np.ones(3), np.array([[0, 0.01, 0], [0.01, 0, 0.2], [0, 0.2, 0]]))
        mesh, resistances = contacts.mesh, np.array(contacts.resistances)
        assert resistances.tolist() == [0.01, 0.2]
    space, values = Space(mesh, order), np.random.default_rng(3).uniform(0.5, 5, (len(mesh.cells), 2))
    assert_equal(kronecker.conduction_matrix(space, values), forms.conduction_matrix(space.bases, values))
    assert_equal(kronecker.capacity_matrix(space, values[:, 0]), forms.capacity_matrix(space.bases, values[:, 0]))
    tolerance = film_tolerance(kind)
    assert_equal(kronecker.facet_matrix(space, FILMS, NO_CONTACTS), forms.film_matrix(space.bases, FILMS), tolerance)
    if has_contacts:
        ours = kronecker.facet_matrix(space, 0 * FILMS, resistances)
        assert_equal(ours, forms.contact_matrix(space.bases, resistances), tolerance)


@pytest.mark.parametrize(
    "transient", [None, {"initial_temperature": 20, "duration": 3600}], ids=["steady", "transient"]
)
def test_scikit_fem_assembles_the_whole_mesh_of_a_2d_run(transient, monkeypatch):
    calls, assemble = set(), skfem.BilinearForm.assemble

    def spy(form, basis, *others, **coefficients):
        calls.add((form.form.__name__, basis.elem.maxdeg, basis.nelems))
        return assemble(form, basis, *others, **coefficients)

    monkeypatch.setattr(skfem.BilinearForm, "assemble", spy)
    monkeypatch.setattr(kronecker, "_sum", lambda *_: pytest.fail("the fast path assembled a matrix"))
    insert = {"material": "foam", "x": [20, 70], "y": [10, 60]}  # off centre, so that no symmetry reduces the mesh
    solution = run(case_of(regions=slab(insert), transient=transient))._outcome.solution
    mesh = (solution.transient.history if transient else solution.on_mesh.steady).system.space.mesh
    for order in (2, 3):
        assert ("conduction", order, len(mesh.cells)) in calls
        assert ("film", order, (mesh.tags >= 0).sum()) in calls
        assert (("storage", order, len(mesh.cells)) in calls) == bool(transient)
