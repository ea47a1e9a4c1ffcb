"""Small seeded fleets with every feature mixed, and their best plans by trying all there are."""

import itertools
import math

import numpy as np

from xlpy.model.network import Network
from xlpy.model.settings import Entry, Settings, TruckRow
from xlpy.model.trip import Stop, Trip
from xlpy.model.window import Window


def random_fleet(seed, most_stops=5):
    """Return a trip and its settings. Ties, missing roads and broken triangles are common."""
    random = np.random.default_rng(seed)

    def maybe(chance):
        return bool(random.random() < chance)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    is_mixed, reloads, has_clock = maybe(0.35), maybe(0.3), maybe(0.55)
    depots = 2 if maybe(0.3) else 1
    size = depots + int(random.integers(2, most_stops + 1 - reloads))
    km = random.integers(1, pick(5, 120), (size, size)) * pick(1.0, 1.0, 1.37)
    if maybe(0.5):
        points = random.uniform(0, 90, (size, 2))
        km = np.hypot(*(points[:, None] - points).T).round(pick(0, 9))
    hours = (km / random.uniform(25, 75, km.shape)).round(pick(1, 9)) + 0.1
    km[random.random(km.shape) < pick(0, 0, 0.15)] = np.inf
    has_pickups, has_windows = maybe(0.4), has_clock and maybe(0.7)
    stops = []
    for n in range(size):
        opens = float(random.integers(6, 13))
        window = Window.of(opens, opens + pick(0.5, 2, 6)) if has_windows and maybe(0.6) else None
        is_depot = n < depots
        stops.append(
            Stop(
                f"S{n}",
                country=pick("A", "B"),
                window=Window.of(5, pick(14, 22)) if is_depot and window else window,
                service_h=pick(None, 0.25, 1.0) if has_clock else None,
                demand=None if is_depot else pick(0, 0.1, 0.2, 0.3, 0.4, 0.7),
                pickup=pick(0, 0.2, 0.5) if has_pickups and not is_depot else None,
            )
        )
    given = {
        "Truck count": pick(1, 2, 2, 3, "any"),
        "Capacity": pick(0.6, 0.7, 1, 2.5, None),
        "Reload": reloads,
        "End": pick("start", "start", "any") if depots == 1 or is_mixed else "S1",
        "Objective": pick("fuel", "fuel", "time", "cost"),
        "Fuel model": pick("paper", "emep", "emep", "regression"),
        "Fuel price": 1.5,
        "Cost per hour": pick(0, 30),
        "Cost per truck": pick(0, 80),
        "Border wait": pick(0, 0, 0.5),
        "If impossible": pick("stop", "leave out"),
        "Solver": "highs",
    }
    if given["Fuel model"] == "paper":
        given["Pass through"] = maybe(0.3)
    if has_clock:
        given |= {
            "Driving rules": pick("none", "none", "own"),
            "Driving per break": 1.5,
            "Driving per day": 4,
            "Longest shift": pick(None, None, 5, 9),
            "Start time": pick(None, None, "7:00"),
            "Days": pick(1, 1, 2),
        }
    rows = []
    for number in range(2 * is_mixed):
        own = {
            "Truck count": pick(1, 1, 2),
            "Capacity": pick(0.4, 0.7, 1.2),
            "Truck": pick("Rigid 7.5-12 t", "Articulated 34-40 t"),
            "Cost per truck": pick(0, 50),
            "Cost per km": pick(0, 0.4),
            "Start": f"S{number * (depots - 1)}",
            "End": pick("start", "start", "any", "S0"),
        }
        rows.append(TruckRow(f"Kind{number}", tuple(itertools.starmap(Entry, own.items()))))
    settings = Settings(trucks=tuple(rows)).updated(itertools.starmap(Entry, given.items()))
    return Trip(tuple(stops), km, hours), settings


def best_by_brute_force(trip, settings, objective):
    """Return the fewest stops left out and the least total, over all partitions and orders."""
    network = Network.of(trip, settings)
    stops = sorted({*range(len(trip.stops))} - network.depots)
    best = {frozenset(): 0.0}
    for truck in network.trucks:
        routes = _best_routes(network.for_kind(truck.kind), stops, objective)
        for _ in range(int(min(truck.count, len(stops)))):
            for (served, total), (more, cost) in itertools.product([*best.items()], routes.items()):
                if not served & more:
                    best[served | more] = min(best.get(served | more, math.inf), total + cost)
    return min((len(stops) - len(served), total) for served, total in best.items())


def _best_routes(network, stops, objective):
    truck, routes = network.truck, {}
    end = [] if truck.end in (None, truck.start) else [truck.end]
    for count in range(1, len(stops) + 1):
        for order in itertools.permutations(stops, count):
            for reloads in itertools.product(range(1 + truck.reloads), repeat=count - 1):
                calls = [
                    place
                    for stop, then in zip(order, (*reloads, 0), strict=True)
                    for place in (stop, truck.start)[: 1 + then]
                ]
                route = network.route([truck.start, *calls, *end], objective)
                if not route.broken_rules:
                    served = frozenset(order)
                    routes[served] = min(routes.get(served, math.inf), route.total(objective))
    return routes
