"""The Trucks sheet, as planners lay it out, and sheets of that name that aren't meant for xlpy."""

from dataclasses import replace

import pytest

from tests.reading.books import (
    NAMES,
    assert_trip,
    book_of,
    matrix,
    moved,
    read,
    refusal,
    warnings_of,
)
from xlpy.report.truck_list import trucks_sheet
from xlpy.sheets.applying import with_report
from xlpy.sheets.book import NO_BOOK, Duration
from xlpy.sheets.layout import Report

STOPS = [["Name", "Demand (kg)"], *([name, 100 * n] for n, name in enumerate(NAMES))]
HEADERS = ["Name", "Count", "Capacity"]
FLEET = [["Van", 2, 400], ["Rigid", 1, 900]]


def book(rows, sheet="Trucks", stops=STOPS):
    return {sheet: rows, "Distance": matrix(corner="km"), "Stops": stops}


def kinds(inputs, *attributes):
    pairs = zip(inputs.settings.trucks, inputs.settings.for_each_kind(), strict=True)
    attributes = attributes or ("truck_count", "capacity")
    return [[row.name, *(getattr(own, a) for a in attributes)] for row, own in pairs]


def test_each_column_overrides_its_setting_and_a_blank_inherits():
    headers = [*HEADERS, "Class", "Cost per truck", "Cost per km", "Cost per hour", "Start", "End"]
    rows = [["Van", "any", 400, "rigid 7.5-12 t", "€50", "0,4", 20, "Pakse", "any"], ["Rigid"]]
    inputs = read(book([headers, *rows]), capacity=900, cost_per_km=1, truck_count=7)
    names = "truck_count capacity truck cost_per_truck cost_per_km cost_per_hour start end"
    assert kinds(inputs, *names.split()) == [
        ["Van", "any", 400, "Rigid 7.5-12 t", 50, 0.4, 20, "Pakse", "any"],
        ["Rigid", 1, 900, "Rigid 20-26 t", 0, 1, 0, None, "start"],
    ]
    assert str(inputs.settings.for_each_kind()[0].cells["start"]) == "Trucks!H2"


@pytest.mark.parametrize(
    ("sheet", "rows"),
    [
        ("Vehicles", moved([["Our trucks"], [], ["Vehicle type", "Qty", "Payload"], *FLEET], 1, 2)),
        ("trucks ", [["No.", *HEADERS], [1, *FLEET[0]], [2], [3, *FLEET[1]], [4], [5]]),
        ("Trucks", [HEADERS, *FLEET, ["Total", 3, 1700], [], ["Ask at the yard for more"]]),
        ("Trucks", [HEADERS, *FLEET, [None, 3]]),
        ("Trucks", [HEADERS, FLEET[0], ["Artic", 0, "in repair"], FLEET[1]]),
        ("Trucks", [["Type", "Available", "capacity_kg", "Notes"], *([*r, "new"] for r in FLEET)]),
        ("Trucks", [[*HEADERS, "Available"], FLEET[0], ["Old", 1, 5, "no"], [*FLEET[1], "yes"]]),
        *((name, [HEADERS, *FLEET]) for name in ("Wagons", "Our lorries", "Fleet list")),
        ("Vans", [["Wagon", "Count", "Max kg"], *FLEET]),
        ("Fleet", [HEADERS, ["Van", "2", "400 kg"], ["Rigid", "1", "900kg"]]),
    ],
)
def test_real_layouts(sheet, rows):
    inputs = read(book(rows, sheet))
    assert (kinds(inputs), warnings_of(inputs)) == (FLEET, [])


def test_the_table_is_never_taken_for_distances():
    rows = [["Count", "Start", "End"], *([1, a, b] for a in NAMES for b in NAMES if a != b)]
    assert_trip(read({"Trucks": rows, "Roads": matrix(corner="km")}), hours=None)
    assert_trip(read({"Trucks": matrix(corner="km")}), hours=None)
    assert warnings_of(read({"Trucks": matrix(corner="km")})) == []


def test_every_truck_gets_a_name_of_its_own():
    rows = [["Van", 2, 5], ["van", 1, 6], [None, 1, 7], ["Van 1", 1, 9]]
    names = [name for name, *_ in kinds(read(book([HEADERS, *rows])))]
    assert names == ["Van", "van (2)", "Truck C", "Van 1 (2)"]


def test_a_blank_table_leaves_no_trace():
    inputs = read(book([HEADERS, [None, None, None]]))
    assert (inputs.settings.trucks, warnings_of(inputs)) == ((), [])


def test_columns_that_are_not_applied_are_named_in_the_answer():
    headers = ["Name", "Capacity (pallets)", "Capacity (kg)", "Start", "Max km"]
    inputs = read(book([headers, ["Van", 4, 400, Duration(8), 300]]))
    assert kinds(inputs) == [["Van", 1, 400]]
    assert {check.caveat for check in inputs.checks if check.is_warning} == {
        'The tours ignore "Capacity (pallets)", "Start" and "Max km" on "Trucks".'
    }


