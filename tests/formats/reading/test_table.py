import csv
import io
import warnings

import numpy as np
import openpyxl
import pytest

from multiscale import limits
from multiscale.errors import InputError, InputWarning
from multiscale.formats.reading.tables.table import read_table, write_csv
from tests.mutation import mutations

CLEAN = "cycles,stress\n10,1500000\n2000,-2250000\n30000,125000\n"


@pytest.fixture
def table(tmp_path):
    def read(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path)

    return read


def workbook(*sheets, percent=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if percent:
            sheet[percent].number_format = "0.0%"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "spaces after commas": CLEAN.replace(",", " , "),
    "decimal commas": "CYCLES;Stress [MPa]\n10;1,5\n2000;-2,25\n30000;0,125\n",
    "quoted decimal commas": 'cycles,stress (MPa)\n"10","1,5"\n"2000","-2,25"\n"30000","0,125"\n',
    "spaces and decimal commas": "cycles stress_MPa\n10 1,5\n2000 -2,25\n30000 0,125\n",
    "tabs and decimal commas": "cycles\tstress in N/mm²\n10\t1,5\n2000\t-2,25\n30000\t0,125\n",
    "aligned with tabs": "cycles\tstress\n10\t\t1500000\n2000\t\t-2250000\n30000\t125000\n",
    "title, units, empty rows": "Test 12, rig 3\n\ncycles,stress\n-,MPa\n\n10,1.5\n,\n2000,-2.25\n30000,.125\n\n",
    "settings above": "rate;50\noperator;AB\ncycles;stress\n10;1500000\n2000;-2250000\n30000;125000",
    "spaced with units": "Run 7 of 9\n Cycles (-)  Stress (MPa)\n ----- -----\n 10 1.5\n 2000 -2.25\n 30000 0.125\n",
    "spaced unit row": "cycles stress\n(-) (kN m^-2)\n10 1.5d3\n2000 -2.25D+03\n3e4 125\n",
    "savetxt": "# made by a script\n# cycles stress\n1e1 1.5e6\n2e3 -2.25e6\n# pause\n3e4 1.25e5\n",
    "thousands": 'cycles,stress\n10,"1,500,000"\n2 000,"-2,250,000"\n30 000,"125,000"\n',
    "german thousands": "cycles;stress\n10;1.500.000,0\n2000;-2.250.000,0\n30000;125.000\n",
    "units in cells": "cycles,stress\n10,1.5 MPa\n2000,\u22122250 kPa\n30000,125000\n",
    "two-line names": 'cycles,"stress\n[MPa]"\n10,1.5\n2000,-2.25\n30000,0.125\n',
    "text column": 'id,cycles,stress,remark\n#1,10,1500000,"a; b, c"\n#2,2000,-2250000\n#3,30000,125000,x y\n',
    "xlsx": workbook([["Title"], [], [None, "Cycles", "Stress"], [None, None, "MPa"], [None, 10, 1.5, "see log"],
                      [None, "2000", "-2,25"], [None, 30000, 0.125]]),
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(table, form):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = table(FORMS[form])
        assert len(found) == 3
        assert found.column("cycles").tolist() == [10, 2000, 30000]
        assert found.column("sigma", "stress", unit="Pa").tolist() == [1.5e6, -2.25e6, 1.25e5]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("25\n52\n-3\n", [25, 52, -3]),
        ("1.5 7\n2.5 8\n", [1.5, 2.5]),
        ("A title\n1.5,7\n2.5,8\n", [1.5, 2.5]),
        ("load\n1,5\n2,25\n", [1.5, 2.25]),
        ("1,5\n2\n3,25\n", [1.5, 2, 3.25]),
        ("1,05\n2,50\n", [1.05, 2.5]),
        ("a,b\n1,5\n2,25\n", [1, 2]),
        ("a;b\n1,234;1\n2,345;2\n", [1.234, 2.345]),
        ("a,b\n1.234,1\n", [1.234]),
        ("Stress MPa\n1\n2\n", [1e6, 2e6]),
        ("cracks/mm,E\n0.5,1\n", [500]),
        ("crack_density_per_mm,E\n0.5,1\n", [500]),
        ("a_MPa,b\n-,s\n2,1\n", [2e6]),
        ("stress_min,E\n2,1\n", [2]),
        ("G/G0,E\n2,1\n", [2]),
        ("strain [%],E\n2,1\n", [0.02]),
        ("angle [deg],E\n45,1\n", [45]),
        (workbook([["strain [%]"], [0.02]], percent="A2"), [0.02]),
        (workbook([["a", "b"], [1.234, "0,5"]]), [1.234]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_first_column(table, content, values):
    assert table(content).column(0).tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,25\n", "'1,5' is ambiguous"),
        ("a\tb\n1,234\t1\n", "line 2: column 'a': '1,234' is ambiguous"),
        ("a;b\n10.700;0,5\n950;1,5\n", "line 2: column 'a': '10.700' is ambiguous"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "line 2: has 4 values.*decimal commas"),
        ("a,b\n1,2\n3,4\n5,6,7\n", "line 4: has 3 values"),
        ("a b\n1 2\n3 4\n5\n", "line 4: has 1 values"),
        ("a,b\n1x,2\n3,4\n5,6\n", "line 2: column 'a': '1x' is not a number"),
        ("a,b\nx,2\n3,4\n5,6\n", "line 2: column 'a': 'x' is not a number"),
        ("2x5\n3\n4\n", "line 1: column 1: '2x5' is not"),
        ("a,b\nnan,2\n3,4\n", "line 2.*'nan' is not a number"),
        ("a,b\n1,2\n#DIV/0!,4\n", "line 3.*'#DIV/0!' is not a number"),
        ("a,b\n1,2\n\n,4\n", "line 4: column 'a': has no value"),
        ("a,b\n1e999,2\n", "line 2.*too large"),
        ("a,b\n1,2\nsecond run\n3,4\n", "line 3: 'second run' stands among"),
        ('a,b\n1,"x\n2,y\n3,z\n', "line 2: a quote is not closed"),
        ('a , b\n1 , "\n2 , 3\n4 , 5\n', "line 2: a quote is not closed"),
        ("a [furlong],b\n1,2\n", "column 'a': unknown unit 'furlong'"),
        ("a_MPa,b\nkPa,s\n1,2\n", "column 'a_MPa': the row of units says 'kPa'"),
        ("a [kN],b\n1,2\n", "'kN' cannot be converted to Pa"),
        ("peak stress (MPa) life\n1 2\n", "line 1: has 3 names for 2 columns"),
        ("a,b\n", "no rows of numbers"),
        ("", "no rows of numbers"),
        (b"\xd0\xcf\x11\xe0....", "old or password-protected"),
        (b"PK\x03\x04....", "not a readable .xlsx"),
    ],
)
def test_doubt_and_faults_are_named(table, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        table(content).column(0, unit="Pa")


def test_names(table):
    found = table("Max Stress [MPa],min_MPa,rho 45,rho -45,x,X,remark\n1,2,3,4,5,6,ok\n\n1,,3,4,5,6\n")
    assert found.units == ("MPa", "MPa", "", "", "", "", "")
    assert found.has("max_stress") and found.has("max_stress_MPa") and found.has("min") and not found.has("max")
    assert [found.column(name)[0] for name in ("rho_45", "rho_-45", "x", "X")] == [3, 4, 5, 6]
    assert found.column("MIN_mpa", blank=-1).tolist() == [2e6, -1]
    assert found.text("remark") == ["ok", ""]
    assert found.place(1).endswith("table.csv: line 4")
    with pytest.raises(InputError, match="did you mean 'remark'"):
        found.column("remrak")
    with pytest.raises(InputError, match="no column 9"):
        found.column(8)
    with pytest.raises(InputError, match="columns 1 and 2 are both 'a'"):
        table("a,a\n1,2\n").column("a")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\nEnd of test\n", "line 3: the text or totals below"),
        ("id,a\nx,1\nTotal,1\n", "line 3: the text or totals below"),
        ("a (thousands),b\n1,2\n", "unknown unit 'thousands'"),
        ("a,Prüfling\n1,2\n".encode("cp1252"), "Windows-1252"),
        (workbook([["a"], [1]], [["a"], [2]]), "only the first"),
    ],
    ids=["footer", "total", "unit", "code page", "sheets"],
)
def test_assumptions_are_reported(table, content, message):
    with pytest.warns(InputWarning, match=message):
        assert table(content).column("a").tolist() == [1]


