"""What a tour's sheet and the driver's page say of a day with windows and loads."""

import re

import openpyxl
import pytest

from tests.support import run_xlpy

DAY = """Name,Lat,Lon,Opens,Closes,Demand (kg)
Depot,53.80,-1.55,6:00,18:00,
Bree,53.79,-1.76,7:00,8:00,400
Dale,53.68,-1.50,13:00,14:00,650
"""


@pytest.fixture(params=[1, 2], ids=["one truck", "fleet"])
def solved(request, tmp_path):
    (tmp_path / "day.csv").write_text(DAY)
    settings = ("--set", "Capacity=2000", "--set", f"Truck count={request.param}")
    run = run_xlpy("solve", tmp_path / "day.csv", *settings, "--export", tmp_path / "day.html")
    assert run.status == 0
    return tmp_path / "day-solved.xlsx"


def under(sheet, header):
    """Return the cell of the first leg under a header."""
    return next(c for row in sheet.iter_rows() for c in row if c.value == header).offset(1, 0)


def test_the_sheet_has_openings_and_units(solved):
    sheet = openpyxl.load_workbook(solved)["TTSPD"]
    opens = under(sheet, "Opens")
    assert [str(cell.value) for cell in (opens, opens.offset(1, 0))] == ["07:00:00", "13:00:00"]
    assert [under(sheet, f"{name} (kg)").value for name in ("On board", "Deliver")] == [1050, 400]
    wait = under(sheet, "Wait (h:mm)").column_letter
    assert sheet.column_dimensions[wait].width > len("Wait (h:mm)") + 2
    assert run_xlpy("validate", solved).status == 0


@pytest.mark.parametrize("header", ["Opens", "On board (kg)"])
def test_validate_checks_those_columns(solved, header):
    book = openpyxl.load_workbook(solved, data_only=True)
    cell = under(book["TTSPD"], header)
    cell.value = 0.5
    book.save(solved)
    problems = run_xlpy("validate", solved, "--json").json["problems"]
    assert [problem["cell"] for problem in problems] == [f"TTSPD!{cell.coordinate}"]


def test_the_page_speaks_to_the_driver(solved):
    text = re.sub("<.*?>", "", solved.with_name("day.html").read_text(encoding="utf-8"))
    for said in ("Deliver 650 kg", "1,050 of 2,000 kg on board", "Opens 13:00", "are estimates"):
        assert said in text
    assert "--map" not in text
