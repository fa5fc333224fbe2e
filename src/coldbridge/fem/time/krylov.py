"""The rational Krylov space in which a transient's reduced-order model lies."""

import math
from itertools import cycle

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System

MOST_VECTORS = 300
"""A few dozen usually suffice. A space that needs this many has stalled, and only fills the memory."""
_ROUGH_SOLVE = 1e-3
"""The relative tolerance of the solves for the slowest time constant, which only sets scales."""
_DECADES_PER_POLE = 3
"""The range of time that one pole serves. It is a judgement: each further pole costs a factorisation."""
_DEPENDENT = 1e-10
"""A vector of which orthogonalisation leaves a smaller fraction is round-off, and is dropped (deflation)."""


def slowest_time_constant(system: System) -> float:
    """Estimate the greatest time constant, s: the Rayleigh quotient vᵀCv/vᵀKv after two steps of inverse iteration."""
    matrices = system.matrices
    field: Floats = np.ones(system.space.size)
    for _ in range(2):
        field = system.solve_homogeneous(matrices.capacity @ field, _ROUGH_SOLVE)
    return float(field @ (matrices.capacity @ field) / (field @ (matrices.operator @ field)))


class KrylovSpace:
    """The span of (K + σC)⁻¹C applied again and again to some seeds, with the poles σ taken in turn.

    Its `vectors`, as [vector, node], are orthonormal under C, and are zero at the fixed nodes.
    """

    def __init__(self, system: System, seeds: Floats, poles: Floats, tolerance: float) -> None:
        self._system, self._poles, self._tolerance = system, cycle(poles), tolerance
        self._loads = [system.matrices.capacity @ seed for seed in seeds.T]
        self._buffer = np.empty((2, 32, system.space.size))
        self.vectors, self.weighted = self._buffer[:, :0]  # V and V·C
        self._stiffness = np.zeros((MOST_VECTORS + len(self._loads),) * 2)  # the lower triangle of V·K·Vᵀ

    def enlarge(self) -> None:
        """Add one vector for each seed that still brings something new."""
        system, pole = self._system, next(self._poles)
        loads, self._loads = self._loads, []
        for load in loads:
            vector = system.solve_homogeneous(load, self._tolerance, pole)
            length, count = np.linalg.norm(vector), len(self.vectors)
            for _ in range(2):  # Gram–Schmidt needs a second pass against round-off.
                vector -= (self.weighted @ vector) @ self.vectors
            if np.linalg.norm(vector) > _DEPENDENT * length:
                if count == self._buffer.shape[1]:
                    self._buffer = np.concatenate([self._buffer, np.empty_like(self._buffer)], axis=1)
                weighted = system.matrices.capacity @ vector
                self._buffer[:, count] = np.array([vector, weighted]) / math.sqrt(vector @ weighted)
                self.vectors, self.weighted = self._buffer[:, : count + 1]
                conducted = system.matrices.operator @ self.vectors[-1]
                self._stiffness[count, : count + 1] = self.vectors @ conducted
                # The load C·v would give the same space, but mostly v again, and an inexact solve would blur the rest.
                # The residual of v as a mode gives the new part alone (a Cayley transform).
                self._loads.append(conducted - self._stiffness[count, count] * self.weighted[-1])

    def modes(self) -> tuple[Floats, Floats]:
        """Return the rate of decay of each mode, 1/s, and the modes as [vector, mode]."""
        count = len(self.vectors)
        rates, modes = np.linalg.eigh(self._stiffness[:count, :count])
        return rates, modes


def poles(times: Floats, slowest: float) -> Floats:
    """Return poles, 1/s, evenly spread on a logarithmic scale over the rates of decay that these times can show.

    The quickest of those leaves exp(−3), or 5 %, after the shortest interval.
    """
    longest = min(slowest, times[-1])
    shortest = min(float(np.diff(times).min()), longest)
    count = math.ceil(math.log10(3 * longest / shortest) / _DECADES_PER_POLE)
    edges = np.geomspace(1 / longest, 3 / shortest, count + 1)
    return np.asarray(np.sqrt(edges[1:] * edges[:-1]))
