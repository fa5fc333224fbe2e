"""Cavities whose radiation follows the temperature through a run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldbridge.fem.problem import Physics
from coldbridge.physics.cavities import conductivity
from coldbridge.physics.media import Curve
from coldbridge.solving.layered import Chamber
from coldbridge.solving.model import Model


def with_following_cavities(physics: Physics, model: Model, chambers: Sequence[Chamber]) -> Physics:
    """Each cavity gets a table of conductivity, with the convection of the steady state.

    Across a layer the integral of 4·E·σ·T³ is E·σ·(T₁⁴ − T₂⁴), so the table carries grey radiation exactly.
    """
    media = list(physics.media)
    if not model.is_hot:
        return physics
    low, high = model.extremes
    temperatures = np.linspace(max(low - 100, -270), high + 100, 200)  # fluxes may carry it beyond the airs
    for chamber in chambers:
        part, cavity, material = chamber.part, chamber.cavity, model.materials[chamber.material]
        if material.design_temperature is None and not chamber.is_vented:
            bare = material.model_copy(update={"emissivity": 1e-9})
            even = [replace(cavity, walls=(each, each)) for each in temperatures.tolist()]
            radiation = np.array([conductivity(material, each) - conductivity(bare, each) for each in even])
            curve = Curve(temperatures, conductivity(bare, cavity) + radiation)
            media[part] = replace(media[part], conductivity_curve=curve)
    return physics if tuple(media) == physics.media else replace(physics, media=tuple(media))
