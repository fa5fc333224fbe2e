"""The part of a model's surface that meets one environment, and the extremes of a field on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats, Integers
from coldbridge.fem.discretisation.space import Facets, Space

_DIP = 0.2
"""Between its nodes a cubic dips below the least of them by no more than about this share of their range."""
_MOST_SEARCHED = 200
"""The facets that are searched between their nodes. It bounds the work on a uniform face, where all are suspects."""


@dataclass(frozen=True)
class Spot:
    """A point of the surface, as the weights of some nodes."""

    nodes: Integers
    weights: Floats

    def read(self, field: Floats) -> Floats:
        return np.asarray(self.weights @ field[self.nodes])


@dataclass(frozen=True, eq=False)
class Face:
    """Some of a space's boundary facets."""

    groups: Sequence[Facets]
    size: int
    """The count of the space's nodes."""

    @classmethod
    def of(cls, space: Space, surfaces: Booleans) -> "Face":
        """Return the face that the chosen ones among the mesh's surfaces make up."""
        return cls([facets[rows] for facets in space.boundary if (rows := surfaces[facets.tags]).any()], space.size)

    def near(self, nodes: Integers) -> "Face":
        """Return the facets that hold any of these nodes."""
        return Face(self._select(nodes, touching=True), self.size)

    def away_from(self, nodes: Integers) -> "Face":
        """Return the facets that hold none of these nodes, or all facets if there are none such."""
        return Face(self._select(nodes, touching=False) or self.groups, self.size)

    def _select(self, nodes: Integers, touching: bool) -> list[Facets]:
        groups = [facets[np.isin(facets.nodes, nodes).any(axis=1) == touching] for facets in self.groups]
        return [facets for facets in groups if len(facets.cells)]

    @cached_property
    def nodes(self) -> Integers:
        return np.unique(np.concatenate([facets.nodes.ravel() for facets in self.groups]))

    @cached_property
    def weights(self) -> Floats:
        """Return ∮ v. Its product with a field is the field's integral over the face."""
        total = np.zeros(self.size)
        for facets in self.groups:
            total += np.bincount(facets.nodes.ravel(), facets.weights.ravel(), self.size)
        return total

    @property
    def area(self) -> float:
        """Return the area: m² in 3D, m in 2D, and 1 in 1D."""
        return float(self.weights.sum())

    @cached_property
    def pieces(self) -> Integers:
        """Return the points, segments or triangles between the nodes, as [piece, vertex]."""
        pieces = [facets.nodes[:, facets.side.pieces] for facets in self.groups]
        return np.vstack([group.reshape(-1, group.shape[2]) for group in pieces])

    def lowest(self, field: Floats) -> Spot:
        """Find where a field is least. The facets in which it may dip below its nodes are sampled finely."""
        least_at_nodes, candidates = field[self.nodes].min(), []
        for facets in self.groups:
            local = field[facets.nodes]
            bound = local.min(axis=1) - _DIP * np.ptp(local, axis=1)
            suspects = np.argsort(bound)[: int(np.clip((bound <= least_at_nodes).sum(), 1, _MOST_SEARCHED))]
            suspects = np.append(suspects, local.min(axis=1).argmin())
            samples = local[suspects] @ facets.side.samples.T
            facet, point = np.unravel_index(samples.argmin(), samples.shape)
            candidates.append((samples.min(), Spot(facets.nodes[suspects[facet]], facets.side.samples[point])))
        return min(candidates, key=lambda candidate: candidate[0])[1]
