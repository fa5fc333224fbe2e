"""A case's input as lines of text, for a report or a notebook."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import PurePath
from typing import Any

from coldbridge.case.table import Table
from coldbridge.frozen import plain
from coldbridge.i18n import translate

_MOST_LINES, _MOST_ITEMS = 80, 20


def listing(case: Table) -> list[tuple[str, str]]:
    """A dotted key and its values for each table of the case."""
    tree = {key: value for key, value in plain(case).items() if key not in ("title", "format", "heading")}
    lines = list(islice(_lines(tree, ""), _MOST_LINES + 1))
    return lines if len(lines) <= _MOST_LINES else [*lines[:-1], ("…", translate("the case file has the rest"))]


def changes_in_words(changes: Mapping[str, Any]) -> str:
    return "; ".join(f"{key} = {_text(value)}" for key, value in changes.items()) or translate("the case as it stands")


def values_in_words(values: Iterable[Any]) -> str:
    return _text(list(values))[1:-1]


def _lines(node: Any, key: str) -> Iterator[tuple[str, str]]:
    entries = node if isinstance(node, dict) else dict(enumerate(node))
    tables = {name: value for name, value in entries.items() if _has_tables(value)}
    if own := {name: value for name, value in entries.items() if name not in tables}:
        yield key, _text(own)[1:-1]
    for name, table in tables.items():
        yield from _lines(table, f"{key}.{name}".lstrip("."))


def _has_tables(node: Any) -> bool:
    return isinstance(node, dict) or (isinstance(node, list) and any(isinstance(entry, dict) for entry in node))


def _text(node: Any) -> str:
    if isinstance(node, dict):
        return "{" + ", ".join(f"{name} = {_text(value)}" for name, value in node.items()) + "}"
    if isinstance(node, list):
        return "[" + ", ".join(map(_text, node[:_MOST_ITEMS])) + (", …]" if len(node) > _MOST_ITEMS else "]")
    if isinstance(node, PurePath):
        return node.name
    return f"{node:.10g}" if isinstance(node, float) else str(node)
