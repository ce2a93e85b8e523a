"""Availability pools, from which relationships are formed.

A pool is two queues in order of age. The twin fixes them, so all scenarios share them. Each scenario then pairs the
people who are alive and free in it, with the nearest in the other queue, so that one death disturbs few other pairs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from epi.agents.people import People
from epi.agents.twin import ADULT, Index, Mask, Twin, generator
from epi.demography import Array

Ties = dict[str, tuple[Index, Index]]

# Model-estimated assumptions about age and partners; the paper's were not printed.
AGE_GAP, AGE_SPREAD = 4.0, 4.0  # years by which a man is older than his partner, and each one's deviation from that
SLOWING_AGE, LAST_AGE = 30, 65  # the search for partners falls away between these ages
LAST_SEX_WORK_AGE = 40
APPETITE_SPREAD = 1.0  # standard deviation of the log of a person's rate of taking partners
#: Pairs are sought at the same place in the queues, then within blocks of these many places.
REACH = (16, 256)
#: A twin keeps its pools for later runs, up to this many places in all, which take about 200 MB.
PLACES_KEPT = 8_000_000


@dataclass(frozen=True)
class Pool:
    """Two queues of equal length. A person who wants several partners stands in several places."""

    left: Index
    right: Index
    draw: Array  # uniform, for each place: a campaign that cuts partnerships by x empties the places below x

    def pairs(self, free: Mask, cut: float = 0.0) -> tuple[Index, Index]:
        """The pairs formed among those who are `free`. Whoever is left over stays without."""
        kept = self.draw >= cut
        on_left, on_right = free.take(self.left) & kept, free.take(self.right) & kept
        facing = (on_left & on_right).nonzero()[0]
        firsts, seconds = [facing], [facing]
        left, right = (on_left & ~on_right).nonzero()[0], (on_right & ~on_left).nonzero()[0]
        for width in REACH:
            if not (len(left) and len(right)):
                break
            left_met, right_met = _met(left // width, right // width)
            firsts.append(left[left_met])
            seconds.append(right[right_met])
            left, right = left[~left_met], right[~right_met]
        first, second = self.left.take(np.concatenate(firsts)), self.right.take(np.concatenate(seconds))
        two_people = first != second
        return first[two_people], second[two_people]


def _met(left: Index, right: Index) -> tuple[Mask, Mask]:
    """Given each person's block, who finds a partner: as many from the front of it as the other side has there."""
    blocks = max(left[-1], right[-1]) + 1
    lefts, rights = np.bincount(left, minlength=blocks), np.bincount(right, minlength=blocks)
    left_ends, right_ends = lefts.cumsum() - lefts + rights, rights.cumsum() - rights + lefts
    return np.arange(len(left)) < left_ends.take(left), np.arange(len(right)) < right_ends.take(right)


def pools(twin: Twin, year: int) -> dict[str, Pool]:
    """The pools of the twelve months up to `year`, by kind of relationship. Women are on the left of men."""
    if year in twin.pools:
        return twin.pools[year]
    drawn = _draw_pools(twin, year)
    if sum(len(pool.draw) for kept in twin.pools.values() for pool in kept.values()) < PLACES_KEPT:
        twin.pools[year] = drawn
    return drawn


def _draw_pools(twin: Twin, year: int) -> dict[str, Pool]:
    society, random = twin.society, generator(twin.society.seed, "pools", year)
    size = twin.count(year)
    age, female = year - 1 - twin.born[:size], twin.female[:size]

    def having(trait: str, share: float) -> Mask:
        return twin.trait(trait)[:size] < share

    def places(who: Mask, partners: float) -> Index:
        people = np.flatnonzero(who)
        appetite = np.exp(APPETITE_SPREAD * ndtri(twin.trait("appetite")[people]) - APPETITE_SPREAD**2 / 2)
        vigour = np.interp(age[people], [SLOWING_AGE, LAST_AGE], [1, 0])
        return np.repeat(people, random.poisson(partners * appetite * vigour))

    def between(left: Index, right: Index) -> Pool:
        """People are turned away at random from the longer queue."""
        length = min(len(left), len(right))
        queues = [random.permutation(side)[:length] for side in (left, right)]
        ages = [age[side] - AGE_GAP * ~female[side] + random.normal(0, AGE_SPREAD, length) for side in queues]
        return Pool(queues[0][ages[0].argsort()], queues[1][ages[1].argsort()], random.random(length))

    def among(people: Index) -> Pool:
        return between(*np.array_split(random.permutation(people), 2))

    adult = (age >= ADULT) & (age < LAST_AGE) & (twin.died[:size] > year - 1)
    active = adult & ~having("abstinent", society.abstinent_share)
    women, men = active & female, active & ~female
    seeking, casual = random.random(size) < society.steady_seeking, having("casual", society.casual_share)
    workers = np.flatnonzero(women & (age < LAST_SEX_WORK_AGE) & having("sex work", society.sex_worker_share))
    clients = places(men & having("sex work", society.client_share), society.client_partners)
    return {
        "steady": between(np.flatnonzero(women & seeking), np.flatnonzero(men & seeking)),
        "casual": between(*(places(sex & casual, society.casual_partners) for sex in (women, men))),
        "sex_work": between(np.repeat(workers, len(clients) // max(len(workers), 1) + 1), clients),
        "between_men": among(places(men & having("men", society.men_with_men_share), society.casual_partners)),
        "needles": among(places(adult & having("needles", society.injector_share), society.needle_partners)),
    }


def form_ties(people: People, twin: Twin, year: int, cut: float = 0.0) -> Ties:
    """The year's relationships by kind, when a share `cut` of new sexual ones is forgone.

    A steady relationship is exclusive of other steady ones and lasts until it breaks or a partner dies. The rest last
    within the year.
    """
    alive, waiting = people.died > year - 1, pools(twin, year)
    people.partner[(people.parting <= year - 1) | ~alive | ~alive[people.partner]] = -1
    women, men = waiting["steady"].pairs(alive & (people.partner < 0), cut)
    people.partner[women], people.partner[men] = men, women
    length = -np.log1p(-twin.chance("parting", year)[women]) * twin.society.steady_years
    people.parting[women] = people.parting[men] = year - 1 + length
    women = np.flatnonzero((people.partner >= 0) & twin.female[: len(alive)])
    brief = {kind: pool for kind, pool in waiting.items() if kind != "steady"}
    return {"steady": (women, people.partner[women])} | {
        kind: pool.pairs(alive, 0.0 if kind == "needles" else cut) for kind, pool in brief.items()
    }
