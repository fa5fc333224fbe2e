"""Model order reduction of a transient whose only nonlinearity lies on its faces: radiation, or a film that varies.

The modes span rational Krylov spaces of the inputs and of a few shapes of the nonlinear flux. Drafts, which are runs
with long steps, show which shapes are needed, and when more modes change nothing. One run with short steps follows.
"""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats, Integers
from coldbridge.climate.signals import Signal
from coldbridge.fem.linear.solvers import TOLERANCE
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import SMALL_FLOW, SURFACE_SHARE
from coldbridge.fem.problem import Tolerances
from coldbridge.fem.time.dense_output import Steps
from coldbridge.fem.time.krylov import KrylovSpace, poles
from coldbridge.fem.time.surface_model import Limits, SurfaceModel
from coldbridge.fem.time.surface_shapes import ShapedFace, shaped_faces
from coldbridge.fem.time.timeline import SAME_TIME, Timeline

_STEP_PART, _SHAPE_PART = 0.4, 0.3
"""The parts of the allowed error for the time steps, and at most for the shapes. The rest is for the modes."""
_NEW_SHAPES_PART = 0.2
"""New shapes aim at this lower part, so that the next draft needs no more."""
_CYCLE_PART, _NEWTON_PART = 0.1, 0.02
"""The parts for the start of a cycle, and for Newton's method, whose error blurs the end of a cycle."""
_DRAFT_SLACK = 16
"""The steps of a draft may err so many times the allowed error. They still crowd wherever much happens."""
_ROUNDS = (8, 0), (2, 2), (2, 2), (8, 1), (16, 1), (20, 1), (20, 1), (20, 1), (20, 1), (20, 1)
"""The enlargements before each draft: of the space of the inputs, and of that of the shapes.

Shapes are many and weak. A model that needs many drafts has a sudden change, and that comes from the inputs.
"""
_SOLVE_TOLERANCE = 1e-6
"""The relative tolerance of a solve. Any space gives a valid projection, but far looser solves make it stall."""
_SHARPEST_CORNERS, _EARLY_SHARES = 4, (1 / 256, 1 / 64, 1 / 16, 1 / 4)
"""The corners of each signal after which drafts are compared closely, and at which shares of the next interval."""
_FLOW_SLACK, _FLOW_SLACK_IN_WIND = 10, 3
"""A step's check sees the error of a heat flow within the step. At its end, where rows lie, it is so many times less.

The second holds with a film that varies, which leaves far more flux to the points than radiation does.
"""
_MOST_MODES, _MOST_POINTS = 450, 60
"""With more of either, a step of the reduced model is judged to be no quicker than one on the mesh."""
_TRIMMED_FROM, _TRIMMED_PART = 2000, 0.03
"""A run of more intervals is worth a further draft, which tries the model without all fields below this part."""
_WORST_TIMES, _TIMES_AT_ONCE = 4, 4096
"""Two drafts are compared at all nodes at so many times, out of each so many. All would be too slow."""


def solve(
    system: System, initial: Floats | None, timeline: Timeline, slowest: float, tolerances: Tolerances
) -> tuple[Steps, float] | None:
    """Return the run and its estimated error, K, or None if it must be stepped on the mesh.

    Without an `initial` field it is the settled cycle. `slowest` is the greatest time constant, s.
    The error is the sum of the last draft's change, what the shapes leave out, and what one step may err.
    """
    times, faces, is_cycle = timeline.times, shaped_faces(system), initial is None
    if not faces or not len(system.boundary.free):
        return None
    allowed, allowed_flow = SURFACE_SHARE * tolerances.temperature, SURFACE_SHARE * tolerances.heat_flow
    limits = Limits(_DRAFT_SLACK * allowed, 1.0, np.inf, _NEWTON_PART * allowed, _DRAFT_SLACK * allowed)
    allowed_before_steps = (1 - _STEP_PART - is_cycle * _CYCLE_PART) * allowed
    spaces = _Spaces(system, initial, faces, poles(times, slowest))
    start = system.unit_solutions() @ system.physics.inputs(times).mean(axis=1) if initial is None else initial
    stops, previous = _with_early_times(times, system.physics.signals), None
    for rounds in _ROUNDS:
        space = spaces.enlarged(*rounds)
        if len(space.vectors) > _MOST_MODES or sum(face.shapes.shape[1] for face in faces) > _MOST_POINTS:
            return None
        model = SurfaceModel(system, space, faces)
        if not (draft := model.run(stops, start, is_cycle, limits)):
            return None
        output, samples = draft.output, draft.samples[draft.samples >= timeline.read_from]
        start = output.read(model.basis, times[-1:])[:, 0] if is_cycle else start
        left_out = [face.left_out(output.read(model.basis[face.nodes], samples), samples) for face in faces]
        error = max(float(np.abs(rest).max()) for rest in left_out)
        if error > _SHAPE_PART * allowed:
            for face, rest in zip(faces, left_out, strict=True):
                spaces.add_shapes(face.add_shapes(rest, _NEW_SHAPES_PART * allowed))
        elif previous:
            error += _distance(previous, output, model.nodes, timeline.read_from)
            flow_error, floor = _flow_change(previous, output, timeline, system.noise_floor)
            if error <= allowed_before_steps and flow_error <= allowed_flow:
                break
        # Later drafts repeat the steps of the first, so that the error of those steps drops out of their difference.
        stops, previous = output.breaks, output
        limits = limits._replace(temperature=np.inf, cycle=_CYCLE_PART * allowed)
    else:
        return None
    if len(times) > _TRIMMED_FROM:
        trimmed = SurfaceModel(system, spaces.spanning(model.main_fields(output, _TRIMMED_PART * allowed)), faces)
        if draft := trimmed.run(stops, start, is_cycle, limits):
            loss = _distance(output, draft.output, model.nodes, timeline.read_from)
            flow_loss = _flow_change(output, draft.output, timeline, system.noise_floor)[0]
            if error + loss <= allowed_before_steps and flow_error + flow_loss <= allowed_flow:
                model, error = trimmed, error + loss
    slack = _FLOW_SLACK_IN_WIND if any(film.varies for film in system.physics.films) else _FLOW_SLACK
    limits = limits._replace(temperature=_STEP_PART * allowed, flow=slack * allowed_flow, floor=floor)
    del draft, output, previous  # A year of them takes much memory.
    final = model.run(times, start, is_cycle, limits)
    return (final.output, error + limits.temperature + final.miss) if final else None


