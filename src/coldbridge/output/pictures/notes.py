"""The words and legend entries that several pictures share."""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag, thresholds
from coldbridge.case.environments import Environment
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, FLAG_WORDS
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.output.pictures.sheet import Key, joined

LIMIT_WORDS = {"condensation": "dew point", "mould": "mould limit", "sub-zero-surface": "freezing"}


def steady_remark(outcome: Outcome) -> str:
    """The air temperatures and the leading figures."""
    steady, setting = outcome.figures["steady"], outcome.solution.setting
    airs = ", ".join(f"{fitted(name, 1.0)} {number(round(air, 1))} °C" for name, air in list(setting.airs.items())[:3])
    varies = any(each["varies"] for each in outcome.figures["environments"].values())
    units = {"u_value": "U = {} W/(m²·K)", "psi": "ψ = {} W/(m·K)", "chi": "χ = {} W/K"}
    shown = [key for key in units if abs(steady.get(key) or 0) > 5e-5 and not (key == "psi" and "chi" in steady)]
    figures = [units[key].format(f"{steady[key]:#.3g}".rstrip(".").replace("-", "−")) for key in shown]
    return joined([f"Steady state{' at mean conditions' * varies}: {airs}", *figures])


def coldest_point(outcome: Outcome) -> tuple[Floats, float]:
    """Of the warmest side, or with no warm side of the first environment: mm and °C."""
    surfaces = outcome.solution.readings.surfaces
    surface = surfaces[next(iter(outcome.solution.setting.warm_sides or surfaces))]
    return surface.coldest_at, surface.lowest


def moisture_limits(outcome: Outcome, side: str) -> dict[str, float]:
    """By kind of flag, the surface temperatures that matter on a warm side in the steady state, °C."""
    limits = thresholds(outcome.solution.setting, side, None, 0.0)
    lowest = outcome.solution.readings.surfaces[side].lowest
    found = {kind: float(limits[kind]) for kind in LIMIT_WORDS if kind in limits and np.isfinite(limits[kind])}
    return {kind: limit for kind, limit in found.items() if kind != "sub-zero-surface" or lowest < limit + 3}


def flag_shapes(flags: Sequence[Flag]) -> dict[str, Floats]:
    """By colour, the gravest first: the [shape, vertex, axis] of all the patches of one kind."""
    found = {
        colour: [flag.patch.shapes for flag in flags if flag.kind == kind] for kind, colour in FLAG_COLOURS.items()
    }
    return {colour: np.concatenate(shapes) for colour, shapes in found.items() if shapes}


def flag_keys(flags: Sequence[Flag]) -> list[Key]:
    kinds = {flag.kind for flag in flags}
    return [Key(FLAG_WORDS[kind], colour, {"linewidth": 4}) for kind, colour in FLAG_COLOURS.items() if kind in kinds]


def environment_words(name: str, environment: Environment) -> str:
    """Its name, with its temperature and film where they are plain numbers."""
    parts = [fitted(name, 1.5)]
    if isinstance(environment.temperature, float):
        parts.append(f"{number(environment.temperature)} °C")
    if environment.temperature is not None and environment.film_coefficient:
        parts.append(f"Rs = {1 / environment.film_coefficient:.3g} m²·K/W")
    return ", ".join(parts)
