"""The constants of the error estimate, each with its reason.

With e₂ and e₃ the errors of the two orders, their difference d = e₂ − e₃ is known and e₃ is wanted.
If e₃ = q·e₂, then e₃ = d·q/(1 − q). In a smooth field q is small, and at a corner like r^α it is (2/3)^(4α) for
a heat flow and (2/3)^(2α) for the temperature there.
"""

COARSE_ORDER, ORDER = 2, 3
"""Cubic triangles and tetrahedra have over twice the nodes of quadratic ones, as ISO 10211's 1 % check asks."""

COARSE_SOLVE, FINE_SOLVE = 1e-4, 2e-2
"""The share of its error that the quadratic solve may leave, and then the cubic one, which starts from it.

What is left is some hundredths of the difference between the two.
"""

SAFETY = {1: 1.5, 2: 1.1, 3: 1.1}
"""The factor on the difference in a heat flow, by the number of the mesh's factors.

1.5 is q/(1 − q) for q = 0.6, which covers corners down to α = 0.32. Lumped quadrature adds to e₂ in prisms and bricks.
"""
SAFETY_AT_A_POINT = {1: 3.5, 2: 1.75, 3: 1.5}
"""The factor on the difference in a temperature: q/(1 − q) at the same corner is 3.4.

It falls with the number of the mesh's factors: the lumped quadrature of prisms and bricks about doubles e₂ already.
"""
SAFETY_IN_TIME = {1: 2.0, 2: 1.5, 3: 1.0}
"""The factor, by dimension, on the difference in a transient's temperatures. Ahead of a boundary layer both orders err
alike. In 3D the lumped quadrature adds to e₂ instead, and at a front of phase change its ripple does."""
SAFETY_AT_A_PROBE = 1.5
"""A further factor for a probe, where that one applies. Within the solid it meets the ripple ahead of the layer."""
LEAST_SHARE_IN_TIME = 0.1
"""The least error claimed for a transient, as a share of its tolerances. The reduced model and the reading of the
solution are controlled to about this share, and both orders have much the same error from them."""
SAFETY_BETWEEN_ROWS = 2
"""The factor on the difference in a transient's temperature at a time for which the mesh was not refined."""
EVERY_EXTREME_BELOW = 40_000
"""The unknowns up to which refinement is cheap enough to spend on extremes that decide nothing."""
UNRESOLVED = 4
"""The factor on the error of such an extreme if it is left unrefined: both orders may miss the same small feature."""
CHANCE = 0.1
"""Two orders may agree at one point by chance, so a point takes at least this share of the difference around it."""
LEAST_TEMPERATURE_ERROR = 3e-5
"""The least error claimed for a temperature, as a share of the field's range. Symmetry can hide a difference."""
SMALL_FLOW = 0.1
"""A flow under this share of the greatest is measured against that share, or one near zero would never converge."""
ORDER_RATIO = 1.4
"""The value for 3/2 in q at a point contact, where these low orders gain a little less than the asymptotic rate."""
GREATEST_AMPLIFICATION = 40.0
"""The limit on q/(1 − q) at a point contact, where it grows without bound as α falls to 0."""

ROD_RADIUS = 0.05
"""A square conducts to its surroundings as a circle that is up to 4.6 % wider than the one of the same area."""
ROD_SLEEVE = 0.22
"""A thin square sleeve conducts 4/π times as much as the round one. This is the 27 % less the share above."""

BRIDGE_TOLERANCE = 0.02
"""ψ and χ are small differences of large numbers, and are refined to about this share of themselves."""
MOST_TIGHTENING = {1: 10, 2: 10, 3: 5}
"""The most, by dimension, that the tolerance on heat flow is divided by for the sake of ψ and χ."""
FLOW_ALLOWANCE = 3
"""The factor on the tolerance of a transient's heat flows, which change too fast at first to be worth more."""
PROJECTION_SHARE = 0.2
"""The share of the tolerances for model order reduction. More vectors are cheap, so it leaves most to the mesh."""
PROJECTION_FLOW_SHARE = 0.05
"""The same for the heat flows of a linear run. It is smaller, since that error is not added to the stated one."""
SURFACE_SHARE = 0.4
"""The share of the tolerances for a reduction with a nonlinear flux on the faces. It also covers the time steps."""
CHORD_SHARE, LEAST_CHORD_ERROR = 0.2, 1e-4
"""The share of the tolerance, and the least error in K, for straight lines between the recorded times. It counts only
for the times at which limits are met: rows and peaks are read exactly. A quarter of it takes twice the times."""
CYCLE_SHARE = 0.2
"""The share of the tolerance for the start of a stepped cycle. It must stay above the error of one time step."""
FROST_TOLERANCE = 0.01
"""The depth of frost is refined to this share of itself, unless the temperatures there meet their tolerance."""
STEP_SHARE = 0.05
"""The share of the tolerance for one time step: the errors of some twenty steps can add up before they decay."""
FLOW_STEP_SHARE = 0.1
"""The same for a heat flow. Its error lies mostly near the surface, where it decays within a few steps."""
RIPPLE_SHARE, FRONT_STEP_SHARE = 0.07, 1 / 3
"""At a front of phase change, one step may err by this share of the range of temperature in the front's cell, up to
this share of the tolerance. The error of a step soon decays there."""
COARSE_STEP_SLACK = 4
"""The lower order's steps may err so many times as much. Its whole run then errs 4^(2/3), or 2.5, times as much, so
that the difference of the two orders covers the error of the higher one's steps."""
FRONT_ALLOWANCE = {1: 5, 2: 10, 3: 10}
"""The factor, by dimension, on both default tolerances where there is latent heat. A halving only halves the error
at a front, for four to eight times the work."""
DAMPED_SWING = 1e-3
"""An admittance that the wall damps below this share of a surface's own is measured against that share."""

LEAST_BULK, GREATEST_BULK = 0.5, 0.9
"""The bounds on Dörfler's share of the error, whose cells are halved. Less takes many rounds, and more wastes cells."""
LITTLE_GAIN = 0.8
"""A round that leaves more than this share of an error has refined the wrong cells, so the marking is widened."""
MOST_ROUNDS = 20
"""So many halvings shrink a cell a millionfold. What has not converged by then is singular."""
