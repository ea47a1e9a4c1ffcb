"""A list of stops, and the labels by which a matrix may refer to them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.settings.kinds import YesNo
from xlpy.model.trip import MOST_STOPS, Stop
from xlpy.model.words import counted, name_key
from xlpy.reading.rules.load_cells import read_loads
from xlpy.reading.rules.load_headers import load_header
from xlpy.reading.rules.unused_columns import unused_column
from xlpy.reading.stop_lists.degrees import read_coordinate
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.place_checks import is_at_zero
from xlpy.reading.stop_lists.place_columns import PlaceColumns, is_filled
from xlpy.reading.stop_lists.places import read_places
from xlpy.reading.stop_lists.stop_names import (
    code_column,
    marked_depots,
    name_column,
    named_depots,
    told_apart,
)
from xlpy.reading.stop_lists.stop_table import StopTable, find_stop_table, headed, places_in
from xlpy.reading.stop_lists.stop_words import mentions, words_in
from xlpy.reading.stop_lists.total_rows import total_rows
from xlpy.reading.text.cell_text import label_text, unreadable
from xlpy.reading.text.words import is_summary
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.marks import own_sheets

__all__ = [
    "StopList",
    "input_sheet",
    "label_text",
    "read_list",
    "read_stop_list",
    "repeated",
    "stop_key",
    "unreadable",
]

_ROLES = ("number", "country", "address", "included")


def input_sheet(book: Book, name: str) -> str | None:
    """Return the planner's sheet of a name, in any case and spacing."""
    ours = own_sheets(book)
    sheets = (sheet for sheet in book.sheet_names if sheet not in ours)
    return next((sheet for sheet in sheets if name_key(sheet) == name_key(name)), None)


@dataclass
class StopList:
    """The stops of the Stops sheet or of another list, if there is one.

    Attributes
    ----------
    numbers
        The key of each stop's name, by the key of its ``No.``.
    spare
        The cell for the name of each row that has only a ``No.``, by that number's key.
    is_counted
        Whether the numbers only count the rows, for want of a ``No.`` column.
    depot
        The index of the stop that the list marks as its depot, if it marks one.
    depots
        All that it marks so, of which that is the first.
    points, unit
        Where the coordinates are a plane's: each stop's x and y, and their unit if it is stated.
    at_zero
        The names of the stops that were left at 0, 0, and so have no coordinates.
    is_template
        Whether this is the template's list, which says that its first stop is the depot.
    """

    stops: list[Stop] = field(default_factory=list)
    numbers: dict[str, str] = field(default_factory=dict)
    spare: dict[str, Cell] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    is_counted: bool = False
    depot: int | None = None
    other_columns: Sequence[ListColumn] = ()
    depots: list[int] = field(default_factory=list)
    points: list[tuple[float, float] | None] = field(default_factory=list)
    unit: str | None = None
    at_zero: set[str] = field(default_factory=set)
    is_template: bool = False

    @property
    def has_places(self) -> bool:
        """Whether any stop was given coordinates."""
        has_degrees = any(stop.latitude is not None for stop in self.stops)
        return has_degrees or any(self.points) or bool(self.at_zero)

    @property
    def is_located(self) -> bool:
        """Whether any stop has coordinates or an address."""
        return self.has_places or any(stop.address for stop in self.stops)

    def with_depot(self, settings: Settings) -> tuple[Settings, list[Check]]:
        """Return the settings with the marked depot as Start, unless that is set, and say so."""
        if _has_starts(settings) or self.depot is None:
            return settings, []
        kinds, depot = settings.for_each_kind(), self.stops[self.depot]
        bases = {name_key(stop or "") for own in kinds for stop in (own.start, own.end)}
        others = sum(name_key(self.stops[n].name) not in bases for n in self.depots[1:])
        said = f"The tours start at {depot.name}, which the list marks as a depot"
        check = Check("depot-found", f"{said}.", depot.cell, is_warning=False)
        if others:
            caveat = f"{said}, and visit its {counted(others, 'other depot')} like any stop."
            message = f"{caveat} Set Start and Leave out to change that."
            check = Check("depot-assumed", message, depot.cell, caveat=caveat)
        return replace(settings, start=depot.name) if self.depot else settings, [check]

    def first_as_depot(self, settings: Settings) -> list[Check]:
        """Return the warning that the first stop is the depot only for want of a marked one."""
        is_said = _has_starts(settings) or self.depot is not None or self.is_template
        if is_said or not self.stops:
            return []
        first, *others = self.stops
        caveat = f"The list marks no depot, so its first stop, {first.name}, was taken for it."
        message = f"{caveat} If that is a customer, add a row called Depot, or set Start."
        # "Leeds Depot" may be the depot, or a customer's.
        if likely := [stop.name for stop in others if mentions(stop.name, "depot")]:
            message = f'{message[:-1]}, perhaps to "{likely[0]}".'
        return [Check("depot-assumed", message, first.cell, caveat=caveat)]

    def keys(self, labels: Sequence[str]) -> list[str]:
        """Return what identifies the stop of each label along one side of a matrix."""
        keys = [_label_key(label) for label in labels]
        known = [key for key in keys if key in self.names or key in self.numbers]
        # Some stop may be called 3, while the whole side goes by number.
        by_number = all(key in self.numbers for key in known) and not self.names.issuperset(known)
        return [
            self.numbers.get(key, key) if by_number or key not in self.names else key
            for key in keys
        ]


