"""Solver models that are read by following their formulas."""

from io import BytesIO
from itertools import pairwise, permutations

import numpy as np
import pytest

from tests.audit.books import HOURS, KM, NAMES, TOUR, codes
from tests.audit.solver_books import (
    BOTH_WAYS,
    INDEX,
    ORDER,
    ROWS,
    Model,
    arc_model,
    audit_of,
    book_of,
    derived_order,
    down,
    length,
    order_model,
)
from tests.support import labelled
from xlpy.cells import Cell
from xlpy.files.loading.xlsx_formulas import read_formulas
from xlpy.reading import read_inputs
from xlpy.sheets.book import Book, CellError, Grid
from xlpy.sheets.formulas.calculator import Calculation, Dependencies

LOOPS = [(0, *rest, 0) for rest in permutations(range(1, 6))]
NUMBERED = labelled(range(1, 7), KM)
UPPER = labelled(NAMES, np.where(np.triu(KM) > 0, KM, np.inf))
PLACES = [ORDER.index(stop) + 1 for stop in range(6)]
LEGS = [(a, b) for a in range(6) for b in range(6) if a != b]
USED = set(pairwise(TOUR))


def by_name(leg):
    names = {"P11": down(f"=INDEX($A$2:$A$7,A{row})" for row in range(11, 18))}
    legs = [leg.format(a=f"P{row}", b=f"P{row + 1}") for row in ROWS]
    return order_model(INDEX, more=names | {"J11": down(legs)})


def running_total():
    legs = down(f"=J{row - 1}+INDEX(Roads,A{row},A{row + 1})" for row in ROWS)
    return order_model(INDEX, more={"J11": legs}, objective="=J16")


def successors():
    following = down(dict(USED)[stop] + 1 for stop in range(6))
    legs = down(f"=INDEX(B{row - 9}:G{row - 9},A{row})" for row in ROWS)
    return Model({"A11": following, "J11": legs}, "A11:A16")


def list_of_legs():
    rows = [[NAMES[a], NAMES[b], KM[a, b], float((a, b) in USED)] for a, b in LEGS]
    matrix = [["From", "To", "Distance", "Use"], *rows]
    return Model({}, "D2:D31", "=SUMPRODUCT(C2:C31,D2:D31)", matrix=matrix)


def legs_looked_up():
    rows = [
        [float(leg in USED), leg[0] + 1, leg[1] + 1, f"=INDEX(Roads,O{row},P{row})"]
        for row, leg in enumerate(LEGS, 2)
    ]
    return Model({"N2": rows}, "N2:N31", "=SUMPRODUCT(N2:N31,Q2:Q31)")


def triangle(**options):
    model = arc_model((), more={}, **options)
    for a, b in USED:
        model.blocks[f"{'BCDEFG'[max(a, b)]}{21 + min(a, b)}"] = [[1]]
    model.changing = ",".join(f"{'CDEFG'[n]}{21 + n}:G{21 + n}" for n in range(5))
    return model


ONE_WAY = {
    "index": lambda: order_model(INDEX),
    "from 0, with a fixed first stop": lambda: order_model(
        "=INDEX(Roads,{a}+1,{b}+1)", first=0, changing="A12:A16"
    ),
    "a fixed last stop": lambda: order_model(INDEX, order=(2, 1, 4, 5, 3, 0), changing="A11:A15"),
    "labels within the range": lambda: order_model("=INDEX(A1:G7,{a}+1,{b}+1)"),
    "no labels": lambda: order_model(INDEX, matrix=[[], *([None, *row] for row in KM)]),
    "offset": lambda: order_model("=OFFSET($A$1,{a},{b})"),
    "vlookup": lambda: order_model("=VLOOKUP({a},$A$2:$G$7,{b}+1,FALSE)", matrix=NUMBERED),
    "hlookup": lambda: order_model("=HLOOKUP({b},$B$1:$G$7,{a}+1)", matrix=NUMBERED),
    "indirect": lambda: order_model("=INDIRECT(ADDRESS({a}+1,{b}+1))"),
    "match": lambda: by_name("=IFERROR(INDEX(Roads,MATCH({a},A2:A7,0),MATCH({b},1:1,0)-1),0)"),
    "two tests": lambda: by_name("=SUMPRODUCT((A2:A7={a})*(B1:G1={b})*Roads)"),
    "running total": running_total,
    "each stop's place": lambda: derived_order("=MATCH({n},N11:N16,0)", PLACES),
    "ranked keys": lambda: derived_order("=RANK(N{row},N11:N16,1)", [s / 9 + 0.1 for s in ORDER]),
    "successors": successors,
    "0/1 cells": arc_model,
    "0/1 cells by rows": lambda: arc_model(
        objective="=SUM(J11:J16)",
        more={"J11": down(f"=SUMPRODUCT(B{n}:G{n}*B{n + 19}:G{n + 19})" for n in range(2, 8))},
    ),
    "a list of legs": list_of_legs,
    "a list that looks its legs up": legs_looked_up,
}
TWO_WAY = {
    "min and max": lambda: order_model("=INDEX(Roads,MIN({a},{b}),MAX({a},{b}))", matrix=UPPER),
    "both looked up": lambda: order_model(INDEX + "+INDEX(Roads,{b},{a})", matrix=UPPER),
    "one 0/1 cell, half a matrix": lambda: triangle(matrix=UPPER),
    "one 0/1 cell, a whole matrix": lambda: triangle(matrix=labelled(NAMES, BOTH_WAYS)),
}


