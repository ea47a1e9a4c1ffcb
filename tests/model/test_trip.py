"""A trip shares a matrix only if that can change neither the trip nor the caller's array."""

import numpy as np
import pytest

from xlpy.errors import InputError
from xlpy.model.trip import Stop, Trip

STOPS = (Stop("Ubon"), Stop("Pakse"))


def read_only(matrix):
    matrix.flags.writeable = False
    return matrix


def test_the_matrix_of_another_trip_is_not_copied():
    km = Trip(STOPS, [[0, 139], [136, 0]]).distance_km
    assert Trip(STOPS, km).distance_km is km


@pytest.mark.parametrize("given", [lambda km: km, lambda km: read_only(km[:])])
def test_a_later_change_to_the_callers_matrix_does_not_reach_the_trip(given):
    km = np.array([[0.0, 139], [136, 0]])
    trip = Trip(STOPS, given(km))
    km[0, 1] = 1
    assert trip.distance_km.tolist() == [[0, 139], [136, 0]]


@pytest.mark.parametrize("own", [7.0, np.nan])
def test_a_read_only_matrix_gets_a_diagonal_of_zeros(own):
    km = read_only(np.array([[own, 139], [136, 0]]))
    assert Trip(STOPS, km).distance_km.tolist() == [[0, 139], [136, 0]]


@pytest.mark.parametrize("bad", [-1.0, np.nan])
def test_a_read_only_matrix_is_checked_too(bad):
    with pytest.raises(InputError, match="from Pakse to Ubon"):
        Trip(STOPS, read_only(np.array([[0, 139], [bad, 0]])))
