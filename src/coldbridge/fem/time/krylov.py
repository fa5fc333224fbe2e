"""The rational Krylov space in which a transient's reduced-order model lies."""

import math
from copy import copy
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
_FASTEST = 1e6
"""A vector that decays so many times as fast as the greatest pole shows at no time, and is dropped. It lies in nodes
that store next to nothing, as within a contact between layers, and its rate would swamp the others in round-off."""
_DEPENDENT_FIELD = 1e-7
"""The same for a field that was solved for, as the sun's is beside the air's. The rest is the error of the solve."""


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
        self._fastest = _FASTEST * poles.max()
        self._loads = [system.matrices.capacity @ seed for seed in seeds.T]
        self._buffer = np.empty((2, 32, system.space.size))
        self.vectors, self.weighted = self._buffer[:, :0]  # V and V·C
        self._stiffness = np.zeros((32, 32))  # the lower triangle of V·K·Vᵀ
        self._residual = np.empty(0)  # of the last vector, as a mode

    def enlarge(self) -> None:
        """Add one vector for each seed that still brings something new."""
        pole, loads, self._loads = next(self._poles), self._loads, []
        for load in loads:
            if self._append(self._system.solve_homogeneous(load, self._tolerance, pole), _DEPENDENT):
                # The load C·v would give the same space, but mostly v again, and an inexact solve would blur the rest.
                # The residual of v as a mode gives the new part alone (a Cayley transform).
                self._loads.append(self._residual)

    def add_field(self, field: Floats) -> None:
        """Add a field itself, without its values at the fixed nodes, and let it start further vectors."""
        vector = field.copy()
        vector[self._system.boundary.fixed] = 0
        if self._append(vector, _DEPENDENT_FIELD):
            self._loads.append(self.weighted[-1].copy())

    def with_fields(self, fields: Floats) -> "KrylovSpace":
        """Return a copy that also holds some fields, as [node, field]. This space grows as if they were not there."""
        wider = copy(self)
        wider._loads, wider._buffer, wider._stiffness = [], self._buffer.copy(), self._stiffness.copy()
        for field in fields.T:
            wider.add_field(field)
        return wider

    def add_load(self, load: Floats) -> None:
        """Let the response to a load, W at each node, start further vectors."""
        self._loads.append(load)

    def _append(self, vector: Floats, dependent: float) -> bool:
        """Add the part of a vector that is new, unless that is a smaller fraction than `dependent`. Tell if it was."""
        matrices, length, count = self._system.matrices, np.linalg.norm(vector), len(self.vectors)
        for _ in range(2):  # Gram–Schmidt needs a second pass against round-off.
            vector -= (self.weighted @ vector) @ self.vectors
        if not np.linalg.norm(vector) > dependent * length:
            return False
        weighted, conducted = matrices.capacity @ vector, matrices.operator @ vector
        if not vector @ conducted < self._fastest * (mass := vector @ weighted):
            return False
        if count == self._buffer.shape[1]:
            self._buffer = np.concatenate([self._buffer, np.empty_like(self._buffer)], axis=1)
            self._stiffness = np.pad(self._stiffness, (0, count))
        self._buffer[:, count] = np.array([vector, weighted]) / math.sqrt(mass)
        self.vectors, self.weighted = self._buffer[:, : count + 1]
        conducted /= math.sqrt(mass)
        self._stiffness[count, : count + 1] = self.vectors @ conducted
        self._residual = conducted - self._stiffness[count, count] * self.weighted[-1]
        return True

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
