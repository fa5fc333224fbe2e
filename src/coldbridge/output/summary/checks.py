"""The checks against codes."""

from collections.abc import Iterator

from coldbridge.i18n import retranslate, translatable, translate
from coldbridge.output.palette import MONTH_NAMES
from coldbridge.output.summary.numbers import beside_limit, fixed, given, listed, significant
from coldbridge.output.summary.parts import Section, Table, mark
from coldbridge.output.summary.view import View
from coldbridge.results.verdicts import Check, Part, Quantity

QUANTITIES: dict[Quantity, str] = {
    "resistance": translatable("R with bridges"),
    "temperature_difference": translatable("Air less mean surface"),
    "temperature_factor": translatable("f_Rsi"),
    "surface_humidity": translatable("Surface humidity"),
    "surface_temperature": translatable("Coldest point, against the dew point"),
    "element_resistance": translatable("R of the element itself"),
    "monthly_surface_humidity": translatable("Surface humidity, worst month"),
    "interstitial_peak": translatable("Water held within"),
    "interstitial_left": translatable("Water left after a year"),
}

_PARTS: dict[Part, str] = {
    "dew-point": translatable("the dew point at the surface"),
    "element-resistance": translatable("the element's own R"),
    "windows": translatable("the windows, which are exempt"),
    "worst-month": translatable("the worst month, which needs monthly means or a year of weather"),
    "interstitial": translatable("interstitial condensation"),
    "drying": translatable("water condenses within at these conditions, and to follow its drying needs monthly means"),
    "the-rest": translatable("its other parts, such as summer heat and air leakage"),
}


def check_sections(view: View) -> Iterator[Section]:
    if not (checks := view.figures.checks):
        return
    rows = [
        (
            view.of_side(translate(QUANTITIES[check.quantity]), check.environment),
            translate("{0} in {1}", _value(check), translate(MONTH_NAMES[check.month - 1]))
            if check.month
            else _value(check),
            f"{'≥' if check.bound == 'min' else '≤'} {_limit(check)}",
            mark(check.passed),
            _source(check) + ("" if check.confirmed else " *"),
        )
        for check in checks
    ]
    notes = [note for check in checks for note in _notes(view, check)]
    for own in view.figures.unjudged:
        part = translate(_PARTS[own.part])
        if own.needs:
            part = translate("{0}, which needs {1}", part, ", ".join(own.needs))
        elif own.part in ("interstitial", "element-resistance"):
            part = translate("{0}, for want of a layered section with still air", part)
        notes.append(translate("Not judged by {0}: {1}.", _code(own.code), part))
    if not all(check.confirmed for check in checks):
        notes.append(translate("* This limit is not confirmed against the text of the code."))
    table = Table(
        (translate("Check"), translate("Value"), translate("Limit"), translate("Verdict"), translate("Source")),
        rows,
        judged=3,
    )
    yield Section("checks", translate("Checks"), tables=[table], notes=list(dict.fromkeys(notes)))
    if (water := view.figures.interstitial) and water.peak > 1e-5:
        planes = listed([significant(plane.depth, 4) for plane in water.planes])
        amounts = Table(
            [translate(name)[:3] for name in MONTH_NAMES],
            [[significant(held, 2) if held else "0" for held in water.accumulated]],
            range(12),
        )
        lines = [
            (translate("Section"), retranslate(water.section)),
            (translate("Planes"), translate("{0} mm from the first layer's face", planes)),
        ]
        yield Section("checks", translate("Water held within at each month's end, kg/m²"), lines, [amounts])


def standing_of(check: Check) -> str:
    """The value against its limit, as a sentence."""
    parts = translate(QUANTITIES[check.quantity]), _value(check), _limit(check), _source(check)
    if check.bound == "min":
        return translate("{0} is {1}, and must be at least {2} ({3}).", *parts)
    return translate("{0} is {1}, and must be at most {2} ({3}).", *parts)


def _value(check: Check) -> str:
    return f"{beside_limit(check.value, check.limit)} {check.unit}".rstrip()


def _limit(check: Check) -> str:
    return f"{given(check.limit)} {check.unit}".rstrip()


def _code(name: str) -> str:
    return _in_its_script(name.upper().replace("-", " ", 1))


def _in_its_script(source: str) -> str:
    return source.replace("DBN V.", translate("DBN V."))


def _source(check: Check) -> str:
    code, source = _code(check.code), _in_its_script(retranslate(check.source))
    return source if source.startswith(code) else f"{code}, {source}"


def _notes(view: View, check: Check) -> Iterator[str]:
    if check.surface_temperature is not None:
        parts = given(check.surface_resistance), check.environment, view.temperature(check.surface_temperature)
        yield translate("The moisture checks take R_si = {0} m²·K/W; the coldest {1} point is then {2}.", *parts)
    if check.max_room_humidity is not None:
        yield translate(
            "It stays free of mould up to {0} % humidity in the air.", fixed(check.max_room_humidity // 1, 0)
        )
