"""The Solver sheet as a whole, for a trip and for the blank template."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from xlpy.cells import Area, Cell
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.settings import Settings
from xlpy.model.tour import TTSPD
from xlpy.model.trip import MatrixSource, Stop, Trip
from xlpy.report import look
from xlpy.report.solver import orders, totals
from xlpy.report.solver.layout import (
    FIRST_COLUMN,
    ROWS_ABOVE,
    TEXT_COLUMNS,
    SolverLayout,
    Square,
    section,
)
from xlpy.report.solver.legs import write_legs
from xlpy.report.solver.variables import Variables, size_note, write_variables
from xlpy.sheets.layout import Formula, Plain, Sheet, Style
from xlpy.sheets.result_format import MOST_MODEL_STOPS, NAME_COLUMN
from xlpy.sheets.target_book import TargetBook

_HEAD_ROW = 4
_NO_CLOCK = (
    "This model knows no windows, service times or driving rules, and visits every stop. So its "
    "tour may be shorter than xlpy's and yet arrive too late, and its time and cost are only those "
    "on the road. Validate checks y, and your own order, against the clock."
)
_ONE_TRUCK = (
    "The paper's model is of one truck that goes out once. This trip may use more trucks, or "
    "reload, so the model is left out."
)
_OWN_ROUTES = "Validate checks a plan of your own, in the columns Truck and Order of your stops."
_WARNING = Style(fill=look.PALE_AMBER, valign="center")


def solver_sheet(
    name: str, network: Network, routes: Mapping[str, Route], book: TargetBook
) -> Sheet:
    """Lay out the model of a trip. ``routes`` are the solved tours by name, and y holds TTSPD."""
    names = network.trip.names
    if network.is_fleet and not book.typed_order:
        sheet = _new_sheet(name, [])
        look.paragraph(sheet, 1, f"{_ONE_TRUCK} {_OWN_ROUTES}", TEXT_COLUMNS, look.ANSWER)
        return sheet
    if reason := _why_no_model(network):
        return _without_model(name, len(names), book.typed_order, reason)
    layout = SolverLayout(_new_sheet(name, names), network, book, names, [1.0] * len(names))
    return _with_model(layout, routes)


def blank_solver_sheet(name: str, stops: int) -> Sheet:
    """Lay out the model of the blank template, which takes in each stop as it is filled in."""
    if stops > MOST_MODEL_STOPS:
        return _without_model(name, stops, [], _too_large(stops))
    rows, columns = np.indices((stops, stops), dtype=np.int32) + 1
    km, hours = (MatrixSource(sheet, rows, columns) for sheet in ("Distance", "Time"))
    numbers, no_roads = range(1, stops + 1), np.full((stops, stops), np.inf)
    trip = Trip(tuple(Stop(str(n)) for n in numbers), no_roads, no_roads, km, hours)
    names = [Formula(f"={Cell('Distance', row, 0)}", row) for row in numbers]
    visits = [_is_in_use(row, stops) for row in numbers]
    network = Network.of(trip, Settings())
    return _with_model(SolverLayout(_new_sheet(name, []), network, TargetBook(), names, visits), {})


def _is_in_use(row: int, stops: int) -> Formula:
    # By its number, since the rows of Stops may be sorted. Columns 2 and 7 are Name and Include.
    name, include = (f'IFERROR(VLOOKUP({row},Stops!$A:$G,{n},FALSE)&"","")' for n in (2, 7))
    has_roads = f"SUM({Area.at(row, 1, 1, stops).reference('Distance')})>0"
    left_out = f'OR(LOWER(TRIM({include}))={{"no","n","false","off","0"}})'
    return Formula(f'=IF(AND(OR({name}<>"",{has_roads}),NOT({left_out})),1,0)', 0.0)


def _new_sheet(name: str, stops: Sequence[str]) -> Sheet:
    sheet = Sheet(name, tab_color=look.GREY)
    sheet.widths = {0: 7, NAME_COLUMN: look.name_width(stops, least=22)}
    sheet.widths |= dict.fromkeys(range(FIRST_COLUMN, TEXT_COLUMNS), 9.5)
    look.title(sheet, "The model for Excel's Solver")
    return sheet


def _with_model(layout: SolverLayout, routes: Mapping[str, Route]) -> Sheet:
    sheet, typed = layout.sheet, orders.padded(layout.book.typed_order, layout.size)
    orders_row = _HEAD_ROW + totals.ROWS_WITHOUT_ROUTES + len(routes)
    # The typed order has a row for the start above it, and one for the end below.
    y = Square(orders_row + ROWS_ABOVE + len(typed) + 2 + ROWS_ABOVE, layout.size)
    # The model visits every stop, so a tour that leaves some unserved is no solution of it.
    order = routes[TTSPD].order if routes else ()
    variables = Variables(y, order if len(order) == layout.size else ())
    sheet.widths |= dict.fromkeys(range(FIRST_COLUMN, variables.successors.right + 1), 9.5)

    text = _introduction(layout, y, bool(variables.order), 0 < len(order) < layout.size)
    if layout.network.trip.distances == "estimated":
        text = f"The distances and times here are estimates from coordinates. {text}"
    if left_out := " ".join(_left_out(layout.network)):
        look.answer(sheet, 1, text, left_out, TEXT_COLUMNS)
    else:
        look.paragraph(sheet, 1, text, TEXT_COLUMNS, look.TEXT)
    note, is_over = size_note(layout.size)
    look.paragraph(sheet, 2, note, TEXT_COLUMNS, _WARNING if is_over else look.NOTE)
    legs = write_legs(layout, variables.subtours.area.bottom + 1)
    write_variables(layout, variables, legs, totals.objective_cell(_HEAD_ROW))
    own = orders.write_own_order(layout, orders_row, typed, variables, legs)
    in_y = orders.write_y_order(layout, orders_row, variables, legs)
    totals.write_totals(layout, _HEAD_ROW, legs, in_y, own, routes)
    return sheet


def _introduction(layout: SolverLayout, y: Square, is_solved: bool, is_partial: bool) -> str:
    text = (
        "Check xlpy here with nothing but formulas. Data > Solver, or OpenSolver, opens with the "
        f"model loaded, and changes the chosen legs y in {y.area}."
    )
    if is_solved:
        text += " xlpy put its TTSPD tour there."
    elif is_partial:
        text += " It is left empty, since xlpy's tour leaves stops unserved."
    if layout.is_template:
        text += (
            " Each stop joins in as you fill in Stops, Distance and Time. Until xlpy first solves, "
            "the model is a loop from stop 1, with the paper's fuel curve and plain km and hours. "
            "It never knows of windows, service times or driving rules."
        )
    if left_out := len(layout.network.left_out):
        text += f" Stops that are left out ({left_out}) are not in the model."
    return text


def _left_out(network: Network) -> Iterator[str]:
    """Yield a warning for each thing that the trip has and the model doesn't know."""
    if network.has_clock:
        yield _NO_CLOCK
    # The fullest that any order can make the truck: it collects first wherever that adds weight.
    fullest = math.fsum(max(stop.demand or 0.0, stop.pickup or 0.0) for stop in network.trip.stops)
    if not network.truck.holds(fullest):
        yield (
            "This model knows no loads, so its tour may overload the truck. Validate checks y, and "
            "your own order, against Capacity."
        )
    if network.truck.fixed_cost:
        yield "The costs here leave out Cost per truck, which is the same for every order."


