"""The base of all groups of results."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, ValidationInfo, WrapValidator, model_validator

from coldbridge.frozen import Frozen
from coldbridge.i18n import Message

STORED = "stored"
"""The validation context in which results are read back from a file."""

Numbers = tuple[float, ...]
ByName = dict[str, float]
Text = Annotated[str, WrapValidator(lambda text, validate: text if isinstance(text, Message) else validate(text))]
"""Text that is English in every file. In memory it stays a `Message`, so that a report can translate it."""


def about(unit: str, meaning: str) -> Any:
    """Describe a result for the manual and for the JSON Schema."""
    return Field(description=meaning, json_schema_extra={"unit": unit} if unit else None)


class Group(Frozen):
    """Results that belong together.

    Pass None for a figure that does not apply, and NaN for one that has no finite value. Both are read as None.
    In JSON, the first is left out if its field has a default, and the second is null.
    """

    model_config = ConfigDict(extra="allow")  # so that the results of a later release can be opened without loss

    @model_validator(mode="before")
    @classmethod
    def _prepare_for_json(cls, values: Any, info: ValidationInfo) -> Any:
        if info.context == STORED or not isinstance(values, dict):
            return values
        kept = [name for name, value in values.items() if value is not None or cls.model_fields[name].is_required()]
        return {name: _finite_or_none(values[name]) for name in kept}


def _finite_or_none(value: Any) -> Any:
    """Replace NaN and infinity, which JSON cannot hold, by None. An array becomes a list."""
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isfinite(value), np.asarray(value, object), np.array(None)).tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value
