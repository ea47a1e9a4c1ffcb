"""The legs that one kind of truck can drive, and what a part of a route uses up along them.

A label is a part of a route, from the start to some stop. Many labels are held as one array for
each of their fields:

| Field | Meaning |
|---|---|
| ``stop``, ``arc``, ``parent`` | Where it ends, the last arc, and the label that it extends |
| ``paid``, ``cost`` | Its cost, and its reduced cost |
| ``aboard``, ``peak`` | What it has taken on, and the most that was on board at any time |
| ``delivered`` | With ``takes_all``, what it has put off |
| ``slope`` | What a full load from the depot to here would add to the cost, at the least |
| ``time`` | The earliest that service can begin |
| ``latest``, ``hours``, ``lead`` | The latest without waiting, the duration, and their difference |
| ``driving``, ``work``, ``waited`` | Its hours at the wheel, at work, and waiting |
| ``calls`` | How many stops it has called at that use up nothing else |

A graph has only the fields that its problem needs. It never overrates a route, and allows every
route that can be driven, but it knows only how long breaks take, and not when. So what is built on
it is a relaxation.

Driven backwards, deliveries are pickups. That makes the load on each leg known as a label grows.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlpy.solvers.fleet.problem import FleetProblem
from xlpy.solvers.fleet.windows import Windows
from xlpy.solvers.matrices import Floats, Indices, Mask
from xlpy.solvers.timing import TOLERANCE_H

Labels: TypeAlias = dict[str, Any]

_NOISE = 1e-10
_LATE_H = TOLERANCE_H + 1e-9


class Arcs(NamedTuple):
    """Legs by their two places. One that ``reloads`` goes by way of the depot."""

    tail: Indices
    head: Indices
    reloads: Mask

    def along(self, amounts: Floats) -> Floats:
        """Return each arc's entry in a matrix of places."""
        by_depot = amounts[self.tail, -1] + amounts[-1, self.head]
        return np.where(self.reloads, by_depot, amounts[self.tail, self.head])


def take(labels: Labels, chosen: Any, fields: Iterable[str] | None = None) -> Labels:
    """Return some labels, picked by index or by mask."""
    if getattr(chosen, "dtype", None) == np.bool_:
        chosen = np.flatnonzero(chosen)
    return {field: labels[field][chosen] for field in fields or labels}


def join(parts: list[Labels]) -> Labels:
    """Return several lots of labels as one."""
    return {field: np.concatenate([part[field] for part in parts]) for field in parts[0]}


