"""The Solver sheet in another spreadsheet program, against brute force."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from tests.brute_force import all_tours
from tests.report.solver.office import addresses, job, run_jobs, solver_names
from tests.support import random_matrices, run_xlpy
from xlpy.files.writing import write_workbook
from xlpy.model.settings import Entry, Settings
from xlpy.model.trip import Stop, Trip
from xlpy.planning.planner import make_plan
from xlpy.report.solver.sheet import solver_sheet
from xlpy.report.template import as_in_template, input_report, trip_sheets
from xlpy.sheets.layout import Report
from xlpy.sheets.target_book import TargetBook

NAMES = ["Depot", "A*", "A?", 'Say "hi"', "=1+1", "อุบล", "007", "Ab"]
COUNTRIES = "XXYYZZXY"
KM, HOURS = random_matrices(4, 8, missing=0.15)
# Exactly on the paper's threshold, and beyond both ends of every curve.
KM[0, 1:4], HOURS[0, 1:4] = (100, 150, 3), (2, 1, 1)
KM[1, 0] = HOURS[1, 0] = 0
ONE_TOUR = "One tour through every stop."

BORDERS = {
    "Border wait": 1.5,
    "Idling": 2,
    "Speed caps": "Y: 55",
    "Fuel price": 2,
    "Cost per km": 1,
}
SETTINGS = {
    "paper": {},
    "regression": {"Fuel model": "regression", "Stage threshold": 60, "End": "any"},
    "emep": {"Fuel model": "emep", "Load": 30, "Start": "A?", "Leave out": "A*"},
    "table": {"Fuel model": "table", "Fuel table": "30: 42; 50: 26; 80: 29", "End": "Ab"},
    "flat": {"Fuel model": "table", "Fuel table": "50: 30"},
    "borders": BORDERS | {"Start": "007", "End": "any", "Cost per hour": 20},
}
OWN_ORDERS = {
    "by name": ([" ab ", "007", None, "อุบล", "=1+1", 'SAY "HI"', "A?", "A*"], None),
    "by number": ([1, 8, 7, 6, 5, 4, 3, 2, 1], None),
    "unknown": (["A*", "Nowhere"], "An entry is not a stop of this tour."),
    "short": ([2, 3], "A stop is missing."),
    "twice": ([2, 3, 4, 5, 6, 7, 8, 3], "A stop comes twice, or is left out."),
}
Y_FAULTS = {
    "y falls into subtours.": {(0, 1): 1, (1, 0): 1}
    | {(i, (i - 1) % 6 + 2): 1 for i in range(2, 8)},
    "y holds more than 0 and 1.": {(0, 1): 0.5},
    "Not every stop is entered once and left once.": {(0, 1): 1},
}


def trip_of(km, hours):
    return as_in_template(Trip(tuple(map(Stop, NAMES, COUNTRIES)), km, hours))


def settings_of(values):
    return Settings().updated(Entry(*pair) for pair in values.items())


def solved(folder, name, values, km=KM, hours=HOURS):
    source, output = folder / f"{name}-input.xlsx", folder / f"{name}.xlsx"
    write_workbook(input_report(trip_of(km, hours), settings_of(values)), source)
    assert run_xlpy("solve", source, "-o", output).status == 0
    return output


def every_model(path):
    """Write one workbook with a Solver sheet for each set of settings."""
    trip, sheets = trip_of(KM, HOURS), []
    cases = {name: (trip, values) for name, values in SETTINGS.items()}
    cases["no times"] = (replace(trip, time_h=None), {})
    on_board = np.tril(np.isfinite(KM + HOURS), -1)
    ferry_km, ferry_h = np.where(on_board, [KM / 3, HOURS / 2], 0)
    cases["ferries"] = (replace(trip, ferry_km=ferry_km, ferry_h=ferry_h), SETTINGS["borders"])
    for name, (given, values) in cases.items():
        plan = make_plan(given, settings_of(values))
        routes = {title: tour.routes[0] for title, tour in plan.tours.items()}
        sheets.append(solver_sheet(name, plan.network, routes, TargetBook()))
    write_workbook(Report([*trip_sheets(trip, Settings()), *sheets]), path)
    return path


def typed_matrix(sheet, figures):
    return [
        (sheet, f"{get_column_letter(end + 2)}{start + 2}", float(figure))
        for (start, end), figure in np.ndenumerate(figures)
        if start != end and math.isfinite(figure)
    ]


def variable_edits(path, y):
    cells = addresses(solver_names(path)["adj"])
    return [("Solver", cell, y.get(divmod(place, 8), 0)) for place, cell in enumerate(cells)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    plain, borders = solved(folder, "plain", {}), solved(folder, "borders", SETTINGS["borders"])
    full = solved(folder, "full", {}, *random_matrices(5, 8))
    blank = folder / "blank.xlsx"
    assert run_xlpy("new", blank, "--stops", 8).status == 0
    assert run_xlpy("demo", "-o", folder / "demo.xlsx").status == 0
    filled = typed_matrix("Distance", KM[:6, :6])
    cleared, own = variable_edits(plain, {}), addresses(solver_names(full)["xlpy_own_order"])

    def switch(word):
        return [("Solver", "C5", word)]

    jobs = {
        "models": job(every_model(folder / "models.xlsx")),
        "demo": job(folder / "demo.xlsx"),
        "blank": job(blank),
        "distance": job(plain, cleared, solve=True),
        "fuel": job(plain, cleared + switch("litres"), solve=True),
        "cost": job(borders, variable_edits(borders, {}) + switch("cost"), solve=True),
        "edited": job(plain, typed_matrix("Distance", KM.T) + typed_matrix("Time", HOURS.T)),
        "template km": job(blank, filled, solve=True),
        "template fuel": job(
            blank,
            [
                *filled,
                *typed_matrix("Time", HOURS[:6, :6]),
                ("Stops", "B4", "Shut today"),
                ("Stops", "G4", "No"),
                *switch("litres"),
            ],
            solve=True,
        ),
    }
    for name, (order, _) in OWN_ORDERS.items():
        typed = zip(own, order, strict=False)
        jobs[name] = job(full, [("Solver", cell, stop) for cell, stop in typed if stop])
    jobs |= {words: job(full, variable_edits(full, y)) for words, y in Y_FAULTS.items()}
    written = {name: folder / f"{name}.xlsx" for name in ("models", "demo", "blank")}
    return written, run_jobs(jobs, folder)


@cache
def values(path, sheet="Solver"):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    rows = enumerate(book[sheet].iter_rows(values_only=True))
    cells = {(i, j): value for i, row in rows for j, value in enumerate(row)}
    book.close()
    return {place: value for place, value in cells.items() if value not in (None, "")}


def totals(path, label):
    """Return the figures in a row of the totals, and its check."""
    cells = values(path)
    row = min(i for (i, j), value in cells.items() if j == 0 and value == label)
    *figures, check = (value for (i, j), value in cells.items() if i == row and j)
    return dict(zip(("distance", "time", "ratio", "fuel", "cost"), figures, strict=False)), check


@pytest.mark.parametrize(
    ("file", "sheet"),
    [("demo", "Solver"), ("blank", "Solver"), *(("models", s) for s in [*SETTINGS, "no times"])],
)
def test_every_formula_recalculates_to_the_value_that_xlpy_stored(files, file, sheet):
    written, saved = files
    assert values(saved[file], sheet) == pytest.approx(values(written[file], sheet), abs=1e-9)


def test_the_formulas_give_the_reference_totals_of_the_papers_case(files):
    figures, check = totals(files[1]["demo"], "The tour in y")
    assert (figures["distance"], check) == (pytest.approx(2548.4), ONE_TOUR)
    figures, check = totals(files[1]["demo"], "ETSPDT, as solved")
    assert figures["fuel"] == pytest.approx(590.670, abs=5e-4)
    assert check == "The formulas below confirm these totals."


BORDER_RULES = {
    "depot": 6,
    "end": "any",
    "wait": lambda a, b: 1.5 * (COUNTRIES[a] != COUNTRIES[b]),
    "cap": lambda a, b: 55 if "Y" in (COUNTRIES[a], COUNTRIES[b]) else math.inf,
    "idling": 2,
    "prices": (2, 20, 1),
}


@pytest.mark.parametrize(
    ("name", "objective", "stops", "rules"),
    [
        ("distance", "distance", 8, {}),
        ("fuel", "fuel", 8, {}),
        ("cost", "cost", 8, BORDER_RULES),
        ("template km", "distance", 6, {}),
        ("template fuel", "fuel", 6, {"skip": [2]}),
    ],
)
def test_its_solver_reaches_the_optimum_and_the_saved_workbook_validates(
    files, name, objective, stops, rules
):
    tours = all_tours(KM[:stops, :stops], HOURS[:stops, :stops], **rules)
    optimum = pytest.approx(min(tour[objective] for tour in tours.values()))
    saved = files[1][name]
    assert values(saved)[5, 2] == optimum
    assert totals(saved, "The tour in y")[1] == ONE_TOUR
    run = run_xlpy("validate", saved, "--json")
    assert (run.status, run.json["objective"]) == (0, objective)
    assert run.json["value"] == run.json["optimum"] == optimum


def test_the_sheet_follows_an_edit_of_the_inputs(files):
    saved = files[1]["edited"]
    km, hours = (np.where(np.isinf(m.T), m, m.T) for m in (KM, HOURS))
    before = all_tours(KM, HOURS)
    shortest = min(before, key=lambda visits: before[visits]["distance"])
    expected = all_tours(km, hours)[shortest]
    del expected["cost"]
    assert totals(saved, "The tour in y")[0] == pytest.approx(expected)
    assert totals(saved, "TTSPD, as solved")[1] == "Its legs have changed. Solve again."
    assert run_xlpy("validate", saved).status == 1


@pytest.mark.parametrize("name", OWN_ORDERS)
def test_an_own_order_has_live_totals_that_the_next_solve_repeats(files, name, tmp_path):
    saved, fault = files[1][name], OWN_ORDERS[name][1]
    figures, check = totals(saved, "Your order")
    assert check == (fault or ONE_TOUR)
    if not fault:
        expected = all_tours(*random_matrices(5, 8))[0, 7, 6, 5, 4, 3, 2, 1, 0]
        assert figures | {"cost": 0} == pytest.approx(expected)
    assert run_xlpy("solve", saved, "-o", tmp_path / "again.xlsx").status == 0
    assert values(tmp_path / "again.xlsx") == pytest.approx(values(saved), abs=1e-9)


@pytest.mark.parametrize("words", Y_FAULTS)
def test_the_sheet_and_validate_both_see_a_faulty_y(files, words):
    assert totals(files[1][words], "The tour in y")[1] == words
    assert run_xlpy("validate", files[1][words], "--json").json["valid"] is False