def notes(audit):
    return [note["code"] for note in audit["notes"]]


@pytest.mark.parametrize("style", [*ONE_WAY, *TWO_WAY])
def test_each_style_is_read_with_its_matrix(style):
    model, km = (ONE_WAY | TWO_WAY)[style](), KM if style in ONE_WAY else BOTH_WAYS
    best, model.stored_total = min(length(loop, km) for loop in LOOPS), length(TOUR, km)
    audit = audit_of(book_of(Draft=labelled(NAMES, KM + 7), Model=model))
    assert (audit["problems"], "total-right" in notes(audit)) == ([], True)
    figures = [audit["value"], audit["optimum"], audit["paste"]["total"]]
    assert figures == pytest.approx([length(TOUR, km), best, best])


@pytest.mark.parametrize(
    "style", ["from 0, with a fixed first stop", "each stop's place", "successors", "0/1 cells"]
)
def test_the_values_to_paste_give_the_best_tour(style):
    model, best = ONE_WAY[style](), min(map(length, LOOPS))
    model.paste(audit_of(book_of(Model=model))["paste"])
    model.stored_total = best
    after = audit_of(book_of(Model=model))
    assert (after["problems"], after["value"], after["paste"]) == ([], pytest.approx(best), None)


@pytest.mark.parametrize(
    ("changing", "fixed"),
    [("A12:A16", [0]), ("A12:A15", [0, 5]), ("A11:A15", [5]), ("A11:A16", [])],
)
def test_an_open_tour_is_compared_with_those_that_have_its_fixed_ends(changing, fixed):
    order = (2, 0, 1, 4, 5, 3)
    model = order_model(INDEX, order=order, changing=changing, more={"J16": [[None]]})
    paths = [p for p in permutations(range(6)) if all(p[n] == order[n] for n in fixed)]
    audit = audit_of(book_of(Model=model))
    assert (audit["problems"], "open-tour" in notes(audit)) == ([], True)
    assert audit["value"] == pytest.approx(length(order))
    assert audit["optimum"] == pytest.approx(min(map(length, paths)))
    assert audit["paste"]["total"] == pytest.approx(audit["optimum"])
    assert codes(audit_of(book_of(Model=model), End="start")) != []


