"""The dotted keys that a study varies: their values as the user types them, their units, and typing mistakes."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, get_args

from coldbridge.case.dotted_keys import apply_changes, value_at, walk_tables
from coldbridge.case.library import library
from coldbridge.case.parameters import parameter_at
from coldbridge.case.schema import Case
from coldbridge.case.table import find_name, normalise_name
from coldbridge.errors import CaseError, Problem, UnknownKey, suggest_name
from coldbridge.frozen import to_plain_data
from coldbridge.reading.expressions import NAME, is_expression
from coldbridge.reading.units import Unit
from coldbridge.solved import Results

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_SPECIAL_IN_TOML = re.compile(r"\d\d:\d\d|\d{4}-\d\d|#|\b(nan|inf)\b")
"""TOML would read these as a time, a date, a comment or a special number. On the command line they are names."""
_LARGEST_WHOLE = 1e15
"""Below this a float holds every integer exactly, since 2⁵³ is about 9e15."""


def split_option(option: str, form: str) -> tuple[str, str]:
    """Split a `--vary` into its key and the text of its values. `form` shows the right form in an error."""
    key, _, values = (part.strip() for part in option.partition("="))
    if not (key and values):
        raise CaseError(Problem(f'"{option}" must be {form}', "--vary"))
    return key, values


def read_values(text: str) -> list[Any]:
    """Read values separated by commas. If there is a semicolon, that separates them and a comma is a decimal sign."""
    if not _SPECIAL_IN_TOML.search(text):
        with suppress(ValueError):
            return list(tomllib.loads(f"values = [{text}]")["values"])
    parts = [part.strip() for part in text.split(";" if ";" in text else ",")]
    return [_read_value(part) for part in parts if part]


def _read_value(text: str) -> Any:
    if _NUMBER.fullmatch(text):
        return int_if_whole(float(text))
    return {"true": True, "false": False}.get(text.casefold(), text)


def int_if_whole(number: float) -> float:
    """Return a whole number as an int: a count accepts nothing else, and 150 reads better than 150.0."""
    return int(number) if abs(number) < _LARGEST_WHOLE and number == int(number) else number


def drop_round_off(number: float) -> float:
    """Round to 12 significant digits, so that 1571 × 0.1 is 157.1. Adding zero removes the sign of −0."""
    return float(f"{number:.12g}") + 0.0


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def look_up(tree: Any, key: str) -> Any:
    """Return the value at a dotted key of results or of nested dictionaries, or None if there is none."""
    with suppress(KeyError):
        return tree[key] if isinstance(tree, Results) else value_at(tree, key)


def build_variant(case: Case, changes: Mapping[str, Any]) -> Case:
    """Change a case as `with_values` does, but name no line in any message: the values are not from its file."""
    return Case(**apply_changes(case._as_written(), changes))


def default_unit(case: Case, key: str) -> Unit | None:
    """Return the unit of a bare number at a key, from the schema of the innermost table that holds the key."""
    if parameter := parameter_at(key):
        return case._formulas.units.get(parameter, Unit(""))
    key = normalise_name(key)
    tables = {normalise_name(path): table for path, table in walk_tables(case)}
    path = max((path for path in tables if not path or key.startswith(f"{path}.")), key=len)
    name = key.removeprefix(path).lstrip(".").partition(".")[0].replace("-", "_")
    field = type(tables[path]).model_fields.get(name)
    return next(_find_units([field.annotation, *field.metadata]), None) if field else None


def is_count(case: Case, key: str) -> bool:
    """Tell whether a key takes only whole numbers."""
    return parameter_at(key) in case._formulas.counts or isinstance(look_up(to_plain_data(case), key), int)


def _find_units(annotations: Iterable[Any]) -> Iterator[Unit]:
    for annotation in annotations:
        yield from [annotation] if isinstance(annotation, Unit) else _find_units(get_args(annotation))


def find_mistyped_keys(case: Case, changes: Mapping[str, Any], other_values: Any = ()) -> list[Problem]:
    """Find the changes whose key is wrong, whatever the value. The study's `other_values` may name materials."""
    try:
        tree = apply_changes(case._as_written(), changes)
    except CaseError as error:
        return list(error.problems)
    problems = []
    materials = [*case.materials, *library()]
    for key in changes:
        section, _, rest = normalise_name(key).partition(".")
        name = rest.partition(".")[0]
        # A material's name may hold a dot, so the whole rest of the key is compared.
        is_known = any(rest.startswith(f"{normalise_name(known)}.") for known in materials)
        if section != "materials" or not name or is_known:
            continue
        # A mistyped name would define a material that nothing uses, and every variant would come out the same.
        if not find_name(name, [*materials, *find_leaves([tree, to_plain_data(other_values)], str)]):
            problems.append(Problem(f'"{name}" is not a material of the case; {suggest_name(name, materials)}', key))
    try:
        Case(**tree)
    except CaseError as error:
        problems += [problem for problem in error.problems if isinstance(problem, UnknownKey)]
    return [*problems, *_find_idle_parameters(case, changes, [tree, to_plain_data(other_values)])]


def _find_idle_parameters(case: Case, changes: Mapping[str, Any], values: list[Any]) -> Iterator[Problem]:
    """Find the changed parameters that stand in no expression among `values`. Every variant would be the same."""
    expressions = " ".join(filter(is_expression, find_leaves(values, str)))
    named = set(NAME.findall(normalise_name(expressions)))
    for key, value in changes.items():
        if value is None or (name := parameter_at(key)) is None or name in named:
            continue
        if find_name(name, case.parameters):
            yield Problem("has no effect, since no expression uses it; write one, such as " + f'"= {name}"', key)
        else:
            yield Problem(f'"{name}" is not a parameter of the case; {suggest_name(name, case.parameters)}', key)


def find_leaves(node: Any, kind: type) -> Iterator[Any]:
    """Yield each value of one type from nested dictionaries and lists."""
    if isinstance(node, kind):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from find_leaves(child, kind)
