"""Input, limits and interruption."""

import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import xlpy
from tests.solvers.cases import length, matrix, solve
from xlpy.solvers.no_tour import CutOffError, Reason
from xlpy.solvers.tour import root_lp

INF = np.inf


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        ([[0, 1, 2], [1, 0, 2]], r"shape \(2, 3\)"),
        ([], "shape"),
        ([[0, "far"], [1, 0]], "real numbers"),
        ([[0, np.nan], [1, 0]], r"cost\[0, 1\] is nan"),
        ([[0, 1], [-INF, 0]], r"cost\[1, 0\] is -inf"),
    ],
)
def test_bad_costs_are_refused(cost, words):
    with pytest.raises(xlpy.InputError, match=words):
        xlpy.solve_tour(cost)


@pytest.mark.parametrize("limit", [-1, np.nan, "soon", None])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(xlpy.InputError, match="time limit"):
        xlpy.solve_tour([[0, 1], [1, 0]], limit)


def test_the_diagonal_is_ignored_and_the_matrix_is_left_alone():
    cost = np.array([[np.nan, 1, 9], [9, -5, 2], [3, 9, INF]])
    before = cost.copy()
    assert xlpy.solve_tour(cost).cost == 6
    assert np.array_equal(cost, before, equal_nan=True)


def test_one_stop():
    tour = xlpy.solve_tour([[7]])
    assert (tour.order, tour.cost, tour.status) == ([0], 0, "optimal")


@pytest.mark.parametrize(
    ("roads", "reason", "stops"),
    [
        ("01 10 20 21", Reason.NO_WAY_IN, [2]),
        ("01 10 02 12", Reason.NO_WAY_OUT, [2]),
        ("01 10 23 32 20", Reason.UNREACHABLE, [2, 3]),
        ("01 10 23 32 02", Reason.NO_RETURN, [2, 3]),
        ("01 12 20 23 34 42", Reason.NO_LOOP, [2]),
    ],
)
def test_the_stops_that_are_cut_off_are_named(roads, reason, stops):
    cost = np.full((int(max(roads)) + 1,) * 2, INF)
    for tail, head in roads.split():
        cost[int(tail), int(head)] = 1
    with pytest.raises(CutOffError) as caught:
        xlpy.solve_tour(cost)
    assert (caught.value.reason, caught.value.stops) == (reason, stops)


def test_a_proven_tour_is_the_same_on_every_run():
    cost = (matrix("symmetric", 60, 0) / 50).round()
    assert xlpy.solve_tour(cost) == xlpy.solve_tour(cost)


def test_no_time_still_gives_a_tour_and_a_bound():
    cost = matrix("near symmetric", 30, 0)
    quick, best = xlpy.solve_tour(cost, 0), xlpy.solve_tour(cost)
    assert quick.status == "time-limit"
    assert quick.bound <= best.cost <= quick.cost == length(cost, quick.order)


def test_ctrl_c_gives_the_best_tour_so_far(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    cost = matrix("near symmetric", 60, 0)
    best = xlpy.solve_tour(cost)
    monkeypatch.setattr(root_lp.RootLp, "_look_for_tours", interrupt)
    tour = xlpy.solve_tour(cost)
    assert tour.status == "time-limit"
    assert 0.95 * best.cost < tour.bound <= best.cost <= tour.cost


def test_an_event_ends_a_search(back_end):
    stop = threading.Event()
    cost = matrix("near symmetric", 200, 0)
    assert (
        solve(cost, seconds=600, progress=lambda *_: stop.set(), stop=stop).status == "time-limit"
    )


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("moment_s", [0, 600], ids=["under the wrapper", "by itself"])
def test_cbc_does_not_outlive_a_killed_python(moment_s, tmp_path, monkeypatch):
    def at_work():
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if tmp_path in (process / "cwd").readlink().parents:
                    found.append((process / "comm").read_text().strip())
            except OSError:
                continue
        return found

    monkeypatch.setenv("XLPY_SOLVER", "cbc-alone")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    np.save(tmp_path / "cost.npy", matrix("clusters", 120, 0))
    code = f"import sys, numpy, xlpy.solvers.cbc; xlpy.solvers.cbc._MOMENT_SECONDS = {moment_s}; "
    code += "xlpy.solve_tour(numpy.load(sys.argv[1]), 600)"
    with subprocess.Popen([sys.executable, "-c", code, tmp_path / "cost.npy"]) as python:
        try:
            wait_for(lambda: "cbc" in at_work())
        finally:
            python.kill()
    assert wait_for(lambda: not at_work())
