"""What the buttons do to a workbook. Each returns what to tell the planner, if anything."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from subprocess import CalledProcessError
from typing import TYPE_CHECKING

from xlpy.errors import Fault, InputError, XlpyError
from xlpy.excel.window import ExcelWindow
from xlpy.excel.writing import check_results, check_structure
from xlpy.model.words import counted
from xlpy.sheets.book import Book
from xlpy.sheets.marks import own_sheets, result_sheet_name

if TYPE_CHECKING:
    from xlpy.model.plan import Plan

_MOST_CHECKS_SHOWN = 8
_ONE_SHEET_FORMATS = (".csv", ".txt", ".tsv", ".prn")


def new_workbook(window: ExcelWindow, stops: int) -> None:
    """Lay out the blank template."""
    from xlpy.report.template import template_report

    window.fill_new(template_report(stops))


def open_example(window: ExcelWindow) -> None:
    """Lay out the paper's case, unsolved."""
    from xlpy.model import paper
    from xlpy.report.template import input_report

    window.fill_new(input_report(paper.trip()))


def open_deliveries(window: ExcelWindow) -> None:
    """Lay out the made-up day of deliveries, unsolved."""
    from xlpy.report.template import deliveries_report

    window.fill_new(deliveries_report())


def solve(window: ExcelWindow) -> str:
    """Solve the workbook, and refill its result sheets."""
    return "\n\n".join(_solve(window, window.read())[1])


def share(window: ExcelWindow, open_file: Callable[[Path], None]) -> str:
    """Solve, so that the driver gets what the sheets show, then export the plan and open its page.

    The files go into Documents, since a workbook may be unsaved, or have only a web address.
    """
    from platformdirs import user_documents_path

    from xlpy.tasks.export import export_into
    from xlpy.tasks.solve_on_map import with_road_lines

    book = window.read()
    plan, remarks = _solve(window, book)
    # Without the map, or the patience for it, the page draws straight lines and says so.
    with suppress(XlpyError, KeyboardInterrupt):
        plan = with_road_lines(plan, book, window.progress)
    page, *others = export_into(user_documents_path() / "xlpy", window.vba.book.name, plan)
    lines = [f"The driver's page is ready to send or print:\n{page}"]
    if others:
        names = " and ".join(path.name for path in others)
        lines.append(f"Beside it are {names}, for a satnav and a GIS.")
    try:
        open_file(page)
    except (OSError, CalledProcessError):
        lines.append("It couldn't be opened from here. Open it with your browser.")
    return "\n\n".join([*lines, *remarks])


def _solve(window: ExcelWindow, book: Book) -> tuple[Plan, list[str]]:
    """Solve and write the sheets. Return the plan, and what to tell the planner."""
    from xlpy.report import wording
    from xlpy.tasks.solve import solve_book

    # Writing checks again, but a refusal shouldn't come at the end of a long search.
    if (comparison := result_sheet_name(book, "Comparison")) in own_sheets(book):
        check_results(window.vba, [comparison])
    else:
        check_structure(window.vba)
    plan, report = solve_book(book, (), window.progress)
    window.write(report)
    remarks = []
    if plan.interrupted:
        remarks.append("Stopped. The sheets show the best tours found so far.")
    if window.vba.book.name.lower().endswith(_ONE_SHEET_FORMATS):
        remarks.append(
            "A text file holds one sheet only. To keep the results, use Save As and choose .xlsx."
        )
    if lines := wording.tour_lines(plan):
        remarks.append("\n".join([*lines, *wording.cautions(plan)]))
    return plan, remarks


def check_inputs(window: ExcelWindow) -> str:
    """Say what a solve would refuse or warn of, and select the first cell concerned."""
    from xlpy.tasks.solve import check_book

    inputs = check_book(window.read())
    warnings = sorted(
        (c for c in inputs.checks if c.is_warning), key=lambda check: not check.caveat
    )
    given = "distances" if inputs.trip.time_h is None else "distances and times"
    given = f"estimated {given}" if inputs.trip.distances == "estimated" else given
    found = f"Read {counted(len(inputs.trip.stops), 'stop')}, with {given}."
    if not warnings:
        return f"{found} Nothing looks wrong."
    window.point_at(next((check.cell for check in warnings if check.cell), None))
    lines = [f"{found} {counted(len(warnings), 'warning')} to look at."]
    lines += map(str, warnings[:_MOST_CHECKS_SHOWN])
    if len(warnings) > _MOST_CHECKS_SHOWN:
        lines.append("Solve lists the rest on the sheet Checks.")
    return "\n\n".join(lines)


def validate(window: ExcelWindow) -> str:
    """Audit the workbook's own plan, or else the selected order of stops."""
    from xlpy.audit.tour_locations import NoSolutionError
    from xlpy.report.audit import audit_summary
    from xlpy.tasks.validate import validate_book

    book = window.read()
    try:
        audit, report = validate_book(book, (), window.progress)
    except NoSolutionError:
        if not (cells := window.selection()):
            raise
        audit, report = validate_book(book, (), window.progress, cells=cells)
    window.write(report)
    return audit_summary(audit)


def get_distances(window: ExcelWindow, *, refresh: bool = False) -> str | None:
    """Fill the matrices from the user's road service."""
    from xlpy.tasks.fill import FillOptions, fill_book

    question = (
        "Fetch again, and replace the distances and times in this workbook? There is no Undo."
    )
    if refresh and not window.confirm(question):
        return None
    book = window.read()
    filled = fill_book(book, FillOptions(window.confirm, window.progress, refresh=refresh))
    _check_unchanged(book, window.read(), {"Stops", *(edit.sheet for edit in filled.report.edits)})
    window.write(filled.report)
    filled.saved()
    return filled.summary


def _check_unchanged(before: Book, now: Book, sheets: set[str]) -> None:
    """Refuse to write to sheets that were edited during the fetch, as macOS allows."""
    for sheet in sorted(sheets & set(before.sheet_names)):
        if sheet not in now.sheet_names or now.grid(sheet) != before.grid(sheet):
            cause = f'The sheet "{sheet}" changed while xlpy was fetching, so nothing was written.'
            raise InputError(Fault(cause, "Click the button again."))
