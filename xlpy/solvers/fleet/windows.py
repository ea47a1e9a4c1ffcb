"""A truck's windows as arrays, made as narrow as its travel times allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlpy.solvers.fleet.problem import Clock
from xlpy.solvers.matrices import Floats, Indices, least_from_start

# Later days' windows count as one long one.
_MOST_SPANS = 8


@dataclass(frozen=True, eq=False)
class Windows:
    """When service may begin at each place. Place 0 is the route's finish.

    Attributes
    ----------
    opens, closes
        The first opening and the last closing.
    gaps
        The times in between when a place is closed: (gap, from or until, place).
    from_start_h, to_end_h
        The least hours from the start to each place, and from there to the finish.
    longest_h
        The limit on a route's duration, where the windows don't already imply it.
    can_wait
        Whether a truck may have to wait.
    """

    opens: Floats
    closes: Floats
    gaps: Floats
    depart_h: tuple[float, float]
    from_start_h: Floats
    to_end_h: Floats
    longest_h: float
    can_wait: bool

    @classmethod
    def of(cls, clock: Clock) -> Windows | None:
        """Return a clock's windows, or None if they limit nothing and cause no waiting."""
        (earliest, latest), spans = clock.depart_h, clock.windows
        opens = np.array([each[0][0] for each in spans])
        closes = np.array([each[-1][1] for each in spans])
        gaps = np.zeros((min(max(map(len, spans)), _MOST_SPANS) - 1, 2, len(spans)))
        for place, each in enumerate(spans):
            for number in range(min(len(each) - 1, len(gaps))):
                gaps[number, :, place] = each[number][1], each[number + 1][0]
        can_wait = bool(len(gaps) or opens.max() > earliest)
        latest, longest_h = latest if can_wait else earliest, clock.longest_h
        is_limited = len(gaps) or closes.min() < clock.horizon_h or longest_h < np.inf
        if not (is_limited or (can_wait and clock.cost_per_hour)):
            return None
        closes[0] = min(closes[0], latest + longest_h)
        longest_h = longest_h if closes[0] - earliest > longest_h + 1e-9 else np.inf
        from_start, to_end = least_from_start(clock.hours), least_from_start(clock.hours.T)
        reached = np.isfinite(from_start + to_end)
        opens = np.maximum(opens, earliest + np.where(reached, from_start, 0.0))
        closes = np.minimum(closes, closes[0] - np.where(reached, to_end, 0.0))
        return cls(opens, closes, gaps, (earliest, latest), from_start, to_end, longest_h, can_wait)

    def mirrored(self) -> Windows:
        """Return the windows of the same routes driven backwards, with every time negated."""
        opens, closes, gaps = -self.closes, -self.opens, -self.gaps[::-1, ::-1]
        depart_h = float(opens[0]), float(closes[0])
        opens[0], closes[0], gaps[:, :, 0] = -self.depart_h[1], -self.depart_h[0], 0.0
        ways = self.to_end_h, self.from_start_h
        return Windows(opens, closes, gaps, depart_h, *ways, self.longest_h, self.can_wait)

    @property
    def range_h(self) -> float:
        """The hours from the earliest start to the latest finish."""
        return max(float(self.closes[0] - self.depart_h[0]), 1e-9)

    def begin(self, place: Indices, arrival: Floats, tolerance: float) -> Floats:
        """Return when service can begin at the earliest. That may be after the last closing."""
        begin = np.maximum(arrival, self.opens[place])
        for closed, until in self.gaps:
            is_closed = begin > closed[place] + tolerance
            begin = np.where(is_closed & (begin < until[place]), until[place], begin)
        return begin
