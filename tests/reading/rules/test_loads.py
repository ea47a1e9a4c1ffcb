"""The columns Demand and Pickup, under their usual headers and in their usual spellings."""

import pytest

from tests.reading.books import NAMES, matrix, read, refusal, warnings_of
from xlpy.report import wording
from xlpy.sheets.book import CellError, Quantity

LOADS = [None, 4, 2.5, 0, 7]


def book(columns, *more_rows):
    rows = [["Name", *columns], *map(list, zip(NAMES, *columns.values(), strict=True)), *more_rows]
    return {"Distance": matrix(corner="km"), "Stops": rows}


def demands(inputs):
    return [stop.demand for stop in inputs.trip.stops]


def pickups(inputs):
    return [stop.pickup for stop in inputs.trip.stops]


def caveats(inputs):
    return " ".join(check.caveat for check in inputs.checks if check.caveat)


@pytest.mark.parametrize(
    ("of", "headers"),
    [
        (demands, "Demand|DEMAND (kg)|demand_kg|Pallets|No. of pallets|Load|Delivery (m³)|Bedarf"),
        (demands, "Demanda|Order quantity|Drop-off kg|Nhu cầu|ความต้องการ|需求量|Спрос|수요"),
        (pickups, "Pickup|Pick-up (kg)|PickUp|Returns|Pallets returned|Qty (pickup)|Retouren"),
    ],
)
def test_usual_headers(of, headers):
    for header in headers.split("|"):
        inputs = read(book({header: LOADS}))
        assert (of(inputs), warnings_of(inputs)) == (LOADS, []), header


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["-", "12", "2,5", " 1 200 ", "n/a"], [None, 12, 2.5, 1200, None]),
        (["", "12 kg", "2.5kg", Quantity.of(3, "kg"), 4], [None, 12, 2.5, 3, 4]),
        (["–", "1.200", "2,5", "3", "1.200,5"], [None, 1200, 2.5, 3, 1200.5]),
        ([0, "1,200", "2.5", "3", "1,200.5"], [0, 1200, 2.5, 3, 1200.5]),
    ],
)
def test_spellings(cells, expected):
    inputs = read(book({"Demand": cells}), capacity=5000)
    assert (demands(inputs), warnings_of(inputs)) == (expected, [])


@pytest.mark.parametrize("header", ["Load no", "Case number", "Load (%)", "Order", "Max weight"])
def test_headers_of_other_things_are_no_loads(header):
    assert not read(book({header: LOADS}), capacity=20).trip.has_loads


def test_a_row_of_units_under_the_headers_counts():
    rows = [["Name", "Lat", "Lon", "Demand"], [None, "deg", "deg", "kg"]]
    rows += [["Depot", 52.3012, -0.9501], ["A", 52.3725, -0.9053, 40]]
    assert "is in kg (Sheet1!D1)" in str(refusal({"Sheet1": rows}, capacity="3 pallets"))


def test_a_doubtful_thousands_mark_is_said_or_refused():
    assert "1,200 under" in caveats(read(book({"Demand": [0, "1,200", "800", "3", "4"]})))
    error = refusal(book({"Demand": [0, "1,200", "8", "3", "4"]}))
    assert str(error).startswith('Stops!B3: "1,200" under "Demand" is either 1.2 or 1200.')


@pytest.mark.parametrize("bad", [-3, "-3", "any", "inf", float("inf"), True, CellError("#N/A")])
def test_a_bad_load_names_its_cell_unless_loads_are_off(bad):
    source = book({"Demand": [None, 1, bad, 2, 3]})
    assert str(refusal(source)).startswith("Stops!B4: ")
    assert warnings_of(read(source, use_demand="no")) == []
    assert demands(read(book({"Demand": [0, 1, bad, 2, 3], "Include": ["", "", "no", "", ""]})))[1]


def test_a_row_of_totals_is_no_stop():
    assert demands(read(book({"Demand": LOADS}, ["Total demand", 13.5]))) == LOADS


@pytest.mark.parametrize("header", ["Weight", "Amount", "Volume", "Qty", "kg"])
def test_a_vague_column_counts_only_with_a_capacity_and_is_always_named(header):
    without, limited = read(book({header: LOADS})), read(book({header: LOADS}), capacity=20)
    assert not without.trip.has_loads
    assert caveats(without) == f'The tours ignore "{header}".'
    assert demands(limited) == LOADS
    assert caveats(limited) == f'The demands are those under "{header}".'


@pytest.mark.parametrize("header", ["Demand", "Pickup", "Pallets"])
def test_a_column_of_words_still_solves_without_a_capacity(header):
    inputs = read(book({header: [None, "high", "low", "yes", 3]}))
    assert (inputs.trip.has_loads, warnings_of(inputs)) == (False, ["column-not-used"])


