"""Workbooks that xlpy solved."""

import shutil
from itertools import pairwise

import openpyxl
import pytest

from tests.audit.books import HOURS, KM, NAMES, TOUR, TOURS, codes, least, model, validate, y_of
from tests.brute_force import all_tours
from tests.report.solver.office import addresses, solver_names
from tests.support import run_xlpy, trip_workbook

SHORTEST, THRIFTIEST = (min(TOURS, key=lambda tour: TOURS[tour][m]) for m in ("distance", "fuel"))
UNUSED = min({*pairwise(TOUR)} - {*pairwise(SHORTEST), *pairwise(THRIFTIEST)})
STOPS = [["Name", "Country"], *zip(NAMES, "XXYYZZ", strict=True)]


def solve(path, *settings, hours=HOURS):
    trip_workbook(path, NAMES, KM, hours, Stops=STOPS)
    options = [word for setting in settings for word in ("--set", setting)]
    assert run_xlpy("solve", path, "--in-place", *options).status == 0
    return path


@pytest.fixture(scope="module")
def first_solve(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("solved") / "book.xlsx")


@pytest.fixture
def solved(first_solve, path):
    return shutil.copyfile(first_solve, path)


def edit(path, sheet, cell, value):
    book = openpyxl.load_workbook(path)
    book[sheet][cell] = value
    book.save(path)


def cell_of(leg):
    return f"{'BCDEFG'[leg[1]]}{leg[0] + 2}"


def sheets_at_fault(audit):
    return {problem["cell"].partition("!")[0] for problem in audit["problems"]}


@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["Method=paper"],
        ["Objective=ratio", "Fuel model=regression", "Weight=25"],
        ["Objective=time", "End=any", "Start=Dale", "Leave out=Bree"],
        ["Objective=cost", "Fuel price=2", "Cost per hour=15", "Border wait=2", "Idling=3"],
        ["Fuel model=emep", "Load=80", "End=Ford", "Speed caps=Y: 45", "Distance unit=mi"],
    ],
)
def test_a_fresh_solve_passes_under_the_settings_that_it_used(path, settings):
    audit = validate(solve(path, *settings))
    assert audit["problems"] == []
    assert [tour["name"] for tour in audit["tours"]] == ["TTSPD", "ETSPDT"]
    assert all(tour["saving"] == 0 for tour in audit["tours"]) == ("Method=paper" not in settings)


def test_a_trip_without_times_passes(path):
    audit = validate(solve(path, hours=None))
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(least("distance")))


def test_an_edit_on_the_tour_makes_its_sheets_stale(solved):
    edit(solved, "Distance", cell_of(SHORTEST[:2]), KM[SHORTEST[:2]] + 0.1)
    audit = validate(solved)
    assert (audit["valid"], audit["consistent"]) == (True, False)
    assert sheets_at_fault(audit) >= {"TTSPD", "Comparison", "Rate", "Fuel"}


def test_an_edit_off_the_tours_shows_in_the_matrices(solved):
    edit(solved, "Distance", cell_of(UNUSED), KM[UNUSED] + 1)
    assert sheets_at_fault(validate(solved)) == {"Rate", "Fuel"}


def test_an_edit_that_opens_a_better_tour_voids_the_proof(path):
    solve(path, hours=None)
    km = KM.copy()
    for leg in {*pairwise(TOUR)} - {*pairwise(SHORTEST)}:
        km[leg] = 1
        edit(path, "Distance", cell_of(leg), 1)
    audit = validate(path)
    assert "called optimal" in audit["problems"][0]["message"]
    assert audit["optimum"] == pytest.approx(least("distance", all_tours(km, HOURS)))


@pytest.mark.parametrize(
    ("sheet", "cell"),
    [("TTSPD", "D6"), ("ETSPDT", "I11"), ("Comparison", "C9"), ("Fuel", "C5"), ("Solver", "C6")],
)
def test_a_changed_result_is_found_in_its_cell(solved, sheet, cell):
    edit(solved, sheet, cell, 1.5)
    assert [problem["cell"] for problem in validate(solved)["problems"]] == [f"{sheet}!{cell}"]


@pytest.mark.parametrize(
    "setting", ["Fuel model=emep", "End=any", "Leave out=Ford", "Border wait=1"]
)
def test_results_from_other_settings_are_stale(solved, setting):
    assert "stale-result" in codes(validate(solved, "--set", setting))


def test_an_own_order_is_judged_but_a_half_typed_one_spoils_nothing(solved):
    cells = addresses(solver_names(solved)["xlpy_own_order"])
    for cell, stop in zip(cells, TOUR[1:-2], strict=False):
        edit(solved, "Solver", cell, NAMES[stop])
    audit = validate(solved)
    assert (audit["problems"], audit["notes"][0]["code"]) == ([], "missed-stop")
    edit(solved, "Solver", cells[-1], NAMES[TOUR[-2]])
    assert validate(solved)["tours"][-1]["value"] == pytest.approx(TOURS[TOUR]["distance"])


def test_the_planners_model_comes_before_our_results(path):
    model(path, y_of(TOUR), TOURS[TOUR]["distance"])
    assert run_xlpy("solve", path, "--in-place").status == 0
    audit = validate(path)
    assert (audit["problems"], len(audit["tours"])) == ([], 3)
    assert audit["value"] == pytest.approx(TOURS[TOUR]["distance"])


def test_no_optimum_is_claimed_without_a_proof(tmp_path):
    run_xlpy("demo", "-o", path := tmp_path / "demo.xlsx")
    audit = validate(path, "--time-limit", 0)
    assert (audit["problems"], audit["optimum"]) == ([], None)
    assert audit["tours"][0]["bound"] < audit["value"] == pytest.approx(2548.4)


def test_only_an_output_is_written_and_it_can_be_validated_again(path):
    before = model(path, y_of(TOUR), TOURS[TOUR]["distance"]).read_bytes()
    validate(path)
    assert list(path.parent.iterdir()) == [path]
    output = path.with_name("checked.xlsx")
    for source in (path, path, output):
        assert validate(source, "-o", output)["problems"] == []
    assert path.read_bytes() == before
    book = openpyxl.load_workbook(output)
    assert book.sheetnames == ["My plan", "Distance", "Time", "Validation"]
    shown = [value for row in book["Validation"].iter_rows(values_only=True) for value in row]
    assert "Valid and consistent." in shown
    assert pytest.approx(TOURS[TOUR]["distance"] - least("distance")) in shown
