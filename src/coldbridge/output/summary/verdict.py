"""What is wrong, worst first."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.output.palette import FLAG_WORDS
from coldbridge.output.summary.checks import failure_in_words
from coldbridge.output.summary.numbers import counted, fixed, listed, point, significant
from coldbridge.output.summary.parts import Tone, Verdict
from coldbridge.output.summary.view import View, spell

_THRESHOLDS = {
    "sub-zero-surface": "freezes below",
    "condensation": "dew point",
    "mould": "mould grows below",
    "cold-bridge": "flagged below",
}
_BY_GRAVITY = ("sub-zero-surface", "condensation", "check", "mould", "cold-bridge")
_LISTED_SINGLY = 3


def verdict_of(view: View) -> Verdict:
    figures = view.figures
    failed = [check for check in figures["checks"] if not check["passed"]]
    found: dict[str, str] = {}
    findings: list[str] = []
    for kind in _BY_GRAVITY:
        if kind == "check":
            lines, name = list(map(failure_in_words, failed)), counted(len(failed), "failed check")
        else:
            lines, name = list(_flags_in_words(view, kind)), _named(view, kind)
        if lines:
            found[kind] = name
            findings += lines
    if not converged(figures):
        found["accuracy"] = "not converged"
        findings.append("Not every figure converged: see the accuracy and the warnings.")
    findings += _not_assessed(view)
    if not found:
        return Verdict("good", _all_clear(view), findings)
    tone: Tone = "caution" if found.keys() <= {"cold-bridge", "accuracy"} else "bad"
    return Verdict(tone, _capital(listed(list(found.values()))), findings)


def converged(figures: Figures) -> bool:
    """Unless it is known that a steady, transient or periodic figure did not."""
    errors = [figures[name]["error"] for name in ("steady", "transient", "periodic") if name in figures]
    return not any(each["converged"] is False or each.get("not_converged") for each in errors)


def extent_in_words(view: View, extent: float | None) -> str:
    if extent is None:
        return "the whole face"
    if view.dimension == 2:
        return f"{significant(extent, 2)} mm wide"
    size, unit = (1e6, "m²") if extent >= 1e5 else (100, "cm²") if extent >= 1000 else (1, "mm²")
    return f"{significant(extent / size, 2)} {unit}"


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def _named(view: View, kind: str) -> str:
    count = sum(flag["kind"] == kind for flag in view.figures["flags"])
    if not count:
        return f"{FLAG_WORDS[kind]} at times"
    if kind == "cold-bridge":
        return "a cold bridge" if count == 1 else f"{count} cold bridges"
    return FLAG_WORDS[kind]


def _flags_in_words(view: View, kind: str) -> Iterator[str]:
    for side in view.warm_sides:
        opening = f"{_capital(FLAG_WORDS[kind])} ({side})"
        steady, in_time = (
            [flag for flag in section.get("flags", ()) if (flag["kind"], flag["environment"]) == (kind, side)]
            for section in (view.figures, view.figures.get("transient", {}))
        )
        if len(steady) > _LISTED_SINGLY:
            total = extent_in_words(view, sum(flag["extent"] for flag in steady))
            coldest = _patch(view, min(steady, key=lambda flag: flag["temperature"]))
            yield f"{opening} in {len(steady)} places, {total} in all; the coldest{coldest}"
        elif steady:
            yield from (opening + _patch(view, flag) for flag in steady)
        else:
            for flag in in_time:
                yield f"{opening} for {spell(flag)}."


def _patch(view: View, flag: Figures) -> str:
    place = f" at {point(flag['at'])}" if view.dimension > 1 else ""
    decimals = view.decimals + (view.degrees(flag["temperature"]) == view.degrees(flag["threshold"]))
    lowest, limit = fixed(flag["temperature"], decimals), fixed(flag["threshold"], decimals)
    extent = extent_in_words(view, flag["extent"])
    return f"{place}: {extent}, {lowest} °C ({_THRESHOLDS[flag['kind']]} {limit} °C)."


def _without_humidity(view: View) -> list[str]:
    return [side for side in view.warm_sides if "relative_humidity" not in view.figures["environments"][side]]


def _not_assessed(view: View) -> Iterator[str]:
    if not view.warm_sides:
        yield "No environment is warmer than another, so no surface is assessed."
    elif sides := _without_humidity(view):
        yield f"Condensation and mould are not assessed: no relative_humidity is given for {listed(sides)}."


def _all_clear(view: View) -> str:
    if not view.warm_sides:
        return "Solved"
    words = "No cold bridge or sub-zero surface"
    if not _without_humidity(view):
        words = "No cold bridge, sub-zero surface, surface condensation or mould risk"
    return f"{words}; every check passes" if view.figures["checks"] else words
