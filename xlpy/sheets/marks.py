"""The hidden names by which xlpy knows its own workbooks and sheets.

Excel and LibreOffice keep names when they save, and a live book shows them, so one mark serves
files and the ribbon. A result sheet's mark holds the name that xlpy gave the sheet. A sheet that
the planner has renamed or copied no longer matches its mark, and so has become theirs.
"""

from __future__ import annotations

from collections.abc import Iterable

from xlpy.errors import Fault, InputError
from xlpy.sheets.book import Book, DefinedName

# The latest format. A workbook gets the lowest whose readers understand it: 2 is for stops with
# windows or service times, and for legs by ferry, which a reader of format 1 would ignore.
# 3 is for loads and for a Trucks sheet.
FORMAT_VERSION = 3
FORMAT_MARK = "xlpy_format"
SHEET_MARK = "xlpy_sheet"
# On a copy of a source, the length of its fingerprint. On a workbook that xlpy has written into in
# place or from the ribbon, NO_COPY: the planner works in it, so no other output may replace it.
COPY_MARK = "xlpy_copy"
NO_COPY = "0"
# How the names of xlpy's charts begin. Excel and LibreOffice keep a chart's name when they save.
CHART_NAME = "xlpy chart"


def sheet_mark(sheet: str) -> str:
    """Return the formula, without ``=``, that ``SHEET_MARK`` holds on a result sheet."""
    return '"' + sheet.replace('"', '""') + '"'


def own_sheets(book: Book) -> set[str]:
    """Return the result sheets that xlpy wrote, and may replace."""
    return {
        name.sheet
        for name in book.names
        if name.name == SHEET_MARK and name.sheet and name.refers_to == sheet_mark(name.sheet)
    }


def result_sheet_name(book: Book, title: str) -> str:
    """Return where a result sheet goes: ``Fuel``, or ``Fuel (xlpy)`` if that is the planner's."""
    ours = own_sheets(book)
    choices = [title, f"{title} (xlpy)"]
    choices += [f"{title} (xlpy {n})" for n in range(2, len(book.sheet_names) + 2)]
    taken = {sheet.casefold() for sheet in book.sheet_names}
    written = [choice for choice in choices if choice in ours]
    return (written or [choice for choice in choices if choice.casefold() not in taken])[0]


def format_to_write(wanted: int | None, names: Iterable[DefinedName]) -> int:
    """Return the format that a report asks for, or else the one that the workbook's names give."""
    marks = (name.refers_to for name in names if name.name == FORMAT_MARK)
    return wanted or next((int(mark) for mark in marks if mark.isdecimal()), 1)


def check_format(book: Book) -> None:
    """Refuse a workbook from a later release, whose layout this one might misread."""
    for name in book.names:
        version = name.refers_to
        if name.name == FORMAT_MARK and version.isdecimal() and int(version) > FORMAT_VERSION:
            raise InputError(
                Fault(
                    f"A newer xlpy made this workbook (format {version}; this one reads "
                    f"up to {FORMAT_VERSION}).",
                    "Upgrade xlpy.",
                )
            )
