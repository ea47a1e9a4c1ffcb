"""Finds the ng-routes of least reduced cost, by extending many labels at once.

Labels are taken in waves of about equal load or time. Most of them are beaten by their champion:
the cheapest label at their stop that remembers no more than they do. A table gives that at once,
so only the few that are left are compared in pairs. Where both load and time count, the cheapest
label has often used too much of the second, so each level of that has its own champion.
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
from xlpy.solvers.fleet.rivals import FEW_RIVALS, likely_pairs
from xlpy.solvers.matrices import Floats, Indices, Mask

if TYPE_CHECKING:
    from xlpy.solvers.fleet.completion import Completion

_STEPS = 4
# Into how many levels a second resource is divided, by the care of the pass and as masks allow.
_LEVELS, _MOST_MASKS_BY_LEVELS = (10, 20, 32), 4096
_CHUNK = 40_000
_MOST_LABELS, _MOST_PENDING = 600_000, 3_000_000
_FEW_ARCS, _FEW_MASKS = 20, 16
_INDEX, _NOBODY = 2**24 - 1, np.iinfo(np.int64).max
# The scale comes from the arcs alone, and a load's cost may dwarf theirs.
_ROUGHEST = 2.0**38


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
        self.head_bit = near.bit[graph.arcs.tail, graph.arcs.head].astype(np.intp)


class Pass:
    """One run of the labelling, at some prices.

    With a ``completion``, labels that lead to no route within its limit are dropped. With
    ``may_round``, times may be rounded down to their level. That leaves far fewer labels, and lets
    in some routes that are slightly late, so the bound is a little lower.

    Attributes
    ----------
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
        *,
        may_round: bool = False,
    ) -> None:
        graph = self.graph = labeller.graph
        self._labeller, self._prices, self._care = labeller, prices, care
        self._completion, self._reduced = completion, prices.reduced_costs(graph)
        if care < Care.EXACT:
            usable = _best_arcs(graph, self._reduced, usable, _FEW_ARCS * (1 + care))
        # In narrow waves the champions settle nearly all, where there is only one resource.
        is_simple = len(graph.compared) == 1 and not len(prices.charges)
        self._wave = graph.wave * ((0.8, 0.5, 0.25)[care] if is_simple else 0.8)
        self._successors = Successors(graph, usable)
        self._masks = labeller.near.masks if care else min(labeller.near.masks, _FEW_MASKS)
        levels = min(_LEVELS[care], _MOST_MASKS_BY_LEVELS // self._masks)
        self._levels = levels if graph.second else 1
        self._rounds = may_round and graph.can_round_times
        self._scale = 2.0**24 / (np.abs(self._reduced).max(initial=0.0) or 1.0)
        self._compared = ["cost", *graph.compared, *prices.start()]
        start = graph.start() | prices.start() | {"mask": np.zeros(1, np.intp)}
        self._store = {f: np.empty((1024, *v.shape[1:]), v.dtype) for f, v in start.items()}
        self._count = 0
        self._champions = np.full((self._masks, 1, self._levels, graph.size + 1), _NOBODY)
        self._ends = [take(start, slice(0))]
        self.used = np.zeros(len(usable), dtype=np.bool_)
        self._run(start)

    @property
    def labels(self) -> Labels:
        """The labels that were kept. The first is the one at the start."""
        return take(self._store, slice(self._count))

    def least_total(self, trucks: int) -> float:
        """Return the least that so many routes' reduced costs can add up to in one plan."""
        ends, least = join(self._ends), np.zeros(self.graph.size + 1)
        # No two routes of a plan have the same last stop.
        np.minimum.at(least, self.graph.arcs.tail[ends["arc"]], ends["cost"])
        return float(np.sort(least)[:trucks].sum())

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
            due = max(due, progress.min()) + self._wave
            is_due = progress <= due
            wave, pending = self._sift(take(pending, is_due), due), take(pending, ~is_due)

    def _extend(self, parent: Indices, arc: Indices) -> Labels:
        labeller, store = self._labeller, self._store
        labeller.effort.spend(700 + len(arc) / 6)
        mask = store["mask"][parent]
        new, valid = self.graph.extend(store, parent, arc, self._reduced)
        if self._rounds:
            self.graph.round_times(new, _LEVELS[Care.EXACT])
        valid &= mask & labeller.head_bit[arc] == 0
        new["mask"] = labeller.transitions[arc * labeller.near.masks + mask].astype(np.intp)
        if self._completion:
            valid &= self._completion.least(new) <= self._completion.limit
            self.used[arc[valid]] = True
        if len(self._prices.charges):
            new = take(new, valid)
            self._prices.charge(store, new)
            valid = np.ones(len(new["stop"]), dtype=np.bool_)
        is_end = new["stop"] == 0
        self._ends.append(take(new, valid & is_end & (new["cost"] < 0)))
        return take(new, valid & ~is_end & ~self._against_champions(new)[0])

    def _sift(self, wave: Labels, due: float) -> Labels:
        """Return the labels of a wave that no other beats."""
        is_beaten, is_dearer = self._against_champions(wave)
        wave, is_dearer = take(wave, ~is_beaten), is_dearer[~is_beaten]
        # Within the wave, a label's champion comes from its own step or an earlier one.
        behind = (due - self.graph.progress(wave)) * (_STEPS / self._wave)
        slots = self._slots(wave, np.maximum(_STEPS - 1 - behind.astype(np.intp), 0), _STEPS)
        champions = self._table(wave, 0, slots, _STEPS).ravel()[slots] & _INDEX
        is_other = champions != np.arange(len(champions))
        if self._care < Care.EXACT:
            return take(wave, ~is_other)
        left = ~(is_other & self._beats(wave, champions, wave)[0])
        wave, in_doubt = take(wave, left), (is_dearer | is_other)[left]
        if not in_doubt.any():
            return wave
        order = np.lexsort((wave["cost"], in_doubt, wave["stop"]))
        wave, in_doubt = take(wave, order), in_doubt[order]
        is_crowded = in_doubt.sum() > FEW_RIVALS * self.graph.size
        for is_thorough in (False, True) if is_crowded else (True,):
            if in_doubt.any():
                left = ~self._beaten_in_pairs(wave, in_doubt, is_thorough)
                wave, in_doubt = take(wave, left), in_doubt[left]
        return wave

    def _keep(self, wave: Labels) -> int:
        first, self._count = self._count, self._count + len(wave["stop"])
        for field, values in self._store.items():
            if self._count > len(values):
                values = self._store[field] = np.resize(
                    values, (2 * self._count, *values.shape[1:])
                )
            values[first : self._count] = wave[field]
        table = self._table(wave, first, self._slots(wave, 0, 1), 1)
        np.minimum(self._champions, table, out=self._champions)
        return first

    def _slots(self, labels: Labels, step: Any, steps: int) -> Any:
        masks = labels["mask"] & (self._masks - 1)
        slots = masks * steps + step
        if self._levels > 1:
            level = self.graph.share_of_second(labels) * self._levels
            slots = slots * self._levels + level.clip(0, self._levels - 1).astype(np.intp)
        return slots * (self.graph.size + 1) + labels["stop"]

    def _table(self, labels: Labels, first: int, slots: Indices, steps: int) -> Any:
        """Return the champions among some labels, each as a rough cost with its index below."""
        table = np.full((self._masks, steps, self._levels, self.graph.size + 1), _NOBODY)
        rough = (labels["cost"] * self._scale).clip(-_ROUGHEST, _ROUGHEST).astype(np.int64)
        entries = rough * (_INDEX + 1) + np.arange(first, first + len(rough))
        np.minimum.at(table.ravel(), slots, entries)
        least_of_subsets(table)
        for step in range(1, steps):
            np.minimum(table[:, step], table[:, step - 1], out=table[:, step])
        for level in range(1, self._levels):
            np.minimum(table[:, :, level], table[:, :, level - 1], out=table[:, :, level])
        return table

    def _against_champions(self, labels: Labels) -> tuple[Mask, Mask]:
        """Return which labels their champion from earlier waves beats, and which it undercuts."""
        entries = self._champions.ravel()[self._slots(labels, 0, 1)]
        has_one = entries != _NOBODY
        wins, is_cheaper = self._beats(self._store, (entries & _INDEX) * has_one, labels)
        return has_one & wins, has_one & is_cheaper

    def _beats(self, rivals: Labels, index: Indices, labels: Labels) -> tuple[Mask, Mask]:
        graph, champion = self.graph, take(rivals, index, self._compared)
        margin = labels["cost"] + self._prices.noise - champion["cost"]
        is_cheaper = margin >= -2 / self._scale
        if self._care < Care.EXACT:
            lead = graph.progress(champion) - graph.progress(labels)
            return is_cheaper & (lead <= self._wave / _STEPS), is_cheaper
        if "odd" in labels:
            margin -= self._prices.risk(champion["odd"], labels["odd"])
        return graph.beats(champion, labels, margin), is_cheaper

    def _beaten_in_pairs(self, wave: Labels, in_doubt: Mask, is_thorough: bool) -> Mask:
        """Compare the labels in doubt, which come last at each stop, with all before them."""
        fields, spend = ["stop", "mask", *self._compared], self._labeller.effort.spend
        doubted = np.bincount(wave["stop"][in_doubt], minlength=self.graph.size + 1)
        earlier = np.flatnonzero(doubted[self._store["stop"][: self._count]])
        everyone = join([take(self._store, earlier, fields), take(wave, ..., fields)])
        order = np.argsort(everyone["stop"].astype(np.int16), kind="stable")
        everyone, beaten = take(everyone, order), np.zeros(len(order), dtype=np.bool_)
        keys = ["cost", *self.graph.keys]
        for rivals, own in likely_pairs(everyone, keys, doubted, is_thorough, spend):
            spend(200 + len(own) / 10)
            wins, _ = self._beats(everyone, rivals, take(everyone, own, self._compared))
            beaten[order[own[wins]]] = True
        return beaten[len(earlier) :]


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
