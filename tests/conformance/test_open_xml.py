"""Each kind of workbook that xlpy writes, checked by Microsoft's Open XML SDK."""

import json
import subprocess

import pytest

from tests.files.writing.samples import bare_workbook, rewrite, rich_workbook, without_rels_default
from tests.report.fleets import TRUCKS, fleet_plan
from tests.roads.loopback import Osrm, serve
from tests.support import (
    labelled,
    libreoffice_convert,
    make_workbook,
    random_matrices,
    run_xlpy,
    trip_workbook,
)
from xlpy.files.writing import write_workbook
from xlpy.report.results import result_report
from xlpy.sheets.target_book import TargetBook

NAMES = ["Depot", "007", "=1+1", "ปากเซ <&>", 'It\'s \x07 "odd"', "_x0041_"]
KM, HOURS = random_matrices(0, len(NAMES))
STOPS = [["Name", "Latitude", "Longitude"], ["A", 15, 104], ["B", 15.2, 104.1], ["C", 15.1, 104.3]]


@pytest.fixture
def errors(ooxml_validator):
    """A function that returns what the SDK finds wrong with a file."""

    def validate(path):
        done = subprocess.run([ooxml_validator, path], capture_output=True, timeout=300)
        assert done.returncode in (0, 1), done.stderr
        found = [error["description"] for error in json.loads(done.stdout)["errors"]]
        assert bool(found) == bool(done.returncode)
        return found

    return validate


@pytest.fixture(autouse=True)
def _work_in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XLPY_USER_FOLDER", str(tmp_path / "user"))


def xlpy(*arguments, status=0):
    run = run_xlpy(*arguments)
    assert run.status == status, run.err


def settings(*entries):
    return [word for entry in entries for word in ("--set", entry)]


def write_csv(path, rows):
    path.write_text("\n".join(",".join("" if c is None else str(c) for c in row) for row in rows))
    return path


def test_the_validator_finds_a_planted_fault(errors, tmp_path):
    path = make_workbook(tmp_path / "a.xlsx", Sheet=[[1]])
    (error,) = errors(rewrite(path, "xl/worksheets/sheet1.xml", "<row ", '<row ht="tall" '))
    assert "tall" in error


@pytest.mark.parametrize(
    "command",
    [
        pytest.param(["new"], id="template"),
        pytest.param(["new", "--paper"], id="example"),
        pytest.param(["new", "--deliveries"], id="deliveries"),
        pytest.param(["demo", "-o"], id="demo"),
        pytest.param(["demo", "--method", "paper", "-o"], id="next-path rule"),
    ],
)
def test_a_workbook_made_from_no_input(errors, command):
    xlpy(*command, "out.xlsx")
    assert errors("out.xlsx") == []


def test_results_with_every_option_and_their_audit(errors, tmp_path):
    stops = [["Name", "Country"], *([name, "AB"[i % 2]] for i, name in enumerate(NAMES))]
    trip = trip_workbook(tmp_path / "trip.xlsx", NAMES, KM, HOURS, Stops=stops)
    options = settings(
        *("Trade-off=yes", "Fuel model=emep", "Objective=cost", "Fuel price=1.5", "End=any"),
        *("Cost per hour=20", "Border wait=1", "Idling=2", "Speed caps=A: 60", "Leave out=007"),
    )
    xlpy("solve", trip, "--in-place", *options)
    xlpy("validate", trip, "-o", "out.xlsx")
    assert errors("out.xlsx") == []


def test_a_timetable_with_breaks_and_an_unserved_stop(errors, tmp_path):
    stops = [["Name", "Closes", "Service (min)"], *([name, None, 10] for name in NAMES)]
    stops[2][1] = "Day 1 0:01"
    trip = trip_workbook(tmp_path / "trip.xlsx", NAMES, KM, HOURS, Stops=stops)
    xlpy("solve", trip, "--in-place", *settings("Driving rules=eu", "If impossible=leave out"))
    xlpy("validate", trip, "-o", "out.xlsx")
    assert errors("out.xlsx") == []


def test_a_fleet_with_reloads_two_depots_and_a_timetable(errors, tmp_path):
    odd = dict(zip(NAMES[2:5:2], TRUCKS.values(), strict=True))
    plan = fleet_plan(trucks=odd, fuel_model="emep", driving_rules="eu", service_time=20)
    write_workbook(result_report(plan, TargetBook()), tmp_path / "out.xlsx")
    assert errors("out.xlsx") == []


def test_results_of_a_large_text_file_without_times(errors, tmp_path):
    km, _ = random_matrices(0, 41, missing=0.1)
    rows = labelled([f"Stop {number}" for number in range(41)], km)
    xlpy("solve", write_csv(tmp_path / "trip.csv", rows), "-o", "out.xlsx")
    assert errors("out.xlsx") == []


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm"])
def test_a_planners_workbook_solved_twice(errors, tmp_path, suffix):
    trip = rich_workbook(tmp_path / f"trip{suffix}", labelled(NAMES, KM))
    for _ in range(2):
        xlpy("solve", trip, "--in-place")
    assert errors(trip) == []


def test_a_workbook_with_no_default_type_for_rels(errors, tmp_path):
    trip = without_rels_default(trip_workbook(tmp_path / "trip.xlsx", NAMES, KM, HOURS))
    xlpy("solve", trip, "--in-place")
    assert errors(trip) == []


def test_a_workbook_with_prefixes_and_no_styles(errors, tmp_path):
    rows = ("".join(f"<x:c><x:v>{km}</x:v></x:c>" for km in row) for row in KM)
    cells = "".join(f"<x:row>{row}</x:row>" for row in rows)
    trip = bare_workbook(tmp_path / "trip.xlsx", f"<x:sheetData>{cells}</x:sheetData>")
    xlpy("solve", trip, "--in-place")
    assert errors(trip) == []


def test_results_that_libreoffice_has_saved_gain_no_error_when_solved_again(errors, tmp_path):
    xlpy("solve", trip_workbook(tmp_path / "trip.xlsx", list("ABCDEF"), KM, HOURS), "--in-place")
    saved = libreoffice_convert(tmp_path / "trip.xlsx", "xlsx", tmp_path / "saved")
    xlpy("solve", saved, "-o", "out.xlsx")
    assert set(errors("out.xlsx")) <= set(errors(saved))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_fetched_distances_and_their_results_on_a_map(errors, tmp_path, suffix):
    stops = tmp_path / f"stops{suffix}"
    if suffix == ".csv":
        write_csv(stops, STOPS)
    else:
        make_workbook(stops, Stops=STOPS)
    with serve(Osrm()) as url:
        xlpy("matrix", stops, "--service", "osrm", "--url", url, "-o", "out.xlsx")
        # The second fetch writes into the cells of sheets that exist.
        xlpy("matrix", "out.xlsx", "--service", "osrm", "--url", url, "--refresh", "--in-place")
    xlpy("solve", "out.xlsx", "--in-place")
    assert errors("out.xlsx") == []


def test_the_summary_of_a_batch(errors, tmp_path):
    trip_workbook(tmp_path / "good.xlsx", NAMES, KM, HOURS)
    (tmp_path / "bad.xlsx").write_text("not a workbook")
    xlpy("batch", "good.xlsx", "bad.xlsx", "--out", "solved", "--jobs", "1", status=1)
    assert errors("solved/summary.xlsx") == []


def test_the_add_in(errors):
    xlpy("addin", "build", "-o", "xlpy.xlam")
    # This attribute comes unchanged from xlwings' template.
    assert [error for error in errors("xlpy.xlam") if "defaultImageDpi" not in error] == []
