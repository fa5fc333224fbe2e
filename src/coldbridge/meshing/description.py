"""How large a mesh is, and what makes it so."""

from coldbridge.i18n import format_number, translatable, translate
from coldbridge.meshing.mesh import Mesh

_UNKNOWNS_PER_CELL = {"triangle": 4.6, "tetrahedron": 5.2, "prism": 14.2, "brick": 29}
"""The usual count for cubic cells. It is a little above that of an endless mesh, for the nodes on the boundary."""
_MANY_UNKNOWNS, _MANY_IN_TETRAHEDRA = 300_000, 100_000
"""From this many unknowns a run is judged long enough to explain. Tetrahedra take longer for each."""
_CAUSES = {
    "prism": translatable("Every part's ends add planes along {axis} ({planes:,} now), each with {cells:,} triangles."),
    "brick": translatable("Every part's faces add planes through all of it: {grid} cells."),
    "tetrahedron": translatable("It needs {cells:,} tetrahedra, as when round or sloping parts cut each other."),
    "triangle": translatable("Its corners and curves need {cells:,} triangles."),
}


def explain_large_mesh(mesh: Mesh) -> str:
    """Explain a first mesh that may take a while to solve. Return an empty text for any other."""
    unknowns = _UNKNOWNS_PER_CELL[mesh.cell_type] * len(mesh.cells)
    if unknowns < (_MANY_IN_TETRAHEDRA if mesh.cell_type == "tetrahedron" else _MANY_UNKNOWNS):
        return ""
    counts, axis = [len(factor.cells) for factor in mesh.factors], "xyz"[mesh.factors[-1].axes[0]]
    grid = " × ".join(format_number(count, ",") for count in counts)
    cause = translate(_CAUSES[mesh.cell_type], cells=counts[0], planes=counts[-1] + 1, axis=axis, grid=grid)
    return translate(
        "The model starts at about {unknowns:,.0f} unknowns. {cause} Set accuracy.max_time to limit the run.",
        unknowns=float(f"{unknowns:.2g}"),
        cause=cause,
    )
