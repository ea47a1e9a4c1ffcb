"""Solves a PuLP model with CBC, in a process that can be stopped. No other module runs CBC."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

NAME = "PuLP/CBC"
_POLL_SECONDS = 0.005
# No gap is allowed. At its usual integer tolerance, CBC can round its way past a cap and then
# drop a branch that holds the best tour.
_OPTIONS = (
    "-increment 1e-5 -ratio 0 -allow 0 -integerTolerance 1e-9 -preprocess off -heuristics off"
)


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

    PuLP's own call can't be interrupted and outlives a killed Python. CBC gets no time limit, since
    it may then call an unfinished search optimal, and only relative paths, which any name survives.
    """
    wrapper = Path(__file__).with_name("kill_with_parent.py")
    command = [sys.executable, "-I", "-S", str(wrapper), _program()]
    command += ["model.mps", "-cutoff", repr(cutoff), *_OPTIONS.split()]
    command += ["-solve", "-solution", "model.sol"]
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        try:
            while process.poll() is None:
                tick()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
        finally:
            assert process.stdin is not None
            process.stdin.close()
            process.wait()
