"""Dotted keys: reading a value by its path, and setting one."""

from collections.abc import Iterator, Mapping
from typing import Any

from coldbridge.case.table import Table, find_name
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.frozen import plain


def walk(node: Any, key: str = "") -> Iterator[tuple[str, Table]]:
    """Every table of a case, with its dotted key."""
    if isinstance(node, Table):
        yield key, node
        node = dict(node)
    if isinstance(node, tuple) and node and isinstance(node[0], float):
        return  # a year of hours holds no table
    if isinstance(node, Mapping | tuple):
        for name, child in node.items() if isinstance(node, Mapping) else enumerate(node):
            if isinstance(child, Table | Mapping | tuple):
                yield from walk(child, f"{key}.{name}" if key else str(name))


def _step(node: Any, key: str) -> tuple[Any, str]:
    """The entry of `node` that `key` starts with, and the rest of the key. Names may hold dots themselves."""
    head, _, rest = key.partition(".")
    if isinstance(node, list):
        if not (head.removeprefix("-").isdecimal() and -len(node) <= int(head) < len(node)):
            raise KeyError(f'"{head}" is not an index of a list of {len(node)}; the first is 0')
        return int(head), rest
    if not isinstance(node, Mapping):
        raise KeyError(f'there is no "{head}" within the value {node}')
    parts = key.split(".")
    for count in range(len(parts), 0, -1):
        name = ".".join(parts[:count])
        if (found := name if name in node else find_name(name, node)) is not None:
            return found, ".".join(parts[count:])
    return head, rest


def value_at(tree: Any, key: str) -> Any:
    """The value at a dotted key. KeyError says where the path breaks off."""
    while key:
        name, key = _step(tree, key)
        if isinstance(tree, Mapping) and name not in tree:
            raise KeyError(f'there is no "{name}"; {suggestion(name, tree)}')
        tree = tree[name]
    return tree


def changed(case: Table, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The case's keys with the changes made, in order."""
    tree: dict[str, Any] = plain(case)
    for key, value in changes.items():
        try:
            node: Any = tree
            name, rest = _step(node, key)
            while rest:
                empty: Any = [] if rest.partition(".")[0].isdecimal() else {}
                node = node.setdefault(name, empty) if isinstance(node, dict) else node[name]
                name, rest = _step(node, rest)
        except KeyError as error:
            raise CaseError(Problem(error.args[0], key)) from None
        if value is not None:
            node[name] = plain(value)
        elif isinstance(node, list) or name in node:
            del node[name]
    return tree
