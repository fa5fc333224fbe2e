"""The lines of TOML at the end of a warning, which the user is to copy into the case."""

import re

_TRAILING_ARRAY = re.compile(r"\n(\w+ = \[\n.*\])\Z", re.DOTALL)


def split_off_toml(warning: str) -> tuple[str, list[str]]:
    """Return a warning's sentences, and the lines of the TOML array that ends it. Most warnings have none.

    Any other line break comes from a name in the case, and is not meant to be shown.
    """
    match = _TRAILING_ARRAY.search(warning)
    return (warning[: match.start()], match[1].split("\n")) if match else (warning, [])
