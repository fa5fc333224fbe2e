"""The colours and words that the pictures, the report and the charts share."""

from coldbridge.i18n import translatable

COLOUR_MAP = "RdYlBu_r"
"""This is matplotlib's name for the colours of the temperature scale."""
SURFACE_COLOUR_MAP = "YlGnBu_r"
"""A surface has its own narrow scale. It gets other colours, so that it is not mistaken for the section."""

FLAG_COLOURS = {"sub-zero-surface": "#7b2fbe", "condensation": "#0a84d6", "mould": "#2e9e4f", "cold-bridge": "#f29e0c"}
"""The flags stand in order of severity, the worst first."""
FLAG_NAMES = {
    "sub-zero-surface": translatable("sub-zero surface"),
    "condensation": translatable("condensation"),
    "mould": translatable("mould risk"),
    "cold-bridge": translatable("cold bridge"),
}

INK, MUTED, FAINT = "#1c2430", "#5b6573", "#dfe3e8"
ADIABATIC_COLOUR = "#e87fd3"
FREEZING = "#0b1f8f"
WARM, COLD = "#c8372d", "#2166ac"
LINE_COLOURS = ("#0f8b8d", "#8e44ad", "#b8860b", "#d45d9c", "#5a8f29", "#7f5539", "#e76f00", "#4a5568")

METAL_COLOURS = ("#6b7785", "#a08260", "#93a3b8", "#7d6b8f", "#5f8a86")
CAVITY_COLOURS = ("#eef5fb", "#dcebf7", "#f1eefa")
INSULATION_COLOURS = ("#f6e3a1", "#bfdcae", "#f3c4d3", "#d9e58f", "#f7c98b", "#9fcdb9")
SOLID_COLOURS = ("#e3b49a", "#d6cfc2", "#c9c0e3", "#a9d6dd", "#cfa9a9", "#b4c7ee", "#b9b08f", "#d8a6d0")
INSULATION_BELOW = 0.1
"""W/(m·K). A material of lower conductivity is drawn as insulation. This is a convention."""

MONTH_NAMES = (
    translatable("January"), translatable("February"), translatable("March"), translatable("April"),
    translatable("May"), translatable("June"), translatable("July"), translatable("August"),
    translatable("September"), translatable("October"), translatable("November"), translatable("December"),
)  # fmt: skip
