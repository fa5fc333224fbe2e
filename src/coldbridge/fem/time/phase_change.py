"""Where a material melts, freezes or dries out.

Its latent heat is held at the nodes, so a front jerks from one to the next, and temperatures ripple by about
a tenth of their range in the cell that holds it.
"""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.linear.system import System


class Fronts:
    """Of one system."""

    def __init__(self, system: System) -> None:
        space = system.space
        self._count = len(space.nodes)
        self._peaks = [
            (cells, space.nodes[cells].T.copy(), peak)
            for part, medium in enumerate(system.physics.media)
            if medium.capacity_curve and len(cells := np.flatnonzero(space.mesh.parts == part))
            for peak in medium.capacity_curve.peaks
        ]

    def ranges(self, field: Floats, beyond_the_peak: bool = False) -> Floats:
        """Of the temperature, K, in each cell that holds a front; 0 in the others.

        A cell whose range is no wider than the peak of specific heat resolves it, and does not ripple.
        """
        found = np.zeros(self._count)
        for cells, nodes, (low, high) in self._peaks:
            lowest, highest = (values := field[nodes]).min(axis=0), values.max(axis=0)
            ranges = highest - lowest - beyond_the_peak * (high - low)
            found[cells] = np.maximum(found[cells], ranges * ((lowest < high) & (highest > low)))
        return found
