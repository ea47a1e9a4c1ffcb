"""Refuses, by name, the settings that can't be planned together."""

from __future__ import annotations

from collections.abc import Iterator

from xlpy.errors import Fault, InputError
from xlpy.model.network import Network
from xlpy.planning.search import needs_fleet_solver


def check_combination(network: Network) -> None:
    """Raise InputError for the first thing that is asked for and can't be given."""
    for attribute, applies, cause, mend in (*_of_any_trip(network), *_of_fleets(network)):
        if applies:
            raise InputError(Fault(cause, mend, network.settings.cells.get(attribute)))
    if not needs_fleet_solver(network, network.settings.objective):
        return
    stops = network.trip.stops
    for stop in (stops[depot] for depot in sorted(network.depots)):
        if stop.demand or stop.pickup:
            cause = f"{stop.name} is where a truck ends, so it can't have a load of its own."
            mend = "List the place twice, once as the end and once with its load."
            raise InputError(Fault(cause, mend, stop.cell))
    if len(network.depots) == len(stops):
        cause = "Every stop is where a truck starts or ends."
        raise InputError(Fault(cause, "Add the stops that the trucks are to serve."))


def _of_any_trip(network: Network) -> Iterator[tuple[str, bool, str, str]]:
    settings, has_fuel, has_clock = network.settings, network.has_fuel, network.has_clock
    yield (
        "objective",
        has_fuel and settings.objective == "cost" and not network.has_prices,
        "Objective is cost, but every price is 0.",
        "Give a Fuel price, a Cost per hour or a Cost per km.",
    )
    yield (
        "objective",
        has_fuel and settings.objective == "ratio" and settings.pass_through,
        "Objective ratio can't be used with Pass through, as it rewards every detour.",
        "Choose fuel, time or cost.",
    )
    yield (
        "trade_off",
        has_fuel and settings.trade_off and (settings.pass_through or has_clock),
        "The trade-off can't be listed with Pass through, windows, service or driving rules.",
        "Set Trade-off to no.",
    )
    yield (
        "start",
        has_clock and network.truck.starts_anywhere,
        "Start is any, but windows, service and driving rules need a depot to start from.",
        "Name the depot.",
    )


def _of_fleets(network: Network) -> Iterator[tuple[str, bool, str, str]]:
    settings, has_fuel = network.settings, network.has_fuel
    is_weighed = needs_fleet_solver(network, settings.objective) and network.fuel_follows_load
    is_split = needs_fleet_solver(network, "distance")
    these = "several trucks, Reload, or a Capacity that the loads could exceed"
    yield (
        "method",
        settings.method == "paper" and network.is_fleet,
        "Method paper knows one truck that goes out once.",
        "Set Method to optimal.",
    )
    yield (
        "objective",
        has_fuel and settings.objective == "ratio" and is_split,
        f"Objective ratio can't be used with {these}.",
        "Choose fuel, time or cost.",
    )
    yield (
        "trade_off",
        has_fuel and settings.trade_off and (is_split or network.fuel_follows_load),
        f"The trade-off can't be listed with fuel that follows the load, {these}.",
        "Set Trade-off to no.",
    )
    yield (
        "start",
        (is_split or is_weighed) and any(truck.starts_anywhere for truck in network.trucks),
        "Start is any, but several trucks, and loads that count, need a depot to start from.",
        "Name the depot.",
    )
    yield (
        "pass_through",
        settings.pass_through and is_weighed and settings.objective in ("fuel", "cost"),
        "Pass through can't be used with fuel that follows the load.",
        "Set Pass through to no, or choose a Fuel model that knows no weight: paper or table.",
    )
