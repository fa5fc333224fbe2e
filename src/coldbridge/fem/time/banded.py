"""Long runs of a 1D model: its heat balance is laid out in plain arrays, and stepped by `banded_kernel`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats
from coldbridge.climate.signals import Signal
from coldbridge.fem.linear.surface_terms import Radiation
from coldbridge.fem.linear.system import System
from coldbridge.fem.nonlinear import Balance
from coldbridge.fem.time.banded_kernel import START, WIDTH, Model, Work, advance
from coldbridge.fem.time.compiled import compiled
from coldbridge.fem.time.phase_change import Fronts
from coldbridge.fem.time.step_control import Control, collapse
from coldbridge.fem.time.stepping import State
from coldbridge.fem.time.tr_bdf2 import Stages
from coldbridge.physics.media import Curve

_VALUES_PER_BLOCK, _LONGEST_BLOCK = 1_000_000, 4000
"""Bound the memory of a block and its steps. One then takes about a tenth of a second, after which a run may stop."""


def _record(integers: str, floats: str, *others: Any) -> np.dtype[Any]:
    return np.dtype(
        [*((name, np.int64) for name in integers.split()), *((name, float) for name in floats.split()), *others]
    )


_PIECE = _record("", "start end origin value slope integral end_integral")
"""A straight piece of a curve from `start` to `end`, °C, with its value and its integral at `origin`."""
_PROPERTY = _record("node piece stores is_latent", "typical value integral", ("column", float, 2 * WIDTH + 1))
"""A curve at one node, with that node's column of the material's matrix, and where the curve was last evaluated."""
_SURFACE = _record("node environment air radiant film", "area linear_film emissivity slope")
"""q = (film − linear_film)·(T − air) + ε·σ·(T⁴ − radiant⁴), where air, radiant and film are numbers of signals."""
_FRONT = _record("first last", "start end")
"""The nodes of a cell, and the temperatures, °C, between which it changes phase."""
_CLOCK = _record("stop knot", "time step last_step peak")


def is_banded(system: System) -> bool:
    """Tell whether the model is 1D, with its nodes in their order along the line."""
    if system.space.mesh.dimension != 1:
        return False
    entries = system.matrices.stiffness.tocoo()
    return bool(np.abs(entries.row - entries.col).max() <= WIDTH)


def stepper(balance: Balance, start: State, stops: Floats, control: Control) -> Iterator[Stages]:
    """Step with the compiled kernel."""
    stops = np.append(start.time, stops)
    model = _model(balance, stops)
    work, nodes, environments = _work(model, start, control), len(start.field), len(start.conducted)
    length, clock = min(_LONGEST_BLOCK, _VALUES_PER_BLOCK // (2 * nodes) + 1), work.clock[0]
    while clock["time"] < stops[-1]:
        rows = np.zeros((2 * length, 2 + nodes + 2 * environments))
        if not (count := compiled(advance)(model, work, control, stops, rows)):
            raise collapse(clock["time"])
        times, *series = np.split(rows[:count].T, np.cumsum([1, 1, nodes, environments]))
        yield Stages(times[0], *series)


def _padded(values: Floats) -> Floats:
    """Add the idle nodes along the last axis."""
    return np.ascontiguousarray(np.pad(values, [(0, 0)] * (values.ndim - 1) + [(WIDTH, WIDTH)]))


def _band(matrix: csr_array) -> Floats:
    band, entries = np.zeros((matrix.shape[0] + 2 * WIDTH, 2 * WIDTH + 1)), matrix.tocoo()
    np.add.at(band, (WIDTH + entries.row, WIDTH + entries.col - entries.row), entries.data)
    return band


def _model(balance: Balance, stops: Floats) -> Model:
    system, boundary = balance.system, balance.system.boundary
    signals = [case.signal for case in system.physics.load_cases]
    surfaces = _surfaces(system, signals)
    loads = system.loads.nodal.copy()
    loads[boundary.fixed] = system.loads.fixed_values
    knots = np.unique(np.concatenate([stops, *(signal.times for signal in signals)]))
    fronts = [
        (WIDTH + cell.min(), WIDTH + cell.max(), *peak) for _, nodes, peak in Fronts(system).peaks for cell in nodes.T
    ]
    return Model(
        _band(system.matrices.stiffness),
        _band(system.matrices.capacity),
        *_properties(balance),
        surfaces=surfaces,
        fronts=np.array(fronts, _FRONT),
        fixed=np.column_stack([WIDTH + boundary.fixed, boundary.shares.argmax(axis=0)]).astype(np.int64),
        loads=_padded(loads.T).T.copy(),
        supplies=np.ascontiguousarray(system.loads.supplies),
        film_weights=_padded(boundary.film_weights),
        flow_rows=_padded(system.flow_rows),
        knots=knots,
        lines=np.column_stack([signal.linear_part(knots) for signal in signals]),
        sines=np.array([(signal.amplitude, signal.frequency, signal.phase) for signal in signals], float),
        settled=float(balance.stage_settled),
    )


def _properties(balance: Balance) -> tuple[Floats, Floats]:
    """Return the properties and the pieces of their curves."""
    properties, pieces = [], list[tuple[float, ...]]()
    for stores, terms in enumerate([balance.conductivities, balance.capacities]):
        for term in terms:
            is_latent = stores and balance.system.physics.has_latent_heat
            for node, column in zip(term.nodes, _padded(term.matrix.T.toarray()), strict=True):
                near = column[node : node + 2 * WIDTH + 1]
                properties.append((WIDTH + node, len(pieces), stores, is_latent, term.typical, 0, 0, near))
            pieces += _pieces(term.curve)
    return np.array(properties, _PROPERTY), np.array(pieces, _PIECE)


def _pieces(curve: Curve) -> list[tuple[float, ...]]:
    """List the pieces of a curve, with a level one beyond each end."""
    points, integrals = curve.temperatures, curve.integral(curve.temperatures)
    origins, slopes = np.append(points[0], points), [0, *np.diff(curve.values) / np.diff(points), 0]
    columns = [-math.inf, *points], [*points, math.inf], origins, curve.at(origins), slopes
    return list(zip(*columns, [0, *integrals], [*integrals, math.inf], strict=True))


def _surfaces(system: System, signals: list[Signal]) -> Floats:
    """Return the surface terms, and append the signals that they follow."""
    surfaces = []
    for term in system.boundary.surface_terms:
        condition, numbers = term.condition, range(len(signals), len(signals) + 3)
        if isinstance(term, Radiation):
            film, constants = Signal.constant(0), (condition.radiative_coefficient, condition.emissivity)
        else:
            assert condition.varying_coefficient
            film, constants = condition.varying_coefficient, (condition.coefficient, 0)
        assert condition.temperature
        signals += condition.temperature, condition.radiant, film
        for node, area in zip(term.nodes, term.matrix.sum(axis=0), strict=True):
            surfaces.append((WIDTH + node, term.environment, *numbers, area, *constants, 0))
    return np.array(surfaces, _SURFACE)


def _work(model: Model, start: State, control: Control) -> Work:
    size = len(model.stiffness)
    field, stored, outflow = np.zeros((3, 4, size))
    field[START], stored[START], outflow[START] = _padded(np.array([start.field, start.stored, start.outflow]))
    conducted, inputs = np.zeros((4, len(start.conducted))), np.zeros(len(model.sines))
    load, target, step = np.zeros((3, size))
    clock = np.array([(0, 1, start.time, control.first_step, control.first_step, 0)], _CLOCK)
    jacobian = np.zeros_like(model.stiffness)
    return Work(field, stored, outflow, conducted, field[START].copy(), inputs, load, target, step, jacobian, clock)
