"""Windows and service times as people write them, and back out of a new workbook."""

import math
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlpy
from tests.reading.books import book_of
from tests.support import labelled
from xlpy.errors import InputError
from xlpy.files.loading import load_book
from xlpy.files.writing import write_workbook
from xlpy.model.settings import Entry, Settings
from xlpy.model.window import Window
from xlpy.reading import read_inputs
from xlpy.report.template import input_report
from xlpy.sheets.book import Duration

NAMES = ["Depot", "Mill", "Shop"]
KM = np.array([[0, 30, 40], [30, 0, 50], [40, 50, 0]], dtype=float)


def read(columns, has_time=True, **settings):
    """Read a trip whose last stops have these values under these headers."""
    cells = [[None] * (3 - len(values)) + list(values) for values in columns.values()]
    sheets = {"Stops": [["Name", *columns], *map(list, zip(NAMES, *cells, strict=True))]}
    sheets["Distance"] = labelled(NAMES, KM.tolist(), "km")
    if has_time:
        sheets["Time"] = labelled(NAMES, (KM / 50).tolist(), "hours")
    return read_inputs(book_of(sheets), [Entry(*setting) for setting in settings.items()])


def last_window(inputs):
    window = inputs.trip.stops[-1].window
    return pytest.approx((window.opens_h, window.closes_h))


def warnings(inputs):
    return [check.code for check in inputs.checks if check.is_warning]


@pytest.mark.parametrize(
    ("opens", "closes"),
    [
        ("8:30", "17:00:00"),
        ("8.30 am", "5 P.M."),
        ("8h30", "17h"),
        ("0830", "1700"),
        ("8.30", "17.00"),
        ("08.30 น.", "๑๗:๐๐"),
        (8.5, 17.0),
        ("8,5", "17"),
        (Duration(8.5), Duration(17)),
        ("Day 1 08:30", "17:00"),
        ("2031-05-06T08:30:00", "2031-05-06 17:00"),
        ("5/6/2031 8:30", "5/6/2031 5:00 PM"),
        ("6 May 2031 8:30", "May 6, 2031 17:00"),
        (47974 + 8.5 / 24, 47974 + 17 / 24),
    ],
)
def test_spellings_of_half_past_eight_to_five(opens, closes):
    inputs = read({"Opens": [opens], "Closes": [closes]})
    assert (last_window(inputs), warnings(inputs)) == ((8.5, 17), [])


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("08:00-12:00", (8, 12)),
        ("8 – 12", (8, 12)),
        ("0800-1200", (8, 12)),
        ("2-5 pm", (14, 17)),
        ("from 9am to 5.30pm", (9, 17.5)),
        ("9-5pm", (9, 17)),
        ("['09:30:00', '13:15:00']", (9.5, 13.25)),
        ("(480, 720)", (8, 12)),
        ("22:00-02:00", (22, 26)),
        ("Day 2 22:00-02:00", (46, 50)),
        ("2031-05-06 08:00 - 2031-05-07 12:00", (8, 36)),
        ("2031-05-06 08:00:00-12:00:00", (8, 12)),
        ("6:00 to Day 2 23:00", (6, 47)),
        ("before noon", (0, 12)),
        ("2031-05-06", (0, 24)),
        ("after 14:00", (14, math.inf)),
    ],
)
def test_a_window_in_one_cell(text, hours):
    assert last_window(read({"time_window": [text]})) == hours


@pytest.mark.parametrize(
    "headers",
    [
        ("START", "END"),
        ("READY TIME", "DUE DATE"),
        ("Open_From", "Open_To"),
        ("Start Time Window (HH:MM)", "End Time Window (HH:MM)"),
        ("Available_Time", "Deadline"),
        ("tw_start", "tw_end"),
        ("Earliest", "Latest"),
        ("Not before", "No later than"),
        ("Deliver from", "Deliver by"),
        ("Ready", "Cut-off"),
        ("Opening time", "Closing time"),
        ("เวลาเปิด", "เวลาปิด"),
    ],
)
def test_usual_headers(headers):
    inputs = read(dict(zip(headers, (["8:00"], ["12:00"]), strict=True)))
    assert (last_window(inputs), warnings(inputs)) == ((8, 12), [])


