"""The figures of whole walls: layers, blocks and the heat loss of an area."""

import numpy as np

from coldbridge.assessment.steady import Figures
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.layers import Profile
from coldbridge.solving.solution import Solution


def layered_figures(profile: Profile) -> Figures:
    own = profile.resistance - sum(profile.films)
    layers = [
        {
            "material": slab.medium.name,
            "thickness": 1000 * slab.thickness,
            "conductivity": slab.medium.conductivity[1],
            "resistance": slab.resistance,
            "share": slab.resistance / profile.resistance,
            # The films are shared out in proportion to each layer's temperature drop.
            "full_resistance": slab.resistance * profile.resistance / own,
            "thermal_inertia": slab.thermal_inertia,
            "counted": slab.weight,
        }
        for slab in profile.wall.slabs
    ]
    figures: Figures = {
        "resistance": profile.resistance,
        "u_value": 1 / profile.resistance,
        "thermal_inertia": profile.thermal_inertia,
        "surface_resistances": profile.films,
        "interface_temperatures": profile.temperatures,
        "layers": layers,
    }
    if air := profile.moving_air:
        figures["moving_air"] = {
            "inlet_temperature": air.inlet,
            "outlet_temperature": air.outlet,
            "mean_temperature": air.mean,
            "conducted_in": profile.heat_flows[0],
            "conducted_out": -profile.heat_flows[1],
            "carried": air.carried,
        }
    return figures


def heat_loss_figures(solution: Solution, steady: Figures) -> Figures:
    """Q = F·Δt·(1 + β)·n / R, in W."""
    loss, flat = solution.setting.case.heat_loss, solution.readings.flat
    assert loss
    if flat is None or "u_value" not in steady:
        raise CaseError(Problem("needs a U-value, which only a flat model between two environments has", "heat_loss"))
    difference = solution.setting.airs[flat.sides[0]] - solution.setting.airs[flat.sides[1]]
    plain = loss.area * difference * steady["u_value"]
    return {
        "area": loss.area,
        "temperature_difference": difference,
        "add_on": sum(loss.add_ons),
        "position_factor": loss.position_factor,
        "heat_flow": plain * (1 + sum(loss.add_ons)) * loss.position_factor,
    }


def block_figures(solution: Solution, steady: Figures) -> Figures:
    """The solid fraction, and each shortest route through the solid against the block's R."""
    from coldbridge.geometry.block import routes, solid_fraction  # a layered wall needs no shapely

    setting = solution.setting
    block, paths = setting.case.block, setting.case.heat_paths
    assert block
    target = paths.resistance if paths else steady.get("resistance")
    films = sum(1 / max(setting.conditions[side].coefficient, 1e-9) for side in ("inside", "outside"))
    resistivity = 1 / np.array(setting.medium(block.material).conductivity[:2])
    found = {}
    for name, points in routes(block).items():
        steps = np.diff(points, axis=0)
        lengths = np.linalg.norm(steps, axis=1)
        resistance = films + float((steps**2 @ resistivity / np.maximum(lengths, 1e-12)).sum()) / 1000
        passed = None if target is None else resistance >= target
        found[name] = {"points": points, "length": lengths.sum(), "resistance": resistance, "passed": passed}
    return {
        "solid_fraction": solid_fraction(block),
        "effective_conductivity": steady.get("effective_conductivity"),
        "target_resistance": target,
        "routes": found,
    }
