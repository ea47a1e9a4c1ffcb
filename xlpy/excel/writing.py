"""Writes a report into an open workbook. Result sheets are cleared and refilled, never deleted."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area, address
from xlpy.errors import Fault, InputError
from xlpy.excel.reading import read_book
from xlpy.excel.steps import as_typed, chart_steps, format_steps
from xlpy.excel.vba_bridge import Step, VbaBridge
from xlpy.files.writing.rows import block_area, block_row, extent, sheet_rows
from xlpy.sheets.book import Book
from xlpy.sheets.layout import Content, Edit, Formula, Plain, Report, Sheet
from xlpy.sheets.marks import (
    CHART_NAME,
    COPY_MARK,
    FORMAT_MARK,
    NO_COPY,
    SHEET_MARK,
    format_to_write,
    own_sheets,
    sheet_mark,
)

_QUIET: Step = ("quiet", None)
# An edit is cut into so many bands of rows, and a rectangle of fewer cells isn't worth a call.
_BANDS, _FEWEST_CELLS = 16, 200
_BUSY = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
_ADDITIONS = {"table": "a table", "pivot": "a PivotTable", "comments": "notes or comments"}
# What the planner goes without when a step fails.
_PARTS = {
    "formula": "some formulas (their cells hold plain values)",
    "name": "its hidden names",
    "highlight": "some highlighting",
    "list": "a drop-down list",
    **dict.fromkeys(("page", "print"), "the print settings"),
    **dict.fromkeys(("chart", "series", "labels", "axis", "frame", "plot"), "part of a chart"),
}


def check_structure(vba: VbaBridge) -> None:
    """Refuse a workbook that no sheet can be added to."""
    if vba.ask(("outline", None))[0][1] == "1":
        cause = "The workbook's structure is protected, so xlpy can't add or show its sheets."
        raise InputError(Fault(cause, "Click Review > Protect Workbook to turn that off."))


def check_results(vba: VbaBridge, sheets: Iterable[str]) -> None:
    """Refuse result sheets that can't be refilled, or not without loss to the planner."""
    for kind, sheet in vba.ask(*(("obstacles", sheet) for sheet in sheets)):
        if kind == "protected":
            raise _protected(sheet)
        if kind in _ADDITIONS:
            cause = f'The result sheet "{sheet}" holds {_ADDITIONS[kind]} that xlpy would wipe out.'
            raise InputError(Fault(cause, "Rename that sheet to keep it, or delete it."))


def write_report(vba: VbaBridge, report: Report, progress: Callable[[str], None]) -> list[str]:
    """Write a report, and return a note on each part of its formatting that Excel refused.

    All that can be foreseen is checked before the first change. Every sheet's values go in before
    any sheet's look, so that a failure later on costs no results.
    """
    book = read_book(vba)
    _check_report(vba, book, report)
    sheets = report.sheets
    failures: list[tuple[Step, str]] = []
    with _busy(vba.book.app):
        kept = [sheet.name for sheet in sheets if sheet.name in book.sheet_names]
        vba.ask(_QUIET, *(_add_step(sheet) for sheet in sheets if sheet.name not in kept))
        vba.ask(_QUIET, *(("clear", name, CHART_NAME) for name in kept))
        failures += vba.attempt([_QUIET, *(("reset", name) for name in kept)])
        formulas: list[Step] = []
        for sheet in sheets:
            progress(f"Writing {sheet.name}")
            formulas += _put(vba, sheet.name, extent(sheet), list(sheet_rows(sheet)))
        formulas += _apply(vba, report.edits)
        version = format_to_write(report.format_version, book.names)
        failures += vba.attempt([_QUIET, *_name_steps(sheets, version), *formulas])
        for sheet in sheets:
            progress(f"Formatting {sheet.name}")
            failures += _format(vba, sheet)
    ending = [("show", report.active, None)] if report.active else []
    return _notes(failures + vba.attempt(ending))


def _check_report(vba: VbaBridge, book: Book, report: Report) -> None:
    taken = {name.casefold() for name in book.sheet_names}
    present = [sheet for sheet in report.sheets if sheet.name.casefold() in taken]
    for sheet in present:
        if not (sheet.is_result and sheet.name in own_sheets(book)):
            cause = f'xlpy needs the name "{sheet.name}", which a sheet of yours has.'
            raise InputError(Fault(cause, "Rename your sheet."))
    if len(present) < len(report.sheets) or any(sheet.name in book.hidden for sheet in present):
        check_structure(vba)
    check_results(vba, (sheet.name for sheet in present))
    edited = sorted({edit.sheet for edit in report.edits} & set(book.sheet_names))
    for kind, name in vba.ask(*(("obstacles", name) for name in edited)):
        if kind == "protected":
            raise _protected(name)
        if kind == "filter":
            cause = f'A filter hides rows of "{name}", so Excel would write into the wrong ones.'
            raise InputError(Fault(cause, "On that sheet, click Data > Clear."))


def _protected(sheet: str) -> InputError:
    cause = f'The sheet "{sheet}" is protected, so xlpy can\'t write to it.'
    return InputError(Fault(cause, "On that sheet, click Review > Unprotect Sheet."))


