"""Reads the Road data sheet, which records what was fetched, from where and when.

The sheet travels with the workbook. A matrix cell that differs from it counts as typed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.filling.findings import FERRIES_FACT, Findings
from xlpy.model.geography import place_of
from xlpy.model.settings import Settings
from xlpy.model.trip import Matrix, Stop
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.stop_search import find_stops
from xlpy.reading.stop_lists.stops import StopList, input_sheet, label_text
from xlpy.sheets.book import Book, Duration, Grid, Value
from xlpy.sheets.marks import result_sheet_name

TITLE = "Road data"
FERRIES_NOT_KNOWN = "It isn't known whether a leg takes a ferry. If one does, its fuel is too high."

FACTS = ("Source", "Oldest figures", "Latest fetch")
SERVER_FACT = "Server"
HEADERS = ("Stop", "Place", "No.", "Lines")
# A row of figures is held as text, which keeps the workbook small. Excel takes only so much text
# in a cell that is written as part of a range.
_PER_CELL = 500
_WORDS = {"x": math.inf, "-": math.nan}
_TRAFFIC_AGES = timedelta(days=1)
_SAMPLED = 5


class RecordedStop(NamedTuple):
    """A stop as it was fetched. ``lines`` holds its row and column, from 1, in each matrix."""

    name: str
    place: str
    lines: tuple[int, ...]

    def line(self, matrix: int, axis: int) -> int:
        """Return its row (axis 0) or its column (axis 1) in a matrix, from 0."""
        return self.lines[2 * matrix + axis] - 1


@dataclass(frozen=True)
class FetchRecord:
    """One Road data sheet. ``rows`` holds each stop's metres and seconds to all stops, as text.

    ``server`` is blank if the service needs none, and in the sheets of release 0.1.0.
    """

    source: str
    oldest: datetime
    latest: datetime
    stops: Sequence[RecordedStop]
    rows: Sequence[Sequence[str]]
    server: str = ""
    findings: Findings = field(default_factory=Findings)

    @cached_property
    def figures(self) -> Matrix:
        """The metres and seconds that xlpy wrote: inf for no road, NaN where it wrote none."""
        return np.stack([self.figures_from(stop) for stop in range(len(self.stops))], axis=1)

    def figures_from(self, stop: int) -> Matrix:
        """Return one stop's row of the metres, and of the seconds."""
        words, count = " ".join(self.rows[stop]).split(), len(self.stops)
        # A row that was tampered with counts as typed, and so nothing is overwritten.
        if len(words) != 2 * count:
            return np.full((2, count), np.nan)
        row = [float(word) if word.isdecimal() else _WORDS.get(word) for word in words]
        return np.array(row, dtype=np.float64).reshape(2, count)

    def find(self, stops: Sequence[Stop]) -> list[int]:
        """Return each stop's index here, by its name or else as a renamed one, or -1."""
        by_name = {name_key(old.name): index for index, old in enumerate(self.stops)}
        found = [by_name.pop(name_key(stop.name), -1) for stop in stops]
        gone = {self.stops[index].place: index for index in by_name.values()}
        gone.pop("", None)
        return [
            gone.pop(place_of(stop), -1) if index < 0 else index
            for stop, index in zip(stops, found, strict=True)
        ]


def as_rows(figures: Matrix) -> list[list[str]]:
    """Return whole metres and seconds as a record's ``rows``."""
    rows = []
    for row in np.hstack(list(figures)):
        words = [f"{x:.0f}" if x < math.inf else "x" if x > 0 else "-" for x in row.tolist()]
        rows.append([" ".join(words[i : i + _PER_CELL]) for i in range(0, len(words), _PER_CELL)])
    return rows


def read_record(book: Book) -> FetchRecord | None:
    """Return a book's record, unless it has none that can be read."""
    name = result_sheet_name(book, TITLE)
    try:
        return _parse(book.grid(name)) if name in book.sheet_names else None
    except (ValueError, LookupError):
        return None


def _parse(grid: Grid) -> FetchRecord:
    rows = [[label_text(value) for value in row] for row in grid.rows if any(row)]
    top = [tuple(row[: len(HEADERS)]) for row in rows].index(HEADERS)
    facts = {row[0]: row[1] for row in rows[:top] if len(row) > 1}
    source, oldest, latest = (facts[fact] for fact in FACTS)
    listed = [row for row in rows[top + 1 :] if len(row) > len(HEADERS) and row[2].isdecimal()]
    listed.sort(key=lambda row: int(row[2]))
    stops = [RecordedStop(row[0], row[1], tuple(map(int, row[3].split()))) for row in listed]
    if not stops or any(len(stop.lines) != 4 for stop in stops):
        raise ValueError("the list of stops is damaged")
    times, figures = (_moment(oldest), _moment(latest)), [row[4:] for row in listed]
    findings = Findings.read(facts.get(FERRIES_FACT), rows[top + 1 :], len(stops))
    return FetchRecord(source, *times, stops, figures, facts.get(SERVER_FACT, ""), findings)


