"""Write the JSON Schemas of a case file and of results.json, and their pages, from the definitions in the code."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coldbridge import Case
from coldbridge.case.environments import ByMonth, ByTime, SeriesFile, Sine
from coldbridge.case.materials import ByTemperature
from coldbridge.results import dynamic, inputs, steady, verdicts, walls
from coldbridge.results.figures import Figures

ROOT = Path(__file__).resolve().parents[1]
MARK = "<!-- `nox -s reference` writes the rest of this page from the schema. -->"
_SHARED = {each.__name__: each for each in (ByTemperature, ByMonth, ByTime, Sine, SeriesFile)}
_TITLES = dict(zip(_SHARED, ("Table of temperature", "Monthly means", "Table of time", "Sine", "File"), strict=True))
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}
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
            name = next(part for part in model.split("_") if part[:1].isupper())  # pydantic may put the module first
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


def results_schema() -> Node:
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "coldbridge results.json"}
    return _bare(Figures.model_json_schema()) | header | {"description": "Every figure of a run."}


def _bare(node: Any) -> Any:
    """Without pydantic's titles, which only repeat the keys, and its defaults, which stand for a key left out."""
    if not isinstance(node, dict):
        return [_bare(child) for child in node] if isinstance(node, list) else node
    idle = [key for key in ("title", "default") if not isinstance(node.get(key), dict)]
    return {key: _bare(value) for key, value in node.items() if key not in idle}


def result_rows(schema: Node, node: Node, key: str) -> Iterator[tuple[str, str, str]]:
    """The dotted key, the unit and the meaning of each figure under a node."""
    for form in node.get("anyOf", [node]):
        if "$ref" in form or "properties" in form:
            for name, child in _resolved(schema, form)["properties"].items():
                yield from result_rows(schema, child, f"{key}.{name}".lstrip("."))
        elif isinstance(entry := form.get("additionalProperties"), dict):
            yield from result_rows(schema, _described_like(node, entry), f"{key}.NAME")
        elif "$ref" in form.get("items", ()):
            yield from result_rows(schema, form["items"], f"{key}.N")
        elif form.get("type") != "null":
            yield key, node.get("unit", ""), node["description"]


def _resolved(schema: Node, node: Node) -> Node:
    return schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node


def _described_like(node: Node, entry: Node) -> Node:
    return {key: node[key] for key in ("unit", "description") if key in node} | entry


def results_page(schema: Node) -> Iterator[str]:
    """A table for the run, and one for each of `_RESULT_SECTIONS`."""
    tables: dict[str, list[str]] = {prefix: [] for prefix in _RESULT_SECTIONS}
    for key, unit, meaning in dict.fromkeys(result_rows(schema, schema, "")):
        prefix = max((prefix for prefix in tables if not prefix or key.startswith(f"{prefix}.")), key=len)
        tables[prefix].append(f"| `{key.removeprefix(f'{prefix}.')}` | {unit} | {meaning} |")
    for prefix, group in _RESULT_SECTIONS.items():
        title, *notes = inspect.getdoc(group).split("\n\n")
        yield f"##{'#' * prefix.startswith('steady.')} {title}{f': `{prefix}`' if prefix else ''}\n"
        yield from (f"{note}\n" for note in notes)
        yield "\n".join(["| Key | Unit | Meaning |\n|---|---|---|", *tables[prefix], ""])


def _json(node: Any, margin: str = "") -> str:
    """One key of a table on each line."""
    is_a_key = not isinstance(node, dict) or (
        "properties" not in node and not all(isinstance(child, dict) for child in node.values())
    )
    if is_a_key:
        return json.dumps(node, ensure_ascii=False)
    entries = (f"{margin} {json.dumps(key)}: {_json(value, margin + ' ')}" for key, value in node.items())
    return "{\n" + ",\n".join(entries) + f"\n{margin}}}"


def _page(name: str, lines: Iterator[str]) -> dict[Path, str]:
    path = ROOT / "docs" / name
    return {path: f"{path.read_text('utf-8').partition(MARK)[0]}{MARK}\n\n" + "\n".join(lines)}


def generated() -> dict[Path, str]:
    of_case, of_results = json_schema(), results_schema()
    return {
        ROOT / "src" / "coldbridge" / "case" / "case.schema.json": _json(of_case) + "\n",
        ROOT / "src" / "coldbridge" / "results" / "results.schema.json": _json(of_results) + "\n",
        **_page("case-file.md", Reference(of_case).page()),
        **_page("results.md", results_page(of_results)),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
