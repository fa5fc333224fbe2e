"""Write the JSON Schema of a case file, and the key tables of case-file.md, from the schema in the code."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coldbridge import Case
from coldbridge.case.environments import ByTime, SeriesFile, Sine
from coldbridge.case.materials import ByTemperature

ROOT = Path(__file__).resolve().parents[1]
MARK = "<!-- `nox -s reference` writes the rest of this page from the schema. -->"
_SHARED = {each.__name__: each for each in (ByTemperature, ByTime, Sine, SeriesFile)}
_TITLES = dict(zip(_SHARED, ("Table of temperature", "Table of time", "Sine", "File"), strict=True))
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}

Node = dict[str, Any]


def _for_toml(node: Any) -> Any:
    """TOML has no null, so an optional key is just its own type."""
    if isinstance(node, list):
        return [_for_toml(each) for each in node]
    if not isinstance(node, dict):
        return node
    node = {key: _for_toml(value) for key, value in node.items() if (key, value) != ("default", None)}
    if isinstance(node.get("title"), str):
        del node["title"]
    # The forms of a key may overlap, since a quantity can be a string too.
    if choices := [each for each in node.pop("anyOf", node.pop("oneOf", [])) if each != {"type": "null"}]:
        return node | (choices[0] if len(choices) == 1 else {"anyOf": choices})
    return node


def json_schema() -> Node:
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "coldbridge case file"}
    return header | _for_toml(Case.model_json_schema()) | {"description": "One model, and what to compute for it."}


class Reference:
    """One table for each model, under the first key that reaches it."""

    def __init__(self, schema: Node) -> None:
        self.schema = schema
        self.sections: dict[str, tuple[str, Node]] = {"Case": ("Top level", schema)}

    def form(self, node: Node, key: str) -> Iterator[tuple[str, str]]:
        """Each form that a value may take, with its unit."""
        if "anyOf" in node:
            for each in node["anyOf"]:
                yield from self.form(each, key)
        elif "$ref" in node:
            model = node["$ref"].rpartition("/")[2]
            name = model.partition("_")[0]
            title, _ = self.sections.setdefault(name, (_TITLES.get(name, f"`{key}`"), self.schema["$defs"][model]))
            anchor = "".join(each for each in title.lower().replace(" ", "-") if each.isalnum() or each in "-_")
            yield f"[{title.lower() if name in _SHARED else 'table'}](#{anchor})", ""
        elif "unit" in node:
            yield "number", node["unit"]
        elif "enum" in node or "const" in node:
            yield ", ".join(f"`{json.dumps(each)}`" for each in node.get("enum", [node.get("const")])), ""
        elif node["type"] == "array":
            shape = "pair of {}" if "prefixItems" in node else "list of {}"
            for words, unit in self.form(node.get("prefixItems", [node.get("items")])[0], key):
                yield shape.format(words.replace("number", "numbers").replace("numberss", "numbers")), unit
        elif node["type"] == "object":
            for words, unit in self.form(node["additionalProperties"], f"{key}.NAME"):
                yield f"{words} by name", unit
        else:
            yield _WORDS[node["type"]], ""

    def table(self, name: str) -> Iterator[str]:
        title, model = self.sections[name]
        prefix = f"{title.strip('`')}." if title.startswith("`") else ""
        yield f"### {title}\n"
        yield f"{' '.join((model.get('description') or _SHARED[name].__doc__).split())}\n"
        yield "| Key | Type | Unit | Default | Meaning |\n|---|---|---|---|---|"
        for key, node in model["properties"].items():
            forms = list(self.form(node, prefix + key))
            unit = next((unit for _, unit in forms if unit), "")
            if name in _SHARED and key in ("values", "mean"):
                unit = "the key's own"
            default = f"`{json.dumps(node['default'])}`" if node.get("default") not in (None, "", [], {}) else ""
            default = "required" if key in model.get("required", ()) else default
            words = "; ".join(dict.fromkeys(words for words, _ in forms))
            yield f"| `{key}` | {words} | {unit} | {default} | {node['description']} |"
        yield ""

    def page(self, name: str = "Case") -> Iterator[str]:
        """Each table, then those that it leads to."""
        known = set(self.sections)
        yield from self.table(name)
        for child in [each for each in self.sections if each not in known]:
            yield from self.page(child)


def generated() -> dict[Path, str]:
    schema, page = json_schema(), ROOT / "docs" / "case-file.md"
    introduction = page.read_text("utf-8").partition(MARK)[0]
    return {
        ROOT / "src" / "coldbridge" / "case" / "case.schema.json": json.dumps(schema, indent=1, ensure_ascii=False)
        + "\n",
        page: f"{introduction}{MARK}\n\n" + "\n".join(Reference(schema).page()),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
