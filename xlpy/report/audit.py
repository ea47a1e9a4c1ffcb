"""An audit as the Validation sheet, as text and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from xlpy.audit.findings import Audit, AuditedTour, Paste
from xlpy.cells import Area, address
from xlpy.errors import MOST_PROBLEMS_SHOWN, Check
from xlpy.model.objectives import OBJECTIVES, Objective
from xlpy.model.route import Route
from xlpy.model.words import counted, gap_text
from xlpy.report import fleet, itinerary, look, wording
from xlpy.report.audit_trucks import add_trucks, gains_text, truck_figures, truck_lines, trucks_json
from xlpy.report.look import Column
from xlpy.sheets.layout import Content, Sheet, Style
from xlpy.sheets.result_format import LEG_HEADERS

_COLUMNS = 7
_MOST_ROWS_OF_PROBLEMS = 200


def audit_text(audit: Audit) -> str:
    """Return the verdict, each tour with a better one if there is any, and the problems."""
    lines = [*filter(None, (_headline(audit), wording.caveats(audit.notes), _scope(audit))), ""]
    for tour in audit.tours:
        lines += [f"{tour.name} ({tour.where}), by {tour.objective}", f"  {_verdict(tour)}"]
        lines += [f"  {text}" for text in _details(audit, tour)]
        if tour.is_by_truck and not _is_repeat(audit, tour):
            listed = truck_lines(audit.network, tour.routes, with_stops=tour.is_planners)
            lines += [f"    {line}" for line in listed]
        if best := _best_to_show(audit, tour):
            label = "Better" if tour.is_valid else "Best"
            if tour.is_by_truck:
                listed = truck_lines(audit.network, best, with_stops=True)
                lines += [f"  {label}:", *(f"    {line}" for line in listed)]
            else:
                lines.append(f"  {label}: {wording.order_text(best[0].stops)}")
        if tour.paste:
            lines.append(f"  {_paste_text(tour.paste)}{_new_total(tour.paste)}")
    for heading, checks in (("Problems", audit.problems), ("Notes", audit.notes)):
        if checks:
            shown = _shortened(checks, MOST_PROBLEMS_SHOWN)
            lines += ["", heading, *(f"  {check}" for check in shown)]
    return "\n".join(lines)


def audit_summary(audit: Audit) -> str:
    """Return the verdict, with the first problem or else how good the main tour is."""
    main = audit.tours[0]
    gains = (gains_text(audit.network, main),) if main.is_by_truck else ()
    verdict = " ".join(filter(None, (f"{main.name}: {_verdict(main)}", *gains)))
    detail = verdict if audit.passed else str(audit.problems[0])
    return " ".join(filter(None, (_headline(audit), wording.caveats(audit.notes), detail)))


def audit_json(audit: Audit) -> dict[str, object]:
    """Return what ``xlpy validate --json`` prints. The figures at the top are the main tour's."""
    tours = [
        {
            "name": tour.name,
            "cells": str(tour.where),
            "valid": tour.is_valid,
            "objective": tour.objective,
            "value": tour.value,
            "optimum": tour.optimum,
            "bound": tour.best and tour.best.bound,
            "saving": tour.saving,
            "stops": _stops(tour.routes) if tour.is_valid else None,
            "best_stops": tour.best and _stops(tour.best.routes),
            "paste": tour.paste and _paste_json(tour.paste),
        }
        | (trucks_json(tour) if tour.is_by_truck else {})
        for tour in audit.tours
    ]
    return {
        "valid": not audit.faults,
        "consistent": not audit.mismatches,
        **{key: tours[0][key] for key in ("objective", "value", "optimum", "paste")},
        "problems": [problem.as_json() for problem in audit.problems],
        "notes": [note.as_json() for note in audit.notes],
        "tours": tours,
    }


def _stops(routes: Sequence[Route]) -> list[str]:
    return [name for route in routes for name in route.stops]


def _paste_json(paste: Paste) -> dict[str, object]:
    return {"cells": str(paste.cells), "values": paste.rows, "total": paste.total}


