"""Units as files and cases spell them, with the scale that may go with one, as in "0.1 °C"."""

import html
import re
from functools import lru_cache
from typing import NamedTuple

from coldbridge.reading.text import normalise

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
TEMPERATURE_NAME = r"temp|темп|^t(?![a-z])"
_DEGREES = r"(?:°|o|deg(?:r[eé]{1,2}s?)?|grad(?:en|er|os|i)?)?[ ._]?"
_PER_AREA = r"(?:[/ _.·*]| per )?(?:[mм]\^?\*{0,2}[-−]?2|square met(?:er|re)|sq\.? ?m)"
_SPELLINGS = {
    "ms": "ms|msec|milliseconds?|мс",
    "s": "s|secs?|seconds?|sek|sekunden?|с|сек|секунд[аи]?",
    "min": "mins?|minutes?|minuten|хв|хвилин[аи]?",
    "h": "h|hrs?|hours?|std|stunden?|год|годин[аи]?",
    "d": "d|days?|tage?|д|дні|днів|день|доба|діб|доби",
    # Météo-France writes "et 1/10" for a value with one decimal.
    "°C": f"{_DEGREES}(?:c|с|cel[sc]ius)(?: et 1/10)?",
    "°F": f"{_DEGREES}(?:f|fahrenheit)",
    "K": f"{_DEGREES}(?:k|к|kelvins?)",
    "%": r"% ?(?:r\.? ?[hf]\.?)?|r[hf] ?%|per ?cent(?:age|s)?|pro[cz]ent(?:en)?",
    "fraction": "fraction",
    "W/m²": f"(?:w|вт|watts?){_PER_AREA}",
    "kW/m²": f"(?:kw|квт){_PER_AREA}",
    "Btu/(h·ft²)": r"btu/\(?(?:hr?[ ./·*-]?ft\^?2|ft\^?2[ ./·*-]?hr?)\)?",
    "Wh/m²": f"(?:w.?hr?|вт.?год){_PER_AREA}",
    "kWh/m²": f"(?:kw.?hr?|квт.?год){_PER_AREA}",
    "J/m²": f"(?:j|дж|joules?){_PER_AREA}",
    "kJ/m²": f"(?:kj|кдж){_PER_AREA}",
    "MJ/m²": f"(?:mj|мдж){_PER_AREA}|mj/hr",
    "J/cm²": r"(?:j|joules?|дж)[/ ](?:cm|см)\^?[-−]?2",
    "Wh/(m²·d)": r"w.?hr?/\(?m\^?2[/ ·*]d(?:ay)?\)?",
    "kWh/(m²·d)": r"kw.?hr?/\(?m\^?2[/ ·*]d(?:ay)?\)?",
    "MJ/(m²·d)": r"mj/\(?m\^?2[/ ·*]d(?:ay)?\)?",
    "m/s": r"m/s(?:ec)?(?: et 1/10)?|m[ .·]?s\^?\*{0,2}[-−]1|mps|м/с|met(?:er|re)s? per second",
    "km/h": r"km/hr?|kmh|kph|km[ .·]?h\^?[-−]1|км/год|км/ч",
    "knots": "kts?|kn|knots?|knoten",
    "mph": "mph|mp/h|mi/h|miles per hour",
    "ft/s": "ft/s|fps",
    "W/(m²·K)": r"(?:w|вт)/\(?[mм]\^?2[ ./·⋅*-]?[kк]\)?|w m-2 k-1",
    "W/m³": r"(?:w|вт)[/ _]?[mм]\^?[-−]?3",
    "kW/m³": r"(?:kw|квт)[/ _]?[mм]\^?[-−]?3",
    # These are known only so that a column in one of them is refused.
    "Beaufort": "bft|beaufort|бал(?:и|ів)?",
    "lux": "k?lux|k?lx",
    "langleys": "ly/(?:day|hr?|min)|langleys?",
    "hPa": "hpa|mbar",
    "g/kg": "g/kg",
    "g/m³": r"g/m\^?3",
}
_SCALE_BEFORE = re.compile(
    r"(?:[x×*] ?)?(?:0?[.,](?P<zeros>0*)1|1/1(?P<divisor>0+)(?:ths?)?|(?:10\^?|1e)[-−](?P<power>\d)"
    r"|(?P<tenths>tenths?|zehntel|dixi[eè]mes?|tienden?)|hundredths?|hundertstel)"
    r"(?: of(?: an?)?| de(?= ))?[ _*·]*(?P<unit>\D.*)"
)
_SCALE_AFTER = re.compile(
    r"(?P<unit>.+?)[ ,_]*(?:[x×*/] ?1(?P<divisor>0+)|[x×*] ?0[.,](?P<zeros>0*)1|(?:in |to )?(?P<tenths>tenths))"
)
"""Both "°C × 10" and "°C × 0.1" mean tenths: one says what was done to the values, and the other what to do."""
_SCALE_ALONE = re.compile(
    r"(?<![a-z])(?:tenths|zehntel|deci-? ?(?:°|deg|cel)|d°c|scaled by 10\b|scale factor:? (?:10|0[.,]1)\b)"
    r"|(?:[×*]|[\])] ?x) ?(?:10|0[.,]1)(?![\d.,])|[\[(](?:x ?10|x? ?0[.,]1|1/10)[\])]"
)
_UNNAMED = r"°|deg(?:r[eé]{1,2}s?)?|grad(?:en)?|units?"
"""What may follow a scale without saying which unit it is."""
_ACCURACY = re.compile(r"(?:±|\+/?-|(?:accuracy|resolution|genauigkeit|auflösung):?) ?[\d.,]+")
IN_BRACKETS = r"[\[(]((?:[^\[\]()]|(?<=/)\([^()]+\))+)[\])]"
"""The text in a pair of brackets, which may hold another pair after a slash, as W/(m²·K) does."""
_STATED = re.compile(
    rf"{IN_BRACKETS}|((?:(?<!\d)0[.,]0*1 ?)?(?:° ?\w\b|%)|\S+/[cmм]+\^?2(?!\S*[kкd]))|(?:,|/| in )([^,/]+)$"
)
WORDS_IN_A_UNIT = 5
"""The longest spelling is "tenths of a degree Celsius"."""


