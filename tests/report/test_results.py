"""The result sheets, read back with openpyxl and recalculated by LibreOffice."""

from contextlib import closing

import openpyxl
import pytest

import xlpy
from tests.support import libreoffice_convert, random_matrices, run_xlpy, trip_workbook
from xlpy.model import paper

NAMES = ["Depot", "=1+1", "007", "+66 2", 'Tom\'s "A"']
KM, HOURS = random_matrices(3, 5)


def values(path, sheet):
    with closing(openpyxl.load_workbook(path, data_only=True, read_only=True)) as book:
        return list(book[sheet].values)


def row_of(rows, label):
    return next(row for row in rows if row[0] == label)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.xlsx"
    assert run_xlpy("demo", "--method", "paper", "-o", path).status == 0
    return path


@pytest.fixture
def book(tmp_path):
    return trip_workbook(tmp_path / "trip.xlsx", NAMES, KM, HOURS)


def test_comparison_opens_with_the_answer_and_holds_table_11(demo):
    workbook = openpyxl.load_workbook(demo)
    rows = list(workbook.active.values)
    assert workbook.active.title == "Comparison"
    assert len(workbook.active._charts) == 4
    assert all(part in rows[0][0] for part in ("733.8 L", "38.5 % less", "models disagree"))
    # Under emep the published tours burn 716.80 L and 1012.74 L.
    assert all(part in rows[1][0] for part in ("saves 459.7 L", "adds 1,298.1 km", "41.3 % more"))
    assert "optimal" not in str(rows)
    assert [round(v, 1) for v in row_of(rows, "Fuel (L)")[1:5]] == [1193.5, 733.8, -459.7, -38.5]


def test_comparison_shows_the_saving_against_the_next_path_rule(tmp_path):
    run_xlpy("demo", "-o", tmp_path / "a.xlsx")
    rows = values(tmp_path / "a.xlsx", "Comparison")
    assert row_of(rows, "TTSPD: distance (km)")[1:4] == pytest.approx((2548.4, 2850.6, 302.2))
    assert row_of(rows, "ETSPDT: fuel (L)")[5] == "Proven optimal"


def test_a_tour_sheet_is_table_6_with_totals(demo):
    rows = values(demo, "TTSPD")
    for row, printed in zip(rows[4:-1], paper.table("table6-ttspd")[1:], strict=True):
        assert row[3] == float(printed[3])
        assert [rate and f"{rate:.2f}" for rate in row[6:8]] == [p or None for p in printed[6:8]]
    total = row_of(rows, "Total")
    assert (total[3], total[4], total[8]) == pytest.approx((2850.6, 52.66, 1193.501), abs=1e-3)
    assert rows[4][rows[3].index("Border")] == "Thailand → Lao PDR"


@pytest.mark.parametrize(
    ("sheet", "table"), [("Rate", "table8-rate-h-per-100km"), ("Fuel", "table9-fuel-l")]
)
def test_the_matrices_are_tables_8_and_9(demo, sheet, table):
    rows = values(demo, sheet)[4:]
    for row, printed in zip(rows, paper.table(table), strict=True):
        assert [v or 0 for v in row[1:24]] == pytest.approx(list(map(float, printed)), abs=0.0101)
    assert rows[6][-2:] == ("Ban None Champa", "Pakse")


def test_libreoffice_recalculates_every_formula_to_its_stored_value(book, tmp_path):
    solved = xlpy.solve_workbook(book, fuel_price=1.5, trade_off=True).output
    ours = openpyxl.load_workbook(solved, data_only=True)
    theirs = openpyxl.load_workbook(
        libreoffice_convert(solved, "xlsx", tmp_path / "lo"), data_only=True
    )
    assert theirs.sheetnames == ours.sheetnames
    for sheet in ours:
        for cell in (cell for row in sheet.rows for cell in row if cell.value not in (None, "")):
            found = theirs[sheet.title][cell.coordinate].value
            assert found == pytest.approx(cell.value), f"{sheet.title}!{cell.coordinate}"


def test_names_stay_text(book):
    sheet = openpyxl.load_workbook(xlpy.solve_workbook(book).output)["TTSPD"]
    assert {(cell.value, cell.data_type) for cell in sheet["B"][4:9]} == {(n, "s") for n in NAMES}


def test_a_sheet_of_the_planners_keeps_its_name_through_two_solves(tmp_path):
    book = trip_workbook(tmp_path / "a.xlsx", NAMES, KM, HOURS, fuel=[["receipts"]])
    for _ in range(2):
        xlpy.solve_workbook(book, book)
    names = openpyxl.load_workbook(book).sheetnames
    assert [name for name in names if "uel" in name] == ["fuel", "Fuel (xlpy)"]
    assert values(book, "fuel") == [("receipts",)]


