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
