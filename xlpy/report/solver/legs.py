"""The model's data: each leg's distance, time, speed and litres, tied to the input sheets."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Cell
from xlpy.model.trip import Matrix
from xlpy.report.solver.curve import CurveCells, write_curve
from xlpy.report.solver.layout import NO_ROAD, ROWS_ABOVE, SolverLayout, Square, literal
from xlpy.sheets.layout import Content, Formula, Style

# For each leg: its input cell, and the factor that takes its number to km or hours.
Links = dict[tuple[int, int], tuple[Cell, float]]


class LegMatrices(NamedTuple):
    """The matrices of ``distance`` and, with times, of ``time`` and ``fuel``.

    ``squares`` says where they stand, and ``amounts`` what they hold: inf for no road. ``prices``
    has the address of each measure's price, and is empty if the planner gave none.
    """

    squares: dict[str, Square]
    amounts: dict[str, Matrix]
    prices: dict[str, str]

    @property
    def roads(self) -> str:
        """The measure whose matrix tells the roads: it has a number only where there is one."""
        return "fuel" if "fuel" in self.squares else "distance"


def write_legs(layout: SolverLayout, row: int) -> LegMatrices:
    """Write the matrices from a row down, and the fuel curve under them."""
    network, size = layout.network, layout.size
    distance, time, speed, fuel, wait = (
        Square(row + ROWS_ABOVE + place * (size + ROWS_ABOVE), size) for place in range(5)
    )
    km = _write_distance(layout, distance)
    if network.trip.time_h is None:
        return LegMatrices({"distance": distance}, {"distance": km}, {})
    waits = wait if network.wait_h.any() else None
    curve = write_curve(layout, (waits or fuel).area.bottom + 1)
    wait_h = np.where(_is_fixed(layout), 0.0, network.wait_h)
    if waits:
        note = "From the settings and the stops' countries, as they were when xlpy last solved."
        _write(layout, waits, "Waits at borders (h)", note, wait_h, lambda i, j: None, "0.00")
    hours = _write_time(layout, time, distance, waits)
    with np.errstate(invalid="ignore"):
        _write_speed(layout, speed, (distance, time, waits), curve, km, hours - wait_h)
    litres = _write_fuel(layout, fuel, (distance, speed, waits), curve)
    return LegMatrices(
        {"distance": distance, "time": time, "fuel": fuel},
        {"distance": km, "time": hours, "fuel": litres},
        curve.prices if network.has_prices else {},
    )


def _is_fixed(layout: SolverLayout) -> NDArray[np.bool_]:
    """Return the legs that an open tour makes free or forbids, whatever the inputs say."""
    fixed: NDArray[np.bool_] = layout.network.closed(np.ones((layout.size, layout.size))) != 1
    return fixed


def _ferries(layout: SolverLayout) -> Matrix:
    """Return the km and the hours that each leg of the model spends on a ferry."""
    return np.where(_is_fixed(layout), 0.0, [layout.network.ferry_km, layout.network.ferry_h])


def _less(amount: str, on_ferry: float) -> str:
    """Return the expression for the road's part of a leg's km or hours."""
    return f"MAX(0,{amount}-{literal(on_ferry)})" if on_ferry else amount


def _converted(cell: Cell, factor: float) -> str:
    """Return the expression that gives an input cell's number in km or hours."""
    if factor == 1:
        return str(cell)
    if math.isclose(1 / factor, round(1 / factor)):
        return f"{cell}/{round(1 / factor)}"
    return f"{cell}*{literal(factor)}"


def _live_links(layout: SolverLayout, measure: str, figures: Matrix) -> tuple[Links, str]:
    """Return a link to each input cell that the model uses, and a note on the legs without one."""
    trip, fixed, links = layout.network.trip, _is_fixed(layout), {}
    if source := trip.distance_source if measure == "distance" else trip.time_source:
        plain_numbers = dict.fromkeys(permutations(range(layout.size), 2), source.scale)
        for leg, factor in layout.book.cell_factors.get(measure, plain_numbers).items():
            if (cell := source.cell(*leg)) and not fixed[leg]:
                links[leg] = cell, factor
    needed = np.isfinite(figures) & ~fixed & ~np.eye(layout.size, dtype=bool)
    note = ""
    if count := int(needed.sum()) - sum(bool(needed[leg]) for leg in links):
        note = (
            f" A formula can't use the input of {count:,} of these legs, such as a figure typed as "
            "text. They hold the value that xlpy read, and follow an edit only at the next solve."
        )
    return links, note


def _write_distance(layout: SolverLayout, square: Square) -> Matrix:
    network, trip = layout.network, layout.network.trip
    links, copied = _live_links(layout, "distance", trip.distance_km)

    def formula(start: int, end: int) -> str | None:
        link = links.get((start, end))
        return f'=IF(ISNUMBER({link[0]}),{_converted(*link)},"{NO_ROAD}")' if link else None

    note = f"From your distances. {NO_ROAD} is no road."
    if not network.is_loop:
        note += " The tour doesn't return, so the way from its last stop to the depot counts as 0."
    km = network.closed(trip.distance_km)
    _write(layout, square, "Distance d (km)", note + copied, km, formula, "#,##0.0")
    return km


