"""Text files as editors and spreadsheets save them. This is the one place that decodes bytes."""

import codecs
import re
import stat
import unicodedata
from difflib import get_close_matches
from pathlib import Path

from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import Notice

_UNICODE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
"""The byte-order mark of UTF-32 begins with that of UTF-16, so UTF-32 is tried first."""
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or an archive (.xlsx, .ods, .docx, .zip)",
    b"\xd0\xcf\x11\xe0": "an Office document (.xls, .doc)",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}
"""The first bytes of the files that are most often mistaken for text."""
_CODE_PAGES = {"cp1251": "Windows Cyrillic", "cp1252": "Windows Western"}
_SAMPLE_BYTES = 65_536
"""The encoding is judged from so many bytes, so that a large file takes no longer than a small one."""
_UTF_32_ZEROS = 2 / 3
"""The share of its characters whose two high bytes must be zero for a text to be UTF-32. A judgement."""
_UTF_16_IMBALANCE = 10
"""In UTF-16 the zeros at odd places outnumber those at even ones so many times, or the reverse. A judgement."""
_BYTES_PER_STRAY = 50
"""Up to one control character or zero in so many bytes is an accident. A judgement: random bytes have 1 in 10."""


def file_error(path: Path, message: str, line: int | None = None) -> CaseError:
    """Return the error for one mistake in a file."""
    return CaseError(Problem(message, file=str(path), line=line))


def excerpt(text: str, length: int = 80) -> str:
    """Return the start of a line or a cell, in a form that a message can quote."""
    text = text.strip()
    shown = "".join(character if character.isprintable() else " " for character in text[:length])
    return shown + "…" if len(text) > length else shown


def normalise(name: str) -> str:
    """Remove the differences of letter case, padding and Unicode form, and cut off what is too long for a name."""
    name = name[:300].replace("º", "°").replace("˚", "°").replace("\u200b", "").replace("\ufeff", "")
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def read_text(path: Path, byte_limit: int, encoding: str | None = None) -> tuple[str, tuple[Notice, ...]]:
    r"""Return the file's text with `\n` line ends, and warnings. A byte-order mark overrules `encoding`."""
    data = read_bytes(path, byte_limit)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise file_error(path, f"this is {kind}, not text; unpack it, or save it as CSV or plain text")
    text, warning = _decode(path, data, None if encoding is None else _codec_name(path, encoding))
    # Loggers pad their last block with zeros, and DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    sample = text[:_SAMPLE_BYTES]
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x1f]", sample)) > len(sample) / _BYTES_PER_STRAY:
        raise file_error(path, "this is a binary file, not text; save it as CSV or plain text in UTF-8")
    return _unify_line_ends(text), (warning,) if warning else ()


def _unify_line_ends(text: str) -> str:
    # CR CR LF comes from a program that wrote CR LF through a Windows text stream.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path, byte_limit: int) -> bytes:
    """Return a file's bytes, or raise an error that says why they cannot be had."""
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
    """Suggest a similar name in the same folder, such as the `wall.toml.txt` that Notepad made of `wall.toml`."""
    try:
        names = {file.name.casefold(): file.name for file in path.parent.iterdir() if file.name != path.name}
    except OSError:
        return f'the folder "{path.parent}" cannot be found'
    nearest = get_close_matches(path.name.casefold(), names, n=1, cutoff=0.75)
    return f'did you mean "{names[nearest[0]]}"?' if nearest else "check its name and folder"


def _codec_name(path: Path, encoding: str) -> str:
    """Return Python's own name for an encoding that the user gave."""
    try:
        "a".encode(encoding)  # This refuses the codecs that are not for text, such as base64.
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        examples = '"utf-8", "utf-16", "cp1251" or "cp1252"'
        raise file_error(path, f'encoding "{excerpt(encoding)}" is unknown; use one such as {examples}') from None


