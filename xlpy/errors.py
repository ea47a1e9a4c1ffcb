"""What can go wrong, in words for a planner."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from xlpy.cells import Cell

MOST_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Fault:
    """One fault in the input. The cause and the mend are whole sentences."""

    cause: str
    mend: str
    cell: Cell | None = None

    def __str__(self) -> str:
        where = f"{self.cell}: " if self.cell else ""
        return f"{where}{self.cause} {self.mend}".strip()


@dataclass(frozen=True)
class Check:
    """Something that doesn't stop a solve, but that the planner should know.

    Attributes
    ----------
    code
        A stable name for its kind, such as ``no-road``.
    is_warning
        False for a plain note, such as where a matrix was found.
    caveat
        A short sentence for the answer's first lines, if this could change a planner's decision.
    count
        How many cases it stands for.
    leads
        Whether its caveat goes before the others, as one does that could hide an overloaded truck.
    """

    code: str
    message: str
    cell: Cell | None = None
    is_warning: bool = True
    caveat: str | None = None
    count: int = 1
    leads: bool = False

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message

    def as_json(self) -> dict[str, str | None]:
        """Return the check as the JSON lists it."""
        return {"code": self.code, "message": self.message, "cell": self.cell and str(self.cell)}


class XlpyError(Exception):
    """The base of every error that xlpy raises on purpose.

    Its text is the whole message for the user. ``file`` names the workbook, once that is known.
    """

    exit_status = 2
    file: str | None = None

    def __str__(self) -> str:
        return f"{self.file}: {self._describe()}" if self.file else self._describe()

    def _describe(self) -> str:
        return super().__str__()


class InputError(XlpyError, ValueError):
    """The input, a setting or a file can't be used. ``problems`` lists each fault."""

    def __init__(self, *problems: Fault) -> None:
        super().__init__(*problems)
        self.problems = problems

    def _describe(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems)} things need mending."]
        lines += [f"  {problem}" for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if (more := len(self.problems) - MOST_PROBLEMS_SHOWN) > 0:
            lines.append(f"  ... and {more} more.")
        return "\n".join(lines)


class NoTourError(XlpyError):
    """No tour exists, or none was found in time. ``warnings`` about the inputs may say why."""

    exit_status = 3
    warnings: tuple[Check, ...] = ()

    def _describe(self) -> str:
        heading = ["Check how the input was read, which may be the cause:"] * bool(self.warnings)
        return "\n".join([super()._describe(), *heading, *(f"  {w}" for w in self.warnings)])


@contextmanager
def naming(file: str | os.PathLike[str] | None = None) -> Iterator[None]:
    """Put a file's name on the errors raised within, unless they have one."""
    try:
        yield
    except XlpyError as error:
        error.file = error.file or (os.fspath(file) if file else None)
        raise
