"""Proves a tour with CBC: solve the integer model, forbid its subtours, and solve again."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from xlpy.solvers import cbc
from xlpy.solvers.back_end import MOST_STOPS_FOR_CBC
from xlpy.solvers.deadline import Deadline, OutOfTimeError
from xlpy.solvers.matrices import Mask
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.integer_model import Arc, IntegerModel
from xlpy.solvers.tour.local_search import LocalSearch
from xlpy.solvers.tour.search_state import SearchState, scale_for
from xlpy.solvers.tour.subtours import as_masks, components, smaller_side

# CBC's minimum may lie this share above a known tour's cost before that counts as a fault.
_CBC_TOLERANCE = 1e-7
# CBC looks at nothing dearer than the best known tour by this share, which spares it much work.
_HEADROOM = 1e-4


def prove(
    search: SearchState, local: LocalSearch, allowed: Mask, only_better: bool = False
) -> None:
    """Finish the proof over the allowed arcs, or record a dispute if CBC rules out a known tour.

    The search's subtours only spare rounds: every tour meets the constraint of any set of stops.
    With ``only_better``, CBC need not reach the known tour's cost itself, which is much faster.
    """
    model = IntegerModel(allowed, search.tick)
    for cap in search.caps:
        model.add_cap(cap)
    _forbid_subtours(model, sorted(search.subtours), search.size)
    while True:
        known = search.upper_bound + search.tolerance or 1.0
        scale = scale_for(known)
        # The excess ranks tours as their cost does. Charging a useless arc less changes nothing.
        model.minimise(np.minimum(search.excess, 2 * known) * scale)
        ceiling = search.cutoff if only_better else known * (1 + _HEADROOM)
        arcs = _solve(model, ceiling * scale, search)
        search.credit(cbc.NAME)
        minimum = math.fsum(search.excess[arc] for arc in arcs) if arcs else math.inf
        if arcs:
            tails, heads = np.array(arcs).T
            chosen = Arcs(search.size, tails, heads, undirected=False)
            local.round_to_tour(chosen, np.ones(len(arcs)))
            if len(groups := components(chosen)) > 1:
                sets = dict.fromkeys(smaller_side(stops, search.size) for stops in groups)
                _forbid_subtours(model, sets, search.size)
            elif minimum < search.cutoff:
                # It is a tour, but breaks a cap by less than the model's allowance.
                model.forbid(arcs, search.size)
        too_high = minimum > search.upper_bound + search.tolerance + _CBC_TOLERANCE * known
        if too_high and search.incumbent and not only_better:
            search.dispute = "CBC ruled out a tour that exists"
            return
        # Against a far dearer tour the costs were scaled too coarsely for the answer to count.
        if minimum <= search.tolerance or known <= 8 * (search.upper_bound + search.tolerance):
            search.raise_bound(minimum)
        if search.is_proven:
            return


def _forbid_subtours(model: IntegerModel, sets: Iterable[int], size: int) -> None:
    for inside in as_masks(sets, size):
        model.forbid_subtour(inside)


def _solve(model: IntegerModel, cutoff: float, search: SearchState) -> list[Arc]:
    """Return the arcs of the model's minimum, or none if it has no solution below the cutoff."""
    found = cbc.solve(model.problem, cutoff, search.tick)
    return [arc for arc, variable in model.y.items() if variable.varValue] if found else []


def cross_check(first: SearchState, deadline: Deadline) -> bool:
    """Record the outcome in ``first``, and return whether CBC came to a verdict.

    CBC's search starts with no bound. It takes over only what holds whatever HiGHS got wrong: a
    tour, whose cost is added up again, and sets of stops for subtour constraints. On a large trip
    it also keeps to the arcs that HiGHS didn't rule out, and the result then says so.
    """
    if cbc.NAME in first.solvers:
        return True
    other = "HiGHS" if first.size > 3 else "enumeration"
    agreement = f"{cbc.NAME}, checked by {other}"
    second = SearchState(first.cost, deadline.with_progress(None), caps=first.caps)
    second.subtours = first.subtours
    arcs = np.isfinite(first.cost)
    is_large = first.size > MOST_STOPS_FOR_CBC
    if first.incumbent:
        second.offer(first.incumbent)
        if is_large:
            agreement = f"{cbc.NAME}, on the legs that HiGHS shortlisted"
            arcs &= first.arc_bounds <= first.upper_bound + first.tolerance
            arcs[first.incumbent, np.roll(first.incumbent, -1)] = True
    failure = None
    try:
        prove(second, LocalSearch(second), arcs, only_better=is_large)
    except cbc.CbcError:
        failure = "CBC doesn't run here"
    except OutOfTimeError:
        failure = "CBC ran out of time"
    if second.incumbent and second.upper_bound < first.upper_bound - 2 * first.tolerance:
        first.offer(second.incumbent)
        first.dispute = f"CBC found a tour that {other} had ruled out"
    first.dispute = first.dispute or second.dispute
    if first.dispute:
        first.solvers = [other, cbc.NAME]
    else:
        first.solvers = [f"{first.solver}, as {failure}" if failure else agreement]
    return not failure
