"""A map file through each end: the command line, the batch, Python and the ribbon."""

import json
import os
import shutil
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import xlpy
from tests.excel.excel import Excel
from tests.maps.river import CORNERS, ROUND_KM, STOPS, UNDER_KM, write_map
from tests.roads.trips import real_stops, reference
from tests.support import labelled, make_workbook, run_xlpy
from xlpy.addin import paths
from xlpy.errors import InputError
from xlpy.files.loading import load_book
from xlpy.model.settings import Settings
from xlpy.roads.configuration import map_connection
from xlpy.roads.fetching import Fetch
from xlpy.roads.maps import building, engine, service
from xlpy.roads.maps.map_file import MapFile
from xlpy.sheets.marks import FORMAT_MARK
from xlpy.tasks.solve_on_map import with_road_lines

NAMES = [row[0] for row in STOPS[1:]]


def about(km):
    return pytest.approx(km, rel=0.005)


def cell(path, sheet, address):
    return openpyxl.load_workbook(path)[sheet][address].value


def fetched_km(road_map, stops):
    fetch = Fetch(map_connection(road_map), stops, Settings())
    fetch.prepare(~np.eye(len(stops), dtype=bool))
    fetch.run()
    return fetch.figures[0] / 1000


def test_a_list_of_stops_becomes_a_workbook_that_needs_the_map_no_more(river, stops):
    run = run_xlpy("solve", stops, "--map", river, "--json")
    assert run.json["distances"] == "roads"
    assert run.json["tours"]["TTSPD"]["distance_km"] == about(2 * ROUND_KM)
    output = run.json["output"]
    assert river.name in cell(output, "Road data", "B2")

    again = run_xlpy("solve", output, "--json").json
    assert (again["distances"], again["tours"]) == ("roads", run.json["tours"])
    assert run_xlpy("validate", output).status == 0
    assert "nothing was fetched" in run_xlpy("matrix", output, "--map", river).out


def test_a_lower_truck_goes_under_the_bridge(river, stops):
    xlpy.solve_workbook(stops, map_path=river)
    plan = xlpy.solve_workbook(stops, map_path=river, truck_height=2.5, objective="time")
    assert plan.tours["TTSPD"].distance_km == about(UNDER_KM + ROUND_KM)
    assert plan.tours["ETSPDT"].objective == "time"


def test_the_driven_legs_follow_the_roads(river, tmp_path):
    book = make_workbook(tmp_path / "a.xlsx", Stops=[STOPS[0], STOPS[3], *STOPS[1:3]])
    plan = xlpy.solve_workbook(book, map_path=river, leave_out="North", start="West")
    line = [(10.0, 101.01), *CORNERS, (10.0, 101.05)]
    assert plan.road_lines.keys() == {(0, 1), (1, 0)}
    assert np.array(plan.road_lines[0, 1]) == pytest.approx(np.array(line), abs=1e-5)
    assert np.array(plan.road_lines[1, 0]) == pytest.approx(np.array(line[::-1]), abs=1e-5)


def test_typed_figures_outlast_a_new_map_and_fetched_ones_do_not(river, tmp_path):
    typed = labelled(NAMES, [[0, None, None], [None, 0, 6], [None, None, 0]])
    book = make_workbook(tmp_path / "a.xlsx", Stops=STOPS, Distance=typed)
    road_map = Path(shutil.copy(river, tmp_path))
    plan = xlpy.solve_workbook(book, book, map_path=road_map)
    assert plan.network.trip.distance_km[1, 2] == 6
    assert cell(book, "Distance", "C2") == about(ROUND_KM)

    before = road_map.stat()
    write_map(road_map, clearance_m=5)
    os.utime(road_map, ns=(before.st_atime_ns, before.st_mtime_ns))
    xlpy.solve_workbook(book, book, map_path=road_map)
    assert cell(book, "Distance", "C2") == about(UNDER_KM)
    assert cell(book, "Distance", "D3") == 6


def test_a_map_that_gave_nothing_is_not_credited(unbuilt_map, tmp_path, user_folder):
    km = np.full((3, 3), 40.0)
    sheets = {"Distance": labelled(NAMES, km), "Time": labelled(NAMES, km / 60)}
    book = make_workbook(tmp_path / "a.xlsx", Stops=STOPS, **sheets)
    plan = xlpy.solve_workbook(book, map_path=unbuilt_map)
    assert plan.to_dict()["distances"] == "given"
    assert "map-not-used" in [check.code for check in plan.checks if check.caveat]
    assert not (user_folder / "maps").exists()