def test_a_renamed_result_sheet_is_kept(book):
    xlpy.solve_workbook(book, book)
    workbook = openpyxl.load_workbook(book)
    workbook["TTSPD"].title = "Monday"
    workbook["Monday"]["Z1"] = "my note"
    workbook.save(book)
    xlpy.solve_workbook(book, book)
    assert values(book, "Monday")[0][-1] == "my note"
    assert row_of(values(book, "TTSPD"), "Total")[3] > 0


def test_results_that_a_new_solve_does_not_make_are_emptied(book):
    listed = xlpy.solve_workbook(book, book, trade_off=True).to_dict()["trade_off"]["tours"]
    rows = values(book, "Trade-off")
    assert "is complete" in rows[1][0]
    assert row_of(rows, len(listed))[2] == pytest.approx(listed[-1]["fuel_l"])
    header = int(openpyxl.load_workbook(book)["Trade-off"].print_title_rows.rpartition("$")[2])
    assert rows[header - 1][0] == "Tour"
    assert rows[-1][-1] == len(listed)
    xlpy.solve_workbook(book, book)
    assert values(book, "Trade-off")[0] == ("Not part of the latest solve",)


def test_only_staged_models_have_stage_columns(book):
    headers = values(xlpy.solve_workbook(book, fuel_model="emep").output, "ETSPDT")[3]
    assert [header for header in headers if "L/km" in header] == ["Fuel rate (L/km)"]


def test_the_answer_does_not_claim_disagreement_where_there_is_none(tmp_path):
    km = [[0, 100, 100], [101, 0, 100], [100, 100, 0]]
    hours = [[0, 8, 1.5], [1.5, 0, 8], [8, 1.5, 0]]
    plan = xlpy.solve_workbook(trip_workbook(tmp_path / "a.xlsx", "ABC", km, hours))
    rows = values(plan.output, "Comparison")
    assert rows[0][0].endswith("less than the shortest tour (TTSPD).")
    assert rows[1][0].endswith("L and 19.50 h, and adds 1.0 km.")


def test_a_tour_that_burns_more_is_not_said_to_save(tmp_path):
    """The quickest way round is 300 km longer, and all legs of both are in stage 2."""
    km = [[0, 100, 200], [200, 0, 100], [100, 200, 0]]
    hours = [[0, 1.9, 1.8], [1.8, 0, 1.9], [1.9, 1.8, 0]]
    book = trip_workbook(tmp_path / "a.xlsx", "ABC", km, hours)
    plan = xlpy.solve_workbook(book, objective="time", fuel_model="table", fuel_table="50: 30")
    rows = values(plan.output, "Comparison")
    assert rows[1][0].startswith("It saves 0.30 h, and adds 90.0 L and 300.0 km.")
    assert any("burns between 90.0 L and 90.0 L more" in str(row[0]) for row in rows)


def test_comparison_keeps_each_figure_in_its_cell(book):
    def places(**settings):
        rows = values(xlpy.solve_workbook(book, **settings).output, "Comparison")
        labels = [str(row[0]) for row in rows]
        starts = ("Fuel (L)", "TTSPD: distance", "emep", "The order")
        return [next(n for n, label in enumerate(labels) if label.startswith(s)) for s in starts]

    assert places() == places(fuel_price=2, fuel_table="20: 40; 80: 25", end="any")


def test_without_times_comparison_says_what_is_missing(tmp_path):
    plan = xlpy.solve_workbook(trip_workbook(tmp_path / "a.xlsx", NAMES, KM))
    assert row_of(values(plan.output, "Comparison"), "Fuel (L)")[1:] == (
        *[None] * 4,
        "needs travel times",
    )


def test_a_rare_warning_comes_before_a_long_list(tmp_path):
    km = KM.copy()
    km[0, 1] = km[1, 2] = km[2, 3] = float("inf")
    book = trip_workbook(tmp_path / "a.xlsx", NAMES, km, HOURS)
    run = run_xlpy("solve", book, "--objective", "ratio")
    messages = [str(row[2]) for row in values(tmp_path / "a-solved.xlsx", "Checks")]
    rare, common = (
        next(n for n, message in enumerate(messages) if words in message)
        for words in ("Objective ratio", "no road")
    )
    assert rare < common
    assert "Objective ratio" in run.out
    assert "so no tour drives it. (2 more like this.)" in run.out


@pytest.mark.parametrize("km", [[[0, 5], [7, 0]], [[0, 0], [0, 0]]])
@pytest.mark.parametrize("objective", ["fuel", "ratio"])
def test_the_smallest_trips_are_laid_out(tmp_path, km, objective):
    hours = [[value / 60 for value in row] for row in km]
    book = trip_workbook(tmp_path / "a.xlsx", "AB", km, hours)
    plan = xlpy.solve_workbook(book, objective=objective, trade_off=True)
    assert f"{km[0][1] + km[1][0]}.0 km" in values(plan.output, "Comparison")[0][0]
