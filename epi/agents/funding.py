"""Money for ART, and the wait for a vaccine (the paper's models D and E)."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict, Field

#: No vaccine is found in the first years of research. After them, the chance that one has been found rises steadily.
BARREN_YEARS, DISCOVERY_RATE = 10.0, 0.03


class Funding(BaseModel):
    """A country's money for ART, in US$. `year` is the year of `gdp` and `patient_cost`; defaults are the paper's."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    year: int
    gdp: float = Field(ge=0)
    gdp_growth: float = Field(gt=-1)
    gdp_share: float = Field(default=0.0005, ge=0, le=1)
    aid_share: float = Field(default=0.85, ge=0, lt=1)
    aid_growth: float = Field(default=0.05, gt=-1)
    patient_cost: float = Field(default=1100.0, gt=0)
    cost_growth: float = Field(default=0.02, gt=-1)

    def money(self, year: int) -> float:
        """Domestic spending and aid: A(t) = 0.0005 GDP (ρ^t + 1.05^t × 85/15)."""
        elapsed = year - self.year
        aid = (1 + self.aid_growth) ** elapsed * self.aid_share / (1 - self.aid_share)
        return self.gdp_share * self.gdp * ((1 + self.gdp_growth) ** elapsed + aid)

    def patients(self, year: int) -> float:
        """The most people that the year's money treats."""
        return self.money(year) / (self.patient_cost * (1 + self.cost_growth) ** (year - self.year))


def discovery_waits(first_draw: float, second_draw: float) -> tuple[float, float]:
    """Years of research until a vaccine, and until one against the resistant strain, from two uniform draws.

    The first has been found by t with probability S(t) = 0.03 (t − 10), and the second t years later with 0.03 t.
    """
    first = BARREN_YEARS + first_draw / DISCOVERY_RATE
    return first, first + second_draw / DISCOVERY_RATE
