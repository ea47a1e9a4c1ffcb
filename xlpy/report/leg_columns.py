"""The columns of a tour's tables of legs. What a trip doesn't use has no column."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xlpy.model.fuel import StagedModel
from xlpy.model.network import Network
from xlpy.model.route import Leg, Route
from xlpy.model.tour import PlannedTour
from xlpy.report import fleet, look, timetable
from xlpy.report.look import Column
from xlpy.report.map import directions_link
from xlpy.sheets import result_format as labels
from xlpy.sheets.layout import Content
from xlpy.sheets.result_format import LEG_HEADERS, LOAD_HEADERS, RATE_HEADERS


class LegColumn(NamedTuple):
    """A column with a cell for each leg, route after route.

    In a route's total row stands the sum of its cells, or what ``total`` gives, or nothing.
    """

    column: Column
    width: float
    cells: Sequence[Content]
    is_sum: bool = False
    total: Callable[[Route], Content] | None = None


def leg_columns(network: Network, tour: PlannedTour) -> list[LegColumn]:
    """Return the columns from left to right."""
    stops, legs = network.trip.stops, tour.driven_legs
    links = [directions_link(stops[leg.start], stops[leg.end]) for leg in legs]
    return [
        *_names(network, tour),
        *_loads(network, tour),
        *_times(network, tour),
        *_figures(network, tour),
        *_remarks(network, legs),
        LegColumn(Column("Directions"), 14, links),
    ]


def _names(network: Network, tour: PlannedTour) -> Iterator[LegColumn]:
    names, legs = network.trip.names, tour.driven_legs
    if network.is_fleet:
        trucks = [route.truck for route in tour.routes for _ in route.legs]
        yield LegColumn(Column(labels.TRUCK, wrap=True), look.name_width(trucks), trucks)
    places = [place for route in tour.routes for place in range(1, len(route.legs) + 1)]
    yield LegColumn(Column(labels.ORDER), 7, places, total=lambda _: labels.TOTAL)
    # An itinerary's lines run across both columns of names.
    width = look.name_width(names, 22 if network.has_clock else 12)
    if network.truck.fixed_cost:
        width = max(width, look.name_width([labels.FIXED_COST]))
    yield LegColumn(Column(labels.FROM, wrap=True), width, [names[leg.start] for leg in legs])
    yield LegColumn(Column(labels.TO, wrap=True), width, [names[leg.end] for leg in legs])


def _loads(network: Network, tour: PlannedTour) -> Iterator[LegColumn]:
    if not network.has_loads:
        return
    stops, legs, decimals = network.trip.stops, tour.driven_legs, fleet.load_decimals(network)
    for figure, header in LOAD_HEADERS.items():
        is_at_stop = figure != "load"
        cells = [getattr(stops[leg.end] if is_at_stop else leg, figure) for leg in legs]
        if any(cells) or not is_at_stop:
            width = look.number_width(sum(filter(None, cells)), decimals)
            column = Column(fleet.load_header(network, header), look.number(decimals))
            yield LegColumn(column, width, cells, is_at_stop)
    if any(route.reloads for route in tour.routes):
        marks = [
            labels.RELOAD if fleet.is_reload(route, leg) else None
            for route in tour.routes
            for leg in range(len(route.legs))
        ]
        yield LegColumn(Column(labels.RELOAD), 11, marks)


def _times(network: Network, tour: PlannedTour) -> Iterator[LegColumn]:
    for column, cells, is_sum in timetable.time_columns(network, tour):
        # The longer headers wrap. This one would just fill its line, and touch its neighbour.
        is_tight = column.header == labels.CLOCK_HEADERS["wait_h"]
        yield LegColumn(column, 13.5 if is_tight else 10.5, cells, is_sum)


def _figures(network: Network, tour: PlannedTour) -> Iterator[LegColumn]:
    legs = tour.driven_legs

    def summed(figure: str, decimals: int, header: str | None = None) -> LegColumn:
        cells = [getattr(leg, figure) for leg in legs]
        column = Column(header or LEG_HEADERS[figure], look.number(decimals))
        return LegColumn(column, look.number_width(sum(cells), decimals), cells, is_sum=True)

    if network.trip.has_distances:
        yield summed("distance_km", 1)
    if network.trip.ferry_km is not None:
        yield summed("ferry_km", 1)
    if network.has_time:
        yield summed("time_h", 2)
    if network.has_fuel:
        velocity = Column(LEG_HEADERS["speed_kmh"], look.number(1))
        speeds = [leg.speed_kmh for leg in legs]
        yield LegColumn(velocity, 11, speeds, total=lambda route: route.speed_kmh)
        # With these too, a fleet's timetable would print too small to read.
        is_crowded = network.is_fleet and network.has_clock
        staged = {isinstance(truck.fuel_model, StagedModel) for truck in network.trucks}
        for stage, header in RATE_HEADERS.items():
            if (stage is not None) in staged and not is_crowded:
                rates = [leg.fuel_l_per_km if leg.stage == stage else None for leg in legs]
                yield LegColumn(Column(header, look.number(3)), 12, rates)
        yield summed("fuel_l", 1)
        if not is_crowded:
            yield summed("co2_kg", 1)
    if network.has_prices and tour.cost is not None:
        yield summed("cost", 2)
    if network.has_time and any(leg.wait_h for leg in legs):
        yield summed("wait_h", 2, "Border wait (h)" if network.has_clock else "Wait (h)")


def _remarks(network: Network, legs: Sequence[Leg]) -> Iterator[LegColumn]:
    stops = network.trip.stops
    borders = [
        f"{stops[leg.start].country} → {stops[leg.end].country}" if leg.crossing else None
        for leg in legs
    ]
    if any(borders):
        yield LegColumn(Column("Border"), look.name_width(filter(None, borders)) + 1, borders)
    ways = [", ".join(stops[stop].name for stop in leg.via) or None for leg in legs]
    if any(ways):
        yield LegColumn(Column("Via", wrap=True), look.name_width(filter(None, ways)), ways)
