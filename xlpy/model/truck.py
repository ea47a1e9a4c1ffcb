"""A truck, and the fuel models that the settings describe for it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from xlpy.errors import Fault, InputError
from xlpy.model.fuel import EmepModel, FuelModel, PaperModel, RegressionModel, TableModel
from xlpy.model.loads import LOAD_TOLERANCE
from xlpy.model.settings import Settings
from xlpy.model.shift import Shift
from xlpy.model.trip import Matrix


@dataclass(frozen=True)
class Truck:
    """One kind of truck: where it starts and ends, what it holds and burns, and what it costs.

    Attributes
    ----------
    start, end
        Indices of stops. ``end`` equals ``start`` for a loop, and is None for "anywhere".
    shift
        None where the clock plays no part.
    starts_anywhere
        Whether an open route may begin at any stop. ``start`` then only stands in for one.
    kind
        Its place among the network's trucks.
    count, capacity
        How many such trucks there are, and what each holds. Either may be inf.
    reloads
        Whether it may come back to its start and load again.
    """

    name: str
    start: int
    end: int | None
    fuel_model: FuelModel
    idling_l_per_h: float = 0.0
    fuel_price: float = 0.0
    cost_per_hour: float = 0.0
    cost_per_km: float = 0.0
    fixed_cost: float = 0.0
    shift: Shift | None = None
    starts_anywhere: bool = False
    kind: int = 0
    count: float = 1
    capacity: float = math.inf
    reloads: bool = False

    @classmethod
    def of(cls, settings: Settings, start: int, end: int | None) -> Truck:
        """Return the truck that the settings describe."""
        prices = settings.fuel_price, settings.cost_per_hour, settings.cost_per_km
        return cls(
            *("Truck", start, end, _chosen_fuel_model(settings), settings.idling, *prices),
            fixed_cost=settings.cost_per_truck,
            count=math.inf if settings.truck_count == "any" else int(settings.truck_count),
            capacity=settings.capacity or math.inf,
            reloads=settings.reload,
        )

    @property
    def weighs_load(self) -> bool:
        """Whether its fuel depends on what is on board, which takes a capacity to measure it by."""
        return bool(self.fuel_model.by_load) and self.capacity < math.inf

    def holds(self, load: float) -> bool:
        """Return whether a load fits."""
        return load <= self.capacity * (1 + LOAD_TOLERANCE)

    def carrying(self, loads: Matrix | None) -> Truck:
        """Return the truck whose fuel model rates each of some legs at the load on board."""
        if loads is None or not self.weighs_load:
            return self
        shares = np.minimum(loads / self.capacity, 1.0)
        return replace(self, fuel_model=self.fuel_model.at_load(shares))


def fuel_models(settings: Settings) -> dict[str, FuelModel]:
    """Return, by name, each model that the settings give a usable curve."""
    slopes = (settings.stage_1_slope, settings.stage_2_slope)
    regression = RegressionModel(settings.weight, slopes, settings.stage_threshold)
    models: list[FuelModel] = [PaperModel()]
    # Far outside the data that they were fitted on, the regressions give negative litres.
    threshold = regression.threshold_kmh
    ends = np.array([*regression.speed_range_kmh, threshold - 1e-3, threshold])
    weighed: list[FuelModel] = [regression]
    if settings.capacity:
        weighed += [regression.at_load(np.array(share)) for share in (0.0, 1.0)]
    if min(model.litres_per_km(ends).min() for model in weighed) > 0:
        models.append(regression)
    models.append(EmepModel(settings.truck, settings.load))
    if settings.fuel_table:
        models.append(TableModel(settings.fuel_table))
    return {model.name: model for model in models}


def _chosen_fuel_model(settings: Settings) -> FuelModel:
    """Return the model that ``Fuel model`` names."""
    if model := fuel_models(settings).get(settings.fuel_model):
        return model
    if settings.fuel_model == "table":
        cause = "Fuel model is table, but there is no fuel table."
        mend = (
            'Type points under the headers "Speed (km/h)" and "Fuel (L/100 km)" on a sheet called '
            "Fleet, or give the setting Fuel table, as in 20: 42; 50: 26; 80: 22."
        )
    else:
        cause = "With this Weight and these slopes, the regression gives negative litres."
        mend = "Stay near 11.7 to 28 t, with slopes of 2 to 7 % and 0.6 to 2 %, or choose emep."
    raise InputError(Fault(cause, mend, settings.cells.get("fuel_model")))
