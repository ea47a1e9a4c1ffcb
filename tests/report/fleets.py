"""Fleets' plans with given routes, so that no test of what comes back waits for a solver."""

import numpy as np

from xlpy.model.network import Network
from xlpy.model.plan import Plan
from xlpy.model.settings import Entry, Settings, TruckRow
from xlpy.model.status import Status
from xlpy.model.tour import PlannedTour
from xlpy.model.trip import Stop, Trip

# Along one road, driven at 60 km/h: each stop's km, demand and pickup.
ROAD = {
    "Depot": (0, None, None),
    "Mill": (30, 6.0, None),
    "Farm": (60, 4.0, 1.5),
    "Quay": (90, 8.0, None),
    "Yard": (120, None, None),
    "Shop": (150, 3.0, 2.0),
}
# The van serves Mill and Farm, reloads, and serves Quay. The lorry serves Shop from Yard.
ROUTES = [(0, (0, 1, 2, 0, 3)), (1, (4, 5))]
TRUCKS = {
    "Van": {"Truck count": 2, "Capacity": 10, "Cost per truck": 50},
    "Lorry": {"Capacity": 20, "Cost per truck": 80, "Start": "Yard"},
}


def entries(settings):
    return tuple(Entry(name, value) for name, value in settings.items())


def road_trip():
    stops = tuple(
        Stop(name, None, 47 + km / 400 + n % 2 / 10, 9 + km / 100, demand=demand, pickup=pickup)
        for n, (name, (km, demand, pickup)) in enumerate(ROAD.items())
    )
    places = np.array([km for km, _, _ in ROAD.values()], dtype=float)
    km = abs(np.subtract.outer(places, places))
    return Trip(stops, km, km / 60)


def fleet_plan(tours=(ROUTES, ROUTES), trucks=TRUCKS, trip=None, proof=(), **settings):
    rows = tuple(TruckRow(name, entries(own)) for name, own in trucks.items())
    usual = {"reload": "yes", "cost_per_km": 2} if trucks else {}
    network = Network.of(
        trip or road_trip(), Settings(trucks=rows).updated(entries(usual | settings))
    )
    known = {"status": Status.OPTIMAL, "gap": 0.0, "solver": "a test", "next_path": None}
    aims = {"TTSPD": "distance", "ETSPDT": "fuel"}.items()
    planned = {
        name: PlannedTour.of(aim, network.routes(routes), **known | dict(proof))
        for (name, aim), routes in zip(aims, tours, strict=False)
    }
    return Plan(network, planned, ())
