"""The benchmark's models: boxes in mm, painted in order."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

HOUR = 3600
COOLING_TIMES_2D = (120, 600, 1800, 7200)
COOLING_TIMES_3D = (HOUR, 3 * HOUR, 12 * HOUR, 48 * HOUR)

Box = tuple[tuple[float, float], ...]


class Material(NamedTuple):
    """Conductivity in W/(m·K), and density times specific heat in J/(m³·K)."""

    conductivity: float
    capacity: float = 0


class Environment(NamedTuple):
    """Air temperature in °C, and surface resistance in m²·K/W; a tiny one fixes the surface."""

    temperature: float
    resistance: float


@dataclass(frozen=True)
class Model:
    """A model; `focus` holds, for each axis, the coordinates that a mesh is graded toward."""

    regions: list[tuple[str, Box]]
    materials: dict[str, Material]
    environments: dict[str, Environment]
    focus: tuple[tuple[float, ...], ...]
    probes: dict[str, tuple[float, ...]] = field(default_factory=dict)


STRIP = Model(
    regions=[
        ("inside", ((0, 1000), (-10, 0))),
        ("outside", ((0, 1000), (101, 111))),
        ("steel", ((0, 1000), (0, 101))),
        ("core", ((0, 1000), (0.5, 100.5))),
        ("steel", ((499.75, 500.25), (0.5, 100.5))),
    ],
    materials={"steel": Material(58, 7850 * 482), "core": Material(0.04, 30 * 1340)},
    environments={"inside": Environment(22, 1 / 8.7), "outside": Environment(-23, 1 / 23)},
    focus=((499.75, 500.25), (0.5, 100.5)),
)

I_BEAM = replace(
    STRIP,
    regions=[*STRIP.regions, ("steel", ((450, 550), (0.5, 1))), ("steel", ((450, 550), (100, 100.5)))],
    materials={**STRIP.materials, "core": Material(0.05, 75 * 840)},
    focus=((450, 499.75, 500.25, 550), (0.5, 1, 100, 100.5)),
    probes={"bridge": (500, 0), "core": (100, 50.5)},
)

ISO_2 = Model(
    regions=[
        ("inside", ((0, 500), (-10, 0))),
        ("outside", ((0, 500), (47.5, 60))),
        ("insulation", ((0, 500), (0, 41.5))),
        ("concrete", ((0, 500), (41.5, 47.5))),
        ("wood", ((0, 15), (36.5, 41.5))),
        ("aluminium", ((0, 500), (0, 1.5))),
        ("aluminium", ((0, 1.5), (0, 36.5))),
        ("aluminium", ((0, 15), (35, 36.5))),
    ],
    materials={
        "insulation": Material(0.029),
        "concrete": Material(1.15),
        "wood": Material(0.12),
        "aluminium": Material(230),
    },
    environments={"inside": Environment(20, 0.11), "outside": Environment(0, 0.06)},
    focus=((1.5, 15), (1.5, 35, 36.5, 41.5)),
    probes={
        "A": (0, 47.5),
        "B": (500, 47.5),
        "C": (0, 41.5),
        "D": (15, 41.5),
        "E": (500, 41.5),
        "F": (0, 36.5),
        "G": (15, 36.5),
        "H": (0, 0),
        "I": (500, 0),
    },
)

ISO_3 = Model(
    regions=[
        ("outside", ((-800, 1200), (-800, 1200), (0, 2150))),
        ("lower", ((200, 1200), (200, 1200), (0, 1000))),
        ("upper", ((200, 1200), (200, 1200), (1200, 2150))),
        ("outer_leaf", ((-100, 1200), (-100, 0), (0, 2150))),
        ("outer_leaf", ((-100, 0), (-100, 1200), (0, 2150))),
        ("insulation", ((0, 1200), (0, 50), (0, 2150))),
        ("insulation", ((0, 50), (0, 1200), (0, 2150))),
        ("inner_leaf", ((50, 1200), (50, 200), (0, 2150))),
        ("inner_leaf", ((50, 200), (50, 1200), (0, 2150))),
        ("slab", ((50, 1200), (-700, 1200), (1000, 1150))),
        ("screed", ((200, 1200), (200, 1200), (1150, 1200))),
    ],
    materials={
        "outer_leaf": Material(1.0),
        "insulation": Material(0.04),
        "inner_leaf": Material(0.7),
        "slab": Material(2.5),
        "screed": Material(1.0),
    },
    environments={"lower": Environment(20, 0.2), "upper": Environment(15, 0.2), "outside": Environment(0, 0.05)},
    focus=((50, 200), (-100, 0, 50, 200), (1000, 1150, 1200)),
)

ISO_4 = Model(
    regions=[
        ("outside", ((0, 1000), (-100, 0), (0, 1000))),
        ("inside", ((0, 1000), (200, 700), (0, 1000))),
        ("insulation", ((0, 1000), (0, 200), (0, 1000))),
        ("iron", ((450, 550), (0, 600), (475, 525))),
    ],
    materials={"insulation": Material(0.1, 50 * 1000), "iron": Material(50, 7800 * 450)},
    environments={"inside": Environment(1, 0.1), "outside": Environment(0, 0.1)},
    focus=((450, 550), (0, 200), (475, 525)),
)

IRON_BAR = replace(
    ISO_4,
    environments={"inside": Environment(20, 0.1), "outside": Environment(-10, 0.1)},
    probes={"root": (500, 200, 525), "end": (500, 0, 500), "core": (100, 100, 100)},
)

NAFEMS_T4 = Model(
    regions=[("air", ((0, 700), (0, 1100))), ("base", ((0, 600), (-100, 0))), ("plate", ((0, 600), (0, 1000)))],
    materials={"plate": Material(52)},
    environments={"base": Environment(100, 1e-10), "air": Environment(0, 1 / 750)},
    focus=((600,), (0, 1000)),
    probes={"E": (600, 200)},
)
