"""Text files as editors and spreadsheets save them. This is the one place that decodes bytes."""

import codecs
import re
import stat
import unicodedata
from difflib import get_close_matches
from pathlib import Path

from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import translate

# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or an archive (.xlsx, .ods, .docx, .zip)",
    b"\xd0\xcf\x11\xe0": "an Office document (.xls, .doc)",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}
_CODE_PAGES = {"cp1251": "Windows Cyrillic", "cp1252": "Windows Western"}
_SAMPLE = 65_536


def file_error(path: Path, message: str, line: int | None = None) -> CaseError:
    """The error for one mistake in a file."""
    return CaseError(Problem(message, file=str(path), line=line))


def excerpt(text: str, length: int = 80) -> str:
    """The start of a line or a cell, fit to stand in a message."""
    text = text.strip()
    shown = "".join(character if character.isprintable() else " " for character in text[:length])
    return shown + "…" * (len(text) > length)


def fold(name: str) -> str:
    """A name without the differences of letter case, padding and Unicode form."""
    name = name[:300].replace("º", "°").replace("˚", "°").replace("\u200b", "").replace("\ufeff", "")
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def read_text(path: Path, byte_limit: int, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    r"""Return the file's text with `\n` line ends, and warnings. A byte-order mark overrules `encoding`."""
    data = _read_bytes(path, byte_limit)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise file_error(path, f"this is {kind}, not text; unpack it, or save it as CSV or plain text")
    text, warnings = _decode(path, data, None if encoding is None else _codec(path, encoding))
    # Loggers pad their last block with zeros, and DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    sample = text[:_SAMPLE]
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x1f]", sample)) > len(sample) / 50:
        raise file_error(path, "this is a binary file, not text; save it as CSV or plain text in UTF-8")
    return _unify_line_ends(text), warnings


def _unify_line_ends(text: str) -> str:
    # CR CR LF comes from a program that wrote CR LF through a Windows text stream.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, byte_limit: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise file_error(path, f"this is {kind}; give the path of a file")
        if status.st_size > byte_limit:
            raise file_error(path, f"the file has {status.st_size:,} bytes; the limit is {byte_limit:,}")
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise file_error(path, f"there is no such file; {_missing_file_hint(path)}") from None
    except OSError as error:
        advice = "close it in other programs, and check its path and permissions"
        raise file_error(path, f"the file cannot be read ({error.strerror}); {advice}") from None
    except ValueError:
        raise file_error(path, "the path holds a character that no file name may have") from None


def _missing_file_hint(path: Path) -> str:
    """Name a near neighbour, such as the `wall.toml.txt` that Notepad made of `wall.toml`."""
    try:
        names = {
            sibling.name.casefold(): sibling.name for sibling in path.parent.iterdir() if sibling.name != path.name
        }
    except OSError:
        return f'the folder "{path.parent}" cannot be found'
    nearest = get_close_matches(path.name.casefold(), names, n=1, cutoff=0.75)
    return f'did you mean "{names[nearest[0]]}"?' if nearest else "check its name and folder"


def _codec(path: Path, encoding: str) -> str:
    try:
        "a".encode(encoding)  # Refuses the codecs that are not for text, such as base64.
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        known = '"utf-8", "utf-16", "cp1251" or "cp1252"'
        raise file_error(path, f'encoding "{excerpt(encoding)}" is unknown; use, say, {known}') from None


def _decode(path: Path, data: bytes, stated: str | None) -> tuple[str, tuple[str, ...]]:
    for mark, marked in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            agrees = stated is None or marked.startswith(stated.removesuffix("-sig"))
            warning = translate('{0} is marked as {1}, so encoding = "{2}" has no effect.', path.name, marked, stated)
            return _decode_as(path, data, marked), () if agrees else (warning,)
    wide = _wide_encoding(data)
    if wide and (stated is None or wide.startswith(stated)):
        return _decode_as(path, data, wide), ()
    if stated:
        return _decode_as(path, data, stated), ()
    try:
        return data.decode("utf-8"), ()
    except UnicodeDecodeError as error:
        start = max(0, error.start - 20)
    # Text pasted from an older program leaves a few stray bytes in a file that is otherwise UTF-8.
    valid = data.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) > len(data) - len(valid.encode()):
        mixed = data.decode("utf-8", "surrogateescape")
        sample = data[start : start + _SAMPLE].decode("utf-8", "surrogateescape")
        guess = _code_page(re.sub(r"[^\0-\x7f\udc80-\udcff]", "", sample).encode("ascii", "surrogateescape"))
        strays = {0xDC00 + byte: bytes([byte]).decode(guess, "replace") for byte in range(0x80, 0x100)}
        warning = translate(
            "{0} is UTF-8 but for some bytes, which were read as {1}; save it as UTF-8.", path.name, guess
        )
        return mixed.translate(strays), (warning,)
    guess = _code_page(data[start : start + _SAMPLE])
    text = data.decode(guess, errors="replace")
    words = (word for word in text[start : start + _SAMPLE].split() if not word.isascii())
    warning = translate(
        '{0} is not UTF-8 and was read as {1} ({2}), which gives "{3}"; if that is wrong, save the file as UTF-8.',
        path.name,
        guess,
        _CODE_PAGES[guess],
        excerpt(next(words, ""), 30),
    )
    return text, (warning,)


def _decode_as(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = None
        if isinstance(error, UnicodeDecodeError) and encoding.startswith(("utf", "cp", "ascii")):
            line = _unify_line_ends(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        message = f"the text is not valid {encoding}; save the file as UTF-8, or state its true encoding"
        raise file_error(path, message, line) from None


def _wide_encoding(data: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 without a mark by the zero bytes of their digits, spaces and line ends."""
    sample = data[:_SAMPLE].rstrip(b"\0")
    zeros = [sample[offset::4].count(0) for offset in range(4)]
    if sum(zeros) <= len(sample) / 50:
        return None
    if min(zeros[2], zeros[3]) > len(sample) / 6:
        return "utf-32-le"
    if min(zeros[0], zeros[1]) > len(sample) / 6:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) < 10 * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(sample: bytes) -> str:
    """Cyrillic words consist of high bytes; a German word has one or two among its ASCII letters."""
    cyrillic = western = 0
    for word in re.findall(rb"[A-Za-z\xc0-\xff]+", sample):
        high = sum(byte >= 0xC0 for byte in word)
        if word in (b"\xd7", b"\xd8", b"\xf8"):  # × and Ø stand alone in Western text too.
            continue
        if high == len(word) or re.search(rb"[\xc0-\xff]{3}", word):
            cyrillic += high
        else:
            western += high
    return "cp1251" if cyrillic > western else "cp1252"
