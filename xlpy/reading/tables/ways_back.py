"""A list that gives both ways of a road in one row, under headers like "km there" and "km back"."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from xlpy.errors import Check, Fault
from xlpy.reading.tables.evidence import own_topic
from xlpy.reading.tables.table import Table
from xlpy.reading.text.cell_text import label_text
from xlpy.reading.text.quantities import bare_number
from xlpy.reading.text.words import MEASURES, is_way_back, units_in

_SAMPLE = 200
# "Return km" may be the round trip, which is about twice the way there.
_MOST_RATIO = 1.5


def with_ways_back(tables: Sequence[Table]) -> list[Table]:
    """Return a list's tables, with each column of ways back joined to that of the ways there."""
    kept = list(tables)
    for back in [table for table in tables if is_way_back(table.titles[0][0])]:
        partners = [table for table in kept if _is_way_there(table, back)]
        if len(partners) == 1:
            kept[kept.index(partners[0])] = _joined(partners[0], back)
            kept.remove(back)
    return kept


def _is_way_there(there: Table, back: Table) -> bool:
    """Return whether two columns have one measure, one unit, and figures of about one size."""
    title, back_title = there.titles[0][0], back.titles[0][0]
    if there.back or is_way_back(title) or own_topic(there) != own_topic(back):
        return False
    if any(units_in(back_title, measure) - units_in(title, measure) for measure in MEASURES):
        return False
    pairs = (
        [bare_number(there.grid.value(row, table.columns[0])) for table in (there, back)]
        for row in there.rows[there.rows >= 0][:_SAMPLE].tolist()
    )
    ratios = [second / first for first, second in pairs if first and second]
    return bool(ratios) and 1 / _MOST_RATIO < median(ratios) < _MOST_RATIO


def _joined(there: Table, back: Table) -> Table:
    """Return a table with the other's figures, for the legs that have no row of their own."""
    listed, (title, cell) = there.rows >= 0, back.titles[0]
    is_back = listed.T & ~listed
    there.problems += [problem for problem in back.problems if problem not in there.problems]
    for leg in np.flatnonzero(listed & listed.T).tolist():
        start, end = divmod(leg, len(listed))
        row, other = int(there.rows[start, end]), int(there.rows[end, start])
        own, twin = there.grid.value(other, there.columns[0]), back.grid.value(row, cell.column)
        if start != end and label_text(twin) and bare_number(own) != bare_number(twin):
            cause = f"This way back is listed again in row {other + 1}, with another figure."
            there.problems.append(Fault(cause, "Remove one of the rows.", cell._replace(row=row)))
            break
    rows = np.where(is_back, there.rows.T, there.rows)
    message = f'The column "{title}" was read as the way back, from each row\'s end to its start.'
    there.checks.append(Check("direction", message, cell, is_warning=False))
    for row in sorted(rows[is_back].tolist()):
        if not label_text(there.grid.value(row, cell.column)):
            caveat = f'A blank under "{title}" is no road, unless Mirror is yes.'
            message = f"{caveat} Type the figure, or x if the road is one-way."
            there.checks.append(Check("direction", message, cell._replace(row=row), caveat=caveat))
            break
    return replace(there, rows=rows, back=(cell.column, is_back))
