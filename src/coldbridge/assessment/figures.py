"""A solution as the figures of `results.json`."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from coldbridge.assessment.checks import check_figures
from coldbridge.assessment.dynamic import periodic_figures, transient_figures
from coldbridge.assessment.flags import Flag
from coldbridge.assessment.steady import Figures, steady_figures
from coldbridge.assessment.walls import block_figures, heat_loss_figures, layered_figures
from coldbridge.assessment.warnings import input_warnings, result_warnings
from coldbridge.case.changes import plain
from coldbridge.case.library import library
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.conditions import Condition
from coldbridge.solving.setting import Setting
from coldbridge.solving.solution import Solution
from coldbridge.version import RESULTS_FORMAT, VERSION


def figures_of(solution: Solution, flags: Iterable[Flag]) -> Figures:
    """Strict JSON: a figure that is not finite is None."""
    setting, case = solution.setting, solution.setting.case
    steady, materials = steady_figures(solution), _materials(solution)
    sections = {
        "layered": solution.profile and layered_figures(solution.profile),
        "block": case.block and block_figures(solution, steady),
        "heat_paths": case.heat_paths and {"resistance": case.heat_paths.resistance, "conductivities": setting.derived},
        "heat_loss": case.heat_loss and heat_loss_figures(solution, steady),
        "transient": solution.transient and transient_figures(solution),
        "periodic": solution.periodic and periodic_figures(solution),
    }
    warnings = [*input_warnings(setting, materials), *result_warnings(solution, steady)]
    figures = {
        "format": RESULTS_FORMAT,
        "version": VERSION,
        "input_hash": case._digest(),
        "title": case.title,
        "dimension": solution.dimension,
        "materials": materials,
        "environments": {name: _environment(condition) for name, condition in setting.conditions.items()},
        "steady": steady,
        **{name: section for name, section in sections.items() if section},
        "flags": [flag.figures() for flag in flags],
        "checks": check_figures(solution, steady),
        "warnings": in_words(setting, warnings),
    }
    return dict(_strict(figures))


def in_words(setting: Setting, warnings: Iterable[Problem]) -> list[str]:
    """Each with its line, but no folder, so that results do not depend on where a case is kept."""
    located = setting.case._located(CaseError(*dict.fromkeys(warnings))).problems
    return [str(Problem(each.message, each.key, (each.line and f"line {each.line}") or "")) for each in located]


def _materials(solution: Solution) -> Figures:
    setting, model = solution.setting, solution.on_mesh.model if solution.on_mesh else None
    names = model.materials if model else [layer.material for layer in setting.case.layers or ()]
    sheets = model.sheets if model else {}
    found = {}
    for name in dict.fromkeys(names):
        if sheet := sheets.get(name):
            found[name] = {
                "conductivity": sheet.medium.conductivity,
                "origin": "unit-cell solve",
                "solid_fraction": sheet.solid_fraction,
                "relative_conductance": {"across": sheet.across, "along": sheet.along},
            }
            continue
        origin = "case" if name in setting.case.materials else "ISO 6946"
        if name in setting.derived:
            origin = "heat paths"
        elif name in library() and origin != "case":
            origin = f"library, {library()[name].origin}"
        found[name] = {**plain(setting.material(name)), "origin": origin}
    return found


def _environment(condition: Condition) -> Figures:
    """Whatever varies is given at its mean."""
    figures = {
        "temperature": condition.temperature and condition.air,
        "surface_resistance": 1 / condition.coefficient if condition.coefficient else None,
        "relative_humidity": condition.humidity and condition.humidity.mean,
        "heat_flux": sum(flux.mean for flux in condition.fluxes) if condition.fluxes else None,
        "emissivity": condition.emissivity or None,
        "radiant_temperature": condition.radiant_temperature and condition.radiant.mean,
        "varies": any(signal.amplitude or np.ptp(signal.values) for signal in condition.signals),
        "files": {signal.source: signal.sha256 for signal in condition.signals if signal.source} or None,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _strict(node: Any) -> Any:
    if isinstance(node, np.ndarray | np.generic):
        if np.isfinite(node).all():
            return node.tolist()
        node = node.tolist()
    if isinstance(node, dict):
        return {name: _strict(value) for name, value in node.items()}
    if isinstance(node, list | tuple):
        return [_strict(value) for value in node]
    return None if isinstance(node, float) and not math.isfinite(node) else node
