"""The error of a periodic response, and where to refine for it."""

import numpy as np

from coldbridge.fem.estimation.adaptivity import Trial
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.margins import DAMPED_SWING, SAFETY
from coldbridge.fem.time.periodic import PeriodicResponse


def periodic_trial(coarse: PeriodicResponse, fine: PeriodicResponse, tolerance: float) -> Trial[PeriodicResponse]:
    """Compare two orders. Each admittance is judged against itself, unless the wall damps it almost to nothing."""
    difference = Difference(coarse.system.space, coarse.fields, fine.system, fine.fields)
    energies, sizes = difference.energies(), np.abs(fine.admittances)
    change = np.abs(fine.admittances - coarse.admittances) / np.maximum(sizes, DAMPED_SWING * sizes.diagonal().min())
    error = SAFETY[1] * max(change.max(), energies.sum() / sizes.trace())
    return Trial(fine, difference, energies, float(error), np.zeros(len(energies)), 0.0, tolerance)
