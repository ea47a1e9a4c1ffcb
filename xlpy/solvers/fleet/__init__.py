"""Plans several trucks with loads, and proves how good the plan is.

PyVRP searches, and column generation bounds. They take turns by counted work, so a run that ends
by proof is the same every time. ``docs/solver.md`` describes the method.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from xlpy.model.status import Status
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.insertion import completed
from xlpy.solvers.fleet.labelling import TooHardError
from xlpy.solvers.fleet.problem import FleetProblem, Route
from xlpy.solvers.fleet.proof import MOST_STOPS_PRICED, Proof
from xlpy.solvers.fleet.reloading import SingleTrips
from xlpy.solvers.fleet.search import Search, has_pyvrp
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.highs import HighsError
from xlpy.solvers.interface import Result

# The share of the time after which the proof gives way to the search, by the number of stops.
_PROOF_SHARES = ((120, 0.9), (MOST_STOPS_PRICED, 0.6), (10**6, 0.1))
# Until then, the search runs one iteration for so much of the proof's work.
_WORK_PER_ITERATION = 5000
_ITERATIONS_BETWEEN_LOOKS = 1000
# What CBC may take to repeat a proof that a bound has already made.
_SECOND_PROOF_S = 3.0


@dataclass(frozen=True)
class FleetResult(Result):
    """A result whose routes may leave stops out. ``bound`` is for plans that serve as many.

    Attributes
    ----------
    plan
        The routes with their kinds of truck.
    fewest_skipped
        How many stops every plan is proven to leave out.
    """

    plan: tuple[Route, ...] = ()
    fewest_skipped: int = 0


@dataclass(frozen=True)
class FleetSolver:
    """Solves a `FleetProblem`. ``back_end`` solves the final integer model."""

    back_end: BackEnd = BackEnd.HIGHS

    def solve(self, problem: FleetProblem, deadline: Deadline) -> FleetResult:
        """Return the best plan that is found by the deadline, and what is proven of it."""
        state = SearchState(problem, deadline)
        state.offer(problem.warm_start)
        share = next(share for size, share in _PROOF_SHARES if problem.size <= size)
        proof = Proof(state, self.back_end, Effort(deadline.share(share if has_pyvrp() else 1.0)))
        with deadline.until_reached():
            Search(state, _schedule(state, proof, deadline), deadline).run()

        status = Status.OPTIMAL if state.is_proven else Status.TIME_LIMIT
        bound = state.cost if state.is_proven else max(0.0, state.bound - state.value + state.cost)
        if proof.credit.is_disputed:
            status = Status.DISPUTED
        elif not state.is_proven and deadline.seconds_left > 0.1 and not has_pyvrp():
            status = Status.HEURISTIC
        if proof.credit.is_disputed or state.bound < 0 or state.fewest_skipped < state.skipped:
            bound = state.cost if status is Status.OPTIMAL else -float("inf")
        search = "PyVRP" if has_pyvrp() else "insertion"
        return FleetResult(
            [[0, *route.places] for route in state.routes],
            *(state.cost, bound, status, f"{search}, with {proof.credit.method or 'no bound'}"),
            plan=tuple(state.routes),
            fewest_skipped=state.fewest_skipped,
        )


def _schedule(state: SearchState, proof: Proof, deadline: Deadline) -> Iterator[int]:
    """Yield how long the search is to run next, and work on the proof in between."""
    yield from _while_proving(state, proof)
    while not state.is_proven and deadline.seconds_left and has_pyvrp():
        yield _ITERATIONS_BETWEEN_LOOKS


def _while_proving(state: SearchState, proof: Proof) -> Iterator[int]:
    effort, problem, counted = proof.effort, state.problem, 0.0
    yield min(10 + problem.size**2 // 10, 500 if problem.size <= MOST_STOPS_PRICED else 50)
    with effort.deadline.until_reached(), suppress(TooHardError, HighsError):
        if any(truck.reloads for truck in problem.trucks):
            proof.credit.method = "column generation on single trips (HiGHS)"
            _bound_by_single_trips(state, effort.deadline.share(0.7))
        for _ in () if state.is_proven and problem.size > 10 else proof.steps():
            if not state.is_proven:
                yield 1 + min(int((effort.spent - counted) / _WORK_PER_ITERATION), problem.size**2)
                counted = effort.spent
            if state.is_proven and effort.deadline.seconds_left > _SECOND_PROOF_S:
                effort.deadline = Deadline.after(_SECOND_PROOF_S, effort.deadline.stop)


def _bound_by_single_trips(state: SearchState, deadline: Deadline) -> None:
    trips = SingleTrips(state.problem, state.routes)
    relaxed = SearchState(trips.problem, deadline.with_progress(None))
    relaxed.offer(trips.problem.warm_start)
    proof = Proof(relaxed, BackEnd.HIGHS, Effort(deadline))
    Search(relaxed, _while_proving(relaxed, proof), deadline).run()
    state.offer(completed(state.problem, trips.chained(relaxed.routes), deadline))
    # The two problems have their own penalties for a stop that is left out.
    skipped = relaxed.fewest_skipped
    bound = relaxed.value if relaxed.is_proven and not relaxed.skipped else relaxed.bound
    cost = min(bound - skipped * trips.problem.skip_cost + trips.left_out, state.problem.skip_cost)
    state.raise_bound(skipped * state.problem.skip_cost + max(cost, 0.0))
