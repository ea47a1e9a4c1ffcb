import math
from dataclasses import replace

import pytest

from tests.planning.fleet_cases import best_by_brute_force, random_fleet
from xlpy.errors import NoTourError
from xlpy.model.network import Network
from xlpy.planning import shortfall
from xlpy.planning.planner import make_plan
from xlpy.planning.search import needs_fleet_solver
from xlpy.solvers import fleet
from xlpy.solvers.fleet import column_generation, labelling, rivals, search


def check(trip, settings):
    """Plan a trip, and hold each tour against brute force."""
    if not needs_fleet_solver(Network.of(trip, settings), "distance"):
        settings = replace(settings, if_impossible="stop")
    best = {o: best_by_brute_force(trip, settings, o) for o in ("distance", settings.objective)}
    skipped, km = best["distance"]
    if (skipped and settings.if_impossible == "stop") or (skipped and not km):
        with pytest.raises(NoTourError, match=r"proven|No tour exists"):
            make_plan(trip, settings)
        return
    for tour in make_plan(trip, settings).tours.values():
        skipped, total = best[tour.objective]
        assert (tour.status, tour.gap, len(tour.unserved)) == ("optimal", 0, skipped)
        assert math.isclose(tour.total(tour.objective), total, rel_tol=1e-7)


def without_heuristics(monkeypatch):
    """Leave it to the proof to find the plan, so that a route which it overlooks is missed."""
    monkeypatch.setattr(search.Search, "run", lambda self: [*self._schedule])
    monkeypatch.setattr(fleet, "has_pyvrp", lambda: False)


@pytest.fixture(autouse=True)
def _brief_explanations(monkeypatch):
    monkeypatch.setattr(shortfall, "_EXPLAINING_S", 0.0)


@pytest.mark.parametrize("seed", range(30))
def test_plans_are_the_best_of_all_partitions_and_orders(seed):
    check(*random_fleet(seed, most_stops=4))


@pytest.mark.parametrize("seed", range(30, 70))
def test_the_proof_finds_the_best_plan_by_itself(seed, monkeypatch):
    without_heuristics(monkeypatch)
    check(*random_fleet(seed, most_stops=4))


@pytest.mark.parametrize("seed", [72, 93, 137, 144, 161, 164])
def test_rounded_times_hide_no_plan(seed, monkeypatch):
    """Large fleets are priced with rounded times. In these, both loads and windows bind."""
    without_heuristics(monkeypatch)
    monkeypatch.setattr(column_generation, "_MOST_STOPS_UNROUNDED", 0)
    monkeypatch.setattr(labelling, "_LEVELS", (2, 2, 2))
    check(*random_fleet(seed, most_stops=5))


@pytest.mark.parametrize("seed", range(2160, 2170))
def test_a_first_look_at_few_rivals_hides_no_plan(seed, monkeypatch):
    """Large fleets have so many labels that they meet a few rivals first."""
    without_heuristics(monkeypatch)
    monkeypatch.setattr(labelling, "FEW_RIVALS", 0)
    monkeypatch.setattr(rivals, "FEW_RIVALS", 1)
    check(*random_fleet(seed, most_stops=5))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_load_may_cost_far_more_than_any_reduced_leg():
    check(*random_fleet(6122, most_stops=5))
