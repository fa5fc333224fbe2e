"""All the results of a run, and questions about them."""

from typing import Annotated

from coldbridge.results.dynamic import Periodic, Transient
from coldbridge.results.group import Group, Text, about
from coldbridge.results.inputs import Environment, Material
from coldbridge.results.steady import Steady
from coldbridge.results.verdicts import FLAG_KINDS, Check, Flag, FlagKind, Interstitial, Unjudged
from coldbridge.results.walls import Block, Declared, HeatLoss, HeatPaths, Layered

_FIRE_TEMPERATURE = 500
"""A surface that gets hotter is taken to be in a fire, °C. By judgement, no building service is that hot."""


class Figures(Group):
    """The run

    `flags_at_strands` concerns homogenised expanded metal: it lists the flags that the uniform sheet does not raise,
    but that the real strands probably would.
    """

    format: Annotated[int, about("", "the version of this file's layout")]
    version: Annotated[str, about("", "the version of coldbridge that wrote the file")]
    input_hash: Annotated[str, about("", "the SHA-256 of the case file, or of the values of a case built in code")]
    title: Annotated[str, about("", "the title of the case")]
    dimension: Annotated[int, about("", "the dimension of the model: 1 for layers, 2 or 3")]
    materials: dict[str, Material]
    environments: dict[str, Environment]
    steady: Steady
    layered: Layered | None = None
    declared: Declared | None = None
    block: Block | None = None
    heat_paths: HeatPaths | None = None
    heat_loss: HeatLoss | None = None
    transient: Transient | None = None
    periodic: Periodic | None = None
    flags: tuple[Flag, ...]
    flags_at_strands: Annotated[tuple[FlagKind, ...] | None, about("", "the kinds of flag likely at strands")] = None
    checks: tuple[Check, ...]
    unjudged: tuple[Unjudged, ...] = ()
    checks_not_judged: Annotated[
        tuple[int, ...] | None, about("", "the index of each `[[checks]]` table that could judge nothing, from 0")
    ] = None
    interstitial: Interstitial | None = None
    warnings: Annotated[tuple[Text, ...], about("", "the warnings, as a list of English texts")]
    warning_codes: Annotated[tuple[str, ...], about("", "the code of each warning, in the same order")] = ()

    @property
    def passed(self) -> bool:
        """Tell whether every check is judged and passes, and no flag is raised in the steady state or in time."""
        return not (flag_kinds(self) or self.checks_not_judged) and all(check.passed for check in self.checks)


def flag_kinds(figures: Figures) -> list[FlagKind]:
    """List the kinds of flag that are raised in the steady state or in the transient, the most serious first."""
    spells = figures.transient.flags if figures.transient else ()
    raised = {flag.kind for flag in figures.flags} | {spell.kind for spell in spells}
    return [kind for kind in FLAG_KINDS if kind in raised]


def judged_sides(figures: Figures) -> list[str]:
    """List the warm sides. They are the only environments that have a temperature factor f_Rsi."""
    return [name for name, surface in figures.steady.environments.items() if surface.temperature_factor is not None]


def is_fire(figures: Figures) -> bool:
    """Tell whether the transient is a fire. Its steady state is then never reached, and means nothing."""
    totals = figures.transient.totals.values() if figures.transient else ()
    return any((total.max_surface_temperature or 0) > _FIRE_TEMPERATURE for total in totals)


def has_varying_inputs(figures: Figures) -> bool:
    """Tell whether an environment or a heat source changes with time, so that the steady state is that of the means."""
    airs, materials = figures.environments.values(), figures.materials.values()
    return any(air.varies for air in airs) or any(material.varies for material in materials)
