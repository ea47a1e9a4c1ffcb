"""What xlwings does as Python exits never happens: each click here runs in a Python of its own."""

import subprocess
import sys

import pytest

from tests.excel import stand_in_xlwings
from tests.excel.excel import Excel

RELEASED_LINE = (
    'import xlwings.utils;xlwings.utils.prepare_sys_path("false"); '
    "from xlpy.live.ribbon import click; click('solve', 'xlpy.xlam')"
)
# No box or browser opens, and the log stays in the test's folder.
_QUIETLY = """
import ctypes, os, pathlib, platformdirs, subprocess, sys
from unittest.mock import Mock
ctypes.windll = os.startfile = subprocess.run = Mock()
platformdirs.user_log_path = lambda *_, **__: pathlib.Path.cwd()
"""


def emitted_line(label, trip, *, mac=False):
    excel, started = Excel(mac=mac).load(trip), []
    excel.start = lambda arguments: started.extend(arguments) or 0
    excel.click(label)
    return started[started.index("-c") + 1]


def run(line, folder, missing=None):
    """Run a launch line, in a Python that can't import the module ``missing``."""
    hiding = f"sys.modules[{missing!r}] = None\n" if missing else ""
    command = [sys.executable, "-P", "-c", _QUIETLY + hiding + line, "--wb=trip.xlsx"]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False)


def test_the_stand_in_strikes_unless_it_is_prevented(tmp_path, monkeypatch):
    victim = stand_in_xlwings.install(tmp_path, monkeypatch)
    run("import xlwings", tmp_path)
    assert not victim.exists()


@pytest.mark.parametrize(("mac", "driver"), [(False, "_xlwindows"), (True, "_xlmac")])
@pytest.mark.parametrize(("label", "missing"), [("Solve", None), ("Help", None), ("Solve", "xlpy")])
def test_no_click_runs_the_handler(tmp_path, monkeypatch, trip, mac, driver, label, missing):
    line = emitted_line(label, trip, mac=mac)
    victim = stand_in_xlwings.install(tmp_path, monkeypatch, driver=driver)
    assert run(line, tmp_path, missing).returncode == bool(missing)
    assert victim.exists()


def test_nor_does_an_xlwings_that_fails_halfway_through_its_import(
    tmp_path, monkeypatch, trip, log
):
    line = emitted_line("Solve", trip)
    victim = stand_in_xlwings.install(tmp_path, monkeypatch, is_broken=True)
    run(line, tmp_path)
    assert victim.exists()
    assert "a DLL is missing" in (tmp_path / log.name).read_text(encoding="utf-8")


@pytest.mark.parametrize("driver", ["_xlwindows", "_xlmac"])
@pytest.mark.parametrize("missing", [None, "xlpy.excel.actions", "xlpy.addin.sources"])
def test_nor_does_a_released_addin_even_if_xlpy_is_damaged(tmp_path, monkeypatch, driver, missing):
    victim = stand_in_xlwings.install(tmp_path, monkeypatch, driver=driver)
    assert run(RELEASED_LINE, tmp_path, missing).returncode == (missing == "xlpy.addin.sources")
    assert victim.exists()


def test_on_macos_the_addins_own_clean_up_ends_a_click(trip):
    excel = Excel(mac=True, addin_name="O'Neil.xlam").load(trip)
    excel.click("Check inputs")
    assert excel.calls[-1] == "'O''Neil.xlam'!CleanUp"
    assert excel.evaluate("Application.StatusBar") is False


def test_xlwings_loads_without_the_libraries_that_it_would_only_offer(tmp_path):
    line = (
        "from xlpy.excel.driver import load_xlwings; load_xlwings(); "
        "print('matplotlib' in sys.modules); import matplotlib"
    )
    ended = run(line, tmp_path)
    assert (ended.returncode, ended.stdout.strip()) == (0, b"False")
