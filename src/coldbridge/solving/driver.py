"""Which solves a model needs, and in which order."""

import logging
from dataclasses import replace
from typing import TYPE_CHECKING

from coldbridge.deferred import Deferred
from coldbridge.errors import CaseError, Problem
from coldbridge.fem.readings import Readings
from coldbridge.geometry.form import Geometry, MeshFile
from coldbridge.physics.codes import MOULD_SURFACE_RESISTANCE
from coldbridge.physics.layers import Stack, Wall
from coldbridge.solving.flanking import FlankingElement, Section, sections, unreadable
from coldbridge.solving.layered import checked_wall, closed_form, probe_depths, profile_readings, profile_sensitivity
from coldbridge.solving.model import Model, Progress
from coldbridge.solving.solution import Solution

if TYPE_CHECKING:
    from coldbridge.geometry.layout import Layout
    from coldbridge.solving import on_mesh
else:
    on_mesh = Deferred("coldbridge.solving.on_mesh")


def prepare(model: Model, progress: Progress) -> "Wall | on_mesh.Meshed":
    """What the solvers start from. Raises for every fault that can be found without solving."""
    if model.period and model.sides.ends is None:
        raise CaseError(Problem("needs two environments with a temperature", "periodic"))
    if isinstance(body := model.geometry.body, Stack):
        return checked_wall(model, body)
    progress("Meshing", None)
    meshed = on_mesh.mesh_body(model, body)
    if model.bridge:
        sections(model, meshed.mesh.dimension, *on_mesh.read_sections(model, meshed))
    if note := on_mesh.if_large(meshed.mesh):
        logging.getLogger("coldbridge").info(note)
    return meshed


def solve(model: Model, progress: Progress) -> Solution:
    """The steady state, whatever it is compared with, and then the runs through time."""
    geometry, start = model.geometry, prepare(model, progress)
    plains, flanking = _flanking(model, start, progress)
    crossed = _on_the_same_mesh(geometry.without_fasteners, start)
    clear, joint_alone, unfastened = (
        _plainer(model, plainer, progress, ranks=plainer is geometry.clear and bool(model.materials.tolerances))
        if plainer
        else None
        for plainer in (geometry.clear, geometry.joint_alone, None if crossed else geometry.without_fasteners)
    )
    baseline = sum(section.conductance for section in flanking)
    if geometry.module and (plain := unfastened or clear):
        baseline = (plain.u_value or 0) * geometry.module.area
    solution = _steady(model, start, progress, baseline)
    if crossed and solution.on_mesh:
        unfastened = on_mesh.without_parts(model, solution.on_mesh, crossed.regions, progress)
    solution = replace(
        solution,
        profile=closed_form(geometry.layers.between(model.conditions)) if geometry.layers else None,
        flanking=flanking,
        plains=plains,
        baseline_slopes=_baseline_slopes(model, start, flanking, progress),
        clear=clear,
        joint_alone=joint_alone,
        without_fasteners=unfastened,
        with_mould_film=_with_mould_film(solution, progress) if model.needs_mould_film else None,
    )
    return on_mesh.solve_in_time(solution, progress) if model.transient or model.period else solution


def _flanking(
    model: Model, start: "Wall | on_mesh.Meshed", progress: Progress
) -> tuple[list[FlankingElement], list[Section]]:
    """The plain sections that a detail shows, and those that are subtracted from it."""
    if isinstance(start, Wall) or model.geometry.module:
        return [], []
    plains, openings = on_mesh.read_sections(model, start)
    plains = _with_their_pieces(model, plains, progress)
    flanking = sections(model, start.mesh.dimension, plains, openings)
    if model.bridge and not flanking:
        flanking = on_mesh.elements(
            model, [_flank(model, *cut, progress) for cut in on_mesh.cut_sections(model, start)]
        )
    return plains, flanking


