"""Trucks and loads in figures and words, for the sheets, the terminal and the drivers."""

from __future__ import annotations

import math
from collections.abc import Sequence

from xlpy.model.fuel import FuelModel
from xlpy.model.load_units import unit_of_load
from xlpy.model.loads import load_text
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.tour import PlannedTour
from xlpy.model.words import counted, listing

_MOST_LOAD_DECIMALS = 6
_MOST_DEPOTS_NAMED = 4


def stops_served(network: Network, route: Route) -> int:
    """Return how many stops a route serves, which leaves out the depots."""
    return len({*route.order} - network.depots)


def depots_used(network: Network, routes: Sequence[Route]) -> list[int]:
    """Return the stops to draw as depots: where routes start, and a fleet's named ends."""
    starts = [route.order[0] for route in routes]
    ends = [network.trucks[route.kind].end for route in routes] * network.is_fleet
    return [stop for stop in dict.fromkeys([*starts, *ends]) if stop is not None]


def stops_driven(routes: Sequence[Route]) -> list[int]:
    """Return each stop of some routes once, in the order in which they first reach it."""
    return list(dict.fromkeys(stop for route in routes for stop in route.order))


def is_reload(route: Route, leg: int) -> bool:
    """Return whether the leg at an index comes back to the depot to load again."""
    return route.legs[leg].end == route.order[0] and leg + 1 < len(route.legs)


def fixed_cost(network: Network, routes: Sequence[Route]) -> float:
    """Return the part of some routes' cost that is Cost per truck."""
    return sum(network.trucks[route.kind].fixed_cost for route in routes)


def load_decimals(network: Network) -> int:
    """Return how many decimals show every demand, pickup and capacity in full."""
    loads = {load for stop in network.trip.stops for load in (stop.demand, stop.pickup) if load}
    loads |= {truck.capacity for truck in network.trucks} - {math.inf}
    places = range(_MOST_LOAD_DECIMALS)
    exact = (n for n in places if all(math.isclose(round(load, n), load) for load in loads))
    return next(exact, _MOST_LOAD_DECIMALS)


def load_unit(network: Network) -> str:
    """Return the one unit that the stops' loads came in. Without one, nothing."""
    loads = (load for stop in network.trip.stops for load in (stop.demand, stop.pickup))
    units = {*filter(None, map(unit_of_load, loads))}
    return units.pop() if len(units) == 1 else ""


def load_header(network: Network, name: str) -> str:
    """Return ``On board (kg)``, or the bare name if the loads have no unit."""
    return f"{name} ({unit})" if (unit := load_unit(network)) else name


def trucks_text(network: Network, tour: PlannedTour) -> str:
    """Return ``3 of 4 trucks``, or ``3 trucks`` where there may be any number."""
    used, owned = len(tour.routes), sum(truck.count for truck in network.trucks)
    if owned in (1, math.inf):
        return counted(used, "truck")
    return f"{used:,} of {counted(int(owned), 'truck')}"


def fullness_text(network: Network, route: Route) -> str:
    """Return the most that a route has on board, as ``950 of 1,000 kg``, if it has loads."""
    if route.load is None:
        return ""
    capacity = network.trucks[route.kind].capacity
    of = f" of {load_text(capacity)}" if capacity < math.inf else ""
    return f"{load_text(route.load)}{of} {load_unit(network)}".strip()


def route_text(network: Network, route: Route) -> str:
    """Return ``8 stops, at most 950 of 1,000 on board, 1 reload``."""
    parts = [counted(stops_served(network, route), "stop")]
    if fullness := fullness_text(network, route):
        parts.append(f"at most {fullness} on board")
    if route.reloads:
        parts.append(counted(route.reloads, "reload"))
    return ", ".join(parts)


def ends_text(network: Network) -> str | None:
    """Return where the trucks start and end, if they don't all do so alike."""
    if len({(truck.start, truck.end) for truck in network.trucks}) == 1:
        return None
    starts = list(dict.fromkeys(network.trip.stops[truck.start].name for truck in network.trucks))
    where = listing(starts) if len(starts) <= _MOST_DEPOTS_NAMED else f"{len(starts):,} depots"
    are_loops = all(truck.end == truck.start for truck in network.trucks)
    return f"from {where} {'and back' if are_loops else 'to where each truck ends'}"


def burn_alike(network: Network) -> bool:
    """Return whether every kind of truck has the same fuel curve."""
    return len({(t.fuel_model.name, t.fuel_model.label) for t in network.trucks}) == 1


def model_label(network: Network, model: FuelModel) -> str:
    """Return what a fuel model is set up with, as it rates this trip's legs."""
    has_capacity = any(truck.capacity < math.inf for truck in network.trucks)
    classes = {own.truck for own in network.settings.for_each_kind()}
    is_mixed = model.name == "emep" and len(classes) > 1
    if model.by_load and network.has_loads and has_capacity:
        if model.name != "emep":
            return "load on board"
        return f"{'own class' if is_mixed else classes.pop()}, load on board"
    return "each truck's own class" if is_mixed else model.label


def models_text(network: Network, *, in_full: bool = False) -> str:
    """Return the name of the fuel model, or of each one. In full, each has its label."""
    models = {truck.fuel_model.name: truck.fuel_model for truck in network.trucks}
    return listing(
        [f"{name} ({model_label(network, m)})" if in_full else name for name, m in models.items()]
    )
