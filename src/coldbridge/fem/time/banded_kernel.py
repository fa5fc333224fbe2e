"""TR-BDF2 for a 1D model, as plain loops that numba compiles. `tr_bdf2` and `nonlinear` explain the method.

A band is [node, 2·WIDTH + 1], with the diagonal in the middle. Arrays over the nodes have WIDTH idle nodes at each end,
so that no loop needs a test for the ends. Nothing here allocates or slices, which keeps the compilation short.
"""

import math
from typing import NamedTuple

from coldbridge.arrays import Floats, Integers
from coldbridge.fem.time.compiled import inner
from coldbridge.fem.time.step_control import (
    CHECKED,
    DEFECT,
    DIAGONAL,
    GAMMA,
    SHORTEST_STEP,
    WEIGHT,
    Control,
    allowed_flow,
    allowed_temperature,
    parabola,
    parabola_slope,
)
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS

ALLOCATES = False
WIDTH = 3
"""A node of a cubic interval is coupled to so many others on each side."""
START, MIDDLE, END, BETWEEN = range(4)
"""The stages of a step, and the point at which its parabola is checked."""
_VALUE, _SLOPE = parabola(CHECKED), parabola_slope(CHECKED)
_MOST_ITERATIONS = 20
"""Newton's method takes two or three. After so many, a shorter step is the quicker way."""
_SAFETY, _LEAST_CHANGE, _MOST_CHANGE = 0.8, 0.2, 2.5
"""The usual margin on the step that the error suggests, and the bounds on the factor from one step to the next."""


class Model(NamedTuple):
    """The heat balance of `nonlinear.Balance`. The arrays with named fields are described in `banded`."""

    stiffness: Floats
    capacity: Floats
    properties: Floats
    """One for each node of each curve."""
    pieces: Floats
    """The straight pieces of all curves."""
    surfaces: Floats
    fronts: Floats
    fixed: Integers
    """[fixed node, (node, environment)]"""
    loads: Floats
    """[node, signal]: F, and at a fixed node G."""
    supplies: Floats
    film_weights: Floats
    flow_rows: Floats
    knots: Floats
    lines: Floats
    """[knot, signal]: the piecewise linear part of each signal."""
    sines: Floats
    """[signal, (amplitude, frequency, phase)]"""
    settled: float
    """The correction that ends Newton's method, K."""


class Work(NamedTuple):
    """What changes from step to step. The first four are [stage, node or environment]."""

    field: Floats
    stored: Floats
    outflow: Floats
    conducted: Floats
    trend: Floats
    """The field at the inner stage of the last step."""
    inputs: Floats
    load: Floats
    target: Floats
    step: Floats
    """The residual, and after the solve Newton's step."""
    jacobian: Floats
    clock: Floats
    """One record: the time, the last and the next step, the last stop, the knot ahead, and the peak flow·√t."""


@inner
def _set_time(model: Model, work: Work, stage: int, time: float) -> None:
    """Evaluate the signals and the loads, and give the fixed nodes their values."""
    knots, knot = model.knots, work.clock[0].knot
    while knot < len(knots) - 1 and knots[knot] < time:
        knot += 1
    while knot > 1 and knots[knot - 1] > time:
        knot -= 1
    work.clock[0].knot = knot
    share = (time - knots[knot - 1]) / (knots[knot] - knots[knot - 1])
    for signal in range(len(work.inputs)):
        value = (1 - share) * model.lines[knot - 1, signal] + share * model.lines[knot, signal]
        work.inputs[signal] = value + model.sines[signal, 0] * math.sin(
            model.sines[signal, 1] * time + model.sines[signal, 2]
        )
    for node in range(len(work.load)):
        load = 0.0
        for signal in range(model.loads.shape[1]):
            load += model.loads[node, signal] * work.inputs[signal]
        work.load[node] = load
    for index in range(len(model.fixed)):
        work.field[stage, model.fixed[index, 0]] = work.load[model.fixed[index, 0]]


