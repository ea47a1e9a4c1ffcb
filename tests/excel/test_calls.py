"""A call into Excel is slow, so a click makes as many for a long trip as for a short one."""

import re
import time
from pathlib import Path

import numpy as np
import pytest

from tests.excel.excel import Excel
from tests.roads import loopback
from tests.support import labelled, make_workbook, random_matrices
from xlpy.excel import buttons, writing
from xlpy.roads.configuration import configuration_file
from xlpy.roads.registry import SERVICES
from xlpy.sheets.layout import Block, Edit, Report

# These come by the clock, at most four times a second, or once for each sheet.
PROGRESS_CALLS = ("StatusBar", "XlpyWasStopped")
LOOKS = re.compile(
    r"(?<=;)(style|size|highlight|chart|series|labels|axis|frame|plot|page|print)\|.*?;"
)
DOCS = (Path(__file__).parents[2] / "docs" / "addin.md").read_text(encoding="utf-8")
SIZES = (3, 12)

pytestmark = pytest.mark.usefixtures("no_solver_model")


def quick_excel():
    """Return an Excel that gets every call, but skips the formats, on which it is slow."""
    excel = Excel()
    run = excel.run
    excel.run = lambda name, *given: run(
        name, *(LOOKS.sub("", text) if isinstance(text, str) else text for text in given)
    )
    return excel


def calls(excel, button):
    excel.calls.clear()
    excel.click(button)
    assert "ScreenUpdating" in excel.calls, f"Nothing was written: {excel.alerts}"
    return sum(not call.endswith(PROGRESS_CALLS) for call in excel.calls)


def assert_few(click, counts):
    documented = int(re.search(rf"^\| {click} \| (\d+) \|", DOCS, re.MULTILINE)[1])
    short, long = counts
    assert short == long <= documented


def trip(folder, stops, columns, settings=()):
    names = [f"Stop {number}" for number in range(stops)]
    km, hours = random_matrices(0, stops)
    rows = [
        [name, *(cell(n) if n else None for cell in columns.values())]
        for n, name in enumerate(names)
    ]
    return make_workbook(
        folder / f"{stops}.xlsx",
        Stops=[["Name", *columns], *rows],
        Distance=labelled(names, km / 100),
        Time=labelled(names, hours / 100),
        Settings=[["Setting", "Value"], ["Solver", "highs"], *settings],
    )


@pytest.mark.parametrize(
    ("click", "columns", "settings"),
    [
        ("Solve", {}, []),
        ("Solve, with windows", {"Window": lambda _: "8:00-23:00"}, []),
        (
            "Solve, with several trucks",
            {"Demand": lambda _: 1},
            [["Capacity", 1], ["Truck count", 11]],
        ),
        ("Share", {}, []),
        ("Validate", {"Truck": lambda n: n, "Order": lambda _: 1}, []),
    ],
)
def test_planning(tmp_path, monkeypatch, click, columns, settings):
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path)
    monkeypatch.setattr(buttons, "_open", lambda _: None)
    books = (quick_excel().load(trip(tmp_path, stops, columns, settings)) for stops in SIZES)
    assert_few(click, [calls(excel, click.split(",")[0]) for excel in books])


def test_a_new_workbook():
    counts = []
    for stops in SIZES:
        (excel := quick_excel()).answer_dialogs(str(stops))
        counts.append(calls(excel, "New workbook"))
    assert_few("New workbook", counts)


def test_fetching_into_bare_sheets_and_again(tmp_path, monkeypatch):
    configuration_file().write_text(f"Service = google\nGoogle key = {loopback.KEY}\n")
    counts = {"Get distances": [], "Refresh distances": []}
    with loopback.serve(loopback.Google(time)) as url:
        local = SERVICES["google"].account._replace(url=url)
        monkeypatch.setitem(SERVICES, "google", SERVICES["google"]._replace(account=local))
        for stops in SIZES:
            places = [[f"Stop {n}", 15 + n / 10, 104] for n in range(stops)]
            sheets = {
                "Stops": [["Name", "Latitude", "Longitude"], *places],
                "Distance": [],
                "Time": [],
            }
            excel = quick_excel().load(make_workbook(tmp_path / f"{stops}.xlsx", **sheets))
            excel.answers += ["yes"] * 3
            for click, found in counts.items():
                found.append(calls(excel, click))
            assert excel.sheet("Distance").value("C2") > 0
    for click, found in counts.items():
        assert_few(click, found)


def test_a_large_edit_takes_few_calls_and_leaves_the_cells_between(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_BANDS", 3)
    monkeypatch.setattr(writing, "_FEWEST_CELLS", 4)
    old, new = np.full((12, 12), "old", object), np.arange(144.0).reshape(12, 12).astype(object)
    new[0, 1:5] = "007", "=1+1", True, 1e-6
    is_kept = np.eye(12, dtype=bool) | (np.random.default_rng(0).random((12, 12)) < 0.05)
    is_kept[0, 1:5] = False
    excel = Excel().load(make_workbook(tmp_path / "a.xlsx", Mine=old.tolist()))
    edit = Edit("Mine", Block(0, 0, np.where(is_kept, None, new).tolist()))
    assert writing.write_report(excel.vba(), Report([], [edit]), lambda _: None) == []
    assert 3 <= excel.calls.count("write") <= 6
    assert list(map(list, excel.sheet("Mine").rows())) == np.where(is_kept, old, new).tolist()
