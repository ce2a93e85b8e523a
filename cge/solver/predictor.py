"""Improves a year's first guess with what the earlier years of the same run have shown."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy.linalg.lapack import dposv

from cge.base_year import Array

YEARS_KEPT = 8
_RIDGE = 1e-5  # keeps the fit steady when the years have been much alike


class Predictor:
    """A guess solves other data than the year's own, and each earlier miss shows how the unknowns follow the data.

    So the miss in this year's data is fitted by least squares as a mix of the earlier ones, and the unknowns are moved
    by the same mix.
    """

    def __init__(self, size: int, unknowns: np.ndarray) -> None:
        self._given = np.ones(size)
        self._given[unknowns] = 0
        self._misses = np.zeros((YEARS_KEPT, size))
        self._years = 0

    def branch(self) -> Predictor:
        """One that goes on from here as this one would."""
        other = copy(self)
        other._misses = self._misses.copy()
        return other

    def nearest(self, guesses: Sequence[Array], target: Array) -> Array:
        """The guess whose data are closest to those of `target`."""
        if len(guesses) == 1:
            return guesses[0]
        return min(guesses, key=lambda guess: np.square(guess - target).dot(self._given))

    def improved(self, guess: Array, target: Array) -> Array:
        """The guess, moved towards the solution for the data of `target`."""
        if not self._years or not np.isfinite(target).all():
            return guess
        misses = self._misses[: self._years]
        in_data = misses * self._given
        products = in_data.dot(in_data.T)
        products.flat[:: len(misses) + 1] += _RIDGE * products.trace() / len(misses) + 1e-50
        _, mix, failed = dposv(products, in_data.dot(target - guess))
        return guess if failed else guess + mix.dot(misses)

    def learn(self, guess: Array, solution: Array) -> None:
        """Keep the latest miss, in place of the oldest."""
        self._misses[self._years % YEARS_KEPT] = solution - guess
        self._years += 1
