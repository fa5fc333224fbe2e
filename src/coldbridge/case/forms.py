"""Keys that accept several forms of value, such as a number or a table.

Mark each member of the union with its form, and add `by_form` to choose among them:
`Annotated[AsValue[Length] | AsList[Pair], by_form("a number or a pair")]`.
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Discriminator, Tag

Value = TypeVar("Value")

AsValue = Annotated[Value, Tag("<value>")]
AsList = Annotated[Value, Tag("<list>")]
AsTable = Annotated[Value, Tag("<table>")]
AsWord = Annotated[Value, Tag("<word>")]


def _form_of(value: object) -> str:
    if isinstance(value, Mapping | BaseModel):
        return "<table>"
    return "<list>" if isinstance(value, list | tuple) else "<value>"


def _word_or_form_of(value: object) -> str:
    is_word = isinstance(value, str) and not any(character.isdigit() for character in value)
    return "<word>" if is_word else _form_of(value)


def by_form(expected: str, form_of: Callable[[Any], str] = _form_of) -> Discriminator:
    """Choose a union's member by the form of the value, so that only that member's errors are reported."""
    return Discriminator(form_of, custom_error_type="form", custom_error_message=f"must be {expected}")


def by_word(expected: str) -> Discriminator:
    """Choose as `by_form` does, but take text without digits for a keyword and not for a quantity."""
    return by_form(expected, _word_or_form_of)
