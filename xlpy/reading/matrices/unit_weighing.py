"""Settles the units that no words state, by weighing every way to read the plain numbers.

A reading is a unit for the distances with one for the times. Each function in ``_WITNESSES`` says
how much it doubts a reading: 0 for what is usual, and 1 or more for what is absurd. The reading
with the least doubt wins, and a rare unit starts with some. If another reading is nearly as good,
the unit is only assumed, and the planner is warned.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.model.geography import EARTH_RADIUS_KM, coordinates, great_circle_km
from xlpy.model.trip import Matrix, Stop
from xlpy.model.words import listing
from xlpy.reading.matrices.figures import Figures
from xlpy.reading.matrices.mirroring import Mask
from xlpy.reading.text.quantities import convert
from xlpy.reading.text.words import UNIT_NAMES, Measure, plain


class Bounds(NamedTuple):
    """What is usual lies from ``low`` to ``high``. Beyond ``least`` and ``most`` it is absurd."""

    least: float
    low: float
    high: float
    most: float

    def doubt(self, value: float) -> float:
        """Return 0 for a usual value, rising on a scale of ratios to 1 where it turns absurd."""
        if value < self.low:
            return math.log(self.low / value) / math.log(self.low / self.least)
        return max(math.log(value / self.high) / math.log(self.most / self.high), 0)


# These bound the median leg, so that a few odd legs never decide.
SPEED_KMH = Bounds(3, 15, 100, 200)
_LEG_KM = Bounds(0.02, 0.3, 3000, 15_000)
_LEG_H = Bounds(0.003, 0.05, 3, 100)
_ROAD_PER_STRAIGHT_KM = Bounds(0.8, 0.97, 1.6, 2.3)
_LONG_LEG_KM = Bounds(0.02, 0.3, 8000, 20_000)

_RARITY: dict[Measure, dict[str, float]] = {
    "distance": {"km": 0, "m": 0.3, "mi": 0.5},
    "time": {"h": 0, "min": 0.2, "s": 0.35, "d": 0.5},
}
_RARITY_OF_MILEAGE = {"mi": 0, "km": 0.5, "m": 0.5}
# A reading is a rival unless the evidence doubts it by this much more than the best.
_MARGIN = 0.6
_USUAL_DETOUR = 1.3
_MOST_STOPS_JUDGED = 200


@dataclass(frozen=True)
class _Legs:
    """The legs between some of the stops, under one reading. NaN is no figure.

    ``judged`` has a mask for each measure whose unit is in question: where its numbers are plain.
    """

    km: Matrix
    hours: Matrix
    straight_km: Matrix
    judged: Mapping[Measure, Mask]


class _Reading(NamedTuple):
    """Each measure's unit, and how much each witness that has anything to say doubts them."""

    units: dict[Measure, str]
    doubts: dict[str, float]
    rarity: float
    legs: _Legs

    @property
    def doubt(self) -> float:
        return sum(self.doubts.values())

    @property
    def unlikeness(self) -> float:
        """The doubt with half the rarity: that a unit is rare is never enough to rule it out."""
        return self.doubt + self.rarity / 2

    @property
    def is_absurd(self) -> bool:
        return max(self.doubts.values(), default=0) > 1


def _median(values: Matrix, mask: Mask | bool = True, share: float = 0.5) -> float | None:
    kept = values[np.isfinite(values) & mask]
    return float(np.quantile(kept, share)) if len(kept) else None


def _length(legs: _Legs) -> float | None:
    plain_km = legs.judged.get("distance", False)
    usual, long = _median(legs.km, plain_km), _median(legs.km, plain_km, 0.9)
    if not usual or not long:
        return None
    doubt = max(_LEG_KM.doubt(usual), _LONG_LEG_KM.doubt(long))
    return 0 if usual > _LEG_KM.high and _are_great_circles(legs.km) else doubt


def _are_great_circles(km: Matrix) -> bool:
    """Return whether distances fit points on the globe: their angles' cosines then have rank 3."""
    angles = np.nan_to_num(km[:30, :30]) / EARTH_RADIUS_KM
    sizes = np.linalg.svd(np.cos(angles), compute_uv=False)
    return bool(len(sizes) > 5 and angles.max() < 3.15 and sizes[3] < 0.02 * sizes[0])


def _duration(legs: _Legs) -> float | None:
    usual = _median(legs.hours, legs.judged.get("time", False))
    return _LEG_H.doubt(usual) if usual else None


