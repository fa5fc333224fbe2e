"""A slab on the ground, by ISO 13370."""

import math


def floor_u_value(soil: float, breadth: float, wall_thickness: float, resistance: float) -> float:
    """W/(m²·K), from the soil's λ, B′ and w in m, and the resistance of the floor with both films, m²·K/W."""
    equivalent = wall_thickness + soil * resistance
    if equivalent >= breadth:
        return soil / (0.457 * breadth + equivalent)
    return 2 * soil / (math.pi * breadth + equivalent) * math.log(math.pi * breadth / equivalent + 1)
