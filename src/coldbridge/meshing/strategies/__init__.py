"""The ways to mesh regions, one in each file, and the choice among them.

A strategy is a function `propose(task, rival)`. It returns its own `Proposal` if that is better than the best so far,
and else the rival. Tags, curves, contacts and all other features are applied afterwards, to any product of
simplex meshes.

To add a strategy:

1. Write `propose` in a new file; `prisms` is a short example. A `Proposal` holds the estimated unknowns and a function
   that builds the factors, so that only the winner is meshed.
2. List it in `choice._STRATEGIES`, or in `choice._PRODUCTS` if it heeds the task's coarseness. The order matters.
3. Add a route to tests/meshing/test_routes.py, which runs every feature on it.
"""
