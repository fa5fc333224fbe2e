"""One pass over TOML text, for what `tomllib` does not give.

It notes the line of every key, mends harmless departures from the syntax, and collects the common
slips so that all are reported at once. Whatever it cannot follow, it leaves for `tomllib` to report.
"""

import re

from coldbridge.reading.text import excerpt

DEPTH_LIMIT = 32
TYPOGRAPHIC_QUOTES = "“”„‟«»‘’‚‹›″"

_ODD_SPACES = r"\u00a0\u1680\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff"
_ODD_SPACE = re.compile(f"[{_ODD_SPACES}]")
_SPACE = re.compile(rf"[ \t{_ODD_SPACES}]+")
_COMMENT_OR_LINE_END = re.compile(r"#[^\n]*|\n")
_REST_OF_LINE = re.compile(r"[^\n]+")
# Ukrainian words hold apostrophes, and letters may come with combining accents.
_BARE_KEY = re.compile(r"[\w-](?:[\w\u0300-\u036f-]|(?<=[^\x00-\x7f])['’](?=\w))*+")
_QUOTED_KEY = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'""")
_STRING = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?"""
)
_TYPOGRAPHIC_STRING = re.compile(f'[{TYPOGRAPHIC_QUOTES}][^\n"{TYPOGRAPHIC_QUOTES}]*["{TYPOGRAPHIC_QUOTES}]?')
_BARE_VALUE = re.compile(r"""[^\n#,\[\]{}"'=]+""")
# In an inline table, `a = 0,5 = 1` would be two entries.
_DECIMAL_COMMA = re.compile(r"""[-+−–]?\d[\d.]*+(?:,\d++)++[^\n#,\[\]{}"'=]*+(?!=)""")
_LITERAL = re.compile(
    r"true|false|[-+]?(?:inf|nan|0[xob][\da-fA-F_]+|(?:0|[1-9][\d_]*)(?:\.[\d_]+)?(?:[eE][-+]?[\d_]+)?)"
    r"|(?:\d{4}-\d\d-\d\d|\d\d:\d\d)[-+:.\dTtZz ]*"
)
_HUGE_INTEGER = re.compile(r"[-+]?(?:0[xob][\da-fA-F_]{65,}|[\d_]{26,})")
_PATH = re.compile(r'^"[a-z]:\\|\.(?:csv|tsv|txt|dat|epw|msh|dxf)"$', re.IGNORECASE)
_INTENDED_ESCAPE = re.compile(r'\\(?:[\\"]|u[\da-fA-F]{4})')

Places = dict[tuple[int, str], tuple[int, int]]
"""From a parent's number (0 for the file) and a lower-case name or index, to the child's number and line."""


class _LostError(Exception):
    """The statement is not TOML."""


class Scanner:
    """Scans on construction. Each slip is replaced by a valid value, and lines keep their numbers."""

    def __init__(self, text: str) -> None:
        self.places: Places = {}
        self.too_deep = False
        self.slips: list[tuple[int, str]] = []
        """Line and message."""
        self.doubtful_lists: list[int] = []
        """Lines of lists such as `[20,5, 21,5]`, which are valid but hardly meant."""
        self._text, self._position, self._line = text, 0, 1
        self._pieces: list[str] = []
        self._copied = 0
        self._last_table: dict[int, int] = {}  # The index of the latest [[table]] at a place.
        self._statements()
        self.mended = "".join(self._pieces) + text[self._copied :]

    def _statements(self) -> None:
        table = 0
        while self._skip_blank_lines() < len(self._text):
            try:
                if self._accept("["):
                    table = self._header()
                else:
                    self._entry(table, depth=0)
                self._skip_space()
            except _LostError:
                pass
            self._take(_REST_OF_LINE)

    def _header(self) -> int:
        repeated = self._accept("[")
        place = self._key(0)
        if not self._accept("]]" if repeated else "]"):
            raise _LostError
        if not repeated:
            return place
        self._last_table[place] = self._last_table.get(place, -1) + 1
        return self._child(place, str(self._last_table[place]))

    def _key(self, place: int) -> int:
        for _ in range(DEPTH_LIMIT):
            self._skip_space()
            if name := self._take(_BARE_KEY):
                if not name.isascii():
                    self._replace(name, f'"{name}"')
            elif quoted := self._take(_QUOTED_KEY):
                name = quoted[1:-1]
            else:
                raise _LostError
            place = self._child(place, name)
            self._skip_space()
            if not self._accept("."):
                return place
            if place in self._last_table:
                place = self._child(place, str(self._last_table[place]))
        raise self._refuse_depth()

    def _entry(self, table: int, depth: int) -> None:
        place = self._key(table)
        if not self._accept("="):
            raise _LostError
        self._skip_space()
        if number := self._take(_DECIMAL_COMMA):
            self._slip(number, _decimal_comma_message(excerpt(number)))
        else:
            self._value(place, depth)

    def _value(self, place: int, depth: int) -> None:
        if depth > DEPTH_LIMIT:
            raise self._refuse_depth()
        if self._accept("["):
            self._list(place, depth + 1)
        elif self._accept("{"):
            self._inline_table(place, depth + 1)
        elif string := self._take(_STRING):
            if _PATH.search(string) and string[0] == '"' and "\\" in _INTENDED_ESCAPE.sub("", string):
                # Even where it parses, the \t of "data\test.csv" would be a tab.
                path = excerpt(string.strip('"'), 200)
                self._slip(string, f"a backslash in double quotes is an escape; write '{path}', or use /")
            self._line += string.count("\n")
        elif string := self._take(_TYPOGRAPHIC_STRING):
            inner = excerpt(string.strip(TYPOGRAPHIC_QUOTES + '"'))
            self._slip(string, f'{excerpt(string)} has typographic quotes; write straight ones: "{inner}"')
        elif bare := self._take(_BARE_VALUE):
            self._bare_value(bare)
        else:
            raise _LostError

    def _bare_value(self, bare: str) -> None:
        value = _ODD_SPACE.sub(" ", bare).strip(" \t").replace("−", "-").replace("–", "-")
        if value.lower() in ("true", "false"):
            value = value.lower()
        if _HUGE_INTEGER.fullmatch(value):
            self._slip(bare, f"the whole number {excerpt(value, 30)} is too long; keep it under 19 digits")
        elif not _LITERAL.fullmatch(value):
            if self._text.startswith(("=", '"', "'"), self._position):
                raise _LostError  # A comma or an opening quote is missing, so this is not the whole value.
            self._slip(bare, _bare_value_message(excerpt(value)))
        elif value != bare:
            self._replace(bare, value)

    def _list(self, place: int, depth: int) -> None:
        line, index, tight_commas = self._line, 0, set()
        while self._skip_blank_lines() and not self._accept("]"):
            self._value(self._child(place, str(index)), depth)
            index += 1
            self._skip_blank_lines()
            before = self._text[self._position - 1]
            after = self._text[self._position + 1 : self._position + 2]
            if self._accept(","):
                if before.isdigit() and after not in "]\n":
                    tight_commas.add(after.isdigit())
            elif not self._text.startswith("]", self._position):
                raise _LostError
        if tight_commas == {True, False}:
            self.doubtful_lists.append(line)

    def _inline_table(self, place: int, depth: int) -> None:
        while self._skip_blank_lines() and not self._accept("}"):
            self._entry(place, depth)
            self._skip_blank_lines()
            if not self._accept(",") and not self._text.startswith("}", self._position):
                raise _LostError

    def _child(self, place: int, name: str) -> int:
        # A dot in a quoted name looks like any other dot in the key that is asked for.
        for part in name.casefold().split("."):
            place, _ = self.places.setdefault((place, part), (len(self.places) + 1, self._line))
        return place

    def _refuse_depth(self) -> _LostError:
        self.too_deep = True
        message = f"keys, lists or tables are nested over {DEPTH_LIMIT} deep; a case needs only a few levels"
        self._slip(self._take(_REST_OF_LINE), message)
        return _LostError()

    def _skip_space(self) -> None:
        if (space := self._take(_SPACE)) and not space.isascii():
            self._replace(space, " ")

    def _skip_blank_lines(self) -> int:
        """Pass spaces, comments and line ends, and return the position reached."""
        self._skip_space()
        while taken := self._take(_COMMENT_OR_LINE_END):
            self._line += taken == "\n"
            self._skip_space()
        return self._position

    def _accept(self, mark: str) -> bool:
        found = self._text.startswith(mark, self._position)
        self._position += len(mark) * found
        return found

    def _take(self, pattern: re.Pattern[str]) -> str:
        if match := pattern.match(self._text, self._position):
            self._position = match.end()
            return match[0]
        return ""

    def _replace(self, taken: str, replacement: str) -> None:
        """Swap the text that was just taken."""
        self._pieces += self._text[self._copied : self._position - len(taken)], replacement
        self._copied = self._position

    def _slip(self, taken: str, message: str) -> None:
        self.slips.append((self._line, message))
        self._replace(taken, '""' + "\n" * taken.count("\n"))


def _decimal_comma_message(number: str) -> str:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        decimal, whole = number.replace(",", "."), number.replace(",", "")
        return f"{number} has a decimal comma or a thousands separator; write {decimal} or {whole}"
    if number.count(",") > 1 or "." in number:
        return f"{number} is no number; write a point for a decimal comma, no separators, and a list in [ ]"
    right = number.replace(",", ".")
    return f"{number} has a decimal comma; write " + (right if _LITERAL.fullmatch(right) else f'"{right}"')


def _bare_value_message(value: str) -> str:
    if re.fullmatch(r"[-+\d.; ]+", value):
        return (
            f"{value} is no number; write one like 0.5 or 1200, with no decimal comma, space or leading "
            "zero, and put commas between the items of a list"
        )
    kind = "a quantity with a unit" if re.match(r"[-+]?[\d.]", value) else "text"
    quote = "'" if "\\" in value else '"'
    return f"{kind} needs quotes; write {quote}{value}{quote}"
