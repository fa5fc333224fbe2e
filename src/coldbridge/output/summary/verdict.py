"""The verdict of a run: what is wrong, with the worst first, and what was not assessed."""

from collections.abc import Iterator

from coldbridge.i18n import environment_name, format_quantity, translatable, translate, translate_plural
from coldbridge.output.palette import FLAG_NAMES
from coldbridge.output.summary.checks import describe_failure
from coldbridge.output.summary.dynamic import describe_spell
from coldbridge.output.summary.parts import Tone, Verdict
from coldbridge.output.summary.phrases import capitalise, format_point, join_with_and
from coldbridge.output.summary.surfaces import MOST_SINGLE_FLAGS, add_comparison, describe_extent
from coldbridge.output.summary.view import ResultView
from coldbridge.results.verdicts import FLAG_KINDS, Flag, FlagKind

_PATCHES = {
    "sub-zero-surface": translatable("{extent}, {temperature} (freezes below {threshold})"),
    "condensation": translatable("{extent}, {temperature} (dew point {threshold})"),
    "mould": translatable("{extent}, {temperature} (mould grows below {threshold})"),
    "cold-bridge": translatable("{extent}, {temperature} (flagged below {threshold})"),
}
_CAUTIONS = ("cold-bridge", "unjudged", "unaccounted", "accuracy")
_WORST_FIRST = ("sub-zero-surface", "condensation", "check", "mould", *_CAUTIONS)


def reach_verdict(view: ResultView) -> Verdict:
    """Sum up the flags, the checks and the accuracy of a run."""
    failures = [describe_failure(check) for check in view.figures.checks if not check.passed]
    unjudged = list(_describe_unjudged(view))
    topics: dict[str, tuple[str, list[str]]] = {
        "check": (translate_plural("{count} failed check", "{count} failed checks", len(failures)), failures),
        "unjudged": (
            translate_plural("{count} check not judged", "{count} checks not judged", len(unjudged)),
            unjudged,
        ),
        "unaccounted": (translate("no {symbol}", symbol=view.bridge_symbol), list(_describe_unaccounted(view))),
        "accuracy": (translate("not converged"), list(_describe_convergence(view))),
        **{kind: (_name_flags(view, kind), list(_describe_flags(view, kind))) for kind in FLAG_KINDS},
    }
    raised = [topic for topic in _WORST_FIRST if topics[topic][1]]
    findings = [*(line for topic in raised for line in topics[topic][1]), *_reservations(view)]
    if not raised:
        return Verdict("caution" if view.figures.flags_at_strands else "good", _all_clear(view), findings)
    tone: Tone = "caution" if set(raised) <= set(_CAUTIONS) else "bad"
    return Verdict(tone, capitalise(join_with_and([topics[topic][0] for topic in raised])), findings)


def _describe_unjudged(view: ResultView) -> Iterator[str]:
    """Yield a finding for each check of the case that gave no row."""
    for index in view.figures.checks_not_judged or ():
        text = translatable("{key} could judge nothing, so it has not passed. The notes under the checks say why.")
        yield translate(text, key=f"checks.{index}")


def _describe_unaccounted(view: ResultView) -> Iterator[str]:
    """Yield a finding if a junction has no ψ or χ, because its flanking elements are in doubt."""
    if view.steady.bridge and not view.steady.bridge.accounted:
        text = translatable("No {symbol} is given: it is not certain what to subtract. The warning says what to do.")
        yield translate(text, symbol=view.bridge_symbol)


def _describe_convergence(view: ResultView) -> Iterator[str]:
    """Yield a finding if a steady, transient or periodic figure is known not to have converged."""
    runs = view.steady, view.figures.transient, view.figures.periodic
    if view.steady.error.not_converged or any(run.error.converged is False for run in runs if run):
        yield translate("Not every figure converged: see the accuracy and the warnings.")


def _name_flags(view: ResultView, kind: FlagKind) -> str:
    """Name one kind of flag for the headline. If the steady state has none, it holds only during the transient."""
    name, count = translate(FLAG_NAMES[kind]), sum(flag.kind == kind for flag in view.figures.flags)
    if not count:
        return translate("{flag} at times", flag=name)
    return translate_plural("a cold bridge", "{count} cold bridges", count) if kind == "cold-bridge" else name


