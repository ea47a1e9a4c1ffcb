"""A planner's own Truck and Order columns, and single orders in a trip with loads."""

import json

import numpy as np
import pytest

from tests.audit.books import HOURS, KM, NAMES, TOUR, TOURS, model, validate, y_of
from tests.audit.fleet_books import FLEET, STOPS, audited, checked, found, km_of, least_km, plan
from tests.support import run_xlpy, trip_workbook
from xlpy.errors import InputError
from xlpy.report.audit import audit_json, audit_summary, audit_text

FIRST, SECOND = (2, 1, 4), (5, 3)
PLAN = plan(Anna=FIRST, Ben=SECOND)
MIXED = [["Name", "Count", "Capacity"], ["Van", 2, 6], ["Lorry", 1, 12]]


def on_stops(headers, *cells):
    return [[*row, *more] for row, more in zip(STOPS, [headers, *cells], strict=True)]


def notes(audit):
    return [note["code"] for note in audit["notes"]]


def test_a_plan_is_set_beside_the_best_one(path):
    stops = on_stops(["Truck", "Order"], [], [1, 2], [1, 1], [2, 2], [1, 3], [2, 1])
    trip_workbook(path, NAMES, KM, HOURS, Stops=stops)
    audit = validate(path, "--set", "Truck count=2", "--set", "Capacity=10")
    assert (audit["problems"], audit["notes"]) == ([], [])
    assert audit["value"] == pytest.approx(km_of(FIRST, SECOND))
    assert audit["optimum"] == pytest.approx(least_km(10, 10))
    by_km, by_fuel = audit["tours"]
    assert [(r["truck"], r["load"]) for r in by_km["routes"]] == [("Truck 1", 9), ("Truck 2", 9)]
    assert by_fuel["objective"] == "fuel"
    assert by_fuel["value"] == pytest.approx(sum(route["fuel_l"] for route in by_km["routes"]))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Plan": [PLAN[0], *PLAN[:0:-1]]},
        {"Plan": plan(Anna=(0, *FIRST, 0), Ben=(0, *SECOND))},
        {"Plan": [["Monday"], [], ["Driver", "Seq", "Customer"], *PLAN[1:], [None, None, "Total"]]},
        {"Plan": [PLAN[0], *([t if n == 1 else None, n, stop] for t, n, stop in PLAN[1:])]},
        {
            "Plan": [
                ["Vehicle ID", "Stop #", "Site"],
                *([t, f"{10 * n}", s] for t, n, s in PLAN[1:]),
            ]
        },
        {"Plan": [PLAN[0], *([t, n, NAMES.index(stop) + 1] for t, n, stop in PLAN[1:])]},
        {
            "Stops": on_stops(
                ["Order", "Number plate", "Sequence"],
                [None, "all"],
                *([901, "AB 12", 5], [902, "ab12", 2], [903, "XY 9", 2]),
                *([904, "AB 12", 7.5], [905, "XY 9", 1]),
            )
        },
    ],
)
def test_layouts_of_one_plan(sheets):
    audit = checked(**sheets)
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(km_of(FIRST, SECOND)))
    assert "column-not-used" not in notes(audit)


def test_a_named_range_needs_no_order_column():
    audit = checked(Plan=[[truck, stop] for truck, _, stop in PLAN], cells="Plan!A2:B6")
    assert audit["value"] == pytest.approx(km_of(FIRST, SECOND))


def test_ties_go_by_the_rows_and_are_said_first():
    audit, _ = audited(Plan=[PLAN[0], *([truck, 1, stop] for truck, _, stop in PLAN[1:])])
    assert audit.tours[0].value == pytest.approx(km_of(FIRST, SECOND))
    assert "Take care: Stops with the same Order" in audit_summary(audit)


@pytest.mark.parametrize(
    ("table", "settings", "expected"),
    [
        (plan(A=(2, 4), B=(1, 3, 5)), {}, [("overloaded", "Plan!A4")]),
        (plan(A=(2, 4), B=(1,), C=(3, 5)), {}, [("too-many-trucks", "Plan!A5")]),
        (plan(A=FIRST, B=(5, 4)), {}, [("repeated-stop", "Plan!C6"), ("missed-stop", "Stops!A5")]),
        (plan(A=(*FIRST, 0, *SECOND)), {}, [("no-reload", "Plan!C5")]),
        (plan(A=(4, 2, 0, 1, 3, 5)), {"Reload": "yes"}, [("overloaded", "Plan!C4")]),
        ([*PLAN[:-1], ["Ben", None, "Dale"]], {}, [("no-order", "Plan!B6")]),
        ([*PLAN[:-1], [None, None, "Dale"]], {}, [("missed-stop", "Plan!A6")]),
        ([*PLAN, ["Ben", 3, "Nowhere"]], {}, [("unknown-stop", "Plan!C7")]),
        (PLAN, {"Leave out": "Dale"}, [("left-out-stop", "Plan!C6")]),
    ],
)
def test_a_fault_names_its_cell(table, settings, expected):
    audit = checked(FLEET | settings, Plan=table)
    assert (found(audit), audit["valid"], audit["value"]) == (expected, False, None)