def _write_time(
    layout: SolverLayout, square: Square, distance: Square, waits: Square | None
) -> Matrix:
    network, trip, caps = layout.network, layout.network.trip, layout.network.speed_cap_kmh
    given_h = trip.time_h
    assert given_h is not None
    links, copied = _live_links(layout, "time", given_h)
    fixed, (ferry_km, ferry_h) = _is_fixed(layout), _ferries(layout)

    def formula(start: int, end: int) -> str | None:
        link, capped = links.get((start, end)), math.isfinite(caps[start, end])
        if not link and (fixed[start, end] or math.isinf(given_h[start, end])):
            return None
        hours = _converted(*link) if link else literal(given_h[start, end])
        if capped:
            road_km = _less(f"N({distance.cells[start][end]})", ferry_km[start, end])
            on_board = f"+{literal(ferry_h[start, end])}" if ferry_h[start, end] else ""
            hours = f"MAX({hours},{road_km}/{literal(caps[start, end])}{on_board})"
        if waits:
            hours += f"+{waits.cells[start][end]}"
        if link:
            return f'=IF(ISNUMBER({link[0]}),{hours},"{NO_ROAD}")'
        return f"={hours}" if capped or waits else None

    note = "From your times"
    note += ", made longer where a speed cap demands" if np.isfinite(caps).any() else ""
    note += ", plus the waits below." if waits else "."
    at_cap_h = np.nan_to_num(trip.distance_km - ferry_km, posinf=0.0) / caps + ferry_h
    hours = network.closed(np.maximum(given_h, at_cap_h) + network.wait_h)
    _write(layout, square, "Time t (h)", note + copied, hours, formula, "#,##0.00")
    return hours


def _write_speed(
    layout: SolverLayout,
    square: Square,
    inputs: tuple[Square, Square, Square | None],
    curve: CurveCells,
    km: Matrix,
    driving_h: Matrix,
) -> None:
    distance, time, waits = inputs
    ferry_km, ferry_h = _ferries(layout)
    km, driving_h = km - ferry_km, driving_h - ferry_h

    def formula(start: int, end: int) -> str:
        d, t = distance.cells[start][end], time.cells[start][end]
        driving = f"({t}-{waits.cells[start][end]})" if waits else t
        driving, road_km = _less(driving, ferry_h[start, end]), _less(d, ferry_km[start, end])
        speed = f"IF({driving}>0,MEDIAN({curve.slowest},{road_km}/{driving},{curve.fastest}),"
        return f'=IF(COUNT({d},{t})=2,{speed}{curve.fastest}),"{NO_ROAD}")'

    slowest, fastest = layout.network.truck.fuel_model.speed_range_kmh
    speeds = np.divide(km, driving_h, out=np.full_like(km, fastest), where=driving_h > 0)
    speeds = np.where(np.isfinite(km + driving_h), np.clip(speeds, slowest, fastest), np.inf)
    note = f"v = d / t while driving, held within the curve's {slowest:g} to {fastest:g} km/h."
    note += " A ferry's km and hours are taken off first." if ferry_km.any() else ""
    _write(layout, square, "Velocity v (km/h)", note, speeds, formula, "0.0")


def _write_fuel(
    layout: SolverLayout,
    square: Square,
    inputs: tuple[Square, Square, Square | None],
    curve: CurveCells,
) -> Matrix:
    distance, speed, waits = inputs
    ferry_km, _ = _ferries(layout)

    def formula(start: int, end: int) -> str:
        v = speed.cells[start][end]
        road_km = _less(distance.cells[start][end], ferry_km[start, end])
        litres = f"{road_km}*{curve.litres_per_km.replace('{v}', v)}"
        idling = f"+{curve.idling}*{waits.cells[start][end]}" if waits else ""
        return f'=IF(ISNUMBER({v}),{litres}{idling},"{NO_ROAD}")'

    note = "The rate e at each leg's velocity, from the fuel curve below, times its distance"
    note += " less any km on a ferry" if ferry_km.any() else ""
    note += ", plus idling." if waits else "."
    litres = layout.network.closed(layout.network.fuel_l)
    _write(layout, square, "Fuel e d (L)", note, litres, formula, "#,##0.00")
    return litres


def _write(
    layout: SolverLayout,
    square: Square,
    heading: str,
    note: str,
    values: Matrix,
    formula: Callable[[int, int], str | None],
    number_format: str,
) -> None:
    """Write a matrix of formulas with their values. A leg with no formula gets its bare value."""

    def content(start: int, end: int, value: float) -> Content:
        if start == end:
            return None
        shown = value if math.isfinite(value) else NO_ROAD
        text = formula(start, end)
        return Formula(text, shown) if text else shown

    rows = enumerate(values.tolist())
    cells = [[content(i, j, value) for j, value in enumerate(row)] for i, row in rows]
    layout.write_matrix(square, heading, note, cells, Style(number_format=number_format))
