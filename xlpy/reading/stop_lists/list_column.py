"""One column of a list of stops, as it reaches the functions that give it a meaning."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlpy.cells import Cell, column_letters
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import Value


@dataclass(frozen=True, eq=False)
class ListColumn:
    """A column's header, and a value for each stop in the list's order.

    Attributes
    ----------
    header, header_cell
        The header as it was typed, and where.
    rows
        The row of the sheet that each value stands in.
    values
        A blank is None or "". In a text file, every other value is text.
    separator
        That of the text file, if it is from one.
    subheader
        The text right under the header, if that row isn't among ``rows``, as a row of units isn't.
    """

    header: str
    header_cell: Cell
    rows: Sequence[int]
    values: Sequence[Value]
    separator: str | None = None
    subheader: str = ""

    @cached_property
    def texts(self) -> list[str]:
        """The values as the planner sees them."""
        return [label_text(value) for value in self.values]

    @property
    def title(self) -> str:
        """What to call it in a message: its header in quotes, or ``column C``."""
        letters = column_letters(self.header_cell.column)
        return f'"{self.header}"' if self.header else f"column {letters}"

    def cell(self, stop: int) -> Cell:
        """Return the cell of a stop's value."""
        return self.header_cell._replace(row=self.rows[stop])
