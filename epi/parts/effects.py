"""What a year's programmes do in any engine: the risk that they leave, who gets ART, and the units paid for."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import ArrayLike

from epi.demography import Array
from epi.errors import EpidemicError
from epi.interface import Intervention


def of_kind(interventions: Iterable[Intervention], kind: str) -> Intervention | None:
    """The year's intervention of a kind, for an engine with no groups to tell several apart."""
    found = [item for item in interventions if item.kind == kind]
    if len(found) > 1:
        raise EpidemicError(f"Programmes '{found[0].name}' and '{found[1].name}' both give '{kind}'. Merge them.")
    return found[0] if found else None


def risk_multiplier(interventions: Iterable[Intervention], kinds: Collection[str]) -> float:
    """The risk left by interventions of these kinds, acting independently: Π (1 − coverage × efficacy)."""
    return math.prod((1 - item.coverage * item.efficacy for item in interventions if item.kind in kinds), start=1.0)


def art_places(art: Intervention | None, people_with_hiv: float) -> float:
    """How many can be on ART: the coverage of all people with HIV, or fewer if the budget runs out."""
    return 0.0 if art is None else min(art.coverage * people_with_hiv, art.limit)


def sickest_first(places: float, waiting: ArrayLike) -> Array:
    """The share of each stage that gets a place, when `waiting` lists the stages from healthiest to sickest."""
    queue = np.asarray(waiting, float)[::-1]
    taken = np.clip(places - (queue.cumsum() - queue), 0, queue)
    return np.divide(taken, queue, out=np.zeros_like(queue), where=queue > 0)[::-1]


def units_reached(
    interventions: Iterable[Intervention], *, population: float, adults: float, mothers: float, on_art: float,
    courses: float, pupils: float = 0.0,
) -> dict[str, float]:  # fmt: skip
    """The units that each programme pays for. `mothers` are the year's births to women with HIV."""
    eligible = {"condoms": adults, "school": pupils, "pmtct": mothers}
    counted = {"art": on_art, "vaccine": courses}
    return {
        item.name: float(counted.get(item.kind, item.coverage * eligible.get(item.kind, population)))
        for item in interventions
    }
