"""Finds the cell of each leg between the stops in Stops, even in a matrix that is still blank."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlpy.cells import Area, Cell
from xlpy.errors import Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.trip import Matrix, Stop
from xlpy.reading.matrices.direction import settle_direction
from xlpy.reading.matrices.figures import Figures, read_figures
from xlpy.reading.matrices.matching import keys_for
from xlpy.reading.matrices.unit_weighing import weigh_units
from xlpy.reading.rules.stop_rules import add_rules
from xlpy.reading.stop_lists.stop_search import find_stops
from xlpy.reading.stop_lists.stops import StopList, stop_key
from xlpy.reading.tables.choosing import TableChooser
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import convert
from xlpy.reading.text.words import Measure
from xlpy.sheets.book import Book


@dataclass(frozen=True, eq=False)
class MatrixLayout:
    """Where one labelled matrix stands on its sheet, and what it holds.

    Attributes
    ----------
    corner
        Where its header row meets its column of labels.
    area
        All of it, with its labels, totals and spare lines.
    rows, columns
        Each stop's line on the sheet, if it has one.
    values
        n × n, in km or hours, never mirrored. NaN is a blank or no cell, and inf is no road.
    scale
        What a plain number is multiplied by to give km or hours.
    """

    corner: Cell
    area: Area
    rows: tuple[int | None, ...]
    columns: tuple[int | None, ...]
    values: Matrix
    scale: float


@dataclass(frozen=True)
class MatrixLayouts:
    """The list of stops, the settings with any trucks, and each matrix that the book has."""

    known: StopList
    settings: Settings
    distance: MatrixLayout | None
    time: MatrixLayout | None

    @property
    def stops(self) -> list[Stop]:
        """The stops, in the order of the layouts' rows and columns."""
        return self.known.stops


def read_layouts(book: Book, settings: Settings) -> MatrixLayouts:
    """Return where each leg's cell is, so that blank ones can be filled in.

    Raises
    ------
    InputError
        For bad cells, and for a long list or a matrix without labels on both sides.
    """
    known, book = find_stops(book, settings)
    settings, _ = add_rules(book, known, settings)
    tables = TableChooser(book, settings, known).choose()
    figures = {m: _fillable(table, m, settings) for m, table in tables.items()}
    keys = [stop_key(stop) for stop in known.stops]
    places = {}
    for measure, table in tables.items():
        own = {key: place for place, key in enumerate(keys_for(table, keys, table))}
        places[measure] = [own.get(key, -1) for key in keys]
    # New figures must be in the unit that a solve will find. Absurd ones are for it to refuse.
    with suppress(InputError):
        weigh_units(figures, places, known.stops)
    found = {measure: _layout(read, places[measure]) for measure, read in figures.items()}
    return MatrixLayouts(known, settings, found.get("distance"), found.get("time"))


def _fillable(table: Table, measure: Measure, settings: Settings) -> Figures:
    """Return a table's figures, if it is a sound matrix with labels on two sides."""
    figures = read_figures(table, measure, settings)
    settle_direction([figures], settings.rows)
    ambiguity = [table.ambiguity] if table.ambiguity else []
    if problems := [*table.problems, *ambiguity, *figures.problems, *figures.unit.problems]:
        raise InputError(*dict.fromkeys(problems))
    if table.corner is None:
        cause = f"The {measure}s in {table.place} aren't a matrix with labels on two sides."
        mend = "Put the stops' names along its top and down its left, or start from xlpy new."
        raise InputError(Fault(cause, mend, table.first_cell))
    if figures.is_transposed or settings.rows == "to":
        cause = f"The rows of {table.place} are where legs end, so it can't be filled in."
        mend = "Paste it transposed, so that each row is from one stop."
        raise InputError(Fault(cause, mend, table.first_cell))
    return figures


def _layout(figures: Figures, stop_places: Sequence[int]) -> MatrixLayout:
    table, places = figures.table, np.array(stop_places, dtype=np.intp)
    # The padding is what a stop with no place picks.
    values = np.pad(figures.values, (0, 1), constant_values=np.nan)[np.ix_(places, places)]
    rows, columns = (
        tuple(None if line < 0 else line for line in np.append(lines, -1)[places].tolist())
        for lines in (table.rows, table.columns)
    )
    scale = convert(1.0, figures.unit.symbol, figures.measure)
    return MatrixLayout(table.corner or table.first_cell, table.area, rows, columns, values, scale)
