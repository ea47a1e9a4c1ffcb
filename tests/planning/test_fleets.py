"""Fleets and loads through the public functions, against figures from elsewhere."""

import _thread
import itertools
import signal
import threading

import numpy as np
import pytest

import xlpy
from benchmarks.fleets import instances, peers
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet import search

KM = np.array([[0, 30, 50, 40], [30, 0, 40, 50], [50, 40, 0, 30], [40, 50, 30, 0]])
HOURS = KM / 60


def seeded(stops):
    """Return distances, demands and a capacity for about six stops."""
    instance = instances.load(f"plane{stops}-r6-1")
    return {
        "distance_km": instance.cost,
        "demand": instance.demand,
        "capacity": instance.capacity,
        "truck_count": "any",
    }


@pytest.mark.parametrize("name", ["P-n16-k8", "E-n22-k4", "A-n32-k5", "R101.25", "C101.25"])
def test_published_optima_are_proven(name, test_data):
    instance = instances.load(name)
    routes, is_proven, _ = peers.own(instance, 120)
    assert is_proven
    assert instance.total(routes) == pytest.approx(float(instances.published()[name]["value"]))


def test_one_way_roads_give_the_optimum_of_cp_sat(test_data):
    instance = instances.load("roads11-r4-w120-2")
    ours, theirs = peers.own(instance, 120), peers.cp_sat(instance, 120)
    assert (ours.proven, theirs.proven) == (True, True)
    assert instance.total(ours.routes) == instance.total(theirs.routes)


def test_a_proven_plan_repeats_exactly():
    first, second = (xlpy.solve(**seeded(18), solver="highs").to_dict() for _ in range(2))
    assert first["tours"]["TTSPD"]["status"] == "optimal"
    assert first == second


def test_cbc_repeats_the_proof():
    by_cbc, by_highs = (xlpy.solve(**seeded(10), solver=s).tours["TTSPD"] for s in ("cbc", "highs"))
    assert (by_cbc.status, by_cbc.distance_km) == ("optimal", by_highs.distance_km)
    assert "CBC, checked by HiGHS" in by_cbc.solver
    assert "CBC" not in by_highs.solver


def test_without_pyvrp_a_simple_search_serves(monkeypatch):
    expected = xlpy.solve(**seeded(12), solver="highs").tours["TTSPD"].distance_km
    monkeypatch.setattr(search, "find_spec", lambda _: None)
    tour = xlpy.solve(**seeded(12), solver="highs").tours["TTSPD"]
    assert (tour.status, tour.distance_km) == ("optimal", expected)
    assert tour.solver.startswith("insertion")


def test_a_plan_that_is_cut_short_is_valid_and_claims_no_proof():
    given = seeded(150)
    tour = xlpy.solve(**given, time_limit=0.3).tours["TTSPD"]
    assert tour.status == "time-limit"
    assert sorted(int(s) for r in tour.routes for s in r.stops[1:-1]) == [*range(2, 152)]
    assert max(leg.load for route in tour.routes for leg in route.legs) <= given["capacity"]


@pytest.fixture
def ctrl_c_raises():
    """A test run in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_raises")
def test_ctrl_c_gives_the_plan_so_far(monkeypatch):
    once = threading.Lock()

    def after(seconds, stop=None, progress=None):
        def interrupt(*_):
            if once.acquire(blocking=False):
                _thread.interrupt_main()

        return real(seconds, stop, progress and interrupt)

    real = Deadline.after
    monkeypatch.setattr(Deadline, "after", after)
    plan = xlpy.solve(**seeded(150), time_limit=3000)
    assert plan.interrupted
    assert (plan.tours["TTSPD"].status, plan.tours["TTSPD"].unserved) == ("time-limit", [])


def test_emep_rates_each_leg_as_the_setting_load_would():
    demand, pickup = [0, 6, 1, 2], [0, 0, 3, 0]
    plan = xlpy.solve(KM, HOURS, demand=demand, pickup=pickup, capacity=12, fuel_model="emep")

    def litres(order):
        load, total = sum(demand), 0.0
        for tail, head in itertools.pairwise([0, *order, 0]):
            total += per_km[load] * KM[tail, head]
            load += pickup[head] - demand[head]
        return total

    def at_load(load):
        given = {"fuel_model": "emep", "load": f"{100 * load / 12} %", "solver": "highs"}
        return xlpy.solve(KM[:2, :2], HOURS[:2, :2], **given).tours["TTSPD"].fuel_l / 60

    per_km = [at_load(load) for load in range(13)]
    best = min(itertools.permutations([1, 2, 3]), key=litres)
    assert plan.tours["ETSPDT"].stops == ["1", *(str(n + 1) for n in best), "1"]
    assert plan.tours["ETSPDT"].fuel_l == pytest.approx(litres(best))
    assert litres(best[::-1]) > 1.02 * litres(best)


def test_a_pickup_at_the_last_stop_of_an_open_route_must_fit():
    with pytest.raises(xlpy.NoTourError, match="pickups come to 12, and the truck holds 10"):
        xlpy.solve(KM, pickup=[0, 4, 4, 4], capacity=10, end="any")


def test_decimal_loads_fill_a_truck_to_the_brim():
    tour = xlpy.solve(KM, demand=[0, 0.1, 0.2, 0.3], capacity=0.3, truck_count=2).tours["TTSPD"]
    assert sorted(sorted(route.stops[1:-1]) for route in tour.routes) == [["2", "3"], ["4"]]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"demand": [0, 6, 6, 6], "truck_count": 2}, "The loads need 3 trucks and you have 2"),
        ({"demand": [0, 9, 9, 9], "truck_count": 1}, "The loads need 3 trucks and you have 1"),
        ({"demand": [0, 1, 11, 1], "truck_count": 3}, "3 fits no truck: its Demand is 11"),
        (
            {"demand": [0, 1, 1, 1], "truck_count": 3, "longest_shift": 1.5},
            "Even a truck that serves only 3 fails",
        ),
        (
            {"demand": [0, 1, 1, 1], "truck_count": 2, "longest_shift": 1.9},
            "The stops need 3 trucks, given the loads and a shift of",
        ),
    ],
)
def test_an_impossible_day_says_what_would_do(given, words):
    with pytest.raises(xlpy.NoTourError, match=f"proven impossible.*{words}"):
        xlpy.solve(KM, HOURS, capacity=10, solver="highs", **given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"method": "paper"}, "Method paper knows one truck"),
        ({"objective": "ratio"}, "Objective ratio can't be used with several trucks"),
        ({"trade_off": True}, "trade-off can't be listed"),
        ({"start": "any", "end": "any"}, "Start is any"),
        ({"end": "4"}, "4 is where a truck ends"),
        ({"pass_through": True, "fuel_model": "emep"}, "Pass through can't be used"),
    ],
)
def test_what_fleets_do_not_support_is_refused_by_name(given, words):
    with pytest.raises(xlpy.InputError, match=words):
        xlpy.solve(KM, HOURS, demand=[0, 6, 3, 3], capacity=10, truck_count=2, **given)
