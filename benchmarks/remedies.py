"""The search for remedies, as a whole process with all outputs."""

import tempfile

from benchmarks.measuring import CASES, measure, table
from benchmarks.product import LIBRARIES


def main() -> None:
    imports, rows = measure("-c", LIBRARIES), []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("solid-strip", "code-checks", "roof-panel"):
            usage = measure("-m", "coldbridge", "remedies", str(CASES / f"{name}.toml"), "--out", folder)
            rows.append((f"`{name}.toml`", *usage.cells, f"{usage.seconds / imports.seconds:.1f} × the imports"))
    table(("Remedies for", "Time", "Peak memory", "Ratio"), rows)
