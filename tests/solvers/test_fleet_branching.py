"""The tree on listed routes, against dynamic programming over all sets of stops."""

import itertools

import numpy as np
import pytest

from xlpy.solvers import fleet
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet import branching, column_generation, pool, proof, search
from xlpy.solvers.fleet.problem import FleetProblem, TruckType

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


@pytest.fixture
def branches(monkeypatch):
    """Leave the work to the tree: no search, and few cuts. Return the branches that it makes."""
    monkeypatch.setattr(search.Search, "run", lambda self: [*self._schedule])
    monkeypatch.setattr(fleet, "has_pyvrp", lambda: False)
    monkeypatch.setattr(proof, "_FEW_ROUTES", 0)
    monkeypatch.setattr(pool, "_FEW_ROUTES", 10**6)
    monkeypatch.setattr(column_generation, "capacity_cuts", lambda *_: [])
    made, child = [], branching.Tree._child
    monkeypatch.setattr(branching.Tree, "_child", lambda *given: made.append(1) or child(*given))
    return made


@pytest.mark.parametrize("labels", [15_000, 30], ids=["whole lists", "cut lists"])
def test_branching_finds_and_proves_the_best_plan(branches, labels, monkeypatch):
    monkeypatch.setattr(proof, "_FIRST_LABELS", labels)
    for seed in (*range(24), 284):
        problem, bounds = random_problem(seed), []
        deadline = Deadline.after(60).with_progress(lambda _, b, bounds=bounds: bounds.append(b))
        result = fleet.FleetSolver().solve(problem, deadline)
        skipped, cost = best_of_all(problem)
        assert (result.status, len(problem.skipped(result.plan))) == ("optimal", skipped), seed
        assert result.cost == pytest.approx(cost, rel=1e-9), seed
        assert max(bounds, default=0) <= cost * (1 + 1e-9), seed
    assert len(branches) > 10
