"""The command as a process of its own: its streams, and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.support import random_matrices, trip_workbook

XLPY = [sys.executable, "-W", "error", "-m", "xlpy"]


def test_names_that_the_code_page_lacks_do_not_stop_the_output(tmp_path):
    km, hours = random_matrices(0, 3)
    km[0, 1] = np.inf
    book = trip_workbook(tmp_path / "ทัวร์.xlsx", ["อุบล", "ປາກເຊ", "ភ្នំពេញ"], km, hours)
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text, data = (
        subprocess.run([*XLPY, "solve", book, *flags], env=legacy, capture_output=True, check=True)
        for flags in ([], ["--json"])
    )
    assert text.stderr == b""
    assert json.loads(data.stdout)["tours"]["TTSPD"]["stops"][0] == "อุบล"


def test_a_plain_solve_loads_no_library_that_it_has_no_use_for(tmp_path):
    book = trip_workbook(tmp_path / "a.xlsx", "ABCD", *random_matrices(0, 4))
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "xlpy",
        "solve",
        book,
        "--set",
        "solver=highs",
    ]
    log = subprocess.run(command, capture_output=True, check=True, text=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"openpyxl", "pandas", "pulp", "pyvrp", "tqdm", "xlsxwriter", "xlwings"}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe otherwise")
def test_a_reader_that_stops_early_gets_no_traceback(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as closed:
        done = subprocess.run(
            [*XLPY, "new", tmp_path / "a.xlsx"], stdout=closed, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX process groups")
def test_ctrl_c_gives_the_best_tours_so_far_and_leaves_no_process(tmp_path):
    dice = np.random.default_rng(0)
    places = dice.uniform(0, 500, (400, 2))
    km = np.linalg.norm(places[:, None] - places, axis=2) * dice.uniform(1, 1.01, (400, 400))
    book = trip_workbook(tmp_path / "big.xlsx", [f"S{n}" for n in range(400)], km.round(3))
    with subprocess.Popen(
        [*XLPY, "solve", book, "--time-limit", "600", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stderr.readline().startswith(b"Solving")
            os.killpg(process.pid, signal.SIGINT)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
    tour = result["tours"]["TTSPD"]
    assert (process.returncode, tour["status"], len(set(tour["stops"]))) == (0, "time-limit", 400)
    assert 0 < tour["gap"] < 1
    assert any("was stopped" in warning["message"] for warning in result["warnings"])
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
