import re
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from tests.files.writing.soundness import assert_sound
from tests.support import labelled, make_workbook, random_matrices, run_xlpy, trip_workbook
from xlpy.tasks.batch.journal import JOURNAL_NAME


def trip(path, seed=0):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return trip_workbook(Path(path), list("ABCDE"), *random_matrices(seed, 5))


def batch(*options):
    return run_xlpy("batch", "in", "--out", "out", "--json", *options)


def solved(run):
    return [Path(file["input"]).name for file in run.json["files"] if not file["skipped"]]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def _in_one_process(monkeypatch):
    """Spare the tests of bookkeeping the start of a Python for every run."""

    def run_jobs(task, jobs, *_):
        return ((job, task(job, lambda seconds: None)) for job in jobs)

    monkeypatch.setattr("xlpy.tasks.batch.run_jobs", run_jobs)


def test_a_folder_is_solved_and_summed_up_despite_a_bad_file():
    Path("in/x").mkdir(parents=True)
    assert run_xlpy("new", "in/x/=paper.xlsx", "--paper").status == 0
    Path("in/bad.xlsx").write_text("not a workbook")
    for name, matrix in (("km", [[0, 30], [50, 0]]), ("hours", [[0, 0.5], [1, 0]])):
        rows = (",".join(str(cell or "") for cell in row) for row in labelled("AB", matrix))
        Path(f"in/north-{name}.csv").write_text("\n".join(rows))
    before = {path: path.read_bytes() for path in Path("in").rglob("*.*")}

    run = batch("--jobs", 2)

    assert run.status == 1
    bad, pair, paper = run.json["files"]
    assert (bad["ok"], bad["output"]) == (False, None)
    assert f"{bad['input']}: {bad['error']}" in run.err
    assert [pair["tours"]["TTSPD"][total] for total in ("distance_km", "time_h")] == [80, 1.5]
    assert (paper["ok"], paper["error"]) == (True, None)
    assert Path(paper["output"]) == Path("out/x/=paper-solved.xlsx")
    assert_sound(paper["output"])
    assert {path: path.read_bytes() for path in Path("in").rglob("*.*")} == before

    _, (headline, *_), _, header, *rows = openpyxl.load_workbook("out/summary.xlsx").active.values
    first, _, last = (dict(zip(header, row, strict=True)) for row in rows)
    assert headline.startswith("Solved 2 of 3 files; 1 failed.")
    assert (first["File"], first["Status"], first["Error"]) == ("bad.xlsx", "Failed", bad["error"])
    assert (last["Status"], last["Stops"], last["Gap"]) == ("Proven optimal", 23, 0)
    assert last["TTSPD km"] == pytest.approx(2548.4)
    assert last["ETSPDT litres"] == pytest.approx(590.67, abs=0.005)
    assert last["Saving litres"] == pytest.approx(last["TTSPD litres"] - last["ETSPDT litres"])
    assert last["Saving %"] == pytest.approx(last["Saving litres"] / last["TTSPD litres"])


@pytest.mark.usefixtures("_in_one_process")
def test_a_second_run_solves_only_what_has_changed():
    for name in "abcd":
        trip(f"in/{name}.xlsx")
    first = batch()
    again = batch()
    assert (again.status, solved(again)) == (0, [])
    assert [file | {"skipped": False} for file in again.json["files"]] == first.json["files"]
    trip("in/a.xlsx", seed=1)
    Path("in/b.xlsx").touch()
    Path("out/c-solved.xlsx").unlink()
    Path("out/d-solved.xlsx").write_bytes(b"")
    assert solved(batch()) == ["a.xlsx", "c.xlsx", "d.xlsx"]
    assert len(solved(batch("--method", "paper"))) == 4
    assert solved(batch("--set", "method=Paper")) == []


@pytest.mark.usefixtures("_in_one_process")
def test_results_beside_the_inputs_are_not_solved_again():
    trip("in/a.xlsx")
    for _ in range(2):
        run = run_xlpy("batch", "in", "--out", "in")
    assert run.out.startswith("Solved 1 of 1 file.\nSkipped 1")
    names = {path.name for path in Path("in").iterdir()}
    assert names == {"a.xlsx", "a-solved.xlsx", "summary.xlsx", JOURNAL_NAME}


