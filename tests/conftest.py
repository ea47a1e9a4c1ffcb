import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.roads.server_fixtures import (  # noqa: F401
    coast_servers,
    liechtenstein,
    osrm,
    programs,
    valhalla,
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Many tests start a new Python, which would otherwise compile the package each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# oletools brings defusedxml, with which openpyxl would read the tests' own files in pure Python.
os.environ["OPENPYXL_DEFUSEDXML"] = "False"

_NOT_ABOUT_PROOFS = (
    "audit",
    "conformance",
    "excel",
    "files",
    "filling",
    "maps",
    "reading",
    "report",
    "tasks",
)


@pytest.fixture(autouse=True)
def _quickest_solver(request, monkeypatch):
    """Where it doesn't matter who proves a tour, spare the processes that CBC takes."""
    if request.path.relative_to(Path(__file__).parent).parts[0] in _NOT_ABOUT_PROOFS:
        monkeypatch.setenv("XLPY_SOLVER", "highs")


def path_from(variable, what):
    """Return the path in an environment variable, or skip the test if it isn't set."""
    if not os.environ.get(variable):
        pytest.skip(f"{variable} doesn't name {what}")
    return Path(os.environ[variable]).absolute()


@pytest.fixture(scope="session")
def test_data():
    """The folder that holds tsplib/, roads/ and osm/, which the repository doesn't ship."""
    return path_from("XLPY_TEST_DATA", "a folder of TSPLIB, road and map data")


@pytest.fixture(scope="session")
def windows_python():
    """The command that starts a Python for Windows, which imports xlpy from this checkout."""
    return path_from("XLPY_WINDOWS_PYTHON", "a Python for Windows")


@pytest.fixture(scope="session")
def ooxml_validator():
    """The command that checks a file with Microsoft's Open XML SDK."""
    return path_from("XLPY_OOXML_VALIDATOR", "the command that .ci/ooxml-validator installs")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where everything is installed, a skip hides a fault. Only Excel may be missing."""
    report = yield
    if report.skipped and os.environ.get("XLPY_NO_SKIPS") and "real_excel" not in item.nodeid:
        report.outcome = "failed"
        report.longrepr = f"Skipped, though XLPY_NO_SKIPS is set: {report.longrepr}"
    return report


def pytest_collection_finish():
    """Keep the garbage collector from searching every library and test again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """With -n, let an idle process take tests from a busy one.

    ``--dist worksteal`` in addopts would stop every pytest that has no xdist, such as .ci/maps'.
    """
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log) if config.getoption("dist") == "load" else None
