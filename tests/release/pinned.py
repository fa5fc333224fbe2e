"""Where the files of each release lie, and what is compared between releases."""

import shutil
from pathlib import Path

HERE = Path(__file__).parent
RELEASES = ("0.1.0", "0.2.0")


def up_to(release):
    return RELEASES[: RELEASES.index(release) + 1]


def case_path(release, name):
    """A release stores only the cases that are new or changed; the others lie with an earlier one."""
    return next(path for own in reversed(up_to(release)) if (path := HERE / own / "cases" / name).exists())


def unpack(release, folder):
    """Copy all that a release had: its `cases` and `meshes`, its `stored` outputs, and the inputs of those."""
    for own in up_to(release):
        for name in ("cases", "meshes"):
            if (HERE / own / name).exists():
                shutil.copytree(HERE / own / name, folder / name, dirs_exist_ok=True)
        (folder / "stored").mkdir(exist_ok=True)
        for path in (HERE / own / "stored").glob("*.toml"):
            shutil.copy(path, folder / "stored")
    shutil.copytree(HERE / release / "stored", folder / "stored", dirs_exist_ok=True)
    return folder


def kinds(node, key=""):
    """The kind of value at each dotted key. How many entries a list has is no promise."""
    if isinstance(node, dict):
        yield key, "table"
        for name, child in node.items():
            yield from kinds(child, f"{key}.{name}")
    elif isinstance(node, list):
        yield key, "list"
        for child in node:
            yield from kinds(child, f"{key}.N")
    else:
        yield key, "number" if type(node) in (int, float) else type(node).__name__


def lost_keys(then, now):
    """The keys that are gone, or hold another kind of value."""
    return set(kinds(then)) - set(kinds(now))
