"""Solves a PuLP model with CBC, in a process that can be stopped. No other module runs CBC."""

from __future__ import annotations

import contextlib
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

NAME = "PuLP/CBC"
_POLL_SECONDS, _MOMENT_SECONDS, _ORPHAN_SECONDS = 0.005, 0.08, 3
# No gap is allowed. At its usual integer tolerance, CBC can round its way past a cap and then
# drop a branch that holds the best tour.
_OPTIONS = (
    "-increment 1e-5 -ratio 0 -allow 0 -integerTolerance 1e-9 -preprocess off -heuristics off"
)
# On Windows CBC gets no console: a hidden one can stay behind when CBC is killed as it starts.
# A Python needs a hidden one, or a virtual environment's launcher would open a window.
_NO_CONSOLE = getattr(subprocess, "DETACHED_PROCESS", 0)
_HIDDEN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class CbcError(Exception):
    """CBC doesn't run on this machine, or gives no answer that can be read."""


def solve(model: Any, cutoff: float, tick: Callable[[], None]) -> bool:
    """Set an integer model's variables to its minimum. Return False if none is below the cutoff.

    ``tick`` is called often, and may raise to end the work.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="xlpy-", ignore_cleanup_errors=True) as folder:
            model.writeMPS(str(Path(folder, "model.mps")))
            _run(folder, cutoff, tick)
            verdict, *lines = Path(folder, "model.sol").read_text(encoding="ascii").splitlines()
        rows = [line.removeprefix("**").split() for line in lines]
        values = {name: float(value) for _, name, value, *_ in rows}
    except (OSError, ValueError) as error:
        raise CbcError(str(error)) from error
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return False
    for variable in model.variables():
        value = values.get(variable.name, 0.0)
        variable.varValue = round(value, 0) if variable.isInteger() else value
    if not verdict.startswith("Optimal") or not model.valid(eps=0.25):
        raise CbcError(verdict)
    return True


def _program() -> str:
    """Return the path of the CBC that PuLP bundles."""
    import pulp

    path = str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    if not os.access(path, os.X_OK):
        Path(path).chmod(0o755)
    return path


def _run(folder: str, cutoff: float, tick: Callable[[], None]) -> None:
    """Run CBC on the folder's model until it ends or the time is up.

    PuLP's own call can't be interrupted and outlives a killed Python, so a wrapper watches over
    CBC. Starting that takes longer than most small models do, so CBC first gets a moment by itself,
    with a time limit that would end it if Python were killed. No answer is taken near that limit,
    where CBC may call an unfinished search optimal. Paths are relative, which any name survives.
    """
    command = [_program(), "model.mps", "-cutoff", repr(cutoff), *_OPTIONS.split()]
    solving = ["-solve", "-solution", "model.sol"]
    limit = ["-seconds", str(_ORPHAN_SECONDS)]
    with _started([*command, *limit, *solving], folder, _NO_CONSOLE) as process:
        try:
            if _ends_within(process, _MOMENT_SECONDS, tick):
                return
        finally:
            process.kill()
    wrapper = [sys.executable, "-I", "-S", str(Path(__file__).with_name("kill_with_parent.py"))]
    with _started([*wrapper, *command, *solving], folder, _HIDDEN_CONSOLE) as process:
        try:
            _ends_within(process, math.inf, tick)
        finally:
            assert process.stdin is not None
            process.stdin.close()
            process.wait()


def _started(command: list[str], folder: str, console: int) -> subprocess.Popen[bytes]:
    """Start a command out of reach of a Ctrl-C, which is for Python to act on."""
    return subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=console,
    )


def _ends_within(
    process: subprocess.Popen[bytes], seconds: float, tick: Callable[[], None]
) -> bool:
    ends = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < ends:
        tick()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
    return time.monotonic() < ends
