"""Matrices are found wherever they stand, and matched by their labels."""

import unicodedata
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.reading.books import (
    BOTH_WAYS,
    HOURS,
    KM,
    MINUTES,
    NAMES,
    assert_trip,
    beside,
    book_of,
    cells,
    changed,
    matrix,
    moved,
    read,
    refusal,
    warnings_of,
)
from tests.support import random_matrices
from xlpy.errors import InputError
from xlpy.sheets.book import CellError, DefinedName, Duration
from xlpy.sheets.marks import SHEET_MARK, sheet_mark

D, T = matrix(KM), matrix(HOURS)
NUMBERS = ["1", "2", "3", "4", "5"]


def with_totals(rows, word, corner=None):
    body = np.array([row[1:] for row in rows[1:]])
    lines = [[*row, total] for row, total in zip(rows[1:], body.sum(1).tolist(), strict=True)]
    return [[*rows[0], word], *lines, [word, *body.sum(0).tolist(), corner]]


def shuffled(figures, rows, columns):
    lines = ([NAMES[r], *figures[r, columns].tolist()] for r in rows)
    return [[None, *(NAMES[c] for c in columns)], *lines]


def legs(*columns, header=("From", "To", "Distance (km)", "Time (min)"), keep=lambda a, b: a != b):
    pairs = [(a, b) for a in range(5) for b in range(5) if keep(a, b)]
    lines = ([NAMES[a], NAMES[b], *(float(c[a, b]) for c in columns)] for a, b in pairs)
    return [list(header[: 2 + len(columns)]), *lines]


def numbered(rows):
    return [[n or "No.", *row] for n, row in enumerate(rows)]


