"""A trip: the stops, and the distances and times between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Cell
from xlpy.errors import MOST_PROBLEMS_SHOWN, Fault, InputError
from xlpy.model.borders import Borders
from xlpy.model.window import Window
from xlpy.model.words import name_key

Matrix: TypeAlias = NDArray[np.float64]

MOST_STOPS = 2000


@dataclass(frozen=True)
class Stop:
    """A place to visit.

    Attributes
    ----------
    cell
        Holds its name, where it came from a workbook.
    window, service_h
        When service may begin, and how long it takes. None where the planner states nothing.
    demand, pickup
        What is brought here from the depot, and what is taken back to it. None where not stated.
    point_km
        Its x and y, where the stops lie on a plane and have no latitude and longitude.
    """

    name: str
    country: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    address: str | None = None
    included: bool = True
    cell: Cell | None = None
    window: Window | None = None
    service_h: float | None = None
    point_km: tuple[float, float] | None = None
    demand: float | None = None
    pickup: float | None = None


@dataclass(frozen=True, eq=False)
class MatrixSource:
    """Where on a sheet each figure of a matrix stands.

    Attributes
    ----------
    rows, columns
        n × n arrays with the place of each leg's cell, or -1 where the leg has none.
    scale
        What a plain number in those cells is multiplied by to give km or hours.
    """

    sheet: str
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    scale: float = 1.0

    def cell(self, start: int, end: int) -> Cell | None:
        """Return the cell of the leg between two stops."""
        row, column = int(self.rows[start, end]), int(self.columns[start, end])
        return Cell(self.sheet, row, column) if min(row, column) >= 0 else None

    def among(self, stops: Sequence[int]) -> MatrixSource:
        """Return the source of the matrix between the given stops alone."""
        kept = np.ix_(stops, stops)
        return replace(self, rows=self.rows[kept], columns=self.columns[kept])


@dataclass(frozen=True, eq=False)
class Trip:
    """Stops and matrices, checked once, here. Row = from, column = to, inf = no road.

    The matrices are read-only, and their diagonals are 0 whatever they held. ``distances``
    says whether the planner gave them, or they come from coordinates or from a road service.
    ``ferry_km`` and ``ferry_h`` are the part of each leg that is on a ferry, if any leg has one.
    """

    stops: tuple[Stop, ...]
    distance_km: Matrix
    time_h: Matrix | None = None
    distance_source: MatrixSource | None = None
    time_source: MatrixSource | None = None
    borders: Borders = Borders()  # noqa: RUF009 - it is frozen
    distances: Literal["given", "estimated", "roads"] = "given"
    ferry_km: Matrix | None = None
    ferry_h: Matrix | None = None
    has_distances: bool = True

    @classmethod
    def of_times(
        cls, stops: tuple[Stop, ...], time_h: Matrix, time_source: MatrixSource | None = None
    ) -> Trip:
        """Return a trip with times alone. Its distances are 0, and no result shows them."""
        km = np.where(np.isinf(time_h), np.inf, 0.0)
        return cls(stops, km, time_h, time_source=time_source, has_distances=False)

    def __post_init__(self) -> None:
        problems = self._stop_problems()
        for attribute, noun, source in (
            ("distance_km", "distance", self.distance_source),
            ("time_h", "time", self.time_source),
        ):
            if (given := getattr(self, attribute)) is not None:
                matrix = given if _is_settled(given) else np.array(given, dtype=np.float64)
                object.__setattr__(self, attribute, matrix)
                problems += self._matrix_problems(matrix, noun, source)
                matrix.flags.writeable = False
        if problems:
            raise InputError(*problems)

    @property
    def names(self) -> list[str]:
        """The stops' names, in the order of the matrices."""
        return [stop.name for stop in self.stops]

    @cached_property
    def countries(self) -> NDArray[np.str_]:
        """Each stop's country as ``name_key`` gives it, and blank where it has none."""
        return np.array([name_key(stop.country or "") for stop in self.stops])

    @cached_property
    def has_loads(self) -> bool:
        """Whether any stop has a demand or a pickup."""
        return any(stop.demand or stop.pickup for stop in self.stops)

    def among(self, stops: Sequence[int]) -> Trip:
        """Return the trip of the given stops alone."""
        kept = np.ix_(stops, stops)
        ferries = [m[kept] for m in (self.ferry_km, self.ferry_h) if m is not None]
        ferry_km, ferry_h = ferries if np.any(ferries) else (None, None)
        return replace(
            self,
            ferry_km=ferry_km,
            ferry_h=ferry_h,
            stops=tuple(self.stops[stop] for stop in stops),
            distance_km=self.distance_km[kept],
            time_h=None if self.time_h is None else self.time_h[kept],
            distance_source=self.distance_source.among(stops) if self.distance_source else None,
            time_source=self.time_source.among(stops) if self.time_source else None,
        )

    def _stop_problems(self) -> list[Fault]:
        problems = []
        if not 2 <= len(self.stops) <= MOST_STOPS:
            problems.append(
                Fault(
                    f"A trip takes 2 to {MOST_STOPS:,} stops, and this has {len(self.stops):,}.",
                    "Add stops." if len(self.stops) < 2 else "Split it into smaller trips.",
                )
            )
        seen: dict[str, Stop] = {}
        for stop in self.stops:
            if first := seen.get(key := name_key(stop.name)):
                also = f", here and in {first.cell}" if first.cell else ""
                cause = f'Two stops are called "{stop.name}"{also}.'
                problems.append(Fault(cause, "Give each its own name.", stop.cell))
            seen.setdefault(key, stop)
        return problems

    def _matrix_problems(
        self, matrix: Matrix, noun: str, source: MatrixSource | None
    ) -> list[Fault]:
        size = len(self.stops)
        if matrix.shape != (size, size):
            shape = " × ".join(map(str, matrix.shape))
            cause = f"The {noun} matrix is {shape}, but there are {size} stops."
            return [Fault(cause, "Give it one row and one column for each stop.")]
        if matrix.flags.writeable:
            np.fill_diagonal(matrix, 0.0)
        if matrix.min(initial=0) >= 0:
            return []
        return [
            Fault(
                f"The {noun} from {self.stops[start].name} to {self.stops[end].name} is "
                f"{matrix[start, end]:g}.",
                "Give a number of 0 or more, or mark it as no road.",
                source.cell(start, end) if source else None,
            )
            for start, end in np.argwhere(~(matrix >= 0))[: 50 * MOST_PROBLEMS_SHOWN]
        ]


def _is_settled(given: object) -> bool:
    """Return whether a matrix is already as a trip holds it, and so can be shared."""
    if type(given) is not np.ndarray or given.flags.writeable or not given.flags.owndata:
        return False
    return given.dtype == np.float64 and given.ndim == 2 and not given.diagonal().any()
