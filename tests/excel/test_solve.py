"""The Solve button, from the VBA callback to the cells, in an Excel in memory."""

import numpy as np
import openpyxl
import pytest

from tests.brute_force import all_tours
from tests.excel.conftest import NAMES
from tests.excel.type_library import part_of
from tests.support import labelled, make_workbook, random_matrices, run_xlpy, trip_workbook
from xlpy.excel import writing
from xlpy.excel.reading import read_book
from xlpy.files.loading import load_book
from xlpy.sheets.book import CellError, Duration
from xlpy.sheets.marks import own_sheets
from xlpy.sheets.result_format import leg_tables

AUTOMATIC, MANUAL = -4105, -4135


def cells(grid):
    return {
        (row, column): value
        for row, values in enumerate(grid.rows)
        for column, value in enumerate(values)
        if value not in (None, "")
    }


def total_km(excel):
    return next(row[3] for row in excel.sheet("TTSPD").rows() if row[0] == "Total")


def shortest(km, hours):
    return min(totals["distance"] for totals in all_tours(km, hours).values())


def charts(excel, sheet):
    return part_of(excel.workbook.vba_get("Worksheets", [sheet]), "ChartObjects").items


def state(excel):
    settings = ("ScreenUpdating", "EnableEvents", "DisplayAlerts", "Calculation", "StatusBar")
    return [excel.evaluate(f"Application.{setting}") for setting in settings]


def test_the_button_writes_the_cells_formats_and_charts_of_the_command(excel, trip, tmp_path):
    written = tmp_path / "written.xlsx"
    excel.load(trip).click("Solve")
    assert run_xlpy("solve", trip, "-o", written).status == 0
    assert (excel.alerts, excel.dialogs) == ([], [])
    assert excel.evaluate("ActiveSheet.Name") == "Comparison"
    assert "xlpy: Writing TTSPD" in excel.statuses

    live, headless = read_book(excel.vba()), load_book(written)
    assert live.sheet_names == list(headless.sheet_names)
    assert own_sheets(live) == own_sheets(headless)
    for name in live.sheet_names:
        assert cells(live.grid(name)) == pytest.approx(cells(headless.grid(name))), name
    assert {row[1] for row in excel.sheet("TTSPD").rows()} >= set(NAMES)

    saved = openpyxl.load_workbook(excel.save(tmp_path / "saved.xlsx"))
    for sheet in openpyxl.load_workbook(written):
        assert len(charts(excel, sheet.title)) == len(sheet._charts)
        assert saved[sheet.title].freeze_panes == sheet.freeze_panes
        assert set(saved[sheet.title].defined_names) == set(sheet.defined_names)
        for cell in (cell for row in sheet.rows for cell in row if cell.value is not None):
            assert look(saved[sheet.title][cell.coordinate]) == look(cell), cell


@pytest.mark.usefixtures("no_solver_model")
def test_a_charts_numbers_take_the_format_of_their_cells(excel, trip):
    # A chart may read a format of its own in the user's language.
    excel.load(trip).click("Solve")
    drawn = [chart["Chart"] for name in excel.sheet_names for chart in charts(excel, name)]
    bars = charts(excel, "Comparison")[0]["Chart"]["SeriesCollection"].items[0]
    (axis,) = (c["Axes", 2] for c in drawn if c["ChartTitle"]["Text"] == "Fuel rate by speed")
    for numbers in (bars["DataLabels"], axis["TickLabels"]):
        assert numbers["NumberFormatLinked"] is True
        assert "NumberFormat" not in numbers.fields


def look(cell):
    fill = cell.fill.fgColor.rgb if cell.fill.patternType else None
    number_format = cell.number_format.replace("\\", "").replace('"', "")
    return number_format, bool(cell.font.b), fill, cell.alignment.horizontal, cell.data_type


def test_solving_again_uses_unsaved_edits_and_keeps_what_is_the_planners(excel, trip):
    km, hours = random_matrices(3, len(NAMES))
    excel.load(trip).click("Solve")
    assert total_km(excel) == pytest.approx(shortest(km, hours))
    sheets, drawn = excel.sheet_names, len(charts(excel, "Comparison"))
    row = next(i for i, row in enumerate(excel.sheet("TTSPD").rows(), 1) if row[0] == "Total")
    excel.do(
        f'Worksheets("Notes").Range("C1").Formula = "=TTSPD!D{row}"',
        'Worksheets("Comparison").ChartObjects.Add(0, 0, 90, 90).Name = "My chart"',
        'Worksheets("Distance").Range("B3:B6").Value = 1',
    )
    km[1:, 0] = 1
    excel.click("Solve")
    assert excel.sheet_names == sheets
    assert excel.sheet("Notes").rows() == [["Mine", 12, pytest.approx(shortest(km, hours))]]
    assert len(charts(excel, "Comparison")) == drawn + 1
    assert charts(excel, "Comparison")[0]["Name"] == "My chart"


