"""Names the columns of numbers that a plan with a capacity leaves unread: any may be a load."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.words import listing
from xlpy.reading.rules.load_cells import read_loads
from xlpy.reading.rules.load_headers import header_unit
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_words import header_rank, is_known, words_in
from xlpy.reading.stop_lists.stops import StopList

_NOT_USED = "column-not-used"
_OTHER_THINGS = re.compile(
    r"\b(id|code|ref|reference|account|invoice|phone|tel|telephone|mobile|fax|zip|postcode|postal"
    r"|price|cost|value|revenue|charge|fee|vat|eur|usd|gbp|date|day|week|month|year|time|min|mins"
    r"|minutes|hours|km|miles|distance|population|altitude|elevation|floor|zone|area|region"
    r"|priority|rank|seq|sequence|position|pos|step|truck|vehicle|van|lorry|driver|route|tour|trip"
    r"|run|round|depot)\b|\b(no|nr|num|number|order|drop|visit|stop)$|[#%$€£]"
)


def warn_of_numbers(known: StopList, used: Collection[Cell | None]) -> None:
    """Add a warning for each numeric column whose header cell isn't among those ``used``.

    Those that could be loads lead the answer.
    """
    unread = [c for c in known.other_columns if c.header_cell not in used and _is_numeric(known, c)]
    warned = {check.cell for check in known.checks if check.code == _NOT_USED}
    likely = [column for column in unread if _may_be_load(column)]
    cells = {column.header_cell for column in likely}
    known.checks = [
        replace(c, leads=True) if c.code == _NOT_USED and c.cell in cells else c
        for c in known.checks
    ]
    known.checks += _warnings([c for c in likely if c.header_cell not in warned])
    if others := [c for c in unread if c.header_cell not in warned | cells]:
        titles = listing([column.title for column in others])
        message = f"The numbers under {titles} aren't used. A load needs a header such as Demand."
        known.checks.append(Check(_NOT_USED, message, others[0].header_cell))


def _warnings(columns: list[ListColumn]) -> Iterator[Check]:
    for column in columns:
        caveat = f"The tours ignore the numbers under {listing([c.title for c in columns])}."
        message = (
            f"The numbers under {column.title} aren't used, and don't count against Capacity. If "
            "they are loads, head them Demand or Pickup. If not, head them Notes."
        )
        yield Check(_NOT_USED, message, column.header_cell, caveat=caveat, leads=True)


def _is_numeric(known: StopList, column: ListColumn) -> bool:
    """Return whether a column mostly holds numbers, which neither name stops nor mark the depot."""
    loads = read_loads(column)
    is_naming = all(
        text in ("", stop.name) for text, stop in zip(column.texts, known.stops, strict=True)
    )
    is_flag = header_rank(column.header, "depot") is not None and known.depot is not None
    is_note = words_in(column.header) in (("note",), ("notes",))
    is_filled = any(figure and known.stops[n].included for n, figure in loads.figures.items())
    is_mostly = len(loads.figures) >= len(loads.problems)
    return is_filled and is_mostly and not (is_naming or is_flag or is_note)


def _may_be_load(column: ListColumn) -> bool:
    header = column.header
    if re.search(r"\w\w", header) and header_unit(header):
        return True
    is_code = any(re.fullmatch(r"0\d+|\+.*|\d{7,}", text) for text in column.texts)
    return not (is_code or is_known(header) or _OTHER_THINGS.search(" ".join(words_in(header))))
