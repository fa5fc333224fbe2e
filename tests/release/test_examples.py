"""The examples of release 0.1.0 still run, and still give every key that they gave."""

import json
from pathlib import Path

import jsonschema
import pytest

import coldbridge

RELEASE = Path(__file__).with_name("0.1.0")
STORED = sorted((RELEASE / "figures").glob("*.json"))
SCHEMA = jsonschema.Draft202012Validator(
    json.loads(Path(coldbridge.__file__).with_name("results").joinpath("results.schema.json").read_bytes())
)
SURFACE = ("min_surface_temperature", "max_surface_temperature", "mean_surface_temperature")


def kinds(node, key=""):
    """The kind of value at each dotted key. How many entries a list has is no promise."""
    if isinstance(node, dict):
        yield key, "table"
        for name, child in node.items():
            yield from kinds(child, f"{key}.{name}")
    elif isinstance(node, list):
        yield key, "list"
        for child in node:
            yield from kinds(child, f"{key}.N")
    else:
        yield key, "number" if type(node) in (int, float) else type(node).__name__


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.stem)
def test_an_example_gives_every_key_and_the_same_answer(stored):
    then = json.loads(stored.read_bytes())
    now = coldbridge.run(coldbridge.load_case(RELEASE / "cases" / f"{stored.stem}.toml")).figures
    assert set(kinds(then)) <= set(kinds(now))
    SCHEMA.validate(now)
    SCHEMA.validate(then)
    assert coldbridge.load_results(stored).figures == then
    assert now["input_hash"] == then["input_hash"]

    # Two meshes may differ by what both say that they err.
    flow, kelvins = (
        then["steady"]["error"][key] + now["steady"]["error"][key] + 1e-7 for key in ("heat_flow", "temperature")
    )
    for name, surface in then["steady"]["environments"].items():
        again = now["steady"]["environments"][name]
        assert again["heat_flow"] == pytest.approx(surface["heat_flow"], rel=flow)
        assert [again[key] for key in SURFACE] == pytest.approx([surface[key] for key in SURFACE], abs=kelvins)
    for key in ("psi", "chi"):
        if key in then["steady"]:
            error = then["steady"]["error"][key] + now["steady"]["error"][key] + 1e-7
            assert now["steady"][key] == pytest.approx(then["steady"][key], abs=error)
    assert [check["passed"] for check in now["checks"][: len(then["checks"])]] == [
        check["passed"] for check in then["checks"]
    ]
