"""Reads the delivery windows and service times in a list of stops.

A cell such as 800 means nothing alone, so each column is judged as a whole.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.tour_shape import starts_anywhere, tour_shape
from xlpy.model.trip import Stop, Trip
from xlpy.model.window import duration_text
from xlpy.model.words import listing
from xlpy.model.written_times import read_span, read_time
from xlpy.reading.rules.clock_headers import (
    CLOSES,
    DAY,
    OPENS,
    SERVICE,
    WINDOW,
    is_own,
    is_vague,
    may_be_no_time,
    names_appointments,
    names_day,
    roles_of,
    unit_of,
)
from xlpy.reading.rules.load_headers import load_header
from xlpy.reading.rules.service_times import read_service, read_service_times
from xlpy.reading.rules.windows import filled, read_days, read_windows
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stops import StopList
from xlpy.sheets.book import Duration, Value

# The header of each role that was read, and its cell.
Headers: TypeAlias = Mapping[str, tuple[str, Cell | None]]

_NOT_USED = "column-not-used"
# What a cell of each role isn't, if it can't be read, and an example of one that can.
_EXPECTED = {
    **{OPENS: ("no time", "8:30"), CLOSES: ("no time", "17:00")},
    **{WINDOW: ("not one window", "8:00-12:00"), SERVICE: ("no length of time", "15 min")},
}
_CLOCK = r"\d\d?(:\d\d| ?[ap]m\b)"
_HOURS_IN_WORDS = re.compile(
    rf"\b(before|after|by|until|till|from|between) {_CLOCK}|^{_CLOCK}|\b(closed|open) \d\d?\b",
    re.IGNORECASE,
)
# Such as 9-5, 8.30-12 and 0800-1200. One alone may be a bay's number.
_HOUR, _QUARTER = r"([01]?\d|2[0-4])", "(00|15|30|45)"
_PLAIN_SPAN = re.compile(
    "|".join(
        f"{end} ?([-–]|to) ?{end}" for end in (rf"{_HOUR}([.:h]{_QUARTER}|h)?", _HOUR + _QUARTER)
    )
)


def add_clock(known: StopList, settings: Settings) -> Headers:
    """Give a list's stops their windows and service times, and return the headers that were read.

    Raises InputError with all the bad cells of those columns.
    """
    stops, columns = known.stops, _chosen(known.other_columns)
    read = {column.header_cell for column in columns.values()}
    known.checks = [c for c in known.checks if c.code != _NOT_USED or c.cell not in read]
    _warn_of_unread(known, [c for c in known.other_columns if c.header_cell not in read])
    problems: list[Fault] = []
    unit = None
    if ends := {role: column for role, column in columns.items() if role != SERVICE}:
        try:
            windows, checks, unit = read_windows(stops, ends, settings)
        except InputError as error:
            problems += error.problems if settings.use_windows else ()
        else:
            known.stops = [replace(s, window=w) for s, w in zip(stops, windows, strict=True)]
            known.checks += checks if settings.use_windows else ()
    if service := columns.get(SERVICE):
        try:
            hours, checks = read_service_times(stops, service, settings, unit)
        except InputError as error:
            problems += error.problems
        else:
            known.stops = [replace(s, service_h=h) for s, h in zip(known.stops, hours, strict=True)]
            known.checks += checks
    if problems:
        raise InputError(*problems)
    return {role: (column.header, column.header_cell) for role, column in columns.items()}


def _chosen(columns: Sequence[ListColumn]) -> dict[str, ListColumn]:
    """Return the filled column of each role. The template's headers come first, vague ones last."""
    chosen: dict[str, ListColumn] = {}

    def rank(column: ListColumn) -> tuple[bool, bool, int]:
        # "Loading time" may be the depot's alone, beside everyone's "Unloading time".
        stops = len(filled(column)) if SERVICE in roles_of(column.header) else 0
        return not is_own(column.header), is_vague(column.header), -stops

    for column in sorted(columns, key=rank):
        if roles := roles_of(column.header):
            values = [*filled(column).values()]
            # "Start date" and "End date" are more likely a contract's.
            if is_vague(column.header) and _mostly(_bare_date, values):
                continue
            # "To collect" says how much, unless its cells say when.
            if _is_load(column):
                continue
            # A column of 0 and 1 under "Open" is a switch.
            is_switch = {str(v).removesuffix(".0") for v in values} <= {"0", "1"}
            # "Opens" may hold both ends.
            roles += [WINDOW] * (OPENS in roles)
            fitting = (role for role in roles if _mostly(_reader(role, column), values))
            role = next(fitting, roles[0] if is_own(column.header) else None)
            if role and values and (not is_switch or is_own(column.header) or role == SERVICE):
                chosen.setdefault(role, column)
    for role, other in ((OPENS, CLOSES), (CLOSES, OPENS)):
        if role in chosen and other not in chosen and _needs_other_end(chosen[role]):
            del chosen[role]
    rivals = (
        [WINDOW] if OPENS in chosen and CLOSES in chosen else [OPENS, CLOSES] * (WINDOW in chosen)
    )
    chosen = {role: column for role, column in chosen.items() if role not in rivals}
    if chosen.keys() - {SERVICE}:
        days = [c for c in columns if names_day(c.header) and c not in chosen.values()]
        # "Delivery date" says more than "Date".
        for column in sorted(days, key=lambda column: -len(column.header)):
            with suppress(ValueError):
                if read_days(column):
                    chosen.setdefault(DAY, column)
    return chosen