def _why_no_model(network: Network) -> str | None:
    if network.is_fleet:
        return _ONE_TRUCK
    if network.fuel_follows_load:
        return (
            "The paper's model gives each leg fixed litres. In this trip they follow the load on "
            "board, so the model is left out."
        )
    if len(network.trip.stops) > MOST_MODEL_STOPS:
        return _too_large(len(network.trip.stops))
    if not network.trip.has_distances:
        return "The paper's model needs distances, and this trip has none."
    if network.settings.pass_through or network.truck.starts_anywhere:
        return "The paper's model has a depot and direct legs, and this trip's settings don't."
    return None


def _too_large(stops: int) -> str:
    return (
        f"The model is left out above {MOST_MODEL_STOPS} stops, to keep the workbook fast, and "
        f"this trip has {stops:,}. Excel's own Solver takes 13 at most."
    )


def _without_model(name: str, stops: int, typed: Sequence[Plain], reason: str) -> Sheet:
    sheet = _new_sheet(name, [str(entry) for entry in typed])
    note = f"{reason} Validate still checks any tour."
    row = look.paragraph(sheet, 1, note, TEXT_COLUMNS, look.ANSWER)
    note = (
        "Type or paste the stops in the order that you would drive, by name or number. Validate "
        "gives your totals and what the best tour would save. The next solve keeps your order."
    )
    row = section(sheet, row, "Try your own order", note)
    rows = [[place, entry] for place, entry in enumerate(orders.padded(typed, stops), 1)]
    body = look.table(sheet, row, [look.Column("Order"), look.Column(totals.OWN_LABEL)], rows)
    orders.mark_own_order(sheet, body._replace(left=NAME_COLUMN))
    return sheet
