"""Finds the matrix that the objective of a planner's Solver model adds up."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.reading.tables.candidates import Candidates
from xlpy.reading.tables.captions import add_titles
from xlpy.reading.tables.evidence import Candidate, Clue, Weight, weigh
from xlpy.reading.tables.table import Label, Table, indices
from xlpy.sheets.book import Book
from xlpy.sheets.solver_model import planners_models

if TYPE_CHECKING:
    from xlpy.sheets.solver_objective import SolverObjective


def summed_matrix(book: Book, found: Candidates) -> Candidate | None:
    """Return the final model's matrix, with a clue that outweighs all but a setting.

    It holds distances, unless it says that it holds times. If it seems to hold neither, such as
    litres or tolls, the clue is only a hint: it stands in for distances where there are none.
    """
    if not (models := planners_models(book)):
        return None
    from xlpy.sheets.solver_objective import solver_objectives

    objectives = solver_objectives(book, models)
    for objective in objectives:
        if candidate := _holding(book, found, objective):
            candidate.table.checks += [
                _passed_over(other, objective)
                for other in objectives
                if other.matrix != objective.matrix and not other.is_derived
            ]
            topic = candidate.verdict.topic
            is_other = topic == "other" or (topic is None and objective.is_derived)
            reason = f"Solver's objective, {objective.cell}, adds them up"
            weight = Weight.HINT if is_other else Weight.MODEL
            clue = Clue("time" if topic == "time" else "distance", weight, reason)
            return Candidate(candidate.table, [clue])
    return None


def _passed_over(other: SolverObjective, final: SolverObjective) -> Check:
    caveat = f'The Solver model on "{final.cell.sheet}" was taken for the final one.'
    message = (
        f"{caveat} This one adds up another matrix, {other.matrix}. If that is the right one, set "
        "Distance range to it."
    )
    return Check("other-model", message, other.cell, caveat=caveat)


def _holding(book: Book, found: Candidates, objective: SolverObjective) -> Candidate | None:
    """Return the table that has all the cells which an objective adds, whatever its labels."""
    if not objective.matrix or objective.matrix.sheet not in found.sheets:
        return None
    sheet, area = objective.matrix
    summed = {cell[1:] for cell in objective.figures}
    # A model may use a corner of a larger table.
    is_square = objective.is_matrix_named and area.shape[0] == area.shape[1]
    most_stops = max(area.shape) + (not is_square)

    def fits(table: Table) -> bool:
        if len(table.labels) < 2 or (table.form != "list" and len(table.labels) > most_stops):
            return False
        rows, columns = (lines.ravel().tolist() for lines in table.places())
        return summed <= set(zip(rows, columns, strict=True))

    candidates = [candidate for candidate in found.on([sheet]) if fits(candidate.table)]
    if not candidates or _is_doubtful(candidates[0].table):
        within = weigh(book, [table for table in found.at(sheet, area) if fits(table)])
        candidates = [c for c in within if not _is_doubtful(c.table)] or candidates or within
    if is_square and (not candidates or _is_doubtful(candidates[0].table)):
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        labels = [Label(str(n), str(n), Cell(sheet, r, area.left)) for n, r in enumerate(rows, 1)]
        table = Table(book.grid(sheet), area, labels, indices(rows), indices(columns), "unlabelled")
        # Faulty labels are for the planner to mend, and a range with labels in it is no matrix.
        if not any(len(c.table.labels) != len(labels) or c.table.corner for c in candidates):
            add_titles(table, [])
            candidates = weigh(book, [table])
    return candidates[0] if candidates else None


def _is_doubtful(table: Table) -> bool:
    return bool(table.problems or table.ambiguity)
