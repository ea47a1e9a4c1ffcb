"""Limits on a driver's hours, as data. They are a planning aid, and no legal advice."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlpy.model.window import TOLERANCE_H


@dataclass(frozen=True)
class DrivingRules:
    """When a driver must stop, and for how long.

    Attributes
    ----------
    driving_per_break_h, break_h
        After so much driving comes an unbroken break of this length. A wait counts as one.
    driving_per_day_h, rest_h
        After so much driving comes an unbroken daily rest of this length.
    day_h
        No driving or service takes place later than this after the last rest ended.
    service_is_break
        Whether time spent serving a stop counts towards a break.
    driving_per_week_h
        No weekly rest is planned. A route with more driving than this gets a warning.
    """

    driving_per_break_h: float
    break_h: float
    driving_per_day_h: float
    rest_h: float
    day_h: float
    service_is_break: bool = False
    driving_per_week_h: float = math.inf
    source: str = "Your own settings"
    leaves_out: str = "weekly limits, split breaks and rests, and second drivers"

    def least_pauses_h(self, driving_h: Any) -> Any:
        """Return the hours of breaks and rests that so much driving can't do without.

        It takes a number, or an array of them.
        """
        driving_h = np.maximum(driving_h - TOLERANCE_H, 0.0)
        rests = np.floor(driving_h / min(self.driving_per_day_h, self.day_h))
        breaks = np.maximum(np.floor(driving_h / self.driving_per_break_h) - rests, 0.0)
        break_h = 0.0 if self.service_is_break else min(self.break_h, self.rest_h)
        return rests * self.rest_h + breaks * break_h


RULES = {
    "eu": DrivingRules(
        *(4.5, 0.75, 9.0, 11.0, 13.0),
        driving_per_week_h=56.0,
        source="Regulation (EC) 561/2006, Articles 6 to 8",
        leaves_out="10-hour days, split and reduced breaks and rests, weekly rests, ferries, "
        "second drivers, and the limits on working time",
    ),
    "us": DrivingRules(
        *(8.0, 0.5, 11.0, 10.0, 14.0),
        service_is_break=True,
        driving_per_week_h=60.0,
        source="49 CFR 395.3, for carriers of property",
        leaves_out="the 60 and 70 hours on duty in 7 and 8 days, sleeper berths, the exceptions "
        "for short hauls and bad weather, and that work other than driving may go past hour 14",
    ),
    "thailand": DrivingRules(
        *(4.0, 0.5, 8.0, 10.0, 14.0),
        source="Land Transport Act, section 103 bis, and labour Ministerial Regulation 12 (1998)",
        leaves_out="overtime, the hour of breaks in a day, and that the 8 hours cover all work. "
        "The daily figures are less sure than the 4 hours and 30 minutes",
    ),
}
