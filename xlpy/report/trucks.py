"""The table at the top of a fleet's tour sheet: a row for each truck that is used."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlpy.cells import Area
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.window import day_of
from xlpy.report import fleet, look
from xlpy.report.look import Column
from xlpy.report.timetable import TIME_OF_DAY, excel_time
from xlpy.sheets import result_format as labels
from xlpy.sheets.layout import Content, Formula, Sheet
from xlpy.sheets.result_format import FIXED_COST, TOTAL, TRUCK, TRUCK_HEADERS


class TruckColumn(NamedTuple):
    """A column with a cell for each route, and its sum where that means something."""

    column: Column
    cells: Sequence[Content]
    total: float | None = None


def add_trucks(sheet: Sheet, row: int, columns: Sequence[TruckColumn]) -> int:
    """Write the table and its totals, and return the next row."""
    rows = [*zip(*(each.cells for each in columns), strict=True)]
    row = look.heading(sheet, row, "The trucks")
    body = look.table(sheet, row, [each.column for each in columns], rows)
    for place, (column, _, total) in enumerate(columns):
        cells = Area.at(body.top, place, len(rows))
        content = (
            TOTAL if not place else None if total is None else Formula(f"=SUM({cells})", total)
        )
        sheet.put(body.bottom + 1, place, [[content]], look.TOTAL, look.column_style(column))
    return body.bottom + 2


def truck_columns(network: Network, routes: Sequence[Route]) -> Iterator[TruckColumn]:
    """Yield the columns, without those for which the trip has no figures."""

    def figure(name: str, decimals: int) -> TruckColumn:
        return _summed(TRUCK_HEADERS[name], decimals, [getattr(route, name) for route in routes])

    yield TruckColumn(Column(TRUCK, wrap=True), [route.truck for route in routes])
    yield _summed(labels.STOPS_SERVED, 0, [fleet.stops_served(network, route) for route in routes])
    yield TruckColumn(Column(labels.STARTS_AT, wrap=True), [route.stops[0] for route in routes])
    yield TruckColumn(Column(labels.ENDS_AT, wrap=True), [route.stops[-1] for route in routes])
    if network.has_loads:
        yield from _loads(network, routes)
    if any(route.reloads for route in routes):
        yield figure("reloads", 0)
    if network.trip.has_distances:
        yield figure("distance_km", 1)
    if network.has_time:
        yield figure("duration_h", 2)
    if network.has_fuel:
        yield figure("fuel_l", 1)
        yield figure("co2_kg", 1)
    if network.has_prices and all(route.cost is not None for route in routes):
        if any(fixed := [fleet.fixed_cost(network, [route]) for route in routes]):
            legs = [sum(leg.cost or 0.0 for leg in route.legs) for route in routes]
            yield _summed(labels.LEGS_COST, 2, legs)
            yield _summed(FIXED_COST, 2, fixed)
        yield figure("cost", 2)
    if network.has_clock:
        yield from _times(routes)


def _summed(header: str, decimals: int, cells: Sequence[float]) -> TruckColumn:
    return TruckColumn(Column(header, look.number(decimals)), cells, sum(cells))


def _loads(network: Network, routes: Sequence[Route]) -> Iterator[TruckColumn]:
    number_format = look.number(fleet.load_decimals(network))
    loads = [route.load or 0.0 for route in routes]
    yield TruckColumn(
        Column(fleet.load_header(network, TRUCK_HEADERS["load"]), number_format), loads
    )
    capacities = [network.trucks[route.kind].capacity for route in routes]
    if min(capacities) < math.inf:
        shares = [
            100 * load / capacity if capacity < math.inf else None
            for load, capacity in zip(loads, capacities, strict=True)
        ]
        yield TruckColumn(
            Column(fleet.load_header(network, labels.CAPACITY), number_format), capacities
        )
        yield TruckColumn(Column(labels.FULL, look.number(0) + look.PERCENT_SIGN), shares)


def _times(routes: Sequence[Route]) -> Iterator[TruckColumn]:
    has_days = any(day_of(route.finish_h or 0.0) > 1 for route in routes)
    for figure in ("depart_h", "finish_h"):
        header, hours = TRUCK_HEADERS[figure], [getattr(route, figure) for route in routes]
        if has_days:
            yield TruckColumn(Column(labels.ON_DAY.format(header), "0"), [*map(day_of, hours)])
        yield TruckColumn(Column(header, TIME_OF_DAY), [*map(excel_time, hours)])
