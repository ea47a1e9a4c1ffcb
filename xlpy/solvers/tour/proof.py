"""The cheapest tour: the stages from a first tour to a proof, and the back end for each."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence

import numpy as np

from xlpy.model.status import Status
from xlpy.solvers import cbc
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.highs import HighsError
from xlpy.solvers.interface import Result
from xlpy.solvers.matrices import Floats
from xlpy.solvers.no_tour import CutOffError, Reason, check_bottlenecks, check_connected
from xlpy.solvers.tour import branch_and_cut, cbc_proof
from xlpy.solvers.tour.construction import nearest_order
from xlpy.solvers.tour.cutting_planes import CuttingPlanes
from xlpy.solvers.tour.local_search import LocalSearch
from xlpy.solvers.tour.regions import improve_regions
from xlpy.solvers.tour.root_lp import RootLp
from xlpy.solvers.tour.search_state import SearchState

_LP_NAME = "HiGHS cut LP"
_FIRST_SHORTLIST = 250_000
_STOPS_FOR_REGIONS, _NODES_PER_REGION = 400, 5
_ROUNDS_BEFORE_REGIONS = (6, 6, 12)
# The first proof already stands, so the second leaves some time for whatever comes next.
_CROSS_CHECK_SHARE = 0.8


def cheapest_tour(
    cost: Floats, deadline: Deadline, back_end: BackEnd, warm_starts: Iterable[Sequence[int]] = ()
) -> Result:
    """Return the best tour of a checked matrix that can be found by the deadline."""
    if len(cost) == 1:
        return Result([[0]], 0.0, 0.0, Status.OPTIMAL, "enumeration")
    check_connected(np.isfinite(cost))
    search = SearchState(cost, deadline)
    for order in warm_starts:
        search.offer(order)
    with deadline.until_reached():
        prove(search, back_end)
        if back_end is BackEnd.CBC and search.is_proven:
            cbc_proof.cross_check(search, deadline.share(_CROSS_CHECK_SHARE))
    if search.incumbent is None:
        check_bottlenecks(np.isfinite(cost))
        raise CutOffError(Reason.NO_LOOP if search.is_proven else Reason.TIME)
    return search.result()


def prove(search: SearchState, back_end: BackEnd) -> None:
    """Work on a search until its proof is complete, or raise `OutOfTimeError`.

    This is the first proof. `cross_check` makes the second one that `BackEnd.CBC` asks for.
    """
    if search.size <= 3:
        search.offer(range(search.size))
        search.offer(range(search.size)[::-1])
        search.credit("enumeration")
        search.raise_bound(np.inf)
        return
    local = _first_tour(search)
    if back_end is not BackEnd.CBC_ALONE:
        with contextlib.suppress(HighsError):
            _with_highs(search, local)
    if not search.is_proven:
        _with_cbc(search, local)


def _first_tour(search: SearchState) -> LocalSearch:
    first = nearest_order(search.cost)
    search.offer(first)
    local = LocalSearch(search)
    local.improve(search.incumbent or first)
    if search.incumbent is None and not search.caps:
        check_bottlenecks(np.isfinite(search.cost))
        local.improve(first, kicks=search.size)
    return local


def _with_highs(search: SearchState, local: LocalSearch, most_nodes: float = np.inf) -> None:
    shortlist_size, excluded_bound = _FIRST_SHORTLIST, 0.0
    while not search.is_proven and excluded_bound < np.inf:
        root = RootLp(search, local)
        search.credit(_LP_NAME)
        root.solve()
        search.arc_bounds = root.arc_bounds
        if search.is_proven:
            return
        lp, excluded_bound = root.lp, root.shortlist(shortlist_size)
        cutter = CuttingPlanes(lp, local)
        # Local search is weak where a piece of the tour can't be turned round for free.
        if search.size > _STOPS_FOR_REGIONS and not search.symmetric:
            for rounds in _ROUNDS_BEFORE_REGIONS:
                if cutter.tighten(rounds, excluded_bound=excluded_bound):
                    improve_regions(search, *lp.support(), _solve_region)
        tree = branch_and_cut.BranchAndCut(cutter, local, excluded_bound)
        if tree.cut_root() and search.lower_bound < min(search.cutoff, excluded_bound):
            search.credit(branch_and_cut.NAME)
            # The cuts have ruled out further arcs.
            dropped, kept = np.ones_like(search.candidate_arcs), lp.columns + lp.waiting
            dropped[kept.tails, kept.heads] = False
            dropped &= dropped.T if search.symmetric else True
            search.arc_bounds[dropped] = np.maximum(search.arc_bounds[dropped], excluded_bound)
            tree.run(most_nodes)
        shortlist_size *= 4


def _solve_region(region: SearchState) -> None:
    with contextlib.suppress(HighsError):
        _with_highs(region, LocalSearch(region), _NODES_PER_REGION)


def _with_cbc(search: SearchState, local: LocalSearch) -> None:
    local.improve(search.incumbent or range(search.size), kicks=10 * search.size)
    with contextlib.suppress(cbc.CbcError):
        cbc_proof.prove(search, local, np.isfinite(search.cost))
