"""The plain sections that are subtracted from a detail's coupling to give ψ or χ."""

from dataclasses import dataclass

from coldbridge.case.settings import Bridge, Flanking
from coldbridge.errors import CaseError, Problem
from coldbridge.solving.layered import closed_form, wall_from
from coldbridge.solving.setting import Setting


@dataclass(frozen=True)
class Section:
    """One flanking section."""

    written: Flanking
    u_value: float | None
    """W/(m²·K); None for a linear bridge."""
    conductance: float
    """W/(m·K) in 2D, W/K in 3D."""


def sides_of(setting: Setting, bridge: Bridge) -> tuple[list[str], str]:
    """The warm environments, and the cold one."""
    if bridge.between:
        if len(set(bridge.between) & set(setting.airs)) < 2:
            raise CaseError(Problem("must name two different environments that have a temperature", "bridge.between"))
        return [bridge.between[0]], bridge.between[1]
    by_warmth = sorted(setting.airs, key=lambda name: -setting.airs[name])
    if len(by_warmth) < 2:
        raise CaseError(Problem("needs two environments with a temperature", "bridge"))
    return by_warmth[:-1], by_warmth[-1]


def sections(setting: Setting, bridge: Bridge, dimension: int) -> list[Section]:
    warm, cold = sides_of(setting, bridge)
    found = []
    for index, each in enumerate(bridge.flanking):
        key = f"bridge.flanking.{index}"
        if dimension == 2 and (each.area or each.psi is not None):
            raise CaseError(Problem("in 2D a section takes a length, and layers or a u_value", key))
        if dimension == 3 and (each.psi is None) != (each.length is None):
            raise CaseError(Problem("in 3D a section takes an area, and a linear bridge psi and a length", key))
        u_value = each.u_value
        if each.layers:
            profile = closed_form(wall_from(setting, each.layers, (each.environment or warm[0], cold), f"{key}.layers"))
            if profile is None:
                raise CaseError(Problem("has no U with a heat source or a bare flux; give its u_value", key))
            u_value = 1 / profile.resistance
        size = each.area or (each.length or 0) / 1000
        found.append(Section(each, u_value, size * (each.psi or u_value or 0.0)))
    return found