def _describe_flags(view: ResultView, kind: FlagKind) -> Iterator[str]:
    """Yield the findings of one kind for each side: its steady patches, or else its spells in the transient."""
    for side in dict.fromkeys([*view.judged, *view.steady.environments]):
        subject = f"{capitalise(translate(FLAG_NAMES[kind]))} ({environment_name(side)})"
        flags = [flag for flag in view.figures.flags if (flag.kind, flag.environment) == (kind, side)]
        if len(flags) > MOST_SINGLE_FLAGS:
            total = describe_extent(view, sum(flag.extent or 0 for flag in flags))
            coldest = min(flags, key=lambda flag: flag.temperature)
            text = translatable("{flag} in {count} places, {total} in all; the coldest at {point}")
            located = translate(text, flag=subject, count=len(flags), total=total, point=format_point(coldest.at))
            yield f"{located}: {_describe_patch(view, coldest)}."
            continue
        for flag in flags:
            located = translate("{flag} at {point}", flag=subject, point=format_point(flag.at))
            yield f"{located if view.dimension > 1 else subject}: {_describe_patch(view, flag)}."
        for spell in view.figures.transient.flags if view.figures.transient else ():
            if not flags and (spell.kind, spell.environment) == (kind, side):
                yield f"{subject}: {describe_spell(spell)}."


def _describe_patch(view: ResultView, flag: Flag) -> str:
    """Give the extent and the temperature of a patch, with one more decimal if it would read like its threshold."""
    decimals = view.decimals + (round(flag.temperature, view.decimals) == round(flag.threshold, view.decimals))
    lowest, threshold = (format_quantity(value, f".{decimals}f °C") for value in (flag.temperature, flag.threshold))
    extent = describe_extent(view, flag.extent)
    patch = translate(_PATCHES[flag.kind], extent=extent, temperature=lowest, threshold=threshold)
    return add_comparison(patch, flag.compared_with)


def _sides_without_humidity(view: ResultView) -> list[str]:
    return [side for side in view.judged if view.figures.environments[side].relative_humidity is None]


def _reservations(view: ResultView) -> Iterator[str]:
    """Yield what was not assessed, and the risks that raise no flag."""
    figures, steady = view.figures, view.steady
    if figures.unjudged and not figures.checks_not_judged and all(check.passed for check in figures.checks):
        yield translate("The checks do not cover the whole code. The notes under them say what is left out.")
    if any(omission.part == "drying" for omission in figures.unjudged):
        yield translate("Interstitial condensation occurs. Give monthly climate data to check drying.")
    for side in (figures.transient.bridges_not_assessed or ()) if figures.transient else ():
        text = translatable(
            "Cold bridges are not assessed through time for {side}: its surface is heated or cooled from within, "
            "and the model shows no plain element to compare it with."
        )
        yield translate(text, side=side)
    for kind in figures.flags_at_strands or ():
        name = capitalise(translate(FLAG_NAMES[kind]))
        yield translate('{flag} is likely under the strands; to be sure, set model = "strands".', flag=name)
    lowest = steady.ranges.min_surface_temperature if steady.ranges else None
    if lowest and steady.sensitivity and steady.sensitivity.coldest_point:
        surface = steady.environments[steady.sensitivity.coldest_point.environment]
        if surface.dew_point is not None and lowest[0] < surface.dew_point <= surface.min_surface_temperature:
            yield translate("Surface condensation is possible within the tolerances of the materials.")
    if not view.judged and not figures.flags:
        if any(environment.kind == "other" for environment in figures.environments.values()):
            yield translate("No room is warmer than another environment, so no surface is assessed.")
        else:
            yield translate("No environment is warmer than another, so no surface is assessed.")
    elif sides := _sides_without_humidity(view):
        text = translatable("Condensation and mould are not assessed: no relative_humidity is given for {sides}.")
        yield translate(text, sides=join_with_and(sides))


def _all_clear(view: ResultView) -> str:
    """Write the headline of a run with no findings. It claims only what was assessed."""
    if not view.judged:
        return translate("Solved")
    headline = translate("No cold bridge, sub-zero surface, surface condensation or mould risk")
    if _sides_without_humidity(view):
        headline = translate("No cold bridge or sub-zero surface")
    return translate("{verdict}; all that was checked passes", verdict=headline) if view.figures.checks else headline
