"""Lists of stops with coordinates, on any sheet, and the distances that are estimated from them."""

import math

import numpy as np
import pytest

from tests.reading.books import (
    KM,
    NAMES,
    assert_trip,
    beside,
    changed,
    matrix,
    moved,
    read,
    refusal,
    warnings_of,
)

TOWNS = [
    ("Oxford", 51.752, -1.2577),
    ("Luton", 51.8787, -0.4201),
    ("Bedford", 52.136, -0.4667),
    ("Banbury", 52.0629, -1.3398),
    ("Rugby", 52.3709, -1.2651),
]
LIST = [["Name", "Lat", "Lon"], *map(list, TOWNS)]


def listed(headers, row):
    return {"Sheet1": [headers, *(row(*town) for town in TOWNS)]}


def places(inputs):
    return [(stop.latitude, stop.longitude) for stop in inputs.trip.stops]


def caveats(inputs):
    return " ".join(check.caveat or "" for check in inputs.checks)


def comma(number):
    return str(number).replace(".", ",")


def minutes(number, sides):
    whole, seconds = divmod(abs(number) * 3600, 3600)
    return f"{whole:.0f}°{seconds // 60:.0f}′{seconds % 60:.2f}″{sides[number < 0]}"


@pytest.mark.parametrize(
    ("headers", "row", "is_guess"),
    [
        (["Longitud", "Latitud", "Nombre"], lambda n, a, o: [f" {o}", f" {a}", n], False),
        (["partnerName", "partner_latitude", "partnerLng"], lambda n, a, o: [n, a, o], False),
        ([" Nom Ville ", "Lat.", "Long."], lambda n, a, o: [n, comma(a), comma(o)], False),
        ([None, "lat", "lon"], lambda n, a, o: [n, minutes(a, "NS"), f"W {-o}°"], False),
        (["WKT", "Site"], lambda n, a, o: [f"POINT ({o} {a})", n], False),
        (["City", "Lat_Long"], lambda n, a, o: [n, f"{comma(a)}; {comma(o)}"], False),
        (["City", "[Longitude,Latitude]"], lambda n, a, o: [n, f"[{o},{a}]"], False),
        (["Hol", "Mi"], lambda n, a, o: [f"{minutes(o, 'EW')} {minutes(a, 'NS')}", n], False),
        (["Name", "Location"], lambda n, a, o: [n, f"({a}, {o})"], True),
        (["Name", "X", "Y"], lambda n, a, o: [n, o, a], True),
        (["Name", "Lat", "Lon"], lambda n, a, o: [n, round(a * 1e6), round(o * 1e6)], True),
        ([], lambda n, a, o: [n, a, o], True),
    ],
)
def test_coordinates_as_people_write_them(headers, row, is_guess):
    inputs = read(listed(headers, row))
    assert inputs.trip.names == [name for name, *_ in TOWNS]
    np.testing.assert_allclose(places(inputs), [town[1:] for town in TOWNS], atol=1e-6)
    assert ("coordinates-assumed" in warnings_of(inputs)) == is_guess


def test_estimates_are_the_great_circle_times_the_factor_at_the_speed():
    rows = [["Lat", "Lon"], [10, 30], [11, 30]]
    inputs = read({"Sheet1": rows}, detour_factor=1.5, average_speed=50)
    km = 1.5 * 6371.0088 * math.pi / 180
    assert_trip(inputs, [[0, km], [km, 0]], [[0, km / 50], [km / 50, 0]], ["1", "2"])
    assert inputs.trip.distances == "estimated"
    assert "estimates" in caveats(inputs)
    assert "--map FILE.osm.pbf" in caveats(inputs)


@pytest.mark.parametrize(
    ("headers", "far", "settings", "km", "is_guess"),
    [
        (["x", "y"], [30, 40], {}, 50, True),
        (["X Axis", "Y Axis"], [6000, 8000], {}, 10, True),
        (["X (m)", "Y (m)"], [30, 40], {}, 0.05, False),
        (["x", "y"], [30, 40], {"distance_unit": "mi"}, 80.4672, False),
        (["x", "y"], ["1,200", "1,600"], {}, 2000, True),
    ],
)
def test_x_and_y_are_a_plane(headers, far, settings, km, is_guess):
    inputs = read({"Sheet1": [headers, [0, 0], far]}, detour_factor=1, **settings)
    assert inputs.trip.distance_km[0, 1] == pytest.approx(km)
    assert ("unit-assumed" in warnings_of(inputs)) == is_guess


