"""Tables of temperature and radiation, by Newton's method.

With the Kirchhoff potential Θ = ∫λ dT and the enthalpy H = ∫ρc dT taken at the nodes, each material's
matrices are assembled once, and heat is conserved however sharply a property changes.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from coldbridge.arrays import Floats
from coldbridge.errors import SolveError
from coldbridge.fem.solvers import Solver
from coldbridge.fem.system import System
from coldbridge.physics.media import Curve
from coldbridge.reading.units import STEFAN_BOLTZMANN, ZERO_CELSIUS

_SETTLED, _STEP_SETTLED = 1e-7, 2e-5
"""The last correction, K, of a steady state and of a time step."""
_ROUND_OFF = 1e-4
"""K: a correction this small that a fresh Jacobian cannot shrink is the round-off of thin steel beside foam."""
_MOST_ITERATIONS = 80
_KEPT_ENTRIES = 2_000_000

Term = tuple[csr_array, Curve, float]
"""A material's matrix for a unit property, its curve, and the typical value that the linear model holds."""


class NotSettledError(SolveError):
    """Newton's method failed. A shorter time step may succeed."""


_ROW = {"interval": 5, "triangle": 17, "brick": 13, "prism": 85, "tetrahedron": 45}
"""About the entries in a row of the cubic stiffness matrix."""


class Balance:
    """The heat balance of each node, d/dt stored(T) + outflow(T, t) = 0. A time of None is the steady state."""

    def __init__(self, system: System, tolerance: float = 0) -> None:
        """A wide `tolerance` on the run's temperatures, K, lets the iteration of a time step end sooner."""
        self.system = system
        self._step_settled = max(_STEP_SETTLED, tolerance / 1000)
        space, physics = system.space, system.physics
        self._conduction: list[Term] = []
        for part, medium in enumerate(physics.media):
            if curve := medium.conductivity_curve:
                unit = np.outer(space.mesh.parts == part, np.ones(space.mesh.dimension))
                self._conduction.append((space.stiffness(unit), curve, medium.conductivity[0]))
        self._solvers: dict[float, Solver] = {}
        # Error control goes to and fro among a few sizes of step, each with its own matrix.
        self._kept_solvers = int(
            np.clip(_KEPT_ENTRIES // (system.space.size * _ROW[system.space.mesh.cell_type]), 1, 12)
        )

    @cached_property
    def _storage(self) -> list[Term]:
        space = self.system.space
        return [
            (space.mass(1.0 * (space.mesh.parts == part)), curve, medium.capacity or 0.0)
            for part, medium in enumerate(self.system.physics.media)
            if (curve := medium.capacity_curve)
        ]

    def stored(self, field: Floats) -> Floats:
        """J at each node, from an arbitrary zero."""
        return np.asarray(self.system.capacity @ field + _beyond_linear(self._storage, field))

    def _radiated(self, field: Floats, time: float | None) -> dict[int, Floats]:
        """∮ q v for each radiating environment, of the flux q that its linear film leaves out."""
        conditions = self.system.physics.conditions
        return {
            index: matrix @ conditions[index].beyond_its_film(field, time)
            for index, matrix in self.system.radiating.items()
        }

    def outflow(self, field: Floats, time: float | None) -> Floats:
        """W from each node."""
        linear = self.system.conduction @ field - self.system.loads @ self.system.physics.inputs(time)
        return np.asarray(linear + _beyond_linear(self._conduction, field) + sum(self._radiated(field, time).values()))

    def heat_flows(self, field: Floats, time: float | None) -> Floats:
        """From each environment into the solid, less what the fixed nodes store."""
        system = self.system
        flows = system.heat_flows(field, self.system.physics.inputs(time))
        for index, radiated in self._radiated(field, time).items():
            flows += system.shares @ radiated[system.fixed]
            flows[index] -= radiated.sum()
        if self._conduction:
            flows += system.shares @ _beyond_linear(self._conduction, field)[system.fixed]
        return flows

    def _jacobian(self, field: Floats, shift: float) -> csr_array:
        """∂/∂T of shift·H + R. A curve adds its material's unit matrix times (value − typical) at each node."""
        system = self.system
        matrix = system.shifted(shift)
        for weight, terms in ((1, self._conduction), (shift, self._storage if shift else [])):
            for unit, curve, typical in terms:
                matrix = matrix + unit @ diags_array(weight * (curve.at(field) - typical))
        for index, unit in system.radiating.items():
            slope = 4 * system.physics.conditions[index].emissivity * STEFAN_BOLTZMANN * (field + ZERO_CELSIUS) ** 3
            matrix = matrix + unit @ diags_array(slope - system.radiation[index])
        return matrix

    def solver(self, field: Floats, shift: float, renew: bool = False) -> Solver:
        """For the Jacobian at this field or, unless `renew` is set, at an earlier one."""
        solver = self._solvers.pop(shift, None)
        if renew or solver is None:
            if len(self._solvers) >= self._kept_solvers:
                del self._solvers[next(iter(self._solvers))]  # the one that was used longest ago
            solver = self.system.solver_for(self._jacobian(field, shift), shift, bool(shift), definite=False)
        self._solvers[shift] = solver
        return solver

    def solve(self, shift: float, target: Floats | float, time: float | None, guess: Floats) -> Floats:
        """The field with shift · stored(T) + outflow(T, time) = target at the free nodes."""
        system, inputs = self.system, self.system.physics.inputs(time)
        if system.physics.is_linear_in_time or (system.physics.is_linear and not shift):
            return system.solve(shift, system.loads @ inputs + target, system.fixed_values @ inputs, guess, many=True)

        def residual(field: Floats) -> Floats:
            storing = shift * self.stored(field) if shift else 0
            return np.asarray(self.outflow(field, time) + storing - target)[system.free]

        field = guess.copy()
        field[system.fixed] = system.fixed_values @ inputs
        renew = False
        step = self.solver(field, shift)(residual(field), tolerance=1e-4)
        for _ in range(_MOST_ITERATIONS):
            if np.abs(step).max(initial=0) < (self._step_settled if shift else _SETTLED):
                field[system.free] -= step
                return field
            # A step is good if the next one, by the same Jacobian, is shorter.
            for damping in 0.5 ** np.arange(12 if renew else 1):
                trial = field.copy()
                # Never more than half way to absolute zero, below which radiation has a second root.
                trial[system.free] = np.maximum(
                    field[system.free] - damping * step, (field[system.free] - ZERO_CELSIUS) / 2
                )
                following = self.solver(field, shift)(residual(trial), tolerance=1e-4)
                if (contraction := _length(following) / _length(step)) < 1 - damping / 4:
                    break
            if renew and contraction > 0.5 and np.abs(step).max() < _ROUND_OFF:
                return field
            if renew or contraction < 1:
                field, step = trial, following
            if renew := bool(contraction > 0.25):
                step = self.solver(field, shift, renew=True)(residual(field), tolerance=1e-4)
        raise NotSettledError(
            "the nonlinear iteration did not converge; smooth the steepest table, or check the fluxes"
        )


def _length(vector: Floats) -> float:
    """Without BLAS, whose threads take longer to wake than this takes."""
    return float(np.sqrt(np.square(vector).sum()))


def _beyond_linear(terms: list[Term], field: Floats) -> Floats:
    """Σ M·(∫ value dT − typical·T) over the materials with a curve."""
    return sum(
        (unit @ (curve.integral(field) - typical * field) for unit, curve, typical in terms), np.zeros(len(field))
    )