def validation_sheet(name: str, audit: Audit) -> Sheet:
    """Lay out the sheet: the verdict, the problems, the figures, and the orders side by side."""
    width = look.name_width(audit.network.trip.names, 22)
    is_by_truck = any(tour.is_by_truck for tour in audit.tours)
    columns = max(_COLUMNS, 1 + len(truck_figures(audit.network)) * is_by_truck)
    widths = {0: 26, 1: width, 2: width} | dict.fromkeys(range(3, columns), 14)
    sheet = Sheet(name, widths=widths, tab_color=look.GREEN if audit.passed else look.RED)
    look.title(sheet, "Validation")
    banner = Style(bold=True, size=13, color="#FFFFFF", fill=sheet.tab_color, valign="center")
    row = look.paragraph(sheet, 1, _headline(audit), columns, banner)
    if caveats := wording.caveats(audit.notes):
        row = look.paragraph(sheet, row, caveats, columns, look.CAUTION)
    for tour in audit.tours:
        by = f", by {tour.objective}" * tour.is_by_truck
        text = " ".join([f"{tour.name}{by}: {_verdict(tour)}", *_details(audit, tour)])
        row = look.paragraph(sheet, row, text, columns, look.ANSWER)
    note = f"{_scope(audit)} This sheet doesn't follow later edits: validate again."
    row = look.paragraph(sheet, row, note, columns)
    for heading, checks in (("Problems", audit.problems), ("Notes", audit.notes)):
        if checks:
            row = look.heading(sheet, row, heading)
            for check in _shortened(checks, _MOST_ROWS_OF_PROBLEMS):
                row = look.paragraph(sheet, row, str(check), columns, look.BODY)
    row = _add_figures(sheet, look.heading(sheet, row, "The tours"), audit.tours)
    for tour in audit.tours:
        if tour.is_by_truck and tour.routes and not _is_repeat(audit, tour):
            row = look.heading(sheet, row, f"{tour.name}, truck by truck")
            row = add_trucks(sheet, row, audit.network, tour.routes)
        if (best := _best_to_show(audit, tour)) and tour.is_by_truck:
            row = look.heading(sheet, row, f"The best plan by {tour.objective}")
            row = add_trucks(sheet, row, audit.network, best)
        elif best:
            row = _add_better(sheet, row, tour, best[0])
        if tour.paste:
            row = _add_paste(sheet, row, tour.paste)
    return sheet


def _headline(audit: Audit) -> str:
    if audit.passed:
        return "Valid and consistent."
    verdicts = ["not a valid tour"] * bool(audit.faults)
    verdicts += ["the stored figures disagree with the matrices"] * bool(audit.mismatches)
    return f"{', and '.join(verdicts).capitalize()}: {counted(len(audit.problems), 'problem')}."


def _words(tour: AuditedTour) -> Objective:
    return OBJECTIVES.get(tour.objective, Objective("best", "totals", "", 2))


def _verdict(tour: AuditedTour) -> str:
    """Return how good a tour is, in a sentence."""
    best, text = tour.best, _words(tour).text
    if best is None:
        return "Not a valid tour." if tour.value is None else f"{text(tour.value)}."
    least = f"the {'proven optimum' if best.is_proven else 'best found'}, {text(best.value)}"
    if tour.value is None:
        return f"Not a valid tour. For comparison: {least}."
    if tour.saving:
        share = f" {100 * tour.saving / best.value:.1f} %" if best.value else ""
        return f"{text(tour.value)} is{share} above {least}, which saves {text(tour.saving)}."
    if best.is_proven:
        return f"{text(tour.value)} is proven optimal."
    if best.value and not best.bound:
        return f"{text(tour.value)}. No better tour was found in time, and nothing is proven."
    gap = gap_text(1 - best.bound / best.value if best.value else 0.0)
    return f"{text(tour.value)}. No better tour was found in time; the proven gap is {gap}."


def _details(audit: Audit, tour: AuditedTour) -> list[str]:
    """Return what follows a verdict: the order read or the best plan's gains, and the times."""
    said = [gains_text(audit.network, tour)] if tour.is_by_truck else []
    if tour.is_planners and not tour.is_by_truck:
        said += [f"Read as: {wording.order_text(route.stops)}." for route in tour.routes]
    if tour.is_valid and not _is_repeat(audit, tour):
        said.append(itinerary.fleet_summary(audit.network, tour.routes))
    return [text for text in said if text]


def _is_repeat(audit: Audit, tour: AuditedTour) -> bool:
    """Return whether these cells were already shown, judged by another objective."""
    return tour.is_by_truck and tour is not next(t for t in audit.tours if t.where == tour.where)


