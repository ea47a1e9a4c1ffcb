"""Gives a trip the loads, and its settings the trucks, that a Python program passes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

from xlpy.api.per_stop import PerStop, is_missing, per_stop
from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings, TruckRow
from xlpy.model.settings.kinds import setting_key
from xlpy.model.settings.tables import TRUCK_HEADERS
from xlpy.model.trip import Trip
from xlpy.reading.rules.truck_rows import sort_columns, truck_rows
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.sheets.book import Value


def with_loads(trip: Trip, demand: PerStop, pickup: PerStop) -> Trip:
    """Return the trip with each stop's demand and pickup."""
    if demand is None and pickup is None:
        return trip
    demands, pickups = _loads(demand, trip.names, "demand"), _loads(pickup, trip.names, "pickup")
    loads = zip(trip.stops, demands, pickups, strict=True)
    return replace(trip, stops=tuple(replace(s, demand=d, pickup=p) for s, d, p in loads))


def _loads(values: PerStop, names: list[str], argument: str) -> list[float | None]:
    loads = per_stop(values, names, argument, "load")
    for name, load in zip(names, loads, strict=True):
        is_number = _is_number(load)
        if load is not None and not (is_number and 0 <= float(load) < math.inf):
            cause = f"{argument} for {name} is {load if is_number else repr(load)}."
            raise InputError(Fault(cause, "Give a number from 0 up, or None."))
    return [None if load is None else float(load) for load in loads]


def with_trucks(settings: Settings, trucks: Any) -> tuple[Settings, list[Check]]:
    """Return the settings with the trucks of a list of mappings or a DataFrame, and warnings."""
    if trucks is None:
        return settings, []
    table = sort_columns(_columns(_records(trucks)))
    if table.unused or not table.used:
        said = f"{table.unused[0].title}, which xlpy can't apply" if table.unused else "no values"
        mend = f"Give each of these once at most: {', '.join(['Name', *TRUCK_HEADERS.values()])}."
        raise InputError(Fault(f"trucks has {said}.", mend))
    try:
        rows, checks = truck_rows(table.used)
    except InputError as error:
        problems = (
            Fault(f"In trucks[{p.cell.row}]: {p.cause}", p.mend) if p.cell else p
            for p in error.problems
        )
        raise InputError(*problems) from None
    # There is no sheet for a message to point at.
    rows = [TruckRow(r.name, tuple(e._replace(cell=None) for e in r.entries)) for r in rows]
    return replace(settings, trucks=tuple(rows)), [replace(check, cell=None) for check in checks]


def _records(trucks: Any) -> list[Mapping[Any, Any]]:
    if hasattr(trucks, "columns") and hasattr(trucks, "to_dict"):
        records: list[Any] = trucks.to_dict("records")
        if all(isinstance(label, str) for label in trucks.index):
            # The labels name the trucks, unless a column does.
            records = [own | {"label": at} for own, at in zip(records, trucks.index, strict=True)]
        return records
    records = list(trucks) if isinstance(trucks, Iterable) else [trucks]
    if not records or not all(isinstance(record, Mapping) for record in records):
        mend = 'Give [{"name": "Van", "count": 2, "capacity": 900}], or set truck_count.'
        raise InputError(Fault("trucks isn't a list of mappings, or a DataFrame.", mend))
    return records


def _columns(records: Sequence[Mapping[Any, Any]]) -> list[ListColumn]:
    """Return the records as a sheet's columns. ``Cost per km`` and ``cost_per_km`` are one."""
    headers = {setting_key(str(key)): str(key) for record in records for key in record}
    keyed = [{setting_key(str(key)): value for key, value in r.items()} for r in records]
    rows = range(len(records))
    return [
        ListColumn(header, Cell("trucks", 0, n), rows, [_as_cell(r.get(key)) for r in keyed])
        for n, (key, header) in enumerate(headers.items())
    ]


def _as_cell(value: Any) -> Value:
    if is_missing(value):
        return None
    return float(value) if _is_number(value) else str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)
