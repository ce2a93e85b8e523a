"""The loops that run through the economy: cohorts, labour, income, the household budget and health.

Money is per head, as a share of base-year income. Health is child mortality relative to the base year, so lower is
better.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epi.demography import Array
from epi.parts.world3 import WIDTHS
from epi.system_dynamics.parameters import SystemDynamicsParameters

CHILDREN, YOUNG, WORKING, ADULTS = 0, 1, slice(1, 3), slice(1, None)
#: The share of each cohort that moves to the next in a year.
MATURING = np.append(1 / WIDTHS[:-1], 0)
#: Spending is taken as at least this, so that health stays finite in destitution.
LEAST_SPENDING = 0.01


@dataclass(frozen=True)
class Budget:
    """What a household spends in a year. `subsidy` is health care paid for by others."""

    food: float
    health: float
    other: float
    subsidy: float


@dataclass(frozen=True, eq=False)
class Society:
    """People by cohort, with their health and their income from production."""

    people: Array
    child_mortality: float = 1.0
    income: float = 1.0


def aged(people: Array, mortality: Array) -> Array:
    """Cohorts, along the last axis, after a year's deaths and maturation."""
    surviving = people * (1 - mortality)
    maturing = surviving * MATURING
    after = surviving - maturing
    after[..., 1:] += maturing[..., :-1]
    return after


def births(young: float, children_per_woman: float) -> float:
    """Total fertility × people aged 15-44 × 0.5 / the reproductive lifetime."""
    return children_per_woman * young * 0.5 / WIDTHS[YOUNG]


def participation(given: SystemDynamicsParameters, child_mortality: float, without_hiv: float) -> float:
    """Labour participation relative to the shadow population's, which is constant."""
    return (child_mortality / without_hiv) ** -given.participation_elasticity


def income_growth(given: SystemDynamicsParameters, labour: float, population: float) -> float:
    """Income per head over last year's, given the same ratios of labour and people: Ŷ = Â + (1 − α) L̂."""
    return (1 + given.productivity_growth) * labour ** (1 - given.capital_share) / population


def spend(given: SystemDynamicsParameters, income: float, aids_need: float, subsidy: float) -> Budget:
    """Food and shelter come first, then the health care desired, then the rest.

    `aids_need` is prevalence times the price of care.
    """
    food = min(income, given.food_share)
    health = min(income - food, given.health_share * (1 + given.aids_spending * aids_need))
    return Budget(food, health, income - food - health, subsidy)


def next_child_mortality(given: SystemDynamicsParameters, present: float, budget: Budget) -> float:
    """Health follows, with a delay, the product of the multipliers from health care and from the standard of living."""
    care = max(budget.health + budget.subsidy, LEAST_SPENDING) / given.health_share
    living = max(budget.food + budget.other, LEAST_SPENDING) / (1 - given.health_share)
    return present + (care**-given.care_elasticity * living**-given.living_elasticity - present) / given.health_years