SAME_TRIP = {
    "clean": {"Distance": D, "Time": T},
    "other names": {"distance matrix (km)": D, "Travel times": T},
    "other cases": {" DISTANCES": D, "Durations": T},
    "thai sheets": {"ระยะทาง": D, "เวลา (นาที)": matrix(MINUTES)},
    "titles": {
        "Table 5": [["Table 5. Distance between the cities (km)"], [], *moved(D, 0, 2)],
        "Table 7": [["Table 7. Travel time (h)"], ["Source: a map"], *moved(T, 3, 1)],
        "Table 8": [["Table 8. Rate (h/100 km)"], *matrix(KM / 7)],
        "Table 9": [["Fuel by distance"], *matrix(KM / 3)],
    },
    "corners": {"A": matrix(MINUTES, corner="minutes"), "B": matrix(KM, corner="km")},
    "stacked": {"Data": [["Distance"], *D, [], ["Time"], *T]},
    "stacked tightly": {"Data": [["Time"], *T, ["Distance"], *D]},
    "stacked with corners": {"Data": matrix(KM, corner="km") + matrix(HOURS, corner="hours")},
    "stacked out of line": {
        "Data": moved(matrix(KM, corner="km"), 0, 1) + matrix(HOURS, corner="hours")
    },
    "side by side": {"Data": beside([["Distance"], *D], [["Time"], *T])},
    "touching": {"Data": beside(matrix(KM, corner="km"), matrix(HOURS, corner="Time"), 0)},
    "told by the cells": {"S": [*matrix(HOURS, show=Duration), [], *D]},
    "totals": {"Distance": with_totals(D, "Total"), "Time": with_totals(T, "Sum", 99.0)},
    "foreign totals": {"Distance": with_totals(D, "Yhteensä"), "Time": with_totals(T, None)},
    "notes": {
        "Distance": [*changed(D, G1="Remarks", G3="ferry", I2="ask Noi"), ["From a map"]],
        "Time": [*changed(T, G2="checked"), [], ["Add 30 min at borders"]],
    },
    "blank lines": {
        "Distance": [D[0], [], *D[1:3], [], [None, " "], *D[3:]],
        "Time": [[*row[:3], None, *row[3:]] for row in T],
    },
    "orders": {
        "Distance": shuffled(KM, range(5), [4, 2, 0, 1, 3]),
        "Time": shuffled(HOURS, [3, 1, 4, 0, 2], [1, 0, 3, 2, 4]),
    },
    "case and spacing": {
        "Distance": changed(D, B1=" UBON", D1="siem\u00a0 reap", E1="Ｋampot\u200b"),
        "Time": changed(T, A4="SiemReap"),
    },
    "numbers beside names": {
        "Distance": [["No.", "City", 1, 2, 3, 4, 5], *numbered(D)[1:]],
        "Time": matrix(HOURS, [1, 2, 3, 4, 5]),
    },
    "numbers and names on both sides": {
        "Distance": [[None, None, 1, 2, 3, 4, 5], *numbered(D)],
        "Time": [numbered(T)[0], [None, None, 1, 2, 3, 4, 5], *numbered(T)[1:]],
    },
    "counted columns": {"Distance": [["City", 1, 2, 3, 4, 5], *D[1:]], "Time": T},
    "one side named": {"Distance": [row[1:] for row in D], "Time": T[1:]},
    "one matrix named": {"Distance": cells(KM), "Time": T},
    "from and to": {
        "Distance": [[None, None, "To"], *changed(moved(D, 0, 1), A2="From")],
        "Time": T,
    },
    "stand-ins on the diagonal": {
        "Distance": matrix(KM + 9999 * np.eye(5)),
        "Time": changed(T, B2="-", C3="same", D4=CellError("#N/A"), E5=None),
    },
    "spare lines": {
        "Distance": [[*D[0], 6, 7], *D[1:], [6], [7, *[None] * 6, 0]],
        "Time": [[*T[0], "Stop 6", 0, 0], *T[1:], ["Stop 6"], [0], [0]],
    },
    "long list": {"Legs": legs(KM, MINUTES)},
    "long list, moved": {
        "Export": [
            ["Lanes"],
            *moved(legs(HOURS, KM, header=("Origin", "Destination", "Duration", "km")), 2, 1),
            [None, "Total", None, 99, 99],
        ]
    },
    "two lists": {
        "Distance": legs(KM, header=("from", "to", "value"), keep=lambda a, b: True),
        "Time": legs(HOURS, header=("from", "to", "value")),
    },
    "a model beside it": {
        "Model": [
            ["Distance"],
            *with_totals(D, "Sum"),
            [],
            *with_totals(matrix(np.roll(np.eye(5), 1, 1)), "Leave"),
            [],
            ["Time"],
            *T,
        ]
    },
    "other sheets": {
        "Orders": [["Order", "Time", "kg"], *([n, Duration(n / 7), n % 9] for n in range(99))],
        "Timesheet": [["Day", "In", "Out"], ["Mon", 8, 17], ["Tue", 8, 16]],
        "Km": D,
        "Driving time": T,
    },
}


@pytest.mark.parametrize("form", SAME_TRIP)
def test_each_form_gives_the_same_trip(form):
    assert_trip(read(SAME_TRIP[form]))


@pytest.mark.parametrize("form", SAME_TRIP)
def test_each_leg_knows_its_cell(form):
    book = book_of(SAME_TRIP[form])
    source = read(book).trip.distance_source
    for start, end in np.argwhere(KM > 0):
        sheet, row, column = source.cell(start, end)
        assert book.grid(sheet).value(row, column) == KM[start, end]


def test_checks_say_what_was_found_where():
    checks = read(SAME_TRIP["titles"]).checks
    assert [(check.code, str(check.cell), check.is_warning) for check in checks] == [
        ("distance-found", "'Table 5'!C3", False),
        ("time-found", "'Table 7'!B6", False),
    ]
    assert "'Table 5'!C3:H8, in km" in checks[0].message


