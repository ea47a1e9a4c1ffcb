"""VRPLIB and Solomon files. The expected distances are worked out by hand."""

import csv
import math

import pytest

from tests.reading.books import read, warnings_of
from xlpy.errors import InputError
from xlpy.files.loading import load_book

# From node 1, the others are √2 = 1.41, √8 = 2.83 and 5 away.
NODES = "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2\n4 3 4\nDEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 1800\n2 30 90\n3 0 600\n4 0 600\n"
SOLOMON = """R0\r\n\r\nVEHICLE\r\nNUMBER     CAPACITY\r\n  25         200\r\n\r\nCUSTOMER\r
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\r\n \r
    0      0      0      0      0    1800      0   \r
    1      1      3     10     30      90     15   \r
    2      3      4     20      0     600     15   \r
"""


@pytest.fixture
def vrp(tmp_path):
    def load(head="", sections="", name="small", kind="CVRP", metric="EUC_2D", nodes=NODES):
        fields = f"NAME : {name}\nTYPE : {kind}\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : {metric}\n"
        path = tmp_path / "instance.vrp"
        path.write_text(f"{fields}CAPACITY :\t10\t\n{head}\n{nodes}{sections}EOF\n")
        return read(load_book(path))

    return load


def test_loads_and_rounded_distances(vrp):
    inputs = vrp(sections="DEPOT_SECTION\n 1\n -1\n")
    assert [stop.demand for stop in inputs.trip.stops] == [0, 4, 5, 6]
    assert (inputs.trip.distance_km[0].tolist(), inputs.trip.time_h) == ([0, 1, 3, 5], None)
    assert inputs.settings.capacity == 10


@pytest.mark.parametrize(
    ("name", "head", "count", "said"),
    [
        ("A-n4-k2", "", 2, "the k in its name"),
        ("X-n4-k2", "", "any", "X set"),
        ("X-n4-k2", "VEHICLES : 3", 3, "VEHICLES"),
        ("eil4", "COMMENT : (Eilon et al.)\nCOMMENT : Min no of trucks: 3", 3, "comment"),
        ("small", "", "any", "no limit"),
    ],
)
def test_the_size_of_the_fleet_and_where_it_comes_from(vrp, name, head, count, said):
    inputs = vrp(head, name=name)
    assert inputs.settings.truck_count == count
    assert any(said in check.message for check in inputs.checks)


def test_an_explicit_matrix_and_a_depot_that_is_not_first(vrp):
    sections = "EDGE_WEIGHT_SECTION\n7 8 1\n9 2 3\nDEPOT_SECTION\n3\n-1\n"
    inputs = vrp("EDGE_WEIGHT_FORMAT: LOWER_ROW", sections, metric="EXPLICIT")
    assert (inputs.trip.distance_km[0].tolist(), inputs.settings.start) == ([0, 7, 8, 9], "3")


def test_several_depots_each_get_their_trucks(vrp):
    kinds = vrp(sections="DEPOT_SECTION\n1\n4\n").settings.for_each_kind()
    assert [(k.start, k.truck_count, k.capacity) for k in kinds] == [
        ("1", "any", 10),
        ("4", "any", 10),
    ]


def test_windows_are_minutes_and_distances_are_cut_off(vrp):
    trip = vrp("SERVICE_TIME : 15", WINDOWS, kind="VRPTW").trip
    assert trip.distance_km[0].tolist() == [0, 1.4, 2.8, 5]
    assert (trip.stops[1].window.opens_h, trip.stops[1].window.closes_h) == (0.5, 1.5)
    assert [stop.service_h for stop in trip.stops] == [0, 0.25, 0.25, 0.25]


def test_a_limit_on_a_route_is_the_longest_shift(vrp):
    inputs = vrp("DISTANCE : 90\nSERVICE_TIME : 10", name="CMT6")
    assert inputs.settings.longest_shift == 1.5
    assert 60 * inputs.trip.time_h[0, 1] == pytest.approx(math.sqrt(2))


def test_backhauls_come_last_only_in_a_vrpb(vrp):
    mixed = vrp(sections="BACKHAUL_SECTION\n1 0\n2 3\n3 0\n4 1\n", kind="VRPSPD").trip
    assert [stop.pickup for stop in mixed.stops] == [0, 3, 0, 1]
    assert mixed.distance_km.max() == 5
    ordered = vrp(sections="BACKHAUL_SECTION\n4 -1\n", kind="VRPB").trip
    assert (ordered.stops[3].demand, ordered.stops[3].pickup) == (0, 6)
    assert ordered.distance_km[3].tolist() == [5, math.inf, math.inf, 0]
    assert ordered.distance_km[:, 3].tolist() == [math.inf, 4, 2, 0]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            {"sections": "RELEASE_TIME_SECTION\n1 0\n"},
            "RELEASE_TIME_SECTION, which xlpy can't keep",
        ),
        ({"head": "VEHICLES_MAX_DURATION : 5"}, "VEHICLES_MAX_DURATION, which"),
        ({"kind": "PDPTW"}, "TYPE PDPTW, which"),
        ({"head": "VEHICLES : some"}, "VEHICLES is some"),
        ({"head": "VEHICLES : 2", "sections": "DEPOT_SECTION\n1 2 -1\n"}, "several depots"),
        ({"sections": "DEPOT_SECTION\n9\n"}, "9, which is no node"),
        ({"nodes": NODES[:-4]}, "DEMAND_SECTION holds 6 numbers, but should hold 8"),
        ({"sections": WINDOWS.replace("30 90", "90 30")}, "node 2 closes before it opens"),
    ],
)
def test_what_is_not_kept_is_refused_by_name(vrp, change, said):
    with pytest.raises(InputError, match=said):
        vrp(**change)


def test_a_solomon_file(tmp_path):
    (path := tmp_path / "R0.txt").write_bytes(SOLOMON.encode())
    inputs = read(load_book(path))
    trip, stop = inputs.trip, inputs.trip.stops[1]
    # √10 is 3.162, which would round up.
    assert (trip.names, trip.distance_km[0].tolist()) == (["0", "1", "2"], [0, 3.1, 5])
    assert (stop.demand, stop.window.opens_h, stop.service_h) == (10, 0.5, 0.25)
    assert (inputs.settings.truck_count, inputs.settings.capacity) == (25, 200)
    assert any("times as minutes" in (check.caveat or "") for check in inputs.checks)
    assert warnings_of(inputs) == ["unit-assumed"]
    path.write_text(SOLOMON.replace("600", ""))
    with pytest.raises(InputError, match='"2 3 4 20 0 15" isn\'t seven numbers'):
        load_book(path)


def test_the_public_instances_have_their_published_sizes(test_data):
    with (test_data / "fleet/values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["file"].startswith("tsptw")]
    assert len(rows) > 20
    for row in rows[::3]:
        inputs = read(load_book(test_data / "fleet" / row["file"]))
        assert len(inputs.trip.stops) == int(row["stops"]) + 1
        assert inputs.settings.truck_count == (int(row["vehicles"] or 0) or "any")
