"""The fast path of assembly, for bricks, prisms and tetrahedra.

The matrix of a straight product cell is a sum of Kronecker products of its factors' matrices: K ⊗ M + M ⊗ K for a
prism. Deformed cells are integrated by quadrature. The tests hold all of these equal to scikit-fem's own assembly.

A `low_order` matrix joins the same nodes linearly, on straight cells. It is spectrally equivalent to the true one and
far sparser, so it serves to build a preconditioner.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array, diags_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.reference import kronecker, lumped
from coldbridge.fem.discretisation.space import Space

_ENTRIES_AT_ONCE = 12_000_000
"""Bounds the memory for entries that are not yet summed, to about 300 MB."""

Entries = tuple[Integers, Integers, Floats]
"""Rows, columns and values of a sparse matrix, each as [cell, entry]."""


def conduction_matrix(space: Space, conductivity: Floats, low_order: bool = False) -> csr_array:
    """Assemble ∫ λ∇u·∇v, for λ as [cell, axis]."""
    if low_order:
        equivalent = space.deformed.straight_equivalent(conductivity)
        return _completed(_sum(space, _straight_conduction(space, equivalent, low_order)))
    in_straight_cells = _straight_conduction(space, conductivity * ~space.mesh.mapping.is_deformed[:, None], low_order)
    in_deformed_cells = (
        _entries(np.triu(space.deformed.conduction(conductivity, rows), 1), space.nodes[space.deformed.cells[rows]])
        for rows in _batches(conductivity[space.deformed.cells].any(axis=1), space.cell.mass.size)
    )
    return _completed(_sum(space, chain(in_straight_cells, in_deformed_cells)))


def _completed(couplings: csr_array) -> csr_array:
    """Return a conduction matrix from each pair of nodes' entry on one side: it is symmetric, and its rows sum to 0."""
    ones = np.ones(couplings.shape[0])
    return csr_array(couplings - diags_array(couplings @ ones + ones @ couplings) + couplings.T)


def _straight_conduction(space: Space, conductivity: Floats, low_order: bool) -> Iterator[Entries]:
    """Yield one factor's stiffness times the other factors' masses, for each factor, above the cell's diagonal."""
    patterns, terms = [], []
    for index, axis, coefficient in space.conduction_terms(conductivity):
        stiffness = space.factors[index].stiffness(axis, low_order)
        matrices = [lumped(element.mass) if low_order else element.mass for element in space.cell.elements]
        matrices[index] = np.asarray(stiffness.any(axis=0), float)
        weights = kronecker(matrices)
        pattern = np.nonzero(np.triu(weights, 1))
        rows, columns = (np.unravel_index(nodes, space.cell.shape)[index] for nodes in pattern)
        patterns.append(pattern)
        terms.append((np.ascontiguousarray(stiffness[:, rows, columns]) * weights[pattern], index, coefficient))
    rows, columns = np.hstack(patterns)
    for cells in _batches(conductivity.any(axis=1), len(rows)):
        nodes, simplices = space.nodes[cells], space.mesh.cells[cells]
        values = [products[simplices[:, index]] * coefficient[cells, None] for products, index, coefficient in terms]
        yield nodes.take(rows, axis=1), nodes.take(columns, axis=1), np.hstack(values)


def capacity_matrix(space: Space, capacity: Floats, low_order: bool = False) -> csr_array:
    """Assemble ∫ ρc u v, for ρc of each cell."""
    mass = lumped(space.cell.mass) if low_order else space.cell.mass
    by_quadrature = space.mesh.mapping.is_deformed & (not low_order)
    in_straight_cells = (
        _entries(mass, space.nodes[cells], (capacity * space.mesh.measures)[cells])
        for cells in _batches((capacity != 0) & ~by_quadrature, int(np.count_nonzero(mass)))
    )
    deformed = space.deformed.cells
    in_deformed_cells = (
        _entries(space.deformed.mass(rows), space.nodes[deformed[rows]], capacity[deformed[rows]])
        for rows in _batches((capacity * by_quadrature)[deformed] != 0, mass.size)
    )
    return _sum(space, chain(in_straight_cells, in_deformed_cells))


