"""What every kind of export says alike: which tour to drive, its figures, and the caveats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from xlpy.model.loads import load_text
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.plan import Plan
from xlpy.model.route import Leg, Route
from xlpy.model.tour import ETSPDT, TTSPD, PlannedTour
from xlpy.model.trip import Trip
from xlpy.model.window import duration_text
from xlpy.model.words import listing
from xlpy.report import fleet, wording
from xlpy.report.map.placing import Places, place_stops

MAP_CREDIT = "© OpenStreetMap contributors"
MAP_LICENCE = "https://www.openstreetmap.org/copyright"


@dataclass(frozen=True)
class Handout:
    """A plan as it is handed on. ``name`` is the file's name, without its suffix."""

    plan: Plan
    name: str
    made: datetime

    @cached_property
    def driven(self) -> str:
        """``TTSPD`` or ``ETSPDT``: the planner's choice, or else the better by their objective."""
        if not self._has_two_tours:
            return TTSPD
        if (chosen := self.plan.network.settings.tour_to_drive) != "auto":
            return chosen
        tours = self.plan.tours
        objective = tours[ETSPDT].objective
        return min(tours, key=lambda n: (len(tours[n].left_unserved), tours[n].total(objective)))

    @property
    def other(self) -> str | None:
        """The name of the tour that isn't driven, where there are two that differ."""
        return {TTSPD: ETSPDT, ETSPDT: TTSPD}[self.driven] if self._has_two_tours else None

    @property
    def _has_two_tours(self) -> bool:
        driven = (
            sorted((r.kind, tuple(hop for leg in r.legs for hop in leg.hops)) for r in tour.routes)
            for tour in self.plan.tours.values()
        )
        return len({*map(tuple, driven)}) > 1

    @property
    def tour(self) -> PlannedTour:
        """The tour to drive."""
        return self.plan.tours[self.driven]

    @property
    def is_fleet(self) -> bool:
        """Whether each truck is named, and has its own part of the file."""
        return self.plan.network.is_fleet

    @cached_property
    def places(self) -> Places:
        """Where the stops lie, on every drawing alike."""
        network = self.plan.network
        apart = network.amounts(network.first_objective)
        return place_stops(self.trip.stops, apart, fleet.stops_driven(self.tour.routes))

    @property
    def trip(self) -> Trip:
        """The stops that the routes' indices refer to."""
        return self.plan.network.trip

    @property
    def is_estimated(self) -> bool:
        """Whether the distances and times come from coordinates, and not from roads."""
        return self.trip.distances == "estimated"

    @property
    def instruction(self) -> str:
        """The sentence that says which tour to drive."""
        trucks = f", with {fleet.trucks_text(self.plan.network, self.tour)}" * self.is_fleet
        return f"Drive the {self.title_of(self.driven)}{trucks}."

    def title_of(self, name: str) -> str:
        """Return ``shortest tour``, with ``(TTSPD)`` after it where there are two tours."""
        return wording.tour_name(self.plan.tours[name]) + (f" ({name})" if self.other else "")

    def totals_of(self, name: str) -> str:
        """Return a tour's km, hours and litres as a sentence."""
        return f"{'An estimated ' * self.is_estimated}{wording.totals(self.plan.tours[name])}."

    @property
    def caveats(self) -> str:
        """What to take care with, without the advice on road data, which is for the planner."""
        return wording.caveats(
            replace(check, caveat=f"{check.caveat.partition('. ')[0].removesuffix('.')}.")
            if check.caveat and check.code == "estimated"
            else check
            for check in self.plan.checks
            if check.code != "unserved"
        )

    @property
    def description(self) -> str:
        """The answer with all that must be read along with it, as one paragraph."""
        parts = [
            self.instruction,
            self.totals_of(self.driven),
            *wording.unserved_lines(self.plan, [self.driven]),
            self.caveats,
        ]
        if self.has_roads:
            parts.append(f"Roads: {MAP_CREDIT}, {MAP_LICENCE}")
        return " ".join(filter(None, parts))

    @property
    def has_roads(self) -> bool:
        """Whether any leg's course along the roads is known."""
        return any(self.road(*hop) for tour in self.plan.tours.values() for hop in tour.hops)

    def road(self, start: int, end: int) -> Sequence[tuple[float, float]]:
        """Return the latitudes and longitudes along the road between two stops, if known."""
        line = self.plan.road_lines.get((start, end), ())
        return line if len(line) > 1 else ()

    def drive_text(self, distance_km: float | None, hours: float | None) -> str:
        """Return ``12.5 km, 20 min``, as far as they are known. Estimates say so."""
        parts = [] if distance_km is None else [OBJECTIVES["distance"].text(distance_km)]
        parts += [] if hours is None else [duration_text(hours)]
        return ", ".join(parts) + " (estimated)" * self.is_estimated

    def leg_text(self, leg: Leg) -> str:
        """Return a leg's length and time, and then its remarks."""
        return ". ".join([self.drive_text(leg.distance_km, leg.time_h), *self.remarks(leg)])

    def route_text(self, route: Route) -> str:
        """Return one truck's stops, load and totals."""
        totals = f"{'An estimated ' * self.is_estimated}{wording.totals(route)}"
        return f"{fleet.route_text(self.plan.network, route)}. {totals}."

    def handling(self, route: Route, visit: int) -> dict[str, str]:
        """Return what goes off and on at a visit, counted from 0, and what is then on board."""
        if route.load is None:
            return {}
        stop, legs = self.trip.stops[route.visits[visit]], route.legs
        before = legs[visit - 1].load if visit else None
        after = legs[visit].load if visit < len(legs) else None
        if route.visits[visit] == route.order[0] and not (stop.demand or stop.pickup):
            loads = {"Unload": before, "Load": after}
            return {name: self._load(load) for name, load in loads.items() if load}
        loads = {"Deliver": stop.demand, "Pick up": stop.pickup}
        texts = {name: self._load(load) for name, load in loads.items() if load}
        return texts if after is None else texts | {"Then on board": self._load(after)}

    def _load(self, load: float) -> str:
        return f"{load_text(load)} {self._load_unit}".strip()

    @cached_property
    def _load_unit(self) -> str:
        return fleet.load_unit(self.plan.network)

    def remarks(self, leg: Leg) -> list[str]:
        """Return what the driver meets on a leg, such as a border."""
        stops, remarks = self.trip.stops, []
        if leg.via:
            remarks.append(f"By way of {listing([stops[stop].name for stop in leg.via])}")
        if leg.crossing:
            wait = f", with a wait of {duration_text(leg.wait_h)}" if leg.wait_h else ""
            # By way of other stops, a leg may leave its country and come back.
            into = "crossing" if leg.via else f"into {stops[leg.end].country}"
            remarks.append(f"Border {into}{wait}")
        if leg.ferry_km:
            remarks.append(f"{OBJECTIVES['distance'].text(leg.ferry_km)} of this leg is by ferry")
        return remarks
