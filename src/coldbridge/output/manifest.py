"""The list of the files in a folder that the product wrote, and which command wrote each."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_FORMAT = 1
_TELLTALES = {"sweep.csv": "sweep", "sizing.json": "size"}
"""A list without owners holds the files of one command."""


class Entry(NamedTuple):
    digest: str
    owner: str


def manifest_text(entries: Mapping[Path, Entry]) -> bytes:
    files = {name.as_posix(): own.digest for name, own in entries.items()}
    owners = {name.as_posix(): own.owner for name, own in entries.items()}
    return json.dumps({"format": _FORMAT, "files": files, "owners": owners}, indent=1).encode()


def read_manifest(path: Path) -> dict[Path, Entry]:
    """An unreadable one vouches for no file."""
    try:
        manifest = json.loads(path.read_bytes())
        files, owners = manifest["files"] if manifest["format"] == _FORMAT else {}, manifest.get("owners", {})
        of_all = next((owner for name, owner in _TELLTALES.items() if name in files and not owners), "run")
        entries = {
            Path(name): Entry(str(digest), str(owners.get(name, of_all))) for name, digest in files.items() if digest
        }
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return {}
    return {name: own for name, own in entries.items() if own.owner.isalpha()}
