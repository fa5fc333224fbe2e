"""What the commands for one case do."""

import uuid
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from coldbridge import analysis
from coldbridge.case.library import library
from coldbridge.case.loading import in_language, load_case
from coldbridge.cli.display import console, literal, progress_display, warn_all
from coldbridge.cli.tables import print_json, print_summary, print_table
from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError, OutputError, Problem
from coldbridge.i18n import use_language
from coldbridge.output.summary import summarise
from coldbridge.output.summary.parts import Table
from coldbridge.solved import Results

if TYPE_CHECKING:
    from coldbridge.output import files
else:
    files = Deferred("coldbridge.output.files")  # a mistake in the case is told before matplotlib is loaded


def run(file: Path, out: Path | None, as_json: bool, save_mesh: bool, language: str | None) -> Results:
    case, folder = in_language(load_case(file), language), usable_folder(out or Path(f"{file.stem}-results"))
    with progress_display() as progress:
        results = analysis.run(case, progress=progress)
        warn_all(results.warnings, case.output.language)
        progress("Writing the outputs", None)
        written = results.write(folder, save_mesh=save_mesh)
    if as_json:
        print_json(results)
        return results
    # Only after the outputs are written, so that a pipe that closes early costs none of them.
    with use_language(case.output.language):
        print_summary(summarise(results))
    console.print()
    list_written(folder, written)
    return results


def check(file: Path, out: Path | None, language: str | None) -> None:
    case, folder = in_language(load_case(file), language), usable_folder(out or Path(f"{file.stem}-results"))
    with progress_display() as progress:
        progress("Checking the geometry", None)
        preview = analysis.preview(case)
        warn_all(preview.warnings, case.output.language)
        written = files.write_preview(preview, folder)
    console.print(literal(f"{file} is valid{', but see the warnings' if preview.warnings else ''}."))
    list_written(folder, written)


def starter(kind: str) -> bytes:
    return resources.files("coldbridge.case").joinpath("starters", f"{kind}.toml").read_bytes()


def new(file: Path, text: bytes) -> None:
    if file.exists() or file.is_symlink():
        raise CaseError(Problem("exists already, and is left as it is; choose another name", file=str(file)))
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as created:
            created.write(text)
    except OSError as error:
        raise OutputError(f"cannot write {file}: {error.strerror}") from error
    quoted = f'"{file}"' if " " in str(file) else file
    console.print(literal(f"Wrote {file}. Edit it, then run: coldbridge run {quoted}"))


def materials() -> None:
    rows = [
        (
            name,
            f"{entry.conductivity:g}",
            f"{entry.density:g}",
            f"{entry.specific_heat:g}",
            entry.origin,
            entry.description,
        )
        for name, entry in library().items()
    ]
    rows.append(("air", "by size", "–", "–", "ISO 6946", "Unventilated air cavity or layer"))
    heads = ("Name", "λ, W/(m·K)", "ρ, kg/m³", "c, J/(kg·K)", "Origin", "Description")
    print_table(Table(heads, rows, numeric=(1, 2, 3)), indent=0)
    console.print("\nA typical value has not been checked against a standard or a data sheet.")
    console.print(
        "A case's own entry of the same name replaces one of these if it has a conductivity, and else adds to it."
    )


def usable_folder(folder: Path) -> Path:
    """Fail now rather than after the solve, but create nothing yet."""
    try:
        nearest = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
        if not nearest.is_dir():
            raise OutputError(f"cannot write {folder}: {nearest} is a file; choose a folder with --out")
        # One try: on Windows, tempfile takes "access denied" for a name in use, and tries again almost for ever.
        (probe := nearest / f".coldbridge-{uuid.uuid4().hex}").touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise OutputError(f"cannot write {folder}: {error.strerror}; choose a folder with --out") from error
    return folder


def list_written(folder: Path, written: list[Path]) -> None:
    # The frames of a transient lie in a folder of their own, and are too many to name.
    names = sorted(path.name for path in written if path.parent.resolve() == folder.resolve())
    console.print(literal(f"Wrote to {folder}: {', '.join(names)}"))
