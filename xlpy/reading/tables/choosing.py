"""Chooses which of a book's tables holds the distances, and which the times.

``candidates`` gathers the tables, and ``evidence`` gives each its clues. Here the candidate with
the heaviest clue wins, and a tie is refused. A setting needs no search: it points at a place, and
the table there becomes a candidate with a clue that outweighs any other. Next to that
comes the matrix that a saved Solver model adds up.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.stops import StopList
from xlpy.reading.tables.candidates import Candidates
from xlpy.reading.tables.captions import remarks
from xlpy.reading.tables.evidence import Candidate, Clue, Weight, own_topic
from xlpy.reading.tables.ranges import resolve
from xlpy.reading.tables.summed_matrix import summed_matrix
from xlpy.reading.tables.table import Table
from xlpy.reading.text.cell_text import label_text
from xlpy.reading.text.words import MEASURES, Measure, topic_of
from xlpy.sheets.book import Book

_SMALL_BLOCK = 5


class TableChooser:
    """Picks the two tables. ``checks`` lists what it passed over.

    ``listed`` is the length of a list with coordinates that the book has, but ``known`` doesn't.
    """

    def __init__(self, book: Book, settings: Settings, known: StopList, listed: int = 0) -> None:
        self._listed = len(known.stops) if known.is_located else listed
        self._book, self._settings = book, settings
        self._found = Candidates(book, settings, known)
        self._chosen: dict[Measure, Candidate] = {}
        self.checks = self._found.checks

    def choose(self) -> dict[Measure, Table]:
        """Return the table of each measure that has one, which may be blank or faulty."""
        wanted = [m for m in MEASURES if m == "distance" or not self._is_without_times()]
        # From the heaviest evidence to none. Each step sees only what the others have left.
        for step in (self._by_setting, self._by_model, self._by_clues, self._by_elimination):
            for measure in wanted:
                if measure not in self._chosen and (candidate := step(measure)):
                    self._chosen[measure] = candidate
        self._heed_file_name(wanted)
        for measure, candidate in self._chosen.items():
            self._explain(candidate, measure)
        return {m: self._chosen[m].table for m in MEASURES if m in self._chosen}

    def passed_over(self) -> str:
        """Return a sentence on a table that was taken for neither distances nor times, if any."""
        for candidates in self._found.searched.values():
            for table, verdict in ((c.table, c.verdict) for c in candidates):
                if verdict.topic == "other":
                    return f" {table.place} was passed over, because {verdict.reason}."
        return ""

    def _is_without_times(self) -> bool:
        return name_key(self._settings.time_range or "") == "none"

    def _by_setting(self, measure: Measure) -> Candidate | None:
        if not (text := getattr(self._settings, f"{measure}_range")):
            return None
        setting, cell = f"{measure.title()} range", self._settings.cells.get(f"{measure}_range")
        mend = f"Set {setting} to a sheet, a named range, or an address such as Roads!B3:M14."
        try:
            sheet, area = resolve(self._book, text, self._found.sheets)
        except ValueError as error:
            tables = self._columns_headed(text, measure)
            if not tables:
                raise InputError(Fault(str(error), mend, cell)) from None
        else:
            sheets = [sheet] if sheet else self._found.sheets_for(measure)
            if len(sheets) > 1:
                sheets = [sheet for sheet in sheets if topic_of(sheet) == measure]
            if len(sheets) != 1:
                cause = f"{setting} doesn't say on which sheet {text} is."
                raise InputError(Fault(cause, mend, cell))
            tables = self._found.at(sheets[0], area)
        if len(tables) > 1:
            tables = [table for table in tables if own_topic(table) == measure] or tables
        if len(tables) != 1:
            cause = f"{setting} is {text}, which holds {len(tables) or 'no'} matrices."
            raise InputError(Fault(cause, mend, cell))
        if self._is_taken(tables[0]):
            cause = f"Distance range and Time range both mean {tables[0].place}."
            raise InputError(Fault(cause, "Mend one.", cell))
        return Candidate(tables[0], [Clue(measure, Weight.SETTING, f"{setting} says so")])

    def _columns_headed(self, header: str, measure: Measure) -> list[Table]:
        """Return the columns of lists that have a given header."""
        return [
            table
            for sheet in self._found.sheets_for(measure)
            for table in self._found.at(sheet, None)
            if table.form == "list"
            for title, cell in table.titles[:1]
            if name_key(header)
            in (name_key(title), name_key(label_text(table.grid.value(cell.row, cell.column))))
        ]

    @cached_property
    def _summed(self) -> Candidate | None:
        return summed_matrix(self._book, self._found)

    def _summed_as(self, measure: Measure, weight: Weight) -> Candidate | None:
        summed = self._summed
        is_wanted = summed and summed.verdict[:2] == (measure, weight)
        return summed if summed and is_wanted and not self._is_taken(summed.table) else None

    def _by_model(self, measure: Measure) -> Candidate | None:
        if not (summed := self._summed_as(measure, Weight.MODEL)):
            return None
        others: list[Candidate] = []
        with suppress(InputError):
            *_, others = self._found.widening(measure)
        for other in others:
            table = other.table
            is_rival = other.verdict.topic == measure and not table.is_blank
            if is_rival and self._is_free(other, measure) and not _share_cells(table, summed.table):
                message = f"{table.place} may hold {measure}s too, but wasn't read."
                caveat = f"The {measure}s are those that Solver adds up, not {table.place}."
                self.checks.append(
                    Check("matrix-not-read", message, table.first_cell, True, caveat)
                )
        return summed

    def _by_clues(self, measure: Measure) -> Candidate | None:
        rivals: list[Candidate] = []
        for step, found in enumerate(self._found.widening(measure)):
            rivals = [c for c in found if c.verdict.topic == measure and self._is_free(c, measure)]
            # A blank sheet of the template gives way to the figures on another.
            if any(step or not rival.table.is_blank for rival in rivals):
                break
        return self._heaviest(rivals, measure)

    def _by_elimination(self, measure: Measure) -> Candidate | None:
        """Return the only table with no clue to it, if it must hold this measure."""
        if summed := self._summed_as(measure, Weight.HINT):
            return summed
        sheets, has_own_file = self._found.sheets_for(measure), bool(self._book.time_sheets)
        seen = [c for sheet in sheets for c in self._found.searched.get(sheet, [])]
        free = [c for c in seen if self._is_free(c, measure)]
        unknown = [c for c in free if c.verdict.topic is None and not c.table.is_blank]
        unknown = [c for c in unknown if not self._is_stray(c.table)]
        if measure == "time" and not has_own_file:
            for table in (candidate.table for candidate in unknown):
                message = f"{table.place} wasn't read. If it holds the times, set Time range to it."
                self.checks.append(Check("matrix-not-read", message, table.first_cell))
            return None
        if len(unknown) > 1:
            raise _tie([candidate.table for candidate in unknown], measure)
        if not unknown and has_own_file:
            raise _not_in_its_file(measure, free)
        return unknown[0] if unknown else None

    def _heed_file_name(self, wanted: Sequence[Measure]) -> None:
        """Take a workbook's one table for times, if only the file's name says what it holds."""
        name, only = self._book.file_name, self._chosen.get("distance")
        is_open = "time" in wanted and len(self._chosen) == 1 and topic_of(name) == "time"
        if only and is_open and not only.clues and self._settings.distance_unit == "auto":
            caveat = "The matrix was read as times. If it holds distances, set Distance unit."
            only.clues.append(Clue("time", Weight.HINT, f'its file is called "{name}"'))
            only.table.checks.append(
                Check("unit-assumed", caveat, only.table.first_cell, True, caveat)
            )
            self._chosen = {"time": only}

    def _heaviest(self, rivals: Sequence[Candidate], measure: Measure) -> Candidate | None:
        def standing(candidate: Candidate) -> tuple[bool, bool, Weight]:
            table, weight = candidate.table, candidate.verdict.weight
            is_shown = table.grid.name not in self._book.hidden or weight >= Weight.OWN_SHEET
            return (False, is_shown, Weight.NONE) if table.is_blank else (True, is_shown, weight)

        if not rivals:
            return None
        best, *rest = sorted(rivals, key=standing, reverse=True)
        rest = [candidate for candidate in rest if not candidate.table.is_blank]
        if equals := [c.table for c in rest if standing(c) == standing(best)]:
            raise _tie([best.table, *equals], measure)
        for table in (candidate.table for candidate in rest):
            message = f"{table.place} may hold {measure}s too, but wasn't read."
            self.checks.append(Check("matrix-not-read", message, table.first_cell))
        return best

    def _is_stray(self, table: Table) -> bool:
        """Return whether a block beside a list of stops, as of trucks' sizes, is no matrix."""
        size = len(table.labels)
        is_sound = not table.problems and (table.form != "unlabelled" or size > _SMALL_BLOCK)
        return bool(self._listed) and not is_sound and 5 * abs(size - self._listed) > self._listed

    def _is_taken(self, table: Table) -> bool:
        return any(_share_cells(table, chosen.table) for chosen in self._chosen.values())

    def _is_free(self, candidate: Candidate, measure: Measure) -> bool:
        return not self._is_taken(candidate.table) and not self._is_route(candidate.table, measure)

    def _is_route(self, table: Table, measure: Measure) -> bool:
        """Return whether a list only follows one route through a matrix, or looks a leg up."""
        if table.form != "list" or (table.rows >= 0).sum() > len(table.labels):
            return False
        stops = {label.key for label in table.labels}
        return any(
            candidate.table.form == "matrix"
            and candidate.verdict.topic in (measure, None)
            and not candidate.table.is_blank
            and stops <= {label.key for label in candidate.table.labels}
            for candidates in self._found.searched.values()
            for candidate in candidates
        )

    def _explain(self, candidate: Candidate, measure: Measure) -> None:
        """Note why a table was chosen, what it was preferred to, and what may state its unit."""
        table, verdict, name = candidate.table, candidate.verdict, self._book.file_name
        table.remarks = [*remarks(self._book, table), (name, f'the name "{name}"')]
        if verdict.weight != Weight.OWN_SHEET:
            table.reason = verdict.reason
        elif (said := own_topic(table)) in MEASURES and said != measure:
            message = f"This looks like a {said} matrix, but was read as its sheet's name says."
            caveat = f"The {measure}s may be {said}s."
            table.checks.append(Check("title-differs", message, table.first_cell, True, caveat))
        if name_key(table.grid.name) == measure:
            for sheet in self._found.sheets_for(measure):
                is_unread = sheet not in (*self._found.searched, table.grid.name)
                if is_unread and topic_of(sheet) == measure:
                    message = f'The sheet "{sheet}" wasn\'t read, as "{table.grid.name}" comes'
                    self.checks.append(Check("sheet-not-read", f"{message} first.", None, False))