class Unit(NamedTuple):
    """A unit by its usual name, and how many of it make 1 in the file. The name is empty if only a scale is known."""

    name: str
    scale: float = 1.0

    def __str__(self) -> str:
        return self.name if self.scale == 1 else f"{self.scale:g} {self.name}".strip()


@lru_cache(maxsize=1024)
def as_unit(text: str) -> Unit | None:
    """Return the unit that the whole of `text` spells, brackets aside, perhaps in tenths or hundredths."""
    text = re.sub(r"^(?:in|en) ", "", normalise(html.unescape(text)).strip("[]() "))
    if name := _name_of(text):
        return Unit(name)
    match = _SCALE_BEFORE.fullmatch(text) or _SCALE_AFTER.fullmatch(text)
    if not match or not ((name := _name_of(match["unit"])) or re.fullmatch(_UNNAMED, match["unit"])):
        return None
    parts = match.groupdict()
    if parts["zeros"] is not None:
        decimals = len(parts["zeros"]) + 1
    elif parts["divisor"]:
        decimals = len(parts["divisor"])
    else:
        decimals = int(parts.get("power") or (1 if parts["tenths"] else 2))
    return Unit(name or "", 10.0**-decimals)


def _name_of(text: str) -> str | None:
    return next((name for name, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text)), None)


def unit_of_key(text: str) -> Unit | None:
    """Return the unit that a case states, which may have any factor before it, as in "0.5 °C" or "10 kJ/m²"."""
    unit = as_unit(text)
    match = re.fullmatch(r"\s*(\d{1,9}(?:[.,]\d{1,9})?)\s*(\D.*)", text)
    if not unit and match and (plain := as_unit(match[2])):
        unit = Unit(plain.name, plain.scale * float(match[1].replace(",", ".")))
    return unit if unit and unit.scale and unit.name not in SECONDS else None


def unit_in_name(name: str, *, time: bool = False) -> Unit | None:
    """Return the unit in a name such as `T [0.1 °F]`, `Zeit in h` or `temp_K`: a unit of time, or else any other."""
    name = _ACCURACY.sub("", normalise(html.unescape(name)))
    spellings = [re.sub(r".*(?<!/)[(\[]", "", "".join(groups)) for groups in _STATED.findall(name)]
    words = re.split(r"[ _]", name)
    # The unit may be the last few words, as in "wind in 0.1 m/s".
    spellings += [" ".join(words[first:]) for first in range(1, len(words) - 1)][-WORDS_IN_A_UNIT:]
    # A lone letter may be a label, as in "Sensor F".
    for last_word in (words[-1], re.split(r"[.-]", words[-1])[-1]):
        if time or len(last_word) > 1 or re.search(TEMPERATURE_NAME, name) or words[-2:-1] == ["in"]:
            spellings.append(re.sub(r".*temp(?:erature)?", "", last_word))
    units = [unit for unit in map(as_unit, spellings) if unit and (unit.name in SECONDS) == time]
    if time:
        return units[0] if units else None
    first = next((unit.name for unit in units if unit.name), "")
    scale = next((unit.scale for unit in units if unit.scale != 1 and unit.name in ("", first)), 1.0)
    scale = 0.1 if scale == 1 and _SCALE_ALONE.search(name) else scale
    return Unit(first, scale) if first or scale != 1 else None
