"""The bound that an LP's dual values prove."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlpy.solvers.matrices import Floats
from xlpy.solvers.tour.cuts import Cut

# The share by which a long sum may be out.
ROUNDING = 2e-15


class Duals(NamedTuple):
    """The rows' dual values. By them, a tour costs at least ``base`` plus its arcs' reduced costs.

    That holds for any duals, so a bound is as sound as this sum, whatever the LP solver's errors.
    Where the LP has no solution, ``scale`` is 0: costs drop out, and a bound above 0 proves it.
    ``of_stops`` has what an arc is charged for its tail and its head, the cuts' shifts included.
    """

    scale: float
    base: float
    of_stops: Floats
    of_caps: Floats
    cuts: list[Cut]
    of_cuts: Floats

    def bound(self, reduced: Floats) -> float:
        """Return the bound on ``excess``, given the reduced cost of every arc that may be used."""
        least = self.base + float(reduced[reduced < 0].sum()) * (1 + ROUNDING)
        if self.scale:
            return least / self.scale
        return np.inf if least > 1e-9 else -np.inf
