"""The turning of a model that makes `output.up` point up."""

import numpy as np

from coldbridge.arrays import Floats
from coldbridge.case.presentation import Up


def up_vector(up: Up) -> Floats:
    """Return the unit vector of a direction such as "-y"."""
    return np.where(np.arange(3) == "xyz".index(up[-1]), -1.0 if up.startswith("-") else 1.0, 0.0)


def turning(up: Up | None, axes: tuple[int, int] = (0, 1)) -> Floats:
    """Return the directions to the right and upward in the picture of a plane, as rows, along the plane's two axes.

    The plane is turned and never mirrored. A plan, which does not hold `up`, keeps its second axis upward.
    """
    upward = up_vector(up)[list(axes)] if up else np.zeros(2)
    return np.array([(upward[1], -upward[0]), upward]) if upward.any() else np.eye(2)
