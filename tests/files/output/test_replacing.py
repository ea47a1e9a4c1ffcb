"""No command replaces a file whose content would then exist nowhere else.

openpyxl and LibreOffice stand in for Excel, in editing a workbook and in saving it again.
"""

import io
import os
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName
from pyopenvba import ExcelFile

import xlpy
from tests.excel.excel import Excel
from tests.files.writing.samples import MACRO_BOOK, PNG, rewrite, zipped
from tests.files.writing.soundness import LINKS, assert_sound, parts
from tests.support import labelled, libreoffice_convert, random_matrices, run_xlpy, trip_workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")

NAMES = list("ABCDE")
TRIP, SOLVED, OTHER = Path("trip.xlsx"), Path("trip-solved.xlsx"), Path("other.xlsx")
RELEASED_DEMO = Path(__file__).parents[2] / "data" / "format-1.xlsx"


def trip(path, seed=0):
    """Write a trip whose figures use all the digits that a number has."""
    km, hours = random_matrices(seed, 5)
    notes = [["Toll", 1 / 3, True], ["Phone", 66812345678]]
    settings = [["Method", "optimal"]]
    return trip_workbook(Path(path), NAMES, km / 0.7, hours / 0.7, Settings=settings, Notes=notes)


def rich_trip(path):
    """Write a trip beside a sheet with formulas, a note, a link, a table and drawings."""
    with xlsxwriter.Workbook(path) as book:
        distance, costs = book.add_worksheet("Distance"), book.add_worksheet("My costs")
        for number, row in enumerate(labelled(NAMES, random_matrices(0, 5)[0])):
            distance.write_row(number, 0, row)
        costs.write_column("A1", [10, 20, 30])
        for row in (1, 2, 3):
            costs.write(f"B{row}", f"=A{row}*$A$1+SUM(A:A)")
        costs.write("C1", "=IF( FALSE, 1.50, 'Distance'!C2 ) & \" km\" & RAND()")
        costs.write_array_formula("D1:D3", "{=A1:A3*2}")
        costs.write("E1", 46000.5, book.add_format({"num_format": "yyyy-mm-dd"}))
        distance.write("B2", 0, book.add_format({"num_format": '0 "km"'}))
        costs.write("C2", "two\nlines ")
        costs.write_url("C3", "https://example.org/tolls?a=1&b=2")
        costs.write_comment("A1", "Last year's price")
        costs.insert_textbox("F2", "Ask the driver")
        costs.insert_image("F10", "logo.png", {"image_data": io.BytesIO(PNG)})
        costs.add_table("A20:B22", {"data": [[1, 2], [3, 4]]})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "='My costs'!$A$1:$A$3"})
        chart.set_title({"name": "Tolls"})
        costs.insert_chart("J2", chart)
        book.define_name("Toll", "='My costs'!$A$1")
        if Path(path).suffix == ".xlsm":
            book.add_vba_project(io.BytesIO(parts(MACRO_BOOK)["xl/vbaProject.bin"]), is_stream=True)


@pytest.fixture(autouse=True)
def _two_trips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trip(TRIP)
    trip(OTHER, seed=1)


@pytest.fixture(scope="module")
def first_solve():
    """The bytes of the trip and its output, once a test has made them."""
    return {}


@pytest.fixture
def solved(_two_trips, first_solve):
    """Start with the trip solved."""
    if not first_solve:
        succeeds("solve", TRIP)
        first_solve.update({path: path.read_bytes() for path in (TRIP, SOLVED)})
    for path, content in first_solve.items():
        path.write_bytes(content)


def succeeds(*command):
    run = run_xlpy(*command)
    assert run.status == 0, run.err


def refusal(path, *command):
    """Run a command that must leave a file alone, and return what it says."""
    before = Path(path).read_bytes()
    run = run_xlpy(*command)
    assert Path(path).read_bytes() == before
    assert run.status == 2
    assert Path(path).name in run.err
    assert "rename or delete this file first" in run.err
    return run.err


