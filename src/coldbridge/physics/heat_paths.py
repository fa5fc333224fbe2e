"""The heat-path method: conductivities from the resistance along straight paths through a block."""

from collections.abc import Mapping, Sequence

import numpy as np

from coldbridge.case.settings import HeatPaths
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.media import Materials
from coldbridge.physics.sides import Sides


def derived_conductivities(table: HeatPaths, materials: Materials, sides: Sides) -> dict[str, float]:
    """Of the materials on the paths that the case does not define, W/(m·K)."""
    if sides.ends is None:
        raise CaseError(Problem("needs two environments with a temperature, for their films", "heat_paths"))
    named = {name for path in table.paths for name in path} & set(materials.own)
    for name in named:
        if materials[name].cavity:
            raise _wrong(f'"{name}" is a cavity; leave it undefined to solve for it')
    known = {name: materials.medium(name).conductivity[1] for name in named}
    return conductivities(table.paths, table.resistance - sides.films, known)


def conductivities(
    paths: Sequence[Mapping[str, float]], resistance: float, known: Mapping[str, float]
) -> dict[str, float]:
    """Solve Σ δ/λ = `resistance` (m²·K/W, without films) along each path (mm in each material).

    Gives the conductivity, W/(m·K), of each material that is not `known`.
    """
    unknown = list(dict.fromkeys(name for path in paths for name in path if name not in known))
    if len(unknown) != len(paths):
        names = ", ".join(unknown) or "none, since [materials] defines them all"
        raise _wrong(f"needs as many paths as unknown materials, but has {len(paths)} for {len(unknown)} ({names})")
    if resistance <= 0:
        raise CaseError(Problem("must exceed the two surface resistances together", "heat_paths.resistance"))
    lengths = np.array([[path.get(name, 0.0) for name in unknown] for path in paths]) / 1000
    left = [resistance - sum(path.get(name, 0.0) / 1000 / known[name] for name in known) for path in paths]
    if np.linalg.cond(lengths) > 1e6:
        raise _wrong("the set is singular: its paths cross the materials in the same proportions; vary them")
    resistivities = np.linalg.solve(lengths, left)
    for name, resistivity in zip(unknown, resistivities, strict=True):
        if resistivity < 1e-3:
            raise _wrong(
                f'gives "{name}" a resistivity of {resistivity:.3g} m·K/W, which is not physical; '
                "check the lengths and the resistance"
            )
    return {name: float(1 / resistivity) for name, resistivity in zip(unknown, resistivities, strict=True)}


def _wrong(message: str) -> CaseError:
    return CaseError(Problem(message, "heat_paths.paths"))