def _has_starts(settings: Settings) -> bool:
    return all(own.start is not None for own in settings.for_each_kind())


def _label_key(label: str) -> str:
    return name_key(label.removesuffix(".0") if label[:-2].isdecimal() else label)


def stop_key(stop: Stop) -> str:
    """Return what identifies a stop among the keys of a matrix."""
    return _label_key(stop.name)


def read_stop_list(book: Book) -> StopList:
    """Read the Stops sheet, if there is one. Raises InputError with all of its bad cells."""
    sheet = input_sheet(book, "Stops")
    if sheet is None:
        return StopList()
    grid = book.grid(sheet)
    if table := find_stop_table(grid, is_for_stops=True):
        return read_list(grid, table)
    message = "The Stops sheet has no column headed Name or City, so it wasn't used."
    unread = Check("stops-not-read", message, Cell(sheet, 0, 0), caveat=message)
    return StopList(checks=[unread] if any(grid.rows) else [])


def read_list(grid: Grid, table: StopTable, end: int | None = None) -> StopList:
    """Read the stops of a list, down to the row ``end``. Raises InputError with its bad cells."""
    found = StopList()
    columns = table.columns(grid, _stop_rows(found, grid, table, end))
    if not columns[0].rows:
        return found
    places = places_in(columns)
    free = places[0].others(columns) if places else columns
    roles = {role: first for role in _ROLES for first in headed(free, role)[:1]}
    if name := name_column(free):
        roles["name"] = name
    problems = [p for column in roles.values() for p in _unreadable_cells(column)]
    found.is_template = {"number", "included"} <= roles.keys() and roles["number"].header == "No."
    is_located = any(map(is_filled, places)) or any(_texts(roles, "address", columns))
    code = code_column(free) if is_located else None
    names = _names(roles, code or roles.get("number"), columns, is_located=is_located)
    first = roles.get("name") or code or roles.get("number") or columns[0]
    countries, addresses, switches = (_texts(roles, role, columns) for role in _ROLES[1:])
    for n, stop_name in enumerate(names):
        try:
            included = not switches[n] or YesNo().parse(switches[n])
        except ValueError as error:
            cause, included = f'Include can\'t be "{switches[n]}".', True
            problems.append(Fault(cause, str(error), roles["included"].cell(n)))
        stop = Stop(stop_name, countries[n] or None, address=addresses[n] or None)
        found.stops.append(replace(stop, included=included, cell=first.cell(n)))
    problems += _place(found, places) if places else []
    problems += _number(found, roles.get("number"), may_repeat=is_located)
    if problems := problems + _repeats(found.stops):
        raise InputError(*problems)
    found.names = {stop_key(stop) for stop in found.stops}
    others = [column for column in free if column not in roles.values()]
    _find_depot(found, others, by_name=is_located and not found.is_template)
    _read_other_columns(found, others)
    return found


