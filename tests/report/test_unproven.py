"""A tour that isn't proven says so in the answer's first lines."""

from dataclasses import replace
from pathlib import Path

import xlpy
from xlpy.errors import Cell, Check
from xlpy.files.writing.rows import sheet_rows
from xlpy.model import paper
from xlpy.model.status import Status
from xlpy.report.comparison import comparison_sheet
from xlpy.tasks.solve import about_source


def answer(plan):
    return list(sheet_rows(comparison_sheet("Comparison", plan, "Checks")))[1][0]


def test_the_answer_gives_each_gap():
    plan = xlpy.solve(paper.distance_km(), paper.time_h(), solver="highs")
    assert "proven" not in answer(plan)
    unproven = replace(plan.tours["ETSPDT"], status=Status.TIME_LIMIT, gap=0.0125)
    text = answer(replace(plan, tours={**plan.tours, "ETSPDT": unproven}))
    assert text.endswith("ETSPDT isn't proven the best: a better tour could save up to 1.25 %.")
    assert "TTSPD isn't" not in text


def test_a_note_on_the_times_names_their_file_alone():
    check = Check("read", "Read.", Cell("time.csv", 2, 0))
    assert about_source(Path("km.csv"), check).message == "In 'time.csv'!A3: Read."
