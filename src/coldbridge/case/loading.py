"""From a case file to a case."""

import os
from pathlib import Path
from typing import Any

from coldbridge.case.schema import Case, locate
from coldbridge.case.table import folded, key_of
from coldbridge.errors import CaseError, Problem
from coldbridge.reading.text import file_error
from coldbridge.reading.toml_file import read_toml

_NAMED_UNDER = {".msh": "[mesh]", ".dxf": "[drawing]", ".epw": "a temperature", ".csv": "a temperature"}


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file. `CaseError` lists every mistake in it, each with its line."""
    path = Path(path)
    if place := _NAMED_UNDER.get(path.suffix.casefold()):
        raise file_error(path, f'this is not a case file; name it in one, as file = "{path.name}" under {place}')
    document = read_toml(path)
    if any(key_of(key) == "case" for key in document.data):
        raise locate(CaseError(Problem("makes this a study; run it with `coldbridge sweep`", "case")), document)
    try:
        case = Case(**anchored(document.data, path.absolute().parent))
    except CaseError as error:
        raise locate(error, document) from None
    case._document = document
    return case


def as_case(given: Case | str | os.PathLike[str]) -> Case:
    if not isinstance(given, Case | str | os.PathLike):
        raise CaseError(f"a {type(given).__name__} is neither a Case nor the path of a case file; write Case(**keys)")
    return given if isinstance(given, Case) else load_case(given)


def in_language(case: Case, language: str | None) -> Case:
    """As `--language` asks. It is still the case of its file, with that file's hash."""
    if language is None:
        return case
    try:
        spoken = case.with_values({"output.language": language})
    except CaseError as error:
        raise CaseError(Problem(error.problems[0].message, "--language")) from None
    spoken._document = case._document
    return spoken


def anchored(node: Any, folder: Path) -> Any:
    """The same keys, with each `file` taken from `folder`, and with either kind of slash."""
    if not isinstance(node, dict):
        return node
    return {
        key: folder / value.replace("\\", "/") if _names_a_file(key, value) else anchored(value, folder)
        for key, value in node.items()
    }


def _names_a_file(key: str, value: Any) -> bool:
    return folded(key).rpartition(".")[2] == "file" and isinstance(value, str)
