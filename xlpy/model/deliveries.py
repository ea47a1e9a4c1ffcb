"""A made-up day of deliveries, with windows, loads and two kinds of truck. No such shops exist."""

from __future__ import annotations

from xlpy.model.load_units import with_unit
from xlpy.model.settings import Entry, Settings, TruckRow
from xlpy.model.trip import Stop
from xlpy.model.window import Window

# Name, latitude, longitude, opens (h), closes (h), service (min), demand (kg), pickup (kg).
_STOPS = (
    ("Depot", 52.300, -0.950, 6, 18, None, None, None),
    ("Alder Bakery", 52.372, -0.905, 6.5, 8.5, 15, 650, None),
    ("Birch Lane Stores", 52.431, -0.842, 8, 10, 20, 1200, None),
    ("Cedar Farm Shop", 52.462, -0.958, 9, 11, 15, 480, 300),
    ("Damson Hotel", 52.418, -1.061, 10, 12, 20, 900, None),
    ("Elm Park School", 52.351, -1.032, 7.5, 9.5, 10, 350, None),
    ("Fir Tree Inn", 52.338, -1.164, 10, 12, 15, 720, 450),
    ("Gorse Hill Market", 52.276, -1.221, 7, 9, 35, 2900, None),
    ("Hazel Garden Centre", 52.214, -1.139, 9, 11, 25, 1500, None),
    ("Ivy House Care Home", 52.251, -1.048, 8, 10, 10, 300, None),
    ("Juniper Deli", 52.168, -1.022, 9, 11, 10, 420, None),
    ("Kingcup Brewery", 52.131, -0.931, 10, 12, 20, None, 1400),
    ("Larch Wholesale", 52.204, -0.872, 6.5, 8.5, 40, 3400, None),
    ("Maple Corner Shop", 52.246, -0.781, 10, 12, 10, 380, None),
    ("Nettle Cafe", 52.193, -0.694, 8, 10, 10, 260, None),
    ("Oak Mill Canteen", 52.291, -0.662, 9, 11, 20, 1100, None),
    ("Poplar Grocers", 52.352, -0.728, 8, 10, 20, 1350, None),
    ("Quince Butchers", 52.318, -0.836, 7, 9, 15, 540, None),
)
# Name, count, capacity (kg), class, cost per truck, cost per km.
_TRUCKS = (
    ("Small", 3, 4500, "Rigid 7.5-12 t", 60, 0.15),
    ("Large", 1, 9000, "Rigid 14-20 t", 95, 0.22),
)
_SETTINGS = {"Fuel model": "emep", "Fuel price": 1.55, "Cost per hour": 24}


def stops() -> list[Stop]:
    """Return the depot and its customers."""
    return [
        Stop(
            name,
            latitude=latitude,
            longitude=longitude,
            window=Window.of(float(opens), float(closes)),
            service_h=minutes and minutes / 60,
            demand=demand and with_unit(demand, "kg"),
            pickup=pickup and with_unit(pickup, "kg"),
        )
        for name, latitude, longitude, opens, closes, minutes, demand, pickup in _STOPS
    ]


def settings() -> Settings:
    """Return the trucks, the prices and the fuel model."""
    names = ("Truck count", "Capacity", "Truck", "Cost per truck", "Cost per km")
    trucks = tuple(
        TruckRow(name, tuple(map(Entry, names, (count, f"{capacity} kg", *rest))))
        for name, count, capacity, *rest in _TRUCKS
    )
    return Settings(trucks=trucks).updated(Entry(*setting) for setting in _SETTINGS.items())
