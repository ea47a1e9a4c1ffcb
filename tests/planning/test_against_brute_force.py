"""Each choice, alone and combined, against every possible tour of small seeded trips."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

import xlpy
from tests.brute_force import all_tours
from tests.support import random_matrices

STOPS = 7
COUNTRIES = ["A", "A", "B", "C", "B", None, "C"]
WAITS = {("A", "B"): 3, ("B", "A"): 3, ("B", "C"): 0.25, ("C", "B"): 4}
CAPS = {"A": 60, "C": 45}


def wait(a, b):
    pair = COUNTRIES[a], COUNTRIES[b]
    return 0 if None in pair or pair[0] == pair[1] else WAITS.get(pair, 1.5)


def cap(a, b):
    return min(CAPS.get(COUNTRIES[stop], math.inf) for stop in (a, b))


def table_rate(speed):
    speed = min(max(speed, 30), 80)
    return (40 - (speed - 30) / 2 if speed < 60 else 25 + (speed - 60) / 4) / 100


def regression_rate(v, w=24, s1=3, s2=1):
    if v < 55:
        ml = 105.635 * s1 - 3.64516 * v - 8.00992 * w + 15.2035 * s1 * w - 20.5096 * s1**2
        return (ml - 0.0270028 * s1**2 * w**2) / 1000
    ml = 38.8019 * s2 + 2.47673 * v + 14.595 * w - 0.207869 * v * w - 1.24498 * s2 * v
    return (ml + 0.135391 * s2 * v * w) / 1000


def emep_rate(speed):
    v = min(speed, 85)
    mj = 0.01583529 * v**2 + 0.388822 * v - 0.2538939 + 7.419229 / v
    return mj / (0.003084041 * v**2 - 0.01604347 * v + 0.1060938) / 35.86


# The settings for xlpy, and what they mean to the brute force. Choices of one group exclude each
# other.
GROUPS = [
    {"depot": ({"start": "3"}, {"depot": 3})},
    {"end anywhere": ({"end": "any"}, {"end": "any"}), "end named": ({"end": "2"}, {"end": 2})},
    {"leave out": ({"leave_out": "1; 5"}, {"skip": (1, 5)})},
    {
        "table": (
            {"fuel_model": "table", "fuel_table": {30: 40, 60: 25, 80: 30}},
            {"rate": table_rate},
        ),
        "emep": (
            {"fuel_model": "emep", "truck": "Articulated 34-40 t", "load": 0},
            {"rate": emep_rate},
        ),
        "regression": (
            {"fuel_model": "regression", "weight": 24, "stage_threshold": 55}
            | {"stage_1_slope": 3, "stage_2_slope": 1},
            {"rate": regression_rate},
        ),
    },
    {
        "borders": (
            {"border_wait": 1.5, "crossing_waits": "A > B: 3; B > C: 0:15; c > b: 4", "idling": 3},
            {"wait": wait, "idling": 3},
        )
    },
    {"caps": ({"speed_caps": CAPS}, {"cap": cap})},
]
CHOICES = {name: choice for group in GROUPS for name, choice in group.items()}
PRICES = {"fuel_price": 1.6, "cost_per_hour": 22, "cost_per_km": 0.15}


def solve_both_ways(seed, names, missing=0.15, **settings):
    km, hours = random_matrices(seed, STOPS, missing)
    meaning = {"prices": tuple(PRICES.values())}
    for name in names:
        settings |= CHOICES[name][0]
        meaning |= CHOICES[name][1]
    plan = xlpy.solve(km, hours, stops=range(STOPS), countries=COUNTRIES, **PRICES, **settings)
    return plan, all_tours(km, hours, **meaning)


def totals_of(stops, every):
    return every[tuple(map(int, stops))]


def assert_best(plan, every):
    for tour in plan.tours.values():
        totals = totals_of(tour.stops, every)
        best = min(other[tour.objective] for other in every.values())
        assert tour.status == "optimal"
        assert totals[tour.objective] == pytest.approx(best, rel=1e-9)
        assert (tour.distance_km, tour.time_h, tour.fuel_l, tour.cost) == pytest.approx(
            (totals["distance"], totals["time"], totals["fuel"], totals["cost"])
        )
        assert tour.co2_kg == pytest.approx(2.68 * totals["fuel"])
        assert tour.legs["cost"].sum() == pytest.approx(totals["cost"])


def some_choices(seed):
    dice = random.Random(seed)
    return [dice.choice(list(group)) for group in GROUPS if dice.random() < 0.7]


@pytest.mark.parametrize("objective", ["fuel", "ratio", "time", "cost"])
class TestEachObjective:
    @pytest.mark.parametrize("seed", range(5))
    def test_plain(self, objective, seed):
        assert_best(*solve_both_ways(seed, [], objective=objective))

    @pytest.mark.parametrize("name", CHOICES)
    def test_one_choice(self, objective, name):
        assert_best(*solve_both_ways(len(name), [name], objective=objective, solver="highs"))

    @pytest.mark.parametrize("seed", range(20, 32))
    def test_choices_combined(self, objective, seed):
        # A second proof by CBC takes several processes, and starts from the same matrices.
        solver = "highs" if seed % 4 else "auto"
        assert_best(*solve_both_ways(seed, some_choices(seed), objective=objective, solver=solver))


@pytest.mark.parametrize("seed", range(40, 52))
def test_the_trade_off_lists_exactly_the_unbeaten_tours(seed):
    plan, every = solve_both_ways(seed, some_choices(seed) if seed % 2 else [], trade_off=True)
    unbeaten = []
    for km, litres in sorted((round(t["distance"], 6), t["fuel"]) for t in every.values()):
        if not unbeaten or litres < unbeaten[-1][1] - 1e-9:
            unbeaten.append((km, litres))
    found = plan.to_dict()["trade_off"]
    assert found["complete"]
    listed = [totals_of(tour["stops"], every) for tour in found["tours"]]
    np.testing.assert_allclose([(tour["distance"], tour["fuel"]) for tour in listed], unbeaten)


@pytest.mark.parametrize("names", [[], ["depot"], ["end anywhere"], ["end named", "leave out"]])
def test_method_paper_always_takes_the_nearest_stop_that_it_may(names):
    plan, every = solve_both_ways(7, names, missing=0, method="paper")
    km, _ = random_matrices(7, STOPS)
    greediest = min(every, key=lambda visits: [km[leg] for leg in pairwise(visits)])
    assert plan.tours["TTSPD"].stops == [str(stop) for stop in greediest]


@pytest.mark.parametrize("seed", range(8))
def test_of_many_equally_short_tours_the_thriftiest_is_taken(seed):
    dice = np.random.default_rng(seed)
    km = dice.choice([60.0, 90.0], (STOPS, STOPS))
    hours = km / dice.uniform(25, 85, km.shape)
    best = min((tour["distance"], tour["fuel"]) for tour in all_tours(km, hours).values())
    tour = xlpy.solve(km, hours).tours["TTSPD"]
    assert (tour.distance_km, tour.fuel_l) == pytest.approx(best)
