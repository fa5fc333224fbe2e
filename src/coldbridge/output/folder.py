"""Atomic replacement of the outputs in a folder: either all files are replaced, or none.

Files are written to a hidden staging directory and then moved into place by renames alone. A journal lists
the renames before the first is made, so a failure, or the next use after a kill, can undo them.
"""

import hashlib
import json
import logging
import os
import shutil
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock

from coldbridge.errors import OutputError
from coldbridge.output.manifest import Entry, manifest_text, read_manifest

_LOG = logging.getLogger("coldbridge")
_FORMAT = 1
_MANIFEST = Path(".coldbridge-files.json")
_LOCK = Path(".coldbridge.lock")
_WORK = Path(".coldbridge-staging")
_NEW, _OLD, _JOURNAL = _WORK / "new", _WORK / "old", _WORK / "journal.json"
_RESULTS = Path("results.json")
_RETRY_PAUSES = (0.02, 0.1, 0.3)
"""s. On Windows, a virus scanner holds a new file open for a moment, so a refused rename is tried again."""


@contextmanager
def replace_outputs(
    folder: Path, inputs: Collection[Path] = (), owner: str = "run", keep: bool = False
) -> Iterator[Path]:
    """Yield an empty directory. If the block succeeds, its files replace those that the `owner` command last wrote.

    With `keep`, earlier files stay unless they are written again. The files of other commands always stay.
    If one of them has the name of a new file, it is renamed to `COMMAND-NAME`.

    A second use of the same folder waits for the first. A file in the way that coldbridge did not write,
    or that was changed since, is kept as `NAME.backup.EXT`, with a warning to the `coldbridge` logger.
    The run's `inputs` stay where they are, even those that an earlier run wrote.
    """
    with _as_output_error(folder):
        folder.mkdir(parents=True, exist_ok=True)
        folder = folder.resolve()
        with FileLock(folder / _LOCK):
            _restore(folder)
            try:
                (folder / _NEW).mkdir(parents=True)
                yield folder / _NEW
                _commit(folder, {path.resolve() for path in inputs}, owner, keep)
            except BaseException:
                _restore(folder)
                raise
            shutil.rmtree(folder / _WORK, ignore_errors=True)


