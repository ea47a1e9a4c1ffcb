"""Lists every route that a better plan could use (Baldacci, Christofides and Mingozzi 2008).

A plan costs at least the bound plus its routes' reduced costs. So only routes whose reduced cost is
within the gap matter. These routes call at no stop twice, and grow one stop at a time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xlpy.solvers.fleet.completion import Completion
from xlpy.solvers.fleet.graph import Graph, Labels, join, take
from xlpy.solvers.fleet.labelling import Labeller, Routes, Successors, traced
from xlpy.solvers.fleet.prices import Prices
from xlpy.solvers.matrices import Mask

_RIVALS = 4


def enumerate_routes(
    labeller: Labeller,
    prices: Prices,
    usable: Mask,
    completion: Completion,
    most: int,
    *,
    all_orders: bool,
) -> tuple[Routes, float]:
    """Return routes, and the reduced cost up to which the list is complete.

    That is the completion's limit, unless more than ``most`` labels of one length are within it.
    Of the routes through one set of stops, only the cheapest is sure to be listed. With
    ``all_orders`` each is, which is needed where the graph underrates some.
    """
    graph, limit = labeller.graph, completion.limit
    successors, reduced = Successors(graph, usable), prices.reduced_costs(graph)
    places = graph.size + 2
    own_bit: Any = np.packbits(np.eye(places, places + -places % 64, dtype=np.bool_), axis=1)
    own_bit = own_bit.view(np.uint64) * (np.arange(places) > 0)[:, None]
    to_masks = labeller.near.bit.T.astype(np.float32)

    def extended(layer: Labels, parent: Any, arc: Any) -> Labels:
        labeller.effort.spend(150 + len(arc) / 8)
        rows = layer["seen"][parent[0] : parent[-1] + 1]
        seen = np.unpackbits(rows.view(np.uint8), axis=1)[:, :places]
        new, valid = graph.extend(layer, parent, arc, reduced)
        at = (parent - parent[0]) * places + new["stop"]
        new["mask"] = (seen.astype(np.float32) @ to_masks).ravel()[at].astype(np.intp)
        new["least"] = completion.least(new)
        new = take(new, valid & (seen.ravel()[at] == 0) & (new["least"] <= limit))
        prices.charge(layer, new)
        new["seen"] = layer["seen"][new["parent"]] | own_bit[new["stop"]]
        return new

    def thinned(labels: Labels) -> Labels:
        nonlocal limit
        labels = labels if all_orders else _undominated(graph, labels)
        if len(labels["least"]) > most:
            limit = min(limit, np.nextafter(np.partition(labels["least"], most)[most], -np.inf))
        return take(labels, labels["least"] <= limit)

    layer: Labels = graph.start() | prices.start() | {"seen": own_bit[:1]}
    trail, ends, first = [take(layer, ..., ("arc", "parent"))], [], 0
    while len(layer["stop"]):
        lots: list[Labels] = []
        for parent, arc in successors.of(layer["stop"]):
            lots += [extended(layer, parent, arc)] if len(arc) else []
            if sum(len(lot["stop"]) for lot in lots) > 3 * most:
                lots = [thinned(join(lots))]
        if not lots:
            break
        new = thinned(join(lots))
        new["parent"] += first
        first += len(layer["stop"])
        ends.append(take(new, new["stop"] == 0, ("arc", "parent", "paid", "least")))
        layer = take(new, new["stop"] > 0)
        trail.append(take(layer, ..., ("arc", "parent")))
    found = join([*ends, take(graph.start() | {"least": np.zeros(1)}, slice(0))])
    return traced(graph, join(trail), take(found, found["least"] <= limit)), limit


def _undominated(graph: Graph, labels: Labels) -> Labels:
    """Drop labels that a cheaper one with the same stops, and the same last one, beats."""
    mixed = labels["stop"].astype(np.uint64)
    for word in labels["seen"].T:
        mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + word
    order = np.argsort(labels["paid"], kind="stable")
    order = order[np.argsort(mixed[order], kind="stable")]
    fields = ["stop", "seen", "paid", *graph.compared]
    beaten = np.zeros(len(order), dtype=np.bool_)
    for _ in range(_RIVALS):
        # The first of each group meets the others, and then leaves the contest.
        is_first = np.diff(mixed[order], prepend=~mixed[order[:1]]) != 0
        rival, order = order[is_first][is_first.cumsum() - 1][~is_first], order[~is_first]
        one, other = take(labels, rival, fields), take(labels, order, fields)
        for load in {"aboard", "peak"} & {*fields}:
            # The same loads, added in another order, may differ in the last digit.
            one[load] = one[load] * (1 - 1e-14)
        wins = (other["stop"] == 0) | graph.beats(one, other, other["paid"] - one["paid"])
        wins &= (one["stop"] == other["stop"]) & (one["seen"] == other["seen"]).all(axis=1)
        beaten[order[wins]], order = True, order[~wins]
    return take(labels, ~beaten)
