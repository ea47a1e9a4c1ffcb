"""Each of the other buttons, and what the VBA lets a workbook do."""

import time

import pytest

from tests.audit import books
from tests.excel.excel import BUTTONS, Excel
from tests.roads import loopback
from tests.support import make_workbook, random_matrices, trip_workbook
from xlpy.addin.sources import WITHOUT_SHARE_BUTTON
from xlpy.excel import buttons, self_test, writing
from xlpy.excel.reading import read_book
from xlpy.model import deliveries, paper
from xlpy.model.settings import SETTINGS
from xlpy.reading import read_inputs
from xlpy.report.solver import sheet as solver_sheet
from xlpy.roads.registry import SERVICES

NEEDS_A_WORKBOOK = [
    "Get distances",
    "Refresh distances",
    "Check inputs",
    "Solve",
    "Validate",
    "Share",
]


@pytest.fixture
def opened(monkeypatch):
    paths = []
    monkeypatch.setattr(buttons, "_open", paths.append)
    return paths


def test_these_tests_know_every_button():
    others = ["New workbook", "Open example", "Road service", "Stop", "Help", "Self-test"]
    assert set(BUTTONS) == {*NEEDS_A_WORKBOOK, *others, "Deliveries example"}


def test_a_new_workbook_is_filled_in_and_solved(excel):
    excel.answer_dialogs("4")
    excel.click("New workbook")
    assert excel.sheet_names[:5] == ["Start here", "Stops", "Distance", "Time", "Settings"]
    excel.do(
        *(f'Worksheets("Stops").Range("B{row}") = "{name}"' for row, name in enumerate("ABC", 2)),
        'Worksheets("Distance").Range("B2:D4") = 60',
        'Worksheets("Time").Range("B2:D4") = 1',
    )
    excel.click("Solve")
    assert excel.alerts == []
    assert next(row for row in excel.sheet("TTSPD").rows() if row[0] == "Total")[3:5] == [180, 3]


@pytest.mark.parametrize("answer", ["", "ten", "1); import os #"])
def test_only_a_number_of_stops_reaches_python(excel, answer):
    excel.answer_dialogs(answer)
    excel.click("New workbook")
    assert (excel.commands, excel.workbooks()) == ([], [])


@pytest.mark.usefixtures("no_solver_model")
def test_the_deliveries_example_holds_its_loads_and_trucks(excel, monkeypatch):
    # The interpreter is slow, so only the sheet that no other example has gets its look.
    formatted = writing._format
    monkeypatch.setattr(
        writing, "_format", lambda vba, s: formatted(vba, s) if s.name == "Trucks" else []
    )
    excel.click("Deliveries example")
    inputs = read_inputs(read_book(excel.vba()), ())
    assert excel.alerts == []
    assert [s.demand for s in inputs.trip.stops] == [s.demand for s in deliveries.stops()]
    assert [own.capacity for own in inputs.settings.for_each_kind()] == [4500, 9000]


@pytest.mark.usefixtures("values_only")
def test_the_example_holds_the_papers_tables(excel):
    excel.click("Open example")
    trip = read_inputs(read_book(excel.vba()), ()).trip
    assert excel.alerts == []
    assert (trip.distance_km == paper.distance_km()).all()
    assert (trip.time_h == paper.time_h()).all()


def test_the_self_test_passes(excel, monkeypatch):
    def without_model(trip, report=self_test.input_report):
        # The results replace this slow sheet before it is checked. The next test covers that.
        with monkeypatch.context() as patch:
            patch.setattr(solver_sheet, "MOST_MODEL_STOPS", 0)
            return report(trip)

    monkeypatch.setattr(self_test, "input_report", without_model)
    excel.click("Self-test")
    (verdict,) = excel.alerts
    assert verdict.startswith("Self-test passed")


def test_the_self_test_fails_where_text_does_not_stay_text(excel, monkeypatch):
    small = paper.trip().among(range(3))
    monkeypatch.setattr(self_test.paper, "trip", lambda: small)
    monkeypatch.setattr(self_test, "_OPTIMA", ())
    entered = writing._entered
    monkeypatch.setattr(writing, "_entered", lambda cell: cell if cell == "007" else entered(cell))
    excel.click("Self-test")
    (verdict,) = excel.alerts
    assert verdict.startswith("Self-test FAILED, with 1 fault")
    assert "holds 7.0, not '007'" in verdict


