"""Timetables against a simulation that steps through the clock, and a search over its steps."""

import math
from functools import cache

import numpy as np
import pytest

from xlpy.model import paper
from xlpy.model.driving_rules import RULES, DrivingRules
from xlpy.model.network import Network
from xlpy.model.settings import Settings
from xlpy.model.shift import Shift
from xlpy.model.timetable import make_timetable
from xlpy.model.trip import Stop
from xlpy.model.window import Window


def minutes(hours):
    # Called for every minute, which pytest.approx is too slow for.
    assert abs(hours * 60 - round(hours * 60)) <= 1e-6
    return round(hours * 60)


def is_open(stop, hour, days):
    if stop.window is None:
        return True
    opens, closes = stop.window.opens_h, stop.window.closes_h
    repeats = range(min(days, 40) if stop.window.is_daily else 1)
    return any(opens - 1e-9 <= hour - 24 * day <= closes + 1e-9 for day in repeats)


def simulate(timetable, stops, shift, driving_h):
    """Live through a timetable of a loop minute by minute, and fail at the first broken rule."""
    doing = dict.fromkeys(range(minutes(timetable.depart_h), minutes(timetable.finish_h)), "wait")
    off = {m for b in timetable.breaks for m in range(minutes(b.start_h), minutes(b.end_h))}
    free = timetable.depart_h
    for stop, times, hours in zip([*stops[1:], stops[0]], timetable.legs, driving_h, strict=True):
        assert free - 1e-9 <= times.depart_h <= times.arrive_h + 1e-9 <= times.begin_h + 2e-9
        assert is_open(stop, times.begin_h, shift.days)
        driven = set(range(minutes(times.depart_h), minutes(times.arrive_h))) - off
        assert len(driven) == minutes(hours)
        free = times.begin_h + (stop.service_h or 0)
        served = set(range(minutes(times.begin_h), minutes(free)))
        assert not served & off
        doing |= dict.fromkeys(driven, "drive") | dict.fromkeys(served, "serve")
    assert is_open(stops[0], timetable.depart_h, 1)
    rules = shift.rules
    still = idle = stretch = today = awake = 0
    for activity in doing.values() if rules else ():
        idle = idle + 1 if activity == "wait" else 0
        still = still + 1 if idle or (activity == "serve" and rules.service_is_break) else 0
        stretch, today, awake = (
            stretch + (activity == "drive"),
            today + (activity == "drive"),
            awake + 1,
        )
        if still >= minutes(rules.break_h):
            stretch = 0
        if idle >= minutes(rules.rest_h):
            today = awake = 0
        assert stretch <= minutes(rules.driving_per_break_h)
        assert today <= minutes(rules.driving_per_day_h)
        assert activity == "wait" or awake <= minutes(rules.day_h)


def briefest_by_search(stops, shift, driving_h):
    """Try driving, serving and standing in every hour, from every hour of leaving."""
    rules, route = shift.rules or DrivingRules(99, 1, 99, 99, 999), [*stops[1:], stops[0]]

    @cache
    def finish(hour, leg, left, stretch, today, awake, still, idle):
        if hour > 24 * shift.days:
            return math.inf
        stop, ends = route[leg], []
        if not left and is_open(stop, hour, shift.days):
            if leg == len(route) - 1:
                return hour
            if awake + (service := stop.service_h) <= rules.day_h:
                counted = still + service if rules.service_is_break or not service else 0
                clocks = 0 if counted >= rules.break_h else stretch, today, awake + service
                after = min(counted, rules.break_h), 0 if service else idle
                ends.append(finish(hour + service, leg + 1, driving_h[leg + 1], *clocks, *after))
        may_drive = stretch < rules.driving_per_break_h and today < rules.driving_per_day_h
        if left and may_drive and awake < rules.day_h:
            ends.append(finish(hour + 1, leg, left - 1, stretch + 1, today + 1, awake + 1, 0, 0))
        clocks = (
            0 if still + 1 >= rules.break_h else stretch,
            today,
            min(awake + 1, rules.day_h + 1),
        )
        if idle + 1 >= rules.rest_h or not shift.rules:
            clocks = 0, 0, 0
        stood = min(still + 1, rules.break_h), min(idle + 1, rules.rest_h) * bool(shift.rules)
        return min([*ends, finish(hour + 1, leg, left, *clocks, *stood)])

    starts = [h for h in range(24) if is_open(stops[0], h, 1) and shift.start_h in (None, h)]
    return min((finish(h, 0, driving_h[0], 0, 0, 0, 0, 0) - h for h in starts), default=math.inf)


@pytest.mark.parametrize("seed", range(60))
def test_a_timetable_keeps_the_rules_and_none_is_briefer(seed):
    draw = np.random.default_rng(seed).integers
    size = int(draw(2, 5))
    windows = [Window.of(float(o := draw(0, 20)), float(o + draw(0, 12)) % 24) for _ in range(size)]
    stops = [Stop("Depot", window=Window.of(4.0, float(draw(8, 24))), service_h=0)]
    stops += [Stop("S", window=w if draw(4) else None, service_h=int(draw(3))) for w in windows]
    rules = DrivingRules(3, int(draw(1, 3)), 5, 6, 9, bool(draw(2))) if seed % 4 else None
    shift = Shift(6.0 if draw(3) == 0 else None, int(draw(1, 4)), rules=rules)
    driving_h = draw(1, 6, size + 1).tolist()
    timetable = make_timetable(stops, shift, [*range(size + 1), 0], driving_h, [0] * (size + 1))
    briefest = briefest_by_search(stops, shift, driving_h)
    if briefest == math.inf:
        assert min(times.slack_h for times in timetable.legs) < 0
    else:
        simulate(timetable, stops, shift, driving_h)
        assert timetable.duration_h == pytest.approx(briefest)


@pytest.mark.parametrize("rules", RULES)
def test_the_papers_trip_keeps_each_set_of_rules(rules):
    trip = paper.trip()
    network = Network.of(trip, Settings(driving_rules=rules, service_time=20))
    visits = [*range(23), 0]
    driving_h = (np.round(trip.time_h[visits[:-1], visits[1:]] * 60) / 60).tolist()
    stops, shift = network.trip.stops, network.truck.shift
    simulate(make_timetable(stops, shift, visits, driving_h, [0] * 23), stops, shift, driving_h)


def test_ten_hours_of_driving_under_eu_take_a_break_and_a_rest():
    shift = Shift(rules=RULES["eu"])
    timetable = make_timetable([Stop("A"), Stop("B")], shift, [0, 1], [10], [0])
    assert timetable.breaks == (("break", 4.5, 5.25), ("rest", 9.75, 20.75))
    assert timetable.finish_h == 21.75


def test_a_window_crosses_midnight_and_is_met_to_the_second():
    stops = [Stop("A"), Stop("B", window=Window.of(22, 2))]
    slack = [
        make_timetable(stops, Shift(20.0), [0, 1], [hours], [0]).legs[0].slack_h
        for hours in (1, 6, 6 + 1 / 3600)
    ]
    assert slack == pytest.approx([4, 0, -1 / 3600])
