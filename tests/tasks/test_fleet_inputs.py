"""Loads and trucks get in from Python, and outlast being written into a new workbook."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlpy
from tests.reading.books import read, warnings_of
from tests.support import run_xlpy, trip_workbook
from xlpy.files.loading import load_book
from xlpy.model import deliveries
from xlpy.report.template import deliveries_report, trip_sheets
from xlpy.sheets.applying import with_report
from xlpy.sheets.book import NO_BOOK
from xlpy.sheets.layout import Report

NAMES = ["Depot", "A", "B", "C"]
# On a line: A is 10 km to one side of the depot, and B and C are 20 and 30 km to the other.
PLACES = np.array([0, -10, 20, 30])
KM = np.abs(PLACES[:, None] - PLACES)
DEMAND = [0, 6, 5, 5]


def served(plan):
    return {route.truck: sorted(route.stops[1:-1]) for route in plan.tours["TTSPD"].routes}


@pytest.mark.parametrize(
    "demand",
    [
        [None, 6, 5.0, np.int64(5)],
        {"c": 5, "A": 6, "B": 5},
        pd.Series([5, 5, 6, None], index=NAMES[::-1], dtype="Int64"),
    ],
)
def test_python_takes_loads_as_a_list_a_mapping_or_a_series(demand):
    plan = xlpy.solve(KM, stops=NAMES, demand=demand, capacity=10, truck_count=4, solver="highs")
    assert sorted(served(plan).values()) == [["A"], ["B", "C"]]


@pytest.mark.parametrize(
    "trucks",
    [
        [{"name": "Van", "capacity": 6, "cost_per_km": 1}, {"Name": "Rigid", "Capacity": 10}],
        pd.DataFrame({"Capacity": [6, 10], "Cost per km": [1, None]}, index=["Van", "Rigid"]),
    ],
)
def test_python_takes_trucks_in_either_spelling(trucks):
    plan = xlpy.solve(KM, stops=NAMES, demand=DEMAND, trucks=trucks, solver="highs")
    assert served(plan) == {"Van": ["A"], "Rigid": ["B", "C"]}
    assert plan.tours["TTSPD"].cost == 20


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"demand": [0, 1, -2, 3]}, "demand for B is -2."),
        ({"pickup": [0, 1, "2", 3]}, "pickup for B is '2'."),
        ({"demand": [0, np.inf, 2, 3]}, "demand for A is inf."),
        ({"demand": [1, 2, 3]}, "There are 4 stops, but demand has 3 values."),
        ({"demand": {"D": 1}}, 'demand names "D", which is none of the stops.'),
        ({"trucks": 3}, "trucks isn't a list of mappings, or a DataFrame."),
        ({"trucks": [{"count": 1, "max_km": 9}]}, 'trucks has "max_km", which xlpy can\'t apply.'),
        ({"trucks": [{"count": 1}, {"count": -1}]}, 'In trucks[1]: Count can\'t be "-1".'),
    ],
)
def test_bad_arguments(arguments, said):
    with pytest.raises(xlpy.InputError) as caught:
        xlpy.solve(KM, stops=NAMES, **arguments)
    assert caught.value.problems[0].cause == said


def test_the_example_reads_back_the_same_from_the_sheets_of_a_new_workbook():
    first = read(with_report(NO_BOOK, deliveries_report()), capacity="700 kg")
    again = read(with_report(NO_BOOK, Report(trip_sheets(first.trip, first.settings))))
    assert warnings_of(again) == ["estimated"]
    assert again.trip.stops == first.trip.stops
    assert again.settings == first.settings
    assert [row.name for row in again.settings.trucks] == ["Small", "Large"]
    # An audit replays the overrides, and the unit may be what chose the column of loads.
    assert first.settings.overrides() == {"Capacity": "700 kg"}


def test_a_text_file_keeps_its_loads_and_gets_format_3(tmp_path):
    (path := tmp_path / "a.csv").write_text("Name;X;Y;Pallets\nDepot;0;0;\nA;3;4;2,5\nB;6;8;4\n")
    plan = xlpy.solve_workbook(path, capacity=4, truck_count=2, solver="highs")
    again = read(load_book(plan.output))
    assert [stop.demand for stop in again.trip.stops] == [None, 2.5, 4]
    assert (again.settings.capacity, again.settings.truck_count) == (4, 2)
    assert openpyxl.load_workbook(plan.output).defined_names["xlpy_format"].value == "3"


def test_trucks_typed_into_a_solved_copy_are_not_wiped_out(tmp_path):
    path = trip_workbook(
        tmp_path / "a.xlsx", NAMES, KM.tolist(), Trucks=[["Name", "Count"], ["Van", 1]]
    )
    workbook = openpyxl.load_workbook(output := xlpy.solve_workbook(path, solver="highs").output)
    assert workbook.defined_names["xlpy_format"].value == "3"
    workbook["Trucks"]["B2"] = 2
    workbook.save(output)
    with pytest.raises(xlpy.InputError, match=r'"Trucks".* would wipe out'):
        xlpy.solve_workbook(path)


def test_the_deliveries_demo_takes_overrides_and_writes_its_trucks(tmp_path):
    # The whole day takes seconds to prove, so most stops are left out.
    skipped = "; ".join(stop.name for stop in deliveries.stops()[4:])
    flags = ("--set", f"Leave out={skipped}", "--set", "Solver=highs", "--json")
    run = run_xlpy("demo", "--deliveries", "-o", tmp_path / "day.xlsx", *flags)
    routes = run.json["tours"]["ETSPDT"]["routes"]
    assert sum(route["legs"][0]["load"] for route in routes) == 650 + 1200 + 480
    again = read(load_book(tmp_path / "day.xlsx"))
    assert again.settings.trucks[1].name == "Large"
    assert sum(stop.demand or 0 for stop in again.trip.stops) == 16_450


def test_an_error_in_a_text_file_names_that_files_cell(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("Name,Lat,Lon,Demand\nDepot,52.2405,-0.9027,\n\nA,52.2053,0.1218,30\n")
    with pytest.raises(xlpy.NoTourError, match=r"A \('day.csv'!A4\) fits no truck"):
        xlpy.solve_workbook(path, capacity=10)
