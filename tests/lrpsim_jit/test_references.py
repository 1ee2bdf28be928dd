"""Tuples of arrays, which inlined functions take by their address."""

from typing import NamedTuple

import numba
import numpy as np

from lrpsim_jit import inner


class Shelf(NamedTuple):
    is_open: bool
    stock: np.ndarray
    margins: tuple[float, float]


class Shop(NamedTuple):
    price: float
    shelf: Shelf


@inner
def _take(shelf, item):
    shelf.stock[item] -= 1
    return shelf.margins[item] if shelf.is_open else 0.0


@inner
def _sell(shop, item):
    return shop.price + _take(shop.shelf, item)


@inner
def _difference(first, second):
    return _sell(first, 0) - _sell(second, 1)


@numba.njit
def _compare(first, second):
    return _difference(first, second), _difference(second, first), _take(first.shelf, 1)


def test_nested_fields_are_read_and_arrays_written_and_two_of_a_kind_stay_apart():
    first = Shop(10.0, Shelf(True, np.array([5, 5]), (1.0, 2.0)))
    second = Shop(100.0, Shelf(False, np.array([7, 7]), (3.0, 4.0)))
    assert _compare(first, second) == (11 - 100, 100 - 12, 2)
    assert (first.shelf.stock.tolist(), second.shelf.stock.tolist()) == ([4, 3], [6, 6])
