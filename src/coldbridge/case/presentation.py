"""The schema of `[heading]` and `[output]`: how the results are shown."""

import datetime
from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, Tag

from coldbridge.arrays import Floats
from coldbridge.case.table import Table, by_form, find_name
from coldbridge.errors import suggestion
from coldbridge.i18n import available_languages
from coldbridge.reading.units import Coordinate, Kelvins, Temperature


def _as_text(given: object) -> object:
    return given.isoformat() if isinstance(given, datetime.date) else given


def _spoken(language: str) -> str:
    if (found := find_name(language, available_languages())) is None:
        raise ValueError(
            f"is not a language that there is a catalogue for; {suggestion(language, available_languages())}"
        )
    return found


_Place = Annotated[
    Annotated[Coordinate, Tag("<value>")] | Annotated[tuple[Coordinate, Coordinate], Tag("<list>")],
    by_form("a number or a pair of numbers"),
]


class View(Table):
    """One more picture: in 2D a close-up, and in 3D a cut, or a part of one."""

    title: str = Field("", description="Its caption.")
    x: _Place | None = Field(None, description="In 3D one of x, y and z is a number: where the cut lies.")
    y: _Place | None = Field(None, description="A pair is the range to show; by default all.")
    z: _Place | None = Field(None, description="Likewise.")

    @property
    def normal(self) -> int | None:
        return next((axis for axis, own in enumerate((self.x, self.y, self.z)) if isinstance(own, float)), None)

    def within(self, bounds: Floats) -> Floats | None:
        """Its least and greatest corner in a model with these, mm; None if it does not fit that model."""
        places = (self.x, self.y, self.z)[: bounds.shape[1]]
        if (self.normal is None) != (len(places) == 2) or (len(places) < 3 and self.z is not None):
            return None
        ends = np.sort(
            [np.broadcast_to(whole if own is None else own, 2) for own, whole in zip(places, bounds.T, strict=True)]
        ).T
        is_beyond = (ends[1] < bounds[0] - 1e-6) | (ends[0] > bounds[1] + 1e-6)
        return None if is_beyond.any() else np.asarray(np.clip(ends, *bounds))

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if sum(isinstance(own, float) for own in (self.x, self.y, self.z)) > 1:
            yield "", "takes one number, for its plane; give the other axes as [from, to], or leave them out"


class Heading(Table):
    """Stands under the title of every report."""

    project: str = Field("", description="Any text.")
    client: str = Field("", description="Any text.")
    author: str = Field("", description="Any text. With it a printed report gets a line for the signature.")
    date: Annotated[str, BeforeValidator(_as_text)] = Field("", description="Any text, or a TOML date.")


class Output(Table):
    """What the pictures, reports and VTK files show."""

    isotherms: Annotated[
        Annotated[Kelvins, Tag("<value>")] | Annotated[tuple[Temperature, ...], Field(max_length=500), Tag("<list>")],
        by_form("a step or a list of temperatures"),
    ] = Field(5.0, description="The step between isotherms, with 0 °C among them; or a list of temperatures.")
    language: Annotated[str, AfterValidator(_spoken)] = Field(
        "en", description="Of summary, report and pictures: `en`, `de` or `uk`."
    )
    views: tuple[View, ...] = Field((), max_length=24, description="Cuts and close-ups of your own choice.")
