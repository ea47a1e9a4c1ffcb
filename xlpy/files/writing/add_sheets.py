"""Putting a report's sheets into a workbook, beside whatever it holds."""

from __future__ import annotations

import re
from itertools import chain

from xlpy.cells import quote_sheet
from xlpy.files.writing import skeletons
from xlpy.files.writing.drawings import add_charts, clear_sheet
from xlpy.files.writing.markup import as_utf8
from xlpy.files.writing.rows import Rows
from xlpy.files.writing.strings import Strings
from xlpy.files.writing.styles import Styles
from xlpy.files.writing.workbook import HEAD_BYTES, Tab, Workbook
from xlpy.sheets.layout import Report, Sheet
from xlpy.sheets.marks import FORMAT_MARK, SHEET_MARK, format_to_write, sheet_mark

_CODE_NAME = re.compile(rb"""<(?:[\w.-]+:)?sheetPr\b[^>]*?(\scodeName\s*=\s*["'][^"']*["'])""")


def add_report(report: Report, workbook: Workbook) -> None:
    """Add or replace a report's sheets, and make its edits."""
    changes_cells = bool(report.edits) or any(workbook.tab(sheet.name) for sheet in report.sheets)
    tabs = [workbook.tab(sheet.name) or workbook.add_tab(sheet.name) for sheet in report.sheets]
    if report.active:
        active = workbook.tab(report.active)
        if active is None:
            raise ValueError(f"the workbook has no sheet {report.active!r} to end on")
        workbook.activate(active)
        written = {tab.index for tab in tabs}
        for tab in workbook.tabs:
            if tab.index not in written:
                workbook.match_selection(tab)
    strings = Strings(workbook)
    if report.sheets:
        _write_sheets(report, workbook, tabs, strings)
        workbook.drop_contents_list()
    if report.edits:
        from xlpy.files.writing.edits import apply_edits

        apply_edits(report.edits, workbook, strings)
    strings.save()
    version = format_to_write(report.format_version, workbook.defined_names())
    workbook.define(FORMAT_MARK, str(version))
    if changes_cells:
        workbook.recalculate_on_opening()


def _write_sheets(report: Report, workbook: Workbook, tabs: list[Tab], strings: Strings) -> None:
    package, styles = workbook.package, Styles(workbook)
    sheets = list(zip(report.sheets, tabs, strict=True))
    # Clearing all sheets first frees the names of their parts, which then stay as they were.
    drawings = [clear_sheet(package, tab.part, sheet.charts) for sheet, tab in sheets]
    for (sheet, tab), kept in zip(sheets, drawings, strict=True):
        rows, code_name = Rows(sheet, styles, strings), _code_name(package.read(tab.part))
        head = skeletons.head(sheet, rows.area, code_name, is_selected=workbook.is_active(tab))
        tail = skeletons.tail(sheet, styles, add_charts(sheet, package, tab.part, kept))
        package.write(tab.part, chain([head], rows, [tail]))
        workbook.forget_names(tab)
        for name, formula in _names(sheet).items():
            workbook.define(name, formula, tab)


def _code_name(old: bytes) -> bytes:
    """Return the attribute with the name by which macros know a sheet."""
    found = _CODE_NAME.search(as_utf8(old), 0, HEAD_BYTES)
    return found[1] if found else b""


def _names(sheet: Sheet) -> dict[str, str]:
    names = dict(sheet.names)
    if sheet.is_result:
        names[SHEET_MARK] = sheet_mark(sheet.name)
    if sheet.print_area:
        names["_xlnm.Print_Area"] = sheet.print_area.reference(sheet.name)
    if titles := [lines for lines in reversed(sheet.repeated) if lines]:
        names["_xlnm.Print_Titles"] = ",".join(f"{quote_sheet(sheet.name)}!{t}" for t in titles)
    return names
