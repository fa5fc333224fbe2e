"""The colours and words that the pictures, the report and the charts share."""

from collections.abc import Mapping

COLOUR_MAP = "RdYlBu_r"
"""matplotlib's name of the temperature scale."""
SURFACE_COLOUR_MAP = "YlGnBu_r"
"""For a surface on a narrow scale of its own, which must not be mistaken for the section's."""

FLAG_COLOURS = {
    "sub-zero-surface": "#7b2fbe",
    "condensation": "#0a84d6",
    "mould": "#2e9e4f",
    "cold-bridge": "#f29e0c",
}
"""The gravest first."""
FLAG_WORDS = {
    "sub-zero-surface": "sub-zero surface",
    "condensation": "condensation",
    "mould": "mould risk",
    "cold-bridge": "cold bridge",
}

INK, MUTED, FAINT = "#1c2430", "#5b6573", "#dfe3e8"
FREEZING = "#0b1f8f"
WARM, COLD = "#c8372d", "#2166ac"
LINE_COLOURS = ("#0f8b8d", "#8e44ad", "#b8860b", "#d45d9c", "#5a8f29", "#7f5539", "#e76f00", "#4a5568")

_METALS = ("#6b7785", "#a08260", "#93a3b8", "#7d6b8f", "#5f8a86")
_OTHERS = (
    *("#f6e3a1", "#e3b49a", "#bfdcae", "#c9c0e3", "#a9d6dd", "#f3c4d3"),
    *("#d6cfc2", "#f7c98b", "#d9e58f", "#b4c7ee", "#cfa9a9", "#9fcdb9"),
)
METAL_FROM = 5.0
"""W/(m·K)"""


def material_colours(conductivities: Mapping[str, float]) -> dict[str, str]:
    """Dark colours for metals and light ones for the rest, by conductivity, W/(m·K)."""
    metals = [name for name, value in conductivities.items() if value >= METAL_FROM]
    others = [name for name, value in conductivities.items() if not value >= METAL_FROM]
    found = {
        name: colours[index % len(colours)]
        for names, colours in ((metals, _METALS), (others, _OTHERS))
        for index, name in enumerate(names)
    }
    return {name: found[name] for name in conductivities}
