"""The text of `results.json`."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from coldbridge.frozen import plain


def json_text(figures: BaseModel | Mapping[str, Any]) -> str:
    """Strict JSON, indented, with each list of numbers on one line. NaN raises ValueError."""
    return _text(plain(figures), "\n") + "\n"


def _text(node: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(node, Mapping) and node:
        entries = (f"{_text(str(key), inner)}: {_text(value, inner)}" for key, value in node.items())
        return "{" + inner + f",{inner}".join(entries) + margin + "}"
    if isinstance(node, list | tuple) and any(isinstance(child, dict | list | tuple | str) for child in node):
        return "[" + inner + f",{inner}".join(_text(child, inner) for child in node) + margin + "]"
    return json.dumps(node, ensure_ascii=False, allow_nan=False)
