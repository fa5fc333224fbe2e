"""The constants of the error estimate, each with its reason.

With e₂ and e₃ the errors of the two orders, their difference d = e₂ − e₃ is known and e₃ is wanted.
If e₃ = q·e₂, then e₃ = d·q/(1 − q). In a smooth field q is small, and at a corner like r^α it is (2/3)^(4α) for
a heat flow and (2/3)^(2α) for the temperature there.
"""

COARSE_ORDER, ORDER = 2, 3
"""Cubic triangles and tetrahedra have over twice the nodes of quadratic ones, as ISO 10211's 1 % check asks."""

FROM_NOTHING, FROM_THE_COARSE = 1e-4, 2e-2
"""By how much an iteration reduces the error of the quadratic solve, and then of the cubic one that starts from it.

What is left is some hundredths of the difference between the two.
"""

SAFETY = {1: 1.5, 2: 1.1, 3: 1.1}
"""On the difference in a heat flow, by the number of the mesh's factors.

1.5 is q/(1 − q) for q = 0.6, which covers corners down to α = 0.32. Lumped quadrature adds to e₂ in prisms and bricks.
"""
SAFETY_AT_A_POINT = {1: 3.5, 2: 1.75, 3: 1.5}
"""On the difference in a temperature: q/(1 − q) at the same corner is 3.4.

By the number of the mesh's factors, since the lumped quadrature of prisms and bricks about doubles e₂ already.
"""
EVERY_EXTREME_BELOW = 40_000
"""Unknowns up to which refinement is cheap enough to spend on extremes that decide nothing."""
UNRESOLVED = 4
"""On the error of such an extreme where it is left unrefined: both orders may then miss the same small feature."""
CHANCE = 0.1
"""At one point two orders may agree by chance, so it takes at least this share of the difference around it."""
LEAST_SHARE = 3e-5
"""Of the field's range. Symmetry can hide a difference altogether, so no temperature is claimed to be closer."""
SMALL_FLOW = 0.1
"""A flow under this share of the greatest is measured against that share, or one near zero would never converge."""
ORDER_RATIO = 1.4
"""Stands for 3/2 in q at a pinch, where these low orders gain a little less than the asymptotic rate."""
GREATEST_AMPLIFICATION = 40.0
"""Of q/(1 − q) at a pinch, which grows without bound as α falls to 0."""

ROD_RADIUS = 0.05
"""A square conducts to its surroundings as a circle that is up to 4.6 % wider than the one of the same area."""

BRIDGE_TOLERANCE = 0.02
"""ψ and χ are small differences of large numbers, and are refined to about this share of themselves."""
CLOSEST = {1: 10, 2: 10, 3: 5}
"""By dimension: for their sake the tolerance on heat flow is divided by no more than this."""
FLOW_ALLOWANCE = 3
"""On the tolerance of a transient's heat flows, which change too fast in the first moments to be worth more."""
PROJECTION_SHARE = 0.2
"""Of the tolerances, for the projection of a transient. More vectors are cheap, so it leaves most to the mesh."""
CARRIED_SHARE = 0.4
"""Of the tolerance, for the intervals of radiation that a projection carries as a load."""
STEP_SHARE = 0.05
"""Of the tolerance, for one controlled step: the errors of some twenty steps can add up before they decay."""
RIPPLE_SHARE = 0.07
"""Of the range of temperature in a cell that holds a front of melting, for one step, whose error there soon decays."""
FRONT_ALLOWANCE = {1: 5, 2: 10, 3: 10}
"""By dimension, on both default tolerances where there is latent heat: a halving only halves the error at a front,
for four to eight times the work."""
DAMPED_SWING = 1e-3
"""An admittance that the wall damps below this share of a surface's own is measured against that share."""

LEAST_BULK, GREATEST_BULK = 0.5, 0.9
"""The share of the error whose cells are halved in one round. Less takes many rounds, and more wastes cells."""
MOST_ROUNDS = 20
"""So many halvings shrink a cell a millionfold. What has not converged by then is singular."""
