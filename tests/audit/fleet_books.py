"""A small day of deliveries, and its best plans by trying every one."""

from functools import cache
from itertools import pairwise, permutations, product

from tests.audit.books import KM, NAMES
from tests.support import labelled
from xlpy.model.settings import Entry
from xlpy.report.audit import audit_json
from xlpy.sheets.book import Book, Grid
from xlpy.tasks.validate import validate_book

DEMANDS = [None, 4, 3, 5, 2, 4]
STOPS = [["Name", "Demand"], *map(list, zip(NAMES, DEMANDS, strict=True))]
FLEET = {"Truck count": 2, "Capacity": 10}


def km_of(*routes):
    """Return the length of loops from the depot."""
    return sum(KM[leg] for route in routes for leg in pairwise((0, *route, 0)))


@cache
def least_km(*capacities):
    """Return the least km with one loop for each truck, or fewer."""
    totals = []
    for trucks in product(range(len(capacities)), repeat=5):
        groups = [[s for s in range(1, 6) if trucks[s - 1] == n] for n in range(len(capacities))]
        if all(sum(DEMANDS[s] for s in g) <= c for g, c in zip(groups, capacities, strict=True)):
            totals.append(sum(min(map(km_of, permutations(g))) for g in groups))
    return min(totals)


def plan(**routes):
    """Return a table with a row for each truck's stops."""
    rows = [
        [truck.replace("_", " "), place, NAMES[stop]]
        for truck, stops in routes.items()
        for place, stop in enumerate(stops, 1)
    ]
    return [["Truck", "Order", "Stop"], *rows]


def book_of(km=KM, hours=None, **sheets):
    """Return the day as a book. Without hours there is only one search."""
    sheets = {"Stops": STOPS, "Distance": labelled(NAMES, km, "km")} | sheets
    sheets |= {} if hours is None else {"Time": labelled(NAMES, hours, "hours")}
    grids = {
        name: Grid(name, [[*map(_stored, row)] for row in rows]) for name, rows in sheets.items()
    }
    return Book([*grids], grids.__getitem__)


def audited(settings=FLEET, cells=None, objective=None, **sheets):
    """Return the audit of the day with some more sheets, and its Validation sheet."""
    entries = [Entry(*entry) for entry in ({"Solver": "highs"} | settings).items()]
    return validate_book(book_of(**sheets), entries, None, cells, objective)


def checked(*arguments, **options):
    return audit_json(audited(*arguments, **options)[0])


def found(audit):
    return [(problem["code"], problem["cell"]) for problem in audit["problems"]]


def _stored(value):
    return value if value is None or isinstance(value, str) else float(value)
