"""Linear and integer programmes. No other module calls HiGHS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.matrices import Floats, Indices, Mask

# Python sees neither the clock nor a Ctrl-C while HiGHS runs.
_ITERATIONS_BETWEEN_TICKS = 500
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    # Devex weights cost nothing to set up again after rows are added.
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}
_INTEGER_OPTIONS: dict[str, object] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # Presolving a set of routes takes longer than solving it, and heeds no time limit.
    "presolve": "off",
}


class HighsError(Exception):
    """HiGHS doesn't load on this machine, or lacks the precision for these costs."""


class LinearProgram:
    """A programme that is changed and solved again. It minimises over columns between 0 and 1.

    Where ``columns_come_and_go``, they have no upper limit, so that the rows' duals say it all.

    Attributes
    ----------
    work
        A count of the effort so far, about one for each microsecond, but the same on every run.
    """

    def __init__(self, tick: Callable[[], None], *, columns_come_and_go: bool = False) -> None:
        highspy = _highspy()
        self._highs = highspy.Highs()
        self._status = highspy.HighsModelStatus
        self._tick = tick
        self.work = 0.0
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._most = np.inf if columns_come_and_go else 1.0
        if columns_come_and_go:
            # HiGHS then takes the primal simplex after new columns, and the dual after new rows.
            self._highs.setOptionValue("simplex_strategy", 0)

    def add_rows(
        self, lower: Floats, upper: Floats, rows: Indices, columns: Indices, weights: Floats
    ) -> None:
        """Add rows, given their entries. ``rows`` counts from the first new one."""
        entries = _compressed(len(lower), rows, columns, weights)
        self._highs.addRows(len(lower), lower, upper, *entries)

    def add_columns(self, costs: Floats, columns: Indices, rows: Indices, weights: Floats) -> None:
        """Add columns, given their entries. ``columns`` counts from the first new one."""
        count = len(costs)
        entries = _compressed(count, columns, rows, weights)
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, self._most), *entries)

    def delete_rows(self, rows: Sequence[int]) -> None:
        """Take rows out. Later ones move up."""
        self._highs.deleteRows(len(rows), np.array(rows, dtype=np.int32))

    def delete_columns(self, columns: Mask) -> None:
        """Take the marked columns out. Later ones move up."""
        self._highs.deleteCols(int(columns.sum()), np.flatnonzero(columns).astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        """Replace every column's cost."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        """Replace a row's limits."""
        self._highs.changeRowBounds(row, lower, upper)

    def clear(self) -> None:
        """Take out every row and column."""
        self._highs.clearModel()

    def basis(self) -> object:
        """Return the basis, for `set_basis` on a programme of the same rows and columns."""
        return self._highs.getBasis()

    def set_basis(self, basis: object) -> None:
        """Start the next solution from an earlier basis."""
        self._highs.setBasis(basis)

    def minimum(self) -> float:
        """Return the last solution's cost."""
        return float(self._highs.getObjectiveValue())

    def reduced_costs(self) -> Floats:
        """Return the last solution's reduced cost of each column."""
        return np.array(self._highs.getSolution().col_dual)

    def row_sums(self) -> Floats:
        """Return the last solution's sum in each row."""
        return np.array(self._highs.getSolution().row_value)

    def basic(self) -> tuple[set[int], Indices]:
        """Return the rows and the columns that are in the basis."""
        basis = np.asarray(self._highs.getBasicVariables()[1], dtype=np.intp)
        return set((-1 - basis[basis < 0]).tolist()), basis[basis >= 0]

    def solve(self) -> tuple[Floats | None, Floats]:
        """Return the columns' values and the rows' duals.

        Where there is no solution, return None and duals that are meant to show it.
        """
        for _ in range(2):
            while (status := self._run(_ITERATIONS_BETWEEN_TICKS)) == self._status.kIterationLimit:
                pass
            if status == self._status.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            if status == self._status.kInfeasible:
                _, found, ray = self._highs.getDualRay()
                if found:
                    return None, np.array(ray)
            self._highs.clearSolver()
        raise HighsError(str(status))

    def probe(self, trials: Iterable[tuple[int, float, float]], iterations: int) -> list[float]:
        """Return an estimate of the minimum with each of these row limits in turn."""
        basis = self._highs.getBasis()
        estimates = []
        for row, lower, upper in trials:
            _, *usual, _ = self._highs.getRow(row)
            self.set_limits(row, lower, upper)
            infeasible = self._run(iterations) == self._status.kInfeasible
            estimates.append(np.inf if infeasible else self._highs.getObjectiveValue())
            self.set_limits(row, *usual)
            self._highs.setBasis(basis)
        return estimates

    def probe_without(self, trials: Iterable[Indices], iterations: int) -> list[float]:
        """Return an estimate of the minimum without each of these lots of columns in turn."""
        basis = self._highs.getBasis()
        estimates = []
        for trial in trials:
            columns, zeros = trial.astype(np.int32), np.zeros(len(trial))
            self._highs.changeColsBounds(len(columns), columns, zeros, zeros)
            self._run(iterations)
            estimates.append(self.minimum())
            self._highs.changeColsBounds(len(columns), columns, zeros, zeros + self._most)
            self._highs.setBasis(basis)
        return estimates

    def _run(self, iterations: int) -> Any:
        self._tick()
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        taken = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        self.work += 100 + (taken + 10) * (highs.getNumRow() / 15 + highs.getNumNz() / 1000)
        return highs.getModelStatus()


def minimise_binary(
    costs: Floats,
    entries: Floats,
    limits: tuple[Floats, Floats],
    cutoff: float,
    deadline: Deadline,
) -> tuple[Mask | None, float]:
    """Choose columns whose rows keep their limits, at a cost no higher than the cutoff.

    Return the best choice that was found, and a cost that no choice within the cutoff beats.
    """
    deadline.check()
    highspy = _highspy()
    highs, status, count = highspy.Highs(), highspy.HighsModelStatus, len(costs)
    options = {"objective_bound": cutoff + 1e-4, "time_limit": deadline.seconds_left}
    for name, value in (_INTEGER_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    highs.addCols(count, costs, np.zeros(count), np.ones(count), 0, [], [], [])
    rows, columns = np.nonzero(entries)
    packed = _compressed(len(entries), rows, columns, entries[rows, columns])
    highs.addRows(len(entries), *limits, *packed)
    whole = np.full(count, highspy.HighsVarType.kInteger)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), whole)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not deadline.seconds_left))
    highs.run()
    solution, ended = highs.getSolution(), highs.getModelStatus()
    chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else None
    if ended in (status.kOptimal, status.kInfeasible):
        return chosen, np.inf if chosen is None else float(costs[chosen].sum())
    has_bound = ended in (status.kTimeLimit, status.kInterrupt)
    return chosen, min(highs.getInfo().mip_dual_bound - 1e-4, cutoff) if has_bound else -np.inf


def _highspy() -> Any:
    try:
        import highspy
    except ImportError as error:
        raise HighsError(str(error)) from error
    return highspy


def _compressed(count: int, lines: Indices, places: Indices, weights: Floats) -> tuple[Any, ...]:
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count)).astype(np.int32)
    return len(order), starts, places[order].astype(np.int32), weights[order]
