"""The Rate and Fuel sheets: the paper's Tables 8 and 9, with the tours' legs marked."""

from __future__ import annotations

import numpy as np

from xlpy.cells import Area, column_letters
from xlpy.model.network import Network
from xlpy.model.plan import Plan
from xlpy.model.tour import PlannedTour
from xlpy.model.trip import Matrix
from xlpy.report import fleet, look
from xlpy.sheets.layout import Content, Highlight, Sheet, Style
from xlpy.sheets.result_format import MATRIX_CORNER

_HEADER_ROW = 3
# The title runs over this many columns, so a narrower matrix can't be printed alone.
_TITLE_COLUMNS = 6
_KEY = {"TTSPD": look.PALE_BLUE, "ETSPDT": look.PALE_GREEN, "Both": look.PALE_AMBER}


def rate_sheet(name: str, plan: Plan) -> Sheet:
    """Lay out the hours that 100 km take on each leg."""
    with np.errstate(divide="ignore", over="ignore"):
        rate = 100 / plan.network.speed_kmh
    scope = "The same for every truck and load." if _fuel_scope(plan.network) else ""
    return _matrix_sheet(name, "Rate: driving hours per 100 km", scope, rate, plan)


def fuel_sheet(name: str, plan: Plan) -> Sheet:
    """Lay out the litres of each leg."""
    title = f"Fuel: litres for each leg, by the {plan.network.truck.fuel_model.name} model"
    return _matrix_sheet(name, title, _fuel_scope(plan.network), plan.network.fuel_l.copy(), plan)


def _fuel_scope(network: Network) -> str:
    """Return which truck and load the litres are for, if the tours' legs may have others."""
    are_alike, truck = fleet.burn_alike(network), network.truck
    if are_alike and not network.fuel_follows_load:
        return ""
    rated = ["for its own truck"] * (not are_alike)
    rated += ["at the load on board"] * network.fuel_follows_load
    whose = "one truck" if are_alike else truck.name
    return (
        f"For {whose} ({truck.fuel_model.label}). The tours' sheets rate each leg "
        f"{' and '.join(rated)}, so their litres differ from these."
    )


def _matrix_sheet(name: str, title: str, scope: str, figures: Matrix, plan: Plan) -> Sheet:
    names = plan.network.trip.names
    sheet = Sheet(name, tab_color=look.GREY)
    look.title(sheet, title)
    note = "Row = from, column = to. A blank has no road, or no figure."
    if plan.network.trip.distances == "estimated":
        note = "From estimated distances and times. Row = from, column = to."
    if not scope:
        sheet.put(1, 0, [[note]], look.NOTE)
    sheet.put(2, 0, [["Legs driven by:"]], look.NOTE)
    for column, (label, fill) in enumerate(_KEY.items(), 1):
        sheet.put(2, column, [[label]], Style(fill=fill, size=10, bold=True, align="center"))
    sheet.heights[2] = 15
    np.fill_diagonal(figures, np.nan)
    body = look.matrix_frame(sheet, _HEADER_ROW, MATRIX_CORNER, names, names)
    sheet.put(body.top, body.left, figures, look.BODY, Style(number_format=look.number(2)))
    _mark_legs(sheet, body, plan)
    if scope:
        look.paragraph(sheet, 1, f"{scope} {note}", min(body.right + 1, _TITLE_COLUMNS))
    if body.right >= _TITLE_COLUMNS:
        sheet.print_area = Area.at(0, 0, body.bottom + 1, body.right + 1)
    return sheet


def _mark_legs(sheet: Sheet, body: Area, plan: Plan) -> None:
    """List each stop's next stop beside the matrix, and colour the legs from that list.

    Three conditional formats cost the live book the same few calls at any number of stops.
    """
    names = plan.network.trip.names
    gap = max(body.right, len(_KEY)) + 1
    tests, column = [], gap + 1
    for name, tour in plan.tours.items():
        following, before = _neighbours(plan.network, tour)
        lists = {f"Next in {name}": following}
        test = f"EXACT(B${_HEADER_ROW + 1},${column_letters(column)}{body.top + 1})"
        if plan.network.is_fleet:
            lists[f"Before in {name}"] = before
            cells, top = Area.at(body.top, column + 1, len(names)).reference(), body.top + 1
            test = f"OR({test},EXACT($A{top},INDEX({cells},COLUMNS($B{top}:B{top}))))"
        for header, listed in lists.items():
            sheet.widths[column] = look.name_width(names, 16)
            look.table(sheet, _HEADER_ROW, [look.Column(header)], [[n] for n in listed], column)
            column += 1
        tests.append(test)
    first, second = tests
    sheet.widths[gap] = 2
    for key, test in (
        ("TTSPD", f"AND({first},NOT({second}))"),
        ("ETSPDT", f"AND({second},NOT({first}))"),
        ("Both", f"AND({first},{second})"),
    ):
        sheet.highlights.append(Highlight(body, f"={test}", fill=_KEY[key], bold=True))


def _neighbours(network: Network, tour: PlannedTour) -> tuple[list[Content], list[Content]]:
    """Return each stop's next stop, and the one before it.

    A fleet's depot has many of each, so a leg from there is listed at the stop that it leads to.
    """
    names = network.trip.names
    depots = network.depots if network.is_fleet else set()
    following: list[Content] = [None] * len(names)
    before: list[Content] = [None] * len(names)
    for leg in tour.driven_legs:
        if leg.start not in depots or leg.end in depots:
            following[leg.start] = names[leg.end]
        if leg.end not in depots:
            before[leg.end] = names[leg.start]
    return following, before
