"""The examples of each release still run, and still give every key that they gave.

The cases named `keys-*` were no examples. They give the documented keys that no example gives.
"""

import json
import math
from functools import lru_cache
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from release.pinned import HERE, RELEASES, case_path, lost_keys

import coldbridge

STORED = sorted(HERE.glob("*/figures/*.json"), key=lambda path: (path.stem, path))
SCHEMA = jsonschema.Draft202012Validator(
    json.loads(Path(coldbridge.__file__).with_name("results").joinpath("results.schema.json").read_bytes())
)
SURFACE = ("min_surface_temperature", "max_surface_temperature", "mean_surface_temperature")


@lru_cache(maxsize=1)
def solved(path):
    """Releases that share a case follow each other in `STORED`, and share its solve."""
    results = coldbridge.run(coldbridge.load_case(path))
    SCHEMA.validate(results.figures)
    return results


def allowed(then, now, key):
    """Two meshes may differ by what both say that they err."""
    return (then.get(key) or 0) + (now.get(key) or 0) + 1e-7


def assert_close(then, now, keys=None, **tolerance):
    """Compare all that `then` holds, or only that under some of its keys."""
    if isinstance(then, dict):
        for key in then.keys() & (keys or then.keys()):
            try:
                assert_close(then[key], now[key], **tolerance)
            except AssertionError as error:
                error.add_note(f"under {key}")
                raise
    elif isinstance(then, list):
        for old, new in zip(then, now, strict=True):
            assert_close(old, new, **tolerance)
    elif type(then) in (int, float):
        assert now == pytest.approx(then, **tolerance)
    else:
        assert now == then


def assert_attributes(figures, held):
    """Each figure is an attribute too; names from the case are keys."""
    if isinstance(figures, dict):
        for key, child in figures.items():
            assert_attributes(child, held[key] if hasattr(held, "items") else getattr(held, key))
    elif isinstance(figures, list):
        for child, own in zip(figures, held, strict=True):
            assert_attributes(child, own)
    else:
        assert held == figures


def assert_same_steady(then, now, flow, kelvins):
    for name, surface in then["environments"].items():
        assert_close(surface, now["environments"][name], ["heat_flow"], rel=flow)
        assert_close(surface, now["environments"][name], [*SURFACE, "dew_point"], abs=kelvins)
    assert_close(then, now, ["u_value", "resistance", "coupling"], rel=flow)
    assert_close(then, now, ["probes"], abs=kelvins)
    for key in ("psi", "chi"):
        assert_close(then, now, [key], abs=allowed(then["error"], now["error"], key))


def assert_same_verdicts(then, now, flow, kelvins):
    def in_order(flags):
        return sorted(flags, key=lambda flag: (flag["kind"], flag["environment"], flag["temperature"]))

    for old, new in zip(in_order(then["flags"]), in_order(now["flags"]), strict=True):
        assert_close(old, new, ["kind", "environment", "temperature", "threshold"], abs=kelvins)
    assert_close(then, now, ["flags_at_strands"])
    # A later release may judge more parts of a code, after those that were judged before.
    for old, new in zip(then["checks"], now["checks"][: len(then["checks"])], strict=True):
        assert_close(old, new, ["code", "check", "environment", "quantity", "bound", "unit", "passed", "month"])
        # A kelvin moves a humidity or a temperature factor by less than a tenth of itself.
        tolerance = {"abs": kelvins} if old["unit"] in ("K", "°C") else {"rel": flow + kelvins / 10}
        if old["quantity"] == "interstitial_left":
            # Release 0.2.0 let 1 g/m² remain. That was wrong: ISO 13788 fails its own example, which keeps 0.9 g/m².
            old = old | {"limit": 0}
        assert_close(old, new, ["value", "limit"], **tolerance)


def beyond_the_rows(run, name, key, sign):
    """How far an extreme of today's run lies beyond those of its own lists."""
    return sign * run["totals"][name][key] - max(sign * value for value in run["environments"][name][key])


