"""What one truck drives, leg by leg. A figure that can't be computed is None."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, NamedTuple

from xlpy.model.fuel.model import CO2_KG_PER_LITRE
from xlpy.model.timetable import Timetable

TOTALS = ("distance_km", "time_h", "speed_kmh", "fuel_l", "cost", "co2_kg")
LEG_FIGURES = (
    *("distance_km", "time_h", "speed_kmh", "stage", "fuel_l_per_km", "fuel_l"),
    *("cost", "co2_kg", "crossing", "wait_h"),
)
_FIGURE_OF = {"distance": "distance_km", "time": "duration_h", "fuel": "fuel_l", "cost": "cost"}


@dataclass(frozen=True)
class Leg:
    """The drive between two stops, given as indices into the trip's stops.

    ``ferry_km`` is the part of its distance on a ferry, and None in a trip without ferries.
    ``load`` is what is on board, and None in a trip without loads.
    """

    start: int
    end: int
    distance_km: float | None
    time_h: float | None
    speed_kmh: float | None
    stage: int | None
    fuel_l_per_km: float | None
    fuel_l: float | None
    cost: float | None
    co2_kg: float | None
    crossing: bool
    wait_h: float
    ferry_km: float | None = None
    via: tuple[int, ...] = ()
    load: float | None = None

    @property
    def hops(self) -> list[tuple[int, int]]:
        """Each direct road that it follows, by its two stops."""
        return list(pairwise((self.start, *self.via, self.end)))


class BrokenRule(NamedTuple):
    """Why a route can't be driven. ``stop`` is the index of the stop where it goes wrong."""

    code: str
    message: str
    stop: int


@dataclass(frozen=True, eq=False)
class Totals:
    """The sums over some legs.

    Attributes
    ----------
    time_h
        ``driving_h`` plus the waits at borders.
    duration_h
        The same, plus any waiting, service, breaks and rests. The objective ``time`` counts this.
    """

    distance_km: float | None
    driving_h: float | None
    time_h: float | None
    fuel_l: float | None
    cost: float | None
    duration_h: float | None

    @staticmethod
    def sum_of(parts: Sequence[Totals]) -> Totals:
        """Add up some routes. A figure that one of them lacks is None."""
        figures = [[getattr(part, field.name) for part in parts] for field in fields(Totals)]
        return Totals(*(None if None in each else sum(each) for each in figures))

    @property
    def speed_kmh(self) -> float | None:
        """The average speed while driving."""
        km, hours = self.distance_km, self.driving_h
        return km / hours if km is not None and hours else None

    @property
    def fuel_l_per_km(self) -> float | None:
        """The average fuel rate, idling included."""
        return (
            self.fuel_l / self.distance_km if self.fuel_l is not None and self.distance_km else None
        )

    @property
    def co2_kg(self) -> float | None:
        """What burning the fuel gives off."""
        return self.fuel_l and self.fuel_l * CO2_KG_PER_LITRE

    def total(self, objective: str) -> float:
        """Return an objective's value: inf if a leg has no road, NaN if it lacks figures."""
        if objective == "ratio":
            km = self.total("distance")
            hours = math.nan if self.time_h is None else self.time_h
            return hours / km if 0 < km < math.inf else math.inf
        figure: float | None = getattr(self, _FIGURE_OF[objective])
        unknown = math.inf if self.distance_km == math.inf else math.nan
        return unknown if figure is None else figure


@dataclass(frozen=True, eq=False)
class Route(Totals):
    """One truck's stops and legs. Only ``evaluate`` makes one.

    Attributes
    ----------
    truck, kind
        The truck's name, and its place among the network's kinds of truck.
    order
        The indices of the stops, from the depot on. The depot stands again only for a reload.
    stops
        The names as driven. A loop ends with its depot.
    load
        The most that is on board at once, where the trip has loads.
    passed
        The names in each leg's ``via``, or None where legs may not pass through other stops.
    """

    truck: str
    kind: int
    order: tuple[int, ...]
    stops: list[str]
    legs: tuple[Leg, ...]
    broken_rules: tuple[BrokenRule, ...]
    timetable: Timetable | None
    load: float | None
    passed: list[list[str]] | None

    @property
    def depart_h(self) -> float | None:
        """When the truck leaves the depot, where the route has a timetable."""
        return self.timetable.depart_h if self.timetable else None

    @property
    def finish_h(self) -> float | None:
        """When the route ends, where it has a timetable."""
        return self.timetable.finish_h if self.timetable else None

    @property
    def breaks(self) -> list[dict[str, Any]]:
        """The driver's breaks and rests, as the JSON lists them."""
        return [pause._asdict() for pause in self.timetable.breaks] if self.timetable else []

    @property
    def ferry_km(self) -> float | None:
        """The distance on ferries, where the trip has any."""
        known = [leg.ferry_km for leg in self.legs if leg.ferry_km is not None]
        return sum(known) if known else None

    @property
    def reloads(self) -> int:
        """How often the truck comes back to load again."""
        return self.order.count(self.order[0]) - 1

    @property
    def visits(self) -> list[int]:
        """The indices of ``stops``."""
        return [self.order[0], *(leg.end for leg in self.legs)]

    def as_json(self) -> dict[str, Any]:
        """Return the route as the JSON lists it."""
        legs = [
            {"from": start, "to": end} | picked(leg, LEG_FIGURES)
            for start, end, leg in zip(self.stops, self.stops[1:], self.legs, strict=False)
        ]
        known = tuple(key for key in ("ferry_km", "load") if getattr(self, key) is not None)
        for listed, driven in zip(legs, self.legs, strict=True):
            listed |= picked(driven, known)
        route = {"truck": self.truck, "stops": [*self.stops], **picked(self, TOTALS), "legs": legs}
        for leg, via in zip(legs, self.passed or (), strict=False):
            leg["via"] = [*via]
        if self.timetable:
            route |= picked(self, ("depart_h", "finish_h", "breaks"))
            for leg, times in zip(legs, self.timetable.legs, strict=True):
                leg |= picked(times, ("depart_h", "arrive_h", "begin_h"))
                leg["service_h"] = times.end_h - times.begin_h
                leg["slack_h"] = times.slack_h if times.slack_h < math.inf else None
        return route


def picked(holder: object, attributes: tuple[str, ...]) -> dict[str, Any]:
    """Return some attributes of an object, by name."""
    return {attribute: getattr(holder, attribute) for attribute in attributes}
