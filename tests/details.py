"""Seeded random 3D details with crossing parts, for the tests and for the benchmark of the error estimate."""

import numpy as np
from builders import case_of


def crossing_detail(seed, **keys):
    """A profiled liner along z, a spacer across it along x, and screws along y."""
    random = np.random.default_rng(seed)

    def pick(low, high):
        return round(random.uniform(low, high), 1)

    width, length, depth, rib = pick(150, 260), pick(200, 350), pick(80, 150), pick(15, 35)
    liner, sheet, crest, middle = pick(0.4, 0.9), pick(1, 2), pick(0.4, 0.6) * width, pick(0.4, 0.6) * length
    whole = {"z": [0, length]}
    corners = [(0, 0), (crest - 35, 0), (crest - 15, rib), (crest + 15, rib), (crest + 35, 0), (width, 0)]
    low, high, slope = rib + liner / 2 + sheet / 2, depth - sheet / 2, pick(0, 25) * (seed % 3 > 0)
    top_hat = [(low, -50 - slope), (low, -20 - slope), (high, -20), (high, 20), (low, 20 + slope), (low, 50 + slope)]
    zed = [(low, -40 - slope), (low, -slope), (high, 0), (high, 40)]
    spacer = [[y, middle + z] for y, z in (top_hat if seed % 2 else zed)]
    screw = {"centre": [crest + pick(-6, 6), middle - 32 - slope], "diameter": pick(4, 8)}
    regions = [
        {"environment": "inside", "x": [0, width], "y": [-99, 60], **whole},
        {"environment": "outside", "x": [0, width], "y": [60, 300], **whole},
        {"material": "foam", "polygon": [*corners, (width, depth), (0, depth)], **whole},
        {"material": "steel", "sheet": {"path": corners, "thickness": liner}, **whole},
        {"material": "steel", "x": [0, width], "y": [depth, depth + liner], **whole},
        {"material": "steel", "sheet": {"path": spacer, "thickness": sheet}, "x": [0, width]},
        {"material": "steel", "circle": screw, "y": [rib - pick(3, 14), low + pick(3, 6)]},
    ]
    return case_of(regions=regions, **keys)


def errors_over_stated(results, finer):
    """Of the heat flow, the coldest point, and every surface temperature. The finer solve's own doubt is left out."""
    ours, theirs, error = results.steady.environments, finer.steady.environments, results.steady.error
    keys = ("min_surface_temperature", "mean_surface_temperature", "max_surface_temperature")
    kelvins = [abs(getattr(ours[side], key) - getattr(theirs[side], key)) for side in ours for key in keys]
    flow = abs(ours["inside"].heat_flow / theirs["inside"].heat_flow - 1)
    return flow / error.heat_flow, kelvins[0] / error.decisive_temperature, max(kelvins) / error.temperature