def test_of_two_measures_the_capacity_or_the_header_must_say_which_counts():
    kg = [None, 400, 250, 0, 700]
    source = book({"Weight (kg)": kg, "Pallets": LOADS})
    assert str(refusal(source, capacity=900)).startswith('Stops!C1: "Weight (kg)" and "Pallets"')
    inputs = read(source, capacity="900 kg")
    assert (demands(inputs), inputs.settings.capacity) == (kg, 900)
    assert 'the tours ignore "Pallets"' in caveats(inputs)
    inputs = read(book({"Weight": kg, "Demand": LOADS}), capacity=9)
    assert demands(inputs) == LOADS
    assert 'the tours ignore "Weight"' in caveats(inputs)


@pytest.mark.parametrize(
    ("columns", "capacity", "start"),
    [
        ({"Demand (lb)": LOADS}, "3.5 t", "Capacity is in t here"),
        ({"Demand (kg)": LOADS, "Pickup (pallets)": LOADS}, 9, "Stops!C1: "),
        (
            {"Demand": [0, "9 kg", "1 pallet", 2, 3]},
            None,
            'Stops!B4: "Demand" is in pallets here, but elsewhere in kg',
        ),
    ],
)
def test_units_must_agree(columns, capacity, start):
    error = str(refusal(book(columns), capacity=capacity))
    assert error.startswith(start)
    assert error.endswith("in one unit.")


def test_without_a_capacity_pickups_in_another_unit_are_left_with_a_warning():
    inputs = read(book({"Demand (kg)": LOADS, "Pickup (pallets)": LOADS}))
    assert (demands(inputs), any(pickups(inputs))) == (LOADS, False)
    assert caveats(inputs) == 'The tours ignore "Pickup (pallets)".'


@pytest.mark.parametrize(
    ("of", "headers"),
    [
        (demands, "To deliver|To be delivered|Kg to drop|To unload|Pallets out|Cages off"),
        (demands, "Palettes à livrer|Rolcontainers"),
        (pickups, "Palettes à reprendre|Cajas a recoger"),
        (pickups, "To collect|To pick up|Backload|Back-load (kg)|Empties back|Uplift|Pallets in"),
    ],
)
def test_a_planners_words_for_which_way_goods_go(of, headers):
    for header in headers.split("|"):
        stops = (inputs := read(book({header: LOADS}), capacity=20)).trip.stops
        assert (of(inputs), any(stop.window or stop.service_h for stop in stops)) == (LOADS, False)


def test_to_and_from_are_times_only_in_a_pair_or_with_times_under_them():
    def closing(columns):
        window = read(book(columns)).trip.stops[1].window
        return window and window.closes_h

    assert closing({"Deliver to": [None, 9, 10, 11, 12]}) is None
    assert closing({"Deliver to": [None, *["9:30"] * 4]}) == 9.5
    assert closing({"Delivery from": [None, *[8] * 4], "Delivery to": [None, *[12] * 4]}) == 12


def test_with_a_capacity_every_unread_column_of_numbers_is_named():
    numbers = [None, 11, 12, 13, 14]
    source = book(dict.fromkeys(["Demand", "Price", "Stillages", "Account no", "Notes"], numbers))
    assert warnings_of(read(source)) == []
    inputs = read(source, capacity=20)
    assert caveats(inputs) == 'The tours ignore the numbers under "Stillages".'
    assert any('under "Price" and "Account no" aren' in check.message for check in inputs.checks)


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        ("Job", ["", "Collection", "Delivery", "Delivery", "pick-up"]),
        ("Type", ["depot", "COLLECT", "customer", "customer", "Pickup"]),
        ("What", ["", "Uplift", "Drop", "Drop", "Collection only"]),
        ("D/C", ["", "C", "D", "", "c"]),
    ],
)
def test_rows_marked_as_collections_are_pickups(header, marks):
    inputs = read(book({header: marks, "Pallets": LOADS}), capacity=20)
    assert demands(inputs) == [None, None, 2.5, 0, None]
    assert pickups(inputs) == [None, 4, None, None, 7]
    assert caveats(inputs).endswith(f'under "{header}", "Pallets" is picked up.')


def test_marks_that_are_not_plain_collections():
    def read_with(header, *marks, **more):
        return read(book({header: marks, "Demand": LOADS, **more}), capacity=20)

    both = read_with("Job", "", "Deliver & collect", "", "", "")
    assert (demands(both)[1], pickups(both)[1]) == (4, 4)
    own = read_with("Job", "", "Collection", "", "", "", Pickup=[None, 1, 0, 0, 0])
    assert (demands(own)[1], pickups(own)[1]) == (4, 1)
    remark = read_with("Notes", "", "collect", "", "", "")
    assert (demands(remark), "still taken as delivered" in caveats(remark)) == (LOADS, True)
    point = read_with("Type", "", "Pickup point", "Shop", "", "")
    assert (demands(point), "still taken as delivered" in caveats(point)) == (LOADS, True)
    assert demands(read_with("Type", "D", "C", "C", "C", "C")) == LOADS


