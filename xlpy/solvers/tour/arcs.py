"""A list of arcs, and the degree equations that they appear in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlpy.solvers.matrices import Indices, Mask


@dataclass(frozen=True)
class Arcs:
    """The arcs that a model chooses from. With ``undirected``, each stands for both directions."""

    size: int
    tails: Indices
    heads: Indices
    undirected: bool

    def __len__(self) -> int:
        return len(self.tails)

    def __add__(self, more: Arcs) -> Arcs:
        tails = np.concatenate([self.tails, more.tails])
        return Arcs(self.size, tails, np.concatenate([self.heads, more.heads]), self.undirected)

    def pick(self, which: Indices | Mask | slice) -> Arcs:
        """Return some of the arcs."""
        return Arcs(self.size, self.tails[which], self.heads[which], self.undirected)

    @property
    def degree_rows(self) -> tuple[Indices, Indices]:
        """The two equations of each arc: to leave its tail once, and to enter its head once.

        With undirected arcs, a stop has the one equation that two of them touch it.
        """
        return self.tails, self.heads if self.undirected else self.heads + self.size

    @property
    def equations(self) -> int:
        """How many of those equations there are."""
        return self.size if self.undirected else 2 * self.size
