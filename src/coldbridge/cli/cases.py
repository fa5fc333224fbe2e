"""The commands for a single case: `run`, `check`, `new` and `materials`."""

import sys
import uuid
from importlib import resources
from pathlib import Path

from coldbridge import analysis
from coldbridge.case.library import library
from coldbridge.case.loading import load_case, with_language
from coldbridge.case.schema import Case
from coldbridge.cli import display, tables
from coldbridge.errors import CaseError, OutputError, Problem
from coldbridge.i18n import format_number, translate, use_language
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Table, add_unit
from coldbridge.solved import Results

_PROPERTIES = {"conductivity": ("λ", "W/(m·K)"), "density": ("ρ", "kg/m³"), "specific_heat": ("c", "J/(kg·K)")}
"""The symbol and the unit of each property that `materials` lists."""


def run(file: Path, folder: Path, as_json: bool, save_mesh: bool, language: str | None) -> Results:
    """Solve a case, print its summary and write its outputs.

    A program that reads the JSON may open the files next, so the JSON is printed only once they are in place.
    """
    case = prepare(file, folder, language)
    with display.progress_bar() as progress:
        results = analysis.run(case, progress=progress)
    try:
        display.print_warnings(results.warnings, case.output.language)
        if not as_json:
            with use_language(case.output.language):
                tables.print_summary(summarise(results))
            display.console.print()
            sys.stdout.flush()
    except (Exception, SystemExit):  # A pipe that closes early, on which rich exits, must lose no file.
        _write(results, folder, save_mesh)
        raise
    written = _write(results, folder, save_mesh)
    if as_json:
        tables.print_json(results.figures)
    else:
        list_written(folder, written, case.output.language)
    return results


def _write(results: Results, folder: Path, save_mesh: bool) -> list[Path]:
    """Write the outputs on two cores. No progress bar shows, since its thread would forbid the fork."""
    from coldbridge.output.files import write_outputs  # noqa: PLC0415 (filelock)

    return write_outputs(results._require_outcome("run"), folder, save_mesh, may_fork=True)


def check(file: Path, folder: Path, language: str | None) -> None:
    """Report a case's mistakes and warnings, and draw its geometry."""
    case = prepare(file, folder, language)
    with display.progress_bar() as progress:
        progress("Checking the geometry", None)
        preview = analysis.preview(case)
        display.print_warnings(preview.warnings, case.output.language)
        from coldbridge.output.files import write_preview  # noqa: PLC0415 (matplotlib)

        written = write_preview(preview, folder)
    display.print_line(f"{file} is valid{', but see the warnings' if preview.warnings else ''}.")
    list_written(folder, written, case.output.language)


def starter(kind: str) -> bytes:
    """Read one of the starter cases that come with the package."""
    return resources.files("coldbridge.case").joinpath("starters", f"{kind}.toml").read_bytes()


def new(file: Path, content: bytes) -> None:
    """Write a new case file, but never over an existing one."""
    if file.exists() or file.is_symlink():
        raise CaseError(Problem("exists already, and is left as it is; choose another name", file=str(file)))
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as created:
            created.write(content)
    except OSError as error:
        raise OutputError(f"cannot write {file}: {error.strerror}") from error
    quoted = f'"{file}"' if " " in str(file) else file
    display.print_line(f"Wrote {file}. Edit it, then run: coldbridge run {quoted}")


def materials() -> None:
    """Print a table of the library's materials."""
    heads = [add_unit(symbol, unit) for symbol, unit in _PROPERTIES.values()]
    rows = []
    for name, material in library().items():
        values = [format_number(getattr(material, key), f"g {unit}") for key, (_, unit) in _PROPERTIES.items()]
        rows.append((name, *values, material.origin, material.description))
    rows.append(("air", "by size", "–", "–", "ISO 6946", "Unventilated air cavity or layer"))
    tables.print_table(Table(("Name", *heads, "Origin", "Description"), rows, numeric=(1, 2, 3)), indent=0)
    display.console.print("\nA typical value has not been checked against a standard or a data sheet.")
    display.print_line(
        "A case may reuse a name. With a conductivity it replaces the entry, and without one it adds to it."
    )


def prepare(file: Path, folder: Path, language: str | None) -> Case:
    """Load a case in the language that was asked for, and check that its outputs can be written."""
    case = with_language(load_case(file), language)
    check_writable(folder)
    return case


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, now and not after the solve. Create nothing yet."""
    try:
        nearest = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
        if not nearest.is_dir():
            raise OutputError(f"cannot write {folder}: {nearest} is a file; choose a folder with --out")
        # `tempfile` will not do: on Windows it takes "access denied" for a name in use, and retries almost for ever.
        probe = nearest / f".coldbridge-{uuid.uuid4().hex}"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise OutputError(f"cannot write {folder}: {error.strerror}; choose a folder with --out") from error


def list_written(folder: Path, written: list[Path], language: str) -> None:
    """Name the files in the folder itself. The frames of a transient lie in a subfolder, and are too many to name."""
    names = sorted(path.name for path in written if path.parent.resolve() == folder.resolve())
    with use_language(language):
        display.print_line(translate("Wrote to {folder}: {files}", folder=str(folder), files=", ".join(names)))
