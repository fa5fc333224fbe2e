"""The hierarchical error estimate: how cubic fields differ from quadratic ones on one mesh, and where to refine."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.faces import Face
from coldbridge.fem.discretisation.space import Space
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import CHANCE
from coldbridge.fem.point_contacts import amplification
from coldbridge.meshing.mesh import Place

_LOCAL_VARIATION = 0.5
"""A difference that varies within a cell by more than this share of itself arises there. One from afar is smooth."""
_LEADING_SHARE = 1 / 8
"""A cell is halved along each factor that holds at least this share of the leading factor's energy. That is about
what halving leaves of the leading one, so a smaller share can wait."""


class Difference:
    """d = u₃ − u₂ between the same fields, given as [node, field], on the quadratic space and on the cubic system."""

    def __init__(self, coarse: Space, coarse_fields: Floats, fine: System, fine_fields: Floats) -> None:
        self.fine, self._space, self._coarse, self.fields = fine, fine.space, coarse, fine_fields
        self.nodal = fine_fields - coarse.interpolate(coarse_fields, fine.space)
        self.at_conflict = np.asarray(np.isin(fine.space.nodes, fine.boundary.dirichlet_conflicts).any(axis=1))
        """Whether each cell touches a Dirichlet conflict."""

    @cached_property
    def _amplification(self) -> Floats:
        return amplification(self._space.mesh, self.fine.matrices.conductivity)

    def energies(self, columns: slice = slice(None)) -> Floats:
        """Return ∫ λ|∇d|² + ∮ h d² + ∮ [d]²/R in each cell, summed over some fields. It bounds a heat flow's error."""
        nodal, space, matrices = self.nodal[:, columns], self._space, self.fine.matrices
        energies = space.energies(space.in_cells(nodal), matrices.conductivity) * self._amplification
        for facets in space.boundary:
            on_facets = nodal[facets.nodes]
            energies[facets.cells] += self.fine.boundary.films[facets.tags] * facets.products(on_facets, on_facets)
        # The energy at a Dirichlet conflict is unbounded, and would hide all else.
        return np.where(self.at_conflict, 0, energies + matrices.contact_products(nodal, nodal))

    def temperature_changes(
        self, probes: Sequence[Place], energies: Floats, decisive: Collection[int] | None
    ) -> tuple[Floats, float]:
        """Return the difference, K, that each cell shows at a probe or in a face's mean or extremes, and the greatest.

        If `decisive` faces are given, their least values are the only extremes that count in the cells.
        """
        changes, greatest = np.zeros(len(energies)), 0.0
        if probes:
            np.maximum.at(changes, [cell for cell, _ in probes], self._at_probes(probes))
        for index, face in enumerate(self.fine.boundary.faces):
            counted = 3 if decisive is None else 1 + (index in decisive)
            for cells, mean_least_greatest in self._on_face(face):
                np.maximum.at(changes, cells, mean_least_greatest[:counted].max(axis=0))
                greatest = max(greatest, mean_least_greatest.max())
        # What a point contact hides from the difference, it hides from the temperatures everywhere.
        unamplified = (energies / self._amplification).sum()
        gain = float(energies.sum() / unamplified) if unamplified > 0 else 1.0
        return gain * changes, gain * max(greatest, float(changes.max()))

    def _at_probes(self, probes: Sequence[Place]) -> Floats:
        sampler = self._space.sampler(probes)
        floor = abs(sampler) @ _floor(np.abs(self.nodal), [self._space.nodes]) / abs(sampler).sum(axis=1)[:, None]
        return np.asarray(np.maximum(np.abs(sampler @ self.nodal), floor).max(axis=1))

    def _on_face(self, face: Face) -> Iterator[tuple[Integers, Floats]]:
        """Yield cells, and how far the difference on each one's facet could move the mean, least and greatest value."""
        sizes = np.abs(self.nodal)
        sizes[self.fine.boundary.fixed] = 0
        sizes = np.maximum(sizes, _floor(sizes, [facets.nodes for facets in face.groups]))
        lowest, highest = self.fields[face.nodes].min(axis=0), self.fields[face.nodes].max(axis=0)
        change_of_mean = np.abs(face.weights @ self.nodal).max() / face.area
        for facets in face.groups:
            values, errors = self.fields[facets.nodes], sizes[facets.nodes]
            # A point matters only as far as its error could carry it past an extreme.
            of_extremes = [(errors - margin).max(axis=(1, 2)) for margin in (values - lowest, highest - values)]
            yield facets.cells, np.array([np.minimum(errors.max(axis=(1, 2)), change_of_mean), *of_extremes])

    def is_local(self, cells: Booleans) -> bool:
        """Tell whether the difference arises in these cells themselves, and is not pollution from elsewhere."""
        local = self.nodal[self._space.nodes[cells]]
        return bool((np.ptp(local, axis=1).max(axis=1) > _LOCAL_VARIATION * np.abs(local).max(axis=(1, 2))).all())

    def marks(self, energies: Floats, bulk: float, offenders: Booleans) -> list[Booleans]:
        """Choose the simplices to halve in each factor, by Dörfler marking: the cheapest with `bulk` of the energy.

        Those of the `offenders`, and of the cells at a Dirichlet conflict, are halved as well.
        """
        mesh, shares = self._space.mesh, self.missed_energies()
        counts = [len(factor.cells) for factor in mesh.factors]
        simplices = mesh.cells + np.cumsum([0, *counts[:-1]])  # numbered through all factors
        gains = np.bincount(simplices.ravel(), (shares * (energies / shares.sum(axis=1))[:, None]).ravel(), sum(counts))
        # Halving an interval halves every cell in its slab, so rank by the gain for each new cell.
        new_cells = np.maximum(np.bincount(simplices.ravel(), minlength=sum(counts)), 1)
        ranked = np.argsort(-gains / new_cells, kind="stable")
        marked = np.zeros(sum(counts), bool)
        if bulk:
            marked[ranked[: np.searchsorted(np.cumsum(gains[ranked]), bulk * gains.sum()) + 1]] = True
        is_leading = shares >= _LEADING_SHARE * shares.max(axis=1, keepdims=True)
        marked[simplices[(offenders | self.at_conflict)[:, None] & is_leading]] = True
        return np.split(marked, np.cumsum(counts[:-1]))

    def load_at(self, probes: Sequence[Place], weights: Floats) -> Floats:
        """Return a nodal load with each cell's weight at its probes, and where its facets differ most."""
        load, sizes = np.zeros(self._space.size), np.abs(self.nodal).max(axis=1)
        sizes[self.fine.boundary.fixed] = 0
        for facets in self._space.boundary:
            worst = np.take_along_axis(facets.nodes, sizes[facets.nodes].argmax(axis=1, keepdims=True), axis=1)
            np.add.at(load, worst[:, 0], weights[facets.cells])
        if probes:
            load += weights[[cell for cell, _ in probes]] @ self._space.sampler(probes)
        return load

    def missed_energies(self, fields: Floats | None = None) -> Floats:
        """Return the energy of what the lower order lacks along each factor alone, as [cell, factor]. None is 0.

        That is of the difference, or of other fields that are given as [node, field].
        """
        space, fields = self._space, self.nodal if fields is None else fields
        if len(space.factors) == 1:
            return np.ones((len(space.nodes), 1))
        local, energies = fields[space.nodes].transpose(0, 2, 1), []
        for index, (fine, coarse) in enumerate(zip(space.cell.elements, self._coarse.cell.elements, strict=True)):
            missed = np.eye(len(fine.steps)) - coarse.values(fine.doflocs) @ fine.values(coarse.doflocs)
            energies.append(space.energies(local @ space.cell.along(index, missed).T, self.fine.matrices.conductivity))
        return np.asarray(np.transpose(energies) + 1e-100)


def _floor(sizes: Floats, groups: Sequence[Integers]) -> Floats:
    """Return the least difference to assume at each [node, field], where two orders may agree by chance.

    That is a share of the greatest size in the calmest cell or facet at the node. Where steel meets foam, the steel
    sets the temperature, however steep the field in the foam is.
    """
    calmest = np.full(sizes.T.shape, np.inf)
    for nodes in groups:
        for least, field in zip(calmest, sizes.T, strict=True):
            np.minimum.at(least, nodes.ravel(), np.repeat(field[nodes].max(axis=1), nodes.shape[1]))
    return np.asarray(CHANCE * calmest.T)