def test_check_inputs_selects_the_first_doubt_and_changes_nothing(excel, tmp_path):
    km = [[0, 60, 60], [60, 0, 60], [60, 60, 0]]
    hours = [[0, 1, 1], [1, 0, 0.1], [1, 1, 0]]
    excel.load(trip_workbook(tmp_path / "a.xlsx", "ABC", km, hours)).click("Check inputs")
    assert "600.0 km/h" in excel.alerts.pop()
    assert excel.active_cell == "Time!D3"
    assert "write" not in excel.calls
    excel.do("ActiveCell.Value = 1")
    excel.click("Check inputs")
    assert excel.alerts == ["Read 3 stops, with distances and times. Nothing looks wrong."]


def test_validate_audits_solvers_model_on_a_sheet(excel, tmp_path):
    subtours = books.y_of((0, 1, 2, 0), (3, 4, 5, 3))
    excel.load(books.model(tmp_path / "a.xlsx", subtours, None)).click("Validate")
    assert excel.evaluate("ActiveSheet.Name") == "Validation"
    assert "Dale → East Fold → Ford" in str(excel.sheet("Validation").rows())


def test_validate_takes_a_selected_order(excel, tmp_path):
    km, hours = random_matrices(2, 3)
    excel.load(trip_workbook(tmp_path / "a.xlsx", "ABC", km, hours, Mine=["A", "C", "B"]))
    excel.do('Worksheets("Mine").Select', 'Range("A1:A3").Select')
    excel.click("Validate")
    assert f"{km[0, 2] + km[2, 1] + km[1, 0]:.1f} km" in excel.alerts.pop()


def test_validate_audits_the_columns_truck_and_order(excel, tmp_path):
    km, _ = random_matrices(2, 3)
    stops = [["Name", "Truck", "Order"], ["A"], ["B", 1, 1], ["C", 2, 1]]
    excel.load(trip_workbook(tmp_path / "a.xlsx", "ABC", km, Stops=stops)).click("Validate")
    assert "Stops!B4: The plan uses 2 trucks, but Truck count is 1" in excel.alerts.pop()
    assert "Truck 2: A → C → A" in str(excel.sheet("Validation").rows())


def test_distances_are_fetched_into_a_list_of_stops(excel, tmp_path, monkeypatch, opened):
    stops = [["Name", "Latitude", "Longitude"], ["A", 15, 104], ["B", 15.5, 104], ["C", 15, 105]]
    excel.load(make_workbook(tmp_path / "a.xlsx", Stops=stops)).click("Get distances")
    assert "No road service is chosen" in excel.alerts.pop()

    excel.click("Road service")
    assert "Google key =" in opened[0].read_text(encoding="utf-8")
    opened[0].write_text(f"Service = google\nGoogle key = {loopback.KEY}\n", encoding="utf-8")
    google = loopback.Google(time)
    with loopback.serve(google) as url:
        local = SERVICES["google"].account._replace(url=url)
        monkeypatch.setitem(SERVICES, "google", SERVICES["google"]._replace(account=local))
        excel.click("Get distances")
        metres, seconds = google.leg((15, 104), (15.5, 104))
        assert excel.sheet("Distance").value("C2") == pytest.approx(metres / 1000)

        google.slowness = 2
        for answer, expected in (("no", seconds), ("yes", 2 * seconds)):
            excel.answers.append(answer)
            excel.click("Refresh distances")
            assert excel.sheet("Time").value("C2") * 3600 == pytest.approx(expected, abs=1)


@pytest.fixture
def shared(monkeypatch, tmp_path, no_solver_model):
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "Documents")
    return tmp_path / "Documents" / "xlpy"


