"""A long solve shows its progress, and the planner can stop it and keep the best tour so far."""

import sys
from dataclasses import replace
from threading import Event
from types import SimpleNamespace

import pytest

from tests.excel.conftest import NAMES
from tests.excel.excel import Excel
from xlpy.addin.sources import EARLIER_STAMPS
from xlpy.excel import buttons, stopping
from xlpy.model.status import Status
from xlpy.solvers.tour import ExactSolver

# Only a test that is failing waits this long.
GIVE_UP_S = 30
XL_DISABLED = 0


@pytest.fixture
def endless_search(monkeypatch):
    """Make each search find a tour, and then go on without a proof until it is stopped."""
    solve = ExactSolver.solve

    def find(solver, problem, deadline):
        tour = solve(solver, problem, deadline)
        assert deadline.stop.wait(GIVE_UP_S)
        return replace(tour, status=Status.TIME_LIMIT, bound=0.9 * tour.cost)

    monkeypatch.setattr(ExactSolver, "solve", find)


def use(platform, monkeypatch):
    monkeypatch.setattr(stopping, "sys", SimpleNamespace(platform=platform))


def assert_stopped_with_a_tour(excel, hint):
    assert excel.alerts == ["Stopped. The sheets show the best tours found so far."]
    assert any(str(s).startswith("xlpy: Solving") and s.endswith(hint) for s in excel.statuses)
    assert {row[1] for row in excel.sheet("TTSPD").rows()} >= set(NAMES)
    assert "The solve was stopped" in str(excel.sheet("Checks").rows())


@pytest.mark.usefixtures("endless_search", "no_solver_model")
def test_on_macos_the_stop_button_keeps_the_best_tour(trip, monkeypatch):
    use("darwin", monkeypatch)
    excel = Excel(mac=True).load(trip)
    excel.on_status = lambda text: "Solving" in str(text) and excel.click("Stop")
    excel.click("Solve")
    assert_stopped_with_a_tour(excel, "click Stop.")
    excel.click("Check inputs")
    assert excel.run("XlpyWasStopped") is False


@pytest.mark.usefixtures("endless_search", "values_only")
def test_on_windows_one_tap_on_esc_keeps_the_best_tour(excel, trip, monkeypatch):
    use("win32", monkeypatch)
    taps = []
    monkeypatch.setattr(stopping, "_is_escape_down", lambda _: bool(taps and taps.pop()))
    excel.on_status = lambda text: "Solving" in str(text) and taps.append(True)
    excel.load(trip).click("Solve")
    assert_stopped_with_a_tour(excel, "press Esc.")
    assert excel.evaluate("Application.EnableCancelKey") == XL_DISABLED


def test_a_key_that_is_up_again_still_counts():
    states, released = [False, True, False], Event()
    with stopping.watch_key(lambda: states.pop() if states else released.set()) as control:
        assert released.wait(GIVE_UP_S)
        assert control.is_used()


@pytest.mark.parametrize(
    ("state", "owner", "kind", "expected"),
    [
        (-0x8000, 7, "XLMAIN", True),
        (-0x8000, 8, "Ghost", True),
        (-0x8000, 8, "Notepad", False),
        (1, 7, "XLMAIN", False),
    ],
)
def test_esc_counts_only_while_excel_is_in_front(monkeypatch, state, owner, kind, expected):
    windows = SimpleNamespace(
        error=OSError,
        GetAsyncKeyState={0x1B: state}.get,
        GetForegroundWindow=lambda: 1,
        GetWindowThreadProcessId=lambda _: (2, owner),
        GetClassName=lambda _: kind,
    )
    for name in ("win32api", "win32gui", "win32process"):
        monkeypatch.setitem(sys.modules, name, windows)
    assert stopping._is_escape_down(excel_pid=7) is expected


def test_work_that_has_no_result_yet_stops_without_a_failure(excel, trip, log, monkeypatch):
    def fetch(window):
        excel.click("Stop")
        window.progress("Fetching")

    use("darwin", monkeypatch)
    monkeypatch.setitem(buttons._ACTIONS, "distances", fetch)
    excel.load(trip).click("Get distances")
    assert excel.alerts == ["Stopped. The workbook is unchanged."]
    assert not log.exists()


def test_stop_with_nothing_running_says_what_it_is_for(excel):
    excel.click("Stop")
    assert "Nothing is running" in str(excel.dialogs)
    assert excel.commands == []


@pytest.mark.usefixtures("values_only")
def test_a_released_addin_solves_and_is_not_asked_about_a_button_it_lacks(excel, trip, monkeypatch):
    use("darwin", monkeypatch)
    run = excel.load(trip).run
    excel.run = lambda name, *a: EARLIER_STAMPS[0] if name == "XlpyStamp" else run(name, *a)
    solve = buttons._ACTIONS["solve"]
    monkeypatch.setitem(buttons._ACTIONS, "solve", lambda d: d.progress("Working") or solve(d))
    excel.click("Solve")
    assert excel.alerts == []
    assert "TTSPD" in excel.sheet_names
    assert "xlpy: Working" in excel.statuses
    assert not any("XlpyWasStopped" in call for call in excel.calls)