def _stop_rows(found: StopList, grid: Grid, table: StopTable, end: int | None) -> list[int]:
    """Return the rows that are stops, and note those that have only a number as spare."""
    rows = table.rows(grid, end)
    columns = table.columns(grid, rows[: 2 * MOST_STOPS])
    sources = places_in(columns)[:1]
    places = [column for source in sources for column in source.columns]
    name = name_column(sources[0].others(columns) if sources else columns)
    numbers = headed(columns, "number")
    located = [column.texts for column in (*places, *headed(columns, "address")[:1])]
    is_located = [any(texts[n] for texts in located) for n in range(len(columns[0].rows))]
    last = max((n for n, has_place in enumerate(is_located) if has_place), default=len(rows))
    names = (name or code_column(columns) or columns[0]).texts
    if places and is_summary(names[-1] if names else "") and _ends_with_sum(places[0]):
        is_located[-1], last = False, len(is_located) - 2
    elif not any(is_located) and names and is_summary(names[-1]) and any(map(_adds_up, columns)):
        last = len(names) - 2
    # A row of units may stand under the headers.
    if places and names and not names[0] and not any(map(str.isdecimal, places[0].texts[0])):
        is_located[0] = any(column.texts[0] for column in headed(columns, "address"))
    # A total's count may stand under Latitude.
    is_placed = [
        has_place and (all(c.texts[n] for c in places) or any(t[n] for t in located[len(places) :]))
        for n, has_place in enumerate(is_located)
    ]
    totals = total_rows(columns, names, is_placed)
    kept = []
    for n, row in enumerate(columns[0].rows):
        # Totals or a note may stand under the stops.
        is_apart = n > last and row - rows[last] > n - last
        is_lone = sum(bool(column.texts[n]) for column in columns) == 1
        is_footer = (n > last and is_summary(names[n])) or (is_apart and is_lone)
        if n in totals:
            message = f'"{names[n]}" was taken for a total or a note, and not for a stop.'
            cell = (name or columns[0]).cell(n)
            found.checks.append(Check("row-skipped", message, cell, is_warning=False))
        elif is_located[n] or (names[n] and not is_footer):
            kept.append(row)
        elif name and numbers and numbers[0].texts[n]:
            found.spare[_label_key(numbers[0].texts[n])] = name.cell(n)
    if len(kept) > MOST_STOPS:
        count = len(kept) + len(rows) - len(columns[0].rows)
        cause = f"A trip takes up to {MOST_STOPS:,} stops, and this has {count:,}."
        cell = Cell(grid.name, kept[MOST_STOPS], table.span.start)
        raise InputError(Fault(cause, "Split it into smaller trips.", cell))
    return kept


def _ends_with_sum(column: ListColumn) -> bool:
    """Return whether the last figure is the others' total: a stop may be called Total, too."""
    *others, last = (c.number if (c := read_coordinate(value)) else 0.0 for value in column.values)
    return math.isclose(sum(others), last, rel_tol=1e-3)


def _adds_up(column: ListColumn) -> bool:
    """Return whether a column of loads ends with their total."""
    figures = read_loads(column).figures if load_header(column.header) else {}
    total = figures.pop(len(column.rows) - 1, 0.0)
    return total > 0 and math.isclose(sum(figures.values()), total, rel_tol=1e-3)


def _texts(roles: dict[str, ListColumn], role: str, columns: Sequence[ListColumn]) -> list[str]:
    return roles[role].texts if role in roles else [""] * len(columns[0].rows)


def _unreadable_cells(column: ListColumn) -> list[Fault]:
    problems = (unreadable(value, column.cell(n)) for n, value in enumerate(column.values))
    return [problem for problem in problems if problem]


def _names(
    roles: dict[str, ListColumn],
    code: ListColumn | None,
    columns: Sequence[ListColumn],
    *,
    is_located: bool,
) -> list[str]:
    """Return each stop's name, or else its code, its address or its place in the list."""
    given, addresses = (_texts(roles, role, columns) for role in ("name", "address"))
    codes = code.texts if code else [""] * len(given)
    choices = zip(given, codes, addresses, strict=True)
    names = [next(filter(None, own), str(n)) for n, own in enumerate(choices, 1)]
    # Only a matrix's labels need names to differ. Orders that have places may share a customer.
    suffixes = [""] * len(names) if code and code.header == "No." else codes
    return told_apart(names, suffixes) if is_located else names


