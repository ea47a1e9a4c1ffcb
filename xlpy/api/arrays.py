"""Makes a trip of arrays or DataFrames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings.kinds import as_text
from xlpy.model.trip import Matrix, Stop, Trip
from xlpy.model.words import name_key
from xlpy.reading.text.words import is_summary


def trip_of(
    distance_km: Any,
    time_h: Any,
    stops: Sequence[object] | None,
    countries: Sequence[str | None] | Mapping[str, str] | None,
) -> Trip:
    """Return the trip. A DataFrame's labels name the stops, and are matched, not counted off."""
    labels = _labels(distance_km) or _labels(time_h)
    distances = _matrix(distance_km, "distance_km", labels)
    times = None if time_h is None else _matrix(time_h, "time_h", labels)
    if stops is not None:
        listed = by_label(stops, labels, "stops") if labels else None
        names = [as_text(stop) for stop in (listed if listed and all(listed) else stops)]
        if labels and names != labels and sorted(names) == sorted(labels):
            cause = "stops lists the DataFrame's labels in another order, which would rename them."
            raise InputError(Fault(cause, "Leave stops out, and choose the depot with start."))
    else:
        names = labels or [str(number) for number in range(1, len(distances) + 1)]
    return Trip(_stops(names, countries), distances, times)


def totals_warning(trip: Trip) -> list[Check]:
    """Warn if the last stop looks like a DataFrame's row and column of totals."""
    km, name = trip.distance_km, trip.stops[-1].name
    if len(km) > 2 and is_summary(name) and np.allclose(km[-1, :-1], km[:-1, :-1].sum(axis=0)):
        message = f'"{name}" was visited as a stop. If it holds totals, drop its row and column.'
        return [Check("not-a-stop", message, caveat=message)]
    return []


def _stops(
    names: list[str], countries: Sequence[str | None] | Mapping[str, str] | None
) -> tuple[Stop, ...]:
    if countries is None:
        return tuple(map(Stop, names))
    countries = by_label(countries, names, "countries") or list(countries)
    if len(countries) != len(names):
        cause = f"There are {len(names)} stops, but {len(countries)} countries."
        raise InputError(Fault(cause, "Give each stop a country, or None."))
    pairs = zip(names, countries, strict=True)
    return tuple(Stop(name, land if isinstance(land, str) else None) for name, land in pairs)


def by_label(values: Any, names: list[str], argument: str) -> list[Any] | None:
    """Return each stop's value from a mapping, or from a Series that is indexed by the stops.

    A list gives None, and so does a Series whose index is something else, such as row numbers.
    """
    if not hasattr(values, "items"):
        return None
    labels = [label for label, _ in values.items()]
    by_key = {name_key(as_text(label)): value for label, value in values.items()}
    keys = [name_key(name) for name in names]
    if not isinstance(values, Mapping) and not by_key.keys() >= set(keys):
        is_unrelated = len(labels) == len(keys) and not by_key.keys() & set(keys)
        if is_unrelated or not any(isinstance(label, str) for label in labels):
            return None
        if strangers := [label for label in labels if name_key(as_text(label)) not in keys]:
            cause = f'{argument} is indexed by the stops, but "{strangers[0]}" is none of them.'
            raise InputError(Fault(cause, "Spell it as the stop is spelt, or give a list."))
    return [by_key.get(key) for key in keys]


def _axes(table: Any) -> list[list[str] | None]:
    """Return a DataFrame's row and column labels; None for the 0, 1, 2... that pandas fills in."""
    if not hasattr(table, "columns") or not hasattr(table, "index"):
        return [None, None]
    rows, columns = (list(axis) for axis in (table.index, table.columns))
    counted = list(range(len(rows)))
    if rows == counted == columns:
        return [None, None]
    numbered = sorted(map(as_text, rows)) == sorted(map(as_text, columns))
    named = [
        None if axis == counted and not numbered else [as_text(label) for label in axis]
        for axis in (rows, columns)
    ]
    return [named[0] or named[1], named[1] or named[0]]


def _labels(table: Any) -> list[str] | None:
    return _axes(table)[0]


def _matrix(table: Any, argument: str, labels: list[str] | None) -> Matrix:
    try:
        given = table.astype("float64") if hasattr(table, "columns") else table
        if np.asarray(given).dtype.kind in "mM" or "timedelta" in str(getattr(table, "dtypes", "")):
            raise TypeError("it holds dates or durations")
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        cause = f"{argument} isn't a table of numbers: {error}."
        raise InputError(Fault(cause, "Give n × n numbers, with inf for no road.")) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        cause = f"{argument} has the shape {matrix.shape}."
        raise InputError(Fault(cause, "Give it one row and one column for each stop."))
    rows, columns = _axes(table)
    if labels and rows and columns:
        matrix = matrix[np.ix_(_places(rows, labels, argument), _places(columns, labels, argument))]
    # pandas reads a blank cell as NaN, and a blank is no road.
    return np.where(np.isnan(matrix), np.inf, matrix)


def _places(axis: list[str], labels: list[str], argument: str) -> list[int]:
    if axis == labels:
        return list(range(len(axis)))
    places = {name_key(label): place for place, label in enumerate(axis)}
    wanted = {name_key(label) for label in labels}
    odd = [label for label in labels if name_key(label) not in places]
    odd += [label for label in axis if name_key(label) not in wanted]
    if odd or len(axis) != len(labels):
        cause = f"The labels of {argument} don't match the stops: {', '.join(odd or axis)}."
        raise InputError(Fault(cause, "Give the rows and columns of both the same labels."))
    return [places[name_key(label)] for label in labels]
