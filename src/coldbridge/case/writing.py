"""Write a changed case as a file that keeps the comments, the layout and the expressions of the original."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from coldbridge.case.loading import resolve_paths
from coldbridge.case.schema import Case
from coldbridge.case.table import find_name, normalise_key
from coldbridge.errors import CaseError


def case_text(case: Case, folder: Path) -> str:
    """Write a case as TOML, for a file in `folder`.

    If the case began as a file, only the values that differ are edited in its text. The result is read back, and
    if it is not the same case, the case is written afresh below the comments of the original.
    """
    tree = _for_toml(case._as_written(), folder)
    if (document := case._document) is None:
        return tomli_w.dumps(tree)
    import tomlkit  # noqa: PLC0415 (tomlkit)

    with suppress(tomlkit.exceptions.TOMLKitError, CaseError, ValueError, LookupError):
        original = _read(document.text, document.path.absolute().parent, folder)
        edited = tomlkit.parse(document.text)
        _edit(edited, original, tree)
        if _read(text := edited.as_string(), folder, folder) == tree:
            return text
    comments = [line.strip() for line in document.text.splitlines() if line.lstrip().startswith("#")]
    return "\n".join([*comments, tomli_w.dumps(tree)])


def _read(text: str, origin: Path, folder: Path) -> Any:
    """Read the text of a file in the folder `origin`, and return its keys as they would be written in `folder`."""
    return _for_toml(Case(**resolve_paths(tomllib.loads(text), origin))._as_written(), folder)


def _edit(node: Any, old: Any, new: Any) -> None:
    """Change the entries of a table or a list of the text, wherever its new values differ from the old ones."""
    names = {**old, **new} if isinstance(new, dict) else range(len(new))
    for name in names:
        spelling = _spelling(node, name) if isinstance(name, str) else name
        if isinstance(new, dict) and name not in new:
            del node[spelling]
        elif isinstance(new, dict) and name not in old:
            node[spelling] = _inline(new[name])
        elif _have_one_form(old[name], new[name]):
            _edit(node[spelling], old[name], new[name])
        elif old[name] != new[name] or (name == "file" and isinstance(new[name], str)):
            node[spelling] = _inline(new[name])


def _spelling(table: Mapping[str, Any], name: str) -> str:
    """Return a key or a name as the text spells it."""
    return find_name(name, table) or next((key for key in table if normalise_key(key) == name), name)


def _have_one_form(old: Any, new: Any) -> bool:
    are_lists = isinstance(old, list) and isinstance(new, list) and len(old) == len(new)
    return are_lists or (isinstance(old, dict) and isinstance(new, dict))


def _inline(value: Any) -> Any:
    """Make a table that stands on one line, since that is valid at any place in a file."""
    import tomlkit  # noqa: PLC0415 (tomlkit)

    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({name: _inline(child) for name, child in value.items()})
    return table


def _for_toml(node: Any, folder: Path) -> Any:
    """Drop None, which TOML lacks, write whole numbers without a point, and make paths relative to `folder`."""
    if isinstance(node, dict):
        return {name: _for_toml(value, folder) for name, value in node.items() if value is not None}
    if isinstance(node, list):
        return [_for_toml(value, folder) for value in node]
    if isinstance(node, Path):
        is_same_drive = node.resolve().drive == folder.resolve().drive
        return Path(os.path.relpath(node.resolve(), folder.resolve()) if is_same_drive else node.resolve()).as_posix()
    return int(node) if isinstance(node, float) and node.is_integer() else node
