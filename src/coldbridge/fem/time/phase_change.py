"""The fronts of phase change, where a material melts, freezes or dries out.

Latent heat is held at the nodes. So a front jumps from one node to the next, and temperatures ripple by about a tenth
of their range in the cell that holds it.
"""

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.linear.system import System


class Fronts:
    """The cells of a system that can change phase, with the temperatures between which they do."""

    def __init__(self, system: System) -> None:
        self._space = system.space
        self.peaks: list[tuple[Integers, Integers, tuple[float, float]]] = []
        """For each peak of specific heat: the cells, their nodes as [node, cell], and its range, °C."""
        for part, medium in enumerate(system.physics.media):
            cells = np.flatnonzero(system.space.mesh.parts == part)
            peaks = medium.capacity_curve.phase_changes if medium.capacity_curve else ()
            self.peaks += [(cells, system.space.nodes[cells].T.copy(), peak) for peak in peaks]

    def ranges(self, field: Floats, beyond_the_peak: bool = False) -> Floats:
        """Return the range of temperature in each cell that holds a front, K, and 0 in the others.

        `beyond_the_peak` subtracts the width of the peak of specific heat: a cell that resolves it does not ripple.
        """
        ranges = np.zeros(len(self._space.nodes))
        for cells, nodes, (start, end) in self.peaks:
            values = field[nodes]
            lowest, highest = values.min(axis=0), values.max(axis=0)
            spans = highest - lowest - beyond_the_peak * (end - start)
            ranges[cells] = np.maximum(ranges[cells], spans * ((lowest < end) & (highest > start)))
        return ranges
