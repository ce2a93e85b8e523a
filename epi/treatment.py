"""What the engines share about care and programmes."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from epi.demography import Array
from epi.errors import EpidemicError
from epi.interface import Intervention

#: The ages that school programmes reach, and those that count as adults.
PUPILS, ADULTS = slice(12, 18), slice(15, None)


def refuse_unhandled(
    interventions: Iterable[Intervention], engine: str, handles: Collection[str], groups: Collection[str] = ()
) -> None:
    """Raise for a kind that the engine lacks, or a target that is not one of its groups."""
    for item in interventions:
        if item.kind not in handles or not set(item.target) <= set(groups):
            raise EpidemicError(
                f"Programme '{item.name}': the {engine} engine takes only {', '.join(sorted(handles))}, aimed at "
                f"{', '.join(groups) or 'no group'}. Change the programme or the engine."
            )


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
    interventions: Sequence[Intervention], population: float, adults: float, pupils: float = 0.0, mothers: float = 0.0
) -> dict[str, float]:
    """The units paid for by programmes that are costed by the head. `mothers` are the year's births to women with HIV.

    ART and vaccines depend on an engine's state, so they are left out.
    """
    heads = dict.fromkeys(("std", "media", "cash-transfer", "health-subsidy"), population)
    heads |= {"condoms": adults, "school": pupils, "pmtct": mothers}
    return {item.name: float(item.coverage * heads[item.kind]) for item in interventions if item.kind in heads}
