"""The evidence for what a table holds: distances, times, or something else.

Each function in ``_WITNESSES`` looks at one thing, such as a title, and gives a ``Clue`` or
nothing. The heaviest clue says what the table holds. To add a kind of evidence, add a function.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from xlpy.cells import Area
from xlpy.model.words import name_key
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import bare_number, measures_of
from xlpy.reading.text.words import MEASURES, Measure, Topic, is_straight_line, topic_of
from xlpy.sheets.book import Book, Duration, Quantity, Value
from xlpy.sheets.solver_model import SolverModel


class Weight(IntEnum):
    """How far a clue is believed, from the least to the most."""

    NONE = 0
    HINT = 1  # Such as the name of a sheet that holds several tables.
    NAMED = 2  # A title, a header, units in the cells, or the name of a sheet with one table.
    OWN_SHEET = 3  # The sheet is called just Distance or Time.
    MODEL = 4  # A saved Solver model uses the cells.
    SETTING = 5


class Clue(NamedTuple):
    """One sign of what a table holds. ``reason`` can follow the word "because"."""

    topic: Topic | None
    weight: Weight
    reason: str


NO_CLUE = Clue(None, Weight.NONE, "nothing else could hold them")


@dataclass(eq=False)
class Candidate:
    """A table that may be wanted, and the clues to what it holds."""

    table: Table
    clues: list[Clue]

    @property
    def verdict(self) -> Clue:
        """The heaviest clue, and the first of those that weigh the same."""
        return max(self.clues, key=lambda clue: clue.weight, default=NO_CLUE)


class Scene(NamedTuple):
    """A table in its book. ``is_alone`` says that its sheet has no other."""

    book: Book
    table: Table
    is_alone: bool


def weigh(book: Book, tables: Sequence[Table]) -> list[Candidate]:
    """Return the tables of one sheet with their clues."""
    scenes = [Scene(book, table, len(tables) == 1) for table in tables]
    return [
        Candidate(scene.table, [clue for witness in _WITNESSES if (clue := witness(scene))])
        for scene in scenes
    ]


def own_topic(table: Table) -> Topic | None:
    """Return what a table's nearest telling title or, failing that, its cells say that it holds."""
    return next((topic for text, _ in table.titles if (topic := topic_of(text))), _shown(table))


def measures_shown(values: Sequence[Value]) -> set[Measure]:
    """Return the measures that cells show by their own units."""
    shown: set[Measure] = set()
    for value in values:
        text = f"1 {value.unit}" if isinstance(value, Quantity) else value
        if isinstance(value, Duration):
            shown.add("time")
        elif isinstance(text, str) and len(measures := measures_of(text)) == 1:
            shown.add(measures[0])
    return shown


def holds_variables(book: Book, table: Table) -> bool:
    """Return whether a table holds the variables of a Solver model, not its data."""
    if len(table.labels) < 2:
        return False
    rows, columns = table.rows[table.rows >= 0], table.columns[table.columns >= 0]
    if len(rows) and len(columns):
        body = Area(int(rows.min()), int(columns.min()), int(rows.max()), int(columns.max()))
        if any(map(body.overlaps, SolverModel(book, table.grid.name).working_areas())):
            return True
    numbers = (bare_number(value) for value in table.values() if value is not None)
    is_binary = all(n is not None and min(abs(n), abs(n - 1)) < 1e-4 for n in numbers)
    return is_binary and not table.is_blank and len(table.labels) > 2


def _shown(table: Table) -> Measure | None:
    filled = (value for value in table.values() if value is not None)
    shown = measures_shown(list(islice(filled, 20)))
    return shown.pop() if len(shown) == 1 else None


def _own_sheet(scene: Scene) -> Clue | None:
    """A sheet called Distance or Time holds that, unless it has several things."""
    table, sheet = scene.table, scene.table.grid.name
    if name_key(sheet) not in MEASURES:
        return None
    measure, said = topic_of(sheet), own_topic(table)
    is_first = table.area[:2] == (0, 0) and table.form == "matrix"
    is_only_matrix = scene.is_alone and table.form != "list"
    if said == measure or is_only_matrix or (said not in MEASURES and (scene.is_alone or is_first)):
        return Clue(measure, Weight.OWN_SHEET, f'its sheet is called "{sheet}"')
    return None


def _title(scene: Scene) -> Clue | None:
    for text, cell in scene.table.titles:
        if topic := topic_of(text):
            # "Fuel study" may well stand above the one matrix of a sheet called Distances,
            # and roads come before straight lines.
            is_aside = scene.is_alone if topic == "other" else is_straight_line(text)
            weight = Weight.HINT if is_aside else Weight.NAMED
            return Clue(topic, weight, f'{cell} says "{text[:60]}"')
    return None


def _cells(scene: Scene) -> Clue | None:
    table = scene.table
    if any(topic_of(text) for text, _ in table.titles) or not (measure := _shown(table)):
        return None
    is_overruled = topic_of(table.grid.name) == "other" and not table.titles
    return None if is_overruled else Clue(measure, Weight.NAMED, f"its cells show {measure}s")


def _sheet_name(scene: Scene) -> Clue | None:
    grid = scene.table.grid
    if not (topic := topic_of(grid.name)):
        return None
    reason = f'its {"file" if grid.separator else "sheet"} is called "{grid.name}"'
    return Clue(topic, Weight.NAMED if scene.is_alone else Weight.HINT, reason)


# Of two clues that weigh the same, the earlier counts.
_WITNESSES: tuple[Callable[[Scene], Clue | None], ...] = (_own_sheet, _title, _cells, _sheet_name)
