"""Cells are read in whatever way they are written, or refused with their address."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reading.books import (
    HOURS,
    KM,
    MINUTES,
    NAMES,
    assert_trip,
    changed,
    matrix,
    read,
    refusal,
    warnings_of,
)
from xlpy.model import paper
from xlpy.reading.text.quantities import parse_amount, tidy
from xlpy.reading.text.words import topic_of, units_in
from xlpy.sheets.book import CellError, Duration, Quantity, Uncalculated, number_reader

D, T = matrix(KM), matrix(HOURS)


def value_of(text, measure, mark="."):
    return parse_amount(tidy(text), measure, mark).value


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("1:30", 90),
        ("26:05", 1565),
        ("01:30:30", 90.5),
        ("1:30 h", 90),
        ("45:30 min", 45.5),
        ("1 hr 5 min", 65),
        ("1 hour, 5 minutes", 65),
        ("2 days 3 hours", 3060),
        ("45 mins", 45),
        ("1h30", 90),
        ("1h 30m", 90),
        ("1,5 h", 90),
        ("5400s", 90),
        ("PT1H30M", 90),
        ("1 day, 2:00:00", 1560),
        ("0 days 01:30:00", 90),
        ("12:30:00 AM", 30),
        ("1:30 PM", 810),
        ("1 ชม. 5 นาที", 65),
        ("๔๕ นาที", 45),
        ("2 ຊົ່ວໂມງ", 120),
        ("៣០ នាទី", 30),
    ],
)
def test_times_as_text(text, minutes):
    assert value_of(text, "time") == pytest.approx(minutes / 60)


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("1,234 km", 1234),
        ("12,5", 12.5),
        ("850 m", 0.85),
        ("86 mi", 138.403584),
        (" 12.5\u00a0", 12.5),
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1.234,5km", 1234.5),
        ("1,234,567 m", 1234.567),
        ("'12", 12),
        ("1E+2", 100),
        (".5", 0.5),
        ("１２", 12),
        ("139 กม.", 139),
        ("2 km 300 m", 2.3),
        ("+7", 7),
    ],
)
def test_distances_as_text(text, km):
    assert value_of(text, "distance") == pytest.approx(km)


@pytest.mark.parametrize("measure", ["distance", "time"])
@pytest.mark.parametrize(
    "text",
    [
        "12 13",
        "1.2.3",
        "1,23,4",
        "10-12",
        "1:75",
        "5 min 1 h",
        "1 h 1 h",
        "12 kg",
        "~12",
        "12?",
        "1/2",
        "nan",
        "1_0",
        "50%",
        "1 h 5",
        "(12)",
        "12, 5",
        "12. 5",
    ],
)
def test_what_is_no_figure_is_never_read_as_one(text, measure):
    with pytest.raises(ValueError):  # noqa: PT011
        value_of(text, measure)


@given(
    st.integers(0, 10**9),
    st.integers(0, 4),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("", ","), ("", ".")]),
    st.sampled_from([("", 1), (" km", 1), ("m", 0.001), (" Miles ", 1.609344)]),
)
def test_any_number_in_any_convention(digits, decimals, marks, unit):
    number = digits / 10**decimals
    text = f"{number:,.{decimals}f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert value_of(text + unit[0], "distance", marks[1]) == pytest.approx(number * unit[1])


@given(
    st.integers(0, 500_000),
    st.sampled_from(
        [
            "{H}:{m:02}:{s:02}",
            "{d} days {h} hours {m} mins {s} sec",
            "{H}h{m}m{s}s",
            "{d} days {h}:{m:02}:{s:02}",
        ]
    ),
)
def test_any_time_in_any_form_is_exact(seconds, form):
    parts = {"d": seconds // 86400, "h": seconds // 3600 % 24, "m": seconds // 60 % 60}
    assert (
        value_of(form.format(H=seconds // 3600, s=seconds % 60, **parts), "time") == seconds / 3600
    )
    assert Duration.of_days(float(f"{seconds / 86400:.15g}")).hours == seconds / 3600


@given(st.text("0123456789.,: -+ehmkinsd²٣'", max_size=9))
def test_any_text_is_a_figure_or_a_refusal(text):
    sheets = {"Distance": changed(D, C2=text), "Time": changed(T, C2=text)}
    try:
        trip = read(sheets).trip
    except ValueError as error:
        assert {problem.cell[1:] for problem in error.problems} == {(1, 2)}  # noqa: PT017
    else:
        assert np.array_equal(trip.distance_km[1:], KM[1:])


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("General", 1.5),
        ("#,##0.00_);[Red](#,##0.00)", 1.5),
        ("0.00E+00", 1.5),
        ("@", 1.5),
        ("h:mm", Duration(36)),
        ("[h]:mm:ss;@", Duration(36)),
        ("[$-F400]h:mm:ss\\ AM/PM", Duration(36)),
        ("[mm]", Duration(36)),
        ('h" h "mm" min"', Duration(36)),
        ("d/m/yyyy h:mm", Duration(36)),
        ("d-mmm", "1900-01-01 12:00"),
        ("mm/dd", "1900-01-01 12:00"),
        ('0.0 "hours"', 1.5),
        ("0\\ \\k\\m", 1.5),
    ],
)
def test_number_formats(code, value):
    assert number_reader(code)(1.5) == value


@pytest.mark.parametrize(
    ("title", "topic", "units"),
    [
        ("Distance (mi)", "distance", "mi"),
        ("distance_m.csv", "distance", "m"),
        ("Last mile distances", "distance", ""),
        ("Distance matrix M", "distance", ""),
        ("Distances for the fuel trucks", "distance", ""),
        ("Kilometres", "distance", "km"),
        ("TravelTime_min", "time", "min"),
        ("Min. travel time (h)", "time", "h"),
        ("Times in seconds", "time", "s"),
        ("Driver's times by day", "time", ""),
        ("Time, with 30 minutes at borders", "time", ""),
        ("Real-time distances", "distance", ""),
        ("Speed (km/h)", "other", ""),
        ("Time cost", "other", ""),
        ("Rate, h per 100 km", "other", ""),
        ("Distance and time", None, ""),
        ("D", None, ""),
        ("Timesheet", None, ""),
        ("ระยะทางเป็นกิโลเมตร", "distance", "km"),
        ("เวลาเป็นวินาที", "time", "s"),
    ],
)
def test_titles(title, topic, units):
    assert topic_of(title) == topic
    assert topic not in ("distance", "time") or units_in(title, topic) == set(units.split())


@pytest.mark.parametrize(
    ("sheets", "settings"),
    [
        ({"Distance (miles)": matrix(KM / 1.609344), "Minutes": matrix(MINUTES)}, {}),
        (
            {
                "Distance": matrix(KM * 1000, corner="m"),
                "Time": [["in seconds"], *matrix(MINUTES * 60)],
            },
            {},
        ),
        ({"Distance": D, "Time": [*matrix(MINUTES), [], ["All times are in minutes."]]}, {}),
        ({"Distance": D, "Time": matrix(MINUTES, corner="hours")}, {"time_unit": "min"}),
        ({"Distance": D, "Time": matrix(HOURS, show=Duration)}, {"time_unit": "min"}),
        ({"Distance": D, "Time": matrix(MINUTES, show=lambda n: Quantity.of(n, "min"))}, {}),
        ({"Distance": D, "Time (mm:ss)": matrix(MINUTES, show="{}:00".format)}, {}),
        ({"Distance": changed(D, F2="45000 m"), "Time": changed(T, F2="45 min", C2="2:18")}, {}),
        (
            {
                "Distance": matrix(KM, show=" {} ".format),
                "Time": matrix(HOURS, show=lambda h: str(h).replace(".", ",")),
            },
            {},
        ),
    ],
)
def test_units_come_from_the_cell_the_title_the_sheet_or_the_setting(sheets, settings):
    assert_trip(read(sheets, **settings))


def test_the_source_scales_a_cell_to_hours():
    assert read({"Distance": D, "Minutes": matrix(MINUTES)}).trip.time_source.scale == 1 / 60
    assert read({"Distance": D, "Time": matrix(HOURS, show=Duration)}).trip.time_source.scale == 24


@pytest.mark.parametrize(
    ("distances", "times", "said"),
    [
        (D, matrix(MINUTES, corner="Time (hours), from \\ to"), "Set Time unit to min,"),
        (matrix(KM * 1000, corner="Distance (km), from \\ to"), T, "Set Distance unit to m,"),
        (matrix(KM, corner="km"), matrix(HOURS * 1e6 / 3), "aren't swapped"),
        (changed(D, C2="86 mi"), T, "Set Distance unit"),
        ([["Miles"], *matrix(KM, corner="km")], T, "The unit is unclear"),
        (D, matrix(HOURS, corner="h.mm"), "1.30 means 1 h 30 min"),
    ],
)
def test_a_doubtful_unit_is_refused_and_the_likely_one_named(distances, times, said):
    assert said in str(refusal({"Distance": distances, "Time": times}))


def test_a_stated_unit_is_believed():
    assert_trip(
        read({"Distance": D, "Time": matrix(MINUTES)}, time_unit="h", distance_unit="km"),
        KM,
        MINUTES,
    )
    assert_trip(read({"Distance": D, "Time": matrix(MINUTES)}, time_unit="h"), KM, MINUTES)


def test_hours_and_minutes_written_as_decimals_get_a_warning():
    clock = MINUTES // 60 + MINUTES % 60 / 100
    assert warnings_of(read({"km": D, "Time": matrix(clock)})) == ["unit-doubtful"]
    names = paper.trip().names
    sheets = {"km": matrix(paper.distance_km(), names), "Time": matrix(paper.time_h(), names)}
    assert warnings_of(read(sheets)) == []


WHOLE = matrix(KM.round())


@pytest.mark.parametrize(
    ("others", "text", "km"),
    [
        ({}, "1,234 km", 1234),
        ({"C3": None, "D2": "418"}, "1,234", 1234),
        ({"D2": "41.8"}, "1,234", 1234),
        ({"D2": "41.8"}, "1.234", 1.234),
        ({"D2": "41,8"}, "1.234", 1234),
        ({"D2": "0,418"}, "1,234", 1.234),
        ({"D2": "41,8"}, "1,234", None),
        ({"D2": "418"}, "1.234", None),
        ({"D2": "41,8", "E2": "7.5"}, "1,234", None),
        ({"D2": "4.180"}, "1,234", None),
    ],
)
def test_thousands_or_decimals(others, text, km):
    sheets = {"Distance": changed(WHOLE, C2=text, **others)}
    if km:
        assert read(sheets).trip.distance_km[0, 1] == km
    else:
        assert "Distance!C2" in str(refusal(sheets))
        assert "Set Decimal mark" in str(refusal(sheets))
    mark = "comma" if "," in text else "point"
    assert read(sheets, decimal_mark=mark).trip.distance_km[0, 1] == 1.234


@pytest.mark.parametrize(
    "mark",
    [
        None,
        "",
        " ",
        "x",
        "X",
        "-",
        "–",
        "N/A",
        9999,
        99999,
        1e6,
        1e99,
        "1E+99",
        2**31 - 1,
    ],
)
def test_no_road(mark):
    inputs = read({"Distance": changed(D, C2=mark, D3="525"), "Time": changed(T, C2=mark)})
    gone = np.zeros((5, 5))
    gone[0, 1] = np.inf
    assert_trip(inputs, KM + gone, HOURS + gone)


def test_a_long_leg_is_no_stand_in():
    assert read({"Distance": changed(D, C2=999)}).trip.distance_km[0, 1] == 999
    metres = changed(matrix(KM * 100, corner="m"), C2=100000, D2=9999)
    assert read({"Distance": metres}).trip.distance_km[0, 1:3].tolist() == [100, 9.999]


def test_a_zero_that_may_mean_no_road_gets_a_warning():
    assert warnings_of(read({"km": changed(D, D2=0)})) == ["zero-distance"]
    twice = np.ix_([0, 1, 2, 3, 0], [0, 1, 2, 3, 0])
    inputs = read({"km": matrix(KM[twice]), "Time": matrix(HOURS[twice])})
    assert_trip(inputs, KM[twice], HOURS[twice], NAMES)
    assert warnings_of(inputs) == []


def test_all_bad_cells_are_reported_at_once():
    error = refusal(
        {
            "Distance": changed(
                D, C2=-5, D2="far", E2=CellError("#N/A"), B3=Duration(2), B4="2026-05-12"
            ),
            "Time": changed(T, C2=Uncalculated("A1"), D2=True, E2="12 km"),
            "Settings": [["Colour", "red"]],
            "Stops": [
                ["Name", "Latitude"],
                *([name, 95 if name == "Ubon" else 15] for name in NAMES),
            ],
        }
    )
    said = {str(problem.cell): problem.cause for problem in error.problems}
    assert said == {
        "Settings!A1": 'There is no setting called "Colour".',
        "Stops!B2": '"95" is no latitude.',
        "Distance!C2": "The distance from Ubon to Pakse is -5.",
        "Distance!D2": 'The distance from Ubon to Siem Reap is the text "far".',
        "Distance!E2": "It holds the error #N/A.",
        "Distance!B3": "The distance from Pakse to Ubon is the time 2:00.",
        "Distance!B4": "The distance from Siem Reap to Ubon is formatted as the date 2026-05-12.",
        "Time!C2": "It holds a formula with no stored value.",
        "Time!D2": "The time from Ubon to Siem Reap is TRUE.",
        "Time!E2": 'The time from Ubon to Kampot is the text "12 km".',
    }


@pytest.mark.parametrize("bad", ["tbd", CellError("#N/A"), Uncalculated("A1"), "#N/A"])
@pytest.mark.parametrize("size", [2, 3, 5])
def test_a_matrix_of_nothing_but_bad_cells_is_no_blank(bad, size):
    times = matrix(KM[:size, :size], NAMES[:size], show=lambda km: bad if km else None)
    error = refusal({"Distance": matrix(KM[:size, :size], NAMES[:size]), "Time": times})
    assert len(error.problems) == size * (size - 1)


def test_two_numbers_on_two_lines_of_a_cell_never_shift_the_others():
    error = refusal({"Distance": changed(matrix(KM, show=str), C4="12\n34"), "Time": T})
    assert [str(problem.cell) for problem in error.problems] == ["Distance!C4"]


def test_a_long_run_of_numbers_as_text_is_read_exactly():
    km = np.random.default_rng(1).uniform(5, 900, (30, 30))
    np.fill_diagonal(km, 0)
    km[20, 1] = 0.85
    names = [f"Stop {number}" for number in range(30)]
    inputs = read({"Distance": changed(matrix(km, names, show=str), C22="850 m")})
    np.testing.assert_array_equal(inputs.trip.distance_km, km)
