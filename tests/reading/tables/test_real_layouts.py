"""Lists of legs and labels, in the forms that other programs and other languages give them."""

from itertools import permutations

import numpy as np
import pytest
import xlsxwriter

from tests.reading.books import (
    HOURS,
    KM,
    MINUTES,
    NAMES,
    assert_trip,
    book_of,
    changed,
    matrix,
    read,
    refusal,
    warnings_of,
)
from xlpy.files.loading import load_book
from xlpy.files.loading.encodings import decode
from xlpy.reading.stop_lists.stops import StopList
from xlpy.reading.tables.table_search import find_tables

PAIRS = list(permutations(range(5), 2))


def legs(header, *columns, names=NAMES):
    rows = [[names[a], names[b], *(column[a, b].item() for column in columns)] for a, b in PAIRS]
    return [header.split(","), *rows] if header else rows


@pytest.mark.parametrize(
    "header",
    [
        "ต้นทาง,ปลายทาง,ระยะทาง (กม.),เวลา (นาที)",
        "ciudad_origen,ciudad_destino,recorrido_km,tiempo_previsto_min",
        "Cidade de origem,Cidade de destino,Distância (km),Duração (min)",
        "Ville de départ,Ville d'arrivée,Distance en km,Durée en minutes",
        "Von,Nach,Entfernung_km,Fahrzeit_min",
        "kota_asal,kota_tujuan,jarak_km,waktu_menit",
        "BAŞLANGIÇ,VARIŞ,Mesafe (km),Süre (dk)",
        "Điểm đi,Điểm đến,Khoảng cách (km),Thời gian (phút)",
        "起点,终点,距离（公里）,行驶时间(分钟)",
        "from_node_id,to_node_id,km,spend_min",
    ],
)
def test_headers_in_any_language(header):
    inputs = read({"Sheet1": legs(header, KM, MINUTES)})
    assert_trip(inputs)
    assert [check.code for check in inputs.checks] == ["distance-found", "time-found"]


@pytest.mark.parametrize("header", ["", "Mistä,Mihin,Matka", "0,1,2"])
@pytest.mark.parametrize("is_numbered", [False, True])
def test_unknown_headers_or_none(header, is_numbered):
    rows = legs(header, KM)
    rows = [[number, *row] for number, row in enumerate(rows)] if is_numbered else rows
    assert_trip(read({"Sheet1": rows}), hours=None)


def test_numbered_stops_with_no_headers():
    assert_trip(read({"Sheet1": legs("", KM, names=[1, 2, 3, 4, 5])}), KM, None, "12345")


def test_two_columns_that_nothing_tells_apart_need_a_setting():
    sheets = {"Legs": legs("", KM, MINUTES)}
    assert "column of Legs!C1 or in the column of Legs!D1" in str(refusal(sheets))
    assert_trip(read(sheets, distance_range="C1", time_range="D1"))
    sheets = {"Legs": legs("From,To,Old km,New km", KM * 1.01, KM)}
    assert "Set Distance range" in str(refusal(sheets))
    assert_trip(read(sheets, distance_range="new km"), hours=None)


def test_of_two_columns_that_say_the_same_the_finer_is_read():
    texts = [
        np.char.add(m.round().astype(str), unit) for m, unit in ((KM, " km"), (MINUTES, " mins"))
    ]
    header = "origin,destination,distance text,distance value,duration text,duration value"
    inputs = read({"Sheet1": legs(header, texts[0], KM * 1000, texts[1], MINUTES * 60)})
    assert_trip(inputs)
    assert warnings_of(inputs) == []


def test_roads_come_before_straight_lines():
    inputs = read({"Legs": legs("From,To,haversine_km,road_km", KM / 1.3, KM)})
    assert_trip(inputs, hours=None)
    assert 'because Legs!D1 says "road_km"' in inputs.checks[0].message