class Graph:
    """One kind of truck, driven forwards or backwards. Both ways share the arcs' numbers.

    With ``takes_all``, the truck is known to leave with every stop's load. Then only labels with
    the same stops can be compared, as they are in a listing. A graph that ``is_rough`` counts no
    waits or breaks, and so has far fewer labels.

    Attributes
    ----------
    keys
        The fields in which a label must be no higher than another, to beat it.
    wave
        How much ``progress`` a short leg makes.
    second
        The field of the time or load that doesn't count towards ``progress``, or "".
    """

    def __init__(
        self,
        problem: FleetProblem,
        kind: int,
        backwards: bool,
        *,
        takes_all: bool = False,
        is_rough: bool = False,
    ) -> None:
        truck = self.truck = problem.trucks[kind]
        self.kind, self.backwards, self.size = kind, backwards, problem.size
        loads = problem.pickup, problem.demand
        self.taken_on, self.put_off = loads[::-1] if backwards else loads
        self.most_load = min(truck.most_load, float(np.sum(loads)) * (1 + 1e-9))
        windows = Windows.of(truck.clock) if truck.clock else None
        arcs = _possible_arcs(problem, kind, windows)
        self.cost = arcs.along(truck.least_cost) + truck.fixed_cost * (arcs.tail == 0)
        self.hours = arcs.along(truck.clock.hours) if truck.clock else np.zeros(len(self.cost))
        self.forwards = arcs
        self.arcs = Arcs(arcs.head, arcs.tail, arcs.reloads) if backwards else arcs
        self.windows = windows.mirrored() if windows and backwards else windows

        self.keys: list[str] = []
        if truck.load_cost or truck.most_load < np.maximum(*loads).sum():
            self.keys += ["aboard"] * bool(self.taken_on.any())
            self.keys += ["peak"] * bool(self.put_off.any())
        if truck.load_cost:
            self._rate_loads()
            self.keys += ["delivered" if takes_all else "slope"] * ("peak" in self.keys)
        self._wait_cost = (
            truck.cost_per_hour if windows and windows.can_wait and not is_rough else 0.0
        )
        self._longest_h = windows.longest_h if windows and not is_rough else np.inf
        self._tracks_waits = bool(self._wait_cost) or self._longest_h < np.inf
        self.keys += ["time"] * bool(windows) + ["hours", "lead"] * (self._longest_h < np.inf)
        if not is_rough:
            self._count_breaks(arcs)
        self._choose_progress()
        self.compared = [*self.keys, *["latest"] * bool(self._wait_cost)]
        self.compared += ["waited"] * (bool(self._wait_cost) and "driving" in self.keys)

    def _rate_loads(self) -> None:
        load, (tail, head, reloads) = self.truck.load_cost, self.arcs
        assert load
        # A leg whose cost could fall with the load counts at its least, so that less is better.
        rising = load.least_slope >= 0
        rise, bend, slope = (
            (matrix * rising).T if self.backwards else matrix * rising
            for matrix in (load.rise, load.bend, load.least_slope)
        )
        first = tail, np.where(reloads, -1, head)
        self._rise, self._bend = rise[first], bend[first]
        self._slope = slope[np.where(reloads, -1, tail), head]

    def _count_breaks(self, arcs: Arcs) -> None:
        clock = self.truck.clock
        if clock and clock.least_pauses_h and (clock.cost_per_hour or clock.longest_h < np.inf):
            assert clock.driving_h is not None
            self._driving_h = arcs.along(clock.driving_h)
            self.keys += ["driving", *["work"] * (clock.longest_h < np.inf)]

    def _choose_progress(self) -> None:
        """Pick the fields by which labels are taken in turn, and make sure that routes end."""
        growths = []
        if (loads := [k for k in self.keys if k in ("aboard", "peak")]) and not self.truck.reloads:
            growths.append((loads, self.taken_on + self.put_off, self.most_load))
        if self.windows:
            quickest = np.full(self.size + 2, np.inf)
            inner = self.arcs.tail > 0
            np.minimum.at(quickest, self.arcs.head[inner], self.hours[inner])
            quickest = np.minimum(quickest, self.windows.range_h)
            growths.append((["time"], quickest, self.windows.range_h))
        self._is_idle = np.arange(self.size + 2) > 0
        self._progress, self.wave, fewest_steps = ["calls"], 0.5, np.inf
        for fields, growth, limit in growths:
            grows = growth * 20 * self.size > limit
            self._is_idle &= ~grows
            if grows[1:-1].mean() > 0.5:
                wave = float(np.median(growth[1:-1]) + growth[1:-1].mean()) / 2
                if limit / wave < fewest_steps:
                    wave = 1.5 * wave if fields == ["time"] else 0.7 * wave
                    self._progress, self.wave, fewest_steps = fields, wave, limit / wave
        if self._progress == ["calls"]:
            self._is_idle[1:] = True
        self._most_calls = int(self._is_idle[1:-1].sum())
        self.keys += ["calls"] * bool(self._most_calls)
        others = [
            k for k in ("time", "peak", "aboard") if k in self.keys and k not in self._progress
        ]
        self.second = others[0] if others else ""

    @property
    def counts_duration(self) -> bool:
        """Whether labels differ by their waits or breaks."""
        return self._tracks_waits or "driving" in self.keys

    def progress(self, labels: Labels) -> Floats:
        """Return how far along its route each label is. Those that could beat it come earlier."""
        first, *others = (labels[field] for field in self._progress)
        return sum(others, first)

    def share_of_second(self, labels: Labels) -> Floats:
        """Return how much of its stop's window, or of the truck, each label has used up."""
        used: Floats = labels[self.second]
        if self.second != "time":
            return used / self.most_load
        opens, width = self._window(labels["stop"])
        return (used - opens) / width + _NOISE

    @property
    def can_round_times(self) -> bool:
        """Whether earlier times only allow more, and the loads alone make every route end."""
        has_loads = (self.taken_on + self.put_off)[1:-1].min() * 20 * self.size > self.most_load
        is_by_load = self.second == "time" and "calls" not in self.keys
        return bool(is_by_load and has_loads and not self.counts_duration)

    def round_times(self, labels: Labels, levels: int) -> None:
        """Move each label's time back to the start of one of so many parts of its window."""
        opens, width = self._window(labels["stop"])
        parts = np.floor((labels["time"] - opens) / width * levels)
        labels["time"] = np.minimum(opens + parts * width / levels, labels["time"])

    def _window(self, stop: Indices) -> tuple[Floats, Floats]:
        assert self.windows
        opens, closes = self.windows.opens[stop], self.windows.closes[stop]
        return opens, (closes - opens).clip(_LATE_H, max(self.windows.range_h, _LATE_H))

    def start(self) -> Labels:
        """Return the one label at the start."""
        labels: Labels = {field: np.zeros(1, np.intp) for field in ("stop", "arc", "parent")}
        labels |= {field: np.zeros(1) for field in ("paid", "cost", *self.compared)}
        if self.windows:
            labels["time"] += self.windows.depart_h[0]
        if self.windows and self._tracks_waits:
            labels["latest"] = np.array(self.windows.depart_h[1:])
        return labels

    def extend(
        self, labels: Labels, parent: Indices, arc: Indices, reduced: Floats
    ) -> tuple[Labels, Mask]:
        """Extend each of some labels along an arc. Also return which of the new ones are valid."""
        stop = self.arcs.head[arc]
        new: Labels = {"stop": stop, "arc": arc, "parent": parent}
        valid = np.ones(len(arc), dtype=np.bool_)
        added = self._load(labels, new, valid) + self._time(labels, new, valid)
        if "driving" in self.keys:
            added = added + self._breaks(labels, new, valid)
        if self._most_calls:
            new["calls"] = labels["calls"][parent] + self._is_idle[stop]
            valid &= new["calls"] <= self._most_calls
        new["paid"] = labels["paid"][parent] + self.cost[arc] + added
        new["cost"] = labels["cost"][parent] + reduced[arc] + added
        return new, valid

    def _load(self, labels: Labels, new: Labels, valid: Mask) -> Any:
        """Fill in the loads, and return what they add to the cost."""
        stop, arc, parent, truck = new["stop"], new["arc"], new["parent"], self.truck

        def carried(field: str) -> Any:
            before = labels[field][parent]
            return np.where(self.arcs.reloads[arc], 0.0, before) if truck.reloads else before

        added: Any = 0.0
        known: Any = 0.0
        if "delivered" in self.keys:
            new["delivered"] = carried("delivered") + self.put_off[stop]
            known = np.maximum(self.put_off.sum() - labels["delivered"][parent], 0.0)
        if "aboard" in self.keys:
            new["aboard"] = carried("aboard") + self.taken_on[stop]
            valid &= new["aboard"] <= self.most_load
            known = known + labels["aboard"][parent] if truck.load_cost else known
        if truck.load_cost and np.ndim(known):
            added = truck.load_cost.added(self._rise[arc], self._bend[arc], known / truck.capacity)
        if "peak" in self.keys:
            new["peak"] = np.maximum(carried("peak") + self.put_off[stop], new.get("aboard", 0.0))
            valid &= new["peak"] <= self.most_load
        if "slope" in self.keys:
            new["slope"] = carried("slope") + self._slope[arc]
            added = added + new["slope"] * self.put_off[stop] / truck.capacity
        return added

    def _time(self, labels: Labels, new: Labels, valid: Mask) -> Any:
        """Fill in the times, and return the cost of the waiting that can't be avoided."""
        if not self.windows:
            return 0.0
        stop, parent, hours = new["stop"], new["parent"], self.hours[new["arc"]]
        new["time"] = self.windows.begin(stop, labels["time"][parent] + hours, _LATE_H)
        closes = self.windows.closes[stop]
        valid &= new["time"] <= closes + _LATE_H
        if not self._tracks_waits:
            return 0.0
        latest = np.minimum(labels["latest"][parent] + hours, np.maximum(closes, new["time"]))
        wait = np.maximum(new["time"] - latest, 0.0)
        new["latest"] = latest + wait
        if "waited" in self.compared:
            new["waited"] = labels["waited"][parent] + wait
        if "hours" in self.keys:
            new["hours"] = labels["hours"][parent] + hours + wait
            new["lead"] = new["hours"] - new["latest"]
            valid &= new["hours"] + self.windows.to_end_h[stop] <= self._longest_h + _LATE_H
        return self._wait_cost * wait

    def _breaks(self, labels: Labels, new: Labels, valid: Mask) -> Any:
        """Fill in the driving. A finished route pays for the breaks that its waits can't hold."""
        clock, parent, arc = self.truck.clock, new["parent"], new["arc"]
        assert clock
        assert clock.least_pauses_h
        new["driving"] = labels["driving"][parent] + self._driving_h[arc]
        pauses = clock.least_pauses_h(new["driving"])
        if "work" in self.keys:
            new["work"] = labels["work"][parent] + self.hours[arc]
            valid &= new["work"] + pauses <= clock.longest_h + _LATE_H
        unpaid = np.maximum(pauses - new.get("waited", 0.0), 0.0)
        return clock.cost_per_hour * unpaid * (new["stop"] == 0)

    def beats(self, one: Labels, other: Labels, margin: Floats) -> Mask:
        """Return where a label can go on wherever another at its stop can, and at no more cost.

        ``margin`` is by how much it is cheaper so far. The labels' arrays may broadcast.
        """
        if self._wait_cost:
            # It may have to wait for longer, or have less waiting in which to take its breaks.
            behind = np.maximum(other["latest"] - one["latest"], 0.0)
            if "waited" in self.compared:
                behind = np.maximum(behind, other["waited"] - one["waited"])
            margin = margin - self._wait_cost * behind
        wins = margin >= 0
        for key in self.keys:
            wins &= one[key] <= other[key] + (0.0 if key in ("aboard", "peak") else _NOISE)
        return wins

    def places(self, arcs: Indices) -> Indices:
        """Return paths of places, padded with 0, from rows of arcs that are padded with -1.

        Each row of arcs begins with the last one that was added.
        """
        stops = np.where(arcs >= 0, self.arcs.head[arcs], 0)
        if self.truck.reloads:
            reloads = np.where((arcs >= 0) & self.arcs.reloads[arcs], self.size + 1, 0)
            stops = np.stack([stops, reloads], axis=2).reshape(len(arcs), 2 * arcs.shape[1])
        stops = stops if self.backwards else stops[:, ::-1]
        stops = np.take_along_axis(stops, np.argsort(stops == 0, axis=1, kind="stable"), axis=1)
        return np.pad(stops[:, : (stops > 0).sum(axis=1).max(initial=0)], ((0, 0), (1, 1)))


def _possible_arcs(problem: FleetProblem, kind: int, windows: Windows | None) -> Arcs:
    truck, last = problem.trucks[kind], problem.reload
    tail, head, reloads = np.indices((last, last, 1 + truck.reloads)).reshape(3, -1)
    arcs = Arcs(tail, head, reloads > 0)
    possible = (tail != head) & np.isfinite(arcs.along(truck.cost))
    possible &= ~arcs.reloads | ((tail > 0) & (head > 0))
    for loads in (problem.demand, problem.pickup):
        both = np.where(
            arcs.reloads, np.maximum(loads[tail], loads[head]), loads[tail] + loads[head]
        )
        possible &= both <= truck.most_load
    if windows and truck.clock:
        leaves = np.where(tail == 0, windows.depart_h[0], windows.opens[tail])
        possible &= leaves + arcs.along(truck.clock.hours) <= windows.closes[head] + 2 * _LATE_H
    return Arcs(*(field[possible] for field in arcs))
