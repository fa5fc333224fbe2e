"""The settled cycle of a stepped run: the initial field to which the run returns at its end (a shooting method)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.margins import CYCLE_SHARE
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time.history import History

_MOST_RUNS = 40
"""Five to ten usually suffice. A search that takes this many has met the error of the time steps."""
_REMEMBERED_RUNS = 5
"""The depth of Anderson's acceleration. Older runs say little about a model that is not linear."""
_SOLVE_TOLERANCE = 1e-4
"""The relative tolerance of the solve for one correction. The next run takes up what it leaves."""


def settle(balance: Balance, run_from: Callable[[Floats], History], guess: Floats, tolerance: float) -> History:
    """Repeat a run until its initial field is that of the settled cycle, within a share of the `tolerance`, K.

    A mode of the rate λ that a run of the duration P changes by r has r/(1 − exp(−λP)) still to go.
    That is within 23 % of r·(1 + 1/λP), or the change of the field plus K⁻¹ times the mean rate of storage.
    So a slow mode, as in soil, takes no more runs than a quick one. Anderson's acceleration takes up the rest.
    """
    system, field = balance.system, guess
    proposals: list[Floats] = []
    corrections: list[Floats] = []
    for _ in range(_MOST_RUNS):
        history = run_from(field)
        storing = (balance.stored(history.last_field) - balance.stored(field)) / history.times[-1]
        correction = history.last_field - field + system.solve_homogeneous(storing, _SOLVE_TOLERANCE)
        if (error := float(np.abs(correction).max())) <= CYCLE_SHARE * tolerance:
            return replace(history, cycle_error=error)
        proposals = [*proposals[-_REMEMBERED_RUNS:], field + correction]
        corrections = [*corrections[-_REMEMBERED_RUNS:], correction]
        weights = np.linalg.lstsq(np.diff(corrections, axis=0).T, correction)[0]
        field = proposals[-1] - weights @ np.diff(proposals, axis=0)
    advice = 'start from "steady", and run through several cycles'
    raise SolveError(f"the cycle did not settle in {_MOST_RUNS} runs ({error:.2g} K were left); {advice}")
