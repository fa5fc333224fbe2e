"""The tolerances that several files of geometry share. One that serves a single file stands at the top of that file.

The lengths form a ladder, on which each rung is well clear of the one below:

    ROUND_OFF < GRID < COINCIDENT < NUDGE < the case's accuracy.snap < regions.region.NEAR

Where a tolerance of this package is given no source, its value is a judgement.
"""

ROUND_OFF = 1e-9
"""The slack for floating-point error in a comparison, in the unit of what is compared: mm, mm², radians or a ratio."""
DIGITS = 6
"""Coordinates are rounded to this many decimals of a mm, so that outlines that share a corner agree on it exactly."""
GRID = 10.0**-DIGITS
"""The spacing of rounded coordinates, mm. A smaller length is lost in the rounding."""
COINCIDENT = 1e-5
"""Points this close are the same point, mm. It is ten steps of the grid, since each may be rounded several times."""
NUDGE = 1e-3
"""A step that takes a point clear of an edge, mm. It is far above the grid, and below the size of any real part."""
MARGIN = 10
"""How far an air or a window reaches beyond the solids, mm. Any distance well above the snapping tolerance would do."""
FAR = 1e7
"""Stands for infinity in an outline, mm. No model is 10 km long, and floats of this size still resolve the grid."""
ENDLESS = (-FAR, FAR)
"""The range of a coordinate that has no bounds."""

CONDUCTOR_RATIO = 10
"""A part that conducts this many times better than its surroundings may be a thermal bridge, however small it is."""
