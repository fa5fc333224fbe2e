"""Find the best of the values that a key may take: scan them, then close in by halving."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_INTERVALS = 16
_TRIED_IN_FULL = 40


def _tidy(value: float) -> float:
    """Without the round-off of a product, so that 1571 × 0.1 is 157.1."""
    return float(f"{value:.12g}") + 0.0


@dataclass(frozen=True)
class Span:
    """The multiples of `step` from `low` to `high`; with no step, the numbers of four significant digits."""

    low: float
    high: float
    step: float | None = None
    finest: float = 0.0
    """With no step: the least that those digits may stand for."""

    def scan(self) -> list[float]:
        """The values to try first, rising."""
        if not self.step:
            width = (self.high - self.low) / _INTERVALS
            inner = [self._nearest(self.low + index * width) for index in range(1, _INTERVALS)]
            return (
                sorted({self.low, *(own for own in inner if self.low < own < self.high), self.high})
                if width
                else [self.low]
            )
        first, last = math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9)
        multiples = range(first, last + 1)
        if last - first >= _TRIED_IN_FULL:
            return [
                _tidy((first + (last - first) * index // _INTERVALS) * self.step) for index in range(_INTERVALS + 1)
            ]
        return [_tidy(multiple * self.step) for multiple in multiples]

    def between(self, first: float, second: float) -> float | None:
        middle = self._nearest((first + second) / 2)
        return middle if first < middle < second else None

    def _nearest(self, value: float) -> float:
        # A narrow span needs more digits, and a value near zero fewer.
        width = self.high - self.low
        size = max(min(abs(value), 10 * width), 1e-6 * width)
        step = self.step or max(10.0 ** (math.floor(math.log10(size)) - 3), self.finest)
        return _tidy(round(value / step) * step)


@dataclass(frozen=True)
class Catalogue:
    """Only these values, rising."""

    values: tuple[float, ...]

    def scan(self) -> list[float]:
        return list(self.values)

    def between(self, first: float, second: float) -> float | None:
        return None


def least_value(values: Span | Catalogue, meets: Callable[[float], bool]) -> float | None:
    """The scan finds the first stretch that meets, even if larger values fail again."""
    failing = None
    for passing in values.scan():
        if meets(passing):
            break
        failing = passing
    else:
        return None
    while failing is not None and (middle := values.between(failing, passing)) is not None:
        failing, passing = (failing, middle) if meets(middle) else (middle, passing)
    return passing


def cheapest_value(values: Span | Catalogue, cost: Callable[[float], float]) -> float | None:
    """A value that is not allowed costs infinity."""
    costs = {value: cost(value) for value in values.scan()}
    while True:
        tried = sorted(costs)
        best = min(tried, key=costs.__getitem__)
        if costs[best] == math.inf:
            return None
        place = tried.index(best)
        below, above = tried[max(place - 1, 0)], tried[min(place + 1, len(tried) - 1)]
        pairs = [(first, second) for first, second in ((below, best), (best, above)) if first < second]
        middles = [middle for pair in pairs if (middle := values.between(*pair)) is not None]
        if not middles:
            return best
        costs |= {middle: cost(middle) for middle in middles}
