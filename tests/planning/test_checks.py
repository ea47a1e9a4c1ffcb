"""Each warning appears when it should, with its cell, and only then."""

import numpy as np
import pytest

import xlpy
from xlpy.model.network import Network
from xlpy.model.settings import Settings
from xlpy.model.trip import Stop, Trip
from xlpy.planning.folding import folded
from xlpy.planning.input_checks import input_checks
from xlpy.planning.planner import make_plan
from xlpy.report.template import as_in_template


def warnings(km_there, hours_there, km_back=None, countries=("X", "Y", "Y"), **settings):
    """Solve a ring of three stops, on which A to B is the leg under test."""
    km = np.array([[0, km_there, 900], [km_back or km_there, 0, 70], [900, 70, 0]], dtype=float)
    hours = km / 70
    hours[0, 1] = hours_there
    hours[2, 1] = 1.2
    stops = tuple(map(Stop, "ABC", countries))
    trip = as_in_template(Trip(stops, km, hours))
    checks = make_plan(trip, Settings(method="paper", **settings)).checks
    return {(check.code, str(check.cell)): check.message for check in checks if check.is_warning}


def test_a_sound_trip_has_none():
    assert warnings(70, 1) == {}


def test_a_missing_distance_or_time_is_no_road():
    assert list(warnings(np.inf, 1, km_back=70)) == [("no-road", "Distance!C2")]
    assert list(warnings(70, np.inf)) == [("no-road", "Time!C2")]


@pytest.mark.parametrize(("km", "hours"), [(70, 0.1), (70, 0), (70, 60), (0, 2)])
def test_implausible_speed(km, hours):
    assert ("implausible-speed", "Time!C2") in warnings(km, hours)


def test_a_short_hop_with_a_rounded_time_is_plausible():
    assert ("implausible-speed", "Time!C2") not in warnings(0.2, 0)


def test_a_distance_far_from_its_reverse():
    assert "way back is 7 km" in warnings(70, 1, km_back=7)["far-from-reverse", "Distance!C2"]
    assert warnings(70, 1, km_back=60) == {}


def test_a_leg_near_the_stage_change_says_what_is_at_stake():
    fast = warnings(100, 1.99)["near-stage-change", "Time!C2"]
    assert "A minute more would put it in stage 1: 86.1 L instead of 18.3 L" in fast
    slow = warnings(100, 2.03)["near-stage-change", "Time!C2"]
    assert "2 minutes less would put it in stage 2: 18.4 L instead of 86.4 L" in slow
    assert warnings(100, 2.05) == warnings(100, 1.99, fuel_model="emep") == {}


def test_a_speed_outside_the_model():
    assert "rate at 90 km/h" in warnings(100, 1)["outside-fuel-model", "Time!C2"]
    assert "rate at 85" in warnings(88, 1, fuel_model="emep")["outside-fuel-model", "Time!C2"]


def test_a_weight_outside_the_regression():
    (message,) = warnings(70, 1, fuel_model="regression", weight=35.0).values()
    assert "Weight is 35, outside the 11.7 to 28" in message


def test_countries_that_do_not_match():
    found = warnings(70, 1, countries=("X", None, "Y"), speed_caps=(("Laos", 80.0),))
    assert list(found) == [("unknown-country", "None"), ("no-country", "Stops!B3")]


def test_a_flood_of_warnings_is_counted_not_listed():
    trip = Trip(tuple(Stop(str(n)) for n in range(20)), np.full((20, 20), np.inf))
    checks = folded(input_checks(Network.of(trip, Settings())))
    (message,) = [check.message for check in checks if check.code == "no-road"]
    assert "There are 380 like this" in message


@pytest.mark.parametrize(
    ("given", "start"),
    [
        ({"service_h": [0, 0.25]}, "0:00"),
        ({"closes_h": [18, 9]}, "0:00"),
        ({"opens_h": [None, 3]}, "2:00"),
        ({"opens_h": [None, 8]}, None),
        ({"opens_h": [2, 3]}, None),
        ({"closes_h": [18, 9], "start_time": "0:00"}, None),
        ({}, None),
    ],
)
def test_a_start_in_the_night_that_nobody_chose_is_said(given, start):
    plan = xlpy.solve([[0, 50], [50, 0]], [[0, 1], [1, 0]], solver="highs", **given)
    said = [check.caveat for check in plan.checks if check.code == "start-assumed"]
    assert said == [f"No Start time is set, so the day starts at {start}."] * bool(start)


def test_a_proof_on_slow_paths_is_said_to_hold_for_those_alone():
    """The short way to C is by B and takes 4 h. The direct road is longer, and takes 1 h."""
    km = [[0, 10, 90], [10, 0, 10], [90, 10, 0]]
    hours = [[0, 2, 1], [2, 0, 2], [1, 2, 0]]
    given = {"start_time": "8:00", "objective": "time", "solver": "highs"}
    caveat = "What is proven holds only for legs on the paths of least distance."
    assert xlpy.solve(km, hours, closes_h=[None, None, 10], **given).tours["TTSPD"].time_h == 5
    with pytest.raises(xlpy.NoTourError, match=caveat):
        xlpy.solve(km, hours, closes_h=[None, None, 10], pass_through=True, **given)
    for closes, said in (([None, None, 18], [caveat]), (None, [])):
        plan = xlpy.solve(km, hours, closes_h=closes, pass_through=True, **given)
        assert [check.caveat for check in plan.checks if check.code == "slow-paths"] == said