def _reader(role: str, column: ListColumn) -> Callable[[Value], object]:
    if role == WINDOW:
        return partial(read_span, is_appointment=names_appointments(column.header))
    return read_service if role == SERVICE else read_time


def _has_clock_times(column: ListColumn) -> bool:
    for value in filled(column).values():
        with suppress(ValueError):
            if not read_time(value).number:
                return True
    return False


def _is_load(column: ListColumn) -> bool:
    header = column.header
    return may_be_no_time(header) and bool(load_header(header)) and not _has_clock_times(column)


def _needs_other_end(column: ListColumn) -> bool:
    is_doubtful = may_be_no_time(column.header) and not unit_of(column.header)
    return is_vague(column.header) or (is_doubtful and not _has_clock_times(column))


def _warn_of_unread(known: StopList, columns: Sequence[ListColumn]) -> None:
    """Warn of the columns that hold times, in place of what their headers alone suggested."""
    said = {column: why for column in columns if (why := _why_unread(known, column))}
    cells = {column.header_cell for column in said}
    known.checks = [c for c in known.checks if c.code != _NOT_USED or c.cell not in cells]
    for column, message in said.items():
        caveat = f"The tours ignore {listing([each.title for each in said])}."
        known.checks.append(Check(_NOT_USED, message, column.header_cell, caveat=caveat))


def _why_unread(known: StopList, column: ListColumn) -> str | None:
    """Say which cell kept a column from being read, or that one with any header holds times."""
    values = {n: value for n, value in filled(column).items() if known.stops[n].included}
    header, at = column.header, column.header_cell
    warned = [check for check in known.checks if check.code == _NOT_USED and check.cell == at]
    roles = [] if is_vague(header) or _is_load(column) else roles_of(header)
    readers = [_reader(role, column) for role in roles]
    bad = [n for n, v in values.items() if not any(_mostly(read, [v]) for read in readers)]
    timed = [
        stop
        for stop, value in values.items()
        if isinstance(value, Duration) or _HOURS_IN_WORDS.search(column.texts[stop])
    ]
    spans = [stop for stop in values if _PLAIN_SPAN.fullmatch(column.texts[stop])]
    are_spans = bool(spans) and 2 * len(spans) >= len(values) and not load_header(header)
    timed = timed or spans * are_spans
    if roles and bad and (len(bad) < len(values) or timed):
        what, example = _EXPECTED[roles[0]]
        cause = f'"{column.texts[bad[0]]}" in {column.cell(bad[0])} is {what}'
        mend = f"write each cell as in {example}, or leave it blank"
    elif timed and (are_spans or not warned):
        cause = f'it holds times, such as "{column.texts[timed[0]]}"'
        mend = "give one window for each stop under Opens and Closes, or a time under Service (min)"
    elif values and not warned and unit_of(header) == "min" and not re.search("[ _]min$", header):
        cause, mend = "it holds minutes", "give them under the header Service (min)"
    else:
        return None
    return (
        f"The column {column.title} isn't applied: {cause}. The tours may break what it asks for. "
        f"To have it applied, {mend}."
    )


def _bare_date(value: Value) -> None:
    if (time := read_time(value)).hours is not None or time.number:
        raise ValueError(value)


def _mostly(read: Callable[[Value], object], values: Sequence[Value]) -> bool:
    good = 0
    for value in values:
        with suppress(ValueError):
            read(value)
            good += 1
    return 2 * good >= len(values)


def unapplied(trip: Trip, settings: Settings, headers: Headers) -> Iterator[Check]:
    """Warn of what was read and yet can't apply."""
    if trip.time_h is None:
        used = [at for role, at in headers.items() if settings.use_windows or role == SERVICE]
        caveat = "Without travel times, the tours ignore {}."
        for header, cell in used:
            message = (
                f'"{header}" can\'t be applied without travel times. The tours may break what it '
                "asks for. Give the times between the stops."
            )
            names = listing([f'"{name}"' for name, _ in used])
            yield Check(_NOT_USED, message, cell, caveat=caveat.format(names))
    elif SERVICE in headers:
        kinds = [own for own in settings.for_each_kind() if not starts_anywhere(trip, own)]
        # Whatever is wrong with Start is reported when the tours are planned.
        with suppress(InputError):
            starts = [(tour_shape(trip, own)[1], own) for own in kinds]
            has_loads = trip.has_loads and settings.use_demand
            reloading = {n for n, own in starts if own.reload and own.capacity and has_loads}
            for n in sorted({n for n, _ in starts if trip.stops[n].service_h}):
                yield _depot_service(trip.stops[n], headers[SERVICE][1], reloads=n in reloading)


def _depot_service(depot: Stop, top: Cell | None, *, reloads: bool) -> Check:
    """Say that a depot's service time doesn't count before a truck first leaves."""
    hours = duration_text(depot.service_h or 0.0)
    applies = "counts only for reloading" if reloads else "isn't applied"
    message = (
        f"The service time of the depot, {depot.name} ({hours}), {applies}: the timetable begins "
        "when the truck leaves. To allow for loading, set Start time, or let the depot open later."
    )
    cell = top._replace(row=depot.cell.row) if top and depot.cell else None
    if reloads:
        return Check("service-found", message, cell, is_warning=False)
    return Check(_NOT_USED, message, cell, caveat="The depot's own service time isn't counted.")
