"""An audited plan truck by truck: as lines of text, as a table, and as JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import attrgetter

from xlpy.audit.findings import AuditedTour
from xlpy.cells import Area
from xlpy.model.network import Network
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.route import Route, Totals
from xlpy.model.words import counted, gap_text
from xlpy.report import fleet, look, wording
from xlpy.report.look import Column
from xlpy.sheets.layout import Content, Sheet, Style
from xlpy.sheets.result_format import CAPACITY, STOPS_SERVED, TOTAL, TRUCK, TRUCK_HEADERS

_BREAKS = {
    "overloaded": "overloaded",
    "late": "late",
    "no-road": "no road",
    "shift-too-long": "shift too long",
    "depot-closed": "depot closed",
}


def gains_text(network: Network, tour: AuditedTour) -> str:
    """Return how many trucks the best plan uses, how sure it is, and what it saves and adds."""
    if not tour.best or tour.saving == 0:
        return ""
    best = tour.best.routes
    text = f"The best plan{' found' * (not tour.best.is_proven)} uses {counted(len(best), 'truck')}"
    if reloads := sum(route.reloads for route in best):
        text += f" with {counted(reloads, 'reload')}"
    if not tour.best.is_proven:
        gap = 1 - tour.best.bound / tour.best.value if tour.best.bound else None
        text += (
            ", and no bound is known" if gap is None else f", with a proven gap of {gap_text(gap)}"
        )
    if tour.is_valid:
        return f"{text}. {wording.gains_and_losses(network, tour.routes, best)}"
    measure = tour.objective if tour.objective in OBJECTIVES else "distance"
    own, least = (Totals.sum_of(routes).total(measure) for routes in (tour.routes, best))
    return f"{text}." + " This one comes to less, but breaks a rule." * (0 < own < least)


def truck_lines(
    network: Network, routes: Sequence[Route], *, with_stops: bool = False
) -> list[str]:
    """Return a line of figures for each truck, and under it its stops if they are wanted."""
    lines = []
    for route in routes:
        parts = [fleet.route_text(network, route)]
        parts += wording.figures(route) if route.distance_km != math.inf else []
        parts += [f"cost {route.cost:,.2f}"] if network.has_prices and route.cost else []
        lines.append(f"{route.truck}: {', '.join(filter(None, (*parts, _faults(route))))}")
        lines += [f"  {wording.order_text(route.stops)}"] * with_stops
    return lines


def trucks_json(tour: AuditedTour) -> dict[str, object]:
    """Return the routes of a tour and of the best one, as a solve lists them but for the legs."""

    def listed(routes: Sequence[Route]) -> list[dict[str, object]]:
        return [
            {k: None if v == math.inf else v for k, v in route.as_json().items() if k != "legs"}
            | {"load": route.load}
            for route in routes
        ]

    return {"routes": listed(tour.routes), "best_routes": tour.best and listed(tour.best.routes)}


def add_trucks(sheet: Sheet, row: int, network: Network, routes: Sequence[Route]) -> int:
    """Write a row for each truck, their total, and each one's stops. Return the next row."""
    figures = truck_figures(network)
    columns = [Column(TRUCK, wrap=True), *figures]
    rows: list[list[Content]] = []
    for route in routes:
        cells = (figure(route) for figure in figures.values())
        name = ": ".join(filter(None, (route.truck, _faults(route))))
        rows.append([name, *(None if cell == math.inf else cell for cell in cells)])
    if len(routes) > 1:
        totals = (_total(column, [*map(figure, routes)]) for column, figure in figures.items())
        rows.append([TOTAL, *totals])
    body = look.table(sheet, row, columns, rows)
    if len(routes) > 1:
        sheet.style(Area.at(body.bottom, 0, 1, len(columns)), look.TOTAL)
    row = body.bottom + 1
    for place, route in enumerate(routes, body.top):
        if _faults(route):
            sheet.style(Area.at(place, 0, 1, len(columns)), Style(fill=look.PALE_AMBER))
        text = f"{route.truck}: {wording.order_text(route.stops)}"
        row = look.paragraph(sheet, row, text, len(sheet.widths), look.BODY)
    return row


def truck_figures(network: Network) -> dict[Column, Callable[[Route], float | None]]:
    """Return the columns that follow a truck's name, each with what gives its figure."""
    loads = fleet.load_decimals(network)
    is_limited = any(truck.capacity < math.inf for truck in network.trucks)
    own: dict[str, Callable[[Route], float]] = {
        STOPS_SERVED: lambda route: fleet.stops_served(network, route),
        CAPACITY: lambda route: network.trucks[route.kind].capacity,
    }
    wanted = [
        (STOPS_SERVED, 0, True),
        ("load", loads, network.has_loads),
        (CAPACITY, loads, network.has_loads and is_limited),
        ("distance_km", 1, network.trip.has_distances),
        ("duration_h", 2, network.has_time),
        ("fuel_l", 1, network.has_fuel),
        ("cost", 2, network.has_fuel and network.has_prices),
    ]
    headers = TRUCK_HEADERS | {
        name: fleet.load_header(network, TRUCK_HEADERS.get(name, name))
        for name in ("load", CAPACITY)
    }
    return {
        Column(headers.get(name, name), look.number(decimals)): own.get(name, attrgetter(name))
        for name, decimals, is_known in wanted
        if is_known
    }


def _total(column: Column, cells: Sequence[float | None]) -> float | None:
    """Return a column's sum, unless it holds loads, or a truck has no figure."""
    is_summed = not column.header.startswith((TRUCK_HEADERS["load"], CAPACITY))
    return sum(filter(None, cells)) if is_summed and {None, math.inf}.isdisjoint(cells) else None


def _faults(route: Route) -> str:
    words = (_BREAKS.get(rule.code, "breaks a rule") for rule in route.broken_rules)
    return ", ".join(dict.fromkeys(words))