@inner
def _evaluate(model: Model, work: Work, stage: int) -> None:
    """Find H, R without the loads of the linear model, the flows through the films, and the slopes for the Jacobian."""
    field, stored, outflow = work.field, work.stored, work.outflow
    for node in range(WIDTH, field.shape[1] - WIDTH):
        heat = flow = 0.0
        for offset in range(2 * WIDTH + 1):
            temperature = field[stage, node + offset - WIDTH]
            heat += model.capacity[node, offset] * temperature
            flow += model.stiffness[node, offset] * temperature
        stored[stage, node], outflow[stage, node] = heat, flow
    for index in range(len(model.properties)):
        term = model.properties[index]
        temperature = field[stage, term.node]
        while temperature > model.pieces[term.piece].end:
            term.piece += 1
        while temperature < model.pieces[term.piece].start:
            term.piece -= 1
        piece = model.pieces[term.piece]
        term.value = piece.value + piece.slope * (temperature - piece.origin)
        term.integral = piece.integral + (temperature - piece.origin) * (piece.value + term.value) / 2
        correction = term.integral - term.typical * temperature
        sums = stored if term.stores else outflow
        for offset in range(2 * WIDTH + 1):
            sums[stage, term.node + offset - WIDTH] += term.column[offset] * correction
    for environment in range(work.conducted.shape[1]):
        work.conducted[stage, environment] = 0.0
    for index in range(len(model.surfaces)):
        face = model.surfaces[index]
        temperature = field[stage, face.node]
        surface, radiant = temperature + ZERO_CELSIUS, work.inputs[face.radiant] + ZERO_CELSIUS
        film, emission = work.inputs[face.film] - face.linear_film, face.emissivity * STEFAN_BOLTZMANN
        cube, square = surface * surface * surface, radiant * radiant
        flow = face.area * (
            film * (temperature - work.inputs[face.air]) + emission * (cube * surface - square * square)
        )
        face.slope = face.area * (film + 4 * emission * cube)
        outflow[stage, face.node] += flow
        work.conducted[stage, face.environment] -= flow


@inner
def _factorise(model: Model, work: Work, shift: float) -> None:
    """Factorise the Jacobian where it was last evaluated. It is a definite matrix with scaled columns: no pivoting."""
    band = work.jacobian
    for node in range(WIDTH, len(band) - WIDTH):
        for offset in range(2 * WIDTH + 1):
            band[node, offset] = model.stiffness[node, offset] + shift * model.capacity[node, offset]
    for index in range(len(model.properties)):
        term = model.properties[index]
        weight = (term.value - term.typical) * (shift if term.stores else 1.0)
        for offset in range(2 * WIDTH + 1):
            band[term.node + offset - WIDTH, 2 * WIDTH - offset] += weight * term.column[offset]
    for index in range(len(model.surfaces)):
        band[model.surfaces[index].node, WIDTH] += model.surfaces[index].slope
    for index in range(len(model.fixed)):
        band[model.fixed[index, 0], WIDTH] = math.inf  # Its step is then 0, and no other row feels it.
    for node in range(WIDTH, len(band) - WIDTH):
        band[node, WIDTH] = inverse = 1 / band[node, WIDTH]
        for below in range(1, WIDTH + 1):
            band[node + below, WIDTH - below] = factor = band[node + below, WIDTH - below] * inverse
            for right in range(1, WIDTH + 1):
                band[node + below, WIDTH - below + right] -= factor * band[node, WIDTH + right]


@inner
def _substitute(band: Floats, vector: Floats) -> None:
    """Solve with the factors, in place. The last three values are kept at hand, since the next waits for them."""
    first = second = third = 0.0
    for node in range(WIDTH, len(vector) - WIDTH):
        value = vector[node] - band[node, 0] * third - band[node, 1] * second - band[node, 2] * first
        vector[node], first, second, third = value, value, first, second
    first = second = third = 0.0
    for node in range(len(vector) - WIDTH - 1, WIDTH - 1, -1):
        value = (vector[node] - band[node, 6] * third - band[node, 5] * second - band[node, 4] * first) * band[node, 3]
        vector[node], first, second, third = value, value, first, second


