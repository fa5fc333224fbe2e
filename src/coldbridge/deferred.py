"""Imports that wait until they are needed, so that `--help` and a layered wall load no mesher, solver or VTK."""

from importlib import import_module
from typing import Any


class Deferred:
    """Stands for a module at the border of a package. Import the module itself under `TYPE_CHECKING`, for mypy."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)
