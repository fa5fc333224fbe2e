"""Find the best of the values that a key may take, by a coarse scan followed by bisection."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from coldbridge.studies.keys import drop_round_off

_INTERVALS = 16
"""The number of intervals of a scan. It is a judgement: a passing stretch narrower than one interval can be missed."""
_MOST_SCANNED_STEPS = 40
"""Up to so many multiples of a step are all tried. That costs about twice a scan and its bisection, and misses none."""
_DIGITS = 4
"""The significant digits of an answer without a step. The results do not support more."""
_NEAR_ZERO = 1e-6
"""A value below this share of the range gets no further digits, so that a bisection towards zero ends."""
_ROUND_OFF = 1e-9
"""An end of the range counts as a multiple of the step if it misses one by less than this share of a step."""


@dataclass(frozen=True)
class Span:
    """The multiples of `step` from `low` to `high`, or with no step all numbers of four significant digits."""

    low: float
    high: float
    step: float | None = None
    finest: float = 0.0
    """The least that the last digit may stand for, where there is no step."""

    def scan(self) -> list[float]:
        """Return the values to try first, in rising order."""
        if self.step:
            first = math.ceil(self.low / self.step - _ROUND_OFF)
            steps = math.floor(self.high / self.step + _ROUND_OFF) - first
            sampled = [steps * index // _INTERVALS for index in range(_INTERVALS + 1)]
            offsets = range(steps + 1) if steps < _MOST_SCANNED_STEPS else sampled
            return [drop_round_off((first + offset) * self.step) for offset in offsets]
        interval = (self.high - self.low) / _INTERVALS
        if not interval:
            return [self.low]
        inner = {self._round(self.low + index * interval) for index in range(1, _INTERVALS)}
        return [self.low, *sorted(value for value in inner if self.low < value < self.high), self.high]

    def between(self, lower: float, upper: float) -> float | None:
        """Return the allowed value nearest to the middle of two others, or None if none lies between them."""
        middle = self._round((lower + upper) / 2)
        return middle if lower < middle < upper else None

    def _round(self, value: float) -> float:
        width = self.high - self.low
        # A narrow range far from zero needs more digits than four, and a value near zero needs fewer.
        magnitude = max(min(abs(value), 10 * width), _NEAR_ZERO * width)
        step = self.step or max(10.0 ** (math.floor(math.log10(magnitude)) + 1 - _DIGITS), self.finest)
        return drop_round_off(round(value / step) * step)


@dataclass(frozen=True)
class Catalogue:
    """A list of the only values that are allowed, in rising order. It has the methods of a `Span`."""

    values: tuple[float, ...]

    def scan(self) -> list[float]:
        return list(self.values)

    def between(self, lower: float, upper: float) -> float | None:
        return None


def least_value(values: Span | Catalogue, passes: Callable[[float], bool]) -> float | None:
    """Find the least value that passes. The scan stops at the first pass, so larger values may fail again."""
    failing = None
    for passing in values.scan():
        if passes(passing):
            break
        failing = passing
    else:
        return None
    while failing is not None and (middle := values.between(failing, passing)) is not None:
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return passing


def cheapest_value(values: Span | Catalogue, cost: Callable[[float], float]) -> float | None:
    """Find the value of least cost, by halving the intervals beside the best so far. A forbidden value costs ∞."""
    costs: dict[float, float] = {}
    untried = values.scan()
    while untried:
        costs |= {value: cost(value) for value in untried}
        tried = sorted(costs)
        best = min(tried, key=costs.__getitem__)
        if costs[best] == math.inf:
            return None
        neighbours = tried[max(tried.index(best) - 1, 0) : tried.index(best) + 2]
        middles = [values.between(lower, upper) for lower, upper in pairwise(neighbours)]
        untried = [middle for middle in middles if middle is not None]
    return best
