"""Figures are read in batches, and must come out as they would one by one."""

import random
import re

import numpy as np
import pytest

from tests.reading.books import matrix
from xlpy.model.settings import Settings
from xlpy.reading.matrices.figures import read_figures
from xlpy.reading.stop_lists.stops import StopList
from xlpy.reading.tables import table as table_module
from xlpy.reading.tables.table_search import find_tables
from xlpy.reading.text.bare_numbers import bare_numbers
from xlpy.reading.text.decimal_mark import decimal_mark
from xlpy.sheets.book import CellError, Duration, Grid, Quantity, Uncalculated

NOT_BARE = ["", " 1", "1.", ".5", "1.2.3", "1e3", "-1", "1\n2", "1:30", "๑๒", "x", "1_0", "9" * 31]
MESSY = [
    *(12.5, 250.0, "7", "12,5", "1,234", "1.234", "850 m", "x", "", None, -3.0, True, "2031-05-06"),
    *(Duration(1.5), Quantity.of(90, "min"), CellError("#N/A"), Uncalculated("A1")),
]


def digits(chance):
    whole, decimals = ("".join(chance.choices("0127", k=chance.randint(1, 5))) for _ in "ab")
    return whole + chance.choice(["", f".{decimals}", f",{decimals}"])


def test_bare_numbers_are_those_that_a_pattern_finds():
    chance = random.Random(1)
    texts = [*NOT_BARE, *(digits(chance) for _ in range(300)), "0.12345678901234567", "9" * 30]
    chance.shuffle(texts)
    found = bare_numbers(np.array(texts, dtype=object))
    bare = [text for text in texts if re.fullmatch(r"[0-9]{1,30}([.,][0-9]+)?", text)]
    assert found.is_bare.tolist() == [text in bare for text in texts]
    assert found.values.tolist() == [float(text.replace(",", ".")) for text in bare]
    marks = [ord(t[-4]) if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", t) else 0 for t in bare]
    assert found.doubtful_marks.tolist() == marks


@pytest.mark.parametrize("separator", [None, ",", ";"])
def test_the_first_number_of_each_form_tells_the_decimal_mark_as_all_do(separator):
    chance = random.Random(2)
    hints = dict.fromkeys(["have_units", "are_hours", "are_small_units", "beside_hundreds"], False)
    for _ in range(100):
        texts = [digits(chance) for _ in range(chance.randint(1, 4))]
        texts += chance.choices(["1,234", "5,678", "0,123", "1.234", "123", "12", "012"], k=3)
        some = np.array(texts, dtype=object)
        some = some[bare_numbers(some).is_first_alike].tolist()
        assert decimal_mark(some, separator, **hints) == decimal_mark(texts, separator, **hints)


@pytest.mark.parametrize("measure", ["distance", "time"])
@pytest.mark.parametrize("seed", range(4))
def test_a_messy_matrix_reads_alike_in_batches_of_any_size(monkeypatch, measure, seed):
    rows = matrix()
    (table,) = find_tables(Grid("Roads", rows), StopList(), "auto")
    chance = random.Random(seed)
    for row in rows[1:]:
        row[1:] = chance.choices(MESSY, k=5)
    outcomes = []
    for legs in (1, 12, 1000):
        monkeypatch.setattr(table_module, "_LEGS_PER_BATCH", legs)
        cells = [None if a == b else rows[a + 1][b + 1] for a, b in np.ndindex(5, 5)]
        assert list(table.values()) == cells
        read = read_figures(table, measure, Settings())
        outcomes.append((read.values.tobytes(), read.times, read.problems, read.checks))
    assert outcomes[0] == outcomes[1] == outcomes[2]
