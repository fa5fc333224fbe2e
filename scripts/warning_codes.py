"""Collect the code and the text of every warning in the source, for docs/warnings.md."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "src" / "coldbridge"


def warning_texts() -> dict[str, list[str]]:
    """Return the texts of each code. A warning must give both as literals, so that they can be found."""
    texts = defaultdict(list)
    for path in sorted(SOURCE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))) if path.parent.name != "i18n" else ():
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice":
                code, text = map(ast.literal_eval, node.args)
                texts[code].append(text)
    return dict(sorted(texts.items()))


def warnings_page() -> Iterator[str]:
    """Yield the lines of a Markdown table. The places of a text are shown by their names."""
    yield "| Code | Text |\n|---|---|"
    for code, texts in warning_texts().items():
        shown = (re.sub(r"\{(\w+)[^}]*\}", r"*\1*", re.sub(r"\{unit:([^}]*)\}", r"\1", text)) for text in texts)
        yield f"| `{code}` | {'<br>'.join(dict.fromkeys(shown))} |"
    yield ""
