"""The text of `results.json`."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from coldbridge.frozen import to_plain_data


def json_text(figures: BaseModel | Mapping[str, Any]) -> str:
    """Write strict, indented JSON, with each list of numbers on one line. Raise ValueError for NaN."""
    return _encode(to_plain_data(figures), "\n") + "\n"


def _encode(node: Any, margin: str) -> str:
    """Encode one value. `margin` is a line break followed by the indentation of the value."""
    inner = margin + "  "
    if isinstance(node, Mapping) and node:
        entries = (f"{_encode(str(key), inner)}: {_encode(value, inner)}" for key, value in node.items())
        return "{" + inner + f",{inner}".join(entries) + margin + "}"
    if isinstance(node, list | tuple) and any(isinstance(child, dict | list | tuple | str) for child in node):
        return "[" + inner + f",{inner}".join(_encode(child, inner) for child in node) + margin + "]"
    return json.dumps(node, ensure_ascii=False, allow_nan=False)
