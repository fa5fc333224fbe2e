"""The text of `results.json`."""

import json
from collections.abc import Mapping
from typing import Any


def json_text(figures: Mapping[str, Any]) -> str:
    """Strict JSON, indented, with each list of numbers on one line. NaN raises ValueError."""
    return _text(figures, "\n") + "\n"


def _text(node: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(node, Mapping) and node:
        entries = (f"{_text(str(key), inner)}: {_text(value, inner)}" for key, value in node.items())
        return "{" + inner + f",{inner}".join(entries) + margin + "}"
    if isinstance(node, list | tuple) and any(isinstance(each, dict | list | tuple | str) for each in node):
        return "[" + inner + f",{inner}".join(_text(each, inner) for each in node) + margin + "]"
    return json.dumps(node, ensure_ascii=False, allow_nan=False)
