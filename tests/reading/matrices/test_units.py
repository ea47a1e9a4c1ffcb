"""Units that nothing states are worked out where one reading alone fits, and else warned of."""

import numpy as np
import pytest

import xlpy
from tests.reading.books import (
    HOURS,
    KM,
    MINUTES,
    NAMES,
    assert_trip,
    book_of,
    changed,
    matrix,
    read,
    warnings_of,
)
from xlpy.files.loading import load_book
from xlpy.model.geography import great_circle_km

MILE = 1.609344


def caveats(inputs):
    return " ".join(check.caveat for check in inputs.checks if check.caveat)


@pytest.mark.parametrize("per_km", [1, 1000])
@pytest.mark.parametrize("per_hour", [1, 60, 3600, 1 / 24])
def test_the_speeds_tell_the_units(per_km, per_hour):
    inputs = read({"Distance": matrix(KM * per_km), "Time": matrix(HOURS * per_hour)})
    assert_trip(inputs)
    # No speed tells km from miles.
    assert ("set Distance unit" in caveats(inputs)) == (per_km == 1)


def test_metres_and_seconds_in_a_town_are_not_days_on_the_road():
    inputs = read({"Distance": matrix(KM * 2), "Time": matrix(MINUTES / 5)})
    assert_trip(inputs, KM / 500, MINUTES / 5 / 3600)


def test_a_plain_number_among_minutes():
    times = changed(matrix(MINUTES, show="{} min".format), F2=45)
    assert_trip(read({"km": matrix(), "Time": times}))


@pytest.mark.parametrize(
    ("sheet", "figures", "km"),
    [("Sheet1", KM, KM), ("Distance", KM * 1000, KM), ("Mileage", KM, KM * MILE)],
)
def test_distances_alone_with_no_unit_name_the_setting_first(sheet, figures, km):
    inputs = read({sheet: matrix(figures)})
    assert_trip(inputs, km, None)
    assert "set Distance unit" in caveats(inputs)
    assert warnings_of(read({sheet: matrix(figures)}, distance_unit="km")) == []


def test_the_templates_corner_states_km_but_is_doubted_over_metres():
    corner = "Distance (km), from \\ to"
    assert warnings_of(read({"Distance": matrix(KM, corner=corner)})) == []
    assert "look like metres" in caveats(read({"Distance": matrix(KM * 1000, corner=corner)}))


def test_flights_round_the_world_stay_km():
    points = np.random.default_rng(0).uniform((-60, -180), (60, 180), (8, 2))
    km = great_circle_km(points[:, None], points).round()
    assert_trip(read({"Distance": matrix(km, "ABCDEFGH")}), km, None, "ABCDEFGH")


@pytest.mark.parametrize("size", [1, MILE, 0.001])
def test_coordinates_tell_km_from_miles_and_metres(size):
    points = np.random.default_rng(1).uniform((15, 104), (16, 105), (5, 2))
    km = 1.3 * great_circle_km(points[:, None], points)
    stops = [
        ["Name", "Lat", "Lon"],
        *([n, *p] for n, p in zip(NAMES, points.tolist(), strict=True)),
    ]
    inputs = read({"Stops": stops, "Distance": matrix(km / size)})
    assert_trip(inputs, km, None)
    assert warnings_of(inputs) == ([] if size == 1 else ["unit-inferred"])


@pytest.mark.parametrize(
    ("book", "is_assumed"),
    [
        (book_of({"Driving minutes": matrix(MINUTES / 9)}), False),
        (book_of({"Distance matrix (minutes)": matrix(MINUTES / 9)}), False),
        (book_of({"Time": matrix(MINUTES / 9)}), True),
        (book_of({"Sheet1": matrix(MINUTES / 9)}, file_name="travel times.xlsx"), True),
    ],
)
def test_times_alone_are_never_km(book, is_assumed):
    inputs = read(book)
    assert not inputs.trip.has_distances
    np.testing.assert_allclose(inputs.trip.time_h, HOURS / 9)
    assert ("set Time unit" in caveats(inputs)) == is_assumed


def test_times_can_be_left_out():
    assert_trip(read({"Distance": matrix(), "Time": matrix(HOURS)}, time_range="None"), hours=None)


def test_a_workbook_made_from_a_file_with_no_unit_keeps_the_doubt(tmp_path):
    np.savetxt(tmp_path / "a.csv", KM, fmt="%g", delimiter=",")
    output = xlpy.solve_workbook(tmp_path / "a.csv", tmp_path / "b.xlsx").output
    inputs = read(load_book(output))
    assert_trip(inputs, KM, None, "12345")
    assert "Distance unit" in caveats(inputs)