@pytest.mark.parametrize(
    "rows",
    [
        [["Plate", "Driver", "Next service"], ["AB 123", "first shift", "2031-05-06"]],
        [["Plate", "Capacity", "Class", "Driver"], ["AB 123", "7.5 t", "C1", "first shift"]],
        [["Name", "Class"], ["AB 123", "C1"]],
        [["Name", "Depot"], ["AB 123", "North yard"]],
        [["Ring the garage about the tail lift"]],
    ],
)
def test_a_register_of_the_planners_own_is_left_alone_with_a_warning(rows):
    inputs = read(book(rows, stops=[["Name"], *([name] for name in NAMES)]))
    assert (inputs.settings.trucks, warnings_of(inputs)) == ((), ["trucks-not-read"])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([HEADERS, ["Van", 1.5, 400]], 'Trucks!B2: Count can\'t be "1.5".'),
        ([HEADERS, ["Van", 1, -4]], 'Trucks!C2: Capacity can\'t be "-4".'),
        ([HEADERS, ["Van", 1, 0]], 'Trucks!C2: Capacity can\'t be "0".'),
        ([HEADERS, ["Van", 0, 400]], "Trucks!B2: No truck is available."),
        ([["Count", "Class"], [1, "Van"]], 'Trucks!B2: Class can\'t be "Van". Choose Rigid'),
        ([["Name", "Pallets"], ["Van", 3]], "Trucks!B2: Capacity is in pallets here, but"),
    ],
)
def test_bad_cells(rows, said):
    assert str(refusal(book(rows))).startswith(said)


def caveats(inputs):
    return [check.caveat for check in inputs.checks if check.caveat]


@pytest.mark.parametrize("header", ["Pallets", "Max pallets", "Pallet spaces", "No. of pallets"])
def test_a_capacity_headed_by_its_unit(header):
    stops = [["Name", "Pallets"], *STOPS[1:]]
    inputs = read(book([["Name", header, "Tail lift"], ["Van", 400, "yes"]], stops=stops))
    assert kinds(inputs) == [["Van", 1, 400]]
    assert caveats(inputs) == ['The tours ignore "Tail lift" on "Trucks".']


def test_stops_with_their_pallets_are_no_fleet():
    rows = [["Truck", "Stop", "Pallets"], *(["Van", name, 3] for name in NAMES)]
    assert read(book(rows)).settings.trucks == ()


def test_trucks_on_a_sheet_of_another_name_are_pointed_out():
    assert caveats(read(book([HEADERS, *FLEET], "Yard"))) == ['The tours ignore the sheet "Yard".']


def test_a_hidden_truck_is_named():
    source = book_of(book([HEADERS, *FLEET]))
    grids = {name: source.grid(name) for name in source.sheet_names}
    grids["Trucks"] = replace(grids["Trucks"], hidden_rows=frozenset({2}))
    inputs = read(replace(source, load_grid=grids.get))
    assert caveats(inputs) == ['The plan may use Rigid, though hidden on "Trucks".']


@pytest.mark.parametrize("header", ["Cost per mile", "£/mile", "Cost (per mile)", "Mileage rate"])
def test_day_rates_and_miles(header):
    source = book([[*HEADERS, "Day rate", header], [*FLEET[0], "£90", 1.609344]])
    inputs = read(source)
    assert (kinds(inputs, "cost_per_truck", "cost_per_km"), caveats(inputs)) == (
        [["Van", 90, 1]],
        [],
    )
    assert "paid once" in caveats(read(source, days=2))[0]


def test_a_capacity_is_converted_to_the_loads_unit_of_weight():
    rows = [["Name", "Pallets", "Payload (tonnes)"], ["Van", 4, 1.1], ["Rigid", 9, None]]
    inputs = read(book(rows), capacity="2000 lb")
    assert kinds(inputs, "capacity") == [["Van", 1100], ["Rigid", 907.18474]]
    assert "1.1 t is 1,100 kg." in caveats(inputs)[-1]


def test_trucks_that_are_not_available_reach_a_new_workbook():
    rows = [["Name", "Count", "Capacity (t)"], ["Old", 0, 2], ["Van", 1, 1], ["Artic", 0, "sold"]]
    sheet = trucks_sheet(read(book(rows)).settings, len(NAMES))
    written = with_report(NO_BOOK, Report([sheet])).grid("Trucks").rows
    assert [list(row[:3]) for row in written[:4]] == [
        ["Name", "Count", "Capacity (kg)"],
        *(["Van", 1, 1000], ["Old", 0, 2000], ["Artic", 0, "sold"]),
    ]


@pytest.mark.parametrize(
    ("header", "fit", "unfit"),
    [
        ("Status", "OK", "VOR"),
        ("Status", "In service", "not ready"),
        ("Notes", "new tyres", "off the road"),
    ],
)
def test_a_truck_that_may_be_off_the_road_is_named_with_the_mend(header, fit, unfit):
    rows = [[*HEADERS, header, "Available"], [*FLEET[0], fit], [*FLEET[1], unfit]]
    (check,) = (check for check in read(book(rows)).checks if "may use" in check.message)
    assert check.caveat == f'The plan may use Rigid, marked "{unfit}" under "{header}".'
    assert (str(check.cell), check.leads) == ("Trucks!D3", True)
    assert check.message.endswith("put no under the header Available.")
    rows[2].append("no")
    mended = read(book(rows))
    assert kinds(mended) == [FLEET[0]]
    assert not any("may use" in check.message for check in mended.checks)