def edit(path, change=lambda book: None):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def typing(sheet, address, value):
    return lambda book: book[sheet].__setitem__(address, value)


def save_in_libreoffice(path):
    libreoffice_convert(path, "xlsx", "saved").replace(path)


def as_released(path):
    """Take out the marks that the first release didn't write."""
    content = parts(path)
    name = rb'<definedName name="xlpy_copy.*?</definedName>'
    zipped(path, content | {"xl/workbook.xml": re.sub(name, b"", content["xl/workbook.xml"])})


def add_chart(book):
    chart = BarChart()
    chart.add_data(Reference(book["TTSPD"], min_col=4, min_row=5, max_row=9))
    book["Comparison"].add_chart(chart, "M2")


def swap_two_distances(book):
    sheet = book["Distance"]
    sheet["C2"], sheet["D2"] = sheet["D2"].value, sheet["C2"].value


def type_own_order(book):
    cells = book["Solver"].defined_names["xlpy_own_order"].value
    book["Solver"][cells.split("!")[1].split(":")[0].replace("$", "")] = "C"


@pytest.mark.parametrize(
    "command", [["solve", OTHER], ["solve", "twin.xlsx"], ["demo"], ["validate", "twin.xlsx"]]
)
def test_a_workbook_solved_in_place_is_never_replaced(command):
    succeeds("solve", TRIP, "--in-place")
    shutil.copy(TRIP, "twin.xlsx")
    assert "a file of your own" in refusal(TRIP, *command, "-o", TRIP)
    succeeds("solve", TRIP, "--in-place")


def test_python_refuses_as_the_command_does():
    xlpy.solve_workbook(TRIP, TRIP)
    before = TRIP.read_bytes()
    with pytest.raises(xlpy.InputError, match="a file of your own"):
        xlpy.solve_workbook(OTHER, TRIP)
    assert TRIP.read_bytes() == before


@pytest.mark.usefixtures("solved")
def test_an_output_that_was_solved_in_place_is_the_planners_but_its_copy_is_not():
    succeeds("solve", SOLVED, "--in-place")
    edit(SOLVED)
    refusal(SOLVED, "solve", TRIP)
    for _ in range(2):
        succeeds("solve", SOLVED, "-o", "copy.xlsx")


def test_an_output_that_was_solved_from_the_ribbon_is_the_planners(tmp_path, monkeypatch):
    monkeypatch.setattr("xlpy.addin.paths.log_file", lambda: tmp_path / "addin.log")
    # The interpreter is slow on formats, which have no say in whose file it is.
    monkeypatch.setattr("xlpy.excel.writing._format", lambda vba, sheet: [])
    succeeds("solve", TRIP)
    excel = Excel().load(tmp_path / SOLVED)
    excel.click("Solve")
    excel.do("ActiveWorkbook.Save")
    assert "a file of your own" in refusal(SOLVED, "solve", TRIP)