def test_a_missing_road_is_named_and_the_json_stays_json():
    km = KM.copy()
    km[2, 1] = np.inf
    audit = checked(Plan=PLAN, km=km)
    assert found(audit) == [("no-road", "Plan!C3")]
    assert json.loads(json.dumps(audit, allow_nan=False))["tours"][0]["routes"][0]["load"] == 9


def test_a_late_truck_and_a_long_shift_are_named():
    hours = np.ones((6, 6)) - np.eye(6)
    stops = on_stops(["Closes"], [], [], [], ["1:30"], [], [])
    settings = FLEET | {"Longest shift": 3.5, "Start time": "0:00"}
    audit = checked(settings, Plan=PLAN, Stops=stops, km=60 * hours, hours=hours)
    assert found(audit) == [("shift-too-long", "Plan!C4"), ("late", "Plan!C6")]
    assert audit["problems"][1]["message"].startswith("Ben: Dale closes at 1:30")


def test_several_trucks_where_there_is_one_get_a_mend():
    audit = checked({}, Plan=PLAN, Stops=[row[:1] for row in STOPS])
    assert found(audit) == [("too-many-trucks", "Plan!A5")]
    assert "set Truck count to 2" in audit["problems"][0]["message"]


@pytest.mark.parametrize(
    "table",
    [
        plan(Anna=(*FIRST, 0, *SECOND)),
        [["Truck", "Trip", "Order", "Stop"], *([1, t, n, stop] for t, n, stop in PLAN[1:])],
    ],
)
def test_a_depot_in_the_middle_or_a_second_trip_is_a_reload(table):
    audit = checked({"Capacity": 10, "Reload": "yes"}, Plan=table)
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(km_of(FIRST, SECOND)))
    assert audit["optimum"] == pytest.approx(least_km(10, 10, 10, 10))


@pytest.mark.parametrize("names", [("lorry", "Van 2", "van#1"), ("3", "1", "2")])
def test_a_mixed_fleet_goes_by_names_or_numbers(names):
    routes = (1, 3), (2, 4), (5,)
    audit = checked({}, Plan=plan(**dict(zip(names, routes, strict=True))), Trucks=MIXED)
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(km_of(*routes)))
    assert audit["optimum"] == pytest.approx(least_km(6, 6, 12))


def test_where_trucks_differ_a_driver_is_no_truck():
    audit = checked({}, Plan=plan(Lorry=FIRST, Ben=SECOND), Trucks=MIXED)
    assert found(audit) == [("unknown-truck", "Plan!A5")]


def test_an_export_may_list_the_depot_for_each_truck():
    places = {name: [name, 47 + n / 10, 9 + n % 3 / 10] for n, name in enumerate(NAMES)}
    rows = plan(A=(0, *FIRST, 0), B=(0, *SECOND, 0))[1:]
    stops = [["Route", "Seq", "Name", "Lat", "Lon"], *([t, n, *places[s]] for t, n, s in rows)]
    audit = checked({"Truck count": 2}, Stops=stops, Distance=[])
    assert (audit["problems"], notes(audit)) == ([], ["estimated"])
    assert audit["tours"][0]["stops"] == [stop for _, _, stop in rows]


def test_the_text_and_the_sheet_have_a_row_for_each_truck():
    audit, report = audited(Plan=plan(Anna=(2, 4), Ben=(1, 3, 5)))
    assert (
        f"Ben: 3 stops, at most 13 of 10 on board, {km_of((1, 3, 5)):,.1f} km, overloaded"
        in audit_text(audit)
    )
    rows = [list(row[:5]) for block in report.sheets[0].blocks for row in block.values]
    assert ["Anna", 2, 5, 10, pytest.approx(km_of((2, 4)))] in rows
    assert audit_json(audit)["optimum"] == pytest.approx(least_km(10, 10))


def test_one_order_is_judged_with_its_loads():
    order = [[NAMES[stop]] for stop in TOUR]
    audit, _ = audited(Plan=order, cells="Plan!A1:A7")
    assert found(audit_json(audit)) == [("overloaded", "Plan!A2")]
    assert "The best plan uses 2 trucks" in audit_text(audit)


def test_an_order_that_returns_to_the_depot_is_several_trucks():
    order = [[NAMES[stop]] for stop in (0, *FIRST, 0, *SECOND)]
    audit = checked(Plan=order, cells="Plan!A1:A7")
    assert (audit["value"], notes(audit)) == (
        pytest.approx(km_of(FIRST, SECOND)),
        ["truck-assumed", "no-total"],
    )


