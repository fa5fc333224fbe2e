"""Collect the code and the text of every warning in the source, for docs/warnings.md."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

SOURCE = Path(__file__).resolve().parents[1] / "src" / "coldbridge"


def warning_texts() -> dict[str, list[str]]:
    """Return the texts of each code. A warning must give both as literals, so that they can be found."""
    texts = defaultdict(list)
    for path in sorted(SOURCE.rglob("*.py")):
        if path.parent.name == "i18n":
            continue
        module = ast.parse(path.read_text("utf-8"))
        wrappers = _wrappers(module)
        for notice in _notices(module):
            code, text = map(ast.literal_eval, notice.args)
            texts[code] += [wrapper.replace("{warning}", text) for wrapper in wrappers[notice]] or [text]
    return dict(sorted(texts.items()))


def _notices(tree: ast.AST) -> list[ast.Call]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice"]


def _wrappers(module: ast.Module) -> dict[ast.Call, list[str]]:
    """Return for each `Notice` the texts with which `.within` adds advice to it, in the function that makes it."""
    wrappers = defaultdict(list)
    for function in (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)):
        for call in ast.walk(function):
            match call:
                case ast.Call(ast.Attribute(receiver, "within"), [ast.Constant(str(text))]):
                    if not text.endswith("{warning}"):  # a mere prefix gives a file or a line, and no advice
                        for notice in _notices_behind(receiver, function):
                            wrappers[notice].append(text)
    return wrappers


def _notices_behind(expression: ast.expr, function: ast.FunctionDef) -> list[ast.Call]:
    """Return the notices that an expression holds, or that the function assigns to one of its names."""
    names = {node.id for node in ast.walk(expression) if isinstance(node, ast.Name)}
    notices = _notices(expression)
    for node in ast.walk(function):
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in names:
            notices += _notices(node.value)
    return notices


def _show_places(text: str) -> str:
    """Write each place as its name in italics, followed by its unit."""
    shown = ""
    for literal, name, specification, _ in Formatter().parse(text):
        shown += literal
        if name == "unit":
            shown += specification
        elif name:
            unit = specification.partition(" ")[2]
            shown += f"*{name}* {unit}".rstrip()
    return shown.replace("\n", " ")


def warnings_page() -> Iterator[str]:
    """Yield the lines of a Markdown table."""
    yield "| Code | Text |\n|---|---|"
    for code, texts in warning_texts().items():
        yield f"| `{code}` | {'<br>'.join(dict.fromkeys(map(_show_places, texts)))} |"
    yield ""
