"""A matrix as it was found on a sheet, before its figures are read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, repeat
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area, Cell
from xlpy.errors import Check, Fault
from xlpy.model.words import name_key
from xlpy.sheets.book import Grid, Value

_LEGS_PER_BATCH = 10_000


class Label(NamedTuple):
    """A stop as a table names it. ``key`` is the same wherever the same stop is meant."""

    text: str
    key: str
    cell: Cell


@dataclass(eq=False)
class Table:
    """The stops of a matrix or of a long list, and where each leg's cell is.

    Attributes
    ----------
    area
        All that belongs to it, with its labels.
    rows, columns
        For a matrix, each stop's row and column, or -1. For a list, ``rows`` is n × n, and
        ``columns`` holds the one column of figures.
    back
        For a list with a second column for the ways back: that column, and which legs are in it.
    corner
        Where the header row meets the column of labels, if it has both.
    names
        The names that stand beside numbered labels, by key.
    titles, notes
        The text above it, the nearest first, and that below or beside it.
    remarks
        Text from further off, and words for where it is.
    twin_unit
        The unit that a second column of the same figures shows, and words for that column.
    reason
        Why it was chosen, where its sheet's name doesn't make that plain.
    problems
        Why it can't be read. They count only if it turns out to be wanted.
    ambiguity
        Set if its first row and column may be either labels or figures.
    """

    grid: Grid
    area: Area
    labels: list[Label]
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    form: Literal["matrix", "unlabelled", "list"] = "matrix"
    back: tuple[int, NDArray[np.bool_]] | None = None
    corner: Cell | None = None
    names: dict[str, Label] = field(default_factory=dict)
    titles: list[tuple[str, Cell]] = field(default_factory=list)
    notes: list[tuple[str, Cell]] = field(default_factory=list)
    remarks: list[tuple[str, str]] = field(default_factory=list)
    twin_unit: tuple[str, str] | None = None
    reason: str = ""
    problems: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    ambiguity: Fault | None = None

    @property
    def first_cell(self) -> Cell:
        """The top left cell."""
        return Cell(self.grid.name, self.area.top, self.area.left)

    @property
    def place(self) -> str:
        """The table's address, as in ``Roads!B3:M14``."""
        return self.area.reference(self.grid.name, fixed=False)

    def places(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Return the row and the column of each leg, as n × n arrays."""
        shape = len(self.labels), len(self.labels)
        rows = self.rows if self.form == "list" else self.rows[:, None]
        columns = np.where(self.back[1], self.back[0], self.columns) if self.back else self.columns
        return np.broadcast_to(rows, shape), np.broadcast_to(columns, shape)

    def cell(self, leg: int) -> Cell:
        """Return the cell of a leg, by its place in ``values()``."""
        rows, columns = self.places()
        return Cell(self.grid.name, int(rows.flat[leg]), int(columns.flat[leg]))

    def values(self) -> Iterator[Value]:
        """Yield the value of each leg, row by row. The diagonal is blank."""
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[NDArray[np.object_]]:
        """Yield the same values a few rows at a time, so that millions are never held at once."""
        size = len(self.labels)
        step = _LEGS_PER_BATCH // (size + 1) + 1
        places = self.places() if self.form == "list" else ()
        for first in range(0, size, step):
            stops = slice(first, first + step)
            if places:
                cells = map(self.grid.value, *(lines[stops].ravel().tolist() for lines in places))
                values = np.fromiter(cells, object)
            else:
                values = np.concatenate([self._legs_in(row) for row in self.rows[stops].tolist()])
            values[first :: size + 1] = None
            yield values

    def _legs_in(self, row: int) -> NDArray[np.object_]:
        width = int(self.columns.max()) + 1
        cells = self.grid.rows[row][:width] if 0 <= row < len(self.grid.rows) else ()
        # The blank at the end is what a column of -1 picks.
        return np.fromiter(chain(cells, repeat(None)), object, width + 1)[self.columns]

    @cached_property
    def is_blank(self) -> bool:
        """Whether no leg is filled in."""
        if self.problems and (not self.labels or (self.columns < 0).any()):
            return False
        return all(value is None or not str(value).strip() for value in self.values())


def is_counting(texts: Sequence[str]) -> bool:
    """Return whether labels are 1 to n, or 0 to n - 1, in any order."""
    given = {text.removesuffix(".0") for text in texts}
    return any(given == {str(first + n) for n in range(len(texts))} for first in (0, 1))


def numbered_repeats(names: Sequence[str]) -> list[str]:
    """Return names with a number after each that came before: Depot, Depot (2), Depot (3)."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[key := name_key(name)] += 1
        numbered.append(f"{name} ({seen[key]})" if key and seen[key] > 1 else name)
    return numbered


def indices(numbers: object) -> NDArray[np.int32]:
    """Return row or column numbers as a table holds them."""
    return np.array(numbers, dtype=np.int32)
