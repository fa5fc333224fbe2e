"""The temperature that a surface would have away from any bridge, against which a cold bridge is flagged."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.totals import curve_of
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.settings import Thresholds
from coldbridge.climate.signals import Signal
from coldbridge.deferred import Deferred
from coldbridge.physics.conditions import Condition
from coldbridge.physics.layers import Profile, Wall
from coldbridge.results.verdicts import ComparedWith
from coldbridge.solving.layered import closed_form

if TYPE_CHECKING:
    from coldbridge.solving.on_mesh import plain_wall
else:
    plain_wall = Deferred("coldbridge.solving.on_mesh.plain_wall")

_LEAST_DIFFERENCE = 1e-3
"""K. A smaller difference in the steady state is mostly the error of the solve, so nothing is scaled by it."""
_STUD_LAGS = 3600.0 * np.arange(5)
"""s. A stud lags behind the layers beside it. Up to four hours are allowed for, which is a judgement."""


@dataclass(frozen=True)
class PlainSurface:
    """What a surface is compared with."""

    compared_with: ComparedWith | None
    """None if there is nothing to compare it with."""
    temperature: Floats | float
    """°C, in the steady state or at each time. It is −∞ where nothing is compared."""
    error: float = 0.0
    """K. A surface that is colder by less may be so through the error of the two solves."""


@dataclass(frozen=True)
class _Construction:
    """A clear section or a flanking element, as one air sees it."""

    wall: Wall
    lowest: float
    """Its coldest point in the steady state, °C, with any studs, ribs or soil."""
    is_on_ground: bool = False


def steady_plain_surface(solution: ComparedSolution, name: str) -> PlainSurface:
    """Take the clear section, or else the coldest flanking element, or else the surface's warmest point."""
    if constructions := list(_constructions(solution, name)):
        compared_with: ComparedWith = "clear-section" if solution.clear else "flanking-element"
        return PlainSurface(compared_with, min(construction.lowest for construction in constructions))
    return PlainSurface("warmest-point", solution.readings.surfaces[name].highest)


def plain_surfaces_in_time(limits: Thresholds, solution: ComparedSolution) -> dict[str, PlainSurface]:
    """Take the same for each air at each time of the transient, under the same loads and from the same start."""
    if not (transient := solution.transient):
        return {}
    model, history = solution.model, transient.history
    sides, times = model.sides, history.times
    solved: list[tuple[Wall, Floats]] = []

    def faces_of(wall: Wall) -> Floats:
        for other, faces in solved:
            if _describe(other) == _describe(wall):
                return faces
        solved.append((wall, plain_wall.faces_in_time(model, wall, transient)))
        return solved[-1][1]

    surfaces = {}
    for row, condition in enumerate(history.system.physics.conditions):
        if (name := condition.name) not in sides.airs or not condition.temperature:
            continue
        steady, excess = steady_plain_surface(solution, name), sides.excess_temperature(name, times)
        drop = condition.temperature.at(times) - history.series["lowest"][row]
        is_cold = sides.can_be_flagged(name, times) & (excess > 0) & (drop > limits.cold_bridge / 100 * excess)
        # In the first instants after a jump the surface is not resolved, and what it errs more then is no bridge.
        errors = curve_of(history, "lowest", row).errors
        ripple = (errors - errors[1:].min()).clip(0)
        if solution.dimension == 1 or not is_cold.any():  # no flag can hold, so no wall need be solved
            surfaces[name] = replace(steady, temperature=-np.inf)
        elif _has_switched_pipe(solution):
            surfaces[name] = PlainSurface(None, -np.inf)  # no plain wall follows it
        elif steady.compared_with != "warmest-point":
            lowest = [_lowest_in_time(plain, name, times, faces_of) for plain in _constructions(solution, name)]
            error = transient.tolerances.temperature
            surfaces[name] = PlainSurface(steady.compared_with, np.min(lowest, axis=0) - ripple, error)
        elif _is_heated_from_within(solution, name):
            surfaces[name] = PlainSurface(None, -np.inf)  # it lags between its pipes, which is no bridge
        else:
            surfaces[name] = PlainSurface("warmest-point", history.series["highest"][row] - 2 * ripple)
    return surfaces


