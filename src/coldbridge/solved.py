"""The results of a solved case, as the library returns them."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PrivateAttr, ValidationError

from coldbridge.arrays import Floats
from coldbridge.case.dotted_keys import value_at
from coldbridge.errors import CaseError, ColdbridgeError
from coldbridge.frozen import to_plain_data
from coldbridge.i18n import use_language
from coldbridge.output.outcome import Outcome
from coldbridge.output.summary import summarise
from coldbridge.reading.text import file_error, read_text
from coldbridge.results.figures import Figures
from coldbridge.results.group import STORED
from coldbridge.version import RESULTS_FORMAT

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_RESULTS_FILE_BYTES = 2**31
"""The limit only keeps a wrong file from filling the memory. It is generous, because a run may write long lists."""


class Results(Figures):
    """The figures of a run, as attributes (`results.steady.psi`) and by dotted key (`results["steady.psi"]`)."""

    _outcome: Outcome | None = PrivateAttr(None)

    @classmethod
    def _from_figures(cls, figures: Figures, outcome: Outcome | None = None) -> "Results":
        """Wrap figures that are already validated. Without an outcome the results hold no fields, and stay small."""
        results = cls.model_construct(**{name: getattr(figures, name) for name in figures.model_fields_set})
        results._outcome = outcome
        return results

    @cached_property
    def figures(self) -> dict[str, Any]:
        """Return everything in `results.json`, as dictionaries and lists."""
        return dict(to_plain_data(self))

    def __getitem__(self, key: str) -> Any:
        return value_at(self.figures, key)

    def __contains__(self, key: object) -> bool:
        try:
            value_at(self.figures, str(key))
        except KeyError:
            return False
        return bool(key)

    def temperature_at(self, points: ArrayLike) -> Floats:
        """Return the steady temperatures in °C at a list of points in mm. A point outside the solid gives NaN.

        In a model of layers, a point is its depth from the inner face.
        """
        solution = self._require_outcome("temperature_at").solution
        try:
            array = np.array(points, float, ndmin=1)
        except (TypeError, ValueError):
            raise CaseError(f"points must be a list of points, each with {self.dimension} numbers in mm") from None
        if not array.size or (self.dimension == 1 and array.ndim == 1):
            array = array.reshape(-1, self.dimension)
        if self.dimension == 1:
            array = array[..., min(1, array.shape[-1] - 1), None]  # As with a probe, only y matters.
        if array.shape[-1] != self.dimension:
            raise CaseError(f"each point must have {self.dimension} coordinates, like the model, not {array.shape[-1]}")
        return solution.temperature_at(array.reshape(-1, self.dimension)).reshape(array.shape[:-1] or -1)

    def field(self) -> Any:
        """Return the steady field as a pyvista grid in mm, with the arrays of `steady.vtu`."""
        from coldbridge.output.fields.contours import steady_grid  # noqa: PLC0415 (VTK)

        return steady_grid(self._require_outcome("field"))

    def plot(self) -> "Figure":
        """Draw what `section.png` shows, as a matplotlib figure."""
        from coldbridge.output.pictures import draw_field  # noqa: PLC0415 (matplotlib)

        outcome = self._require_outcome("plot")
        with use_language(outcome.case.output.language):
            return draw_field(outcome).figure()

    def write(self, folder: str | os.PathLike[str], *, save_mesh: bool = False) -> list[Path]:
        """Replace the folder's earlier outputs, whole or not at all, and return the files written."""
        from coldbridge.output.files import write_outputs  # noqa: PLC0415 (matplotlib)

        return write_outputs(self._require_outcome("write"), Path(folder), save_mesh)

    def _require_outcome(self, method: str) -> Outcome:
        """Return the solved fields, or raise an error that names the method that needs them."""
        if self._outcome is None:
            advice = "run the case again, or open steady.vtu in that folder with pyvista.read"
            raise ColdbridgeError(f"{method} needs the fields, and load_results gives only the figures; {advice}")
        return self._outcome

    def __repr__(self) -> str:
        summary = summarise(self)
        rows = [f"  {label}: {value}" for label, value in summary.sections[0].rows]
        return "\n".join([f"Results of {self.title or 'a case'}: {summary.verdict.headline}", *rows])

    __str__ = __repr__

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Show the summary in IPython, which would otherwise list every figure."""
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        from coldbridge.output.page import render_page  # noqa: PLC0415 (Jinja)

        return render_page("notebook.html", summary=summarise(self), warnings=self.warnings)


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read the figures of an earlier run, of any release, from its folder or its `results.json`."""
    path = Path(folder) / "results.json" if Path(folder).is_dir() else Path(folder)
    try:
        stored = json.loads(read_text(path, _RESULTS_FILE_BYTES)[0])
        if stored["format"] > RESULTS_FORMAT:
            raise file_error(path, f"this version cannot read format {stored['format']}; install a newer coldbridge")
        return Results.model_validate(stored, context=STORED)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise file_error(path, f"{key} is missing or damaged; run the case again") from None
    except (ValueError, LookupError, TypeError):
        raise file_error(path, "this is not the results.json of a run, or it is damaged; run the case again") from None
