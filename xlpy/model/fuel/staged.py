"""Fuel curves made of two straight lines, one below a threshold speed and one from it on."""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlpy.model.fuel.model import FuelModel
from xlpy.model.trip import Matrix

# 100 km in 2:00, held as a fraction of a day, can come out a hair under 50 km/h.
SPEED_NOISE_KMH = 1e-7

# What the regressions were fitted on.
FITTED_WEIGHT_T = (11.7, 28.0)
FITTED_SLOPES_PERCENT = ((2.0, 7.0), (0.6, 2.0))


class Line(NamedTuple):
    """A rate in mL/km: ``intercept + slope * speed``."""

    intercept: float
    slope: float


class StagedModel(FuelModel):
    """Stage 1 below ``threshold_kmh``, and stage 2 from it on."""

    # The paper's fastest leg is 87.4 km/h, and its Eq. 21 turns negative above 108.6 km/h.
    speed_range_kmh = (0.0, 90.0)

    def __init__(self, stage_1: Line, stage_2: Line, threshold_kmh: float) -> None:
        self.lines = (stage_1, stage_2)
        self.threshold_kmh = threshold_kmh

    def stage(self, speed: Matrix) -> NDArray[np.int64]:
        """Return 1 or 2 for each speed."""
        return np.where(speed >= self.threshold_kmh - SPEED_NOISE_KMH, 2, 1)

    def _curve(self, speed: Matrix) -> Matrix:
        slow, fast = (line.intercept + line.slope * speed for line in self.lines)
        return np.where(self.stage(speed) == 2, fast, slow) / 1000


class PaperModel(StagedModel):
    """The paper's Eq. 20 and 21, as printed."""

    name = "paper"
    label = "as published"

    def __init__(self) -> None:
        super().__init__(Line(1043.63968, -3.64516), Line(340.15322, -3.13255), 50.0)


class RegressionModel(StagedModel):
    """The two regressions that the paper quotes from Posada-Henao et al. (2023), in full."""

    name = "regression"
    by_load = "parabola"

    def __init__(
        self, weight_t: float, slopes_percent: tuple[float, float], threshold_kmh: float
    ) -> None:
        self._slopes_percent = slopes_percent
        super().__init__(*self._lines(weight_t), threshold_kmh)
        self.label = f"{weight_t:g} t"

    def at_load(self, share: Matrix) -> FuelModel:
        """Return the model of the fitted truck, which weighs 11.7 t empty and 28 t full."""
        empty_t, full_t = FITTED_WEIGHT_T
        loaded = copy(self)
        loaded.lines = self._lines(empty_t + share * (full_t - empty_t))
        return loaded

    def _lines(self, w: Any) -> tuple[Line, Line]:
        s1, s2 = self._slopes_percent
        stage_1 = Line(
            105.635 * s1
            - 8.00992 * w
            + 15.2035 * s1 * w
            - 20.5096 * s1**2
            - 0.0270028 * s1**2 * w**2,
            -3.64516,
        )
        stage_2 = Line(
            38.8019 * s2 + 14.595 * w,
            2.47673 - 0.207869 * w - 1.24498 * s2 + 0.135391 * s2 * w,
        )
        return stage_1, stage_2
