"""The committed workbooks, and workbooks of earlier releases."""

from pathlib import Path

import openpyxl
import pytest

import xlpy
from tests.support import libreoffice_convert, run_xlpy

ROOT = Path(__file__).parents[2]


def content(path):
    """What a workbook holds, without what changes with the version of a zip or XML library."""
    workbook = openpyxl.load_workbook(path)
    return {
        sheet.title: (
            [
                (c.coordinate, c.value, c.number_format, c.font.b, c.fill.fgColor.rgb)
                for row in sheet.rows
                for c in row
            ],
            {name: dimension.width for name, dimension in sheet.column_dimensions.items()},
            {name: defined.value for name, defined in sheet.defined_names.items()},
            [(str(rule.sqref), rule.formula1) for rule in sheet.data_validations.dataValidation],
        )
        for sheet in workbook
    }


@pytest.mark.parametrize(
    ("committed", "flags", "version"),
    [
        ("templates/trip.xlsx", [], "1"),
        ("templates/deliveries.xlsx", ["--deliveries"], "3"),
        ("workbook/paper.xlsx", ["--paper"], "1"),
    ],
)
def test_the_committed_workbook_is_fresh(tmp_path, committed, flags, version):
    assert run_xlpy("new", tmp_path / "new.xlsx", *flags).status == 0
    is_fresh = content(ROOT / committed) == content(tmp_path / "new.xlsx")
    assert is_fresh, f"Delete it, and run: xlpy new {committed} {' '.join(flags)}"
    assert openpyxl.load_workbook(ROOT / committed).defined_names["xlpy_format"].value == version


def test_sorting_the_stops_leaves_the_labels_with_their_figures(tmp_path):
    workbook = openpyxl.load_workbook(ROOT / "workbook/paper.xlsx")
    stops = workbook["Stops"]
    for row, values in enumerate(sorted(list(stops.values)[1:], key=lambda stop: stop[1]), 2):
        for column, value in enumerate(values, 1):
            stops.cell(row, column, value)
    workbook.save(tmp_path / "sorted.xlsx")
    saved = libreoffice_convert(tmp_path / "sorted.xlsx", "xlsx", tmp_path / "lo")
    assert openpyxl.load_workbook(saved, data_only=True)["Distance"]["C1"].value == "Pakse"
    tour = xlpy.solve_workbook(saved, method="paper", start="Ubon Ratchathani").tours["TTSPD"]
    assert tour.stops[:3] == ["Ubon Ratchathani", "Ban Vangtao Nok", "Phonthong"]


def test_a_solved_workbook_of_format_1_solves_again_whole(tmp_path):
    """tests/data/format-1.xlsx is as a release wrote it. Never make it anew."""
    old = ROOT / "tests/data/format-1.xlsx"
    plan = xlpy.solve_workbook(old, tmp_path / "again.xlsx")
    assert plan.tours["ETSPDT"].fuel_l == pytest.approx(590.67, abs=5e-4)
    before, after = content(old), content(plan.output)
    assert list(after)[: len(before)] == list(before)
    assert all(after[name] == before[name] for name in ("Stops", "Distance", "Time", "Settings"))
    assert run_xlpy("validate", old).status == 0


def test_a_workbook_of_a_later_format_is_refused(tmp_path):
    workbook = openpyxl.load_workbook(ROOT / "workbook/paper.xlsx")
    workbook.defined_names["xlpy_format"].value = "4"
    workbook.save(tmp_path / "later.xlsx")
    with pytest.raises(xlpy.InputError, match="Upgrade xlpy"):
        xlpy.solve_workbook(tmp_path / "later.xlsx")


def test_a_new_workbook_gives_values_only_to_settings_that_format_1_had():
    def filled(path):
        rows = openpyxl.load_workbook(path)["Settings"].iter_rows(max_col=2, values_only=True)
        return {name for name, value in rows if value is not None}

    assert filled(ROOT / "templates/trip.xlsx") == filled(ROOT / "tests/data/format-1.xlsx")
