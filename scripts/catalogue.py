"""Start or update `i18n/CODE.po`, the one file that a language needs: python scripts/catalogue.py [CODE]."""

import ast
import sys
from pathlib import Path

from babel.messages import Catalog, extract, pofile

SOURCE = Path(__file__).resolve().parents[1] / "src" / "coldbridge"
_TEXTS = {"translate": [0], "translatable": [0], "translate_plural": [0, 1], "within": [0], "Notice": [1]}
"""The calls that take a message, and the positions of its forms among their arguments."""


def messages() -> Catalog:
    """Return every message of the source and of its templates."""
    catalogue = Catalog(project="coldbridge")
    calls = (node for path in sorted(SOURCE.rglob("*.py")) for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    for call in (node for node in calls if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        forms = [getattr(call.args[position], "value", None) for position in _TEXTS.get(name, ())]
        if forms and all(isinstance(form, str) for form in forms):
            catalogue.add(forms[0] if len(forms) == 1 else tuple(forms))
    marks = {"translate": None, "translate_plural": (1, 2)}
    for _, _, message, *_ in extract.extract_from_dir(
        SOURCE, [("**.html", "jinja2.ext:babel_extract")], keywords=marks
    ):
        catalogue.add(message)
    for message in catalogue:
        message.flags.clear()  # A per cent sign is only that.
    return catalogue


def update(path: Path) -> None:
    """Bring a catalogue up to date. A changed message keeps the translation of the nearest old one, marked fuzzy."""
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
