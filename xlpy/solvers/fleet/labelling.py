"""Finds the ng-routes of least reduced cost, by extending many labels at once.

Labels are taken in waves of about equal load or time. Most of them are beaten by their champion:
the cheapest label at their stop that remembers no more than they do. A table gives that at once,
so only the few that are left are compared in pairs.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.graph import Graph, Labels, join, take
from xlpy.solvers.fleet.neighbourhoods import Neighbourhoods, least_of_subsets
from xlpy.solvers.fleet.prices import Prices
from xlpy.solvers.matrices import Floats, Indices, Mask

if TYPE_CHECKING:
    from xlpy.solvers.fleet.completion import Completion

_CHUNK = 40_000
_MOST_LABELS, _MOST_PENDING = 600_000, 3_000_000
_FEW_ARCS, _FEW_MASKS = 6, 16
_INDEX_BITS, _NOBODY = 24, np.iinfo(np.int64).max


class TooHardError(Exception):
    """There are more labels than memory should hold."""


class Care(IntEnum):
    """How thorough a pass is. Only an exact one proves anything."""

    QUICK = 0
    """Takes each stop's best few arcs, and heeds only the nearest neighbours in a memory."""
    FAIR = 1
    """Takes more arcs, and keeps one label for each stop, memory and wave."""
    EXACT = 2


class Routes(NamedTuple):
    """Routes as rows of places from 0 to 0, padded with 0, with their kinds of truck and costs."""

    kinds: Indices
    paths: Indices
    costs: Floats

    def take(self, chosen: Any) -> Routes:
        """Return some of them."""
        return Routes(self.kinds[chosen], self.paths[chosen], self.costs[chosen])

    @staticmethod
    def join(parts: list[Routes]) -> Routes:
        """Return several lots as one."""
        kinds, paths, costs = zip(*parts, strict=True)
        width = max(each.shape[1] for each in paths)
        padded = [np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in paths]
        return Routes(np.concatenate(kinds), np.concatenate(padded), np.concatenate(costs))


