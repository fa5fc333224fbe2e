"""Finite-element analysis of thermal bridges in reinforced sandwich panels, walls and details.

results = coldbridge.run("panel.toml", "panel-results")
print(results.steady.resistance)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coldbridge.errors import CaseError, ColdbridgeError, OutputError, SolveError
from coldbridge.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from coldbridge.analysis import run
    from coldbridge.case.loading import load_case
    from coldbridge.case.schema import Case
    from coldbridge.solved import Results, load_results
    from coldbridge.studies.functions import size, sweep

__all__ = [
    "Case", "CaseError", "ColdbridgeError", "OutputError", "Results", "SolveError", "__version__",
    "load_case", "load_results", "run", "size", "sweep",
]  # fmt: skip

_MODULE_OF_NAME = {
    "run": "analysis",
    "load_case": "case.loading",
    "Case": "case.schema",
    "Results": "solved",
    "load_results": "solved",
    "sweep": "studies.functions",
    "size": "studies.functions",
}
"""These names are imported on first use, so that `coldbridge --help` waits for neither NumPy nor pydantic."""


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module 'coldbridge' has no attribute {name!r}")
    return getattr(import_module(f"coldbridge.{_MODULE_OF_NAME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