def _speed(legs: _Legs) -> float | None:
    doubts = [
        SPEED_KMH.doubt(speed)
        for mask in legs.judged.values()
        if (speed := _median(legs.km / legs.hours, mask))
    ]
    return max(doubts, default=None)


def _coordinates(legs: _Legs) -> float | None:
    """Judge by straight lines. Coordinates may be wrong too, so they make nothing absurd."""
    if not np.isfinite(legs.km).any():
        speed = _median(_USUAL_DETOUR * legs.straight_km / legs.hours)
        return min(SPEED_KMH.doubt(speed), 1) if speed else None
    ratios, mask = legs.km / legs.straight_km, legs.judged.get("distance", False)
    low, usual, high = (_median(ratios, mask, share) for share in (0.25, 0.5, 0.75))
    if not (low and usual and high) or high > 1.5 * low:
        return None
    # Distances that are the straight lines themselves leave no room for another unit.
    return -1 if low > 0.99 and high < 1.01 else min(_ROAD_PER_STRAIGHT_KM.doubt(usual), 1)


_SIZES = ("the size of the distances", "the size of the times")
_WITNESSES: dict[str, Callable[[_Legs], float | None]] = {
    _SIZES[0]: _length,
    _SIZES[1]: _duration,
    "the speeds": _speed,
    "the stops' coordinates": _coordinates,
}


def weigh_units(
    figures: Mapping[Measure, Figures],
    places: Mapping[Measure, Sequence[int]],
    stops: Sequence[Stop],
) -> None:
    """Put the figures into their likeliest units, and add what the planner must know of that.

    ``places`` has each stop's place in each table, or -1.

    Raises
    ------
    InputError
        If the speeds are absurd in every reading, or in the one that a note or the template states.
    """
    judged = [m for m, read in figures.items() if read.is_plain.any() and not read.unit.is_chosen]
    if not judged:
        return
    readings = _readings(figures, places, stops, judged)
    stated = {m: figures[m].unit.symbol for m in judged if figures[m].unit.is_stated}
    allowed = [reading for reading in readings if stated.items() <= reading.units.items()]
    best, likeliest = allowed[0], readings[0]
    if best.is_absurd:
        best = next(r for r in allowed if all(r.units[m] == figures[m].unit.symbol for m in judged))
        # Times in a unit that the planner chose are believed, unless another distance unit fits.
        is_unit_at_fault = "time" in judged or not likeliest.is_absurd
        if best.is_absurd and "the speeds" in best.doubts and is_unit_at_fault:
            raise InputError(_absurdity(figures, best, likeliest))
    for measure in judged:
        read, symbol = figures[measure], best.units[measure]
        if measure not in stated:
            _adopt(read, best, allowed)
        elif likeliest.units[measure] != symbol and not likeliest.is_absurd:
            caveat = (
                f"The {measure}s were read as {UNIT_NAMES[symbol]}, but look like "
                f"{UNIT_NAMES[likeliest.units[measure]]}. Set {measure.title()} unit."
            )
            read.checks.append(Check("unit-doubtful", caveat, read.table.first_cell, True, caveat))


