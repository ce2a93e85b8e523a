"""What every engine takes and gives, one year at a time.

Stocks are counted at the middle of the year. Flows cover the twelve months up to then, and the interventions of a year
act over those months. People are counted in persons of both sexes and rates are fractions.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

Kind = Literal["std", "media", "school", "condoms", "art", "pmtct", "vaccine", "cash-transfer", "health-subsidy"]


@dataclass(frozen=True)
class Intervention:
    """A programme as it stands in one year.

    `coverage` is a share of: the population (`std`, `media`, `cash-transfer`, `health-subsidy`), those aged 12-17
    (`school`), adults (`condoms`, and `vaccine`, where it is the share that has been vaccinated), all people with HIV,
    the sickest first (`art`), or mothers with HIV (`pmtct`). `efficacy` is the cut in risk among those covered; for
    `media` it is the cut in new partnerships and for `art` the cut in infectiousness.
    """

    name: str
    kind: Kind
    coverage: float
    efficacy: float
    target: tuple[str, ...] = ()  # the engine's groups that it reaches; empty for everyone
    limit: float = float("inf")  # the most people that the ART budget pays for
    dropout: float = 0.0  # share of ART patients who stop in a year
    adherence: float = 1.0  # share of ART patients who take it as prescribed
    waning: float = 0.0  # share of the vaccinated who lose protection in a year


@dataclass(frozen=True)
class Signals:
    """Last year's economy. Each is 1 in the base year, and stays 1 when the engine runs alone."""

    income: float = 1.0  # real disposable household income per head, relative to the base year
    income_to_baseline: float = 1.0  # the same, relative to the HIV-free baseline in that year
    health_price: float = 1.0  # the price of health care relative to consumer prices
    coupled: bool = False  # whether an economy is there at all


@dataclass(frozen=True)
class Ratios:
    """The epidemic's population as a share of its HIV-free twin's."""

    population: float = 1.0
    labour: float = 1.0  # people of working age
    productivity: float = 1.0  # output per worker


@dataclass(frozen=True)
class Outcome:
    """One year's health outcomes.

    `in_care` counts those who draw palliative care. `untreated_aids` and `symptomatic` count the untreated in those
    stages; all other untreated people with HIV are in the early stage. `life_years_lost` is the HIV-free life
    expectancy left to those who died of AIDS in the year. `reached` holds, for each intervention by name, the units
    that its unit cost is paid on. `groups` holds the ratios of any group that differs from the whole.
    """

    population: float
    ratios: Ratios = Ratios()
    hiv_prevalence: float = 0.0  # ages 15-49
    people_with_hiv: float = 0.0
    new_infections: float = 0.0
    aids_deaths: float = 0.0
    on_art: float = 0.0
    in_care: float = 0.0
    symptomatic: float = 0.0
    untreated_aids: float = 0.0
    life_years_lost: float = 0.0
    reached: Mapping[str, float] = field(default_factory=dict)
    groups: Mapping[str, Ratios] = field(default_factory=dict)
    details: Mapping[str, float] = field(default_factory=dict)  # whatever else the engine reports


class Engine(Protocol):
    """An epidemic model. The state is the engine's own, and `step` must leave the state that it is given unchanged."""

    @property
    def handles(self) -> Collection[str]:
        """The kinds of programme that it can represent. Any other is refused."""

    def start(self, year: int) -> tuple[Any, Outcome]:
        """The state and outcomes in the base year, when the HIV-free twin has the same population."""

    def step(
        self, state: Any, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[Any, Outcome]:
        """Advance from the year before to `year`."""
