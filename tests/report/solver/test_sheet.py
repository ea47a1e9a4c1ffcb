import datetime
from contextlib import closing

import numpy as np
import openpyxl
import pytest

from tests.report.solver.office import addresses, solver_names
from tests.support import labelled, random_matrices, run_xlpy, trip_workbook
from xlpy.sheets.result_format import MOST_MODEL_STOPS


def solve(folder, stops, *options):
    names = [f"Stop {number}" for number in range(1, stops + 1)]
    source = trip_workbook(folder / f"{stops}.xlsx", names, *random_matrices(1, stops))
    run = run_xlpy("solve", source, "--in-place", "--method", "paper", "--json", *options)
    return source, run.json


def texts(path):
    with closing(openpyxl.load_workbook(path, read_only=True)) as book:
        return [value for row in book["Solver"].values for value in row if isinstance(value, str)]


def test_y_holds_the_ttspd_tour_and_the_names_describe_a_linear_minimum(tmp_path):
    path, result = solve(tmp_path, 5)
    names, sheet = solver_names(path), openpyxl.load_workbook(path)["Solver"]
    y = np.reshape([sheet[cell].value for cell in addresses(names["adj"])[:25]], (5, 5))
    legs = {(leg["from"], leg["to"]) for leg in result["tours"]["TTSPD"]["legs"]}
    assert {(f"Stop {i + 1}", f"Stop {j + 1}") for i, j in np.argwhere(y)} == legs
    assert (names["typ"], names["eng"], names["tol"]) == ("2", "2", "0")


@pytest.mark.parametrize(
    ("stops", "words"),
    [(9, "takes a model of this size"), (13, "may refuse more than 100"), (14, "over the limit")],
)
def test_the_sheet_counts_its_model_against_the_bundled_solvers_limits(tmp_path, stops, words):
    path, _ = solve(tmp_path, stops)
    variables = len(addresses(solver_names(path)["adj"]))
    assert any(words in text and f"{variables} variables" in text for text in texts(path))
    assert (variables > 200) == ("over" in words)


def test_a_large_trip_gets_a_note_and_keeps_the_own_order(tmp_path):
    path, _ = solve(tmp_path, MOST_MODEL_STOPS + 1, "--set", "Leave out=Stop 9")
    book = openpyxl.load_workbook(path)
    typed = ["Stop 3", None, 7, "no such stop"]
    for cell, entry in zip(addresses(solver_names(path)["xlpy_own_order"]), typed, strict=False):
        book["Solver"][cell] = entry
    book.save(path)

    assert run_xlpy("solve", path, "--in-place", "--method", "paper").status == 0
    names, sheet = solver_names(path), openpyxl.load_workbook(path)["Solver"]
    assert "adj" not in names
    assert any(f"left out above {MOST_MODEL_STOPS} stops" in text for text in texts(path))
    assert [sheet[cell].value for cell in addresses(names["xlpy_own_order"])[:4]] == typed


def test_each_kind_of_input_cell_is_converted_or_else_copied(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Distance"
    minutes = [[0, 30, datetime.time(1, 30)], ["1 h 15 min", 0, "x"], [45, 50, 0]]
    book.create_sheet("Time")
    for sheet, figures in (("Distance", [[0, 20, 50], [40, 0, 9], [25, 30, 0]]), ("Time", minutes)):
        for row in labelled("ABC", figures):
            book[sheet].append(row)
    book.save(path := tmp_path / "units.xlsx")
    options = ["--set", "Distance unit=mi", "--set", "Time unit=min"]
    assert run_xlpy("solve", path, "--in-place", *options).status == 0

    found = texts(path)
    for link in ("Distance!C2*1.609344,", "Time!C2/60,", "Time!D2*24,", "Time!D3/60,"):
        assert any(link in text for text in found), link
    assert not any("Time!B3" in text for text in found)
    assert any("can't use the input of 1 of these legs" in text for text in found)


def test_stops_keep_their_numbers_when_stops_is_sorted_or_one_is_left_out(tmp_path):
    listed = [["No.", "Name", "Include"], [1, "A"], [4, "D"], [2, "B", "no"], [3, "C"]]
    path = trip_workbook(tmp_path / "sorted.xlsx", "ABCD", *random_matrices(1, 4), Stops=listed)
    assert run_xlpy("solve", path, "--in-place").status == 0
    sheet = openpyxl.load_workbook(path)["Solver"]
    rows = [sheet[cell].row for cell in addresses(solver_names(path)["adj"])[-3:]]
    labels = {sheet.cell(row, 2).value: sheet.cell(row, 1).value for row in rows}
    assert labels == {"A": 1, "C": 3, "D": 4}
