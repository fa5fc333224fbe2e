"""The program that a worker process runs: tasks come on standard input, and records leave on standard output."""

import os
import pickle
import queue
import threading
from typing import BinaryIO

from coldbridge.studies.running.task import Task, solve


def serve() -> None:
    # The pipes get descriptors of their own, so that a library that prints or reads cannot spoil them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    while True:
        record = solve(tasks.get())
        try:
            pickle.dump(record, replies)
            replies.flush()
        except OSError:
            os._exit(0)


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    """The pipe closes when the parent ends, however it ends; the worker then ends too, even within a solve."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
