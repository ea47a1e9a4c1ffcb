"""Runs a solver in a Python of its own, so that two solvers use two cores.

It starts the process itself: `multiprocessing` would run the caller's script again on Windows.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from typing import IO, Generic, cast

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.interface import Found, Given, Result, Solver

_SECONDS_BETWEEN_CALLS = 0.1
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from xlpy.solvers.child_process import serve; serve()"
)


@dataclass(frozen=True)
class InChildProcess(Generic[Given, Found]):
    """Runs any solver in a child process.

    If that fails for any reason, the solver runs here, which also raises its errors here.
    """

    solver: Solver[Given, Found]

    def solve(self, problem: Given, deadline: Deadline) -> Found:
        """Return the wrapped solver's result."""
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return _solve_in_child(self.solver, problem, deadline)
        return self.solver.solve(problem, deadline)


def _solve_in_child(solver: Solver[Given, Found], problem: Given, deadline: Deadline) -> Found:
    """Send the problem, then answer each report of progress with the seconds that are left."""
    with subprocess.Popen(
        [sys.executable or "", "-I", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        _send(child.stdin, sys.path)
        _send(child.stdin, (solver, problem))
        while not isinstance(message := pickle.load(child.stdout), Result):
            if message and deadline.progress:
                deadline.progress(*message)
            _send(child.stdin, deadline.seconds_left)
        return cast(Found, message)


def serve() -> None:
    """Entry point of the child process: read one problem, write its result."""
    # Ctrl-C reaches the whole console; it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    solver, problem = pickle.load(sys.stdin.buffer)
    parent = _ParentLink()
    deadline = Deadline.after(parent.seconds_left(), parent, parent.note_progress)
    _send(sys.stdout.buffer, solver.solve(problem, deadline))


class _ParentLink(threading.Event):
    """The child's stop event. Polling it asks the parent, and raises if the parent has gone."""

    def __init__(self) -> None:
        super().__init__()
        self._progress: tuple[float, ...] = ()
        self._next_call = 0.0

    def note_progress(self, cost: float, bound: float) -> None:
        self._progress = cost, bound

    def seconds_left(self) -> float:
        _send(sys.stdout.buffer, self._progress)
        self._next_call = time.monotonic() + _SECONDS_BETWEEN_CALLS
        return max(0.0, float(pickle.load(sys.stdin.buffer)))

    def is_set(self) -> bool:
        if time.monotonic() >= self._next_call and not self.seconds_left():
            self.set()
        return super().is_set()


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
