"""What a run gives back."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coldbridge.case.changes import value_at

if TYPE_CHECKING:
    from coldbridge.output.outcome import Outcome


@dataclass(frozen=True)
class Results:
    """The figures of a run, by dotted key: `results["steady.resistance"]`."""

    _outcome: "Outcome" = field(repr=False)

    @property
    def figures(self) -> dict[str, Any]:
        """Everything in `results.json`, as dictionaries and lists."""
        return self._outcome.figures

    def __getitem__(self, key: str) -> Any:
        return value_at(self.figures, key)

    @property
    def passed(self) -> bool:
        """Whether no flag is raised, steady or in time, and no check fails."""
        figures = self.figures
        flags = figures["flags"] or figures.get("transient", {}).get("flags")
        return not flags and all(check["passed"] for check in figures["checks"])

    def write(self, folder: str | os.PathLike[str], *, save_mesh: bool = False) -> list[Path]:
        """Replace the folder's earlier outputs, whole or not at all, and give the files written."""
        from coldbridge.output.files import write_outputs

        return write_outputs(self._outcome, Path(folder), save_mesh)
