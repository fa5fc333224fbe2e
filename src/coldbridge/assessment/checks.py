"""Checks against building codes, each with its value, its limit and the verdict."""

from collections.abc import Callable, Iterator, Sequence

from coldbridge.assessment import check_dbn, check_din, check_iso
from coldbridge.assessment.check_rows import Row, leave_out
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.case.checks import Check
from coldbridge.errors import CaseError, Problem
from coldbridge.physics import codes
from coldbridge.physics.prescriptions import Prescription
from coldbridge.physics.sides import Sides
from coldbridge.results import verdicts

_ROUNDS: tuple[dict[str, Callable[[ComparedSolution, Prescription], Iterator[Row]]], ...] = (
    {
        "dbn-v.2.6-31": check_dbn.whole_element,
        "din-4108-2": check_din.temperature_factor,
        "iso-13788": check_iso.surface_humidity,
    },
    {"dbn-v.2.6-31": check_dbn.dew_point, "din-4108-2": check_din.element_resistance, "iso-13788": check_iso.year},
    {"din-4108-2": check_din.mean_resistance},
)
"""The rows of each code. Every check gives those of one round before the next, so a new round moves no released row."""


def require_checkable(checks: Sequence[Check], sides: Sides) -> None:
    """Raise, before any solve, for each check that lacks an input."""
    problems = []
    for index, check in enumerate(checks):
        needs = [] if len(sides.airs) > 1 else ["two environments with a temperature"]
        if check.code == "dbn-v.2.6-31" and codes.limit(check, "min_resistance") is None:
            element = f"{check.use} {check.element}s"
            needs.append(f"min_resistance: none is on file for {element} in the {check.edition} edition")
        problems += [Problem(f"needs {need}", f"checks.{index}") for need in needs]
    if problems:
        raise CaseError(*problems)


def check_figures(
    checks: Sequence[Check], solution: ComparedSolution
) -> tuple[list[verdicts.Check], list[verdicts.Unjudged]]:
    """Return the main rows of all checks and then their further rows, and the parts that could not be judged."""
    prescriptions = [prescription for _, prescription in zip(checks, solution.model.checks, strict=True)]
    rows = [(index, row) for index, prescribed in enumerate(prescriptions) for row in _not_heated(prescribed)]
    for rows_by_code in _ROUNDS:
        for index, prescribed in enumerate(prescriptions):
            if rows_of := rows_by_code.get(prescribed.check.code):
                rows += ((index, row) for row in rows_of(solution, prescribed))
    judged = [row.model_copy(update={"check": index}) for index, row in rows if isinstance(row, verdicts.Check)]
    return judged, list(dict.fromkeys(row for _, row in rows if isinstance(row, verdicts.Unjudged)))


def _not_heated(prescription: Prescription) -> Iterator[Row]:
    """Name the rooms that are not judged. If none is judged, name every air."""
    names = [name for name in prescription.roles if name not in prescription.rooms]
    if prescription.rooms:
        names = [name for name in names if prescription.climate[name].kind == "room"]
    if names:
        yield leave_out(prescription, "not-heated", environments=names)
