"""What every fuel model offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from xlpy.model.trip import Matrix

# US Energy Information Administration, for diesel.
CO2_KG_PER_LITRE = 2.68


def speed_kmh(distance_km: Matrix, time_h: Matrix) -> Matrix:
    """Return v = d / t: NaN for 0 km in 0 h and for no road, inf for a distance in no time."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.isfinite(distance_km + time_h), distance_km / time_h, np.nan)


class FuelModel(ABC):
    """A fuel curve.

    Attributes
    ----------
    name
        The value of the ``Fuel model`` setting.
    label
        What it was set up with, in a few words.
    speed_range_kmh
        Outside these speeds, the rate at the nearer end is used.
    by_load
        How the rate runs from an empty truck through a half-full one to a full one: in two
        ``lines``, or in a ``parabola``. None for a model that knows no weight.
    """

    name: str
    label: str
    speed_range_kmh: tuple[float, float]
    by_load: Literal["lines", "parabola"] | None = None

    def at_load(self, share: Matrix) -> FuelModel:
        """Return the model for a truck so full, from 0 to 1. Each leg may have its own share."""
        return self

    @abstractmethod
    def _curve(self, speed: Matrix) -> Matrix:
        """Return L/km for speeds within the range."""

    def litres_per_km(self, speed: Matrix) -> Matrix:
        """Return L/km at each speed in km/h; NaN where the speed is NaN."""
        return self._curve(np.clip(speed, *self.speed_range_kmh))

    def litres(self, distance_km: Matrix, time_h: Matrix) -> Matrix:
        """Return e d for each leg: 0 where the truck doesn't move, inf where there is no road."""
        litres = self.litres_per_km(speed_kmh(distance_km, time_h)) * distance_km
        litres = np.where(distance_km == 0, 0.0, litres)
        return np.where(np.isfinite(distance_km + time_h), litres, np.inf)
