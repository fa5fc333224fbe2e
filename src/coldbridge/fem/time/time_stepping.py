"""The choice of a scheme for a stepped run, and of the error that its steps may make."""

from collections.abc import Iterator

from coldbridge.fem.margins import COARSE_STEP_SLACK, FRONT_STEP_SHARE, ORDER, RIPPLE_SHARE, STEP_SHARE
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time import stepping
from coldbridge.fem.time.dense_output import Steps
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.run import Run


def step(balance: Balance, first: stepping.State, run: Run) -> Iterator[Steps]:
    """Step from the first state to the end of the timeline, and yield the steps in blocks."""
    return stepping.dense_output(first, _states(balance, first, run))


def _states(balance: Balance, first: stepping.State, run: Run) -> Iterator[stepping.State]:
    """Step by the scheme that the case names, or else by TR-BDF2 with error control."""
    if run.schedule.time_step:
        scheme = stepping.backward_euler if run.schedule.scheme == "backward-euler" else stepping.crank_nicolson
        return scheme(balance, first, run.schedule.time_step)
    tolerance, fronts = run.tolerances.temperature, Fronts(balance.system)
    slack = COARSE_STEP_SLACK if run.start_up and balance.system.space.cell.order < ORDER else 1

    def allowed_error(state: stepping.State) -> float:
        """Return the error that one step may make, K. It need not be smaller than the ripple at a front."""
        ripple = RIPPLE_SHARE * fronts.ranges(state.field, beyond_the_peak=True).max()
        at_a_front = min(ripple, FRONT_STEP_SHARE * tolerance * max(1, run.start_up / state.time))
        return slack * max(STEP_SHARE * tolerance, at_a_front)

    return stepping.tr_bdf2(balance, first, run.timeline.stops, allowed_error)
