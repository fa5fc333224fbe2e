import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldbridge.errors import CaseError
from coldbridge.reading.text import read_text

UKRAINIAN = 'title = "Стіна з ґанком, 20 °C"\nx = 1\n'
GERMAN = 'title = "Größe der Dämmung, 20 °C, Ø 8 × 2"\nx = 1\n'


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "a.txt").write_bytes(data)
        return read_text(tmp_path / "a.txt", 1000, encoding)

    return read


@pytest.mark.parametrize("text", [UKRAINIAN, GERMAN])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_with_or_without_a_mark(read, text, mark, encoding):
    assert read((mark + text).encode(encoding)) == (text, ())


@pytest.mark.parametrize("end", [b"\r\n", b"\r", b"\r\r\n"])
def test_line_ends_and_padding(read, end):
    assert read(b"a" + end + b"b" + end + b"\x1a\0\0\0") == ("a\nb\n", ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(UKRAINIAN, "cp1251"), ("time;Т, °С\n", "cp1251"), (GERMAN, "cp1252"), ("T [°C];W/m²\n", "cp1252")],
)
def test_a_code_page_is_guessed_and_named(read, text, encoding):
    decoded, (warning,) = read(text.encode(encoding))
    assert decoded == text
    assert (warning.code, encoding in warning) == ("guessed-encoding", True)


def test_a_stray_byte_does_not_spoil_utf8(read):
    text, (warning,) = read(GERMAN.encode() + "# Tür".encode("cp1252"))
    assert text == GERMAN + "# Tür"
    assert (warning.code, "cp1252" in warning) == ("mixed-encoding", True)


def test_a_stated_encoding_is_used_unless_the_file_is_marked(read):
    assert read("Größe".encode("cp850"), "cp850") == ("Größe", ())
    assert read(GERMAN.encode("utf-16-be"), "UTF-16") == (GERMAN, ())
    text, (warning,) = read(GERMAN.encode("utf-8-sig"), "cp1251")
    assert text == GERMAN
    assert warning.code == "unused-encoding"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a", "klingon", "is unknown"),
        (b"a", "base64", "is unknown"),
        (b"a\r\n\xe4", "utf-8", "line 2: the text is not valid utf-8"),
        (bytes(range(256)), None, "binary"),
        (b"a" * 1001, None, "the limit is 1,000"),
    ],
)
def test_refusals(read, data, encoding, message):
    with pytest.raises(CaseError, match=message):
        read(data, encoding)


def test_paths_that_are_no_text_file(tmp_path):
    (tmp_path / "wall.toml.txt").touch()
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w") as workbook:
        workbook.writestr("sheet.xml", "<a/>")
    for name, message in [
        ("wall.toml", 'did you mean "wall.toml.txt"'),
        ("absent/a.csv", "cannot be found"),
        ("", "a folder"),
        ("log.xlsx", "workbook"),
        ("a\0b", "character"),
    ]:
        with pytest.raises(CaseError, match=message):
            read_text(tmp_path / name, 1000)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(
    st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\0\0\xfe\xff"]),
    st.binary(),
    st.sampled_from([None, None, "utf-16", "cp1251", "idna", "utf-7", ""]),
)
def test_any_bytes_give_text_or_a_case_error(tmp_path_factory, mark, data, encoding):
    path = tmp_path_factory.getbasetemp() / "fuzz.txt"
    path.write_bytes(mark + data)
    try:
        assert "\r" not in read_text(path, 1000, encoding)[0]
    except CaseError as error:
        assert error.problems[0].file == str(path)
