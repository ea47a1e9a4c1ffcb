"""Tightens the LP with subtour and zero-half cuts, and keeps idle cuts in a pool."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from xlpy.solvers.highs import HighsError
from xlpy.solvers.tour.cuts import Cut, subtour_cuts, weights_of
from xlpy.solvers.tour.local_search import LocalSearch
from xlpy.solvers.tour.relaxation import Relaxation
from xlpy.solvers.tour.root_lp import separate_subtours
from xlpy.solvers.tour.search_state import Cap
from xlpy.solvers.tour.zero_half_cuts import zero_half_cuts

_POOL_PER_STOP = 2
_LEAST_VIOLATION = 0.04
_CUTS_PER_ROUND, _STOPS_PER_FURTHER_CUT = 15, 10
# No new cuts are sought in a round that the pool fills to this share.
_ENOUGH_FROM_POOL = 0.25
# Cutting ends when so many rounds have closed no more than this share of the gap.
_STALL_ROUNDS, _SHARE_OF_GAP = 3, 0.15
# A large trip's first tours are poor and its branches dear, so all the gain so far counts too.
_LARGE, _SHARE_OF_GAIN = 150, 0.075
_ROUNDS_BETWEEN_PRICINGS = 8
_MOST_UNPROVEN_TOURS = 50


class CuttingPlanes:
    """Adds the cuts that the LP's solutions break.

    Attributes
    ----------
    nearly_tight
        Sets of stops from the last solution, with how often it crosses their borders.
    pool
        Cuts that have left the LP, and come back when a solution breaks them.
    """

    def __init__(self, lp: Relaxation, local: LocalSearch) -> None:
        self.lp, self._local, self._search = lp, local, lp.search
        self.nearly_tight: dict[int, float] = {}
        self.pool: dict[Cut, None] = {}
        self._per_round = _CUTS_PER_ROUND + lp.columns.size // _STOPS_PER_FURTHER_CUT
        self._unproven = 0

    def tighten(self, rounds: int, *, excluded_bound: float | None = None) -> bool:
        """Add cuts for up to ``rounds`` rounds. Return whether this node may hold a better tour.

        If it may, the solution is fractional, priced and has no subtours. At the root,
        ``excluded_bound`` bounds the tours that use arcs which the LP lacks, so that the search's
        bound can rise.
        """
        search, lp = self._search, self.lp
        gains: list[float] = []
        # The value before the last round's cuts, or None if pricing came since.
        before = None
        while self._solve_without_subtours():
            if (is_tour := lp.is_whole) or (excluded_bound is not None and before is not None):
                self._local.round_to_tour(*lp.support())
            if before is not None:
                gains.append(lp.value - before)
            is_done = is_tour or len(gains) >= rounds or self._has_stalled(gains)
            is_due = (len(gains) + 1) % _ROUNDS_BETWEEN_PRICINGS == 0
            before = None
            if is_done or is_due or not (cuts := self._further_cuts()):
                has_grown = lp.price()
                if excluded_bound is not None:
                    search.raise_bound(min(lp.bound, excluded_bound))
                if lp.bound >= search.cutoff:
                    break
                if has_grown or lp.is_coarse:
                    continue
                cuts = self._further_cuts() if is_due and not is_done else []
            self.retire(lp.purge())
            if cuts:
                before = lp.value
                lp.add_cuts(cuts)
            elif is_tour:
                self._forbid_tour()
            else:
                return True
        return False

    def retire(self, cuts: Iterable[Cut]) -> None:
        """Put cuts that have left the LP in the pool."""
        self.pool.update(dict.fromkeys(cut for cut in cuts if not (cut.is_branch or cut.stops)))

    def _solve_without_subtours(self) -> bool:
        """Solve until no subtour is left. Return False once a better tour is ruled out."""
        lp, cutoff = self.lp, self._search.cutoff
        while True:
            lp.solve()
            if lp.value >= cutoff:
                if lp.price():
                    continue
                if lp.bound >= cutoff:
                    return False
            found = separate_subtours(lp)
            self.nearly_tight = found.nearly_tight
            if not found.violated:
                return True
            lp.add_cuts(subtour_cuts(list(found.violated), lp.columns))

    def _has_stalled(self, gains: list[float]) -> bool:
        """Return whether the last rounds raised the LP's value too little to be worth more."""
        least = _SHARE_OF_GAP * (self._search.cutoff - self.lp.value)
        if self._search.size > _LARGE:
            least = min(least, _SHARE_OF_GAIN * sum(gains))
        return len(gains) >= _STALL_ROUNDS and sum(gains[-_STALL_ROUNDS:]) <= least

    def _further_cuts(self) -> list[Cut]:
        lp, cuts = self.lp, self._from_pool()
        if len(cuts) < self._per_round * _ENOUGH_FROM_POOL:
            reduced = lp.reduced_costs()
            cuts += zero_half_cuts(lp.columns, lp.shares, reduced, self._sets(), self._per_round)
        return cuts

    def _forbid_tour(self) -> None:
        """Cut off a tour that breaks a cap by less than the LP sees, or whose bound rounds down."""
        self._unproven += 1
        if self._unproven > _MOST_UNPROVEN_TOURS:
            raise HighsError("The LP can't tell the best tours apart.")
        tour = self.lp.columns.pick(self.lp.shares > 0.5)
        amounts = np.zeros((tour.size, tour.size))
        amounts[tour.tails, tour.heads] = 1.0
        self.lp.add_cap(Cap(amounts, tour.size - 1))

    def _from_pool(self) -> list[Cut]:
        present, most = set(self.lp.cuts), int(_POOL_PER_STOP * self._search.size)
        pool = [cut for cut in self.pool if cut not in present][-most:]
        self.pool = dict.fromkeys(pool)
        if not pool or not most:
            return []
        used, shares = self.lp.support()
        sums = shares @ weights_of(np.array([cut.words for cut in pool]), used)
        violation = sums - [cut.most for cut in pool]
        worst = np.argsort(-violation, kind="stable")[: self._per_round]
        return [pool[index] for index in worst.tolist() if violation[index] > _LEAST_VIOLATION]

    def _sets(self) -> dict[int, float]:
        """Return the sets from the last solution, and those of the LP's cuts."""
        rows = zip(self.lp.cuts, self.lp.slack().tolist(), strict=True)
        own = {cut.stops: 2 + slack for cut, slack in rows if cut.stops and slack < 1.6}
        return self.nearly_tight | own
