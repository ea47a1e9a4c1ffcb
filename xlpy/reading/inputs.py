"""Reads a trip and its settings from a book. Start here: it calls the steps in their order."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Entry, Settings
from xlpy.model.trip import MatrixSource, Trip
from xlpy.reading.hidden_rows import hidden_row_warnings
from xlpy.reading.matrices.direction import settle_direction
from xlpy.reading.matrices.figures import Figures, read_figures
from xlpy.reading.matrices.matching import match_stops
from xlpy.reading.matrices.mirroring import Mask, mirror
from xlpy.reading.matrices.plausibility import Legs, check_clocks, plausibility_warnings
from xlpy.reading.matrices.unit_weighing import weigh_units
from xlpy.reading.rules.clock_columns import unapplied
from xlpy.reading.rules.overlooked import overlooked
from xlpy.reading.rules.stop_rules import add_rules
from xlpy.reading.rules.trucks import without_false_alarms
from xlpy.reading.settings import usable_settings
from xlpy.reading.stop_lists.estimates import estimate_trip
from xlpy.reading.stop_lists.stop_search import find_stops, has_fetched_roads
from xlpy.reading.stop_lists.stops import StopList, input_sheet
from xlpy.reading.tables.choosing import TableChooser
from xlpy.reading.tables.misspellings import check_split_names
from xlpy.reading.tables.table import Table
from xlpy.reading.tables.unused_leg_columns import unused_leg_columns
from xlpy.reading.text.words import UNIT_NAMES, Measure, plain
from xlpy.sheets.book import Book


@dataclass(frozen=True)
class Inputs:
    """What a book holds. ``checks`` says what was found where, and what was assumed.

    ``assumed`` lists the measures whose unit is a guess.
    """

    trip: Trip
    settings: Settings
    checks: tuple[Check, ...]
    assumed: tuple[Measure, ...] = ()


def read_inputs(book: Book, overrides: Sequence[Entry] = ()) -> Inputs:
    """Find and read a book's stops, matrices and settings.

    Raises
    ------
    InputError
        With every bad cell, or with what is ambiguous and the setting that settles it.
    """
    settings, problems = usable_settings(book, overrides)
    try:
        known, book = find_stops(book, settings)
        settings, clock = add_rules(book, known, settings)
    except InputError as error:
        problems += error.problems
        # A list on any other sheet would be searched, slowly, as if it were a matrix.
        problems += _cell_problems(book, settings) if input_sheet(book, "Stops") else []
    else:
        try:
            inputs = _read(book, settings, known)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    checks = [*hidden_row_warnings(book, inputs.trip)]
    checks += unapplied(inputs.trip, inputs.settings, clock)
    found = without_false_alarms(inputs.checks, inputs.trip)
    found += [*checks, *overlooked(book, inputs.trip)]
    # Where many of a kind are folded into one, only the first few are quoted.
    return replace(inputs, checks=tuple(sorted(found, key=lambda check: not check.leads)))


def _cell_problems(book: Book, settings: Settings) -> list[Fault]:
    """Return the matrices' bad cells, so that they can be mended along with those of Stops."""
    try:
        tables = TableChooser(book, settings, StopList()).choose()
    except InputError:
        return []
    return [p for m, table in tables.items() for p in read_figures(table, m, settings).problems]


def _read(book: Book, settings: Settings, known: StopList) -> Inputs:
    settings, notes = known.with_depot(settings)
    chooser = TableChooser(book, settings, known)
    tables = chooser.choose()
    if known.is_located and all(t.is_blank for t in tables.values()):
        trip, estimated = estimate_trip(known, settings)
        return Inputs(trip, settings, (*estimated, *notes, *book.checks, *known.checks))
    tables = _filled(tables, known, chooser.passed_over())
    for table in () if known.stops else tables.values():
        check_split_names(table, settings)
    figures = {measure: read_figures(table, measure, settings) for measure, table in tables.items()}
    mirrored = {measure: mirror(read, settings.mirror) for measure, read in figures.items()}
    settle_direction(figures.values(), settings.rows)
    problems = table_problems(tables)
    match = None if problems else match_stops(known, tables)
    problems += match.problems if match else []
    problems += [problem for read in figures.values() for problem in read.problems]
    if problems or not match:
        raise InputError(*problems)
    for read in figures.values():
        _refuse_zeros(read)
    weigh_units(figures, match.places, match.stops)
    legs, sources = {}, {}
    for measure, read in figures.items():
        legs[measure], sources[measure] = _in_order(read, mirrored[measure], match.places[measure])
    stops, distance, time = tuple(match.stops), legs.get("distance"), legs.get("time")
    if distance and time and settings.time_unit == "auto":
        check_clocks(distance, time)
    if distance:
        hours = time.values if time else None
        trip = Trip(stops, distance.values, hours, sources["distance"], sources.get("time"))
    else:
        trip = Trip.of_times(stops, legs["time"].values, sources["time"])
    checks = [*book.checks, *known.checks, *notes]
    checks += known.first_as_depot(settings) if has_fetched_roads(book) else []
    for read in figures.values():
        checks += [*_found(read), *read.table.checks, *read.checks]
    checks += unused_leg_columns(tables)
    checks += [*match.checks, *chooser.checks, *plausibility_warnings(trip, distance, time)]
    assumed = tuple(m for m, read in figures.items() if read.has_assumed_unit)
    return Inputs(trip, settings, tuple(dict.fromkeys(checks)), assumed)


