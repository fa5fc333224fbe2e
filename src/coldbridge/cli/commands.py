"""The commands for one case. Each imports what it needs when it is called, so that `--help` is quick."""

import sys
import tempfile
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from coldbridge.cli.display import console, literal, progress_display, warn
from coldbridge.cli.encoding import ascii_json
from coldbridge.errors import CaseError, OutputError, Problem

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.", show_default=False)]
Folder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder for the outputs; by default CASE-results, here."),
]


class Starter(StrEnum):
    """The files in `case/starters`."""

    PANEL = "panel"
    LAYERS = "layers"
    DETAIL = "detail"
    DETAIL_3D = "detail-3d"
    BLOCK = "block"


def run(
    file: CaseFile,
    out: Folder = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json, not the summary.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 on a flag or a failed check.")] = False,
    save_mesh: Annotated[bool, typer.Option("--save-mesh", help="Write the mesh for Gmsh as well.")] = False,
) -> None:
    """Solve a case, print a summary and write the outputs."""
    from coldbridge.case.loading import load_case

    case, folder = load_case(file), _usable_folder(out, file)
    with progress_display() as progress:
        from coldbridge import analysis

        results = analysis.run(case, progress=progress)
        for warning in results.figures["warnings"]:
            warn(warning)
        progress("Writing the outputs", None)
        written = results.write(folder, save_mesh=save_mesh)
    if as_json:
        from coldbridge.output.json_file import json_text

        sys.stdout.write(ascii_json(json_text(results.figures)).rstrip("\n") + "\n")
    else:
        from coldbridge.cli.tables import print_summary
        from coldbridge.output.summary import summarise

        # Only after the outputs are written, so that a pipe that closes early costs none of them.
        print_summary(summarise(results.figures))
        console.print()
        _list_written(folder, written)
    if strict and not results.passed:
        raise typer.Exit(3)


def check(file: CaseFile, out: Folder = None) -> None:
    """Validate a case and draw its geometry, without solving."""
    from coldbridge.case.loading import load_case

    case, folder = load_case(file), _usable_folder(out, file)
    with progress_display() as progress:
        from coldbridge import analysis
        from coldbridge.output.files import write_preview

        progress("Checking the geometry", None)
        preview = analysis.preview(case)
        for warning in preview.warnings:
            warn(warning)
        written = write_preview(preview, folder)
    console.print(literal(f"{file} is valid{', but see the warnings' if preview.warnings else ''}."))
    _list_written(folder, written)


def new(
    kind: Annotated[
        Starter, typer.Argument(metavar="KIND", case_sensitive=False, help=f"One of: {', '.join(Starter)}.")
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to create.")],
) -> None:
    """Write a commented starter case."""
    starter = files("coldbridge.case").joinpath("starters", f"{kind}.toml").read_bytes()
    if file.exists() or file.is_symlink():
        raise CaseError(Problem("exists already, and is left as it is; choose another name", file=str(file)))
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as created:
            created.write(starter)
    except OSError as error:
        raise OutputError(f"cannot write {file}: {error.strerror}") from error
    quoted = f'"{file}"' if " " in str(file) else file
    console.print(literal(f"Wrote {file}. Edit it, then run: coldbridge run {quoted}"))


def materials() -> None:
    """List the built-in materials and the origin of their values."""
    from coldbridge.case.library import library
    from coldbridge.cli.tables import print_table
    from coldbridge.output.summary.parts import Table

    rows = [
        (name, f"{each.conductivity:g}", f"{each.density:g}", f"{each.specific_heat:g}", each.origin, each.description)
        for name, each in library().items()
    ]
    rows.append(("air", "by size", "–", "–", "ISO 6946", "Unventilated air cavity or layer"))
    heads = ("Name", "λ, W/(m·K)", "ρ, kg/m³", "c, J/(kg·K)", "Origin", "Description")
    print_table(Table(heads, rows, numeric=(1, 2, 3)), indent=0)
    console.print("\nA typical value has not been checked against a standard or a data sheet.")
    console.print("A case's own [materials] entry replaces the one of the same name here.")


def _usable_folder(out: Path | None, file: Path) -> Path:
    """Fail now rather than after the solve, but create nothing yet."""
    folder = out or Path(f"{file.stem}-results")
    try:
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise OutputError(f"cannot write {folder}: {nearest} is a file; choose a folder with --out")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OutputError(f"cannot write {folder}: {error.strerror}; choose a folder with --out") from error
    return folder


def _list_written(folder: Path, written: list[Path]) -> None:
    # The frames of a transient lie in a folder of their own, and are too many to name.
    names = sorted(path.name for path in written if path.parent.resolve() == folder.resolve())
    console.print(literal(f"Wrote to {folder}: {', '.join(names)}"))
