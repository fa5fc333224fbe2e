"""Loading of case files."""

import os
from pathlib import Path
from typing import Any

from coldbridge.case.schema import Case, locate
from coldbridge.case.table import normalise_key, normalise_name
from coldbridge.errors import CaseError, Problem
from coldbridge.reading.text import file_error
from coldbridge.reading.toml_file import read_toml

_DATA_FILES = {".msh": "[mesh]", ".dxf": "[drawing]", ".epw": "a temperature", ".csv": "a temperature"}
"""The files that users mistake for a case, with the place in a case that names each."""


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file. `CaseError` lists every mistake in it, each with its line."""
    path = Path(path)
    if place := _DATA_FILES.get(path.suffix.casefold()):
        raise file_error(path, f'this is not a case file; name it in one, as file = "{path.name}" under {place}')
    document = read_toml(path)
    if any(normalise_key(key) == "case" for key in document.data):
        raise locate(CaseError(Problem("makes this a study; run it with `coldbridge sweep`", "case")), document)
    try:
        case = Case(**resolve_paths(document.data, path.absolute().parent))
    except CaseError as error:
        raise locate(error, document) from None
    case._document = document
    return case


def as_case(source: Case | str | os.PathLike[str]) -> Case:
    """Return a case as it is, or load it from a path."""
    if not isinstance(source, Case | str | os.PathLike):
        raise CaseError(f"a {type(source).__name__} is neither a Case nor the path of a case file; write Case(**keys)")
    return source if isinstance(source, Case) else load_case(source)


def with_language(case: Case, language: str | None) -> Case:
    """Apply the option `--language`. The copy keeps the hash of the case file, since no figure changes."""
    if language is None:
        return case
    try:
        copy = case.with_values({"output.language": language})
    except CaseError as error:
        raise CaseError(Problem(error.problems[0].message, "--language")) from None
    copy._document = case._document
    return copy


def resolve_paths(node: Any, folder: Path) -> Any:
    """Copy nested tables, and resolve each `file` in them against `folder`. A path may use either kind of slash."""
    if not isinstance(node, dict):
        return node
    return {
        key: folder / value.replace("\\", "/") if _is_file_key(key, value) else resolve_paths(value, folder)
        for key, value in node.items()
    }


def _is_file_key(key: str, value: Any) -> bool:
    return normalise_name(key).rpartition(".")[2] == "file" and isinstance(value, str)
