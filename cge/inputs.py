"""The numbers that calibration hands to the model."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cge.base_year import Array


@dataclass(frozen=True, eq=False)
class Table:
    """Values by key. A single number has the key `None`."""

    keys: tuple[Hashable, ...]
    values: Array


def table(values: ArrayLike, *axes: Sequence[str], where: ArrayLike | None = None) -> Table:
    """The entries of an array with named axes: those marked by `where`, or all of a vector, or a matrix's non-zeros."""
    if not axes:
        return Table((None,), np.array([values], dtype=float))
    full = np.broadcast_to(np.asarray(values, dtype=float), [len(axis) for axis in axes])
    if where is None:
        where = full != 0 if len(axes) > 1 else True
    found = np.unravel_index(np.flatnonzero(np.broadcast_to(np.asarray(where, dtype=bool), full.shape)), full.shape)
    names = [np.array(axis, dtype=object)[index].tolist() for axis, index in zip(axes, found, strict=True)]
    return Table(tuple(zip(*names, strict=True)) if len(axes) > 1 else tuple(names[0]), full[found])


@dataclass
class Inputs:
    """Every symbol of the model, with its base-year value.

    Money is in units of base-year GDP. `indices` are prices and quantities that are 1 in the base year and stay
    positive, unless listed in `may_vanish`. `levels` are variables of either sign. `data` can change from year to year,
    and `coefficients` cannot.
    """

    indices: dict[str, Table] = field(default_factory=dict)
    levels: dict[str, Table] = field(default_factory=dict)
    data: dict[str, Table] = field(default_factory=dict)
    coefficients: dict[str, Table] = field(default_factory=dict)
    sets: dict[str, tuple[Hashable, ...]] = field(default_factory=dict)
    may_vanish: set[tuple[str, Hashable]] = field(default_factory=set)

    def structure(self) -> Hashable:
        """All but the values. Inputs with the same structure share one compiled model."""
        groups = (self.indices, self.levels, self.data, self.coefficients)
        keys = tuple((name, entry.keys) for group in groups for name, entry in group.items())
        return keys, tuple(self.sets.items()), frozenset(self.may_vanish)
