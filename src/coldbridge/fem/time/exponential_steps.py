"""Time steps for modes that are coupled only by a flux at a few points of a surface.

The amplitudes z obey ż + λ·z = G·w. The loads w are the inputs u, and then the flux p into the surface at each point,
which depends on the temperature there. Within a step, w is the parabola through its start, middle and end, and z
follows it exactly (exponential collocation; Hochbruck and Ostermann, 2010). So stiff modes do not limit the step.

These functions run as they are, or compiled. Expressions of whole arrays would take many times longer to compile.
"""

import math
from typing import NamedTuple

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.time.compiled import compiled_as, inner
from coldbridge.reading.units import ZERO_CELSIUS

_STAGES = (0.5, 1.0, 0.125)
"""The middle, the end, and the point at which a step is checked, as shares of the step.

So early a point sees 2/3 of what the parabola misses, whether the solution is smooth or leaps at the step's start.
"""
_SEEN_BY_THE_CHECK = 2 / 3
_OFF_THE_PARABOLA = (-21 / 32, -14 / 32, 3 / 32, 1.0)
"""The weights of the start and the stages that give the distance of the last from the parabola through the others."""
_MOST_HALVINGS = 40
"""A step that is halved more often is near the round-off of the time itself."""
_KEPT_SIZES = 128
"""The sizes of step whose weights are kept: four in each octave."""
_MAY_DOUBLE = 1 / 7
"""The share of the allowed error below which a step doubles. The error grows eightfold, but decays after a corner."""
_MOST_ITERATIONS, _SLOW_ITERATIONS = 8, 2
"""The corrections after which Newton's method gives up, and after which it renews its Jacobian."""
_DIVERGED = 1e20
"""The square of a residual, (W/m²)², from which the iteration will not return."""
_SERIES_BELOW = 0.03
"""The λ·Δt below which the φ functions come from their series. Both ways then keep ten digits."""


class Modes(NamedTuple):
    """The reduced model. Its state holds z and then w."""

    rates: Floats
    """λ, 1/s"""
    gains: Floats
    """G, as [mode, load]."""
    points: Floats
    """The temperatures at the points, as [point, state]."""
    watched: Floats
    """The readings that control the step, as [reading, state], in units of the error that each may make."""
    easing: Floats
    """For the first readings, factors that widen their limits where they are above 1, as [reading, state]."""


class Exposure(NamedTuple):
    """What acts on the model. The flux into a point is p = εσ·(T_r⁴ − T⁴) + (h − h₀)·(T_air − T)."""

    times: Floats
    lines: Floats
    """The piecewise linear part of each signal, as [time, signal]. The inputs u come first."""
    sines: Floats
    """The amplitude, angular frequency and phase, as [signal, 3]."""
    signals: Integers
    """The numbers of the signals T_air, T_r and h, as [point, 3]."""
    emission: Floats
    """εσ at each point, W/(m²·K⁴)."""
    films: Floats
    """h₀ at each point, W/(m²·K)."""
    settled: float
    """The error of a flux at which Newton's method ends, W/m²."""


class Workspace(NamedTuple):
    """The arrays that `march` works in. Those that start with [size] are kept for each size of step."""

    steps: Floats
    """[size]: the length of step, s, for which the next three hold."""
    weights: Floats
    """[size, stage, term, mode]: those of the `terms`, and last that of a constant G·w."""
    responses: Floats
    inverses: Floats
    """[size, unknown, unknown]: R, and the inverse of an earlier Jacobian. The unknowns are p at the middle and end."""
    states: Floats
    """At the start and at the three stages."""
    terms: Floats
    """z at the start, and G·w at the start, the middle and the end."""
    signals: Floats
    surfaces: Floats
    residuals: Floats
    slopes: Floats
    corrections: Floats
    off_the_parabola: Floats
    missed: Floats
    readings: Floats


def workspace(modes: Modes, exposure: Exposure) -> Workspace:
    sizes, count, (points, size) = _KEPT_SIZES, len(modes.rates), modes.points.shape
    kept = (sizes,), (sizes, 3, 5, count), *[(sizes, 2 * points, 2 * points)] * 2
    of_a_step = (4, size), (4, count), (3, len(exposure.sines)), points, 3 * points, 3 * points, 2 * points
    of_its_check = np.outer(_OFF_THE_PARABOLA, np.ones(size)), np.zeros(size), np.zeros((2, len(modes.watched)))
    return Workspace._make([*(np.zeros(shape) for shape in (*kept, *of_a_step)), *of_its_check])


