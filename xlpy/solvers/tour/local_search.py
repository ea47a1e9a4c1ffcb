"""Better tours by 2-opt and 3-opt moves, priced correctly on asymmetric costs."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from xlpy.solvers.matrices import Floats, Indices, total
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.construction import cheapest_heads, greedy_order
from xlpy.solvers.tour.crossover import crossed
from xlpy.solvers.tour.search_state import SearchState

_NEIGHBOURS = 6
_LONGEST_KICKED_PIECE = 30


class LocalSearch:
    """Improves tours and offers them to a search. A missing road counts as a very dear one."""

    _array: Indices
    _order: Any
    _place: Any
    _turning: Any

    def __init__(self, search: SearchState) -> None:
        self._search = search
        roads = np.isfinite(search.excess)
        dearest = float(search.excess.max(where=roads, initial=0.0)) or 1.0
        self.cost: Floats = np.where(roads, search.excess, dearest * 2 * search.size)
        # Memory views index almost as fast as lists, and need no copy.
        self._rows: dict[int, list[Any]] = {
            1: [row.data for row in self.cost],
            -1: [row.data for row in np.ascontiguousarray(self.cost.T)],
        }
        self._random = random.Random(0)
        self._turns = (self.cost.T - self.cost).ravel()
        self._adopt(np.arange(search.size))
        self._least_gain = 0.0
        self.set_neighbours(search.cost)

    def set_neighbours(self, ranking: Floats) -> None:
        """Limit moves to each stop's lowest arcs in this matrix, such as the reduced costs."""
        self._near = {
            1: cheapest_heads(ranking, _NEIGHBOURS).tolist(),
            -1: cheapest_heads(ranking.T, _NEIGHBOURS).tolist(),
        }

    def round_to_tour(self, used_arcs: Arcs, shares: Floats, kicks: int = 0) -> None:
        """Make a tour of the arcs that a relaxation takes most of, and improve it."""
        tails, heads, used = used_arcs.tails, used_arcs.heads, np.flatnonzero(shares > 1e-3)
        used = used[np.lexsort((self.cost[tails[used], heads[used]], -shares[used].round(6)))]
        order = greedy_order(self.cost, tails[used], heads[used], undirected=self._search.symmetric)
        best = self._search.incumbent
        self._search.offer(order)
        whole = shares > 0.99
        trusted = set(zip(tails[whole].tolist(), heads[whole].tolist(), strict=True))
        if self._search.symmetric:
            trusted |= {(head, tail) for tail, head in trusted}
        arcs = zip(order, order[1:] + order[:1], strict=True)
        self.improve(order, kicks, [stop for arc in arcs if arc not in trusted for stop in arc])
        if best and not self._search.is_proven:
            new, undirected = self._array.tolist(), self._search.symmetric
            self._search.offer(crossed(self.cost, best, new, undirected=undirected))
            self._search.offer(crossed(self.cost, new, best, undirected=undirected))

    def improve(
        self, order: Sequence[int], kicks: int = 0, near: Sequence[int] | None = None
    ) -> None:
        """Improve an order to a local optimum, then try that many random kicks to escape it.

        The descent starts from the stops in ``near``, or from all.
        """
        self._adopt(np.array(order))
        self._least_gain = 1e-12 * total(self.cost, order)
        self._descend(order if near is None else near)
        self._search.offer(self._order)
        for _ in range(kicks if len(order) > 4 else 0):
            if self._search.is_proven:
                return
            self._search.tick()
            kept = self._array, self._order, self._place, self._turning
            gain, touched = self._kick()
            gain += self._descend(touched)
            if gain < 0:
                self._array, self._order, self._place, self._turning = kept
            elif gain > self._least_gain:
                self._search.offer(self._order)

    def _adopt(self, *pieces: Indices, way: int = 1) -> None:
        """Make these pieces the tour, forwards (1) or backwards (-1)."""
        order = np.concatenate(pieces)[::way]
        place = np.empty(len(order), dtype=np.intp)
        place[order] = np.arange(len(order))
        self._array = order
        self._order = order.data
        self._place = place.data
        self._turning = None

    def _from(self, stop: int, way: int) -> Indices:
        """Return the tour from a stop, forwards (1) or backwards (-1)."""
        at = self._place[stop] + (way < 0)
        return np.concatenate([self._array[at:], self._array[:at]])[::way]

    def _kick(self) -> tuple[float, list[int]]:
        """Make a double-bridge move: put three neighbouring pieces in the opposite order."""
        size, cost = len(self._order), self._rows[1]
        tour = self._from(self._random.randrange(size), 1)
        longest = min(_LONGEST_KICKED_PIECE, (size - 2) // 3)
        _, i, j, k = accumulate((self._random.randint(1, longest) for _ in range(3)), initial=1)
        a, b, c, d, e, f, g, h = touched = tour[[0, 1, i - 1, i, j - 1, j, k - 1, k]].tolist()
        removed = cost[a][b] + cost[c][d] + cost[e][f] + cost[g][h]
        added = cost[a][f] + cost[g][d] + cost[e][b] + cost[c][h]
        self._adopt(tour[:1], tour[j:k], tour[i:j], tour[1:i], tour[k:])
        return removed - added, touched

    def _descend(self, stops: Iterable[int]) -> float:
        """Make improving moves near the given stops until none is left, and return the gain."""
        waiting = dict.fromkeys(stops)
        gained = 0.0
        # Rounding could let moves undo each other for ever when costs differ hugely in size.
        for _ in range(50 * len(self._order)):
            if not waiting:
                break
            stop, _ = waiting.popitem()
            if move := self._move(stop, 1) or self._move(stop, -1):
                gained += move[0]
                waiting.update(dict.fromkeys(move[1]))
        return gained

    def _turn_cost(self, first: int, last: int, way: int) -> float:
        """Return how much dearer the piece from one stop to another is when driven in reverse."""
        if self._search.symmetric:
            return 0.0
        if self._turning is None:
            # Each place gets the sum over the arcs that lead up to it, from the last stop on.
            order = self._array
            arcs = np.concatenate([order[-1:], order[:-1]]) * len(order) + order
            self._turning = self._turns[arcs].cumsum().data
        start, end = self._place[first], self._place[last]
        if way < 0:
            start, end = end, start
        sums = self._turning
        return float(sums[end] - sums[start] + (sums[-1] if end < start else 0.0))

    def _move(self, a: int, way: int) -> tuple[float, tuple[int, ...]] | None:
        """Make the first improving move that gives stop ``a`` a cheaper next arc, to ``b``.

        Going backwards is the same search on the transposed costs. Returns the gain and the stops
        whose arcs changed.
        """
        order, place, least = self._order, self._place, self._least_gain
        cost, near, size = self._rows[way], self._near[way], len(order)
        origin = place[a]
        after_a = order[(origin + way) % size]
        from_a = cost[a]
        for b in near[a]:
            opening = from_a[after_a] - from_a[b]
            if opening <= 0:
                continue
            i = (place[b] - origin) * way % size
            after_b = order[(place[b] + way) % size]
            gain = opening + cost[b][after_b] - cost[after_a][after_b]
            if gain > least and (gain := gain - self._turn_cost(after_a, b, way)) > least:
                tour = self._from(a, way)
                self._adopt(tour[:1], tour[i:0:-1], tour[i + 1 :], way=way)
                return gain, (after_a, after_b, b, a)
            # Otherwise lift out the piece from after_a to end, and put it down beside c.
            end = order[(place[b] - way) % size]
            from_end = cost[end]
            opening += from_end[b]
            for c in near[end]:
                j = (place[c] - origin) * way % size or size
                if j < i or from_end[c] >= opening:
                    continue
                d = order[(place[c] - way) % size]
                gain = opening - from_end[c] + cost[d][c] - cost[d][after_a]
                if j > i and gain > least:
                    tour = self._from(a, way)
                    self._adopt(tour[:1], tour[i:j], tour[1:i], tour[j:], way=way)
                    return gain, (after_a, b, c, d, end, a)
                d = order[(place[c] + way) % size]
                gain = opening - cost[c][end] + cost[c][d] - cost[after_a][d]
                if j < size and gain > least:
                    gain -= self._turn_cost(after_a, end, way)
                    if gain > least:
                        tour = self._from(a, way)
                        moved = tour[i : j + 1], tour[i - 1 : 0 : -1]
                        self._adopt(tour[:1], *moved, tour[j + 1 :], way=way)
                        return gain, (after_a, b, c, d, end, a)
        return None
