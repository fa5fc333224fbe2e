"""The matrices of conduction, storage and films.

scikit-fem integrates the weak forms on each factor of the mesh.
The matrix of a product cell is the Kronecker product of its factors' matrices.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.sparse import coo_array, csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.reference import kronecker, lumped
from coldbridge.fem.discretisation.sheared import added_stiffness, sheared_cells, stretched_mass
from coldbridge.fem.discretisation.space import Space

_ENTRIES_AT_ONCE = 12_000_000

Entries = tuple[Integers, Integers, Floats]
"""Rows, columns and values, each as [cell, entry]."""


@dataclass(frozen=True)
class _Term:
    """One Kronecker product in the cells' stiffness matrices."""

    pattern: Integers
    """[row and column, entry]"""
    products: Floats
    """[simplex, entry]"""
    simplices: Integers
    coefficient: Floats

    def values(self, cells: Integers) -> Floats:
        values = self.products[self.simplices[cells]]
        values *= self.coefficient[cells, None]
        return values


def stiffness_matrix(space: Space, conductivity: Floats, films: Floats | None = None, rough: bool = False) -> csr_array:
    """∫ λ ∇u·∇v + ∮ h u v, for λ as [cell, axis] and h on each of the mesh's surfaces.

    A `rough` matrix is a sparse likeness, for a preconditioner.
    """
    terms = [_term(space, *direction, rough) for direction in space.directions(conductivity)]
    rows, columns = np.hstack([term.pattern for term in terms])

    def entries(cells: Integers) -> Entries:
        nodes, values = space.nodes[cells], np.hstack([term.values(cells) for term in terms])
        return nodes.take(rows, axis=1), nodes.take(columns, axis=1), values

    in_cells = map(entries, _batches(np.flatnonzero(conductivity.any(axis=1)), len(rows)))
    on_sides = [] if films is None else [_film_entries(space, films, rough), *_seam_entries(space, rough)]
    shapes = () if rough else chain(_along_bulges(space, conductivity), _in_shear(space, conductivity))
    return _summed(space, chain(in_cells, on_sides, shapes))


def beside_the_products(space: Space, conductivity: Floats, films: Floats) -> csr_array:
    """The stiffness of the films, the seams and the bulges."""
    on_sides = [_film_entries(space, films, rough=False), *_seam_entries(space, rough=False)]
    return _summed(space, chain(on_sides, _along_bulges(space, conductivity)))


def _in_shear(space: Space, conductivity: Floats) -> Iterator[Entries]:
    sheared = sheared_cells(space.mesh)
    if len(sheared := sheared[conductivity[sheared].any(axis=1)]):
        for cells in _batches(sheared, space.cell.mass.size):
            added = added_stiffness(space.mesh, space.cell, cells, conductivity[cells])
            yield _scaled(added, space.nodes[cells], np.ones(len(cells)))


def _seam_entries(space: Space, rough: bool) -> Iterator[Entries]:
    """∮ [u][v]/R, for the jumps [u] and [v]."""
    for facets, beyond, conductances in space.seams:
        mass = lumped(facets.side.mass) if rough else facets.mass
        yield _scaled(np.kron([[1, -1], [-1, 1]], mass), np.hstack([facets.nodes, beyond]), conductances)


def _along_bulges(space: Space, conductivity: Floats) -> Iterator[Entries]:
    """What the bulges of prisms add to the conduction along them."""
    if len(space.factors) == 2:
        line, lengths = space.factors[1], space.mesh.factors[1].measures[space.mesh.cells[:, 1]]
        yield from _in_bulges(space, line.element.stiffness, conductivity[:, line.simplices.axes[0]] / lengths**2)


