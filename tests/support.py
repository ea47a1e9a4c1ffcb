"""What tests in several folders share."""

import atexit
import io
import json
import shutil
import subprocess
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import xlsxwriter

from xlpy.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run_xlpy(*arguments):
    """Run the command line in this process."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Run(status, out.getvalue(), err.getvalue())


def random_matrices(seed, stops, missing=0.0):
    """Return asymmetric km and hours, at 25 to 85 km/h, with a share of the roads missing."""
    random = np.random.default_rng(seed)
    km = random.uniform(5, 300, (stops, stops)).round(1)
    hours = (km / random.uniform(25, 85, (stops, stops))).round(2)
    gone = random.random((stops, stops)) < missing
    km[gone] = hours[gone] = np.inf
    np.fill_diagonal(km, 0)
    np.fill_diagonal(hours, 0)
    return km, hours


def labelled(names, matrix, corner=None):
    """Return a matrix as rows in the clean layout, with a blank for no road."""
    rows = [[None if value == np.inf else value for value in row] for row in matrix]
    return [[corner, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


def make_workbook(path, **sheets):
    """Write rows of values to each named sheet. Strings stay text."""
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def trip_workbook(path, names, km, hours=None, **sheets):
    """Write a trip in the clean layout."""
    times = {} if hours is None else {"Time": labelled(names, hours, "hours")}
    return make_workbook(path, Distance=labelled(names, km, "km"), **times, **sheets)


def program(name):
    """Return a program's path, or skip the test if it isn't installed."""
    return shutil.which(name) or pytest.skip(f"{name} isn't installed")


@cache
def _libreoffice_profile():
    """Return the option for this process's own profile, which takes LibreOffice a while to fill."""
    profile = Path(tempfile.mkdtemp(prefix="xlpy-office-"))
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    return f"-env:UserInstallation={profile.as_uri()}"


def libreoffice_convert(path, suffix, folder):
    """Have LibreOffice open a file, recalculate it in full, and save it into a folder."""
    soffice = shutil.which("soffice")
    if not soffice:
        pytest.skip("LibreOffice isn't installed")
    options = [
        _libreoffice_profile(),
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        str(folder),
    ]
    subprocess.run([soffice, *options, str(path)], check=True, capture_output=True, timeout=180)
    return Path(folder) / f"{Path(path).stem}.{suffix}"


_ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""
