"""Which solves a case needs, and in which order."""

from dataclasses import replace
from typing import TYPE_CHECKING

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

        solution = replace(
            solution,
            transient=case.transient and solve_transient(setting, model, case.transient),
            periodic=case.periodic and solve_swing(setting, model, case.periodic.period),
        )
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
    sheets = [name for sheet in model.sheets.values() for name in (sheet.face.metal, sheet.face.filler)]
    return model, [*model.mesh.materials, *sheets], model.warnings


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
    flanking = sections(setting, case.bridge, model.mesh.dimension) if case.bridge else []
    profile = closed_form(clear_wall(setting, case.panel)) if case.panel else None
    clear = joint_alone = without_fasteners = None
    if panel := case.panel:
        area = panel.width * (panel.length or 1000) / 1e6
        plain = panel.model_copy(update={"reinforcement": (), "fastener": (), "length": None})
        is_layered = len(set(panel.core.materials)) == 1 and not panel.ribs
        if profile and is_layered:
            clear = profile_readings(profile, {}, area)
        else:
            clear = _variant(setting, panel=plain.model_copy(update={"joint": None}), regions=())
        if panel.joint:
            joint_alone = _variant(setting, panel=plain, regions=())
        if panel.fastener:
            without_fasteners = _variant(setting, panel=panel.model_copy(update={"fastener": ()}))
    baseline = sum(section.conductance for section in flanking)
    if (reference := without_fasteners or clear) and reference.flat and reference.conductance:
        baseline = reference.conductance / reference.flat.area * area
    result = solve_model(setting, model, baseline)
    others = {"clear": clear, "joint_alone": joint_alone, "without_fasteners": without_fasteners}
    solution = Solution(setting, result.readings, profile, result, flanking=flanking, warnings=model.warnings)
    return replace(solution, **others), result.model  # type: ignore[arg-type]


def _variant(setting: Setting, **keys: object) -> Readings:
    """A simpler panel to subtract. It is cheap, so it is solved more closely."""
    from coldbridge.solving.model import build_model
    from coldbridge.solving.steady import solve_model

    case = setting.case
    if keys.get("regions") == ():
        setting = replace(setting, conditions={side: setting.conditions[side] for side in SIDES})
    closer = case.accuracy.model_copy(update={"heat_flow": case.accuracy.tolerances(2)[0] / 2})
    setting = setting.with_case(accuracy=closer, **keys)
    return solve_model(setting, build_model(setting)).readings


def _with_mould_film(setting: Setting, model: "Model | None") -> Readings:
    """The warm sides get the prescribed film, which covers radiation too, and no surface gets sun."""
    warm, coefficient = setting.warm_sides, 1 / MOULD_SURFACE_RESISTANCE
    conditions = {
        name: replace(each, fluxes=()) if each.temperature else each
        for name, each in setting.conditions.items()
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
