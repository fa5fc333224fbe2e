"""Tables of temperature and radiation, by Newton's method.

With the Kirchhoff potential Θ = ∫λ dT and the enthalpy H = ∫ρc dT taken at the nodes, each material's
matrices are assembled once, and heat is conserved however sharply a property changes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import SolveError
from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix
from coldbridge.fem.jacobian import Jacobian
from coldbridge.fem.linear.solvers import Solver
from coldbridge.fem.linear.system import System
from coldbridge.physics.media import Curve
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS

_SETTLED, _STEP_SETTLED = 1e-7, 2e-5
"""The last correction, K, of a steady state and of a time step."""
_ROUND_OFF = 1e-4
"""K: a correction this small that a fresh Jacobian cannot shrink is the round-off of thin steel beside foam."""
_MOST_ITERATIONS = 80
_KEPT_ENTRIES = 2_000_000


@dataclass(frozen=True)
class _Table:
    """A material's property that follows a curve, where the linear model holds a typical value."""

    unit: csr_array
    """[node, own node]: its matrix for a value of 1."""
    nodes: Integers
    curve: Curve
    typical: float

    @classmethod
    def of(cls, unit: csr_array, curve: Curve, typical: float) -> "_Table":
        nodes = np.unique(unit.indices[unit.data != 0])
        return cls(unit[:, nodes], nodes, curve, typical)

    def beyond_linear(self, field: Floats) -> Floats:
        """M·(∫ value dT − typical·T)"""
        own = field[self.nodes]
        return np.asarray(self.unit @ (self.curve.integral(own) - self.typical * own))

    def slopes(self, field: Floats) -> Floats:
        return self.curve.at(field[self.nodes]) - self.typical


class NotSettledError(SolveError):
    """Newton's method failed. A shorter time step may succeed."""


_ROW = {"interval": 5, "triangle": 17, "brick": 13, "prism": 85, "tetrahedron": 45}
"""About the entries in a row of the cubic stiffness matrix."""


