"""The duals of the master programme, in the form in which labels pay them."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from xlpy.solvers.fleet.cuts import Cut, entry_prices
from xlpy.solvers.fleet.graph import Graph, Labels
from xlpy.solvers.matrices import Floats, Indices


class Prices:
    """What a route earns for its stops and legs, and what it pays for subset-row cuts.

    A label's field ``odd`` has a bit for each of those cuts, which is set if the next call at one
    of its stops must be paid for. Costs that differ by ``noise`` count as equal, which is far
    below the tolerance of a proof.
    """

    def __init__(
        self, stops: Floats, trucks: Floats, cuts: Sequence[Cut], cut_duals: Floats, noise: float
    ) -> None:
        self.trucks, self.noise = trucks, noise
        members = np.array([cut.members for cut in cuts], dtype=np.bool_).reshape(-1, len(stops))
        self.legs = stops + entry_prices(members, cut_duals)
        charged = np.flatnonzero(cut_duals < 0)
        self.triples, self.charges = members[charged], -cut_duals[charged]
        memory = np.array([cuts[n].memory for n in charged.tolist()], dtype=np.bool_)
        self._members = _words(self.triples.T)
        self._memory = _words(memory.reshape(-1, len(stops)).T)
        charges = np.pad(self.charges, (0, -len(charged) % 64)).reshape(-1, 8)
        bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        self._by_byte = (charges @ bits.T)[: -(-len(charged) // 8)]

    def without_charges(self) -> Prices:
        """Return prices at which subset-row cuts cost nothing, so that no route is dearer."""
        free = copy(self)
        free.triples, free.charges = self.triples[:0], self.charges[:0]
        return free

    def reduced_costs(self, graph: Graph) -> Floats:
        """Return each arc's cost less what it earns."""
        arcs = graph.forwards
        return graph.cost - arcs.along(self.legs) - self.trucks[graph.kind] * (arcs.tail == 0)

    def start(self) -> Labels:
        """Return the fields that the first label needs for the cuts."""
        return {"odd": np.zeros_like(self._members[:1])} if len(self.charges) else {}

    def charge(self, parents: Labels, new: Labels) -> None:
        """Make new labels pay for the cuts of which their stop completes a pair."""
        if len(self.charges):
            odd, members = parents["odd"][new["parent"]], self._members[new["stop"]]
            new["cost"] = new["cost"] + self._sum(odd & members)
            new["odd"] = (odd & self._memory[new["stop"]]) ^ members

    def risk(self, one: Any, other: Any) -> Floats:
        """Return what each label may yet have to pay that its partner won't, given their bits."""
        return self._sum(one & ~other)

    def of_paths(self, paths: Indices) -> Floats:
        """Return what paths of places earn on their legs."""
        return self.legs[paths[:, :-1], paths[:, 1:]].sum(axis=1)

    def _sum(self, words: Any) -> Floats:
        total = np.zeros(len(words))
        for charges, byte in zip(self._by_byte, words.view(np.uint8).T, strict=False):
            total += charges.take(byte)
        return total


def _words(bits: Any) -> Any:
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