def test_a_name_misspelt_once():
    error = refusal({"Legs": changed(legs("From,To,km", KM), B3="Seim Reap")})
    assert str(error).startswith('Legs!B3: "Seim Reap" has only 1 leg, and is probably "Siem Reap"')


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Name", "Lat", "Lon", "Start", "End", "Demand"],
            *([n, 15, 104, 0, 60, 5] for n in NAMES),
        ],
        [["Name", "From", "To", "kg"], *([name, "8:00", "9:30", 5] for name in NAMES)],
        [
            ["Name", "Start", "End", "kg"],
            *([x, 60 * n, 60 * n + 90, 5] for n, x in enumerate(NAMES)),
        ],
        [["id", "x", "y", "demand"], *([n, n // 4, n % 4, 7] for n in range(16))],
        [["Name", "Province", "kg"], *([name, "Ubon", 5] for name in NAMES)],
    ],
)
def test_a_list_of_stops_is_no_list_of_legs(rows):
    tables = find_tables(book_of({"Orders": rows}).grid("Orders"), StopList(), "auto")
    assert all(table.form != "list" for table in tables)


def test_a_matrix_of_nodes_and_letters_is_no_list():
    assert_trip(read({"km": matrix(KM, "ABCDE", "node")}), KM, None, "ABCDE")


def test_two_stops_with_one_name():
    inputs = read({"km": matrix(KM, [*NAMES[:4], "Ubon"])})
    assert_trip(inputs, KM, None, [*NAMES[:4], "Ubon (2)"])
    assert warnings_of(inputs) == ["same-name"]


def test_two_rows_of_labels():
    codes = [7410, 7423, 7436, 7449, 7462]
    body = [[code, number, *KM[number].tolist()] for number, code in enumerate(codes)]
    rows = [[None, None, *codes], ["Postcode", "no", *range(5)], *body]
    assert_trip(read({"km": rows}), KM, None, map(str, codes))


def test_labels_in_the_last_column():
    rows = [[*NAMES, "km"], *([*KM[stop].tolist(), NAMES[stop]] for stop in (4, 2, 0, 1, 3))]
    inputs = read({"Sheet1": rows})
    assert_trip(inputs, hours=None)
    assert warnings_of(inputs) == []


def test_a_depot_named_otherwise_in_the_times():
    inputs = read({"km": matrix(), "Time": matrix(HOURS, ["Yard", *NAMES[1:]])})
    assert_trip(inputs)
    caveats = [check.caveat for check in inputs.checks if check.caveat]
    assert caveats == ['"Yard" in the times was taken to be "Ubon".']


@pytest.mark.parametrize("mark", ["\\", -1])
def test_more_marks_for_no_road(mark):
    assert read({"km": changed(matrix(), B2=mark, C2=mark)}).trip.distance_km[0, 1] == np.inf


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("cp1254", "Eskişehir,Iğdır,İzmir"),
        ("cp1250", "Łódź,Gdańsk,Częstochowa"),
        ("cp1252", "München,Besançon,Málaga,Tromsø"),
    ],
)
def test_latin_code_pages(code_page, text):
    assert decode(text.encode(code_page), None)[0] == text


@pytest.mark.parametrize(("sheet", "row"), [("Stops", 2), ("Legs", 9)])
def test_hidden_rows_are_planned_and_said_to_be(tmp_path, sheet, row):
    sheets = {"Stops": [["Name"], *zip(NAMES)], "Legs": legs("From,To,km", KM)}
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for name, rows in sheets.items():
            cells = book.add_worksheet(name)
            for number, values in enumerate(rows):
                cells.write_row(number, 0, values)
        book.get_worksheet_by_name(sheet).set_row(row, options={"hidden": True})
    inputs = read(load_book(tmp_path / "a.xlsx"))
    assert_trip(inputs, hours=None)
    found = [(check.code, str(check.cell)) for check in inputs.checks if check.caveat]
    assert found == [("hidden-rows", f"{sheet}!A{row + 1}")]


def test_a_row_of_units_under_the_headers():
    header, *rows = legs("From,To,Distance,Time", KM, MINUTES)
    sheets = {"Legs": [header, ["(town)", "(town)", "miles", "[min]"], *rows]}
    assert_trip(read(sheets), km=KM * 1.609344)
    assert_trip(read(sheets, distance_range="Distance"), km=KM * 1.609344)


