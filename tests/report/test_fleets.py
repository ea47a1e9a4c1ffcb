"""What comes back for several trucks and loads. The figures are worked out by hand from ROAD."""

from dataclasses import replace
from datetime import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.report.fleets import ROUTES, fleet_plan
from xlpy.cli.summary import print_summary
from xlpy.files.loading import load_book
from xlpy.files.writing import write_workbook
from xlpy.files.writing.rows import sheet_rows
from xlpy.model.batch import Outcome, Source
from xlpy.model.route import Totals
from xlpy.model.status import Status
from xlpy.model.trip import Stop, Trip
from xlpy.report import load_saving, wording
from xlpy.report.batch_summary import summary_report
from xlpy.report.map import map_sheet
from xlpy.report.results import result_report
from xlpy.sheets.layout import Formula
from xlpy.sheets.result_format import leg_tables
from xlpy.sheets.target_book import TargetBook

ALONE = [[(0, (0, 1, 2, 3, 4, 5))]] * 2


def values(sheet):
    rows = sheet_rows(sheet)
    return [[cell.value if isinstance(cell, Formula) else cell for cell in row] for row in rows]


def sheets_of(plan):
    return {sheet.name: values(sheet) for sheet in result_report(plan, TargetBook()).sheets}


def under(rows, header, count, top=0):
    row = next(n for n in range(top, len(rows)) if header in rows[n])
    return [cells[rows[row].index(header)] for cells in rows[row + 1 : row + 1 + count]]


def beside(rows, label, count=2):
    return next(row[1 : 1 + count] for row in rows if row[0] == label)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    plan = fleet_plan(start_time="8:00", service_time=30, driving_rules="eu")
    path = tmp_path_factory.mktemp("fleet") / "fleet.xlsx"
    write_workbook(result_report(plan, TargetBook()), path)
    opened = openpyxl.load_workbook(path, data_only=True)
    return path, {sheet.title: [*map(list, sheet.values)] for sheet in opened}


def test_the_answer_comes_first(book):
    for title in ("Comparison", "TTSPD"):
        answer = book[1][title][1][0]
        assert "2 of 3 trucks, 360.0 km" in answer
        assert "cost 850.00. Proven optimal." in answer
        # The van drives 5 h, and serves three stops in 90 min, which counts as no break.
        assert "The first truck leaves at 8:00, and the last is back at 15:15." in answer
    assert beside(book[1]["Comparison"], "Trucks used") == [2, 2]
    assert beside(book[1]["Comparison"], "Of that, Cost per truck") == [130, 130]


def test_each_truck_has_a_row_whose_costs_add_up(book):
    expected = {
        "Truck": ["Van 1", "Lorry", "Total"],
        "Stops": [3, 1, 4],
        "Starts at": ["Depot", "Yard", None],
        "Most on board": [10, 3, None],
        "Capacity": [10, 20, None],
        "Full": [100, 15, None],
        "Reloads": [1, 0, 1],
        "Distance (km)": [300, 60, 360],
        "Cost of the legs": [600, 120, 720],
        "Cost per truck": [50, 80, 130],
        "Cost": [650, 200, 850],
        "Finishes": [time(15, 15), time(9, 30), None],
    }
    assert {header: under(book[1]["TTSPD"], header, 3) for header in expected} == expected


def test_each_route_has_its_legs_with_loads_and_reloads(book):
    rows = book[1]["TTSPD"]
    van, lorry = (area.top - 1 for area in leg_tables(load_book(book[0]).grid("TTSPD")))
    assert under(rows, "To", 6, van) == ["Mill", "Farm", "Depot", "Quay", "Depot", None]
    assert under(rows, "Order", 6, van) == [1, 2, 3, 4, 5, "Total"]
    assert under(rows, "On board", 5, van) == [10, 4, 1.5, 8, 0]
    assert under(rows, "Deliver", 6, van) == [6, 4, None, 8, None, 18]
    assert under(rows, "Reload", 5, van) == [None, None, "Reload", None, None]
    assert under(rows, "Distance (km)", 3, lorry) == [30, 30, 60]
    assert rows[lorry - 1][0].startswith("Lorry: 1 stop, at most 3 of 20 on board.")
    steps = [(row[0], row[2]) for row in rows[lorry:]]
    assert {("Van 1", "Reload at Depot"), ("Lorry", "Service at Shop")} <= {*steps}


def test_the_matrices_list_every_leg_of_every_route(book):
    rows = book[1]["Fuel"]
    names = under(rows, "From \\ To", 6)
    marked = {*zip(names, under(rows, "Next in TTSPD", 6), strict=True)}
    marked |= {*zip(under(rows, "Before in TTSPD", 6), names, strict=True)}
    driven = ["Depot Mill", "Mill Farm", "Farm Depot", "Depot Quay", "Quay Depot"]
    assert {" ".join(leg) for leg in marked if all(leg)} == {*driven, "Yard Shop", "Shop Yard"}
    assert "one truck that goes out once" in book[1]["Solver"][1][0]


@pytest.mark.parametrize("status", [Status.TIME_LIMIT, Status.HEURISTIC])
def test_an_unknown_bound_is_said_to_be_unknown(status, capsys):
    plan = fleet_plan(proof={"status": status, "gap": None})
    sheets = sheets_of(plan)
    assert "No bound is known" in sheets["TTSPD"][1][0]
    assert beside(sheets["Comparison"], "TTSPD: distance (km)") == [360, "none known"]
    print_summary(plan)
    printed = capsys.readouterr().out
    assert "no bound known" in printed
    assert "next-path" not in printed.lower()


