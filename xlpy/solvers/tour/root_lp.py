"""The root LP: a first bound over the whole matrix, whose reduced costs rule out most arcs."""

from __future__ import annotations

import sys
from itertools import count

import numpy as np

from xlpy.solvers.highs import HighsError
from xlpy.solvers.matrices import Floats, Indices, Mask
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.construction import cheapest_heads
from xlpy.solvers.tour.cuts import subtour_cuts
from xlpy.solvers.tour.duals import Duals
from xlpy.solvers.tour.local_search import LocalSearch
from xlpy.solvers.tour.relaxation import WORTH_ADDING, Relaxation
from xlpy.solvers.tour.search_state import SearchState
from xlpy.solvers.tour.subtours import SubtourSeparation, as_masks

_FIRST_ARCS_PER_STOP = 5
_NEW_ARCS_PER_STOP = 3
_ROUNDS_BETWEEN_PRICINGS = 4
# Among arcs of equal reduced cost, local search should try the cheap ones.
_COST_SHARE = 0.01
_KICKS_PER_STOP = 0.2
# Given the sets whose borders are crossed less often than this, CBC seldom needs a second round.
_NEARLY_SUBTOUR = 2.5


class RootLp:
    """Solves the subtour LP, from a few arcs for each stop and those that pricing brings in."""

    def __init__(self, search: SearchState, local: LocalSearch) -> None:
        self._search, self._local = search, local
        self._known = self._cheapest(search.excess, _FIRST_ARCS_PER_STOP)
        # Any order's arcs give the LP a column for each equation, unless roads are missing.
        order = search.incumbent or list(range(search.size))
        self._known[order, np.roll(order, -1)] = True
        if search.symmetric:
            self._known |= self._known.T
        self._known &= search.candidate_arcs
        self.lp = Relaxation(search, self._arcs(np.flatnonzero(self._known)))
        self._bound = -np.inf
        self._reduced = search.excess

    def solve(self) -> None:
        """Raise the bound as far as subtour cuts can, and look for tours near the solution."""
        search, lp = self._search, self.lp
        for turn in count():
            lp.solve()
            violated: list[int] = []
            if lp.value < search.cutoff:
                found = separate_subtours(lp)
                if not (violated := list(found.violated)):
                    crossings = found.nearly_tight.items()
                    search.subtours.update(s for s, n in crossings if n < _NEARLY_SUBTOUR)
                    if lp.is_whole:
                        self._local.round_to_tour(*lp.support())
            # Only pricing tells whether a bound over these arcs holds for all.
            priced = not violated or turn % _ROUNDS_BETWEEN_PRICINGS == 0
            grown = priced and self._price(lp.duals())
            if search.is_proven:
                return
            if not violated and not grown:
                if lp.value == np.inf:
                    raise HighsError("The LP has no solution, but its duals don't show it.")
                self._look_for_tours()
                if not lp.is_coarse or search.is_proven:
                    return
            lp.add_cuts(subtour_cuts(violated, lp.columns))

    @property
    def arc_bounds(self) -> Floats:
        """For each arc, a bound on the tours that use it."""
        return max(self._bound, -sys.float_info.max) + np.maximum(self._reduced, 0.0)

    def shortlist(self, most: int) -> float:
        """Add up to ``most`` arcs that a better tour might use to the LP, and drop useless ones.

        Returns a bound on the tours that use an arc left out.
        """
        search, lp = self._search, self.lp
        least = self.arc_bounds
        search.candidate_arcs &= (least < search.cutoff) & (search.excess < search.cutoff)
        waiting = np.flatnonzero(search.candidate_arcs & ~self._known)
        excluded_bound = np.inf
        if len(waiting) > most:
            # Mixing the order spreads tied arcs over all stops.
            waiting = np.random.default_rng(0).permutation(waiting)
            waiting = waiting[np.argsort(least.flat[waiting], kind="stable")]
            waiting, excluded_bound = np.sort(waiting[:most]), float(least.flat[waiting[most]])
        lp.waiting = self._arcs(waiting)
        lp.drop_columns(~search.candidate_arcs[lp.columns.tails, lp.columns.heads])
        return excluded_bound

    def _price(self, duals: Duals) -> bool:
        """Work out every arc's reduced cost, and return whether any had to join the LP."""
        search, size = self._search, self._search.size
        roads = np.isfinite(search.excess)
        reduced = np.minimum(search.excess, 2 * search.upper_bound) * duals.scale
        reduced -= duals.of_stops[0, :, None] + duals.of_stops[1]
        for cap, dual in zip(search.caps, duals.of_caps.tolist(), strict=True):
            reduced -= dual * cap.scale * np.where(roads, cap.amounts, 0.0)
        if duals.cuts:
            inside = as_masks([cut.stops for cut in duals.cuts], size).astype(np.float64)
            reduced -= (inside.T * (2 * duals.of_cuts)) @ inside
        bound = duals.bound(reduced[search.candidate_arcs])
        search.raise_bound(bound)
        if duals.scale:
            self._bound, self._reduced = bound, np.where(roads, reduced / duals.scale, np.inf)
        wanted = search.candidate_arcs & ~self._known & (reduced < WORTH_ADDING)
        if search.is_proven or not wanted.any():
            return False
        new = self._cheapest(np.where(wanted, reduced, np.inf), _NEW_ARCS_PER_STOP)
        self._known |= new
        self.lp.add_columns(self._arcs(np.flatnonzero(new)))
        return True

    def _arcs(self, places: Indices) -> Arcs:
        """Return the arcs at these places of the flattened matrix."""
        size = self._search.size
        return Arcs(size, *np.divmod(places, size), self._search.symmetric)

    def _cheapest(self, cost: Floats, each: int) -> Mask:
        """Mark each stop's cheapest arcs out and in."""
        marked = np.zeros(cost.shape, dtype=bool)
        stops = np.arange(len(cost))[:, None]
        marked[stops, cheapest_heads(cost, each)] = True
        marked[cheapest_heads(cost.T, each), stops] = True
        return marked & np.isfinite(cost)

    def _look_for_tours(self) -> None:
        search, lp = self._search, self.lp
        self._local.set_neighbours(np.maximum(self._reduced, 0.0) + _COST_SHARE * search.excess)
        kicks = int(_KICKS_PER_STOP * search.size)
        self._local.round_to_tour(*lp.support(), kicks)


def separate_subtours(lp: Relaxation) -> SubtourSeparation:
    """Find the sets that the LP's solution violates or nearly so, and record the violated ones."""
    found = SubtourSeparation(*lp.support())
    lp.search.subtours.update(found.violated)
    return found
