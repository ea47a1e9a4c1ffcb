"""What the error of an impossible trip says, and what a plan says of the stops it leaves out."""

import numpy as np
import pytest

import xlpy
from tests.support import run_xlpy
from xlpy.files.loading import load_book
from xlpy.tasks.solve import check_book, solve_book

SLIP = """Name,Lat,Lon,Opens,Closes,Service,Priority
Depot,53.80,-1.55,6:00,18:00,,
Bree,53.79,-1.76,8:00,12:00,0:15,1
Dale,53.68,-1.50,8:00,12:00,15:00,2
"""
READ_AS = "'day.csv'!F4: Service at Dale was read as 15 h 00 min."


@pytest.fixture
def slip(tmp_path):
    (tmp_path / "day.csv").write_text(SLIP)
    return tmp_path / "day.csv"


def test_the_commands_cite_a_doubtful_reading(slip):
    run = run_xlpy("solve", slip)
    assert (run.status, READ_AS in run.err, "Priority" in run.err) == (3, True, False)
    batch = run_xlpy("batch", slip, "--out", slip.parent / "out", "--json")
    assert READ_AS in batch.json["files"][0]["error"]


@pytest.mark.parametrize("button", [solve_book, check_book])
def test_the_buttons_cite_it(slip, button):
    with pytest.raises(xlpy.NoTourError, match=READ_AS):
        button(load_book(slip, ()))


def test_python_cites_a_doubtful_time():
    km, hours = np.array([[0, 30], [30, 0]]), np.array([[0, 30], [0.5, 0]])
    with pytest.raises(xlpy.NoTourError, match="30 km in 30 h") as raised:
        xlpy.solve(km, hours, closes_h=[None, 12])
    assert raised.value.warnings[0].code == "implausible-speed"


def reasons(demand, **settings):
    """Return why stops are left out, where each is an hour from every other."""
    hours = 1 - np.eye(len(demand))
    settings |= {"demand": demand, "if_impossible": "leave out", "solver": "highs"}
    tour = xlpy.solve(50 * hours, hours, **settings).tours["TTSPD"]
    return [reason for _, reason in tour.left_unserved]


def test_a_load_that_fits_no_truck_isnt_held_against_the_others():
    too_large, other = reasons([0, 26, 6, 6, 6], capacity=10, truck_count=2)
    assert "fits no truck" in too_large
    assert other == "It doesn't fit in with all the stops that are served, given the loads."


@pytest.mark.parametrize(
    ("demand", "ending"),
    [
        (1, "given a shift of 3 h 00 min."),
        (
            4,
            "given the loads and a shift of 3 h 00 min. The demands that could be served come "
            "to 12, and the truck holds 10.",
        ),
    ],
)
def test_the_limits_that_bind_are_named(demand, ending):
    _, other = reasons([0, 26, *[demand] * 3], capacity=10, longest_shift=3)
    assert other.endswith(ending)


def why(hours_apart, **given):
    hours = hours_apart * (1 - np.eye(len(given["opens_h"])))
    with pytest.raises(xlpy.NoTourError) as raised:
        xlpy.solve(50 * hours, hours, stops=[*"DABC"], solver="highs", **given)
    return str(raised.value)


def test_every_clash_is_named_before_more_days_are_offered():
    text = why(1, opens_h=[6, 7, 7, 19], closes_h=[17, 7.5, 7.5, 20])
    given = "be served in time, given the hours of D (6:00 to 17:00). At best the truck is"
    assert text.startswith(
        f"C (19:00 to 20:00) can't {given} 3 h 00 min late. "
        f"A (7:00 to 7:30) and B (7:00 to 7:30) can't both {given} 30 min late."
    )
    assert text.endswith("a later day, a tour exists with Days set to 2.")


def test_the_minutes_come_before_a_list_of_stops():
    text = why(0.5, opens_h=[6, 7, 7, 7], closes_h=[17, 7.9, 7.9, 7.9])
    assert text.startswith("3 stops can't all be served in time, and at best the truck is 6 min")