class _Spaces:
    """The Krylov spaces of the inputs and of the shapes, which grow at different speeds."""

    def __init__(self, system: System, initial: Floats | None, faces: Sequence[ShapedFace], shifts: Floats) -> None:
        """Start from a uniform flux on each face, the inputs that change, and the initial lag behind them."""
        units, is_held = system.unit_solutions(), np.asarray(system.loads.fixed_values.any(axis=0))
        empty = (KrylovSpace(system, units[:, :0], shifts, _SOLVE_TOLERANCE) for _ in range(3))
        self._of_inputs, self._of_shapes, self._empty = empty
        for face in faces:
            self._of_inputs.add_field(system.solve_homogeneous(face.interpolation()[0][:, 0], TOLERANCE))
        for index, case in enumerate(system.physics.load_cases):
            changes = case.signal.varies
            if changes and is_held[index]:
                self._of_inputs.add_load(system.matrices.capacity @ units[:, index])
            elif changes:
                self._of_inputs.add_field(units[:, index])
        self._exact = units[:, ~is_held]
        """With these fields in the space, a run starts exactly, and heat is conserved."""
        if initial is not None and (lag := initial - units @ system.physics.inputs(0.0)).any():
            self._of_inputs.add_load(system.matrices.capacity @ lag)
            self._exact = np.column_stack([self._exact, lag])

    def add_shapes(self, loads: Floats) -> None:
        for load in loads.T:
            self._of_shapes.add_load(load)

    def enlarged(self, input_rounds: int, shape_rounds: int) -> KrylovSpace:
        """Enlarge both spaces so many times, and return their sum."""
        for space in [self._of_inputs] * input_rounds + [self._of_shapes] * shape_rounds:
            space.enlarge()
        return self._of_inputs.with_fields(np.hstack([self._exact, self._of_shapes.vectors.T]))

    def spanning(self, fields: Floats) -> KrylovSpace:
        """Return the space of some fields, as [node, field], and of those that every space must hold."""
        return self._empty.with_fields(np.hstack([self._exact, fields]))


def _with_early_times(times: Floats, signals: Sequence[Signal]) -> Floats:
    """Add times soon after the sharpest corners of each signal. The quickest modes show only there."""
    lengths, added = np.diff(times), [times]
    for signal in signals:
        bends = np.abs(np.diff(np.diff(signal.linear_part(times)) / lengths, prepend=0))
        rows = np.argsort(bends)[-_SHARPEST_CORNERS:]
        rows = rows[bends[rows] > 0]
        added.append((times[rows] + np.outer(_EARLY_SHARES, lengths[rows])).ravel())
    return np.unique(np.concatenate(added))


def _distance(old: Steps, new: Steps, nodes: Integers, first: float) -> float:
    """Return the greatest difference, K, from the `first` time on. Some nodes show when, and then all are compared."""
    times, worst = new.times[new.times >= first], []
    for batch in np.split(times, range(_TIMES_AT_ONCE, len(times), _TIMES_AT_ONCE)):
        changes = np.abs(_at_stages(new, nodes, batch) - _at_stages(old, nodes, batch)).max(axis=0)
        worst.append(batch[np.argsort(changes)[-_WORST_TIMES:]])
    times = np.concatenate(worst)
    return float(np.abs(new.read(new.basis, times) - old.read(old.basis, times)).max())


def _at_stages(run: Steps, nodes: Integers, times: Floats) -> Floats:
    """Read some nodes. It needs no interpolation if the times are consecutive stages of the run, as is usual."""
    columns = slice(first := int(run.times.searchsorted(times[0] * (1 - SAME_TIME))), first + len(times))
    stages = run.times[columns]
    if run.coefficients is None or len(stages) < len(times) or not np.allclose(stages, times, SAME_TIME, 0):
        return run.read(run.basis[nodes], times)
    return np.asarray(run.basis[nodes] @ run.coefficients[:, columns])


def _flow_change(old: Steps, new: Steps, timeline: Timeline, noise: float) -> tuple[float, float]:
    """Return the greatest relative change of a heat flow at a row, and the least flow that it is measured by, W."""
    rows = timeline.rows[1:]
    before, flows = old.heat_balance(rows).heat_flows, new.heat_balance(rows).heat_flows
    floor = max(SMALL_FLOW * float(np.abs(flows[:, np.isin(rows, timeline.lasting)]).max(initial=0)), noise)
    return float((np.abs(flows - before) / np.maximum(np.abs(flows), floor)).max()), floor