def _in_bulges(space: Space, of_the_rest: Floats, coefficient: Floats) -> Iterator[Entries]:
    """The mass that the first factor's bulges add, times a matrix of the other factor."""
    curved = space.mesh.factors[0].curved
    if len(cells := np.flatnonzero(np.isin(space.mesh.cells[:, 0], curved) & (coefficient != 0))):
        added = space.factors[0].added_mass[np.searchsorted(curved, space.mesh.cells[cells, 0])]
        rows, columns = np.nonzero(np.kron(np.ones(added.shape[1:]), of_the_rest))
        values = np.kron(added, of_the_rest)[:, rows, columns] * (coefficient * space.mesh.measures)[cells, None]
        yield space.nodes[cells].take(rows, axis=1), space.nodes[cells].take(columns, axis=1), values


def _term(space: Space, index: int, axis: int | None, coefficient: Floats, rough: bool) -> _Term:
    """One factor's stiffness times the other factors' masses, on the entries that are not zero."""
    local = space.factors[index].stiffness(axis, rough)
    matrices = [lumped(element.mass) if rough else element.mass for element in space.cell.elements]
    matrices[index] = np.asarray(local.any(axis=0), float)
    weights = kronecker(matrices)
    pattern = np.nonzero(weights)
    rows, columns = (np.unravel_index(entries, space.cell.shape)[index] for entries in pattern)
    products = np.ascontiguousarray(local[:, rows, columns]) * weights[pattern]
    return _Term(np.array(pattern), products, space.mesh.cells[:, index], coefficient)


def mass_matrix(space: Space, coefficient: Floats, rough: bool = False) -> csr_array:
    """∫ c u v for a coefficient in each cell."""
    local, scale = lumped(space.cell.mass) if rough else space.cell.mass, coefficient * space.mesh.measures
    batches = _batches(np.flatnonzero(coefficient), int(np.count_nonzero(local)))
    is_sheared = space.mesh.shear and not rough
    straight = (
        _scaled(
            stretched_mass(space.mesh, space.cell, cells) if is_sheared else local, space.nodes[cells], scale[cells]
        )
        for cells in batches
    )
    of_the_rest = kronecker([np.ones((1, 1)), *(element.mass for element in space.cell.elements[1:])])
    return _summed(space, chain(straight, () if rough else _in_bulges(space, of_the_rest, coefficient)))


def boundary_mass(space: Space, films: Floats) -> csr_array:
    """∮ h u v for a coefficient on each of the mesh's surfaces."""
    return _summed(space, [_film_entries(space, films, rough=False)])


def _film_entries(space: Space, films: Floats, rough: bool) -> Entries:
    """All sides together, since each sparse matrix costs more to make than these few entries do."""
    sides = [
        _scaled(lumped(facets.side.mass) if rough else facets.mass, facets.nodes, facets.measures * films[facets.tags])
        for facets in space.boundary
    ]
    rows, columns, values = (np.concatenate(parts, axis=None) for parts in zip(*sides, strict=True))
    return rows, columns, values


def load_vector(space: Space, coefficient: Floats) -> Floats:
    """∫ q v for a coefficient in each cell."""
    return np.asarray(mass_matrix(space, coefficient) @ np.ones(space.size))


def _summed(space: Space, batches: Iterable[Entries]) -> csr_array:
    shape = (space.size, space.size)
    parts = [
        coo_array((values.ravel(), (rows.ravel(), columns.ravel())), shape).tocsr() for rows, columns, values in batches
    ]
    while len(parts) > 1:
        parts.append(parts.pop(0) + parts.pop(0))
    return parts[0]


def _batches(cells: Integers, entries_each: int) -> list[Integers]:
    return np.array_split(cells, 1 + len(cells) * entries_each // _ENTRIES_AT_ONCE)


def _scaled(local: Floats, nodes: Integers, scale: Floats) -> Entries:
    """One matrix for all the cells, or one for each."""
    rows, columns = np.nonzero(local if local.ndim == 2 else local.any(axis=0))
    return nodes.take(rows, axis=1), nodes.take(columns, axis=1), scale[:, None] * local[..., rows, columns]
