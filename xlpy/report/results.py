"""All the result sheets of a solve."""

from __future__ import annotations

from xlpy.errors import Check
from xlpy.model.plan import Plan
from xlpy.model.tour import ETSPDT, TTSPD
from xlpy.report import look
from xlpy.report.checks import checks_sheet
from xlpy.report.comparison import comparison_sheet
from xlpy.report.map import map_sheet
from xlpy.report.matrices import fuel_sheet, rate_sheet
from xlpy.report.solver.sheet import solver_sheet
from xlpy.report.tour import tour_sheet
from xlpy.sheets.layout import Report, Sheet
from xlpy.sheets.result_format import CHECKS, COMPARISON, FUEL, RATE, SOLVER
from xlpy.sheets.target_book import TargetBook

RESULT_TITLES = (COMPARISON, TTSPD, ETSPDT, "Trade-off", "Map", RATE, FUEL, SOLVER, CHECKS)


def result_report(plan: Plan, book: TargetBook) -> Report:
    """Lay out a plan's result sheets, under the names that they have in the book."""
    network = plan.network
    names = {title: book.result_names.get(title, title) for title in RESULT_TITLES}
    sheets = [comparison_sheet(names[COMPARISON], plan, names[CHECKS])]
    sheets += [tour_sheet(names[tour], tour, plan) for tour in plan.tours]
    if plan.front:
        from xlpy.report.trade_off import trade_off_sheet

        sheets.append(trade_off_sheet(names["Trade-off"], network, plan.front))
    sheets.append(map_sheet(names["Map"], plan))
    if network.has_fuel:
        sheets += [rate_sheet(names[RATE], plan), fuel_sheet(names[FUEL], plan)]
    # The model is of one truck, and a fleet's sheet goes without it.
    routes = {name: tour.routes[0] for name, tour in plan.tours.items()}
    sheets.append(solver_sheet(names[SOLVER], network, routes, book))

    made = {names[CHECKS], *(sheet.name for sheet in sheets)}
    moved = [
        _renamed_note(title, name)
        for title, name in names.items()
        if name != title and name in made
    ]
    sheets.append(checks_sheet(names[CHECKS], [*plan.checks, *moved], network.settings))
    # Old results must not pass for new ones, and deleting their sheets would break references.
    sheets += [
        _emptied_sheet(name, network.has_fuel)
        for name in names.values()
        if name in book.sheet_names and name not in made
    ]
    return Report(sheets, active=names[COMPARISON])


def _renamed_note(title: str, name: str) -> Check:
    message = f'The results for {title} are on "{name}", to keep clear of a sheet of your own.'
    return Check("sheet-name-taken", message, is_warning=False)


def _emptied_sheet(name: str, has_fuel: bool) -> Sheet:
    sheet = Sheet(name, widths={0: 90}, tab_color=look.LINE)
    look.title(sheet, "Not part of the latest solve")
    reason = "Set Trade-off to yes" if has_fuel else "Give both distances and times"
    look.paragraph(sheet, 1, f"{reason} and solve again to fill this sheet.", 1, look.TEXT)
    return sheet