@pytest.mark.usefixtures("values_only")
def test_a_bad_cell_is_named_and_selected_and_earlier_results_stay(excel, trip):
    excel.load(trip).click("Solve")
    before = excel.sheet("TTSPD").rows()
    for entry in ("-4", '"far"', '"=NA()"'):
        excel.do(f'Worksheets("Time").Range("D5").Formula = {entry}')
        excel.click("Solve")
        assert "Time!D5" in excel.alerts.pop()
        assert excel.active_cell == "Time!D5"
    assert excel.sheet("TTSPD").rows() == before


@pytest.mark.usefixtures("no_solver_model")
def test_a_planners_sheet_of_the_same_name_is_left_alone(excel, tmp_path):
    km, hours = random_matrices(1, 3)
    excel.load(trip_workbook(tmp_path / "a.xlsx", "ABC", km, hours, Comparison=[["Bids"]]))
    excel.click("Solve")
    assert excel.sheet("Comparison").rows() == [["Bids"]]
    assert excel.evaluate("ActiveSheet.Name") == "Comparison (xlpy)"


def test_a_protected_workbook_is_told_how_to_lift_that(excel, trip):
    excel.load(trip).do("ActiveWorkbook.Protect Structure:=True")
    excel.click("Solve")
    assert "Review > Protect Workbook" in excel.alerts.pop()
    assert excel.sheet_names == ["Distance", "Time", "Notes"]


@pytest.mark.usefixtures("values_only")
def test_a_protected_result_sheet_stops_the_writing_before_any_change(excel, trip):
    excel.load(trip).click("Solve")
    before = total_km(excel)
    excel.do('Worksheets("Fuel").Protect', 'Worksheets("Distance").Range("B3:B6").Value = 1')
    excel.click("Solve")
    assert '"Fuel" is protected' in excel.alerts.pop()
    assert total_km(excel) == before


@pytest.mark.parametrize("mode", [AUTOMATIC, MANUAL])
def test_a_failure_restores_excel_and_shows_no_traceback(excel, trip, log, mode):
    excel.load(trip).do(f"Application.Calculation = {mode}")
    excel.failing_sheet = "ETSPDT"
    # Not through the VBA, which would restore these too.
    excel.vba()
    code = "from xlpy.live.ribbon import click; click('solve', 'xlpy.xlam')"
    excel.start(["-c", code, "--wb=trip.xlsx", "--from_xl=1"])
    (message,) = excel.system_alerts
    assert "Traceback" not in message
    assert str(log) in message
    assert "remote procedure call failed" in log.read_text(encoding="utf-8")
    assert state(excel) == [True, True, True, mode, False]


@pytest.mark.usefixtures("no_solver_model")
def test_without_a_printer_the_results_come_with_a_note(excel, trip):
    excel.load(trip).application.has_printer = False
    excel.click("Solve")
    assert "the print settings" in excel.alerts.pop()
    assert total_km(excel) == pytest.approx(shortest(*random_matrices(3, len(NAMES))))


def test_times_errors_and_money_are_read_for_what_they_are(excel, tmp_path):
    excel.load(make_workbook(tmp_path / "a.xlsx", Data=labelled([], [])))
    excel.do(
        'Range("A1:D1").Value = Array("1:30", "26:00", "$1.234567", "\'007")',
        'Range("E1").Formula = "=1/0"',
        'Range("XFD1048576").Font.Bold = True',
    )
    # Excel may cut a macro's texts short.
    excel.longest_text = 20
    (row,) = read_book(excel.vba()).grid("Data").rows
    assert list(row) == [Duration(1.5), Duration(26), 1.234567, "007", CellError("#DIV/0!")]


def test_a_fleet_is_laid_out_and_its_answer_told(excel, tmp_path, monkeypatch):
    # The interpreter is slow, so only the sheets that a fleet changes most get their look.
    formatted = writing._format
    monkeypatch.setattr(
        writing, "_format", lambda vba, s: formatted(vba, s) if s.name in ("TTSPD", "Map") else []
    )
    # Along one road. No truck holds two of the loads, and none holds the last.
    km = abs(np.subtract.outer(*[np.array([0.0, 12.5, 31, 47])] * 2))
    stops = [["Name", "Demand"], ["Depot", None], ["Mill", 6], ["Farm", 7], ["Quay", 11]]
    names = [name for name, _ in stops[1:]]
    settings = [["Capacity", 10], ["Truck count", 3], ["If impossible", "leave out"]]
    settings += [["Service time", 10], ["Solver", "highs"]]
    trip = trip_workbook(tmp_path / "trip.xlsx", names, km, km / 60, Stops=stops, Settings=settings)
    excel.load(trip).click("Solve")
    (message,) = excel.alerts
    assert message.startswith("TTSPD: 2 of 3 trucks, 87.0 km")
    assert "Not served: Quay." in message
    assert "refused" not in message
    assert [len(leg_tables(read_book(excel.vba()).grid(n))) for n in ("TTSPD", "ETSPDT")] == [2, 2]
    assert [len(charts(excel, name)) for name in ("TTSPD", "Map")] == [1, 2]
