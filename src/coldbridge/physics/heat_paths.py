"""The heat-path method, which derives conductivities from the resistance along straight paths through a block."""

from collections.abc import Mapping, Sequence

import numpy as np

from coldbridge.case.settings import HeatPaths
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.media import Materials
from coldbridge.physics.sides import Sides

_SINGULAR_CONDITION = 1e6
"""The condition number above which the paths count as linearly dependent. No length is known to six digits."""
_LEAST_RESISTIVITY = 1e-3
"""The least 1/λ that is accepted, m·K/W. No building material conducts more than 1000 W/(m·K)."""
_PATHS = "heat_paths.paths"


def derived_conductivities(table: HeatPaths, materials: Materials, sides: Sides) -> dict[str, float]:
    """Calculate the conductivity, W/(m·K), of each material on the paths that the case does not define."""
    if sides.main_pair is None:
        message = "needs two environments with a temperature, since it subtracts their surface resistances"
        raise CaseError(Problem(message, "heat_paths"))
    defined = {name for path in table.paths for name in path} & set(materials.defined)
    for name in defined:
        if materials[name].cavity:
            raise CaseError(Problem(f'"{name}" is a cavity; leave it undefined to solve for it', _PATHS))
    known = {name: materials.medium(name).conductivity[1] for name in defined}
    return conductivities(table.paths, table.resistance - sides.surface_resistance, known)


def conductivities(
    paths: Sequence[Mapping[str, float]], resistance: float, known: Mapping[str, float]
) -> dict[str, float]:
    """Solve for the unknown conductivities λ, W/(m·K), that give every path the same resistance.

        Σ δ/λ = R  along each path, which is a linear system in the resistivities 1/λ

    paths: δ, the length of each path in each material, mm.
    resistance: R, without the surface resistances, m²·K/W.
    known: the conductivities that are given, W/(m·K).
    """
    unknown = list(dict.fromkeys(name for path in paths for name in path if name not in known))
    if len(unknown) != len(paths):
        names = ", ".join(unknown) or "none, since [materials] defines them all"
        message = f"needs as many paths as unknown materials, but has {len(paths)} for {len(unknown)} ({names})"
        raise CaseError(Problem(message, _PATHS))
    if resistance <= 0:
        raise CaseError(Problem("must exceed the sum of the two surface resistances", "heat_paths.resistance"))
    lengths = np.array([[path.get(name, 0.0) for name in unknown] for path in paths]) / 1000
    remainders = [resistance - sum(path.get(name, 0.0) / 1000 / known[name] for name in known) for path in paths]
    if np.linalg.cond(lengths) > _SINGULAR_CONDITION:
        message = "the system is singular: the paths cross the materials in the same proportions; choose other paths"
        raise CaseError(Problem(message, _PATHS))
    resistivities = dict(zip(unknown, np.linalg.solve(lengths, remainders).tolist(), strict=True))
    for name, resistivity in resistivities.items():
        if resistivity < _LEAST_RESISTIVITY:
            finding = f'gives "{name}" a resistivity of {resistivity:.3g} m·K/W, which is not physical'
            raise CaseError(Problem(f"{finding}; check the lengths and the resistance", _PATHS))
    return {name: 1 / resistivity for name, resistivity in resistivities.items()}
