"""Machine code for the inner loops of long runs, by numba. It is loaded when a loop is first compiled."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_pending: list[Callable[..., Any]] = []
_replaced: list[tuple[Callable[..., Any], Callable[..., Any]]] = []


def can_compile() -> bool:
    """Tell whether numba is installed. It has no wheels for some platforms, where the runs take longer."""
    return find_spec("numba") is not None


def inner(function: Function) -> Function:
    """Mark a function that compiled functions call. For other callers it stays as it is.

    numba's cache watches only the file of the compiled function. After an edit in another, touch that file too.
    """
    _pending.append(function)
    return function


def compiled_as(loops: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark an inner function that calls NumPy. Machine code uses `loops` instead, which compile many times sooner."""

    def mark(function: Function) -> Function:
        _replaced.append((function, loops))
        return function

    return mark


def _giving(loops: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *types: loops


def _options(function: Callable[..., Any]) -> dict[str, Any]:
    """Return numba's options. A file that sets `ALLOCATES = False` counts no references, and compiles quicker."""
    return {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": function.__globals__.get("ALLOCATES", True)}


@cache
def _compile(function: Callable[..., Any]) -> Any:
    import numba  # noqa: PLC0415
    from numba.extending import overload, register_jitable  # noqa: PLC0415

    while _replaced:
        original, loops = _replaced.pop()
        overload(original, {"error_model": "numpy"}, strict=False)(_giving(loops))
    while _pending:
        called = _pending.pop()
        register_jitable(**_options(called))(called)
    try:
        return numba.njit(function, cache=True, **_options(function))
    except RuntimeError:  # Neither the installation nor the user's cache can be written to.
        return numba.njit(function, **_options(function))


def compiled(function: Function) -> Function:
    """Return the function as machine code. Its first call compiles it, or reads it from numba's cache on disk."""
    return cast(Function, _compile(function))
