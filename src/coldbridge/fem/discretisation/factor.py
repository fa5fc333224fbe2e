"""The elements on one factor of a mesh, numbered and assembled by scikit-fem."""

from functools import cached_property
from typing import Any

import numpy as np
import skfem

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation import elements
from coldbridge.meshing.simplices import Simplices


class Factor:
    """Nodes are numbered along the factor's longest axis, which keeps neighbours near each other in memory."""

    def __init__(self, simplices: Simplices, order: int) -> None:
        self.simplices = simplices
        self.element = elements.element(simplices.dimension, order)
        places = simplices.places(np.arange(len(simplices.cells)), self.element.barycentric)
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
            gradients = self.simplices.gradients[:, 1:, slice(None) if axis is None else [axis]]
            metrics = gradients @ gradients.transpose(0, 2, 1) * self.simplices.measures[:, None, None]
            local = np.tensordot(metrics, element.stiffness_parts)
            if len(self.simplices.curved) and not rough:
                local[self.simplices.curved] = form.elemental(self._curved_basis, **extra).tolocal()
            self._stiffness[axis, rough] = local
        return self._stiffness[axis, rough]

    @cached_property
    def _curved_basis(self) -> Any:
        """On the curved cells, each with nodes of its own, mapped by quadratic elements."""
        simplices, shape = self.simplices, elements.element(self.simplices.dimension, 2).barycentric
        nodes = simplices.places(simplices.curved, shape).reshape(-1, simplices.dimension)
        cells = np.arange(len(nodes)).reshape(-1, len(shape))
        kind = skfem.MeshTri2 if simplices.dimension == 2 else skfem.MeshTet2
        mesh = kind(np.ascontiguousarray(nodes.T), np.ascontiguousarray(cells.T), validate=False)
        return skfem.Basis(mesh, self.element, intorder=2 * self.element.maxdeg + 2, disable_doflocs=True)

    @cached_property
    def added_mass(self) -> Floats:
        """[curved cell, node, node]: what the bulges add to the mass of the straight cell, over that cell's measure."""
        measures = self.simplices.measures[self.simplices.curved, None, None]
        return np.asarray(elements.mass.elemental(self._curved_basis).tolocal() / measures - self.element.mass)

    def curved_mass(self, side: int) -> Floats:
        """[curved cell, node, node] for unit measure, on a side, or in the cell if that is past the last."""
        barycentric, weights = self.simplices.quadrature(side, 2 * self.element.maxdeg + 2)
        values = self.element.values(barycentric[:, 1:])
        if side <= self.simplices.dimension:
            values = values[:, self.element.steps[:, side] == 0]
        return np.asarray(np.einsum("cp,pi,pj->cij", weights / weights.sum(axis=1, keepdims=True), values, values))
