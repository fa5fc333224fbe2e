"""Warnings where ψ cannot be given, or where the flanking elements do not fit the model."""

from collections.abc import Iterator

import numpy as np

from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.bridges.elements import FULL_LENGTH, IN_LINE, FlankingElement, element_terms
from coldbridge.case.settings import Bridge
from coldbridge.i18n import Notice, join_messages, translate

_SAME_U_VALUE, _SAME_LENGTH = 0.02, 0.01
"""Relative. A listed figure that is this close to the model's is judged to differ by rounding alone."""
_LEAST_DISTANCE = 1000.0
"""mm. ISO 10211 asks for a cut plane at least this far from the bridge, however thin the element is."""
_FELT_SHARE, _FELT_TEMPERATURE = 0.002, 0.01
"""A bridge is judged to reach a cut plane if it changes a face there by this share of the air-to-air difference,
plus this many K for the error of the solve."""


def bridge_warnings(solution: ComparedSolution) -> Iterator[Notice]:
    # A run under a weather file's sky is not made for its U-value.
    signals = solution.transient.history.system.physics.signals if solution.transient else ()
    if solution.clear and not solution.readings.u_value and not any(signal.is_weather for signal in signals):
        yield Notice(
            "u-value-undefined",
            "U, R and ψ are left out, since they are not defined for these conditions. Use the heat flows instead.",
        )
    if not (bridge := solution.bridge):
        return
    for element in solution.flanking_elements:
        yield from _cut_too_near(solution, element)
    for element in solution.flanking_elements:
        if element.width and not element.piece and not bridge.flanking:
            yield Notice(
                "studs-count-as-bridge",
                "The studs or the frame beside {element} count as part of the bridge, because a mesh file cannot be "
                "cropped. To subtract them, give the element's u_value under [[bridge.flanking]].",
                element=element.name,
            ).at("bridge")
    # The U-value of a window, a stud wall or a floor on the ground stands for more than a cut plane shows.
    is_layered = all(element.layers and not element.ground for element in bridge.flanking)
    if bridge.flanking and is_layered and not any(element.width for element in solution.flanking_elements):
        yield from _differences_from_model(solution, bridge)


def _cut_too_near(solution: ComparedSolution, element: FlankingElement) -> Iterator[Notice]:
    least = max(_LEAST_DISTANCE, FULL_LENGTH * float(np.linalg.norm(element.ends[1] - element.ends[0])))
    if element.width or element.uniform_length > least - 1:  # to the nearest mm
        return
    wall = element.profile.wall
    change = np.abs(solution.temperature_at(element.ends) - element.profile.temperatures[[0, -1]]).max()
    if change > _FELT_SHARE * abs(wall.inside.air - wall.outside.air) + _FELT_TEMPERATURE:
        yield Notice(
            "cut-too-near",
            "The cut at {point:.6g mm} is only {distance:.4g mm} from the bridge, which still changes the surface "
            "temperature there by {change:.2g K}. Unless it is a plane of symmetry, cut {least:.4g mm} away, "
            "as ISO 10211 asks.",
            point=element.ends.mean(axis=0).round(1),
            distance=element.uniform_length,
            change=change,
            least=least,
        ).at("bridge")


def _differences_from_model(solution: ComparedSolution, bridge: Bridge) -> Iterator[Notice]:
    """Compare the U-values and the lengths that the case lists with those that the cut planes show."""
    elements = solution.flanking_elements
    if not (shown := element_terms(elements, bridge, solution.model.sides)):
        return
    u_values = [translate("U = {u_value:.3g} for {element}", u_value=term.u_value, element=term.name) for term in shown]
    for index, given in enumerate(solution.flanking_terms):
        if all(abs((given.u_value or 0) / (term.u_value or 1) - 1) > _SAME_U_VALUE for term in shown):
            yield Notice(
                "flanking-u-value-differs",
                "These layers give U = {u_value:.3g W/(m²·K)}, but the model shows {shown}. Check the layers.",
                u_value=given.u_value,
                shown=join_messages(u_values, "; "),
            ).at(f"bridge.flanking.{index}")

    total, expected = (sum(term.length or 0 for term in terms) for terms in (solution.flanking_terms, shown))
    internal, external = (sum(element.length(way) for element in elements) for way in ("internal", "external"))
    # Along a straight wall, internal dimensions may run through a floor or a partition.
    is_straight = all(abs(element.inward @ elements[0].inward) > IN_LINE for element in elements)
    is_overall_length = is_straight and abs(total - external) < _SAME_LENGTH * external
    if abs(total - expected) > _SAME_LENGTH * expected and not is_overall_length:
        yield Notice(
            "flanking-lengths-differ",
            "The lengths add up to {total:g mm}, but the model measures {internal:.5g mm} by internal and "
            "{external:.5g mm} by external dimensions. Correct them, or leave out flanking to use the model's lengths.",
            total=total,
            internal=internal,
            external=external,
        ).at("bridge.dimensions")
