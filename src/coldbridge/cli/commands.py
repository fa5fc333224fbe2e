"""The commands' arguments. What they do is loaded when one is called, so that `--help` is quick."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coldbridge.deferred import Deferred

if TYPE_CHECKING:
    from coldbridge.cli import cases, drawings, studies, validation
    from coldbridge.cli import remedies as curing
    from coldbridge.cli import watch as watching
else:
    cases, drawings, studies, validation = (
        Deferred(f"coldbridge.cli.{name}") for name in ("cases", "drawings", "studies", "validation")
    )
    curing, watching = Deferred("coldbridge.cli.remedies"), Deferred("coldbridge.cli.watch")

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.", show_default=False)]
Folder = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="The folder for the outputs; by default CASE-results, here.")
]
Language = Annotated[str | None, typer.Option(metavar="CODE", help="en, de or uk, in place of output.language.")]


class Starter(StrEnum):
    """The files in `case/starters`, and a case that is made from a drawing."""

    PANEL = "panel"
    LAYERS = "layers"
    DETAIL = "detail"
    DETAIL_3D = "detail-3d"
    BLOCK = "block"
    GROUND_FLOOR = "ground-floor"
    DRAWING = "drawing"


class LengthUnit(StrEnum):
    MILLIMETRE = "mm"
    CENTIMETRE = "cm"
    METRE = "m"
    INCH = "in"
    FOOT = "ft"


DrawingUnit = Annotated[LengthUnit | None, typer.Option("--unit", help="In place of the drawing's own unit.")]


def run(
    file: CaseFile,
    out: Folder = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json, not the summary.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 on a flag or a failed check.")] = False,
    save_mesh: Annotated[bool, typer.Option("--save-mesh", help="Write the mesh for Gmsh as well.")] = False,
    language: Language = None,
) -> None:
    """Solve a case, print a summary and write the outputs."""
    if not cases.run(file, out, as_json, save_mesh, language).passed and strict:
        raise typer.Exit(3)


def watch(file: CaseFile, out: Folder = None, language: Language = None) -> None:
    """Run a case whenever it, or a file that it reads, is saved. The open report follows."""
    watching.watch(file, out or Path(f"{file.stem}-results"), language)


def check(file: CaseFile, out: Folder = None, language: Language = None) -> None:
    """Validate a case and draw its geometry, without solving."""
    cases.check(file, out, language)


def new(
    kind: Annotated[
        Starter, typer.Argument(metavar="KIND", case_sensitive=False, help=f"One of: {', '.join(Starter)}.")
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to create.")],
    source: Annotated[Path | None, typer.Option("--from", metavar="DXF", help="The drawing to start from.")] = None,
    unit: DrawingUnit = None,
) -> None:
    """Write a commented starter case."""
    if (kind == Starter.DRAWING) != bool(source) or (unit and not source):
        raise typer.BadParameter("the kind drawing needs --from DXF, and no other kind takes --from or --unit")
    cases.new(file, drawings.starter(source, file, unit).encode() if source else cases.starter(kind))


def layers(
    file: Annotated[Path, typer.Argument(metavar="DXF", help="The drawing.", show_default=False)],
    unit: DrawingUnit = None,
) -> None:
    """List a drawing's layers, with their extents and areas."""
    drawings.layers(file, unit)


def materials() -> None:
    """List the built-in materials and the origin of their values."""
    cases.materials()


def sweep(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case file, or a study file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to; by default NAME-sweep.")
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,C", help="A key and its values. Repeat it for a grid.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Variants solved at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask scheduler at this address.")
    ] = None,
    language: Language = None,
) -> None:
    """Solve variants of a case and compare them.

    Writes sweep.csv, charts and report.html. Run again, it solves only what is missing or changed.
    """
    if not studies.sweep(case, out or Path(f"{case.stem}-sweep"), vary or (), jobs, scheduler, language):
        raise typer.Exit(1)


def size(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="The case file.")],
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=LOW:HIGH", help="The key and its range, or a catalogue: KEY=A,B,C.")
    ],
    until: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONDITION",
            help="'RESULT>=X' (or <=, >, <), checks, checks.N, no-flags, or no-KIND such as no-condensation. "
            "Repeat it for several.",
        ),
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="S", help="Try only multiples of S.")] = None,
    material_price: Annotated[
        float | None, typer.Option(metavar="PRICE", help="Cost optimum: of the varied layer, per m³.")
    ] = None,
    energy_price: Annotated[float | None, typer.Option(metavar="PRICE", help="Cost optimum: of heat, per kWh.")] = None,
    degree_days: Annotated[float | None, typer.Option(metavar="KD", help="Cost optimum: K·d in a year.")] = None,
    lifetime: Annotated[float | None, typer.Option(metavar="YEARS", help="Cost optimum: in years.")] = None,
    discount_rate: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Cost optimum: real, in % a year.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer alone, as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a chart and a report there.")] = None,
    language: Language = None,
) -> None:
    """Find the least value that meets a condition.

    With the five cost options, find the thickness with the least cost over its life.
    """
    prices = studies.read_prices(material_price, energy_price, degree_days, lifetime, discount_rate)
    studies.size(studies.read_question(case, vary, until or (), step, prices), as_json, out, language)


def remedies(
    file: CaseFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to; by default NAME-remedies.")
    ] = None,
    until: Annotated[
        list[str] | None,
        typer.Option(metavar="CONDITION", help="As for size; by default no flag, and every check passed."),
    ] = None,
    liner: Annotated[str | None, typer.Option(metavar="MATERIAL", help="Of a liner; by default the core's.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print remedies.json, not the tables.")] = False,
    language: Language = None,
) -> None:
    """Find what cures a panel's flags and failed checks.

    Sizes each remedy to the least that passes, ranks them, and writes each as a case file.
    """
    curing.remedies(file, out or Path(f"{file.stem}-remedies"), until or (), liner, as_json, language)


def validate() -> None:
    """Solve the four validation cases of ISO 10211, and compare with the standard."""
    if not validation.validate():
        raise typer.Exit(1)
