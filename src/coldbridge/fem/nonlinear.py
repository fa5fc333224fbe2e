"""The heat balance with radiation and with properties that depend on temperature, solved by Newton's method.

The Kirchhoff transform Θ = ∫λ dT turns conduction into ∇²Θ, and the enthalpy H = ∫ρc dT turns storage into ∂H/∂t.
Both are interpolated from their values at the nodes. So each material's matrices are assembled only once, and heat is
conserved however sharply a property changes.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from coldbridge.arrays import Floats, Integers
from coldbridge.errors import SolveError
from coldbridge.fem.discretisation.assembly import capacity_matrix, conduction_matrix
from coldbridge.fem.linear.solvers import Banded, SamePattern, Solver
from coldbridge.fem.linear.system import System
from coldbridge.physics.media import Curve
from coldbridge.reading.units import ZERO_CELSIUS

_STEADY_SETTLED, _STAGE_SETTLED = 1e-7, 2e-5
"""K. A smaller correction ends the iteration of a steady state, and of a time step. Both are far below any figure."""
_STAGE_SHARE = 1 / 400
"""A time step may also end at this share of the run's tolerance, which is a twentieth of the error that it may make."""
_ROUND_OFF, _STALLED = 1e-4, 0.5
"""A correction below so many K, of which a fresh Jacobian leaves this share, is round-off of thin steel beside foam."""
_SLOW = 0.25
"""The Jacobian is kept while each correction is below this share of the last, since a new one costs many solves."""
_SOLVE_TOLERANCE = 1e-4
"""The relative tolerance of the solve for one correction. The next correction takes up what it leaves."""
_MOST_ITERATIONS, _MOST_DAMPINGS = 80, 12
"""The corrections, and the halvings of one, after which more are judged to be of no use."""
_KEPT_ENTRIES, _KEPT_SOLVERS = 2_000_000, 12
"""Bound the memory for solvers. Error control moves among a few sizes of time step, each with its own matrix."""
_ENTRIES_PER_ROW = {"interval": 5, "triangle": 17, "brick": 13, "prism": 85, "tetrahedron": 45}
"""The approximate count in the cubic stiffness matrix."""


class _Jacobian:
    """A matrix Σ M·diag(w) among the free nodes. Its sparsity pattern is found once for all weights w.

    Each term has a matrix M, as [node, column], and the node that each of its columns stands for.
    """

    def __init__(self, system: System, matrices: Sequence[csr_array], nodes: Sequence[Integers]) -> None:
        self._system, free = system, system.boundary.free
        free_numbers = np.full(system.space.size, -1)
        free_numbers[free] = range(len(free))
        entries = hstack([matrix[free] for matrix in matrices]).tocoo()
        columns = free_numbers[np.concatenate(nodes)][entries.col]
        kept = columns >= 0
        keys, places = np.unique(entries.row[kept].astype(np.int64) * len(free) + columns[kept], return_inverse=True)
        self._rows, self._columns = np.divmod(keys, len(free))
        self._row_starts = self._rows.searchsorted(np.arange(len(free) + 1))
        self._to_values = csr_array((entries.data[kept], (places, entries.col[kept])), (len(keys), entries.shape[1]))
        self._pattern: SamePattern | None = None

    def solver(self, weights: Sequence[Floats], shift: float) -> Solver:
        """Return a solver for the sum with these weights of each term. They must make it like K + shift·C."""
        values, size = self._to_values @ np.concatenate(weights), len(self._system.boundary.free)
        if self._system.space.mesh.dimension == 1:
            return Banded(self._rows, self._columns, values)
        matrix = csr_array((values, self._columns, self._row_starts), (size, size))
        if shift and self._system.space.mesh.dimension == 2:
            self._pattern = self._pattern or SamePattern(matrix)
            return self._pattern.factorise(values)
        return self._system.solvers.for_matrix(matrix, shift, many=bool(shift), definite=False)


class NotSettledError(SolveError):
    """Newton's method failed. A shorter time step may succeed."""


class _Property:
    """A material's property that follows a curve of temperature, where the linear model holds a typical value."""

    def __init__(self, matrix: csr_array, curve: Curve, typical: float) -> None:
        """Take the material's matrix M for a value of 1. Only the columns of its own nodes are kept."""
        self.nodes = np.unique(matrix.indices[matrix.data != 0])
        self.matrix, self.curve, self.typical = matrix[:, self.nodes], curve, typical

    def correction(self, field: Floats) -> Floats:
        """Return what the linear model leaves out: M·(∫ value dT − typical·T)."""
        temperatures = field[self.nodes]
        return np.asarray(self.matrix @ (self.curve.integral(temperatures) - self.typical * temperatures))

    def derivative(self, field: Floats, scale: float = 1) -> tuple[csr_array, Integers, Floats]:
        """Return the derivative of that, M·diag(value − typical), times `scale`, as a term of a `_Jacobian`."""
        return self.matrix, self.nodes, scale * (self.curve.at(field[self.nodes]) - self.typical)


