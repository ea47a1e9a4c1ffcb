"""Warns of the columns of a list of legs that aren't read, but that may matter for the tour."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import numpy as np

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.reading.tables.leg_columns import is_aside
from xlpy.reading.tables.table import Table
from xlpy.reading.text.cell_text import label_text
from xlpy.reading.text.quantities import is_figure, is_word
from xlpy.reading.text.words import MEASURES, Measure, leg_ends, plain, topic_of

_CLOSED = (
    r"closed|closures?|blocked|banned|forbidden|prohibited|impassable|avoid|restrict\w+"
    r"|no (?:trucks?|hgvs?|entry)|gesperrt|fermée?|cerrad[oa]|fechad[oa]|chius[oa]|ปิด"
)
_RULES = {
    "closed roads": rf"{_CLOSED}|open|allowed|permitted|available|active|enabled|usable"
    r"|include[d]?|exclude[d]?|skip",
    "one-way roads": r"one.?way|two.?way|both ways|bidirectional|direction",
    "limits for trucks": r"(?:height|weight|width|axle) limit|max\w* (?:height|weight|width)"
    r"|clearance",
    "legs that must be driven": r"required|mandatory|must",
}
_MENDS = {
    "one-way roads": "List a road once for each way that it may be driven, and set Mirror to no.",
    "legs that must be driven": "Check that the tours drive them.",
}
_NO_MEASURE = re.compile(r"\b(id|no|nr|code|zip|index|lat\w*|lon\w*|lng|x|y|date|year)\b")


def unused_leg_columns(tables: Mapping[Measure, Table]) -> Iterator[Check]:
    """Yield a warning for each column that states a rule, or may hold a measure that is missing."""
    lacks_one = len(tables) < len(MEASURES)
    read = {table.titles[0][1] for table in tables.values() if table.form == "list"}
    lists = {table.first_cell: table for table in tables.values() if table.form == "list"}
    for table in lists.values():
        grid, top = table.grid, table.area.top
        rows = np.sort(table.rows[table.rows >= 0]).tolist()
        names = {label.cell.column for label in table.labels}
        for column in _columns(table):
            cell, header = Cell(grid.name, top, column), label_text(grid.value(top, column))
            if cell in read or column in names or leg_ends(header) or top in rows[:1]:
                continue
            values = {grid.value(row, column) for row in rows} - {None, ""}
            has_figures = len(values) > 2 and all(map(is_figure, values))
            if has_figures and topic_of(header) in MEASURES and not is_aside(header):
                continue
            said = [plain(str(value)) for value in values if is_word(value)]
            if values and (rule := _rule(header, said)):
                mend = _MENDS.get(rule, "To close a leg, write x in place of its figures.")
                message = f'The column "{header}" looks like {rule}, but xlpy doesn\'t apply it.'
                caveat = f'The tours ignore "{header}".'
                yield Check("column-not-used", f"{message} {mend}", cell, caveat=caveat)
            elif lacks_one and has_figures and column > max(names) and _may_be_measure(header):
                caveat = f'The column "{header}" wasn\'t read.'
                mend = "If it holds distances or times, head it Distance (km) or Time (min), say."
                yield Check("column-not-used", f"{caveat} {mend}", cell, caveat=caveat)


def _columns(table: Table) -> range:
    """Return the columns of a list, as far as its headers go on either side."""
    top, left, right = table.area.top, table.area.left, table.area.right
    while left and label_text(table.grid.value(top, left - 1)):
        left -= 1
    while label_text(table.grid.value(top, right + 1)):
        right += 1
    return range(left, right + 1)


def _rule(header: str, cells: list[str]) -> str | None:
    """Return the rule that a header names, or that the cells of a column such as Status do."""
    for rule, words in _RULES.items():
        if re.search(rf"\b(?:{words})\b", plain(header)):
            return rule
    return "closed roads" if re.search(rf"\b(?:{_CLOSED})\b", "\n".join(cells)) else None


def _may_be_measure(header: str) -> bool:
    return not (topic_of(header) or is_aside(header) or _NO_MEASURE.search(plain(header)))
