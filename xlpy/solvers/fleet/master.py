"""The master programme: give routes shares, so that every stop is served once, at least cost.

Its rows are the stops, the kinds of truck, the number of stops that are left out, and the cuts. Its
first columns each leave one stop out, or stand in for a truck, so it always has a solution.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from xlpy.solvers.fleet.cuts import Cut, coefficients
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.prices import Prices
from xlpy.solvers.fleet.problem import FleetProblem
from xlpy.solvers.highs import LinearProgram
from xlpy.solvers.matrices import Floats, Mask

_USED = 1e-6


class Master:
    """The linear programme over the routes that are known so far.

    Attributes
    ----------
    unit
        The cost that HiGHS sees as 1, chosen to suit its tolerances.
    trucks
        Two rows: the fewest and the most trucks of each kind that a plan is to use.
    shares, duals, value
        The last solution: each route's share, each row's dual, and the cost.
    """

    def __init__(
        self,
        problem: FleetProblem,
        skip_cost: float,
        unit: float,
        effort: Effort,
        trucks: Floats | None = None,
    ) -> None:
        self.problem, self.skip_cost, self.unit, self._effort = problem, skip_cost, unit, effort
        size, kinds = problem.size, len(problem.trucks)
        self.routes = Routes(np.zeros(0, np.intp), np.zeros((0, 2), np.intp), np.zeros(0))
        self.cuts: list[Cut] = []
        self._first_cut = size + kinds + 1
        self.trucks = np.array([np.zeros(kinds), problem.counts]) if trucks is None else trucks
        fewest, most = self.trucks
        self.lower = np.concatenate([np.ones(size), np.where(fewest, fewest, -np.inf), [0.0]])
        self.upper = np.concatenate([np.ones(size), most, [np.inf]])
        self.shares, self.duals, self.value = np.zeros(0), np.zeros(self._first_cut), np.inf
        self._known: dict[bytes, float] = {}
        self._lp = LinearProgram(effort.spend, columns_come_and_go=True)
        none = np.zeros(0, np.intp)
        self._lp.add_rows(self.lower, self.upper, none, none, np.zeros(0))
        stand_ins = np.eye(self._first_cut)[:, size + np.flatnonzero(fewest)]
        self._first_route = size + stand_ins.shape[1]
        entries = np.hstack([self.skip_entries(), stand_ins])
        self._add_columns(np.full(self._first_route, skip_cost), entries)

    def blank(self, trucks: Floats) -> Master:
        """Return a programme like this one for these numbers of trucks, with no routes or cuts."""
        return Master(self.problem, self.skip_cost, self.unit, self._effort, trucks)

    def entries(self, routes: Routes) -> Floats:
        """Return the matrix of some routes: a row for each row of the programme."""
        size, count = self.problem.size, len(routes.costs)
        at = routes.paths * count + np.arange(count)[:, None]
        calls = np.bincount(at.ravel(), minlength=(size + 2) * count).reshape(size + 2, count)
        kinds = np.arange(len(self.problem.trucks) + 1)[:, None] == routes.kinds
        return np.vstack([calls[1:-1], kinds, coefficients(self.cuts, routes.paths)])

    def skip_entries(self) -> Floats:
        """Return the matrix of the columns that leave a stop out."""
        size = self.problem.size
        rows = [np.eye(size), np.zeros((len(self.problem.trucks), size)), np.ones((1, size))]
        # To a capacity cut, a stop that is left out is one with a truck of its own.
        return np.vstack([*rows, *(cut.members[1:-1] * (cut.entries > 0) for cut in self.cuts)])

    def add_routes(self, routes: Routes, *, if_better: bool = False) -> int:
        """Add the routes that are new, or only those that improve the solution. Return how many."""
        entries, new = self.entries(routes), []
        is_better = routes.costs - self.duals @ entries < -1e-6 * self.unit
        for number in np.flatnonzero(is_better | (not if_better)).tolist():
            key, cost = _key(routes, number), routes.costs[number]
            if cost < self._known.get(key, np.inf) - 1e-6 * self.unit:
                self._known[key] = cost
                new.append(number)
        if new:
            self.routes = Routes.join([self.routes, routes.take(new)])
            self.shares = np.pad(self.shares, (0, len(new)))
            self._add_columns(routes.costs[new], entries[:, new])
        return len(new)

    def keep_routes(self, kept: Mask) -> None:
        """Take all other routes out."""
        self._lp.delete_columns(np.pad(~kept, (self._first_route, 0)))
        for number in np.flatnonzero(~kept).tolist():
            self._known.pop(_key(self.routes, number), None)
        self.routes, self.shares = self.routes.take(kept), self.shares[kept]

    def thin_routes(self, most: int) -> None:
        """If there are more routes than that, drop the half that is least likely to be used."""
        if len(self.shares) > most:
            reduced = self.routes.costs - self.duals @ self.entries(self.routes)
            self.keep_routes(reduced <= max(np.median(reduced), 1e-3 * self.unit))

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """Add a row for each cut."""
        if not cuts:
            return
        self.cuts += cuts
        lower = np.array([cut.entries or -np.inf for cut in cuts], dtype=np.float64)
        upper = np.array([np.inf if cut.entries else 1.0 for cut in cuts])
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.duals = np.pad(self.duals, (0, len(cuts)))
        skips = self.skip_entries()[len(self.lower) - len(cuts) :]
        skips = np.pad(skips, ((0, 0), (0, self._first_route - self.problem.size)))
        entries = np.hstack([skips, coefficients(cuts, self.routes.paths)])
        rows, columns = np.nonzero(entries)
        self._lp.add_rows(lower, upper, rows, columns, entries[rows, columns])

    def drop_idle_cuts(self, among: Mask | bool = True) -> Mask:
        """Take out the cuts that play no part in the solution. Return which rows are left."""
        kept = np.ones(len(self.duals), dtype=np.bool_)
        kept[[row for row in self._lp.basic()[0] if row >= self._first_cut]] = False
        kept |= np.logical_not(among)
        self._lp.delete_rows(np.flatnonzero(~kept).tolist())
        self.cuts = [c for c, k in zip(self.cuts, kept[self._first_cut :], strict=True) if k]
        self.lower, self.upper, self.duals = self.lower[kept], self.upper[kept], self.duals[kept]
        return kept

    def skip_at_least(self, count: int) -> bool:
        """Demand that so many stops are left out. Return whether that is more than before."""
        row = self._first_cut - 1
        is_more = bool(count > self.lower[row])
        if is_more:
            self.lower[row] = count
            self._lp.set_limits(row, count, np.inf)
        return is_more

    def solve(self) -> None:
        """Bring ``shares``, ``duals`` and ``value`` up to date."""
        before = self._lp.work
        shares, duals = self._lp.solve()
        self._effort.spend(3 * (self._lp.work - before) + 1000)
        assert shares is not None
        # A dual of the wrong sign, however small, would spoil the bound.
        least = np.where(np.isinf(self.upper), 0.0, -np.inf)
        most = np.where(np.isinf(self.lower), 0.0, np.inf)
        self.duals = (duals * self.unit).clip(least, most)
        skipped, self.shares = np.split(shares, [self._first_route])
        self.value = float(skipped.sum() * self.skip_cost + self.shares @ self.routes.costs)

    def values_without(self, trials: Iterable[Mask], iterations: int) -> Floats:
        """Return an estimate of the value without each of these lots of routes in turn."""
        before, first = self._lp.work, self._first_route
        values = self._lp.probe_without((first + np.flatnonzero(t) for t in trials), iterations)
        self._effort.spend(3 * (self._lp.work - before))
        return np.array(values) * self.unit

    def used(self) -> tuple[Routes, Floats]:
        """Return the routes of the solution, and their shares."""
        is_used = self.shares > _USED
        return self.routes.take(is_used), self.shares[is_used]

    def trucks_used(self) -> Floats:
        """Return how many trucks of each kind the solution takes, within their limits."""
        used = np.bincount(self.routes.kinds, self.shares, len(self.problem.trucks))
        return used.clip(*self.trucks)

    def flow(self) -> Floats:
        """Return the share with which the solution drives each leg."""
        (_, paths, _), shares = self.used()
        flow = np.zeros((self.problem.size + 2,) * 2)
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), shares[:, None])
        return flow

    def prices(self, duals: Floats) -> Prices:
        """Return duals in the form in which labels pay them."""
        stops, trucks, _, cuts = np.split(
            duals, [self.problem.size, *self._first_cut - np.array([1, 0])]
        )
        return Prices(np.pad(stops, 1), trucks, self.cuts, cuts, 1e-7 * self.unit)

    def bound(self, duals: Floats, least: float) -> float:
        """Return the Lagrangian bound, given the least total of a plan's reduced costs.

        It holds for any duals of the right signs, so it doesn't rest on HiGHS's precision.
        """
        limits = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0.0))
        skips = np.minimum(self.skip_cost - duals @ self.skip_entries(), 0.0).sum()
        return float(duals @ limits + skips + least)

    def _add_columns(self, costs: Floats, entries: Floats) -> None:
        columns, rows = np.nonzero(entries.T)
        self._lp.add_columns(costs / self.unit, columns, rows, entries[rows, columns])


def _key(routes: Routes, number: int) -> bytes:
    path = routes.paths[number]
    return np.append(path[path > 0], routes.kinds[number]).astype(np.int32).tobytes()
