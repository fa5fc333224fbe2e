"""What the lines above and below a table say of its columns."""

import html
import re
from collections.abc import Iterator

from coldbridge.climate.logger.layout import Table
from coldbridge.climate.logger.measures import MEASURES
from coldbridge.climate.logger.units import IN_BRACKETS, SECONDS, WORDS_IN_A_UNIT, Unit, as_unit
from coldbridge.climate.record import Quantity
from coldbridge.reading.text import normalise

_FOOTER_LINES = 20
"""So many lines at the end of a file are searched for a legend. That of PVGIS has 11."""
_LONGEST_LINE = 600
"""The characters of a line that are read. KNMI's longest description of a temperature, in two languages, has 250."""
_LINE_START = re.compile(r"""[#*%/\s"']*(?:\d+-\d+\s+)?""")
"""The marks of a comment, and the places of a column in a table of fixed width."""
_ABOUT_THE_SENSOR = re.compile(r"±|\+/?-|accura|resolut|precis|toleran|offset|alarm|genauig|auflösung|точн|похибк")
_UNIT_LABEL = re.compile(r"\b(?:units?|einheit(?:en)?|enhet|unités?|одиниц\w+)\b[^:=;,]{0,20}[:=;,\t]\s*([^;,\t]+)")
_MISSING_CODE = re.compile(
    r"(?:missing|no.?data|fehl|відсутн).*?(?<![\w.])(-?([789])\2+(?:\.\2+)?)(?:\.0+)?(?![\w.]\w)"
)


class Legend:
    """The lines of a file that are neither its header nor its data."""

    def __init__(self, text: str, table: Table) -> None:
        above = text.split("\n", table.first_line - 1)[:-1]
        below = text[-_FOOTER_LINES * _LONGEST_LINE :].split("\n")[-_FOOTER_LINES:]
        # Whatever follows the last row that begins with a digit is a footer.
        last_row = max((number for number, line in enumerate(below) if re.match(r"\W*\d", line)), default=len(below))
        lines = above[: (table.header_line or table.first_line) - 1] + below[last_row + 1 :]
        self._lines = [html.unescape(_LINE_START.sub("", line[:_LONGEST_LINE], 1)) for line in lines]
        self._names = [name for name in table.names if name]
        self.text = "\n".join(map(normalise, self._lines))

    def unit(self, name: str, quantity: Quantity) -> Unit | None:
        """Return the unit in a line that begins with the column's name, or else the one given for its quantity."""
        units = MEASURES[quantity].units | (MEASURES["wind-speed"].units if quantity == "film-coefficient" else {})
        general = set()
        for line in self._lines:
            text = normalise(line)
            if _ABOUT_THE_SENSOR.search(text):
                continue
            subject = max((other for other in self._names if _begins_with(line, other)), key=len, default=None)
            if subject == name:
                cells = re.split(r"[:=;\t]|, ", line[len(name) :].rstrip('",;\t '))
                # A line that names other columns as well is a header.
                if not any(cell.strip('" ') in self._names for cell in re.split(r"[,;\t]", line)[1:]) and (
                    unit := next(_units_in(line[len(name) :], cells[-1].strip('", ')), None)
                ):
                    return unit
            elif subject is None:
                label = _UNIT_LABEL.search(text)
                is_about_quantity = bool(re.search(MEASURES[quantity].name_pattern, text))
                if label or is_about_quantity or re.match(r"(?:all |alle )?(?:values|data|werte|angaben)\b", text):
                    found = _units_in(line, label[1].strip('" ') if label else "")
                    general |= {unit for unit in found if unit.name in units or (not unit.name and is_about_quantity)}
        return general.pop() if len(general) == 1 else None

    def missing_codes(self) -> list[float]:
        """Return the numbers that are said to stand for a missing value."""
        return [float(match[1]) for match in _MISSING_CODE.finditer(self.text)]


def _begins_with(line: str, name: str) -> bool:
    return line.startswith(name) and not re.match(r"[\w(]", line[len(name) :])


def _units_in(line: str, last_cell: str) -> Iterator[Unit]:
    """Yield the units that stand in brackets, after "in", or alone in the last cell."""
    spellings = re.findall(IN_BRACKETS, line)
    for phrase in re.findall(r"\b(?:in|en) (?=((?:[^()\[\];,\t\"]|(?<=\d),(?=\d))+))", line, re.IGNORECASE):
        words = phrase.split()[:WORDS_IN_A_UNIT]
        starts = (" ".join(words[:count]).rstrip(".:") for count in range(len(words), 0, -1))
        spellings.append(next(filter(as_unit, starts), ""))
    return (unit for unit in map(as_unit, [*spellings, last_cell]) if unit and unit.name not in SECONDS)
