"""The settings that shape a plan."""

from __future__ import annotations

from dataclasses import dataclass

from xlpy.model.fuel.emep import TRUCKS
from xlpy.model.settings.kinds import Choice, Money, Number, Percent, Text, YesNo, setting
from xlpy.model.settings.lists import Crossing, Names, Pairs

TOURS, FUEL, MONEY, BORDERS = "Tours", "Truck and fuel", "Money", "Borders"

SPEED = Number("km/h", 1, 200)
HOURS = Number("h", 0, 1000)
LITRES_PER_100_KM = Number("L/100 km", 1, 500)
_SLOPE = Percent(most=20, doubtful=0.1)


@dataclass(frozen=True)
class PlanningSettings:
    """Each field is the setting of the same name."""

    method: str = setting(
        "Method",
        "optimal",
        Choice("optimal", "paper"),
        "optimal finds the best tours and proves them. paper always drives to the cheapest next "
        "stop, as the published tables do.",
        TOURS,
    )
    objective: str = setting(
        "Objective",
        "fuel",
        Choice("fuel", "ratio", "time", "cost"),
        "What the second tour (ETSPDT) keeps lowest. ratio is hours per km, which rewards long "
        "fast detours. The first tour (TTSPD) is always the shortest.",
        TOURS,
    )
    start: str | None = setting(
        "Start",
        None,
        Text(),
        "The depot's name. Blank means the first stop. An open tour may have any.",
        TOURS,
    )
    end: str = setting(
        "End",
        "start",
        Text(),
        "start returns to the depot, any ends wherever is best, or name the last stop.",
        TOURS,
    )
    leave_out: tuple[str, ...] = setting(
        "Leave out", (), Names(), "Stops to skip, as the Include column of Stops does.", None
    )
    pass_through: bool = setting(
        "Pass through",
        False,
        YesNo(),
        "yes lets a leg go by way of other stops, as to reach one at a dead end.",
        TOURS,
    )
    time_limit: float = setting(
        "Time limit",
        60.0,
        Number("s"),
        "Seconds for the whole solve. After that you get the best tours so far, and how far from "
        "the best they can be at most.",
        TOURS,
    )
    solver: str = setting(
        "Solver",
        "auto",
        Choice("auto", "cbc", "highs"),
        "auto proves tours with PuLP/CBC up to 30 stops, and with HiGHS, which is faster, above "
        "that. cbc and highs use that solver at every size.",
        TOURS,
    )
    trade_off: bool = setting(
        "Trade-off",
        False,
        YesNo(),
        "yes adds a sheet of the tours between least distance and least fuel. It takes longer.",
        TOURS,
    )
    tour_to_drive: str = setting(
        "Tour to drive",
        "auto",
        Choice("auto", "TTSPD", "ETSPDT"),
        "The tour that Share and --export hand to the driver. auto is ETSPDT, if it does better "
        "by the Objective than TTSPD does.",
        TOURS,
    )
    fuel_model: str = setting(
        "Fuel model",
        "paper",
        Choice("paper", "regression", "emep", "table"),
        "paper is the published curve, regression its source with your weight, emep the European "
        "reference, and table your own figures from the Fleet sheet.",
        FUEL,
    )
    truck: str = setting("Truck", "Rigid 20-26 t", Choice(*TRUCKS), "For emep: the class.", FUEL)
    load: float = setting("Load", 50.0, Percent(), "For emep: how full, from 0 to 100 (%).", FUEL)
    weight: float = setting(
        "Weight", 19.85, Number("t", 1, 100), "For regression: gross tonnes, 11.7 to 28.", FUEL
    )
    stage_1_slope: float = setting(
        "Stage 1 slope", 4.5, _SLOPE, "For regression: the slope of slow legs, 2 to 7 (%).", FUEL
    )
    stage_2_slope: float = setting(
        "Stage 2 slope", 1.3, _SLOPE, "For regression: the slope of fast legs, 0.6 to 2 (%).", FUEL
    )
    stage_threshold: float = setting(
        "Stage threshold",
        50.0,
        Number("km/h", 1, 90),
        "For regression: the km/h from which a leg is fast.",
        FUEL,
    )
    fuel_table: tuple[tuple[float, float], ...] = setting(
        "Fuel table",
        (),
        Pairs(SPEED, LITRES_PER_100_KM, "20: 42; 50: 26; 80: 22"),
        "For table: L/100 km at each speed.",
        None,
    )
    time_error: float = setting(
        "Time error",
        10.0,
        Percent(most=90, doubtful=0.9),
        "How far off each travel time may be (%). Comparison shows what that does to the saving.",
        FUEL,
    )
    fuel_price: float = setting("Fuel price", 0.0, Money(), "Per litre, in any currency.", MONEY)
    cost_per_hour: float = setting(
        "Cost per hour", 0.0, Money(), "Driver and truck, driving or waiting.", MONEY
    )
    cost_per_km: float = setting("Cost per km", 0.0, Money(), "Tyres, wear and tolls.", MONEY)
    border_wait: float = setting(
        "Border wait",
        0.0,
        HOURS,
        "Hours for each leg between two countries. The Fleet sheet takes waits for single borders, "
        "and speed caps.",
        BORDERS,
    )
    idling: float = setting(
        "Idling", 0.0, Number("L/h", 0, 100), "Litres burnt in an hour of waiting.", BORDERS
    )
    crossing_waits: tuple[tuple[tuple[str, str], float], ...] = setting(
        "Crossing waits",
        (),
        Pairs(Crossing(), HOURS, "Thailand > Lao PDR: 2; Lao PDR > Cambodia: 3"),
        "Hours at single borders.",
        None,
    )
    speed_caps: tuple[tuple[str, float], ...] = setting(
        "Speed caps",
        (),
        Pairs(Text(), SPEED, "Thailand: 80; Cambodia: 60"),
        "The truck's top speed in each country.",
        None,
    )
