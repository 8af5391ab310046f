import pytest
import yaml

from multiscale import limits
from multiscale.errors import InputError
from multiscale.formats.reading.text import recorded_inputs
from multiscale.formats.reading.yaml_file import read_yaml
from tests.mutation import mutations

SAMPLE = """\
base: &base {E1: 4.5e+10, name: "glass: 1"}
ply:
  <<: *base
  name: other
rows:
  - {90: 500, -45: 0.25}
  - [1, [2, null], true]
text: |
  two
  lines
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "in.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_yaml(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_agrees_with_pyyaml_in_any_encoding(read, encoding, newline):
    assert read(SAMPLE.replace("\n", newline).encode(encoding)) == yaml.safe_load(SAMPLE)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1e9", 1e9), ("1.0d9", 1e9), ("8E-05", 8e-5), ("-.5", -0.5), ("+2.", 2.0), ("\u22123", -3), ("045", 45)],
        *[("1:30", "1:30"), ("no", "no"), ("0x10", "0x10"), ("90_3", "90_3"), ("2024-01-02", "2024-01-02")],
        *[("'1'", "1"), ("!!str 1", "1"), ("True", True), ("~", None), ("9" * 5000, float("inf"))],
        *[("0,5", 0.5), ("46,5e9", 46.5e9), ("0,125", 0.125), ("a, b", "a, b")],
        *[("[0,250,500]", [0, 250, 500]), ("[2.0e5,0,0]", [2e5, 0, 0]), ("[0,1]", [0, 1]), ("[0.5,1, 2]", [0.5, 1, 2])],
        ("{90: 500,45: 500}", {90: 500, 45: 500}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_scalars(read, text, value):
    found = read(f"a: {text}")["a"]
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    "text",
    ["1,000", "[0,5, 1,5]", "[2,0e5, 0, 0]", "[0,05]", "[1,5e3]", "[1,000,000]", "[0,5; 1,5]", "[0,5,\n 1,5]",
     "{t: 0,5}", "{t: 0,5 mm, E: 1}", "{E: 46,0e9,t: 1}", "[0,5]\nb: 0,5", "[0,6 /mm]"],
)  # fmt: skip
def test_a_decimal_comma_is_never_misread(read, text):
    with pytest.raises(InputError, match=r"in.yaml: line 2: .* is ambiguous"):
        read(f"x: 1\na: {text}")


def test_a_repeated_anchor_names_its_latest_value(read):
    assert read("[&a 1, *a, &a 2, *a]") == [1, 1, 2, 2]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 8}]\n" for n in range(20))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(100))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice, first on line 1"),
        ("a: !!python/object/apply:builtins.len [[]]", "line 1: the tag '!!python.* is not supported"),
        ("a: !!python/name:os.getcwd", "the tag"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a:\n\tb: 1", "line 2: is indented with a tab"),
        ("a: 1\nlayup: [0/90]s", "line 2: put a layup in quotes"),
        ('a: "C:\\Users\\blade.yaml"', "backslash"),
        ("a: [1, 2\nb: 3", "starts on line 1"),
        ("a: 1\nb: \x07", "line 2: holds the control character"),
        ("[1]: 2", "a key must be"),
        ("<<: 1", "must name a mapping"),
        ("a: !include b.nc", "takes a .yaml"),
        ("a: !include absent.yaml", "line 1: !include .*absent.yaml: no such file"),
        ("a: !include in.yaml", "includes itself"),
        ("[" * 100_000, "nested deeper"),
        (CHAIN, "nested deeper"),
        (BOMB, "with aliases expanded"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=f"in.yaml: .*{message}"):
        read(text)


def test_includes_are_relative_to_their_file_and_recorded(read, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "b.yaml").write_text("b: !include c.yml")
    (tmp_path / "parts" / "c.yml").write_text("[1e3]")
    with recorded_inputs() as files:
        assert read("[!include parts\\b.yaml , !include parts/c.yml ]") == [{"b": [1e3]}, [1e3]]
    assert [file.name for file in files] == ["in.yaml", "b.yaml", "c.yml"]


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_INCLUDES", 1), ("MAX_INCLUDE_DEPTH", 0), ("MAX_YAML_BYTES", 40), ("MAX_YAML_BYTES", 9)]
)
def test_limits_count_included_files(read, tmp_path, monkeypatch, limit, value):
    (tmp_path / "b.yaml").write_text("[1, 2]")
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read("a: !include b.yaml\nb: !include b.yaml")


@pytest.mark.filterwarnings("ignore::multiscale.errors.InputWarning")
def test_damaged_files_end_in_a_value_or_our_error(read):
    refused = 0
    for mutant in mutations(SAMPLE.encode(), 1000, seed=2):
        try:
            read(mutant)
        except InputError as error:
            refused += 1
            assert "in.yaml" in str(error)
    assert 100 < refused < 900
