"""Settings as planners type them."""

import pytest

from xlpy.cells import Cell
from xlpy.errors import InputError
from xlpy.model.settings import SETTINGS, Entry, Settings, attribute_of
from xlpy.sheets.book import CellError, Duration, Quantity, Uncalculated

TYPED = [
    ("METHOD ", " Paper", "paper"),
    ("time-limit", "30 s", 30),
    ("Fuel price", "1,65", 1.65),
    ("Fuel price", "£1.45", 1.45),
    ("Cost per truck", "85 €", 85),
    ("Average speed", "45 mph", 45 * 1.609344),
    ("Average speed", Quantity.of(45, "mph"), 45 * 1.609344),
    ("Average speed", "60kph", 60),
    ("Longest shift", "9:30 hrs", 9.5),
    ("Border wait", "90 min", 1.5),
    ("Truck", "rigid 7.5–12t", "Rigid 7.5-12 t"),
    ("Load", "80 %", 80),
    ("Load", "0.5%", 0.5),
    ("Border wait", Duration(1.5), 1.5),
    ("Border wait", "0:45", 0.75),
    ("Trade off", True, True),
    ("Capacity", "5 000 kg", 5000),
    ("Capacity", "1.125 t", 1.125),
    ("Start", 7.0, "7"),
    ("Start", "007", "007"),
    ("End", "  ", "start"),
    ("Leave out", "A; B C;", ("A", "B C")),
    ("Fuel table", "20: 42,5; 80 km/h: 22", ((20, 42.5), (80, 22))),
    ("Crossing waits", {("A", "B"): 2}, ((("A", "B"), 2),)),
]


@pytest.mark.parametrize(("name", "typed", "expected"), TYPED)
def test_a_value_is_read_and_can_be_written_back(name, typed, expected):
    attribute, settings = attribute_of(name), Settings().updated([Entry(name, typed)])
    assert getattr(settings, attribute) == expected
    assert Settings().updated([Entry(name, settings.as_typed(attribute))]) == settings


def test_each_default_can_be_written_back():
    entries = [Entry(s.name, Settings().as_typed(attribute)) for attribute, s in SETTINGS.items()]
    assert Settings().updated(entries) == Settings()


@pytest.mark.parametrize(
    ("name", "typed", "mend"),
    [
        ("Method", "best", "Choose optimal or paper"),
        ("Time limit", -1.0, "from 0 up, in s"),
        ("Time limit", "nan", "from 0 up"),
        ("Time limit", True, "from 0 up"),
        ("Time limit", Duration(1), "in s"),
        ("Load", 0.5, "For 50 %, type 50 without"),
        ("Load", 120.0, "from 0 to 100"),
        ("Fuel price", "21,500", "Write 21500 without the comma, or 21.5 if"),
        ("Capacity", "5,000", "Write 5000 without the comma, or 5 if"),
        ("Capacity", "1.200 kg", "Write 1200 without the point, or 1.2 if"),
        ("Fuel table", "20 42", "as in 20: 42"),
        ("Speed caps", "Laos: 60; LAOS: 70", "only once"),
        ("Weight", CellError("#REF!"), "Mend the formula"),
        ("Weight", Uncalculated("A1"), "save it"),
    ],
)
def test_a_bad_value_gets_its_cell_and_mend(name, typed, mend):
    with pytest.raises(InputError, match=f"Settings!B3: {name} .*{mend}"):
        Settings().updated([Entry(name, typed, Cell("Settings", 2, 1))])


def test_all_faults_come_at_once_and_a_slip_gets_a_hint():
    entries = [Entry("Time limt", 5.0, Cell("Settings", 1, 1)), Entry("Objective", "money")]
    with pytest.raises(InputError, match=r'Settings!A2: .*Did you mean "Time limit"') as caught:
        Settings().updated(entries)
    assert len(caught.value.problems) == 2


@pytest.mark.parametrize(
    ("name", "hint"),
    [("Lorries", '"Truck count"'), ("Max load", 'mean "Capacity"'), ("Colour", "Remove it")],
)
def test_an_unknown_name_gets_a_few_near_ones(name, hint):
    with pytest.raises(InputError, match=hint) as caught:
        Settings().updated([Entry(name, 3.0)])
    assert len(str(caught.value)) < 120


def test_a_limit_on_the_drivers_hours_suggests_longest_shift():
    with pytest.raises(InputError, match='Did you mean "Longest shift"'):
        Settings().updated([Entry("Max driver hours", 6)])