def write_atomically(path: Path, data: bytes) -> None:
    """Write one file so that it holds either what it held before or all of `data`."""
    partial = path.parent / f".coldbridge-{uuid.uuid4().hex[:12]}.partial"
    with _as_output_error(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            _rename(partial, path)
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    """Turn an error of the operating system into one that tells the user which file failed, and what to do."""
    try:
        yield
    except OSError as error:
        name = Path(str(error.filename or "")).name
        reason = error.strerror or str(error)
        if name and not name.startswith(".coldbridge"):
            reason += f" ({name})"
        if isinstance(error, PermissionError):
            reason += "; close any program that has the file open, or choose another folder"
        raise OutputError(f"cannot write {path}: {reason}") from error


def _commit(folder: Path, inputs: set[Path], owner: str, keep: bool) -> None:
    """Move the staged files into place, after writing a journal of all the renames.

    A move is a source and a target, both relative to the folder, and the file's hash if it is a new output.
    """
    staging = folder / _NEW
    staged = [path for path in sorted(staging.rglob("*")) if path.is_file()]
    for path in staged:
        with path.open("r+b") as file:  # A full disk may show only now.
            os.fsync(file.fileno())
    new = {path.relative_to(staging): hash_file(path) for path in staged}
    if clashes := [name for name in new if (folder / name).resolve() in inputs]:
        raise OutputError(f"cannot write {folder / clashes[0]}: the case reads it; rename it, or choose another folder")
    listed = read_manifest(folder / _MANIFEST)
    staying = {name: entry for name, entry in listed.items() if entry.owner != owner or (keep and name not in new)}
    renamed = _plan_renames(folder, staying, new)
    entries = {renamed.get(name, name): entry for name, entry in staying.items() if name in renamed or name not in new}
    entries |= {name: Entry(digest, owner) for name, digest in new.items()}
    write_atomically(staging / _MANIFEST, manifest_text(entries))
    new[_MANIFEST] = hash_file(staging / _MANIFEST)

    # results.json leaves first and arrives last, so it never stands beside files of another run.
    earlier = {name: entry.digest for name, entry in listed.items() if name not in staying}
    planned = _make_room(folder, new, earlier)
    leaving = [(source, renamed.get(source, target), "") for source, target in planned if folder / source not in inputs]
    leaving.sort(key=lambda move: move[0] != _RESULTS)
    arriving = [(_NEW / name, name, new[name]) for name in sorted(new, key=lambda name: name == _RESULTS)]
    moves = [(source.as_posix(), target.as_posix(), digest) for source, target, digest in leaving + arriving]
    write_atomically(folder / _JOURNAL, json.dumps({"format": _FORMAT, "moves": moves}).encode())
    for source, target, _ in leaving + arriving:
        _rename(folder / source, folder / target)
    (folder / _JOURNAL).unlink()

    for source, target, _ in leaving:
        _remove_empty_parents(folder, source)
        if source in renamed:
            _LOG.info("The file %s, written by `%s`, is renamed to %s.", source, staying[source].owner, target)
        elif target.parent != _OLD:
            _report_backup(folder, source, target)


def _plan_renames(folder: Path, others: dict[Path, Entry], new: dict[Path, str]) -> dict[Path, Path]:
    """Give a new name to each file of another command that is in the way, if that name is free."""
    names = {name: name.with_name(f"{entry.owner}-{name.name}") for name, entry in others.items() if name in new}
    free = {name for name in names.values() if _is_inside(folder, name) and not os.path.lexists(folder / name)}
    return {old: name for old, name in names.items() if name in free and hash_file(folder / old) == others[old].digest}


def _make_room(folder: Path, new: dict[Path, str], listed: dict[Path, str]) -> list[tuple[Path, Path]]:
    """Plan the moves that discard our earlier files and set aside anything else that is in the way."""
    known = [*listed.items(), *new.items()]
    ours = {name for name, digest in known if _is_inside(folder, name) and hash_file(folder / name) == digest}
    if (folder / _MANIFEST).is_file():
        ours.add(_MANIFEST)
    claimed = {*new, *({_RESULTS} & listed.keys())}
    in_the_way = {name for name in claimed if _is_inside(folder, name) and os.path.lexists(folder / name)}
    for parent in {parent for name in new for parent in name.parents[:-1]}:
        path = folder / parent
        if _is_inside(folder, parent) and (path.is_file() or path.is_symlink()):
            in_the_way.add(parent)
    # Sorted in reverse, a directory's files leave before the directory does.
    numbered = enumerate(sorted(ours | in_the_way, reverse=True))
    return [(name, _OLD / str(at) if name in ours else _backup_name(folder, name, claimed)) for at, name in numbered]


def _restore(folder: Path) -> None:
    """Undo a commit that did not finish, and clear the staging directory."""
    if (folder / _WORK).is_symlink():
        (folder / _WORK).unlink()
    if (folder / _JOURNAL).exists():
        try:
            moves = json.loads((folder / _JOURNAL).read_bytes())["moves"]
            for move in reversed([(Path(source), Path(target), digest) for source, target, digest in moves]):
                _undo(folder, *move)
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise OutputError(
                f"cannot put back the earlier results, which are kept in {folder / _WORK} ({error}); "
                "close any program that uses the folder and run again, or choose another folder"
            ) from error
        (folder / _JOURNAL).unlink()
    shutil.rmtree(folder / _WORK, ignore_errors=True)


def _undo(folder: Path, source: Path, target: Path, digest: str) -> None:
    """Reverse one move if it was made. It is safe to repeat this, since the process can be killed while it undoes."""
    if not (_is_inside(folder, source) and _is_inside(folder, target)):
        return
    if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
        if digest and hash_file(folder / target) != digest:  # The user has edited it since, so it must be kept.
            source = _backup_name(folder, target, set())
            _report_backup(folder, target, source)
        _rename(folder / target, folder / source)
    _remove_empty_parents(folder, target)


def _is_inside(folder: Path, name: Path) -> bool:
    """Tell whether a name stays in the folder, with no root, drive, `..` or link on the way."""
    if name.anchor or not name.parts or ".." in name.parts or "\0" in str(name):
        return False
    return (folder / name).parent.resolve() == (folder / name).parent


def hash_file(path: Path) -> str:
    """Return the SHA-256 hash of a plain file, or an empty string for anything else."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _backup_name(folder: Path, name: Path, taken: set[Path]) -> Path:
    """Return the first free name of NAME.backup.EXT, NAME.backup2.EXT and so on."""
    names = (name.with_stem(f"{name.stem}.backup{number if number > 1 else ''}") for number in count(1))
    return next(free for free in names if free not in taken and not os.path.lexists(folder / free))


def _report_backup(folder: Path, name: Path, backup: Path) -> None:
    _LOG.warning("%s was edited, or was not written by coldbridge, so it is kept as %s.", folder / name, backup.name)


def _rename(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    for pause in _RETRY_PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _remove_empty_parents(folder: Path, name: Path) -> None:
    for parent in name.parents[:-1]:
        with suppress(OSError):
            (folder / parent).rmdir()
