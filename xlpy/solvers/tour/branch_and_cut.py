"""Branch and cut. Each branch starts from its parent's LP, with the same cuts and basis."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from heapq import heappop, heappush

from xlpy.solvers.tour.branching import choose_branches
from xlpy.solvers.tour.cutting_planes import CuttingPlanes
from xlpy.solvers.tour.local_search import LocalSearch
from xlpy.solvers.tour.relaxation import Snapshot

NAME = "HiGHS branch and cut"
_FIRST_ROUNDS, _LATER_ROUNDS = 40, 3
# A dive goes on while its bound lies within this share of the gap, for at most so many nodes.
# Where the best tour is still poor, the share alone would lead far past the optimum.
_DIVE_SHARE, _LONGEST_DIVE = 0.5, 3
_WORK_PER_KICK = 6000
# Cutting at the root goes on for as long as it rules out this share of the arcs.
_WORTH_DROPPING = 0.1


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    estimate: float
    parent: Snapshot = field(compare=False)
    limits: tuple[int, float, float] = field(compare=False)


class BranchAndCut:
    """Searches all tours over the LP's arcs. ``excluded_bound`` bounds those that use others."""

    def __init__(self, cutter: CuttingPlanes, local: LocalSearch, excluded_bound: float) -> None:
        self._cutter, self._local, self._excluded_bound = cutter, local, excluded_bound
        self._lp, self._search = cutter.lp, cutter.lp.search
        self._open: list[_Node] = []
        self._kicked_at = 0.0

    def cut_root(self) -> bool:
        """Tighten the LP before any branching. Return whether a better tour may still lie in it."""
        lp = self._lp
        before = len(lp.columns) + len(lp.waiting)
        while self._tighten(_FIRST_ROUNDS, self._excluded_bound):
            if (left := len(lp.columns) + len(lp.waiting)) >= (1 - _WORTH_DROPPING) * before:
                return True
            before = left
        self._finish()
        return False

    def run(self, most_nodes: float = math.inf) -> None:
        """Branch until no better tour can lie in the LP. `cut_root` must have come first.

        After ``most_nodes`` branches, give up with no proof.
        """
        search, lp = self._search, self._lp
        children, dived = self._children(lp.bound), 0
        while children or (self._open and self._open[0].bound < search.cutoff):
            if (most_nodes := most_nodes - 1) < 0:
                return
            lowest = min(node.bound for node in (*children, *self._open[:1]))
            search.raise_bound(min(lowest, self._excluded_bound))
            reach = lowest + _DIVE_SHARE * (search.cutoff - lowest)
            dives = bool(children) and children[0].estimate <= reach and dived < _LONGEST_DIVE
            dived = dived + 1 if dives else 0
            for child in children[dives:]:
                heappush(self._open, child)
            node = children[0] if dives else heappop(self._open)
            if not children or node.parent is not children[0].parent:
                self._cutter.retire(lp.cuts)
                lp.restore(node.parent)
            children = self._expand(node)
        self._finish()

    def _finish(self) -> None:
        self._search.raise_bound(min(self._search.cutoff, self._excluded_bound))

    def _expand(self, node: _Node) -> list[_Node]:
        self._lp.hold(*node.limits)
        is_open = self._tighten(_LATER_ROUNDS)
        return self._children(max(node.bound, self._lp.bound)) if is_open else []

    def _children(self, bound: float) -> list[_Node]:
        branches = choose_branches(self._lp, self._cutter.nearly_tight)
        parent = self._lp.snapshot()
        return [_Node(bound, branch.estimate, parent, branch.limits) for branch in branches]

    def _tighten(self, rounds: int, excluded_bound: float | None = None) -> bool:
        """Add cuts, look for tours and drop arcs. Return whether a better tour may be left."""
        if not self._cutter.tighten(rounds, excluded_bound=excluded_bound):
            return False
        self._look_for_tours()
        if self._lp.bound >= self._search.cutoff:
            return False
        self._lp.rule_out_arcs()
        return True

    def _look_for_tours(self) -> None:
        """Round the solution to a tour, spending a steady share of the work on improving it."""
        lp = self._lp
        kicks = int((lp.work - self._kicked_at) / _WORK_PER_KICK)
        self._kicked_at += kicks * _WORK_PER_KICK
        self._local.round_to_tour(*lp.support(), kicks // 2)
        if self._search.incumbent and kicks > 1:
            self._local.improve(self._search.incumbent, kicks // 2, near=())
