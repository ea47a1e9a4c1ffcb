"""Counts work, so that the search and the proof can share the time alike on every run."""

from __future__ import annotations

from dataclasses import dataclass

from xlpy.solvers.deadline import Deadline


@dataclass
class Effort:
    """``spent`` is about one for each microsecond."""

    deadline: Deadline
    spent: float = 0.0

    def spend(self, work: float = 0.0) -> None:
        """Count some work, and raise `OutOfTimeError` if the time is up."""
        self.spent += work
        self.deadline.check()