@pytest.mark.parametrize("save", [lambda path: None, edit, save_in_libreoffice])
@pytest.mark.parametrize("make", [trip, rich_trip, lambda path: shutil.copy(RELEASED_DEMO, path)])
def test_the_planner_edits_the_source_and_solves_again(make, save):
    make(TRIP)
    succeeds("solve", TRIP)
    save(SOLVED)
    # Nothing of the first source is left, so only the fingerprint can vouch for the output.
    trip_workbook(TRIP, list("XYZ"), [[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    succeeds("solve", TRIP)
    assert_sound(SOLVED)
    assert openpyxl.load_workbook(SOLVED)["Distance"]["B1"].value == "X"


@pytest.mark.parametrize("save", [edit, save_in_libreoffice])
def test_an_unchanged_demo_is_replaced_and_an_edited_one_is_not(save):
    command = "demo", "-o", "demo.xlsx", "--set", "Trade-off=no"
    succeeds(*command)
    save("demo.xlsx")
    succeeds(*command)
    edit("demo.xlsx", typing("Stops", "B3", "My depot"))
    assert '"Stops"' in refusal("demo.xlsx", *command)


def test_a_formula_that_excel_stores_once_for_a_range_is_unchanged():
    rich_trip(TRIP)
    succeeds("solve", TRIP)
    trip(TRIP)
    sheet = "xl/worksheets/sheet2.xml"
    rewrite(SOLVED, sheet, "<f>A1*", '<f t="shared" ref="B1:B3" si="0">A1*')
    for row in (2, 3):
        rewrite(SOLVED, sheet, f"<f>A{row}*$A$1+SUM(A:A)</f>", '<f t="shared" si="0"/>')
    succeeds("solve", TRIP)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (typing("Distance", "C2", 77), 'changes of yours on "Distance"'),
        (typing("Distance", "C2", None), '"Distance"'),
        (swap_two_distances, '"Distance"'),
        (typing("Settings", "B1", "paper"), '"Settings"'),
        (typing("Notes", "B2", 66812345679), '"Notes"'),
        (typing("Notes", "B1", "=1/3"), '"Notes"'),
        (typing("TTSPD", "Z5", "Call before noon"), '"TTSPD"'),
        (type_own_order, '"Solver"'),
        (lambda book: book.create_sheet("Mine"), 'a sheet of yours, "Mine"'),
        (lambda book: setattr(book["Fuel"], "title", "March"), 'a sheet of yours, "March"'),
        (lambda book: setattr(book["Time"]["B2"], "comment", Comment("Ferry", "")), "a note"),
        (lambda book: setattr(book["Map"]["A1"], "comment", Comment("Ferry", "")), "a note"),
        (lambda book: setattr(book["Notes"]["A1"], "hyperlink", "https://example.org"), "a link"),
        (add_chart, 'a chart on "Comparison"'),
        (lambda book: book.defined_names.add(DefinedName("Toll", attr_text="7")), "a defined name"),
    ],
)
@pytest.mark.usefixtures("solved")
def test_an_output_that_was_edited_is_kept(change, named):
    edit(SOLVED, change)
    message = refusal(SOLVED, "solve", TRIP)
    assert named in message
    assert "--in-place" in message


@pytest.mark.parametrize(
    ("part", "old", "new", "named"),
    [
        ("xl/worksheets/sheet2.xml", "A2*$A$1", "A2*$A$2", 'changes of yours on "My costs"'),
        ("xl/drawings/drawing1.xml", "Ask the driver", "Ask Nok", "a shape or text box"),
        ("xl/charts/chart1.xml", "Tolls", "Fees", "a chart"),
        ("xl/comments1.xml", "Last year", "This year", "a note"),
        ("xl/media/image1.png", "IEND", "IEND ", "a picture"),
    ],
)
def test_an_edit_that_changes_no_value_is_kept(part, old, new, named):
    rich_trip(TRIP)
    succeeds("solve", TRIP)
    rewrite(SOLVED, part, old, new)
    assert named in refusal(SOLVED, "solve", TRIP)


@pytest.mark.usefixtures("solved")
def test_a_picture_put_on_a_result_sheet_is_kept():
    zipped(SOLVED, parts(SOLVED) | {"xl/media/logo.png": PNG})
    link = f'<Relationship Id="p" Type="{LINKS.strip("{}")}/image" Target="../media/logo.png"/>'
    rewrite(SOLVED, "xl/drawings/_rels/drawing1.xml.rels", "</Rel", f"{link}</Rel")
    assert 'a picture on "Comparison"' in refusal(SOLVED, "solve", TRIP)


def test_macros_count_by_their_code():
    def set_code(change):
        with ExcelFile("trip-solved.xlsm") as file:
            file.set_module("Module1", change(file.get_module("Module1")))
            file.save("edited.xlsm")
        Path("edited.xlsm").replace("trip-solved.xlsm")

    rich_trip("trip.xlsm")
    succeeds("solve", "trip.xlsm")
    set_code(lambda code: code + "\r\n")
    succeeds("solve", "trip.xlsm")
    set_code(lambda code: code + "\r\nSub Mine()\r\nEnd Sub\r\n")
    assert "a macro" in refusal("trip-solved.xlsm", "solve", "trip.xlsm")


@pytest.mark.usefixtures("solved")
def test_an_edit_that_is_also_in_the_source_is_no_loss():
    edit(SOLVED, typing("Distance", "C2", 77))
    refusal(SOLVED, "solve", TRIP)
    edit(TRIP, typing("Distance", "C2", 77))
    succeeds("solve", TRIP)


@pytest.mark.parametrize("change", [TRIP.unlink, lambda: trip(TRIP, seed=2)])
@pytest.mark.usefixtures("solved")
def test_another_sources_output_is_replaced_only_while_that_source_holds_it(change):
    edit(TRIP)
    succeeds("solve", OTHER, "-o", SOLVED)
    succeeds("solve", TRIP)
    change()
    assert "made from trip.xlsx" in refusal(SOLVED, "solve", OTHER, "-o", SOLVED)
    refusal(SOLVED, "demo", "-o", SOLVED)


@pytest.mark.usefixtures("solved")
def test_a_source_may_be_renamed_or_move_with_its_output():
    Path("ปากเซ").mkdir()
    succeeds("solve", TRIP.rename("renamed.xlsx"), "-o", SOLVED)
    source, output = (Path(name).rename(Path("ปากเซ", name)) for name in ("renamed.xlsx", SOLVED))
    trip(source, seed=2)
    succeeds("solve", source, "-o", output)
    source.unlink()
    refusal(output, "solve", OTHER, "-o", output)


def write_csv(path, matrix):
    rows = labelled(NAMES, matrix.tolist())
    Path(path).write_text("\n".join(",".join(str(cell or "") for cell in row) for row in rows))


def test_the_output_of_csv_files_needs_both_of_them():
    for seed in (0, 1):
        for name, matrix in zip(("km.csv", "hours.csv"), random_matrices(seed, 5), strict=True):
            write_csv(name, matrix)
        succeeds("solve", "km.csv", "--time", "hours.csv")
    Path("hours.csv").unlink()
    refusal("km-solved.xlsx", "solve", "km.csv")


@pytest.mark.usefixtures("solved")
def test_an_audit_is_replaced_until_it_is_edited():
    command = "validate", SOLVED, "-o", "audit.xlsx"
    succeeds(*command)
    edit("audit.xlsx")
    succeeds(*command)
    edit("audit.xlsx", typing("Distance", "C2", 77))
    refusal("audit.xlsx", *command)


@pytest.mark.parametrize("save", [lambda path: None, edit, save_in_libreoffice])
@pytest.mark.usefixtures("solved")
def test_a_released_output_is_replaced_if_the_source_holds_all_of_it(save):
    as_released(SOLVED)
    save(SOLVED)
    assert "An earlier xlpy wrote it" in refusal(SOLVED, "solve", OTHER, "-o", SOLVED)
    edit(TRIP, typing("Notes", "A9", "More"))
    succeeds("solve", TRIP)


@pytest.mark.parametrize("change", [typing("Distance", "C2", 77), type_own_order, add_chart])
@pytest.mark.usefixtures("solved")
def test_a_released_output_with_more_than_its_source_is_kept(change):
    as_released(SOLVED)
    edit(SOLVED, change)
    refusal(SOLVED, "solve", TRIP)


def test_a_released_output_of_a_csv_file_is_compared_with_the_new_one():
    write_csv("km.csv", random_matrices(0, 5)[0])
    succeeds("solve", "km.csv")
    as_released("km-solved.xlsx")
    succeeds("solve", "km.csv")
    as_released("km-solved.xlsx")
    write_csv("km.csv", random_matrices(1, 5)[0])
    refusal("km-solved.xlsx", "solve", "km.csv")


def test_a_file_that_the_first_release_wrote_gives_way_only_to_its_twin():
    shutil.copy(RELEASED_DEMO, SOLVED)
    refusal(SOLVED, "solve", TRIP)
    shutil.copy(RELEASED_DEMO, TRIP)
    succeeds("solve", TRIP)


@pytest.mark.usefixtures("solved")
def test_a_damaged_mark_vouches_for_nothing():
    rewrite(SOLVED, "xl/workbook.xml", 'name="xlpy_copy_1"', 'name="xlpy_copy_0"')
    refusal(SOLVED, "solve", OTHER, "-o", SOLVED)


@pytest.mark.parametrize("content", [b"My notes", b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0"])
@pytest.mark.parametrize("command", [["solve", TRIP], ["demo"], ["validate", RELEASED_DEMO]])
def test_a_file_that_is_no_workbook_is_kept(command, content):
    SOLVED.write_bytes(content)
    assert "can't read it as a workbook" in refusal(SOLVED, *command, "-o", SOLVED)


def test_an_output_with_a_damaged_sheet_is_kept_and_an_empty_file_is_not():
    SOLVED.touch()
    succeeds("solve", TRIP)
    rewrite(SOLVED, "xl/worksheets/sheet4.xml", "</sheetData>", "")
    refusal(SOLVED, "solve", TRIP)


def meanwhile(monkeypatch, action):
    """Do something once, when the new file is whole but hasn't yet taken the old one's place."""
    fsync = os.fsync

    def act(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        action()

    monkeypatch.setattr(os, "fsync", act)


@pytest.mark.parametrize("was_there", [False, True])
def test_an_output_that_is_saved_during_the_solve_is_kept(monkeypatch, was_there):
    if was_there:
        succeeds("solve", TRIP)
    meanwhile(monkeypatch, lambda: shutil.copy(OTHER, SOLVED))
    assert run_xlpy("solve", TRIP).status == 2
    assert SOLVED.read_bytes() == OTHER.read_bytes()
    assert not list(Path().glob(".*.tmp"))


def test_a_workbook_that_is_saved_while_it_is_written_in_place_is_kept(monkeypatch):
    meanwhile(monkeypatch, lambda: edit(TRIP, typing("Notes", "A1", "Just typed")))
    assert "changed while xlpy was working" in run_xlpy("solve", TRIP, "--in-place").err
    assert openpyxl.load_workbook(TRIP)["Notes"]["A1"].value == "Just typed"


def test_a_batch_keeps_an_edited_output_and_goes_on_once_it_is_moved():
    command = "batch", TRIP, OTHER, "--out", "out", "--jobs", 1, "--json"
    succeeds(*command)
    output = "out" / SOLVED
    edit(output, typing("Distance", "C2", 77))
    before = output.read_bytes()
    trip(TRIP, seed=2)
    trip(OTHER, seed=3)
    edited, other = run_xlpy(*command).json["files"]
    assert (edited["ok"], other["ok"], other["skipped"]) == (False, True, False)
    assert 'changes of yours on "Distance"' in edited["error"]
    assert output.read_bytes() == before
    output.rename("kept.xlsx")
    files = run_xlpy(*command).json["files"]
    assert [(file["ok"], file["skipped"]) for file in files] == [(True, False), (True, True)]


def test_a_batch_replaces_its_summary_until_the_planner_writes_in_it():
    command = "batch", TRIP, "--out", "out", "--jobs", 1
    summary = Path("out/summary.xlsx")
    succeeds(*command)
    for change in (edit, as_released):
        change(summary)
        succeeds(*command)
    edit(summary, typing("Summary", "Q5", "Invoiced"))
    assert "Give --out another folder" in refusal(summary, *command)
