"""Work that a copy of this process does meanwhile, on another core.

Drawing and importing hold Python's interpreter lock, so a thread would gain nothing. A forked copy has the solved
fields without a transfer. It writes no file, and only sends back its result.
"""

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

_Result = TypeVar("_Result")


def can_fork() -> bool:
    """Tell whether a fork is safe and of use. It is not safe on macOS, or while another thread may hold a lock."""
    return sys.platform == "linux" and threading.active_count() == 1 and len(os.sched_getaffinity(0)) > 1


@contextmanager
def meanwhile(job: Callable[[], _Result], may_fork: bool) -> Iterator[Callable[[], _Result]]:
    """Start a job that has no side effects, and yield a function that waits for its result.

    If no copy can be made, or if the copy fails in any way, that function does the job itself. So errors are raised
    just as they are without a copy.
    """
    started = _start(job) if may_fork and can_fork() else None
    if started is None:
        yield job
        return
    child, reading = started

    def result() -> _Result:
        try:
            value: _Result = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            return job()
        return value

    try:
        with os.fdopen(reading, "rb") as pipe:
            yield result
    finally:
        _end(child)


def _end(child: int) -> None:
    """End a copy, whether or not it has finished."""
    if sys.platform == "linux":
        with suppress(ProcessLookupError, ChildProcessError):  # With SIGCHLD ignored, it is gone already.
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _start(job: Callable[[], object]) -> tuple[int, int] | None:
    """Fork, and return the copy's process number and the pipe that its result comes through. None if that fails."""
    if sys.platform != "linux":
        return None
    reading, writing = os.pipe()
    try:
        child = os.fork()
    except OSError:
        os.close(reading)
        os.close(writing)
        return None
    if child == 0:
        try:
            gc.disable()  # Collecting would touch, and so copy, the memory that is shared with the caller.
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(job(), pipe)
        finally:
            os._exit(0)  # The copy must never unwind into its caller's clean-up.
    os.close(writing)
    return child, reading