@pytest.mark.parametrize(
    "columns",
    [{"Service": ["Express"]}, {"Open": [1.0, 0.0]}, {"From": ["8:00"]}, {"Time": ["8:00"]}],
)
def test_a_column_that_is_something_else_is_still_warned_of(columns):
    inputs = read(columns)
    assert not any(stop.window or stop.service_h for stop in inputs.trip.stops)
    assert warnings(inputs) == ["column-not-used"]


@pytest.mark.parametrize(
    ("opens", "closes", "hours"),
    [
        (830.0, 1700.0, (8.5, 17)),
        (510.0, 1020.0, (8.5, 17)),
        (8.3, 17.0, (8.5, 17)),
        (1 / 3, 0.5, (8, 12)),
        (28800.0, 43200.0, (8, 12)),
    ],
)
def test_a_likely_reading_stands_in_the_first_lines(opens, closes, hours):
    inputs = read({"Opens": [opens], "Closes": [closes]})
    (doubt,) = (check for check in inputs.checks if check.is_warning)
    assert last_window(inputs) == hours
    assert doubt.caveat
    assert "Window unit" in doubt.message


def test_what_could_mean_two_things_names_its_setting():
    numbers = {"Opens": [600.0], "Closes": [900.0]}
    with pytest.raises(InputError, match=r"Stops!C4.*9:00 or 15:00.*Window unit"):
        read(numbers)
    assert last_window(read(numbers, window_unit="hhmm")) == (6, 9)
    assert last_window(read({"Opens (min)": [600.0], "Closes": [900.0]})) == (10, 15)
    dates = {"Opens": ["5/6/2031 8:00"], "Closes": ["5/7/2031 8:00"]}
    with pytest.raises(InputError, match="Date order"):
        read(dates)
    assert last_window(read(dates, date_order="month first")) == (8, 32)
    days = {"Opens": [Duration(32)], "Closes": [Duration(60)]}
    assert warnings(read(days)) == ["unit-assumed"]
    assert last_window(read(days, window_unit="time of day")) == (8, 12)


@pytest.mark.parametrize("bad", ["soon", "25:61", "13 pm", -1.0, True, "Day 1 7:00"])
def test_a_bad_cell_is_named(bad):
    with pytest.raises(InputError, match="Stops!C4"):
        read({"Opens": ["8:00", "Day 1 8:00"], "Closes": ["9:00", bad]})


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Service (min)", 90.0),
        ("SERVICE TIME", "90"),
        ("Service (h)", "1,5"),
        ("service_time_s", 5400.0),
        ("Unloading", "1h30"),
        ("Dwell time", Duration(1.5)),
        ("Duration", "1:30"),
        ("Mins on site", 90.0),
        ("Tip time", "1.5 hrs"),
        ("Drop (min)", 90.0),
    ],
)
def test_service_times(header, value):
    inputs = read({header: [value]})
    assert ([s.service_h for s in inputs.trip.stops], warnings(inputs)) == ([None, None, 1.5], [])


def test_what_is_read_but_cannot_apply_is_warned_of():
    for inputs, cell in (
        (read({"Opens": ["8:00"]}, has_time=False), "Stops!B1"),
        (read({"Service (min)": [30.0, 5.0, 5.0]}), "Stops!B2"),
    ):
        assert [(c.code, str(c.cell)) for c in inputs.checks if c.caveat] == [
            ("column-not-used", cell)
        ]


@pytest.mark.parametrize(
    "value", ["7:30", "7.30", "7.30 am", "0730", 730.0, 450, 7.5, time(7, 30), Duration(7.5)]
)
def test_start_time(value):
    settings = Settings().updated([Entry("Start time", value)])
    assert (settings.start_time, settings.as_typed("start_time")) == (7.5, "7:30")


