"""Better tours for large trips: one region at a time is solved again, and the rest is kept."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xlpy.solvers.matrices import Floats, Indices
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.search_state import SearchState

_ARCS = 100
# No other region is centred on so many of a region's arcs, the innermost.
_CORE = 50


def improve_regions(
    search: SearchState, used: Arcs, shares: Floats, solve: Callable[[SearchState], None]
) -> None:
    """Open the best tour where an LP's solution differs from it, and have ``solve`` join it up."""
    whole = used.pick(shares > 0.99)
    agreed = np.full(search.size, -1)
    agreed[whole.tails] = whole.heads
    unvisited = np.ones(search.size, dtype=bool)
    random = np.random.default_rng(int(search.upper_bound))
    while search.incumbent:
        tails, heads = np.array(search.incumbent), np.roll(search.incumbent, -1)
        doubted = np.flatnonzero(agreed[tails] != heads)
        centres = tails[doubted][unvisited[tails[doubted]]]
        if len(doubted) < 4 or not len(centres):
            return
        centre = random.choice(centres)
        away = np.minimum(search.cost[centre], search.cost[:, centre])
        away[centre] = -np.inf
        nearness = np.minimum(away[tails], away[heads])[doubted]
        opened = doubted[np.argsort(nearness, kind="stable")[:_ARCS]]
        unvisited[tails[opened[:_CORE]]] = False
        ends = np.sort(opened) + 1
        _rejoin(search, np.split(np.roll(tails, -ends[0]), ends[1:] - ends[0]), solve)


def _rejoin(
    search: SearchState, paths: list[Indices], solve: Callable[[SearchState], None]
) -> None:
    """Put these pieces of the tour in a better order, as a small trip with each for a stop."""
    cost = search.cost[np.ix_([path[-1] for path in paths], [path[0] for path in paths])]
    np.fill_diagonal(cost, np.inf)
    region = SearchState(cost, search.deadline.with_progress(None))
    region.offer(range(len(paths)))
    solve(region)
    search.offer(np.concatenate([paths[index] for index in region.incumbent or ()]).tolist())
    search.tick()