def _decode(path: Path, data: bytes, stated: str | None) -> tuple[str, Notice | None]:
    """Decode by the byte-order mark, or else by the stated encoding, or else by a guess."""
    marked = next((name for name in _UNICODE_ENCODINGS if data.startswith("\ufeff".encode(name))), None)
    if marked and stated and not marked.startswith(stated.removesuffix("-sig")):
        return _decode_as(path, data, marked), Notice(
            "unused-encoding",
            "{file} is marked as {encoding}, so the key encoding has no effect. Remove the key.",
            file=path.name,
            encoding=marked,
        )
    wide = _detect_wide_encoding(data)
    if wide and wide.startswith(stated or ""):
        stated = wide  # "utf-16" alone does not give the byte order.
    if encoding := marked or stated:
        return _decode_as(path, data, encoding), None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError as error:
        # The sample starts a little early, so that it holds the whole of the first word that is not UTF-8.
        return _decode_code_page(path, data, sample=data[max(0, error.start - 20) :][:_SAMPLE_BYTES])


def _decode_code_page(path: Path, data: bytes, sample: bytes) -> tuple[str, Notice]:
    """Decode a file that is wholly or partly in a Windows code page, which is guessed from the sample."""
    valid_text = data.decode("utf-8", "ignore")
    multibyte_count = len(valid_text) - len(valid_text.encode("ascii", "ignore"))
    if multibyte_count > len(data) - len(valid_text.encode()):
        # Text pasted from an older program leaves a few stray bytes in a file that is otherwise UTF-8.
        ascii_and_strays = re.sub(r"[^\0-\x7f\udc80-\udcff]", "", sample.decode("utf-8", "surrogateescape"))
        code_page = _guess_code_page(ascii_and_strays.encode("ascii", "surrogateescape"))
        strays = {0xDC00 + byte: bytes([byte]).decode(code_page, "replace") for byte in range(0x80, 0x100)}
        return data.decode("utf-8", "surrogateescape").translate(strays), Notice(
            "mixed-encoding",
            "{file} is UTF-8 except for some bytes, which were read as {encoding}. Save the file as UTF-8.",
            file=path.name,
            encoding=code_page,
        )
    code_page = _guess_code_page(sample)
    accented_words = (word for word in sample.decode(code_page, "replace").split() if not word.isascii())
    return data.decode(code_page, "replace"), Notice(
        "guessed-encoding",
        '{file} is not UTF-8 and was read as {encoding}, which gives "{word}". If that is wrong, save it as UTF-8.',
        file=path.name,
        encoding=f"{code_page} ({_CODE_PAGES[code_page]})",
        word=excerpt(next(accented_words, ""), 30),
    )


def _decode_as(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = None
        if isinstance(error, UnicodeDecodeError) and encoding.startswith(("utf", "cp", "ascii")):
            line = _unify_line_ends(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        message = f"the text is not valid {encoding}; save the file as UTF-8, or state its true encoding"
        raise file_error(path, message, line) from None


def _detect_wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 without a mark, by the zero bytes of their digits, spaces and line ends.

    In UTF-32 two neighbouring bytes of every four are zero.
    In UTF-16 the zeros are all at odd or all at even places.
    """
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    zeros = [sample[offset::4].count(0) for offset in range(4)]
    if sum(zeros) <= len(sample) / _BYTES_PER_STRAY:
        return None
    for encoding, high_zeros in (("utf-32-le", zeros[2:]), ("utf-32-be", zeros[:2])):
        if min(high_zeros) > _UTF_32_ZEROS * len(sample) / 4:
            return encoding
    even, odd = sum(zeros[::2]), sum(zeros[1::2])
    if max(even, odd) < _UTF_16_IMBALANCE * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess_code_page(sample: bytes) -> str:
    """Choose between Cyrillic and Western: a Cyrillic word is all high bytes, while a German one has one or two."""
    votes = {"cp1252": 0, "cp1251": 0}
    for word in re.findall(rb"[A-Za-z\xc0-\xff]+", sample):
        if word not in (b"\xd7", b"\xd8", b"\xf8"):  # × and Ø stand alone in Western text too.
            high_bytes = sum(byte >= 0xC0 for byte in word)
            is_cyrillic = high_bytes == len(word) or re.search(rb"[\xc0-\xff]{3}", word)
            votes["cp1251" if is_cyrillic else "cp1252"] += high_bytes
    return max(votes, key=votes.__getitem__)
