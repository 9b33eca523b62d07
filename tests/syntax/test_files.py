import pytest

from rewriter.errors import InputError, LimitError
from rewriter.syntax.files import MAX_INPUT_BYTES, decode, read_file
from tests.syntax.reading import equations

TEXT = "# Schrödinger – no\n\nu_t =\xa06·u²·u_x\n  + v_x\nv_t = –u_x\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_saved_any_way(tmp_path, encoding, newline):
    path = tmp_path / "system.rw"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    source = read_file(path)
    assert source.name == str(path)
    assert equations(source.text) == "u_t = 6*u^2*u_x + v_x; v_t = -u_x"


def test_letter_from_another_code_page_is_refused():
    with pytest.raises(InputError, match="unexpected character"):
        equations(decode("u_t = α*u_x".encode("cp1253"), "greek").text)


def test_unreadable_files(tmp_path):
    with pytest.raises(InputError, match="there is no file"):
        read_file(tmp_path / "missing.rw")
    with pytest.raises(InputError, match="cannot read"):
        read_file(tmp_path)
    with pytest.raises(InputError, match="not a text file"):
        decode(b"\x7fELF\0\0\0\0", "program")
    with pytest.raises(InputError, match="damaged"):
        decode(TEXT.encode("utf-16")[:-1], "cut")
    with pytest.raises(LimitError):
        decode(b" " * (MAX_INPUT_BYTES + 1), "large")
