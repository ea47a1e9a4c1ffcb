"""Cuts are checked against every tour, and the search for subtours against every set."""

import itertools

import numpy as np
import pytest

from tests.solvers.cases import every_tour
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.crossover import crossed
from xlpy.solvers.tour.cuts import weights_of
from xlpy.solvers.tour.subtours import SubtourSeparation
from xlpy.solvers.tour.zero_half_cuts import zero_half_cuts

SIZE = 8


def all_arcs(undirected):
    roads = ~np.eye(SIZE, dtype=bool)
    return Arcs(SIZE, *(np.triu(roads) if undirected else roads).nonzero(), undirected)


def shares_of(arcs, following):
    taken = np.zeros((SIZE, SIZE))
    taken[np.arange(SIZE), following] = 1
    return (taken + taken.T if arcs.undirected else taken)[arcs.tails, arcs.heads]


def mixtures(arcs, count):
    """Yield averages of a few sets of loops, which enter and leave each stop once."""
    random = np.random.default_rng(5)
    while count:
        parts = [random.permutation(SIZE) for _ in range(random.integers(2, 4))]
        if all((part != np.arange(SIZE)).all() for part in parts):
            count -= 1
            yield np.mean([shares_of(arcs, part) for part in parts], axis=0)


def borders_of(arcs, shares):
    return SubtourSeparation(arcs.pick(shares > 0), shares[shares > 0])


@pytest.mark.parametrize("undirected", [False, True])
def test_a_subtour_is_found_whenever_there_is_one(undirected):
    arcs = all_arcs(undirected)
    sets = np.array(list(itertools.product([0, 1], repeat=SIZE)))[1:-1, ::-1]
    crossing = sets[:, arcs.tails] != sets[:, arcs.heads]
    verdicts = set()
    for shares in mixtures(arcs, 300):
        borders, found = crossing @ shares, borders_of(arcs, shares)
        verdicts.add(bool(found.violated))
        assert bool(found.violated) == (borders.min() < 1.999)
        for stops, border in {**found.violated, **found.nearly_tight}.items():
            assert border == pytest.approx(borders[stops - 1])
    assert verdicts == {False, True}


@pytest.mark.parametrize("undirected", [False, True])
def test_zero_half_cuts_cut_off_the_solution_and_no_tour(undirected):
    arcs = all_arcs(undirected)
    tours = np.array(
        [shares_of(arcs, np.roll(tour, -1)[np.argsort(tour)]) for tour in every_tour(SIZE)]
    )
    # Two loops of half arcs, joined by three whole paths: the smallest comb.
    comb = np.zeros((SIZE, SIZE))
    comb[[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3]] = 0.5
    comb[[0, 1, 6, 2, 7], [3, 6, 4, 7, 5]] = 1
    comb = (comb + comb.T)[arcs.tails, arcs.heads] / (1 if undirected else 2)
    checked = 0
    for seed, shares in enumerate([comb, *mixtures(arcs, 200)]):
        found = borders_of(arcs, shares)
        reduced = np.random.default_rng(seed).random(len(arcs))
        sets = found.nearly_tight
        cuts = [] if found.violated else zero_half_cuts(arcs, shares, reduced, sets, 10)
        assert cuts or shares is not comb
        for cut in cuts:
            (weights,) = weights_of(cut.words[None], arcs).T
            assert shares @ weights > cut.most + 0.08
            assert (tours @ weights).max() <= cut.most
            shifts = cut.shift[0, arcs.tails] + cut.shift[1, arcs.heads]
            assert set(tours @ shifts) == {cut.shift.sum()}
            checked += 1
    assert checked


@pytest.mark.parametrize("undirected", [False, True])
def test_a_crossover_takes_the_better_half_of_each_tour(undirected):
    places = np.arange(12)
    cost = np.abs(places[:, None] - places).astype(float)
    one = [0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    other = [0, 1, 2, 3, 4, 5, 6, 8, 7, 9, 10, 11]
    assert crossed(cost, one, other, undirected=undirected) == list(places)
