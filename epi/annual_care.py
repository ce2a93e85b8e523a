"""ART, vaccination and sickness for engines that keep no stock of patients, but share out places afresh each year."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from epi.demography import Array
from epi.errors import EpidemicError
from epi.interface import Intervention
from epi.provenance import Parameters, assumed
from epi.treatment import art_places, sickest_first


class CareParameters(Parameters):
    """What treatment does to the disease, and the disease to work."""

    art_progression: float = assumed(
        0.1, "the disease's speed on ART: ten more years for each that was left untreated", ge=0, le=1
    )
    symptomatic_work_loss: float = assumed(0.2, "a working day lost each week", ge=0, le=1)
    aids_work_loss: float = assumed(0.6, "most of the last year is too sick for work", ge=0, le=1)
    art_work_loss: float = assumed(0.03, "clinic visits and side effects", ge=0, le=1)

    def productivity(self, workers: float, symptomatic: float, aids: float, patients: float) -> float:
        """Output per worker. `patients` are the workers whom ART helps, and the sick are the others with symptoms."""
        lost = self.symptomatic_work_loss * symptomatic + self.aids_work_loss * aids + self.art_work_loss * patients
        return float(1 - lost / workers)


def refuse_unhandled(interventions: Sequence[Intervention], engine: str, handles: Collection[str]) -> None:
    """Raise for a kind that the engine lacks, or for any target, since it has no groups to aim at."""
    for item in interventions:
        if item.kind not in handles or item.target:
            raise EpidemicError(
                f"Programme '{item.name}': the {engine} engine takes only {', '.join(sorted(handles))}, with no "
                "target. Change the programme or the engine."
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
