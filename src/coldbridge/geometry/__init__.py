"""Each kind of geometry in a case becomes a `Geometry`. Lengths are in mm.

The modules `layers`, `panel`, `block`, `drawing`, `drawn` and `mesh` are the kinds. `modelling` finds each by its name,
and calls its `geometry_of`. Most kinds build `regions`, which `layout` orders and passes through `cleanup`.
"""
