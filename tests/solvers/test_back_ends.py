"""No back end may give a wrong "optimal", or a bound above the optimum."""

import math
from functools import cache

import numpy as np
import pytest

import xlpy
from tests.solvers.cases import KINDS, cp_sat_order, every_total, length, matrix, solve, unit
from xlpy.model import paper
from xlpy.solvers import highs
from xlpy.solvers.tour import proof


def assert_proves(cost, best, step):
    if best == math.inf:
        with pytest.raises(xlpy.NoTourError, match="No tour exists"):
            xlpy.solve_tour(cost)
        return None
    tour = xlpy.solve_tour(cost)
    assert (tour.status, tour.order[0], tour.gap) == ("optimal", 0, 0)
    assert tour.cost == tour.bound == length(cost, tour.order)
    assert tour.cost == pytest.approx(best, rel=0, abs=step / 2)
    return tour


@pytest.mark.parametrize("kind", KINDS)
def test_small_trips_match_brute_force(back_end, kind):
    for size in (2, 3, 4, 6, 8):
        cost = matrix(kind, size, 0)
        assert_proves(cost, every_total(cost).min(), unit(kind))


@cache
def cp_sat_optimum(kind, size, seed):
    cost = matrix(kind, size, seed)
    order = cp_sat_order(cost, unit(kind))
    return length(cost, order) if order else math.inf


@pytest.mark.parametrize("kind", KINDS)
def test_larger_trips_match_cp_sat(back_end, kind):
    case = kind, 11 if back_end == "cbc-alone" else 26, 1
    assert_proves(matrix(*case), cp_sat_optimum(*case), unit(kind))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_the_proof_alone_finds_the_optimum(solver, kind, unaided, monkeypatch):
    monkeypatch.setenv("XLPY_SOLVER", solver)
    monkeypatch.setattr(proof, "_FIRST_SHORTLIST", 4)
    assert_proves(matrix(kind, 16, 2), cp_sat_optimum(kind, 16, 2), unit(kind))


def test_the_papers_least_distance(back_end):
    assert_proves(paper.distance_km(), 2548.4, 0.1)


def test_the_least_ratio_matches_brute_force(back_end):
    hours, km = matrix("decimals", 7, 3), matrix("near symmetric", 7, 3)
    tour = solve(hours, km)
    assert tour.status == "optimal"
    assert tour.cost == pytest.approx((every_total(hours) / every_total(km)).min(), rel=1e-12)


def petersen():
    """The smallest network that looks fine to every quick check and to the LP, but has no tour."""
    cost = np.full((10, 10), np.inf)
    for a in range(5):
        for one, other in (a, (a + 1) % 5), (a, a + 5), (a + 5, (a + 2) % 5 + 5):
            cost[one, other] = cost[other, one] = 1
    return cost


def test_no_tour_is_proven_too(back_end):
    assert_proves(petersen(), math.inf, 1)


def petersen_with_detours():
    """A tour can't keep to the 1s, so it takes nine of them and one 2."""
    return np.minimum(petersen(), 2)


def test_the_result_names_the_back_end(back_end, unaided):
    name = {"highs": "HiGHS branch and cut"}.get(back_end, "PuLP/CBC")
    assert name in assert_proves(petersen_with_detours(), 11, 1).solver


def test_cbc_takes_over_where_highs_fails(monkeypatch):
    def fail(_):
        raise highs.HighsError

    monkeypatch.setattr(highs.LinearProgram, "solve", fail)
    assert assert_proves(paper.distance_km(), 2548.4, 0.1).solver.endswith("PuLP/CBC")


def test_an_unknown_back_end_is_refused(monkeypatch):
    monkeypatch.setenv("XLPY_SOLVER", "gurobi")
    with pytest.raises(xlpy.InputError, match="XLPY_SOLVER is 'gurobi'"):
        xlpy.solve_tour(paper.distance_km())
