"""`xlpy matrix` on workbooks, as a planner uses it. Other programs edit and read the files."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.reading.books import book_of
from tests.roads.loopback import KEY, google_error
from tests.roads.trips import google_figures, made_up_stops, real_stops, reference
from tests.support import libreoffice_convert, make_workbook, run_xlpy
from xlpy.files.loading import load_book
from xlpy.files.writing import update_workbook
from xlpy.filling.record import source_checks, time_text
from xlpy.reading import read_inputs
from xlpy.report.template import label_formula
from xlpy.roads.configuration import choose_connection, configuration_file
from xlpy.sheets.applying import with_report
from xlpy.sheets.book import NO_BOOK
from xlpy.sheets.layout import Block, Edit, Report
from xlpy.tasks.fill import FillOptions, fill_book

STOPS = made_up_stops(6)
NAMES = [stop.name for stop in STOPS]


def rows_of(stops):
    return [[stop.name, stop.latitude, stop.longitude] for stop in stops]


def stops_workbook(path, stops, **sheets):
    header = ["Name", "Latitude", "Longitude", "Include"]
    return make_workbook(path, Stops=[header, *rows_of(stops)], **sheets)


@pytest.fixture
def book(tmp_path):
    return stops_workbook(tmp_path / "trip.xlsx", STOPS[:4])


@pytest.fixture
def matrix(google):
    """Fill a workbook in place. Google's bill is then that of this run alone."""

    def run(path, *options, status=0):
        google.billed.clear()
        where = () if "-o" in options else ("--in-place",)
        done = run_xlpy(
            "matrix", path, "--service", "google", "--url", google.url, *where, *options
        )
        assert done.status == status, done.err
        return done

    return run


def edit(path, **sheets):
    workbook = openpyxl.load_workbook(path)
    for sheet, cells in sheets.items():
        for address, value in cells.items():
            workbook[sheet][address] = value
    workbook.save(path)


def add_stop(path, row, stop):
    edit(path, Stops={f"A{row}": stop.name, f"B{row}": stop.latitude, f"C{row}": stop.longitude})


def as_solved(path):
    """Return the metres and seconds that a solve would use."""
    trip = read_inputs(load_book(path)).trip
    return np.array([trip.distance_km * 1000, trip.time_h * 3600])


def assert_filled(path, google, stops):
    assert as_solved(path) == pytest.approx(google_figures(google, stops), abs=0.01)


def pairs_billed(google):
    return sum(start != end for start, end in google.billed)


def codes(path):
    return [check.code for check in source_checks(load_book(path)) if check.is_warning]


def test_a_list_on_any_sheet_is_filled_and_stays_tied_to_its_matrices(tmp_path, matrix, google):
    rows = [
        ["customer_name", "lat", "lng"],
        *rows_of([*STOPS[:3], replace(STOPS[3], name=NAMES[1])]),
    ]
    path = make_workbook(tmp_path / "orders.xlsx", Orders=rows)
    matrix(path)
    assert_filled(path, google, STOPS[:4])
    edit(path, Orders={"A6": NAMES[4], "B6": STOPS[4].latitude, "C6": STOPS[4].longitude})
    assert "missing from the distances" in run_xlpy("solve", path).err
    matrix(path)
    assert_filled(path, google, STOPS[:5])


@pytest.mark.parametrize("service", ["osrm", "valhalla"])
def test_150_stops_go_through_a_real_server_to_a_solved_workbook(
    request, tmp_path, test_data, service
):
    path = stops_workbook(tmp_path / "trip.xlsx", real_stops(test_data, 150))
    done = run_xlpy("matrix", path, "--service", service, "--url", request.getfixturevalue(service))
    assert done.status == 0, done.err
    filled = openpyxl.load_workbook(tmp_path / "trip-filled.xlsx", read_only=True)
    km, hours = (
        np.nan_to_num(np.array([row[1:] for row in list(filled[name].values)[1:]], dtype=float))
        for name in ("Distance", "Time")
    )
    filled.close()
    metres, seconds = reference(test_data, 150)
    if service == "osrm":
        assert abs(km * 1000 - metres).max().round(1) <= 1
        assert abs(hours * 3600 - seconds).max().round(1) <= 1
    else:
        # A truck on the same map takes much the same roads as a car.
        assert np.corrcoef(km.ravel(), metres.ravel())[0, 1] > 0.98
        assert km.sum() * 1000 == pytest.approx(metres.sum(), rel=0.1)
    solved = run_xlpy("solve", tmp_path / "trip-filled.xlsx", "--time-limit", 1, "--json").json
    for tour in solved["tours"].values():
        order = [int(name.split()[1]) - 1 for name in tour["stops"]]
        assert sorted(order[1:]) == list(range(150))
        assert tour["distance_km"] == pytest.approx(km[order[:-1], order[1:]].sum())
    assert "Map" in load_book(tmp_path / "trip-filled-solved.xlsx").sheet_names


