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
    """Of the space."""

    @classmethod
    def of(cls, space: Space, surfaces: Booleans) -> "Face":
        """The facets of the chosen ones among the mesh's surfaces."""
        return cls([facets[rows] for facets in space.boundary if (rows := surfaces[facets.tags]).any()], space.size)

    def near(self, nodes: Integers) -> "Face":
        """The facets that hold any of these nodes."""
        found = [facets[np.asarray(np.isin(facets.nodes, nodes).any(axis=1))] for facets in self.groups]
        return Face([facets for facets in found if len(facets.cells)], self.size)

    def away_from(self, nodes: Integers) -> "Face":
        """Without the facets that hold any of these nodes, unless that leaves none."""
        found = [facets[~np.asarray(np.isin(facets.nodes, nodes).any(axis=1))] for facets in self.groups]
        return Face([facets for facets in found if len(facets.cells)] or self.groups, self.size)

    @cached_property
    def nodes(self) -> Integers:
        return np.unique(np.concatenate([facets.nodes.ravel() for facets in self.groups]))

    @cached_property
    def weights(self) -> Floats:
        """∮ v: its product with a field is the field's integral over the face."""
        total = np.zeros(self.size)
        for facets in self.groups:
            total += np.bincount(facets.nodes.ravel(), facets.weights.ravel(), self.size)
        return total

    @property
    def area(self) -> float:
        """m² in 3D, m in 2D, and 1 in 1D."""
        return float(self.weights.sum())

    @cached_property
    def pieces(self) -> Integers:
        """[piece, vertex]: points, segments or triangles between its nodes."""
        return np.vstack(
            [facets.nodes[:, facets.side.pieces].reshape(-1, facets.side.pieces.shape[1]) for facets in self.groups]
        )

    def lowest(self, field: Floats) -> Spot:
        """Where the field is least, between the nodes too."""
        nodal, best = field[self.nodes].min(), []
        for facets in self.groups:
            local = field[facets.nodes]
            bound = local.min(axis=1) - _DIP * np.ptp(local, axis=1)
            suspects = np.argsort(bound)[: int(np.clip((bound <= nodal).sum(), 1, _MOST_SEARCHED))]
            suspects = np.append(suspects, local.min(axis=1).argmin())
            samples = local[suspects] @ facets.side.samples.T
            facet, point = np.unravel_index(samples.argmin(), samples.shape)
            best.append((samples[facet, point], Spot(facets.nodes[suspects[facet]], facets.side.samples[point])))
        return min(best, key=lambda found: found[0])[1]