@pytest.mark.parametrize(
    "windows",
    [
        ["0:00-24:00", "22:15-02:00", "after 8:00:30"],
        ["2031-05-06 06:00-22:00", "2031-05-08 23:00-01:00", "before 2031-05-06 9:00"],
        [None, "Day 2 9:00-10:00", "before 9:00"],
    ],
)
def test_a_new_workbook_reads_back_the_same(tmp_path, windows):
    trip = read({"Window": windows, "Service": [None, 0.0, "7 min 30 s"]}).trip
    write_workbook(input_report(trip), tmp_path / "new.xlsx")
    again = read_inputs(load_book(tmp_path / "new.xlsx", ()))
    assert not warnings(again)
    assert [(s.window, s.service_h) for s in again.trip.stops] == [
        (s.window, s.service_h) for s in trip.stops
    ]


def test_a_date_in_a_cell_keeps_its_time(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([datetime(2031, 5, 6, 8, 30), datetime(2031, 5, 7), date(2031, 5, 6)])
    book.save(tmp_path / "dates.xlsx")
    (row,) = load_book(tmp_path / "dates.xlsx", ()).grid("Sheet").rows
    assert list(row) == ["2031-05-06 08:30", "2031-05-07 00:00", "2031-05-06"]


def test_python_takes_lists_series_and_mappings():
    plan = xlpy.solve(
        KM,
        KM / 50,
        stops=NAMES,
        opens_h=[None, time(8), np.nan],
        closes_h=pd.Series({"Shop": 20, "Mill": pd.NA}, dtype="Float64"),
        service_h={"Shop": timedelta(minutes=15)},
        start_time=time(7),
    )
    assert [(stop.window, stop.service_h) for stop in plan.network.trip.stops] == [
        (None, 0),
        (Window(8, math.inf, True), 0),
        (Window(0, 20, True), 0.25),
    ]
    assert xlpy.solve(KM, opens_h=[0, 8, 9]).warnings[0]["code"] == "column-not-used"
    with pytest.raises(xlpy.NoTourError, match="Start time is 5:00, but 1 opens only at 6:00"):
        xlpy.solve(KM, KM / 50, opens_h=[6, 8, 9], start_time=5)
    for bad in ({"Shpo": 8}, [8, 9], 8, [0, -1, 0], [0, "x", 0]):
        with pytest.raises(InputError, match="opens_h"):
            xlpy.solve(KM, KM / 50, stops=NAMES, opens_h=bad)


def spans(inputs):
    return [
        stop.window and (stop.window.opens_h, stop.window.closes_h) for stop in inputs.trip.stops
    ]


@pytest.mark.parametrize(
    ("texts", "hours"),
    [
        (["8-12", "9-5", "1-4"], [(8, 12), (9, 17), (13, 16)]),
        (["08:00-14:00", "9-5", "1-4"], [(8, 14), (9, 17), (13, 16)]),
        (["4:00-14:00", "9am-5", "02:00-04:00"], [(4, 14), (9, 17), (2, 4)]),
        (["22-6", "09:00-5:30", "4-12"], [(22, 30), (9, 17.5), (4, 12)]),
        (["24h", "12:30-1:30", "before 3"], [None, (12.5, 13.5), (0, 15)]),
        (["9-11", "0800-1000", "13h-15h30"], [(9, 11), (8, 10), (13, 15.5)]),
    ],
)
def test_hours_written_short(texts, hours):
    inputs = read({"Slot": texts})
    assert (spans(inputs), warnings(inputs)) == (hours, ["unit-assumed"])


@pytest.mark.parametrize("texts", [["8-12", "9-5 am"], ["9-5", "9-05:00"], ["8-12", "09:00-05:00"]])
def test_a_morning_stays_a_morning(texts):
    assert last_window(read({"Slot": texts})) == (9, 29)


@pytest.mark.parametrize(
    "days",
    [["2031-05-06", "2031-05-08", "2031-05-07"], [1.0, 3.0, 2.0], ["Tue", "Thursday", "wed"]],
)
def test_a_column_of_days_places_the_windows(days):
    columns = {"Delivery day": days, "Window": ["before 9:00", "22:00-02:00", None]}
    assert spans(read(columns)) == [(0, 9), (70, 74), (24, 48)]
    assert spans(read(columns, window_unit="time of day")) == [(0, 9), (22, 26), None]
    one_day = read({**columns, "Delivery day": days[:1] * 3})
    assert (spans(one_day), warnings(one_day)) == ([(0, 9), (22, 26), None], [])


def test_the_fullest_column_gives_the_service_times():
    inputs = read({"Loading time": [45.0, None, None], "Unloading time": [15.0, "30'"]})
    assert [stop.service_h for stop in inputs.trip.stops] == [None, 0.25, 0.5]


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"Gate": [Duration(9)]}, "holds times"),
        ({"Notes": ["ring first", "deliver before 10am"]}, "before 10am"),
        ({"Paperwork (min)": [5.0]}, "holds minutes"),
        ({"Opening hours": ["9-17", "Mon-Fri 9-17", "closed"]}, '"Mon-Fri 9-17" in Stops!B3'),
    ],
)
def test_times_that_are_not_applied_are_never_passed_over(columns, said):
    (check,) = (check for check in read(columns).checks if check.caveat)
    assert said in check.message