def _combine_in_loops(weights: Floats, terms: Floats, total: Floats) -> None:
    for index in range(terms.shape[1]):
        first = weights[0, index] * terms[0, index] + weights[1, index] * terms[1, index]
        total[index] = first + weights[2, index] * terms[2, index] + weights[3, index] * terms[3, index]


@compiled_as(_combine_in_loops)
def _combine(weights: Floats, terms: Floats, total: Floats) -> None:
    """Write the weighted sum of four rows to the start of `total`."""
    np.einsum("ti,ti->i", weights[:4], terms, out=total[: terms.shape[1]])


def _copy_in_loops(source: Floats, target: Floats) -> None:
    for index in range(min(len(source), len(target))):
        target[index] = source[index]


@compiled_as(_copy_in_loops)
def _copy(source: Floats, target: Floats) -> None:
    """Copy as many values as both hold."""
    target[: len(source)] = source[: len(target)]


def _respond_in_loops(points: Floats, gains: Floats, weights: Floats, response: Floats) -> None:
    count = len(points)
    for row in range(2 * count):
        stage, point = divmod(row, count)
        for column in range(2 * count):
            term, load, total = 2 + column // count, gains.shape[1] - count + column % count, 0.0
            for mode in range(len(gains)):
                total += points[point, mode] * weights[stage, term, mode] * gains[mode, load]
            response[row, column] = total


@compiled_as(_respond_in_loops)
def _respond(points: Floats, gains: Floats, weights: Floats, response: Floats) -> None:
    """Fill in R, which gives the temperatures of the points from their fluxes."""
    blocks = (points[:, : len(gains)] * weights[:2, 2:4, None]) @ gains[:, -len(points) :]
    response[:] = blocks.transpose(0, 2, 1, 3).reshape(response.shape)


def _invert_in_loops(response: Floats, slopes: Floats, inverse: Floats) -> None:
    count = len(inverse)
    for row in range(count):
        for column in range(count):
            inverse[row, column] = (row == column) - slopes[row] * response[row, column]
    for pivot in range(count):  # Gauss–Jordan elimination. Should it fail, the step is halved.
        scale, inverse[pivot, pivot] = 1 / inverse[pivot, pivot], 1
        for column in range(count):
            inverse[pivot, column] *= scale
        for row in range(count):
            if row != pivot:
                factor, inverse[row, pivot] = inverse[row, pivot], 0
                for column in range(count):
                    inverse[row, column] -= factor * inverse[pivot, column]


@compiled_as(_invert_in_loops)
def _invert(response: Floats, slopes: Floats, inverse: Floats) -> None:
    """Invert the Jacobian I − ∂p/∂T·R."""
    inverse[:] = np.linalg.inv(np.eye(len(inverse)) - slopes[: len(inverse), None] * response)


@inner
def _weigh(rates: Floats, step: float, weights: Floats) -> None:
    """Fill in the weights of a step from φₖ(−λt) = ∫ exp(−λt·(1 − s))·sᵏ⁻¹/(k − 1)! ds, over s from 0 to 1."""
    for stage in range(3):
        share = _STAGES[stage]
        for mode in range(len(rates)):
            x = rates[mode] * share * step
            if x < _SERIES_BELOW:
                phi3 = 1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x / 5040)))
                phi2 = 0.5 - x * phi3
                phi1 = 1 - x * phi2
            else:
                phi1 = -math.expm1(-x) / x
                phi2 = (1 - phi1) / x
                phi3 = (0.5 - phi2) / x
            constant, linear = share * step * phi1, share * share * step * phi2
            square = 2 * share * share * share * step * phi3
            weights[stage, 0, mode] = 1 - x * phi1
            weights[stage, 1, mode] = constant - 3 * linear + 2 * square
            weights[stage, 2, mode] = 4 * (linear - square)
            weights[stage, 3, mode] = 2 * square - linear
            weights[stage, 4, mode] = constant