@pytest.mark.parametrize(
    "names",
    [
        ["อุบลราชธานี", "ປາກເຊ", "សៀមរាប", "Huế", "น้ำยืน"],
        ["007", "=1+1", "7", "1-2", "TRUE"],
        ["From", "To", "Max", "Start", "Total"],
        ["A", "X", "NA", "B", "7-Eleven"],
        ["101", "205", "33", "4", "9000"],
    ],
)
def test_any_name_is_a_name(names):
    decomposed = [unicodedata.normalize("NFD", name) for name in names]
    sheets = {"Distance": matrix(KM, names), "Time": matrix(HOURS, decomposed)}
    assert_trip(read(sheets), names=names)


@pytest.mark.parametrize("km", [KM, BOTH_WAYS])
@pytest.mark.parametrize(
    "lay_out",
    [
        cells,
        lambda km: [["Distances"], *moved(cells(km), 1, 2)],
        lambda km: cells(km, lambda figure: figure or None),
        lambda km: cells(km, lambda figure: figure or "-"),
        lambda km: [[1, 2, 3, 4, 5], *cells(km)],
        lambda km: [row[1:] for row in with_totals(matrix(km), None)[1:]],
        lambda km: matrix(km, [1, 2, 3, 4, 5]),
        lambda km: matrix(km, NUMBERS, show=lambda figure: figure or None),
    ],
)
def test_numbered_and_unlabelled_stops(km, lay_out):
    assert_trip(read({"Sheet1": lay_out(km)}), km, None, NUMBERS)


def test_numbers_that_may_be_labels_or_figures_need_a_setting():
    km = BOTH_WAYS.round()
    sheets = {"Distance": cells(km, lambda figure: figure or None)}
    assert "Set Labels" in str(refusal(sheets))
    assert_trip(read(sheets, labels="no"), km, None, NUMBERS)
    assert_trip(read(sheets, labels="yes"), km[1:, 1:], None, ["139", "418", "742", "45"])


def triangle(keep, other=None):
    return [[float(BOTH_WAYS[a, b]) if keep(a, b) else other for b in range(5)] for a in range(5)]


def named(rows):
    return [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, rows, strict=True))]


LOWER, UPPER = triangle(int.__gt__), triangle(int.__lt__)


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        (named(LOWER), NAMES),
        (named(UPPER), NAMES),
        (named(triangle(int.__gt__, 0)), NAMES),
        (named(triangle(int.__lt__, "-")), NAMES),
        ([row[:-1] for n, row in enumerate(named(LOWER)) if n != 1], NAMES),
        ([[row[0], *row[2:]] for row in named(UPPER)[:-1]], NAMES),
        ([[*row[:n], NAMES[n]] for n, row in enumerate(LOWER)], NAMES),
        ([[*row[:n], NAMES[n], *row[n + 1 :]] for n, row in enumerate(UPPER)], NAMES),
        (named(LOWER)[1:], NAMES),
        (LOWER, NUMBERS),
        (UPPER, NUMBERS),
        (triangle(int.__ge__), NUMBERS),
        (legs(BOTH_WAYS, keep=int.__lt__), NAMES),
    ],
)
def test_one_triangle_is_mirrored(rows, names):
    inputs = read({"Distance": rows})
    assert_trip(inputs, BOTH_WAYS, None, names)
    assert "mirrored" in warnings_of(inputs)
    assert inputs.trip.distance_source.cell(1, 3) == inputs.trip.distance_source.cell(3, 1)


def test_one_way_roads_are_not_mirrored():
    ring = np.where(np.roll(np.eye(5), 1, 1), KM, np.inf)
    np.fill_diagonal(ring, 0)
    rows = matrix(ring, show=lambda km: km if km < np.inf else None)
    assert_trip(read({"Distance": rows}), ring, None)
    assert_trip(read({"Distance": rows}, mirror="yes"), np.minimum(ring, ring.T), None)
    assert read({"Distance": named(UPPER)}, mirror="no").trip.distance_km[1, 0] == np.inf
    as_list = {"Distance": legs(KM, keep=lambda a, b: b == (a + 1) % 5)}
    assert "Set Mirror" in str(refusal(as_list))
    assert_trip(read(as_list, mirror="no"), ring, None)


