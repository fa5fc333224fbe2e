"""The error estimate: how cubic fields differ from quadratic ones on the same mesh, and where to refine."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import CHANCE
from coldbridge.fem.point_contacts import amplification
from coldbridge.meshing.mesh import Place


@dataclass(frozen=True, eq=False)
class Difference:
    """d = u₃ − u₂ between the same fields, as [node, field], on the quadratic space and on the cubic system."""

    coarse: Space
    coarse_fields: Floats
    fine: System
    fine_fields: Floats

    @cached_property
    def nodal(self) -> Floats:
        return self.fine_fields - self.coarse.interpolate(self.coarse_fields, self.fine.space)

    @cached_property
    def _amplification(self) -> Floats:
        return amplification(self.fine.space.mesh, self.fine.matrices.conductivity)

    @cached_property
    def at_clash(self) -> Booleans:
        return np.asarray(np.isin(self.fine.space.nodes, self.fine.boundary.dirichlet_conflicts).any(axis=1))

    def energies(self, columns: slice = slice(None)) -> Floats:
        """∫ λ|∇d|² + ∮ h d² + ∮ [d]²/R in each cell, summed over some fields. It bounds the error of a heat flow."""
        nodal, matrices = self.nodal[:, columns], self.fine.matrices
        local = self.fine.space.in_cells(nodal)
        total = self.fine.space.energies(local, matrices.conductivity) * self._amplification
        for facets in self.fine.space.boundary:
            on_facets = nodal[facets.nodes]
            total[facets.cells] += self.fine.boundary.films[facets.tags] * facets.products(on_facets, on_facets)
        total += matrices.contact_products(nodal, nodal)
        # The energy where two fixed temperatures meet is unbounded, and would hide all else.
        return np.where(self.at_clash, 0, total)

    def temperature_changes(
        self, probes: Sequence[Place], energies: Floats, decisive: Collection[int] | None = None
    ) -> tuple[Floats, float]:
        """For each cell, the difference, K, that it shows at a probe or in a surface's mean or extremes.

        Of the extremes, only the least on the `decisive` faces count there. Also gives the greatest of all.
        """
        changes, of_any = np.zeros(len(energies)), 0.0
        if probes:
            np.maximum.at(changes, [cell for cell, _ in probes], self._at_probes(probes))
        for index, face in enumerate(self.fine.boundary.faces):
            for cells, (of_mean, of_least, of_greatest) in self._on_face(face):
                counted = [of_mean, of_least, of_greatest][: 3 if decisive is None else 1 + (index in decisive)]
                np.maximum.at(changes, cells, np.max(counted, axis=0))
                of_any = max(of_any, of_least.max(), of_greatest.max())
        # What a pinch hides from the difference, it hides from temperatures everywhere.
        unamplified = (energies / self._amplification).sum()
        gain = float(energies.sum() / unamplified) if unamplified > 0 else 1.0
        return gain * changes, gain * max(of_any, float(changes.max()))

    def _at_probes(self, probes: Sequence[Place]) -> Floats:
        space = self.fine.space
        sampler = space.sampler(probes)
        around = abs(sampler) @ _around(np.abs(self.nodal), [space.nodes]) / abs(sampler).sum(axis=1)[:, None]
        return np.asarray(np.maximum(np.abs(sampler @ self.nodal), around).max(axis=1))

    def _on_face(self, face: Face) -> Iterator[tuple[Integers, list[Floats]]]:
        """Cells, and how far the difference on the facet of each could move the face's mean, least and greatest."""
        size = np.abs(self.nodal)
        size[self.fine.boundary.fixed] = 0
        doubt = np.maximum(size, _around(size, [facets.nodes for facets in face.groups]))
        low, high = self.fine_fields[face.nodes].min(axis=0), self.fine_fields[face.nodes].max(axis=0)
        change_of_mean = np.abs(face.weights @ self.nodal).max() / face.area
        for facets in face.groups:
            values, doubts = self.fine_fields[facets.nodes], doubt[facets.nodes]
            # A point matters only as far as its error could carry it past an extreme.
            of_extremes = [(doubts - away).max(axis=(1, 2)) for away in (values - low, high - values)]
            yield facets.cells, [np.minimum(doubts.max(axis=(1, 2)), change_of_mean), *of_extremes]

    def is_local(self, cells: Booleans) -> bool:
        """Whether the difference arises in these cells themselves, and is not carried in from elsewhere."""
        local = self.nodal[self.fine.space.nodes[cells]]
        spread, size = np.ptp(local, axis=1).max(axis=1), np.abs(local).max(axis=(1, 2))
        return bool((spread > size / 2).all())

    def marks(self, energies: Floats, bulk: float, offenders: Booleans) -> list[Booleans]:
        """For each factor, the simplices to halve: those with `bulk` of the energy (Dörfler), and the offenders'."""
        mesh, shares = self.fine.space.mesh, self._by_factor()
        counts = [len(factor.cells) for factor in mesh.factors]
        simplices = mesh.cells + np.cumsum([0, *counts[:-1]])  # numbered through all factors
        shared_out = shares * (energies / shares.sum(axis=1))[:, None]
        gain = np.bincount(simplices.ravel(), shared_out.ravel(), sum(counts))
        # Halving an interval halves every cell in its slab, so rank by gain for each new cell.
        new_cells = np.maximum(np.bincount(simplices.ravel(), minlength=sum(counts)), 1)
        ranked = np.argsort(-gain / new_cells, kind="stable")
        marked = np.zeros(sum(counts), bool)
        if bulk:
            enough = np.searchsorted(np.cumsum(gain[ranked]), bulk * gain.sum()) + 1
            marked[ranked[:enough]] = True
        leading = shares >= shares.max(axis=1, keepdims=True) / 8
        marked[simplices[(offenders | self.at_clash)[:, None] & leading]] = True
        return np.split(marked, np.cumsum(counts[:-1]))

    def _by_factor(self) -> Floats:
        """[cell, factor]: the energy of what the coarse order lacks along that factor alone."""
        space = self.fine.space
        if len(space.factors) == 1:
            return np.ones((len(space.nodes), 1))
        local, found = self.nodal[space.nodes].transpose(0, 2, 1), []
        for index, (own, coarse) in enumerate(zip(space.cell.elements, self.coarse.cell.elements, strict=True)):
            missed = np.eye(len(own.steps)) - coarse.values(own.doflocs) @ own.values(coarse.doflocs)
            found.append(space.energies(local @ space.cell.along(index, missed).T, self.fine.matrices.conductivity))
        return np.asarray(np.transpose(found) + 1e-100)


def _around(size: Floats, groups: Sequence[Integers]) -> Floats:
    """[node, field]: a share of the greatest size in the calmest cell or facet at each node.

    Where steel meets foam the steel sets the temperature, however steep the field in the foam.
    """
    calmest = np.full(size.T.shape, np.inf)
    for nodes in groups:
        for least, sizes in zip(calmest, size.T, strict=True):
            np.minimum.at(least, nodes.ravel(), np.repeat(sizes[nodes].max(axis=1), nodes.shape[1]))
    return np.asarray(CHANCE * calmest.T)
