"""Generate the JSON Schemas of the case file and of results.json, and the tables of keys and warnings in the manual."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from warning_codes import warnings_page

from coldbridge import Case
from coldbridge.case.environments import ByMonth, ByTime, Sine
from coldbridge.case.materials import ByTemperature
from coldbridge.case.series_file import SeriesFile
from coldbridge.results import dynamic, inputs, steady, verdicts, walls
from coldbridge.results.figures import Figures

ROOT = Path(__file__).resolve().parents[1]
MARK = "<!-- `nox -s reference` writes the rest of this page from the schema. -->"
_SHARED = {model.__name__: model for model in (ByTemperature, ByMonth, ByTime, Sine, SeriesFile)}
"""The forms of value that several keys share. Each has one table, with a title in place of a key."""
_TITLES = dict(zip(_SHARED, ("Table of temperature", "Monthly means", "Table of time", "Sine", "File"), strict=True))
_TYPE_NAMES = {"string": "text", "integer": "whole number", "boolean": "true or false"}
_RESULT_SECTIONS = {
    "": Figures,
    "materials.NAME": inputs.Material,
    "environments.NAME": inputs.Environment,
    "steady": steady.Steady,
    "steady.environments.NAME": steady.Surface,
    "steady.error": steady.SteadyError,
    "steady.bridge": steady.Bridge,
    "steady.cavities.N": steady.Cavity,
    "steady.sensitivity": steady.Sensitivity,
    "steady.ranges": steady.Ranges,
    "flags.N": verdicts.Flag,
    "checks.N": verdicts.Check,
    "unjudged.N": verdicts.Unjudged,
    "interstitial": verdicts.Interstitial,
    "declared": walls.Declared,
    "layered": walls.Layered,
    "block": walls.Block,
    "heat_paths": walls.HeatPaths,
    "heat_loss": walls.HeatLoss,
    "transient": dynamic.Transient,
    "periodic": dynamic.Periodic,
}
"""The groups that have a table of their own. A new figure appears in that of its nearest parent."""

Node = dict[str, Any]


def _for_toml(node: Any) -> Any:
    """Remove null from a schema, since TOML has none, and the titles, which only repeat the keys."""
    if isinstance(node, list):
        return [_for_toml(child) for child in node]
    if not isinstance(node, dict):
        return node
    node = {key: _for_toml(value) for key, value in node.items() if (key, value) != ("default", None)}
    if isinstance(node.get("title"), str):
        del node["title"]
    if node.get("type") == "integer" and node.keys().isdisjoint(("const", "enum")):  # It may be an expression.
        node |= {"type": ["integer", "string"], "pattern": r"^\s*="}
    # The forms of a key may overlap, since a quantity can be a string too.
    forms = node.pop("anyOf", node.pop("oneOf", []))
    if choices := [form for form in forms if form != {"type": "null"}]:
        return node | (choices[0] if len(choices) == 1 else {"anyOf": choices})
    return node


def json_schema() -> Node:
    """Build the JSON Schema of a case file."""
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "coldbridge case file"}
    return header | _for_toml(Case.model_json_schema()) | {"description": "One model, and what to compute for it."}


class Reference:
    """The key tables of the case file. Each model gets one table, named after the first key that leads to it."""

    def __init__(self, schema: Node) -> None:
        self.schema = schema
        self.sections: dict[str, tuple[str, Node]] = {"Case": ("Top level", schema)}

    def forms(self, node: Node, key: str) -> Iterator[tuple[str, str]]:
        """Yield the description and the unit of each form that a value may take."""
        if "anyOf" in node:
            for form in node["anyOf"]:
                yield from self.forms(form, key)
        elif "$ref" in node:
            model = node["$ref"].rpartition("/")[2]
            name = next(part for part in model.split("_") if part[:1].isupper())  # pydantic may put the module first
            title, _ = self.sections.setdefault(name, (_TITLES.get(name, f"`{key}`"), self.schema["$defs"][model]))
            anchor = re.sub(r"[^\w-]", "", title.lower().replace(" ", "-"))
            yield f"[{title.lower() if name in _SHARED else 'table'}](#{anchor})", ""
        elif "unit" in node:
            yield "number", node["unit"]
        elif "enum" in node or "const" in node:
            yield ", ".join(f"`{json.dumps(choice)}`" for choice in node.get("enum", [node.get("const")])), ""
        elif node["type"] == ["integer", "string"]:
            yield _TYPE_NAMES["integer"], ""
        elif node["type"] == "array":
            shape = "pair of {}" if "prefixItems" in node else "list of {}"
            for text, unit in self.forms(node.get("prefixItems", [node.get("items")])[0], key):
                yield shape.format(re.sub(r"\b(number|pair)\b", r"\1s", text)), unit
        elif node["type"] == "object":
            for text, unit in self.forms(node["additionalProperties"], f"{key}.NAME"):
                yield f"{text} by name", unit
        else:
            yield _TYPE_NAMES[node["type"]], ""

    def table(self, name: str) -> Iterator[str]:
        """Yield the Markdown lines of one model's section."""
        title, model = self.sections[name]
        prefix = f"{title.strip('`')}." if title.startswith("`") else ""
        yield f"### {title}\n"
        yield f"{' '.join((model.get('description') or _SHARED[name].__doc__).split())}\n"
        yield "| Key | Type | Unit | Default | Meaning |\n|---|---|---|---|---|"
        for key, node in model["properties"].items():
            forms = list(self.forms(node, prefix + key))
            unit = next((unit for _, unit in forms if unit), "")
            if name in _SHARED and key in ("values", "mean", "months"):
                unit = "that of the key"
            default = f"`{json.dumps(node['default'])}`" if node.get("default") not in (None, "", [], {}) else ""
            default = "required" if key in model.get("required", ()) else default
            types = "; ".join(dict.fromkeys(text for text, _ in forms))
            yield f"| `{key}` | {types} | {unit} | {default} | {node['description']} |"
        yield ""

    def page(self, name: str = "Case") -> Iterator[str]:
        """Yield the section of a model, and then the sections that it links to."""
        known = set(self.sections)
        yield from self.table(name)
        for child in [section for section in self.sections if section not in known]:
            yield from self.page(child)


