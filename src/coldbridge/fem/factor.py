"""The elements on one factor of a mesh, numbered and assembled by scikit-fem."""

from functools import cached_property
from typing import Any

import numpy as np
import skfem

from coldbridge.arrays import Floats, Integers
from coldbridge.fem import elements
from coldbridge.meshing.simplices import Simplices

_CELLS_AT_ONCE = 1500
"""So that scikit-fem's arrays stay in the processor's cache."""


class Factor:
    """Nodes are numbered along the factor's longest axis, which keeps neighbours near each other in memory."""

    def __init__(self, simplices: Simplices, order: int) -> None:
        self.simplices = simplices
        self.element = elements.element(simplices.dimension, order)
        places = self.element.barycentric @ simplices.points[simplices.cells]
        # On a line a node is known by its coordinate; elsewhere scikit-fem tells which are shared.
        labels = places[:, :, 0] if simplices.dimension == 1 else self._dofs.element_dofs.T
        _, first, nodes = np.unique(labels, return_index=True, return_inverse=True)
        points = places.reshape(-1, simplices.dimension)[first]
        along = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        self.points: Floats = points[along]
        self.nodes: Integers = np.argsort(along)[nodes].reshape(labels.shape)
        """[cell, node]"""
        self._stiffness: dict[tuple[int | None, bool], Floats] = {}

    @cached_property
    def _dofs(self) -> Any:
        arrays = np.ascontiguousarray(self.simplices.points.T), np.ascontiguousarray(self.simplices.cells.T)
        return skfem.Dofs(elements.MESH_TYPES[self.simplices.dimension](*arrays, validate=False), self.element)

    def stiffness(self, axis: int | None, rough: bool = False) -> Floats:
        """[cell, node, node] for unit conductivity along one of the factor's axes, or along all of them."""
        element = elements.element(
            self.element.dimension, self.element.maxdeg, elements.Piecewise if rough else elements.Lagrange
        )
        if element.dimension == 1:
            return np.asarray(element.stiffness / self.simplices.measures[:, None, None])
        if (axis, rough) not in self._stiffness:
            form, extra = (elements.conduction, {}) if axis is None else (elements.conduction_along, {"axis": axis})
            shared = {"dofs": self._dofs, "quadrature": element.quadrature, "disable_doflocs": True}
            local = np.empty((len(self.nodes), *self.element.mass.shape))
            for cells in np.array_split(np.arange(len(local)), 1 + len(local) // _CELLS_AT_ONCE):
                basis = skfem.Basis(self._dofs.topo, element, elements=cells, **shared)
                local[cells] = form.elemental(basis, **extra).tolocal()
            self._stiffness[axis, rough] = local
        return self._stiffness[axis, rough]
