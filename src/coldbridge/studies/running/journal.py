"""The journal of a folder's sweeps. Each record is added as a line of JSON when it comes, so a sweep can resume."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from coldbridge.errors import OutputError
from coldbridge.i18n import Notice
from coldbridge.studies.running.task import Record

_NAME = ".coldbridge-sweep.jsonl"
_HEADER = b'{"format": 1'
"""The start of the first line. A record's key depends on the version, so the records of other releases can stay."""


class Journal:
    """An open journal. Only the offset of each record is kept in memory, and the last record of a key counts."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offsets: dict[str, int] = {}
        file.seek(0)
        if not re.fullmatch(re.escape(_HEADER) + rb"[,}].*\n", file.readline()):
            file.truncate(0)
            self._append(_HEADER + b"}\n")
            return
        end = file.tell()
        for line in file:
            if not line.endswith(b"\n"):  # The sweep was killed while it wrote this line.
                break
            if record := _parse_record(line):
                self._offsets[record.key] = end
            end += len(line)
        file.truncate(end)

    def get(self, key: str) -> Record | None:
        if key not in self._offsets:
            return None
        self._file.seek(self._offsets[key])
        return _parse_record(self._file.readline())

    def __getitem__(self, key: str) -> Record:
        return self.get(key) or Record(key, "failed", f"{_NAME} was changed during the sweep")

    def add(self, record: Record) -> None:
        self._offsets[record.key] = self._append(json.dumps(asdict(record), separators=(",", ":")).encode() + b"\n")

    def _append(self, line: bytes) -> int:
        """Write a line at the end of the file, and return its offset."""
        offset = self._file.seek(0, 2)
        self._file.write(line)
        self._file.flush()
        return offset


def _parse_record(line: bytes) -> Record | None:
    """Read a line of the journal, or return None if it is damaged."""
    with suppress(ValueError, TypeError):
        return Record(**json.loads(line))
    return None


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """Lock a folder and open its journal. A second sweep into the same folder waits for the first."""
    lock = FileLock(folder / ".coldbridge-sweep.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            busy = Notice("folder-in-use", "Another sweep is using {folder}. Please wait until it ends.", folder=folder)
            logging.getLogger("coldbridge").warning(busy)
            lock.acquire()
        with (folder / _NAME).open("a+b") as file:
            yield Journal(file)
    except OSError as error:
        raise OutputError(f"cannot sweep into {folder}: {error.strerror or error}") from error
    finally:
        lock.release()
