"""What is wrong, worst first."""

from collections.abc import Iterator

from coldbridge.i18n import environment_name, translatable, translate, translate_plural
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.checks import standing_of
from coldbridge.output.summary.numbers import capital, fixed, listed, point, significant
from coldbridge.output.summary.parts import Tone, Verdict
from coldbridge.output.summary.view import View, hours_of, time_span
from coldbridge.results.figures import Figures
from coldbridge.results.verdicts import FLAG_KINDS, Flag, FlagKind

_AGAINST_THRESHOLD = {
    "sub-zero-surface": translatable("{0} °C (freezes below {1} °C)"),
    "condensation": translatable("{0} °C (dew point {1} °C)"),
    "mould": translatable("{0} °C (mould grows below {1} °C)"),
    "cold-bridge": translatable("{0} °C (flagged below {1} °C)"),
}
_BY_GRAVITY = ("sub-zero-surface", "condensation", "check", "mould", "cold-bridge", "accuracy")
_LISTED_SINGLY = 3


def verdict_of(view: View) -> Verdict:
    failed = [standing_of(check) for check in view.figures.checks if not check.passed]
    doubts = (
        []
        if _converged(view.figures)
        else [translate("Not every figure converged: see the accuracy and the warnings.")]
    )
    topics: dict[str, tuple[str, list[str]]] = {
        "check": (translate_plural("{0} failed check", "{0} failed checks", len(failed)), failed),
        "accuracy": (translate("not converged"), doubts),
        **{kind: (_named(view, kind), list(_flags_in_words(view, kind))) for kind in FLAG_KINDS},
    }
    found = [topic for topic in _BY_GRAVITY if topics[topic][1]]
    findings = [*(line for topic in found for line in topics[topic][1]), *_not_assessed(view)]
    if not found:
        return Verdict("caution" if view.figures.flags_at_strands else "good", _all_clear(view), findings)
    tone: Tone = "caution" if set(found) <= {"cold-bridge", "accuracy"} else "bad"
    return Verdict(tone, capital(listed([topics[topic][0] for topic in found])), findings)


def _converged(figures: Figures) -> bool:
    """Unless it is known that a steady, transient or periodic figure did not."""
    runs = figures.steady, figures.transient, figures.periodic
    return not figures.steady.error.not_converged and all(run.error.converged is not False for run in runs if run)


def extent_in_words(view: View, extent: float | None) -> str:
    if extent is None:
        return translate("the whole face")
    if view.dimension == 2:
        return translate("{0} mm wide", significant(extent, 2))
    size, unit = (1e6, "m²") if extent >= 1e5 else (100, "cm²") if extent >= 1000 else (1, "mm²")
    return f"{significant(extent / size, 2)} {unit}"


def _named(view: View, kind: FlagKind) -> str:
    if not (count := sum(flag.kind == kind for flag in view.figures.flags)):
        return translate("{0} at times", translate(FLAG_WORDS[kind]))
    return (
        translate_plural("a cold bridge", "{0} cold bridges", count)
        if kind == "cold-bridge"
        else translate(FLAG_WORDS[kind])
    )


def _flags_in_words(view: View, kind: FlagKind) -> Iterator[str]:
    figures = view.figures
    for side in dict.fromkeys([*view.judged, *view.steady.environments]):
        subject = f"{capital(translate(FLAG_WORDS[kind]))} ({environment_name(side)})"
        flags = [flag for flag in figures.flags if (flag.kind, flag.environment) == (kind, side)]
        if len(flags) > _LISTED_SINGLY:
            total = extent_in_words(view, sum(flag.extent or 0 for flag in flags))
            coldest = min(flags, key=lambda flag: flag.temperature)
            parts = subject, len(flags), total, point(coldest.at), _patch(view, coldest)
            yield translate("{0} in {1} places, {2} in all; the coldest at {3}: {4}.", *parts)
            continue
        for flag in flags:
            placed = translate("{0} at {1}: {2}.", subject, point(flag.at), _patch(view, flag))
            yield placed if view.dimension > 1 else f"{subject}: {_patch(view, flag)}."
        for spell in figures.transient.flags if figures.transient and not flags else ():
            if (spell.kind, spell.environment) == (kind, side):
                later = translate(
                    "{0} for {1} in all, first after {2}.", subject, hours_of(spell), time_span(spell.first_time)
                )
                yield (
                    later
                    if spell.first_time
                    else translate("{0} for {1} in all, from the start.", subject, hours_of(spell))
                )


def _patch(view: View, flag: Flag) -> str:
    decimals = view.decimals + (view.degrees(flag.temperature) == view.degrees(flag.threshold))
    temperatures = fixed(flag.temperature, decimals), fixed(flag.threshold, decimals)
    return f"{extent_in_words(view, flag.extent)}, {translate(_AGAINST_THRESHOLD[flag.kind], *temperatures)}"


def _without_humidity(view: View) -> list[str]:
    return [side for side in view.judged if view.figures.environments[side].relative_humidity is None]


def _not_assessed(view: View) -> Iterator[str]:
    if view.figures.unjudged and all(check.passed for check in view.figures.checks):
        yield translate("The checks cover only the rows below; what they leave out is listed there.")
    if any(own.part == "drying" for own in view.figures.unjudged):
        yield translate(
            "Water condenses within the element at these conditions; give monthly means to see if it dries."
        )
    for kind in view.figures.flags_at_strands or ():
        yield translate(
            '{0} is likely under the strands; to be sure, set model = "strands".', capital(translate(FLAG_WORDS[kind]))
        )
    lowest = view.steady.ranges.min_surface_temperature if view.steady.ranges else None
    if lowest and (side := view.steady.sensitivity and view.steady.sensitivity.coldest_point):
        surface = view.steady.environments[side.environment]
        if surface.dew_point is not None and lowest[0] < surface.dew_point <= surface.min_surface_temperature:
            yield translate("Within the materials' tolerances the surface may sweat.")
    if not view.judged and not view.figures.flags:
        if any(own.kind == "other" for own in view.figures.environments.values()):
            yield translate("No room is warmer than another environment, so no surface is assessed.")
        else:
            yield translate("No environment is warmer than another, so no surface is assessed.")
    elif sides := _without_humidity(view):
        yield translate(
            "Condensation and mould are not assessed: no relative_humidity is given for {0}.", listed(sides)
        )


def _all_clear(view: View) -> str:
    if not view.judged:
        return translate("Solved")
    words = translate("No cold bridge or sub-zero surface")
    if not _without_humidity(view):
        words = translate("No cold bridge, sub-zero surface, surface condensation or mould risk")
    return translate("{0}; all that was checked passes", words) if view.figures.checks else words
