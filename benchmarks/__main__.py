"""`python -m benchmarks [PART ...]` prints the tables of docs/performance.md. Run it on an idle machine."""

import sys
from importlib import import_module

PARTS = [
    "comparison",
    "real_details",
    "estimates",
    "product",
    "loads",
    "nonlinear",
    "scaling",
    "growth",
    "studies",
    "remedies",
    "watching",
]

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
for part in sys.argv[1:] or PARTS:
    import_module(f"benchmarks.{part}").main()