def test_a_ferry_is_found_unless_the_map_has_none(river, tmp_path):
    road_map = write_map(tmp_path / "ferry.osm.pbf", ferry=True)
    assert [MapFile.at(path).may_have_ferries() for path in (river, road_map)] == [False, True]
    book = make_workbook(
        tmp_path / "a.xlsx", Stops=[STOPS[0], ["A", 10, 101.02], ["B", 10, 101.04]]
    )
    run = run_xlpy("solve", book, "--map", road_map, "--json")
    assert run.json["tours"]["TTSPD"]["legs"][0]["ferry_km"] == about(UNDER_KM / 2)


def test_windows_in_a_text_file_reach_the_plan_as_times(river, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Name,Lat,Lon,Opens,Closes\nA,10,101.01,8:00,18:00\nB,10,101.05,9:00,9:30\n")
    plan = xlpy.solve_workbook(path, map_path=river)
    assert plan.tours["TTSPD"].as_json()["legs"][0]["begin_h"] >= 9
    assert [check.code for check in plan.checks if check.caveat] == ["depot-assumed"]
    assert FORMAT_MARK in (names := openpyxl.load_workbook(plan.output).defined_names)
    assert names[FORMAT_MARK].value == "2"


def test_doubts_about_a_text_file_reach_the_plan(river, tmp_path):
    path = tmp_path / "a.csv"
    rows = ["Name,Lat,Lon,Type", "A,10,101.01,shop", "B,10,101.05,depot", "C,10.02,101.03,depot"]
    path.write_text("\n".join([*rows, "D,10,101.015,shop", "E,10,101.055,shop"]))
    plan = xlpy.solve_workbook(path, map_path=river)
    assert plan.tours["TTSPD"].stops[0] == "B"
    (doubt,) = (check for check in plan.checks if check.caveat)
    assert doubt.code == "depot-assumed"
    assert doubt.message.startswith("In 'a.csv'!A3: ")


def test_an_export_follows_the_roads(river, stops, tmp_path):
    run_xlpy("solve", stops, "--map", river, "--export", tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text("utf-8"))["features"]
    assert "[101.04, 10.02]" in str([feature["geometry"] for feature in features])


def test_a_stop_off_the_road_is_a_warning_of_the_plan(river, tmp_path):
    book = make_workbook(tmp_path / "a.xlsx", Stops=[*STOPS, ["Farm", 10.027, 101.03]])
    warnings = xlpy.solve_workbook(book, map_path=river).warnings
    (warning,) = (warning for warning in warnings if warning["code"] == "off-road")
    assert warning["message"].startswith("Farm is 0.8 km from")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([*STOPS, ["Away", 10.3, 101.0]], r"A5: Away \(10.3.*outside the map .* 9.99 to 10.20"),
        ([STOPS[0], ["A", 50, 8], ["B", 50.1, 8]], "Every stop is outside the map"),
    ],
)
def test_a_stop_outside_is_named_before_any_build(unbuilt_map, tmp_path, user_folder, rows, said):
    with pytest.raises(InputError, match=said):
        xlpy.solve_workbook(make_workbook(tmp_path / "a.xlsx", Stops=rows), map_path=unbuilt_map)
    assert not (user_folder / "maps").exists()


def test_a_stop_inside_the_box_but_beyond_the_roads_is_named(river, tmp_path):
    book = make_workbook(tmp_path / "a.xlsx", Stops=[*STOPS, ["Corner", 10.12, 101.03]])
    with pytest.raises(InputError, match=r"A5: Corner .* 11 km from any road"):
        xlpy.solve_workbook(book, map_path=river)


def test_flags_that_contradict_the_map_are_refused(river, stops):
    assert "--url" in run_xlpy("matrix", stops, "--map", river, "--service", "osrm").err
    assert "can't come both" in run_xlpy("solve", stops, "--map", river, "--time", stops).err


def test_a_batch_is_done_again_only_for_another_map(river, stops, tmp_path):
    command = ["batch", stops, "--out", tmp_path / "out", "--jobs", 1, "--json", "--map"]
    (file,) = run_xlpy(*command, river).json["files"]
    assert file["tours"]["TTSPD"]["distance_km"] == about(2 * ROUND_KM)
    assert "Skipped 1" in run_xlpy(*command[:-2], "--map", river).out
    (file,) = run_xlpy(*command, write_map(tmp_path / "new.osm.pbf", clearance_m=5)).json["files"]
    assert file["tours"]["TTSPD"]["distance_km"] == about(UNDER_KM + ROUND_KM)


