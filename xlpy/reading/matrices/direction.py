"""Whether a matrix's rows are where its legs start, as is usual, or where they end."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from xlpy.cells import Cell
from xlpy.errors import Check, Fault
from xlpy.model.trip import Matrix
from xlpy.reading.matrices.figures import Figures
from xlpy.reading.tables.table import Table
from xlpy.reading.text.words import plain

_FROM, _TO = "(?:from|origins?|จาก|ต้นทาง)", "(?:to|destinations?|ถึง|ปลายทาง)"
_IS = r" ?(?:[=:]|are|is) ?(?:the )?"
_EITHER = re.compile(rf"\b{_TO} ?/ ?{_FROM}\b")


def settle_direction(matrices: Iterable[Figures], choice: str) -> None:
    """Mark each table whose rows are where legs end. ``choice`` is the setting Rows."""
    one_way = [
        figures
        for figures in matrices
        if figures.table.form != "list" and not _is_symmetric(figures.values)
    ]
    if choice != "auto":
        for figures in one_way:
            figures.is_transposed = choice == "to"
        return
    turned = [_evidence(figures.table, _TO, _FROM) for figures in one_way]
    for figures, cell in zip(one_way, turned, strict=True):
        table = figures.table
        if cell:
            figures.is_transposed = True
            message = (
                "Going by this, each column was read as from and each row as to. If that is "
                "wrong, set Rows to from."
            )
            figures.checks.append(Check("direction", message, cell))
        elif _evidence(table, _FROM, _TO):
            continue
        elif other := next(filter(None, turned), None):
            cause = f"{other} says that rows are where legs end, but this matrix doesn't say."
            figures.problems.append(Fault(cause, "Set Rows to from or to.", table.first_cell))
        elif table.titles and _EITHER.search(plain(table.titles[0][0])):
            message = (
                'The corner puts "to" first, but each row was read as from. If that is wrong, '
                "set Rows to to."
            )
            figures.checks.append(Check("direction", message, table.titles[0][1]))


def _is_symmetric(values: Matrix) -> bool:
    is_blank = np.isnan(values)
    return bool(((values == values.T) | (is_blank & is_blank.T)).all())


def _evidence(table: Table, rows: str, columns: str) -> Cell | None:
    """Return the cell that calls the rows by one word, and the columns by the other."""
    says = re.compile(
        rf"\b{rows}\W*\\\W*{columns}\b|\brows?{_IS}{rows}\b|\bcolumns?{_IS}{columns}\b"
        rf"|\b{rows} ?(?:↓|\(?(?:in (?:the )?)?rows\b)"
        rf"|\b{columns} ?(?:→$|\(?(?:in (?:the )?)?columns\b)"
    )
    texts = [(plain(text).strip(" :"), cell) for text, cell in (*table.titles, *table.notes)]
    for text, cell in texts:
        if says.search(text):
            return cell
    body_left = min(table.columns[table.columns >= 0], default=0)
    above = [c for text, c in texts if re.fullmatch(columns, text) and c.column >= body_left]
    beside = [c for text, c in texts if re.fullmatch(rows, text) and c.column < body_left]
    return above[0] if above and beside and above[0].row <= table.area.top else None
