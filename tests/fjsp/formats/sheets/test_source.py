import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import fjsp
from fjsp.formats.date_cells import Day
from fjsp.formats.sheets.source import read_source
from tests.fjsp.formats.samples import CASES, book, read

DOWNTIME = [["Machine", "From", "To"], ["Saw", "2027-03-01 06:00", "2027-03-01 10:00"]]
TABBED = "".join("\t".join(row) + "\n" for row in DOWNTIME)


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return Path(target)


def strict(part):
    """Give the part the namespaces of Strict Open XML, and store its dates as text."""
    for name in (b"spreadsheetml", b"officeDocument"):
        part = part.replace(b"schemas.openxmlformats.org/%s/2006" % name, b"purl.oclc.org/ooxml/%s" % name)
    for serial, day in ((b"46447", b"2027-03-01"), (b"46448", b"2027-03-02")):
        part = part.replace(b't="n"><v>%s<' % serial, b't="d"><v>%s<' % day)
    return part


def features(kind):
    """Return one workbook in that format. LibreOffice saved the .xls and the .ods from these same rows."""
    if kind not in ("xlsx", "strict"):
        return CASES / f"features.{kind}"
    plan = [
        ["Title"],
        ["job", "when", "time", "note"],
        ["A", datetime(2027, 3, 1).date(), 2.5, "#N/A"],
        [None, datetime(2027, 3, 2), timedelta(hours=30), 3],
        ["B", datetime(2027, 3, 2, 6, 30), 7, "Säge  2"],
    ]
    file = book(Plan=plan, Old=[[], [None, "x"]], merge=["Plan!A1:D1", "Plan!A3:A4"], hide=["Plan!5", "Plan!C", "Old"])
    return rewritten(file, "strict.xlsx", strict) if kind == "strict" else file


@pytest.mark.filterwarnings("error::fjsp.errors.InputWarning")
@pytest.mark.parametrize("kind", ["xlsx", "strict", "xls", "xlsb", "ods"])
def test_every_format_gives_the_same_sheets(kind):
    plan, old = read_source(features(kind), None)
    assert plan.rows == [
        (1, ["Title"]),
        (2, ["job", "when", "time", "note"]),
        (3, ["A", datetime(2027, 3, 1), 2.5, "#N/A"]),
        (4, ["A", datetime(2027, 3, 2), 30 if kind == "xlsb" else timedelta(hours=30), 3]),
        (5, ["B", datetime(2027, 3, 2, 6, 30), 7, "Säge  2"]),
    ]
    assert [type(row.cells[1]) for row in plan.rows[2:]] == [Day, datetime, datetime]
    assert (plan.hidden_rows, plan.hidden_columns, plan.is_hidden) == ({5}, {2}, False)
    assert (old.title, old.is_hidden, old.rows) == ("Old", True, [(2, ["", "x"])])


def test_an_xls_formula_without_its_value_is_refused():
    with pytest.raises(fjsp.InputError, match="cell D2: holds a formula"):
        read(CASES / "uncalculated.xls")


@pytest.mark.parametrize("kind", ["xls", "xlsb", "ods"])
def test_a_damaged_workbook_is_refused_with_the_cure(kind):
    Path("cut").write_bytes(features(kind).read_bytes()[:1500])
    with pytest.raises(fjsp.InputError, match=r"cut: is not a readable workbook.*save it as \.xlsx"):
        read("cut")


def test_a_web_page_named_xls_is_refused_with_the_cure():
    Path("export.xls").write_text("<html><table><tr><td>job</td></tr></table></html>")
    with pytest.raises(fjsp.InputError, match=r"web page.*save it as \.xlsx"):
        read("export.xls")


def test_an_ods_row_that_repeats_without_end_is_refused():
    repeated = b'<table:table-row table:number-rows-repeated="999999999" '
    file = rewritten(features("ods"), "huge.ods", lambda part: part.replace(b"<table:table-row ", repeated, 1))
    with pytest.raises(fjsp.InputError, match="more than the limit"):
        read_source(file, None)


@pytest.fixture
def folder():
    Path("shop").mkdir()
    Path("shop/orders.csv").write_text("Order,Product,Release\nA1,P1,2027-03-01 06:00\n")
    Path("shop/routings.csv").write_text("Product,Step,Machine,Run per piece (min)\nP1,10,Saw,60\n")
    return Path("shop")


@pytest.mark.parametrize("name", ["downtime.txt", "downtime.TAB", "downtime.xls", "downtime.xlsm"])
def test_a_folders_tables_are_read_in_any_format(folder, name):
    if name.endswith("xlsm"):
        book(folder / name, Sheet1=DOWNTIME)
    else:
        (folder / name).write_text(TABBED)
    shop, said = read(folder)
    assert ([*(shop.unavailable or shop.downtime)[0]], said) == ([(0, 240)], "")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("downtime.csv", b"\n"),
        ("downtime.numbers", b"anything"),
        ("downtime.xls", b"\xd0\xcf\x11\xe0 cut short"),
        ("machines.txt", b"The saw is old, so take care.\nAsk Ann, or else Bob.\n"),
        ("orders.txt", b"Order\tProduct\nOld\tP1\n"),
    ],
)
def test_a_file_that_is_passed_over_is_named(folder, name, content):
    (folder / name).write_bytes(content)
    (folder / "config.yaml").write_text("instance: .\n")
    shop, said = read(folder)
    assert [job.name for job in shop.jobs] == ["A1"] and name in said and "config" not in said
