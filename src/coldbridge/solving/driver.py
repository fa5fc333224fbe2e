"""Which solves a case needs, and in which order."""

from dataclasses import replace
from typing import TYPE_CHECKING

from coldbridge.case.panel import Panel
from coldbridge.case.schema import SIDES
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.physics.codes import MOULD_SURFACE_RESISTANCE
from coldbridge.physics.layers import Wall
from coldbridge.solving.flanking import sections
from coldbridge.solving.layered import clear_wall, closed_form, probe_depths, profile_readings, wall_from
from coldbridge.solving.setting import Setting
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.solving.model import Model

# The mesher and the solvers are imported where they are first needed, so that layers answer at once.


def solve(setting: Setting) -> Solution:
    """The steady state, whatever it is compared with, and then the runs through time."""
    case = setting.case
    if case.periodic and setting.ends is None:
        raise CaseError(Problem("needs two environments with a temperature", "periodic"))
    solution, model = _solve_layers(setting) if case.layers else _solve_section(setting)
    if any(check.code != "dbn-v.2.6-31" for check in case.checks):
        solution = replace(solution, with_mould_film=_with_mould_film(setting, model))
    if model and (case.transient or case.periodic):
        from coldbridge.solving.dynamic import solve_swing, solve_transient

        if case.transient:
            solved = solution.on_mesh.steady.system if solution.on_mesh else None
            solution = replace(solution, transient=solve_transient(setting, model, case.transient, solved))
        if case.periodic:
            solution = replace(solution, periodic=solve_swing(setting, model, case.periodic.period))
    return solution


def prepare(setting: Setting) -> tuple["Wall | Model", list[str], tuple[Problem, ...]]:
    """The geometry, its materials and its warnings, with every fault that can be found without solving."""
    case = setting.case
    if case.layers:
        wall = _layers_wall(setting)
        materials = [layer.material for layer in case.layers]
        closed_form(wall)
        probe_depths(setting, wall)
        setting.check_capacities(materials)
        return wall, materials, ()
    from coldbridge.solving.model import build_model

    model = build_model(setting)
    if case.bridge:
        sections(setting, case.bridge, model.mesh.dimension)
    return model, model.materials, model.warnings


def _layers_wall(setting: Setting) -> Wall:
    assert setting.case.layers
    if extra := [name for name in setting.conditions if name not in SIDES]:
        message = 'touches no solid: layers meet only "inside" and "outside"'
        raise CaseError(*(Problem(message, f"environments.{name}") for name in extra))
    return wall_from(setting, setting.case.layers)


def _solve_layers(setting: Setting) -> tuple[Solution, "Model | None"]:
    wall = _layers_wall(setting)
    profile, model = closed_form(wall), None
    if profile is None or setting.case.transient or setting.case.periodic:
        from coldbridge.solving.model import layered_model
        from coldbridge.solving.steady import solve_model

        model = layered_model(setting, wall, profile)
        if profile is None:
            result = solve_model(setting, model)
            return Solution(setting, result.readings, on_mesh=result), result.model
    return Solution(setting, profile_readings(profile, probe_depths(setting, wall)), profile), model


def _solve_section(setting: Setting) -> tuple[Solution, "Model"]:
    from coldbridge.solving.model import build_model
    from coldbridge.solving.steady import solve_model

    case, model = setting.case, build_model(setting)
    if case.panel is None:
        flanking = sections(setting, case.bridge, model.mesh.dimension) if case.bridge else []
        result = solve_model(setting, model, sum(section.conductance for section in flanking))
        return Solution(setting, result.readings, on_mesh=result, flanking=flanking), result.model

    panel, profile = case.panel, closed_form(clear_wall(setting, case.panel))
    plain = panel.model_copy(update={"reinforcement": (), "fastener": (), "length": None})
    if profile and len(set(panel.core.materials)) == 1 and not panel.ribs:
        clear = profile_readings(profile, {})
    else:
        clear = _variant(setting, plain.model_copy(update={"joint": None}))
    joint_alone = _variant(setting, plain) if panel.joint else None
    unscrewed = _variant(setting, panel.model_copy(update={"fastener": ()})) if panel.fastener else None
    result = solve_model(setting, model, ((unscrewed or clear).u_value or 0) * panel.area)
    solution = Solution(setting, result.readings, profile, result)
    return replace(solution, clear=clear, joint_alone=joint_alone, without_fasteners=unscrewed), result.model


def _variant(setting: Setting, panel: Panel) -> Readings:
    """A simpler panel to subtract, which is cheap enough to solve more closely. Only a 3D one keeps its regions."""
    from coldbridge.solving.model import build_model
    from coldbridge.solving.steady import solve_model

    accuracy = setting.case.accuracy
    closer = accuracy.model_copy(update={"heat_flow": accuracy.tolerances(2)[0] / 2})
    setting = setting.with_case(accuracy=closer, panel=panel)
    if panel.length is None:
        setting = replace(setting, conditions={side: setting.conditions[side] for side in SIDES}).with_case(regions=())
    return solve_model(setting, build_model(setting)).readings


def _with_mould_film(setting: Setting, model: "Model | None") -> Readings:
    """The warm sides get the prescribed film, which covers radiation too, and no surface gets sun."""
    warm, coefficient = setting.warm_sides, 1 / MOULD_SURFACE_RESISTANCE
    conditions = {
        name: replace(each, fluxes=()) if each.temperature else each for name, each in setting.conditions.items()
    }
    conditions |= {
        name: replace(conditions[name], coefficient=coefficient, emissivity=0.0, radiant_temperature=None)
        for name in warm
    }
    setting = replace(setting, conditions=conditions).with_case()
    if setting.case.layers or model is None:
        return _solve_layers(setting)[0].readings
    from coldbridge.solving.steady import solve_model

    names = list(conditions)
    films = tuple(
        replace(film, coefficient=coefficient) if names[film.environment] in warm else film
        for film in model.physics.films
    )
    physics = replace(model.physics, films=films, conditions=tuple(conditions.values()))
    return solve_model(setting, replace(model, physics=physics, probes={})).readings