def test_a_solver_model_at_an_average_load_is_right_but_compared_at_the_real_one(path):
    settings = ["--set", "Capacity=20", "--set", "Fuel model=emep"]
    model(path, y_of(TOUR), TOURS[TOUR]["distance"], Stops=[row[:1] for row in STOPS])
    average = validate(path, *settings, "--objective", "fuel")["value"]
    audit = validate(model(path, y_of(TOUR), average, Stops=STOPS), *settings)
    assert (audit["problems"], audit["objective"]) == ([], "fuel")
    assert audit["value"] != pytest.approx(average)
    assert "average-load" in notes(audit)


def test_what_a_solve_refuses_is_judged_without_a_comparison():
    audit = checked(Plan=PLAN, hours=HOURS, objective="ratio")
    assert (audit["valid"], audit["optimum"], notes(audit)) == (True, None, ["no-optimum"])


def test_loads_without_a_capacity_are_not_called_fitting_in_silence():
    audit, _ = audited({"Truck count": 2}, Plan=PLAN)
    assert "Take care: No Capacity is given" in audit_summary(audit)


def test_an_order_column_of_large_numbers_is_doubted():
    audit = checked(Plan=[PLAN[0], *([truck, 9000 + n, stop] for truck, n, stop in PLAN[1:])])
    assert notes(audit) == ["order-assumed"]


def test_trucks_that_differ_only_in_name_may_go_by_their_drivers():
    trucks = [["Name", "Capacity"], ["AB 1", 10], ["AB 12", 10]]
    assert checked({}, Plan=plan(Anna=FIRST, AB_1=SECOND), Trucks=trucks)["problems"] == []


def test_a_truck_column_alone_is_taken_in_the_order_of_the_rows():
    audit = checked(Stops=on_stops(["Truck"], [], ["A"], ["A"], ["B"], ["A"], ["B"]))
    assert audit["value"] == pytest.approx(km_of((1, 2, 4), (3, 5)))
    assert (found(audit), notes(audit)) == ([], ["order-assumed"])


RUN = (2, 1, 4, 5, 3)
PLACES = [0, *(RUN.index(stop) + 1 for stop in range(1, 6))]
READ_AS = " → ".join(NAMES[stop] for stop in (0, *RUN, 0))


def with_places(header, places=PLACES):
    return [["Name", header], *map(list, zip(NAMES, places, strict=True))]


@pytest.mark.parametrize("header", ["Stop #", "Order", "Seq"])
@pytest.mark.parametrize("cells", [None, "Stops!B2:B7", "Stops!B3:B7", "Stops!B:B", "Stops!A1:B7"])
def test_an_order_column_alone_is_one_trucks_tour(header, cells):
    audit, _ = audited({}, cells, Stops=with_places(header))
    assert (audit.passed, audit.tours[0].value) == (True, pytest.approx(km_of(RUN)))
    assert f"Read as: {READ_AS}." in audit_text(audit)
    assert ("Take care" in audit_text(audit)) == (header == "Stop #")


def test_an_order_column_with_loads_shows_the_order():
    audit, _ = audited({"Capacity": 20}, Stops=on_stops(["Seq"], *([n] for n in PLACES)))
    assert audit.tours[0].value == pytest.approx(km_of(RUN))
    assert READ_AS in audit_text(audit)


def test_a_stop_with_no_place_is_missed():
    audit = checked({}, Stops=with_places("Order", [*PLACES[:5], None]))
    assert [code for code, _ in found(audit)] == ["missed-stop"]


def test_an_order_in_a_table_of_its_own():
    audit = checked({}, Plan=with_places("Order"))
    assert audit["value"] == pytest.approx(km_of(RUN))


def test_stop_numbers_beside_their_names_are_no_places():
    listed = [["Stop", "Name"], *([stop + 1, NAMES[stop]] for stop in (0, *RUN))]
    assert checked({}, "Plan!A2:A7", Plan=listed)["value"] == pytest.approx(km_of(RUN))


def test_numbers_under_another_header_say_how_they_were_read():
    audit, _ = audited({}, "Stops!B2:B7", Stops=with_places("Mine", [0, *RUN]))
    assert audit.tours[0].value == pytest.approx(km_of(RUN))
    assert "Take care: Stops!B2:B7 was read as the stops' numbers" in audit_summary(audit)


def test_a_count_of_the_rows_is_no_tour():
    with pytest.raises(InputError, match="column headed Order"):
        audited({}, Stops=with_places("Stop no", range(1, 7)))


def test_an_order_column_never_fails_a_solved_workbook(path):
    trip_workbook(path, NAMES, KM, Stops=with_places("Order", [*PLACES[:5], None]))
    assert run_xlpy("solve", path, "-o", path).status == 0
    audit = validate(path)
    assert (audit["problems"], notes(audit)) == ([], ["order-not-checked"])


def test_an_order_that_is_in_time_from_midnight_says_so():
    stops = on_stops(["Order", "Closes"], *([n, "23:00"] for n in PLACES))
    audit, _ = audited({"Use demand": "no"}, hours=HOURS, Stops=stops)
    assert "Take care: No Start time is set, so the day starts at 0:00." in audit_summary(audit)
