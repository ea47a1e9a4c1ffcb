"""One use of each dependency, through the command line or the public names.

.ci/lowest-versions runs these on the oldest releases that pyproject.toml allows, so they need
nothing of the ``test`` extra but pytest and Hypothesis.
"""

import socketserver
import sys
import threading
from zipfile import ZipFile

import pandas as pd
import pytest
import xlsxwriter

import xlpy
from tests.support import labelled, libreoffice_convert, make_workbook, run_xlpy, trip_workbook

NAMES = ["Москва", "Владимир", "Нижний Новгород", "Ярославль"]
# The only loop of 10 km takes the stops in this order.
KM = [[0, 1, 50, 90], [90, 0, 2, 50], [50, 90, 0, 3], [4, 50, 90, 0]]


@pytest.fixture(autouse=True)
def _work_in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XLPY_USER_FOLDER", str(tmp_path / "user"))


@pytest.mark.parametrize(("solver", "name"), [("cbc", "CBC"), ("highs", "HiGHS")])
def test_each_solver_proves_the_demo_and_its_workbook_passes_the_audit(solver, name):
    run = run_xlpy("demo", "-o", "demo.xlsx", "--set", f"Solver={solver}", "--json")
    shortest, thriftiest = run.json["tours"].values()
    assert (round(shortest["distance_km"], 1), round(thriftiest["fuel_l"], 1)) == (2548.4, 590.7)
    assert shortest["status"] == thriftiest["status"] == "optimal"
    assert name in shortest["solver"]
    assert run_xlpy("validate", "demo.xlsx").status == 0


def test_data_frames_go_in_and_come_out():
    km = pd.DataFrame(KM, NAMES, NAMES)
    plan = xlpy.solve(km, km / 60, trade_off=True)
    assert list(plan.tours["TTSPD"].legs["from"]) == NAMES
    assert list(plan.trade_off["distance_km"]) == [10]
    assert len(plan.legs) == 8
    assert not plan.comparison.empty


def test_a_text_files_code_page_is_detected(tmp_path):
    rows = [["", *NAMES], *([name, *row] for name, row in zip(NAMES, KM, strict=True))]
    (tmp_path / "trip.csv").write_text("\n".join(",".join(map(str, r)) for r in rows), "cp1251")
    assert xlpy.solve_workbook("trip.csv").tours["TTSPD"].stops == [*NAMES, NAMES[0]]


def test_an_xls_workbook_is_read(tmp_path):
    trip = libreoffice_convert(trip_workbook(tmp_path / "trip.xlsx", NAMES, KM), "xls", tmp_path)
    assert xlpy.solve_workbook(trip).tours["TTSPD"].stops == [*NAMES, NAMES[0]]


def test_a_solver_models_formulas_are_followed(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "model.xlsx") as book:
        sheet = book.add_worksheet("Plan")
        for row, values in enumerate(labelled(NAMES, KM)):
            sheet.write_row(row, 0, values)
        sheet.write_column("A8", [0, 2, 1, 3, 0])
        sheet.write_column("C9", [f"=INDEX(B2:E5,A{n}+1,A{n + 1}+1)" for n in range(8, 12)])
        sheet.write_formula("C13", "=SUM(C9:C12)", None, 50 + 90 + 50 + 4)
        book.define_name("Plan!solver_adj", "=Plan!$A$9:$A$11")
        book.define_name("Plan!solver_opt", "=Plan!$C$13")
    audit = run_xlpy("validate", "model.xlsx", "--json").json
    assert audit["paste"] == {"cells": "Plan!A9:A11", "values": [[1], [2], [3]], "total": 10}


def test_a_batch(tmp_path):
    trip_workbook(tmp_path / "trip.xlsx", NAMES, KM)
    (file,) = run_xlpy("batch", "trip.xlsx", "--out", "solved", "--json").json["files"]
    assert file["tours"]["TTSPD"]["distance_km"] == 10


def test_a_road_service_is_greeted_in_tls(tmp_path):
    greetings = []

    class NotTls(socketserver.BaseRequestHandler):
        def handle(self):
            greetings.append(self.request.recv(4096))
            self.request.sendall(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    stops = [["Name", "Latitude", "Longitude"], ["A", 15, 104], ["B", 15.2, 104.1]]
    make_workbook(tmp_path / "trip.xlsx", Stops=stops)
    with socketserver.TCPServer(("127.0.0.1", 0), NotTls) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        url = f"https://127.0.0.1:{server.server_address[1]}"
        run = run_xlpy("matrix", "trip.xlsx", "--service", "osrm", "--url", url)
        server.shutdown()
    assert greetings[0].startswith(b"\x16\x03")
    assert run.status == 2
    assert "can't be reached" in run.err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a test move the user's folder")
def test_the_road_service_file_goes_into_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("XLPY_USER_FOLDER")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    make_workbook(tmp_path / "trip.xlsx", Stops=[["Name"], ["A"], ["B"]])
    assert run_xlpy("matrix", "trip.xlsx").status == 2
    assert (tmp_path / "xlpy" / "road-service.txt").is_file()


def test_the_add_in_is_built():
    assert run_xlpy("addin", "build", "-o", "xlpy.xlam").status == 0
    with ZipFile("xlpy.xlam") as package:
        assert "xl/vbaProject.bin" in package.namelist()


def test_a_fleet_is_planned_and_proven():
    plan = xlpy.solve(KM, stops=NAMES, demand=[0, 1, 1, 1], capacity=2, truck_count=2)
    tour = plan.tours["TTSPD"]
    assert (tour.status, tour.distance_km) == ("optimal", 1 + 2 + 50 + 90 + 4)
    assert tour.solver.startswith("PyVRP")