def test_a_stops_sheet_is_enough_and_the_source_is_recorded(book, matrix, google, user_folder):
    done = matrix(book)
    assert "16 elements" in done.err
    assert "Fetched 12 pairs from Google Routes" in done.out
    assert_filled(book, google, STOPS[:4])
    (note,) = source_checks(load_book(book))
    assert re.search(r"Google Routes.*\d{4}-\d\d-\d\d \d\d:\d\d UTC.*under a day old", note.message)
    with zipfile.ZipFile(book) as parts:
        everything = b"".join(map(parts.read, parts.namelist())).decode() + done.out + done.err
    assert KEY not in everything
    assert google.url.removeprefix("http://") not in everything
    assert not list(user_folder.rglob("*.npz"))


def test_old_traffic_is_warned_of_even_after_a_stop_is_added(book, matrix):
    matrix(book)
    edit(book, **{"Road data": {"B3": time_text(datetime.now(UTC) - timedelta(days=9))}})
    add_stop(book, 6, STOPS[4])
    matrix(book)
    (check,) = source_checks(load_book(book))
    assert check.is_warning
    assert "9 days old" in check.message
    matrix(book, "--refresh")
    assert not codes(book)


def test_only_new_pairs_are_fetched_unless_all_are_refreshed(book, matrix, google):
    matrix(book)
    assert "nothing was fetched" in matrix(book).out
    assert not google.billed
    add_stop(book, 6, STOPS[4])
    matrix(book)
    assert len(google.billed) == 2 * 4
    assert_filled(book, google, STOPS[:5])
    google.slowness = 1.2
    matrix(book, "--refresh")
    assert pairs_billed(google) == 5 * 4
    assert_filled(book, google, STOPS[:5])


def test_corrections_outlast_every_refresh_until_they_are_cleared(book, matrix, google):
    matrix(book)
    edit(book, Distance={"C2": 77.7, "D4": "note on the diagonal"}, Time={"B4": "x"})
    for google.slowness in (1.1, 1.2):
        out = matrix(book, "--refresh").out
        assert "Distance!C2: Kept" in out
        assert "Time!B4: Kept" in out
        expected = google_figures(google, STOPS[:4]).astype(float)
        expected[0, 0, 1], expected[1, 2, 0] = 77_700, np.inf
        assert as_solved(book) == pytest.approx(expected, abs=0.01)
    edit(book, Distance={"C2": None}, Time={"B4": None})
    assert "To bar a leg for good, type x" in matrix(book).out
    assert len(google.billed) == 2
    assert_filled(book, google, STOPS[:4])


def test_a_moved_stop_is_noticed_and_fetched_again(book, matrix, google):
    matrix(book)
    moved = replace(STOPS[5], name=NAMES[1])
    add_stop(book, 3, moved)
    edit(book, Distance={"C2": 77.7})
    assert codes(book) == ["stop-moved"]
    assert "Distance!C2: You typed this figure before Shop 2 took" in matrix(book).out
    assert len(google.billed) == 2 * 3
    assert not codes(book)
    assert as_solved(book)[1] == pytest.approx(
        google_figures(google, [STOPS[0], moved, *STOPS[2:4]])[1], abs=0.01
    )


def test_renaming_and_sorting_stops_cost_nothing(book, matrix, google):
    matrix(book)
    stops = [STOPS[3], replace(STOPS[2], name="=ร้านใหม่"), STOPS[1], STOPS[0]]
    update_workbook(Report([], [Edit("Stops", Block(1, 0, rows_of(stops)))]), book, book)
    matrix(book)
    assert not google.billed
    assert not codes(book)
    assert_filled(book, google, stops)
    label = openpyxl.load_workbook(book)["Time"]["A4"]
    assert (label.value, label.data_type) == ("=ร้านใหม่", "s")


