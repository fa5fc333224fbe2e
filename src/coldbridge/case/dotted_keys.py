"""Access to nested tables by dotted keys, such as `panel.reinforcement.0.thickness`."""

from collections.abc import Iterator, Mapping
from typing import Any

from coldbridge.case.table import Table, find_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.frozen import to_plain_data


def walk_tables(node: Any, key: str = "") -> Iterator[tuple[str, Table]]:
    """Yield every table of a case, with its dotted key."""
    if isinstance(node, Table):
        yield key, node
        node = dict(node)
    if isinstance(node, tuple) and node and isinstance(node[0], float):
        return  # a series of numbers can be long, and holds no table
    if isinstance(node, Mapping | tuple):
        for name, child in node.items() if isinstance(node, Mapping) else enumerate(node):
            if isinstance(child, Table | Mapping | tuple):
                yield from walk_tables(child, f"{key}.{name}" if key else str(name))


def walk_values(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value in nested dictionaries, with its dotted key. A list counts as one value."""
    for name, value in tree.items():
        yield from walk_values(value, f"{prefix}{name}.") if isinstance(value, Mapping) else [(prefix + name, value)]


def _split_key(node: Any, key: str) -> tuple[Any, str]:
    """Split a dotted key into the name or index of an entry of `node`, and the rest.

    A name may itself contain dots, so the longest name that exists wins.
    """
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
        spelling = name if name in node else find_name(name, node)
        if spelling is not None:
            return spelling, ".".join(parts[count:])
    return head, rest


def value_at(tree: Any, key: str) -> Any:
    """Return the value at a dotted key. A KeyError says which part of the key does not exist."""
    while key:
        name, key = _split_key(tree, key)
        if isinstance(tree, Mapping) and name not in tree:
            raise KeyError(f'there is no "{name}"; {suggest_name(name, tree)}')
        tree = tree[name]
    return tree


def apply_changes(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Apply changes in their order to a copy of the nested dictionaries of a case. None removes a key."""
    tree: dict[str, Any] = to_plain_data(keys)
    for key, value in changes.items():
        try:
            node: Any = tree
            name, rest = _split_key(node, key)
            while rest:
                empty: Any = [] if rest.partition(".")[0].isdecimal() else {}
                node = node.setdefault(name, empty) if isinstance(node, dict) else node[name]
                name, rest = _split_key(node, rest)
        except KeyError as error:
            raise CaseError(Problem(error.args[0], key)) from None
        if value is not None:
            node[name] = to_plain_data(value)
        elif isinstance(node, list) or name in node:
            del node[name]
    return tree