def test_share_opens_a_page_of_the_tour_that_the_sheets_show(excel, tmp_path, opened, shared):
    km = [[0, 10, 90], [90, 0, 20], [30, 90, 0]]
    excel.load(trip_workbook(tmp_path / "May 3.xlsx", "ABC", km)).click("Share")
    assert opened == [*shared.iterdir()] == [shared / "May 3.html"]
    assert str(opened[0]) in excel.alerts.pop()
    assert "60.0 km" in opened[0].read_text(encoding="utf-8")
    assert next(row for row in excel.sheet("TTSPD").rows() if row[0] == "Total")[3] == 60


def test_an_addin_from_before_share_works_and_keeps_its_stop_button(excel, trip, monkeypatch):
    run, offers = excel.load(trip).run, []
    excel.run = lambda name, *a: WITHOUT_SHARE_BUTTON if name == "XlpyStamp" else run(name, *a)
    monkeypatch.setitem(buttons._ACTIONS, "solve", lambda w: offers.append(w.stop_control))
    excel.click("Solve")
    assert excel.alerts == []
    assert offers[0].hint


def test_help_needs_no_workbook_and_explains_each_button_and_setting(excel, opened):
    excel.click("Help")
    page = opened[0].read_text(encoding="utf-8")
    for name in (*BUTTONS, *(setting.name for setting in SETTINGS.values())):
        assert f"<th>{name}</th>" in page


@pytest.mark.parametrize("label", NEEDS_A_WORKBOOK)
def test_without_a_workbook_python_is_not_started(excel, label):
    excel.click(label)
    assert "Open a workbook first" in str(excel.dialogs)
    assert excel.commands == []


def test_a_python_that_is_gone_is_explained(excel, trip):
    excel.load(trip).has_python = False
    excel.click("Solve")
    assert "xlpy addin install" in str(excel.dialogs)
    assert excel.commands == []


def test_an_addin_of_another_release_asks_to_be_installed_again(excel, trip, monkeypatch):
    monkeypatch.setattr(buttons, "stamp", lambda: "newer")
    excel.load(trip).click("Solve")
    assert "xlpy addin install" in excel.alerts.pop()
    assert "write" not in excel.calls


@pytest.mark.parametrize(
    ("mac", "python"),
    [(False, r"C:\Users\สมชาย ใจดี\env\python.exe"), (True, "/Users/สมชาย O'Neil/env/bin/python")],
)
def test_a_workbook_has_no_say_in_what_runs(tmp_path, mac, python):
    choices = [["INTERPRETER_WIN", "other.exe"], ["INTERPRETER_MAC", "other"], ["PYTHONPATH", "."]]
    (tmp_path / "xlwings.conf").write_text('"INTERPRETER_WIN","other.exe"\n')
    sheets = {"xlwings.conf": choices, "xlpy.conf": choices, "other.py": [["print()"]]}
    name = "a=b & other %PATH% $(other) `other` 'ก';.xlsx"
    excel = Excel(mac=mac, python=python)
    excel.load(trip_workbook(tmp_path / name, "ABC", *random_matrices(0, 3), **sheets))
    excel.click("Check inputs")
    assert excel.alerts.pop().startswith("Read 3 stops")
    assert excel.arguments[:2] == [python, "-P"]
    (command,) = excel.commands
    assert str(tmp_path) not in command
    assert not any(part in command for part in ("other.exe", " other", "%PATH", "$(", "`"))


def test_only_a_click_starts_python_or_changes_a_workbook(excel, trip):
    excel.load(trip).run("RunPython", "print()")
    assert excel.commands == []
    excel.click("Check inputs")
    excel.run("RunPython", "print()")
    assert len(excel.commands) == 1
    assert excel.run("XlpyAsk", "trip.xlsx;clear|Notes|x;^", 0) == ""
    assert excel.sheet("Notes").rows() == [["Mine", 12]]


def test_formulas_are_read_from_the_open_workbook(excel, tmp_path):
    plan = {"B2": [[3, "=B2+1"], [None, None, '=IF(C2>1,"a|b;",C2)']]}
    book = read_book(excel.load(books.workbook(tmp_path / "book.xlsx", plan)).vba())
    texts = {cell: formula.text for cell, formula in book.formulas("My plan").items()}
    assert texts == {(1, 2): "B2+1", (2, 3): 'IF(C2>1,"a|b;",C2)'}
    assert book.formulas("Distance") == {}
