"""Pydantic's findings as sentences that give the key, the value and what would be right."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from pydantic import ValidationError

from coldbridge.case.table import MOVE_UP, key_of
from coldbridge.errors import Problem, suggestion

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


def problems_of(error: ValidationError, top_keys: Collection[str] = ()) -> list[Problem]:
    """One problem for each mistake, without those that only follow from another."""
    problems = [Problem(_sentence(fault), _key(fault["loc"])) for fault in error.errors()]
    problems = list(dict.fromkeys(_misplaced(problem, top_keys) for problem in problems))
    return [problem for problem in problems if not _follows_from_another(problem, problems[:200])]


def _misplaced(problem: Problem, top_keys: Collection[str]) -> Problem:
    """A key that was written below a table of names is taken for one more name."""
    table, name, *rest = *problem.key.split("."), ""
    is_a_name = rest[:-1] and name in ("panel", "block", "mesh", "layers", "bridge")
    if table in ("materials", "environments", "probes") and key_of(name) in top_keys and not is_a_name:
        return Problem(f"is read as one of the {table}; {MOVE_UP}", f"{table}.{name}")
    return problem


def _key(location: tuple[int | str, ...]) -> str:
    return ".".join(str(part) for part in location if not str(part).startswith(("<", "[key]")))


def _header(location: tuple[int | str, ...]) -> str:
    return _key(tuple(part for part in location if isinstance(part, str)))


def _sentence(fault: Any) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing":
        return "is missing"
    if kind == "tuple_type" and isinstance(value, Mapping):
        return f"is one table where a list of them belongs; write [[{_header(fault['loc'])}]], with double brackets"
    if kind in ("model_type", "dict_type") and isinstance(value, list) and value and isinstance(value[0], Mapping):
        return f"is a list of tables where one belongs; write [{_header(fault['loc'])}], with single brackets"
    if kind == "value_error":
        rule = str(context["error"])
    elif kind == "literal_error" and fault["loc"] == ("format",):
        rule = "is not a format that this version reads; a newer coldbridge may"
    elif kind == "literal_error":
        choices = [word.strip("' ") for word in context["expected"].replace(" or ", ",").split(",")]
        rule = f"is not a valid choice; {suggestion(str(value), choices)}"
        if "<word>" in fault["loc"]:
            rule = f'must be a number or "{choices[0]}"'
    else:
        rule = _WORDING[kind].format(**context) if kind in _WORDING else fault["msg"].replace("Input should", "must")
    return rule if value is ... else f"{_shown(value)} {rule}"


def _shown(value: Any) -> str:
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError):
        text = "the value"
    return text if len(text) <= 60 else f"{text[:57]}…"


def _follows_from_another(problem: Problem, problems: list[Problem]) -> bool:
    parent, _, name = problem.key.rpartition(".")
    if problem.message == "is missing":
        return any(
            other.key.rpartition(".")[0] == parent and other.message.endswith(f'did you mean "{name}"?')
            for other in problems
        )
    # Pydantic counts a list's entries after it has dropped the faulty ones.
    return "needs at least" in problem.message and any(other.key.startswith(f"{problem.key}.") for other in problems)
