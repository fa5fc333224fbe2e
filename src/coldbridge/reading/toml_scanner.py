"""One pass over TOML text, for what `tomllib` does not give.

The scanner notes the line of every key, repairs harmless departures from the syntax, and collects the common
mistakes so that all are reported at once. Whatever it cannot follow, it leaves for `tomllib` to report.
"""

import re
from contextlib import suppress

from coldbridge.reading.text import excerpt

DEPTH_LIMIT = 32
"""Levels of nesting. A case needs a few, and some hundreds would exhaust Python's stack in `tomllib`."""
TYPOGRAPHIC_QUOTES = "“”„‟«»‘’‚‹›″"

_ODD_SPACES = r"\u00a0\u1680\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff"
_ODD_SPACE = re.compile(f"[{_ODD_SPACES}]")
_SPACE = re.compile(rf"[ \t{_ODD_SPACES}]+")
# These use atomic groups, since a possessive quantifier on a group matches wrongly before Python 3.11.5.
_BLANK_LINES = re.compile(rf"(?>(?:[ \t\n{_ODD_SPACES}]|#[^\n]*)+)")
_REST_OF_LINE = re.compile(r"[^\n]+")
# Ukrainian words hold apostrophes, and letters may come with combining accents.
_BARE_KEY = re.compile(r"[\w-](?>(?:[\w\u0300-\u036f-]|(?<=[^\x00-\x7f])['’](?=\w))*)")
_QUOTED_KEY = re.compile(r""""(?>(?:[^"\\\n]|\\.)*)"|'[^'\n]*+'""")
_STRING = re.compile(
    r'"""(?>(?:[^"\\]|\\[\s\S]|"(?!""))*)"{0,5}'
    r"|'''(?>(?:[^']|'(?!''))*)'{0,5}"
    r"""|"(?>(?:[^"\\\n]|\\.)*)"?|'[^'\n]*+'?"""
)
_TYPOGRAPHIC_STRING = re.compile(f'[{TYPOGRAPHIC_QUOTES}][^\n"{TYPOGRAPHIC_QUOTES}]*["{TYPOGRAPHIC_QUOTES}]?')
_BARE_VALUE = re.compile(r"""[^\n#,\[\]{}"'=]+""")
# In an inline table, `a = 0,5 = 1` would be two entries.
_DECIMAL_COMMA = re.compile(r"""[-+−–]?\d[\d.]*+(?>(?:,\d++)+)[^\n#,\[\]{}"'=]*+(?!=)""")
_LITERAL = re.compile(
    r"true|false|[-+]?(?:inf|nan|0[xob][\da-fA-F_]+|(?:0|[1-9][\d_]*)(?:\.[\d_]+)?(?:[eE][-+]?[\d_]+)?)"
    r"|(?:\d{4}-\d\d-\d\d|\d\d:\d\d)[-+:.\dTtZz ]*"
)
_HUGE_INTEGER = re.compile(r"[-+]?(?:0[xob][\da-fA-F_]{65,}|[\d_]{26,})")
_PATH = re.compile(r'^"[a-z]:\\|\.(?:csv|tsv|txt|dat|epw|msh|dxf)"$', re.IGNORECASE)
_INTENDED_ESCAPE = re.compile(r'\\(?:[\\"]|u[\da-fA-F]{4})')

Places = dict[tuple[int, str], tuple[int, int]]
"""Every table, list and value has a number, its place. The file itself is place 0.

The key is the parent's place and a lower-case name or index. The value is the child's place and its line.
"""


class _NotTomlError(Exception):
    """The statement is not TOML."""