def facet_matrix(space: Space, films: Floats, resistances: Floats, low_order: bool = False) -> csr_array:
    """Assemble ∮ h u v for h of each of the mesh's surfaces, and add ∮ [u][v]/R if R of each contact is given."""
    terms = [(facets, np.ones((1, 1)), facets.nodes, films[facets.tags]) for facets in space.boundary]
    if len(resistances):
        jump = np.array([[1, -1], [-1, 1]])
        for facets, beyond in space.contacts:
            terms.append((facets, jump, np.hstack([facets.nodes, beyond]), 1 / resistances[facets.tags]))
    entries = (
        _entries(np.kron(signs, lumped(facets.side.mass) if low_order else facets.mass), nodes, facets.areas * scale)
        for facets, signs, nodes, scale in terms
    )
    return _sum(space, entries)


class PrismStiffness:
    """K on prisms, applied cell by cell.

    The matrix has about 85 entries in a row. To assemble it takes longer than all the iterations that follow.
    """

    def __init__(self, space: Space, conductivity: Floats, on_facets: csr_array) -> None:
        mesh, (triangle, line) = space.mesh, space.cell.elements
        *in_plane, (_, _, axial) = space.conduction_terms(conductivity)
        stiffness, triangles = space.factors[0].stiffness, mesh.cells[:, 0]
        self._in_plane = sum(stiffness(axis)[triangles] * values[:, None, None] for _, axis, values in in_plane)
        self._line_weights = np.tile(np.diag(line.mass), len(triangle.mass))
        self._axial = np.kron(triangle.mass, line.stiffness_parts[0, 0])
        self._axial_scale = (axial / mesh.factors[1].measures[mesh.cells[:, 1]])[:, None]
        self._deformed_cells, self._deformed = space.deformed.cells, space.deformed.conduction(conductivity)
        self._on_facets, self._nodes, self._node_shape = on_facets, space.nodes.astype(np.intp), space.cell.shape

    def __matmul__(self, field: Floats) -> Floats:
        if field.ndim == 2:
            return np.transpose([self @ column for column in field.T])
        if np.iscomplexobj(field):
            return np.asarray(self @ field.real + 1j * (self @ field.imag))
        local = field.take(self._nodes)
        flows = local @ self._axial
        flows *= self._axial_scale
        flows += (self._in_plane @ local.reshape(-1, *self._node_shape)).reshape(flows.shape) * self._line_weights
        flows[self._deformed_cells] = (self._deformed @ local[self._deformed_cells, :, None])[..., 0]
        return np.asarray(np.bincount(self._nodes.ravel(), flows.ravel(), len(field)) + self._on_facets @ field)


def _batches(chosen: ArrayLike, entries_each: int) -> list[Integers]:
    """Split the indices of the chosen cells into batches that fit the memory."""
    cells = np.flatnonzero(chosen)
    return np.array_split(cells, 1 + len(cells) * entries_each // _ENTRIES_AT_ONCE) if len(cells) else []


def _entries(local: Floats, nodes: Integers, scale: Floats | None = None) -> Entries:
    """Return the entries of one local matrix for all cells, or of one for each cell, times each cell's scale."""
    rows, columns = np.nonzero(local if local.ndim == 2 else local.any(axis=0))
    values = local[..., rows, columns]
    return nodes.take(rows, axis=1), nodes.take(columns, axis=1), values if scale is None else scale[:, None] * values


def _sum(space: Space, batches: Iterable[Entries]) -> csr_array:
    """Add up the batches in pairs, which copies each entry least often."""
    shape = (space.size, space.size)
    matrices = [coo_array((data.ravel(), (i.ravel(), j.ravel())), shape).tocsr() for i, j, data in batches]
    while len(matrices) > 1:
        matrices.append(matrices.pop(0) + matrices.pop(0))
    return matrices[0] if matrices else csr_array(shape)