def table_problems(tables: dict[Measure, Table]) -> list[Fault]:
    """Return what is wrong with the tables' labels and shapes."""
    problems = [problem for table in tables.values() for problem in table.problems]
    # Distances and times would never begin with the same row of numbers.
    firsts = {tuple(label.key for label in table.labels) for table in tables.values()}
    if len(tables) < 2 or len(firsts) > 1:
        problems += [table.ambiguity for table in tables.values() if table.ambiguity]
    return problems


def _filled(tables: dict[Measure, Table], known: StopList, hint: str) -> dict[Measure, Table]:
    """Return the tables that have figures, of which there must be one."""
    filled = {measure: table for measure, table in tables.items() if not table.is_blank}
    if filled:
        return filled
    if "distance" in tables:
        sheet = tables["distance"].grid.name
        mend = f"Type the km between the stops in {sheet}, and the hours in Time."
        if not known.stops and known.spare:
            cause, mend = "Nothing is filled in yet.", f"List your stops in Stops. Then t{mend[1:]}"
        else:
            cause, mend = "There are no distances yet.", f"{mend} Or fetch them with xlpy matrix."
        raise InputError(Fault(cause, mend, tables["distance"].first_cell))
    raise InputError(
        Fault(
            f"No distance matrix was found.{hint}",
            "Put it on a sheet called Distance, with the stops' names along row 1 and down column "
            "A, or say where it is in the setting Distance range. For estimates, a list of stops "
            "with the headers Latitude and Longitude will do.",
        )
    )


def _in_order(figures: Figures, mirrored: Mask, places: Sequence[int]) -> tuple[Legs, MatrixSource]:
    """Put a table's legs in the order of the stops. A stop that it lacks has no roads."""
    kept = np.ix_(places, places)
    is_there = np.array(places) >= 0
    has_leg = is_there[:, None] & is_there
    values, is_plain = figures.values[kept], figures.is_plain[kept] & has_leg
    values[np.isnan(values) | ~has_leg] = np.inf
    np.fill_diagonal(values, 0.0)
    # A trip needn't copy what can't change.
    values.flags.writeable = False
    table = figures.table
    if table.form == "list" or mirrored.any() or not is_there.all():
        rows, columns = (
            np.where(has_leg, np.where(mirrored, lines.T, lines)[kept], np.int32(-1))
            for lines in table.places()
        )
    else:
        rows, columns = (
            np.broadcast_to(lines, values.shape)
            for lines in (table.rows[kept[0]], table.columns[kept[1]])
        )
    if figures.is_transposed:
        values, is_plain, rows, columns = values.T, is_plain.T, rows.T, columns.T
    source = MatrixSource(table.grid.name, rows, columns, figures.scale)
    return Legs(figures, values, is_plain), source


def _refuse_zeros(figures: Figures) -> None:
    is_given = np.isfinite(figures.values)
    if len(is_given) > 3 and is_given.any() and not figures.values.any(where=is_given):
        mend = "Fill them in, or clear them. If they are formulas, recalculate and save."
        raise InputError(Fault(f"Every {figures.measure} is 0.", mend, figures.table.first_cell))


def _found(figures: Figures) -> Iterator[Check]:
    table, unit = figures.table, figures.unit
    message = f"The {figures.measure}s of {len(table.labels):,} stops were read from {table.place}"
    if not figures.is_plain.any():
        message += ", in the units that the cells give."
    elif unit.is_stated:
        message += f", in {UNIT_NAMES[unit.symbol]}, as {unit.source} says."
    elif unit.inferred_from:
        message += f", in {UNIT_NAMES[unit.symbol]}, going by {unit.inferred_from}."
    else:
        message += f". No unit is stated, so plain numbers were taken as {UNIT_NAMES[unit.symbol]}."
    if table.reason:
        message += f" That table was chosen because {table.reason}."
    yield Check(f"{figures.measure}-found", message, table.first_cell, is_warning=False)
    if unit.source.startswith("the setting") and not figures.is_plain.any():
        message = f"{figures.measure.title()} unit has no effect: every cell gives its own unit."
        yield Check("setting-not-used", message, table.first_cell)
    said = plain(" ".join([table.grid.name, *(text for text, _ in table.titles)]))
    # Miles may be the haulier's name.
    is_prose = unit.symbol == "mi" and unit.is_stated and "setting" not in unit.source
    is_prose = is_prose and len(said.split()) > 3 and not re.search(r"(\bin |[(\[])mi", said)
    if figures.measure == "distance" and figures.is_plain.any() and is_prose:
        message = (
            f"The distances were read as {UNIT_NAMES[unit.symbol]}. If not, set Distance unit."
        )
        yield Check("unit-doubtful", message, table.first_cell)
    if re.search(r"round.?trip|there and back|ไป.?กลับ", said):
        message = f"Each {figures.measure} was read as one way. Halve any that are there and back."
        yield Check("unit-doubtful", message, table.first_cell)
