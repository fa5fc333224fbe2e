"""What a meshed steady state hangs on, by the names of the case."""

from collections import defaultdict

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.readings import Factor, Sensitivity
from coldbridge.fem.sensitivity import slopes, slopes_by_differences
from coldbridge.fem.steady import Steady
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh.meshed import Meshed


def sensitivity_of(model: Model, meshed: Meshed, steady: Steady) -> Sensitivity | None:
    """None where no heat passes between the airs, or an unbounded amount."""
    if not model.needs_sensitivity or model.sides.ends is None or steady.unbounded_coupling.any():
        return None
    system, physics = steady.system, steady.system.physics
    names, judged = [condition.name for condition in physics.conditions], model.sides.judged
    is_wall = model.geometry.module or model.geometry.layers
    *warm, cold = map(names.index, model.between or (model.sides.ends if is_wall else model.sides.by_warmth))
    face = names.index(judged[0]) if judged else None
    if (
        sum(steady.coupling[physics.airs.index(own), physics.airs.index(cold)] for own in warm)
        <= system.negligible_flow
    ):
        return None
    if physics.is_linear:
        of_coupling, of_coldest = slopes(steady, warm, cold, face)
    elif abs(steady.heat_flows[warm].sum()) > system.noise_floor:
        of_coupling, of_coldest = slopes_by_differences(steady, warm, face)
    else:
        return None

    def by_name(values: Floats) -> dict[Factor, float]:
        found: dict[Factor, float] = defaultdict(float)
        for medium, value in zip(physics.media, values, strict=False):
            for name, share in _made_of(medium.name, model, meshed).items():
                found["materials", name] += share * value
        for index, (name, value) in enumerate(zip(names, values[len(physics.media) :], strict=False)):
            if any(own.environment == index and 0 < own.coefficient < np.inf for own in physics.films):
                found["films", name] = value
        return found if system.space.mesh.seams is None else found | {("contacts", ""): values[-1]}

    return Sensitivity(by_name(of_coupling), by_name(of_coldest) if judged else {})


def _made_of(name: str, model: Model, meshed: Meshed) -> dict[str, float]:
    """A homogenised sheet conducts through its metal, and a little through what fills its openings."""
    if (sheet := meshed.sheets.get(name)) is None:
        return {name: 1.0}
    metal, filler = (model.materials.typical(own) for own in (sheet.face.metal, sheet.face.filler))
    share = min(1.0, (1 - sheet.solid_fraction) * filler / (sheet.across * metal))
    return {sheet.face.filler: share} | {sheet.face.metal: 1 - share * (sheet.face.metal != sheet.face.filler)}
