"""Lists of stops as other systems export them: coordinates in parts, and a depot set apart."""

import numpy as np
import pytest

from tests.reading.books import matrix, read, refusal, warnings_of
from tests.reading.stop_lists.test_stop_lists import LIST, TOWNS, caveats, listed, minutes, places

YARD = [52.2405, -0.9027]


def parts(number, sides):
    whole, seconds = divmod(abs(number) * 3600, 3600)
    return [whole, seconds // 60, seconds % 60, sides[number < 0]]


def dotted(number):
    return f"{round(number * 1e6):,}".replace(",", ".")


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("Name,Lat,N/S,Long,E/W", lambda n, a, o: [n, a, "N", -o, "W"]),
        ("Name,Lat,Socio,Lon", lambda n, a, o: [n, a, "S", o]),
        ("Name,Latitude (°N),Longitude (°W)", lambda n, a, o: [n, a, -o]),
        ("Name,lat_s,lon_s", lambda n, a, o: [n, a, o]),
        ("Name,Lat,Lon,Min", lambda n, a, o: [n, a, o, 5.0]),
        (
            "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City",
            lambda n, a, o: [*parts(a, "NS"), *parts(o, "EW"), n],
        ),
        ("Nombre,Latitud,Longitud", lambda n, a, o: [n, minutes(a, "NS"), minutes(o, "EO")]),
        ("Name,Länge,Breite", lambda n, a, o: [n, o, a]),
        ("Name,Länge,Breite,Lat,Lon", lambda n, a, o: [n, 120.0, 80.0, a, o]),
        ("Name,Lat,Lon", lambda n, a, o: [n, dotted(a), dotted(o)]),
        ("Name,Link", lambda n, a, o: [n, f"https://maps.google.com/?q={a},{o}"]),
        ("Name,Link", lambda n, a, o: [n, f"google.com/maps/place/x/@50.1,1.1,9z/!3d{a}!4d{o}"]),
        ("Name,geo", lambda n, a, o: [n, f'{{"lng": {o}, "lat": {a}}}']),
    ],
)
def test_coordinates_in_parts_and_in_links(headers, row):
    inputs = read(listed(headers.split(","), row))
    assert inputs.trip.names == [name for name, *_ in TOWNS]
    np.testing.assert_allclose(places(inputs), [town[1:] for town in TOWNS], atol=1e-5)


def test_o_is_east_in_german_and_refused_where_the_language_is_unknown():
    def row(name, north, east):
        return [name, f"{north} N", f"{-east} O"]

    assert places(read(listed(["Name", "Breite", "Länge"], row)))[0] == (51.752, 1.2577)
    assert "Write E or W" in str(refusal(listed(["Name", "Lat", "Lon"], row)))


@pytest.mark.parametrize(
    ("sheets", "name"),
    [
        ({"Orders": [["Depot:", "Yard", *YARD], [], *LIST]}, "Yard"),
        ({"Orders": [["Depot: 52.2405, -0.9027"], *LIST]}, "Depot"),
        ({"Orders": LIST, "Depot": [["Name", "Lon", "Lat"], ["Yard", *YARD[::-1]]]}, "Yard"),
        ({"Stops": LIST, "Depot": [LIST[0], ["Luton", *YARD]]}, "Luton (depot)"),
        (
            listed(["From lat", "From lon", "Name", "To lat", "To lon"], lambda *t: [*YARD, *t]),
            "Depot",
        ),
    ],
)
def test_a_depot_apart_from_the_list_is_added(sheets, name):
    inputs = read(sheets)
    assert inputs.trip.names == [*(town[0] for town in TOWNS), name]
    assert (inputs.settings.start, places(inputs)[-1]) == (name, tuple(YARD))
    assert f"{name} was added" in caveats(inputs)
    assert "stops-not-read" not in warnings_of(inputs)


def test_no_depot_is_added_to_a_given_matrix_or_from_several():
    names, depots = [town[0] for town in TOWNS], [LIST[0], ["Yard", *YARD]]
    assert read({"Stops": LIST, "Depot": depots, "km": matrix(names=names)}).trip.names == names
    assert read({"Orders": LIST, "Depot": [*depots, ["Dock", 52.111, -1.111]]}).trip.names == names


@pytest.mark.parametrize(("marked", "start"), [({"Rugby"}, "Rugby"), ({"Rugby", "Luton"}, None)])
def test_one_hub_is_the_depot(marked, start):
    sheets = listed([*LIST[0], "Type"], lambda *t: [*t, "Hub" if t[0] in marked else "Shop"])
    assert read(sheets).settings.start == start


def test_a_cancelled_order_is_named():
    sheets = listed([*LIST[0], "Status"], lambda *t: [*t, "Cancelled" * (t[0] == "Luton")])
    assert 'include Luton, marked "Cancelled"' in caveats(read(sheets))


def test_a_failed_lookup_can_be_left_out():
    sheets = {"Orders": [*LIST, ["Nowhere", "#N/A", "#N/A"]]}
    assert "Nowhere has no coordinates" in str(refusal(sheets))
    assert places(read(sheets, leave_out="Nowhere"))[-1] == (None, None)
