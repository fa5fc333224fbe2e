"""The sections on the checks against building codes."""

from collections.abc import Iterator

from coldbridge.i18n import environment_name, format_quantity, retranslate, translatable, translate
from coldbridge.output.palette import MONTH_NAMES
from coldbridge.output.summary.parts import Column, Section, add_unit, mark, tabulate
from coldbridge.output.summary.phrases import format_near_limit, join_with_and
from coldbridge.output.summary.view import ResultView
from coldbridge.results.verdicts import Check, Part, Quantity

QUANTITY_NAMES: dict[Quantity, str] = {
    "resistance": translatable("R with bridges"),
    "temperature_difference": translatable("Air minus mean surface temperature"),
    "temperature_factor": translatable("f_Rsi"),
    "surface_humidity": translatable("Surface humidity"),
    "surface_temperature": translatable("Coldest point, against the dew point"),
    "element_resistance": translatable("R of the element itself"),
    "monthly_surface_humidity": translatable("Surface humidity, worst month"),
    "interstitial_peak": translatable("Peak interstitial condensate"),
    "interstitial_left": translatable("Water left after a year"),
    "mean_resistance": translatable("Mean R of the element itself"),
}
"""The name of each quantity that a code limits."""
_OMISSIONS: dict[Part, str] = {
    "dew-point": translatable("the dew point at the surface"),
    "element-resistance": translatable("the element's own R"),
    "windows": translatable("the windows, which are exempt"),
    "worst-month": translatable("the worst month, which needs monthly means or a year of weather"),
    "interstitial": translatable("interstitial condensation"),
    "drying": translatable("whether the interstitial condensate dries out, which needs monthly climate data"),
    "the-rest": translatable("its other parts, such as summer heat and air leakage"),
    "not-heated": translatable(
        "the surfaces that face {environments}. Only heated rooms are judged, or those that the check lists as rooms"
    ),
    "resistance": translatable("R and the mean surface temperature, which need a flat model from a room to outdoors"),
    "mean-resistance": translatable("the element's mean R, which needs a model that has a U-value"),
    "ground": translatable("interstitial condensation in a floor on the ground"),
}
_FAILURES = {
    "min": translatable("{quantity} is {value}, and must be at least {limit} ({source})."),
    "max": translatable("{quantity} is {value}, and must be at most {limit} ({source})."),
}
_TRACE_OF_WATER = 1e-5
"""kg/m². Less condensate than this, a film of 10 nm, is not worth a table of the months."""


def check_sections(view: ResultView) -> Iterator[Section]:
    """Yield the table of checks, and the monthly amounts of any interstitial condensate."""
    if not (checks := view.figures.checks):
        if view.figures.unjudged:
            yield Section("checks", translate("Checks"), notes=list(_omissions(view)))
        return
    names = [_name(view, check) for check in checks]
    table = tabulate(
        Column(translate("Check"), names),
        Column(translate("Value"), map(_describe_value, checks)),
        Column(translate("Limit"), [("≥ " if check.bound == "min" else "≤ ") + _limit(check) for check in checks]),
        Column(translate("Verdict"), [mark(check.passed) for check in checks]),
        Column(translate("Source"), [_cite(check) + _footnote_mark(check) for check in checks]),
    )
    notes = [*_conditions(view), *_omissions(view), *_footnotes(view)]
    yield Section("checks", translate("Checks"), tables=[table], notes=list(dict.fromkeys(notes)))

    water = view.figures.interstitial
    if water and water.peak > _TRACE_OF_WATER:
        depths = join_with_and([format_quantity(plane.depth, ".4r mm") for plane in water.planes])
        planes = translate("{depths} from the first layer's face", depths=depths)
        rows = [(translate("Section"), retranslate(water.section)), (translate("Condensation planes"), planes)]
        months = zip(MONTH_NAMES, water.accumulated, strict=True)
        table = tabulate(*(Column(translate(month)[:3], [amount], ".2r") for month, amount in months))
        title = add_unit(translate("Interstitial condensate at the end of each month"), "kg/m²")
        yield Section("checks", title, rows, [table])


