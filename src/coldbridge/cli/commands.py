"""The commands' arguments and help. The code of a command is loaded when it is called, so that `--help` is quick."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coldbridge.deferred import Deferred

if TYPE_CHECKING:
    from coldbridge.cli import cases, drawings, remedying, studies, validation, watching
else:
    _MODULES = ("cases", "drawings", "remedying", "studies", "validation", "watching")
    cases, drawings, remedying, studies, validation, watching = (Deferred(f"{__package__}.{name}") for name in _MODULES)


Starter = StrEnum(
    "Starter", "panel layers detail detail-3d block ground-floor drawing corner base eaves ridge window penetration"
)
"""The kinds of new case: the files in `case/starters`, and a case that is made from a drawing."""
LengthUnit = StrEnum("LengthUnit", ["mm", "cm", "m", "in", "ft"])


def _option(metavar: str, text: str, **settings: Any) -> Any:
    """Declare an option with a value, which the help calls `metavar`."""
    return typer.Option(metavar=metavar, help=text, **settings)


CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.")]
ResultsFolder = Annotated[Path | None, _option("DIR", "The folder for the outputs. Default: ./CASE-results")]
Language = Annotated[str | None, _option("CODE", "The language of the outputs: en, de or uk. Default: output.language")]
DrawingUnit = Annotated[LengthUnit | None, typer.Option(help="The unit of the drawing. Default: the one it states")]
_CONDITIONS = (
    "A condition to meet: 'RESULT>=X' (or <=, >, <), checks, checks.N, no-flags, or no-KIND such as no-condensation. "
    "Repeat the option for several conditions."
)


def run(
    file: CaseFile,
    out: ResultsFolder = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json instead of the summary.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 3 on a flag or a check not passed.")
    ] = False,
    save_mesh: Annotated[bool, typer.Option("--save-mesh", help="Also write the mesh, as a Gmsh file.")] = False,
    language: Language = None,
) -> None:
    """Solve a case, print a summary and write the outputs."""
    results = cases.run(file, out or Path(f"{file.stem}-results"), as_json, save_mesh, language)
    if strict and not results.passed:
        raise typer.Exit(3)


def watch(file: CaseFile, out: ResultsFolder = None, language: Language = None) -> None:
    """Solve a case again each time that it is saved.

    The files that the case reads are watched too. A report that is open in a browser updates itself.
    """
    watching.watch(file, out or Path(f"{file.stem}-results"), language)


def check(file: CaseFile, out: ResultsFolder = None, language: Language = None) -> None:
    """Check a case and draw its geometry, without solving it."""
    cases.check(file, out or Path(f"{file.stem}-results"), language)


def new(
    kind: Annotated[Starter, typer.Argument(metavar="KIND", case_sensitive=False, help="The kind of case.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to create.")],
    source: Annotated[Path | None, typer.Option("--from", metavar="DXF", help="The drawing to start from.")] = None,
    unit: DrawingUnit = None,
) -> None:
    """Write a case file with comments, to start from."""
    if (kind == Starter.drawing) != bool(source) or (unit and not source):
        raise typer.BadParameter("the kind drawing needs --from DXF, and no other kind takes --from or --unit")
    cases.new(file, drawings.starter(source, file, unit).encode() if source else cases.starter(kind))


def layers(file: Annotated[Path, typer.Argument(metavar="DXF", help="The drawing.")], unit: DrawingUnit = None) -> None:
    """List a drawing's layers, with their extents and areas."""
    drawings.layers(file, unit)


def materials() -> None:
    """List the built-in materials and the origin of their values."""
    cases.materials()


def sweep(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case file, or a study file.")],
    out: Annotated[Path | None, _option("DIR", "The folder for the outputs. Default: ./CASE-sweep")] = None,
    vary: Annotated[list[str] | None, _option("KEY=A,B,C", "A key and its values. Repeat it for a grid.")] = None,
    jobs: Annotated[int | None, _option("N", "How many variants to solve at once. Default: one a core", min=1)] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Solve on the Dask scheduler at this address.")] = None,
    language: Language = None,
) -> None:
    """Solve variants of a case and compare them.

    The outputs are sweep.csv, charts and report.html. A second run solves only what is missing or has changed.
    """
    plan = studies.load_plan(case, vary or ())
    if not studies.sweep(plan, out or Path(f"{case.stem}-sweep"), jobs, scheduler, language):
        raise typer.Exit(1)


def size(
    case: CaseFile,
    vary: Annotated[list[str], _option("KEY=LOW:HIGH", "The key and its range, or a list of values: KEY=A,B,C.")],
    until: Annotated[list[str] | None, _option("CONDITION", _CONDITIONS)] = None,
    step: Annotated[str | None, _option("S", "Try only multiples of S.")] = None,
    material_price: Annotated[float | None, _option("PRICE", "Cost: the price of 1 m³ of the varied layer.")] = None,
    energy_price: Annotated[float | None, _option("PRICE", "Cost: the price of 1 kWh of heat.")] = None,
    degree_days: Annotated[float | None, _option("KD", "Cost: the degree-days of one year, in K·d.")] = None,
    lifetime: Annotated[float | None, _option("YEARS", "Cost: the lifetime, in years.")] = None,
    discount_rate: Annotated[float | None, _option("PERCENT", "Cost: the real discount rate, in % a year.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print sizing.json instead of the summary.")] = False,
    out: Annotated[Path | None, _option("DIR", "Write sizing.json, a chart and a report to this folder.")] = None,
    language: Language = None,
) -> None:
    """Find the least value that meets a condition.

    With all five cost options, find instead the thickness with the least cost over its lifetime.
    """
    prices = studies.read_prices(material_price, energy_price, degree_days, lifetime, discount_rate)
    studies.size(studies.read_question(case, vary, until or [], step, prices), as_json, out, language)


def remedies(
    file: CaseFile,
    out: Annotated[Path | None, _option("DIR", "The folder for the outputs. Default: ./CASE-remedies")] = None,
    until: Annotated[list[str] | None, _option("CONDITION", f"{_CONDITIONS} Default: no-flags and checks")] = None,
    liner: Annotated[str | None, _option("MATERIAL", "The material of liners. Default: that of the core")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print remedies.json instead of the tables.")] = False,
    language: Language = None,
) -> None:
    """Find what cures a panel's flags and failed checks.

    Each remedy is sized to the least that passes. Those that work are ranked, and written as case files.
    """
    remedying.run(file, out or Path(f"{file.stem}-remedies"), until or (), liner, as_json, language)


def validate() -> None:
    """Solve the four validation cases of ISO 10211.

    Each figure is compared with the value and the tolerance that the standard gives.
    """
    if not validation.validate():
        raise typer.Exit(1)


COMMANDS = (run, watch, check, new, layers, materials, sweep, size, remedies, validate)
"""The commands, in the order in which `--help` lists them."""