def assert_same_transient(then, now):
    errors = then["error"], now["error"]
    flow, kelvins = allowed(*errors, "heat_flow"), allowed(*errors, "temperature") + allowed(*errors, "projection")
    start = max(error.get("start_up", {}).get("until", 0) for error in errors)

    # Which times are recorded is no promise, so only those of both runs are compared.
    times, old_at, new_at = np.intersect1d(np.round(then["times"], 3), np.round(now["times"], 3), return_indices=True)
    old_at, new_at = old_at[times >= start], new_at[times >= start]
    assert old_at.size

    def compare(old, new, *, absolute=0, of_peak=0):
        old, new = np.array(old, float)[old_at], np.array(new, float)[new_at]
        np.testing.assert_allclose(new, old, rtol=0, atol=absolute + of_peak * np.abs(np.nan_to_num(old)).max())

    for name, old in then["environments"].items():
        for key in ("temperature", *SURFACE):
            if key in old:
                compare(old[key], now["environments"][name][key], absolute=kelvins)
        for key in ("heat_flow", "heat"):
            compare(old[key], now["environments"][name][key], of_peak=flow)
    for name, old in then.get("probes", {}).items():
        compare(old, now["probes"][name], absolute=kelvins)
    compare(then["stored_heat"], now["stored_heat"], of_peak=flow)
    if not start:
        for name, old in then.get("totals", {}).items():
            # Those releases read an extreme off their rows. The true one may lie between two, and is never milder.
            for key, sign in (("min_surface_temperature", -1), ("max_surface_temperature", 1)):
                if key in old:
                    assert (
                        -kelvins
                        <= sign * (now["totals"][name][key] - old[key])
                        <= kelvins + beyond_the_rows(now, name, key, sign)
                    )
    assert_close(then, now, ["frost_depth"], rel=0.01)
    old, new = ({(flag["kind"], flag["environment"]) for flag in run["flags"]} for run in (then, now))
    assert new == old


def assert_same_periodic(then, now):
    flow = allowed(then["error"], now["error"], "heat_flow")
    assert_close(then, now, ["period", "area", "transmittance", "admittance", "heat_capacity"], rel=flow)
    assert_close(then, now, ["decrement_factor"], rel=2 * flow)
    assert_close(then, now, ["time_shift"], abs=flow * then["period"] / math.tau)


def assert_same_answer(then, now):
    flow, kelvins = (
        allowed(then["steady"]["error"], now["steady"]["error"], key) for key in ("heat_flow", "temperature")
    )
    assert_same_steady(then["steady"], now["steady"], flow, kelvins)
    assert_same_verdicts(then, now, flow, kelvins)
    assert_close(then, now, ["layered", "heat_loss", "heat_paths", "interstitial"], rel=flow, abs=1e-7)
    if "transient" in then:
        assert_same_transient(then["transient"], now["transient"])
    if "periodic" in then:
        assert_same_periodic(then["periodic"], now["periodic"])


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.stem}-{path.parents[1].name}")
def test_an_example_gives_every_key_and_the_same_answer(stored):
    then = json.loads(stored.read_bytes())
    SCHEMA.validate(then)
    opened = coldbridge.load_results(stored)
    assert opened.figures == then
    assert_attributes(then, opened)

    results = solved(case_path(stored.parents[1].name, f"{stored.stem}.toml"))
    now = results.figures
    assert not lost_keys(then, now)
    assert_attributes(now, results)
    assert now["input_hash"] == then["input_hash"]
    assert_same_answer(then, now)


def schema_keys(schema, node, given=None, key=""):
    """The dotted keys of a schema, with * for a name or an index; or only those that have a value in `given`."""
    if "$ref" in node:
        yield from schema_keys(schema, schema["$defs"][node["$ref"].rpartition("/")[2]], given, key)
    for choice in node.get("anyOf", ()):
        yield from schema_keys(schema, choice, given, key)
    tables = [own for own in given or () if isinstance(own, dict)]
    children = [(name, child, [own.get(name) for own in tables]) for name, child in node.get("properties", {}).items()]
    if isinstance(child := node.get("additionalProperties"), dict):
        children.append(("*", child, [value for own in tables for value in own.values()]))
    if child := node.get("items"):
        children.append(("*", child, [value for own in given or () if isinstance(own, list) for value in own]))
    for name, child, values in children:
        if given is None or any(value is not None for value in values):
            yield f"{key}.{name}"
            yield from schema_keys(schema, child, None if given is None else values, f"{key}.{name}")


@pytest.mark.parametrize("release", RELEASES[1:])
def test_every_documented_key_is_in_some_example(release):
    schema = json.loads((HERE / release / "results.schema.json").read_bytes())
    figures = [json.loads(path.read_bytes()) for path in (HERE / release / "figures").glob("*.json")]
    documented = set(schema_keys(schema, schema))
    assert {".steady.bridge.psi_by_pair.*.*", ".checks.*.month"} <= documented
    assert not documented - set(schema_keys(schema, schema, figures))
