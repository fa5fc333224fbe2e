"""From a case file to a case."""

import os
from pathlib import Path
from typing import Any

from coldbridge.case.schema import Case, locate
from coldbridge.case.table import folded, key_of
from coldbridge.case.text import file_error
from coldbridge.case.toml_file import read_toml
from coldbridge.errors import CaseError, Problem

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