@contextmanager
def _busy(app: Any) -> Iterator[None]:
    """Pause redrawing, events and calculation. Unlike ``App.properties``, always restore all."""
    with ExitStack() as restoring:
        for setting, value in _BUSY.items():
            restoring.callback(setattr, app, setting, getattr(app, setting))
            setattr(app, setting, value)
        yield


def _add_step(sheet: Sheet) -> Step:
    # Marked at once, so that a sheet left half written is still known as ours.
    mark = (SHEET_MARK, "=" + sheet_mark(sheet.name)) if sheet.is_result else (None, None)
    return ("add", None, sheet.name, *mark)


def _name_steps(sheets: Sequence[Sheet], version: int) -> Iterator[Step]:
    yield ("name", None, FORMAT_MARK, f"={version}")
    yield ("name", None, COPY_MARK, f"={NO_COPY}")
    for sheet in sheets:
        for name, formula in sheet.names.items():
            yield ("name", sheet.name, name, "=" + as_typed(formula))


def _put(vba: VbaBridge, sheet: str, area: Area, rows: Sequence[Sequence[Content]]) -> list[Step]:
    """Write an area's values in one go, and return the steps that lay its formulas over them."""
    vba.book.sheets[sheet].range(str(area)).value = [list(map(_entered, row)) for row in rows]
    return [
        ("formula", sheet, address(row, column), as_typed(content.text))
        for row, contents in enumerate(rows, area.top)
        for column, content in enumerate(contents, area.left)
        if isinstance(content, Formula)
    ]


def _entered(content: Content) -> Plain:
    value = content.value if isinstance(content, Formula) else content
    if isinstance(value, str):
        # Without the apostrophe, =1+1 becomes a formula, 007 a 7 and 1-2 a date.
        return f"'{value}" if value else None
    if value is None or isinstance(value, bool):
        return value
    return float(value) if math.isfinite(value) else None


def _apply(vba: VbaBridge, edits: Sequence[Edit]) -> list[Step]:
    """Write edits in order, and touch none of the cells between. Return the formulas to lay over.

    Large rectangles take a call each. All other cells go to the VBA together.
    """
    formulas: list[Step] = []
    cells: list[Step] = []
    for edit in edits:
        top, left, _, _ = whole = block_area(edit.block)
        contents = np.full(whole.shape, None)
        for row, values in enumerate(edit.block.values):
            contents[row, : len(values)] = block_row(edit.block, top + row)
        is_due = np.not_equal(contents, np.array(None))
        for rows, columns in _rectangles(is_due):
            _enter(vba, cells)
            part = contents[rows, columns]
            area = Area.at(top + rows.start, left + columns.start, *part.shape)
            formulas += _put(vba, edit.sheet, area, part.tolist())
            is_due[rows, columns] = False
        for row, column in np.argwhere(is_due).tolist():
            cell = address(top + row, left + column)
            cells.append(("formula", edit.sheet, cell, _typed(contents[row, column])))
    _enter(vba, cells)
    return formulas


def _rectangles(is_due: NDArray[np.bool_]) -> Iterator[tuple[slice, slice]]:
    """Yield up to two for each band of rows, as on either side of a matrix's diagonal."""
    height = len(is_due) // _BANDS + 1
    for top in range(0, len(is_due), height):
        band = is_due[top : top + height]
        runs = np.flatnonzero(np.diff(band.all(axis=0), prepend=False, append=False)).reshape(-1, 2)
        for start, stop in sorted(runs.tolist(), key=lambda run: run[0] - run[1])[:2]:
            if len(band) * (stop - start) >= _FEWEST_CELLS:
                yield slice(top, top + height), slice(start, stop)


def _enter(vba: VbaBridge, waiting: list[Step]) -> None:
    if waiting:
        vba.ask(_QUIET, *waiting)
        waiting.clear()


def _typed(content: Content) -> Plain:
    """Return what gives a cell this content when it is typed in English."""
    if isinstance(content, Formula):
        return as_typed(content.text)
    return str(content).upper() if isinstance(content, bool) else _entered(content)


def _format(vba: VbaBridge, sheet: Sheet) -> list[tuple[Step, str]]:
    right = extent(sheet, *(area for area, _ in sheet.styles)).right
    steps = [_QUIET, ("calculate", sheet.name), *format_steps(sheet, address(0, right + 1))]
    for number, chart in enumerate(sheet.charts, 1):
        if chart.series:
            steps += chart_steps(sheet.name, chart, number)
    # The values are in by now, so a busy Excel costs only the sheet's look.
    with suppress(Exception):
        return vba.attempt(steps)
    return [(("style", sheet.name), "Excel didn't answer")]


def _notes(failures: Sequence[tuple[Step, str]]) -> list[str]:
    sheets: dict[str, dict[str, None]] = {}
    reasons: dict[str, str] = {}
    for (kind, sheet, *_), reason in failures:
        part = _PARTS.get(str(kind), "some formatting")
        sheets.setdefault(part, {})[str(sheet or "the workbook")] = None
        reasons.setdefault(part, reason.rstrip("."))
    return [f"On {', '.join(sheets[part])}: {part} ({reasons[part]})." for part in sheets]
