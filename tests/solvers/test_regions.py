"""Solving a region at a time, which large asymmetric trips do, here on small ones."""

import numpy as np
import pytest

from tests.solvers.cases import cp_sat_order, every_total, length, matrix, solve, unit
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.tour import proof, regions
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.search_state import SearchState


@pytest.mark.parametrize("seed", range(3))
def test_a_region_that_holds_every_leg_gives_the_best_tour(seed):
    cost = matrix("decimals", 8, seed)
    search = SearchState(np.where(np.eye(8), np.inf, cost), Deadline.after(60))
    search.offer(range(8))
    none = np.zeros(0, dtype=int)
    regions.improve_regions(search, Arcs(8, none, none, False), np.zeros(0), proof._solve_region)
    assert search.result().cost == pytest.approx(every_total(cost).min())


@pytest.mark.parametrize("kind", ["sparse", "near symmetric", "clusters", "stand-ins"])
def test_regions_leave_the_proof_sound(kind, unaided, monkeypatch):
    monkeypatch.setattr(proof, "_STOPS_FOR_REGIONS", 10)
    monkeypatch.setattr(regions, "_ARCS", 6)
    monkeypatch.setattr(regions, "_CORE", 3)
    cost = matrix(kind, 18, 1)
    best = length(cost, cp_sat_order(cost, unit(kind)))
    assert solve(cost, solver="highs").cost == pytest.approx(best, rel=1e-11)