def test_a_gap_gives_the_bound():
    rows = sheets_of(fleet_plan(proof={"status": Status.TIME_LIMIT, "gap": 0.25}))["Comparison"]
    assert beside(rows, "TTSPD: distance (km)", 4) == [360, 270, 90, 25]


def test_tours_differ_by_their_trucks_and_not_by_the_order_of_their_routes():
    assert "is also" in wording.headline(fleet_plan([ROUTES, ROUTES[::-1]]))
    trucks = {"Van": {}, "Lorry": {}}
    swapped = [[(kind, ALONE[0][0][1])] for kind in (0, 1)]
    assert "is also" not in wording.headline(fleet_plan(swapped, trucks))


def test_one_truck_keeps_its_sheet_and_gains_loads_its_cost_and_unserved_stops():
    proof = {"left_unserved": (("Shop", "It fits no truck."),)}
    tours = [[(0, (0, 1, 2, 3, 4))]] * 2
    plan = fleet_plan(tours, {}, proof=proof, capacity=20, cost_per_truck=50, cost_per_km=2)
    sheets = sheets_of(plan)
    rows = sheets["TTSPD"]
    assert rows[3][:4] == ["Order", "From", "To", "On board"]
    assert under(rows, "Cost", 8)[5:] == [480, 50, 530]
    assert rows[1][0].startswith("Not served: Shop.")
    assert rows[-1][0] == "Shop: It fits no truck."
    assert "may overload" in sheets["Solver"][1][0]
    assert "leave out Cost per truck" in sheets["Solver"][1][0]


def test_fuel_that_follows_the_load_is_named_wherever_litres_are_at_one_load():
    sheets = sheets_of(fleet_plan(ALONE, {}, capacity=30, fuel_model="emep", load=40))
    assert "40 % load). The tours' sheets rate each leg at the load on" in sheets["Fuel"][1][0]
    assert "every truck and load" in sheets["Rate"][1][0]
    assert "follow the load" in sheets["Solver"][1][0]
    assert "40 %" not in sheets["TTSPD"][2][0]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ((2, 5), "saves between 2.0 L and 5.0 L"),
        ((0, 5), "saves between nothing and 5.0 L"),
        ((3, 3), "saves 3.0 L"),
        ((0, 0), "saves nothing"),
        ((-1, 5), "adds up to 1.0 L, or saves up to 5.0 L"),
    ],
)
def test_what_allowing_for_the_load_saved(more, words):
    plan = fleet_plan(fuel_model="emep")
    tour = plan.tours["ETSPDT"]
    others = tuple(replace(Totals.sum_of(tour.routes), fuel_l=tour.fuel_l + n) for n in more)
    plan.tours["ETSPDT"] = replace(tour, ignoring_load=others)
    (line,) = load_saving.lines(plan)
    assert f" {words}, against" in line
    assert under(sheets_of(plan)["Comparison"], "Saving", 2) == pytest.approx(more)


def test_a_saving_in_cost_says_so():
    plan = fleet_plan(fuel_model="emep")
    tour = plan.tours["ETSPDT"]
    other = replace(Totals.sum_of(tour.routes), cost=tour.cost + 7.43)
    plan.tours["ETSPDT"] = replace(tour, objective="cost", ignoring_load=(other, other))
    assert "saves 7.43 in cost, against" in load_saving.lines(plan)[0]


@pytest.mark.parametrize(("model", "is_said"), [("paper", False), ("regression", True)])
def test_only_a_model_that_sees_the_load_can_dispute_a_saving_by_load(model, is_said):
    plan = fleet_plan(([(0, (0, 2, 1, 0, 3)), (1, (4, 5))], ROUTES), fuel_model="emep")
    verdicts = [
        replace(v, ttspd_l=10, etspdt_l=11 if v.model.name == model else 9)
        for v in plan.sensitivity.verdicts
    ]
    vars(plan)["sensitivity"] = replace(plan.sensitivity, verdicts=tuple(verdicts))
    assert ("models disagree" in wording.headline(plan)) == is_said


def test_the_map_gives_each_truck_a_colour_and_marks_each_depot():
    van, lorry, depots, *labels = map_sheet("Map", fleet_plan()).charts[0].series
    assert [(s.name, s.x.shape[0]) for s in (van, lorry, depots)] == [
        *(("Van 1", 6), ("Lorry", 3), ("Depot", 2))
    ]
    assert van.color != lorry.color
    assert {series.name for series in labels} == {" "}


def test_300_trucks_stay_under_excels_255_series_with_no_line_between_routes():
    stops = tuple(Stop(str(n), None, 47 + n % 17 / 50, 9 + n / 300) for n in range(301))
    routes = [(0, (0, stop)) for stop in range(1, 301)]
    plan = fleet_plan([routes], {}, Trip(stops, np.ones((301, 301))), truck_count="any")
    sheet = map_sheet("Map", plan)
    (chart,) = sheet.charts
    assert len(chart.series) <= 255
    lines = [[y for (y,) in sheet_rows(sheet, s.y)] for s in chart.series if s.line]
    assert all(y is None for line in lines for y in line[3::4])
    assert sum(y is not None for line in lines for y in line) == 900


def test_a_batch_counts_trucks_once_a_file_has_a_fleet():
    def summary(*extras):
        tours = ({"TTSPD": {"status": "heuristic", "gap": None} | extra} for extra in extras)
        outcomes = [Outcome(Source(Path("a")), figures={"tours": each}) for each in tours]
        return values(summary_report(outcomes, Path(), lambda path: path).sheets[0])

    rows = summary({}, {"trucks": 4, "solver": "insertion"})
    assert under(rows, "TTSPD trucks", 2) == [1, 4]
    assert under(rows, "Status", 2) == ["Next-path rule", "Best found"]
    assert "TTSPD trucks" not in summary({})[3]
