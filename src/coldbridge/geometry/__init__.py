"""Each kind of geometry in a case becomes a `Geometry`. Lengths are in mm.

The modules `layers`, `panel`, `elements`, `block`, `drawing`, `drawn` and `mesh` are the kinds. `modelling` calls each
one's `geometry_of`. Most kinds build `regions`, which `layout` orders and passes through `cleanup`.
"""