def test_random_points_with_many_decimals_are_a_plane_too():
    points = np.random.default_rng(1).uniform(0, 50, (30, 2)).tolist()
    assert places(read({"Sheet1": [["x", "y"], *points]}))[0] == (None, None)


def test_a_title_a_gap_a_total_and_other_sheets_do_no_harm():
    rows = [["Monday"], [], *LIST[:3], [], *LIST[3:], ["Total"], [], ["Printed on Sunday"]]
    trucks = [["Truck", "Capacity", "Cost"], [1, 900, 80], [2, 1200, 95], [3, 2000, 120]]
    inputs = read({"Trucks": trucks, "Round": moved(rows, 1, 2), "Old": LIST[:3]})
    assert places(inputs) == [town[1:] for town in TOWNS]
    assert str(inputs.trip.stops[0].cell) == "Round!C5"
    assert 'without those of "Old"' in caveats(inputs)


def test_a_row_of_units_or_of_sums_is_no_stop_but_a_filling_station_is():
    sums = ["Total", *(sum(town[axis] for town in TOWNS) for axis in (1, 2))]
    rows = [LIST[0], [None, "deg", "deg"], *LIST[1:], sums]
    assert places(read({"Sheet1": rows})) == [town[1:] for town in TOWNS]
    assert read({"Sheet1": changed(LIST, A6="Total")}).trip.names[-1] == "Total"


def test_orders_may_repeat_names_and_have_no_depot():
    rows = [["order_no", "customer_name", "Weight", "lat", "lon"]]
    rows += [[70 + n, TOWNS[t][0], 5, *TOWNS[t][1:]] for n, t in enumerate([1, 0, 1, 2])]
    inputs = read({"Orders": rows})
    assert inputs.trip.names == ["Luton", "Oxford", "Luton (72)", "Bedford"]
    assert "its first stop, Luton, was taken" in caveats(inputs)
    assert warnings_of(inputs) == ["column-not-used", "estimated", "depot-assumed"]
    assert "depot-assumed" not in warnings_of(read({"Orders": rows}, start="Oxford"))


def test_a_repeat_never_takes_the_name_of_another_stop():
    rows = changed(LIST, A2="A", A3="A", A4="A (2)", A5="a")
    names = read({"Sheet1": rows}).trip.names
    assert len({name.lower() for name in names}) == 5
    assert (names[0], names[2]) == ("A", "A (2)")


@pytest.mark.parametrize(
    ("cells", "depot"),
    [
        ({"D1": "is_depot", "D2": 0, "D4": 1}, "Bedford"),
        ({"D1": "Type", "D2": "Customer", "D4": "Main warehouse"}, "Bedford"),
        ({"D1": "Demand", "D2": 4, "D4": "(Depot)"}, "Bedford"),
        ({"A3": "The Home Depot", "A4": "Depot North"}, "Depot North"),
    ],
)
def test_a_marked_depot_is_the_start(cells, depot):
    book = {"Sheet1": changed(LIST, **cells)}
    assert read(book).settings.start == depot
    assert "depot-assumed" not in warnings_of(read(book))
    assert read(book, start="Rugby").settings.start == "Rugby"


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"B4": 0, "C4": "0.00000"}, "Bedford is at 0, 0"),
        ({"B4": -0.4667, "C4": 52.136}, "longitude of Bedford look swapped"),
        ({"B4": 104.8, "C4": 15.2}, "longitude of Bedford look swapped"),
        ({"B4": 521.36}, '"521.36" is no latitude. Give that of Bedford'),
        ({"C4": "west"}, '"west" is no longitude. Give that of Bedford'),
        ({"B4": None, "C4": "nan"}, "Bedford has no coordinates"),
        ({"C4": None}, "Bedford has no longitude"),
    ],
)
def test_a_misplaced_stop_is_named_and_no_other(cells, said):
    (problem,) = refusal({"Sheet1": changed(LIST, **cells)}).problems
    assert said in str(problem)
    assert problem.cell.row == 3


