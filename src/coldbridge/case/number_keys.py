"""What the schema expects at a place in a case that is not validated yet: a number in some unit, or something else."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from coldbridge.case.table import Table, normalise_key
from coldbridge.reading.units import Unit

Place = tuple[Any, ...]
"""The keys, names and indices that lead to a value. Unlike a dotted key, it is clear where a name holds a dot."""


@dataclass(frozen=True)
class NumberKey:
    """A place that takes a number."""

    place: Place
    """The place, with its keys spelled as the schema does."""
    unit: Unit | None
    is_whole: bool


def find_number_key(table: type[Table], place: Place) -> NumberKey | None:
    """Follow a place through the schema. Return None if it takes no number, as a title or a name does not."""
    forms: list[Any] = [table]
    spelled = []
    for step in place:
        tables = [form for form in forms if isinstance(form, type) and issubclass(form, Table)]
        spelled.append(normalise_key(step) if tables and isinstance(step, str) else step)
        forms = list(_unfold(inner for form in forms for inner in _entry_types(form, spelled[-1])))
    choices = [type(choice) for form in forms if get_origin(form) is Literal for choice in get_args(form)]
    if float not in forms and int not in [*forms, *choices]:
        return None
    unit = next((form for form in forms if isinstance(form, Unit)), None)
    return NumberKey(tuple(spelled), unit, float not in forms)


def _entry_types(form: Any, step: Any) -> list[Any]:
    """List the type, and its annotations, of one entry of a table, a dictionary or a list."""
    arguments = get_args(form)
    if get_origin(form) is tuple and isinstance(step, int):
        return list(arguments[:1] if ... in arguments else arguments[step : step + 1])
    if get_origin(form) is dict and isinstance(step, str):
        return [arguments[1]]
    if isinstance(form, type) and issubclass(form, Table) and (field := form.model_fields.get(step)):
        return [field.annotation, *field.metadata]
    return []


def _unfold(annotations: Iterable[Any]) -> Iterator[Any]:
    """Yield the members of unions, and annotated types beside their annotations."""
    for annotation in annotations:
        is_compound = get_origin(annotation) in (Annotated, Union, UnionType)
        yield from _unfold(get_args(annotation)) if is_compound else [annotation]
