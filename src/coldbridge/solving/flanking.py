"""The plain sections that are subtracted from a detail's coupling to give ψ or χ."""

from dataclasses import dataclass

from coldbridge.case.settings import Bridge, Flanking
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.layers import stack_of
from coldbridge.physics.sides import Sides
from coldbridge.solving.layered import closed_form
from coldbridge.solving.model import Model


@dataclass(frozen=True)
class Section:
    """One flanking section."""

    written: Flanking
    u_value: float | None
    """W/(m²·K); None for a linear bridge."""
    conductance: float
    """W/(m·K) in 2D, W/K in 3D."""


def sides_of(bridge: Bridge, sides: Sides) -> tuple[list[str], str]:
    """The warm environments, and the cold one."""
    if bridge.between:
        if len(set(bridge.between) & set(sides.airs)) < 2:
            raise CaseError(Problem("must name two different environments that have a temperature", "bridge.between"))
        return [bridge.between[0]], bridge.between[1]
    if len(sides.airs) < 2:
        raise CaseError(Problem("needs two environments with a temperature", "bridge"))
    return sides.by_warmth[:-1], sides.by_warmth[-1]


def sections(model: Model, dimension: int) -> list[Section]:
    if model.bridge is None:
        return []
    warm, cold = sides_of(model.bridge, model.sides)
    found = []
    for index, written in enumerate(model.bridge.flanking):
        key = f"bridge.flanking.{index}"
        if dimension == 2 and (written.area or written.psi is not None):
            raise CaseError(Problem("in 2D a section takes a length, and layers or a u_value", key))
        if dimension == 3 and (written.psi is None) != (written.length is None):
            raise CaseError(Problem("in 3D a section takes an area, and a linear bridge psi and a length", key))
        u_value = written.u_value
        if written.layers:
            stack = stack_of(written.layers, model.materials, (written.environment or warm[0], cold), f"{key}.layers")
            if (profile := closed_form(stack.between(model.conditions))) is None:
                raise CaseError(Problem("has no U with a heat source or a bare flux; give its u_value", key))
            u_value = 1 / profile.resistance
        size = written.area or (written.length or 0) / 1000
        found.append(Section(written, u_value, size * (written.psi or u_value or 0.0)))
    return found
