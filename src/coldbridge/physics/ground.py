"""The heat loss of a floor on the ground."""

import math


def floor_u_value(soil: float, breadth: float, wall_thickness: float, resistance: float) -> float:
    """Calculate the thermal transmittance U of a slab on the ground, W/(m²·K).

        d = w + λ·R                           the equivalent thickness, m
        U = λ/(0.457·B′ + d)                  if d ≥ B′ (a well insulated floor)
        U = 2λ/(πB′ + d)·ln(πB′/d + 1)        otherwise

    soil: λ, the conductivity of the soil, W/(m·K).
    breadth: B′, the characteristic dimension of the floor, m. It is twice the area over the exposed perimeter.
    wall_thickness: w, the thickness of the walls around the floor, m.
    resistance: R, the thermal resistance of the floor with both surface resistances, m²·K/W.

    Source: ISO 13370.
    """
    thickness = wall_thickness + soil * resistance
    if thickness >= breadth:
        return soil / (0.457 * breadth + thickness)
    return 2 * soil / (math.pi * breadth + thickness) * math.log(math.pi * breadth / thickness + 1)
