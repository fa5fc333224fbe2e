"""The figures of whole walls: layers, declared values of panels, blocks, and the heat loss of an area."""

import numpy as np

from coldbridge.case import settings
from coldbridge.errors import CaseError, Problem
from coldbridge.physics.layers import Profile
from coldbridge.results.steady import Steady
from coldbridge.results.walls import Block, Declared, HeatLoss, Layer, Layered, MovingAir, Route, Shares
from coldbridge.solving.model import Model
from coldbridge.solving.solution import Solution


def layered_figures(profile: Profile) -> Layered:
    without_films = profile.resistance - sum(profile.surface_resistances)
    layers = [
        Layer(
            material=slab.medium.name,
            thickness=0 if slab.is_contact else 1000 * slab.thickness,
            conductivity=slab.medium.conductivity[1],
            resistance=slab.resistance,
            share=slab.resistance / profile.resistance,
            full_resistance=slab.resistance * profile.resistance / without_films,
            thermal_inertia=slab.thermal_inertia,
            counted=slab.weight,
        )
        for slab in profile.wall.slabs
    ]
    return Layered(
        resistance=profile.resistance,
        u_value=1 / profile.resistance,
        thermal_inertia=profile.thermal_inertia,
        surface_resistances=profile.surface_resistances,
        interface_temperatures=profile.temperatures,
        layers=layers,
        moving_air=_moving_air(profile),
    )


def _moving_air(profile: Profile) -> MovingAir | None:
    if not (air := profile.moving_air):
        return None
    return MovingAir(
        inlet_temperature=air.inlet,
        outlet_temperature=air.outlet,
        mean_temperature=air.mean,
        conducted_in=profile.heat_flows[0],
        conducted_out=-profile.heat_flows[1],
        carried=air.carried,
    )


def declared_figures(model: Model, steady: Steady, is_ribbed: bool) -> Declared | None:
    """Split a panel's U into the clear section, the joint, the members and the fasteners.

    Each part is what it adds to the panel with the parts before it. The design value is U_clear + ψ_joint/width.
    """
    module, whole = model.geometry.module, steady.u_value
    if not (module and whole and steady.clear and (nominal := steady.clear.u_value)):
        return None
    psi = steady.joint.psi if steady.joint else 0.0
    design = nominal + psi / module.width
    fasteners = (steady.chi or 0) * module.fasteners / module.area
    members = whole - fasteners - design
    parts = {"clear": nominal, "joint": design - nominal, "members": members, "fasteners": fasteners}
    return Declared(
        nominal_u_value=nominal,
        joint_psi=psi,
        design_u_value=design,
        joint_factor=psi / nominal,
        width=1000 * module.width,
        members=members,
        fasteners=fasteners,
        members_per_area=module.members / module.width,
        fasteners_per_area=module.fasteners / module.area,
        is_ribbed=is_ribbed,
        shares=Shares(**{name: value / whole for name, value in parts.items()}),
    )


def heat_loss_figures(loss: settings.HeatLoss, solution: Solution) -> HeatLoss:
    """Return Q = F·Δt·(1 + β)·n / R in W, for an area F with add-on factors β and a position factor n."""
    flat, u_value, airs = solution.readings.flat, solution.readings.u_value, solution.model.sides.airs
    if not (flat and u_value):
        raise CaseError(Problem("needs a U-value, which only a flat model between two environments has", "heat_loss"))
    difference = airs[flat.sides[0]] - airs[flat.sides[1]]
    return HeatLoss(
        area=loss.area,
        temperature_difference=difference,
        add_on=sum(loss.add_ons),
        position_factor=loss.position_factor,
        heat_flow=loss.area * difference * u_value * (1 + sum(loss.add_ons)) * loss.position_factor,
    )


def block_figures(model: Model, steady: Steady, target: float | None) -> Block | None:
    """Compare the resistance along each shortest route through a hollow block with the `target`, m²·K/W."""
    if not (hollow := model.geometry.hollow):
        return None
    resistivity = 1 / np.array(model.materials.medium(hollow.material).conductivity[:2])
    routes, strength = {}, model.materials[hollow.material].compressive_strength
    for name, points in hollow.routes.items():
        steps = np.diff(points, axis=0)
        lengths = np.linalg.norm(steps, axis=1)
        solid = float((steps**2 @ resistivity / np.maximum(lengths, 1e-12)).sum()) / 1000
        resistance = model.sides.surface_resistance + solid
        passed = None if target is None else resistance >= target
        routes[name] = Route(points=points, length=lengths.sum(), resistance=resistance, passed=passed)
    return Block(
        solid_fraction=hollow.solid_fraction,
        effective_conductivity=steady.effective_conductivity,
        target_resistance=target,
        compressive_strength=None if strength is None else hollow.solid_fraction * strength,
        routes=routes,
    )
