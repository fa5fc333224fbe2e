"""An independent solver for the seeded transients. It shares no code with the product.

Space is divided into graded Gauss–Lobatto elements, whose heat capacity lies at the nodes. A linear model is split
into its modes, and each is integrated exactly. A nonlinear wall is stepped by LSODA. `solve` does either at two
resolutions, and their difference bounds the error of the finer.

Lengths are in mm where they come from the case, and in m inside. y runs from `inside` to `outside`.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, sparse
from scipy.integrate import ODEintWarning, odeint
from scipy.ndimage import maximum_filter1d
from scipy.sparse.linalg import splu
from transient_loads import month_ends, read_load

SIDES = ("inside", "outside")
STEFAN_BOLTZMANN, KELVIN = 5.670374419e-8, 273.15

SAMPLING, SAMPLING_SHARE = 2e-4, 4e-6
"""A straight line between two samples may be off by this many K, or by this share of the range of temperatures."""

QUICKEST = 0.05
"""The cells at a face resolve a change that takes this long, s."""

CORNER_CELL = 1e-4
"""The size of the cells at a corner of steel, m. The heat flux is singular there."""

WIDEST_CELL = 0.06
"""The greatest width of a cell, m. A steel skin carries the heat of a web about this far."""

STEP_TOLERANCES = (3e-6, 1e-4)
"""The error of a time step, K, without and with tables of temperature. At a front the cells limit the accuracy."""

SAFETY = 1.5
"""The factor on the difference of the two resolutions. At a front, their errors ripple and may be alike."""

INSTANT = 1e-6
"""The time of the first sample after the start, s."""

SHORTEST_MODE = 1e-7
"""Time constants below this are round-off, s."""


@dataclass(frozen=True)
class Model:
    """A case in plain numbers, and its solid as boxes (material, x range, y range), each painted over the earlier.

    A wall has no x range. The boxes of a section are its left half, and its probes lie in that half.
    """

    keys: dict
    boxes: tuple

    @property
    def is_wall(self):
        return self.boxes[0][1] is None

    @property
    def has_tables(self):
        materials = self.keys["materials"].values()
        return any(isinstance(solid[key], dict) for solid in materials for key in ("conductivity", "specific_heat"))

    @property
    def is_linear(self):
        airs = self.keys["environments"].values()
        varies = any("emissivity" in air or isinstance(air.get("heat_transfer_coefficient"), dict) for air in airs)
        return not (varies or self.has_tables)


class Loads:
    """All loads of a model, by environment or material and key."""

    def __init__(self, model, duration):
        values = {}
        for side, air in model.keys["environments"].items():
            values |= {(side, key): value for key, value in air.items() if key not in ("sun", "kind")}
            if "sun" in air:
                values[side, "sun"] = air["sun"]["irradiance"]
            if air.get("surface_resistance"):
                values[side, "heat_transfer_coefficient"] = 1 / air["surface_resistance"]
        for name, material in model.keys["materials"].items():
            if "heat_source" in material:
                values[name, "heat_source"] = material["heat_source"]
        self.all = {key: read_load(value, model.keys["transient"], duration) for key, value in values.items()}
        corners = np.concatenate([load.times for load in self.all.values()])
        self.corners = np.unique(np.r_[0, corners.clip(0, duration), duration])
        self.last_change = max(load.last_change for key, load in self.all.items() if key[1] != "relative_humidity")
        self.airs = model.keys["environments"]

    def is_fixed(self, side):
        return self.airs[side].get("surface_resistance") == 0

    def fluxes(self, side):
        """List the keys of the imposed fluxes of a side, each with the share that is absorbed."""
        shares = {"heat_flux": 1, "sun": self.airs[side].get("sun", {}).get("absorptance")}
        return [((side, key), share) for key, share in shares.items() if (side, key) in self.all]


class Axis:
    """Gauss–Lobatto elements of one order between `edges`, m."""

    def __init__(self, edges, order):
        self.edges, self.order, self.size = edges, order, (len(edges) - 1) * order + 1
        highest = legendre.Legendre.basis(order)
        points = np.r_[-1, np.sort(highest.deriv().roots().real), 1]
        self.weights = 2 / (order * (order + 1) * highest(points) ** 2)
        self.to_legendre = np.linalg.inv(legendre.legvander(points, order))
        slopes = legendre.legval(points, legendre.legder(self.to_legendre)).T
        self.unit_stiffness = slopes.T @ (self.weights[:, None] * slopes)

    def matrices(self, low, high):
        """Return the stiffness for λ = 1, and the length of each node, of the cells between two edges."""
        stiffness, lengths = np.zeros((self.size, self.size)), np.zeros(self.size)
        for cell, (left, right) in enumerate(pairwise(self.edges)):
            if low < (left + right) / 2 < high:
                nodes = slice(cell * self.order, (cell + 1) * self.order + 1)
                stiffness[nodes, nodes] += 2 / (right - left) * self.unit_stiffness
                lengths[nodes] += (right - left) / 2 * self.weights
        return sparse.csr_array(stiffness), lengths

    def reader(self, positions):
        """Return the matrix that interpolates from the nodes to some positions, m."""
        cells = (np.searchsorted(self.edges, positions) - 1).clip(0, len(self.edges) - 2)
        local = 2 * (positions - self.edges[cells]) / np.diff(self.edges)[cells] - 1
        rows = np.zeros((len(cells), self.size))
        columns = cells[:, None] * self.order + np.arange(self.order + 1)
        np.put_along_axis(rows, columns, legendre.legvander(local, self.order) @ self.to_legendre, axis=1)
        return sparse.csr_array(rows)

    def dense_points(self, per_cell):
        cells = len(self.edges) - 1
        return np.interp(np.linspace(0, cells, cells * per_cell + 1), np.arange(cells + 1), self.edges)


def _graded(low, high, first, growth, largest=np.inf):
    """Return the edges after `low` up to `high`, for cells that grow from both ends."""
    sizes = [min(first, largest)]
    while 2 * sum(sizes) < high - low:
        sizes.append(min(sizes[-1] * growth, largest))
    ends = np.cumsum(sizes + sizes[::-1])
    return low + (high - low) * ends / ends[-1]


def _least(value):
    return min(value["values"]) if isinstance(value, dict) else value


class Grid:
    """The nodes of a model, numbered with y running fastest, and the matrices of each material."""

    def __init__(self, model, is_fine):
        materials, self.is_wall = model.keys["materials"], model.is_wall
        y_lines = np.unique([box[2] for box in model.boxes]) / 1000
        if model.is_wall:
            self.y = Axis(*self._wall_cells(model, is_fine))
            columns = [(None, sparse.csr_array((1, 1)), np.ones(1))]
            self.along_face = sparse.csr_array(np.ones((1, 1)))
        else:
            x_lines = np.unique([box[1] for box in model.boxes]) / 1000
            first, order = (CORNER_CELL * 0.7, 5) if is_fine else (CORNER_CELL, 4)
            x_edges, y_edges = (
                np.concatenate([[0], *(_graded(*ends, first, growth, largest) for ends in pairwise(lines))])
                for lines, growth, largest in ((x_lines, 4.5, WIDEST_CELL), (y_lines, 3.2, y_lines[-1] / 5))
            )
            # Nothing happens at the cut edge, which needs no small cells.
            self.x = Axis(x_edges[(x_edges == 0) | (x_edges > WIDEST_CELL / 3)], order)
            self.y = Axis(y_edges, order)
            halves = [(np.mean(ends), *self.x.matrices(*ends)) for ends in pairwise(x_lines)]
            columns = [(middle, 2 * stiffness, 2 * widths) for middle, stiffness, widths in halves]
            self.along_face = self.x.reader(self.x.dense_points(8 * order))
        self.widths = sum(column[2] for column in columns)
        self.size = len(self.widths) * self.y.size
        self.faces = dict(zip(SIDES, np.arange(self.size).reshape(-1, self.y.size).T[[0, -1]], strict=True))
        self.stiffness = {name: sparse.csr_array((self.size, self.size)) for name in materials}
        self.volumes = {name: np.zeros(self.size) for name in materials}
        for ends in pairwise(y_lines):
            across, depths = self.y.matrices(*ends)
            for middle, along, widths in columns:
                name = _material_at(model.boxes, middle, np.mean(ends))
                self.stiffness[name] += sparse.kron(sparse.diags_array(widths), across)
                self.stiffness[name] += sparse.kron(along, sparse.diags_array(depths))
                self.volumes[name] += np.kron(widths, depths)
        self.probes = {name: self._probe(np.array(at) / 1000) for name, at in model.keys.get("probes", {}).items()}
        self.depths = self.y.dense_points(3 * self.y.order)

    @staticmethod
    def _wall_cells(model, is_fine):
        """Return the edges and the order. A front of latent heat needs many cells, and gains little from the order."""
        edges, growth = [[0]], 2 if model.is_linear or model.has_tables else 3
        for name, _, (low, high) in model.boxes:
            solid = model.keys["materials"][name]
            diffusivity = _least(solid["conductivity"]) / solid["density"] / _least(solid["specific_heat"])
            has_front = isinstance(solid["specific_heat"], dict)
            largest = (high - low) / 1000 / (40 if is_fine else 28) if has_front else np.inf
            first = np.sqrt(diffusivity * QUICKEST) * (1 if model.is_linear else 3)
            edges.append(_graded(low / 1000, high / 1000, first, growth, largest))
        orders = (3, 4) if model.has_tables else (5, 7)
        return np.concatenate(edges), orders[is_fine]

    def _probe(self, point):
        row = self.y.reader(point[-1:]).toarray()[0]
        return row if self.is_wall else np.kron(self.x.reader(point[:1]).toarray()[0], row)

    def temperatures(self, basis, states):
        """Read the fields `basis @ states` at the faces and the probes."""
        series = {f"probes.{name}": row @ basis @ states for name, row in self.probes.items()}
        for side, nodes in self.faces.items():
            values = self.along_face @ (basis[nodes] @ states)
            series[f"environments.{side}.min_surface_temperature"] = values.min(axis=0)
            series[f"environments.{side}.max_surface_temperature"] = values.max(axis=0)
            mean = self.widths / self.widths.sum() @ basis[nodes] @ states
            series[f"environments.{side}.mean_surface_temperature"] = mean
        return series

    def coldest(self, fields):
        """Return the lowest temperature that the fields of a wall have at each of `depths`."""
        return (self.y.reader(self.depths) @ fields).min(axis=1)


def _material_at(boxes, x, y):
    for name, x_range, y_range in reversed(boxes):
        if y_range[0] < 1000 * y < y_range[1] and (x is None or x_range[0] < 1000 * x < x_range[1]):
            return name
    raise ValueError("The boxes leave a void")


@dataclass(frozen=True)
class Record:
    """A solution at some times, s. The series are named as the columns of `history.csv`."""

    times: np.ndarray
    series: dict
    unsteadiness: np.ndarray
    """The greatest distance from the final steady field, K. It is infinite until the loads are constant."""
    depths: np.ndarray
    coldest: np.ndarray | None
    """In a wall, the lowest temperature of the run at each of `depths`, m."""


class Modes:
    """A linear model as T = S·u + Φ·z: the steady field of the loads u, and modes with z′ = −z/τ − g·u′."""

    def __init__(self, model, loads, grid):
        self.grid, self.loads, materials = grid, loads, model.keys["materials"]
        self.capacity = sum(grid.volumes[name] * m["density"] * m["specific_heat"] for name, m in materials.items())
        conduction = sum(grid.stiffness[name] * solid["conductivity"] for name, solid in materials.items())
        self.keys = [key for key in loads.all if key[1] in ("temperature", "heat_flux", "sun", "heat_source")]
        self.inputs = [loads.all[key] for key in self.keys]
        forces, self.static = np.zeros((2, grid.size, len(self.keys)))
        films, is_free = np.zeros(grid.size), np.ones(grid.size, bool)
        for name in materials:
            if (name, "heat_source") in self.keys:
                forces[:, self.keys.index((name, "heat_source"))] = grid.volumes[name]
        sources = forces.copy()
        for side, nodes in grid.faces.items():
            air = self.keys.index((side, "temperature"))
            if loads.is_fixed(side):
                is_free[nodes], self.static[nodes, air] = False, 1
                continue
            films[nodes] = forces[nodes, air] = loads.all[side, "heat_transfer_coefficient"].mean * grid.widths
            for key, share in loads.fluxes(side):
                forces[nodes, self.keys.index(key)] = share * grid.widths
        stiffness = sparse.csc_array((conduction + sparse.diags_array(films))[is_free][:, is_free])
        self.static[is_free] = _factor(stiffness).solve((forces - conduction @ self.static)[is_free])
        self.lags, shapes = _modes(stiffness, self.capacity[is_free], self.static[is_free], grid)
        self.shapes = np.zeros((grid.size, len(self.lags)))
        self.shapes[is_free] = shapes
        self.basis = np.hstack([self.static, self.shapes])
        self.gains = self._project(self.static)
        self.flows = {}
        for side, nodes in grid.faces.items():
            padding = (0, len(self.lags))
            if loads.is_fixed(side):
                reaction = (conduction[nodes] @ self.basis).sum(axis=0)
                self.flows[side] = reaction - np.pad(sources[nodes].sum(axis=0), padding)
            else:
                self.flows[side] = np.pad((forces - sources)[nodes].sum(axis=0), padding)
                self.flows[side] -= films[nodes] @ self.basis[nodes]
        self._start(model.keys["transient"]["initial_temperature"])

    def _project(self, fields):
        return (self.shapes.T * self.capacity / self.lags[:, None]) @ fields

    def _waves(self, times):
        """Return the part of z that follows the sines for ever."""
        waves = np.zeros((len(self.lags), len(times)))
        for gain, load in zip(self.gains.T, self.inputs, strict=True):
            if load.amplitude:
                turn = 1j * load.frequency * self.lags
                waves -= np.outer(load.amplitude * gain * turn / (1 + turn), np.exp(1j * load.frequency * times)).imag
        return waves

    def _start(self, initial):
        """Find the rest of z at each corner of the loads."""
        corners = self.loads.corners
        self.lines = np.array([np.interp(corners, load.times, load.values) for load in self.inputs])
        self.slopes = np.diff(self.lines) / np.diff(corners)
        areas = (self.lines[:, 1:] + self.lines[:, :-1]) / 2 * np.diff(corners)
        self.areas = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
        self.targets = -self.lags[:, None] * (self.gains @ self.slopes)
        rest = np.zeros((len(self.lags), len(corners)))
        for index, step in enumerate(np.diff(corners)):
            share = np.expm1(-step / self.lags)
            rest[:, index + 1] = rest[:, index] + share * (rest[:, index] - self.targets[:, index])
        first, last = np.array([load.at(corners[[0, -1]]) for load in self.inputs]).T
        first_wave, last_wave = self._waves(corners[[0, -1]]).T
        if initial == "steady":
            own, self.initial = -first_wave, self.static @ first
        elif initial == "cycle":
            drift = rest[:, -1] + last_wave - first_wave + self.gains @ (last - first)
            own = -drift / np.expm1(-corners[-1] / self.lags)
            self.initial = self.static @ first + self.shapes @ (own + first_wave)
        else:
            self.initial = np.full(self.grid.size, float(initial))
            own = self._project(self.initial - self.static @ first) - first_wave
        self.rest = rest + own[:, None] * np.exp(-corners / self.lags[:, None])
        self.first_state = np.r_[first, own + first_wave]

    def _states(self, times):
        """Return u and z, and their integrals over time."""
        spans = (np.searchsorted(self.loads.corners, times) - 1).clip(0)
        since = times - self.loads.corners[spans]
        rest = self.rest[:, spans]
        modes = rest + np.expm1(-since / self.lags[:, None]) * (rest - self.targets[:, spans]) + self._waves(times)
        inputs = np.array([load.at(times) for load in self.inputs])
        areas = self.areas[:, spans] + since * (self.lines[:, spans] + since / 2 * self.slopes[:, spans])
        for area, load in zip(areas, self.inputs, strict=True):
            if load.amplitude:
                area += 2 * load.amplitude * np.sin(load.frequency * times / 2) ** 2 / load.frequency
        states = np.vstack([inputs, modes])
        change = states - self.first_state[:, None]
        lagging = -self.lags[:, None] * (change[len(inputs) :] + self.gains @ change[: len(inputs)])
        return states, np.vstack([areas, lagging])

    def record(self, times):
        grid, parts, coldest, distances = self.grid, [], [], []
        final = np.array([load.values[-1] for load in self.inputs])
        for batch in np.array_split(times, 1 + len(times) // 1000):
            states, integrals = self._states(batch)
            series = grid.temperatures(self.basis, states)
            series["stored_heat"] = self.capacity @ self.basis @ states - self.capacity @ self.initial
            for side, nodes in grid.faces.items():
                flow, heat = self.flows[side] @ states, self.flows[side] @ integrals
                if self.loads.is_fixed(side):
                    air = self.loads.all[side, "temperature"]
                    flow += self.capacity[nodes].sum() * air.rate(batch)
                    heat += self.capacity[nodes] @ (air.at(batch) - self.initial[nodes, None]) * (batch > 0)
                series |= {f"environments.{side}.heat_flow": flow, f"environments.{side}.heat": heat}
            parts.append(series)
            if grid.is_wall:
                coldest.append(grid.coldest(self.basis @ states))
            distance, is_constant = np.full(len(batch), np.inf), batch >= self.loads.last_change
            distance[is_constant] = np.abs(self.shapes @ states[len(final) :, is_constant]).max(axis=0)
            distances.append(distance)
        series = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        coldest = np.min(coldest, axis=0) if coldest else None
        return Record(times, series, np.concatenate(distances), grid.depths, coldest)


def _factor(matrix):
    return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _modes(stiffness, capacity, static, grid):
    """Return the time constants, s, and the shapes: all those of a wall, and of a section those that its loads excite.

    The latter span the responses to loads that grow as exp(rate·t), at more rates on the finer grid.
    """
    if grid.is_wall:
        lags, shapes = linalg.eigh(np.diag(capacity), stiffness.toarray())
        return lags.clip(SHORTEST_MODE), shapes
    scale = np.sqrt(capacity)[:, None]
    responses = [static]
    for rate in np.geomspace(3e-6, 300, 4 * grid.y.order):
        factors = _factor(stiffness + sparse.diags_array(rate * capacity))
        responses.append(factors.solve(capacity[:, None] * static))
    responses = scale * np.hstack(responses)
    basis = linalg.qr(responses / np.linalg.norm(responses, axis=0), mode="economic")[0] / scale
    lags, shapes = linalg.eigh(np.eye(basis.shape[1]), basis.T @ (stiffness @ basis))
    return lags.clip(SHORTEST_MODE), basis @ shapes


class Property:
    """A number or a table of temperature, with its integral over temperature."""

    def __init__(self, value):
        table = value if isinstance(value, dict) else {"temperatures": [0], "values": [value]}
        self.points, self.values = np.array(table["temperatures"], float), np.array(table["values"], float)
        self.bends = np.diff(np.r_[0, np.diff(self.values) / np.diff(self.points), 0]) / 2

    def at(self, temperatures):
        return np.interp(temperatures, self.points, self.values)

    def integral(self, temperatures):
        straight = self.values[0] * temperatures
        if len(self.points) == 1:
            return straight
        return straight + np.maximum(temperatures[..., None] - self.points, 0) ** 2 @ self.bends


class Steps:
    """A nonlinear wall. Its state is the heat from inside, the temperature of each node, and the heat from outside."""

    def __init__(self, model, loads, grid, tolerance):
        self.loads, self.grid, self.tolerance = loads, grid, tolerance
        self.initial_temperature = model.keys["transient"]["initial_temperature"]
        self.ends = dict(zip(SIDES, (0, -1), strict=True))
        self.fixed = {end: loads.all[side, "temperature"] for side, end in self.ends.items() if loads.is_fixed(side)}
        self.fluxes = {side: loads.fluxes(side) for side in SIDES}
        self.layers = []
        for name, solid in model.keys["materials"].items():
            first, last = np.flatnonzero(grid.volumes[name])[[0, -1]]
            nodes = slice(first, last + 1)
            properties = Property(solid["conductivity"]), Property(solid["specific_heat"])
            matrices = grid.stiffness[name].toarray()[nodes, nodes].copy(), grid.volumes[name][nodes]
            self.layers.append((nodes, *matrices, solid["density"], *properties, loads.all.get((name, "heat_source"))))

    def _balance(self, field, time):
        """Return the net heat flow into each node, its heat capacity, and the heat flows through the two faces."""
        gains, capacity, loads, flows = np.zeros(len(field)), np.zeros(len(field)), self.loads.all, []
        for nodes, stiffness, volumes, density, conductivity, specific_heat, source in self.layers:
            potential = conductivity.integral(field[nodes])
            gains[nodes] -= stiffness @ (potential - potential[0])
            capacity[nodes] += density * volumes * specific_heat.at(field[nodes])
            if source:
                gains[nodes] += volumes * source.at(time)
        for side, end in self.ends.items():
            flow = -gains[end]
            if end not in self.fixed:
                air = loads[side, "temperature"].at(time)
                flow = loads[side, "heat_transfer_coefficient"].at(time) * (air - field[end])
                flow += sum(share * loads[key].at(time) for key, share in self.fluxes[side])
                if emissivity := self.loads.airs[side].get("emissivity"):
                    sky = loads[side, "radiant_temperature"].at(time) if (side, "radiant_temperature") in loads else air
                    flow += emissivity * STEFAN_BOLTZMANN * ((sky + KELVIN) ** 4 - (field[end] + KELVIN) ** 4)
            gains[end] += flow
            flows.append(flow)
        return gains, capacity, flows

    def _held(self, field, time):
        field = field.copy()
        for end, air in self.fixed.items():
            field[end] = air.at(time)
        return field

    def _rates(self, state, since, start):
        gains, capacity, flows = self._balance(self._held(state[1:-1], start + since), start + since)
        return np.concatenate([flows[:1], gains / capacity, flows[1:]])

    def _steady(self, time):
        """Find the steady field of the loads at one time by Newton's method."""
        field = self._held(np.full(self.grid.size, 10.0), time)
        for _ in range(50):
            gains = self._balance(field, time)[0]
            slopes = np.array([self._balance(field + nudge, time)[0] - gains for nudge in 1e-5 * np.eye(len(field))]).T
            for end in self.fixed:
                slopes[end, end] = 1
            step = 1e-5 * np.linalg.solve(slopes, gains)
            field -= step
            if np.abs(step).max() < 1e-7:
                return field
        raise ArithmeticError("The steady field does not converge")

    def _run(self, initial, times):
        states = [np.r_[0, initial, 0][None]]
        band = self.grid.y.order + 1
        absolute = self.tolerance * np.r_[1e4, np.ones(len(initial)), 1e4]
        # From a field at rest, LSODA may never see that the wall is stiff. A ripple of its tolerance shows it that.
        ripple = self.tolerance * np.r_[0, (-1) ** np.arange(len(initial)), 0]
        options = {"rtol": self.tolerance / 100, "atol": absolute, "ml": band, "mu": band, "mxstep": 3000}
        for start, end in pairwise(self.loads.corners):
            since = np.r_[start, times[(times > start) & (times <= end)]] - start
            for size in (0, 1, 10):
                state = states[-1][-1] + size * ripple
                with suppress(ODEintWarning), warnings.catch_warnings(action="error", category=ODEintWarning):
                    states.append(odeint(self._rates, state, since, (start,), tcrit=since[-1:], **options)[1:])
                    break
            else:
                raise ArithmeticError(f"The independent solver cannot step on from {start} s")
        states = np.vstack(states).T
        return self._held(states[1:-1], times), states[[0, -1]]

    def _enthalpy(self, fields):
        enthalpy = np.zeros(fields.shape)
        for nodes, _, volumes, density, _, specific_heat, _ in self.layers:
            enthalpy[nodes] += density * volumes[:, None] * specific_heat.integral(fields[nodes])
        return enthalpy

    def record(self, times):
        is_uniform = not isinstance(self.initial_temperature, str)
        initial = np.full(self.grid.size, float(self.initial_temperature)) if is_uniform else self._steady(0.0)
        fields, heats = self._run(initial, times)
        while self.initial_temperature == "cycle" and np.abs(fields[:, -1] - initial).max() > 30 * self.tolerance:
            initial = fields[:, -1]
            fields, heats = self._run(initial, times)
        series = self.grid.temperatures(np.eye(len(fields)), fields)
        gained = self._enthalpy(fields) - self._enthalpy(initial[:, None])
        series["stored_heat"] = gained.sum(axis=0)
        balances = [self._balance(field, time) for field, time in zip(fields.T, times, strict=True)]
        for side, end in self.ends.items():
            flow, heat = np.array([flows[end] for _, _, flows in balances]), heats[end]
            if end in self.fixed:
                flow += np.array([capacity[end] for _, capacity, _ in balances]) * self.fixed[end].rate(times)
                heat = heat + gained[end] * (times > 0)
            series |= {f"environments.{side}.heat_flow": flow, f"environments.{side}.heat": heat}
        distances, is_constant = np.full(len(times), np.inf), times >= self.loads.last_change
        if is_constant.any():
            distances[is_constant] = np.abs(fields[:, is_constant] - self._steady(times[-1])[:, None]).max(axis=0)
        return Record(times, series, distances, self.grid.depths, self.grid.coldest(fields))


