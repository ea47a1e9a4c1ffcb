"""What a truck has on board along a route."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlpy.model.trip import Stop

# A load fits if it is over by no more than this share, so that 0.1 + 0.2 fits into 0.3.
LOAD_TOLERANCE = 1e-9


def loads_on_board(stops: Sequence[Stop], visits: Sequence[int]) -> list[float]:
    """Return the load after each visit: on each leg, and then at the route's end.

    A truck leaves with the demands of the stops up to its next call at the place where it
    started, and unloads its pickups there.
    """
    calls = [n for n, stop in enumerate(visits[:-1]) if stop == visits[0]] or [0]
    loads = []
    for first, last in pairwise([*calls, len(visits) - 1]):
        demands = [stops[stop].demand or 0.0 for stop in visits[first : last + 1]]
        pickups = [stops[stop].pickup or 0.0 for stop in visits[first : last + 1]]
        loads += [math.fsum(demands[n:] + pickups[:n]) for n in range(1, len(demands))]
    return [*loads, math.fsum(stops[stop].pickup or 0.0 for stop in visits[calls[-1] :])]


def load_text(load: float) -> str:
    """Return ``1,250`` or ``12.5``."""
    return f"{load:,.10g}"
