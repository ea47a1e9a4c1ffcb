"""Validating: from a solved workbook to its audit and its Validation sheet."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from xlpy.audit.auditing import audit_book
from xlpy.audit.findings import Audit
from xlpy.filling.fetched_trip import read_with_road_data
from xlpy.model.settings import Entry
from xlpy.report.audit import validation_sheet
from xlpy.report.template import format_for
from xlpy.sheets.book import Book
from xlpy.sheets.layout import Report
from xlpy.sheets.marks import result_sheet_name
from xlpy.tasks.on_file import Progress, run_on_file


def validate_book(
    book: Book,
    overrides: Sequence[Entry] = (),
    progress: Progress | None = None,
    cells: str | None = None,
    objective: str | None = None,
) -> tuple[Audit, Report]:
    """Audit a book as ``audit_book`` does, and lay out its Validation sheet."""
    audit = audit_book(book, overrides, progress, cells, objective, read_with_road_data)
    name = result_sheet_name(book, "Validation")
    sheets = [validation_sheet(name, audit)]
    version = format_for(
        audit.stops, audit.network.settings, audit.network.trip.ferry_km is not None
    )
    return audit, Report(sheets, active=name, format_version=version)


def validate_file(
    path: Path,
    output: Path | None,
    overrides: Sequence[Entry],
    progress: Progress | None,
    cells: str | None,
    objective: str | None,
) -> Audit:
    """Audit a file. With ``output``, write it there with a Validation sheet added.

    A file that sheets can't be added to gives a workbook of that sheet alone.
    """

    def task(book: Book, _is_new: bool) -> tuple[Audit, Report]:
        return validate_book(book, overrides, progress, cells, objective)

    return run_on_file(task, [path], output, overrides)