def _baseline_slopes(
    model: Model, start: "Wall | on_mesh.Meshed", flanking: list[Section], progress: Progress
) -> dict[str, float]:
    """By differences over each tolerance, since a section may be a formula, a stack of layers or a solve."""
    slopes = {}
    for name, tolerance in model.materials.tolerances.items() if flanking else ():
        nudged = replace(model, materials=replace(model.materials, factors={name: 1 + tolerance}))
        after, before = (
            sum(own.conductance for own in each) for each in (_flanking(nudged, start, progress)[1], flanking)
        )
        slopes[name] = (after - before) / tolerance
    return slopes


def _with_their_pieces(model: Model, plains: list[FlankingElement], progress: Progress) -> list[FlankingElement]:
    """A section with studs or a frame needs a solve of its own."""
    return [replace(own, solved=_plainer(model, Geometry(own.piece), progress)) if own.piece else own for own in plains]


def _flank(model: Model, axis: int, position: float, layout: "Layout", progress: Progress) -> "on_mesh.Flank":
    flat = Model(
        Geometry(layout),
        model.conditions,
        model.materials,
        model.accuracy.closer(),
        bridge=model.bridge,
        started=model.started,
    )
    meshed = on_mesh.mesh_body(flat, layout)
    coupling = _steady(flat, meshed, progress).readings.coupling.get(model.sides.by_warmth[0], {})
    if (value := coupling.get(model.sides.by_warmth[1])) is None:
        raise unreadable()
    return on_mesh.Flank(
        axis, position, value, _with_their_pieces(model, on_mesh.read_sections(flat, meshed)[0], progress)
    )


def _on_the_same_mesh(plainer: Geometry | None, start: "Wall | on_mesh.Meshed") -> "Layout | None":
    """A plainer model that varies along all three axes costs as much as the whole, so it borrows the whole's mesh."""
    if not plainer or isinstance(plainer.body, Stack | MeshFile) or isinstance(start, Wall):
        return None
    return None if start.mesh.shear or plainer.body.is_extruded else plainer.body


def _steady(model: Model, start: "Wall | on_mesh.Meshed", progress: Progress, baseline: float = 0) -> Solution:
    if isinstance(start, Wall):
        if profile := closed_form(start):
            readings = profile_readings(profile, probe_depths(model, start))
            sensitivity = profile_sensitivity(profile, model.sides.judged) if model.ranks else None
            return Solution(model, start, replace(readings, sensitivity=sensitivity), profile)
        start = on_mesh.mesh_wall(model, start, None)
    result = on_mesh.solve_steady_state(model, start, progress, baseline)
    return Solution(model, start, result.readings, on_mesh=result)


def _plainer(model: Model, geometry: Geometry, progress: Progress, ranks: bool = False) -> Readings:
    """The steady state of a geometry that is subtracted, among those environments that it meets."""
    body = geometry.body
    assert not isinstance(body, MeshFile)
    met = (
        body.sides
        if isinstance(body, Stack)
        else {own.fill.name for own in body.regions} | {own.fill.name for own in body.lines}
    )
    conditions = {name: condition for name, condition in model.conditions.items() if name in met}
    plainer = Model(geometry, conditions, model.materials, model.accuracy.closer(), ranks=ranks, started=model.started)
    return _steady(plainer, prepare(plainer, progress), progress).readings


def _with_mould_film(solution: Solution, progress: Progress) -> Readings:
    """The rooms get the prescribed film, which covers radiation too, and no surface gets sun."""
    model, rooms = solution.model, solution.model.sides.rooms
    conditions = {name: replace(own, fluxes=()) if own.temperature else own for name, own in model.conditions.items()}
    for name in rooms:
        film = 1 / MOULD_SURFACE_RESISTANCE
        conditions[name] = replace(conditions[name], coefficient=film, emissivity=0.0, radiant_temperature=None)
    model = Model(model.geometry, conditions, model.materials, model.accuracy, started=model.started)
    if solution.on_mesh and solution.dimension > 1:
        return _steady(model, solution.on_mesh.meshed.under(conditions, rooms), progress).readings
    return _steady(model, prepare(model, progress), progress).readings
