"""Any reference model is solved by the one loop, and its result is found by its name."""

import pytest
from builders import case_of, layers, slab

from coldbridge.modelling import model_of
from coldbridge.solving.driver import prepare, solve
from coldbridge.solving.model import ignore_progress
from coldbridge.solving.references import ReferenceModel, simpler_model


def test_the_baseline_sees_the_references_with_their_own_mesh_and_the_rest_follow():
    model = model_of(case_of(regions=slab(), checks=[{"code": "din-4108-2"}]))
    geometries = {"layers": case_of(layers=layers(("stone", 300))), "regions": case_of(regions=slab(width=50))}
    references = [
        ReferenceModel(name, simpler_model(model, model_of(case).geometry)) for name, case in geometries.items()
    ]
    seen = []

    def baseline(solved):
        seen.append(set(solved))
        return 0.0

    solution = solve(model, prepare(model, ignore_progress), references, baseline, ignore_progress)
    assert seen == [{"layers", "regions"}]
    resistances = {name: readings.resistance for name, readings in solution.references.items()}
    mould_film = model.checks[0].surface.name
    assert resistances == pytest.approx({"layers": 0.17 + 0.3, "regions": 0.17 + 0.1, mould_film: 0.29 + 0.1})
    assert solution.readings.resistance == pytest.approx(0.17 + 0.1)
