"""The schema of a time series that is read from a file."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from coldbridge.case.table import Conflicts, Table, optional, required
from coldbridge.climate.logger.units import unit_of_key
from coldbridge.reading import units
from coldbridge.reading.workbook import is_workbook

_Azimuth = Annotated[float, Field(ge=0, le=360), units.Unit("°")]
_Tilt = Annotated[float, Field(ge=0, le=180), units.Unit("°")]
_DateOrder = Literal["day-first", "month-first", "year-first"]


def _check_unit(text: str) -> str:
    if not unit_of_key(text):
        raise ValueError('is no unit that is known here; write one such as "°F", "K", "0.1 °C", "J/cm²" or "km/h"')
    return text


_ColumnUnit = Annotated[str, AfterValidator(_check_unit)]


class SeriesFile(Table):
    """A time series from an EPW weather file, or from a table in a text file (CSV) or a workbook (.xlsx)."""

    file: Path = required("The path of the file, relative to the case file.")
    column: str | None = optional("The column that holds the values, if more than one could.")
    unit: _ColumnUnit | None = optional("Not EPW: the unit of the values, such as `°F`, `0.1 °C`, `J/cm²` or `km/h`.")
    sheet: str | None = optional("Workbooks only: the name of the sheet, if more than one could hold the values.")
    time_column: str | None = optional("Not EPW: the column that holds the dates or times.")
    date_order: _DateOrder | None = optional("Not EPW: how to read an ambiguous date, such as 01/02/03.")
    time_unit: Literal["s", "min", "h", "d"] | None = optional("Not EPW: the unit of times that are plain numbers.")
    encoding: str | None = optional("CSV only: the text encoding, such as `cp1251`.")
    azimuth: _Azimuth | None = optional("EPW only: the direction that the surface faces: north 0, east 90, south 180.")
    tilt: _Tilt | None = optional("EPW only: the slope of that surface. The default is 90 (a wall), or 0 for `sky`.")
    repeat: bool = optional("Repeats the file year after year. It must hold one whole year.", False)

    @property
    def is_weather(self) -> bool:
        return self.file.suffix.casefold() == ".epw"

    def conflicts(self) -> Conflicts:
        if self.is_weather:
            keys = "unit", "sheet", "time_column", "date_order", "time_unit", "encoding"
            return self.without_effect("on an EPW file", *keys)
        if is_workbook(self.file):
            return self.without_effect("on a workbook", "encoding", "azimuth", "tilt")
        return self.without_effect("on a CSV file, whose values are read as they stand", "sheet", "azimuth", "tilt")
