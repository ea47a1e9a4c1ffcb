"""The LP relaxation, in which a tour may take a share of an arc, and the bounds it proves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlpy.solvers.highs import HighsError, LinearProgram
from xlpy.solvers.matrices import Floats, Indices, Mask
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.cuts import Cut, charges, row_entries, row_limits
from xlpy.solvers.tour.duals import ROUNDING, Duals
from xlpy.solvers.tour.search_state import Cap, SearchState

# In scaled costs, just past HiGHS's own tolerance.
WORTH_ADDING = -2e-7
INTEGER_TOLERANCE = 1e-6
_MOST_IDLE = 8
_COLUMNS_PER_EQUATION = 3
_PROBE_STEPS = 30


class Snapshot(NamedTuple):
    """All that it takes to go back to a solved LP."""

    columns: Arcs
    waiting: Arcs
    caps: list[Cap]
    cuts: list[Cut]
    idle: Indices
    basis: object


class Relaxation:
    """The LP over some of the arcs. Its rows are the degree equations, the caps and the cuts.

    Attributes
    ----------
    columns, waiting
        The arcs in the LP, and those that join it when their reduced cost calls for it.
    shares
        How much of each column the last solution takes.
    value
        The last solution's ``excess``, or infinity if there was none. It proves nothing.
    bound
        The bound on ``excess`` that the last pricing proved, for tours over all those arcs.
    """

    def __init__(self, search: SearchState, columns: Arcs) -> None:
        self.search = search
        self.value = self.bound = 0.0
        self._row_duals = self._reduced = np.zeros(0)
        self._degrees = np.full(columns.equations, 2.0 if columns.undirected else 1.0)
        self._scale, self._dearest = search.scale, 2 * search.upper_bound
        self._program = LinearProgram(search.tick)
        none = np.zeros(0, np.intp)
        self.restore(Snapshot(columns, columns.pick(none), list(search.caps), [], none, None))

    def snapshot(self) -> Snapshot:
        """Return the LP's present state."""
        basis = self._program.basis()
        return Snapshot(self.columns, self.waiting, self._caps, self.cuts, self._idle, basis)

    def restore(self, state: Snapshot) -> None:
        """Build the LP afresh, as it was."""
        self.columns: Arcs = state.columns.pick(slice(0))
        self.shares: Floats = np.zeros(0)
        self.waiting: Arcs = state.waiting
        self._caps: list[Cap] = state.caps
        self.cuts: list[Cut] = state.cuts
        self._idle: Indices = state.idle
        self._first_cut = len(self._degrees) + len(self._caps)
        limits = [*((-np.inf, cap.limit) for cap in self._caps), *row_limits(self.cuts).T]
        lower, upper = np.concatenate([[self._degrees] * 2, np.reshape(limits, (-1, 2)).T], axis=1)
        self._program.clear()
        self._program.add_rows(lower, upper, self.columns.tails, self.columns.tails, np.zeros(0))
        self.add_columns(state.columns)
        if state.basis is not None:
            self._program.set_basis(state.basis)

    @property
    def work(self) -> float:
        """The effort so far, as `LinearProgram.work` counts it."""
        return self._program.work

    @property
    def is_coarse(self) -> bool:
        """Whether the costs were scaled for a far dearer tour than the best one now known."""
        return self.search.scale > 8 * self._scale

    @property
    def is_whole(self) -> bool:
        """Whether the solution takes each arc wholly or not at all."""
        return bool(np.abs(self.shares - np.rint(self.shares)).max() <= INTEGER_TOLERANCE)

    def support(self) -> tuple[Arcs, Floats]:
        """Return the arcs that the solution uses, and their shares."""
        taken = np.flatnonzero(self.shares > 1e-7)
        return self.columns.pick(taken), self.shares[taken]

    def reduced_costs(self) -> Floats:
        """Return the columns' reduced costs as HiGHS has them, to rank them by."""
        return self._program.reduced_costs()

    def slack(self) -> Floats:
        """Return how far the solution stays below each cut's upper limit."""
        slack: Floats = row_limits(self.cuts)[1] - self._program.row_sums()[self._first_cut :]
        return slack

    def solve(self) -> None:
        """Solve over the columns alone."""
        if self.is_coarse:
            self._scale, self._dearest = self.search.scale, 2 * self.search.upper_bound
            self._program.set_costs(self._costs(self.columns))
        if not len(self.columns):
            self.value = np.inf
            self._row_duals = np.zeros(self._first_cut + len(self.cuts))
            self._row_duals[: len(self._degrees)] = 1.0
            return
        shares, self._row_duals = self._program.solve()
        if shares is None:
            self.value = np.inf
            return
        self.shares, self.value = shares, self._program.minimum() / self._scale
        self._idle = np.where(self._row_duals[self._first_cut :], 0, self._idle + 1)

    def duals(self) -> Duals:
        """Return the duals of the last solution."""
        values, scale = self._row_duals, self._scale if self.value < np.inf else 0.0
        if not scale:
            values = values / (np.abs(values).max() or 1.0)
        degrees, size = values[: len(self._degrees)], self.columns.size
        of_caps = np.minimum(values[len(degrees) : self._first_cut], 0.0)
        of_cuts = values[self._first_cut :]
        sides = np.where(of_cuts > 0, *row_limits(self.cuts))
        rows = np.flatnonzero((of_cuts != 0) & np.isfinite(sides))
        cuts, of_cuts = [self.cuts[row] for row in rows.tolist()], of_cuts[rows]
        of_stops = np.array([degrees[:size], degrees[-size:]])
        if cuts:
            of_stops -= np.tensordot(of_cuts, np.array([cut.shift for cut in cuts]), 1)
        limits = [cap.limit for cap in self._caps]
        terms = np.concatenate([degrees * self._degrees, of_caps * limits, of_cuts * sides[rows]])
        base = float(terms.sum() - ROUNDING * np.abs(terms).sum())
        return Duals(scale, base, of_stops, of_caps, cuts, of_cuts)

    def price(self) -> bool:
        """Prove a bound from the last solution. Return whether waiting arcs had to join the LP."""
        duals, arcs = self.duals(), self.columns + self.waiting
        reduced = self._costs(arcs) if duals.scale else np.zeros(len(arcs))
        reduced -= duals.of_stops[0, arcs.tails] + duals.of_stops[1, arcs.heads]
        for cap, dual in zip(self._caps, duals.of_caps.tolist(), strict=True):
            reduced -= dual * cap.scale * cap.amounts[arcs.tails, arcs.heads]
        if duals.cuts:
            reduced -= charges(np.array([c.words for c in duals.cuts]), duals.of_cuts, arcs)
        self.bound, self._reduced = duals.bound(reduced), reduced / self._scale
        if self.bound >= self.search.cutoff:
            return False
        reduced = reduced[len(self.columns) :]
        wanted = np.flatnonzero(reduced < WORTH_ADDING)
        if not len(wanted):
            if not duals.scale:
                raise HighsError("The LP has no solution, but its duals don't show it.")
            return False
        joining = np.zeros(len(reduced), dtype=bool)
        joining[wanted[np.argsort(reduced[wanted], kind="stable")[: arcs.size]]] = True
        self.add_columns(self.waiting.pick(joining))
        self.waiting = self.waiting.pick(~joining)
        return True

    def rule_out_arcs(self) -> None:
        """After a pricing that added none, drop the arcs that no better tour can use.

        If the LP has many columns, the dearest of the rest go back to waiting.
        """
        count, most = len(self.columns), int(_COLUMNS_PER_EQUATION * len(self._degrees))
        is_useful = self.bound + self._reduced < self.search.cutoff
        stays, reduced = is_useful[:count].copy(), self._reduced[:count]
        if count > 1.5 * most:
            stays &= reduced <= np.partition(reduced, most)[most]
        # The basis must stay whole.
        stays |= reduced * self._scale < 1e-5
        is_useful[:count] &= ~stays
        self.waiting = (self.columns + self.waiting).pick(is_useful)
        self.drop_columns(~stays)

    def add_columns(self, arcs: Arcs) -> None:
        """Add a column for each arc."""
        count = np.arange(len(arcs))
        columns, rows, weights = [count, count], [*arcs.degree_rows], [np.ones(2 * len(arcs))]
        for row, cap in enumerate(self._caps, len(self._degrees)):
            columns.append(count)
            rows.append(np.full(len(arcs), row))
            weights.append(cap.amounts[arcs.tails, arcs.heads] * cap.scale)
        if self.cuts:
            in_columns, in_cuts, entries = row_entries(self.cuts, arcs)
            columns.append(in_columns)
            rows.append(in_cuts + self._first_cut)
            weights.append(entries)
        self._program.add_columns(
            self._costs(arcs),
            np.concatenate(columns),
            np.concatenate(rows),
            np.concatenate(weights),
        )
        self.columns += arcs
        self.shares = np.concatenate([self.shares, np.zeros(len(arcs))])

    def drop_columns(self, marked: Mask) -> None:
        """Take columns out for good."""
        if marked.any():
            self._program.delete_columns(marked)
            self.columns, self.shares = self.columns.pick(~marked), self.shares[~marked]

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """Add a row for each cut."""
        if cuts:
            columns, rows, weights = row_entries(cuts, self.columns)
            lower, upper = row_limits(cuts)
            self._program.add_rows(lower, upper, rows, columns, weights)
            self.cuts = [*self.cuts, *cuts]
            self._idle = np.concatenate([self._idle, np.zeros(len(cuts), np.intp)])

    def add_cap(self, cap: Cap) -> None:
        """Add a side constraint. The next solution starts from nothing."""
        self.restore(self.snapshot()._replace(caps=[*self._caps, cap], basis=None))

    def hold(self, index: int, least: float, most: float) -> None:
        """Give one of the cuts tighter limits, to make a branch."""
        cut = replace(self.cuts[index], least=least, most=most, stops=0, is_branch=True)
        self.cuts = [*self.cuts[:index], cut, *self.cuts[index + 1 :]]
        self._program.set_limits(self._first_cut + index, *row_limits([cut])[:, 0])

    def probe(self, trials: Sequence[tuple[int, float, float]]) -> list[float]:
        """Return an estimate of the value after each of these calls of `hold`."""
        shifts = [int(self.cuts[index].shift.sum()) for index, _, _ in trials]
        tried = [
            (self._first_cut + index, least - shift, most - shift)
            for (index, least, most), shift in zip(trials, shifts, strict=True)
        ]
        return [value / self._scale for value in self._program.probe(tried, _PROBE_STEPS)]

    def purge(self) -> list[Cut]:
        """Drop the cuts that have long had a dual value of 0, and return them."""
        idle = np.flatnonzero(self._idle >= _MOST_IDLE).tolist()
        slack = self._program.basic()[0] if idle else set()
        idle = [i for i in idle if i + self._first_cut in slack and not self.cuts[i].is_branch]
        dropped = [self.cuts[index] for index in idle]
        if idle:
            self._program.delete_rows([index + self._first_cut for index in idle])
            kept = np.delete(np.arange(len(self.cuts)), idle)
            self.cuts, self._idle = [self.cuts[index] for index in kept.tolist()], self._idle[kept]
            self._row_duals = np.delete(self._row_duals, np.add(idle, self._first_cut))
        return dropped

    def _costs(self, arcs: Arcs) -> Floats:
        # An arc dearer than the best tour is of no use, and charging it less keeps the bound sound.
        excess = self.search.excess[arcs.tails, arcs.heads]
        costs: Floats = np.minimum(excess, self._dearest) * self._scale
        return costs
