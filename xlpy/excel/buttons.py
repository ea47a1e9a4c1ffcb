"""Serves one click: finds its workbook, runs the button's action, and says how that went."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from xlpy.addin import paths
from xlpy.addin.failure_log import log_failure
from xlpy.addin.sources import EARLIER_STAMPS, WITHOUT_STOP_BUTTON, stamp, unescape
from xlpy.errors import InputError, XlpyError
from xlpy.excel import actions
from xlpy.excel.driver import load_xlwings
from xlpy.excel.stopping import stop_control
from xlpy.excel.vba_bridge import ExcelError, VbaBridge
from xlpy.excel.window import ExcelWindow

_BOOK_FLAG = "--wb="


def serve(button: str, addin: str, arguments: tuple[int, ...]) -> None:
    """Do what a button stands for. An XlpyError is shown here; ``ribbon`` handles others."""
    if button in _FILES:
        _open(_FILES[button]())
        return
    window = ExcelWindow(VbaBridge(_calling_book(), addin))
    with _only_click() as is_alone:
        if not is_alone:
            window.tell("xlpy is still working on the last click. Wait until it has finished.")
            return
        try:
            message, is_trouble = _run_action(window, button, arguments), False
        except XlpyError as error:
            message, is_trouble = str(error), True
            log_failure(button, message)
            if isinstance(error, InputError):
                cells = (fault.cell for fault in error.problems if fault.cell)
                with suppress(Exception):
                    window.point_at(next(cells, None))
        finally:
            window.announce(None)
            with suppress(Exception):
                window.vba.macro("XlpyDone")
    if message:
        window.tell(message, is_trouble=is_trouble)


def _run_action(window: ExcelWindow, button: str, arguments: tuple[int, ...]) -> str:
    """Run a button's action, and return what to tell the planner."""
    loaded = window.vba.macro("XlpyStamp")
    if loaded != stamp() and loaded not in EARLIER_STAMPS:
        raise ExcelError("xlpy has changed. Close Excel, and run in a terminal: xlpy addin install")
    has_stop_button = loaded != WITHOUT_STOP_BUTTON
    with stop_control(window.vba, has_stop_button=has_stop_button) as window.stop_control:
        try:
            parts = [_ACTIONS[button](window, *arguments)]
        except KeyboardInterrupt:
            return "Stopped. The workbook is unchanged."
    if window.notes:
        notes = "\n".join(dict.fromkeys(window.notes))
        refused = f"The figures are all there, but Excel refused some of the rest.\n{notes}"
        log_failure(button, refused)
        parts.append(refused)
    return "\n\n".join(filter(None, parts))


def _calling_book() -> Any:
    """Return the workbook that was active. The add-in passes its name escaped."""
    xlwings = load_xlwings()
    place = next(i for i, argument in enumerate(sys.argv) if argument.startswith(_BOOK_FLAG))
    name = unescape(sys.argv[place].removeprefix(_BOOK_FLAG))
    sys.argv[place] = _BOOK_FLAG + name
    # caller() cuts a name at = and trims it, and might then find another workbook.
    is_plain = "=" not in name and name == name.strip()
    app = xlwings.Book.caller().app if is_plain else xlwings.apps.active
    # On macOS, caller() holds a workbook by its number, which changes as others open and close.
    return app.books[name]


@contextmanager
def _only_click() -> Iterator[bool]:
    """Yield whether no other click is being served. Only macOS lets Excel go on meanwhile."""
    if sys.platform != "darwin":
        yield True
        return
    import fcntl

    (folder := paths.log_file().parent).mkdir(parents=True, exist_ok=True)
    with (folder / "output.log").open("w") as output:
        # There, anything on standard error counts as a failure, even a library's warning.
        error = os.dup(2)
        os.dup2(output.fileno(), 2)
        try:
            try:
                fcntl.flock(output, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield False
            else:
                yield True
        finally:
            os.dup2(error, 2)
            os.close(error)


def _open(path: Path) -> None:
    if sys.platform == "win32":
        os.startfile(path)
    else:
        subprocess.run(["/usr/bin/open", path], check=True)


def _help_file() -> Path:
    from xlpy.excel.help import help_page

    (path := paths.log_file().with_name("help.html")).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(help_page(), encoding="utf-8")
    # A Store app's files aren't where it thinks they are.
    return path.resolve()


def _service_file() -> Path:
    from xlpy.roads.configuration import configuration_file

    return configuration_file().resolve()


def _self_test(window: ExcelWindow) -> str:
    from xlpy.excel.self_test import self_test

    return self_test(window)


# These open a file, and need no workbook.
_FILES = {"help": _help_file, "service": _service_file}
_ACTIONS: dict[str, Callable[..., str | None]] = {
    "new": actions.new_workbook,
    "example": actions.open_example,
    "deliveries": actions.open_deliveries,
    "distances": actions.get_distances,
    "refresh": partial(actions.get_distances, refresh=True),
    "check": actions.check_inputs,
    "solve": actions.solve,
    "share": lambda window: actions.share(window, _open),
    "validate": actions.validate,
    "self-test": _self_test,
}
