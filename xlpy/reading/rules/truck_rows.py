"""Makes the kinds of truck of a table's columns, whether from a sheet or from Python."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from xlpy.cells import column_letters
from xlpy.errors import Check, Fault, InputError
from xlpy.model.load_units import converts, split_unit, unit_of_load, with_unit
from xlpy.model.settings import SETTINGS, Entry, TruckRow, parse_entry
from xlpy.model.settings.kinds import Kind, YesNo, as_text
from xlpy.model.settings.tables import TRUCK_HEADERS
from xlpy.model.words import name_key
from xlpy.reading.rules.load_cells import given, read_loads
from xlpy.reading.rules.load_headers import header_unit
from xlpy.reading.rules.truck_table import NAME, NOTE, SWITCH, role_of
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.tables.table import numbered_repeats
from xlpy.reading.text.cell_text import unreadable
from xlpy.reading.text.quantities import bare_number
from xlpy.reading.text.words import SIZES, is_summary, plain
from xlpy.sheets.book import Duration

_KM_PER_MILE = SIZES["distance"]["mi"][0]
_CLOCK = re.compile(r"\d\d?:\d\d.*|\d{4}-\d\d-\d\d.*")


class TruckColumns(NamedTuple):
    """The columns that count, by the setting or other role of each, and the filled other ones."""

    used: dict[str, ListColumn]
    unused: list[ListColumn]


def sort_columns(columns: Sequence[ListColumn], load_units: Collection[str] = ()) -> TruckColumns:
    """Give each role to one column. Of two capacities, that in a unit of the loads is taken."""

    def rank(column: ListColumn) -> tuple[bool, int]:
        unit, role = header_unit(column.header), role_of(column.header)
        differs = unit and not any(converts(unit, other) for other in load_units)
        return bool(differs), role[1] if role else 0

    found = TruckColumns({}, [])
    for column in sorted((c for c in columns if given(c)), key=rank):
        role = _role(column, found.used)
        if role and role not in found.used:
            found.used[role] = column
        elif role not in (NAME, NOTE):
            found.unused.append(column)
    found.used.pop(NOTE, None)
    # Trucks may be named by their classes.
    if (names := found.used.get(NAME)) and _holds_classes(names):
        found.used.setdefault("truck", names)
    found.unused.sort(key=lambda column: column.header_cell)
    return found


def _role(column: ListColumn, used: Collection[str]) -> str | None:
    """Return a column's role by its header, unless its cells show that it is something else."""
    role, _ = role_of(column.header) or (None, 0)
    values = [column.values[n] for n in given(column)]
    is_class = _holds_classes(column)
    # The setting that Class gives is called Truck.
    if role == NAME and NAME in used and (is_class or name_key(column.header) == "truck"):
        return "truck" if is_class else None
    if role in ("start", "end"):
        is_time = any(isinstance(v, Duration) or _CLOCK.fullmatch(as_text(v)) for v in values)
        return None if is_time else role
    if role == SWITCH and not _all_are(YesNo(), values) and all(map(bare_number, values)):
        return "truck_count"
    return role


def _holds_classes(column: ListColumn) -> bool:
    return _all_are(SETTINGS["truck"].kind, [column.values[n] for n in given(column)])


def _all_are(kind: Kind, values: Sequence[object]) -> bool:
    with suppress(ValueError):
        return all(kind.parse(value) is not None for value in values)
    return False


def truck_rows(
    columns: Mapping[str, ListColumn], mark: str = "auto"
) -> tuple[list[TruckRow], list[Check]]:
    """Return each kind of truck that is available, and notes on the other rows.

    ``mark`` is the setting Decimal mark. Raises InputError with all the bad cells.
    """
    rows, checks = _kept_rows(columns)
    first = columns.get(NAME) or next(iter(columns.values()))
    names = [first.texts[n] if NAME in columns else "" for n in rows]
    names = [name or f"Truck {column_letters(place)}" for place, name in enumerate(names)]
    column = columns.get("capacity")
    capacities = read_loads(column, mark, is_limited=True) if column else None
    checks += capacities.checks if capacities else []
    if (rates := columns.get("cost_per_km")) and _is_per_mile(rates):
        message = f"{rates.title} was divided by {_KM_PER_MILE} to give the cost per km."
        checks.append(Check("trucks-found", message, rates.header_cell, is_warning=False))
    trucks = []
    problems: list[Fault] = []
    for n, name in zip(rows, names, strict=True):
        try:
            if _is_available(columns, n):
                if capacities and n in capacities.doubtful:
                    raise InputError(capacities.problems[n])
                entries = _entries(columns, n, capacities.figures.get(n) if capacities else None)
                trucks.append(TruckRow(name, entries, first.cell(n)))
            else:
                message = f"{name} isn't available, so no tour uses it."
                checks.append(Check("trucks-found", message, first.cell(n), is_warning=False))
        except InputError as error:
            problems += error.problems
    if rows and not trucks and not problems:
        cell = (columns.get("truck_count") or first).cell(rows[0])
        problems.append(Fault("No truck is available.", "Give one a Count of 1 or more.", cell))
    if problems:
        raise InputError(*problems)
    return list(_told_apart(trucks, checks)), checks


