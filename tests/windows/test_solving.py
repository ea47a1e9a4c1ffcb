"""Solving on Windows, with its own builds of the solvers, its file locks and its code pages."""

from itertools import pairwise, permutations

import openpyxl
import pytest

from tests.support import random_matrices, trip_workbook

NAMES = ["คลังสินค้า", "ປາກເຊ", "Kâmpôt", "Łódź", "東京", "Depot 2"]


def write_trip(path, seed=0):
    """Write a trip, and return the length of its shortest loop, found by trying every order."""
    km, hours = random_matrices(seed, len(NAMES))
    path.parent.mkdir(parents=True, exist_ok=True)
    trip_workbook(path, NAMES, km, hours)
    orders = permutations(range(1, len(NAMES)))
    return pytest.approx(min(sum(km[leg] for leg in pairwise((0, *o, 0))) for o in orders))


def test_the_demo_is_proven_by_cbc(windows, tmp_path):
    run = windows.xlpy("demo", "--json")
    assert run.status == 0, run.err
    shortest, thriftiest = run.json["tours"].values()
    assert (round(shortest["distance_km"], 1), round(thriftiest["fuel_l"], 1)) == (2548.4, 590.7)
    for tour in (shortest, thriftiest):
        assert tour["status"] == "optimal"
        assert "CBC" in tour["solver"]
    assert openpyxl.load_workbook(tmp_path / "xlpy-demo.xlsx").active.title == "Comparison"


def test_each_solver_works_from_python_with_a_non_ascii_temporary_folder(windows, tmp_path):
    shortest = write_trip(tmp_path / "trip.xlsx")
    code = """
import json, xlpy
os.environ["TMPDIR"] = os.environ["TEMP"] = os.environ["TMP"] = home
plans = [xlpy.solve_workbook("trip.xlsx", solver=solver) for solver in ("cbc", "highs")]
tours = [plan.tours["TTSPD"] for plan in plans]
print(json.dumps([[t.solver, str(t.status), t.legs["distance_km"].sum()] for t in tours]))
"""
    run = windows.python(code)
    assert run.status == 0, run.err
    cbc, highs = run.json
    assert cbc[1:] == highs[1:] == ["optimal", shortest]
    assert "CBC" in cbc[0]
    assert "CBC" not in highs[0]


def test_paths_and_stops_outside_the_code_page(windows, tmp_path):
    trip = tmp_path / "เส้นทาง ใหม่" / "Zoë's 旅程.xlsx"
    write_trip(trip)
    run = windows.xlpy("solve", r"เส้นทาง ใหม่\Zoë's 旅程.xlsx")
    assert run.status == 0, run.err
    assert "Proven optimal" in run.out
    sheet = openpyxl.load_workbook(trip.with_stem(f"{trip.stem}-solved"))["TTSPD"]
    assert set(NAMES) <= {value for row in sheet.values for value in row}


def test_a_batch_expands_its_pattern_and_survives_a_bad_file(windows, tmp_path):
    folder = tmp_path / "งาน"
    shortest = {"งาน\\a.xlsx": write_trip(folder / "a.xlsx", 1)}
    shortest["งาน\\may\\ü.xlsx"] = write_trip(folder / "may" / "ü.xlsx", 2)
    (folder / "bad.xlsx").write_text("not a workbook")
    run = windows.xlpy("batch", r"งาน\**\*.xlsx", "--out", "ผล", "--jobs", "2", "--json")
    assert run.status == 1, run.err
    solved = [file for file in run.json["files"] if file["ok"]]
    assert {file["input"]: file["tours"]["TTSPD"]["distance_km"] for file in solved} == shortest
    assert [file["input"] for file in run.json["files"] if not file["ok"]] == ["งาน\\bad.xlsx"]
    written = {path.name for path in (tmp_path / "ผล").rglob("*.xlsx")}
    assert written == {"a-solved.xlsx", "ü-solved.xlsx", "summary.xlsx"}


def test_a_locked_workbook_is_read_but_not_replaced(windows, tmp_path):
    trip = tmp_path / "trip.xlsx"
    shortest = write_trip(trip)
    before = trip.read_bytes()
    with windows.holding(trip):
        refused = windows.xlpy("solve", "trip.xlsx", "--in-place")
        copied = windows.xlpy("solve", "trip.xlsx", "--json")
    assert refused.status == 2
    assert "trip.xlsx: The file is open in Excel" in refused.err
    assert trip.read_bytes() == before
    assert copied.json["tours"]["TTSPD"]["distance_km"] == shortest
    # A lock file that a crash left behind doesn't count on Windows.
    (tmp_path / "~$trip.xlsx").touch()
    assert windows.xlpy("solve", "trip.xlsx", "--in-place").status == 0
    assert "TTSPD" in openpyxl.load_workbook(trip).sheetnames
    assert not list(tmp_path.glob("*.tmp"))


def test_cbc_stopped_as_it_starts_leaves_nothing_that_holds_our_output_open(windows):
    run = windows.python("""
import time, pulp
from xlpy.solvers import cbc
model = pulp.LpProblem()
model += pulp.LpVariable("x", 1, 2, "Integer")
stopped = 0
for delay in [*range(15)] * 3:
    def stop():
        time.sleep(delay / 1000)
        raise KeyboardInterrupt
    try:
        cbc.solve(model, 9.0, stop)
    except KeyboardInterrupt:
        stopped += 1
print(stopped)
""")
    assert (run.status, int(run.out) > 0) == (0, True)
