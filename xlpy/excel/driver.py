"""xlwings' drivers for Windows and macOS, with their exit handlers and waiting times corrected.

No other module imports xlwings. This one needs nothing but the standard library to load.
"""

from __future__ import annotations

import atexit
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

_WINDOWS, _MAC = "xlwings._xlwindows", "xlwings._xlmac"
_UNUSED_EXTRAS = ("matplotlib", "PIL", "pandas")
# About 20 seconds in all.
_BUSY_ATTEMPTS, _BUSY_PAUSE_S = 200, 0.1
# appscript gives up after a minute, unless it is told this.
NO_TIMEOUT = -1


class _PausingLimit(int):
    """A number of attempts that pauses whenever it allows one more.

    xlwings repeats a call that Excel rejects while ``attempt < N_COM_ATTEMPTS``, with no pause, so
    a plain number would be used up in an instant. Python turns that comparison into ``__gt__``.
    """

    def __gt__(self, attempt: int) -> bool:
        if allows_more := int(self) > attempt:
            time.sleep(_BUSY_PAUSE_S)
        return allows_more


def load_xlwings() -> Any:
    """Import xlwings, without its exit handlers and with a limit on waiting for a busy Excel."""
    # xlwings would load these for nothing, at a second a click. Matplotlib comes with PyVRP.
    hidden = [name for name in _UNUSED_EXTRAS if name not in sys.modules]
    sys.modules.update(cast("Any", dict.fromkeys(hidden)))
    try:
        import xlwings
    finally:
        for name in hidden:
            del sys.modules[name]
        remove_exit_handlers()
    _limit_attempts(_BUSY_ATTEMPTS)
    return xlwings


def remove_exit_handlers() -> None:
    """Cancel what xlwings, if it has been imported, would do as Python exits.

    On Windows it kills every Excel that has no workbook window, which may hold another program's
    unsaved work. On macOS it runs a macro called ``CleanUp``, in whichever workbook has one.
    """
    for name in (_WINDOWS, _MAC):
        if driver := sys.modules.get(name):
            atexit.unregister(driver.cleanup)


def is_mac() -> bool:
    """Say whether xlwings has loaded its driver for macOS."""
    return _MAC in sys.modules


@contextmanager
def without_retries() -> Iterator[None]:
    """Let calls fail at once if Excel is busy."""
    _limit_attempts(1)
    try:
        yield
    finally:
        _limit_attempts(_BUSY_ATTEMPTS)


def _limit_attempts(attempts: int) -> None:
    if driver := sys.modules.get(_WINDOWS):
        vars(driver)["N_COM_ATTEMPTS"] = _PausingLimit(attempts)


def run_macro(app: Any, addin: str, name: str, *arguments: object) -> Any:
    """Run a procedure of the add-in whose file is called ``addin``, however long it takes."""
    macro = "'" + addin.replace("'", "''") + f"'!{name}"
    if not is_mac():
        return app.macro(macro)(*arguments)
    numbered = {f"arg{number}": value for number, value in enumerate(arguments, 1)}
    return app.api.run_VB_macro(macro, **numbered, timeout=NO_TIMEOUT)


def alert(app: Any, text: str, *, is_trouble: bool = False, is_question: bool = False) -> bool:
    """Show a box in front of Excel until it is answered. Return whether the answer was Yes."""
    if not is_mac():
        buttons = "yes_no" if is_question else "ok"
        mode = "critical" if is_trouble else "info"
        return bool(app.alert(text, "xlpy", buttons=buttons, mode=mode) == "yes")
    driver = sys.modules[_MAC]
    additions = driver.osax.OSAX(pid=app.pid)
    additions.activate()
    answer = additions.display_alert(
        "xlpy",
        message=text,
        buttons=["No", "Yes"] if is_question else ["OK"],
        as_=driver.kw.critical if is_trouble else driver.kw.informational,
        timeout=NO_TIMEOUT,
    )
    return bool(answer[driver.kw.button_returned] == "Yes")
