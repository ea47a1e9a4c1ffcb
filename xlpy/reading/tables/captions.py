"""The text around a table, which may say what it holds and in which unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from xlpy.cells import Cell
from xlpy.errors import InputError
from xlpy.reading.stop_lists.stops import label_text
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import is_word
from xlpy.reading.text.words import MEASURES, UNITS, plain
from xlpy.sheets.book import Book, Grid

_TITLE_ROWS = 30
_NOTE_LINES = 4
_REMARK_LINES = 50
_NOTES_SHEET = re.compile(r"notes?|read ?me|info\w*|about|legend|assumptions|units?|หมายเหตุ")

Caption = tuple[str, Cell]


def add_titles(table: Table, tables: Sequence[Table]) -> None:
    """Give a table the text around it that is no other table's."""
    grid, area = table.grid, table.area
    others = [other.area for other in tables if other.area != area and other.labels]
    level = [a for a in others if a.top <= area.bottom and a.bottom >= area.top]
    stacked = [a for a in others if a.left <= area.right and a.right >= area.left]
    left = max((a.right + 1 for a in level if a.right < area.left), default=0)
    top = max((a.bottom + 1 for a in stacked if a.bottom < area.top), default=0)
    is_rightmost = not any(a.left > area.right for a in level)
    right = area.right + (_NOTE_LINES if is_rightmost else 0)
    if table.form != "list":
        body_left = int(min(table.columns[table.columns >= 0], default=area.left))
        table.titles += _words(grid, [area.top], range(left, body_left))[::-1]
        named = {label.cell for label in table.labels}
        table.titles = [title for title in table.titles if title[1] not in named]
    names = {label.text for label in (*table.labels, *table.names.values())}
    above = range(area.top - 1, max(top, area.top - _TITLE_ROWS) - 1, -1)
    table.titles += [t for t in _words(grid, above, range(left, right + 1)) if t[0] not in names]
    first_rows = range(area.top, min(area.top + _NOTE_LINES, area.bottom + 1))
    notes = _words(grid, first_rows, range(area.right + 1, right + 1))
    if not any(a.top > area.bottom for a in stacked):
        below = range(area.bottom + 1, area.bottom + 1 + _NOTE_LINES)
        notes += _words(grid, below, range(left, area.right + 1))
    if not any(a.right < area.left for a in level):
        rows = range(area.top + 1, min(area.bottom, area.top + _REMARK_LINES) + 1)
        notes += _words(grid, rows, range(max(area.left - _NOTE_LINES, 0), area.left))
    table.notes = [note for note in (*notes, *_units_within(table)) if note[0] not in names]


def _words(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> list[Caption]:
    return [
        (label_text(value), Cell(grid.name, row, column))
        for row in rows
        for column in columns
        if is_word(value := grid.value(row, column))
    ]


def _units_within(table: Table) -> Iterator[Caption]:
    """Yield the units in a row or a column of their own, such as one under the header."""
    grid, area = table.grid, table.area
    rows = range(area.top + 1, area.bottom + 1)
    if table.form == "list":
        header = _words(grid, [area.top], range(area.left, area.right + _NOTE_LINES))
        columns = [c.column for text, c in header if re.search(r"\b(units?|uom)\b", plain(text))]
        found = _words(grid, rows, columns)
    else:
        columns = list(range(area.left + 1, area.right + 1))
        found = _words(grid, sorted(set(rows) - set(table.rows.tolist()))[:5], columns)
        found += _words(grid, rows, sorted(set(columns) - set(table.columns.tolist()))[:5])
    for text, cell in dict(reversed(found)).items():
        if any(plain(text).strip("()[].") in UNITS[measure] for measure in MEASURES):
            yield f"({text.strip('()[]')})", cell


def remarks(book: Book, table: Table) -> list[tuple[str, str]]:
    """Return text from further off, and where it is: on the sheet, or on a sheet of notes."""
    grid, area = table.grid, table.area
    found = _sentences(grid, range(area.bottom + 1, area.bottom + _REMARK_LINES), 0)
    found += _sentences(grid, range(min(area.bottom, area.top + _REMARK_LINES)), area.right + 1)
    for sheet in filter(lambda name: _NOTES_SHEET.fullmatch(plain(name)), book.sheet_names):
        try:
            found += _sentences(book.head(sheet), range(_REMARK_LINES), 0)
        except InputError:
            continue
    return found


def _sentences(grid: Grid, rows: range, left: int) -> list[tuple[str, str]]:
    """Return the words of each row as one text, since "Unit" and "miles" may have a cell each."""
    found = []
    for row in rows:
        words = list(islice(_words(grid, [row], range(left, left + _REMARK_LINES)), 3))
        if text := " ".join(text for text, _ in words):
            found.append((text, f'"{text[:60]}" in {words[0][1]}'))
    return found
