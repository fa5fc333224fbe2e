"""The base of all tables of a case. Keys and names match in any letter case, and an unknown key is an error."""

import json
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from coldbridge.errors import Problem, UnknownKey, suggest_name
from coldbridge.frozen import Frozen

DEFINED_NAMES: ContextVar[Mapping[str, Iterable[str]]] = ContextVar("defined_names")
"""The materials and environments of the case being read. With them, a wrong name is reported with all other errors."""
_ENCLOSING: ContextVar[tuple[type[BaseModel], ...]] = ContextVar("enclosing", default=())
"""The tables that enclose the one being read, the outermost first."""
MOVE_UP = "it belongs at the top, so move it above the first [table]"

Conflicts = Iterable[tuple[str, str]]
"""Pairs of a key and what is wrong with it. An empty key stands for the whole table."""


def required(description: str, **limits: Any) -> Any:
    """Declare a key that must be given. The description is its entry in the manual and in the JSON Schema."""
    return Field(description=description, **limits)


def optional(description: str, default: Any = None, **limits: Any) -> Any:
    """Declare a key that may be left out."""
    return Field(default, description=description, **limits)


def normalise_name(name: object) -> str:
    """Normalise a name, so that all its spellings compare equal."""
    return unicodedata.normalize("NFC", str(name)).strip().casefold()


def normalise_key(key: object) -> str:
    """Spell a key as the schema does: in lower case, and with underscores."""
    return normalise_name(key).replace("-", "_")


def find_name(name: str, names: Iterable[str]) -> str | None:
    """Return the first of `names` that is a spelling of `name`."""
    wanted = normalise_name(name)
    return next((candidate for candidate in names if normalise_name(candidate) == wanted), None)


def _name_validator(kind: str) -> AfterValidator:
    """Make a validator that replaces a name by the spelling with which the case defines it."""

    def resolve(name: str) -> str:
        defined = DEFINED_NAMES.get(None)
        if defined is None or name in defined[kind]:
            return name
        if (spelling := find_name(name, defined[kind])) is None:
            advice = suggest_name(name, defined[kind])
            if kind == "material":
                advice = f"{advice} Or define" if advice.endswith("?") else "see `coldbridge materials`, or define"
                advice += f" it under [materials]: {json.dumps(name, ensure_ascii=False)} = {{ conductivity = … }}"
            raise ValueError(f"is not a known {kind}; {advice}")
        return spelling

    return AfterValidator(resolve)


MaterialName = Annotated[str, _name_validator("material")]
EnvironmentName = Annotated[str, _name_validator("environment")]
Name = Annotated[str, _name_validator("material or environment")]


def _choices(annotation: Any) -> list[Any]:
    """List the literal values that a type allows."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


class Table(Frozen):
    """A table of a case file."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="wrap")
    @classmethod
    def _read_any_spelling(cls, entries: Any, validate: Callable[[Any], Self]) -> Self:
        """Validate a table whose keys may be spelled in any way, and raise all its errors together."""
        if not isinstance(entries, Mapping):
            return validate(entries)
        known: dict[str, Any] = {}
        errors: list[Any] = []
        misspelt: list[str] = []
        for key, value in entries.items():
            name = normalise_key(key)
            if name not in cls.model_fields:
                move = _advise_move(name)
                advice = move or suggest_name(name, cls.model_fields)
                errors.append(_key_error(key, f"is not a known key; {advice}", UnknownKey))
                misspelt += [] if move else get_close_matches(name, cls.model_fields, n=1)
            elif name not in known:
                known[name] = cls._normalise_choice(name, value)
            elif _are_disjoint_tables(known[name], value):  # such as [Panel] and [[panel.reinforcement]]
                known[name] = {**known[name], **value}
            else:
                errors.append(_key_error(key, "is given twice"))
        token = _ENCLOSING.set((*_ENCLOSING.get(), cls))
        try:
            table = validate(known)
        except ValidationError as failure:
            # A misspelt key is one mistake, so it is not reported as missing too.
            implied = [("missing", (name,)) for name in misspelt]
            errors += [error for error in failure.errors() if (error["type"], error["loc"]) not in implied]
        else:
            errors += [_key_error(key or None, message) for key, message in table.conflicts()]
        finally:
            _ENCLOSING.reset(token)
        if errors:
            raise ValidationError.from_exception_data(cls.__name__, [_as_custom_error(error) for error in errors])
        return table

    @classmethod
    def _normalise_choice(cls, name: str, value: Any) -> Any:
        """Spell a keyword as the schema does. Any other value stays as it is."""
        if isinstance(value, str):
            word = normalise_name(value).replace("_", "-").replace(" ", "-")
            return find_name(word, _choices(cls.model_fields[name].annotation)) or value
        return value

    def conflicts(self) -> Conflicts:
        """Yield the keys whose values are each valid but do not go together, with the reason."""
        return ()

    def given(self, *keys: str) -> list[str]:
        """List those of `keys` that the user set."""
        return [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]

    def exactly_one(self, *keys: str) -> Conflicts:
        """Yield a conflict unless exactly one of `keys` is set."""
        if len(given := self.given(*keys)) > 1:
            yield given[1], f"does not go with {given[0]}; give only one of {', '.join(keys)}"
        elif not given:
            yield "", f"needs one of {', '.join(keys)}"

    def without_effect(self, reason: str, *keys: str) -> Conflicts:
        """Return a conflict for each of `keys` that is set."""
        return [(key, f"has no effect {reason}; remove it") for key in self.given(*keys)]


def _are_disjoint_tables(first: object, second: object) -> bool:
    return isinstance(first, Mapping) and isinstance(second, Mapping) and first.keys().isdisjoint(second)


def _advise_move(name: str) -> str | None:
    """Say where a key belongs, if an enclosing table has it.

    This is a common mistake: in TOML a key belongs to the last [table] above it, however it is indented.
    """
    for depth, table in reversed(list(enumerate(_ENCLOSING.get()))):
        if name in table.model_fields:
            owner = table.__name__.lower()
            return f"it belongs to [{owner}], so move it up to that table's own keys" if depth else MOVE_UP
    return None


def _key_error(key: object, message: str, kind: type[Problem] = Problem) -> dict[str, Any]:
    """Describe an error as pydantic does. The key None is the whole table, and the input `...` is not shown."""
    location = () if key is None else (str(key),)
    return {"type": "value_error", "loc": location, "input": ..., "ctx": {"error": message, "kind": kind}}


def _as_custom_error(error: Any) -> InitErrorDetails:
    """Convert an error to the only form in which pydantic can raise it again."""
    context = {**error.get("ctx", {}), "message": error.get("msg", "")}
    kind = PydanticCustomError(error["type"], "{message}", context)
    return {"type": kind, "loc": error["loc"], "input": error["input"]}
