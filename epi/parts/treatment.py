"""Who holds a place on ART, written once for the engines that keep people in compartments.

A year's places are filled as it opens, kept full as patients die, and brought to their new number as it closes. Free
places go to the sickest who can be found, and lost places are taken evenly from all patients. A patient who stops for
a time, or does not take the drugs, keeps the place and is as ill as if untreated. Were it handed to someone sicker,
a programme would gain by losing its patients.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from epi import counts
from epi.demography import Array
from epi.interface import Intervention
from epi.provenance import Parameters, assumed

#: Each stage is held once for each kind of care: off and on ART, and the same with a resistant strain. A course may add
#: the first year of ART. Patients are filed under the stage to which they would return.
UNTREATED, ON_ART, RESISTANT, RESISTANT_ON_ART, STARTING = range(5)
VARIANTS_KEPT = 16  # of one course, under different programmes


class TreatmentParameters(Parameters):
    """How ART's places are filled."""

    art_reach: float = assumed(
        0.5, "share of a stage found in a round of enrolment; many are diagnosed late or never", ge=0.1, le=1
    )
    steps_per_year: int = assumed(
        3, "steps of illness and enrolment; halving them moves DALYs and costs by under 1%", ge=1, le=365
    )


class Passage(NamedTuple):
    """What a period does to people, by the state in which they begin it (columns).

    `moves` is the chance of ending in each state or, in a last row, of dying of AIDS. `years` is the time in each.
    """

    moves: Array
    years: Array


def starting_shares(places: float, waiting: Sequence[float], reach: float) -> list[float]:
    """The share of each stage that starts ART, when `waiting` lists the stages from healthiest to sickest.

    A round finds the share `reach` of those who still wait, and offers them places, the sickest first. Rounds repeat
    until the places are taken, so after k whole rounds (1 − reach)^k of every stage still waits.
    """
    everyone = sum(waiting)
    if places >= everyone:
        return [1.0] * len(waiting)
    whole_rounds = int(math.log(1 - places / everyone) / math.log(1 - reach)) if reach < 1 else 0
    unfound = (1 - reach) ** whole_rounds
    free = places - (1 - unfound) * everyone
    shares = [1 - unfound] * len(waiting)
    for stage in reversed(range(len(waiting))):
        found = unfound * reach * waiting[stage]
        if found > free:
            shares[stage] += free / waiting[stage] if free > 0 else 0.0
            break
        shares[stage] += unfound * reach
        free -= found
    return shares


