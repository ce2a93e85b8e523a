"""Who is infected in the base year, and for how long they have been, given only adult prevalence."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from epi.demography import CHILDREN, SURVEYED, Array
from epi.errors import EpidemicError
from epi.parts.cohorts import INFECTED, SUSCEPTIBLE, UNINFECTED, Cohorts
from epi.parts.course import Course

#: The years since infection that are followed, at their midpoints, and the past growth rates that are considered.
DURATIONS, GROWTH = np.arange(40) + 0.5, np.linspace(-0.1, 1.0, 221)
_SHRINKING = np.exp(-np.outer(GROWTH, DURATIONS))  # by (growth, duration)


def seed(
    cohorts: Cohorts, course: Course, year: int, healthy: Array, prevalence: float, risk: Array,
    hazard: Callable[[Array], Array],
) -> Array:  # fmt: skip
    """Infect `healthy` (stratum, uninfected row, cell) up to `prevalence`, as if the epidemic had grown steadily.

    `risk` is relative, by stratum and year of age. The past rate of growth is that which the engine's own `hazard`
    would give with nobody yet infected. So the infected are mostly recent in a young epidemic, and not in an old one.
    """
    people = np.concatenate([healthy, np.zeros((len(healthy), course.size, healthy.shape[-1]))], axis=1)
    if prevalence == 0:
        return people
    adults = course.survivors(np.eye(course.size)[0], len(DURATIONS))
    turnover = 1 / (_SHRINKING @ adults.sum(0))  # new infections per case, at each growth
    growth = 0.1
    for _ in range(2):
        trial = _infect(cohorts, people, prevalence, risk, adults * np.exp(-growth * DURATIONS))
        per_case = (hazard(trial) * trial[:, SUSCEPTIBLE]).sum() / trial[:, INFECTED].sum()
        growth = float(np.interp(per_case / (1 - prevalence), turnover, GROWTH))
    people = _infect(cohorts, people, prevalence, risk, adults * np.exp(-growth * DURATIONS))

    mothers = people.sum(0) @ cohorts.fertility(year)
    born_infected = mothers[INFECTED] @ course.infected_births / mothers.sum()
    history = course.survivors(course.infants, len(DURATIONS)) * np.exp(-max(growth, 0) * DURATIONS)
    shares = born_infected * cohorts.on_grid(history[:, CHILDREN])
    children = people[..., cohorts.aged(CHILDREN)]
    children[:, INFECTED] += children[:, UNINFECTED].sum(1, keepdims=True) * shares
    children[:, UNINFECTED] *= 1 - shares.sum(0)
    return people


def _infect(cohorts: Cohorts, people: Array, prevalence: float, risk: Array, history: Array) -> Array:
    """Infect susceptibles in proportion to the risk that they have lived through, weighted by `history`."""
    age_then = np.arange(risk.shape[1]) - np.arange(len(DURATIONS))[:, None]  # (duration, age now)
    lagged = risk[:, age_then] * (age_then >= 0)
    weights = cohorts.on_grid(history @ lagged)
    exposure, surveyed = weights.sum(1), cohorts.aged(SURVEYED)
    wanted = prevalence * people[..., surveyed].sum()
    susceptible, exposed = people[:, SUSCEPTIBLE, surveyed].ravel(), exposure[:, surveyed].ravel()

    def surplus(log_scale: float) -> float:
        return -float(susceptible.dot(np.expm1(-math.exp(log_scale) * exposed))) - wanted

    if surplus(30) <= 0:
        raise EpidemicError(
            f"initial_prevalence is {prevalence:g}, but fewer adults than that are at risk. Lower it, or put more "
            "people at risk."
        )
    least = math.log(wanted) - math.log(susceptible.dot(exposed)) - 1e-9  # as if nobody could be infected twice
    most = least + 2 if surplus(least + 2) > 0 else 30
    share = -np.expm1(-np.exp(brentq(surplus, least, most, xtol=1e-13)) * exposure)
    states = weights / np.maximum(exposure, 1e-300)[:, None]
    people = people.copy()
    people[:, INFECTED] = (people[:, SUSCEPTIBLE] * share)[:, None] * states
    people[:, SUSCEPTIBLE] *= 1 - share
    return people
