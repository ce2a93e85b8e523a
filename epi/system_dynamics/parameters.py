"""The system-dynamics engine's settings."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from epi.parts.annual_care import CareParameters
from epi.provenance import assumed, fitted, published

PAPER = "Lauwers et al. (2008)"
_BASE_RUN = f"the base run of {PAPER}: 13% in 1995, a peak of 26% in 2005 and 15% in 2050"


class SystemDynamicsParameters(CareParameters):
    """The paper's lookup tables are lost, so each is a smooth curve with one parameter."""

    initial_prevalence: float = assumed(0.1, "a starting point for fitting; ages 15-44", ge=0, le=0.6)
    transmission_rate: float = fitted(0.8109, _BASE_RUN, ge=0, le=5)
    saturation: float = fitted(8.866, _BASE_RUN, ge=0, le=1000)
    susceptibility_elasticity: float = fitted(0.8269, _BASE_RUN, ge=0, le=5)
    risk_at_birth: float = assumed(0.35, "the rate that Team 787 (2006) gives for poor countries", ge=0, le=1)
    early_years: float = assumed(7.0, "ten years from infection to death in all", ge=1)
    symptomatic_years: float = assumed(2.0, "likewise", ge=1)
    aids_years: float = assumed(1.0, "likewise", ge=1)
    child_speed: float = assumed(3.0, "children leave each stage this many times faster", ge=1)

    awareness_prevalence: float = assumed(0.1, "prevalence at which 63% become aware", gt=0, le=1)
    awareness_years: float = assumed(5.0, "time for awareness to follow prevalence", ge=1)
    awareness_influence: float = assumed(0.1, "share of the aware who turn safe; small, says the paper", ge=0, le=1)
    prevention_impact: float = published(0.2, f"{PAPER}: the share made safe by 2020", ge=0, le=1)
    prevention_delay: float = assumed(0.0, "prevention is under way from the base year", ge=0)
    prevention_years: float = published(25.0, f"{PAPER}: from the mid-1990s to 2020", gt=0)

    productivity_growth: float = published(0.01, f"{PAPER}: Â", gt=-0.2, lt=0.2)
    capital_share: float = published(1 / 3, f"{PAPER}: α", ge=0, le=1)
    food_share: float = published(0.65, f"{PAPER}: food and shelter, as a share of base-year income", ge=0, lt=1)
    health_share: float = published(0.25, f"{PAPER}: basic health care, likewise", gt=0, lt=1)
    aids_spending: float = assumed(
        2.0, "rise in desired health spending per unit of prevalence: other spending is gone at 20%", ge=0
    )

    health_years: float = assumed(5.0, "time for health to follow spending", ge=1)
    care_elasticity: float = assumed(0.2, "of child mortality to health spending; below the next", ge=0, le=5)
    living_elasticity: float = assumed(
        1.0, "of child mortality to other spending, food included: health worsens as care crowds it out", ge=0, le=5
    )
    lifetime_elasticity: float = assumed(0.15, "halving child mortality adds 11% to life expectancy", ge=0, le=1)
    participation_elasticity: float = assumed(0.05, "doubling child mortality cuts participation by 3%", ge=0, le=1)

    @model_validator(mode="after")
    def _budget_adds_up(self) -> Self:
        if self.food_share + self.health_share > 1:
            raise ValueError("food_share and health_share sum to more than 1; lower one")
        return self