def describe_failure(check: Check) -> str:
    """Compare the value of a failed check with its limit, in a sentence."""
    name, value = translate(QUANTITY_NAMES[check.quantity]), format_near_limit(check.value, check.limit, check.unit)
    return translate(_FAILURES[check.bound], quantity=name, value=value, limit=_limit(check), source=_cite(check))


def _describe_value(check: Check) -> str:
    """Write the value of a check, and the month that governs it if there is one."""
    value = format_near_limit(check.value, check.limit, check.unit)
    if check.month:
        return translate("{value} in {month}", value=value, month=translate(MONTH_NAMES[check.month - 1]))
    return value


def _limit(check: Check) -> str:
    return format_quantity(check.limit, f".7g {check.unit}")


def _cite(check: Check) -> str:
    """Give the source of a limit, led by the designation of the code unless the source already starts with it."""
    code, source = _designation(check.code), retranslate(check.source).replace("DBN V.", translate("DBN V."))
    return source if source.startswith(code) else f"{code}, {source}"


def _designation(code: str) -> str:
    """Turn "din-4108-2" into "DIN 4108-2". Ukrainian writes the designation of a DBN in Cyrillic."""
    return code.upper().replace("-", " ", 1).replace("DBN V.", translate("DBN V."))


def _name(view: ResultView, check: Check) -> str:
    """Name a row, with its room if the checks judge several."""
    name = translate(QUANTITY_NAMES[check.quantity])
    has_several = len({row.environment for row in view.figures.checks}) > 1
    return f"{name}, {environment_name(check.environment)}" if has_several else name


def _footnote_mark(check: Check) -> str:
    if check.limit_from_memory:
        return " †"
    return "" if check.confirmed else " *"


def _conditions(view: ResultView) -> Iterator[str]:
    """Yield the conditions of the rows. Rows of one code that have the same conditions share a note."""
    shared: dict[tuple[str, str], list[Check]] = {}
    for check in view.figures.checks:
        shared.setdefault((check.code, retranslate(check.conditions or "")), []).append(check)
    for (code, conditions), checks in shared.items():
        names = "; ".join(dict.fromkeys(_name(view, check) for check in checks))
        sentences = [f"{names} ({_designation(code)}): {conditions}."] if conditions else []
        for check in checks:
            if check.surface_resistance and not conditions:  # results of an earlier release
                text = translatable("The moisture checks use R_si = {surface_resistance:.7g m²·K/W}.")
                sentences.append(translate(text, surface_resistance=check.surface_resistance))
            if check.surface_temperature is not None:
                side, lowest = check.environment, view.temperature(check.surface_temperature)
                sentences.append(translate("The coldest {side} point is then {lowest}.", side=side, lowest=lowest))
            if check.max_room_humidity is not None:
                text = translatable("The surface stays free of mould up to {humidity:.0f %} air humidity.")
                sentences.append(translate(text, humidity=check.max_room_humidity // 1))
        if sentences:
            yield " ".join(dict.fromkeys(sentences))


def _omissions(view: ResultView) -> Iterator[str]:
    """Yield the parts of each code that are not checked."""
    for omission in view.figures.unjudged:
        environments = join_with_and(omission.environments) if omission.environments else ""
        part = translate(_OMISSIONS[omission.part], environments=environments)
        if omission.needs:
            part = translate("{part}, which needs {keys}", part=part, keys=", ".join(omission.needs))
        elif omission.part in ("interstitial", "element-resistance"):
            part = translate("{part}, which needs a layered section without moving air", part=part)
        yield translate("Not checked against {code}: {part}.", code=_designation(omission.code), part=part)


def _footnotes(view: ResultView) -> Iterator[str]:
    checks = view.figures.checks
    if any(not (check.confirmed or check.limit_from_memory) for check in checks):
        yield translate("* This limit is not confirmed against the text of the code.")
    if any(check.limit_from_memory or check.temperatures_from_memory for check in checks):
        yield translate("† This is quoted from memory. Confirm it against the text of the code.")
