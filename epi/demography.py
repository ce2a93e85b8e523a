"""A country's HIV-free demography, by single year of age."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epi.bundled import bundled_names, bundled_table
from epi.errors import EpidemicError

Array = NDArray[np.float64]

AGES = 100
SEXES = ("female", "male")
#: Ranges of age. Prevalence is that of the `SURVEYED`, and school programmes reach `PUPILS`.
CHILDREN, PUPILS, ADULTS, SURVEYED, WORKING = slice(0, 15), slice(12, 18), slice(15, None), slice(15, 50), slice(15, 65)


@dataclass(frozen=True, eq=False)
class Demography:
    """People and vital rates at ages 0 to 99. Arrays by sex have females first."""

    people: Array  # (sex, age), persons in the base year
    mortality: Array  # (sex, age), deaths per person-year without HIV
    fertility_years: Array
    fertility: Array  # (year, age), births of both sexes per woman-year
    source: str

    @classmethod
    def from_tables(
        cls, people: pd.DataFrame, mortality: pd.DataFrame, fertility: pd.DataFrame, year: int, source: str
    ) -> Self:
        """Build it for `year` from tables in which `age` is the first age of a band.

        The columns are `year, sex, age, people`; `sex, age, rate`; and `year, age, rate`. People are interpolated
        between the years given. The last fertility band is five years wide.
        """
        counts, rates = [], []
        for sex in SEXES:
            censuses = dict(list(people[people["sex"] == sex].groupby("year")))
            deaths = mortality[mortality["sex"] == sex]
            if not censuses or deaths.empty:
                raise EpidemicError(f"{source}: there are no people or death rates of sex '{sex}'. Add those rows.")
            spread = np.array([_by_age(rows, "people", AGES, divide=True) for rows in censuses.values()])
            counts.append([np.interp(year, list(censuses), column) for column in spread.T])
            rates.append(_by_age(deaths, "rate", AGES))
        births = {when: _by_age(rows, "rate", int(rows["age"].max()) + 5) for when, rows in fertility.groupby("year")}
        built = cls(
            np.array(counts), np.array(rates), np.array(list(births), float), np.array([*births.values()]), source
        )
        if built.people.min() < 0 or built.population <= 0:
            raise EpidemicError(f"{source}: numbers of people must not be negative, nor all zero. Correct the table.")
        if built.mortality.min() <= 0 or built.mortality[:, :60].max() > 1 or not 0 < built.fertility.max() < 1:
            raise EpidemicError(
                f"{source}: death and birth rates must be positive, per person-year (not per 1,000), with death rates "
                "from age 0. Correct the table."
            )
        return built

    @property
    def population(self) -> float:
        """Persons in the base year."""
        return float(self.people.sum())

    def scaled_to(self, population: float) -> Self:
        """The same structure with another base-year total."""
        return replace(self, people=self.people * population / self.population)

    def fertility_in(self, year: float) -> Array:
        """Births per woman-year by age: interpolated within the table's years and held outside them."""
        if year not in self._fertility_by_year:
            place = float(np.interp(year, self.fertility_years, np.arange(len(self.fertility_years))))
            below, part = int(place), place % 1
            above = min(below + 1, len(self.fertility) - 1)
            self._fertility_by_year[year] = (1 - part) * self.fertility[below] + part * self.fertility[above]
        return self._fertility_by_year[year].copy()

    @cached_property
    def _fertility_by_year(self) -> dict[float, Array]:
        return {}

    @cached_property
    def life_expectancy(self) -> Array:
        """Years left at each exact age without HIV, by sex."""
        survive = np.exp(-self.mortality)
        left = np.zeros((len(SEXES), AGES + 1))
        for age in reversed(range(AGES)):
            left[:, age] = (1 - survive[:, age]) / self.mortality[:, age] + survive[:, age] * left[:, age + 1]
        return left[:, :AGES]


def _by_age(rows: pd.DataFrame, column: str, stop: int, divide: bool = False) -> Array:
    """Spread values by age band over single ages, sharing them out if `divide`."""
    ages, values = rows["age"].to_numpy(), rows[column].to_numpy(float)
    bands = np.argsort(ages, kind="stable")[: np.count_nonzero(ages < AGES)]
    starts = ages[bands].astype(int)
    widths = np.diff(starts, append=min(stop, AGES))
    result = np.zeros(AGES)
    result[starts[0] : stop] = np.repeat(values[bands] / (widths if divide else 1), widths)
    return result


def bundled_demography(country: str, year: int) -> Demography:
    """The demography of a country under `epi/data/demography`."""
    known = bundled_names("demography")
    if country not in known:
        raise EpidemicError(f"There is no bundled demography '{country}'. Use {', '.join(known)}, or give your tables.")
    people, mortality, fertility = (
        bundled_table(f"demography/{country}/{name}.csv") for name in ("people", "mortality", "fertility")
    )
    return Demography.from_tables(people, mortality, fertility, year, f"UN World Population Prospects, {country}")
