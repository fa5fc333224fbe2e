"""The error estimate: how cubic fields differ from quadratic ones on the same mesh, and where to refine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.elements import element
from coldbridge.fem.pinches import amplification
from coldbridge.fem.space import Space
from coldbridge.fem.system import System
from coldbridge.meshing.mesh import Place

SAFETY = 1.5
"""The difference is about the quadratic error, and at a sharp corner the cubic error is nearly as large."""
_CHANCE = 0.15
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

    def temperature_errors(self, probes: Sequence[Place], energies: Floats) -> Floats:
        """For each cell, the error, K, that it may cause in a surface's extremes or mean, or at a probe."""
        space, size = self.fine.space, np.abs(self.nodal)
        errors, cells = np.zeros(len(space.nodes)), np.array([cell for cell, _ in probes], int)
        around = _CHANCE * size[space.nodes[cells]].max(axis=1)
        np.maximum.at(
            errors, cells, np.maximum(np.abs(space.sampler(probes) @ self.nodal), around).max(axis=1)
        )
        size[self.fine.fixed] = 0
        for face in self.fine.faces:
            values = self.fine_fields[face.nodes]
            low, high = values.min(axis=0), values.max(axis=0)
            mean = np.abs(face.weights @ self.nodal).max() / face.area
            for each in face.groups:
                local, own = self.fine_fields[each.nodes], size[each.nodes]
                own = np.maximum(own, _CHANCE * own.max(axis=1, keepdims=True))
                # A point matters only as far as its error could carry it past an extreme.
                of_extremes = (own - np.minimum(local - low, high - local)).max(axis=(1, 2))
                np.maximum.at(
                    errors, each.cells, np.maximum(of_extremes, np.minimum(own.max(axis=(1, 2)), mean))
                )
        # What a pinch hides from the difference, it hides from temperatures everywhere.
        plain = (energies / self._amplification).sum()
        return np.asarray(SAFETY * errors * (energies.sum() / plain if plain > 0 else 1))

    def marks(self, energies: Floats, bulk: float, offenders: Booleans) -> list[Booleans]:
        """For each factor, the simplices to halve: those with `bulk` of the energy, and the offenders'."""
        mesh, shares = self.fine.space.mesh, self._shares()
        counts = [len(factor.cells) for factor in mesh.factors]
        simplices = (mesh.cells + np.cumsum([0, *counts[:-1]])).ravel()
        gain = np.bincount(simplices, (energies[:, None] * shares).ravel(), sum(counts))
        # Halving an interval halves every cell in its slab, so rank by gain for each new cell.
        order = np.argsort(
            -gain / np.maximum(np.bincount(simplices, minlength=sum(counts)), 1), kind="stable"
        )
        marked = np.zeros(sum(counts), bool)
        marked[order[: np.searchsorted(np.cumsum(gain[order]), bulk * gain.sum()) + 1]] = True
        marked[
            simplices[
                (
                    (offenders | self.at_clash)[:, None] & (shares >= shares.max(axis=1, keepdims=True) / 2)
                ).ravel()
            ]
        ] = True
        return np.split(marked, np.cumsum(counts[:-1]))

    def _shares(self) -> Floats:
        """[cell, factor]: the part of each cell's error that is due to the cubic terms along that factor."""
        space = self.fine.space
        if len(space.factors) == 1:
            return np.ones((len(space.nodes), 1))
        local, sizes = self.fine_fields[space.nodes], []
        for index, factor in enumerate(space.factors):
            cubic, quadratic = factor.element, element(factor.simplices.dimension, 2)
            highest = np.eye(len(cubic.steps)) - quadratic.values(cubic.doflocs) @ cubic.values(
                quadratic.doflocs
            )
            squares = ((space.cell.along(index, highest) @ local) ** 2).sum(axis=(1, 2))
            conductivity = self.fine.conductivity[:, factor.simplices.axes].max(axis=1)
            sizes.append(
                squares * conductivity / factor.simplices.diameters[space.mesh.cells[:, index]] ** 2 + 1e-300
            )
        return np.asarray(np.transpose(sizes / np.sum(sizes, axis=0)))


def raised(coarse: Space, fields: Floats, fine: Space) -> Floats:
    """Fields, as [node, field], on a space of higher order."""
    found = np.empty((fine.size, fields.shape[1]))
    found[fine.nodes] = coarse.cell.to(fine.cell) @ fields[coarse.nodes]
    return found
