"""Steady and transient conduction in NGSolve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import ngsolve
import numpy as np
from ngsolve import ds, dx, grad

from benchmarks.grids import Floats, Grid
from benchmarks.models import HOUR, Model
from benchmarks.peer_meshes import build

MILLIMETRE = 1e-3


class Scheme(NamedTuple):
    """A Runge–Kutta tableau with one value on its diagonal, so that one factorisation serves all stages."""

    stages: list[list[float]]
    weights: list[float]


def theta_method(theta: float) -> Scheme:
    """Return Crank–Nicolson at 0.5, backward Euler at 1, or a blend."""
    return Scheme([[theta]], [1])


_G = 0.435866521508459
_LAST = [-1.5 * _G**2 + 4 * _G - 0.25, 1.5 * _G**2 - 5 * _G + 1.25, _G]
SDIRK_3 = Scheme([[_G, 0, 0], [(1 - _G) / 2, _G, 0], _LAST], _LAST)


@dataclass(frozen=True)
class Space:
    """A mesh and a polynomial order; a lower `face_order` drops face and interior functions in 3D."""

    grid: Grid
    order: int
    face_order: int | None = None


class Problem:
    """A model on a mesh, with its weak forms in SI units."""

    def __init__(self, model: Model, space: Space) -> None:
        self.model = model
        self.mesh = mesh = build(space.grid, model)
        orders = {"orderface": space.face_order, "orderinner": space.face_order - 1} if space.face_order else {}
        self.space = ngsolve.H1(mesh, order=space.order, low_order_space=False, **orders)
        trial, test = self.space.TnT()
        # The mesh is in mm.
        volume, area = MILLIMETRE**mesh.dim, MILLIMETRE ** (mesh.dim - 1)
        materials, environments = model.materials.items(), model.environments.items()
        conductivity = mesh.MaterialCF({name: each.conductivity * area**2 / volume for name, each in materials})
        capacity = mesh.MaterialCF({name: each.capacity * volume for name, each in materials})
        films = {name: area / each.resistance for name, each in environments}
        self.conduction = conductivity * grad(trial) * grad(test) * dx
        self.conduction += mesh.BoundaryCF(films, default=0) * trial * test * ds("|".join(films))
        self.storage = capacity * trial * test * dx
        self.unit_loads = {
            name: ngsolve.LinearForm(film * test * ds(name)).Assemble().vec for name, film in films.items()
        }

    def matrix(self, form: Any, *, condense: bool = False) -> Any:
        return ngsolve.BilinearForm(form, symmetric=True, condense=condense).Assemble()

    def load(self, temperatures: dict[str, float]) -> Any:
        load = ngsolve.GridFunction(self.space).vec
        for name, temperature in temperatures.items():
            load.data += temperature * self.unit_loads[name]
        return load

    def steady(self, tolerance: float | None = None) -> ngsolve.GridFunction:
        """Return the steady field in °C, by conjugate gradients if a tolerance is given."""
        form = self.matrix(self.conduction, condense=True)
        free = self.space.FreeDofs(coupling=True)
        if tolerance is None:
            inverse = form.mat.Inverse(free, inverse="sparsecholesky")
        else:
            smoother = form.mat.CreateSmoother(free, GS=True)
            inverse = ngsolve.CGSolver(form.mat, smoother, tol=tolerance, maxiter=10_000, printrates=False)
        field = ngsolve.GridFunction(self.space)
        # No load acts inside a cell, so there is none to condense.
        field.vec.data = inverse * self.load({name: air.temperature for name, air in self.model.environments.items()})
        field.vec.data += form.harmonic_extension * field.vec
        return field

    def heat_flow(self, field: ngsolve.GridFunction, name: str) -> float:
        """Return the heat flow from an environment into the solid, in W/m in 2D and W in 3D."""
        load = self.unit_loads[name].FV().NumPy()
        # The vertex functions come first and add up to one.
        conductance = load[: self.mesh.nv].sum()
        return float(conductance * self.model.environments[name].temperature - load @ field.vec.FV().NumPy())

    def probes(self) -> tuple[Any, Floats]:
        """Return the unknowns that the probes depend on, and their weights with a column for each probe."""
        weights = []
        for point in self.model.probes.values():
            form = ngsolve.LinearForm(self.space)
            form += self.space.TestFunction()(*point)
            weights.append(form.Assemble().vec.FV().NumPy().copy())
        unknowns = np.flatnonzero(np.any(weights, axis=0))
        return unknowns, np.array(weights).T[unknowns]


def march(problem: Problem, scheme: Scheme, step: float, state: Any, load: Any, factors: Floats) -> Floats:
    """Step `state` in place under `load` times a factor, which is linear between the ends of a step.

    `step` is in s. Returns the probes with a row for each of `factors`, the first for the start.
    """
    tableau = np.array(scheme.stages)
    implicit = tableau[0, 0] * step
    # Written in the stages' increments, a stage costs one product and one solve.
    mixing = (np.eye(len(tableau)) - tableau[0, 0] * np.linalg.inv(tableau)).tolist()
    closing = np.linalg.solve(tableau.T, scheme.weights).tolist()
    stage_factors = (factors[:-1, None] + np.diff(factors)[:, None] * tableau.sum(axis=1)).tolist()

    capacity = problem.matrix(problem.storage).mat
    system = problem.matrix(problem.conduction).mat
    system.AsVector().data += (1 / implicit) * capacity.AsVector()
    inverse = system.Inverse(inverse="sparsecholesky")
    unknowns, weights = problem.probes()

    start, right = state.CreateVector(), state.CreateVector()
    increments = [state.CreateVector() for _ in tableau]
    values = state.FV().NumPy()
    history = [values[unknowns]]
    for row in stage_factors:
        for stage, factor in enumerate(row):
            start.Assign(state, 1.0)
            for earlier in range(stage):
                start.Add(increments[earlier], mixing[stage][earlier])
            right.Assign(load, factor)
            capacity.MultAdd(1 / implicit, start, right)
            inverse.Mult(right, increments[stage])
            increments[stage].Add(state, -1.0)
        for increment, weight in zip(increments, closing, strict=True):
            state.Add(increment, weight)
        history.append(values[unknowns])
    return np.array(history) @ weights


def cooling(model: Model, space: Space, scheme: Scheme, step: float, times: Sequence[float]) -> Floats:
    """Return the probes in °C, a row for each of `times`, from a uniform 20 °C. `step` divides every time."""
    initial = 20
    problem = Problem(model, space)
    load = problem.load({name: air.temperature - initial for name, air in model.environments.items()})
    counts = [round(time / step) for time in times]
    rise = ngsolve.GridFunction(problem.space).vec
    return initial + march(problem, scheme, step, rise, load, np.ones(counts[-1] + 1))[counts]


def hourly(model: Model, space: Space, scheme: Scheme, steps_per_hour: int, air: Floats) -> Floats:
    """Return the probes in °C, a row for each item of outside `air`, from the steady field at t = 0."""
    inside = model.environments["inside"].temperature
    problem = Problem(model, space)
    load = problem.unit_loads["outside"]
    hours = np.arange(len(air) * steps_per_hour + 1) / steps_per_hour
    factors = np.interp(hours, np.arange(1, len(air) + 1), air - inside)
    rise = load.CreateVector()
    rise.data = problem.matrix(problem.conduction).mat.Inverse(inverse="sparsecholesky") * load
    rise *= factors[0]
    probes = march(problem, scheme, HOUR / steps_per_hour, rise, load, factors)
    return inside + probes[steps_per_hour::steps_per_hour]
