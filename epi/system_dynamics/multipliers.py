"""The three multipliers whose product is the force of infection, and the awareness behind one of them."""

from __future__ import annotations

import math

from epi.system_dynamics.parameters import SystemDynamicsParameters


def infected_multiplier(given: SystemDynamicsParameters, prevalence: float, infectiousness: float) -> float:
    """Rises with prevalence, and ever more slowly as those most at risk are used up."""
    return infectiousness * prevalence / (1 + given.saturation * prevalence)


def behavioural_multiplier(given: SystemDynamicsParameters, awareness: float, elapsed: float) -> float:
    """The share with risky behaviour: 1 − the influence of awareness − the impact of background prevention."""
    progress = min(max((elapsed - given.prevention_delay) / given.prevention_years, 0.0), 1.0)
    return max(0.0, 1 - given.awareness_influence * awareness - given.prevention_impact * progress)


def biological_multiplier(given: SystemDynamicsParameters, child_mortality: float) -> float:
    """Poor health makes people easier to infect."""
    return child_mortality**given.susceptibility_elasticity


def settled_awareness(given: SystemDynamicsParameters, prevalence: float) -> float:
    """The share that would come to know of HIV if prevalence stayed as it is."""
    return -math.expm1(-prevalence / given.awareness_prevalence)
