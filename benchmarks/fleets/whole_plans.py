"""Plan both tours as a user does: proven gaps where fuel follows the load, and time limits.

Usage: python -m benchmarks.fleets.whole_plans
"""

from __future__ import annotations

import time

import numpy as np

from benchmarks.fleets.instances import load
from benchmarks.tours import instances as tours
from benchmarks.tours.__main__ import header, row
from xlpy.model import paper
from xlpy.model.settings import Settings
from xlpy.model.tour import PlannedTour
from xlpy.model.trip import Matrix, Stop, Trip
from xlpy.planning.planner import make_plan

MODELS = ("emep", "regression")


def planned(
    km: Matrix, hours: Matrix, demand: Matrix, **given: object
) -> tuple[PlannedTour, float]:
    """Return the tour of least fuel, and the seconds that the whole plan took."""
    stops = tuple(Stop(str(n), demand=float(amount)) for n, amount in enumerate(demand))
    began = time.perf_counter()
    plan = make_plan(Trip(stops, km, hours), Settings(**given))
    return plan.tours["ETSPDT"], time.perf_counter() - began


def demands(stops: int, seed: int) -> Matrix:
    return np.append(0, np.random.default_rng(seed).integers(1, 30, stops))


def show(name: str, model: str, tour: PlannedTour, seconds: float) -> None:
    gap = "optimal" if tour.status == "optimal" else f"{100 * (tour.gap or np.nan):.2f} %"
    row(name, model, len(tour.routes), gap, f"{seconds:.1f}")


def fuel_that_follows_the_load() -> None:
    header("Trip", "Fuel model", "Trucks", "Proven gap", "Seconds")
    for seed in range(6):
        demand, model = demands(22, seed), MODELS[seed % 2]
        given = {"capacity": float(demand.sum()), "fuel_model": model, "time_limit": 10}
        show(
            "The paper's cities",
            model,
            *planned(paper.distance_km(), paper.time_h(), demand, **given),
        )
    for seed, (stops, capacity) in enumerate(
        [(20, 150), (35, 150), (50, 100), (50, 150), (50, 250)], 1
    ):
        km = tours.load(f"roads{stops + 1}-metres-{seed}") / 1000
        hours, model = tours.load(f"roads{stops + 1}-seconds-{seed}") / 3600, MODELS[seed % 2]
        given = {"capacity": capacity, "truck_count": stops, "fuel_model": model, "time_limit": 60}
        show(f"{stops} road stops", model, *planned(km, hours, demands(stops, seed), **given))


def time_limits() -> None:
    header("Stops", "Fuel model", "Limit", "Seconds")
    for stops in (100, 300, 1000):
        instance = load(f"plane{stops}-r15-1")
        km = instance.cost / 10
        for model, limit in (("paper", 1), ("paper", 10), ("emep", 1), ("emep", 10)):
            given = {"capacity": instance.capacity, "truck_count": stops, "fuel_model": model}
            _, seconds = planned(km, km / 60, instance.demand, time_limit=limit, **given)
            row(stops, model, limit, f"{seconds:.1f}")


if __name__ == "__main__":
    fuel_that_follows_the_load()
    time_limits()
