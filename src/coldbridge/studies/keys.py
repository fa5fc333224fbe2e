"""The keys that a study varies: their values as typed, their units, and slips in their spelling."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, get_args

from coldbridge.case.changes import changed, value_at, walk
from coldbridge.case.library import library
from coldbridge.case.schema import Case
from coldbridge.case.table import find_name, folded
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.frozen import plain
from coldbridge.reading.units import Unit
from coldbridge.solved import Results

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)


def split_option(option: str, form: str) -> tuple[str, str]:
    """The key and the rest of a `--vary`."""
    key, _, rest = (part.strip() for part in option.partition("="))
    if not (key and rest):
        raise CaseError(Problem(f'"{option}" must be {form}', "--vary"))
    return key, rest


def read_values(written: str) -> list[Any]:
    """Values between commas, or between semicolons if there is one, which leaves the comma for decimals."""
    with suppress(ValueError):
        values: list[Any] = tomllib.loads(f"values = [{written}]")["values"]
        if not re.search(r"\d\d:\d\d|\d{4}-\d\d|#|\b(nan|inf)\b", written):  # TOML's own words are names here.
            return values
    parts = [part.strip() for part in written.split(";" if ";" in written else ",")]
    return [_value(part) for part in parts if part]


def _value(word: str) -> Any:
    if not _NUMBER.fullmatch(word):
        return {"true": True, "false": False}.get(word.casefold(), word)
    return whole(float(word))


def whole(number: float) -> float:
    """An int where that is the same number: counts take nothing else, and 150 reads better than 150.0."""
    return int(number) if abs(number) < 1e15 and number == int(number) else number


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def found_at(tree: Any, key: str) -> Any:
    """The value at a dotted key of results, or of any tree; None if there is none."""
    try:
        return tree[key] if isinstance(tree, Results) else value_at(tree, key)
    except KeyError:
        return None


def variant_of(case: Case, changes: Mapping[str, Any]) -> Case:
    """As `with_values`, but with no lines in its messages: the values do not come from the case's file."""
    return Case(**changed(case, changes))


def unit_of(case: Case, key: str) -> Unit | None:
    """The default unit of the quantity at a key."""
    key = folded(key)
    tables = [(path, table) for path, table in walk(case) if not path or key.startswith(f"{folded(path)}.")]
    path, table = max(tables, key=lambda pair: len(pair[0]))
    name = key[len(folded(path)) :].lstrip(".").partition(".")[0].replace("-", "_")
    field = type(table).model_fields.get(name)
    return next(_units([field.annotation, *field.metadata]), None) if field else None


def _units(parts: Any) -> Iterator[Unit]:
    for part in parts:
        if isinstance(part, Unit):
            yield part
        else:
            yield from _units(get_args(part))


def mistyped_keys(case: Case, changes: Mapping[str, Any], names: Any = ()) -> list[Problem]:
    """The changes that no value could mend. `names` holds the study's other values, which may name a material."""
    try:
        tree = changed(case, changes)
    except CaseError as error:
        return list(error.problems)
    problems = []
    known = [*case.materials, *library()]
    for key in changes:
        section, _, rest = folded(key).partition(".")
        # A slip here would define a material that nothing uses, and every variant would come out the same.
        name = rest.partition(".")[0]
        if section != "materials" or not name or any(rest.startswith(f"{folded(material)}.") for material in known):
            continue
        if not find_name(name, [*known, *_words([tree, plain(names)])]):
            problems.append(Problem(f'"{name}" is not a material of the case; {suggestion(name, known)}', key))
    try:
        Case(**tree)
    except CaseError as error:
        problems += [problem for problem in error.problems if problem.message.startswith("is not a known key")]
    return problems


def _words(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _words(child)