def idle_rows(columns: Mapping[str, ListColumn]) -> Iterator[TruckRow]:
    """Yield each kind that isn't available, with a count of 0, and any unusable cell as text."""
    first = columns.get(NAME) or next(iter(columns.values()))
    figures = read_loads(columns["capacity"]).figures if "capacity" in columns else {}
    for n in (n for n in _kept_rows(columns)[0] if not _is_available(columns, n)):
        entries = [Entry(SETTINGS["truck_count"].name, 0.0)]
        for role, column in columns.items():
            if role in TRUCK_HEADERS and role != "truck_count":
                try:
                    entries += _entries({role: column}, n, figures.get(n))
                except InputError:
                    entries.append(Entry(SETTINGS[role].name, column.texts[n]))
        yield TruckRow(first.texts[n] if NAME in columns else "", tuple(entries), first.cell(n))


def _is_per_mile(column: ListColumn) -> bool:
    return bool(re.search(r"\bmi(les?|leage)?\b", plain(column.header))) and (
        "km" not in plain(column.header)
    )


def _kept_rows(columns: Mapping[str, ListColumn]) -> tuple[list[int], list[Check]]:
    """Return the places of the rows that are trucks: not blank, and no totals or footnotes."""
    names = columns.get(NAME)
    described = sorted({n for role, c in columns.items() if role != NAME for n in given(c)})
    rows = sorted({*described, *(given(names) if names else ())})
    if names is None or not described:
        return rows, []
    last = described[-1]
    lines = names.rows
    others = [n for n in rows if n > last and lines[n] - lines[last] > n - last]
    others += [n for n in rows[1:] if is_summary(names.texts[n]) and n >= last]
    if (
        len(described) > 2
        and not names.texts[last]
        and any(_is_sum(c, last) for c in columns.values())
    ):
        others += [last] * all(names.texts[n] for n in described[:-1])
    message = "This row was taken for totals or a note, and not for a truck."
    checks = [Check("trucks-found", message, names.cell(n), is_warning=False) for n in set(others)]
    return [n for n in rows if n not in others], checks


def _is_sum(column: ListColumn, last: int) -> bool:
    *others, total = (bare_number(value) or 0.0 for value in column.values[: last + 1])
    return total > max(others) and math.isclose(sum(others), total)


def _is_available(columns: Mapping[str, ListColumn], n: int) -> bool:
    switch, count = columns.get(SWITCH), columns.get("truck_count")
    if count and count.texts[n] == "0":
        return False
    if switch and n in given(switch):
        return bool(parse_entry(YesNo(), Entry(switch.header, switch.values[n], switch.cell(n))))
    return True


def _entries(
    columns: Mapping[str, ListColumn], n: int, capacity: float | None
) -> tuple[Entry, ...]:
    """Return a row's settings. ``capacity`` is its figure, if that could be read as a load."""
    entries = []
    problems = [p for c in columns.values() if (p := unreadable(c.values[n], c.cell(n)))]
    for attribute, header in () if problems else TRUCK_HEADERS.items():
        if not (column := columns.get(attribute)) or n not in given(column):
            continue
        value: object = column.values[n]
        try:
            if attribute == "capacity":
                value = _capacity(column, n, capacity)
            parsed = parse_entry(SETTINGS[attribute].kind, Entry(header, value, column.cell(n)))
        except InputError as error:
            problems += error.problems
        else:
            if attribute == "cost_per_km" and isinstance(parsed, float) and _is_per_mile(column):
                parsed /= _KM_PER_MILE
            entries.append(Entry(SETTINGS[attribute].name, parsed, column.cell(n)))
    if problems:
        raise InputError(*problems)
    return tuple(entries)


def _capacity(column: ListColumn, n: int, figure: float | None) -> object:
    """Return a capacity with the unit of its cell or else of its header."""
    value = column.values[n]
    if figure is None:
        return value
    unit = split_unit(value)[1] if isinstance(value, str) else unit_of_load(value)
    return with_unit(figure, unit or header_unit(column.header))


def _told_apart(trucks: Sequence[TruckRow], checks: list[Check]) -> Iterator[TruckRow]:
    """Yield the trucks with names of their own. "Van 1" also names the first of several vans."""
    several = [
        name_key(row.name)
        for row in trucks
        if any(e.name == SETTINGS["truck_count"].name and e.value != 1 for e in row.entries)
    ]
    taken = [r.name for r in trucks if name_key(re.sub(r" \d+$", "", r.name)) in several]
    taken = [name for name in taken if name_key(name) not in several]
    names = numbered_repeats([*taken, *(row.name for row in trucks)])[len(taken) :]
    for row, name in zip(trucks, names, strict=True):
        if name != row.name:
            message = f'Another truck is called "{row.name}", so this one is "{name}".'
            checks.append(Check("trucks-found", message, row.cell, is_warning=False))
        yield row._replace(name=name)