@pytest.mark.parametrize("header", ["Demand", "Weight"])
def test_with_a_capacity_a_load_is_never_guessed_to_be_the_smaller_reading(header):
    source = book({header: [None, "1.200", "2.400", "1.100", 300]})
    assert f'Stops!B3: "1.200" under "{header}" is either 1.2 or 1200.' in str(
        refusal(source, capacity=5000)
    )
    assert demands(read(source, capacity=5000, decimal_mark="comma"))[1] == 1200
    assert demands(read(source, capacity=5000, decimal_mark="point"))[1] == 1.2


def test_ignored_loads_lead_the_answer():
    inputs = read(book({"Priority": LOADS, "Demand": LOADS, "Stillages": LOADS}), capacity=20)
    said = wording.caveats(inputs.checks[::-1])
    assert said.startswith('Take care: The tours ignore the numbers under "Stillages".')


def test_short_marks_are_pickups_and_each_is_named():
    marks = ["Depot", "P/U", "Coll", "Del", "p.u."]
    inputs = read(book({"Type": marks, "Demand": LOADS}), capacity=20)
    assert pickups(inputs) == [None, 4, 2.5, None, 7]
    assert 'At 3 stops marked "P/U", "Coll" and "p.u." under "Type"' in caveats(inputs)


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        ("Type", ["Depot", "Del", "RTN", "Del", "Del"]),
        ("Type", ["", "D", "RTN", "D", "D"]),
        ("Job", ["", "", "RTN", "", "Collect"]),
        ("What", ["", "Drop", "RTN", "Drop", "Drop"]),
    ],
)
def test_an_unknown_word_among_the_marks_is_named(header, marks):
    inputs = read(book({header: marks, "Demand": LOADS}), capacity=20)
    (check,) = (check for check in inputs.checks if '"RTN"' in (check.caveat or ""))
    assert (str(check.cell), check.leads, demands(inputs)[2]) == ("Stops!B4", True, 2.5)
    assert check.message.endswith("Write Delivery or Pickup.")


@pytest.mark.parametrize("marks", [["Depot", "Shop", "Pub", "Shop", "Cafe"], [*"ABCDD"]])
def test_kinds_of_customer_are_no_marks(marks):
    inputs = read(book({"Type": marks, "Demand": LOADS}), capacity=20)
    assert (demands(inputs), warnings_of(inputs)) == (LOADS, [])


@pytest.mark.parametrize("sheet", ["Sheet1", "Stops"])
@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        ("Customer|Lat|Long|Delivery||Quantity", "|||from|until|out|back"),
        ("Customer|Lat|Long|Window|Window|Pallets|Pallets", "|deg|deg|from|to|out|back"),
        ("Customer|Location||Time window||Weight (kg)", "|Lat|Long|start|end|Delivery|Pickup"),
    ],
)
def test_headers_in_two_rows(sheet, upper, lower):
    rows = [[text or None for text in row.split("|")] for row in (upper, lower)]
    rows += [["Depot", 53.7997, -1.5492], ["York", 53.959, -1.0815, "9:00", "13:00", 5, 9]]
    depot, york = read({sheet: [["Monday"], *rows]}, capacity=20).trip.stops
    assert (depot.name, york.name, york.demand, york.pickup) == ("Depot", "York", 5, 9)
    assert (york.window.opens_h, york.window.closes_h) == (9, 13)


def test_a_first_stop_with_only_words_is_no_second_row_of_headers():
    rows = [["Name", "Notes", None, "Country"], [NAMES[0], "yard", "ring"], *zip(NAMES[1:])]
    assert read({"Distance": matrix(corner="km"), "Stops": rows}).trip.names == NAMES


def test_a_capacity_without_loads_leads_the_answer():
    said = wording.caveats(read(book({}), capacity=20).checks)
    assert said == "Take care: No loads were read, so Capacity limits nothing."


def test_weights_in_several_units_are_converted():
    cells = [None, "0.3 t", "400kg", "650 KG", 150]
    mixed = read(book({"Demand": cells}), capacity="2 t")
    assert (demands(mixed), mixed.settings.capacity) == ([None, 300, 400, 650, 150], 2000)
    assert "its plain numbers were read as kg" in caveats(mixed)
    headed = read(book({"Demand (t)": cells}))
    assert (demands(headed), warnings_of(headed)) == ([None, 0.3, 0.4, 0.65, 150], [])
