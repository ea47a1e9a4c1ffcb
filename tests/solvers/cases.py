"""Seeded cost matrices that are hard on a solver's arithmetic, and references for them."""

import itertools
import math
from functools import cache

import numpy as np

from xlpy.solvers.back_end import choose_back_end
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.interface import Problem
from xlpy.solvers.tour import ExactSolver
from xlpy.solvers.tour.pareto_front import pareto_front

KINDS = [
    "decimals",
    "ties",
    "zero legs",
    "negative",
    "sparse",
    "1e-3 to 1e9",
    "stand-ins",
    "large and close",
    "tiny",
    "near symmetric",
    "symmetric",
    "symmetric sparse",
    "clusters",
]


def matrix(kind, size, seed):
    """Return costs that are whole multiples of `unit(kind)`."""
    random = np.random.default_rng([KINDS.index(kind), size, seed])
    shape = (size, size)
    points = random.uniform(0, 1000, (size, 2))
    if kind == "clusters":
        points = points[random.integers(0, max(2, size // 4), size)] + random.normal(
            0, 3, (size, 2)
        )
    plane = np.linalg.norm(points[:, None] - points, axis=2)
    gone = random.random(shape) > min(0.65, 7 / size)
    cost = {
        "decimals": random.uniform(0, 100, shape).round(3),
        "ties": random.integers(1, 4, shape).astype(float),
        "zero legs": np.where(random.random(shape) < 2 / size, 0, plane).round(3),
        "negative": (plane * random.uniform(-0.3, 0.2, shape)).round(3),
        "sparse": np.where(gone, np.inf, plane * random.uniform(1, 1.2, shape)).round(3),
        "1e-3 to 1e9": (10 ** random.uniform(-3, 9, shape)).round(3),
        "stand-ins": np.where(gone, 1e9, plane / 1000).round(3),
        "large and close": 1e9 + (plane / 1000).round(3),
        "tiny": (plane * random.uniform(1, 1.1, shape)).round() * 1e-12,
        "near symmetric": (plane * random.uniform(1, 1.02, shape)).round(3),
        "symmetric": plane.round(),
        "symmetric sparse": np.where(np.triu(gone) | np.triu(gone).T, np.inf, plane).round(1),
        "clusters": (plane + random.uniform(0, 2, shape)).round(1),
    }[kind]
    np.fill_diagonal(cost, 0)
    return cost


def solve(cost, denominator=None, *, seconds=60, solver=None, stop=None, progress=None):
    """Solve exactly, with the named back end or else that of XLPY_SOLVER."""
    exact = ExactSolver(choose_back_end(solver, len(cost)))
    return exact.solve(Problem.of(cost, denominator), Deadline.after(seconds, stop, progress))


def front_of(first, second, seconds, solver=None, starts=()):
    back_end = choose_back_end(solver, len(first))
    return pareto_front(first, second, Deadline.after(seconds), back_end, starts)


def unit(kind):
    return 1e-12 if kind == "tiny" else 1e-3


def length(cost, order):
    assert sorted(order) == list(range(len(cost)))
    return math.fsum(cost[a][b] for a, b in itertools.pairwise([*order, order[0]]))


@cache
def every_tour(size):
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])


def every_total(cost):
    tours = every_tour(len(cost))
    return cost[tours, np.roll(tours, -1, axis=1)].sum(axis=1)


def cp_sat_order(cost, step):
    """Return the order that OR-Tools proves best in exact integers, or None if there is none."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    roads = [(a, b) for a, b in np.argwhere(np.isfinite(cost)).tolist() if a != b]
    if len({a for a, _ in roads}) < len(cost):
        return None
    arcs = [(a, b, model.new_bool_var("")) for a, b in roads]
    model.add_circuit(arcs)
    least = min(cost[road] for road in roads)
    model.minimize(sum(round((cost[a, b] - least) / step) * used for a, b, used in arcs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    following = {a: b for a, b, used in arcs if solver.value(used)}
    order = [0]
    while len(order) < len(cost):
        order.append(following[order[-1]])
    return order