def _best_to_show(audit: Audit, tour: AuditedTour) -> Sequence[Route]:
    """Return the best routes, unless the tour is as good, or they were shown for the same cells."""
    if not tour.best or tour.saving == 0:
        return ()
    first = next(t for t in audit.tours if t.where == tour.where)
    if _is_repeat(audit, tour) and _stops(_best_to_show(audit, first)) == _stops(tour.best.routes):
        return ()
    return tour.best.routes


def _paste_text(paste: Paste) -> str:
    top, left = paste.cells.area[:2]
    values = {
        address(row, column): value
        for row, line in enumerate(paste.rows, top)
        for column, value in enumerate(line, left)
        if value is not None
    }
    if paste.is_binary:
        ones = ", ".join(cell for cell, value in values.items() if value)
        return f"To use it, put 1 in {ones}, and 0 in the other changing cells of {paste.cells}."
    return f"To use it, put these in {paste.cells}: {', '.join(map(str, values.values()))}."


def _new_total(paste: Paste) -> str:
    return "" if paste.total is None else f" Solver's objective is then {paste.total:,.8g}."


def _scope(audit: Audit) -> str:
    network = audit.network
    fuel = f" Fuel model: {fleet.models_text(network)}." if network.has_fuel else ""
    return wording.trip_text(network) + fuel


def _shortened(checks: Sequence[Check], most: int) -> list[Check]:
    """Return the first checks, but at least one of each kind, and a count of the rest."""
    firsts = {check.code: check for check in reversed(checks)}
    shown = [check for n, check in enumerate(checks) if n < most or firsts[check.code] is check]
    rest = len(checks) - len(shown)
    return [*shown, Check("more", f"... and {rest:,} more.")] if rest else shown


def _add_figures(sheet: Sheet, row: int, tours: Sequence[AuditedTour]) -> int:
    columns = [Column("Tour", wrap=True), Column("Cells", wrap=True), Column("Judged by")]
    columns += [Column(header, "General") for header in ("Value", "Proven optimum", "Saving")]
    columns.append(Column("Valid"))
    rows: list[list[Content]] = []
    for tour in tours:
        words = _words(tour)
        figures = [f and f * words.scale for f in (tour.value, tour.optimum, tour.saving)]
        objective = f"{tour.objective} ({words.unit})" if words.unit else tour.objective
        rows.append(
            [tour.name, str(tour.where), objective, *figures, "yes" if tour.is_valid else "no"]
        )
    body = look.table(sheet, row, columns, rows)
    for place, tour in enumerate(tours, body.top):
        sheet.style(
            Area.at(place, 3, 1, 3), Style(number_format=look.number(_words(tour).decimals))
        )
    return body.bottom + 1


def _add_paste(sheet: Sheet, row: int, paste: Paste) -> int:
    row = look.heading(sheet, row, "The best tour for your changing cells")
    has_gaps = any(None in line for line in paste.rows)
    how = "Paste Special, as values" + ", with Skip blanks" * has_gaps
    text = f"Copy these into {paste.cells} by {how}.{_new_total(paste)}"
    row = look.paragraph(sheet, row, text, len(sheet.widths), look.BODY)
    sheet.put(row, 0, paste.rows, look.BODY)
    sheet.style(Area.at(row, 0, *paste.cells.area.shape), Style(fill=look.PALE, align="center"))
    return row + len(paste.rows)


def _add_better(sheet: Sheet, row: int, tour: AuditedTour, best: Route) -> int:
    row = look.heading(sheet, row, f"{tour.name}, beside the best tour")
    routes = (tour.routes[0] if tour.is_valid else None, best)
    rows: list[list[Content]] = [
        [LEG_HEADERS[figure], *(getattr(route, figure, None) for route in routes)]
        for figure in ("distance_km", "time_h", "fuel_l")
        if getattr(best, figure) is not None
    ]
    figures = Area.at(row + 1, 0, len(rows), 3)
    orders = (route.stops if route else [] for route in routes)
    rows += [[place or "Start", *stops] for place, stops in enumerate(zip_longest(*orders))]
    columns = [Column("Order"), Column("This tour", wrap=True), Column("Best tour", wrap=True)]
    body = look.table(sheet, row, columns, rows)
    sheet.style(figures, Style(bold=True, fill=look.PALE, number_format=look.number(1)))
    return body.bottom + 1
