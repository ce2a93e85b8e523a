"""Reads a study's demography: a bundled one, or the user's own three tables."""

from __future__ import annotations

from collections.abc import Collection

import pandas as pd

import epi
from cgepi.boundary import user_errors
from cgepi.errors import InputError
from cgepi.inputs.files import Files
from cgepi.study.epidemic import DemographyFiles
from epi.bundled import bundled_table
from epi.demography import AGES, SEXES
from sam_data.tabular.by_age import FERTILITY, MORTALITY, PEOPLE, read_by_age
from sam_data.tabular.vocabulary import Indicator

#: Below this age no death rate comes near one a year.
OLD_AGE = 60


@user_errors()
def read_demography(files: Files, source: str | DemographyFiles) -> epi.Demography:
    """The people and vital rates of the base year."""
    year = files.study.years[0]
    if isinstance(source, str):
        demography = epi.bundled_demography(source, year)
        note_nearest_census(files, bundled_table(f"demography/{source}/people.csv")["year"])
        return demography
    people = _by_age(files, source.people, PEOPLE).rename(columns={"value": "people"})
    mortality = _by_age(files, source.mortality, MORTALITY).rename(columns={"value": "rate"})
    fertility = _by_age(files, source.fertility, FERTILITY).rename(columns={"value": "rate"})
    note_nearest_census(files, people["year"])
    nearest = min(mortality["year"].unique(), key=lambda other: abs(other - year))
    if mortality["year"].nunique() > 1:
        files.notes.append(f"{source.mortality}: the death rates of {nearest} are used in every year.")
    mortality = mortality[mortality["year"] == nearest]
    return epi.Demography.from_tables(people, mortality, fertility, year, "epidemic.demography")


def note_nearest_census(files: Files, years: Collection[float], source: str = "epidemic.demography") -> None:
    """Say so if the base year is outside the `years` for which a source has people."""
    year = files.study.years[0]
    if (nearest := min(max(year, min(years)), max(years))) != year:
        files.notes.append(f"{source} has no people for {year}, so the age structure is that of {nearest:g}.")


def _by_age(files: Files, name: str, indicator: Indicator) -> pd.DataFrame:
    """One of the demography's tables, by the first age of each band. One without years is for the base year."""
    table = read_by_age(files.path(name, f"epidemic.demography.{indicator.name}"), indicator, files.study.country)
    files.keep(table)
    figures = [figure for figure in table.figures if indicator is FERTILITY or figure.sex in SEXES]
    unsexed = [figure for figure in table.figures if figure.sex is None]
    if unsexed and indicator is not FERTILITY and not figures:
        raise InputError(f"{unsexed[0].place}: the sex is neither female nor male. Write one of those.")
    if not figures:
        raise InputError(f"{table.source}: it gives both sexes together. Give females and males apart.")
    for figure in figures:
        if indicator.kind == "rate" and figure.value > 1 and figure.ages[0] < OLD_AGE:
            raise InputError(
                f"{figure.place}: a rate of {figure.value:g} is not per person-year. "
                "If it is per 1,000, head the column 'rate (per 1,000)'."
            )
    rows = [(figure.year or files.study.years[0], figure.sex or "", figure.ages[0], figure.value) for figure in figures]
    frame = pd.DataFrame(rows, columns=["year", "sex", "age", "value"])
    youngest = frame.groupby(["year", "sex"])["age"].min().max()
    if youngest > (AGES - 1 if indicator is FERTILITY else 0):
        raise InputError(f"{table.source}: a year or sex has no age below {youngest:g}. Add its other rows.")
    if frame.loc[frame["age"] >= AGES, "value"].any():
        files.notes.append(f"{table.source}: the engines stop at age {AGES - 1}, so older ages were left out.")
    return frame
