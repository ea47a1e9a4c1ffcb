"""A benchmark instance with loads and trucks, laid out as the book that a planner would type."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.files.loading.tsplib import matrix_rows
from xlpy.model.trip import Matrix
from xlpy.sheets.book import Book, Grid, Value

OPENS, CLOSES, SERVICE = "Opens (min)", "Closes (min)", "Service (min)"


@dataclass(frozen=True)
class FleetInstance:
    """Distances count as km and times as minutes, and a leg takes as long as it is far.

    Attributes
    ----------
    columns, settings
        Each stop's figures by their header on Stops, and values by their name on Settings.
    depots
        The numbers of the stops at which trucks start.
    notes
        Sentences on how the file was understood.
    """

    numbers: Sequence[float]
    distances: Matrix
    columns: Mapping[str, Matrix]
    settings: Mapping[str, Value]
    depots: Sequence[float]
    notes: Sequence[str] = field(default_factory=list)

    def book(self) -> Book:
        """Return the sheets Stops, Distance and Settings, and Time and Trucks where needed."""
        self._check_windows()
        figures = [column.tolist() for column in self.columns.values()]
        stops = [["Name", *self.columns], *zip(self.numbers, *figures, strict=True)]
        settings = dict(self.settings)
        sheets: dict[str, Sequence[Sequence[Value]]] = {"Stops": stops}
        sheets["Distance"] = matrix_rows("Distance (km)", self.numbers, self.distances)
        caveat = "The file has no units: its distances count as km"
        if CLOSES in self.columns or "Longest shift" in settings:
            sheets["Time"] = matrix_rows("Time (hours)", self.numbers, self.distances / 60)
            caveat += ", and its times as minutes, at one for each km"
        if len(self.depots) > 1:
            count = settings.pop("Truck count")
            trucks = ([f"Depot {depot:g} truck", count, depot] for depot in self.depots)
            sheets["Trucks"] = [["Name", "Count", "Start"], *trucks]
        elif self.depots[0] != self.numbers[0]:
            settings["Start"] = self.depots[0]
        sheets["Settings"] = [*settings.items()]
        checks = [Check("unit-assumed", f"{caveat}.", caveat=f"{caveat}.")]
        checks += [Check("benchmark", note, is_warning=False) for note in self.notes]
        return Book(list(sheets), lambda sheet: Grid(sheet, sheets[sheet]), checks=checks)

    def _check_windows(self) -> None:
        # On a sheet, such a window would be one that runs through the night.
        if CLOSES in self.columns:
            for stop in np.flatnonzero(self.columns[CLOSES] < self.columns[OPENS])[:1]:
                cause = f"The window of node {self.numbers[stop]:g} closes before it opens."
                raise InputError(Fault(cause, "Mend its line."))


def euclidean(points: Matrix) -> Matrix:
    """Return the straight distances between points, unrounded."""
    lengths: Matrix = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))
    return lengths


def to_one_decimal(lengths: Matrix) -> Matrix:
    """Cut lengths off after one decimal, on which the optima with time windows rest."""
    return np.floor(10 * lengths + 1e-9) / 10
