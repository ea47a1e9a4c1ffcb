"""Judges from the figures themselves whether a number means something else than was read."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlpy.errors import Check, Fault, InputError
from xlpy.model.trip import Matrix, Trip
from xlpy.reading.matrices.figures import Figures
from xlpy.reading.matrices.unit_weighing import SPEED_KMH
from xlpy.reading.stop_lists.stops import label_text
from xlpy.reading.text.quantities import bare_number

_MOST_LEGS_JUDGED = 100_000


class Legs(NamedTuple):
    """A matrix in the trip's order, with the figures that it came from."""

    figures: Figures
    values: Matrix
    is_plain: NDArray[np.bool_]


def check_clocks(distance: Legs, time: Legs) -> None:
    """Refuse times such as 12:30 that are absurd as hours and minutes."""
    legs = np.flatnonzero(_driven(distance, time) & ~time.is_plain)[:_MOST_LEGS_JUDGED]
    if not len(legs):
        return
    speed = float(np.median(distance.values.flat[legs] / time.values.flat[legs]))
    sample = islice(time.figures.table.values(), _MOST_LEGS_JUDGED)
    clocks = (
        value for value in sample if value and ":" in label_text(value) and bare_number(value)
    )
    if speed < SPEED_KMH.least and (clock := next(clocks, None)):
        cause = (
            f"With {label_text(clock)} read as hours and minutes, a usual leg is driven at "
            f"{speed:.3g} km/h. The times may be minutes and seconds, or hours in a time format."
        )
        mend = (
            "Write 12 min 30 s as 0:12:30, and give decimal hours a number format. If the times "
            "are right, set Time unit to h."
        )
        raise InputError(Fault(cause, mend, time.figures.table.first_cell))


def _driven(distance: Legs, time: Legs) -> NDArray[np.bool_]:
    km, hours = distance.values, time.values
    return (km > 0) & (hours > 0) & np.isfinite(km) & np.isfinite(hours)


def plausibility_warnings(trip: Trip, distance: Legs | None, time: Legs | None) -> Iterator[Check]:
    """Yield warnings of figures that may not mean what they were read as."""
    if time and time.figures.unit.symbol == "h" and _look_like_clock_times(time.values):
        message = (
            "No time has decimals above .59. They were read as decimal hours, so 1.30 is 1 h "
            "18 min. If it means 1 h 30 min, write 1:30."
        )
        yield Check("unit-doubtful", message, time.figures.table.first_cell)
    if not distance:
        return
    if time and len(time.values) > 3 and _are_written_alike(distance, time):
        message = "The times are the same numbers as the distances. Check that both are pasted in."
        yield Check("same-figures", message, time.figures.table.first_cell)
    yield from _false_zeros(trip)
    yield from _lost_thousands(distance.figures)
    yield from _unlike_halves(distance.figures)


def _are_written_alike(distance: Legs, time: Legs) -> bool:
    return all(
        np.array_equal((km / distance.figures.scale).round(6), (h / time.figures.scale).round(6))
        for km, h in zip(distance.values, time.values, strict=True)
    )


def _lost_thousands(figures: Figures) -> Iterator[Check]:
    """Yield a warning if 1.234 stands among hundreds, as when Excel misreads a pasted 1234."""
    values = figures.values.ravel()
    is_given = np.isfinite(values)
    if not 500 <= values.max(where=is_given, initial=0) < 1000:
        return
    is_fine = is_given & (np.round(values, 1) != values)
    odd = values[is_fine]
    if len(odd) and ((odd > 1) & (odd < 5)).all() and (np.round(odd, 2) != odd).any():
        message = (
            f"{odd[0]:g} km has more decimals than the long legs. If it means "
            f"{odd[0] * 1000:.0f} km, type it and its like again without the point."
        )
        yield Check("decimal-mark", message, figures.table.cell(int(is_fine.argmax())))


def _unlike_halves(figures: Figures) -> Iterator[Check]:
    """Yield a warning if one triangle is always well above the other, as km are above miles."""
    upper = np.triu_indices(min(len(figures.values), 100), 1)
    there, back = figures.values[upper], figures.values.T[upper]
    both = np.isfinite(there + back) & (there > 0) & (back > 0)
    ratios = there[both] / back[both]
    if len(ratios) >= 6 and max((ratios > 1.2).mean(), (ratios < 1 / 1.2).mean()) > 0.9:
        message = (
            "The distances on one side of the diagonal are all well above those on the other. If "
            "one side holds miles or times, move it to a matrix of its own."
        )
        yield Check("halves-differ", message, figures.table.first_cell)


def _look_like_clock_times(hours: Matrix) -> bool:
    hundredths = np.unique(np.round(hours[np.isfinite(hours)][:_MOST_LEGS_JUDGED] * 100, 6))
    is_clock = (hundredths % 1 == 0).all() and (hundredths % 100 < 60).all()
    return bool(is_clock and (hundredths > 100).sum() >= 10 and (hundredths % 50 > 0).sum() >= 10)


def _false_zeros(trip: Trip) -> Iterator[Check]:
    """Yield a warning if two stops 0 km apart are far from the same places by different roads."""
    km = trip.distance_km
    for start, end in np.argwhere((km == 0) & ~np.eye(len(km), dtype=bool))[:200].tolist():
        here, there = (np.where(np.isfinite(row), row, np.nan) for row in km[[start, end]])
        if (np.abs(here - there) > 2 + 0.25 * np.fmax(here, there)).any():
            message = (
                f"{trip.names[start]} to {trip.names[end]} is 0 km, but their other distances "
                "differ. It was read as a free leg. If 0 means no road, write x instead."
            )
            source = trip.distance_source
            cell = source.cell(start, end) if source else None
            yield Check("zero-distance", message, cell, caveat="A 0 was read as a free leg.")
            return
