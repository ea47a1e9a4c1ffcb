"""Tours with windows against brute force over every order, timed apart from the scheduler."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

import xlpy
from tests.support import random_matrices
from xlpy.model.network import Network
from xlpy.model.settings import Settings
from xlpy.model.trip import Stop, Trip
from xlpy.model.window import Window
from xlpy.planning.planner import make_plan


def trip_of(km, hours, windows, service_h=0.25):
    stops = (
        Stop("ABCDEFGH"[n], window=window and Window.of(*window), service_h=service_h)
        for n, window in enumerate(windows)
    )
    return Trip(tuple(stops), km, hours)


def random_trip(seed, size=6):
    """Times are whole quarters of an hour, so that windows are often met exactly."""
    random = np.random.default_rng(seed)
    km = np.round(random_matrices(seed, size, missing=0.08)[0] / 20) * 5
    hours = np.where(np.isinf(km), np.inf, random.integers(1, 8, km.shape) / 4)
    opens = random.integers(24, 56, size) / 4
    windows = [(6, 22), *((o, o + random.integers(0, 16) / 4) for o in opens[1:])]
    return km, hours, windows


def duration(order, hours, windows, is_loop):
    """The least duration over every quarter of an hour of leaving, or inf."""
    least = math.inf
    for start in np.arange(windows[0][0], windows[0][1] + 0.1, 0.25):
        now = start
        for a, b in pairwise([*order, 0] if is_loop else order):
            now = max(now + hours[a, b], windows[b][0])
            now = now + 0.25 * (b != 0) if now <= windows[b][1] else math.inf
        least = min(least, now - start)
    return least


@pytest.mark.parametrize("seed", range(18))
def test_the_most_stops_are_served_by_the_best_orders(seed):
    km, hours, windows = random_trip(seed, 5 + seed % 2)
    is_loop, others = seed % 3 > 0, range(1, len(km))
    for count in reversed(others):
        orders = [(0, *order) for order in permutations(others, count)]
        timed = {o: h for o in orders if (h := duration(o, hours, windows, is_loop)) < math.inf}
        if timed:
            break
    lengths = [sum(km[leg] for leg in pairwise([*o, 0] if is_loop else o)) for o in timed]
    chosen = {"objective": "time", "end": "start" if is_loop else "any", "solver": "highs"}
    trip = trip_of(km, hours, windows)
    if count < len(others):
        with pytest.raises(xlpy.NoTourError, match=r"proven impossible|No tour exists"):
            make_plan(trip, Settings(**chosen))
        chosen["if_impossible"] = "leave out"
    shortest, quickest = make_plan(trip, Settings(**chosen)).tours.values()
    assert (shortest.status, shortest.distance_km) == ("optimal", min(lengths))
    assert (quickest.status, quickest.duration_h) == ("optimal", min(timed.values()))
    assert len(shortest.unserved) == len(quickest.unserved) == len(others) - count


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["fuel", "cost"])
def test_under_driving_rules_no_order_that_keeps_them_is_better(seed, objective):
    km, hours = random_matrices(seed, 5)
    opens = np.random.default_rng(seed).integers(5, 14, 5)
    trip = trip_of(km, hours, [None, *((o, o + 7) for o in opens[1:])], service_h=1)
    chosen = {"objective": objective, "cost_per_hour": 30, "fuel_price": 1, "solver": "highs"}
    settings = Settings(driving_rules=("eu", "us")[seed % 2], days=3, **chosen)
    network = Network.of(trip, settings)
    routes = [network.route([0, *order]) for order in permutations(range(1, 5))]
    for tour in make_plan(trip, settings).tours.values():
        least = min(route.total(tour.objective) for route in routes if not route.broken_rules)
        assert (tour.status, tour.total(tour.objective)) == ("optimal", pytest.approx(least))


AN_HOUR_APART = 1 - np.eye(5)
CLASH = [None, (9, 9.5), (6, 20), (9, 9.75), (6, 20)]


def test_a_clash_names_its_stops_and_its_minutes():
    # B is served from 9:00 to 9:15, so D is reached at 10:15.
    with pytest.raises(xlpy.NoTourError) as caught:
        make_plan(trip_of(50 * AN_HOUR_APART, AN_HOUR_APART, CLASH), Settings())
    assert "B (9:00 to 9:30) and D (9:00 to 9:45) can't both be served" in str(caught.value)
    assert "30 min late" in str(caught.value)
    assert "a tour exists with Days set to 2" in str(caught.value)


def test_too_much_work_for_the_depots_hours_is_a_clash_of_many():
    hours = 1 - np.eye(8)
    with pytest.raises(xlpy.NoTourError, match=r"^7 stops can't all be.*45 min late: B, .* and H"):
        make_plan(trip_of(50 * hours, hours, [(8, 17), *[None] * 7]), Settings())


def test_a_stop_that_is_left_out_has_its_reason():
    trip = trip_of(50 * AN_HOUR_APART, AN_HOUR_APART, CLASH)
    plan = make_plan(trip, Settings(if_impossible="leave out"))
    (unserved,) = plan.tours["TTSPD"].unserved
    assert unserved["stop"] in "BD"
    assert "can't both be served" in unserved["reason"]
    assert "unserved" in {warning["code"] for warning in plan.warnings}


def test_a_tour_knows_what_its_windows_cost():
    km = abs(np.subtract.outer(*[np.arange(4) * 50.0] * 2))
    plan = make_plan(trip_of(km, km / 50, [None, (9, 10), (6, 7), (12, 13)]), Settings())
    tour = plan.tours["TTSPD"]
    assert (tour.distance_km, tour.without_windows.distance_km) == (400, 300)


@pytest.mark.parametrize(("depot", "start"), [((20, 6), {}), ((None, None), {"start_time": 21})])
def test_a_night_shift_is_one_day(depot, start):
    hours = 1 - np.eye(3)
    opens, closes = [depot[0], 1, 22], [depot[1], 3, 22]
    plan = xlpy.solve(50 * hours, hours, opens_h=opens, closes_h=closes, **start)
    tour = plan.tours["TTSPD"]
    assert (tour.stops, [*tour.legs["begin_h"]]) == (["1", "3", "2", "1"], [22, 25, 26])


def test_roads_that_allow_no_tour_are_not_blamed_on_the_windows():
    # Petersen's graph has no loop through all its stops, and no bottleneck that shows it.
    hours = np.full((10, 10), np.inf)
    for n in range(5):
        for one, other in ((n, (n + 1) % 5), (n, n + 5), (n + 5, (n + 2) % 5 + 5)):
            hours[one, other] = hours[other, one] = 0.5
    with pytest.raises(xlpy.NoTourError, match="missing legs"):
        xlpy.solve(50 * hours, hours, closes_h=[20] * 10)