def _tie(tables: Sequence[Table], measure: Measure) -> InputError:
    places = [_column_name(*t.titles[0]) if t.form == "list" else t.place for t in tables[:5]]
    mend = f"Set {measure.title()} range to the right one, or put a title above each."
    if all(table.form == "list" for table in tables):
        mend = f"Set {measure.title()} range to the right column's header, or to its first cell."
    cause = f"The {measure}s could be in {' or in '.join(places)}."
    return InputError(Fault(cause, mend, tables[0].first_cell))


def _column_name(header: str, cell: Cell) -> str:
    return f'"{header}" ({cell})' if header else f"the column of {cell}"


def _not_in_its_file(measure: Measure, found: Sequence[Candidate]) -> InputError:
    where = "the file given with --time" if measure == "time" else "the first file"
    cause = f"No {measure} matrix was found in {where}."
    if found and (topic := found[0].verdict.topic):
        holds = "neither" if topic == "other" else f"{topic}s"
        cause += f" {found[0].table.place} looks like {holds}."
    mend = f"Give the distances first and the times second, or set {measure.title()} range."
    return InputError(Fault(cause, mend))


def _share_cells(one: Table, other: Table) -> bool:
    if one.grid.name != other.grid.name or not one.area.overlaps(other.area):
        return False
    return bool(set(one.columns.tolist()) & set(other.columns.tolist())) or one is other