@dataclass(frozen=True, eq=False, kw_only=True)
class Treatment(ABC):
    """The stages of an infection under one ART programme. Vectors run over the states: each care by each stage."""

    reach: float
    steps: int  # in a year
    efficacy: float = 0.0
    adherence: float = 1.0
    taking: float = 1.0  # see `Intervention.taking`
    _variants: dict[tuple[float, ...], Any] = field(default_factory=dict, init=False, repr=False)
    _untreated_passages: dict[float, Passage] = field(default_factory=dict, init=False, repr=False)

    #: The number of kinds of care, and that in which a patient with the ordinary strain begins.
    cares: ClassVar[int] = 4
    first_care: ClassVar[int] = ON_ART

    @property
    @abstractmethod
    def illness(self) -> Array:
        """The shares of each stage (columns) that are early, symptomatic and with AIDS (rows)."""

    @abstractmethod
    def _progressed(self, chances: Array, time: float, span: float) -> Array:
        """The chances of each state and of death (rows) after `span` more years of illness, `time` into a passage."""

    def __getstate__(self) -> dict[str, Any]:
        """Without what has been worked out from it, so that equal courses are stored alike."""
        return {item.name: getattr(self, item.name) if item.init else {} for item in fields(self)}

    def under(self, art: Intervention | None, taking: float | None = None) -> Self:
        """The same stages with this programme's efficacy, adherence and drop-out. `taking` stands in for its own."""
        if art is None:
            return self
        taking = art.taking if taking is None else taking
        key = art.efficacy, art.adherence, taking
        variant = self._variants.get(key)
        if variant is None:
            if len(self._variants) >= VARIANTS_KEPT:
                self._variants.clear()
            variant = self._variants[key] = replace(self, efficacy=art.efficacy, adherence=art.adherence, taking=taking)
        return variant

    @cached_property
    def size(self) -> int:
        """The number of states."""
        return self.cares * self.illness.shape[1]

    def _in(self, *cares: int) -> Array:
        return np.repeat([care in cares for care in range(self.cares)], self.illness.shape[1]).astype(float)

    @cached_property
    def on_art(self) -> Array:
        """1 for those who hold a place."""
        return self._in(ON_ART, RESISTANT_ON_ART, STARTING)

    @cached_property
    def resistant(self) -> Array:
        """1 where the strain is resistant."""
        return self._in(RESISTANT, RESISTANT_ON_ART)

    @cached_property
    def suppressed(self) -> Array:
        """The share for whom ART is working."""
        return self.taking * self._in(ON_ART, STARTING)

    @cached_property
    def _tally(self) -> Array:
        """Each state's shares by (treatment state, stage of illness, state)."""
        treatment = np.empty((3, self.size))
        treatment[counts.UNTREATED] = 1 - self.on_art
        treatment[counts.SUPPRESSED] = self.suppressed
        treatment[counts.FAILING] = self.on_art - self.suppressed
        return treatment[:, None] * np.tile(self.illness, self.cares)

    def table(self, by_state: Array) -> Array:
        """People or years by (treatment state, stage of illness)."""
        return self._tally @ by_state

    def _transfer(self, *pairs: tuple[int, int]) -> Array:
        """The change from moving everyone in each first kind of care to the second, at the same stage."""
        change = np.zeros((self.cares, self.cares))
        for source, destination in pairs:
            change[[source, destination], source] = -1, 1
        return np.kron(change, np.eye(self.illness.shape[1])).astype(float)

    @cached_property
    def _starting(self) -> Array:
        return self._transfer((UNTREATED, self.first_care), (RESISTANT, RESISTANT_ON_ART))

    @cached_property
    def _stopping(self) -> Array:
        return self._transfer((ON_ART, UNTREATED), (self.first_care, UNTREATED), (RESISTANT_ON_ART, RESISTANT))

    @cached_property
    def _queue(self) -> Array:
        """Rows that count the patients, and then those who wait in each stage."""
        by_stage = np.tile(np.eye(self.illness.shape[1]), self.cares)
        return np.vstack([self.on_art, by_stage * (1 - self.on_art)])

    def _admissions(self, free: float, waiting: Sequence[float], reach: float) -> Array:
        """The change that fills free places, as a matrix to multiply people by."""
        return self._starting * self._queue[1:].T.dot(starting_shares(max(free, 0.0), waiting, reach))

    def enrolled(self, infected: Array, art: Intervention | None, closing: bool = False) -> Array:
        """People once the places are filled or cut, as the year opens or closes. The last axis but one is the state."""
        by_state = np.einsum("psa->s", infected.reshape(-1, *infected.shape[-2:]))
        patients, *waiting = self._queue.dot(by_state).tolist()
        places = art.places(patients + sum(waiting), closing) if art else 0.0
        if places == patients:
            return infected
        if places < patients:
            change = self._stopping * (1 - places / patients)
        else:
            change = self._admissions(places - patients, waiting, self.reach)
        return (self._unchanged + change) @ infected

    @cached_property
    def _unchanged(self) -> Array:
        return np.eye(self.size)

    def passage(self, people: Array, places: float, years: float = 1.0) -> Passage:
        """A period in which `places` are kept full. `people` are those in each of the passage's columns."""
        return self._passage(people, places, years) if places else self.untreated_passage(years)

    def untreated_passage(self, years: float) -> Passage:
        """A period with no places, which is the same whoever goes through it."""
        if years not in self._untreated_passages:
            self._untreated_passages[years] = self._passage(np.empty(0), 0.0, years)
        return self._untreated_passages[years]

    @cached_property
    def _origins(self) -> Array:
        """The state (rows, with death last) in which each column of a passage begins."""
        return np.eye(self.size + 1, self.size)

    def _passage(self, people: Array, places: float, years: float) -> Passage:
        """Illness and enrolment by turns, in a way that is second order in the step.

        In the middle of each step, twice the free places are filled. The patients are then as many above `places` as
        they were below, so the time on ART, which is counted there, is exactly that of the places.
        """
        steps = max(round(self.steps * years), 1)
        length = years / steps
        reach = 1 - (1 - self.reach) ** length  # so that a round of finding takes a year
        chances = self._origins.copy()
        if places:
            # The engine has applied half of the period's other deaths. In a whole year they do not shrink with the
            # step, so nor may the search for those who take their places.
            found = 1 - math.sqrt(1 - self.reach) if years == 1 else reach
            chances[:-1] += self._admitted(chances[:-1], people, places, found)
        counted, time = np.zeros(chances[:-1].shape), 0.0
        for step in range(steps):
            span = length if step else length / 2
            chances, time = self._progressed(chances, time, span), time + span
            living = chances[:-1]
            counted += living
            if places:
                living += self._admitted(living, people, places, reach, times=2)
            counted += living
        return Passage(self._progressed(chances, time, length / 2), counted * (length / 2))

    def _admitted(self, living: Array, people: Array, places: float, reach: float, times: int = 1) -> Array:
        """The change in a passage's chances from filling the free places so many `times` over."""
        patients, *waiting = self._queue.dot(living.dot(people)).tolist()
        return self._admissions(times * (places - patients), waiting, reach).dot(living)