class Scanner:
    """A recursive-descent scan, made on construction. A valid value replaces each mistake, on the same line."""

    def __init__(self, text: str) -> None:
        self.places: Places = {}
        self.is_too_deep = False
        self.mistakes: list[tuple[int, str]] = []
        """The line and the message of each mistake."""
        self.doubtful_lists: list[int] = []
        """The lines of lists such as `[20,5, 21,5]`, which are valid but hardly meant."""
        self._text = text
        self._position, self._line = 0, 1
        self._repaired_pieces: list[str] = []
        self._repaired_up_to = 0
        self._last_index: dict[int, int] = {}  # The index of the latest [[table]] at each place.
        self._scan_statements()
        self.repaired_text = "".join(self._repaired_pieces) + text[self._repaired_up_to :]

    def _scan_statements(self) -> None:
        table = 0
        while self._next_character():
            with suppress(_NotTomlError):
                if self._accept("["):
                    table = self._scan_header()
                else:
                    self._scan_entry(table, depth=0)
                self._skip_space()
            self._take(_REST_OF_LINE)

    def _scan_header(self) -> int:
        """Scan the rest of `[table]` or `[[table]]`, and return the table's place."""
        is_repeated = self._accept("[")
        place = self._scan_key(0)
        if not self._accept("]]" if is_repeated else "]"):
            raise _NotTomlError
        if not is_repeated:
            return place
        self._last_index[place] = self._last_index.get(place, -1) + 1
        return self._child_place(place, str(self._last_index[place]))

    def _scan_key(self, place: int) -> int:
        """Scan a dotted key within a table, and return the place that it names."""
        for _ in range(DEPTH_LIMIT):
            self._skip_space()
            if name := self._take(_BARE_KEY):
                if not name.isascii():
                    self._replace(name, f'"{name}"')
            elif quoted := self._take(_QUOTED_KEY):
                name = quoted[1:-1]
            else:
                raise _NotTomlError
            place = self._child_place(place, name)
            self._skip_space()
            if not self._accept("."):
                return place
            if place in self._last_index:
                place = self._child_place(place, str(self._last_index[place]))
        raise self._refuse_depth()

    def _scan_entry(self, table: int, depth: int) -> None:
        """Scan `key = value`."""
        place = self._scan_key(table)
        if not self._accept("="):
            raise _NotTomlError
        self._skip_space()
        if number := self._take(_DECIMAL_COMMA):
            self._note_mistake(number, _decimal_comma_message(excerpt(number)))
        else:
            self._scan_value(place, depth)

    def _scan_value(self, place: int, depth: int) -> None:
        if depth > DEPTH_LIMIT:
            raise self._refuse_depth()
        if self._accept("["):
            self._scan_list(place, depth + 1)
        elif self._accept("{"):
            self._scan_inline_table(place, depth + 1)
        elif string := self._take(_STRING):
            if _PATH.search(string) and string[0] == '"' and "\\" in _INTENDED_ESCAPE.sub("", string):
                # Even where it parses, the \t of "data\test.csv" would be a tab.
                path = excerpt(string.strip('"'), 200)
                self._note_mistake(string, f"a backslash in double quotes is an escape; write '{path}', or use /")
            self._line += string.count("\n")
        elif string := self._take(_TYPOGRAPHIC_STRING):
            inner = excerpt(string.strip(TYPOGRAPHIC_QUOTES + '"'))
            self._note_mistake(string, f'{excerpt(string)} has typographic quotes; write straight ones: "{inner}"')
        elif bare := self._take(_BARE_VALUE):
            self._check_bare_value(bare)
        else:
            raise _NotTomlError

    def _check_bare_value(self, bare: str) -> None:
        """Repair the spaces, the minus sign and the letter case of a value without quotes, or note its mistake."""
        value = _ODD_SPACE.sub(" ", bare).strip(" \t").replace("−", "-").replace("–", "-")
        if value.lower() in ("true", "false"):
            value = value.lower()
        if _HUGE_INTEGER.fullmatch(value):
            self._note_mistake(bare, f"the whole number {excerpt(value, 30)} is too long; keep it under 19 digits")
        elif not _LITERAL.fullmatch(value):
            if self._text.startswith(("=", '"', "'"), self._position):
                raise _NotTomlError  # A comma or an opening quote is missing, so this is not the whole value.
            self._note_mistake(bare, _bare_value_message(excerpt(value)))
        elif value != bare:
            self._replace(bare, value.ljust(len(bare)))

    def _scan_list(self, place: int, depth: int) -> None:
        """Scan the rest of a list, which is doubtful if only some of the commas after a digit have a digit next."""
        line = self._line
        index = 0
        digit_follows = set()
        while self._next_character() != "]":
            self._scan_value(self._child_place(place, str(index)), depth)
            index += 1
            if self._accept_comma_before("]"):
                before, after = self._text[self._position - 2], self._text[self._position : self._position + 1]
                if before.isdigit() and after not in "]\n-+":
                    digit_follows.add(after.isdigit())
        self._accept("]")
        if digit_follows == {True, False}:
            self.doubtful_lists.append(line)

    def _scan_inline_table(self, place: int, depth: int) -> None:
        while self._next_character() != "}":
            self._scan_entry(place, depth)
            self._accept_comma_before("}")
        self._accept("}")

    def _accept_comma_before(self, bracket: str) -> bool:
        """Pass the comma after an item, and say whether there was one. Only the last item may lack it."""
        if self._next_character() not in (",", bracket):
            raise _NotTomlError
        return self._accept(",")

    def _child_place(self, place: int, name: str) -> int:
        """Return the place of a name within its parent, and note its line if it is new."""
        # A dot in a quoted name looks like any other dot in the key that is asked for.
        for part in name.casefold().split("."):
            place, _ = self.places.setdefault((place, part), (len(self.places) + 1, self._line))
        return place

    def _refuse_depth(self) -> _NotTomlError:
        self.is_too_deep = True
        message = f"keys, lists or tables are nested over {DEPTH_LIMIT} deep; a case needs only a few levels"
        self._note_mistake(self._take(_REST_OF_LINE), message)
        return _NotTomlError()

    def _skip_space(self, pattern: re.Pattern[str] = _SPACE) -> None:
        """Pass white space, and make plain spaces of the odd ones that come with pasted text."""
        space = self._take(pattern)
        self._line += space.count("\n")
        if not space.isascii():
            self._replace(space, _ODD_SPACE.sub(" ", space))

    def _next_character(self) -> str:
        """Pass spaces, comments and line ends, and return the character reached, which is empty at the end."""
        self._skip_space(_BLANK_LINES)
        return self._text[self._position : self._position + 1]

    def _accept(self, mark: str) -> bool:
        """Pass the mark if it comes next, and say whether it did."""
        is_next = self._text.startswith(mark, self._position)
        self._position += len(mark) if is_next else 0
        return is_next

    def _take(self, pattern: re.Pattern[str]) -> str:
        """Pass and return the text that matches next, which may be none."""
        if match := pattern.match(self._text, self._position):
            self._position = match.end()
            return match[0]
        return ""

    def _replace(self, taken: str, replacement: str) -> None:
        """Replace the text that was just taken."""
        self._repaired_pieces += self._text[self._repaired_up_to : self._position - len(taken)], replacement
        self._repaired_up_to = self._position

    def _note_mistake(self, taken: str, message: str) -> None:
        self.mistakes.append((self._line, message))
        self._replace(taken, '""' + "\n" * taken.count("\n"))


def _decimal_comma_message(number: str) -> str:
    decimal, whole = number.replace(",", "."), number.replace(",", "")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        return f"{number} has a decimal comma or a thousands separator; write {decimal} or {whole}"
    if number.count(",") > 1 or "." in number:
        return f"{number} is no number; write a point for a decimal comma, no separators, and a list in [ ]"
    return f"{number} has a decimal comma; write " + (decimal if _LITERAL.fullmatch(decimal) else f'"{decimal}"')


def _bare_value_message(value: str) -> str:
    if re.fullmatch(r"[-+\d.; ]+", value):
        advice = "write one like 0.5 or 1200, with no decimal comma, space or leading zero"
        return f"{value} is no number; {advice}, and put commas between the items of a list"
    kind = "a quantity with a unit" if re.match(r"[-+]?[\d.]", value) else "text"
    quote = "'" if "\\" in value else '"'
    return f"{kind} needs quotes; write {quote}{value}{quote}"
