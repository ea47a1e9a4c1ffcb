"""Works out what driving some stops in some order takes, and which rules that breaks.

Every figure about a route, in a sheet, the JSON or an audit, comes from ``evaluate``. It also
judges whatever a solver returns. A new rule for routes belongs here.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlpy.model.fuel import StagedModel
from xlpy.model.fuel.model import CO2_KG_PER_LITRE
from xlpy.model.legs import LegFigures, joined, leg_figures
from xlpy.model.loads import load_text, loads_on_board
from xlpy.model.paths import Paths
from xlpy.model.route import BrokenRule, Leg, Route
from xlpy.model.shift import Shift
from xlpy.model.timetable import Timetable, make_timetable
from xlpy.model.trip import Trip
from xlpy.model.truck import Truck
from xlpy.model.window import TOLERANCE_H, clock_text, duration_text


def evaluate(trip: Trip, truck: Truck, order: Sequence[int], paths: Paths | None = None) -> Route:
    """Return the route of a truck that visits the trip's stops in an order.

    ``order`` holds indices of stops and begins with the depot, which stands again for each reload.
    The way home is added for a loop.
    With ``paths``, a leg follows its path through other stops, and otherwise the direct road.
    """
    order = tuple(map(int, order))
    visits = [*order, order[0]] if truck.end == truck.start else [*order]
    vias = [paths.via(*leg) if paths else () for leg in pairwise(visits)]
    passed = [stop for end, via in zip(visits[1:], vias, strict=True) for stop in (*via, end)]
    loads = loads_on_board(trip.stops, visits) if trip.has_loads else None
    on_hops = None if loads is None else np.repeat(loads[:-1], [len(via) + 1 for via in vias])
    figures = leg_figures(trip, truck.carrying(on_hops), [visits[0], *passed[:-1]], passed)
    if any(vias):
        figures = joined(figures, np.cumsum([0, *(len(via) + 1 for via in vias[:-1])]))
    timetable, duration_h = None, float(figures.time_h.sum())
    if truck.shift and figures.road.all():
        hours = figures.driving_h.tolist(), figures.wait_h.tolist()
        timetable = make_timetable(trip.stops, truck.shift, visits, *hours)
        duration_h = timetable.duration_h
        # A leg is paid for until the service at its end is over.
        paid_h = np.diff([timetable.depart_h, *(times.end_h for times in timetable.legs)])
        standing = truck.cost_per_hour * (paid_h - figures.time_h)
        figures = replace(figures, cost=figures.cost + standing)
    legs = tuple(_legs(trip, truck, visits, vias, figures, loads))
    broken = [*_broken_rules(trip.names, truck, order, legs)]
    if loads and not truck.holds(most := max(loads)):
        stop = visits[loads.index(most)]
        message = (
            f"{truck.name} leaves {trip.stops[stop].name} with {load_text(most)} on board, and "
            f"holds {load_text(truck.capacity)}."
        )
        broken.append(BrokenRule("overloaded", message, stop))
    if truck.shift and timetable:
        broken += _missed_times(trip, truck.shift, visits, timetable)
    return Route(
        distance_km=_distance(figures.distance_km.sum()),
        driving_h=_known(math.fsum(figures.driving_h)),
        time_h=_known(figures.time_h.sum()),
        fuel_l=_known(figures.fuel_l.sum()),
        cost=_known(figures.cost.sum() + truck.fixed_cost),
        duration_h=_known(duration_h),
        truck=truck.name,
        kind=truck.kind,
        order=order,
        stops=[trip.stops[stop].name for stop in visits],
        legs=legs,
        broken_rules=tuple(broken),
        timetable=timetable,
        load=max(loads) if loads else None,
        passed=[[trip.stops[stop].name for stop in via] for via in vias] if paths else None,
    )


def _legs(
    trip: Trip,
    truck: Truck,
    visits: Sequence[int],
    vias: Sequence[tuple[int, ...]],
    figures: LegFigures,
    loads: Sequence[float] | None,
) -> Iterator[Leg]:
    model, speeds = truck.fuel_model, figures.speed_kmh
    stages = model.stage(speeds) * ~np.isnan(speeds) if isinstance(model, StagedModel) else None
    for n in range(len(visits) - 1):
        yield Leg(
            start=visits[n],
            end=visits[n + 1],
            distance_km=_distance(figures.distance_km[n]),
            time_h=_known(figures.time_h[n]),
            speed_kmh=_known(speeds[n]),
            stage=None if stages is None else int(stages[n]) or None,
            fuel_l_per_km=_known(figures.fuel_l_per_km[n]),
            fuel_l=_known(figures.fuel_l[n]),
            cost=_known(figures.cost[n]),
            co2_kg=_known(figures.fuel_l[n] * CO2_KG_PER_LITRE),
            crossing=bool(figures.crossing[n]),
            wait_h=float(figures.wait_h[n]),
            ferry_km=None if trip.ferry_km is None else float(figures.ferry_km[n]),
            via=vias[n],
            load=None if loads is None else loads[n],
        )


def _broken_rules(
    names: Sequence[str], truck: Truck, order: Sequence[int], legs: Sequence[Leg]
) -> Iterator[BrokenRule]:
    if order[0] != truck.start and not truck.starts_anywhere:
        yield BrokenRule("wrong-start", f"The route is to start at {names[truck.start]}.", order[0])
    if truck.end is not None and truck.end not in (truck.start, order[-1]):
        yield BrokenRule("wrong-end", f"The route is to end at {names[truck.end]}.", order[-1])
    for stop, count in Counter(order).items():
        if count > 1 and not (truck.reloads and stop == truck.start):
            yield BrokenRule("repeated-stop", f"{names[stop]} is visited {count} times.", stop)
    for leg in legs:
        if leg.distance_km == math.inf:
            message = f"There is no road from {names[leg.start]} to {names[leg.end]}."
            yield BrokenRule("no-road", message, leg.end)


def _missed_times(
    trip: Trip, shift: Shift, visits: Sequence[int], timetable: Timetable
) -> Iterator[BrokenRule]:
    depot, leaves = trip.stops[visits[0]], timetable.depart_h
    if (
        depot.window
        and next(depot.window.spans(shift.days, leaves), [math.inf])[0] > leaves + TOLERANCE_H
    ):
        message = f"The truck leaves {depot.name} at {clock_text(leaves)}, when it is closed."
        yield BrokenRule("depot-closed", message, visits[0])
    for stop, times in zip(visits[1:], timetable.legs, strict=True):
        if times.slack_h < -TOLERANCE_H:
            message = (
                f"{trip.stops[stop].name} closes at {clock_text(times.closes_h)}, and the truck is "
                f"{duration_text(-times.slack_h)} late."
            )
            yield BrokenRule("late", message, stop)
    if (over := timetable.duration_h - shift.longest_h) > TOLERANCE_H:
        message = (
            f"The route takes {duration_text(timetable.duration_h)}, which is "
            f"{duration_text(over)} more than Longest shift."
        )
        yield BrokenRule("shift-too-long", message, visits[-1])


def _distance(km: float) -> float | None:
    """Return None where the trip has no distances. inf, for no road, stays."""
    return None if math.isnan(km) else float(km)


def _known(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None
