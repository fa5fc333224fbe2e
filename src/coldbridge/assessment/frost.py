"""How deep the ground freezes in a transient."""

import numpy as np

from coldbridge.bridges.comparison import ComparedSolution


def frost_depth(solution: ComparedSolution) -> float | None:
    """The greatest in the written fields, mm below the soil's top, with y upward. None without a ground floor."""
    bridge, result = solution.bridge, solution.transient
    soils = [own.ground.material for own in (bridge.flanking if bridge else ()) if own.ground]
    if not result or not (soils := [name for name in soils if solution.on_mesh and name in result.grid.material_names]):
        return None
    grid = result.grid
    cells = grid.cells[1][np.isin(grid.material_names, soils)[grid.materials]]
    ends = np.stack([cells, np.roll(cells, 1, axis=1)]).reshape(2, -1)
    heights = grid.points[ends, 1]
    deepest = top = float(heights.max())
    for field in result.history.frames.values():
        one, other = field[grid.nodes[ends]]
        crosses = (one < 0) != (other < 0)
        at_zero = heights[0, crosses] + np.diff(heights[:, crosses], axis=0)[0] * one[crosses] / (one - other)[crosses]
        deepest = min(deepest, at_zero.min(initial=np.inf), heights[0, one < 0].min(initial=np.inf))
    return top - deepest
