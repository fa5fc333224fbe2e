"""The nodes and the local stiffness matrices on one factor of a mesh."""

import numpy as np
import skfem

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.discretisation.bases import skfem_mesh
from coldbridge.fem.discretisation.elements import element
from coldbridge.meshing.simplices import Simplices


class Factor:
    """Nodes are numbered along the factor's longest axis, which keeps neighbours near each other in memory."""

    def __init__(self, simplices: Simplices, order: int) -> None:
        self._simplices = simplices
        self.element = element(simplices.dimension, order)
        places = simplices.points_at(np.arange(len(simplices.cells)), self.element.barycentric)
        if simplices.dimension == 1:
            labels = places[:, :, 0]  # On a line, a node is known by its coordinate.
        else:
            labels = skfem.Dofs(skfem_mesh(simplices), self.element).element_dofs.T
        _, first, nodes = np.unique(labels, return_index=True, return_inverse=True)
        points = places.reshape(-1, simplices.dimension)[first]
        ranking = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        self.size = len(points)
        self.nodes: Integers = np.argsort(ranking)[nodes].reshape(labels.shape)
        """[cell, node]"""
        self._stiffness: dict[tuple[int | None, bool], Floats] = {}

    def stiffness(self, axis: int | None, low_order: bool = False) -> Floats:
        """Return ∫ ∇u·∇v in each straight simplex, as [cell, node, node]: along one axis, or with None along all."""
        if (axis, low_order) not in self._stiffness:
            parts = self.element.low_order_stiffness_parts if low_order else self.element.stiffness_parts
            gradients = self._simplices.gradients[:, 1:, slice(None) if axis is None else [axis]]
            metrics = gradients @ gradients.transpose(0, 2, 1) * self._simplices.measures[:, None, None]
            self._stiffness[axis, low_order] = np.tensordot(metrics, parts)
        return self._stiffness[axis, low_order]
