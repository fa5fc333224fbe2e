"""Start or update `i18n/CODE.po`, the one file that a language needs: python scripts/catalogue.py CODE."""

import sys
from pathlib import Path

from babel.messages import Catalog, extract, pofile

SOURCE = Path(__file__).resolve().parents[1] / "src" / "coldbridge"
_READERS = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
_MARKS = {"translate": None, "translatable": None, "translate_plural": (1, 2), "Notice": (2,), "within": None}


def messages() -> Catalog:
    """Every message of the source."""
    found = Catalog(project="coldbridge")
    for _, _, message, *_ in extract.extract_from_dir(SOURCE, _READERS, keywords=_MARKS):
        found.add(message).flags.discard("python-format")  # a per cent sign is only that
    return found


def update(path: Path) -> None:
    catalogue = Catalog(locale=path.stem, project="coldbridge", fuzzy=False)
    if path.exists():
        with path.open("rb") as file:
            catalogue = pofile.read_po(file)
    catalogue.update(messages())
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=120, ignore_obsolete=True, no_location=True)


if __name__ == "__main__":
    for code in sys.argv[1:] or [path.stem for path in (SOURCE / "i18n").glob("*.po")]:
        update(SOURCE / "i18n" / f"{code}.po")
