"""Who has HIV in the base year, and for how long they have had it."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from epi.demography import Array
from epi.errors import EpidemicError
from epi.routes.parameters import RoutesParameters
from epi.routes.transmission import INJECTORS, MSM, SEX

#: Bounds on one year's infections as a multiple of the next year's, before the base year.
FASTEST_RISE, FASTEST_FALL = 0.4, 1.2


def cases_by_group(given: RoutesParameters, adults: Array) -> Array:
    """Each group's share of adults with HIV. Among the rest, men's rate is √(their relative risk) times women's."""
    others = (1 - INJECTORS - MSM) * np.sqrt(given.relative_risk_to_men) ** SEX
    pools = {"msm": (MSM, given.msm_share_of_cases), "injecting": (INJECTORS, given.injecting_share_of_cases)}
    shares = (1 - given.msm_share_of_cases - given.injecting_share_of_cases) * others * adults / (others @ adults)
    for name, (members, share) in pools.items():
        if share and not members @ adults:
            raise EpidemicError(f"Routes engine: {name}_share_of_cases is above 0 but {name}_share is 0. Set both.")
        shares += share * members * adults / ((members @ adults) or 1.0)
    return shares


def highest_prevalence(given: RoutesParameters, adults: Array) -> float:
    """The adult prevalence at which some group would be wholly infected."""
    shares = cases_by_group(given, adults)
    return float((adults[shares > 0] / shares[shares > 0]).min() / adults.sum())


def years_infected(cases: float, next_infections: float, years: int) -> Array:
    """The cases' shares by whole years since infection: the geometric series that next year's infections continue."""

    def series(ratio: float) -> Array:
        return np.full(years, ratio).cumprod()

    per_infection = cases / next_infections if next_infections else np.inf
    wanted = np.clip(per_infection, series(FASTEST_RISE).sum(), series(FASTEST_FALL).sum())
    terms = series(brentq(lambda ratio: series(ratio).sum() - wanted, FASTEST_RISE, FASTEST_FALL, xtol=1e-14))
    return terms / terms.sum()
