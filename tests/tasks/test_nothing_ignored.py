"""No stop, column or setting is dropped in silence."""

from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlpy
from tests.reading.books import HOURS, KM, NAMES, cells, matrix, read, warnings_of
from tests.support import labelled, libreoffice_convert, make_workbook, run_xlpy, trip_workbook
from xlpy.model.settings import Entry, Settings
from xlpy.model.trip import Stop, Trip
from xlpy.planning.planner import check_trip

ALONG_A_ROAD = abs(np.subtract.outer(*[np.array([0.0, 10, 10, 20])] * 2))


def first_lines(path, sheet):
    rows = openpyxl.load_workbook(path)[sheet].iter_rows(max_row=3, max_col=1, values_only=True)
    return " ".join(str(row[0]) for row in rows)


@pytest.mark.parametrize("diagonal", [0, None, "-"])
@pytest.mark.parametrize("names", ["ABCD", None])
def test_distances_that_add_up_by_chance_keep_their_stop(tmp_path, names, diagonal):
    body = [[diagonal if a == b else ALONG_A_ROAD[a, b] for b in range(4)] for a in range(4)]
    rows = labelled(list(names), body) if names else body
    run = run_xlpy("solve", make_workbook(tmp_path / "road.xlsx", Distance=rows), "--json")
    assert run.json["tours"]["TTSPD"]["distance_km"] == 40


@st.composite
def small_matrices(draw):
    size = draw(st.integers(2, 7))
    numbers = st.lists(st.integers(0, 4), min_size=size, max_size=size)
    if draw(st.booleans()):
        places = np.array(draw(numbers), dtype=float)
        return abs(np.subtract.outer(places, places))
    km = np.array([draw(numbers) for _ in range(size)], dtype=float) * (1 - np.eye(size))
    return np.triu(km) + np.triu(km).T if draw(st.booleans()) else km


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    small_matrices().filter(np.any),
    st.sampled_from(["ABCDEFG", ["Ubon", "Pakse", "Max", "Kampot", "Huế", "Total", "Trat"]]),
    st.sampled_from([0.0, None]),
    st.sampled_from(["Distance", "Sheet1"]),
)
def test_any_labelled_square_matrix_comes_back_whole(km, names, diagonal, sheet):
    # Unless its sheet says otherwise, a matrix of 0 and 1 is the variables of a model.
    names, sheet = list(names[: len(km)]), sheet if km.max() > 1 else "Distance"
    rows = matrix(km, names)
    for place in range(1, len(rows)):
        # A stop called Total shows that it is one by its 0.
        rows[place][place] = 0.0 if names[place - 1] in ("Max", "Total") else diagonal
    inputs = read({sheet: rows}, mirror="no")
    assert inputs.trip.names == names
    assert np.array_equal(inputs.trip.distance_km, km)


@pytest.mark.parametrize("has_labels", [True, False])
def test_totals_that_are_a_guess_stand_in_the_first_lines(tmp_path, has_labels):
    body = [[*row, sum(row)] for row in cells(KM)] + [[*KM.sum(axis=0), KM.sum()]]
    rows = labelled([*NAMES, "Yhteensä"], body) if has_labels else body
    run = run_xlpy("solve", make_workbook(tmp_path / "t.xlsx", Distance=rows))
    assert "not a stop" in run.out.splitlines()[1]
    assert "not a stop" in first_lines(tmp_path / "t-solved.xlsx", "Comparison")


def test_a_column_of_rules_is_named_wherever_the_answer_stands(tmp_path):
    stops = [["Name", "Phone", "Priority", "Precedence", "Driver"]]
    stops += [[name, "555", 2, None, "Noi"] for name in NAMES]
    book = trip_workbook(tmp_path / "t.xlsx", NAMES, KM, HOURS, Stops=stops)
    solved, audit = tmp_path / "t-solved.xlsx", tmp_path / "audit.xlsx"
    warnings = run_xlpy("solve", book, "--json").json["warnings"]
    assert [w["cell"] for w in warnings if w["code"] == "column-not-used"] == [
        "Stops!C1",
        "Stops!E1",
    ]
    said = [run_xlpy("solve", book).out, run_xlpy("validate", solved, "-o", audit).out]
    said = [text.splitlines()[1] for text in said]
    said += [
        run_xlpy("batch", book, "--out", tmp_path / "all", "--json").json["files"][0]["caveats"]
    ]
    said += [first_lines(audit, sheet) for sheet in ("Comparison", "TTSPD", "Validation")]
    assert all('ignore "Priority"' in text for text in said)


