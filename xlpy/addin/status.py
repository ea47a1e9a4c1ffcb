"""``xlpy addin status``: tests each part that a click needs, from the add-in to the solver."""

from __future__ import annotations

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from xlpy.addin.building import read_record, xlwings_file
from xlpy.addin.installing import is_redirected
from xlpy.addin.paths import AddinPaths
from xlpy.addin.sources import EARLIER_STAMPS

_INSTALL = "Close Excel, and run: xlpy addin install"
_PATIENCE_S = 120
# A probe runs in the add-in's Python, which may hold another release of xlpy or a broken one. It
# ends with os._exit, which skips exit handlers: xlwings' would kill other programs' hidden Excel.
_PROBE_RUNNER = """
import os, sys, traceback
try:
    exec(sys.argv[1])
except BaseException:
    traceback.print_exc()
finally:
    os._exit(0)
"""
# It reports as it goes, so that a failure shows how far it came. It finds the buttons' actions
# beside ``click``, since release 0.1.0 keeps them in another package.
_PYTHON_PROBE = """
from xlpy.addin.sources import stamp
print(stamp())
from xlpy.live.ribbon import click
__import__(click.__module__.replace("ribbon", "actions"))
sys.modules["matplotlib"] = None
import xlwings
print(any(engine.name == "excel" for engine in xlwings.engines))
import xlpy
print(xlpy.solve_tour([[0, 1, 5, 9], [9, 0, 1, 5], [5, 9, 0, 1], [1, 5, 9, 0]]).cost)
"""
_EXCEL_PROBE = """
from xlpy.excel.ping import ping_excel
print(*filter(None, ping_excel(*sys.argv[2:])), sep="\\n")
"""


class Diagnosis(NamedTuple):
    """One part's name, what was found, and how to mend it if it is broken."""

    name: str
    finding: str
    mend: str | None = None


def diagnose(paths: AddinPaths) -> Iterator[Diagnosis]:
    """Test the parts in order, and stop at a broken one that the rest depend on."""
    if not paths.addin.is_file() or is_redirected(paths.addin):
        yield Diagnosis("Add-in", f"not at {paths.addin}", _INSTALL)
        return
    record = read_record(paths.addin)
    if not record:
        mend = "Close Excel, move that file to another folder, and run: xlpy addin install"
        yield Diagnosis("Add-in", f"{paths.addin} is damaged, or isn't xlpy's", mend)
        return
    yield Diagnosis("Add-in", str(paths.addin))
    if paths.script:
        yield _script(paths.script)
    python, stamp = record
    if not Path(python).is_file():
        yield Diagnosis("Python", f"{python} is gone", _INSTALL)
        return
    yield from _python(python, paths.addin.name, stamp)


def _script(script: Path) -> Diagnosis:
    if script.is_file() and script.read_bytes() == xlwings_file(script.name).read_bytes():
        return Diagnosis("AppleScript", str(script))
    return Diagnosis("AppleScript", f"{script} is missing or altered", _INSTALL)


def _probe(python: str, code: str, *arguments: str) -> tuple[list[str], str]:
    """Run code in the add-in's Python. Return the lines that it prints, and its last error."""
    run = subprocess.run(
        [python, "-P", "-u", "-X", "utf8", "-c", _PROBE_RUNNER, code, *arguments],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=_PATIENCE_S,
        check=False,
    )
    return run.stdout.splitlines(), (run.stderr.strip().splitlines() or ["no reason given"])[-1]


def _python(python: str, addin: str, stamp: str) -> Iterator[Diagnosis]:
    try:
        lines, reason = _probe(python, _PYTHON_PROBE)
    except (OSError, subprocess.TimeoutExpired):
        yield Diagnosis("Python", f"{python} doesn't start, or doesn't answer", _INSTALL)
        return
    yield Diagnosis("Python", python)
    found_stamp, reaches_excel, cost = [*lines, "", "", ""][:3]
    if not found_stamp:
        yield Diagnosis("xlpy", f"that Python can't load it ({reason})", _INSTALL)
        return
    if found_stamp == stamp:
        yield Diagnosis("xlpy", "matches the add-in")
    elif stamp in EARLIER_STAMPS:
        yield Diagnosis("xlpy", "serves this older add-in. To update that, run: xlpy addin install")
    else:
        yield Diagnosis("xlpy", "xlpy or xlwings has changed since the add-in was made", _INSTALL)
    reinstall = f'Run: "{python}" -m pip install --force-reinstall'
    if reaches_excel == "True":
        yield Diagnosis("xlwings", "has its driver for Excel")
    else:
        why = "pywin32 or appscript is missing" if reaches_excel else reason
        yield Diagnosis("xlwings", f"can't drive Excel ({why})", f'{reinstall} "xlwings==0.37.8"')
    if cost == "4.0":
        yield Diagnosis("Solver", "solved a trial tour")
    elif reaches_excel:
        yield Diagnosis(
            "Solver", f"failed on a trial tour ({reason})", f'{reinstall} highspy "pulp<4"'
        )
    if reaches_excel == "True":
        yield _excel(python, addin, stamp)


def _excel(python: str, addin: str, stamp: str) -> Diagnosis:
    try:
        lines, reason = _probe(python, _EXCEL_PROBE, addin, stamp)
    except subprocess.TimeoutExpired:
        return Diagnosis("Excel", "doesn't answer", "Close any dialog in Excel, or start it again.")
    return (
        Diagnosis("Excel", *lines[:2])
        if lines
        else Diagnosis("Excel", f"not reached ({reason})", _INSTALL)
    )
