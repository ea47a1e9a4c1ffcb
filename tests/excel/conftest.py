import pytest

from tests.excel.excel import Excel
from tests.support import random_matrices, trip_workbook
from xlpy.addin import paths
from xlpy.excel import writing
from xlpy.report.solver import sheet as solver_sheet
from xlpy.roads import configuration

NAMES = ["หนองคาย", "007", "=1+1", "1-2", 'O\'Hare; "x"|^~']


@pytest.fixture
def excel():
    return Excel()


@pytest.fixture
def trip(tmp_path):
    km, hours = random_matrices(3, len(NAMES))
    return trip_workbook(tmp_path / "trip.xlsx", NAMES, km, hours, Notes=[["Mine", 12]])


@pytest.fixture
def no_solver_model(monkeypatch):
    """Leave out the Solver sheet's formulas, on which the interpreter is slow."""
    monkeypatch.setattr(solver_sheet, "MOST_MODEL_STOPS", 0)


@pytest.fixture
def values_only(no_solver_model, monkeypatch):
    """Leave out formats and charts too, for a test that is about neither."""
    monkeypatch.setattr(writing, "_format", lambda vba, sheet: [])


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    path = tmp_path / "logs" / "addin.log"
    monkeypatch.setattr(paths, "log_file", lambda: path)
    monkeypatch.setenv(configuration.FOLDER_VARIABLE, str(tmp_path / "user"))
    return path
