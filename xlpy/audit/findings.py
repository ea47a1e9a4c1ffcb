"""What the audit of a workbook finds."""

from __future__ import annotations

from dataclasses import dataclass

from xlpy.cells import Range
from xlpy.errors import Check
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.trip import Stop

OWN_MATRIX = "matrix"


@dataclass(frozen=True)
class BestTour:
    """The best tour known for an objective. No tour's value is below ``bound``."""

    routes: tuple[Route, ...]
    value: float
    bound: float
    is_proven: bool


@dataclass(frozen=True)
class Paste:
    """The values that put the best tour into a planner's changing cells, by rows.

    A cell of the area that isn't to be changed has None. ``total`` is what Solver's objective
    then gives, in the planner's own unit.
    """

    cells: Range
    rows: tuple[tuple[float | None, ...], ...]
    is_binary: bool
    total: float | None


@dataclass(frozen=True)
class AuditedTour:
    """One tour of the workbook, beside the best one. An invalid tour has no value.

    ``objective`` is a key of ``OBJECTIVES``, or ``OWN_MATRIX`` for a matrix of the planner's own.
    ``routes`` has one for each truck whose legs join up, even if it breaks a rule.
    ``is_by_truck`` says whether trucks or loads play a part, so that each truck is shown.
    ``is_planners`` is set unless a solve wrote the tour, so that the order as read is shown.
    """

    name: str
    where: Range
    objective: str
    routes: tuple[Route, ...]
    is_valid: bool
    value: float | None
    best: BestTour | None
    paste: Paste | None = None
    is_by_truck: bool = False
    is_planners: bool = False

    @property
    def saving(self) -> float | None:
        """What the best known tour saves."""
        return None if self.value is None or not self.best else self.value - self.best.value

    @property
    def optimum(self) -> float | None:
        """The least value of any tour, where that is proven."""
        return self.best.value if self.best and self.best.is_proven else None


@dataclass(frozen=True)
class Audit:
    """The tours of a workbook, the main one first, and what is wrong with them.

    ``faults`` say why a tour is not valid. ``mismatches`` are figures that the inputs contradict.
    ``stops`` are all of the workbook's, as they were read.
    """

    network: Network
    tours: tuple[AuditedTour, ...]
    faults: tuple[Check, ...]
    mismatches: tuple[Check, ...]
    notes: tuple[Check, ...]
    stops: tuple[Stop, ...] = ()

    @property
    def problems(self) -> tuple[Check, ...]:
        """The faults and the mismatches."""
        return self.faults + self.mismatches

    @property
    def passed(self) -> bool:
        """Whether the workbook is valid and consistent, optimal or not."""
        return not self.problems
