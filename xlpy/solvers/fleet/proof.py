"""Proves a plan the best, or finds the one that is.

A linear programme may pay for part of a truck, which leaves a wide gap where trucks have a price
or differ. So the plans are split into parts by how many trucks of each kind they use, and the part
with the least bound is always the next to be worked on.
"""

from __future__ import annotations

from collections.abc import Iterator

from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.fleet.arc_bound import ArcBound
from xlpy.solvers.fleet.column_generation import ColumnGeneration
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.master import Master
from xlpy.solvers.fleet.rounds import Credit, Rounds
from xlpy.solvers.fleet.search_state import SearchState

MOST_STOPS_PRICED = 300


class Proof:
    """Raises the state's bound, and improves its plan on the way."""

    def __init__(self, state: SearchState, back_end: BackEnd, effort: Effort) -> None:
        self._state, self.effort, self.credit = state, effort, Credit()
        self._rounds = Rounds(state, back_end is not BackEnd.HIGHS, self.credit, effort)

    def steps(self) -> Iterator[None]:
        """Work on the proof, and pause wherever a better plan from the search would help."""
        state, problem, whole = self._state, self._state.problem, self._rounds
        unit = (state.cost or problem.skip_cost) / 1e5
        # Beside a plan that serves every stop, a lower penalty does, and suits HiGHS better.
        skip_cost = problem.skip_cost if state.skipped else 1.01 * state.value + unit
        self.credit.method = "capacity cuts (HiGHS)"
        is_all = problem.size > MOST_STOPS_PRICED
        first = ArcBound(state, skip_cost, unit, self.effort).run(is_all)
        if is_all or whole.is_done:
            return
        yield
        master = Master(problem, skip_cost, unit, self.effort)
        columns = ColumnGeneration(state, master, first, whole.goal, self.effort)
        self.credit.method = "column generation (HiGHS)"
        parts = {whole: whole.steps(columns)}
        while parts:
            part = min(parts, key=lambda each: each.state.bound)
            try:
                yield next(parts[part])
            except StopIteration as ended:
                del parts[part]
                parts |= ended.value or {}
