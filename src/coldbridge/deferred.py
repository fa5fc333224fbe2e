"""Imports that wait until they are needed, so that `--help` and a layered wall load no mesher, solver or VTK."""

from importlib import import_module
from typing import Any


class Deferred:
    """A stand-in for a module, which is imported on first use. For mypy, import the module under `TYPE_CHECKING`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)