def _constructions(solution: ComparedSolution, name: str) -> Iterator[_Construction]:
    """Yield the plain constructions that meet an air."""
    model = solution.model
    if solution.clear and model.geometry.layers and name in solution.clear.surfaces:
        yield _Construction(
            model.geometry.layers.with_conditions(model.conditions), solution.clear.surfaces[name].lowest
        )
    for element in solution.flanking_elements:
        if name in element.between:
            yield _Construction(element.profile.wall, element.lowest_temperature(name), element.is_on_ground)


def _describe(wall: Wall) -> list[object]:
    """List what tells one wall of a model from another."""
    layers = [(slab.medium.name, round(slab.thickness, 6), slab.weight) for slab in wall.slabs]
    return [*layers, *((air.name, air.coefficient) for air in (wall.inside, wall.outside))]


def _lowest_in_time(plain: _Construction, name: str, times: Floats, faces_of: Callable[[Wall], Floats]) -> Floats:
    """Follow the coldest point of a construction: its layers in 1D, less what its studs or ribs take away.

    That offset is the steady one, in proportion to the difference between the airs. Where the heat flow into the
    layers lags behind that difference, so does the offset. It then holds its greatest value of the last hours.
    """
    wall, face = plain.wall, int(plain.wall.inside.name != name)
    near, far = (wall.inside, wall.outside)[face], (wall.outside, wall.inside)[face]
    if not (near.temperature and far.temperature):
        return np.asarray(faces_of(wall)[face])
    air, difference = near.temperature.at(times), near.air - far.air
    shares = (air - far.temperature.at(times)) / difference if abs(difference) > _LEAST_DIFFERENCE else 0 * air
    by_airs = air - (near.air - plain.lowest) * shares
    if not wall.slabs or any(slab.medium.capacity is None for slab in wall.slabs if slab.weight):
        return np.asarray(by_airs)
    profile = closed_form(wall)
    if plain.is_on_ground:
        on_soil = _on_soil(profile, plain.lowest) if profile and not face else None
        return np.asarray(np.minimum(by_airs, faces_of(on_soil)[0]) if on_soil else by_airs)
    layers = faces_of(wall)[face]
    if not profile:
        return np.asarray(layers)
    steady = float(profile.temperatures[-face])
    if abs(near.air - steady) > _LEAST_DIFFERENCE:
        shares = np.clip((air - layers) / (near.air - steady), shares, np.maximum.accumulate(shares))
    shares = np.max([np.interp(times - lag, times, shares) for lag in _STUD_LAGS], axis=0)
    return np.asarray(layers + np.minimum((plain.lowest - steady) * shares, 0))


def _on_soil(floor: Profile, lowest: float) -> Wall | None:
    """Lay a floor on the resistance that gives its face the steady temperature `lowest`, above the mean outdoor air.

    This keeps the lag of the floor's own mass, and the cold that the soil holds while the air is warm.
    """
    wall, film = floor.wall, floor.surface_resistances[0]
    if wall.inside.air - lowest < _LEAST_DIFFERENCE or not wall.outside.temperature:
        return None
    total = film * (wall.inside.air - wall.outside.air) / (wall.inside.air - lowest)
    if (soil := total - film - sum(slab.resistance for slab in wall.slabs)) <= 0:
        return None
    return replace(wall, outside=Condition(wall.outside.name, Signal.constant(wall.outside.air), 1 / soil))


def _is_heated_from_within(solution: ComparedSolution, name: str) -> bool:
    """Tell whether a surface gives its air heat from a source or a warmer pipe, as a heated floor does."""
    model, airs = solution.model, solution.model.sides.airs
    has_pipe = any(model.conditions[pipe].kind == "other" and airs[pipe] > airs[name] for pipe in airs)
    has_source = any(model.materials.medium(material).source > 0 for material in model.materials.defined)
    return (has_pipe or has_source) and (solution.readings.surfaces[name].heat_flow or 0) < 0


def _has_switched_pipe(solution: ComparedSolution) -> bool:
    """Tell whether a third environment, such as the water in a pipe, changes its temperature with time."""
    sides = solution.model.sides
    pipes = [sides.conditions[name] for name in sides.airs if name not in (sides.main_pair or ())]
    return any(pipe.kind == "other" and pipe.temperature and pipe.temperature.varies for pipe in pipes)
