"""The time that people lived in a year, and the deaths from AIDS: what every engine counts in the same way."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from epi.demography import AGES, Array

#: The rows of a table of people with HIV. The failing hold a place on ART that does not work for them: they have
#: stopped for a time, do not take it as prescribed, or carry a resistant strain.
UNTREATED, SUPPRESSED, FAILING = range(3)
#: Its columns. The suppressed are filed under the stage to which they would return.
EARLY, SYMPTOMATIC, AIDS = range(3)


class WorkLoss(NamedTuple):
    """The share of output that a worker loses with symptoms, with AIDS, and on ART that works."""

    symptomatic: float = 0.0
    aids: float = 0.0
    suppressed: float = 0.0


def _same_fields(one: Any, other: object) -> bool:
    names = [field.name for field in fields(one)]
    return type(one) is type(other) and all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


@dataclass(frozen=True, eq=False)
class PersonYears:
    """The years lived in twelve months. The two tables are by (treatment state, stage).

    `working` (ages 15-64), `adults` (15 and over) and `pupils` (12-17) count everyone, with HIV or without. Those from
    the stage `care_from` on draw palliative care, unless ART works for them.
    """

    uninfected: float
    with_hiv: Array
    working_with_hiv: Array
    working: float
    adults: float
    pupils: float = 0.0
    work_loss: WorkLoss = WorkLoss()  # noqa: RUF009
    care_from: int = AIDS

    __eq__ = _same_fields

    @property
    def population(self) -> float:
        """All the years lived."""
        return self.uninfected + float(self.with_hiv.sum())

    @property
    def on_art(self) -> float:
        """The years for which a place on ART was held, whether or not it worked."""
        return float(self.with_hiv[SUPPRESSED:].sum())

    def scaled(self, factor: float) -> Self:
        """The same for `factor` times as many people."""
        return replace(self, **{name: getattr(self, name) * factor for name in _YEARS})

    def __add__(self, other: Self) -> Self:
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in _YEARS})


_YEARS = ("uninfected", "with_hiv", "working_with_hiv", "working", "adults", "pupils")


@dataclass(frozen=True, eq=False)
class Deaths:
    """The AIDS deaths of twelve months: `count` died at `age`, with an HIV-free life expectancy of `years_left`.

    The three arrays have one shape, such as (age,) or (sex, age).
    """

    age: Array
    count: Array
    years_left: Array

    __eq__ = _same_fields

    @property
    def total(self) -> float:
        """All deaths."""
        return float(self.count.sum())

    @property
    def years_lost(self) -> float:
        """The years of life lost, undiscounted."""
        return float(np.vdot(self.count, self.years_left))

    def by_age(self) -> Array:
        """Deaths at each whole age from 0 to 99."""
        ages = np.minimum(self.age, AGES - 1).astype(int)
        return np.bincount(ages.ravel(), self.count.ravel(), AGES).astype(float)

    def scaled(self, factor: float) -> Self:
        """The same for `factor` times as many people."""
        return replace(self, count=self.count * factor)
