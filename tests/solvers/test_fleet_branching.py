"""Branching on trucks and on listed routes, against dynamic programming over all sets of stops."""

import itertools

import numpy as np
import pytest

from xlpy.solvers import fleet
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet import branching, column_generation, pool, rounds, search
from xlpy.solvers.fleet.problem import FleetProblem, TruckType
from xlpy.solvers.fleet.search_state import SearchState

STOPS = 10


def random_problem(seed):
    """Return short routes with uneven costs, whose linear programmes are seldom whole."""
    random = np.random.default_rng(seed)
    demand = np.pad(random.integers(2, 7, STOPS), 1).astype(float)
    trucks = []
    for _ in range(1 + seed % 2):
        cost = random.integers(1, random.choice([4, 60]), (STOPS + 2,) * 2).astype(float)
        cost *= random.uniform(1, random.choice([1.0, 1.3]), cost.shape)
        cost[-1] = cost[:, -1] = np.inf
        np.fill_diagonal(cost, np.inf)
        count, capacity = random.choice([2, 4, 9]), random.integers(8, 15)
        trucks.append(TruckType(cost, count, capacity, fixed_cost=random.choice([0.0, 25.0])))
    return FleetProblem(tuple(trucks), demand, 0 * demand, may_skip=True)


def best_of_all(problem):
    """Return the fewest stops left out, and the least cost. A set of stops is a mask of bits."""
    sets = np.arange(2**STOPS)
    best = np.where(sets == 0, 0.0, np.inf)
    for truck in problem.trucks:
        routes = {}
        for size in range(1, STOPS):
            for stops in itertools.combinations(range(1, STOPS + 1), size):
                if problem.demand[[*stops]].sum() <= truck.capacity:
                    paths = np.pad([*itertools.permutations(stops)], ((0, 0), (1, 1)))
                    least = truck.cost[paths[:, :-1], paths[:, 1:]].sum(axis=1).min()
                    routes[sum(1 << stop - 1 for stop in stops)] = least + truck.fixed_cost
        for _ in range(truck.count):
            before = best.copy()
            for route, cost in routes.items():
                apart = sets[sets & route == 0]
                best[apart | route] = np.minimum(best[apart | route], before[apart] + cost)
    return min((STOPS - int(s).bit_count(), best[s]) for s in sets[np.isfinite(best)])


def check(seed, back_end=BackEnd.HIGHS):
    problem, bounds = random_problem(seed), []
    deadline = Deadline.after(60).with_progress(lambda _, bound: bounds.append(bound))
    result = fleet.FleetSolver(back_end).solve(problem, deadline)
    skipped, cost = best_of_all(problem)
    assert (result.status, len(problem.skipped(result.plan))) == ("optimal", skipped), seed
    assert result.cost == pytest.approx(cost, rel=1e-9), seed
    assert max(bounds, default=0) <= cost * (1 + 1e-9), seed


def calls_of(owner, name, monkeypatch):
    """Return a list that grows with each call of a method."""
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or method(*given))
    return calls


@pytest.fixture(autouse=True)
def _no_search_and_few_cuts(monkeypatch):
    monkeypatch.setattr(search.Search, "run", lambda self: [*self._schedule])
    monkeypatch.setattr(fleet, "has_pyvrp", lambda: False)
    monkeypatch.setattr(pool, "_FEW_ROUTES", 10**6)
    monkeypatch.setattr(column_generation, "capacity_cuts", lambda *_: [])


@pytest.mark.parametrize("labels", [15_000, 30], ids=["whole lists", "cut lists"])
def test_branching_on_pairs_of_stops_finds_the_best_plan(labels, monkeypatch):
    monkeypatch.setattr(rounds, "_FEW_ROUTES", 0)
    monkeypatch.setattr(rounds, "_FIRST_LABELS", labels)
    monkeypatch.setattr(rounds, "_LEAST_DOUBT", 1.0)
    branches = calls_of(branching.Tree, "_child", monkeypatch)
    for seed in (*range(24), 284):
        check(seed)
    assert len(branches) > 10


@pytest.mark.parametrize("back_end", [BackEnd.HIGHS, BackEnd.CBC])
def test_splitting_by_numbers_of_trucks_finds_the_best_plan(back_end, monkeypatch):
    splits = calls_of(SearchState, "split", monkeypatch)
    for seed in (*range(24), 135):
        check(seed, back_end)
    assert len(splits) > 5