class Balance:
    """The heat balance of each node: dH/dt + R(T, t) = 0. A time of None stands for the steady state."""

    def __init__(self, system: System, tolerance: float = 0) -> None:
        """Set up the balance. A wide `tolerance` on the run's temperatures, K, lets a time step settle sooner."""
        self.system, self._boundary, mesh = system, system.boundary, system.space.mesh
        self.stage_settled = max(_STAGE_SETTLED, _STAGE_SHARE * tolerance)
        self.conductivities: list[_Property] = []
        for part, medium in enumerate(system.physics.media):
            if medium.conductivity_curve:
                matrix = conduction_matrix(system.space, np.outer(mesh.parts == part, np.ones(mesh.dimension)))
                self.conductivities.append(_Property(matrix, medium.conductivity_curve, medium.conductivity[0]))
        self._changes_phase = system.physics.has_latent_heat
        self._solvers: dict[float, Solver] = {}
        self._jacobians: dict[bool, _Jacobian] = {}
        entries = system.space.size * _ENTRIES_PER_ROW[mesh.cell_type]
        self._kept_solvers = np.clip(_KEPT_ENTRIES // entries, 1, _KEPT_SOLVERS)

    @cached_property
    def capacities(self) -> list[_Property]:
        space = self.system.space
        return [
            _Property(capacity_matrix(space, 1.0 * (space.mesh.parts == part)), curve, medium.capacity or 0.0)
            for part, medium in enumerate(self.system.physics.media)
            if (curve := medium.capacity_curve)
        ]

    def stored(self, field: Floats) -> Floats:
        """Return H: the heat at each node, J, from an arbitrary zero."""
        corrections = sum(capacity.correction(field) for capacity in self.capacities)
        return np.asarray(self.system.matrices.capacity @ field + corrections)

    def outflow(self, field: Floats, time: float | None) -> Floats:
        """Return R: the heat flow out of each node, W."""
        return self._unloaded_outflow(field, time) - self.system.loads.nodal @ self.system.physics.inputs(time)

    def _unloaded_outflow(self, field: Floats, time: float | None) -> Floats:
        """Return R without the loads of the linear model."""
        corrections = [conductivity.correction(field) for conductivity in self.conductivities]
        corrections += [term.matrix @ term.flux(field[term.nodes], time) for term in self._boundary.surface_terms]
        return np.asarray(sum(corrections, self.system.matrices.operator @ field))

    def heat_flows(self, field: Floats, time: float | None) -> Floats:
        """Return the heat flow from each environment into the solid, less what the fixed nodes store, W."""
        flows = self.system.heat_flows(field, self.system.physics.inputs(time))
        for term in self._boundary.surface_terms:
            outflows = term.matrix @ term.flux(field[term.nodes], time)
            flows += self._boundary.sum_fixed(outflows)
            flows[term.environment] -= outflows.sum()
        for conductivity in self.conductivities if len(self._boundary.fixed) else ():
            flows += self._boundary.sum_fixed(conductivity.correction(field))
        return flows

    def unbalanced(self, outflow: Floats, heat_flows: Floats, time: float) -> Floats:
        """Return what the free nodes' R lacks for its sum to match the heat flows and sources, W, by capacity."""
        lacking = -heat_flows.sum() - self._sources @ self.system.physics.inputs(time)
        return np.asarray((lacking - outflow[self._boundary.free].sum()) * self._shares_of_capacity)

    @cached_property
    def _sources(self) -> Floats:
        """Return the heat that each load case releases in the solid for an input of 1, W."""
        is_source = [case.environment is None for case in self.system.physics.load_cases]
        return np.asarray(self.system.loads.nodal.sum(axis=0) * is_source)

    @cached_property
    def _shares_of_capacity(self) -> Floats:
        capacities = self.system.matrices.capacity.sum(axis=1)
        capacities[self._boundary.fixed] = 0
        return np.asarray(capacities / (capacities.sum() or 1))

    def _linearise(self, field: Floats, shift: float, time: float | None) -> Solver:
        """Return a solver for the Jacobian ∂(shift·H + R)/∂T at this field."""
        system, all_nodes = self.system, np.arange(len(field))
        terms: list[tuple[csr_array, Integers, Floats]] = [(system.matrices.stiffness, all_nodes, np.ones(len(field)))]
        terms += [conductivity.derivative(field) for conductivity in self.conductivities]
        if shift:
            terms.append((system.matrices.capacity, all_nodes, np.full(len(field), shift)))
            terms += [capacity.derivative(field, shift) for capacity in self.capacities]
        for term in self._boundary.surface_terms:
            terms.append((term.matrix, term.nodes, term.slope(field[term.nodes], time)))
        matrices, columns, weights = zip(*terms, strict=True)
        if bool(shift) not in self._jacobians:
            self._jacobians[bool(shift)] = _Jacobian(system, matrices, columns)
        return self._jacobians[bool(shift)].solver(weights, shift)

    def solver(self, field: Floats, shift: float, time: float | None, renew: bool = False) -> Solver:
        """Return a solver for the Jacobian at this field. Unless `renew` is set, that at an earlier field may serve."""
        solver = self._solvers.pop(shift, None)
        if renew or solver is None:
            if len(self._solvers) >= self._kept_solvers:
                del self._solvers[next(iter(self._solvers))]  # the one that was used longest ago
            solver = self._linearise(field, shift, time)
        self._solvers[shift] = solver
        return solver

    def solve(
        self, shift: float, target: Floats | float, time: float | None, guess: Floats, settled: float = 0
    ) -> Floats:
        """Solve shift·H(T) + R(T, time) = target at the free nodes, by a damped, simplified Newton's method.

        A correction is accepted if the next one, by the same Jacobian, is shorter (Deuflhard's monotonicity test).
        A time step whose error may be large gives in `settled` a larger correction that ends the iteration, K.
        """
        system, inputs, free = self.system, self.system.physics.inputs(time), self._boundary.free
        load, fixed_values = system.loads.nodal @ inputs + target, system.loads.fixed_values @ inputs
        if system.physics.is_linear_in_time or (system.physics.is_linear and time is None):
            return system.solve(shift, load, fixed_values, guess, many=True)

        def residual_at(field: Floats) -> Floats:
            storing = shift * self.stored(field) if shift else 0
            return np.asarray(self._unloaded_outflow(field, time) + storing - load)[free]

        field = guess.copy()
        field[self._boundary.fixed] = fixed_values
        if not len(free):
            return field
        has_front = bool(shift) and self._changes_phase
        # At a front the capacities change with every iteration, and in 1D a new factorisation costs next to nothing.
        always_fresh = is_fresh = has_front and system.space.mesh.dimension == 1
        residual = residual_at(field)
        step = self.solver(field, shift, time, is_fresh)(residual, tolerance=_SOLVE_TOLERANCE)
        for _ in range(_MOST_ITERATIONS):
            if np.abs(step).max() < (max(settled, self.stage_settled) if shift else _STEADY_SETTLED):
                return self._correct(field, step, has_front)
            if always_fresh:
                field = self._correct(field, step, has_front)
                step = self.solver(field, shift, time, renew=True)(residual_at(field))
                continue
            for damping in 0.5 ** np.arange(_MOST_DAMPINGS if is_fresh and not has_front else 1):
                trial = self._correct(field, damping * step, has_front)
                trial_residual = residual_at(trial)
                next_step = self.solver(field, shift, time)(trial_residual, tolerance=_SOLVE_TOLERANCE)
                contraction = _norm(next_step) / _norm(step)
                if contraction < 1 - damping / 4:
                    break
            if is_fresh and contraction > _STALLED and np.abs(step).max() < _ROUND_OFF:
                return field
            if is_fresh or contraction < 1:
                field, step, residual = trial, next_step, trial_residual
            is_fresh = contraction > _SLOW
            if is_fresh:
                step = self.solver(field, shift, time, renew=True)(residual, tolerance=_SOLVE_TOLERANCE)
        advice = "smooth the steepest table, or check the fluxes"
        raise NotSettledError(f"the nonlinear iteration did not converge; {advice}")

    def _correct(self, field: Floats, step: Floats, has_front: bool) -> Floats:
        """Subtract Newton's step from the field, as far as the step can be trusted."""
        corrected, free = field.copy(), self._boundary.free
        # Go no more than half way to absolute zero, below which radiation has a second root.
        corrected[free] = np.maximum(field[free] - step, (field[free] - ZERO_CELSIUS) / 2)
        for capacity in self.capacities if has_front else ():
            # A step would leap over latent heat, so it goes no further than the enthalpy that it stands for.
            start, curve = field[capacity.nodes], capacity.curve
            change = corrected[capacity.nodes] - start
            by_enthalpy = curve.inverse(curve.integral(start) + curve.at(start) * change) - start
            corrected[capacity.nodes] = start + np.where(np.abs(by_enthalpy) < np.abs(change), by_enthalpy, change)
        return corrected


def _norm(vector: Floats) -> float:
    """Return the 2-norm without BLAS, whose threads take longer to wake than the sum takes."""
    return float(np.sqrt(np.square(vector).sum()))
