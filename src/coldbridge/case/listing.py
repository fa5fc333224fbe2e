"""The input of a case as lines of text, for a report or a notebook."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import PurePath
from typing import Any

from coldbridge.i18n import translate

_MOST_LINES = 80
"""A listing ends after this many lines, which fill about two pages."""
_MOST_ITEMS = 20
"""A list ends after this many items, so that a long table of values does not fill the page."""


def listing(keys: Mapping[str, Any]) -> list[tuple[str, str]]:
    """List the dotted key and the values of each table of a case."""
    tree = {key: value for key, value in keys.items() if key not in ("title", "format", "heading")}
    lines = list(islice(_table_lines(tree, ""), _MOST_LINES + 1))
    return lines if len(lines) <= _MOST_LINES else [*lines[:-1], ("…", translate("the case file has the rest"))]


def describe_changes(changes: Mapping[str, Any]) -> str:
    """Write changes to a case as "key = value; key = value"."""
    return "; ".join(_assignments(changes)) or translate("the case as it stands")


def describe_values(values: Iterable[Any]) -> str:
    """Write the values of a key, separated by commas."""
    return _format_value(list(values))[1:-1]


def _table_lines(node: Any, key: str) -> Iterator[tuple[str, str]]:
    entries = node if isinstance(node, dict) else dict(enumerate(node))
    tables = {name: value for name, value in entries.items() if _holds_tables(value)}
    if values := {name: value for name, value in entries.items() if name not in tables}:
        yield key, ", ".join(_assignments(values))
    for name, table in tables.items():
        yield from _table_lines(table, f"{key}.{name}".lstrip("."))


def _holds_tables(node: Any) -> bool:
    return isinstance(node, dict) or (isinstance(node, list) and any(isinstance(entry, dict) for entry in node))


def _assignments(values: Mapping[Any, Any]) -> list[str]:
    return [f"{name} = {_format_value(value)}" for name, value in values.items()]


def _format_value(node: Any) -> str:
    """Write a value much as TOML does, in any language. A path is shown without its folder."""
    if isinstance(node, dict):
        return "{" + ", ".join(_assignments(node)) + "}"
    if isinstance(node, list):
        return "[" + ", ".join(map(_format_value, node[:_MOST_ITEMS])) + (", …]" if len(node) > _MOST_ITEMS else "]")
    if isinstance(node, PurePath):
        return node.name
    return f"{node:.10g}" if isinstance(node, float) else str(node)
