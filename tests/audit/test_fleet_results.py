"""Workbooks that xlpy solved for several trucks, or for one with loads."""

from dataclasses import replace

import pytest

from tests.audit.books import HOURS, KM, NAMES
from tests.audit.fleet_books import STOPS
from tests.support import run_xlpy, trip_workbook
from xlpy.audit import auditing
from xlpy.cells import Cell
from xlpy.files.loading import load_book
from xlpy.reading import read_inputs
from xlpy.sheets.book import Duration
from xlpy.sheets.result_format import leg_tables
from xlpy.tasks.validate import validate_book

TRUCKS = [["Name", "Count", "Capacity", "Cost per truck", "Start"]]
TRUCKS += [["Van", 2, 5, 30, "Depot"], ["Lorry", 1, 7, 50, "Ford"]]
WEIGHED = ["Fuel model=emep", "Fuel price=2"]
CASES = {
    "one truck": ([*WEIGHED, "Capacity=20", "Cost per truck=40"], {}),
    "mixed": ([*WEIGHED, "Reload=yes", "Driving rules=eu", "Service time=20"], {"Trucks": TRUCKS}),
    "unserved": (["Truck count=2", "Capacity=7", "If impossible=leave out", "End=any"], {}),
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    books = {}
    stops = [[*row, more] for row, more in zip(STOPS, ["Pickup", None, 1, 0, 2, 0, 0], strict=True)]
    for case, (settings, sheets) in CASES.items():
        path = tmp_path_factory.mktemp("solved") / "book.xlsx"
        trip_workbook(path, NAMES, KM, HOURS, Stops=stops, **sheets)
        options = [word for each in (*settings, "Solver=highs") for word in ("--set", each)]
        assert run_xlpy("solve", path, "--in-place", *options).status == 0
        books[case] = load_book(path)
    return books


@pytest.fixture
def problems(monkeypatch):
    """Audit a book with one cell changed. No better tour is sought, which takes the time."""
    monkeypatch.setattr(auditing, "_search", lambda *_: {})

    known = []

    def read_once(book, overrides):
        known[:] = known or [read_inputs(book, overrides)]
        return known[0]

    def audit(book, cell, value):
        rows = [list(row) for row in book.grid(cell.sheet).rows]
        rows[cell.row][cell.column] = value
        grid = replace(book.grid(cell.sheet), rows=rows)
        edited = replace(book, load_grid=lambda s: grid if s == cell.sheet else book.grid(s))
        read = read_once if cell.sheet != "Stops" else read_inputs
        return auditing.audit_book(edited, (), None, None, None, read).problems

    return audit


@pytest.mark.parametrize("case", CASES)
def test_an_untouched_result_is_clean_and_the_best(solved, case):
    audit, _ = validate_book(solved[case])
    assert audit.problems == ()
    assert [(tour.name, tour.saving) for tour in audit.tours] == [("TTSPD", 0), ("ETSPDT", 0)]
    assert ("unserved" in [note.code for note in audit.notes]) == (case == "unserved")


@pytest.mark.parametrize("case", ["one truck", "mixed"])
def test_a_changed_figure_is_found_in_its_cell(solved, problems, case):
    grid = solved[case].grid("ETSPDT")
    last = leg_tables(grid)[-1]
    # The first truck's row, the last table's first leg and its total, and what stands under that.
    rows = [5] * (case == "mixed") + [last.top, last.bottom + 1]
    rows += [last.bottom + 2, last.bottom + 3] * (case == "one truck")
    figures = {
        Cell("ETSPDT", row, column): value
        for row in rows
        for column, value in enumerate(grid.rows[row])
        if isinstance(value, float | Duration) and (row, column) != (last.top, last.left - 1)
    }
    assert len(figures) > 15
    for cell, value in figures.items():
        changed = Duration(value.hours + 1) if isinstance(value, Duration) else value + 1
        assert [problem.cell for problem in problems(solved[case], cell, changed)] == [cell]


def test_a_changed_stop_or_truck_is_found(solved, problems):
    book = solved["mixed"]
    grid = book.grid("TTSPD")
    top = leg_tables(grid)[0].top
    other = next(name for name in NAMES[1:5] if name != grid.value(top, 3))
    for row, column, value in [(top, 3, other), (top, 0, "Van 7"), (top, 0, "Bus"), (5, 0, "Bus")]:
        found = problems(book, Cell("TTSPD", row, column), value)
        assert [problem.cell.sheet for problem in found[:1]] == ["TTSPD"]


def test_a_changed_demand_or_count_of_trucks_is_found(solved, problems):
    book = solved["mixed"]
    assert "stale-result" in [p.code for p in problems(book, Cell("Stops", 2, 1), 3.5)]
    labels = [row[0] if row else None for row in book.grid("Comparison").rows]
    cell = Cell("Comparison", labels.index("Trucks used"), 1)
    assert [problem.cell for problem in problems(book, cell, 9.0)] == [cell]
