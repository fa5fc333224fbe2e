"""Integrals over the cells that are bent or sheared, by quadrature through the cell mapping."""

from functools import cached_property

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.reference import Cell
from coldbridge.meshing.mapping import Barycentric, CellMapping, product_points

_CELLS_AT_ONCE = 256
"""The arrays of so many cells stay in the processor's cache."""


class DeformedCells:
    """The deformed cells of a space. `rows` choose among them, and a conductivity is [cell, axis] of the whole mesh."""

    def __init__(self, mapping: CellMapping, cell: Cell) -> None:
        self._mapping, self._cell = mapping, cell
        self.cells: Integers = np.flatnonzero(mapping.is_deformed)

    def _jacobians(self, cells: Integers, barycentric: Barycentric) -> tuple[Floats, Floats]:
        """Return ∂ξ/∂x of the reference coordinates ξ, as [cell, axis, coordinate, point], and det F."""
        cofactors, volume_ratios = self._mapping.deformation(cells, barycentric)
        inverses = (cofactors / volume_ratios).transpose(2, 0, 1, 3)
        return self._mapping.reference_gradients(cells)[:, None] @ inverses, volume_ratios

    @cached_property
    def _at_quadrature_points(self) -> tuple[Floats, Floats]:
        """Return ∂ξ/∂x, and the volume that each point stands for, as [cell, point]."""
        points, weights = self._cell.quadrature()
        barycentric = product_points(points)
        jacobians = [self._jacobians(self.cells[rows], barycentric) for rows in _batches(np.arange(len(self.cells)))]
        inverses, volume_ratios = map(np.concatenate, zip(*jacobians, strict=True))
        return inverses, np.abs(volume_ratios) * np.outer(self._mapping.straight_measures[self.cells], weights)

    def free_memory(self) -> None:
        vars(self).pop("_at_quadrature_points", None)

    def conduction(self, conductivity: Floats, rows: Integers | None = None) -> Floats:
        """Return ∫ λ∇u·∇v in each cell, as [cell, node, node]."""
        rows = np.arange(len(self.cells)) if rows is None else rows
        matrices = np.empty((len(rows), *self._cell.mass.shape))
        for batch in _batches(np.arange(len(rows))) if len(rows) else ():
            inverses, volumes = (values[rows[batch]] for values in self._at_quadrature_points)
            weighted = inverses * (conductivity[self.cells[rows[batch]], :, None] * volumes[:, None])[:, :, None]
            matrices[batch] = self._cell.conduction_from(np.einsum("carp,casp->crsp", weighted, inverses))
        return matrices

    def mass(self, rows: Integers) -> Floats:
        """Return ∫ u v in each cell, as [cell, node, node]."""
        return self._cell.mass_from(self._at_quadrature_points[1][rows])

    def products(self, first: Floats, second: Floats, conductivity: Floats) -> Floats:
        """Return ∫ λ∇u·∇v in each cell, summed over pairs of fields that are given as [cell, field, node]."""
        (inverses, volumes), slopes = self._at_quadrature_points, self._cell.slopes(self._cell.quadrature()[0])
        distinct = [fields[self.cells] for fields in ([first] if first is second else [first, second])]
        gradients = [np.einsum("carp,cfrp->cfap", inverses, np.tensordot(local, slopes, (2, 2))) for local in distinct]
        along_axes = np.einsum("cfap,cfap,cp->ca", gradients[0], gradients[-1], volumes)
        return np.asarray((along_axes * conductivity[self.cells]).sum(axis=1))

    def straight_equivalent(self, conductivity: Floats) -> Floats:
        """Return the conductivities with which straight cells conduct about as the deformed ones do.

        Along each axis that is λ·|C·e|²/det F at the cell's middle. The axes of one factor get their mean.
        """
        equivalent = conductivity.copy()
        if len(self.cells):
            cofactors, volume_ratios = self._mapping.deformation(self.cells, self._mapping.middle())
            gains = ((cofactors**2).sum(axis=0) / volume_ratios)[..., 0]
            for factor in self._mapping.factors:
                equivalent[self.cells[:, None], factor.axes] *= gains[list(factor.axes)].mean(axis=0)[:, None]
        return equivalent


def _batches(rows: Integers) -> list[Integers]:
    return np.array_split(rows, 1 + len(rows) // _CELLS_AT_ONCE)
