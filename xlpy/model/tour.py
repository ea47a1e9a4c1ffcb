"""A tour: the routes that serve a trip's stops for one objective, and what is proven of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from xlpy.model.route import LEG_FIGURES, TOTALS, Leg, Route, Totals, picked
from xlpy.model.status import Status

if TYPE_CHECKING:
    import pandas as pd

TTSPD, ETSPDT = "TTSPD", "ETSPDT"


@dataclass(frozen=True, eq=False, repr=False)
class PlannedTour(Totals):
    """One tour of a plan. Its totals are the sums over its routes, and None where unknown.

    Attributes
    ----------
    objective
        ``distance``, ``fuel``, ``ratio``, ``time`` or ``cost``.
    routes
        One for each truck that is used.
    gap
        The most that a better tour could save, as a share of this one. None if nothing is proven.
    solver
        What found and proved it, as text for people.
    next_path
        What the paper's rule drives for this objective, unless it meets a dead end.
    left_unserved
        The name of each stop that no route serves, with the reason.
    without_windows
        The best tour found for the same stops if they were always open, where they aren't.
    ignoring_load
        Where fuel follows the load: the best tour found by rating every leg at one average load,
        but with its figures at the real loads. That rating often can't tell the two ways round a
        loop apart, so this holds the totals with the luckiest directions and with the unluckiest.
    """

    objective: str
    routes: tuple[Route, ...]
    status: Status
    gap: float | None
    solver: str
    next_path: Totals | None
    left_unserved: tuple[tuple[str, str], ...] = ()
    without_windows: Totals | None = None
    ignoring_load: tuple[Totals, Totals] | None = None

    @classmethod
    def of(cls, objective: str, routes: Sequence[Route], **proof: Any) -> PlannedTour:
        """Add up some routes. ``proof`` holds the fields from ``status`` on."""
        sums = vars(Totals.sum_of(routes))
        return cls(**sums, objective=objective, routes=tuple(routes), **proof)

    @property
    def orders(self) -> list[tuple[int, ...]]:
        """Each route's order of stops."""
        return [route.order for route in self.routes]

    @property
    def stops(self) -> list[str]:
        """The names as driven, route after route. A loop ends with its depot."""
        return [name for route in self.routes for name in route.stops]

    @property
    def driven_legs(self) -> list[Leg]:
        """The legs, route after route."""
        return [leg for route in self.routes for leg in route.legs]

    @property
    def hops(self) -> list[tuple[int, int]]:
        """Each direct road that is driven, by its two stops, as often as it is driven."""
        return [hop for leg in self.driven_legs for hop in leg.hops]

    @property
    def unserved(self) -> list[dict[str, str]]:
        """Each ``stop`` that had to be left out, with its ``reason``."""
        return [{"stop": stop, "reason": reason} for stop, reason in self.left_unserved]

    @property
    def legs(self) -> pd.DataFrame:
        """A row for each leg, with the columns of the JSON's legs."""
        return legs_frame(self.as_json()["legs"])

    def as_json(self) -> dict[str, Any]:
        """Return the tour as the JSON holds it."""
        routes = [route.as_json() for route in self.routes]
        head = picked(self, ("objective", "status", "gap", "solver", "stops", *TOTALS))
        legs = [dict(leg) for route in routes for leg in route["legs"]]
        if self.left_unserved or any(r.timetable or r.load is not None for r in self.routes):
            head["unserved"] = self.unserved
        return head | {"status": str(self.status), "legs": legs, "routes": routes}

    def __repr__(self) -> str:
        size = f"{self.time_h:.2f} h" if self.distance_km is None else f"{self.distance_km:.1f} km"
        return f"<PlannedTour by {self.objective}: {size}, {self.status}>"


def legs_frame(legs: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the JSON's legs as a table, whose columns keep their types even if they are blank."""
    import pandas as pd

    kinds = dict.fromkeys(LEG_FIGURES, "float64") | {"stage": "Int64", "crossing": "bool"}
    return pd.DataFrame(legs).astype(kinds)
