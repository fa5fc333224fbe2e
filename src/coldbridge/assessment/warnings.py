"""The warnings that a user should read before trusting the figures."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from coldbridge.assessment.accuracy import shortfalls
from coldbridge.assessment.panel_warnings import panel_warnings
from coldbridge.assessment.series_warnings import series_warnings
from coldbridge.assessment.transient_warnings import transient_warnings
from coldbridge.assessment.weather_warnings import weather_warnings
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.bridges.warnings import bridge_warnings
from coldbridge.case.dotted_keys import walk_tables
from coldbridge.case.plausibility import implausible_values
from coldbridge.case.schema import Case
from coldbridge.case.settings import Ground
from coldbridge.case.shapes import Layer
from coldbridge.case.unit_mistakes import lengths_in_metres, times_in_hours
from coldbridge.i18n import Notice
from coldbridge.physics.cavities import DEEPEST_AIR_LAYER, conductivity
from coldbridge.physics.layers import Wall
from coldbridge.solving.model import Model
from coldbridge.solving.solution import Solution, Start

_INSULANT = 0.1
"""W/(m·K). By convention, a material that conducts less is an insulant."""
_FAR_FROM_DESIGN = 0.3
"""The logarithm of the ratio of an air layer's conductance to its design value. ISO 6946's own use of its air layers,
from a hard frost to a hot roof, stays within this."""


def with_lines(case: Case, warnings: Iterable[Notice]) -> list[Notice]:
    """Add to each warning its line, but no folder, so that results do not depend on where a case is kept."""
    located = []
    for warning in dict.fromkeys(warnings):
        line = case._document.line_of(warning.key) if case._document and warning.key else None
        located.append(warning.within("line {line}: {warning}", line=line) if line else warning)
    return located


def input_warnings(case: Case, model: Model, start: Start) -> Iterator[Notice]:
    """Yield the warnings that need no solve."""
    yield from case._document.warnings if case._document else ()
    yield from case._formulas.unused_warnings(case.parameters)
    yield from implausible_values(case)
    yield from lengths_in_metres(case)
    if not all(map(model.materials.is_metal, start.materials)):  # In a metal, a run of seconds is plausible.
        yield from times_in_hours(case)
    yield from series_warnings(case, model)
    yield from weather_warnings(case, model)
    yield from _unused_views(case, start)
    yield from _material_warnings(case, model, start)
    yield from _unused_contacts(case, start)
    yield from () if isinstance(start, Wall) else start.warnings


def _unused_views(case: Case, start: Start) -> Iterator[Notice]:
    for index, view in enumerate(case.output.views):
        key = f"output.views.{index}"
        if isinstance(start, Wall):
            yield Notice("view-of-layers", "A view has no effect on a case made of layers. Remove it.").at(key)
        elif view.clip_to(1000 * start.mesh.bounds()) is None:
            yield Notice(
                "view-misses-model",
                "This view does not meet the model, so it is left out. In 2D, give ranges of x and y within the model. "
                "In 3D, give one of x, y and z as a single number, for a plane that cuts the model.",
            ).at(key)


def _material_warnings(case: Case, model: Model, start: Start) -> Iterator[Notice]:
    used = {*start.materials, *(table.material for _, table in walk_tables(case) if isinstance(table, Layer | Ground))}
    used |= {name for path in (case.heat_paths.paths if case.heat_paths else ()) for name in path}
    is_vented = isinstance(start, Wall) and any(slab.air_flow or 0 < slab.weight < 1 for slab in start.slabs)
    are_cavities_fixed = case.transient and (is_vented or not model.is_hot)
    for name, material in case.materials.items():
        key = f"materials.{name}"
        if name not in used:
            yield Notice("unused-material", "This material has no effect: nothing is made of it. Remove it.").at(key)
        elif are_cavities_fixed and material.cavity and material.design_temperature is None:
            yield Notice(
                "cavity-fixed-in-time",
                "This cavity keeps its steady conductivity throughout the transient. "
                "If its temperatures change widely in the run, allow for a larger error.",
            ).at(key)
    typical = [name for name in start.materials if model.materials.is_from_library(name)]
    insulants = [name for name in typical if model.materials.typical_conductivity(name) < _INSULANT]
    for index, check in enumerate(case.checks):
        if check.code == "dbn-v.2.6-31" and insulants:
            yield Notice(
                "typical-conductivity-in-check",
                "This check uses the library's typical conductivity of {materials}. "
                "DBN expects design values, which are higher. Give them under [materials].",
                materials=", ".join(insulants),
            ).at(f"checks.{index}")


def _unused_contacts(case: Case, start: Start) -> Iterator[Notice]:
    """Warn of contacts between materials that touch neither in the model nor in a listed flanking element."""
    stacks = [case.layers, *(element.layers for element in (case.bridge.flanking if case.bridge else ()))]
    in_layers = [{inner.material, outer.material} for layers in stacks for inner, outer in pairwise(layers or ())]
    for index, contact in enumerate(case.contacts):
        first, second = contact.between
        if {first, second} not in in_layers and (isinstance(start, Wall) or not start.touch(first, second)):
            yield Notice(
                "unused-contact",
                "This contact has no effect: {first} and {second} touch nowhere. Check the names, or remove it.",
                first=first,
                second=second,
            ).at(f"contacts.{index}")


def result_warnings(solution: ComparedSolution) -> Iterator[Notice]:
    """Yield the warnings that follow from the solves."""
    for shortfall in shortfalls(solution):
        why = shortfall.reason
        warnings = {
            "heat_flow": Notice("not-converged", "The steady heat flow did not converge: {reason}.", reason=why),
            "coupling": Notice("not-converged", "The steady coupling did not converge: {reason}.", reason=why),
            "temperature": Notice("not-converged", "The steady temperature did not converge: {reason}.", reason=why),
        }
        yield warnings[shortfall.figure].within("{warning} Remove the cause, or allow for the larger error.")
    yield from _air_layer_warnings(solution)
    yield from panel_warnings(solution)
    yield from bridge_warnings(solution)
    for key, result in (("transient", solution.transient), ("periodic", solution.periodic)):
        if result and result.estimate and result.estimate.shortfall:
            yield Notice(
                "run-not-converged",
                "This run did not reach the tolerance: {reason}. "
                "Remove the cause, or allow for errors of {heat_flow:.2g %} and {temperature:.2g K}.",
                reason=result.estimate.shortfall,
                heat_flow=100 * result.estimate.heat_flow,
                temperature=result.estimate.temperature,
            ).at(key)
    physics = solution.periodic.response.system.physics if solution.periodic else None
    if physics and (physics.has_tables or not physics.is_linear):
        yield Notice(
            "periodic-linearised",
            "Properties that depend on temperature, and radiation, are taken at their mean over the air temperatures. "
            "To let them vary in time, use [transient].",
        ).at("periodic")
    yield from transient_warnings(solution)


def _air_layer_warnings(solution: Solution) -> Iterator[Notice]:
    """Warn, once for each material, of air layers and cavities that lie outside the range of their formula."""
    materials, chambers = solution.model.materials, solution.chambers
    for name in dict.fromkeys(chamber.material for chamber in chambers):
        material, cavities = materials[name], [chamber.cavity for chamber in chambers if chamber.material == name]
        deepest = max((cavity.depth for cavity in cavities if cavity.breadth > cavity.depth), default=0)
        if material.cavity == "iso-6946" and deepest > DEEPEST_AIR_LAYER + 1e-9:
            yield Notice(
                "air-layer-too-deep",
                "A layer of {material} is {depth:.4g mm} deep, but ISO 6946 covers air layers only up to "
                "{limit:g mm}. Treat so deep a space as an environment of its own.",
                material=name,
                depth=1000 * deepest,
                limit=1000 * DEEPEST_AIR_LAYER,
            )
        if material.design_temperature is not None and name not in materials.defined:
            actual = material.model_copy(update={"design_temperature": None})
            ratios = [conductivity(actual, cavity) / conductivity(material, cavity) for cavity in cavities]
            worst = int(np.abs(np.log(ratios)).argmax())
            if abs(np.log(ratios[worst])) > _FAR_FROM_DESIGN:
                yield Notice(
                    "air-far-from-design-temperature",
                    "The library's air is for walls near {design:g °C}, but here they are at {first:.0f °C} and "
                    "{second:.0f °C}, where it conducts {ratio:.2g} times as well. "
                    'Write air = {{ cavity = "iso-6946" }} under [materials].',
                    design=material.design_temperature,
                    first=cavities[worst].walls[0],
                    second=cavities[worst].walls[1],
                    ratio=ratios[worst],
                )
