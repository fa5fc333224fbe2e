"""Solve tasks in child processes. Each process has one task at a time, so a crash is the fault of exactly one task.

`multiprocessing` cannot do this: a Dask worker may not use it, and its pools lose every task when one process dies.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from itertools import islice

from coldbridge.studies.running.task import Record, Task

Solver = Callable[[Iterable[Task]], Iterator[Record]]
"""A solver takes tasks only as fast as it solves them, and yields their records in any order."""
TASKS_PER_WORKER = 2
"""One task runs and one waits, so that no worker is idle while the next task is prepared."""

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_IDLE_LIFETIME = 60
"""An idle process ends after this time, s, because a Dask worker is not told when a sweep is killed."""
_Process = subprocess.Popen[bytes]


class ProcessPool:
    """Worker processes that start on demand: one for each thread that is in `solve` at the same time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Process] = set()
        self._idle: dict[_Process, threading.Timer] = {}
        self._closed = False

    def solve(self, task: Task) -> Record:
        """Solve a task in a worker process. A crash gives a failed record."""
        if (process := self._acquire()) is None:
            return Record(task.key, "failed", "the sweep was stopped")
        assert process.stdin and process.stdout
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            record: Record = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)  # so that the exit status is the process's own, and not that of our kill
            self._kill(process)
            return Record(task.key, "failed", _describe_crash(process.returncode))
        with self._lock:
            self._idle[process] = timer = threading.Timer(_IDLE_LIFETIME, self._kill_if_idle, [process])
            timer.daemon = True
            timer.start()
        return record

    def close(self) -> None:
        """End every process, busy or not."""
        with self._lock:
            self._closed = True
            processes = list(self._all)
            for timer in self._idle.values():
                timer.cancel()
        for process in processes:
            self._kill(process)

    def _acquire(self) -> _Process | None:
        """Take an idle process or start a new one. Return None once the pool is closed."""
        with self._lock:
            if self._closed:
                return None
            while self._idle:
                process, timer = self._idle.popitem()
                timer.cancel()
                if process.poll() is None:
                    return process
            # The process gets a group of its own, so Ctrl-C reaches only the parent, which then ends the workers.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "coldbridge.studies.running.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),
                start_new_session=os.name == "posix",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._all.add(process)
            return process

    def _kill_if_idle(self, process: _Process) -> None:
        with self._lock:
            is_idle = self._idle.pop(process, None) is not None
        if is_idle:
            self._kill(process)

    def _kill(self, process: _Process) -> None:
        with suppress(OSError), process:  # Leaving the block closes the pipes and waits for the process.
            process.kill()
        with self._lock:
            self._all.discard(process)


def _describe_crash(status: int | None) -> str:
    cause = f"exit status {status}"
    with suppress(ValueError):
        cause = signal.Signals(-(status or 0)).name
    hint = ", perhaps because memory ran out" if cause == "SIGKILL" else ""
    return f"the worker process crashed ({cause}{hint})"


@contextmanager
def local_solver(jobs: int | None) -> Iterator[Solver]:
    """Yield a solver with `jobs` processes on this machine, or by default one for each core that we may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = jobs or cores or 1
    pool = ProcessPool()

    def solve(tasks: Iterable[Task]) -> Iterator[Record]:
        waiting = iter(tasks)
        running: set[Future[Record]] = set()
        while True:
            room = TASKS_PER_WORKER * workers - len(running)
            running |= {threads.submit(pool.solve, task) for task in islice(waiting, room)}
            if not running:
                return
            # The timeout is for Windows, which delivers Ctrl-C only between waits.
            done, running = wait(running, 0.5, FIRST_COMPLETED)
            yield from (future.result() for future in done)

    threads = ThreadPoolExecutor(workers)
    try:
        yield solve
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)
