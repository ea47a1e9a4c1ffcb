"""Partition crossover: the better half of two tours, wherever they differ (Whitley et al.)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlpy.solvers.matrices import Floats, Indices
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.subtours import as_masks, components


def crossed(
    cost: Floats, one: Sequence[int], other: Sequence[int], *, undirected: bool
) -> list[int]:
    """Return the first tour, with the other's arcs in each region where those are cheaper."""
    own, theirs = _neighbours(one), _neighbours(other)
    stops = np.arange(len(own))
    tails, heads = np.tile(stops, 2), np.concatenate([own[:, 1], theirs[:, 1]])
    opposite = np.concatenate([theirs, own])
    differs = (heads != opposite[:, 1]) & ((heads != opposite[:, 0]) | (not undirected))
    groups = components(Arcs(len(own), tails[differs], heads[differs], undirected))
    regions = as_masks([group for group in groups if group.bit_count() > 1], len(own))
    gains = np.where(differs, cost[tails, heads], 0.0).reshape(2, -1)
    order = list(one)
    for region in regions[regions @ (gains[0] - gains[1]) > 0]:
        links = np.where(region[:, None], theirs, own)
        if len(loop := _loop(links.tolist())) == len(own):
            own, order = links, loop
    return order


def _neighbours(order: Sequence[int]) -> Indices:
    """Return the stop before and the stop after each."""
    links = np.empty((len(order), 2), dtype=np.intp)
    links[order, 0], links[order, 1] = [order[-1], *order[:-1]], [*order[1:], order[0]]
    return links


def _loop(links: list[list[int]]) -> list[int]:
    """Return the loop through stop 0."""
    loop, stop = [0], links[0][1]
    while stop:
        before, after = links[stop]
        following = before if after == loop[-1] else after
        loop.append(stop)
        stop = following
    return loop
