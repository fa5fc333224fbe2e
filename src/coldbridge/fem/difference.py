"""The error estimate: how cubic fields differ from quadratic ones on the same mesh, and where to refine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.elements import element
from coldbridge.fem.pinches import amplification
from coldbridge.fem.space import Space
from coldbridge.fem.system import System
from coldbridge.meshing.mesh import Place

SAFETY = 1.5
"""The difference is about the quadratic error, and at a sharp corner the cubic error is nearly as large."""
SAFETY_AT_A_POINT = {1: 3.5, 2: 1.75, 3: 1.5}
"""At such a corner itself the temperature converges at only half the rate of the heat flow.

By the number of factors: the lumped quadrature of bricks and prisms already about doubles the quadratic error.
"""
_CHANCE = 0.1
"""At one point two orders may agree by chance, so it takes at least this share of the difference around it."""


@dataclass(frozen=True, eq=False)
class Difference:
    """Between the same fields, as [node, field], on the quadratic space and on the cubic system."""

    coarse: Space
    coarse_fields: Floats
    fine: System
    fine_fields: Floats

    @cached_property
    def nodal(self) -> Floats:
        return self.fine_fields - raised(self.coarse, self.coarse_fields, self.fine.space)

    @cached_property
    def _amplification(self) -> Floats:
        return amplification(self.fine.space.mesh, self.fine.conductivity)

    @cached_property
    def at_clash(self) -> Booleans:
        return np.asarray(np.isin(self.fine.space.nodes, self.fine.clashes).any(axis=1))

    def energies(self, columns: slice = slice(None)) -> Floats:
        """In each cell, of conduction and films, summed over some fields. It bounds the error of a heat flow."""
        space, nodal = self.fine.space, self.nodal[:, columns]
        local = nodal[space.nodes].transpose(0, 2, 1)
        total = space.energies(local - local[:, :, :1], self.fine.conductivity) * self._amplification
        for each in space.boundary:
            on_side = nodal[each.nodes]
            squares = ((each.side.mass @ on_side) * on_side).sum(axis=(1, 2))
            total[each.cells] += self.fine.films[each.tags] * each.measures * squares
        # The energy where two fixed temperatures meet is unbounded, and would hide all else.
        return np.where(self.at_clash, 0, total)

    def temperature_changes(self, probes: Sequence[Place], energies: Floats) -> Floats:
        """For each cell, the difference, K, that it shows in a surface's extremes or mean, or at a probe."""
        space, size = self.fine.space, np.abs(self.nodal)
        errors, cells = np.zeros(len(space.nodes)), np.array([cell for cell, _ in probes], int)
        if probes:
            sampler = space.sampler(probes)
            around = abs(sampler) @ _around(size, [space.nodes]) / abs(sampler).sum(axis=1)[:, None]
            np.maximum.at(errors, cells, np.maximum(np.abs(sampler @ self.nodal), around).max(axis=1))
        size[self.fine.fixed] = 0
        for face in self.fine.faces:
            values = self.fine_fields[face.nodes]
            low, high = values.min(axis=0), values.max(axis=0)
            mean = np.abs(face.weights @ self.nodal).max() / face.area
            doubt = np.maximum(size, _around(size, [each.nodes for each in face.groups]))
            for each in face.groups:
                local, own = self.fine_fields[each.nodes], doubt[each.nodes]
                # A point matters only as far as its error could carry it past an extreme.
                of_extremes = (own - np.minimum(local - low, high - local)).max(axis=(1, 2))
                np.maximum.at(errors, each.cells, np.maximum(of_extremes, np.minimum(own.max(axis=(1, 2)), mean)))
        # What a pinch hides from the difference, it hides from temperatures everywhere.
        plain = (energies / self._amplification).sum()
        return np.asarray(errors * (energies.sum() / plain if plain > 0 else 1))

    def is_local(self, cells: Booleans) -> bool:
        """Whether the difference arises in these cells themselves, and is not carried in from elsewhere."""
        local = self.nodal[self.fine.space.nodes[cells]]
        return bool((np.ptp(local, axis=1).max(axis=1) > np.abs(local).max(axis=(1, 2)) / 2).all())

    def marks(self, energies: Floats, bulk: float, offenders: Booleans) -> list[Booleans]:
        """For each factor, the simplices to halve: those with `bulk` of the energy, and the offenders'."""
        mesh, squares = self.fine.space.mesh, self._bends()
        counts = [len(factor.cells) for factor in mesh.factors]
        simplices = mesh.cells + np.cumsum([0, *counts[:-1]])
        diameters = np.concatenate([factor.diameters for factor in mesh.factors])[simplices]
        conductivity = np.transpose([self.fine.conductivity[:, factor.axes].max(axis=1) for factor in mesh.factors])
        shares = squares * conductivity / diameters**2
        gain = np.bincount(simplices.ravel(), (shares * (energies / shares.sum(axis=1))[:, None]).ravel(), sum(counts))
        # Halving an interval halves every cell in its slab, so rank by gain for each new cell.
        order = np.argsort(-gain / np.maximum(np.bincount(simplices.ravel(), minlength=sum(counts)), 1), kind="stable")
        marked = np.zeros(sum(counts), bool)
        if bulk:
            marked[order[: np.searchsorted(np.cumsum(gain[order]), bulk * gain.sum()) + 1]] = True
        leading = squares >= squares.max(axis=1, keepdims=True) / 16
        marked[simplices[(offenders | self.at_clash)[:, None] & leading]] = True
        return np.split(marked, np.cumsum(counts[:-1]))

    def _bends(self) -> Floats:
        """[cell, factor]: the squared size of what is not linear along that factor in the difference."""
        space = self.fine.space
        if len(space.factors) == 1:
            return np.ones((len(space.nodes), 1))
        local, squares = self.nodal[space.nodes], []
        for index, factor in enumerate(space.factors):
            own, linear = factor.element, element(factor.simplices.dimension, 1)
            missed = np.eye(len(own.steps)) - linear.values(own.doflocs) @ own.values(linear.doflocs)
            squares.append(((space.cell.along(index, missed) @ local) ** 2).sum(axis=(1, 2)))
        return np.asarray(np.transpose(squares) + 1e-100)


def _around(size: Floats, groups: Sequence[Integers]) -> Floats:
    """[node, field]: a share of the greatest size in the calmest cell or facet at each node.

    Where steel meets foam the steel sets the temperature, however steep the field in the foam.
    """
    calmest = np.full(size.T.shape, np.inf)
    for nodes in groups:
        for found, own in zip(calmest, size.T, strict=True):
            np.minimum.at(found, nodes.ravel(), np.repeat(own[nodes].max(axis=1), nodes.shape[1]))
    return np.asarray(_CHANCE * calmest.T)


def raised(coarse: Space, fields: Floats, fine: Space) -> Floats:
    """Fields, as [node, field], on a space of higher order."""
    found = np.empty((fine.size, fields.shape[1]))
    found[fine.nodes] = coarse.cell.to(fine.cell) @ fields[coarse.nodes]
    return found