@pytest.mark.parametrize(
    "header",
    [
        "Capacity",
        "Number of vehicles",
        "Skip",
        "Active",
        "weight_in_kg",
        "Opens",
        "Closes",
        "READY TIME",
        "Service (min)",
        "Open_From",
    ],
)
def test_usual_headers_of_rules_are_noticed(header):
    stops = [["Name", header], *([name, 8] for name in NAMES)]
    assert warnings_of(read({"Distance": matrix(corner="km"), "Stops": stops})) == [
        "column-not-used"
    ]


def test_a_series_of_countries_is_matched_by_its_index():
    lands = pd.Series(["TH", "LA", "KH", "KH", "TH"], index=NAMES)

    def crossings(countries):
        legs = xlpy.solve(KM, HOURS, stops=NAMES, countries=countries).tours["TTSPD"].legs
        return legs["crossing"].tolist(), (
            legs["from"].map(lands) != legs["to"].map(lands)
        ).tolist()

    for countries in (lands.sort_values(), lands.reset_index(drop=True), lands.to_dict()):
        found, expected = crossings(countries)
        assert found == expected
    with pytest.raises(xlpy.InputError, match="Paksee"):
        crossings(lands.rename({"Pakse": "Paksee"}))


def test_a_series_of_names_is_matched_to_the_labels_of_the_matrix():
    codes = list("vwxyz")
    names = pd.Series(NAMES, index=codes)[::-1]
    leg = xlpy.solve(pd.DataFrame(KM, codes, codes), stops=names).legs.iloc[0]
    assert leg["distance_km"] == KM[NAMES.index(leg["from"]), NAMES.index(leg["to"])]
    assert leg["from"] == "Ubon"


@pytest.mark.parametrize(
    ("hours", "chosen", "unused"),
    [
        (HOURS, {"load": 80}, ["Load"]),
        (HOURS, {"load": 80, "fuel_model": "emep", "weight": 25}, ["Weight"]),
        (HOURS, {"idling": 2, "truck_height": 3}, ["Idling", "Truck height"]),
        (HOURS, {"method": "paper", "solver": "cbc"}, ["Solver"]),
        (HOURS, {"border_wait": 2, "countries": "AAAAA"}, ["Border wait"]),
        (HOURS, {"border_wait": 2, "idling": 2, "countries": "AABBB", "load": 50}, []),
        (
            None,
            {"objective": "time", "fuel_price": 2, "cost_per_km": 1},
            ["Objective", "Fuel price"],
        ),
    ],
)
def test_a_setting_without_effect_is_named(hours, chosen, unused):
    warnings = xlpy.solve(KM, hours, **chosen).warnings
    messages = [w["message"] for w in warnings if w["code"] == "setting-not-used"]
    assert [message.partition(" has no effect")[0] for message in messages] == unused


@pytest.mark.parametrize("word", ["Start", "Any"])
def test_a_stop_may_be_called_as_a_choice_of_end_is(word):
    names = ["Depot", word, "C", "D", "E"]
    assert xlpy.solve(KM, stops=names, end=word).tours["TTSPD"].stops[-1] == word
    assert xlpy.solve(KM, stops=names).tours["TTSPD"].stops[-1] == "Depot"
    assert xlpy.solve(KM, stops=NAMES, end="Start").tours["TTSPD"].stops[-1] == "Ubon"


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("name", ["B; Ltd", 'The "B" _x0041_; ' + "ก" * 90])
def test_a_name_with_a_semicolon_can_be_left_out(tmp_path, suffix, name):
    names, book = ["A", name, "B", "D", "E"], tmp_path / f"t{suffix}"
    if suffix == ".csv":
        pd.DataFrame(KM, names, names).to_csv(book)
    else:
        trip_workbook(book, names, KM)
    plan = xlpy.solve_workbook(book, leave_out=[name])
    assert sorted(plan.tours["TTSPD"].stops[1:]) == ["A", "B", "D", "E"]
    assert run_xlpy("validate", plan.output).status == 0
    typed = run_xlpy("solve", book, "--set", f"Leave out={name}; E", "--json")
    assert sorted(typed.json["tours"]["TTSPD"]["stops"][1:]) == ["A", "B", "D"]