def march(
    modes: Modes, exposure: Exposure, work: Workspace, first_row: int, clock: Floats, records: Floats
) -> tuple[int, int]:
    """Step from the state in the first record until the run ends, the records are full or the step collapses.

    The middle and the end of each step add a record, and its time to `clock`.
    Return the last row that was reached, and the count of records up to it.
    A step is an interval between two rows, halved some times. Few sizes then occur, and their weights are kept.
    """
    rates, gains, points, watched, easing = modes
    times, lines, sines, numbers, emission, films, settled = exposure
    steps, all_weights, responses, inverses, states, terms, signals, surfaces, residuals, slopes = work[:10]
    corrections, off_the_parabola, missed, readings = work[10:]
    first_load, first_flux, count = len(rates), len(missed) - len(points), 1
    row, done, level, first_level, at_the_row = first_row, 0.0, 0, 0, 1
    while row < len(times) - 1 and level <= _MOST_HALVINGS and count + 2 <= len(records):
        share, length = 1 / (1 << level), times[row + 1] - times[row]
        size_class = int(_KEPT_SIZES + 4 * math.log2(share * length)) % _KEPT_SIZES
        weights, inverse = all_weights[size_class], inverses[size_class]
        if abs(steps[size_class] - share * length) > 1e-10 * steps[size_class]:
            steps[size_class], inverse[0, 0] = share * length, 0
            _weigh(rates, share * length, weights)
            _respond(points, gains, weights, responses[size_class])
        for stage in range(4):
            _copy(records[count - 1], states[stage])
        _copy(states[0], terms[0])
        np.dot(gains, states[0, first_load:], terms[1])
        for stage in range(3):
            part = done + _STAGES[stage] * share
            for index in range(len(sines)):
                value = lines[row, index] + part * (lines[row + 1, index] - lines[row, index])
                if sines[index, 0]:
                    value += sines[index, 0] * math.sin(
                        sines[index, 1] * (times[row] + part * length) + sines[index, 2]
                    )
                signals[stage, index] = value
            _copy(signals[stage], states[stage + 1, first_load:first_flux])

        error = math.inf
        for iteration in range(_MOST_ITERATIONS):
            for stage in range(1, 3):
                np.dot(gains, states[stage, first_load:], terms[stage + 1])
            size = 0.0
            for stage in range(3):
                if stage == 2 and not size <= settled * settled:
                    break
                _combine(weights[stage], terms, states[stage + 1])
                np.dot(points, states[stage + 1], surfaces)
                for point in range(len(points)):
                    kelvin, radiant = surfaces[point] + ZERO_CELSIUS, signals[stage, numbers[point, 1]] + ZERO_CELSIUS
                    film, cube = signals[stage, numbers[point, 2]] - films[point], kelvin * kelvin * kelvin
                    flux = emission[point] * (radiant * radiant * radiant * radiant - cube * kelvin)
                    flux += film * (signals[stage, numbers[point, 0]] - surfaces[point])
                    residual = flux - states[stage + 1, first_flux + point]
                    residuals[stage * len(points) + point] = residual
                    slopes[stage * len(points) + point] = -4 * emission[point] * cube - film
                    size += residual * residual
                    if stage == 2:
                        states[3, first_flux + point], error = flux, 0.0
            if not error or not size < _DIVERGED:
                break
            if iteration == _SLOW_ITERATIONS or not inverse[0, 0]:
                _invert(responses[size_class], slopes, inverse)
            np.dot(inverse, residuals[: len(inverse)], corrections)
            for point in range(len(points)):
                states[1, first_flux + point] += corrections[point]
                states[2, first_flux + point] += corrections[len(points) + point]

        if error:
            inverse[0, 0] = 0
        else:
            # The parabolas miss the exact response to the loads' parabola, and the response to what that one misses.
            _combine(off_the_parabola, states, missed)
            np.dot(gains, missed[first_load:], terms[0])
            for mode in range(first_load):
                missed[mode] += weights[2, 4, mode] * terms[0, mode]
            np.dot(watched, missed, readings[0])
            np.dot(easing, states[3], readings[1, : len(easing)])
            for index in range(len(watched)):
                limit = _SEEN_BY_THE_CHECK * max(1.0, abs(readings[1, index]))
                error = max(error, abs(readings[0, index]) / limit)
        if error > 1:
            level += 1 if error < 8 else 2
            continue

        for stage in range(2):
            clock[count] = times[row + 1] - (1 - done - _STAGES[stage] * share) * length
            _copy(states[stage + 1], records[count])
            count += 1
        if not done:
            first_level = level - (error < _MAY_DOUBLE) if error else -_MOST_HALVINGS
        done += share
        if done == 1:  # The next interval starts with a step like the first of this one, since it follows a corner too.
            row, done, at_the_row = row + 1, 0.0, count
            if row < len(times) - 1:
                longer = math.log2((times[row + 1] - times[row]) / length)
                level = min(max(round(first_level + longer), 0), _MOST_HALVINGS)
        elif error < _MAY_DOUBLE and not int(done / share) & 1:  # Then the last step still ends with the interval.
            level -= 1
    return row, at_the_row
