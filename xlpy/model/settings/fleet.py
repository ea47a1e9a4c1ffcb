"""The settings for several trucks and their loads."""

from __future__ import annotations

from dataclasses import dataclass

from xlpy.model.settings.kinds import Count, Load, Money, YesNo, setting

LOADS = "Trucks and loads"


@dataclass(frozen=True)
class FleetSettings:
    """Each field is the setting of the same name."""

    truck_count: float | str = setting(
        "Truck count",
        1.0,
        Count(),
        "The most trucks that may be used, or any. A Trucks sheet describes a mixed fleet.",
        LOADS,
    )
    capacity: float | None = setting(
        "Capacity",
        None,
        Load(),
        "What one truck holds, in the unit of the stops' Demand. Blank means no limit.",
        LOADS,
    )
    cost_per_truck: float = setting(
        "Cost per truck", 0.0, Money(), "Paid once for each truck that is used.", LOADS
    )
    reload: bool = setting(
        "Reload",
        False,
        YesNo(),
        "yes lets a truck come back and load again, which takes the depot's own Service.",
        LOADS,
    )
    use_demand: bool = setting(
        "Use demand", True, YesNo(), "no plans as if no stop had a Demand or a Pickup.", LOADS
    )
