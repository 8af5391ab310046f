import pytest

from multiscale.errors import InputError, InputWarning
from multiscale.formats.reading.text import parse_number, read_bytes, read_text, recorded_inputs, register_input


def test_a_code_page_is_read_and_reported(tmp_path):
    (path := tmp_path / "a.txt").write_bytes("a\r\n±45°\r\n\x1a".encode("cp1252"))
    with pytest.warns(InputWarning, match="line 2.*Windows-1252"):
        assert read_text(path) == "a\n±45°\n"


@pytest.mark.parametrize(
    ("content", "message"), [(b"\x89PNG\0\0\0\x01\x02", "binary"), ("abc".encode("utf-16")[:-1], "cut short")]
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    (path := tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(path)


def test_what_is_not_a_usable_file_is_refused(tmp_path):
    (tmp_path / "blade.yaml").write_text("abc")
    for path, message in [("Blade.yml", "no such file; did you mean 'blade.yaml'"), (".", "folder"), ("a\0", "read")]:
        with pytest.raises(InputError, match=message):
            read_bytes(tmp_path / path)
    with pytest.raises(InputError, match="limit"):
        read_bytes(tmp_path / "blade.yaml", limit=2)


def test_records_nest_and_list_each_file_once(tmp_path):
    first, second = tmp_path.resolve() / "a", tmp_path.resolve() / "b"
    first.touch(), second.touch()
    with recorded_inputs() as outer:
        read_text(first)
        with recorded_inputs() as inner:
            register_input(second), read_bytes(second)
    read_text(first)
    assert (outer, inner) == ([first, second], [second])


def test_numbers():
    assert [parse_number(text) for text in ("1.0d9", " -.5E+1", "3.", "1.25-100")] == [1e9, -5, 3, 1.25e-100]
    for text in ("", "nan", "inf", "1e999", "1_0", "1,5", "10-100", "1.5 2"):
        with pytest.raises(InputError):
            parse_number(text)
