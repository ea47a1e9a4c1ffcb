"""The Stops and Settings sheets, and the template as planners and scripts fill it in."""

import numpy as np
import openpyxl
import pytest

from tests.reading.books import (
    HOURS,
    KM,
    NAMES,
    assert_trip,
    book_of,
    cells,
    changed,
    matrix,
    moved,
    read,
    refusal,
    warnings_of,
)
from xlpy.files.loading import load_book
from xlpy.files.writing import write_workbook
from xlpy.model.settings import Entry, Settings
from xlpy.reading import read_settings
from xlpy.reading.matrix_layouts import read_layouts
from xlpy.reading.stop_lists.stops import read_stop_list
from xlpy.report.template import template_report
from xlpy.sheets.book import DefinedName
from xlpy.sheets.marks import FORMAT_MARK

D = matrix(KM)
STOPS = [["No.", "City"], *([n, name] for n, name in enumerate(NAMES, 1))]


@pytest.mark.parametrize("labels", [NAMES, [1, 2, 3, 4, 5], ["Ubon", 2, "3", "KAMPOT", 5]])
def test_stops_give_the_order_and_match_by_name_or_number(labels):
    order = [2, 0, 1, 4, 3]
    stops = [["My stops"], [], STOPS[0], *(STOPS[n + 1] for n in order)]
    inputs = read({"stops": stops, "Distance": matrix(KM, labels), "Time": matrix(HOURS)})
    kept = np.ix_(order, order)
    assert_trip(inputs, KM[kept], HOURS[kept], [NAMES[n] for n in order])
    assert str(inputs.trip.stops[0].cell) == "stops!B4"


def test_names_that_are_numbers_come_before_the_stops_numbers():
    names = ["3", "1", "2", "5", "4"]
    stops = [["No.", "Name"], *([n, name] for n, name in enumerate(names, 1))]
    assert_trip(read({"Stops": stops, "Distance": matrix(KM, names)}), KM, None, names)


def test_an_unlabelled_matrix_takes_the_order_of_stops_with_a_warning():
    inputs = read({"Stops": STOPS, "Distance": cells(KM)})
    assert_trip(inputs, hours=None)
    assert warnings_of(inputs) == ["unit-assumed", "by-position"]


def test_every_column_of_stops():
    rows = [
        ["No.", "Name", "Country", "Lat", "Longitude (°)", "Address", "Include"],
        [1, " Ubon ", "Thailand", "15,25", "104°51'36\" E", None, None],
        [2, None, None, "33.5 S", -70.5, "1 Main St", "No"],
        [3],
    ]
    ubon, second = read_stop_list(book_of({"Stops": rows})).stops
    assert (ubon.name, ubon.country, ubon.latitude, ubon.included) == (
        "Ubon",
        "Thailand",
        15.25,
        True,
    )
    assert ubon.longitude == pytest.approx(104.86)
    assert (second.name, second.latitude, second.longitude) == ("2", -33.5, -70.5)
    assert (second.address, second.included, str(second.cell)) == ("1 Main St", False, "Stops!B3")


@pytest.mark.parametrize(
    ("stops", "said"),
    [
        (STOPS[:-1], 'Distance!A6: "Det Udom" isn\'t in Stops'),
        ([*STOPS, [6, "Kep"]], 'Stops!B7: "Kep" is missing from the distances'),
        ([*STOPS, [6, "UBON"]], 'Stops!B7: Two stops are called "UBON", here and in Stops!B2'),
        (changed(STOPS, A3=1), "Stops!A3: Two stops have the number 1"),
        (changed(STOPS, C1="Include", C2="maybe"), "Stops!C2: Include can't be"),
    ],
)
def test_stops_that_do_not_fit_are_refused(stops, said):
    assert said in str(refusal({"Stops": stops, "Distance": D}))


def test_a_stop_that_is_left_out_needs_no_figures():
    stops = changed([*STOPS, [6, "Kep", "no"]], C1="Include")
    trip = read({"Stops": stops, "Distance": D}).trip
    assert np.isinf(trip.distance_km[5, :5]).all()
    assert trip.distance_source.cell(5, 0) is None


def test_settings_come_from_the_sheet_and_then_the_overrides():
    rows = [
        ["Setting", "Value", "Help"],
        ["Tours"],
        ["time limit", 5, "Seconds"],
        ["Method", "bad"],
        ["A note", None, "more"],
    ]
    settings = read_settings(book_of({"settings": moved(rows, 2, 1)}), [Entry("Method", "paper")])
    assert (settings.time_limit, settings.method) == (5, "paper")
    assert str(settings.cells["time_limit"]) == "settings!C5"


def test_a_setting_with_two_values_is_refused():
    error = refusal({"Distance": D, "Settings": [["Start", "Ubon"], ["start", "Pakse"]]})
    assert "Settings!B2: Start has another value in Settings!B1" in str(error)


def test_a_later_format_is_refused():
    assert "Upgrade" in str(refusal(book_of({"Distance": D}, [DefinedName(FORMAT_MARK, "99")])))


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "blank.xlsx"
    write_workbook(template_report(8), path)
    return path


def filled(template, path, names, **matrices):
    book = openpyxl.load_workbook(template)
    for row, name in enumerate(names, 2):
        book["Stops"].cell(row, 2, name)
    for sheet, figures in matrices.items():
        for (row, column), figure in np.ndenumerate(figures):
            book[sheet].cell(row + 2, column + 2, None if row == column else figure)
    book.save(path)
    return load_book(path)


def test_an_untouched_template_says_what_to_do(template, tmp_path):
    assert "Nothing is filled in yet. List your stops" in str(refusal(load_book(template)))
    assert "no distances yet" in str(refusal(filled(template, tmp_path / "a.xlsx", NAMES)))


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        (NAMES, NAMES),
        ([], "12345"),
        ([None, "B"], "1B345"),
        (["7", "007", 8, "2", "1"], ["7", "007", "8", "2", "1"]),
    ],
)
def test_a_script_may_fill_the_template(template, tmp_path, typed, names):
    inputs = read(filled(template, tmp_path / "a.xlsx", typed, Distance=KM, Time=HOURS))
    assert_trip(inputs, names=names)
    assert warnings_of(inputs) == []


def test_a_template_with_no_times(template, tmp_path):
    assert_trip(read(filled(template, tmp_path / "a.xlsx", NAMES, Distance=KM)), hours=None)


def test_layouts_of_a_template_that_is_partly_filled(template, tmp_path):
    book = filled(template, tmp_path / "a.xlsx", NAMES, Distance=KM[:2, :2])
    layouts = read_layouts(book, Settings())
    assert layouts.time.rows == layouts.time.columns == (1, 2, 3, 4, 5)
    assert str(layouts.time.area) == "A1:I9"
    assert np.isnan(layouts.time.values).all()
    assert np.argwhere(layouts.distance.values > 0).tolist() == [[0, 1], [1, 0]]


def test_layouts_of_a_matrix_that_lacks_a_stop():
    stops = [["Name"], ["Kep"], *([name] for name in NAMES)]
    rows = moved(changed(matrix(KM * 1000, corner="m"), C2="x"), 2, 1)
    layouts = read_layouts(book_of({"Stops": stops, "Distance": rows}), Settings())
    found = layouts.distance
    assert (*found.corner[1:], found.scale, layouts.time) == (2, 1, 0.001, None)
    assert found.rows == (None, 3, 4, 5, 6, 7)
    np.testing.assert_array_equal(found.values[1], [np.nan, np.nan, np.inf, 418, 742.5, 45])