class Balance:
    """The heat balance of each node, d/dt stored(T) + outflow(T, t) = 0. A time of None is the steady state."""

    def __init__(self, system: System, tolerance: float = 0) -> None:
        """A wide `tolerance` on the run's temperatures, K, lets the iteration of a time step end sooner."""
        self.system = system
        self._step_settled = max(_STEP_SETTLED, tolerance / 400)
        space, physics = system.space, system.physics
        self._conduction: list[_Table] = []
        for part, medium in enumerate(physics.media):
            if curve := medium.conductivity_curve:
                unit = np.outer(space.mesh.parts == part, np.ones(space.mesh.dimension))
                self._conduction.append(_Table.of(conduction_matrix(space, unit), curve, medium.conductivity[0]))
        self._radiating = {
            index: unit[:, system.boundary.faces[index].nodes] for index, unit in system.boundary.radiating.items()
        }
        self._melts = physics.has_latent_heat
        self._solvers: dict[float, Solver] = {}
        self._jacobians: dict[bool, Jacobian] = {}
        # Error control goes to and fro among a few sizes of step, each with its own matrix.
        self._kept_solvers = int(
            np.clip(_KEPT_ENTRIES // (system.space.size * _ROW[system.space.mesh.cell_type]), 1, 12)
        )

    @cached_property
    def _storage(self) -> list[_Table]:
        space = self.system.space
        return [
            _Table.of(capacity_matrix(space, 1.0 * (space.mesh.parts == part)), curve, medium.capacity or 0.0)
            for part, medium in enumerate(self.system.physics.media)
            if (curve := medium.capacity_curve)
        ]

    def stored(self, field: Floats) -> Floats:
        """J at each node, from an arbitrary zero."""
        return np.asarray(
            self.system.matrices.capacity @ field + sum(own.beyond_linear(field) for own in self._storage)
        )

    def _radiated(self, field: Floats, time: float | None) -> dict[int, Floats]:
        """∮ q v for each radiating environment, of the flux q that its linear film leaves out."""
        conditions, faces = self.system.physics.conditions, self.system.boundary.faces
        return {
            index: matrix @ conditions[index].beyond_its_film(field[faces[index].nodes], time)
            for index, matrix in self._radiating.items()
        }

    def outflow(self, field: Floats, time: float | None) -> Floats:
        """W from each node."""
        return self._drawn(field, time) - self.system.loads.nodal @ self.system.physics.inputs(time)

    def _drawn(self, field: Floats, time: float | None) -> Floats:
        """The outflow without the linear model's loads."""
        beyond = [*(own.beyond_linear(field) for own in self._conduction), *self._radiated(field, time).values()]
        return np.asarray(sum(beyond, self.system.matrices.operator @ field))

    def heat_flows(self, field: Floats, time: float | None) -> Floats:
        """From each environment into the solid, less what the fixed nodes store."""
        system = self.system
        flows = system.heat_flows(field, self.system.physics.inputs(time))
        for index, radiated in self._radiated(field, time).items():
            flows += system.boundary.shares @ radiated[system.boundary.fixed]
            flows[index] -= radiated.sum()
        for table in self._conduction if len(system.boundary.fixed) else ():
            flows += system.boundary.shares @ table.beyond_linear(field)[system.boundary.fixed]
        return flows

    def _linearised(self, field: Floats, shift: float) -> Solver:
        """∂/∂T of shift·H + R. A curve adds its material's unit matrix times (value − typical) at each node."""
        system, every = self.system, np.arange(len(field))
        terms: list[tuple[csr_array, Integers, Floats]] = [(system.matrices.stiffness, every, np.ones(len(field)))]
        terms += [(own.unit, own.nodes, own.slopes(field)) for own in self._conduction]
        if shift:
            terms += [(system.matrices.capacity, every, np.full(len(field), shift))]
            terms += [(own.unit, own.nodes, shift * own.slopes(field)) for own in self._storage]
        for index, unit in self._radiating.items():
            nodes, emissivity = system.boundary.faces[index].nodes, system.physics.conditions[index].emissivity
            slopes = 4 * emissivity * STEFAN_BOLTZMANN * (field[nodes] + ZERO_CELSIUS) ** 3
            terms += [(unit, nodes, slopes - system.boundary.radiation[index])]
        if bool(shift) not in self._jacobians:
            self._jacobians[bool(shift)] = Jacobian(system, [term[:2] for term in terms])
        return self._jacobians[bool(shift)].solver([weights for *_, weights in terms], shift)

    def solver(self, field: Floats, shift: float, renew: bool = False) -> Solver:
        """For the Jacobian at this field or, unless `renew` is set, at an earlier one."""
        solver = self._solvers.pop(shift, None)
        if renew or solver is None:
            if len(self._solvers) >= self._kept_solvers:
                del self._solvers[next(iter(self._solvers))]  # the one that was used longest ago
            solver = self._linearised(field, shift)
        self._solvers[shift] = solver
        return solver

    def solve(self, shift: float, target: Floats | float, time: float | None, guess: Floats) -> Floats:
        """The field with shift · stored(T) + outflow(T, time) = target at the free nodes."""
        system, inputs = self.system, self.system.physics.inputs(time)
        if system.physics.is_linear_in_time or (system.physics.is_linear and not shift):
            return system.solve(
                shift, system.loads.nodal @ inputs + target, system.loads.fixed_values @ inputs, guess, many=True
            )

        known = system.loads.nodal @ inputs + target

        def residual(field: Floats) -> Floats:
            storing = shift * self.stored(field) if shift else 0
            return np.asarray(self._drawn(field, time) + storing - known)[system.boundary.free]

        field = guess.copy()
        field[system.boundary.fixed] = system.loads.fixed_values @ inputs
        if not len(system.boundary.free):
            return field
        # At a front the capacities change with every iteration, and in 1D a new factorisation costs next to nothing.
        always = renew = bool(shift) and self._melts and system.space.mesh.dimension == 1
        left = residual(field)
        step = self.solver(field, shift, renew)(left, tolerance=1e-4)
        for _ in range(_MOST_ITERATIONS):
            if np.abs(step).max() < (self._step_settled if shift else _SETTLED):
                return self._moved(field, step, shift)
            if always:
                field = self._moved(field, step, shift)
                step = self.solver(field, shift, renew=True)(residual(field))
                continue
            # A step is good if the next one, by the same Jacobian, is shorter.
            for damping in 0.5 ** np.arange(12 if renew else 1):
                after = residual(trial := self._moved(field, damping * step, shift))
                following = self.solver(field, shift)(after, tolerance=1e-4)
                if (contraction := _length(following) / _length(step)) < 1 - damping / 4:
                    break
                if shift and self._melts:
                    break
            if renew and contraction > 0.5 and np.abs(step).max() < _ROUND_OFF:
                return field
            if renew or contraction < 1:
                field, step, left = trial, following, after
            if renew := bool(contraction > 0.25):
                step = self.solver(field, shift, renew=True)(left, tolerance=1e-4)
        raise NotSettledError(
            "the nonlinear iteration did not converge; smooth the steepest table, or check the fluxes"
        )

    def _moved(self, field: Floats, step: Floats, shift: float) -> Floats:
        """The field less Newton's step, as far as that can be trusted."""
        moved, free = field.copy(), self.system.boundary.free
        # Never more than half way to absolute zero, below which radiation has a second root.
        moved[free] = np.maximum(field[free] - step, (field[free] - ZERO_CELSIUS) / 2)
        for table in self._storage if shift and self._melts else ():
            # A step would leap over latent heat, so it goes no further than the heat that it stands for.
            own, curve = field[table.nodes], table.curve
            change = moved[table.nodes] - own
            by_heat = curve.inverse(curve.integral(own) + curve.at(own) * change) - own
            moved[table.nodes] = own + np.where(np.abs(by_heat) < np.abs(change), by_heat, change)
        return moved


def _length(vector: Floats) -> float:
    """Without BLAS, whose threads take longer to wake than this takes."""
    return float(np.sqrt(np.square(vector).sum()))
