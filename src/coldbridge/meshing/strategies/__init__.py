"""The ways to mesh regions, one in each file, and the choice among them.

A strategy is a function `propose(task, rival)`. It returns its own `Proposal` if that is better than the best so far,
and else the rival. To add one, write its file and list it in `choice`. Tags, curves, contacts and all other features
are applied afterwards, to any product of simplex meshes.
"""