def test_a_late_change_of_decimal_mark_is_not_misread(table):
    with pytest.raises(InputError, match=r"line 2002.*ambiguous"):
        table("a\tb\n" + "1.5\t1\n" * 2000 + "1,234\t1\n").column("a")


@pytest.mark.parametrize("limit", ["MAX_TABLE_ROWS", "MAX_TABLE_COLUMNS", "MAX_SHEET_CELLS", "MAX_TEXT_BYTES"])
def test_limits(table, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit"):
        table(CLEAN if "TABLE" in limit else FORMS["xlsx"])


def test_written_text_is_no_formula_and_numbers_are_exact(tmp_path):
    path = tmp_path / "out.csv"
    names = ["=1+1", "@SUM(A1)", "-x", 'a,"b"', "x;=2", "Ø"]
    values = np.array([0.1, -1 / 3, 1e-300, np.nan, 4, 5])
    write_csv(path, {"+name": names, "value": values})
    rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    assert [row[0] for row in rows] == ["'+name", "'=1+1", "'@SUM(A1)", "'-x", 'a,"b"', "x;'=2", "Ø"]
    np.testing.assert_array_equal(read_table(path).column("value", blank=np.nan), values)


@pytest.mark.filterwarnings("ignore::multiscale.errors.InputWarning")
@pytest.mark.parametrize("form", FORMS)
def test_damaged_files_end_in_finite_values_or_our_error(table, form):
    content = FORMS[form]
    for mutant in mutations(content if isinstance(content, bytes) else content.encode(), 40, seed=1):
        try:
            found = table(mutant)
            assert all(np.isfinite(found.column(index)).all() for index in reversed(range(len(found.names))))
        except InputError as error:
            assert "table.csv" in str(error)
