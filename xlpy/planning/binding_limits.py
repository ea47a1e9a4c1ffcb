"""Names the limits that keep a stop out of a plan, by trying it at every place of every route."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.shift import Shift
from xlpy.model.window import duration_text
from xlpy.model.words import listing

# Evaluating this many legs takes about a second. A larger plan names every limit that is set.
_MOST_LEGS = 20_000


def broken_by_adding(
    network: Network, routes: Sequence[Route], stop: int, objective: str | None
) -> set[str]:
    """Return the codes of the rules that a stop breaks where it suits each truck best."""
    left = len(network.trip.stops) - len({stop for route in routes for stop in route.order})
    if left * sum(len(route.order) ** 2 for route in routes) > _MOST_LEGS:
        return rules_set(network)
    orders = [(route.kind, route.order) for route in routes]
    used = Counter(route.kind for route in routes)
    orders += [
        (t.kind, tuple(dict.fromkeys((t.start, t.start if t.end is None else t.end))))
        for t in network.trucks
        if used[t.kind] < t.count
    ]
    codes: set[str] = set()
    for kind, order in orders:
        own = network.for_kind(kind)
        tried = (own.route(each, objective) for each in _with_stop(own, order, stop))
        codes |= min(({rule.code for rule in route.broken_rules} for route in tried), key=len)
    return codes


def _with_stop(network: Network, order: Sequence[int], stop: int) -> Iterator[list[int]]:
    truck = network.truck
    has_last = truck.end not in (None, truck.start)
    for place in range(1, len(order) + (not has_last)):
        yield [*order[:place], stop, *order[place:]]
        if truck.reloads and order[place - 1] != truck.start:
            yield [*order[:place], truck.start, stop, *order[place:]]


def rules_set(network: Network) -> set[str]:
    """Return the codes of the rules that a route of this trip could break."""
    can_break = {
        "overloaded": network.has_loads and any(t.capacity < math.inf for t in network.trucks),
        "late": network.has_clock and any(stop.window for stop in network.trip.stops),
        "shift-too-long": (network.truck.shift or Shift()).longest_h < math.inf,
    }
    return {code for code, is_set in can_break.items() if is_set} or {"no-road"}


def limits_text(network: Network, codes: set[str]) -> str:
    """Return the limits behind some rules, as in ``the loads and a shift of 4 h 00 min``."""
    shift = network.truck.shift or Shift()
    limits = ["the loads"] * ("overloaded" in codes)
    limits += ["the windows"] * ("late" in codes)
    limits += ["the driving rules"] * bool(shift.rules and codes & {"late", "shift-too-long"})
    if "shift-too-long" in codes:
        limits.append(f"a shift of {duration_text(shift.longest_h)}")
    return listing(limits + ["the missing roads"] * ("no-road" in codes))


def no_room_text(network: Network, codes: set[str], is_proven: bool) -> str:
    """Return the reason for leaving out a stop that could be served in place of others."""
    given = f", given {limits_text(network, codes)}" if codes else ""
    if is_proven:
        return f"It doesn't fit in with all the stops that are served{given}."
    return (
        f"No way to fit it in with the stops that are served was found in the time allowed{given}."
    )
