"""Standards, published figures and an independent solver, at default settings."""

import re
import tomllib

import numpy as np
import pytest
import pyvista
from builders import ROOT, STANDARDS, expected_of, reference_cases

from coldbridge import load_case, run

BY_NGSOLVE = tomllib.loads((ROOT / "benchmarks" / "converged.toml").read_text("utf-8"))
NGSOLVE_JOBS = {"strip-solid": "strip", "nafems-t4": "nafems-t4"} | {f"iso-10211-{n}": f"iso-{n}" for n in (2, 3, 4)}
WARNED = {
    "cooling-backward-euler": "steps of 2 min add errors",
    "flags-summer-sun": "left out",
    "flags-winter-sun": "left out",
    "iso-10211-1": "did not converge",
    "point-contact": "touch only in a point",
    "shallow-lap": "touch only in a point",
}


@pytest.mark.parametrize("path", reference_cases(), ids=lambda path: path.stem)
def test_reference_case(path, tmp_path):
    results, expected = run(load_case(path)), expected_of(path)
    for key, (value, tolerance) in expected.get("values", {}).items():
        assert results[key] == pytest.approx(value, abs=tolerance), key
    assert all(check.passed for check in results.checks) == expected.get("passed", True)
    raised = {flag["kind"] for flag in results["flags"]}
    assert {kind: kind in raised for kind in expected.get("flags", {})} == expected.get("flags", {})
    if warns := expected.get("warns") or WARNED.get(path.stem):
        assert re.search(warns, "\n".join(results["warnings"]), re.IGNORECASE)
    else:
        assert results["warnings"] == []
    if (
        "values" in expected
        and path.stem != "strands-no-length"
        and path.parent.name not in ("real-3d", "verdicts", "loads", "time", "parts")
    ):
        assert_error_is_not_understated(results, path)
    if (isotherms := path.with_suffix(".isotherms.csv")).exists():
        results.write(tmp_path)
        assert_isotherms_hold(
            pyvista.read(tmp_path / "isotherms.vtp"), np.loadtxt(isotherms, delimiter=",", skiprows=1)
        )


def steady_values(steady):
    """Every heat flow and temperature that the error estimate covers."""
    values = {f"probes.{name}": value for name, value in steady.get("probes", {}).items()}
    for name, surface in steady["environments"].items():
        keys = [key for key in surface if key.endswith(("heat_flow", "surface_temperature"))]
        values |= {f"environments.{name}.{key}": surface[key] for key in keys if surface[key] is not None}
    return values


def converged(path):
    """Values and their own uncertainty: from NGSolve, from the reference's digits, or from a far finer mesh."""
    if job := BY_NGSOLVE.get(NGSOLVE_JOBS.get(path.stem)):
        return steady_values(job), job["uncertainty"]
    if path.stem == "strands-across":
        (psi, _), (coldest, _) = expected_of(path)["values"].values()
        flow = 45 * 0.005 * (psi + 1 / (1 / 8.7 + 1 / 23 + 0.001 / 58 + 2.5))
        values = {"environments.inside.heat_flow": flow, "environments.inside.min_surface_temperature": coldest}
        return values, {"heat_flow": 1e-5, "temperature": 0.005}
    finer = {"accuracy.heat_flow": 1e-5, "accuracy.temperature": 1e-3, "transient": None, "periodic": None}
    return steady_values(run(load_case(path).with_values(finer))["steady"]), {"heat_flow": 1e-7, "temperature": 1e-5}


def assert_error_is_not_understated(results, path):
    (values, uncertainty), ratios = converged(path), {"heat_flow": 0, "temperature": 0}
    for key, value in values.items():
        kind = "heat_flow" if key.endswith("heat_flow") else "temperature"
        error = abs(results[f"steady.{key}"] - value) / (max(abs(value), 1e-3) if kind == "heat_flow" else 1)
        ratios[kind] = max(ratios[kind], error / (results[f"steady.error.{kind}"] + uncertainty[kind]))
    print(f"\n{path.stem}: true error over stated error: {ratios}")
    assert max(ratios.values()) <= 1


def assert_isotherms_hold(lines, rows):
    for level in np.unique(rows[:, 0]):
        line = lines.extract_points(np.abs(lines["temperature"] - level) < 1e-3)
        points = np.pad(rows[rows[:, 0] == level, 1:], ((0, 0), (0, 1)))
        nearest = line.find_closest_cell(points, return_closest_point=True)[1]
        assert np.linalg.norm(nearest - points, axis=1).max() <= 0.5


def test_unbounded_heat_flow_is_named_and_left_out():
    steady = run(load_case(STANDARDS / "iso-10211-1.toml"))["steady"]
    assert steady["environments"]["warm"]["heat_flow"] is None
    assert steady["environments"]["warm"]["min_surface_temperature"] == 20
    assert steady["coupling"]["warm"]["cold"] is None
    [failure] = steady["error"]["not_converged"]
    assert failure["figure"] == "heat_flow"
    assert "(0, 2000)" in failure["reason"]
    assert steady["error"]["temperature"] <= 0.02