def test_a_stop_that_is_left_out_needs_no_place():
    trip = read({"Sheet1": changed(LIST, B4=0, C4=0)}, leave_out="Bedford").trip
    assert np.isinf(trip.distance_km[2]).sum() == 4


def test_a_far_stray_is_named():
    inputs = read({"Sheet1": changed(LIST, B4=42.49, C4=-71.276)})
    (far,) = (check for check in inputs.checks if check.code == "far-stop")
    assert far.caveat.startswith("Bedford is 5,")


def test_swapped_headers_are_put_right_only_where_that_is_certain():
    thai = read({"Sheet1": [["Lat", "Lon"], [104.85, 15.23], [104.1, 15.1]]})
    assert places(thai) == [(15.23, 104.85), (15.1, 104.1)]
    polar = read({"Sheet1": [["Lat", "Lon"], [77.59, 12.97], [77.1, 12.5]]})
    assert places(polar) == [(77.59, 12.97), (77.1, 12.5)]
    assert all("coordinates-swapped" in warnings_of(inputs) for inputs in (thai, polar))


def test_of_two_pairs_the_customers_is_used():
    headers = ["Name", "store_lat", "store_lon", "drop_lat", "drop_lon"]
    inputs = read(listed(headers, lambda n, a, o: [n, 50.1, 1.1, a, o]))
    assert places(inputs) == [town[1:] for town in TOWNS]
    assert 'not at "store_lat"' in caveats(inputs)


def test_addresses_alone_get_the_way_on():
    said = str(refusal(listed(["Customer", "Address"], lambda n, a, o: [n, f"High St, {n}"])))
    assert "addresses but no coordinates" in said
    assert "xlpy matrix" in said


PLACED = [LIST[0], *([name, *town[1:]] for name, town in zip(NAMES, TOWNS, strict=True))]


@pytest.mark.parametrize(
    "book",
    [
        {"Sites": PLACED, "Roads": matrix(KM)},
        {"Sheet1": beside(PLACED, matrix(KM))},
        {"Sheet1": [*PLACED, [], ["Distances"], *matrix(KM)]},
    ],
)
def test_a_given_matrix_comes_before_estimates(book):
    inputs = read(book)
    assert_trip(inputs, hours=None)
    assert (inputs.trip.distances, places(inputs)[0]) == ("given", TOWNS[0][1:])


def test_a_list_of_other_stops_leaves_a_matrix_alone():
    assert_trip(read({"Sites": LIST, "Roads": matrix(KM)}), hours=None)


def test_stops_called_x_and_y_are_no_coordinates():
    assert_trip(read({"Sheet1": matrix(KM, list("VWXYZ"))}), hours=None, names="VWXYZ")


def loaded(*rows):
    """Return a list in which a number stands for that town, with a load of 100 for each."""
    body = [[*TOWNS[row], 100 * row] if isinstance(row, int) else row for row in rows]
    return {"Sheet1": [["Name", "Lat", "Lon", "Demand"], *body]}


@pytest.mark.parametrize(
    "rows",
    [
        (0, 1, ["Subtotal West", None, None, 100], 2, 3, ["Grand total", None, None, 600]),
        (0, 1, 2, ["West Total", None, None, 300], 3, ["Total kg", None, None, 600], ["NB ring"]),
        (0, 1, 2, 3, [], ["Total drops", 3], ["NB phone the office"]),
    ],
)
def test_totals_and_the_notes_under_them_are_skipped_aloud(rows):
    inputs = read(loaded(*rows))
    assert [stop.demand for stop in inputs.trip.stops] == [0, 100, 200, 300]
    skipped = [check for check in inputs.checks if check.code == "row-skipped"]
    assert len(skipped) == sum(bool(row) for row in rows if not isinstance(row, int))


@pytest.mark.parametrize("place", [2, 4])
def test_a_filling_station_without_coordinates_is_no_total(place):
    rows = [0, 1, 2, 3]
    rows.insert(place, ["Total Leeds", None, None, 100])
    error = str(refusal(loaded(*rows)))
    assert "Total Leeds has no coordinates" in error
    assert error.endswith("delete its row.")
