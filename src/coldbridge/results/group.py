"""What all groups of figures share."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, ValidationInfo, WrapValidator, model_validator

from coldbridge.frozen import Frozen
from coldbridge.i18n import Message

STORED = "stored"
"""The context in which figures are read from a file."""

Numbers = tuple[float, ...]
Said = Annotated[str, WrapValidator(lambda given, check: given if isinstance(given, Message) else check(given))]
"""English in every file. In memory it stays a message, so that a report can say it again in another language."""


def about(unit: str, meaning: str) -> Any:
    """The entry of a figure in the manual and in the JSON Schema."""
    return Field(description=meaning, json_schema_extra={"unit": unit} if unit else None)


class Group(Frozen):
    """Figures that belong together. One that does not apply is None, and NaN stands for one with no finite value.

    Both read as None. In JSON the first is left out if its field has a default, and the second is null.
    """

    model_config = ConfigDict(extra="allow")  # so that the figures of a later release open whole

    @model_validator(mode="before")
    @classmethod
    def _in_strict_json(cls, given: Any, info: ValidationInfo) -> Any:
        if info.context == STORED or not isinstance(given, dict):
            return given
        fields = cls.model_fields
        return {
            name: _finite(value) for name, value in given.items() if value is not None or fields[name].is_required()
        }


def _finite(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isfinite(value), np.asarray(value, object), np.array(None)).tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value
