"""How far two runs of one transient lie apart in the figures that are reported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldbridge.arrays import Booleans, Floats
from coldbridge.fem.linear.system import System
from coldbridge.fem.margins import SMALL_FLOW
from coldbridge.fem.time.history import History, StartUp, peaking_curves
from coldbridge.fem.time.run import Run

_HIDDEN = 0.16
"""1.13/(4² − 3²): see `Deviation._hidden`."""
_RIPPLE_SPAN = 3
"""An extreme before the first row may be a ripple of the mesh, in which two runs agree by chance. They are therefore
compared from its time divided by this to its time multiplied by this."""


@dataclass(frozen=True)
class Deviation:
    """The difference between a run and another, at the times of the first. It is 0 where the other has ended."""

    history: History
    other: History
    run: Run

    @cached_property
    def _other_series(self) -> dict[str, Floats]:
        times, series = self.history.times, {}
        for name, rows in self.history.series.items():
            others = [np.interp(times, self.other.times, row) for row in self.other.series[name]]
            series[name] = np.where(times <= self.other.times[-1], np.reshape(others, rows.shape), rows)
        return series

    @cached_property
    def changes(self) -> dict[str, Floats]:
        """Return the size of the difference in each series, as [row, time]."""
        series = self.history.series
        changes = {name: np.nan_to_num(np.abs(series[name] - rows)) for name, rows in self._other_series.items()}
        return changes | {name: changes[name] + hidden for name, hidden in self._hidden.items()}

    @cached_property
    def _hidden(self) -> dict[str, Floats]:
        """Return what the difference between two orders hides of a boundary layer that is far thinner than a cell.

        In the time t, a flux q warms a face by 1.13·q·√(at)/λ. A cell of the depth h and the order p shows only
        (p + 1)²·q·at/(λh) of that. So the error is 0.16·h/√(at) times what the difference has grown in that time.
        """
        system, times, planned = self.history.system, self.history.times, self.run.timeline.times
        if system.space.cell.order == self.other.system.space.cell.order or system.physics.has_latent_heat:
            return {}
        previous = planned[(planned.searchsorted(times) - 1).clip(0)]
        ratios = np.sqrt(_crossing_times(system)[:, None] / np.where(times > previous, times - previous, np.inf))
        factors, before = (_HIDDEN * ratios - 1).clip(0), times.searchsorted(previous)
        names = ("lowest", "highest", "mean", "heat_flows")
        signed = {name: np.nan_to_num(self.history.series[name] - self._other_series[name]) for name in names}
        return {name: factors * np.abs(rows - rows[:, before]) for name, rows in signed.items()}

    @cached_property
    def is_row(self) -> Booleans:
        """Tell for each time whether it is a row after the first."""
        return np.isin(np.arange(len(self.history.times)), self.history.rows[1:])

    def at_rows(self, name: str) -> Floats:
        """Return the difference in a series of temperatures, K, as [row, time]. It is 0 between the rows."""
        return self.changes[name] * self.is_row

    def at_moments(self, name: str) -> Floats:
        """Return the same at the moments at which either run has an extreme of the series, or meets a limit."""
        curves, others = self._curves[0][name], self._curves[1][name]
        is_moment, times, first_row = np.zeros(curves.shape, bool), self.history.times, self.run.timeline.rows[1]
        for values in curves, others:
            moments = times[values.argmax(axis=1), None]
            is_early = (times > moments / _RIPPLE_SPAN) & (times < moments * _RIPPLE_SPAN) & (moments < first_row)
            is_moment |= (times == moments) | (is_early & self.run.schedule.starts_suddenly)
        for (series, row), limit in self.run.limits.items():
            for values in (self.history.series[name][row], self._other_series[name][row]) if series == name else ():
                for column in np.flatnonzero((values - limit) * (limit - values[0]) >= 0)[:1]:
                    is_moment[row, max(column - 1, 0) : column + 1] = True
        hidden = self._hidden.get(name, 0) if name in ("lowest", "highest") else 0
        return np.asarray((np.abs(curves - others) + hidden) * is_moment)

    @cached_property
    def _curves(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        return peaking_curves(self.history.series), peaking_curves(self._other_series)

    @cached_property
    def of_flows(self) -> Floats:
        """Return the relative difference in each heat flow or its sum, as [environment, time], at the rows.

        It is 0 for an unbounded flow.
        """
        history, boundary = self.history, self.history.system.boundary
        is_judged = ~boundary.is_in_conflict[:, None] & self.is_row
        sizes = is_judged * np.abs(np.nan_to_num(history.series["heat_flows"]))
        greatest = sizes[:, np.isin(history.times, self.run.timeline.lasting)].max(initial=0)
        floor = max(SMALL_FLOW * greatest, history.system.noise_floor)
        of_flows = self.changes["heat_flows"] / np.maximum(sizes, floor)
        heat = max(np.abs(is_judged * history.series["heat"]).max(), history.system.noise_floor * history.times[-1])
        return np.asarray(is_judged * np.maximum(of_flows, self.changes["heat"] / heat))


def _crossing_times(system: System) -> Floats:
    """Return h²/a of the deepest cell at each environment's face, s. It is 0 for a fixed face, which has no error."""
    mesh, boundary = system.space.mesh, system.boundary
    capacities = np.array([medium.capacity for medium in system.physics.media], float)[mesh.parts]
    diffusivities = system.matrices.conductivity.min(axis=1) / capacities
    volumes = mesh.measures * (mesh.dimension if len(mesh.factors) == 1 else 1)  # A simplex is that much deeper.
    crossing_times = [
        max(
            ((volumes[part.cells] / part.weights.sum(axis=1)) ** 2 / diffusivities[part.cells]).max()
            for part in face.groups
        )
        for face in boundary.faces
    ]
    return np.where(boundary.shares.any(axis=1), 0, crossing_times)


def start_up_of(times: Floats, until: float, temperatures: Floats, flows: Floats, run: Run) -> StartUp | None:
    """Sum up the errors at these rows before `until`, s. Return None if the tolerances hold from the first."""
    is_beyond = (temperatures > run.tolerances.temperature) | (flows > run.tolerances.heat_flow)
    early = np.flatnonzero(is_beyond & (times < until))
    if not len(early):
        return None
    end, before = min(float(np.append(times, until)[early[-1] + 1]), until), slice(early[-1] + 1)
    return StartUp(end, float(temperatures[before].max()), float(flows[before].max()))
