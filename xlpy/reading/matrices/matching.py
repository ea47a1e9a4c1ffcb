"""Matches the stops in Stops with the labels of the two matrices, or else by position."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from xlpy.errors import MOST_PROBLEMS_SHOWN, Check, Fault
from xlpy.model.trip import Stop
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.stops import StopList, stop_key
from xlpy.reading.tables.table import Label, Table
from xlpy.reading.text.words import Measure


@dataclass
class Match:
    """The trip's stops, and each one's place among the labels of each table, or -1."""

    stops: list[Stop]
    places: dict[Measure, list[int]] = field(default_factory=dict)
    problems: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def match_stops(known: StopList, tables: dict[Measure, Table]) -> Match:
    """Return the stops in the order of Stops, or else of the main (first labelled) table."""
    labelled = [table for table in tables.values() if table.form != "unlabelled"]
    main = (labelled or list(tables.values()))[0]
    stops = _stops(known, main)
    keys = [stop_key(stop) for stop in stops]
    match = Match(stops)
    for measure, table in tables.items():
        if table.form == "unlabelled":
            order = keys_for(main, keys, main) if labelled else keys
            own = _by_position(match, table, order, main if labelled else None, bool(known.stops))
        else:
            own = keys_for(table, keys, main)
            if table is not main:
                own = _with_same_depot(match, table, own, main, keys_for(main, keys, main))
            first_labels = {name_key(label.text) for label in table.labels[:2]}
            if known.is_counted and first_labels & (known.numbers.keys() - known.names):
                message = (
                    "Stops has no column No., so the numbers here were taken to count its rows."
                )
                match.checks.append(Check("by-position", message, table.first_cell))
        if own is not None:
            places = {key: place for place, key in enumerate(own)}
            match.places[measure] = [places.get(key, -1) for key in keys]
            source = "Stops" if known.stops else f"the matrix in {main.place}"
            match.problems += _unmatched(stops, table, own, measure, source)
    return match


def _stops(known: StopList, main: Table) -> list[Stop]:
    if not known.stops:
        labels = [main.names.get(label.key, label) for label in main.labels]
        return [Stop(label.text, cell=label.cell) for label in labels]
    # A row of Stops with only its number is a stop too, once the matrix has figures for it.
    unnamed = [
        Stop(label.text, cell=known.spare[label.key])
        for label in main.labels
        if label.key in known.spare and label.key not in known.names and main.form != "unlabelled"
    ]
    return sorted([*known.stops, *unnamed], key=lambda stop: stop.cell.row if stop.cell else 0)


def keys_for(table: Table, stops: Sequence[str], main: Table) -> list[str]:
    """Return the stop of each label, going by the names beside numbers where there are any."""
    names = table.names or main.names
    own = [label.key for label in table.labels]
    named = [names[key].key if key in names else key for key in own]
    return max((named, own), key=lambda keys: len(set(keys) & set(stops)))


def _with_same_depot(
    match: Match, table: Table, own: list[str], main: Table, wanted: list[str]
) -> list[str]:
    """Return a table's keys with the main table's first stop, if only that one's name differs."""
    differ = set(own) ^ set(wanted)
    if len(own) < 3 or len(own) != len(wanted) or differ != {own[0], wanted[0]}:
        return own
    here, there = table.labels[0], main.labels[0]
    caveat = f'"{here.text}" in the times was taken to be "{there.text}".'
    message = f"{caveat} Each comes first, and all other stops match. If so, spell both alike."
    match.checks.append(Check("by-position", message, here.cell, caveat=caveat))
    return [wanted[0], *own[1:]]


def _by_position(
    match: Match, table: Table, order: list[str], main: Table | None, has_stops: bool
) -> list[str] | None:
    source = f"the rows of {main.place}" if main else "Stops" if has_stops else "the distances"
    if len(table.labels) != len(order):
        cause = f"This matrix has {len(table.labels):,} stops, but there are {len(order):,} in"
        mend = "Give both the same stops."
        match.problems.append(Fault(f"{cause} {source}.", mend, table.first_cell))
        return None
    if main or has_stops:
        message = f"The matrix has no labels, so its stops were taken in the order of {source}."
    else:
        message = "The matrix has no labels, so its stops were numbered from 1."
    match.checks.append(Check("by-position", message, table.first_cell, bool(main or has_stops)))
    return order


def _unmatched(
    stops: Sequence[Stop], table: Table, own: Sequence[str], measure: Measure, source: str
) -> Iterator[Fault]:
    """Yield a fault for each label that is no stop, and each stop that has no label."""
    present, wanted = set(own), {stop_key(stop) for stop in stops}
    absent = {stop_key(stop): stop for stop in stops if stop_key(stop) not in present}
    extra = [label for label, key in zip(table.labels, own, strict=False) if key not in wanted]
    sizes = ""
    if len(own) != len(stops):
        sizes = f" The {measure} matrix has {len(own):,} stops, and {source} has {len(stops):,}."
    for count, label in enumerate(extra):
        close = get_close_matches(label.key, absent, n=1) if count < MOST_PROBLEMS_SHOWN else []
        yield _unknown_label(label, absent.pop(close[0]) if close else None, source, sizes)
    for stop in absent.values():
        if stop.included:
            cause = f'"{stop.name}" is missing from the {measure}s in {table.place}.{sizes}'
            yield Fault(cause, "Give it a row and a column of figures there.", stop.cell)


def _unknown_label(label: Label, like: Stop | None, source: str, sizes: str) -> Fault:
    mend = "Add it there, or remove its row and column here."
    if like:
        mend = f'If it is "{like.name}", spell both alike.'
    elif source == "Stops":
        mend = "Add it there. To leave it out of the tours, put no under Include."
    return Fault(f'"{label.text}" isn\'t in {source}.{sizes}', mend, label.cell)