@pytest.mark.parametrize("hours", ["8-12", "9 to 5", "8.30-12", "0800-1200"])
def test_plain_hours_under_any_header_are_named(hours):
    inputs = read({"Mon": [hours, "closed"], "Closed for lunch": ["12-1", "12-1"]})
    monday, lunch = (check for check in inputs.checks if check.is_warning)
    assert monday.caveat == lunch.caveat == 'The tours ignore "Mon" and "Closed for lunch".'
    assert f'it holds times, such as "{hours}"' in monday.message
    assert "one window for each stop" in lunch.message


def test_codes_with_a_dash_are_no_hours():
    assert warnings(read({"Kod": ["00-950", "12-345"], "Tel": ["555-1234", "212-0199"]})) == []


@pytest.mark.parametrize(
    ("opens", "closes"),
    [("Anlieferung von", "Anlieferung bis"), ("Venstertijd van", "Venstertijd tot")],
)
def test_headers_of_windows_in_other_languages(opens, closes):
    assert last_window(read({opens: ["6.00 Uhr"], closes: ["7:30"]})) == (6, 7.5)


@pytest.mark.parametrize("header", ["Lostijd", "Descarga (min)", "Temps de déchargement"])
def test_headers_of_service_times_in_other_languages(header):
    assert read({header: [15]}).trip.stops[-1].service_h == 0.25


@pytest.mark.parametrize(
    "header", ["Delivery van", "Tot", "Descarga", "Unloading (kg)", "Lieferung von", "Appt"]
)
def test_numbers_under_such_headers_are_no_times(header):
    stop = read({header: [2, 3]}).trip.stops[-1]
    assert (stop.window, stop.service_h) == (None, None)


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("de 9h à 11h30", (9, 11.5)),
        ("avant 12h", (0, 12)),
        ("jusqu’à 12h", (0, 12)),
        ("après 14h", (14, math.inf)),
        ("de 8 a 10", (8, 10)),
        ("entre 8h et 10h", (8, 10)),
        ("antes de las 12", (0, 12)),
        ("a partir de las 14", (14, math.inf)),
        ("von 8 bis 12 Uhr", (8, 12)),
        ("10:00 sharp", (10, 10)),
        ("FCFS 7a-5p", (7, 17)),
    ],
)
def test_windows_in_words(text, window):
    assert last_window(read({"Time window": [text]})) == window


@pytest.mark.parametrize("value", ["1:00 PM", "1/4/2027 1:00 PM", Duration(13)])
def test_an_appointment_is_a_window_of_one_moment_and_the_answer_says_so(value):
    inputs = read({"Appt Time": ["FCFS", value]})
    assert (last_window(inputs), warnings(inputs)) == ((13, 13), ["unit-assumed"])


@pytest.mark.parametrize(("text", "hours"), [("1/2 hr", 0.5), ("1 3/4 h", 1.75), ("1½ hours", 1.5)])
def test_service_in_parts_of_an_hour(text, hours):
    assert read({"Service (min)": [text]}).trip.stops[-1].service_h == hours


def test_the_first_stop_keeps_its_service_time_where_another_is_the_depot():
    inputs = read({"Type": ["pub", "depot", "pub"], "Service (min)": [20, None, 20]})
    assert (inputs.settings.start, warnings(inputs)) == ("Mill", [])