def _place(found: StopList, sources: Sequence[PlaceColumns]) -> list[Fault]:
    """Give the stops their coordinates, and return what is wrong with those."""
    source, *others = sources
    places = read_places(source, [stop.name for stop in found.stops])
    found.points, found.unit = places.points, places.unit
    found.checks += places.checks
    for other in filter(is_filled, others):
        caveat = f"The stops are at {source.headers}, not at {other.headers}."
        message = f"{caveat} To plan by the others, give the first pair other headers."
        found.checks.append(Check("coordinates-assumed", message, caveat=caveat))
    for n, (latitude, longitude) in enumerate(places.degrees):
        found.stops[n] = replace(found.stops[n], latitude=latitude, longitude=longitude)
    for n in [n for n, stop in enumerate(found.stops) if is_at_zero(stop, found.stops)]:
        stop = found.stops[n] = replace(found.stops[n], latitude=None, longitude=None)
        found.at_zero.add(stop.name)
        if stop.included:
            message = f"{stop.name} is at 0, 0, which was taken to mean that it wasn't found."
            found.checks.append(Check("no-place", message, stop.cell))
    return places.problems


def _number(found: StopList, column: ListColumn | None, *, may_repeat: bool) -> list[Fault]:
    """Note the stops' own numbers, or else count the rows. Return the numbers that stand twice."""
    problems = []
    for n, (stop, number) in enumerate(
        zip(found.stops, column.texts if column else (), strict=False)
    ):
        if column and _label_key(number) in found.numbers:
            cause = f"Two stops have the number {number}."
            problems.append(Fault(cause, "Give each its own.", column.cell(n)))
        elif number:
            found.numbers[_label_key(number)] = stop_key(stop)
    if column is None or (problems and may_repeat and not found.is_template):
        found.is_counted = True
        found.numbers = {str(n): stop_key(stop) for n, stop in enumerate(found.stops, 1)}
        return []
    return problems


def _find_depot(found: StopList, columns: Sequence[ListColumn], *, by_name: bool) -> None:
    names = [stop.name for stop in found.stops]
    depots = marked_depots(columns) or (named_depots(names) if by_name else [])
    found.depots = [n for n in depots if found.stops[n].included]
    found.depot = found.depots[0] if found.depots else None


def _read_other_columns(found: StopList, columns: Sequence[ListColumn]) -> None:
    """Read the columns that neither name nor place the stops, and warn of rules left unread."""
    found.other_columns = columns
    for column in columns:
        given = [n for n, stop in enumerate(found.stops) if stop.included and column.texts[n]]
        is_place = any(mentions(column.header, axis) for axis in ("latitude", "longitude"))
        if given and not is_place:
            unused = unused_column(column.header, column.header_cell)
            found.checks += unused or _called_off(found.stops, column, given)


def _called_off(stops: Sequence[Stop], column: ListColumn, given: Sequence[int]) -> list[Check]:
    """Return a warning if a column such as Status says that some of these stops are cancelled."""
    marks = {t for t in set(column.texts) if mentions(t, "called off") and len(words_in(t)) <= 2}
    marked = [n for n in given if column.texts[n] in marks]
    if not marked:
        return []
    first, more = marked[0], f" and {len(marked) - 1:,} more" * (len(marked) > 1)
    caveat = f'The tours include {stops[first].name}{more}, marked "{column.texts[first]}".'
    message = f"{caveat} To leave a stop out, put no under the header Include."
    return [Check("column-not-used", message, column.cell(first), caveat=caveat)]


def _repeats(stops: Sequence[Stop]) -> list[Fault]:
    first = {stop_key(stop): stop for stop in reversed(stops)}
    return [
        repeated(stop.name, stop.cell, first[stop_key(stop)].cell)
        for stop in stops
        if first[stop_key(stop)] is not stop
    ]


def repeated(name: str, cell: Cell | None, first: Cell | None) -> Fault:
    """Return the fault of a name that stands twice."""
    cause = f'Two stops are called "{name}", here and in {first}.'
    return Fault(cause, "Give each its own name.", cell)
