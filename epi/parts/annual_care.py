"""ART, vaccination and sickness for engines that keep no stock of patients, but share out places afresh each year."""

from __future__ import annotations

from dataclasses import dataclass

from epi.demography import Array
from epi.interface import Intervention
from epi.parts.effects import art_places, sickest_first
from epi.parts.traits import WorkParameters
from epi.provenance import assumed


class CareParameters(WorkParameters):
    """What treatment does to the disease, and the disease to work."""

    art_progression: float = assumed(
        0.1, "the disease's speed on ART: ten more years for each that was left untreated", ge=0, le=1
    )


def share_on_art(art: Intervention | None, by_stage: Array) -> Array:
    """The share of each stage on ART. Those who drop out leave their places empty for half the year, on average."""
    filled = 1 - art.dropout / 2 if art else 0.0
    return filled * sickest_first(art_places(art, by_stage.sum()), by_stage)


@dataclass(frozen=True)
class Vaccination:
    """The share of adults ever vaccinated, the cut in adults' mean risk, and the share vaccinated in the year."""

    vaccinated: float = 0.0
    protection: float = 0.0
    courses: float = 0.0
    waning: float = 0.0  # kept, because protection goes on waning after a programme ends

    def advanced(self, vaccine: Intervention | None, newcomers: float) -> Vaccination:
        """A year on, when the share `newcomers` of adults has just come of age. Nobody is vaccinated twice."""
        coverage, efficacy, waning = 0.0, 0.0, self.waning
        if vaccine and vaccine.coverage:
            coverage, efficacy, waning = vaccine.coverage, vaccine.efficacy, vaccine.waning
        vaccinated = self.vaccinated * (1 - newcomers)
        courses = max(0.0, coverage - vaccinated)
        protection = self.protection * (1 - newcomers) * (1 - waning) + efficacy * courses
        return Vaccination(vaccinated + courses, protection, courses, waning)
