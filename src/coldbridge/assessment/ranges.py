"""Warnings for air layers and cavities that lie outside the range of their formula."""

from collections.abc import Iterator

import numpy as np

from coldbridge.errors import Problem
from coldbridge.i18n import translate
from coldbridge.physics.cavities import DEEPEST_AIR_LAYER, conductivity
from coldbridge.solving.solution import Solution

_FAR = 0.3
"""In conductance. The standard's own use of its air layers, from a hard frost to a hot roof, stays within this."""


def out_of_range(solution: Solution) -> Iterator[Problem]:
    """The worst of each kind, for each material."""
    materials, chambers = solution.model.materials, solution.chambers
    for name in dict.fromkeys(chamber.material for chamber in chambers):
        material, own = materials[name], [chamber.cavity for chamber in chambers if chamber.material == name]
        layers = [cavity.depth for cavity in own if cavity.breadth > cavity.depth]
        if material.cavity == "iso-6946" and (deepest := max(layers, default=0)) > DEEPEST_AIR_LAYER + 1e-9:
            message = translate(
                "a layer of {0} is {1:.4g} mm deep, and ISO 6946's air layers end at {2:g} mm; "
                "treat so deep a space as an environment of its own",
                name,
                1000 * deepest,
                1000 * DEEPEST_AIR_LAYER,
            )
            yield Problem(message)
        if material.design_temperature is not None and name not in materials.own:
            as_it_is = material.model_copy(update={"design_temperature": None})
            ratios = np.array([conductivity(as_it_is, cavity) / conductivity(material, cavity) for cavity in own])
            if abs(np.log(ratios[worst := int(np.abs(np.log(ratios)).argmax())])) > _FAR:
                message = translate(
                    "the library's air is for walls near 10 °C, but here they are at {0:.0f} and {1:.0f} °C, where it "
                    'conducts {2:.2g} times as well; write air = {{ cavity = "iso-6946" }} under [materials]',
                    *own[worst].walls,
                    ratios[worst],
                )
                yield Problem(message)
