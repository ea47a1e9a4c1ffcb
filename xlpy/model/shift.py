"""What bounds a truck's time on the road, apart from the stops' own windows."""

from __future__ import annotations

import math
from dataclasses import dataclass

from xlpy.model.driving_rules import RULES, DrivingRules
from xlpy.model.settings import Settings


@dataclass(frozen=True)
class Shift:
    """A truck that has one is planned against the clock, and its route gets a timetable.

    Attributes
    ----------
    start_h
        When it leaves. None is whenever, within the depot's hours, makes the route briefest.
    days
        On how many days a daily window holds. It may be inf.
    longest_h
        The most hours from leaving the depot to the route's end.
    reload_h
        How long it takes to load again at the depot.
    """

    start_h: float | None = None
    days: float = 1
    longest_h: float = math.inf
    rules: DrivingRules | None = None
    reload_h: float = 0.0

    @classmethod
    def of(cls, settings: Settings) -> Shift:
        """Return the shift that the settings describe."""
        own = DrivingRules(
            settings.driving_per_break,
            settings.break_length / 60,
            settings.driving_per_day,
            settings.daily_rest,
            settings.longest_day,
            settings.service_is_break,
        )
        return cls(
            settings.start_time,
            math.inf if settings.days == "any" else int(settings.days),
            settings.longest_shift or math.inf,
            (RULES | {"own": own}).get(settings.driving_rules),
        )
