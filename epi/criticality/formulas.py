"""Life expectancy with and without HIV (model A), and the logistic projection of cases (model B)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import exprel

from epi.errors import EpidemicError

Values = TypeVar("Values", float, pd.Series)

#: In a country whose people live to 70, those infected (at 23) live to 35 without ART and to 43 with it.
REFERENCE_LIFE, UNTREATED_LIFE, TREATED_LIFE = 70.0, 35.0, 43.0


def cohort_life_expectancy(people: Mapping[int, float], life_expectancy: Mapping[int, float]) -> float:
    """Γ₀: the mean, over the living, of life expectancy in the year of their birth.

    Both tables are by year of birth. Life expectancy is interpolated between its years and held outside them.
    """
    known = pd.Series(life_expectancy, dtype=float).dropna().sort_index()
    weights = np.array(list(people.values()), float)
    if known.empty or not (weights >= 0).all() or not weights.any():
        raise EpidemicError("Cohort life expectancy needs a life expectancy, and numbers of people of 0 or more.")
    return float(np.average(np.interp(list(people), known.index, known), weights=weights))


def life_with_hiv(life_expectancy: Values, treated: Values | float) -> Values:
    """The age reached with HIV, when a share T is on ART: Γ_HIV = Γ₀ (35 (1 − T) + 43 T) / 70."""
    return life_expectancy * (UNTREATED_LIFE * (1 - treated) + TREATED_LIFE * treated) / REFERENCE_LIFE


def adjusted_life_expectancy(life_expectancy: Values, infected: Values, treated: Values) -> Values:
    """Life expectancy if there were no HIV: Γ_A = Γ₀ + (P_HIV / P) (Γ₀ − Γ_HIV).

    `infected` is a share of the whole population, and `treated` a share of the infected.
    """
    return life_expectancy + infected * (life_expectancy - life_with_hiv(life_expectancy, treated))


def project_cases(cases: Mapping[int, float], year: int) -> float:
    """Cases in `year`, on a logistic curve that leaves from the last observation.

    P′/P = a + bP is fitted by least squares, with P′ the slope between each point's neighbours. A fit with b > 0
    has no ceiling and can reach infinity, so the mean growth rate is used instead.
    """
    series = pd.Series(cases, dtype=float).sort_index()
    years, counts = series.index.to_numpy(float), series.to_numpy()
    if len(counts) < 4 or not (np.isfinite(counts) & (counts > 0)).all():
        raise EpidemicError("A logistic projection needs positive numbers of cases in four years or more. Add years.")
    growth = (counts[2:] - counts[:-2]) / (years[2:] - years[:-2]) / counts[1:-1]
    relative = counts[1:-1] / counts[-1]
    crowding, rate = np.linalg.lstsq(np.column_stack([relative, np.ones(len(growth))]), growth)[0]
    if crowding > 0:
        crowding, rate = 0.0, growth.mean()
    ahead = year - years[-1]
    if ahead < 0:
        raise EpidemicError(f"Cases are known up to {years[-1]:g}, which is after {year}. Ask for a later year.")
    return float(counts[-1] * math.exp(rate * ahead) / (1 - crowding * ahead * exprel(rate * ahead)))