def test_a_removed_stop_is_pointed_out_and_deleting_its_lines_costs_nothing(book, matrix, google):
    matrix(book)
    edit(book, Stops=dict.fromkeys(("A3", "B3", "C3")))
    assert "Distance!A3: Shop 2 isn't in Stops" in matrix(book).out
    workbook = openpyxl.load_workbook(book)
    for name in ("Distance", "Time"):
        workbook[name].delete_rows(3)
        workbook[name].delete_cols(3)
    workbook.save(book)
    assert not codes(book)
    assert "Kept" not in matrix(book).out
    assert not google.billed
    assert_filled(book, google, [STOPS[0], *STOPS[2:4]])


def test_a_stop_that_is_left_out_is_fetched_only_once_it_is_back(book, matrix, google):
    matrix(book)
    edit(book, Stops={"D5": "no"})
    google.slowness = 1.2
    matrix(book, "--refresh")
    assert pairs_billed(google) == 3 * 2
    edit(book, Stops={"D5": "yes"})
    matrix(book)
    assert pairs_billed(google) == 2 * 3
    assert_filled(book, google, STOPS[:4])


def test_figures_of_two_sources_are_never_mixed(book, matrix, google):
    matrix(book)
    assert "They replace those from" in matrix(book, "--set", "Departure=8:00").out
    assert pairs_billed(google) == 12


def list_in_template(path, stops, room):
    """Type stops into the template, and recalculate its labels as Excel would."""
    rows = [[s.name, None, s.latitude, s.longitude] for s in stops]
    rows += [[""] * 4] * (room - len(stops))
    labels = [label_formula(number, row[0]) for number, row in enumerate(rows[:room], 1)]
    edits = [Edit("Stops", Block(1, 1, rows))]
    for name in ("Distance", "Time"):
        edits += [Edit(name, Block(0, 1, [labels])), Edit(name, Block(1, 0, [[x] for x in labels]))]
    update_workbook(Report([], edits), path, path)


@pytest.fixture
def template(tmp_path):
    assert run_xlpy("new", tmp_path / "new.xlsx", "--stops", 5).status == 0
    list_in_template(tmp_path / "new.xlsx", STOPS[:4], 5)
    return tmp_path / "new.xlsx"


def test_the_template_is_filled_and_outgrown(template, matrix, google, tmp_path):
    matrix(template)
    assert_filled(template, google, STOPS[:4])
    saved = libreoffice_convert(template, "xlsx", tmp_path / "saved")
    list_in_template(saved, STOPS, 5)
    assert "Kept" not in matrix(saved).out
    assert pairs_billed(google) == 6 * 5 - 4 * 3
    assert_filled(saved, google, STOPS)
    assert "VLOOKUP" in openpyxl.load_workbook(saved)["Distance"]["A2"].value


@pytest.mark.parametrize(("order", "pairs"), [((3, 2, 1, 0), 0), ((0, 5, 4), 6), ((1, 3), 0)])
def test_a_new_list_in_the_template_never_inherits_old_figures(
    template, matrix, google, order, pairs
):
    matrix(template)
    stops = [STOPS[index] for index in order]
    list_in_template(template, stops, 5)
    assert codes(template) == ["stop-replaced"]
    matrix(template)
    assert pairs_billed(google) == pairs
    assert not codes(template)
    assert_filled(template, google, stops)


def test_the_planners_own_matrices_grow_in_their_own_units(tmp_path, matrix, google):
    def own(title, value):
        return [
            [],
            [None, title, *NAMES[1::-1]],
            [None, NAMES[0], value],
            [None, NAMES[1], None, value],
        ]

    path = stops_workbook(
        tmp_path / "own.xlsx",
        STOPS[:3],
        Roads=own("Distance (miles)", 50),
        Drive=own("Time (min)", 90),
    )
    matrix(path)
    assert len(google.billed) == 4
    workbook = openpyxl.load_workbook(path)
    metres, seconds = google_figures(google, STOPS[:3])
    assert workbook["Roads"]["C3"].value == 50
    assert workbook["Roads"]["E3"].value == pytest.approx(metres[0, 2] / 1609.344)
    assert workbook["Drive"]["C5"].value == pytest.approx(seconds[2, 1] / 60)


