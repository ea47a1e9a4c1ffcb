"""The titles and labels of result sheets that xlpy both writes and reads back.

They are a file format: if one changes, workbooks solved earlier are no longer understood.
"""

from __future__ import annotations

from xlpy.cells import Area, parse_reference
from xlpy.sheets.book import HEAD_ROWS, Book, Grid, as_plain
from xlpy.sheets.layout import Plain

COMPARISON, RATE, FUEL, SOLVER, CHECKS = "Comparison", "Rate", "Fuel", "Solver", "Checks"
# The top left cell of the matrices in Rate and Fuel.
MATRIX_CORNER = "From \\ To"

# The sheets TTSPD and ETSPDT. Headers go by a leg's attribute, and those of rates by its stage.
FROM, TO, TOTAL = "From", "To", "Total"
LEG_HEADERS = {
    "distance_km": "Distance (km)",
    "time_h": "Time (h)",
    "speed_kmh": "Velocity (km/h)",
    "fuel_l": "Fuel (L)",
    "co2_kg": "CO₂ (kg)",
    "cost": "Cost",
    "ferry_km": "Ferry (km)",
}
# With a clock. These go by the attributes of a leg's times, and of an activity.
CLOCK_HEADERS = {
    "depart_h": "Departure",
    "arrive_h": "Arrival",
    "wait_h": "Wait (h:mm)",
    "service_h": "Service (h:mm)",
    "closes_h": "Closes",
    "slack_h": "Slack (h:mm)",
}
DAY, DAY_HEADERS = "Day", {"depart_h": "Day of departure", "arrive_h": "Day of arrival"}
ITINERARY_HEADERS = {"start_h": "Begins", "end_h": "Ends"}
RATE_HEADERS = {1: "Stage 1 rate (L/km)", 2: "Stage 2 rate (L/km)", None: "Fuel rate (L/km)"}
# With loads: what a leg has on board, and the demand and pickup at its second stop.
LOAD_HEADERS = {"load": "On board", "demand": "Deliver", "pickup": "Pick up"}
# Each route has its own table of legs: see ``leg_tables``. Its Total row adds up the legs alone, so
# it leaves out Cost per truck. A fleet's tables begin with the column Truck, and so does its one
# itinerary, which lists route after route. Reload marks a leg that comes back to load again.
TRUCK, ORDER, RELOAD = "Truck", "Order", "Reload"
# Above a fleet's legs stands a row for each truck, in the same order, and a Total in the column
# Truck. These headers go by a route's attribute.
TRUCK_HEADERS = {
    "load": "Most on board",
    "reloads": "Reloads",
    "distance_km": "Distance (km)",
    "duration_h": "Duration (h)",
    "fuel_l": "Fuel (L)",
    "co2_kg": "CO₂ (kg)",
    "cost": "Cost",
    "depart_h": "Leaves",
    "finish_h": "Finishes",
}
STOPS_SERVED, STARTS_AT, ENDS_AT = "Stops", "Starts at", "Ends at"
CAPACITY, FULL, ON_DAY = "Capacity", "Full", "{} on day"
LEGS_COST, FIXED_COST, COST_IN_ALL = "Cost of the legs", "Cost per truck", "Cost in all"

# Comparison's first table: its headers, and each row's label and decimals by a tour's attribute.
FIGURE, DIFFERENCE, PERCENT = "Figure", "Difference", "Percent"
FIGURES = {
    "distance_km": ("Distance (km)", 1),
    "time_h": ("Duration (h)", 2),
    "speed_kmh": ("Average speed (km/h)", 1),
    "fuel_l_per_km": ("Average fuel rate (L/km)", 3),
    "fuel_l": ("Fuel (L)", 1),
    "co2_kg": ("CO₂ (kg)", 0),
    "cost": ("Cost", 2),
}
# With a clock, the duration is all the time from leaving to the end, and the road's gets a row.
CLOCK_FIGURES = {"duration_h" if name == "time_h" else name: row for name, row in FIGURES.items()}
CLOCK_FIGURES["time_h"] = ("Driving and borders (h)", 2)
TRUCKS_USED, FIXED_SHARE = "Trucks used", "Of that, Cost per truck"

# The Solver sheet. y is the paper's name for the 0/1 matrix of chosen legs.
NAME_COLUMN = 1
Y_LABEL = "The tour in y"
OWN_ORDER_MARK = "xlpy_own_order"
SWITCH_WORDS = {"distance": "distance", "fuel": "litres", "time": "time", "cost": "cost"}
TOTAL_HEADERS = {
    "distance": "Σ d (km)",
    "time": "Σ t (h)",
    "ratio": "Σ t / Σ d (h/km)",
    "fuel": "Σ e d (L)",
    "cost": "Cost",
}
# Its model has five formulas for each leg, which every solve writes and every edit recalculates.
MOST_MODEL_STOPS = 40


def leg_tables(grid: Grid) -> list[Area]:
    """Return the cells of From and To in each route's table on a tour's sheet.

    The table's headers are in the row above an area, and its Total in the row below.
    """
    tables, corner = [], None
    for row, cells in enumerate(grid.rows):
        if corner is None:
            lefts = (left for left in (1, 2) if [*cells[left - 1 : left + 2]] == [ORDER, FROM, TO])
            corner = next(((row + 1, left) for left in lefts), None)
        elif grid.value(row, corner[1] - 1) == TOTAL:
            tables.append(Area(*corner, row - 1, corner[1] + 1))
            corner = None
    return [*tables, Area(*corner, len(grid.rows) - 1, corner[1] + 1)] if corner else tables


def own_order_area(book: Book, sheet: str) -> Area | None:
    """Return the cells of a Solver sheet in which the planner types an order."""
    for name in book.names:
        if (name.name, name.sheet) == (OWN_ORDER_MARK, sheet):
            try:
                return parse_reference(name.refers_to)[1]
            except ValueError:
                break
    return None


def typed_order(book: Book, sheet: str) -> list[Plain]:
    """Return what the planner has typed as their order, gaps included."""
    if (area := own_order_area(book, sheet)) is None:
        return []
    # The model's formulas below it take long to read.
    grid = book.head(sheet) if area.bottom < HEAD_ROWS else book.grid(sheet)
    rows = range(area.top, min(area.bottom + 1, len(grid.rows)))
    typed = [as_plain(grid.value(row, area.left)) for row in rows]
    while typed and typed[-1] is None:
        typed.pop()
    return typed