@pytest.mark.parametrize("resave", [False, True])
def test_validate_goes_by_stored_facts_and_not_by_wording(tmp_path, resave):
    book = trip_workbook(tmp_path / "t.xlsx", NAMES, KM, HOURS)
    solved = xlpy.solve_workbook(book, objective="time", fuel_model="emep", load="0.5 %").output
    if resave:
        solved = libreoffice_convert(solved, "xlsx", tmp_path / "again")
    edited = openpyxl.load_workbook(solved, data_only=True)
    edited["ETSPDT"]["A1"] = edited["ETSPDT"]["A2"] = "Reworded"
    for row in edited["Checks"].iter_rows(min_col=2, max_col=2):
        if row[0].value == "this solve only":
            row[0].value = "a flag"
    edited.save(solved)
    audit = run_xlpy("validate", solved, "--json").json
    assert audit["consistent"]
    assert [tour["objective"] for tour in audit["tours"]] == ["distance", "time"]


def test_checking_the_inputs_refuses_what_a_solve_refuses():
    def check(km, **chosen):
        entries = [Entry(*setting) for setting in chosen.items()]
        return check_trip(Trip(tuple(map(Stop, NAMES)), km, HOURS), Settings().updated(entries))

    with pytest.raises(xlpy.InputError, match="every price is 0"):
        check(KM, objective="cost")
    cut_off = KM.copy()
    cut_off[:, 3] = np.inf
    with pytest.raises(xlpy.NoTourError, match="no road leads to Kampot"):
        check(cut_off)
    cut_off[0, 3] = 700
    assert {found.code for found in check(cut_off)} == {"no-road"}


@pytest.mark.parametrize("sheet", ["Distance", "Sheet1"])
def test_distances_formatted_as_dates_are_named_as_such(tmp_path, sheet):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in matrix(show=lambda km: date.fromordinal(693_700 + int(km))):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    run = run_xlpy("solve", tmp_path / "t.xlsx")
    assert f"{sheet}!C2: The distance from Ubon to Pakse is formatted as the date" in run.err


def test_a_dataframes_totals_are_pointed_out():
    frame = pd.DataFrame(KM, NAMES, NAMES)
    frame["Total"] = frame.sum(axis=1)
    frame.loc["Total"] = frame.sum()
    assert "not-a-stop" in [w["code"] for w in xlpy.solve(frame, solver="highs").warnings]


def test_a_setting_of_pairs_takes_a_series():
    caps = Settings().updated([Entry("speed_caps", pd.Series({"TH": 30, "LA": 40}))]).speed_caps
    assert caps == (("TH", 30), ("LA", 40))


def test_a_stop_typed_beside_a_settings_value_is_pointed_out():
    inputs = read({"Distance": matrix(), "Settings": [["Leave out", "Pakse", "Kampot"]]})
    assert [str(c.cell) for c in inputs.checks if c.code == "setting-not-used"] == ["Settings!C1"]


def test_rules_in_a_list_that_is_not_read_are_pointed_out():
    customers = [["Customer", "Include", "Opens", "Phone"], *([n, "no", 8, 555] for n in NAMES)]
    inputs = read({"Distance": matrix(corner="km"), "Customers": customers})
    (caveat,) = [check.caveat for check in inputs.checks if check.code == "column-not-used"]
    assert caveat == 'The tours ignore "Include" and "Opens" on "Customers".'