TWO = {"My roads": [*moved(matrix(KM * 2), 1, 1), [], *shuffled(KM, range(5), [4, 2, 0, 1, 3])]}


@pytest.mark.parametrize("where", ["'My roads'!A9:F14", "my roads!$B$10:$F$14", "A9:F14", "Lanes"])
def test_a_range_settles_which_matrix_and_still_goes_by_labels(where):
    book = book_of(TWO, [DefinedName("Lanes", "'My roads'!$A$9:$F$14")])
    assert "'My roads'!B2:G7 or in 'My roads'!A9:F14. Set Distance range" in str(refusal(book))
    assert_trip(read(book, distance_range=where), hours=None)


def test_a_range_may_be_a_sheet_or_part_of_a_matrix():
    assert_trip(read({"A": T, "B": D}, distance_range="B", time_range="a"))
    inputs = read({"Distance": D}, distance_range="Distance!A1:D4")
    assert_trip(inputs, KM[:3, :3], None, NAMES[:3])


def test_our_result_sheets_and_unrelated_ones_are_never_loaded():
    sheets = {"Distance": D, "Time (xlpy)": None}
    mark = DefinedName(SHEET_MARK, sheet_mark("Time (xlpy)"), "Time (xlpy)")
    assert_trip(read(book_of(sheets, [mark])), hours=None)
    # Only the first rows of such a sheet are looked at, for rules about the stops.
    whole = book_of({"Distance": D, "Time": T, "Orders": None})
    heads = book_of({"Distance": D, "Time": T, "Orders": [["Order"], [1]]})
    assert_trip(read(replace(whole, load_head=heads.head)))


def test_a_hidden_copy_gives_way_with_a_warning():
    inputs = read(book_of({"Old km": matrix(KM * 2), "New km": D}, hidden={"Old km"}))
    assert_trip(inputs, hours=None)
    assert warnings_of(inputs) == ["matrix-not-read"]


def test_solvers_cells_are_not_data():
    sheets = {"Distances": [*D, [], *matrix(KM * 2)]}
    model = DefinedName("solver_lhs1", "Distances!$B$9:$F$13", "Distances")
    assert_trip(read(book_of(sheets, [model])), hours=None)


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Distance": changed(D, C1="Paksé")}, 'Distance!C1: "Paksé" has a column but no row'),
        ({"Distance": changed(D, F1="Dej Udom")}, 'Distance!A6: "Det Udom" has a row but no'),
        ({"Distance": D[:-1]}, 'Distance!F1: "Det Udom" has a column but no row'),
        ({"Distance": changed(D, D1=None, A4=None)}, "Distance!A4: This row has figures but no"),
        ({"Distance": changed(D, F1=None, A6=None)}, "has figures but no label"),
        ({"Distance": changed(D, B1=None, A2=None)}, "has figures but no label"),
        ({"Distance": changed(D, A5="ubon")}, 'called "ubon", here and in Distance!A2'),
        ({"Distance": changed(D, C1="Pakze")}, 'but no row. It may be "Pakse"'),
        ({"Distance": changed(D, A3=CellError("#REF!"))}, "Distance!A3: It holds the error #REF!"),
        ({"Distance": [[None, *"ABCDE"], *D[1:]]}, '"A" has a column but no row'),
        (
            {"Distance": [[None, 11, 12, 13, 14, 15], *matrix(KM, [21, 22, 23, 24, 25])[1:]]},
            "no row",
        ),
        ({"Distance": cells(KM[:4])}, "4 rows of figures but 5 columns"),
        ({"Distance": D, "Time": matrix(HOURS[:4, :4], NAMES[:4])}, "time matrix has 4 stops"),
        ({"Distance": D, "Time": cells(HOURS[:4, :4])}, "Time!A1: This matrix has 4 stops"),
        ({"Distance": D, "Time": matrix(HOURS, [*NAMES[:4], "Det Udon"])}, 'If it is "Det Udom"'),
        ({"Distance": D, "Time": matrix(HOURS, NUMBERS)}, '"1" isn\'t in the matrix'),
        ({"Distance": D, "Travel times": T[:-1]}, "has a column but no row"),
        ({"Sheet1": D, "Sheet2": T}, "Set Distance range"),
        ({"Costs": T}, 'passed over, because its sheet is called "Costs"'),
        ({"Sheet1": [["hello"]]}, "No distance matrix"),
        (
            {"Legs": [*legs(KM), ["Ubon", "Pakse", 1]]},
            "Legs!C2: This leg is listed again in row 22",
        ),
        ({"Legs": [*legs(KM), [None, "Pakse", 1]]}, "Legs!A22: This leg lacks a stop"),
        ({"Distance": matrix(KM * 0)}, "Every distance is 0"),
    ],
)
def test_what_cannot_be_matched_is_refused(sheets, said):
    assert said in str(refusal(sheets))