@pytest.fixture
def excel(tmp_path, user_folder, unbuilt_map, monkeypatch):
    monkeypatch.setattr(paths, "log_file", lambda: tmp_path / "addin.log")
    return Excel().load(make_workbook(tmp_path / "a.xlsx", Stops=STOPS))


def choose(road_map, user_folder):
    user_folder.mkdir(exist_ok=True)
    text = f'Service = map\nMap file = "{road_map}"\n'
    (user_folder / "road-service.txt").write_text(text, encoding="utf-16")


def test_share_draws_the_roads_only_of_the_map_that_gave_the_figures(river, stops, user_folder):
    plan = xlpy.solve_workbook(stops, map_path=river)
    book, bare = load_book(plan.output), replace(plan, road_lines={})
    choose(river, user_folder)
    assert with_road_lines(bare, book, print).road_lines == plan.road_lines != {}
    choose(write_map(user_folder / "new.osm.pbf", clearance_m=5), user_folder)
    assert not with_road_lines(bare, book, print).road_lines


def test_get_distances_uses_the_users_own_map(river, excel, user_folder):
    choose(river, user_folder)
    excel.click("Get distances")
    assert excel.sheet("Distance").value("C2") == about(ROUND_KM)


def test_excel_asks_before_a_long_build(unbuilt_map, excel, user_folder, monkeypatch):
    monkeypatch.setattr(building, "LARGE_MAP_BYTES", 0)
    choose(unbuilt_map, user_folder)
    excel.answers.append("no")
    excel.click("Get distances")
    assert any("must be prepared once" in alert for alert in excel.alerts)
    assert not list(user_folder.glob("maps/*/"))


def open_sockets():
    links = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            links.add(str(descriptor.readlink()))
    return {link for link in links if link.startswith("socket:")}


def test_no_socket_is_open_while_routing(river, stops, monkeypatch):
    if sys.platform != "linux":
        pytest.skip("only Linux lists a process's sockets as files")
    before, seen, answer = open_sockets(), [], engine.Router.answer

    def watched(*arguments):
        response = answer(*arguments)
        seen.append(open_sockets())
        return response

    monkeypatch.setattr(engine.Router, "answer", watched)
    xlpy.solve_workbook(stops, map_path=river)
    assert seen
    assert set().union(*seen) <= before


def test_on_windows_valhalla_sees_no_thai_letters(river, stops, monkeypatch):
    monkeypatch.setattr(engine, "_IS_WINDOWS", True)
    valhalla, folder = engine.library(), Path.cwd()
    actor = valhalla.Actor

    def narrow_actor(config):
        assert config.isascii()
        assert "\\u" not in Path(config).read_text()
        return actor(config)

    monkeypatch.setattr(valhalla, "Actor", narrow_actor)
    plan = xlpy.solve_workbook(stops, map_path=river)
    assert plan.tours["TTSPD"].distance_km == about(2 * ROUND_KM)
    assert Path.cwd() == folder


def test_real_roads_agree_with_osrm_however_they_are_searched(test_data, monkeypatch):
    road_map, stops = test_data / "osm/liechtenstein.osm.pbf", real_stops(test_data, 30)
    pairs = ~np.eye(30, dtype=bool)
    km = fetched_km(road_map, stops)[pairs]
    # OSRM's figures are a car's, so some ways differ.
    assert np.median(abs(km * 1000 / reference(test_data, 30)[0][pairs] - 1)) < 0.03

    monkeypatch.setattr(service, "LARGE_MAP_BYTES", 0)
    for town_km in (1000, 0):
        monkeypatch.setattr(service, "_TOWN_KM", town_km)
        shutil.rmtree(Path(os.environ["XLPY_USER_FOLDER"], "unfinished"))
        assert (abs(fetched_km(road_map, stops)[pairs] / km - 1) < 0.01).mean() > 0.9

    swapped = [type(s)(s.name, None, s.longitude, s.latitude) for s in stops[:2]]
    with pytest.raises(InputError, match="Stop 2 look swapped"):
        fetched_km(road_map, swapped)


def test_loads_in_a_text_file_reach_the_plan_without_a_false_warning(river, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Name,Lat,Lon,Pallets,Priority\nDepot,10,101.01,,\nB,10,101.05,7,1\n")
    plan = xlpy.solve_workbook(path, map_path=river)
    assert plan.tours["TTSPD"].as_json()["legs"][0]["load"] == 7
    assert [check.caveat for check in plan.checks if check.caveat] == [
        'The tours ignore "Priority".',
        "No Capacity is given, so any load is taken to fit.",
    ]
