"""The words and legend entries that several pictures share."""

from collections.abc import Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.assessment.flags import Flag, thresholds
from coldbridge.case.environments import Environment
from coldbridge.i18n import format_quantity, localise_number, translatable, translate
from coldbridge.output.outcome import Outcome
from coldbridge.output.palette import FLAG_COLOURS, FLAG_WORDS
from coldbridge.output.pictures.canvas import Key, joined
from coldbridge.output.pictures.lettering import fitted, number
from coldbridge.results.verdicts import FlagKind

LIMIT_WORDS: dict[FlagKind, str] = {
    "condensation": translatable("dew point"),
    "mould": translatable("mould limit"),
    "sub-zero-surface": translatable("freezing"),
}


def steady_remark(outcome: Outcome) -> str:
    """The air temperatures and the leading figures."""
    steady, first = outcome.figures.steady, list(outcome.sides.airs.items())[:3]
    airs = ", ".join(f"{fitted(name, 1.0)} {number(round(air, 1))} °C" for name, air in first)
    varies = any(environment.varies for environment in outcome.figures.environments.values())
    leading = {
        "U = {} W/(m²·K)": steady.u_value,
        "ψ = {} W/(m·K)": steady.psi if steady.chi is None else None,
        "χ = {} W/K": steady.chi,
    }
    shown = {form: value for form, value in leading.items() if abs(value or 0) > 5e-5}
    figures = [
        form.format(localise_number(f"{value:#.3g}".rstrip(".")).replace("-", "−")) for form, value in shown.items()
    ]
    return joined(
        [
            translate("Steady state at mean conditions: {0}", airs) if varies else translate("Steady state: {0}", airs),
            *figures,
        ]
    )


def coldest_point(outcome: Outcome) -> tuple[Floats, float]:
    """Of the first side that is shown: mm and °C."""
    surface = outcome.solution.readings.surfaces[outcome.sides.shown[0]]
    return surface.coldest_at, surface.lowest


def limits_worth_showing(limits: dict[FlagKind, Floats], lowest: Floats | float) -> dict[FlagKind, Floats]:
    """Of the flags' thresholds. Freezing matters only where the surface comes near it."""
    found = {kind: limits[kind] for kind in LIMIT_WORDS if kind in limits and np.isfinite(limits[kind]).any()}
    return {kind: limit for kind, limit in found.items() if kind != "sub-zero-surface" or (lowest < limit + 3).any()}


def moisture_limits(outcome: Outcome, side: str) -> dict[FlagKind, float]:
    """The surface temperatures that matter on a side in the steady state, °C."""
    if side not in outcome.sides.judged and all(flag.environment != side for flag in outcome.flags):
        return {}
    limits, surface = (
        thresholds(outcome.case.flags, outcome.sides, side, None, 0.0),
        outcome.solution.readings.surfaces[side],
    )
    return {kind: float(limit) for kind, limit in limits_worth_showing(limits, surface.lowest).items()}


def limit_in_words(kind: FlagKind, limit: float) -> str:
    return f"{translate(LIMIT_WORDS[kind])} {number(limit, 1)} °C"


def flag_shapes(flags: Sequence[Flag]) -> dict[str, Floats]:
    """By colour, the gravest first: the [shape, vertex, axis] of all the patches of one kind."""
    found = {
        colour: [flag.patch.shapes for flag in flags if flag.kind == kind] for kind, colour in FLAG_COLOURS.items()
    }
    return {colour: np.concatenate(shapes) for colour, shapes in found.items() if shapes}


def flag_keys(flags: Sequence[Flag]) -> list[Key]:
    kinds = {flag.kind for flag in flags}
    return [
        Key(translate(FLAG_WORDS[kind]), colour, {"linewidth": 4})
        for kind, colour in FLAG_COLOURS.items()
        if kind in kinds
    ]


def environment_words(name: str, environment: Environment) -> str:
    """Its name, with its temperature and film where they are plain numbers."""
    parts = [fitted(name, 1.5)]
    if isinstance(environment.temperature, float):
        parts.append(f"{number(environment.temperature)} °C")
    if environment.temperature is not None and environment.film_coefficient:
        parts.append(f"Rs = {format_quantity(1 / environment.film_coefficient, '.3g')} m²·K/W")
    return ", ".join(parts)