def _moment(text: str) -> datetime:
    return datetime.strptime(text, "%Y-%m-%d %H:%M UTC%z")


def time_text(moment: datetime) -> str:
    """Return a time as the planner's clock showed it, with its zone."""
    text = moment.isoformat(" ", "minutes")
    return f"{text[:16]} UTC{text[16:]}"


def source_checks(book: Book) -> list[Check]:
    """Return the source and age of a book's fetched figures, and the stops that changed since."""
    record = read_record(book)
    if record is None:
        return []
    age = datetime.now(UTC) - record.oldest
    when = time_text(record.latest)
    if record.oldest != record.latest:
        when = f"{time_text(record.oldest)} to {when}"
    days = {0: "under a day", 1: "a day"}.get(max(age.days, 0), f"{age.days:,} days")
    message = f"Distances and times were fetched from {record.source}: {when} ({days} old)."
    is_stale = "live traffic" in record.source and age > _TRAFFIC_AGES
    if is_stale:
        message += " Traffic will have changed: refresh the distances."
    if record.findings.ferries is None:
        message += f" {FERRIES_NOT_KNOWN}"
    cell = Cell(result_sheet_name(book, TITLE), 1, 1)
    known, _ = find_stops(book, Settings())
    return [
        Check("road-source", message, cell, is_stale),
        *_moved(record, known.stops),
        *islice(_relabelled(book, record, known), 1),
        *islice(_taken_for_days(book, record), 1),
    ]


def findings_left_behind(book: Book) -> list[Check]:
    """Warn if a file whose trip goes into a new workbook has ferries or doubts, which don't."""
    try:
        findings = _parse(book.grid(TITLE)).findings if TITLE in book.sheet_names else Findings()
    except (ValueError, LookupError):
        return []
    message = (
        "The ferries and warnings on this sheet aren't used, since it can't be copied from this "
        "kind of file. Save the file as .xlsx, and solve that."
    )
    caveat = f"The ferries and warnings on {TITLE} aren't counted."
    check = Check("ferry-not-known", message, Cell(TITLE, 0, 0), caveat=caveat)
    return [check] if findings.has_ferries or findings.notes else []


def _moved(record: FetchRecord, stops: Sequence[Stop]) -> Iterator[Check]:
    for stop, index in zip(stops, record.find(stops), strict=True):
        if stop.included and index >= 0 and record.stops[index].place != place_of(stop):
            message = (
                f"{stop.name} may have moved since its legs were fetched. Get distances again."
            )
            yield Check("stop-moved", message, stop.cell)


def _relabelled(book: Book, record: FetchRecord, known: StopList) -> Iterator[Check]:
    """Find the rows whose label, a formula in the template, has come to name another stop."""
    if not (known.stops and (sheet := input_sheet(book, "Distance"))):
        return
    grid = book.grid(sheet)
    names = dict(zip(record.find(known.stops), (stop.name for stop in known.stops), strict=True))
    for index, old in enumerate(record.stops):
        row = old.line(0, 0)
        label = label_text(grid.value(row, 0))
        own = name_key(names.get(index, ""))
        if not label or own in (name_key(label), known.numbers.get(label)):
            continue
        held = _sample(grid, record, index, 0)
        if any(isinstance(km, float) and km and f"{km * 1000:.0f}" == word for km, word in held):
            message = (
                f"The figures in this row were fetched for {old.name}, but it now stands for "
                f"{label}, so the tours are wrong. Get distances again."
            )
            yield Check("stop-replaced", message, Cell(sheet, row, 0))


def _taken_for_days(book: Book, record: FetchRecord) -> Iterator[Check]:
    """Find hours that went into blank cells with a time format, which can't be seen beforehand."""
    if sheet := input_sheet(book, "Time"):
        for value, word in _sample(book.grid(sheet), record, 0, 1):
            number = value.hours / 24 if isinstance(value, Duration) else 0
            if number and f"{number * 3600:.0f}" == word:
                message = (
                    "The fetched hours stand in cells that are formatted as times, so they count "
                    "as days. Format the cells as numbers."
                )
                yield Check("hours-as-days", message, Cell(sheet, record.stops[0].line(1, 0), 1))


def _sample(grid: Grid, record: FetchRecord, stop: int, matrix: int) -> Iterator[tuple[Value, str]]:
    """Yield the first few cells of a stop's row, each with what was written there."""
    words = " ".join(record.rows[stop]).split()[matrix * len(record.stops) :]
    for end, word in zip(record.stops[:_SAMPLED], words, strict=False):
        yield grid.value(record.stops[stop].line(matrix, 0), end.line(matrix, 1)), word