def test_0_1_cells_make_an_open_tour_only_if_the_constraints_say_so():
    limits = {"I21": down([1, 1, 1, 0, 1, 1]), "B28": [[0, 1, 1, 1, 1, 1]]}
    meant = [("H21:H26", "2", "I21:I26"), ("B27:G27", "2", "B28:G28")]
    audit = audit_of(book_of(Model=arc_model(ORDER, more=limits, constraints=meant)))
    best = min(length(loop[:-1]) for loop in LOOPS if loop[-2] == ORDER[-1])
    assert (audit["problems"], audit["optimum"]) == ([], pytest.approx(best))
    broken = arc_model(ORDER, constraints=[("H21:H26", "2", "1")])
    assert codes(audit_of(book_of(Model=broken))) == ["wrong-end"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stored_total": 1.0}, "Recalculate"),
        ({"objective": "=SUM(J11:J15)"}, "leaves out the leg in Model!J16"),
        ({"objective": "=SUM(J11:J16)+J12"}, "counts this leg 2 times"),
        ({"matrix": UPPER}, "counts nothing from Cole-on-Sea to Bree"),
        ({"more": {"J12": [["=INDEX(Roads,A13,A12)"]]}}, "adds the way back"),
    ],
)
def test_a_wrong_total_of_a_sound_tour_is_explained(options, words):
    audit = audit_of(book_of(Model=order_model(INDEX, **options)))
    assert (audit["valid"], set(codes(audit))) == (True, {"total-mismatch"})
    assert words in audit["problems"][0]["message"]


@pytest.mark.parametrize(
    ("order", "code"), [((0, 2, 2, 4, 5, 3), "missed-stop"), ((-1,) * 6, "no-tour")]
)
def test_cells_that_hold_no_tour_still_get_one_to_paste(order, code):
    audit = audit_of(book_of(Model=order_model(INDEX, order=order)))
    assert code in codes(audit)
    assert audit["paste"]["total"] == pytest.approx(min(map(length, LOOPS)))


def test_a_best_tour_that_breaks_a_constraint_of_the_model_is_not_offered():
    model = order_model(INDEX, constraints=[("L1", "3", f"{length(TOUR) - 1}")])
    audit = audit_of(book_of(Model=model))
    assert (audit["paste"], "no-paste" in notes(audit)) == (None, True)


@pytest.mark.parametrize("leg", [INDEX, "=OFFSET($A$1,{a},{b})"])
def test_a_leg_between_two_fixed_stops_is_a_leg_too(leg):
    book = book_of(Model=order_model(leg, changing="A12:A15"))
    book.grid("Model").rows[15][9] = KM[TOUR[-2], 0]
    audit = audit_of(book)
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(length(TOUR)))
    assert {"total-right", "fixed-leg"} <= {*notes(audit)}
    best = min(length(loop) for loop in LOOPS if loop[-2] == TOUR[-2])
    assert [audit["optimum"], audit["paste"]["total"]] == pytest.approx([best, best])


def test_a_draft_with_subtours_spoils_nothing():
    draft = arc_model((0, 1, 2, 0), "=SUMPRODUCT(Roads,B21:G26)", matrix=[])
    draft.blocks |= {"F24": [[1]], "G25": [[1]], "E26": [[1]]}
    audit = audit_of(book_of(Model=arc_model(), Relaxed=draft))
    assert (audit["problems"], audit["value"]) == ([], pytest.approx(length(TOUR)))
    assert "subtour" in notes(audit)


@pytest.mark.parametrize(
    ("title", "figures", "objective"), [("Time (h)", HOURS, "time"), ("Toll cost", KM.T, "matrix")]
)
def test_a_summed_matrix_that_holds_something_else_leaves_the_distances(title, figures, objective):
    model = order_model(INDEX, matrix=labelled(NAMES, figures), more={"A1": [[title]]})
    audit = audit_of(book_of(Distance=labelled(NAMES, KM), Model=model))
    assert (audit["objective"], audit["problems"]) == (objective, [])
    assert audit["optimum"] == pytest.approx(min(length(loop, figures) for loop in LOOPS))


def test_a_draft_with_its_own_matrix_is_named_and_can_be_chosen():
    draft = order_model(INDEX, matrix=labelled(NAMES, KM * 2))
    book = book_of(Model=order_model(INDEX), Old=draft)
    audit = audit_of(book)
    assert (audit["value"], "other-model" in notes(audit)) == (pytest.approx(length(TOUR)), True)
    chosen = audit_of(book, **{"Distance range": "Old!B2:G7"})
    assert (chosen["objective"], chosen["value"]) == ("distance", pytest.approx(2 * length(TOUR)))


def test_more_than_a_sum_of_legs_is_said():
    audit = audit_of(book_of(Model=order_model(INDEX, objective="=SUM(J11:J16)*1.2+50")))
    assert (audit["value"], audit["problems"]) == (pytest.approx(length(TOUR)), [])
    assert "other-objective" in notes(audit)