@inner
def _correct(model: Model, work: Work, stage: int) -> float:
    """Subtract Newton's step as far as it can be trusted, as `Balance` does. Return its full size, K."""
    field, step, size = work.field, work.step, 0.0
    for node in range(WIDTH, len(step) - WIDTH):
        if not abs(step[node]) < math.inf:
            return math.inf
        size = max(size, abs(step[node]))
        step[node] = min(step[node], (field[stage, node] + ZERO_CELSIUS) / 2)
    for index in range(len(model.properties)):
        term = model.properties[index]
        if term.is_latent:
            enthalpy, number = term.integral - term.value * step[term.node], term.piece
            while enthalpy > model.pieces[number].end_integral:
                number += 1
            while model.pieces[number].start > -math.inf and enthalpy < model.pieces[number].integral:
                number -= 1
            piece = model.pieces[number]
            if number != term.piece or piece.slope != 0:
                gain = enthalpy - piece.integral
                value = math.sqrt(abs(piece.value * piece.value + 2 * piece.slope * gain))
                by_enthalpy = field[stage, term.node] - piece.origin - 2 * gain / (piece.value + value)
                if abs(by_enthalpy) < abs(step[term.node]):
                    step[term.node] = by_enthalpy
    for node in range(WIDTH, len(step) - WIDTH):
        field[stage, node] -= step[node]
    return size


@inner
def _finish(model: Model, work: Work, stage: int, shift: float) -> None:
    """Complete the heat flows of a settled stage, and take its R from the equation that it has solved."""
    for environment in range(work.conducted.shape[1]):
        flow = work.conducted[stage, environment]
        for signal in range(model.supplies.shape[1]):
            flow += model.supplies[environment, signal] * work.inputs[signal]
        for node in range(len(work.step)):
            flow -= model.film_weights[environment, node] * work.field[stage, node]
        work.conducted[stage, environment] = flow
    for index in range(len(model.fixed)):
        work.conducted[stage, model.fixed[index, 1]] += work.outflow[stage, model.fixed[index, 0]]
    for node in range(len(work.step)):
        work.outflow[stage, node] = work.target[node] - shift * work.stored[stage, node]


@inner
def _set_stage(work: Work, stage: int, step: float) -> None:
    """Set the right side of shift·H + R = target, and guess the field from the stages before."""
    field, shift = work.field, 1 / (DIAGONAL * step)
    last_step = work.clock[0].last_step
    for node in range(len(work.step)):
        if stage == MIDDLE:
            known = work.outflow[START, node]
            change = (field[START, node] - work.trend[node]) * GAMMA * step / ((1 - GAMMA) * last_step)
        else:
            known = WEIGHT / DIAGONAL * (work.outflow[START, node] + work.outflow[MIDDLE, node])
            change = (field[MIDDLE, node] - field[START, node]) / GAMMA
        work.target[node] = shift * work.stored[START, node] - known
        field[stage, node] = max(field[START, node] + change, (field[START, node] - ZERO_CELSIUS) / 2)


@inner
def _set_between(work: Work, step: float) -> None:
    """Read the parabola where it is checked, and set the target that the parabola of H and its slope stand for."""
    for node in range(len(work.step)):
        temperature = rate = 0.0
        for stage in range(3):
            temperature += _VALUE[stage] * work.field[stage, node]
            rate += (_VALUE[stage] / DIAGONAL - _SLOPE[stage]) * work.stored[stage, node]
        work.field[BETWEEN, node], work.target[node] = temperature, rate / step


@inner
def _error(model: Model, work: Work, control: Control, time: float, allowed: float) -> float:
    """Return the error that `work.step` holds, as a share of what is allowed in temperatures and in heat flows."""
    error = 0.0
    for node in range(len(work.step)):
        error = max(error, abs(work.step[node]) / allowed)
    for environment in range(len(model.flow_rows)):
        flow = 0.0
        for node in range(len(work.step)):
            flow += model.flow_rows[environment, node] * work.step[node]
        limit = allowed_flow(control, time, work.conducted[END, environment], work.clock[0].peak)
        error = max(error, abs(flow) / limit)
    return error


@inner
def _front_range(model: Model, field: Floats) -> float:
    """Return the greatest range of temperature in a cell that holds a front, beyond the width of its peak, K."""
    greatest = 0.0
    for index in range(len(model.fronts)):
        front, lowest, highest = model.fronts[index], math.inf, -math.inf
        for node in range(front.first, front.last + 1):
            lowest, highest = min(lowest, field[END, node]), max(highest, field[END, node])
        if lowest < front.end and highest > front.start:
            greatest = max(greatest, highest - lowest - (front.end - front.start))
    return greatest


