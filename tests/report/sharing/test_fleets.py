"""The drivers' files for several trucks. The loads are worked out by hand from ROAD."""

import json
from datetime import datetime
from xml.etree import ElementTree

from tests.report.fleets import TRUCKS, fleet_plan
from tests.report.sharing.test_page import Page
from xlpy.report.sharing.geojson import geojson_text
from xlpy.report.sharing.gpx import gpx_text
from xlpy.report.sharing.handout import Handout

ODD = "<b>Van & co"


def handout(**options):
    return Handout(fleet_plan(**options), "Monday", datetime(2030, 1, 31, 8))


def test_each_driver_has_a_section_with_what_goes_off_and_on():
    (body,) = Page(handout(trucks={ODD: TRUCKS["Van"], "Lorry": TRUCKS["Lorry"]})).find("body")
    van, lorry = body.findall("article")
    assert [*van.find("header/h1").itertext()] == [f"{ODD} 1"]
    links = [link.get("href") for link in body.findall("main//li/a")]
    assert links == [f"#{van.get('id')}", f"#{lorry.get('id')}"]
    loads = [
        ", ".join("".join(fact.itertext()) for fact in stop.findall("dl[@class='loads']/div"))
        for stop in van.findall(".//li[span]")
    ]
    assert loads == [
        "Load 10",
        "Deliver 6, Then on board 4",
        "Deliver 4, Pick up 1.5, Then on board 1.5",
        "Unload 1.5, Load 8",
        "Deliver 8, Then on board 0",
        "",
    ]
    roles = [role.text for role in van.findall(".//span[@class='role']")]
    assert roles == ["Start", "Reload", "End"]
    assert "Mill" not in "".join(lorry.itertext())


def test_gpx_has_a_route_for_each_truck_and_each_stop_once():
    gpx = ElementTree.fromstring(gpx_text(handout()))
    routes = {
        route.findtext("{*}name"): [name.text for name in route.findall("{*}rtept/{*}name")]
        for route in gpx.findall("{*}rte")
    }
    assert routes == {
        "Van 1, Monday": ["Depot", "Mill", "Farm", "Depot", "Quay", "Depot"],
        "Lorry, Monday": ["Yard", "Shop", "Yard"],
    }
    texts = [point.findtext("{*}desc") for point in gpx.findall("{*}wpt")]
    assert len(texts) == 6
    assert texts[-1].startswith("Lorry: Stop 2. Deliver 3. Pick up 2.")


def test_geojson_names_trucks_and_loads():
    facts = [feature["properties"] for feature in json.loads(geojson_text(handout()))["features"]]
    stops = {f["name"]: (f["truck"], f["order"], f["demand"]) for f in facts if f["kind"] == "stop"}
    assert stops["Quay"] == ("Van 1", 5, 8)
    assert stops["Yard"] == (None, None, None)
    legs = [f for f in facts if f["kind"] == "leg"]
    assert [(f["truck"], f["order"], f["load"]) for f in legs[-3:]] == [
        *(("Van 1", 5, 0), ("Lorry", 1, 3), ("Lorry", 2, 2))
    ]
    assert len({leg["stroke"] for leg in legs}) == 2
