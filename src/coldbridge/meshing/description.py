"""How large a mesh is, and what makes it so."""

from coldbridge.i18n import translate
from coldbridge.meshing.mesh import Mesh

_UNKNOWNS_EACH = {"interval": 3, "triangle": 4.6, "tetrahedron": 5.2, "prism": 14.2, "brick": 29}
"""Of a cubic cell, about."""
_LARGE = {"tetrahedron": 100_000}
_LARGE_OTHERWISE = 300_000


def if_large(mesh: Mesh) -> str:
    """A sentence for a first mesh that may take a while, and else nothing."""
    unknowns, counts = _UNKNOWNS_EACH[mesh.cell_type] * len(mesh.cells), [len(own.cells) for own in mesh.factors]
    if unknowns < _LARGE.get(mesh.cell_type, _LARGE_OTHERWISE):
        return ""
    if mesh.cell_type == "prism":
        axis = "xyz"[mesh.factors[1].axes[0]]
        cause = translate(
            "every part's ends add planes along {0} ({1:,} now), each with {2:,} triangles",
            axis,
            counts[1] + 1,
            counts[0],
        )
    elif mesh.cell_type == "brick":
        cause = translate("every part's faces add planes through all of it: {0:,} × {1:,} × {2:,} cells", *counts)
    elif mesh.cell_type == "tetrahedron":
        cause = translate(
            "it needs {0:,} tetrahedra, as where round or sloping parts cut through each other", counts[0]
        )
    else:
        cause = translate("its corners and curves need {0:,} triangles", counts[0])
    size = float(f"{unknowns:.2g}")
    return translate(
        "the model starts at about {0:,.0f} unknowns, since {1}; accuracy.max_time limits the run", size, cause
    )
