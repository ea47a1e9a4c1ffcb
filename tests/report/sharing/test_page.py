"""What the driver's page says, read back with Python's own HTML parser."""

import re
from html.parser import HTMLParser
from urllib.parse import parse_qs, urlsplit
from xml.etree.ElementTree import TreeBuilder

import numpy as np
import pytest

from tests.report.sharing import plans
from tests.report.sharing.plans import BACKWARDS, HOURS, KM, ODD_NAMES, ROUND, STOPS, handout
from xlpy.model.trip import Stop, Trip
from xlpy.model.window import Window
from xlpy.report.sharing.page import page_text


class Page(HTMLParser):
    def __init__(self, handout):
        super().__init__()
        self.tree = TreeBuilder()
        self.feed(page_text(handout))
        self.root = self.tree.close()

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, dict(attributes))
        if tag == "meta":
            self.tree.end(tag)

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)

    def find(self, kind):
        return [e for e in self.root.iter() if kind in (e.tag, *e.get("class", "").split())]

    def texts(self, kind):
        return ["".join(found.itertext()) for found in self.find(kind)]

    def links(self):
        return [parse_qs(urlsplit(link.get("href")).query) for link in self.find("go")]

    def times(self):
        return [["".join(fact.itertext()) for fact in s.findall("dl/*")] for s in self.find("stop")]


def test_stops_come_in_order_each_with_a_link_that_navigates():
    page = Page(handout(orders=[BACKWARDS]))
    assert page.texts("name") == ["Depot", "Quay", "Farm", "Mill", "Depot"]
    assert page.texts("number") == ["1", "2", "3", "4", "1"]
    assert page.texts("drive")[0] == "31.0 km, 1 h 33 min"
    assert page.links()[1]["destination"] == ["47.000000,9.900000"]
    assert [link["dir_action"] for link in page.links()] == [["navigate"]] * 5
    assert not re.search("Timetable|estimated|OpenStreetMap|served", page.texts("body")[0])


def test_an_open_tour_ends_at_its_last_stop():
    page = Page(handout(end="any"))
    assert page.texts("place")[-1].startswith("Quay End")
    assert page.texts("number") == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("orders", "choice", "title", "second_stop"),
    [
        ((ROUND, ROUND), "ETSPDT", "Drive the shortest tour", "Mill"),
        ((BACKWARDS, ROUND), "auto", "Drive the least-fuel tour (ETSPDT)", "Mill"),
        ((BACKWARDS, ROUND), "ttspd", "Drive the shortest tour (TTSPD)", "Quay"),
        # The paper's rule can give a second tour that burns more than the first.
        ((ROUND, BACKWARDS), "auto", "Drive the shortest tour (TTSPD)", "Mill"),
    ],
)
def test_one_tour_is_to_be_driven(orders, choice, title, second_stop):
    page = Page(handout(orders=orders, tour_to_drive=choice))
    assert page.texts("h1") == [title]
    assert page.texts("name")[1] == second_stop
    assert len(page.links()) == 5
    assert len(page.find("details")) == len({*orders}) - 1


def test_caveats_and_unserved_stops_come_first_and_estimates_say_so():
    page = Page(plans.everything())
    (header,) = page.texts("header")
    assert f"1 stop not served{ODD_NAMES[3]}: It closes too early." in header
    assert "Book the <b>ferry</b>." in header
    assert page.texts("totals")[0].count("estimated") == 4
    assert all("estimated" in "".join(li.itertext()) for li in page.find("drive") if li.tag == "li")


def test_names_stay_text():
    page = Page(plans.everything())
    assert page.texts("name")[:3] == [*ODD_NAMES[:3]]
    assert not page.find("script") + page.find("img")
    stops = tuple(map(Stop, ("A\x00\x1bB", "\u202eC\ud800", "D&x=1#", "7")))
    page = Page(handout(Trip(stops, KM)))
    assert page.texts("name")[:2] == ["A  B", "C\ufffd"]
    # A number alone is nothing to search for.
    assert [link["destination"] for link in page.links()][2:-1] == [["D&x=1#"]]


def test_the_drawing_follows_known_roads_and_credits_them():
    page = Page(handout(roads=plans.ROAD))
    (road,) = page.find("leg")
    start, bend, end = np.array(re.findall(r"([\d.]+),([\d.]+)", road.get("d")), dtype=float)
    assert bend[0] < start[0] - 20
    assert start[1] > bend[1] > end[1]
    assert len(page.find("gap")) == 3
    assert "© OpenStreetMap contributors" in page.texts("figcaption")[0]


def test_stops_at_one_place_can_be_drawn():
    stops = tuple(Stop(name, None, 47.0, 9.5) for name in "ABCD")
    assert "nan" not in page_text(handout(Trip(stops, KM * 0, KM * 0), service_time=5))


def test_times_alone_show_no_km():
    page = Page(handout(Trip.of_times(tuple(map(Stop, "ABCD")), HOURS), service_time=10))
    assert "A schematic, not a map." in page.texts("figcaption")[0]
    assert "km" not in page.texts("body")[0]
    assert "Driving2 h 00 min" in page.texts("totals")[0]


def test_a_leg_tells_of_its_ferry_and_of_stops_on_the_way():
    km = np.where(KM == 45, np.inf, KM)
    ferry = np.zeros_like(km)
    ferry[0, 1] = 4
    trip = Trip(STOPS, km, km / 60, ferry_km=ferry, ferry_h=ferry / 20)
    page = Page(handout(trip, [(0, 2, 3, 1)], pass_through=True))
    assert page.texts("drive")[0].endswith("By way of Mill. 4.0 km of this leg is by ferry")
    assert page.links()[1]["waypoints"] == ["47.200000,9.500000"]


def test_a_timetable_gives_each_stop_its_times():
    stops = plans.with_stops("window", (None, Window.of(9, 10), Window.of(6, 9.5), None))
    page = Page(handout(Trip(stops, KM, HOURS), service_time=20, start_time="8:00"))
    assert [", ".join(facts) for facts in page.times()] == [
        "Leave 8:00",
        "Arrive 8:30, Opens 9:00, Wait 30 min, Service 20 min, Leave 9:20, Closes 10:00, "
        "Slack 1 h 00 min",
        "Arrive 9:50, Service 20 min, Leave 10:10, Closes 9:30, Late by 20 min",
        "Arrive 10:40, Service 20 min, Leave 11:00",
        "Arrive 11:30",
    ]
    widths = [float(bar.get("width")) for bar in page.find("timeline")[0].iter("rect")]
    minutes = [30, 30, 20, 30, 20, 30, 20, 30]
    assert 210 * np.array(widths) / sum(widths) == pytest.approx(minutes, abs=0.2)


def test_breaks_and_rests_stand_in_their_place_day_by_day():
    page = Page(handout(Trip(STOPS, KM * 8, HOURS * 8), driving_rules="eu", start_time="8:00"))
    assert page.texts("h3") == ["Day 1", "Day 2"]
    first_day, _ = ([li.get("class").split()[-1] for li in day] for day in page.find("steps"))
    assert " ".join(first_day) == "home drive stop drive break drive stop drive rest"
    assert page.texts("pause")[:2] == [
        "12:30–13:15 Break on the way to Farm (45 min)",
        "17:45–4:45 on day 2 Daily rest on the way to Quay (11 h 00 min)",
    ]
    assert "no legal advice" in page.texts("footer")[0]
