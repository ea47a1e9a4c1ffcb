"""Gathers the tables of a book that may hold distances or times, loading few of its sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from xlpy.cells import Area
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.words import name_key
from xlpy.reading.rules.truck_table import truck_tables
from xlpy.reading.stop_lists.stops import StopList, label_text
from xlpy.reading.tables.evidence import (
    Candidate,
    holds_variables,
    measures_shown,
    own_topic,
    weigh,
)
from xlpy.reading.tables.leg_columns import list_headers
from xlpy.reading.tables.ranges import tables_within
from xlpy.reading.tables.table import Table
from xlpy.reading.tables.table_search import check_width, find_tables
from xlpy.reading.text.quantities import bare_number, is_word
from xlpy.reading.text.words import MEASURES, Measure, topic_of
from xlpy.sheets.book import HEAD_ROWS, Book, Grid, Value
from xlpy.sheets.marks import own_sheets

_NEVER_MATRICES = ("stops", "settings", "fleet", "starthere")


class Candidates:
    """The tables found so far. ``checks`` names the sheets that couldn't be opened."""

    def __init__(self, book: Book, settings: Settings, known: StopList) -> None:
        self._book, self._hints = book, (known, settings.labels)
        ours = own_sheets(book)
        self.sheets = [sheet for sheet in book.sheet_names if sheet not in ours]
        self._trucks = truck_tables(book)
        self.searched: dict[str, list[Candidate]] = {}
        self.checks: list[Check] = []

    def sheets_for(self, measure: Measure) -> list[str]:
        """Return the sheets that may hold a measure."""
        times = self._book.time_sheets
        return [
            sheet
            for sheet in self.sheets
            if name_key(sheet) not in _NEVER_MATRICES
            and sheet not in self._trucks
            and (not times or (sheet in times) == (measure == "time"))
        ]

    def widening(self, measure: Measure) -> Iterator[list[Candidate]]:
        """Yield the tables of the measure's own sheet, then of the likely sheets, then of all."""
        sheets = self.sheets_for(measure)
        own = [sheet for sheet in sheets if name_key(sheet) == measure]
        for sheet in own:
            if not self.on([sheet]) and _has_figures(self._book.grid(sheet)):
                cause = f'The sheet "{sheet}" has figures, but no matrix could be made out.'
                mend = "Put the stops' names along row 1 and down column A, or set"
                raise InputError(Fault(cause, f"{mend} {measure.title()} range."))
        yield self.on(own)
        yield self.on([sheet for sheet in sheets if self._is_worth_loading(sheet)])
        # Times are optional, so they aren't worth a search through every long sheet.
        if measure == "distance" or self._book.time_sheets:
            yield self.on(sheets)

    def at(self, sheet: str, area: Area | None) -> list[Table]:
        """Return the tables in a place that something points at: an area, or a whole sheet."""
        if area:
            tables = tables_within(self._book.grid(sheet), area, *self._hints)
        else:
            tables = self._all_tables(sheet)
        return [table for table in tables if table.labels] or tables[:1]

    def on(self, sheets: Sequence[str]) -> list[Candidate]:
        """Return the tables of some sheets, with their clues."""
        for sheet in sheets:
            if sheet not in self.searched:
                self.searched[sheet] = weigh(self._book, self._data_tables(sheet))
        return [candidate for sheet in sheets for candidate in self.searched[sheet]]

    def _all_tables(self, sheet: str) -> list[Table]:
        check_width(self._book.head(sheet))
        return find_tables(self._book.grid(sheet), *self._hints)

    def _data_tables(self, sheet: str) -> list[Table]:
        """Return a sheet's tables, without side calculations, other lists and a model's cells."""
        found = self._all_tables(sheet)
        must_have_one = name_key(sheet) in MEASURES or self._book.grid(sheet).separator is not None
        tables = [table for table in found if _is_matrix(table)]
        # Beside a matrix with labels, a small block without any is a side calculation.
        largest = max((len(table.labels) for table in tables), default=0)
        tables = [t for t in tables if t.form != "unlabelled" or 2 * len(t.labels) > largest]
        if must_have_one and len(tables) < 2:
            return tables or sorted(found, key=lambda t: t.area.shape[0] * t.area.shape[1])[-1:]
        return [table for table in tables if not holds_variables(self._book, table)]

    def _is_worth_loading(self, sheet: str) -> bool:
        """Return False for a long sheet, such as of orders, whose top doesn't tell of a matrix."""
        if sheet in self.searched or topic_of(sheet) in MEASURES:
            return True
        try:
            head = self._book.head(sheet)
        except InputError as error:
            message = f"{error.problems[0].cause} It was skipped."
            self.checks.append(Check("sheet-not-read", message))
            return False
        if sum(map(bool, head.rows)) < HEAD_ROWS - 10:
            return True
        for row, values in enumerate(head.rows):
            filled = list(islice(filter(label_text, values), 4))
            titles = filled if len(filled) < 4 else filled[:1] if len(values) > 30 else []
            if list_headers(head, row):
                return True
            if measures_shown(filled) or any(map(_names_measure, titles)):
                return bool(titles) or len(values) > 30
        return False


def _has_figures(grid: Grid) -> bool:
    return sum(bool(bare_number(value)) for values in grid.rows[:200] for value in values[:200]) > 1


def _names_measure(value: Value) -> bool:
    return is_word(value) and topic_of(str(value)) in MEASURES


def _is_matrix(table: Table) -> bool:
    """Return whether a table is a matrix, though perhaps a faulty one, and not some other list."""
    if not table.problems or table.form == "list":
        return len(table.labels) > 1 or table.corner is not None
    if table.corner and 2 * int((table.columns >= 0).sum()) >= len(table.labels) > 0:
        return True
    shorter, longer = sorted(table.area.shape)
    return shorter > 2 and 4 * shorter >= 3 * longer and own_topic(table) != "other"
