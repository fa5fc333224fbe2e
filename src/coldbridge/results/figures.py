"""All the figures of a run."""

from typing import Annotated

from coldbridge.results.dynamic import Periodic, Transient
from coldbridge.results.group import Group, Said, about
from coldbridge.results.inputs import Environment, Material
from coldbridge.results.steady import Steady
from coldbridge.results.verdicts import FLAG_KINDS, Check, Flag, FlagKind, Interstitial, Unjudged
from coldbridge.results.walls import Block, Declared, HeatLoss, HeatPaths, Layered

_FIRE = 500


class Figures(Group):
    """The run"""

    format: Annotated[int, about("", "of this file's layout")]
    version: Annotated[str, about("", "of the product")]
    input_hash: Annotated[str, about("", "SHA-256 of the case file, or of the values of a case built in code")]
    title: Annotated[str, about("", "from the case")]
    dimension: Annotated[int, about("", "1 for layers, 2 or 3")]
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
    flags_at_strands: Annotated[
        tuple[FlagKind, ...] | None,
        about("", "the kinds that homogenised expanded metal does not raise, and its strands probably would"),
    ] = None
    checks: tuple[Check, ...]
    unjudged: tuple[Unjudged, ...] = ()
    interstitial: Interstitial | None = None
    warnings: Annotated[tuple[Said, ...], about("", "a list of sentences")]
    warning_codes: Annotated[tuple[str, ...], about("", "the code of each warning, in the same order")] = ()

    @property
    def passed(self) -> bool:
        """Whether no flag is raised, steady or in time, and no check fails."""
        return not flag_kinds(self) and all(check.passed for check in self.checks)


def flag_kinds(figures: Figures) -> list[FlagKind]:
    """Those raised in the steady state or in time, the gravest first."""
    spells = figures.transient.flags if figures.transient else ()
    raised = {flag.kind for flag in figures.flags} | {spell.kind for spell in spells}
    return [kind for kind in FLAG_KINDS if kind in raised]


def judged_sides(figures: Figures) -> list[str]:
    """The environments whose faces were judged: they, and no others, have an f_Rsi."""
    return [name for name, surface in figures.steady.environments.items() if surface.temperature_factor is not None]


def is_fire(figures: Figures) -> bool:
    """Whether a face passes 500 °C in time. The steady state is then none that anything is ever in."""
    totals = figures.transient.totals.values() if figures.transient else ()
    return any((own.max_surface_temperature or 0) > _FIRE for own in totals)