def test_cells_formatted_as_times_dont_take_hours_for_days(book, matrix, google):
    matrix(book)
    workbook = openpyxl.load_workbook(book)
    for row in workbook["Time"]["B2:F6"]:
        for cell in row:
            cell.value, cell.number_format = cell.value and cell.value / 24, "[h]:mm:ss"
    workbook.save(book)
    add_stop(book, 6, STOPS[4])
    google.slowness = 1.2
    matrix(book, "--refresh")
    assert_filled(book, google, STOPS[:5])


def test_hours_in_blank_cells_with_a_time_format_are_warned_of(book, matrix):
    matrix(book)
    workbook = openpyxl.load_workbook(book)
    for row in workbook["Time"]["B2:E5"]:
        for cell in row:
            cell.value, cell.number_format = None, "h:mm"
    workbook.save(book)
    matrix(book)
    assert codes(book) == ["hours-as-days"]


@pytest.mark.parametrize("sheets", [{}, {"Distance": [], "time": [["Time"]]}])
def test_new_or_empty_sheets_are_filled_in_the_units_of_the_settings(
    tmp_path, matrix, google, sheets
):
    settings = [["Distance unit", "mi"], ["Time unit", "min"]]
    path = stops_workbook(tmp_path / "t.xlsx", STOPS[:3], Settings=settings, **sheets)
    matrix(path)
    miles = openpyxl.load_workbook(path)["Distance"]["C2"].value
    assert miles == pytest.approx(google_figures(google, STOPS)[0, 0, 1] / 1609.344)
    assert_filled(path, google, STOPS[:3])


def test_a_cell_in_the_way_stops_everything_before_the_bill(book, matrix, google):
    matrix(book)
    add_stop(book, 6, STOPS[4])
    edit(book, Distance={"F6": "mine"})
    assert "Distance!F6: The matrix needs room" in matrix(book, status=2).err
    assert not google.billed


def test_no_road_is_an_x_and_a_cut_off_stop_is_named(book, matrix, google):
    google.islands.add((STOPS[2].latitude, STOPS[2].longitude))
    assert "Stops!A4: The service finds no road to Shop 3" in matrix(book).out
    assert openpyxl.load_workbook(book)["Time"]["D2"].value == "x"
    google.islands.clear()
    matrix(book, "--refresh")
    assert_filled(book, google, STOPS[:4])


def test_a_list_in_a_csv_file_gives_a_new_workbook(tmp_path, matrix, google):
    lines = ["Name,Latitude,Longitude", *(",".join(map(str, row)) for row in rows_of(STOPS))]
    (tmp_path / "list.csv").write_text("\n".join(lines))
    matrix(tmp_path / "list.csv", status=2)
    matrix(tmp_path / "list.csv", "-o", tmp_path / "out.xlsx")
    assert_filled(tmp_path / "out.xlsx", google, STOPS)
    assert "Kept" not in matrix(tmp_path / "out.xlsx").out


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_large_bill_needs_a_yes(tmp_path, matrix, google, monkeypatch):
    path = stops_workbook(tmp_path / "big.xlsx", made_up_stops(32))
    assert re.search(r"1,024 elements.*--yes", matrix(path, status=2).err)
    monkeypatch.setattr("sys.stdin", Terminal("no\nyes\n"))
    assert "Nothing was fetched" in matrix(path, status=2).err
    assert not google.requests
    matrix(path)
    assert len(google.billed) == 1024


def test_a_failed_refresh_leaves_the_file_whole_and_goes_on(tmp_path, matrix, google):
    stops = made_up_stops(30)
    path = stops_workbook(tmp_path / "big.xlsx", stops)
    matrix(path)
    before, google.slowness = path.read_bytes(), 1.2
    google.trouble.extend([None, google_error(429, "RESOURCE_EXHAUSTED", "Elements per day")])
    assert "quota is used up" in matrix(path, "--refresh", status=2).err
    paid = pairs_billed(google)
    assert path.read_bytes() == before
    assert f"{paid} of them were kept" in matrix(path, "--refresh").out
    assert paid + pairs_billed(google) == 30 * 29
    assert_filled(path, google, stops)


