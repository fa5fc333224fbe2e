"""The schema of `[heading]` and `[output]`, which say how the results are shown."""

import datetime
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from coldbridge.arrays import Floats
from coldbridge.case.forms import AsList, AsValue, by_form
from coldbridge.case.shapes import Pair
from coldbridge.case.table import Conflicts, Table, find_name, optional
from coldbridge.errors import suggest_name
from coldbridge.i18n.languages import available_languages
from coldbridge.reading.units import Coordinate, Kelvins, Temperature

_ROUND_OFF = 1e-6
"""A view may lie this far outside the model, mm, so that a cut exactly on a face is not lost."""


def _date_as_text(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime.date) else value


def _check_language(language: str) -> str:
    if (code := find_name(language, available_languages())) is None:
        raise ValueError(f"is not an available language; {suggest_name(language, available_languages())}")
    return code


Up = Literal["x", "y", "z", "-x", "-y", "-z"]
"""The direction of the model that points up in a picture."""

_PlaneOrRange = Annotated[AsValue[Coordinate] | AsList[Pair], by_form("a number or a pair of numbers")]
_Levels = Annotated[tuple[Temperature, ...], Field(max_length=500)]
_Isotherms = Annotated[AsValue[Kelvins] | AsList[_Levels], by_form("a step or a list of temperatures")]


class View(Table):
    """An additional picture: a close-up in 2D, or a cut in 3D.

    A pair [from, to] limits the picture along an axis; by default it shows the whole model.
    In 3D, exactly one of x, y and z is a single number, which is the position of the cutting plane.
    """

    title: str = optional("The caption of the picture.", "")
    x: _PlaneOrRange | None = optional("The range of x to show, or the x of the cutting plane.")
    y: _PlaneOrRange | None = optional("The range of y to show, or the y of the cutting plane.")
    z: _PlaneOrRange | None = optional("The range of z to show, or the z of the cutting plane.")

    @property
    def normal(self) -> int | None:
        """Return the axis that is normal to the cutting plane, if there is one."""
        return next((axis for axis, place in enumerate((self.x, self.y, self.z)) if isinstance(place, float)), None)

    def clip_to(self, bounds: Floats) -> Floats | None:
        """Clip the view to the bounds of a model, or return None if it does not fit that model.

        Both boxes are arrays [lowest or highest corner, axis], in mm.
        """
        places = (self.x, self.y, self.z)[: bounds.shape[1]]
        is_2d = len(places) == 2
        if (self.normal is None) != is_2d or (len(places) < 3 and self.z is not None):
            return None
        ranges = [whole if place is None else place for place, whole in zip(places, bounds.T, strict=True)]
        corners = np.sort([np.broadcast_to(ends, 2) for ends in ranges]).T
        is_outside = (corners[1] < bounds[0] - _ROUND_OFF) | (corners[0] > bounds[1] + _ROUND_OFF)
        return None if is_outside.any() else np.asarray(np.clip(corners, *bounds))

    def conflicts(self) -> Conflicts:
        if sum(isinstance(place, float) for place in (self.x, self.y, self.z)) > 1:
            yield "", "takes one number, for its plane; give the other axes as [from, to], or leave them out"


class Heading(Table):
    """The details that every report shows under its title."""

    project: str = optional("The name of the project.", "")
    client: str = optional("The name of the client.", "")
    author: str = optional("The name of the author. A printed report then gets a line for the signature.", "")
    date: Annotated[str, BeforeValidator(_date_as_text)] = optional("The date, as any text or as a TOML date.", "")


class Output(Table):
    """The settings of pictures, reports and VTK files."""

    isotherms: _Isotherms = optional("The step between isotherms, counted from 0 °C, or a list of temperatures.", 5.0)
    language: Annotated[str, AfterValidator(_check_language)] = optional(
        "The language of the summary, the report and the pictures: `en`, `de` or `uk`.", "en"
    )
    up: Up | None = optional(
        "The direction that points up in the pictures, the report and ParaView. It changes no result. "
        "By default it is y in a section, and z in a picture of a whole 3D model."
    )
    views: tuple[View, ...] = optional("Additional cuts and close-ups.", (), max_length=24)