class Successors:
    """Some of a graph's arcs, by the stop that they leave."""

    def __init__(self, graph: Graph, usable: Mask) -> None:
        arcs = np.flatnonzero(usable)
        self._arcs = arcs[np.argsort(graph.arcs.tail[arcs], kind="stable")]
        self._degree = np.bincount(graph.arcs.tail[arcs], minlength=graph.size + 1)
        self._first = self._degree.cumsum() - self._degree

    def of(self, stops: Indices) -> Iterator[tuple[Indices, Indices]]:
        """Yield each pair of an index into ``stops`` and an arc from there, in lots."""
        step = max(1, _CHUNK * len(stops) // max(1, int(self._degree[stops].sum())))
        for start in range(0, len(stops), step):
            lot = stops[start : start + step]
            counts = self._degree[lot]
            ends = counts.cumsum()
            at = np.arange(ends[-1]) + (self._first[lot] - ends + counts).repeat(counts)
            yield np.arange(start, start + len(lot)).repeat(counts), self._arcs[at]


class Labeller:
    """A graph with its memory, ready for passes."""

    def __init__(self, graph: Graph, near: Neighbourhoods, effort: Effort) -> None:
        self.graph, self.near, self.effort = graph, near, effort
        self.transitions = near.transitions(graph.arcs.tail, graph.arcs.head).ravel()
        self.head_bit = near.bit[graph.arcs.tail, graph.arcs.head]


class Pass:
    """One run of the labelling, at some prices.

    With a ``completion``, labels that lead to no route within its limit are dropped.

    Attributes
    ----------
    least
        The least reduced cost of any route that was found.
    used
        The arcs along which some label was extended and not dropped.
    """

    def __init__(
        self,
        labeller: Labeller,
        prices: Prices,
        usable: Mask,
        care: Care = Care.EXACT,
        completion: Completion | None = None,
    ) -> None:
        graph = self.graph = labeller.graph
        self._labeller, self._prices, self._care = labeller, prices, care
        self._completion, self._reduced = completion, prices.reduced_costs(graph)
        if care < Care.EXACT:
            usable = _best_arcs(graph, self._reduced, usable, _FEW_ARCS * (1 + 2 * care))
        self._successors = Successors(graph, usable)
        self._masks = labeller.near.masks if care else min(labeller.near.masks, _FEW_MASKS)
        self._scale = 2.0**28 / (np.abs(self._reduced).max(initial=0.0) or 1.0)
        self._compared = ["cost", *graph.compared, *prices.start()]
        start = graph.start() | prices.start() | {"mask": np.zeros(1, np.uint16)}
        self._store = {f: np.empty((1024, *v.shape[1:]), v.dtype) for f, v in start.items()}
        self._count = 0
        self._champions = np.full((self._masks, graph.size + 1), _NOBODY)
        self._ends = [take(start, slice(0))]
        self.least = np.inf
        self.used = np.zeros(len(usable), dtype=np.bool_)
        self._run(start)

    @property
    def labels(self) -> Labels:
        """The labels that were kept. The first is the one at the start."""
        return take(self._store, slice(self._count))

    def best_routes(self, below: float, most: int) -> Routes:
        """Return the best routes with a reduced cost below a limit, a few for each last stop."""
        ends = join(self._ends)
        order = np.argsort(ends["cost"], kind="stable")[: 20 * most]
        order = order[ends["cost"][order] < below]
        order = order[np.argsort(_ranks(ends["arc"][order]), kind="stable")[:most]]
        return traced(self.graph, self._store, take(ends, order))

    def _run(self, wave: Labels) -> None:
        graph, pending, due = self.graph, take(wave, slice(0)), -np.inf
        while True:
            first = self._keep(wave)
            fresh = [self._extend(p + first, a) for p, a in self._successors.of(wave["stop"])]
            pending = join([pending, *fresh])
            if not len(progress := graph.progress(pending)):
                return
            if self._count > _MOST_LABELS or len(progress) > _MOST_PENDING:
                raise TooHardError
            due = max(due, progress.min()) + graph.wave
            is_due = progress <= due
            wave, pending = self._sift(take(pending, is_due)), take(pending, ~is_due)

    def _extend(self, parent: Indices, arc: Indices) -> Labels:
        labeller, store = self._labeller, self._store
        labeller.effort.spend(150 + len(arc) / 10)
        mask = store["mask"][parent]
        new, valid = self.graph.extend(store, parent, arc, self._reduced)
        valid &= mask & labeller.head_bit[arc] == 0
        new["mask"] = labeller.transitions[arc * labeller.near.masks + mask]
        if self._completion:
            valid &= self._completion.least(new) <= self._completion.limit
            self.used[arc[valid]] = True
        if len(self._prices.charges):
            new = take(new, valid)
            self._prices.charge(store, new)
            valid = np.ones(len(new["stop"]), dtype=np.bool_)
        is_end = new["stop"] == 0
        self.least = new["cost"].min(where=valid & is_end, initial=self.least)
        self._ends.append(take(new, valid & is_end & (new["cost"] < 0)))
        return take(new, valid & ~is_end & ~self._beaten(new, store, self._champions))

    def _sift(self, wave: Labels) -> Labels:
        """Return the labels of a wave that no other beats."""
        wave = take(wave, ~self._beaten(wave, self._store, self._champions))
        wave = take(wave, ~self._beaten(wave, wave, self._table(wave, 0)))
        if self._care == Care.EXACT and len(wave["stop"]):
            wave = take(wave, np.lexsort((wave["cost"], wave["stop"])))
            wave = take(wave, ~self._beaten_in_pairs(wave))
        return wave

    def _keep(self, wave: Labels) -> int:
        first, self._count = self._count, self._count + len(wave["stop"])
        for field, values in self._store.items():
            if self._count > len(values):
                values = self._store[field] = np.resize(
                    values, (2 * self._count, *values.shape[1:])
                )
            values[first : self._count] = wave[field]
        np.minimum(self._champions, self._table(wave, first), out=self._champions)
        return first

    def _slots(self, labels: Labels) -> Any:
        masks = labels["mask"] & (self._masks - 1)
        return masks * np.intp(self.graph.size + 1) + labels["stop"]

    def _table(self, labels: Labels, first: int) -> Any:
        """Return the champions among some labels, each as a rough cost with its index below."""
        table = np.full_like(self._champions, _NOBODY)
        rough = (labels["cost"] * self._scale).clip(-(2.0**38), 2.0**38).astype(np.int64)
        entries = (rough << _INDEX_BITS) + np.arange(first, first + len(rough))
        np.minimum.at(table.ravel(), self._slots(labels), entries)
        least_of_subsets(table)
        return table

    def _beaten(self, labels: Labels, rivals: Labels, champions: Any) -> Mask:
        entries = champions.ravel()[self._slots(labels)]
        has_one = entries != _NOBODY
        index = (entries & ((1 << _INDEX_BITS) - 1)) * has_one
        if rivals is labels:
            has_one &= index != np.arange(len(index))
        if self._care < Care.EXACT:
            is_cheaper: Mask = rivals["cost"][index] <= labels["cost"] + 2 / self._scale
            return has_one & is_cheaper
        champion = take(rivals, index, self._compared)
        margin = labels["cost"] + self._prices.noise - champion["cost"]
        if "odd" in labels:
            margin -= self._prices.risk(champion["odd"], labels["odd"])
        return has_one & self.graph.beats(champion, labels, margin)  # type: ignore[no-any-return]

    def _beaten_in_pairs(self, wave: Labels) -> Mask:
        """Compare a wave, sorted by stop and cost, with itself and with all earlier labels."""
        fields = ["mask", *self._compared]
        stops = np.concatenate([self._store["stop"][: self._count], wave["stop"]])
        order = np.argsort(stops.astype(np.int16), kind="stable")
        everyone = join([take(self._store, slice(self._count), fields), take(wave, ..., fields)])
        everyone = take(everyone, order)
        counts, totals = np.bincount(wave["stop"]), np.bincount(stops)
        ends, wave_ends = totals.cumsum(), counts.cumsum()
        beaten = np.zeros(len(wave["stop"]), dtype=np.bool_)
        for stop in np.flatnonzero(counts * (totals[: len(counts)] > 1)).tolist():
            first, end, shift = ends[stop] - totals[stop], ends[stop], wave_ends[stop] - ends[stop]
            step = max(8, 4 * _CHUNK // totals[stop])
            for start in range(end - counts[stop], end, step):
                last = min(start + step, end)
                self._labeller.effort.spend(30 + (last - first) * (last - start) / 150)
                rivals = {f: values[first:last, None] for f, values in everyone.items()}
                own = {f: values[start:last] for f, values in everyone.items()}
                margin = own["cost"] + self._prices.noise - rivals["cost"]
                if "odd" in own:
                    margin -= self._prices.risks(rivals["odd"][:, 0], own["odd"])
                wins = self.graph.beats(rivals, own, margin) & (rivals["mask"] & ~own["mask"] == 0)
                # Of two equal labels, the first stays.
                wins[start - first :] &= ~np.tri(last - start, dtype=np.bool_)
                beaten[start + shift : last + shift] = wins.any(axis=0)
        return beaten


def traced(graph: Graph, store: Labels, ends: Labels) -> Routes:
    """Return the routes of finished labels, by following their parents back to label 0."""
    arcs, at = [ends["arc"]], ends["parent"]
    while at.any():
        arcs.append(np.where(at > 0, store["arc"][at], -1))
        at = store["parent"][at]
    return Routes(np.full(len(at), graph.kind), graph.places(np.column_stack(arcs)), ends["paid"])


def _ranks(groups: Indices) -> Indices:
    """Return, for each entry, how many earlier ones are of its group."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _best_arcs(graph: Graph, reduced: Floats, usable: Mask, most: int) -> Mask:
    """Return the arcs of the depot, and those of least cost or reduced cost out of each stop."""
    arcs, best = np.flatnonzero(usable), usable & ((graph.arcs.tail == 0) | (graph.arcs.head == 0))
    for costs in (graph.cost, reduced):
        order = arcs[np.argsort(costs[arcs])]
        best[order[_ranks(graph.arcs.tail[order].astype(np.int16)) < most]] = True
    return best
