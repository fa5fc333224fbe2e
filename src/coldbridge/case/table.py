"""What all tables of a case share: keys and names match in any letter case, and unknown keys are errors."""

import json
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from coldbridge.errors import suggestion
from coldbridge.frozen import Frozen

DEFINED_NAMES: ContextVar[Mapping[str, Iterable[str]]] = ContextVar("defined_names")
"""The materials and environments of the case being read, so that a wrong name is found with all else."""
_ENCLOSING: ContextVar[tuple[type[BaseModel], ...]] = ContextVar("enclosing", default=())
"""The tables within which the present one is being read, the outermost first."""
MOVE_UP = "it belongs at the top, so move it above the first [table]"


def folded(name: object) -> str:
    """The form in which two spellings of a name are equal."""
    return unicodedata.normalize("NFC", str(name)).strip().casefold()


def key_of(written: object) -> str:
    """A key as the schema spells it."""
    return folded(written).replace("-", "_")


def find_name(name: str, names: Iterable[str]) -> str | None:
    """The first of `names` that is a spelling of `name`."""
    wanted = folded(name)
    return next((candidate for candidate in names if folded(candidate) == wanted), None)


def _defined(kind: str) -> Callable[[str], str]:
    def resolve(name: str) -> str:
        defined = DEFINED_NAMES.get(None)
        if defined is None or name in defined[kind]:
            return name
        if (found := find_name(name, defined[kind])) is None:
            advice = suggestion(name, defined[kind])
            if kind == "material":
                advice = f"{advice} Or define" if advice.endswith("?") else "see `coldbridge materials`, or define"
                advice += f" it under [materials]: {json.dumps(name, ensure_ascii=False)} = {{ conductivity = … }}"
            raise ValueError(f"is not a known {kind}; {advice}")
        return found

    return resolve


MaterialName = Annotated[str, AfterValidator(_defined("material"))]
EnvironmentName = Annotated[str, AfterValidator(_defined("environment"))]
Name = Annotated[str, AfterValidator(_defined("material or environment"))]


def _form(value: object) -> str:
    if isinstance(value, Mapping | BaseModel):
        return "<table>"
    return "<list>" if isinstance(value, list | tuple) else "<value>"


def by_form(expected: str, form: Callable[[Any], str] = _form) -> Discriminator:
    """Pick a union's member by the form of the value, so that only that member's errors are reported."""
    return Discriminator(form, custom_error_type="form", custom_error_message=f"must be {expected}")


def word_or_value(value: object) -> str:
    """A form for `by_form` that tells a keyword from a quantity or a list."""
    is_word = isinstance(value, str) and not any(character.isdigit() for character in value)
    return "<word>" if is_word else _form(value)


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


class Table(Frozen):
    """A table of a case file."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="wrap")
    @classmethod
    def _read_any_spelling(cls, written: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(written, Mapping):
            return validate(written)
        known: dict[str, Any] = {}
        faults: list[InitErrorDetails] = []
        for key, value in written.items():
            name = key_of(key)
            if name in cls.model_fields and name not in known:
                known[name] = cls._spelled_right(name, value)
                continue
            if (
                isinstance(value, Mapping)
                and isinstance(known.get(name), Mapping)
                and not value.keys() & known[name].keys()
            ):
                known[name] = {**known[name], **value}  # such as [Panel] beside [[panel.reinforcement]]
                continue
            why = "is given twice" if name in known else f"is not a known key; {cls._advice(name)}"
            faults.append({"type": "value_error", "loc": (str(key),), "input": ..., "ctx": {"error": why}})
        token = _ENCLOSING.set((*_ENCLOSING.get(), cls))
        try:
            table = validate(known)
        except ValidationError as error:
            faults += error.errors()  # type: ignore[arg-type]
        else:
            faults += [
                {"type": "value_error", "loc": (key,) if key else (), "input": ..., "ctx": {"error": why}}
                for key, why in table.conflicts()
            ]
        finally:
            _ENCLOSING.reset(token)
        if faults:
            raise ValidationError.from_exception_data(cls.__name__, [_portable(fault) for fault in faults])
        return table

    @classmethod
    def _advice(cls, name: str) -> str:
        """In TOML a key belongs to the last [table] above it, however it is indented."""
        for depth, table in reversed(list(enumerate(_ENCLOSING.get()))):
            if name in table.model_fields:
                return (
                    MOVE_UP
                    if depth == 0
                    else f"it belongs to [{table.__name__.lower()}], so move it up to that table's own keys"
                )
        return suggestion(name, cls.model_fields)

    @classmethod
    def _spelled_right(cls, name: str, value: Any) -> Any:
        if isinstance(value, str):
            word = folded(value).replace("_", "-").replace(" ", "-")
            return find_name(word, _choices(cls.model_fields[name].annotation)) or value
        return value

    def conflicts(self) -> Iterable[tuple[str, str]]:
        """The keys whose values are each valid but do not go together, with the reason."""
        return ()

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that the user set."""
        return [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]

    def exactly_one(self, *keys: str) -> Iterable[tuple[str, str]]:
        """The conflict, if not just one of `keys` is set."""
        if len(given := self.given(*keys)) > 1:
            yield given[1], f"does not go with {given[0]}; give only one of {', '.join(keys)}"
        elif not given:
            yield "", f"needs one of {', '.join(keys)}"

    def without_effect(self, reason: str, *keys: str) -> Iterable[tuple[str, str]]:
        """A conflict for each of `keys` that is set."""
        return [(key, f"has no effect {reason}; remove it") for key in self.given(*keys)]


def _portable(fault: Any) -> InitErrorDetails:
    """Pydantic raises its own findings again only as custom errors."""
    context = {**fault.get("ctx", {}), "message": fault.get("msg", "")}
    return {
        "type": PydanticCustomError(fault["type"], "{message}", context),
        "loc": fault["loc"],
        "input": fault["input"],
    }