@pytest.mark.usefixtures("_in_one_process")
def test_a_later_run_never_takes_another_files_output():
    for month in ("jan", "feb", "jan", "feb"):
        trip(f"{month}/a.xlsx")
        (file,) = run_xlpy("batch", month, "--out", "out", "--json").json["files"]
        assert Path(file["output"]).stem == {"jan": "a-solved", "feb": "a-2-solved"}[month]


@pytest.mark.usefixtures("_in_one_process")
def test_a_file_that_has_gone_bad_says_that_its_results_are_old():
    trip("in/a.xlsx")
    batch()
    make_workbook("in/a.xlsx", Distance=labelled("AB", [[0, -5], [1, 0]]))
    for _ in range(2):
        (file,) = batch().json["files"]
        assert "Distance!C2" in file["error"]
        assert "is from an earlier run" in file["error"]


@pytest.mark.usefixtures("_in_one_process")
def test_a_workbook_written_just_before_a_kill_is_not_taken_for_the_old_one(monkeypatch):
    def killed(*_):
        raise KeyboardInterrupt

    trip("in/a.xlsx")
    batch()
    with monkeypatch.context() as patch:
        patch.setattr("xlpy.tasks.batch.Journal.finish", killed)
        assert batch("--method", "paper").status == 130
    with Path("out", JOURNAL_NAME).open("a") as journal:
        journal.write('{"output": "a-sol')
    Path("out/.a-solved.xlsx.xlpy-0123abcd.tmp").touch()
    assert solved(batch()) == ["a.xlsx"]
    assert solved(batch()) == []
    assert not list(Path("out").glob("*.tmp"))


def test_a_killed_run_leaves_whole_workbooks_and_no_process():
    for number in range(6):
        trip(f"in/{number}.xlsx", number)
    command = [sys.executable, "-m", "xlpy", "batch", "in", "--out", "out", "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        while not Path("out/1-solved.xlsx").exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
        # The workers share this pipe, so it ends only when they have.
        process.communicate(timeout=60)
    for path in Path("out").glob("*.xlsx"):
        assert_sound(path)
    run = batch("--jobs", 1)
    assert (run.status, len(run.json["files"])) == (0, 6)
    assert "0.xlsx" not in solved(run)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing", "--out", "out"], "nothing to solve in missing"),
        (["in", "--out", "in/a.xlsx"], "Give --out a folder"),
        (["in", "--out", "mine"], "a file of your own.* Give --out another folder"),
        (["in", "--out", "out", "--set", "Methd=paper"], 'Did you mean "Method"'),
        (["in", "--out", "out", "--jobs", "0"], "whole number from 1 up"),
    ],
)
def test_bad_usage_is_refused_before_any_work(arguments, message):
    trip("in/a.xlsx")
    trip("mine/summary.xlsx")
    run = run_xlpy("batch", *arguments)
    assert (run.status, run.out) == (2, "")
    assert re.search(message, run.err)
    assert not Path("out").exists()


@pytest.mark.usefixtures("_in_one_process")
def test_stops_that_are_left_out_lead_the_summary():
    trip("in/whole.xlsx")
    stops = "Name,Lat,Lon,Demand\nDepot,53.8,-1.5,\nA,53.7,-1.7,4\nB,53.6,-1.5,40\nC,53.9,-1.1,50"
    Path("in/short.csv").write_text(stops)
    settings = ("--set", "If impossible=leave out", "--set", "Capacity=10")
    for _ in ("solved", "skipped"):
        run = run_xlpy("batch", "in", "--out", "out", *settings)
        sheet = openpyxl.load_workbook("out/summary.xlsx").active
        for text in (run.out, sheet["A2"].value):
            assert text.startswith("2 stops not served, in 1 file. Solved 2 of 2 files.")
        assert sheet["B5"].value == "2 stops not served. The rest: proven optimal"
        assert sheet["B6"].value == "Proven optimal"