@dataclass(frozen=True)
class Truth:
    """The solution of a model at two resolutions. The times of `fine` include those of `coarse`."""

    loads: Loads
    fine: Record
    coarse: Record
    sampling: float
    """How far a temperature may be from the straight line between two times of `fine`, K."""

    def doubt(self, name):
        """Bound the error of a series at the times of `fine`. Neighbours count, as two solutions may cross."""
        times = self.coarse.times
        difference = np.abs(np.interp(times, self.fine.times, self.fine.series[name]) - self.coarse.series[name])
        return np.interp(self.fine.times, times, SAFETY * maximum_filter1d(difference, 7))


def is_temperature(name):
    return name.startswith("probes.") or name.endswith("temperature")


def solve(model, duration, wanted=()):
    """Solve a model for `duration` s, at the `wanted` times and at enough others to draw straight lines between."""
    loads = Loads(model, duration)

    def record(times, is_fine):
        grid = Grid(model, is_fine)
        tolerance = STEP_TOLERANCES[model.has_tables] * (1 if is_fine else 5)
        found = (Modes(model, loads, grid) if model.is_linear else Steps(model, loads, grid, tolerance)).record(times)
        # A fixed surface still has the initial temperature at t = 0, as it would behind any film.
        if not isinstance(initial := model.keys["transient"]["initial_temperature"], str):
            for name in filter(is_temperature, found.series):
                found.series[name][0] = initial
        for side in SIDES:
            found.series[f"environments.{side}.temperature"] = loads.all[side, "temperature"].at(times)
        return found

    periods = [2 * np.pi / load.frequency for load in loads.all.values() if load.amplitude]
    even = np.linspace(0, duration, int(max(200, 16 * duration / min(periods, default=np.inf))))
    after_corners = [
        start + np.geomspace(QUICKEST, end - start, 2 + int(np.log2(1 + (end - start) / QUICKEST)))[:-1]
        for start, end in pairwise(loads.corners)
    ]
    months = month_ends(model.keys["transient"], duration)
    ends = np.unique(np.concatenate([[INSTANT], loads.corners, even, months, wanted, *after_corners]).clip(0, duration))
    coarse = record(_divided(ends, np.full(len(ends) - 1, 2)), is_fine=False)

    temperatures = np.array([values for name, values in coarse.series.items() if is_temperature(name)])
    sampling = max(SAMPLING, SAMPLING_SHARE * np.ptp(temperatures))
    at_ends, at_middles = (
        np.array([np.interp(times, coarse.times, values) for values in temperatures])
        for times in (ends, (ends[1:] + ends[:-1]) / 2)
    )
    sags = np.abs(at_middles - (at_ends[:, 1:] + at_ends[:, :-1]) / 2).max(axis=0)
    sags[0] = 0
    # The sag falls with the square of the step. Half of it is kept in hand, as the curvature is not even.
    counts = 2 * np.ceil(np.sqrt(2 * sags / sampling) / 2).clip(1, 200).astype(int)
    return Truth(loads, record(_divided(ends, counts), is_fine=True), coarse, sampling)


def _divided(ends, counts):
    """Divide each interval between `ends` into its count of equal parts."""
    shares = (np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)) / np.repeat(counts, counts)
    return np.unique(np.r_[np.repeat(ends[:-1], counts) + shares * np.repeat(np.diff(ends), counts), ends[-1]])
