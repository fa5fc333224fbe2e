"""Goal-oriented refinement of prisms and bricks: only where the error reaches the results that miss their tolerance.

The error of a temperature is the energy product a(e, e_z) of the field's error and that of the adjoint z, which is the
response to a load at that point. So a cell's indicator is ‖e‖·‖e_z‖ within it (the dual-weighted residual method of
Becker and Rannacher, 2001). For a heat flow the field is its own adjoint. This only chooses the next mesh: whether that
is good enough is judged as on any other.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.fem.estimation.difference import Difference
from coldbridge.fem.estimation.edges import Edges
from coldbridge.meshing.mesh import Mesh, Place

_AIMS = 0.7, 0.95
"""The shares of the tolerances to aim at. A near miss costs a whole round, so the second is only for tight limits."""
_LEAST_LEFT = 0.15
"""No round aims to leave a smaller share of an error. The last of it is spread over too many cells."""
_ADJOINT_TOLERANCE = 0.05
"""The relative tolerance of the adjoint solve, which only ranks the cells."""
_LUMPED = 3
"""The weight of what the lower order lacks along an interval, where lumped quadrature adds to its error.

With 1, real details took a round more, in which the intervals caught up with the triangles.
"""


def goal_oriented_meshes(
    difference: Difference, probes: Sequence[Place], energies: Floats, excesses: Floats, flow_excess: float
) -> Iterator[Mesh]:
    """Yield a mesh that should meet the tolerances, and then a smaller one that may just do so.

    `excesses` holds the error of temperature that each cell shows, and `flow_excess` that of the heat flows, each over
    its tolerance.
    """
    system = difference.fine
    weights = np.array([_LUMPED if factor.dimension == 1 else 1 for factor in system.space.mesh.factors])
    missed = weights * difference.missed_energies()
    for_flows = missed * (energies / missed.sum(axis=1))[:, None]
    goals = [(for_flows, flow_excess)] if flow_excess > 1 else []
    if excesses.max() > 1:
        # Temperatures that nearly miss are included, since refinement elsewhere may carry them over.
        load = difference.load_at(probes, np.where(excesses > _AIMS[0], excesses, 0))
        adjoint = system.solve_homogeneous(load, _ADJOINT_TOLERANCE)
        for_temperatures = np.sqrt(for_flows * weights * difference.missed_energies(adjoint[:, None]))
        goals.insert(0, (for_temperatures, float(excesses.max())))
    edges = Edges(system.space, difference.nodal)
    for_all = sum(indicators / max(indicators.sum(), np.finfo(float).tiny) for indicators, _ in goals)
    for aim in _AIMS:
        halvings = np.zeros(edges.count, int)
        for indicators, excess in goals:
            halvings = edges.halvings(indicators, max(_LEAST_LEFT, aim / excess), halvings)
        yield edges.graded(halvings, difference.fields[:, 0], np.asarray(for_all))