def test_stopping_while_the_file_is_written_loses_no_reply(book, matrix, google, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("xlpy.files.output.update_workbook", interrupt)
        matrix(book, status=130)
    matrix(book)
    assert not google.billed
    assert_filled(book, google, STOPS[:4])


def test_an_output_is_replaced_only_if_nothing_of_the_planners_is_lost(book, matrix, tmp_path):
    output = tmp_path / "out.xlsx"
    matrix(book, "-o", output)
    matrix(book, "-o", output)
    edit(output, Distance={"C2": 77.7})
    assert 'changes of yours on "Distance"' in matrix(book, "-o", output, status=2).err
    make_workbook(output, Orders=[[1]])
    assert "a file of your own" in matrix(book, "-o", output, status=2).err


def test_fetched_distances_give_way_only_to_a_new_fetch_for_their_source(book, matrix, tmp_path):
    output, solved = tmp_path / "out.xlsx", tmp_path / "solved.xlsx"
    matrix(book, "-o", output)
    before = output.read_bytes()
    other = stops_workbook(tmp_path / "other.xlsx", STOPS[2:])
    assert "fetched from a road service" in matrix(other, "-o", output, status=2).err
    assert output.read_bytes() == before
    add_stop(book, 6, STOPS[4])
    matrix(book, "-o", output)
    assert run_xlpy("solve", output, "-o", solved).status == 0
    output.unlink()
    assert "made from out.xlsx" in matrix(book, "-o", solved, status=2).err


def test_a_stop_added_to_a_filled_workbook_is_kept_before_any_bill(book, matrix, google, tmp_path):
    matrix(book, "-o", output := tmp_path / "out.xlsx")
    add_stop(output, 6, STOPS[4])
    assert 'changes of yours on "Stops"' in matrix(book, "-o", output, status=2).err
    assert not google.billed


def test_a_damaged_record_overwrites_nothing(book, matrix, google):
    matrix(book)
    edit(book, **{"Road data": {"B3": "yesterday"}})
    assert "Kept 12 figures" in matrix(book, "--refresh").out
    assert not google.billed


def test_a_workbook_cant_choose_the_server(tmp_path, google):
    settings = [["Service", "osrm"], ["OSRM URL", google.url]]
    path = stops_workbook(tmp_path / "mailed.xlsx", STOPS, Settings=settings)
    assert "No road service is chosen" in run_xlpy("matrix", path).err
    assert "needs the URL" in run_xlpy("matrix", path, "--service", "osrm").err
    assert not google.requests


def test_the_ribbon_needs_only_the_users_configuration(tmp_path, osrm, test_data):
    configuration_file().write_text(f"Service = OSRM\nOSRM URL = {osrm}")
    path, lines = stops_workbook(tmp_path / "t.xlsx", real_stops(test_data, 3)), []
    filled = fill_book(load_book(path), FillOptions(confirm=pytest.fail, progress=lines.append))
    assert filled.summary.startswith("Fetched 6 pairs from OSRM.")
    assert [sheet.name for sheet in filled.report.sheets] == ["Distance", "Time", "Road data"]
    assert "OSRM: 6 of 6 pairs" in lines


def test_a_workbook_without_stops_says_what_to_list(tmp_path, matrix):
    path = make_workbook(tmp_path / "t.xlsx", Sheet1=[["Pakse"], ["Kampot"]])
    assert "List them on a sheet called Stops" in matrix(path, status=2).err


def test_loads_and_trucks_reach_a_new_workbook(google):
    stops = [["Name", "Lat", "Lon", "Pallets"], *([*row, 3] for row in rows_of(STOPS[:3]))]
    book = book_of({"Stops": stops, "Vehicles": [["Type", "Qty", "Payload"], ["Van", 2, 4]]})
    options = FillOptions(pytest.fail, connection=choose_connection("google", google.url))
    report = fill_book(book, options, as_new_workbook=True).report
    inputs = read_inputs(with_report(NO_BOOK, report))
    (van,) = inputs.settings.for_each_kind()
    assert [stop.demand for stop in inputs.trip.stops] == [3, 3, 3]
    assert (van.truck_count, van.capacity, report.format_version) == (2, 4, 3)
