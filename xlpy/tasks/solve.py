"""Solving: from a workbook's cells to a plan and its result sheets."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from xlpy.errors import Check, InputError, NoTourError
from xlpy.filling.fetched_trip import read_with_road_data
from xlpy.filling.record import findings_left_behind
from xlpy.model.plan import Plan
from xlpy.model.settings import Entry, Settings
from xlpy.model.tour_shape import tour_shape
from xlpy.model.trip import Trip
from xlpy.planning.planner import check_trip, make_plan
from xlpy.reading import Inputs, read_inputs
from xlpy.reading.target_book import read_target_book
from xlpy.report.results import RESULT_TITLES, result_report
from xlpy.report.template import as_in_template, deliveries_report, format_for, trip_sheets
from xlpy.sheets.book import NO_BOOK, Book
from xlpy.sheets.layout import Report, Sheet
from xlpy.sheets.target_book import TargetBook
from xlpy.tasks.export import check_coordinates, check_paths, export_plan
from xlpy.tasks.on_file import Progress, run_on_file


def solve_book(
    book: Book,
    overrides: Sequence[Entry] = (),
    progress: Progress | None = None,
    earlier_checks: Sequence[Check] = (),
    exports: Sequence[Path] = (),
    output: Path | None = None,
) -> tuple[Plan, Report]:
    """Read and solve a book, and lay out the result sheets that go into it.

    A trip that couldn't be written to ``exports`` is refused before the search. The plan names
    its ``output`` from the start, since a copy of it would have to work out its sensitivity again.
    """
    inputs = read_with_road_data(book, overrides)
    check_coordinates(exports, inputs.trip, inputs.settings)
    checks = tuple(dict.fromkeys((*earlier_checks, *inputs.checks)))
    plan = replace(make_plan(inputs.trip, inputs.settings, checks, progress), output=output)
    report = result_report(plan, read_target_book(book, plan.network, RESULT_TITLES))
    version = format_for(inputs.trip.stops, inputs.settings, inputs.trip.ferry_km is not None)
    return plan, replace(report, format_version=version)


def check_book(book: Book) -> Inputs:
    """Raise what a solve would raise, and return the inputs with all that it would warn of."""
    inputs = read_with_road_data(book)
    checks = check_trip(inputs.trip, inputs.settings, inputs.checks)
    return replace(inputs, checks=(*inputs.checks, *checks))


def solve_file(
    path: Path,
    output: Path,
    overrides: Sequence[Entry] = (),
    *,
    time_path: Path | None = None,
    progress: Progress | None = None,
    exports: Sequence[Path] = (),
) -> Plan:
    """Solve a file, and write it with its results to ``output``, which may be the same file.

    A file that results can't be added to, such as a CSV, gives a new workbook instead.
    """

    def read(book: Book) -> Inputs:
        inputs = read_inputs(book, overrides)
        checks = (*inputs.checks, *findings_left_behind(book))
        return replace(inputs, checks=tuple(about_source(path, check) for check in checks))

    sources = [path, time_path] if time_path else [path]
    return _solve(read, sources, output, overrides, progress, exports)


def solve_demo(
    output: Path,
    overrides: Sequence[Entry],
    progress: Progress | None,
    exports: Sequence[Path] = (),
    *,
    of_deliveries: bool = False,
) -> Plan:
    """Solve the paper's case, or the made-up day of deliveries, into a new workbook."""
    from xlpy.model import paper
    from xlpy.sheets.applying import with_report

    if of_deliveries:
        inputs = read_inputs(with_report(NO_BOOK, deliveries_report()), overrides)
    else:
        inputs = Inputs(paper.trip(), Settings().updated(overrides), ())
    return _solve(lambda _: inputs, [], output, overrides, progress, exports)


def _solve(
    read_for_new: Callable[[Book], Inputs],
    sources: Sequence[Path],
    output: Path,
    overrides: Sequence[Entry],
    progress: Progress | None,
    exports: Sequence[Path],
) -> Plan:
    """Solve into a file. ``read_for_new`` gives the inputs that a new workbook is to hold."""

    def input_sheets(book: Book) -> list[Sheet]:
        inputs = read_for_new(book)
        return trip_sheets(inputs.trip, inputs.settings.without_reading(), inputs.assumed)

    def task(book: Book, is_new: bool) -> tuple[Plan, Report]:
        if not is_new:
            return solve_book(book, overrides, progress, exports=exports, output=output)
        inputs = read_for_new(book)
        # Errors about the stops must name the cells that the planner typed them in.
        for own in inputs.settings.for_each_kind():
            tour_shape(inputs.trip, own)
        check_coordinates(exports, inputs.trip, inputs.settings)
        trip, settings = as_in_template(inputs.trip), inputs.settings.without_reading()
        with _citing_source(inputs.trip, trip):
            plan = replace(make_plan(trip, settings, inputs.checks, progress), output=output)
        report = result_report(plan, TargetBook())
        report.sheets += trip_sheets(trip, settings, inputs.assumed)
        return plan, replace(report, format_version=format_for(trip.stops, settings))

    check_paths(exports)
    plan = run_on_file(task, sources, output, overrides, input_sheets=input_sheets)
    return export_plan(plan, exports)


@contextmanager
def _citing_source(given: Trip, moved: Trip) -> Iterator[None]:
    """Make errors name the stops' cells in the planner's file, since no new workbook is written."""
    cells = {
        new.cell: old.cell for old, new in zip(given.stops, moved.stops, strict=True) if old.cell
    }
    try:
        yield
    except InputError as error:
        # A setting's cell is already the planner's own.
        problems = (replace(p, cell=cells.get(p.cell, p.cell)) for p in error.problems)
        raise InputError(*problems) from None
    except NoTourError as error:
        texts = {str(new): str(old) for new, old in cells.items()}
        error.args = (re.sub(r"\w+![A-Z]+\d+", lambda m: texts.get(m[0], m[0]), error.args[0]),)
        error.warnings = tuple(replace(w, cell=cells.get(w.cell)) for w in error.warnings)
        raise


def about_source(path: Path, check: Check) -> Check:
    """Move a check's cell into its text, since that cell isn't in the new workbook."""
    where = f"{path.name}, {check.cell}" if check.cell else path.name
    # A text file's one sheet bears the file's name, as does that of its times.
    if check.cell and check.cell.sheet.lower().endswith(path.suffix.lower() or path.name.lower()):
        where = str(check.cell)
    return replace(check, message=f"In {where}: {check.message}", cell=None)