def test_a_formula_that_xlpy_does_not_know_falls_back_on_the_layout():
    audit = audit_of(book_of(Model=order_model("=MyDistance({a},{b})")))
    assert audit["value"] == pytest.approx(length(TOUR))
    assert "formulas-not-followed" in notes(audit)


def test_solve_takes_the_summed_matrix_even_of_an_unsolved_model():
    model = order_model(INDEX, order=(-1,) * 6, matrix=[[], *([None, *row] for row in KM)])
    inputs = read_inputs(book_of(Distances=labelled(NAMES, KM + 7), Model=model))
    assert inputs.trip.distance_km == pytest.approx(KM)
    assert any("not Distances!A1:G7" in (check.caveat or "") for check in inputs.checks)


def test_coordinates_beside_the_summed_matrix_do_not_replace_it():
    rows = [["X", "Y", "Hole", *range(6)], *([9 * n, n * n, n, *KM[n]] for n in range(6))]
    model = order_model("=INDEX(D2:I7,{a}+1,{b}+1)", first=0, matrix=rows)
    assert read_inputs(book_of(Model=model)).trip.distance_km == pytest.approx(KM)


def test_no_formula_is_read_without_a_model():
    book = book_of(Distance=labelled(NAMES, KM))
    book.load_formulas = pytest.fail
    assert read_inputs(book).trip.names == NAMES


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-A1^2+2*3-50%", 9.5),
        ('IF(A1>1,"a""b"&A1,1/0)', 'a"b2'),
        ("SUM({1,2;3,4}*A1)", 20),
        ("ROUND(A1+0.5,0)+MOD(-1,A1)", 4),
        ('SUMIF(A1:A3,">2")+COUNTIF(A:A,A1)', 13),
        ("MATCH(6,A1:A3)+_xlfn.XLOOKUP(5,A1:A3,A1:A3)", 7),
        ("INDEX(A1:A3,4)", CellError("#REF!")),
        ("SUM(OFFSET(A1,1,,2))", 12),
    ],
)
def test_formulas_give_what_excel_documents(formula, expected):
    book = book_of(Model=[[2.0], [5.0], [7.0]])
    (result,) = Calculation(Dependencies(book, []), {}).values(formula, "Model")
    assert result.value == expected


def test_shared_and_array_formulas_reach_each_of_their_cells():
    markup = b"""<worksheet><sheetData>
    <row r="1"><c r="B1"><f t="shared" si="0" ref="B1:B2">A1+$A$1</f></c>
    <c r="C1"><f t="array" ref="C1:C2">B1:B2*10</f></c></row>
    <row r="2"><c r="B2"><f t="shared" si="0"/></c></row></sheetData></worksheet>"""
    book = Book(["S"], lambda _: Grid("S", [[1.0], [5.0]]))
    book.load_formulas = lambda _: read_formulas(BytesIO(markup))
    calculation = Calculation(Dependencies(book, [Cell("S", 0, 0)]), {Cell("S", 0, 0): 3.0})
    assert [calculation.value(Cell("S", row, 2)).value for row in (0, 1)] == [60, 80]


def test_a_loop_without_a_direction_is_driven_the_way_that_its_loads_allow():
    # A pickup at one end of the loop fits only after the delivery at its other end.
    for first, last in ((TOUR[1], TOUR[-2]), (TOUR[-2], TOUR[1])):
        rows = ([name, 10 * (n == first), 10 * (n == last)] for n, name in enumerate(NAMES))
        model = triangle(matrix=labelled(NAMES, BOTH_WAYS))
        book = book_of(Model=model, Stops=[["Name", "Demand", "Pickup"], *rows])
        audit = audit_of(book, Capacity=10)
        assert (audit["problems"], audit["tours"][0]["stops"][1]) == ([], NAMES[first])


def test_a_model_of_one_truck_gets_nothing_to_paste_where_two_are_needed():
    stops = [["Name", "Demand"], *([name, 3] for name in NAMES[1:])]
    stops.insert(1, [NAMES[0]])
    audit = audit_of(book_of(Model=arc_model(), Stops=stops), Capacity=10, truck_count=2)
    assert [problem["code"] for problem in audit["problems"]] == ["overloaded"]
    assert (audit["paste"], len(audit["tours"][0]["best_routes"])) == (None, 2)
