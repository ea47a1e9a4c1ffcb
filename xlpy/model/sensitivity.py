"""How firm ETSPDT's fuel saving is: under other fuel models, and with travel times that are off."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlpy.model.fuel import FuelModel
from xlpy.model.legs import leg_figures
from xlpy.model.network import Network
from xlpy.model.tour import PlannedTour
from xlpy.model.trip import Matrix
from xlpy.model.truck import fuel_models

DRAWS = 1000
PERCENTILES = (5, 95)
_SEED = 1023
_SAME_LITRES = 1e-9


@dataclass(frozen=True)
class ModelVerdict:
    """Both tours' litres under one fuel model."""

    model: FuelModel
    ttspd_l: float
    etspdt_l: float

    @property
    def winner(self) -> int:
        """1 if ETSPDT burns less, -1 if TTSPD does, and 0 for a tie."""
        saving = self.ttspd_l - self.etspdt_l
        return 0 if abs(saving) <= _SAME_LITRES * self.ttspd_l else int(np.sign(saving))


@dataclass(frozen=True)
class Sensitivity:
    """The evidence for and against the saving.

    Attributes
    ----------
    verdicts
        The chosen model's comes first.
    saving_range_l
        The ``PERCENTILES`` of TTSPD's litres less ETSPDT's, with travel times that are off.
    share_won
        The share of those draws in which ETSPDT burns less.
    """

    verdicts: tuple[ModelVerdict, ...]
    saving_range_l: tuple[float, float]
    share_won: float

    @property
    def dissent(self) -> list[ModelVerdict]:
        """The models under which the tour that loses by the chosen model burns less."""
        return [other for other in self.verdicts if other.winner * self.verdicts[0].winner < 0]


def assess_sensitivity(network: Network, ttspd: PlannedTour, etspdt: PlannedTour) -> Sensitivity:
    """Rate the same two tours by every model, and by the chosen one with random time errors.

    Each leg's time is off by its own share, drawn evenly within ``Time error``. A leg that both
    tours drive is off by the same share in both.
    """
    tours, settings = (ttspd, etspdt), network.settings
    models = [fuel_models(own) for own in settings.for_each_kind()]
    chosen = network.truck.fuel_model.name
    names = [chosen, *(n for n in models[0] if n != chosen and all(n in each for each in models))]
    places = {hop: n for n, hop in enumerate(sorted({*ttspd.hops, *etspdt.hops}))}

    def litres(tour: PlannedTour, model: str, slowdowns: Matrix) -> Matrix:
        """Return a tour's litres for each row of factors on the legs' times."""
        total = np.zeros(len(slowdowns))
        for route in tour.routes:
            hops = [(*hop, leg.load or 0.0) for leg in route.legs for hop in leg.hops]
            starts, ends, loads = map(np.array, zip(*hops, strict=True))
            truck = replace(network.trucks[route.kind], fuel_model=models[route.kind][model])
            truck = truck.carrying(loads if network.has_loads else None)
            own = slowdowns[:, [places[hop[:2]] for hop in hops]]
            total += leg_figures(network.trip, truck, starts, ends, own).fuel_l.sum(axis=1)
        return total

    as_given = np.ones((1, len(places)))
    verdicts = tuple(
        ModelVerdict(models[0][name], *(float(litres(tour, name, as_given)[0]) for tour in tours))
        for name in names
    )
    # RandomState, unlike Generator, promises the same draws in every release of NumPy.
    errors = np.random.RandomState(_SEED).uniform(-1, 1, (DRAWS, len(places)))
    first, second = (litres(t, chosen, 1 + errors * settings.time_error / 100) for t in tours)
    savings = np.sort(np.where(abs(first - second) > _SAME_LITRES * first, first - second, 0.0))
    low, high = (float(savings[DRAWS * percentile // 100]) for percentile in PERCENTILES)
    return Sensitivity(verdicts, (low, high), float(np.mean(savings > 0)))
