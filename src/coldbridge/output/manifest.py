"""The manifest of an output folder: the files that coldbridge wrote, and the command that wrote each."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_FORMAT = 1
_COMMAND_BY_FILE = {"sweep.csv": "sweep", "sizing.json": "size"}
"""An older manifest names no owners. All its files come from one command, which these files identify."""


class Entry(NamedTuple):
    """The SHA-256 hash of a file, and the command that wrote it."""

    digest: str
    owner: str


def manifest_text(entries: Mapping[Path, Entry]) -> bytes:
    """Encode a manifest as JSON."""
    files = {name.as_posix(): entry.digest for name, entry in entries.items()}
    owners = {name.as_posix(): entry.owner for name, entry in entries.items()}
    return json.dumps({"format": _FORMAT, "files": files, "owners": owners}, indent=1).encode()


def read_manifest(path: Path) -> dict[Path, Entry]:
    """Read a manifest. One that is missing or damaged lists no file, so that nothing is deleted."""
    try:
        manifest = json.loads(path.read_bytes())
        files = manifest["files"] if manifest["format"] == _FORMAT else {}
        owners = manifest.get("owners", {})
        default = next((owner for name, owner in _COMMAND_BY_FILE.items() if name in files and not owners), "run")
        owners = dict.fromkeys(files, default) | owners
        entries = {Path(name): Entry(str(digest), str(owners[name])) for name, digest in files.items() if digest}
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return {}
    return {name: entry for name, entry in entries.items() if entry.owner.isalpha()}
