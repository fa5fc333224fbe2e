"""Pydantic's validation errors, reworded to give the key, the value and what would be right."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from pydantic import ValidationError

from coldbridge.case.table import MOVE_UP, normalise_key
from coldbridge.errors import Problem, suggest_name

_WORDING = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length:,} entries, not {actual_length}",
    "tuple_type": "must be a list, in [square brackets]",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "string_type": "must be text, in quotes",
    "path_type": "must be a file name, in quotes",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
}


def validation_problems(failure: ValidationError, top_keys: Collection[str] = ()) -> list[Problem]:
    """List one problem for each mistake. `top_keys` are the keys that belong at the top of the file."""
    errors = failure.errors()
    # Pydantic drops a list's faulty entries before it counts them, so such a list only seems too short.
    parents = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    errors = [error for error in errors if not (error["type"] == "too_short" and error["loc"] in parents)]
    kinds = [error.get("ctx", {}).get("kind", Problem) for error in errors]
    problems = [kind(_describe(error), _dotted_key(error["loc"])) for kind, error in zip(kinds, errors, strict=True)]
    return list(dict.fromkeys(_explain_misplaced_key(problem, top_keys) for problem in problems))


def _explain_misplaced_key(problem: Problem, top_keys: Collection[str]) -> Problem:
    """Replace the problem of a top-level key that stands below a table of names, where TOML reads it as a name."""
    table, _, rest = problem.key.partition(".")
    name, _, inner_key = rest.partition(".")
    is_likely_name = inner_key and name in ("panel", "block", "mesh", "layers", "bridge")
    if table in ("materials", "environments", "probes") and normalise_key(name) in top_keys and not is_likely_name:
        return Problem(f"is read as one of the {table}; {MOVE_UP}", f"{table}.{name}")
    return problem


def _dotted_key(location: tuple[int | str, ...]) -> str:
    """Join pydantic's location of an error, without the tags of a union's members."""
    return ".".join(str(part) for part in location if not str(part).startswith(("<", "[key]")))


def _describe(error: Any) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    header = _dotted_key(tuple(part for part in error["loc"] if isinstance(part, str)))
    if kind == "missing":
        return "is missing"
    if kind == "tuple_type" and isinstance(value, Mapping):
        return f"is one table, but must be a list of tables; write [[{header}]], with double brackets"
    if kind in ("model_type", "dict_type") and isinstance(value, list) and value and isinstance(value[0], Mapping):
        return f"is a list of tables, but must be one table; write [{header}], with single brackets"
    if kind == "value_error":
        rule = str(context["error"])
    elif kind == "literal_error" and error["loc"] == ("format",):
        rule = "is not a format that this version reads; a newer coldbridge may read it"
    elif kind == "literal_error":
        choices = [word.strip("' ") for word in context["expected"].replace(" or ", ",").split(",")]
        rule = f"is not a valid choice; {suggest_name(str(value), choices)}"
        if "<word>" in error["loc"]:
            rule = f'must be a number or "{choices[0]}"'
    else:
        rule = _WORDING[kind].format(**context) if kind in _WORDING else error["msg"].replace("Input should", "must")
    return rule if value is ... else f"{quote(value)} {rule}"


def quote(value: Any) -> str:
    """Write a value much as the file does, and shorten it if it is long."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError):
        text = "the value"
    return text if len(text) <= 60 else f"{text[:57]}…"