@pytest.mark.parametrize("is_one_way", [False, True])
@pytest.mark.parametrize("name", ["Seim Reap", "Angkor"])
def test_a_name_that_is_wrong_throughout_one_column(name, is_one_way):
    pairs = [(a, b) for a, b in PAIRS if a < b or not is_one_way]
    rows = [[name if a == 2 else NAMES[a], NAMES[b], KM[a, b].item()] for a, b in pairs]
    sheets = {"Legs": [["From", "To", "km"], *rows]}
    (fault,) = refusal(sheets).problems
    assert f'start at "{name}" and only end at "Siem Reap"' in fault.cause
    assert "misspelt" in warnings_of(read(sheets, mirror="yes"))


def test_a_start_and_an_end_of_their_own_are_no_slip():
    rows = [row for row in legs("From,To,km", KM) if row[1] != "Ubon" and row[0] != "Det Udom"]
    assert warnings_of(read({"Legs": rows}, end="Det Udom", mirror="no")) == []


@pytest.mark.parametrize(
    ("header", "value", "is_rule"),
    [
        ("Blocked", 1, True),
        ("Status", "Road closed", True),
        ("One way", "yes", True),
        ("Closed", None, False),
        ("Notes", "Scenic", False),
    ],
)
def test_a_column_of_rules_for_legs(header, value, is_rule):
    inputs = read({"Legs": changed(legs(f"From,To,km,{header}", KM), D5=value)})
    assert warnings_of(inputs) == ["column-not-used"] * is_rule


def test_distances_under_an_unknown_header_are_not_dropped_silently():
    inputs = read({"Legs": legs("From,To,Avstånd,Time (min)", KM, MINUTES)})
    assert warnings_of(inputs) == ["column-not-used"]


def test_hours_and_minutes_in_a_column_each():
    parts = KM, MINUTES // 60, MINUTES % 60
    sheets = {"Legs": legs("From,To,km,Hours,Minutes", *parts)}
    assert "split into" in str(refusal(sheets, time_range="Hours"))
    assert_trip(read({"Legs": legs("From,To,km,Hours,Minutes,Time (min)", *parts, MINUTES)}))


@pytest.mark.parametrize("text", ["1900-02-15", "46 km / 50 min"])
def test_a_range_with_one_fault_gives_one_error(text):
    (fault,) = refusal({"Distance": matrix(show=lambda km: km and text)}).problems
    assert "19 more cells in Distance!B2:F6" in fault.cause


def test_each_measure_with_a_column_of_units():
    metres, seconds = np.full((5, 5), "m"), np.full((5, 5), "s")
    rows = legs(
        "From,To,Distance,Distance unit,Time,Unit", KM * 1000, metres, MINUTES * 60, seconds
    )
    assert_trip(read({"Legs": rows}))
    assert "different units" in str(refusal({"Legs": changed(rows, D3="km")}, distance_unit="m"))


def test_metres_and_minutes_that_are_not_driven():
    rows = legs("From,To,Height limit (m),Length,Delay (min)", HOURS, KM, MINUTES)
    inputs = read({"Legs": rows}, distance_unit="km")
    assert_trip(inputs, hours=None)
    assert warnings_of(inputs) == ["column-not-used"]


def test_a_layout_that_is_not_read_gives_one_error():
    routes = [[f"{NAMES[a]} / {NAMES[b]}", KM[a, b].item(), 60] for a, b in PAIRS]
    (fault,) = refusal({"Distance": [["Route", "km", "min"], *routes]}).problems
    assert "From" in fault.mend
    both = np.dstack([KM, MINUTES]).reshape(5, 10).tolist()
    top = [[None, *(cell for name in NAMES for cell in (name, None))], [None, *["km", "min"] * 5]]
    rows = [[name, *row] for name, row in zip(NAMES, both, strict=True)]
    (fault,) = refusal({"Distance": top + rows}).problems
    assert "a matrix each" in fault.mend
