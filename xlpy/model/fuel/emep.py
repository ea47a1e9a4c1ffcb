"""The European reference curves for heavy trucks: Euro VI, on a level road.

The coefficients are those of the EMEP/EEA air pollutant emission inventory guidebook (2016), as
given in the Norwegian Public Roads Administration's EmissionCalculatorLib.
"""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np

from xlpy.model.fuel.model import FuelModel
from xlpy.model.trip import Matrix

DIESEL_MJ_PER_LITRE = 35.86
LOADS_PERCENT = (0, 50, 100)

# Alpha to eta, for each of the loads.
TRUCKS = {
    "Rigid 7.5-12 t": (
        (-0.0006712344, 0.04688083, 3.682593, -1.773433, -0.0003031989, 0.03032772, 0.09449278),
        (-0.001365335, 0.08890619, 7.233236, -3.762691, -0.0005091321, 0.05020389, 0.1916029),
        (-0.001409871, 0.0858347, 7.322794, -4.221783, -0.0004464564, 0.04341622, 0.1922649),
    ),
    "Rigid 14-20 t": (
        (0.0001959224, -0.004627984, 5.19769, -1.912614, -0.0001567215, 0.02356314, 0.08644458),
        (0.02765064, 0.3738811, 3.867961, 8.325032, 0.005234128, -0.01953173, 0.2822249),
        (0.0341803, 0.7923828, -0.8380542, 8.128317, 0.006332315, -0.0238842, 0.1648704),
    ),
    "Rigid 20-26 t": (
        (0.01150055, 0.1430262, 1.697003, 5.875673, 0.0021659, -0.01131435, 0.1246687),
        (0.02143085, 0.5606995, -1.681536, 6.824755, 0.003778814, -0.01840004, 0.08462906),
        (0.04309445, 1.507703, -5.409035, 10.59908, 0.006876702, -0.02212473, 0.08015007),
    ),
    "Articulated 34-40 t": (
        (0.01583529, 0.388822, -0.2538939, 7.419229, 0.003084041, -0.01604347, 0.1060938),
        (0.03664771, 1.476024, -5.169167, 9.407585, 0.005898859, -0.0160619, 0.05826929),
        (0.03092279, 1.804353, -5.886226, 6.976339, 0.004507247, -0.0001700808, 1.851265e-13),
    ),
}


class EmepModel(FuelModel):
    """MJ/km = (α v² + β v + γ + δ / v) / (ε v² + ζ v + η).

    Attributes
    ----------
    curves
        The share and coefficients of each tabulated load. Between loads the rates are blended,
        because the formula isn't linear in its coefficients.
    """

    name = "emep"
    speed_range_kmh = (5.0, 85.0)
    by_load = "lines"

    def __init__(self, truck: str, load_percent: float) -> None:
        self.label = f"{truck}, {load_percent:g} % load"
        self._truck = truck
        self.curves = self._curves(load_percent)

    def at_load(self, share: Matrix) -> FuelModel:
        """Return the model as ``Load`` would set it at that share."""
        loaded = copy(self)
        loaded.curves = self._curves(100 * share)
        return loaded

    def _curves(self, percent: Matrix | float) -> list[tuple[Any, tuple[float, ...]]]:
        shares = (np.maximum(0.0, 1 - np.abs(percent - load) / 50) for load in LOADS_PERCENT)
        return [pair for pair in zip(shares, TRUCKS[self._truck], strict=True) if pair[0].any()]

    def _curve(self, speed: Matrix) -> Matrix:
        mj_per_km = np.zeros_like(speed)
        for share, (alpha, beta, gamma, delta, epsilon, zeta, eta) in self.curves:
            above = alpha * speed**2 + beta * speed + gamma + delta / speed
            mj_per_km = mj_per_km + share * above / (epsilon * speed**2 + zeta * speed + eta)
        return mj_per_km / DIESEL_MJ_PER_LITRE
