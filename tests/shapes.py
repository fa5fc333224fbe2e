"""Regions that can be turned, mirrored and shifted."""

import numpy as np
from builders import AIRS


def box(name, x, y, **keys):
    kind = "environment" if name in AIRS else "material"
    return {kind: name, "polygon": [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]], **keys}


def disc(name, centre, diameter, **keys):
    return {
        "environment" if name in AIRS else "material": name,
        "circle": {"centre": centre, "diameter": diameter},
        **keys,
    }


def moved(regions, degrees, mirror=1, shift=(0, 0)):
    def points(corners):
        turned = np.array(corners) @ (mirror, 1j) * np.exp(1j * np.radians(degrees))
        return (np.stack([turned.real, turned.imag], axis=-1) + shift).tolist()

    def one(region):
        for key, inner in (("circle", "centre"), ("sheet", "path")):
            if key in region:
                return region | {key: region[key] | {inner: points(region[key][inner])}}
        return region | {key: points(region[key]) for key in ("polygon", "line") if key in region}

    return [one(region) for region in regions]