def results_schema() -> Node:
    """Build the JSON Schema of results.json."""
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "coldbridge results.json"}
    return _strip_titles(Figures.model_json_schema()) | header | {"description": "Every figure of a run."}


def _strip_titles(node: Any) -> Any:
    """Remove pydantic's titles, which only repeat the keys, and its defaults, which stand for a key left out."""
    if not isinstance(node, dict):
        return [_strip_titles(child) for child in node] if isinstance(node, list) else node
    unwanted = [key for key in ("title", "default") if not isinstance(node.get(key), dict)]
    return {key: _strip_titles(value) for key, value in node.items() if key not in unwanted}


def result_rows(schema: Node, node: Node, key: str) -> Iterator[tuple[str, str, str]]:
    """Yield the dotted key, the unit and the meaning of each figure under a node."""
    for form in node.get("anyOf", [node]):
        if "$ref" in form or "properties" in form:
            for name, child in _follow_reference(schema, form)["properties"].items():
                yield from result_rows(schema, child, f"{key}.{name}".lstrip("."))
        elif isinstance(entry := form.get("additionalProperties"), dict):
            yield from result_rows(schema, _inherit_description(node, entry), f"{key}.NAME")
        elif "$ref" in form.get("items", ()):
            yield from result_rows(schema, form["items"], f"{key}.N")
        elif form.get("type") != "null":
            yield key, node.get("unit", ""), node["description"]


def _follow_reference(schema: Node, node: Node) -> Node:
    return schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node


def _inherit_description(node: Node, entry: Node) -> Node:
    return {key: node[key] for key in ("unit", "description") if key in node} | entry


def results_page(schema: Node) -> Iterator[str]:
    """Yield the Markdown sections of the results, one for each of `_RESULT_SECTIONS`."""
    tables: dict[str, list[str]] = {prefix: [] for prefix in _RESULT_SECTIONS}
    for key, unit, meaning in dict.fromkeys(result_rows(schema, schema, "")):
        prefix = max((prefix for prefix in tables if not prefix or key.startswith(f"{prefix}.")), key=len)
        tables[prefix].append(f"| `{key.removeprefix(f'{prefix}.')}` | {unit} | {meaning} |")
    for prefix, group in _RESULT_SECTIONS.items():
        title, *notes = inspect.getdoc(group).split("\n\n")
        level = "###" if prefix.startswith("steady.") else "##"
        yield f"{level} {title}: `{prefix}`\n" if prefix else f"{level} {title}\n"
        yield from (f"{note}\n" for note in notes)
        yield "\n".join(["| Key | Unit | Meaning |\n|---|---|---|", *tables[prefix], ""])


def _format_json(node: Any, margin: str = "") -> str:
    """Write a schema with one key of a table on each line, so that its changes are easy to review."""
    is_a_key = not isinstance(node, dict) or (
        "properties" not in node and not all(isinstance(child, dict) for child in node.values())
    )
    if is_a_key:
        return json.dumps(node, ensure_ascii=False)
    entries = (f"{margin} {json.dumps(key)}: {_format_json(value, margin + ' ')}" for key, value in node.items())
    return "{\n" + ",\n".join(entries) + f"\n{margin}}}"


def _updated_page(name: str, lines: Iterator[str]) -> dict[Path, str]:
    """Return the path of a page, and its text with new lines after `MARK`."""
    path = ROOT / "docs" / name
    return {path: f"{path.read_text('utf-8').partition(MARK)[0]}{MARK}\n\n" + "\n".join(lines)}


def generated() -> dict[Path, str]:
    """Return the text of every generated file."""
    case, results = json_schema(), results_schema()
    return {
        ROOT / "src" / "coldbridge" / "case" / "case.schema.json": _format_json(case) + "\n",
        ROOT / "src" / "coldbridge" / "results" / "results.schema.json": _format_json(results) + "\n",
        **_updated_page("case-file.md", Reference(case).page()),
        **_updated_page("warnings.md", warnings_page()),
        **_updated_page("results.md", results_page(results)),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