@settings(max_examples=150)
@given(st.data())
def test_any_mix_of_layouts_gives_the_same_trip(data):
    size = data.draw(st.integers(2, 7))
    km, hours = random_matrices(data.draw(st.integers(0, 99)), size)
    style = data.draw(st.sampled_from(["Stop {}", "{}", "เมือง{}", "C-{}0"]))
    names = [style.format(n + 1) for n in range(size)]
    parts = []
    for figures, title in ((km, "Distance (km)"), (hours, "Travel time")):
        rows = data.draw(st.permutations(range(size))) if parts else range(size)
        columns = data.draw(st.permutations(range(size)))
        diagonal, show = (
            data.draw(st.sampled_from([0, None, "-"])),
            data.draw(st.sampled_from([float, str])),
        )
        lines = [[data.draw(st.sampled_from([None, "From/To"])), *(names[c] for c in columns)]]
        lines += [
            [names[r], *(diagonal if r == c else show(figures[r, c]) for c in columns)]
            for r in rows
        ]
        if data.draw(st.booleans()):
            lines = [[*line, 1234.5 if n else "Total"] for n, line in enumerate(lines)]
        parts.append([[title], *moved(lines, 1, data.draw(st.integers(0, 3)))])
    gap = data.draw(st.integers(0, 3))
    sheets = data.draw(
        st.sampled_from(
            [
                {"A": parts[0], "B": parts[1]},
                {"A": parts[0] + moved(parts[1], gap)},
                {"A": beside(*parts, gap + 1)},
            ]
        )
    )
    assert_trip(read(sheets), km, hours, names)


ANYTHING = st.sampled_from(
    [
        None,
        None,
        0,
        1,
        2,
        3,
        2.5,
        "A",
        "B",
        "C",
        "x",
        "km",
        "From",
        "To",
        "Total",
        " ",
        True,
        Duration(1.5),
        CellError("#N/A"),
        "1:30",
        "1,234",
        -1,
    ]
)


@settings(max_examples=400)
@given(st.lists(st.lists(ANYTHING, max_size=5), max_size=5), st.sampled_from(["Distance", "S"]))
def test_no_sheet_causes_a_crash(rows, name):
    try:
        trip = read({name: rows}).trip
    except InputError as error:
        assert error.problems  # noqa: PT017
    else:
        assert (trip.distance_km >= 0).all()


def test_a_first_row_of_round_figures_is_no_header():
    km = np.array([[0, 10, 20, 30], [10, 0, 12, 21], [20, 11, 0, 13], [30, 22, 14, 0]])
    assert_trip(read({"Sheet1": cells(km)}), km, None, NUMBERS[:4])


def test_doubtful_labels_can_be_settled_without_a_setting():
    km = np.array([[0, 1, 2, 3], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]])
    assert "type a word such as From" in str(refusal({"Sheet1": cells(km)}))
    assert_trip(read({"Sheet1": changed(cells(km), A1="From")}), km[1:, 1:], None, NUMBERS[:3])
    assert_trip(read({"Sheet1": matrix(km, NAMES[:4])}), km, None, NAMES[:4])