def _readings(
    figures: Mapping[Measure, Figures],
    places: Mapping[Measure, Sequence[int]],
    stops: Sequence[Stop],
    judged: Sequence[Measure],
) -> list[_Reading]:
    """Return every reading of the judged measures, the likeliest first."""
    some = slice(None, None, len(stops) // _MOST_STOPS_JUDGED + 1)
    points = coordinates(stops[some]).reshape(-1, 2)
    straight = _positive(great_circle_km(points[:, None], points))
    samples = {m: _sample(read, places[m][some]) for m, read in figures.items()}
    masks = {measure: samples[measure][1] for measure in judged}
    rarities = {measure: _rarities(figures[measure]) for measure in judged}
    readings = []
    for symbols in product(*rarities.values()):
        units = dict(zip(judged, symbols, strict=True))
        values = {measure: sample[0] for measure, sample in samples.items()}
        for measure, unit in units.items():
            factor = convert(1, unit, measure) / convert(1, figures[measure].unit.symbol, measure)
            values[measure] = values[measure] * np.where(masks[measure], factor, 1)
        nothing = np.full(straight.shape, np.nan)
        legs = _Legs(values.get("distance", nothing), values.get("time", nothing), straight, masks)
        doubts = {
            name: d for name, witness in _WITNESSES.items() if (d := witness(legs)) is not None
        }
        rarity = sum(rarities[measure][unit] for measure, unit in units.items())
        readings.append(_Reading(units, doubts, rarity, legs))
    return sorted(readings, key=lambda reading: reading.doubt + reading.rarity)


def _rarities(figures: Figures) -> dict[str, float]:
    """Return the units that a table may be in, each with the doubt that it starts with."""
    table, unit = figures.table, figures.unit
    if unit.is_stated:
        return dict.fromkeys(_RARITY[figures.measure], _MARGIN / 2) | {unit.symbol: 0}
    said = plain(
        " ".join([table.grid.name, *(text for text, _ in table.titles + table.remarks[-1:])])
    )
    is_mileage = figures.measure == "distance" and "mileage" in said
    return _RARITY_OF_MILEAGE if is_mileage else _RARITY[figures.measure]


def _sample(figures: Figures, places: Sequence[int]) -> tuple[Matrix, Mask]:
    """Return the legs between some stops, and which of them are plain numbers."""
    lines = np.array(places, dtype=np.intp)
    kept, is_there = np.ix_(lines, lines), (lines >= 0)[:, None] & (lines >= 0)
    values = _positive(np.where(is_there, figures.values[kept], np.nan))
    is_plain = figures.is_plain[kept]
    return (values.T, is_plain.T) if figures.is_transposed else (values, is_plain)


def _positive(values: Matrix) -> Matrix:
    return np.where(np.isfinite(values) & (values > 1e-9), values, np.nan)


def _adopt(figures: Figures, best: _Reading, readings: Sequence[_Reading]) -> None:
    """Give a table the unit of the best reading, and say how sure that is."""
    measure, cell = figures.measure, figures.table.first_cell
    symbol, setting = best.units[measure], f"{measure.title()} unit"
    close = [r for r in readings if not r.is_absurd and r.unlikeness < best.unlikeness + _MARGIN]
    rivals = list(dict.fromkeys(r.units[measure] for r in close if r.units[measure] != symbol))
    witnesses = [name for name in best.doubts if name not in _SIZES]
    taken = f"The {measure}s state no unit, and were taken as {UNIT_NAMES[symbol]}"
    if rivals or not witnesses or best.is_absurd:
        figures.reread(replace(figures.unit, symbol=symbol))
        others = " or ".join(UNIT_NAMES[rival] for rival in rivals if rival != "d")
        caveat = f"{taken}. If they are {others or 'not'}, set {setting}."
        message = f"{caveat} All figures that are worked out from them depend on this."
        figures.checks.append(Check("unit-assumed", message, cell, caveat=caveat))
        return
    is_usual = symbol == figures.unit.symbol
    figures.reread(replace(figures.unit, symbol=symbol, inferred_from=listing(witnesses)))
    if not is_usual:
        message = f"{taken}, since no other unit fits {listing(witnesses)}. {setting} overrides it."
        figures.checks.append(Check("unit-inferred", message, cell))


def _absurdity(figures: Mapping[Measure, Figures], read: _Reading, likeliest: _Reading) -> Fault:
    """Return the fault of an absurd reading, with the likely units if there are any."""
    last = list(read.units)[-1]
    legs, mask = read.legs, read.legs.judged[last] & np.isfinite(read.legs.km + read.legs.hours)
    usual = (_median(values, mask) or 0 for values in (legs.km, legs.hours, legs.km / legs.hours))
    units = " and ".join(UNIT_NAMES[each.unit.symbol] for each in figures.values())
    leg = "{:,.4g} km in {:,.3g} h, at {:,.3g} km/h".format(*usual)
    cause, cell = f"Read as {units}, a usual leg is {leg}.", figures[last].table.first_cell
    changes = [(m, unit) for m, unit in likeliest.units.items() if unit != read.units[m]]
    if likeliest.is_absurd or not changes:
        mend = "Check that the matrices aren't swapped, and set Distance unit and Time unit."
        return Fault(cause, mend, cell)
    if ("time", "d") in changes:
        cause += " The times look like Excel's fractions of a day."
        return Fault(cause, "Format their cells as [h]:mm.", cell)
    likely = " and ".join(f"the {noun}s look like {UNIT_NAMES[unit]}" for noun, unit in changes)
    settings = " and ".join(f"{noun.title()} unit to {unit}" for noun, unit in changes)
    return Fault(f"{cause} T{likely[1:]}.", f"Set {settings}, or to what they really are.", cell)
