"""Matrices as programs write them, and lists that put two stops or two ways in one place."""

from itertools import combinations, permutations

import numpy as np
import pytest

from tests.reading.books import (
    BOTH_WAYS,
    KM,
    MINUTES,
    NAMES,
    assert_trip,
    changed,
    matrix,
    read,
    refusal,
    warnings_of,
)
from xlpy.files.loading import load_book


def csv_book(folder, rows):
    path = folder / "distances_km.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return load_book(path)


def routes(joint, names=NAMES):
    return [
        [f"{names[a]}{joint}{names[b]}", KM[a, b].item(), MINUTES[a, b].item()]
        for a, b in permutations(range(5), 2)
    ]


def both_ways(header, *tables):
    rows = [
        [NAMES[a], NAMES[b], *(table[leg].item() for table in tables for leg in ((a, b), (b, a)))]
        for a, b in combinations(range(5), 2)
    ]
    return [["From", "To", *header.split(",")], *rows]


@pytest.mark.parametrize("corner", [[""], []])
@pytest.mark.parametrize(
    ("names", "header"),
    [
        (NAMES, "Ubon Pakse Siem.Reap Kampot Det.Udom"),
        (["101", "205", "307", "410", "520"], "X101 X205 X307 X410 X520"),
    ],
)
def test_a_header_that_r_has_changed(tmp_path, corner, names, header):
    rows = [[*corner, *header.split()], *matrix(names=names)[1:]]
    assert_trip(read(csv_book(tmp_path, rows)), hours=None, names=names)


def test_a_repeated_name_that_pandas_has_numbered(tmp_path):
    rows = [["", *NAMES[:4], "Ubon.1"], *matrix(names=[*NAMES[:4], "Ubon"])[1:]]
    assert_trip(read(csv_book(tmp_path, rows)), hours=None, names=[*NAMES[:4], "Ubon (2)"])


def test_default_headers_go_by_position():
    inputs = read({"km": [[None, "V1", "V2", "V3", "V4", "V5"], *matrix()[1:]]})
    assert_trip(inputs, hours=None)
    assert warnings_of(inputs) == ["by-position"]


def test_the_number_of_stops_above_the_figures(tmp_path):
    assert_trip(read(csv_book(tmp_path, [[5], *KM.tolist()])), hours=None, names="12345")


@pytest.mark.parametrize(("half", "empty_row"), [(np.tril, 1), (np.triu, 5)])
def test_a_triangle_without_its_empty_row(half, empty_row):
    rows = matrix(half(BOTH_WAYS), show=lambda figure: figure or None)
    del rows[empty_row]
    inputs = read({"km": rows})
    assert_trip(inputs, BOTH_WAYS, None)
    assert any(NAMES[empty_row - 1] in (check.caveat or "") for check in inputs.checks)


def test_a_full_matrix_without_a_row_is_refused():
    assert "no row" in str(refusal({"km": matrix()[:-1]}))


@pytest.mark.parametrize("joint", [" - ", "-", " – ", " -> ", "→", " to "])
def test_both_stops_in_one_column(joint):
    assert_trip(read({"Legs": [["Route", "km", "Time (min)"], *routes(joint)]}))


def test_joined_stops_with_hyphens_and_no_header():
    names = ["Saint-Denis", "Aix-en-Provence", *NAMES[2:]]
    rows = [row[:2] for row in routes(" - ", names)]
    assert_trip(read({"km": rows}), hours=None, names=names)


@pytest.mark.parametrize("text", ["Ubon - Siem - Reap", "Ubon Siem Reap"])
def test_a_cell_that_is_not_two_stops_is_named(text):
    rows = changed([["Route", "km", "Time (min)"], *routes(" - ")], A3=text)
    assert [fault.cell.row for fault in refusal({"Legs": rows}).problems] == [2]


@pytest.mark.parametrize(
    "header",
    [
        "km there,km back,minutes there,minutes back",
        "Distance (km),Return distance,Time (min),Return time (min)",
        "km ida,km vuelta,minutos ida,minutos vuelta",
    ],
)
def test_the_way_back_in_a_column_of_its_own(header):
    inputs = read({"Legs": both_ways(header, KM, MINUTES)})
    assert_trip(inputs)
    assert warnings_of(inputs) == []
    assert inputs.trip.distance_source.cell(1, 0)[1:] == (1, 3)


def test_a_blank_way_back_is_no_road_with_a_warning():
    rows = changed(both_ways("km there,km back", KM), D2=None)
    inputs = read({"Legs": rows})
    assert inputs.trip.distance_km[1, 0] == np.inf
    assert "direction" in warnings_of(inputs)
    assert read({"Legs": rows}, mirror="yes").trip.distance_km[1, 0] == KM[0, 1]


def test_a_way_back_that_another_row_contradicts():
    rows = [*both_ways("km there,km back", KM), ["Pakse", "Ubon", 150, 139]]
    assert "listed again" in str(refusal({"Legs": rows}))


def test_round_trips_are_not_ways_back():
    rows = both_ways("km,Return km", np.triu(KM) + 2 * np.triu(KM).T)
    assert "Distance range" in str(refusal({"Legs": rows}))
