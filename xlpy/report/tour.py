"""The TTSPD and ETSPDT sheets: the paper's Tables 6 and 10, with such a table for each route."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from xlpy.cells import Area, address
from xlpy.model.fuel import StagedModel
from xlpy.model.network import Network
from xlpy.model.plan import Plan
from xlpy.model.route import Route
from xlpy.model.tour import PlannedTour
from xlpy.report import fleet, itinerary, look, timetable, wording
from xlpy.report.leg_columns import LegColumn, leg_columns
from xlpy.report.trucks import TruckColumn, add_trucks, truck_columns
from xlpy.sheets.facts import fact_names
from xlpy.sheets.layout import Content, Formula, Sheet, Style
from xlpy.sheets.result_format import COST_IN_ALL, FIXED_COST, FROM, LEG_HEADERS

_FIRST_TABLE_ROW = 3
# With more, the end of the first printed page would cut the timeline in two.
_MOST_TRUCKS_ABOVE_CHART = 15
_ROUTE_HEADING = Style(color=look.NAVY, bold=True, valign="bottom")
# In points, between one route's total and the next route's heading.
_ROUTE_GAP = 14


def tour_sheet(name: str, title: str, plan: Plan) -> Sheet:
    """Lay out one tour, a leg to a row. ``title`` is TTSPD or ETSPDT."""
    network, tour = plan.network, plan.tours[title]
    legs = leg_columns(network, tour)
    trucks = [*truck_columns(network, tour.routes)] if network.is_fleet else []
    sheet = Sheet(name, widths=_widths(legs, trucks), tab_color=look.TOUR_COLORS[title])
    sheet.names |= fact_names({"objective": tour.objective, "status": tour.status})
    columns = len(sheet.widths)
    look.title(sheet, f"{title}: the {wording.tour_name(tour)}")
    summary = wording.tour_text(network, tour), wording.clock_text(network, tour)
    cautions = wording.cautions(plan, [title])
    look.answer(sheet, 1, "\n".join(filter(None, summary)), "\n".join(cautions), columns)
    look.paragraph(sheet, 2, _note(network, tour), columns)

    def timeline(row: int) -> int:
        has_clock = network.has_clock
        if not has_clock:
            return row
        from xlpy.report.timeline import add_timeline

        return add_timeline(sheet, row + 1, columns, network, tour.routes)

    # One truck's legs come first, as in the paper. A fleet's would bury all that follows them.
    if trucks:
        row = timetable.add_unserved(sheet, _FIRST_TABLE_ROW, tour, columns)
        if len(tour.routes) <= _MOST_TRUCKS_ABOVE_CHART:
            row = timeline(add_trucks(sheet, row, trucks))
        else:
            row = add_trucks(sheet, timeline(row), trucks)
        row = _add_legs(sheet, row + 1, legs, network, tour.routes)
    else:
        row = _add_legs(sheet, _FIRST_TABLE_ROW, legs, network, tour.routes)
        row = _add_fixed_cost(sheet, row, legs, network, tour)
        row = timeline(timetable.add_unserved(sheet, row, tour, columns))
    if network.truck.shift and network.truck.shift.rules:
        row = timetable.add_itinerary(sheet, row, network, tour, columns)
    if network.has_clock or trucks or tour.left_unserved:
        sheet.print_area = Area.at(0, 0, row, columns)
    else:
        # Otherwise the headers would stand over other tables, and a tall answer fill the screen.
        sheet.freeze = (_FIRST_TABLE_ROW + 1, 0)
    return sheet


def _widths(legs: Sequence[LegColumn], trucks: Sequence[TruckColumn]) -> dict[int, float]:
    """Return widths that suit both tables, since one stands above the other."""
    widths = {place: each.width for place, each in enumerate(legs)}
    for place, (column, cells, total) in enumerate(trucks):
        if place > 1 and column.number_format:
            numbers = (n for n in (total, *cells) if isinstance(n, int | float))
            decimals = len(column.number_format.partition(".")[2])
            needed = max(look.number_width(n, decimals) for n in numbers)
            widths[place] = max(widths.get(place, 0), needed)
    return widths


def _add_legs(
    sheet: Sheet, row: int, columns: Sequence[LegColumn], network: Network, routes: Sequence[Route]
) -> int:
    """Write each route's headers, legs and total, with a blank row between routes for a heading.

    They are styled as one table, which costs the live book few calls for each further truck.
    Return the next row.
    """
    headers = [each.column.header for each in columns]
    cells = [*zip(*(each.cells for each in columns), strict=True)]
    rows: list[Sequence[Content]] = []
    tables: list[Area] = []
    done = 0
    for route in routes:
        rows += [[None] * len(columns), headers] if rows else []
        table = Area.at(row + 1 + len(rows), 0, len(route.legs), len(columns))
        own = slice(done, done := done + len(route.legs))
        totals = [
            _total(each, route, own, table._replace(left=place, right=place))
            for place, each in enumerate(columns)
        ]
        rows += [*cells[own], totals]
        tables.append(table)
    body = look.table(sheet, row, [each.column for each in columns], rows[:-1])
    sheet.style(body._replace(left=body.right), look.LINK)
    for place, (each, total) in enumerate(zip(columns, rows[-1], strict=True)):
        sheet.put(body.bottom + 1, place, [[total]], look.TOTAL, look.column_style(each.column))
    for above, below in pairwise(tables):
        sheet.style(Area.at(above.bottom + 1, 0, 1, len(columns)), look.TOTAL)
        header = look.HEADER._replace(underline=False)
        sheet.style(Area.at(below.top - 1, 0, 1, len(columns)), header)
        sheet.heights[below.top - 1] = sheet.heights[row]
    if network.is_fleet:
        for route, table in zip(routes, tables, strict=True):
            _add_heading(sheet, table.top - 2, len(columns), network, route)
    return body.bottom + 2


def _total(column: LegColumn, route: Route, own: slice, area: Area) -> Content:
    if column.total:
        return column.total(route)
    if not column.is_sum:
        return None
    total = sum((cell for cell in column.cells[own] if isinstance(cell, int | float)), 0.0)
    return Formula(f"=SUM({area})", total)


def _add_heading(sheet: Sheet, row: int, columns: int, network: Network, route: Route) -> None:
    text = f"{route.truck}: {fleet.route_text(network, route)}. {itinerary.summary(network, route)}"
    look.paragraph(sheet, row, text.rstrip(), columns, _ROUTE_HEADING)
    sheet.style(Area.at(row, 0), Style(indent=1))
    sheet.heights[row] += _ROUTE_GAP


def _add_fixed_cost(
    sheet: Sheet, row: int, columns: Sequence[LegColumn], network: Network, tour: PlannedTour
) -> int:
    """Add one truck's Cost per truck to its legs' total, and return the next row."""
    if not (fixed := fleet.fixed_cost(network, tour.routes)) or tour.cost is None:
        return row
    headers = [each.column.header for each in columns]
    place = headers.index(LEG_HEADERS["cost"])
    both = Formula(f"={address(row - 1, place)}+{address(row, place)}", tour.cost)
    sheet.style(Area.at(row, 0, 1, len(columns)), look.BODY)
    sheet.style(Area.at(row + 1, 0, 1, len(columns)), look.TOTAL)
    sheet.put(
        row, headers.index(FROM), [[FIXED_COST], [COST_IN_ALL]], Style(align="left", indent=1)
    )
    sheet.put(row, place, [[fixed], [both]], look.column_style(columns[place].column))
    return row + 2


def _note(network: Network, tour: PlannedTour) -> str:
    model = network.truck.fuel_model
    parts = [wording.trip_text(network), f"Found by {tour.solver}."]
    if network.has_fuel:
        parts.append(f"Fuel model: {fleet.models_text(network, in_full=True)}.")
        if isinstance(model, StagedModel):
            parts.append(f"Stage 1 is below {model.threshold_kmh:g} km/h.")
    if network.has_loads:
        parts.append("On board is the load along a leg. Goods change hands at its second stop.")
    if network.has_clock:
        parts.append(
            "Departure is from the leg's first stop, and the other times are at its second. Slack "
            "is how much later service could begin. Time (h) is driving and border waits alone."
        )
    elif any(leg.wait_h for leg in tour.driven_legs) and network.has_time:
        parts.append("Time and fuel include waiting; velocity doesn't.")
    if any(leg.ferry_km for leg in tour.driven_legs) and network.has_time:
        parts.append("Distance and time include the ferry; fuel and a leg's velocity don't.")
    return " ".join(parts)