@inner
def _accept(model: Model, work: Work, rows: Floats, row: int) -> None:
    """Write the two stages as (time, stored, field…, conducted…, stored in fixed nodes…), and start the next step."""
    nodes, environments = len(work.step) - 2 * WIDTH, work.conducted.shape[1]
    for stage in range(MIDDLE, END + 1):
        line, total = row + stage - MIDDLE, 0.0
        for node in range(nodes):
            rows[line, 2 + node] = work.field[stage, WIDTH + node]
            total += work.stored[stage, WIDTH + node]
        rows[line, 1] = total
        for environment in range(environments):
            rows[line, 2 + nodes + environment] = work.conducted[stage, environment]
        for index in range(len(model.fixed)):
            rows[line, 2 + nodes + environments + model.fixed[index, 1]] += work.stored[stage, model.fixed[index, 0]]
    for node in range(len(work.step)):
        work.trend[node] = work.field[MIDDLE, node]
        work.field[START, node] = work.field[END, node]
        work.stored[START, node] = work.stored[END, node]
        work.outflow[START, node] = work.outflow[END, node]


def advance(model: Model, work: Work, control: Control, stops: Floats, rows: Floats) -> int:
    """Step until the rows are full, the last stop is reached or the step collapses. Return the rows written."""
    clock, row = work.clock[0], 0
    while row < len(rows) and clock.stop < len(stops) - 1 and clock.step > SHORTEST_STEP * clock.time:
        stop = stops[clock.stop + 1]
        longest = min(control.longest_step, (stop - stops[clock.stop]) / control.least_steps)
        count = math.ceil((stop - clock.time) / min(clock.step, longest) * (1 - 1e-6))
        step = (stop - clock.time) / count
        end, shift, error = stop if count == 1 else clock.time + step, 1 / (DIAGONAL * step), 0.0
        for stage in range(MIDDLE, BETWEEN + 1):
            if stage == BETWEEN:
                _set_between(work, step)
            else:
                _set_stage(work, stage, step)
            share = GAMMA if stage == MIDDLE else 1.0 if stage == END else CHECKED
            _set_time(model, work, stage, clock.time + share * step)
            _evaluate(model, work, stage)
            if stage == BETWEEN:
                break
            size, iterations = math.inf, 0
            while size >= model.settled and iterations < _MOST_ITERATIONS:
                for node in range(WIDTH, len(work.step) - WIDTH):
                    residual = shift * work.stored[stage, node] + work.outflow[stage, node] - work.load[node]
                    work.step[node] = residual - work.target[node]
                _factorise(model, work, shift)
                _substitute(work.jacobian, work.step)
                size, iterations = _correct(model, work, stage), iterations + 1
                _evaluate(model, work, stage)
            if size >= model.settled:
                error = math.inf
                break
            _finish(model, work, stage, shift)
        if error == 0:
            allowed = allowed_temperature(control, end, _front_range(model, work.field))
            for node in range(WIDTH, len(work.step) - WIDTH):
                residual = shift * work.stored[BETWEEN, node] + work.outflow[BETWEEN, node] - work.load[node]
                work.step[node] = residual - work.target[node]
            _substitute(work.jacobian, work.step)
            for index in range(len(model.fixed)):
                node = model.fixed[index, 0]
                for stage in range(3):
                    work.step[node] += _VALUE[stage] * (work.field[stage, node] - work.field[BETWEEN, node])
            error = _error(model, work, control, end, allowed)
            for node in range(WIDTH, len(work.step) - WIDTH):
                work.step[node] = 0.0
                for stage in range(3):
                    work.step[node] += DEFECT[stage] * work.outflow[stage, node]
            _substitute(work.jacobian, work.step)
            error = max(error, _error(model, work, control, end, allowed))
        suggested = step * max(_LEAST_CHANGE, _SAFETY / (error + 1e-30) ** (1 / 3))
        clock.step = min(suggested, _MOST_CHANGE * max(step, clock.step))
        if error <= 1:
            rows[row, 0], rows[row + 1, 0] = clock.time + GAMMA * step, end
            _accept(model, work, rows, row)
            for environment in range(work.conducted.shape[1]):
                clock.peak = max(clock.peak, abs(work.conducted[END, environment]) * math.sqrt(end))
            clock.time, clock.last_step, row = end, step, row + 2
            clock.stop += count == 1
    return row
